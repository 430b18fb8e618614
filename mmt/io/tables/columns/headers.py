"""Finds a grid's header row, and which of our columns each header stands for."""

import re
from collections.abc import Collection, Mapping, Sequence
from functools import lru_cache
from typing import NamedTuple

from mmt.io.tables.cells.units import UNNAMED, Unit
from mmt.io.tables.columns.column import Column, name_key
from mmt.io.tables.columns.header_units import asked_unit, parse_header
from mmt.io.tables.columns.schema import columns_of
from mmt.io.tables.files.grids import Cell, Grid, text_of
from mmt.io.tables.findings import CellError
from mmt.model.problem import DAY

SEARCHED_ROWS = 30
_SEARCHED_COLUMNS, _LONGEST = 2000, 120
_ASKED, _CANONICAL, _ALIAS = 0, 1, 2
_QUALIFIED, _NOTED, _REFUSED = 10, 100, 1000
_A_LIMIT = re.compile(r"(?<![a-z])(max|limit)", re.IGNORECASE)
ORDER_LOADS = ("pallets", "weight_kg", "volume_m3", "ldm")


class Match(NamedTuple):
    rank: int  # the lowest wins
    column: str
    unit: Unit = UNNAMED
    refusal: CellError | None = None  # why the header's unit cannot be used
    note: str = ""  # words in the header's brackets that were passed over

    @property
    def is_exact(self) -> bool:
        """Whether the header is the column's own name, or one that the user named for it."""
        return self.rank <= _CANONICAL


class Headers:
    """Recognises the headers of one table."""

    def __init__(
        self,
        table: str,
        with_details: bool,
        asked: Mapping[str, str],
        loads: tuple[Column, ...] = (),
        with_units: Collection[str] = (),
    ) -> None:
        """A column that is asked for as "" is read from no header.

        The columns `with_units` have theirs under `[units]`, so their headers' do not count.
        """
        columns = columns_of(table, with_details, loads)
        self.columns = {column.name: column for column in columns}
        names = {name_key(name): name for name in self.columns}
        named = {names[key]: h for name, h in asked.items() if (key := name_key(name)) in names}
        self.asked = {column: header for column, header in named.items() if header}
        self.with_units = with_units
        self._unread, self._table = set(named) - set(self.asked), table
        self._known = _spellings(columns)
        self._seen: dict[str, list[Match]] = {}

    def row_in(self, grid: Grid) -> int:
        """The index of the row with the most known headers. Anything above it is a title."""
        scores = [self._score(row) for row in grid.rows[:SEARCHED_ROWS]]
        return scores.index(max(scores))

    def candidates(self, row: Sequence[Cell]) -> dict[str, list[tuple[Match, int]]]:
        """For each of our columns, the places in the row that could hold it, best first."""
        found: dict[str, list[tuple[Match, int]]] = {}
        for place, cell in enumerate(row[:_SEARCHED_COLUMNS]):
            if (header := text_of(cell)[:_LONGEST]) not in self._seen:
                self._seen[header] = self._matches(header)
            for match in self._seen[header]:
                found.setdefault(match.column, []).append((match, place))
        if "name" in found and "id" not in self._unread and self.columns["id"].required:
            found.setdefault("id", found["name"])
        return {
            name: sorted(places, key=lambda each: each[0].rank) for name, places in found.items()
        }

    def _score(self, row: Sequence[Cell]) -> tuple[int, bool]:
        """The number of known headers. A row of one cell is probably a title, and loses a tie."""
        return len(self.candidates(row)), sum(cell != "" for cell in row) > 1

    def _matches(self, header: str) -> list[Match]:
        if not header:
            return []
        asked = [
            self._as_asked(header, name)
            for name, wanted in self.asked.items()
            if (name_key(wanted) or wanted) == (name_key(header) or header)
        ]
        if asked:
            return asked
        known, with_unit = self._known.get(name_key(header)), self._with_unit(header)
        if known and known.column == "per_kg":  # Any other rate by weight becomes per_tonne.
            with_unit = None
        if known is None or (with_unit and with_unit.unit.scale != 1):  # `open (s)` is not `opens`
            known = with_unit
        if known is None or known.column in self.asked or known.column in self._unread:
            return []
        if self._table == "orders" and known.column in ORDER_LOADS and _A_LIMIT.search(header):
            return []  # `Max tonnage` limits the lorry, and is no load.
        return [known]

    def _as_asked(self, header: str, column: str) -> Match:
        try:
            return Match(_ASKED, column, asked_unit(header, self.columns[column]))
        except CellError as error:
            return Match(_ASKED, column, refusal=error)

    def _with_unit(self, header: str) -> Match | None:
        """Reads headers such as `Weight (t)`, which yield to one that needs no converting."""
        if not any(map(str.isalpha, header)):
            return None
        named = parse_header(header, tuple(self.columns.values()))
        if named is None:
            return None
        column = self.columns[named.column]
        in_days = column.kind == "time" and named.unit.size == DAY
        if column.common and (named.refusal or named.note or in_days):
            return None  # `Ready (Y/N)` and `Due (days)` hold something else
        if named.refusal:
            return Match(_REFUSED, named.column, refusal=named.refusal)
        if known := self._known.get(named.stem) if named.plain else None:
            return known
        rank = _ALIAS + (named.unit.scale != 1) + 2 * (named.stem not in self._known)
        rank += _NOTED if named.note else _QUALIFIED * named.qualified
        return Match(rank, named.column, named.unit, note=named.note)


@lru_cache(maxsize=64)
def _spellings(columns: tuple[Column, ...]) -> dict[str, Match]:
    """Every name of every column."""
    known: dict[str, Match] = {}
    for column in columns:
        for position, name in enumerate(column.names):
            # Two id headers are often a code and a label, so the earlier alias wins. Other
            # aliases tie, so that two headers for one amount are reported as ambiguous.
            rank = _ALIAS + position * (column.kind in ("id", "zone")) if position else _CANONICAL
            known.setdefault(name_key(name), Match(rank, column.name))
    return known
