"""Keeps the rows that `--where` asks for. They keep the numbers that they have in the file."""

import re
from collections import Counter
from collections.abc import Callable, Collection, Mapping, Sequence
from contextlib import suppress
from dataclasses import replace
from math import isclose
from shlex import quote

from mmt.io.tables.cells.dates import dated, dated_or_serial, orders_shown
from mmt.io.tables.cells.flags import read_flag
from mmt.io.tables.cells.id_text import id_key
from mmt.io.tables.cells.quantities import (
    ANY_NUMBER,
    Quantity,
    decimal_marks,
    is_blank,
    read_number,
    typed_number,
)
from mmt.io.tables.cells.times import read_time
from mmt.io.tables.columns.column import name_key
from mmt.io.tables.columns.table import Table
from mmt.io.tables.edits.comparisons import (
    Compared,
    bare_date_minutes,
    compared,
    exactly,
    warn_of_unreadable,
)
from mmt.io.tables.edits.requests import Filter
from mmt.io.tables.edits.undated import warn_of_undated
from mmt.io.tables.files.grids import Cell, text_of
from mmt.io.tables.findings import CellError, did_you_mean, first_few
from mmt.model.errors import Fault, InputError

_VALUES_LISTED = 20
_CODE = re.compile(r"^[-+]?0[0-9]|[0-9][eE][-+]?[0-9]")  # as 007 and 1E1
_PADDED = re.compile(r"[.,][0-9]*0$")
_Test = Callable[[Cell], bool]


def filtered(table: Table, filters: Sequence[Filter]) -> Table:
    """A row stays if it passes every filter, where those with `=` on one header count as one."""
    by_header: dict[str, list[Filter]] = {}
    for each in filters:
        by_header.setdefault(_header(table, each), []).append(each)
    table.settle()
    dates = (found for name in table.fields for found in table.dates_in_file(name))
    kept = replace(table, date_orders=orders_shown(dates))
    matched: dict[str, set[Cell]] = {}
    unreadable: dict[tuple[str, Filter], set[Cell]] = {}
    for header, wanted in by_header.items():
        matched[header] = _chosen(table, kept, header, [f for f in wanted if f.operator == "="])
        cells = kept.cells_under(header)
        for each in (f for f in wanted if f.operator != "="):
            passed, unreadable[header, each] = _passing(table, header, each, kept.date_orders)
            left = [cell for cell in cells if cell in matched[header]]
            if passed.isdisjoint(left):
                raise InputError(_no_match(table, header, each, left))
            matched[header] &= passed
        kept = kept.only([index for index, cell in enumerate(cells) if cell in matched[header]])
    asked = " ".join(f"--where {quote(str(each))}" for each in filters)
    table.confirm(f"kept {len(kept):,} of {len(table):,} rows, by {asked}.")
    chosen = [h for h, wanted in by_header.items() if any(f.operator == "=" for f in wanted)]
    warn_of_undated(table, kept, matched, chosen)
    warn_of_unreadable(table, matched, unreadable)
    return replace(kept, filtered_by=frozenset(chosen))


def _chosen(table: Table, kept: Table, header: str, alternatives: Sequence[Filter]) -> set[Cell]:
    """The cells that equal any of these filters' values, or with no filters all of them."""
    if not alternatives:
        return set(table.cells_under(header))
    cells, chosen = kept.cells_under(header), set[Cell]()
    for each in alternatives:
        found = _passing(table, header, each, kept.date_orders).passed
        if found.isdisjoint(cells):
            raise InputError(_no_match(table, header, each, cells))
        chosen |= found
    _warn_of_like_numbers(table, header, alternatives, set(cells) - chosen)
    return chosen


def _passing(table: Table, header: str, wanted: Filter, date_orders: set[bool]) -> Compared:
    try:
        if wanted.operator not in ("=", "!="):
            return compared(table, header, wanted, date_orders)
        equal = _matching(table, header, wanted, date_orders)
    except CellError as error:
        problem = f"--where {wanted} {error.problem}"
        raise InputError(Fault(problem, error.remedy, table.source)) from error
    if wanted.operator == "=":
        return Compared(equal, set())
    cells = set(table.cells_under(header))
    if not equal and wanted.value:
        hint = did_you_mean(wanted.value, sorted(map(text_of, cells))[:10_000])
        table.warn(f"--where {quote(str(wanted))} leaves out no row. {hint}".rstrip())
    return Compared(cells - equal, set())


def header_named(table: Table, name: str) -> str | None:
    """The header in the file that has this name, or else that of our column of this name."""
    headers = [*(field.header for field in table.fields.values()), *table.unread]
    alike = (header for header in headers if (name_key(header) or header) == name_key(name))
    ours = (f.header for column, f in table.fields.items() if name_key(column) == name_key(name))
    return name if name in headers else next(alike, None) or next(ours, None)


def _header(table: Table, wanted: Filter) -> str:
    if header := header_named(table, wanted.header):
        return header
    headers = [*(field.header for field in table.fields.values()), *table.unread]
    remedy = f"{did_you_mean(wanted.header, headers)}Its headers are {', '.join(headers[:50])}."
    raise InputError(Fault(f"has no column for --where {wanted}", remedy, table.source))


def _no_match(table: Table, header: str, wanted: Filter, cells: Sequence[Cell]) -> Fault:
    counts = Counter(map(text_of, cells))
    shown = sorted(counts.most_common(_VALUES_LISTED))
    values = ", ".join(f"{text[:40]!r} ({rows:,})" for text, rows in shown)
    more = f" and {len(counts) - len(shown):,} more" if len(counts) > len(shown) else ""
    among = " that the earlier filters leave" if len(cells) < len(table) else ""
    remedy = f"The values, with their rows, are {values}{more}." if cells else "It has no rows."
    if wanted.operator == "=" and wanted.value.startswith(("<", ">", "!=")):
        remedy += (
            " To compare, put the operator after the header: 'orders.pallets>=2' as an option, or "
            '"orders.pallets >=" as a key in mmt.toml or Python.'
        )
    problem = f"has no row{among} that matches --where {wanted}"
    return Fault(problem, remedy, table.source, column=header)


def _matching(table: Table, header: str, wanted: Filter, date_orders: set[bool]) -> set[Cell]:
    """The distinct cells that mean what the value does. Adds to what `date_orders` knows."""
    cells, value = set(table.cells_under(header)), wanted.value
    if not value:
        return set(filter(is_blank, cells))
    same = {cell for cell in cells if id_key(text_of(cell)) == id_key(value)}
    column = table.column_under(header)
    kind = table.columns[column].kind if column else None
    if kind in ("id", "zone"):
        return same
    if dated(value):
        return same | _on_date(table, header, wanted, date_orders)
    filled = {cell for cell in cells if not is_blank(cell)}
    for meaning in _meanings(table, column, wanted, filled):
        with suppress(CellError):
            same |= set(filter(_lenient(meaning()), filled))
    return same


def _meanings(
    table: Table, column: str, wanted: Filter, cells: Collection[Cell]
) -> list[Callable[[], _Test]]:
    """The ways to compare. Each raises CellError if the value is not of its kind."""
    value, kind = wanted.value, table.columns[column].kind if column else None

    def amount() -> _Test:
        """Under the user's own header, a bare number is in that header's unit."""
        assert isinstance(kind, Quantity)
        number = typed_number(value, kind.unbounded(), table.decimal)
        read = table.number_reader(column, bounded=False)
        if name_key(wanted.header) != name_key(column) and not any(map(str.isalpha, value)):
            number *= table.unit(column).scale
        return lambda cell: isclose(read(cell), number)

    def number() -> _Test:
        """The column may hold codes, among which 007 is not 7, and 1.10 is not 1.1."""
        sought, equal = _same_number(table, value, cells)

        def passes(cell: Cell) -> bool:
            texts = (value, text_of(cell))
            padded = isinstance(cell, str) and sought % 1 and any(map(_PADDED.search, texts))
            return not padded and not any(map(_CODE.search, texts)) and equal(cell)

        return passes

    def clock() -> _Test:
        minutes, unit = read_time(value, 0.0), table.unit(column).size
        return lambda cell: read_time(cell, 0.0, unit) == minutes

    def flag() -> _Test:
        answer = read_flag(value, False)
        return lambda cell: read_flag(cell, False) == answer

    if isinstance(kind, Quantity):
        return [amount]
    if kind == "time" or ":" in value:
        return [clock]
    if value.isalpha():  # In a column that is not ours, a letter such as F or N may be a code.
        return [flag] if column or len(value) > 1 else []
    return [number]


def _same_number(table: Table, value: str, cells: Collection[Cell]) -> tuple[float, _Test]:
    """The value as a number, and a test for it. Raises CellError if it is none."""
    sought = exactly(value, typed_number(value, ANY_NUMBER, table.decimal))
    marks = decimal_marks(cells, ANY_NUMBER) or table.nearby_marks
    mark = table.decimal or (min(marks) if len(marks) == 1 else None)
    return sought, lambda cell: exactly(cell, read_number(cell, ANY_NUMBER, mark)) == sought


def _warn_of_like_numbers(
    table: Table, header: str, filters: Sequence[Filter], left_out: Collection[Cell]
) -> None:
    """Whether a column that is not ours holds codes or amounts is for the user to say."""
    for each in filters if header in table.unread else ():
        with suppress(CellError):
            _, equal = _same_number(table, each.value, set(table.unread[header]))
            if alike := sorted(repr(text_of(cell)) for cell in filter(_lenient(equal), left_out)):
                table.warn(
                    f"--where {quote(str(each))} left out {first_few(alike)}, as another code. If "
                    "the same number is meant, give a --where for each spelling."
                )


def _lenient(test: _Test) -> _Test:
    def passes(cell: Cell) -> bool:
        try:
            return test(cell)
        except CellError:
            return False

    return passes


def _on_date(table: Table, header: str, asked: Filter, date_orders: set[bool]) -> set[Cell]:
    """A date alone matches any time on that day. 01/02/2027 is read as the column's dates are."""
    cells, wanted = set(table.cells_under(header)), dated(asked.value)
    assert wanted
    dates = {cell: found for cell in cells if (found := dated_or_serial(cell))}
    if wanted.clock:
        minutes = read_time(wanted.clock, 0.0)
        bare, _ = bare_date_minutes(table, header)
        at_that_time = _lenient(lambda clock: read_time(clock, bare) == minutes)
        dates = {cell: found for cell, found in dates.items() if at_that_time(found.clock)}
    orders = orders_shown(dates.values()) or date_orders or {True, False}
    readings: Mapping[bool, set[Cell]] = {
        day_first: hits
        for day_first in orders
        if (day := wanted.reading(day_first))
        and (hits := {cell for cell, each in dates.items() if each.reading(day_first) == day})
    }
    if len(readings) > 1 and readings[True] != readings[False]:
        raise CellError(
            "could mean two days, since nothing shows whether the day or the month comes first",
            "Write the date exactly as the file does.",
        )
    if len(readings) == 1 < len(orders):
        ((day_first, hits),) = readings.items()
        table.warn(
            f"the dates under {header!r} do not show whether the day or the month comes first. "
            f"--where {quote(str(asked))} assumed the {'day' if day_first else 'month'}, and so "
            f"{'kept' if asked.operator == '=' else 'left out'} "
            f"{min(map(text_of, hits))!r} as {wanted.reading(day_first)}. If that is wrong, "
            "write the date exactly as the file does."
        )
    if len(readings) == 1 and not date_orders:
        date_orders.update(readings)
    return set().union(*readings.values())
