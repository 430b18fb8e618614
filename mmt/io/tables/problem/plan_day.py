"""Decides which day is planned, and turns the tables' dates into minutes after its midnight."""

from collections import Counter
from collections.abc import Iterable, Sequence
from contextlib import suppress
from dataclasses import dataclass, replace
from datetime import date
from math import inf

from mmt.io.tables.cells.dates import CLOSING, Dated, dated, one_date, orders_shown
from mmt.io.tables.cells.times import read_time
from mmt.io.tables.columns.table import Table
from mmt.io.tables.files.grids import Cell
from mmt.io.tables.findings import CellError, Findings, first_few
from mmt.io.tables.limits import MAX_MINUTES
from mmt.io.tables.options import Options
from mmt.model.problem import DAY

_NEVER = 2999  # from this year on, a date stands for no limit, as 9999-12-31 does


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


def resolve_dates(tables: Iterable[Table], options: Options, findings: Findings) -> date | None:
    """Gives each column of times the meaning of its dated cells. Returns the plan's day, if any."""
    given, tables = options.date, list(tables)
    columns = [dates for table in tables for dates in _dated_columns(table)]
    if not columns:
        if given and not options.date_is_saved:
            findings.warn("--date has no effect, because no time in the tables has a date.")
        return None
    everywhere = [found for dates in columns for found in dates.cells.values()]
    earlier = set().union(*(dates.table.date_orders for dates in columns))
    in_files = [d for table in tables for name in _times(table) for d in table.dates_in_file(name)]
    fitting = _orders_fitting(in_files, given)
    fitting = fitting if len(fitting) == 1 else _orders_fitting(everywhere, given)
    shown = orders_shown(in_files) or earlier or fitting
    for dates in columns:
        orders = orders_shown(dates.table.dates_in_file(dates.column)) or shown
        dates.day_first = min(orders) if len(orders) == 1 else None
    day = _plan_day(columns, options, findings)
    for dates in columns:
        field = dates.table.fields[dates.column]
        resolved = replace(field, dated=_minutes_by_cell(dates, day))
        dates.table.fields = {**dates.table.fields, dates.column: resolved}
    if zones := sorted({found.zone.upper() for found in everywhere} - {""}):
        findings.warn(
            f"Times are read as written, without their time zone ({first_few(zones)}). "
            "Give all of them on the clock of the opening hours."
        )
    return None if day == date.min else day


def _times(table: Table) -> list[str]:
    return [name for name in table.fields if table.columns[name].kind == "time"]


def _dated_columns(table: Table) -> Iterable[_Dates]:
    for name in _times(table):
        if cells := {cell: d for cell in set(table.fields[name].cells) if (d := dated(cell))}:
            yield _Dates(table, name, cells)


def _orders_fitting(dates: Iterable[Dated], given: date | None) -> set[bool]:
    """The ways of reading ambiguous dates by which one of them is the plan's day."""
    return {d.day_first == given for d in dates if len(d.readings) == 2 and given in d.readings}


def _plan_day(columns: Sequence[_Dates], options: Options, findings: Findings) -> date:
    given = options.date
    counts = {(dates.table.name, dates.column): dates.days() for dates in columns}
    days = sorted({day for each in counts.values() for day in each})
    due = counts.get(("orders", "due"))
    day = given or (max(sorted(due), key=due.__getitem__) if due else min(days, default=date.min))
    if days and days != [day] and (not given or day not in days):
        span = f"from {days[0]} to {days[-1]}" if len(days) > 1 else f"all {days[0]}"
        told = "as the saved plan says" if options.date_is_saved else "as --date says"
        why = told if given else "the commonest date of due" if due else "the earliest"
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
