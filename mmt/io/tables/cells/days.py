"""A list of days of the plan, as numbers or as weekdays: `1|4`, `1-5` or `Mon|Thu`."""

import re
from datetime import date
from typing import NamedTuple
from unicodedata import normalize

from mmt.io.tables.cells.quantities import is_blank
from mmt.io.tables.files.grids import Cell, text_of
from mmt.io.tables.findings import CellError
from mmt.model.problem import MOST_DAYS

_NAMES = (
    "monday mon mo montag poniedzialek pon pn",
    "tuesday tue tues tu dienstag di wtorek wto wt",
    "wednesday wed we mittwoch mi sroda sro sr",
    "thursday thu thur thurs th donnerstag do czwartek czw cz",
    "friday fri fr freitag piatek pia pt",
    "saturday sat sa samstag sobota sob sb",
    "sunday sun su sonntag niedziela niedz nie nd",
)
_WEEKDAYS = {name: at for at, names in enumerate(_NAMES) for name in names.split()}
_SATURDAY, _SUNDAY = 5, 6
_GERMAN = {"mo", "di", "mi", "do", "fr", "sa"}
_NUMBER = re.compile(r"[0-9]{1,9}")
_REMEDY = f"Give days of the plan from 1 to {MOST_DAYS}, as 1|4 or 1-5, or weekdays, as Mon|Thu."


class DayList(NamedTuple):
    numbers: frozenset[int]  # from 1
    weekdays: frozenset[int]  # from 0, for Monday

    def of_plan(self, first: date | None) -> frozenset[int]:
        """The days of a plan that starts on this date."""
        if not self.weekdays:
            return self.numbers
        if first is None:
            remedy = "Give the plan's first day with --date, or number the days, as 1|4."
            raise CellError("names weekdays, but the plan has no date", remedy)
        days = range(1, MOST_DAYS + 1)
        return self.numbers | {n for n in days if (first.weekday() + n - 1) % 7 in self.weekdays}


def read_days(cell: Cell) -> DayList | None:
    """None for a blank, which allows every day."""
    if is_blank(cell):
        return None
    text = normalize("NFKD", text_of(cell).casefold().replace("ł", "l").replace("–", "-"))
    text = re.sub(r" ?- ?", "-", re.sub(r"[\u0300-\u036f]|(?<=[a-z])\.", "", text))
    numbers, weekdays = set[int](), set[int]()
    for part in filter(None, re.split(r"[|,;/\s]+", text)):
        first, dash, last = part.partition("-")
        ends = first, last if dash else first
        if all(map(_NUMBER.fullmatch, ends)) and 1 <= int(ends[0]) <= int(ends[1]) <= MOST_DAYS:
            numbers.update(range(int(ends[0]), int(ends[1]) + 1))
        else:
            start, end = (_weekday(name, text) for name in ends)
            weekdays.update((start + step) % 7 for step in range((end - start) % 7 + 1))
    if not numbers and not weekdays:
        raise CellError("is not a list of days", _REMEDY)
    return DayList(frozenset(numbers), frozenset(weekdays))


def _weekday(name: str, text: str) -> int:
    """`So` is Sunday in German and Saturday in Polish, so the other names have to show which."""
    if name == "so":
        others = set(re.findall("[a-z]+", text)) - {"so"}
        if not others:
            raise CellError("may be Saturday or Sunday", "Write Sat or Sun.")
        return _SUNDAY if others <= _GERMAN else _SATURDAY
    if name not in _WEEKDAYS:
        raise CellError("is not a list of days", _REMEDY)
    return _WEEKDAYS[name]
