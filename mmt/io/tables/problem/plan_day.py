"""Decides which day is planned, and turns the tables' dates into minutes after its midnight."""

from collections import Counter
from collections.abc import Iterable, Sequence
from contextlib import suppress
from dataclasses import dataclass, replace
from datetime import date
from math import inf
from typing import NamedTuple

from mmt.io.tables.cells.dates import (
    CLOSING,
    Dated,
    are_day_numbers,
    dated,
    dated_or_serial,
    one_date,
    orders_shown,
)
from mmt.io.tables.cells.days import read_days
from mmt.io.tables.cells.times import read_time
from mmt.io.tables.columns.table import Table
from mmt.io.tables.edits.day_names import names_a_day
from mmt.io.tables.files.grids import Cell
from mmt.io.tables.findings import CellError, Findings, first_few
from mmt.io.tables.limits import MAX_MINUTES
from mmt.io.tables.options import Options
from mmt.io.tables.problem.table_set import Tables
from mmt.model.problem import DAY

_NEVER = 2999  # from this year on, a date stands for no limit, as 9999-12-31 does
_BY_DUE, _BY_FIRST_DUE = "the commonest date of due", "the earliest date of due"


class PlanDay(NamedTuple):
    day: date
    why: str


@dataclass
class _Dates:
    """The distinct cells of one column that have a date."""

    table: Table
    column: str
    cells: dict[Cell, Dated]
    day_first: bool | None = None

    def days(self) -> Counter[date]:
        days: Counter[date] = Counter()
        for cell, count in Counter(self.table.fields[self.column].cells).items():
            with suppress(CellError):  # which is reported when the column is read
                if cell in self.cells:
                    days[one_date(self.cells[cell], self.day_first)] += count
        return Counter({day: count for day, count in days.items() if day.year < _NEVER})


def written_day(tables: Tables, options: Options) -> PlanDay | None:
    """The day that the tables give before any --set, if options might otherwise move it.

    Orders that are all due on another day than most were chosen for that day. But a filter that
    leaves no dated due, and does not ask for a day, has chosen no day.
    """
    if options.date or not (options.changes or tables.left_out):
        return None
    kept = _usual_day(_read_columns(list(tables.all.values()), None), options.days)
    if (
        not kept
        or not tables.left_out
        or any(names_a_day(f.value, f.header) for f in options.filters)
    ):
        return kept
    whole = _usual_day(_read_columns(list(tables.whole.values()), None), options.days)
    if whole and whole.why in (_BY_DUE, _BY_FIRST_DUE) and whole.why != kept.why:
        return whole
    if whole and whole.day != kept.day:
        tables["orders"].findings.warn(
            f"--where moves the plan's day from {whole.day} to {kept.day}, {kept.why} in the rows "
            f"that it keeps. To stay on the day of the whole tables, give --date {whole.day}."
        )
    return kept


def resolve_dates(
    tables: Iterable[Table], written: PlanDay | None, options: Options, findings: Findings
) -> date | None:
    """Gives each column of times the meaning of its dated cells. Returns the plan's day, if any."""
    tables = list(tables)
    columns = _read_columns(tables, options.date)
    if not columns:
        if options.days > 1 or any(map(_has_weekdays, tables)):
            return options.date
        if options.date and not options.date_is_saved:
            findings.warn("--date has no effect, because no time in the tables has a date.")
        return None
    day = _plan_day(columns, written, options, findings)
    for dates in columns:
        field = dates.table.fields[dates.column]
        if numbered := sorted((cell for cell in dates.cells if not dated(cell)), key=str):
            first = dates.cells[numbered[0]]
            dates.table.warn(
                f"read the numbers under {field.header!r} as a spreadsheet's dates, so that "
                f"{numbered[0]} is {f'{first.day_first} {first.clock}'.strip()}."
            )
        resolved = replace(field, dated=_minutes_by_cell(dates, day))
        dates.table.fields = {**dates.table.fields, dates.column: resolved}
    zones = {found.zone.upper() for dates in columns for found in dates.cells.values()} - {""}
    if zones:
        findings.warn(
            f"Times are read as written, without their time zone ({first_few(sorted(zones))}). "
            "Give all of them on the clock of the opening hours."
        )
    return None if day == date.min else day


def _has_weekdays(table: Table) -> bool:
    lists = table.trial().parsed("days", read_days, None, None) if "days" in table else []
    return any(each and each.weekdays for each in lists)


def _read_columns(tables: Sequence[Table], given: date | None) -> list[_Dates]:
    """The columns that have dates, each knowing whether its day or its month comes first."""
    columns = [dates for table in tables for dates in _dated_columns(table)]
    if not columns:
        return []
    everywhere = [found for dates in columns for found in dates.cells.values()]
    earlier = set().union(*(dates.table.date_orders for dates in columns))
    in_files = [d for table in tables for name in _times(table) for d in table.dates_in_file(name)]
    fitting = _orders_fitting(in_files, given)
    fitting = fitting if len(fitting) == 1 else _orders_fitting(everywhere, given)
    shown = orders_shown(in_files) or earlier or fitting
    for dates in columns:
        orders = orders_shown(dates.table.dates_in_file(dates.column)) or shown
        dates.day_first = min(orders) if len(orders) == 1 else None
    return columns


def _times(table: Table) -> list[str]:
    return [name for name in table.fields if table.columns[name].kind == "time"]


def _dated_columns(table: Table) -> Iterable[_Dates]:
    for name in _times(table):
        written = set(table.fields[name].cells)
        by_number = not table.unit(name).size and are_day_numbers(written)
        read = dated_or_serial if by_number else dated
        if cells := {cell: found for cell in written if (found := read(cell))}:
            yield _Dates(table, name, cells)


def _orders_fitting(dates: Iterable[Dated], given: date | None) -> set[bool]:
    """The ways of reading ambiguous dates by which one of them is the plan's day."""
    return {d.day_first == given for d in dates if len(d.readings) == 2 and given in d.readings}


def _usual_day(columns: Sequence[_Dates], plan_days: int) -> PlanDay | None:
    for dates in columns:
        if (dates.table.name, dates.column) == ("orders", "due") and (due := dates.days()):
            if plan_days > 1:
                return PlanDay(min(due), _BY_FIRST_DUE)
            return PlanDay(max(sorted(due), key=due.__getitem__), _BY_DUE)
    days = [day for dates in columns for day in dates.days()]
    return PlanDay(min(days), "the earliest") if days else None


def _plan_day(
    columns: Sequence[_Dates], written: PlanDay | None, options: Options, findings: Findings
) -> date:
    given, usual = options.date, _usual_day(columns, options.days)
    if given:
        day, why = given, "as the saved plan says" if options.date_is_saved else "as --date says"
    elif written and written != usual:
        day, why = written.day, f"{written.why} as the tables are written"
    else:
        day, why = usual or (date.min, "")
    days = sorted({day for dates in columns for day in dates.days()})
    outside = any(not 0 <= (each - day).days < options.days for each in days)
    if outside and (not given or day not in days):
        span = f"from {days[0]} to {days[-1]}" if len(days) > 1 else f"all {days[0]}"
        findings.warn(
            f"The tables' dates are {span}. The plan's day is {day}, {why}, and times without a "
            "date are on that day. Choose another with --date. Only --where leaves orders out."
        )
    return day


def _minutes_by_cell(dates: _Dates, day: date) -> dict[Cell, float | CellError]:
    # pandas and databases give a column of dates the time 00:00:00.
    timeless = all(map(_has_no_time, dates.table.dates_in_file(dates.column)))
    minutes: dict[Cell, float | CellError] = {}
    for cell, found in dates.cells.items():
        try:
            bare = timeless and _has_no_time(found)
            minutes[cell] = _minutes(found._replace(clock="") if bare else found, dates, day)
        except CellError as error:
            minutes[cell] = error
    return minutes


def _has_no_time(found: Dated) -> bool:
    return found.clock.partition(".")[0] in ("", "00:00:00")


def _minutes(found: Dated, dates: _Dates, day: date) -> float:
    """A date alone is its first minute, or its last in a column that closes a window."""
    own, closing = one_date(found, dates.day_first), dates.column in CLOSING
    if closing and own.year >= _NEVER:
        return inf
    minutes = (own - day).days * DAY + read_time(found.clock, DAY - 1.0 if closing else 0.0)
    if abs(minutes) > MAX_MINUTES:
        raise CellError(f"is too far from the plan's day, {day}", "Correct it, or give --date.")
    return minutes
