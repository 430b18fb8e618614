"""The filters with `<`, `<=`, `>` or `>=`, on numbers, dates and times of day."""

import operator
import re
from collections.abc import Callable, Collection, Mapping
from math import isfinite, isnan
from shlex import quote
from typing import NamedTuple

from mmt.io.tables.cells.dates import CLOSING, Dated, dated, dated_or_serial, orders_shown
from mmt.io.tables.cells.quantities import (
    ANY_NUMBER,
    Quantity,
    UnclearMarkError,
    is_blank,
    read_number,
    typed_number,
)
from mmt.io.tables.cells.times import read_time
from mmt.io.tables.columns.column import name_key
from mmt.io.tables.columns.table import Table
from mmt.io.tables.edits.day_names import dotted_day, holds_dotted_days
from mmt.io.tables.edits.requests import Filter
from mmt.io.tables.files.grids import Cell, text_of
from mmt.io.tables.findings import CellError, first_few
from mmt.model.problem import DAY

_TESTS = {"<": operator.lt, "<=": operator.le, ">": operator.gt, ">=": operator.ge}
_VALUES = "Give a number, a date such as 2027-03-01, or a time such as 08:30."
_HALF_YEAR = 183
_EXACT_FLOATS = 2**53
_WHOLE = re.compile(r"'?([-+]?[0-9][0-9 .,']*?)(?:[.,]0{1,2})?")
_Reader = Callable[[Cell], float]


class Compared(NamedTuple):
    passed: set[Cell]
    unreadable: set[Cell]


def compared(table: Table, header: str, asked: Filter, date_orders: set[bool]) -> Compared:
    """Sorts the distinct cells under a header. Raises CellError if the outcome would be a guess."""
    cells = set(table.cells_under(header))
    if not (day := dated(asked.value)) or _are_codes(asked.value, cells):
        return _sorted_out(cells, asked, *_scale(table, header, asked, cells))
    if not day.readings:
        raise CellError("names a date that does not exist", _VALUES)
    shown = orders_shown(filter(None, map(dated, cells)))
    first, *others = (
        _by_date(cells, asked, day, day_first, bare_date_minutes(table, header))
        for day_first in (shown or date_orders or {True, False})
    )
    if any(other != first for other in others):
        raise CellError(
            "depends on whether the day or the month comes first, which the dates do not show",
            "Name each day with =, exactly as the file writes it.",
        )
    return first


def bare_date_minutes(table: Table, header: str) -> tuple[float, float]:
    """The earliest and the latest time of day that a date alone can mean under a header."""
    column = table.column_under(header)
    if not column or table.columns[column].kind != "time":
        return 0.0, DAY - 1.0
    return (DAY - 1.0, DAY - 1.0) if column in CLOSING else (0.0, 0.0)


def exactly(cell: Cell, number: float) -> float:
    """The number read from a cell, with all its digits if it is a code too long for a float."""
    if abs(number) >= _EXACT_FLOATS and isinstance(cell, str):
        found = _WHOLE.fullmatch(text_of(cell))
        digits = re.sub("[ .,']", "", found[1]) if found else "nan"
        if isfinite(number) and float(digits) == number:
            return int(digits)
    return number


def warn_of_unreadable(
    table: Table,
    matched: Mapping[str, Collection[Cell]],
    unreadable: Mapping[tuple[str, Filter], Collection[Cell]],
) -> None:
    """Names the rows that a comparison could not judge, unless another filter rules them out.

    `matched` has the cells that pass the filters, by header.
    """
    columns = {header: table.cells_under(header) for header in matched}
    possible = {header: set(cells) for header, cells in matched.items()}
    for (header, _), cells in unreadable.items():
        possible[header].update(cells)
    for (header, asked), cells in unreadable.items():
        rows = [
            f"row {table.rows[index]} ({text_of(cell)[:40]!r})"
            for index, cell in enumerate(columns[header])
            if cell in cells and all(columns[h][index] in possible[h] for h in matched)
        ]
        if rows:
            table.warn(
                f"--where {quote(str(asked))} left out {len(rows):,} row{'s' * (len(rows) > 1)} "
                f"that it cannot compare: {first_few(rows)}. To have such rows judged, correct "
                f"them under {header!r}."
            )


def _are_codes(value: str, cells: Collection[Cell]) -> bool:
    """A number such as 20270301 is a date only if the column's other numbers are."""
    numbers = (dated_or_serial(cell) for cell in cells if text_of(cell).isdigit())
    return value.isdigit() and not all(found and found.readings for found in numbers)


def _sorted_out(cells: Collection[Cell], asked: Filter, limit: float, read: _Reader) -> Compared:
    found, test = Compared(set(), set()), _TESTS[asked.operator]
    for cell in cells:
        try:
            value = read(cell)
        except UnclearMarkError as error:
            raise CellError(f"meets {cell!r}, which {error.problem}", error.remedy) from error
        except CellError:
            value = float("nan")
        if isnan(value):
            found.unreadable.add(cell)
        elif test(_rounded(value), _rounded(limit)):
            found.passed.add(cell)
    return found


def _rounded(value: float) -> float:
    """Without the noise that converting a unit leaves. Whole numbers may be long codes."""
    return value if float(value).is_integer() else float(f"{value:.12g}")


def _by_date(
    cells: Collection[Cell], asked: Filter, limit: Dated, day_first: bool, bare: tuple[float, float]
) -> Compared:
    """A cell with no time cannot be compared if the outcome depends on which of `bare` it has."""
    early, late = (_sorted_out(cells, asked, *_calendar(limit, day_first, each)) for each in bare)
    return Compared(early.passed & late.passed, early.unreadable | (early.passed ^ late.passed))


def _yearless(value: str, cells: Collection[Cell]) -> tuple[float, _Reader]:
    """Days such as `28.02` have an order only if the year is unlikely to turn between them."""
    remedy = "Name each day with =, exactly as the file writes it."
    if not (limit := dotted_day(value)):
        remedy = "Give the day and the month as the file does, such as 28.02."
        raise CellError("compares days that have no year with something else", remedy)
    days = [limit, *filter(None, map(dotted_day, cells))]
    if max(days) - min(days) > _HALF_YEAR:
        raise CellError("compares days that have no year, and may lie in two years", remedy)
    return limit, lambda cell: dotted_day(cell) or float("nan")


def _calendar(limit: Dated, day_first: bool, bare: float) -> tuple[float, _Reader]:
    """A date alone stands for its whole day, so the cells' times count only if it has one."""

    def minutes(found: Dated | None) -> float:
        if not found or not (day := found.reading(day_first)):
            return float("nan")
        return day.toordinal() * DAY + (read_time(found.clock, bare) if limit.clock else 0.0)

    return minutes(limit), lambda cell: minutes(dated_or_serial(cell))


def _scale(
    table: Table, header: str, asked: Filter, cells: Collection[Cell]
) -> tuple[float, _Reader]:
    """The filter's value as an amount or a time of day, and how to read a cell likewise."""
    column, value = table.column_under(header), asked.value
    kind = table.columns[column].kind if column else None
    if is_blank(value):
        raise CellError("has nothing to compare with", _VALUES)
    if isinstance(kind, Quantity):
        limit = typed_number(value, kind.unbounded(), table.decimal)
        if name_key(asked.header) != name_key(column) and not any(map(str.isalpha, value)):
            limit *= table.unit(column).scale
        return limit, table.number_reader(column, bounded=False)
    if kind == "time" or ":" in value:
        unit = table.unit(column).size

        def clock(cell: Cell) -> float:
            found = dated(cell)
            return read_time(found.clock if found else cell, float("nan"), unit)

        return read_time(value, 0.0, unit), clock
    if holds_dotted_days(header, cells):
        return _yearless(value, cells)
    try:
        limit = exactly(value, typed_number(value, ANY_NUMBER, table.decimal))
    except UnclearMarkError:
        raise
    except CellError as error:
        raise CellError("compares with neither a number nor a date", _VALUES) from error
    mark = table.mark_among(cells)
    return limit, lambda cell: exactly(cell, read_number(cell, ANY_NUMBER, mark))
