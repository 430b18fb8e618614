"""The distances table."""

import numpy as np

from mmt.io.tables.findings import CellError, some
from mmt.io.tables.grids import Cell, text_of
from mmt.io.tables.ids import BLANK, FAULTY, Ids, SiteIds
from mmt.io.tables.table import Table
from mmt.model.network import Floats, Ints, Roads

DEPOT_PREFIX, RECIPIENT_PREFIX = "depot:", "recipient:"
"""Put before an id that names both a depot and a recipient, to say which is meant."""


class _Ends:
    """Numbers the ends of rows: by site, or past the sites for an id that names two."""

    def __init__(self, ids: SiteIds) -> None:
        self.ids = ids
        self.shared: dict[tuple[int, ...], int] = {}

    def __call__(self, cell: Cell) -> int:
        try:
            sites = self.ids.sites(cell)
        except CellError:
            if (site := self._prefixed(text_of(cell))) is None:
                raise
            return site
        if len(sites) == 1:
            return sites[0]
        return self.shared.setdefault(tuple(sites), len(self.ids) + len(self.shared))

    def _prefixed(self, text: str) -> int | None:
        if text.startswith(DEPOT_PREFIX):
            return self.ids.depots.required(text.removeprefix(DEPOT_PREFIX))
        if text.startswith(RECIPIENT_PREFIX):
            found = self.ids.recipients.required(text.removeprefix(RECIPIENT_PREFIX))
            return found + len(self.ids.depots.names) if found >= 0 else FAULTY
        return None

    def meanings(self) -> list[Ints]:
        """The site of each number: once taking shared ids as depots, once as recipients."""
        own = list(range(len(self.ids)))
        return [np.array(own + [pair[side] for pair in self.shared], np.int64) for side in (0, 1)]


def read_roads(table: Table, ids: SiteIds, types: Ids) -> dict[str | None, Roads]:
    ends = _Ends(ids)
    start, end = (np.array(table.parsed(c, ends, FAULTY, FAULTY), np.int64) for c in ("from", "to"))
    vehicle = np.array(types.column(table, "type", required=False), np.int64)
    legs = np.array([table.numbers("km"), table.numbers("minutes")], float).T
    usable = (start >= 0) & (end >= 0) & (vehicle != FAULTY)
    groups = {
        kind: np.flatnonzero(usable & (vehicle == kind)) for kind in np.unique(vehicle[usable])
    }
    for rows in groups.values():
        _check_repeats(table, rows, start[rows] << 32 | end[rows], legs)
    if ends.shared:
        names = [ids.depots.names[depot] for depot, _ in ends.shared]
        table.warn(
            f"{some(names)} names both a depot and a recipient, and its rows apply to both. To "
            f"tell them apart, write {DEPOT_PREFIX}{names[0]} or {RECIPIENT_PREFIX}{names[0]}."
        )
    return {
        None if kind == BLANK else types.names[kind]: _roads(
            ends, start[rows], end[rows], legs[rows]
        )
        for kind, rows in groups.items()
    }


def _check_repeats(table: Table, rows: Ints, pairs: Ints, legs: Floats) -> None:
    """A pair may be repeated only with the same figures."""
    order = np.argsort(pairs, kind="stable")
    repeats = np.flatnonzero(np.diff(pairs[order]) == 0)
    earlier, later = rows[order[repeats]], rows[order[repeats + 1]]
    differ = ~np.isclose(legs[earlier], legs[later], equal_nan=True).all(axis=1)
    for first, index in zip(earlier[differ], later[differ], strict=True):
        problem = f"is a duplicate of the pair in row {table.rows[first]}, with other figures"
        table.fault(index, "km", problem, "Keep one row for each from, to and type.")


def _roads(ends: _Ends, start: Ints, end: Ints, legs: Floats) -> Roads:
    """Rows with a shared id come last, once for each meaning, so that plainer rows win."""
    if ends.shared:
        vague = np.maximum(start, end) >= len(ends.ids)
        meanings = ends.meanings()
        blocks = [(start[~vague], end[~vague], legs[~vague])]
        blocks += [
            (a[start[vague]], b[end[vague]], legs[vague]) for a in meanings for b in meanings
        ]
        start, end, legs = (np.concatenate(column) for column in zip(*blocks, strict=True))
    return Roads.from_rows(start, end, legs[:, 0], legs[:, 1])
