"""When a route should leave, and when it then reaches each stop."""

from collections.abc import Sequence
from itertools import accumulate, pairwise
from math import fsum, inf
from typing import NamedTuple

from mmt.model.loads import TOLERANCE
from mmt.model.problem import DAY, Interval, VehicleType


class Call(NamedTuple):
    """A moment of a route's day that has to fall in a window, such as the start of a service."""

    travel: float  # minutes from the end of the call before, with breaks
    windows: Sequence[Interval]  # in order of opening
    service: float = 0.0
    on_time: float = inf  # The rest of its last window is late, at a price.
    late_per_hour: float = 0.0


class Timetable(NamedTuple):
    departure: float
    arrivals: list[float]
    starts: list[float]  # after any waiting
    late: list[int]  # the calls that start after their last window

    @property
    def minutes(self) -> float:
        return self.starts[-1] - self.departure


def timetable(earliest: float, calls: Sequence[Call], vehicle: VehicleType) -> Timetable:
    """The earliest of the departures that make the day cheapest, and then shortest."""
    first = leaving_at(earliest, calls)
    if first.starts == first.arrivals:
        return first
    priced = any(call.late_per_hour for call in calls)
    if first.late or (not priced and all(len(call.windows) <= 1 for call in calls)):
        return _delayed(first, calls)
    departures = sorted(time for time in _turning_points(calls, vehicle) if earliest < time < inf)
    tables = [first, *(leaving_at(time, calls) for time in departures)]
    tables = [table for table in tables if not table.late]
    if priced and (
        within := [t for t in tables if t.minutes <= vehicle.max_hours * 60 + TOLERANCE]
    ):
        costs = [_cost_of_time(table, calls, vehicle) for table in within]
        least = min(costs)
        tables = [
            t for t, cost in zip(within, costs, strict=True) if cost <= least + TOLERANCE / 10
        ]
    least = min(table.minutes for table in tables)
    return next(table for table in tables if table.minutes <= least + TOLERANCE / 10)


def _turning_points(calls: Sequence[Call], vehicle: VehicleType) -> set[float]:
    """The departures at which the day's length or cost changes slope, jumps or meets its limit.

    There a call meets an edge of a window without waiting. Or the day, which ends a fixed time
    after its last wait, is just as long as a limit on its hours.
    """
    gaps = (call.travel + before.service for before, call in pairwise([_START, *calls]))
    offsets, points = list(accumulate(gaps)), set()
    for call, offset in zip(calls, offsets, strict=True):
        points.add(call.on_time - offset)
        for opens, closes in call.windows:
            points |= {opens - offset, closes - offset}
            ends = opens - offset + offsets[-1]
            points |= {ends - vehicle.max_hours * 60, ends - vehicle.overtime_after_hours * 60}
    return points


def minutes_late(call: Call, start: float) -> float:
    """Within what the call allows. To start later still breaks a rule, and has no price."""
    if start <= call.on_time + TOLERANCE:
        return 0.0
    return min(start, call.windows[-1][1]) - call.on_time


def late_cost(table: Timetable, calls: Sequence[Call]) -> float:
    pairs = zip(calls, table.starts, strict=True)
    return fsum(call.late_per_hour * minutes_late(call, start) / 60 for call, start in pairs)


def _cost_of_time(table: Timetable, calls: Sequence[Call], vehicle: VehicleType) -> float:
    hours = vehicle.cost_per_hour * table.minutes / 60 + vehicle.overtime_cost(table.minutes)
    return hours + late_cost(table, calls)


_START = Call(0.0, ())


def _delayed(first: Timetable, calls: Sequence[Call]) -> Timetable:
    """Leaving later trims waiting minute for minute, until some call would miss its window."""
    waited, room = 0.0, inf
    for call, arrival, start in zip(calls, first.arrivals, first.starts, strict=True):
        waited += start - arrival
        closes = next((b for _, b in call.windows if start <= b + TOLERANCE), start)
        room = min(room, waited + max(closes - start, 0.0))
    delay = min(waited, room)
    return leaving_at(first.departure + delay, calls) if delay > 0 else first


def leaving_at(departure: float, calls: Sequence[Call]) -> Timetable:
    """Each call starts as early as it can."""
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
