"""Reads times of day as minutes after midnight."""

import re

from mmt.io.tables.findings import CellError
from mmt.io.tables.grids import Cell, text_of

_CLOCK = re.compile(
    r"(?:1899-12-3[01][ t])?(?P<hours>[0-9]{1,4})"
    r"(?:[:h](?P<minutes>[0-5][0-9])(?::(?P<seconds>[0-5][0-9](?:[.,][0-9]+)?))?|[.,]00?)?"
    r"\s*(?:(?P<half>[ap])\.?\s?m\.?|h)?"
)
_DAY_FRACTION = re.compile(r"0[.,][0-9]+")
_DAY = 24 * 60


def read_time(cell: Cell, blank: float) -> float:
    """Takes `8:00`, `08:00:00`, `8:00 AM`, `30:00`, a whole hour, or a fraction of a day."""
    text = text_of(cell).lower()
    if text in ("", "null", "-"):
        return blank
    minutes = _day_fraction(text) if _DAY_FRACTION.fullmatch(text) else _clock(text)
    if minutes is None:
        remedy = "Write HH:MM without a date, as in 08:30, or 26:00 for 02:00 on the next day."
        raise CellError("is not a time of day", remedy)
    return minutes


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
