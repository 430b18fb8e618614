"""Notices orders for several days, such as a week's export, and says how to plan them."""

import re
from collections import Counter
from collections.abc import Collection
from datetime import date
from shlex import quote

from mmt.io.tables.cells.dates import dated, dated_or_serial, orders_shown
from mmt.io.tables.columns.column import name_key
from mmt.io.tables.columns.table import Table
from mmt.io.tables.edits.day_names import is_about_days, is_weekday, month_and_day
from mmt.io.tables.files.grids import text_of
from mmt.io.tables.findings import first_few
from mmt.model.problem import MOST_DAYS

_DELIVERY = re.compile(
    "deliv|^del(date|dt)|dlv|due|dostaw|liefer|termin|requ|deadline|^drop|visit|appoint|^appt|"
    "^eta(date|day|time)?$|^service(date|day|dt)"
)
_ANY_DAY = re.compile(
    "^(date|data|datum|day|dzien|tag)$|ship|dispatch|despatch|wysyl|plan|route|tour|realizac|"
    "versand|warenausgang|goodsissue|^load|collect|pickup"
)
_HOURS = re.compile("^(open|close)s?$")
_SLASHED = re.compile(r"(?<![0-9])[0-9]{1,2}[-/][0-9]{1,2}[-/][0-9]{2,4}")
_NEVER = 2999  # from this year on, a date stands for no limit


def delivery_days(orders: Table) -> tuple[str, Counter[str]]:
    """The header that gives the day of delivery, and the rows for each day, the earliest first.

    A day is written as year-month-day, or as in the file if it is a weekday, lacks a year or is
    ambiguous.
    """
    own = [orders.fields[name].header for name in ("due", "not_before") if name in orders]
    named = [h for like in (_DELIVERY, _ANY_DAY) for h in orders.unread if like.search(name_key(h))]
    hours = [orders.fields[name].header for name in ("close", "open") if name in orders]
    hours += [header for header in orders.unread if _HOURS.search(name_key(header))]
    pickups = [orders.fields[name].header for name in ("collect_by", "ready") if name in orders]
    for header in (*own, *named, *hours, *(h for h in pickups if _ANY_DAY.search(name_key(h)))):
        if days := _days(orders, header):
            return header, days
    return "", Counter()


def _days(orders: Table, header: str) -> Counter[str]:
    cells = Counter(orders.cells_under(header))
    of_days = is_about_days(header)
    read = dated_or_serial if of_days else dated
    dates = {cell: found for cell in cells if (found := read(cell))}
    others = (cell for cell in cells if cell not in dates and header in orders.unread)
    yearless = {cell: place for cell in others if (place := month_and_day(cell, of_days))}
    if of_days and not dates and not yearless:
        return Counter(text_of(cell) for cell in cells.elements() if is_weekday(cell))
    known = orders_shown(dates.values()) or orders.date_orders
    days: Counter[str] = Counter()
    readings = ((found.reading(False not in known), cell) for cell, found in dates.items())
    real = [(day, cell) for day, cell in readings if day and day.year < _NEVER]
    unclear = len(known) != 1 and any(len(found.readings) > 1 for found in dates.values())
    for day, cell in sorted(real, key=lambda each: each[0]):
        written = _SLASHED.search(text_of(cell)) if unclear else None
        days[written[0] if written else day.isoformat()] += cells[cell]
    for cell in sorted(yearless, key=yearless.__getitem__):
        days[text_of(cell)] += cells[cell]
    return days


def days_spanned(days: Collection[str]) -> int:
    """From the first of these days to the last. Those that are not full dates are counted."""
    try:
        dates = list(map(date.fromisoformat, days))
    except ValueError:
        return len(days)
    return (max(dates) - min(dates)).days + 1


def sole_delivery_day(orders: Table, plan_days: int) -> str:
    """The day that all the orders are for, or nothing. Warns of several that nobody chose."""
    header, days = delivery_days(orders)
    if len(days) <= 1:
        return next(iter(days), "")
    listed = first_few([f"{day} ({rows:,})" for day, rows in days.items()])
    fact, span = f"the column {header!r} has {len(days):,} delivery dates", days_spanned(days)
    as_due = quote(f"orders.due={header}")
    if plan_days == 1 and header not in orders.filtered_by:
        option = quote(f"orders.{header}={next(iter(days))}")
        advice = f"To plan one day, give --where {option}."
        if span <= MOST_DAYS:
            advice += f" To plan them day by day, give --days {span}"
            advice += f" and --column {as_due}." if header in orders.unread else "."
        orders.warn(f"{fact}, and all their orders are planned together: {listed}. {advice}")
    elif plan_days > 1 and header in orders.unread:
        orders.warn(
            f"{fact}, but is not read, so an order may go on any day: {listed}. To heed them, give "
            f"--column {as_due}."
        )
    elif 1 < plan_days < span <= MOST_DAYS:
        orders.warn(
            f"{fact}, over more days than the plan has: {listed}. For all, give --days {span}."
        )
    return ""
