"""Asks the route evaluator about a trip for one order alone."""

from collections import defaultdict
from collections.abc import Iterable
from dataclasses import replace
from itertools import count, islice
from math import inf
from typing import Any, NamedTuple

import numpy as np

from mmt.engines.tasks.route_evaluator import RouteEvaluator
from mmt.engines.tasks.routing import DayRules, DepotVehicleType, RoutingTask, window_tables
from mmt.engines.tasks.segments import NEVER
from mmt.model.network import Network, Roads
from mmt.model.problem import Interval, VehicleType, Visit
from mmt.model.rules import NEED_THE_DAY

_TRIPS_IN_A_TASK = 40  # Its matrices grow with the square.


class TripStop(NamedTuple):
    visit: Visit
    hours: tuple[Interval, ...]  # of the site
    service_min: float
    unloading_min: float
    grace: float = 0.0  # the minutes by which it may be late


class TripTimes(NamedTuple):
    minutes: float  # the fewest that it can take
    starts: list[float]  # the earliest start of service at each stop
    ends: float  # at the earliest
    latest_departure: float


class Trip(NamedTuple):
    """All that decides whether a vehicle can make an order's visits, apart from its load."""

    vehicle: VehicleType
    stops: tuple[TripStop, ...]
    km: tuple[float, ...]  # of each leg, with the way back
    minutes: tuple[float, ...]
    opens: float = 0.0  # the depot
    closes: float = inf
    release: float = -inf  # when the goods can leave
    deadline: float = inf  # for bringing them to the depot
    next_day: float = inf  # when the depot opens for that, in a plan of several days

    def by(self, **changes: Any) -> "Trip":
        """The trip by a vehicle that differs in these fields."""
        return self._replace(vehicle=replace(self.vehicle, **changes))


def drive(trip: Trip) -> TripTimes | None:
    """None if the trip breaks a rule."""
    return drive_all([trip])[trip]


def drive_all(trips: Iterable[Trip]) -> dict[Trip, TripTimes | None]:
    """Trips share a task where they can, since making one takes longer than asking it."""
    alike, found = defaultdict(list), {}
    for trip in dict.fromkeys(trips):
        alike[trip.vehicle, trip.opens, trip.closes, trip.next_day].append(trip)
    for group in alike.values():
        for first in range(0, len(group), _TRIPS_IN_A_TASK):
            some = group[first : first + _TRIPS_IN_A_TASK]
            evaluator, items = _task(some).evaluator(), count()
            for trip in some:
                found[trip] = _times(evaluator, tuple(islice(items, len(trip.stops))))
    return found


def _times(evaluator: RouteEvaluator, visits: tuple[int, ...]) -> TripTimes | None:
    ways = [way for way in evaluator.labels(0, visits) if evaluator.finish(0, way, visits)]
    if not ways:
        return None
    returns = evaluator.task.kinds[0].vehicle.returns
    days = [evaluator.ended(0, way, returns).earlier for way in ways]
    to_each_stop = [*(evaluator.labels(0, visits[:at]) for at in range(1, len(visits))), ways]
    latest = max(day.late for day in days)
    return TripTimes(
        min(day.minutes for day in days),
        [min(way.duration.early + way.duration.minutes for way in each) for each in to_each_stop],
        min(day.early + day.minutes for day in days),
        latest if latest < NEVER / 2 else inf,
    )


def _task(trips: list[Trip]) -> RoutingTask:
    """The depot is site 0, and each stop is a site and an item. The roads are the trips' legs."""
    stops: list[TripStop] = []
    legs, partner = list[tuple[int, int, float, float]](), []
    for trip in trips:
        items = range(len(stops), len(stops) + len(trip.stops))
        sites = [item + 1 for item in items]
        legs += zip([0, *sites], [*sites, 0], trip.km, trip.minutes, strict=True)
        partner += [*reversed(items)] if len(items) == 2 else [-1]
        stops += trip.stops
    size, vehicle, owners = len(stops), trips[0].vehicle, [t for t in trips for _ in t.stops]
    vehicle = replace(vehicle, shift_end=min(vehicle.shift_end, trips[0].next_day))
    windows = [stop.visit.within(stop.hours) for stop in stops]
    roads = Roads.from_rows(*zip(*legs, strict=True))
    return RoutingTask(
        network=Network(np.zeros((size + 1, 2)), roads={None: roads}),
        open=np.full(size + 1, trips[0].opens),
        close=np.full(size + 1, trips[0].closes),
        service=np.array([0.0, *(stop.service_min for stop in stops)]),
        site=np.arange(1, size + 1),
        loads=np.zeros((size, len(vehicle.capacity))),
        collected=np.array([stop.visit.loads for stop in stops]),
        allowed=np.ones((size, 1), bool),
        prize=np.ones(size),
        kinds=(DepotVehicleType(0, vehicle, 1),),
        rules=NEED_THE_DAY,
        day=DayRules(
            *window_tables([windows], [stop.grace for stop in stops]),
            release=np.array([[max(trip.release, -NEVER) for trip in owners]]),
            deadline=np.array([[min(trip.deadline, NEVER) for trip in owners]]),
            unloading=np.array([stop.unloading_min for stop in stops]),
            partner=np.array(partner),
            late_per_hour=np.zeros(size),
        ),
    )
