"""When a route should leave, and when it then reaches each stop."""

from collections.abc import Sequence
from typing import NamedTuple

from mmt.model.loads import TOLERANCE


class Call(NamedTuple):
    """A place on a route. The last call is the return to the depot."""

    travel: float  # minutes from the place before
    open: float
    close: float
    service: float


class Timetable(NamedTuple):
    departure: float
    arrivals: list[float]
    starts: list[float]  # of service, after any waiting
    late: list[int]  # the calls that start after closing

    @property
    def minutes(self) -> float:
        return self.arrivals[-1] - self.departure


def timetable(earliest: float, calls: Sequence[Call]) -> Timetable:
    """The earliest of the departures that make the route shortest.

    Leaving later trims waiting minute for minute, until either the waiting is gone or some call
    would start after closing.
    """
    first = _drive(earliest, calls)
    waited, room = 0.0, float("inf")
    for call, arrival, start in zip(calls, first.arrivals, first.starts, strict=True):
        waited += start - arrival
        room = min(room, waited + max(call.close - start, 0.0))
    delay = min(waited, room)
    return _drive(earliest + delay, calls) if delay > 0 else first


def _drive(departure: float, calls: Sequence[Call]) -> Timetable:
    table, clock = Timetable(departure, [], [], []), departure
    for index, call in enumerate(calls):
        table.arrivals.append(clock + call.travel)
        table.starts.append(max(clock + call.travel, call.open))
        if table.starts[-1] > call.close + TOLERANCE:
            table.late.append(index)
        clock = table.starts[-1] + call.service
    return table


def clock_text(minutes: float) -> str:
    """`HH:MM`, with hours past 24 for the days that follow."""
    hours, rest = divmod(round(minutes), 60)
    return f"{hours:02d}:{rest:02d}"
