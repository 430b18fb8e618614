"""Proves that no route can make an order's visits within a vehicle's times and range."""

from collections.abc import Iterable, Iterator, Sequence
from dataclasses import replace
from functools import cache
from itertools import islice
from math import inf

import numpy as np

from mmt.engines.tasks.matrices import shortest_paths
from mmt.model.loads import TOLERANCE
from mmt.model.network import Floats
from mmt.model.plan import Assign
from mmt.model.problem import DAY, Order, Problem, VehicleType, Visit
from mmt.model.rules import DAYS, NEED_THE_DAY, rules_in
from mmt.planning.fleet_tree import FleetTree, fleet_trees
from mmt.planning.trip import Trip, TripStop, TripTimes, drive, drive_all

_MOST_SITES = 2500  # among which short cuts are sought


class Reach:
    """Other visits can only delay a route, so a trip for the order alone is the best case.

    There are three exceptions: a table of distances in which a way past other stops is shorter, a
    break that other work brings forward, to where the vehicle would wait anyway, and a stop that
    may be late for an earlier interval, because another of its orders has no later one.
    """

    def __init__(self, problem: Problem, assign: Assign, like: "Reach | None" = None) -> None:
        """`like` is for a problem with the same roads and orders, whose findings are shared."""
        self.problem, self.assign = problem, assign
        self._plain = NEED_THE_DAY.isdisjoint(rules_in(problem)) and problem.network.is_complete
        self._has_days = DAYS in rules_in(problem)
        self._trees = cache(self._fleet_trees)
        self._original: Reach = like._original if like else self
        self._driven: dict[Trip, TripTimes | None] = like._driven if like else {}
        self._legs = cache(self._straight_legs)
        self._short_cuts = cache(self._least_legs)

    def foresee(self, trips: Iterable[tuple[Order, int, VehicleType]]) -> None:
        """Drives these straight trips together, which is quicker than as each is asked about."""
        self._driven |= drive_all(
            self._straight(order, depot, vehicle, day)
            for order, depot, vehicle in trips
            if not self._is_unlimited(order, depot, vehicle)
            for day in islice(self.days_for(order, depot), 1)
        )

    def days_for(self, order: Order, depot: int) -> Iterator[int]:
        """The days of the plan, without those that the order's sites and times plainly rule out."""
        problem, home = self.problem, self.problem.depots[depot]

        def suits(visit: Visit, day: int) -> bool:
            shop = problem.recipient(visit.site)
            windows = visit.within(shop.intervals(home, day)) if shop.is_served_on(day) else []
            return bool(windows) and self._is_ready(order, windows[-1][1] + shop.grace)

        for day in problem.days:
            if not self._has_days or all(suits(visit, day) for visit in problem.visits(order)):
                yield day

    def first_day(self, order: Order, depot: int, vehicles: Sequence[VehicleType]) -> int | None:
        """On which nothing is known against one of these types, which the depot has for routes."""
        types = {vehicle.type for vehicle in vehicles}

        def reaches(tree: FleetTree, day: int) -> bool:
            if tree.types.isdisjoint(types):
                return False
            possible = self.goes_straight(order, depot, tree.best_case, day) or self._is_ready(
                order, self._latest(order, depot, tree.best_case, day)
            )
            return possible and (not tree.branches or any(reaches(b, day) for b in tree.branches))

        for day in self.days_for(order, depot):
            if self.goes_straight(order, depot, vehicles[0], day):
                return day
            if any(reaches(tree, day) for tree in self._trees(depot)):
                return day
        return None

    def goes_straight(self, order: Order, depot: int, vehicle: VehicleType, day: int) -> bool:
        """Whether the type can drive there and back for this order alone, on one of its days."""
        return self._is_unlimited(order, depot, vehicle) or self._is_ready(
            order, self._latest_departure(self._straight(order, depot, vehicle, day))
        )

    def latest_release(self, order: Order, depot: int, vehicles: Sequence[VehicleType]) -> float:
        """No trip by one of these types that leaves any later can deliver the order."""
        types = {vehicle.type for vehicle in vehicles}

        def latest(trees: list[FleetTree], day: int, found: float) -> float:
            own = (tree for tree in trees if not tree.types.isdisjoint(types))
            hopes = [(self._latest(order, depot, tree.best_case, day), tree) for tree in own]
            for hope, tree in sorted(hopes, key=lambda each: -each[0]):
                if hope > found:
                    found = latest(tree.branches, day, found) if tree.branches else hope
            return found

        days = reversed(list(self.days_for(order, depot)))
        times = (latest(self._trees(depot), day, -inf) for day in days)
        return next((time for time in times if time > -inf), -inf)

    def shortest(self, order: Order, depot: int, vehicle: VehicleType, day: int) -> Trip:
        """The order's trip, with each leg as short as other stops could make it."""
        trip = self._straight(order, depot, vehicle, day)
        if not self.problem.network.roads:
            return trip
        least = self._original._short_cuts(self.assign, depot, *self._motion(vehicle))
        first, last = trip.stops[0].visit.site, trip.stops[-1].visit.site
        between = [0.0] * (len(trip.stops) - 1)
        km, minutes = ((out.item(first), *between, back.item(last)) for out, back in least)
        return trip._replace(km=km, minutes=minutes)

    def _is_unlimited(self, order: Order, depot: int, vehicle: VehicleType) -> bool:
        sites, ends = self.problem.sites, (order.origin, order.destination, depot)
        limits = *(sites[site].close for site in ends), vehicle.max_hours, vehicle.max_km
        return self._plain and min(limits) == inf

    def release(self, order: Order) -> float:
        """When the order's trip can leave."""
        return order.ready if self.problem.is_depot(order.origin) else -inf

    def _is_ready(self, order: Order, departure: float) -> bool:
        return departure > -inf and self.release(order) <= departure + TOLERANCE

    def _latest_departure(self, trip: Trip) -> float:
        """Minus infinity if the trip breaks a rule whenever it leaves."""
        if trip not in self._driven:
            self._driven[trip] = drive(trip)
        times = self._driven[trip]
        return times.latest_departure if times else -inf

    def _latest(self, order: Order, depot: int, vehicle: VehicleType, day: int) -> float:
        """No route by the type that has the order leaves later. Minus infinity if there is none."""
        trip = self.shortest(order, depot, vehicle, day)
        trip = trip._replace(stops=tuple(map(_late_for_any_interval, trip.stops)))
        if vehicle.break_min:
            # The day's length counts all the breaks, but the clock only those within each leg.
            always = (
                stop._replace(visit=Visit(*stop.visit[:2]), hours=((-inf, inf),))
                for stop in trip.stops
            )
            at_any_time = Trip(trip.vehicle, tuple(always), trip.km, trip.minutes)
            if self._latest_departure(at_any_time.by(shift_end=inf)) == -inf:
                return -inf
            minutes = (leg + vehicle.breaks(leg) * vehicle.break_min for leg in trip.minutes)
            trip = trip._replace(minutes=tuple(minutes)).by(break_min=0.0, max_driving_hours=inf)
        return self._latest_departure(trip)

    def _straight(self, order: Order, depot: int, vehicle: VehicleType, day: int) -> Trip:
        """It has no release, so that orders that differ only in that share their answer."""
        problem, home, stops = self.problem, self.problem.depots[depot], []
        for visit in problem.visits(order):
            shop = problem.recipient(visit.site)
            hours, unloading = tuple(shop.intervals(home, day)), shop.min_per_pallet * order.pallets
            stops.append(TripStop(visit, hours, shop.service_min, unloading, shop.grace))
        if not vehicle.returns and vehicle.max_trips > 1 and problem.is_collection(order):
            vehicle = replace(vehicle, returns=True)  # as it does from every trip but its last
        sites = depot, *(stop.visit.site for stop in stops), depot
        km, minutes = self._original._legs(sites, *self._motion(vehicle))
        deadline = order.due if order.destination == depot else inf
        opens, closes = (time + (day - 1) * DAY for time in (home.open, home.close))
        limits = {"deadline": deadline, "next_day": problem.next_day(depot, day)}
        return Trip(vehicle.on_day(day), tuple(stops), km, minutes, opens, closes, **limits)

    def _fleet_trees(self, depot: int) -> list[FleetTree]:
        return fleet_trees(self.problem.fleet_at(depot, "local"), self.problem.network.roads)

    def _motion(self, vehicle: VehicleType) -> tuple[str, float]:
        """Its type if that has roads of its own, and its speed."""
        return vehicle.type if vehicle.type in self.problem.network.roads else "", vehicle.speed_kmh

    def _straight_legs(
        self, sites: tuple[int, ...], roads: str, speed_kmh: float
    ) -> list[tuple[float, ...]]:
        legs = self.problem.network.travel(sites[:-1], sites[1:], roads, speed_kmh)
        return [tuple(each.tolist()) for each in legs]

    def _least_legs(self, assign: Assign, depot: int, roads: str, speed_kmh: float) -> Floats:
        """The least km, then minutes, out to each site and back. Zeros if there are too many.

        A route may call only at recipients for which its depot has an order, even to pass through.
        """
        problem, serving = self.problem, self.problem.serving_depot
        own = (
            v
            for v in problem.order_visits
            if v and (assign == "best" or serving[v[0].site] == depot)
        )
        sites = np.array([depot, *{visit.site for visits in own for visit in visits}])
        least = np.zeros((2, 2, len(serving)))
        if len(sites) <= _MOST_SITES:
            tables = problem.network.travel(sites[:, None], sites, roads, speed_kmh)
            least[..., sites] = [[shortest_paths(m, 0), shortest_paths(m.T, 0)] for m in tables]
        return least


def _late_for_any_interval(stop: TripStop) -> TripStop:
    """The last that the visit may be on time for keeps its end, from which the grace counts."""
    if not stop.grace or len(stop.hours) < 2 or not (windows := stop.visit.within(stop.hours)):
        return stop
    *earlier, last = windows
    hours = *((opens, min(closes + stop.grace, last[0])) for opens, closes in earlier), last
    return stop._replace(hours=hours)
