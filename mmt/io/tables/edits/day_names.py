"""The ways in which an export names a day without a full date: `Mon`, `1-Mar` or `01.03`."""

import re
from collections.abc import Collection
from datetime import date

from mmt.io.tables.cells.dates import dated, dated_or_serial
from mmt.io.tables.columns.column import name_key
from mmt.io.tables.files.grids import Cell, text_of

_DAY_WORD = re.compile("(date|dt|day|dzien|tag|datum)$|^(data|dzien|termin)")
_WEEKDAY = re.compile("mon|tue|wed|thu|fri|sat|sun|pon|wto|sro|czw|pia|sob|die|mit|don|fre|sam")
_TWO_NUMBERS = re.compile(r"([0-9]{1,2})[-/.]([0-9]{1,2})\.?")
_NO_DECIMAL = re.compile(r"^0[1-9]|\.$")
_RATE = re.compile(r"(?i)\bper\b|/")
_NUMBER = re.compile(r"-?[0-9][0-9.,]*")
_LEAP_YEAR = 2028


def is_about_days(header: str) -> bool:
    """Whether a header says that it holds days, so that a number under it may be one."""
    return bool(_DAY_WORD.search(name_key(header)))


def is_weekday(cell: Cell) -> bool:
    return bool(_WEEKDAY.match(name_key(text_of(cell))))


def month_and_day(cell: Cell, numbers: bool) -> tuple[int, int] | None:
    """Of a date with no year. Two `numbers` count too if asked, with the day first if it can be."""
    text = text_of(cell)
    if pair := _TWO_NUMBERS.fullmatch(text):
        found = dated(f"{pair[1]}/{pair[2]}/{_LEAP_YEAR}") if numbers else None
    else:
        found = None if dated(text) else dated(f"{text.replace('-', ' ')} {_LEAP_YEAR}")
    day = found.reading(True) if found else None
    return (day.month, day.day) if day else None


def dotted_day(cell: Cell) -> int | None:
    """The ordinal of a day such as `28.02`. A numeric cell's 5.1 may be 05.10, so it is none."""
    pair = _TWO_NUMBERS.fullmatch(text := text_of(cell))
    if not pair or text[pair.end(1)] != "." or (isinstance(cell, float) and pair[2] == "1"):
        return None
    try:
        return date(_LEAP_YEAR, int(pair[2]), int(pair[1])).toordinal()
    except ValueError:
        return None


def holds_dotted_days(header: str, cells: Collection[Cell]) -> bool:
    """Whether most numbers under a header are days, which it or their spelling must show."""
    numbers = [cell for cell in cells if _NUMBER.fullmatch(text_of(cell)) and not dated(cell)]
    days = [text_of(cell) for cell in numbers if dotted_day(cell)]
    named = is_about_days(header) and not _RATE.search(header)
    return 2 * len(days) > len(numbers) and (named or any(map(_NO_DECIMAL.search, days)))


def names_a_day(cell: Cell, header: str) -> bool:
    """Whether a cell under this header tells which day it is for, in any of these ways."""
    of_days = is_about_days(header)
    if found := dated_or_serial(cell) if of_days else dated(cell):
        return bool(found.readings)
    return bool(month_and_day(cell, of_days)) or (of_days and is_weekday(cell))
