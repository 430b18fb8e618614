"""Follows a stated route through its day: what is on board, and when everything happens."""

from collections.abc import Iterable, Iterator, Mapping
from dataclasses import dataclass, replace
from itertools import groupby
from math import ceil, fsum, inf
from operator import add, sub
from typing import Literal, NamedTuple

from mmt.model.loads import TOLERANCE, Load, total
from mmt.model.plan import Route, Stop
from mmt.model.problem import DAY, Depot, Order, Problem, VehicleType
from mmt.model.schedule import Call, Timetable, timetable

Units = Mapping[str, Order]
"""What a plan has to move, by id: each order, or its parts if it has any."""


class Event(NamedTuple):
    """A trip leaves, serves its stops and returns. A day with no return has an end instead."""

    kind: Literal["leave", "stop", "return", "end"]
    site: int
    stops: tuple[Stop, ...]  # of the trip, or the one stop


@dataclass(frozen=True)
class Drive:
    """The lists have an entry for each event. A leg is the one that ends at its event."""

    events: list[Event]
    km: list[float]
    breaks: list[int]  # on the leg, and on arrival
    calls: list[Call]
    times: Timetable
    driving: list[float]  # minutes
    rests_on_arrival: list[bool]  # whether a break comes between the leg and the event
    until_break: list[float]  # the minutes of driving after which a break is due on the leg

    def first_break(self, at: int) -> float | None:
        """When the first break on the road to an event starts, if there is any."""
        if self.breaks[at] == self.rests_on_arrival[at]:
            return None
        return self.times.arrivals[at] - self.calls[at].travel + self.until_break[at]


class Shift(NamedTuple):
    """A route's depot and vehicle, with their hours read on its day."""

    day: int
    depot: Depot
    vehicle: VehicleType
    next_day: float  # by when it has to end, so that days do not overlap

    @classmethod
    def of(cls, problem: Problem, home: int, vehicle: VehicleType, day: int) -> "Shift":
        depot, later = problem.depots[home], (day - 1) * DAY
        if later:
            depot = replace(depot, open=depot.open + later, close=depot.close + later)
        return cls(day, depot, vehicle.on_day(day), problem.next_day(home, day))


def trips_of(route: Route) -> list[tuple[Stop, ...]]:
    return [tuple(stops) for _, stops in groupby(route.stops, lambda stop: stop.trip)]


def orders_at(stops: Iterable[Stop], units: Units) -> list[Order]:
    return [units[name] for stop in stops for name in stop.orders if name in units]


def leg_loads(problem: Problem, trip: tuple[Stop, ...], units: Units) -> list[Load]:
    """What is on board on leaving the depot, and then each stop."""
    delivered = (order for order in orders_at(trip, units) if problem.is_depot(order.origin))
    loads = [load := total((order.load for order in delivered), len(problem.measures))]
    for stop in trip:
        site = problem.recipient_site.get(stop.recipient)
        for order in orders_at([stop], units):
            picked_up = order.origin == site or problem.is_collection(order)
            load = tuple(map(add if picked_up else sub, load, order.load))
        loads.append(tuple(max(round(amount, 9), 0.0) + 0.0 for amount in load))
    return loads


def drive(
    problem: Problem, route: Route, units: Units, hauled: Mapping[str, float]
) -> Drive | None:
    """None if the route names something unknown, or drives a leg that has no distance.

    `hauled` has the time from which each order that came by a timed shipment can leave.
    """
    vehicle = problem.vehicle_by_type.get(route.vehicle)
    home = problem.depot_site.get(route.depot)
    if (
        vehicle is None
        or home is None
        or any(s.recipient not in problem.recipient_site for s in route.stops)
    ):
        return None
    events = list(_events(problem, route, home, vehicle))
    ends = [event.site for event in events]
    travel = problem.network.travel([home, *ends[:-1]], ends, vehicle.type, vehicle.speed_kmh)
    km, minutes = (values.tolist() for values in travel)
    if fsum(km) == inf:
        return None
    shift = Shift.of(problem, home, vehicle, route.day)
    calls = [_call(problem, event, home, shift, units, hauled) for event in events]
    breaks, rests, until_break = _breaks(vehicle, events, minutes, calls)
    calls = [
        call._replace(travel=driving + count * vehicle.break_min)
        for call, driving, count in zip(calls, minutes, breaks, strict=True)
    ]
    earliest = max(shift.depot.open, shift.vehicle.shift_start, calls[0].windows[0][0])
    times = timetable(earliest, calls, vehicle)
    return Drive(events, km, breaks, calls, times, minutes, rests, until_break)


def _breaks(
    vehicle: VehicleType, events: list[Event], legs: list[float], calls: list[Call]
) -> tuple[list[int], list[bool], list[float]]:
    """By event: the breaks before it, whether the last is taken on arrival, and when one is due.

    A break before a reload is counted towards the trip that follows, since the return is earlier.
    """
    most_driving, most_work = vehicle.spells
    counts, rests, until_break, driven, worked = [], [], [], 0.0, 0.0
    for at, (event, leg) in enumerate(zip(events, legs, strict=True)):
        until_break.append(max(min(most_driving - driven, most_work - worked), 0.0))
        count, beyond = 0, leg - until_break[-1]
        if beyond > TOLERANCE:
            count = ceil((beyond - TOLERANCE) / min(vehicle.spells))
            driven = worked = beyond - (count - 1) * min(vehicle.spells)
        else:
            driven, worked = driven + leg, worked + leg
        work = calls[at].service if event.kind == "stop" else 0.0
        if event.kind == "leave" and at:
            work = vehicle.reload_min
        rests.append(work > 0 and worked + work > most_work + TOLERANCE)
        if rests[-1]:
            driven = worked = 0.0
        worked += work
        counts.append(count + rests[-1])
    return counts, rests, until_break


def _events(problem: Problem, route: Route, home: int, vehicle: VehicleType) -> Iterator[Event]:
    trips = trips_of(route) or [()]
    for number, trip in enumerate(trips, 1):
        yield Event("leave", home, trip)
        site = home
        for stop in trip:
            yield Event("stop", site := problem.recipient_site[stop.recipient], (stop,))
        returns = vehicle.returns or number < len(trips)
        yield Event("return", home, trip) if returns else Event("end", site, trip)


def _call(
    problem: Problem,
    event: Event,
    home: int,
    shift: Shift,
    units: Units,
    hauled: Mapping[str, float],
) -> Call:
    """When an event may start, and how long it takes. The way to it is left out."""
    orders, ends = orders_at(event.stops, units), min(shift.vehicle.shift_end, shift.next_day)
    if event.kind == "stop":
        shop = problem.recipient(event.site)
        windows = shop.intervals(problem.depots[home], shift.day)
        for visit in (v for order in orders for v in problem.visits(order) if v.site == event.site):
            windows = visit.within(windows)
        service = shop.service_min + shop.min_per_pallet * fsum(o.pallets for o in orders)
        if not windows or not shop.grace:
            return Call(0.0, windows, service)
        opens, on_time = windows.pop()
        windows.append((opens, on_time + shop.grace))
        return Call(0.0, windows, service, on_time, shop.late_per_hour)
    if event.kind == "leave":
        there = (hauled.get(o.id, o.ready) for o in orders if problem.is_depot(o.origin))
        return Call(0.0, [(max(there, default=-inf), shift.depot.close)])
    if event.kind == "end":
        return Call(0.0, [(-inf, ends)])
    due = (order.due for order in orders if order.destination == event.site)
    return Call(0.0, [(-inf, min(shift.depot.close, ends, *due))], shift.vehicle.reload_min)
