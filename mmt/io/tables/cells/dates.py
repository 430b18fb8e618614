"""Reads the date in a cell such as `2027-03-01 08:00`, `01/03/2027` or `1 Mar 2027`."""

import re
from collections.abc import Iterable
from contextlib import suppress
from datetime import date, datetime, timedelta
from typing import NamedTuple

from mmt.io.tables.files.grids import Cell, text_of
from mmt.io.tables.findings import CellError

_MONTHS = "january february march april may june july august september october november december"
_MONTH_NUMBERS = {
    name[:length]: number
    for number, name in enumerate(_MONTHS.split(), 1)
    for length in (3, 4, len(name))
}
_WEEKDAY = r"(?:(?:mon|tue|wed|thu|fri|sat|sun)[a-z]*\.?,? )?"
_CLOCK = (
    r"(?:(?:t|,? (?:at )?)(?P<clock>[0-9].{0,24}?)"
    r" ?(?P<zone>z|utc|gmt|(?<=:[0-9]{2}:[0-9]{2})[-+][0-9:]{2,5}|\+[0-9:]{4,5})?)?"
)
_YEAR, _DAY = "(?P<year>[0-9]{4}|[0-9]{2})", "(?P<day>[0-9]{1,2})(?:st|nd|rd|th)?"
_NAMED = rf"(?P<month>{'|'.join(_MONTH_NUMBERS)})\.?"
_FORMS = [
    re.compile(_WEEKDAY + form + _CLOCK)
    for form in (
        r"(?P<year>[0-9]{4})[-/.](?P<month>[0-9]{1,2})[-/.](?P<day>[0-9]{1,2})",
        r"(?P<year>20[0-9]{2})(?P<month>[01][0-9])(?P<day>[0-3][0-9])",
        r"(?P<day>[0-9]{1,2})\. ?(?P<month>[0-9]{1,2})\. ?(?P<year>[0-9]{4}|[2-9][0-9])",
        rf"(?P<day>[0-9]{{1,2}})(?P<either_way>[-/])(?P<month>[0-9]{{1,2}})[-/]{_YEAR}",
        rf"{_DAY}[- ]{_NAMED},?[- ]{_YEAR}",
        rf"{_NAMED} {_DAY},? {_YEAR}",
    )
]
_SERIAL, _SERIAL_ZERO = re.compile(r"([45][0-9]{4})([.,][0-9]+)?"), datetime(1899, 12, 30)
CLOSING = ("close", "shift_end", "collect_by", "due")  # where a date alone is its last minute
_FIRST_YEAR = 1900  # a spreadsheet puts a time that has no date in the year before


class Dated(NamedTuple):
    """A cell's date. Its two readings differ only for a form such as 01/02/2027."""

    day_first: date | None
    month_first: date | None
    clock: str  # the time of day, as written
    zone: str

    @property
    def readings(self) -> set[date]:
        return {each for each in (self.day_first, self.month_first) if each}

    def reading(self, day_first: bool) -> date | None:
        """The date if the day comes first or second, or else the only one that it can be."""
        return (self.day_first if day_first else None) or self.month_first or self.day_first


def dated(cell: Cell) -> Dated | None:
    """None if the cell is not written as a date. One such as 30 February has no readings."""
    text = " ".join(text_of(cell).lower().split())
    found = next(filter(None, (form.fullmatch(text) for form in _FORMS)), None)
    if not found:
        return None
    year = int(found["year"]) + 2000 * (len(found["year"]) == 2)
    if year < _FIRST_YEAR:
        return None
    month, day = _MONTH_NUMBERS.get(found["month"]) or int(found["month"]), int(found["day"])
    first = _date(year, month, day)
    other = _date(year, day, month) if found.groupdict().get("either_way") else first
    return Dated(first, other, found["clock"] or "", found["zone"] or "")


def dated_or_serial(cell: Cell) -> Dated | None:
    """As `dated`, but also for a date cell that lost its format, and shows its count of days."""
    if found := _SERIAL.fullmatch(text_of(cell)):
        seconds = round(float(found[0].replace(",", ".")) * 24 * 60) * 60
        moment = _SERIAL_ZERO + timedelta(seconds=seconds)
        clock = f"{moment:%H:%M}" if found[2] else ""
        return Dated(moment.date(), moment.date(), clock, "")
    return dated(cell)


def are_day_numbers(cells: Iterable[Cell]) -> bool:
    """Whether a column's numbers count days. Seconds of a day are far apart, or round."""
    texts = [text for text in map(text_of, cells) if re.fullmatch("[0-9]+([.,][0-9]+)?", text)]
    if not texts or not all(map(_SERIAL.fullmatch, texts)):
        return False
    numbers = [float(text.replace(",", ".")) for text in texts]
    return max(numbers) - min(numbers) <= 366 and any(number % 300 for number in numbers)


def one_date(found: Dated, day_first: bool | None) -> date:
    """`day_first` says how other dates are written, if that is known."""
    if not found.readings:
        raise CellError("is not a date that exists", "Write it as year-month-day: 2027-03-01.")
    if len(found.readings) == 1:
        return found.readings.pop()
    assert found.day_first
    assert found.month_first
    if day_first is None:
        raise CellError(
            f"could be {found.day_first} or {found.month_first}, and the other dates do not show "
            "whether the day or the month comes first",
            "Write dates as year-month-day, or give --date with one of the dates in this column.",
        )
    return found.day_first if day_first else found.month_first


def orders_shown(dates: Iterable[Dated]) -> set[bool]:
    """True if some date can only have its day first, and False if some has its month first."""
    return {bool(d.day_first) for d in dates if bool(d.day_first) != bool(d.month_first)}


def _date(year: int, month: int, day: int) -> date | None:
    with suppress(ValueError):
        return date(year, month, day)
    return None
