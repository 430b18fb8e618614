"""A table whose columns are known, and the one place where its cells become values."""

import re
from collections.abc import Callable, Collection, Hashable, Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass, field, replace
from math import nan
from shlex import quote
from typing import NamedTuple, Self, TypeVar

from mmt.io.tables.cells.dates import Dated, dated
from mmt.io.tables.cells.quantities import (
    ANY_NUMBER,
    NEGATIVE,
    Quantity,
    decimal_marks,
    read_number,
)
from mmt.io.tables.cells.times import duration_minutes, may_be_minutes_and_seconds, read_time
from mmt.io.tables.cells.unit_words import meaning, words_of
from mmt.io.tables.cells.units import UNNAMED, Unit
from mmt.io.tables.columns.column import Column
from mmt.io.tables.files.formulas import NEVER_CALCULATED, UNCALCULATED
from mmt.io.tables.files.grids import Cell, text_of
from mmt.io.tables.findings import CellError, Findings, first_few
from mmt.model.errors import Fault

T = TypeVar("T")

_ERRORS_REMEMBERED = 1000
_SPREADSHEET_ERROR = re.compile(r"#(N/A|N/D!?|NAME\?|[A-Z/0]{3,12}!)")


class Notation(NamedTuple):
    """What shows how a column is written, taken from all its cells as the file has them."""

    mark: str | None = None  # the decimal mark
    dates: frozenset[Dated] = frozenset()


class Factors(NamedTuple):
    """The two headers whose product a column is."""

    quantity: str
    quantity_unit: Unit  # as in `Qty (thousands)`
    amount: str  # for one unit


@dataclass(frozen=True)
class Field:
    """One of our columns, as the user's file has it."""

    header: str
    cells: Sequence[Cell]
    unit: Unit = UNNAMED  # the one that the header names
    asked: bool = False  # whether --column names it
    dated: Mapping[Cell, float | CellError] = field(default_factory=dict)  # cells with a date
    notation: Notation | None = None  # None until `Table.settle`
    factors: Factors | None = None
    errors: Mapping[Cell, CellError] = field(default_factory=dict)  # the products that failed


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
    nearby_marks: set[str] = field(default_factory=set)  # decimal marks here or in similar files
    ignored: Sequence[str] = ()  # the headers that stand for none of our columns
    misaligned: frozenset[int] = frozenset()  # rows, as numbered, whose cells are out of place
    faulty_cells: dict[str, bytearray] = field(default_factory=dict)  # by column, a flag a row
    unread: Mapping[str, Sequence[Cell]] = field(default_factory=dict)  # by ignored header
    filtered_by: frozenset[str] = frozenset()  # the headers whose values --where chooses
    date_orders: set[bool] = field(default_factory=set)  # day first? By rows that --where left out
    changed_by: dict[tuple[int, str], str] = field(default_factory=dict)  # by row and column
    placed: dict[int, str] = field(default_factory=dict)  # the address that placed a row

    def __len__(self) -> int:
        return len(self.rows)

    def __contains__(self, column: str) -> bool:
        return column in self.fields

    def only(self, kept: Sequence[int]) -> Self:
        """The table with just the rows at these indices."""
        fields = {
            name: replace(field, cells=[field.cells[index] for index in kept])
            for name, field in self.fields.items()
        }
        faulty_cells = {
            name: bytearray(marks[i] for i in kept) for name, marks in self.faulty_cells.items()
        }
        unread = {header: [cells[i] for i in kept] for header, cells in self.unread.items()}
        rows = [self.rows[i] for i in kept]
        return replace(self, fields=fields, rows=rows, faulty_cells=faulty_cells, unread=unread)

    def trial(self) -> Self:
        """A copy to read or change, whose faults and warnings nobody hears."""
        return replace(self, findings=Findings(), faulty_cells={}, placed={})

    def settle(self) -> None:
        """Call it before changing cells or rows, so that the others keep their meaning."""
        self.fields = {
            name: given if given.notation else replace(given, notation=self._notation(name))
            for name, given in self.fields.items()
        }

    def _notation(self, column: str) -> Notation:
        kind = self.columns[column].kind if column in self.columns else None
        if isinstance(kind, Quantity):
            return Notation(mark=self._mark_for(column))
        return Notation(dates=self.dates_in_file(column)) if kind == "time" else Notation()

    def dates_in_file(self, column: str) -> frozenset[Dated]:
        """The dates that a column of times had before any filter or change."""
        given = self.fields[column]
        if given.notation:
            return given.notation.dates
        return frozenset(filter(None, map(dated, set(given.cells))))

    def cells_under(self, header: str) -> Sequence[Cell]:
        """The cells of a column of the file, whether or not it is one of ours."""
        ours = (field.cells for field in self.fields.values() if field.header == header)
        return self.unread[header] if header in self.unread else next(ours)

    def column_under(self, header: str) -> str:
        """The name of our column that a header stands for, or nothing."""
        return next((name for name, field in self.fields.items() if field.header == header), "")

    def filter_name(self, column: str) -> str:
        """What `--where` can call a column: its header, unless that would be misread."""
        header = self.fields[column].header
        return column if "=" in header else header

    def drop(self, column: str) -> None:
        self.fields = {name: field for name, field in self.fields.items() if name != column}

    def fault(self, index: int, column: str, problem: str, remedy: str) -> None:
        """A cell gets one fault at most, since any other would only follow from the first."""
        if self.is_valid(index, column):
            self.mark_faulty(index, column)
            self._report(index, column, problem, remedy)

    def mark_faulty(self, index: int, column: str) -> None:
        """Marks a cell as unusable, so that nothing more is said of it."""
        if column not in self.faulty_cells:
            self.faulty_cells[column] = bytearray(len(self))
        self.faulty_cells[column][index] = 1

    def is_valid(self, index: int, *columns: str) -> bool:
        """Whether these cells of a row, or else all of them, are free of faults so far."""
        marks = (self.faulty_cells.get(column) for column in columns or self.faulty_cells)
        return self.rows[index] not in self.misaligned and not any(m and m[index] for m in marks)

    def _report(self, index: int, column: str, problem: str, remedy: str) -> None:
        given = self.fields.get(column)
        header, value = (given.header, text_of(given.cells[index])) if given else (column, None)
        if option := self.changed_by.get((self.rows[index], column)):
            remedy += f" The value comes from {option}."
        elif problem == NEGATIVE and self.name == "orders":
            option = quote(f"orders.{self.filter_name(column)}>=0")
            remedy += f" Or leave out such rows with --where {option}."
        self.findings.add(Fault(problem, remedy, self.source, self.rows[index], header, value))

    def warn(self, warning: str) -> None:
        self.findings.warn(f"{self.source}: {warning}")

    def confirm(self, text: str) -> None:
        self.findings.confirm(f"{self.source}: {text}")

    def parsed(self, column: str, parse: Callable[[Cell], T], absent: T, faulty: T) -> list[T]:
        """Parses each distinct cell once."""
        if column not in self:
            return [absent] * len(self)
        cells = self.fields[column].cells
        values: dict[Cell, T] = {}
        errors: dict[Cell, tuple[str, str]] = {}
        for index, cell in enumerate(cells):
            if cell in values:
                continue
            if (said := errors.get(cell)) is None:
                try:
                    values[cell] = parse(_refuse_formula_error(cell))
                    continue
                except CellError as error:
                    said = error.problem, error.remedy
                    if len(errors) < _ERRORS_REMEMBERED:
                        errors[cell] = said
            self.fault(index, column, *said)
        return [values.get(cell, faulty) for cell in cells]

    def texts(self, column: str) -> list[str]:
        return list(map(text_of, self.fields[column].cells)) if column in self else [""] * len(self)

    def labels(self, column: str) -> list[str]:
        """Text that is only shown, and so may be anything but a formula never calculated."""
        texts = self.texts(column)
        for index in (i for i, text in enumerate(texts) if text == UNCALCULATED):
            self.fault(index, column, *NEVER_CALCULATED)
        return texts

    def unit(self, column: str) -> Unit:
        return self.fields[column].unit if column in self else UNNAMED

    def times(self, column: str, blank: float) -> list[float]:
        unit = self.unit(column).size
        resolved = self.fields[column].dated if column in self else {}

        def minutes(cell: Cell) -> float:
            found = resolved[cell] if cell in resolved else read_time(cell, blank, unit)
            if isinstance(found, CellError):
                raise found
            return found

        return self.parsed(column, minutes, blank, nan)

    def numbers(self, column: str) -> list[float]:
        quantity = self.columns[column].kind
        assert isinstance(quantity, Quantity)
        takes_hours = column in (
            "break_after_min",
            "break_after_work_min",
            "rest_after_min",
            "rest_min",
        )
        if quantity.measure.dimension == "time" and column in self and not takes_hours:
            self._warn_of_colons(column)
        return self.parsed(column, self.number_reader(column), quantity.blank or 0.0, nan)

    def _warn_of_colons(self, column: str) -> None:
        """Under a header that says minutes, `7:30` may be meant as seven and a half."""
        given = self.fields[column]
        units = {meaning(word, "time") for word in words_of(given.header)}
        if meaning("min", "time") not in units:
            return
        texts = {cell: text_of(cell) for cell in set(given.cells) if isinstance(cell, str)}
        odd = {c for c, t in texts.items() if may_be_minutes_and_seconds(t, not self.delimiter)}
        if rows := [i for i, cell in enumerate(given.cells) if cell in odd] if odd else []:
            text = texts[str(given.cells[rows[0]])]
            self.warn(
                f"read row {first_few([self.rows[i] for i in rows])} of the column "
                f"{given.header!r} as hours and minutes, so {text!r} is "
                f"{duration_minutes(text):g} minutes. If minutes and seconds are meant, write a "
                "number of minutes."
            )

    def number_reader(self, column: str, bounded: bool = True) -> Callable[[Cell], float]:
        """Unless `bounded`, it also reads the numbers that the column does not allow."""
        kind = self.columns[column].kind
        assert isinstance(kind, Quantity)
        quantity = kind if bounded else kind.unbounded()
        mark, unit = self.decimal or self._mark_for(column), self.unit(column)
        errors = self.fields[column].errors if column in self else {}

        def read(cell: Cell) -> float:
            if cell in errors:
                raise errors[cell]
            return read_number(cell, quantity, mark, unit)

        return read

    def mark_among(self, cells: Collection[Cell]) -> str | None:
        """The decimal mark of a column that is not one of ours."""
        return self.decimal or self._likely_mark(decimal_marks(cells, ANY_NUMBER), cells)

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
        if column in self and (notation := self.fields[column].notation):
            return notation.mark
        cells = self.fields[column].cells if column in self else ()
        return self._likely_mark(self.marks([column]), cells)

    def _likely_mark(self, shown: set[str], cells: Iterable[Cell]) -> str | None:
        """The decimal mark that a column shows, or else that its table or similar files show.

        Failing that, it is a point in a comma-separated file whose cells have no comma.
        """
        marks = shown or self.nearby_marks
        if len(marks) == 1:
            return next(iter(marks))
        plain = self.delimiter == "," and not any("," in c for c in cells if isinstance(c, str))
        return "." if plain else None


def _refuse_formula_error(cell: Cell) -> Cell:
    if cell == UNCALCULATED:
        raise CellError(*NEVER_CALCULATED)
    if isinstance(cell, str) and cell.startswith("#") and _SPREADSHEET_ERROR.fullmatch(cell):
        raise CellError("is a formula that has no result", "Repair it, recalculate and save.")
    return cell


def share_decimal_marks(tables: Iterable[Table]) -> None:
    """A table that shows no decimal mark takes that of the tables saved in the same way."""
    shown = [(table, table.marks(table.fields)) for table in tables]
    for table, own in shown:
        alike = (marks for other, marks in shown if other.delimiter == table.delimiter)
        table.nearby_marks = own or set().union(*alike)
