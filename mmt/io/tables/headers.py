"""Finds a grid's header row, and which of our columns each header stands for."""

import re
from collections.abc import Mapping, Sequence
from functools import cache
from typing import NamedTuple

from mmt.io.tables.grids import Cell, Grid, text_of
from mmt.io.tables.quantities import Quantity
from mmt.io.tables.schema import Column, columns_of, folded

_SEARCHED_ROWS = 30
_BRACKETED = re.compile(r"[(\[]([^()\[\]]*)[)\]]\s*$")
_FORMAT_HINTS = ("hhmm", "optional", "required")
_ASKED, _OURS, _ALIAS = 0, 1, 2


class Match(NamedTuple):
    rank: int  # lower is surer
    column: str
    scale: float = 1.0


class Headers:
    """Recognises the headers of one table."""

    def __init__(self, table: str, with_details: bool, asked: Mapping[str, str]) -> None:
        self.columns = {column.name: column for column in columns_of(table, with_details)}
        self.asked = {name: header for name, header in asked.items() if name in self.columns}
        self._known = _spellings(table, with_details)

    def row_in(self, grid: Grid) -> int:
        """The index of the row with the most known headers. Anything above it is a title."""
        counts = [len(self.candidates(row)) for row in grid.rows[:_SEARCHED_ROWS]]
        return counts.index(max(counts))

    def candidates(self, row: Sequence[Cell]) -> dict[str, list[tuple[Match, int]]]:
        """For each of our columns, the places in the row that could hold it, surest first."""
        found: dict[str, list[tuple[Match, int]]] = {}
        for place, cell in enumerate(row):
            for match in self._matches(text_of(cell)):
                found.setdefault(match.column, []).append((match, place))
        if "id" not in found and self.columns.get("id", _OPTIONAL).required and "name" in found:
            found["id"] = found["name"]
        return {name: sorted(places) for name, places in found.items()}

    def _matches(self, header: str) -> list[Match]:
        if not header:
            return []
        asked = [
            Match(_ASKED, name, _bracketed_scale(header, self.columns[name]))
            for name, wanted in self.asked.items()
            if (folded(wanted) or wanted) == (folded(header) or header)
        ]
        known = self._known.get(_spelling(header))
        return asked or ([known] if known and known.column not in self.asked else [])


_OPTIONAL = Column("", "text", "")


def _spelling(header: str) -> str:
    """Drops a bracketed remark that says nothing about the unit."""
    remark = _BRACKETED.search(header)
    dropped = remark and folded(remark[1]) in _FORMAT_HINTS
    return folded(header[: remark.start()] if remark and dropped else header)


def _bracketed_scale(header: str, column: Column) -> float:
    remark = _BRACKETED.search(header)
    if remark and isinstance(column.kind, Quantity):
        return column.kind.units.get(remark[1].strip().lower(), 1.0)
    return 1.0


@cache
def _spellings(table: str, with_details: bool) -> dict[str, Match]:
    """Every name of every column, alone and followed by a unit, as in `Weight (t)`."""
    known: dict[str, Match] = {}
    for column in columns_of(table, with_details):
        units = column.kind.units if isinstance(column.kind, Quantity) else {}
        for position, name in enumerate(column.names):
            # Rival names for an id are often a code and a label. Rival amounts are ambiguous.
            rank = _ALIAS + position * (column.kind == "id") if position else _OURS
            known.setdefault(folded(name), Match(rank, column.name))
            for unit, size in units.items():
                spelling = folded(name) + folded(unit)
                known.setdefault(spelling, Match(_ALIAS + (size != 1), column.name, size))
    return known
