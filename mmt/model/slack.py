"""How much delay a route can take, by the clock that the checker follows.

A delay holds the vehicle up once, after it has left as planned. It is neither work nor a break, so
the breaks stay as they are. A call is late after its last moment on time, even where it may be late
at a price. One that the plan already has late is made late by any delay that reaches it.
"""

from math import inf
from typing import NamedTuple

from mmt.model.driving import Drive
from mmt.model.loads import TOLERANCE
from mmt.model.plan import Plan
from mmt.model.pricing import as_planned, pricing_of, units_of
from mmt.model.problem import Problem
from mmt.model.schedule import Call, latest_starts, leaving_at


class Slack(NamedTuple):
    """Of one route. Its stops go by their places in it."""

    # For each stop, the longest delay on the way to it that makes nothing late, there or after it.
    minutes: list[float]
    late_stops: list[int]  # those that the given delay would make late, on some leg or other
    late_back: bool  # whether it would break a limit at the depot, or that of the route's hours


def slack_of(problem: Problem, plan: Plan, delay: float) -> list[Slack | None]:
    """For each route. None for one that cannot be driven."""
    problem = as_planned(problem, plan)
    drives = pricing_of(problem, plan, units_of(problem, plan)).drives
    return [
        _route_slack(day, problem.vehicle_by_type[route.vehicle].max_hours, delay) if day else None
        for route, day in zip(plan.routes, drives, strict=True)
    ]


def _route_slack(day: Drive, max_hours: float, delay: float) -> Slack:
    times = day.times
    deadlines = [call.on_time for call in day.calls]
    deadlines[-1] = times.departure + max_hours * 60
    calls = list(map(_punctual, day.calls, deadlines, times.starts))
    latest = latest_starts(calls, inf)
    room = [max(last - arrival, 0.0) for last, arrival in zip(latest, times.arrivals, strict=True)]
    late: set[int] = set()
    for at in range(1, len(calls)):
        if room[at] < delay - TOLERANCE:
            held_up = calls[at]._replace(travel=calls[at].travel + delay)
            late.update(leaving_at(times.departure, [*calls[:at], held_up, *calls[at + 1 :]]).late)
    stops = [at for at, event in enumerate(day.events) if event.kind == "stop"]
    return Slack(
        minutes=[room[at] for at in stops],
        late_stops=[place for place, at in enumerate(stops) if at in late],
        late_back=not late.issubset(stops),
    )


def _punctual(call: Call, deadline: float, start: float) -> Call:
    """With its last window closing at the deadline, or at its planned start if that is later."""
    *earlier, (opens, closes) = call.windows or [(-inf, start)]
    return call._replace(windows=[*earlier, (opens, max(min(closes, deadline), start))])
