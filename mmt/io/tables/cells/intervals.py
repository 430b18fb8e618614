"""Reads opening hours as people type them: `06:00-10:00|14:00-18:00`, `8-12, 14-18`, `9am-5pm`."""

import re
from math import inf

from mmt.io.tables.cells.times import read_time
from mmt.io.tables.files.grids import Cell, text_of
from mmt.io.tables.findings import CellError
from mmt.model.problem import DAY, Interval

ALWAYS: Interval = (0.0, inf)

_TIME = (
    r"(?:noon|midnight|[0-9]{1,4}(?:[:.h][0-9]{2}(?::[0-9]{2})?)?(?![0-9])"
    r"(?: ?(?:[ap]\.?m\.?|hrs|h|uhr))?)(?: ?[-+][0-9] ?d(?:ays?)?\b)?"
)
_INTERVAL = re.compile(
    rf"(?:(?:from|od|von) )?(?P<opens>{_TIME}) ?(?:-+|to|till?|until|do|bis) ?(?P<closes>{_TIME})"
    rf"|(?:until|till?|before|by|do) (?P<before>{_TIME})|(?:from|after|od) (?P<after>{_TIME})"
)
_BETWEEN = re.compile(r"(?:[|;,/&+ ]|and|or|i|oraz|und)*")
_ALL_DAY = re.compile(r"24 ?(h|hrs|hours)|24h?/(7|24)|always|any ?time|all day|0?0:00 ?- ?0?0:00")
_NO_COLON = re.compile(r"^([0-9]{1,2})\.?([0-9]{2})(?![0-9:])")
_TWELVE_HOUR = re.compile(r"([1-9]|1[0-2])([:.][0-9]{2})?")
_DASHES = str.maketrans("−–—‑~", "-----")
_LONGEST = 500
_NOON = DAY // 2
_REMEDY = "Write the intervals of one day, as in 06:00-10:00|14:00-18:00, or leave it empty."


def read_intervals(cell: Cell) -> tuple[Interval, ...]:
    """An interval that closes before it opens is kept as written."""
    text = " ".join(text_of(cell).lower().translate(_DASHES).split())
    if text in ("", "null", "-"):
        return ()
    if _ALL_DAY.fullmatch(text):
        return (ALWAYS,)
    found = list(_INTERVAL.finditer(text)) if len(text) <= _LONGEST else []
    if not found or not _BETWEEN.fullmatch(_INTERVAL.sub(" ", text)):
        raise CellError("is not a list of opening hours", _REMEDY)
    intervals: list[Interval] = []
    for each in found:
        start, end = each["opens"] or each["after"] or "", each["closes"] or each["before"] or ""
        opens, closes = _minutes(start, 0.0), _minutes(end, inf)
        if _TWELVE_HOUR.fullmatch(start) and "p" in end and opens + _NOON < closes:
            opens += _NOON  # as in 1-5pm
        steps = (opens, end, closes), (intervals[-1][1] if intervals else 0, start, opens)
        if any(_may_be_afternoon(*step) for step in steps):
            problem = "may be on the 12-hour clock, since its times go backwards"
            raise CellError(problem, "Write two digits for each hour: 09:00-17:00, or 22:00-05:00.")
        if closes + DAY < opens:
            raise CellError("closes more than a day before it opens", _REMEDY)
        intervals.append((opens, closes))
    return tuple(intervals)


def _may_be_afternoon(earlier: float, written: str, minutes: float) -> bool:
    """As the 5 of `9-5`, or the 1 of `8-12, 1-5`."""
    return minutes < earlier <= _NOON + 60 and bool(_TWELVE_HOUR.fullmatch(written))


def _minutes(written: str, blank: float) -> float:
    """In an interval, `0830` and `8.30` can only be clock times."""
    text = written.replace("noon", "12:00").replace("midnight", "00:00")
    try:
        return read_time(_NO_COLON.sub(r"\1:\2", re.sub(" ?(hrs|uhr)", "", text)), blank)
    except CellError as error:
        raise CellError(f"has {written!r}, which is not a time of day", _REMEDY) from error
