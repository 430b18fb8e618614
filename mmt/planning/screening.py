"""Finds the orders that no plan can serve, and says what would help."""

from collections.abc import Collection, Hashable, Iterator
from dataclasses import replace
from functools import cache, cached_property
from math import inf

import numpy as np

from mmt.engines.tasks.network import Haul
from mmt.model import rules
from mmt.model.loads import TOLERANCE
from mmt.model.network import Floats
from mmt.model.plan import Assign
from mmt.model.problem import Order, Problem, VehicleType
from mmt.planning.carriers.offers import can_go_alone, why_no_carrier
from mmt.planning.network.connections import Connections
from mmt.planning.network.reasons import what_filters_took, why_unconnected
from mmt.planning.reach import Reach
from mmt.planning.remedies import SPLIT_WOULD_SERVE, Remedies
from mmt.planning.route_reasons import why_no_vehicle, why_out_of_reach

FINEST_SHARES = 1000  # An order of no pallets is split into at most so many.
_TYPES_FORESEEN = 4

HANDLES = (
    rules.CORE
    | rules.WHOLE_DAY
    | rules.WORKING_WEEK
    | rules.LANE_TERMS
    | rules.NETWORK
    | rules.DEPOT_CHOICE
    | {rules.VEHICLE_LISTS, rules.PRIORITIES, rules.BILLING, rules.CARRIERS}
    | {rules.RESTS, rules.RUNS}
)
"""Any other rule might relax a route's times or range, so under it those set no order aside.

An order that no vehicle or shipment takes is still set aside, but is not called impossible.
"""


def least_piece(order: Order) -> Order | None:
    """The smallest piece that `--split` would cut, or None for an order that it leaves whole."""
    if not order.pallets:
        return order.fraction(1 / FINEST_SHARES) if any(order.load) else None
    return order.portion(1) if order.pallets > 1 else None


def _closed_crossdocks(problem: Problem) -> list[str]:
    hubs = (
        d
        for d in problem.depots
        if d.crossdock or (d.crossdock is None and problem.policy.crossdock)
    )
    return [
        f"the cross-dock {d.id} is closed, as its max_pallets is 0" for d in hubs if d.is_closed
    ]


class Screen:
    """Every reason given here is a proof: it holds however the other orders are planned."""

    def __init__(self, problem: Problem, assign: Assign, like: "Screen | None" = None) -> None:
        """`like` screens a problem with the same roads and orders, and shares its findings."""
        self.problem, self.assign = problem, assign
        self.proves = rules.rules_in(problem).keys() <= HANDLES
        self.outsources = rules.CARRIERS in rules.rules_in(problem)
        self.chooses_origins = rules.ORIGINS in rules.rules_in(problem)
        self.connections = Connections(problem)
        self.remedies = Remedies(self)
        self._reach: Reach = Reach(problem, assign, like._reach if like else None)
        self._by_own_fleet = cache(self._first_own_way)
        self._admitted: dict[Hashable, tuple[list[VehicleType], Floats]] = {}
        self._foreseen = False

    def varied(self, problem: Problem, assign: Assign) -> "Screen":
        """The screen for this problem with some rule relaxed."""
        return Screen(problem, assign, like=self)

    def _first_trips(self) -> Iterator[tuple[Order, int, VehicleType]]:
        """Those that screening every order is sure to ask about."""
        problem = self.problem
        for order in problem.orders:
            if problem.stop_of(order) is not None:
                depot = self.depots_for(order)[0]
                # The latest release is that of the best type, and to go at all takes only one.
                awaited = problem.linehaul_is_timed and problem.itinerary(order, depot)
                for vehicle in self._usable(order, depot)[: _TYPES_FORESEEN if awaited else 1]:
                    yield order, depot, vehicle

    @cached_property
    def chooses_itineraries(self) -> bool:
        """Otherwise every order goes direct, and no shipment has a time."""
        problem = self.problem
        may_be_hauled = self.assign == "best" and len(problem.depots) > 1
        return not (rules.NETWORK | {rules.RUNS}).isdisjoint(rules.rules_in(problem)) or (
            may_be_hauled and problem.linehaul_is_timed
        )

    def haul(self, order: Order, depot: int) -> Haul:
        """The line-haul that an order needs with this serving depot, with its widest times."""
        problem = self.problem
        if not (legs := problem.itinerary(order, depot)):
            return Haul(max(depot, 0), max(depot, 0))
        if not problem.linehaul_is_timed:
            return Haul(*legs[0])
        if problem.is_depot(order.destination):
            due = order.due
        elif self.proves:
            latest = self._reach.latest_release(order, depot, self._usable(order, depot))
            due = latest - problem.depots[depot].dock_min
        else:
            due = inf
        day = self._first_day(order, depot) if problem.is_collection(order) else None
        return Haul(*legs[0], problem.available_from(order, legs[0].origin, day or 1), due)

    def depots_for(self, order: Order) -> list[int]:
        """The depots that may serve an order, the usual one first."""
        problem, site = self.problem, self.problem.stop_of(order)
        if site is None:
            return [-1]
        usual = int(problem.serving_depot[site])
        if self.assign == "nearest" or problem.recipient(site).depot is not None:
            return [usual]
        return [usual, *problem.local_depots[problem.local_depots != usual].tolist()]

    def has_fixed_depots(self, orders: Collection[Order]) -> bool:
        """Whether none of the orders has a choice of serving depot."""
        return self.assign == "nearest" or all(len(self.depots_for(order)) == 1 for order in orders)

    def against(self, order: Order) -> str | None:
        """Why the order cannot travel in one piece, if it cannot, and what would serve it."""
        problem = self.problem
        if not self._foreseen:
            self._foreseen = True
            self._reach.foresee(self._first_trips())
        if self._has_depot(order) or self._by_carrier(order):
            return None
        usual, *others = self.depots_for(order)
        reason = self._cause(order, usual)
        notes = self.remedies.options(order, usual, None if order.is_piece else least_piece(order))
        if SPLIT_WOULD_SERVE in notes:
            notes.remove(SPLIT_WOULD_SERVE)
            reason += ", or use --split"
        if others:
            reason += " (no other depot can serve it either)"
        if order.origins:
            reason += " (no other of its origins would do)"
        notes += self.remedies.other_days(order, usual)
        if problem.carriers or (problem.itinerary(order, usual) and self._is_routed(order, usual)):
            notes += what_filters_took(problem)
        if problem.itinerary(order, usual) and self._is_routed(order, usual):
            notes += _closed_crossdocks(problem)
        if idle := [v.type for v in problem.vehicles if v.stage == "carrier" and not v.count]:
            notes.append(f"the carrier {idle[0]} is not used, as its count is 0")
        return "; ".join([reason, *notes]) + why_no_carrier(problem, order)

    def sourced(self, order: Order) -> Order:
        """The order from an origin that works, if it has one: for the own fleet if possible."""
        if not order.origins:
            return order
        return self._by_own_fleet(order) or self._by_carrier(order) or order

    def against_own_fleet(self, order: Order) -> str | None:
        """Why the own fleet cannot take the order in one piece, if it cannot."""
        return None if self._has_depot(order) else self._cause(order, self.depots_for(order)[0])

    def is_own(self, order: Order) -> bool:
        """Whether the own fleet might serve an order that has passed the screen."""
        return not self.outsources or self._has_depot(order)

    def via(self, order: Order, depot: int) -> str | None:
        """Why the order cannot travel with this serving depot, if it cannot."""
        return None if self.serves(order, depot) else self._cause(order, depot)

    def serves(self, order: Order, depot: int) -> bool:
        """Whether nothing is known against the order with this serving depot."""
        if not self._is_routed(order, depot):
            return False
        if not (legs := self.problem.itinerary(order, depot)):
            return True
        if not self.chooses_itineraries:
            return bool(self.connections.carriages(order, *legs[0]))
        return self.connections.any_path(order, self.haul(order, depot)) is not None

    def goes_straight(self, order: Order, depot: int) -> bool:
        """Whether a vehicle could make the order's visits, if it has any, and no others."""
        if self.problem.stop_of(order) is None:
            return True
        return next(self.straight_days(order, depot), None) is not None

    def straight_days(self, order: Order, depot: int) -> Iterator[int]:
        """The days on which a vehicle could make the order's visits, and no others."""
        usable = self._usable(order, depot)
        for day in self._reach.days_for(order, depot):
            if any(self._reach.goes_straight(order, depot, v, day) for v in usable):
                yield day

    def _has_depot(self, order: Order) -> bool:
        return self._by_own_fleet(order) is not None

    def _first_own_way(self, order: Order) -> Order | None:
        """The order from the first origin with which some depot serves it."""
        depots = self.depots_for(order)
        for start in self._from_each_origin(order):
            if any(self.serves(start, depot) for depot in depots):
                return start
        return None

    def _by_carrier(self, order: Order) -> Order | None:
        """The order from the first origin from which a carrier, or its quote, takes it alone."""
        starts = self._from_each_origin(order) if self.outsources else ()
        return next((each for each in starts if can_go_alone(self.problem, each)), None)

    def _from_each_origin(self, order: Order) -> Iterator[Order]:
        """The order as it is, and then from its other origins, the nearest first."""
        yield order
        if others := [origin for origin in order.origins if origin != order.origin]:
            km = self.problem.network.km(others, order.destination)
            yield from (order.starting_at(others[at]) for at in km.argsort(kind="stable"))

    def _is_routed(self, order: Order, depot: int) -> bool:
        return self.problem.stop_of(order) is None or self._first_day(order, depot) is not None

    def _first_day(self, order: Order, depot: int) -> int | None:
        """No route from the depot makes the order's visits on an earlier one."""
        if not (usable := self._usable(order, depot)) or self._overfills(order, depot):
            return None
        return self._reach.first_day(order, depot, usable) if self.proves else 1

    def _overfills(self, order: Order, depot: int) -> bool:
        return order.pallets > self.problem.depots[depot].max_pallets + TOLERANCE

    def _usable(self, order: Order, depot: int) -> list[VehicleType]:
        """The depot's types for routes that the order admits, and that hold it."""
        problem = self.problem
        if (key := (depot, problem.lists_for(order))) not in self._admitted:
            fleet = problem.fleet_at(depot, "local") if depot >= 0 else []
            fleet = [vehicle for vehicle in fleet if problem.admits(order, vehicle, "local")]
            room = np.array([vehicle.capacity for vehicle in fleet], float) + TOLERANCE
            self._admitted[key] = fleet, room.reshape(len(fleet), len(order.load))
        fleet, room = self._admitted[key]
        return [fleet[at] for at in np.flatnonzero((room >= order.load).all(axis=1)).tolist()]

    def _cause(self, order: Order, depot: int) -> str:
        """For a depot that does not serve the order."""
        if self._is_routed(order, depot):
            return why_unconnected(
                self.connections,
                order,
                self.haul(order, depot),
                lambda arrived: self._why_no_route(replace(order, ready=arrived), depot),
            )
        return self._why_no_route(order, depot)

    def _why_no_route(self, order: Order, depot: int) -> str:
        if not (usable := self._usable(order, depot)):
            return why_no_vehicle(self.problem, order, depot)
        if self._overfills(order, depot):
            home = self.problem.depots[depot]
            limit = f"{home.id} handles at most {home.max_pallets:g}"
            return f"it has {order.pallets:g} pallets, but {limit}; raise its max_pallets"
        if self._is_routed(order, depot):  # It misses its release by less than the tolerance.
            return "that is too late for any route"
        return why_out_of_reach(self._reach, order, depot, usable)
