"""A plan in the making, in indices."""

from bisect import insort
from collections import defaultdict
from collections.abc import Callable, Iterable, Mapping, Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from itertools import pairwise, repeat
from math import floor, fsum, inf
from typing import NamedTuple, Self

import numpy as np
from numpy.typing import NDArray

from mmt.engines.tasks.day import NEW_STOP, NEW_TRIP
from mmt.engines.tasks.network import ALWAYS, INSTANT
from mmt.engines.tasks.solution import NEGLIGIBLE
from mmt.model.loads import TOLERANCE
from mmt.model.network import Floats, Ints
from mmt.model.plan import Consignment, Plan, Route, Shipment, Stop, VehicleRun
from mmt.model.problem import DAY, Problem, Stage
from mmt.planning.prizes import prizes_of, shortfall

STAGES: tuple[Stage, Stage] = ("linehaul", "local")
STAGE_WORDS = {"linehaul": "line-haul", "local": "local routes"}
_SAME_AMOUNT = 1000  # billionths, which rounding many pieces can add up to

QUOTE = -1
"""In place of a consignment's vehicle: its order goes on its quote."""

Step = tuple[int, int]
"""An order, and the number of one of its legs or of one of its visits."""


class Ride(NamedTuple):
    """A leg of an itinerary. Orders with equal rides may share a shipment.

    With times, each of them is there when it departs, and may arrive as late as this. So however
    they are packed, no order is late. Without, both times are minus infinity.
    """

    origin: int
    destination: int
    departs: float = -inf
    arrives: float = -inf
    service: str = ""  # the id of its timetabled departure, if it has one
    in_run: bool = False  # whether it is made by a type that works in runs, which no task packs

    def waits_for(self, ready: float) -> bool:
        """Exact without a timetable, or rides that take no time could wait in a circle."""
        return ready <= self.departs + (INSTANT if self.service else 0.0) < inf


class PlannedDuty(NamedTuple):
    """A shipment with its legs, a route with its visits in driving order, or a consignment."""

    depot: int  # for a consignment, the site where it starts
    vehicle: int
    steps: tuple[Step, ...]
    cost: float = 0.0
    marks: tuple[int, ...] = ()  # as on a `Duty`
    day: int = 1  # of a route
    locked: bool = False  # It stays as it is: see `locks`.

    def keeping(self, wanted: Callable[[Step], object]) -> "PlannedDuty":
        """With only some of its steps. A trip keeps its start for as long as it has any."""
        steps, marks, reload = [], [], 0
        for step, mark in zip(self.steps, self.marks or repeat(0), strict=False):
            reload |= mark & NEW_TRIP
            if wanted(step):
                steps.append(step)
                marks.append(mark | reload)
                reload = 0
        return self._replace(steps=tuple(steps), marks=tuple(marks) if self.marks else ())

    @property
    def orders(self) -> list[int]:
        return [order for order, _ in self.steps]


class PlannedRun(NamedTuple):
    """The work of one vehicle of a type that works in runs."""

    depot: int
    vehicle: int
    legs: tuple[tuple[Step, ...], ...]  # those of each shipment, in turn
    cost: float = 0.0
    locked: bool = False

    def keeping(self, wanted: Callable[[Step], object]) -> "PlannedRun":
        legs = (tuple(filter(wanted, steps)) for steps in self.legs)
        return self._replace(legs=tuple(filter(None, legs)))


@dataclass(frozen=True, eq=False)
class Draft:
    problem: Problem  # its orders are the units that move, perhaps pieces, from the chosen origins
    serving: Ints  # for each order; -1 for a transfer
    shipments: tuple[PlannedDuty, ...] = ()
    routes: tuple[PlannedDuty, ...] = ()
    paths: tuple[tuple[Ride, ...], ...] | None = None  # None if all go direct, and have no times
    consignments: tuple[PlannedDuty, ...] = ()  # Their orders need neither stage.
    runs: tuple[PlannedRun, ...] = ()  # `shipments` has only those that go one way

    @classmethod
    def empty(cls, problem: Problem) -> Self:
        """Nothing moves yet, and each order has its recipient's pinned or nearest depot."""
        stops = [problem.stop_of(order) or 0 for order in problem.orders]
        return cls(problem, problem.serving_depot[np.array(stops, np.int64)])

    def with_origins(self, origins: Mapping[int, int]) -> "Draft":
        """With these orders starting at these depots. The caller sees to their legs."""
        orders = list(self.problem.orders)
        if all(orders[at].origin == origin for at, origin in origins.items()):
            return self
        for at, origin in origins.items():
            orders[at] = orders[at].starting_at(origin)
        return replace(self, problem=replace(self.problem, orders=tuple(orders)))

    def duties(self, stage: Stage) -> tuple[PlannedDuty, ...]:
        return self.routes if stage == "local" else self.shipments

    def with_duties(self, stage: Stage, duties: Iterable[PlannedDuty]) -> "Draft":
        if stage == "local":
            return replace(self, routes=tuple(duties))
        return replace(self, shipments=tuple(duties))

    @cached_property
    def all_shipments(self) -> tuple[PlannedDuty, ...]:
        """The one-way shipments, and then those of the runs, which have no cost of their own."""
        return self.shipments + tuple(
            PlannedDuty(self.leg(steps[0]).origin, run.vehicle, steps, locked=run.locked)
            for run in self.runs
            for steps in run.legs
        )

    @cached_property
    def on_locks(self) -> NDArray[np.bool_]:
        """By order, whether some part of its journey is locked."""
        return np.array([bool(order.locked_as) for order in self.problem.orders], bool)

    def locked(self, stage: Stage) -> list[PlannedDuty]:
        return [duty for duty in self.duties(stage) if duty.locked]

    @cached_property
    def stays(self) -> frozenset[Step]:
        """The legs after which their orders stay aboard."""
        pairs = (pair for run in self.runs for pair in pairwise(map(set, run.legs)))
        return frozenset(
            (o, at) for steps, later in pairs for o, at in steps if (o, at + 1) in later
        )

    @property
    def changes_vehicle(self) -> NDArray[np.bool_]:
        """By order."""
        stays = np.bincount([order for order, _ in self.stays], minlength=len(self.serving))
        return self.needed("linehaul") - stays > 1

    @cached_property
    def duties_from(self) -> dict[tuple[Stage, int], list[PlannedDuty]]:
        found: dict[tuple[Stage, int], list[PlannedDuty]] = defaultdict(list)
        for stage in STAGES:
            for duty in self.duties(stage):
                found[stage, duty.depot].append(duty)
        return found

    @cached_property
    def itineraries(self) -> Sequence[tuple[Ride, ...]]:
        """The legs that each order rides, given its serving depot."""
        if self.paths is not None:
            return self.paths
        direct = map(self.problem.itinerary, self.problem.orders, self.serving.tolist())
        return [(Ride(*legs[0]),) if legs else () for legs in direct]

    @cached_property
    def releases(self) -> Floats:
        """When each delivery can leave its serving depot."""
        problem = self.problem
        times = np.array([o.ready if problem.is_depot(o.origin) else -inf for o in problem.orders])
        for at, path in enumerate(self.paths or ()):
            if path and not problem.is_depot(problem.orders[at].destination):
                times[at] = path[-1].arrives + problem.depots[path[-1].destination].dock_min
        return times

    @cached_property
    def last_days(self) -> Ints:
        """The last day on which each order can be on a route. A collection's ride may set it."""
        problem, days = self.problem, np.full(len(self.serving), self.problem.policy.days)
        for at, path in enumerate(self.paths or ()):
            if path and problem.linehaul_is_timed and problem.is_collection(problem.orders[at]):
                spare = path[0].departs - problem.available_from(problem.orders[at], path[0].origin)
                days[at] = min(max((spare + TOLERANCE) // DAY + 1, 1), days[at])
        return days

    @cached_property
    def route_days(self) -> Ints:
        """The day of each order's route, or 1 if it has none."""
        days = np.ones(len(self.serving), np.int64)
        for route in self.routes:
            days[route.orders] = route.day
        return days

    def without(self, orders: NDArray[np.bool_]) -> "Draft":
        """With these orders on no shipment, run or route. The duties keep their old costs."""

        def stays_on(step: Step) -> bool:
            return not orders[step[0]]

        shipments, routes = ([d.keeping(stays_on) for d in self.duties(s)] for s in STAGES)
        runs = (run.keeping(stays_on) for run in self.runs)
        return replace(
            self,
            shipments=tuple(each for each in shipments if each.steps),
            routes=tuple(each for each in routes if each.steps),
            runs=tuple(run for run in runs if run.legs),
        )

    @property
    def has_usual_depots(self) -> bool:
        return bool((self.serving == Draft.empty(self.problem).serving).all())

    def leg(self, step: Step) -> Ride:
        return self.itineraries[step[0]][step[1]]

    def site(self, step: Step) -> int:
        return self.problem.order_visits[step[0]][step[1]].site

    @cached_property
    def consigned(self) -> NDArray[np.bool_]:
        mask = np.zeros(len(self.serving), bool)
        mask[[order for duty in self.consignments for order in duty.orders]] = True
        return mask

    def needed(self, stage: Stage) -> Ints:
        """How many legs, or how many visits, each order has."""
        each = self.problem.order_visits if stage == "local" else self.itineraries
        return np.where(self.consigned, 0, np.fromiter(map(len, each), np.int64, len(each)))

    def steps(self, stage: Stage, orders: Iterable[int]) -> list[Step]:
        each = self.problem.order_visits if stage == "local" else self.itineraries
        return [(order, number) for order in orders for number in range(len(each[order]))]

    def made(self, stage: Stage) -> Ints:
        """How many of each order's legs, or of its visits, are on a vehicle."""
        duties = self.routes if stage == "local" else self.all_shipments
        orders = [order for duty in duties for order, _ in duty.steps]
        return np.bincount(np.array(orders, np.int64), minlength=len(self.serving))

    @cached_property
    def unserved(self) -> NDArray[np.bool_]:
        """The orders that lack any part of their journey."""
        lacking = [self.made(stage) < self.needed(stage) for stage in STAGES]
        return lacking[0] | lacking[1]

    @cached_property
    def prizes(self) -> Floats:
        return prizes_of(self.problem.orders)

    @cached_property
    def unserved_demand(self) -> float:
        return float(self.prizes[self.unserved].sum())

    @cached_property
    def handling(self) -> float:
        depots, orders = self.problem.depots, self.problem.orders
        return fsum(
            depots[ride.destination].handling_per_pallet * orders[order].pallets
            for order in np.flatnonzero(~(self.unserved | self.consigned)).tolist()
            for leg, ride in enumerate(self.itineraries[order])
            if (order, leg) not in self.stays
        )

    def handlers(self, order: int) -> list[int]:
        """The depots that handle an order if it is served: where it changes, and its own."""
        if self.consigned[order]:
            return []
        changes = enumerate(self.itineraries[order][:-1])
        depots = [ride.destination for leg, ride in changes if (order, leg) not in self.stays]
        if self.serving[order] >= 0:
            depots.append(int(self.serving[order]))
        return depots

    @cached_property
    def depot_costs(self) -> float:
        fixed = [depot.fixed_cost for depot in self.problem.depots]
        served = np.flatnonzero(~self.unserved).tolist() if any(fixed) else []
        used = {depot for order in served for depot in self.handlers(order)}
        return fsum(fixed[depot] for depot in used)

    @property
    def cost(self) -> float:
        return fsum(duty.cost for duty in self.shipments + self.routes) + self.other_costs

    @property
    def other_costs(self) -> float:
        """Those beside the one-way shipments and the routes."""
        duties = self.consignments + self.runs
        return self.handling + self.depot_costs + fsum(duty.cost for duty in duties)

    def beats(self, other: "Draft") -> bool:
        """The two may have their orders in different pieces."""
        if self.unserved_demand or other.unserved_demand:
            own, its = (
                shortfall(each.problem.orders, np.flatnonzero(each.unserved).tolist())
                for each in (self, other)
            )
            for rank in sorted(own | its, reverse=True):
                if abs(own[rank] - its[rank]) > _SAME_AMOUNT:
                    return own[rank] < its[rank]
        return self.cost < other.cost - NEGLIGIBLE

    def as_plan(self, names: Sequence[str]) -> Plan:
        """The unpriced plan, in which each order goes by its entry in `names`."""
        problem = self.problem

        def named(orders: Sequence[int]) -> tuple[str, ...]:
            return tuple(dict.fromkeys(names[order] for order in orders))

        def shipment(duty: PlannedDuty) -> Shipment:
            ride, vehicle = self.leg(duty.steps[0]), problem.vehicles[duty.vehicle].type
            lane = problem.depots[ride.origin].id, problem.depots[ride.destination].id
            return Shipment(
                *lane,
                vehicle,
                named(sorted(duty.orders)),
                service=ride.service or None,
                locked=duty.locked,
            )

        def route(duty: PlannedDuty) -> Route:
            stops = tuple(
                Stop(problem.sites[s].id, named(held), trip=trip)
                for s, held, trip in self.stops(duty)
            )
            names = problem.depots[duty.depot].id, problem.vehicles[duty.vehicle].type
            return Route(*names, stops, day=duty.day, locked=duty.locked)

        def consignment(duty: PlannedDuty) -> Consignment:
            first = problem.orders[duty.orders[0]]
            ends = problem.sites[first.origin].id, problem.sites[first.destination].id
            vehicle = None if duty.vehicle == QUOTE else problem.vehicles[duty.vehicle].type
            return Consignment(*ends, vehicle, named(sorted(duty.orders)), locked=duty.locked)

        by_lane = sorted(self.shipments, key=lambda duty: (self.leg(duty.steps[0]), duty))
        in_runs, runs = self.all_shipments[len(by_lane) :], list[VehicleRun]()
        for run in self.runs:
            first = runs[-1].shipments[-1] + 1 if runs else len(by_lane)
            depot, vehicle = problem.depots[run.depot].id, problem.vehicles[run.vehicle].type
            departs, places = self.leg(run.legs[0][0]).departs, range(first, first + len(run.legs))
            leaves = floor(departs * 60 + TOLERANCE) / 60 if departs > ALWAYS / 2 else None
            runs.append(VehicleRun(depot, vehicle, tuple(places), leaves, locked=run.locked))
        return Plan(
            tuple(map(shipment, (*by_lane, *in_runs))),
            tuple(map(route, sorted(self.routes, key=lambda duty: (duty.day, duty)))),
            consignments=tuple(map(consignment, sorted(self.consignments))),
            runs=tuple(runs),
        )

    def stops(self, route: PlannedDuty) -> list[tuple[int, list[int], int]]:
        """The site, the orders and the trip of each stop."""
        stops: list[tuple[int, list[int], int]] = []
        for step, mark in zip(route.steps, route.marks or repeat(0), strict=False):
            if not stops or stops[-1][0] != self.site(step) or mark & (NEW_TRIP | NEW_STOP):
                stops.append(
                    (self.site(step), [], stops[-1][2] + (mark & NEW_TRIP) if stops else 1)
                )
            insort(stops[-1][1], step[0])
        return stops
