"""What a route pays for its late stops, and when it should leave to pay least in all.

Once each stop has its window, a route that leaves at `t` starts the stop a fixed time after
`max(t, earliest)`. So lateness grows with `t`, while the paid hours fall, and the sum is convex.
The search compiles these functions, so they keep to the Python that Numba takes.
"""

from collections.abc import Iterable, Sequence
from typing import NamedTuple

from mmt.engines.tasks.day import Progress, to_last_stop
from mmt.engines.tasks.route_cost import RouteTerms
from mmt.engines.tasks.segments import NEVER, DurationSegment, join_durations


class LateStop(NamedTuple):
    """A stop's lateness, by a time of departure. The search passes records with these fields."""

    per_hour: float
    earliest: float  # To leave before this only makes the vehicle wait.
    on_time: float  # To leave after this makes the stop late.


def last_stop(now: Progress, per_hour: float) -> LateStop:
    """The open stop, by the departure of its own trip."""
    reach = to_last_stop(now)
    return LateStop(per_hour, reach.early, now.stop.closes - reach.minutes + reach.warp)


def to_departure(now: Progress) -> DurationSegment:
    """From the first departure to that of the open trip, which must have all its visits."""
    released = DurationSegment(0.0, 0.0, now.trip.release, NEVER)
    return join_durations(now.earlier, now.trip.pause, released)


def by_first_departure(stop: LateStop, departure: DurationSegment) -> LateStop:
    """The same stop, given the way `to_departure` of its trip."""
    before = departure.minutes - departure.warp
    earliest = max(departure.early, stop.earliest - before)
    return LateStop(stop.per_hour, earliest, stop.on_time - before)


def late_cost(stops: Iterable[LateStop], leaves: float) -> float:
    cost = 0.0
    for stop in stops:
        cost += stop.per_hour * max(max(leaves, stop.earliest) - stop.on_time, 0.0) / 60
    return cost


def cheapest_day(
    vehicle: RouteTerms, shortest: DurationSegment, stops: Iterable[LateStop]
) -> tuple[DurationSegment, float]:
    """The day at its cheapest departure, and what its lateness then costs.

    It leaves earlier than the `shortest` day for as long as lateness is dearer than the hours.
    """
    leaves, ends = shortest.early, shortest.early + shortest.minutes
    overtime_before = ends - vehicle.overtime_after
    while leaves > ends - vehicle.max_minutes:
        saved, paid, turn = 0.0, vehicle.per_hour, ends - vehicle.max_minutes
        for stop in stops:
            if max(stop.earliest, stop.on_time) < leaves:
                saved, turn = saved + stop.per_hour, max(turn, stop.earliest, stop.on_time)
        if leaves <= overtime_before:
            paid += vehicle.overtime_per_hour
        else:
            turn = max(turn, overtime_before)
        if saved <= paid:
            break
        leaves = turn
    minutes = shortest.minutes + (shortest.early - leaves)
    return DurationSegment(minutes, shortest.warp, leaves, leaves), late_cost(stops, leaves)


def is_never_dearer(a: Sequence[LateStop], b: Sequence[LateStop]) -> bool:
    """Whether the first stops cost no more than the second, whenever the vehicle leaves."""
    turns = (max(stop.earliest, stop.on_time) for stop in (*a, *b))
    if sum(stop.per_hour for stop in a) > sum(stop.per_hour for stop in b):
        return False
    return all(late_cost(a, time) <= late_cost(b, time) for time in turns)


STEPS = last_stop, to_departure, by_first_departure, late_cost, cheapest_day
"""The functions that the search compiles."""
