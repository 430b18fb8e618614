"""Reads times of day as minutes after midnight, and durations as minutes."""

import re

from mmt.io.tables.files.grids import Cell, text_of
from mmt.io.tables.findings import CellError
from mmt.io.tables.limits import MAX_MINUTES

_CLOCK = re.compile(
    r"(?:1899-12-3[01][ t])?(?P<hours>[0-9]{1,4})"
    r"(?:[:h](?P<minutes>[0-5][0-9])(?::(?P<seconds>[0-5][0-9](?:[.,][0-9]+)?))?|[.,]00?)?"
    r"\s*(?:(?P<half>[ap])\.?\s?m\.?|h)?"
)
_DAY_FRACTION = re.compile(r"0[.,][0-9]+")
_DAYS_AFTER = re.compile(r"(?P<time>.+?) ?\(?(?P<days>[-+] ?[0-9]{1,3}) ?d(?:ays?)?\)?")
_DAYS_BEFORE = re.compile(r"(?P<days>-[0-9]{1,3}) days?,? \+?(?P<time>.+)")  # as pandas writes it
_DAY = 24 * 60
_NUMBER = re.compile(r"[0-9]{1,9}(?:[.,][0-9]+)?")
_DURATIONS = [
    re.compile(pattern.replace("#", "[0-9]{1,9}").replace("~", "(?:[.,][0-9]+)?"))
    for pattern in (
        r"(?:(?P<d>#) days?,? )?(?P<h>#):(?P<m>[0-5][0-9])(?::(?P<s>[0-5][0-9]~))?(?: ?h)?",
        r"p(?=[0-9]|t[0-9])(?:(?P<d>#)d)?(?:t(?:(?P<h>#~)h)?(?:(?P<m>#~)m)?(?:(?P<s>#~)s)?)?",
        r"(?P<h>#) ?(?:h|hrs?|hours?) ?(?P<m>[0-5]?[0-9]) ?(?:m|mins?|minutes?)?",
    )
]
_TWO_PARTS = re.compile(r"0?[1-9][0-9]*:[0-5][0-9](?P<seconds>:00)?")
_PART_MINUTES = {"d": _DAY, "h": 60, "m": 1, "s": 1 / 60}


def duration_minutes(text: str) -> float | None:
    """Takes lower-case `0:15`, `26:00:00`, `1h 30min`, `0 days 00:15:00` and ISO's `pt15m`."""
    for pattern in _DURATIONS:
        if found := pattern.fullmatch(text):
            parts = {name: part for name, part in found.groupdict().items() if part}
            return sum(
                float(part.replace(",", ".")) * _PART_MINUTES[n] for n, part in parts.items()
            )
    return None


def may_be_minutes_and_seconds(text: str, from_sheet: bool) -> bool:
    """Whether a duration such as `7:30` may be M:SS. A spreadsheet stores that as `07:30:00`."""
    found = _TWO_PARTS.fullmatch(text)
    return bool(found and (from_sheet or not found["seconds"]))


def read_time(cell: Cell, blank: float, unit: float | None = None) -> float:
    """Takes `8:00`, `08:00:00`, `8:00 AM`, `30:00`, `02:00 +1d`, an hour or a day's fraction.

    If the header names a `unit`, of so many minutes, a bare number counts those from midnight.
    """
    text = text_of(cell).lower()
    if text in ("", "null", "-"):
        return blank
    plain = " ".join(text[:100].replace("−", "-").replace("–", "-").split())
    if moved := _DAYS_AFTER.fullmatch(plain) or _DAYS_BEFORE.fullmatch(plain):
        minutes = _clock(moved["time"])
        if minutes is not None:
            minutes += int(moved["days"].replace(" ", "")) * _DAY
    elif unit and _NUMBER.fullmatch(text):
        minutes = _from_midnight(text, unit)
    elif _DAY_FRACTION.fullmatch(text):
        minutes = _day_fraction(text)
    else:
        minutes = duration_minutes(text) if text.startswith("p") or "day" in text else _clock(text)
    if minutes is None or minutes > MAX_MINUTES:
        remedy = "Write HH:MM, as in 08:30, 02:00 +1d for the next day, or 2027-03-01 08:30."
        if text.isdigit() and not unit:
            remedy += " For minutes after midnight, end the header with (min)."
        raise CellError("is not a time of day", remedy)
    return minutes


def _from_midnight(text: str, unit: float) -> float | None:
    """So many units after midnight, in minutes, or None if the number is ambiguous.

    As hours, 8.30 and 800 may be clock times. As minutes, `1,020` may be 1.02 or 1020.
    """
    number = float(text.replace(",", "."))
    decimals = len(text.replace(",", ".").partition(".")[2])
    if unit == 60:
        clock_like = decimals <= 2 and number % 1 < 0.6 and number % 0.25
        return None if clock_like or number >= 100 else number * unit
    return None if decimals == 3 and unit <= 1 else number * unit


def _day_fraction(text: str) -> float | None:
    """A time cell that lost its format. It must fall on a minute, so `0.30` is not 07:12."""
    minutes = float(text.replace(",", ".")) * _DAY
    step = 1 if len(text) > len("0.30") else 30
    return float(round(minutes)) if abs(minutes - step * round(minutes / step)) < 0.1 else None


def _clock(text: str) -> float | None:
    found = _CLOCK.fullmatch(text)
    if not found:
        return None
    hours = int(found["hours"])
    if found["half"]:
        if hours > 12:
            return None
        hours = hours % 12 + (12 if found["half"] == "p" else 0)
    elif not found["minutes"] and hours > 24:  # 800 could be minutes, or 08:00
        return None
    seconds = float((found["seconds"] or "0").replace(",", "."))
    return hours * 60 + int(found["minutes"] or 0) + seconds / 60
