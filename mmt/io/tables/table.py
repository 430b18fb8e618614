"""A table whose columns are known, and the one place where its cells become values."""

import re
from collections.abc import Callable, Hashable, Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass, field
from math import nan
from typing import TypeVar

from mmt.io.tables.findings import CellError, Findings
from mmt.io.tables.grids import Cell, text_of
from mmt.io.tables.quantities import Quantity, decimal_marks, read_number
from mmt.io.tables.schema import Column
from mmt.io.tables.times import read_time
from mmt.model.errors import Fault

T = TypeVar("T")

_SPREADSHEET_ERROR = re.compile(r"#(N/A|N/D!?|NAME\?|[A-Z/0]{3,12}!)")


@dataclass(frozen=True)
class Field:
    """One of our columns, as the user's file has it."""

    header: str
    cells: Sequence[Cell]
    scale: float = 1.0  # the size of the unit that the header names


@dataclass
class Table:
    """Each reading method gives a value for every row, and records the faults that it meets."""

    name: str
    source: str
    columns: Mapping[str, Column]
    fields: Mapping[str, Field]
    rows: Sequence[int]  # as the user sees them
    findings: Findings
    delimiter: str = ""
    decimal: str | None = None  # the mark that the user has named
    nearby_marks: set[str] = field(default_factory=set)  # those in use here, or in like files

    def __len__(self) -> int:
        return len(self.rows)

    def __contains__(self, column: str) -> bool:
        return column in self.fields

    def fault(self, index: int, column: str, problem: str, remedy: str) -> None:
        given = self.fields.get(column)
        header, value = (given.header, text_of(given.cells[index])) if given else (column, None)
        self.findings.add(Fault(problem, remedy, self.source, self.rows[index], header, value))

    def warn(self, warning: str) -> None:
        self.findings.warn(f"{self.source}: {warning}")

    def parsed(self, column: str, parse: Callable[[Cell], T], absent: T, faulty: T) -> list[T]:
        """Parses each distinct cell once."""
        if column not in self:
            return [absent] * len(self)
        cells = self.fields[column].cells
        values: dict[Cell, T] = {}
        for index, cell in enumerate(cells):
            if cell not in values:
                try:
                    values[cell] = parse(_calculated(cell))
                except CellError as error:
                    self.fault(index, column, error.problem, error.remedy)
        return [values.get(cell, faulty) for cell in cells]

    def texts(self, column: str) -> list[str]:
        return list(map(text_of, self.fields[column].cells)) if column in self else [""] * len(self)

    def times(self, column: str, blank: float) -> list[float]:
        return self.parsed(column, lambda cell: read_time(cell, blank), blank, nan)

    def numbers(self, column: str) -> list[float]:
        quantity = self.columns[column].kind
        assert isinstance(quantity, Quantity)
        mark = self.decimal or self._mark_for(column)
        scale = self.fields[column].scale if column in self else 1.0
        absent = quantity.blank or 0.0
        return self.parsed(column, lambda c: read_number(c, quantity, mark, scale), absent, nan)

    def marks(self, columns: Iterable[str]) -> set[str]:
        """The decimal marks that these columns prove to be in use."""
        return {
            mark
            for name in columns
            if name in self and isinstance(kind := self.columns[name].kind, Quantity)
            for mark in decimal_marks(set(self.fields[name].cells), kind)
        }

    def repeats(self, keys: Iterable[Hashable]) -> Iterator[tuple[int, int]]:
        """Each row whose key came before, and the row that had it first. None is no key."""
        first: dict[Hashable, int] = {}
        for index, key in enumerate(keys):
            if key is not None and first.setdefault(key, index) != index:
                yield index, first[key]

    def _mark_for(self, column: str) -> str | None:
        """Goes by the column, then by its surroundings. Plain CSV with no comma uses points."""
        marks = self.marks([column]) or self.nearby_marks
        if len(marks) == 1:
            return next(iter(marks))
        cells = self.fields[column].cells if column in self else ()
        plain = self.delimiter == "," and not any("," in c for c in cells if isinstance(c, str))
        return "." if plain else None


def _calculated(cell: Cell) -> Cell:
    if isinstance(cell, str) and cell.startswith("#") and _SPREADSHEET_ERROR.fullmatch(cell):
        raise CellError("is a formula that has no result", "Repair it, recalculate and save.")
    return cell


def share_decimal_marks(tables: Iterable[Table]) -> None:
    """A table that shows no decimal mark takes that of the tables saved in the same way."""
    shown = [(table, table.marks(table.fields)) for table in tables]
    for table, own in shown:
        alike = (marks for other, marks in shown if other.delimiter == table.delimiter)
        table.nearby_marks = own or set().union(*alike)
