"""A table of plain values, which each output formats in its own way."""

from dataclasses import dataclass
from typing import Any, Literal

CellKind = Literal[
    "text", "list", "count", "amount", "km", "money", "share", "time", "minutes", "flag", "mark"
]
"""What a column holds. A list is a tuple of ids, and a share is 0 to 1.

A time is in minutes after midnight, and negative on the days before. `minutes` is a duration.
A flag is written as yes or no, and a mark as yes or nothing.
"""

Row = dict[str, Any]
Columns = dict[str, CellKind]


def only_if(wanted: bool, **columns: CellKind) -> Columns:
    return columns if wanted else {}


@dataclass(frozen=True)
class OutputTable:
    columns: Columns
    rows: list[Row]  # a missing key, like None, is a blank cell

    def column(self, name: str) -> list[Any]:
        return [row.get(name) for row in self.rows]

    def without_blank(self, *names: str) -> "OutputTable":
        """Drops those of the named columns that no row fills."""
        blank = {name for name in names if not any(self.column(name))}
        return OutputTable(
            {k: kind for k, kind in self.columns.items() if k not in blank}, self.rows
        )
