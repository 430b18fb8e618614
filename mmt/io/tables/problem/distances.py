"""The distances table."""

from collections import Counter
from dataclasses import replace
from math import inf, nan

import numpy as np

from mmt.io.tables.cells.id_text import id_of
from mmt.io.tables.cells.quantities import is_unlimited
from mmt.io.tables.columns.matrix import is_bar
from mmt.io.tables.columns.table import Table
from mmt.io.tables.files.grids import Cell, text_of
from mmt.io.tables.findings import CellError, first_few
from mmt.io.tables.problem.ids import BLANK, FAULTY, Ids, SiteIds
from mmt.io.tables.problem.unknown_sites import near_misses, skipped_warning
from mmt.model.network import Floats, Ints, Roads

DEPOT_PREFIX, RECIPIENT_PREFIX = "depot:", "recipient:"
"""Put before an id that names both a depot and a recipient, to say which is meant."""

_Rows = tuple[Ints, Ints, Floats]  # from, to, and km beside minutes

_UNKNOWN = -3  # in place of a site that the instance does not have
_NO_DISTANCE = ("is empty", "is not a number", "is negative", "is out of range")
_KM_REMEDY = "Give the distance, such as 12.5, or write x if there is no road in this direction."


class _EndpointIndex:
    """Turns a from or to cell into a site's number.

    An id that names both a depot and a recipient gets an extra number, after those of the sites.
    """

    def __init__(self, ids: SiteIds) -> None:
        self.ids = ids
        self.shared: dict[tuple[int, ...], int] = {}

    def __call__(self, cell: Cell) -> int:
        sites = self.ids.matching(cell) or self._prefixed(id_of(cell))
        if not sites and not id_of(cell):
            raise CellError("is empty", "Name a depot or recipient.")
        if not sites:
            return _UNKNOWN if self.ids.readable else FAULTY
        if len(sites) == 1:
            return sites[0]
        return self.shared.setdefault(tuple(sites), len(self.ids) + len(self.shared))

    def _prefixed(self, text: str) -> list[int]:
        depots, recipients = self.ids.depots, self.ids.recipients
        kinds = ((DEPOT_PREFIX, depots, 0), (RECIPIENT_PREFIX, recipients, len(depots.names)))
        for prefix, ids, first in kinds:
            if text.startswith(prefix) and (at := ids.find(text.removeprefix(prefix))) is not None:
                return [first + at]
        return []

    def site_maps(self) -> list[Ints]:
        """The site of each number: once taking shared ids as depots, once as recipients."""
        own = list(range(len(self.ids)))
        return [np.array(own + [pair[side] for pair in self.shared], np.int64) for side in (0, 1)]


def read_roads(table: Table, ids: SiteIds, types: Ids) -> dict[str | None, Roads]:
    ends = _EndpointIndex(ids)
    start, end = (np.array(table.parsed(c, ends, FAULTY, FAULTY), np.int64) for c in ("from", "to"))
    if (known := (start != _UNKNOWN) & (end != _UNKNOWN)).sum() < len(table):
        _report_unknown(table, ends, start, end)
        table, start, end = table.only(np.flatnonzero(known).tolist()), start[known], end[known]
    vehicle = np.array(types.column(table, "type", required=False), np.int64)
    legs = _legs(table)
    barred = np.isinf(legs[:, 0])
    usable = (start >= 0) & (end >= 0) & (vehicle != FAULTY) & ~(barred & (start == end))
    for marks in table.faulty_cells.values():
        usable &= ~np.frombuffer(marks, bool)
    looped = usable & (start == end) & (start < len(ids)) & (legs > 0).any(axis=1)
    if rows_named := [table.rows[at] for at in np.flatnonzero(looped).tolist()]:
        table.warn(
            f"the way from a site to itself is 0, whatever row {first_few(rows_named)} says. "
            "Give the time at a stop as service_min."
        )
    groups = {
        kind: np.flatnonzero(usable & (vehicle == kind)) for kind in np.unique(vehicle[usable])
    }
    for rows in groups.values():
        _check_repeats(table, rows, start[rows] << 32 | end[rows], legs)
    if ends.shared:
        names = [ids.depots.names[depot] for depot, _ in ends.shared]
        table.warn(
            f"{first_few(names)} names both a depot and a recipient, and its rows apply to both. "
            f"To tell them apart, write {DEPOT_PREFIX}{names[0]} or {RECIPIENT_PREFIX}{names[0]}."
        )
    roads: dict[str | None, Roads] = {}
    for kind, rows in groups.items():  # the general rows come first
        own = _site_rows(ends, start[rows], end[rows], legs[rows])
        a, b, figures = _with_general_bars(*own, roads.get(None))
        roads[None if kind == BLANK else types.names[kind]] = Roads.from_rows(a, b, *figures.T)
    return roads


def _report_unknown(table: Table, ends: _EndpointIndex, start: Ints, end: Ints) -> None:
    """Warns of rows with unknown sites, as in a master table. No usable row at all is a fault."""
    unknown: Counter[str] = Counter()
    for column, sites in (("from", start), ("to", end)):
        cells = table.fields[column].cells
        rows = np.flatnonzero(sites == _UNKNOWN).tolist()
        for cell, count in Counter(cells[row] for row in rows).items():
            unknown[id_of(cell)] += count
    named = np.unique(np.append(start, end))
    listed = {
        site for site_map in ends.site_maps() for site in site_map[named[named >= 0]].tolist()
    }
    guesses = near_misses(unknown, ends.ids, listed)
    hint = f"Did you mean {', '.join(guesses)}? " if guesses else ""
    table.findings.site_spelling_hint = hint
    apart = (start != end) | (start >= len(ends.ids))
    if len(ends.ids) < 2 or ((np.minimum(start, end) > _UNKNOWN) & apart).any():
        table.warn(skipped_warning(unknown, guesses))
        return
    index = int(np.argmax(np.minimum(start, end) == _UNKNOWN))
    problem = "is not a known depot or recipient, and no row of this table joins two that are"
    remedy = f"{hint}Use the ids of the other tables, such as {first_few(ends.ids.names[:3])}."
    table.fault(index, "from" if start[index] == _UNKNOWN else "to", problem, remedy)


def _legs(table: Table) -> Floats:
    """Each row's km and minutes. A barred direction has infinite km, and no minutes."""
    number = table.number_reader("km")

    def distance(cell: Cell) -> float:
        try:
            return number(cell)
        except CellError as error:
            if is_bar(cell) or is_unlimited(text_of(cell)):
                return inf
            if error.problem in _NO_DISTANCE:
                raise CellError(error.problem, _KM_REMEDY) from error
            raise

    km = np.array(table.parsed("km", distance, nan, nan), float)
    if "minutes" in table and np.isinf(km).any():
        given = table.fields["minutes"]
        cells = ["" if far == inf else c for c, far in zip(given.cells, km.tolist(), strict=True)]
        table = replace(table, fields={**table.fields, "minutes": replace(given, cells=cells)})
    return np.column_stack([km, np.array(table.numbers("minutes"), float)])


def _check_repeats(table: Table, rows: Ints, pairs: Ints, legs: Floats) -> None:
    """A pair may be repeated only with the same figures."""
    order = np.argsort(pairs, kind="stable")
    repeats = np.flatnonzero(np.diff(pairs[order]) == 0)
    earlier, later = rows[order[repeats]], rows[order[repeats + 1]]
    differ = ~np.isclose(legs[earlier], legs[later], equal_nan=True).all(axis=1)
    for first, index in zip(earlier[differ], later[differ], strict=True):
        problem = f"is a duplicate of the pair in row {table.rows[first]}, with other figures"
        table.fault(index, "km", problem, "Keep one row for each from, to and type.")


def _site_rows(ends: _EndpointIndex, start: Ints, end: Ints, legs: Floats) -> _Rows:
    """A row with a shared id is repeated for both sites. It comes last, so other rows win."""
    if ends.shared:
        ambiguous = np.maximum(start, end) >= len(ends.ids)
        site_maps = ends.site_maps()
        blocks = [(start[~ambiguous], end[~ambiguous], legs[~ambiguous])]
        blocks += [
            (a[start[ambiguous]], b[end[ambiguous]], legs[ambiguous])
            for a in site_maps
            for b in site_maps
        ]
        start, end, legs = (np.concatenate(column) for column in zip(*blocks, strict=True))
    return start, end, legs


def _with_general_bars(start: Ints, end: Ints, legs: Floats, general: Roads | None) -> _Rows:
    """A type's row does not serve the way back if that is barred to all. Its own rows still win."""
    if general is None:
        return start, end, legs
    given, rows = general.find(end, start)
    barred = np.flatnonzero(given)[np.isinf(general.km[rows])]
    bars = np.tile([inf, nan], (len(barred), 1))
    return np.append(start, end[barred]), np.append(end, start[barred]), np.vstack([legs, bars])
