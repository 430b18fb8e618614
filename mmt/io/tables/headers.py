"""Finds a grid's header row, and which of our columns each header stands for."""

import re
from collections.abc import Mapping, Sequence
from functools import cache
from typing import NamedTuple

from mmt.io.tables.grids import Cell, Grid, text_of
from mmt.io.tables.schema import columns_of, folded

SEARCHED_ROWS = 30
_SEARCHED_COLUMNS, _LONGEST = 2000, 120
_REMARK = re.compile(r"(.+?)(?:[\s_,]+(?:in[\s_]|w[\s_])?|\s*[(\[])([^\s_()\[\]]+)[)\]]?")
_PLAIN_REMARKS = ("hh:mm", "optional", "required")
_ASKED, _OURS, _ALIAS = 0, 1, 2


class Match(NamedTuple):
    rank: int  # lower is surer
    column: str
    scale: float = 1.0  # the size of the unit that the header names


class Headers:
    """Recognises the headers of one table."""

    def __init__(self, table: str, with_details: bool, asked: Mapping[str, str]) -> None:
        self.columns = {column.name: column for column in columns_of(table, with_details)}
        self.asked = {name: header for name, header in asked.items() if name in self.columns}
        self._known = _spellings(table, with_details)

    def row_in(self, grid: Grid) -> int:
        """The index of the row with the most known headers. Anything above it is a title."""
        scores = [self._score(row) for row in grid.rows[:SEARCHED_ROWS]]
        return scores.index(max(scores))

    def candidates(self, row: Sequence[Cell]) -> dict[str, list[tuple[Match, int]]]:
        """For each of our columns, the places in the row that could hold it, surest first."""
        found: dict[str, list[tuple[Match, int]]] = {}
        for place, cell in enumerate(row[:_SEARCHED_COLUMNS]):
            for match in self._matches(text_of(cell)[:_LONGEST]):
                found.setdefault(match.column, []).append((match, place))
        if "name" in found and self.columns["id"].required:
            found.setdefault("id", found["name"])
        return {name: sorted(places) for name, places in found.items()}

    def _score(self, row: Sequence[Cell]) -> tuple[int, bool]:
        """A title has one cell, so it loses a tie."""
        return len(self.candidates(row)), sum(cell != "" for cell in row) > 1

    def _matches(self, header: str) -> list[Match]:
        if not header:
            return []
        stem, remark = _split(header)
        asked = [
            Match(_ASKED, name, self.columns[name].units.get(remark, 1.0))
            for name, wanted in self.asked.items()
            if (folded(wanted) or wanted) == (folded(header) or header)
        ]
        known = self._known.get(folded(header)) or self._with_unit(stem, remark)
        return asked or ([known] if known and known.column not in self.asked else [])

    def _with_unit(self, stem: str, remark: str) -> Match | None:
        """Reads headers such as `Weight (t)`. A remark that is not understood spoils the match."""
        known = self._known.get(folded(stem))
        if known is None or remark in _PLAIN_REMARKS:
            return known
        scale = self.columns[known.column].units.get(remark)
        return None if scale is None else Match(_ALIAS + (scale != 1), known.column, scale)


def _split(header: str) -> tuple[str, str]:
    """A header without its last word or bracket, and that word."""
    found = _REMARK.fullmatch(header.lower())
    return (found[1], found[2]) if found else (header, "")


@cache
def _spellings(table: str, with_details: bool) -> dict[str, Match]:
    """Every name of every column, alone and with its own unit attached, as in `WeightKG`."""
    known: dict[str, Match] = {}
    for column in columns_of(table, with_details):
        own_units = [unit for unit, size in column.units.items() if size == 1]
        for position, name in enumerate(column.names):
            # Rival names for an id are often a code and a label. Rival amounts are ambiguous.
            rank = _ALIAS + position * (column.kind == "id") if position else _OURS
            known.setdefault(folded(name), Match(rank, column.name))
            for unit in own_units:
                known.setdefault(folded(name + unit), Match(_ALIAS, column.name))
    return known
