"""When a route should leave, and when it then reaches each stop."""

from collections.abc import Sequence
from itertools import accumulate, pairwise
from math import inf
from typing import NamedTuple

from mmt.model.loads import TOLERANCE
from mmt.model.problem import DAY, Interval


class Call(NamedTuple):
    """A moment of a route's day that has to fall in a window, such as the start of a service."""

    travel: float  # minutes from the end of the call before, with breaks
    windows: Sequence[Interval]  # in order of opening
    service: float = 0.0


class Timetable(NamedTuple):
    departure: float
    arrivals: list[float]
    starts: list[float]  # after any waiting
    late: list[int]  # the calls that start after their last window

    @property
    def minutes(self) -> float:
        return self.starts[-1] - self.departure


def timetable(earliest: float, calls: Sequence[Call]) -> Timetable:
    """The earliest of the departures that make the day shortest."""
    first = _drive(earliest, calls)
    if first.starts == first.arrivals:
        return first
    if first.late or all(len(call.windows) <= 1 for call in calls):
        return _delayed(first, calls)
    # The length of the day changes slope, or jumps, only where a call meets an edge of a window.
    offsets = accumulate(
        call.travel + before.service for before, call in pairwise([_START, *calls])
    )
    edges = {
        edge - offset
        for call, offset in zip(calls, offsets, strict=True)
        for window in call.windows
        for edge in window
    }
    tables = [first, *(_drive(time, calls) for time in sorted(edges) if earliest < time < inf)]
    least = min(table.minutes for table in tables if not table.late)
    return next(t for t in tables if not t.late and t.minutes <= least + TOLERANCE / 10)


_START = Call(0.0, ())


def _delayed(first: Timetable, calls: Sequence[Call]) -> Timetable:
    """Leaving later trims waiting minute for minute, until some call would miss its window."""
    waited, room = 0.0, inf
    for call, arrival, start in zip(calls, first.arrivals, first.starts, strict=True):
        waited += start - arrival
        closes = next((b for _, b in call.windows if start <= b + TOLERANCE), start)
        room = min(room, waited + max(closes - start, 0.0))
    delay = min(waited, room)
    return _drive(first.departure + delay, calls) if delay > 0 else first


def _drive(departure: float, calls: Sequence[Call]) -> Timetable:
    table, clock = Timetable(departure, [], [], []), departure
    for index, call in enumerate(calls):
        table.arrivals.append(arrival := clock + call.travel)
        opens = next((a for a, b in call.windows if arrival <= b + TOLERANCE), None)
        table.starts.append(arrival if opens is None else max(arrival, opens))
        if not any(a <= table.starts[-1] <= b + TOLERANCE for a, b in call.windows):
            table.late.append(index)
        clock = table.starts[-1] + call.service
    return table


def latest_starts(calls: Sequence[Call], end: float) -> list[float]:
    """The latest start of each call, for the last to start by `end`. Minus infinity if none is."""
    latest = []
    for call, before in pairwise([*reversed(calls), _START]):
        start = max((min(b, end) for a, b in call.windows if a <= end + TOLERANCE), default=-inf)
        latest.append(start)
        end = start - call.travel - before.service
    return latest[::-1]


def clock_text(minutes: float) -> str:
    """`HH:MM`, with hours past 24 for the days that follow, and `-1d` for the day before."""
    days, rest = divmod(round(minutes), DAY) if round(minutes) < 0 else (0, round(minutes))
    return f"{rest // 60:02d}:{rest % 60:02d}" + (f" {days}d" if days else "")


def second_text(minutes: float) -> str:
    """As `clock_text`, with the seconds if there are any, as `21:07:30 -1d`."""
    whole, seconds = divmod(round(minutes * 60), 60)
    time, space, days = clock_text(whole).partition(" ")
    return f"{time}:{seconds:02d}{space}{days}" if seconds else clock_text(whole)
