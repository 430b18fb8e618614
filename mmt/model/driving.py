"""Follows a stated route through its day: what is on board, and when everything happens."""

from collections.abc import Iterable, Iterator, Mapping
from dataclasses import dataclass
from itertools import accumulate, groupby, pairwise
from math import fsum, inf
from operator import add, sub
from typing import Literal, NamedTuple

from mmt.model.loads import Load, total
from mmt.model.plan import Route, Stop
from mmt.model.problem import Depot, Interval, Order, Problem, VehicleType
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
    breaks: list[int]
    calls: list[Call]
    times: Timetable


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
    taken = [0, *map(vehicle.breaks, accumulate(minutes))]
    breaks = [after - before for before, after in pairwise(taken)]
    depot = problem.depots[home]
    calls = [
        Call(
            driving + rests * vehicle.break_min,
            *_terms(problem, event, depot, vehicle, units, hauled),
        )
        for event, driving, rests in zip(events, minutes, breaks, strict=True)
    ]
    earliest = max(depot.open, vehicle.shift_start, calls[0].windows[0][0])
    return Drive(events, km, breaks, calls, timetable(earliest, calls))


def _events(problem: Problem, route: Route, home: int, vehicle: VehicleType) -> Iterator[Event]:
    trips = trips_of(route) or [()]
    for number, trip in enumerate(trips, 1):
        yield Event("leave", home, trip)
        site = home
        for stop in trip:
            yield Event("stop", site := problem.recipient_site[stop.recipient], (stop,))
        returns = vehicle.returns or number < len(trips)
        yield Event("return", home, trip) if returns else Event("end", site, trip)


def _terms(
    problem: Problem,
    event: Event,
    depot: Depot,
    vehicle: VehicleType,
    units: Units,
    hauled: Mapping[str, float],
) -> tuple[list[Interval], float]:
    """When an event may start, and how long it takes."""
    orders = orders_at(event.stops, units)
    if event.kind == "stop":
        shop = problem.recipient(event.site)
        windows = shop.intervals(depot)
        for visit in (v for order in orders for v in problem.visits(order) if v.site == event.site):
            windows = visit.within(windows)
        return windows, shop.service_min + shop.min_per_pallet * fsum(o.pallets for o in orders)
    if event.kind == "leave":
        there = (hauled.get(o.id, o.ready) for o in orders if problem.is_depot(o.origin))
        return [(max(there, default=-inf), depot.close)], 0.0
    if event.kind == "end":
        return [(-inf, vehicle.shift_end)], 0.0
    due = (order.due for order in orders if order.destination == event.site)
    return [(-inf, min(depot.close, vehicle.shift_end, *due))], vehicle.reload_min
