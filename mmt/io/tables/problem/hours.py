"""Reads a pair of columns that open and close something, perhaps overnight."""

from collections.abc import Sequence
from math import inf

from mmt.io.tables.columns.table import Table
from mmt.io.tables.findings import first_few
from mmt.model.problem import DAY
from mmt.model.schedule import clock_text


def read_hours(
    table: Table, first: str = "open", last: str = "close", blank: float = 0.0
) -> tuple[list[float], list[float]]:
    """The times as written. An end may come before its start, but by less than a day.

    From 00:00 to 00:00 is all day, as it is in `hours`.
    """
    starts, ends = table.times(first, blank), table.times(last, inf)
    for index, (start, end) in enumerate(zip(starts, ends, strict=True)):
        if start == end == 0:
            ends[index] = inf
        elif end < start and (end + DAY < start or end < 0 <= start):
            problem = f"is before {first}, {clock_text(start)}, and on an earlier day"
            table.fault(index, last, problem, "Correct the day of one of them.")
        elif end < start == DAY:
            remedy = f"If it starts at midnight or at any time, leave {first} empty."
            table.fault(index, last, f"is before {first}, 24:00", remedy)
    return starts, ends


def warn_of_afternoons(table: Table, starts: Sequence[float], ends: Sequence[float]) -> None:
    """From 9:00 to 5:00 is more often a working day than twenty hours."""
    rows = zip(table.rows, starts, ends, strict=True)
    if odd := [row for row, start, end in rows if 60 <= end < start <= DAY / 2]:
        table.warn(
            f"row {first_few(odd)} starts in the morning, and is read as ending the next morning. "
            "If it uses the 12-hour clock, write 17:00 or 5 pm for 5:00."
        )


def next_day(start: float, end: float) -> float:
    """An end that comes before its start is on the next day."""
    return end + DAY if end < start else end
