"""Finds the orders that no plan can serve, and says what would help."""

from collections.abc import Collection, Hashable
from dataclasses import replace
from functools import cache, cached_property
from math import inf

import numpy as np

from mmt.engines.tasks.network import Haul
from mmt.model import rules
from mmt.model.loads import TOLERANCE, Load, fits
from mmt.model.network import Floats
from mmt.model.plan import Assign
from mmt.model.prices import LaneTerms, listed_terms
from mmt.model.problem import Leg, Order, Problem, VehicleType
from mmt.planning.carriers.offers import can_go_alone, why_no_carrier
from mmt.planning.network.connections import Connections
from mmt.planning.network.reasons import why_unconnected
from mmt.planning.reach import Reach

_TYPES_NAMED = 5
_DEPOTS_OFFERED = 20  # the nearest, of which a reason may name one

FINEST_SHARES = 1000  # An order of no pallets is split into at most so many.

HANDLES = (
    rules.CORE
    | rules.WHOLE_DAY
    | rules.LANE_TERMS
    | rules.NETWORK
    | {rules.VEHICLE_LISTS, rules.PRIORITIES, rules.BILLING, rules.CARRIERS}
)
"""Under any other rule, an order that is set aside here is not called impossible."""


def least_piece(order: Order) -> Order | None:
    """The smallest piece that `--split` would cut, or None for an order that it leaves whole."""
    if not order.pallets:
        return order.fraction(1 / FINEST_SHARES) if any(order.load) else None
    return order.portion(1) if order.pallets > 1 else None


class Screen:
    """Every reason given here is a proof: it holds however the other orders are planned."""

    def __init__(self, problem: Problem, assign: Assign) -> None:
        self.problem, self.assign = problem, assign
        self.proves = rules.rules_in(problem).keys() <= HANDLES
        self.outsources = rules.CARRIERS in rules.rules_in(problem)
        self.against_own_fleet = cache(self._against_own_fleet)
        self._reach = Reach(problem, assign)
        self.connections = Connections(problem)
        self._fleet = cache(problem.fleet_at)
        self._admitted: dict[Hashable, tuple[list[VehicleType], Floats]] = {}

    @cached_property
    def chooses_itineraries(self) -> bool:
        """Otherwise every order goes direct, and no shipment has a time."""
        problem = self.problem
        may_be_hauled = self.assign == "best" and len(problem.depots) > 1
        return not rules.NETWORK.isdisjoint(rules.rules_in(problem)) or (
            may_be_hauled and problem.linehaul_is_timed
        )

    def haul(self, order: Order, depot: int) -> Haul:
        """The line-haul that an order needs with this serving depot, with its widest times."""
        problem = self.problem
        if not (legs := problem.itinerary(order, depot)):
            return Haul(max(depot, 0), max(depot, 0))
        if not problem.linehaul_is_timed:
            return Haul(*legs[0])
        due = order.due
        if not problem.is_depot(order.destination):
            latest = self._reach.latest_release(order, depot, self._usable(order, depot))
            due = latest - problem.depots[depot].dock_min
        return Haul(*legs[0], problem.available_from(order, legs[0].origin), due)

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
        """Why the order cannot travel in one piece, if it cannot."""
        if not self.outsources:
            return self._against_own_fleet(order)
        if (reason := self.against_own_fleet(order)) is None or can_go_alone(self.problem, order):
            return None
        return reason + why_no_carrier(self.problem, order)

    def is_own(self, order: Order) -> bool:
        """Whether the own fleet might serve an order that has passed the screen."""
        return not self.outsources or self.against_own_fleet(order) is None

    def _against_own_fleet(self, order: Order) -> str | None:
        usual, *others = self.depots_for(order)
        reason = self.via(order, usual)
        if reason is None or any(self.via(order, depot) is None for depot in others):
            return None
        if others:
            return f"{reason} (no other depot can serve it either)"
        return reason + self._other_depot(order, usual)

    def _other_depot(self, order: Order, usual: int) -> str:
        """Names the nearest other depot against which nothing is known, if there is one."""
        problem, site = self.problem, self.problem.stop_of(order)
        if site is None or problem.recipient(site).depot is not None:
            return ""
        others = problem.local_depots[problem.local_depots != usual]
        others = others[np.argsort(problem.network.km(others, site), kind="stable")]
        tries = {"--assign best": order}
        if (least := least_piece(order)) and self._obstacle(least, usual):
            tries["--assign best with --split"] = least
        for options, unit in tries.items():
            for depot in others[:_DEPOTS_OFFERED].tolist():
                if self._with_any_depot._obstacle(unit, depot) is None:
                    sure = unit is order and self._is_direct(order, site, depot)
                    home = problem.depots[depot].id
                    return f"; {options} {'would' if sure else 'may'} serve it from {home}"
        return ""

    @cached_property
    def _with_any_depot(self) -> "Screen":
        return Screen(self.problem, "best")

    def _is_direct(self, order: Order, site: int, depot: int) -> bool:
        """Whether a vehicle could take the order there and back on its own."""
        return any(
            self._reach.against_direct(order, depot, vehicle) is None
            for vehicle in self._usable(order, depot)
        )

    def _usable(self, order: Order, depot: int) -> list[VehicleType]:
        """The depot's types for routes that the order admits, and that hold it."""
        problem = self.problem
        if (key := (depot, problem.lists_for(order))) not in self._admitted:
            fleet = [v for v in self._fleet(depot, "local") if problem.admits(order, v, "local")]
            room = np.array([vehicle.capacity for vehicle in fleet], float) + TOLERANCE
            self._admitted[key] = fleet, room.reshape(len(fleet), len(order.load))
        fleet, room = self._admitted[key]
        return [fleet[at] for at in np.flatnonzero((room >= order.load).all(axis=1)).tolist()]

    def via(self, order: Order, depot: int) -> str | None:
        """Why the order cannot travel with this serving depot, if it cannot."""
        found = self._obstacle(order, depot)
        if found is None:
            return None
        splits = (least := least_piece(order)) and self._obstacle(least, depot) is None
        return f"{found}, or use --split" if splits else found

    def _obstacle(self, order: Order, depot: int) -> str | None:
        site = self.problem.stop_of(order)
        local = None if site is None else self._local(order, site, depot)
        return local or self._linehaul(order, depot)

    def _local(self, order: Order, site: int, depot: int) -> str | None:
        problem, shop = self.problem, self.problem.recipient(site)
        if depot < 0:
            remedy = "add a type of stage local or both, with a fixed, km or hourly cost"
            return f"no depot has local vehicles; {remedy}"
        if usable := self._usable(order, depot):
            if self._reach.by_any(order, depot, usable):
                return None
            return self._reach.against(order, depot, usable)
        home, fleet = problem.depots[depot].id, self._fleet(depot, "local")
        if not fleet:
            return (
                f"{shop.id} is pinned to {home}, which has no local vehicles; add one or unpin it"
            )
        if not (fleet := [v for v in fleet if problem.may_carry(order, v, "local")]):
            return (
                f"it needs {_listed(order.vehicles)}, and {home} has none for routes; add one there"
            )
        admitted = [vehicle for vehicle in fleet if problem.admits(order, vehicle, "local")]
        holding = [vehicle for vehicle in fleet if vehicle.holds(order.load)]
        if not admitted:
            return self._barred(order, depot, fleet, holding)
        need, limits = _misfit(problem, order, [(v.type, v.capacity) for v in admitted])
        if holding:
            return f"{need}, but only {limits} may enter {shop.id}; allow {_names(holding)}"
        return f"{need}, but {home} can send only {limits} to {shop.id}; add a larger vehicle"

    def _barred(
        self, order: Order, depot: int, fleet: list[VehicleType], holding: list[VehicleType]
    ) -> str:
        """Why none of the depot's types may call at the order's sites."""
        home, allow = self.problem.depots[depot].id, f"allow {_names(holding or fleet)}"
        shops = [self.problem.recipient(visit.site) for visit in self.problem.visits(order)]
        shop = shops[0]
        if len(shops) > 1 or shop.vehicles is None:
            return (
                f"no type that {home} has for it may enter {' and '.join(s.id for s in shops)}; "
                f"{allow}"
            )
        hauled = [v for v in self._fleet(depot, "linehaul") if shop.admits(v.type)]
        offer = "set its stage to both," if hauled else "add one there"
        if hauled and not self.problem.has_route_price(hauled[0]) and hauled[0].works("local"):
            offer = "give it a fixed, km or hourly cost,"
        only = _listed(shop.vehicles - shop.banned)
        suitable = " that suits it" * (order.vehicles is not None)
        return (
            f"only {only} may enter {shop.id}, and {home} has none for routes{suitable}; {offer} "
            f"or {allow}"
        )

    def _linehaul(self, order: Order, depot: int) -> str | None:
        if not (legs := self.problem.itinerary(order, depot)):
            return None
        if not self.chooses_itineraries:
            return self._leg(order, legs[0])
        if self.connections.path(order, haul := self.haul(order, depot)) is not None:
            return None
        return why_unconnected(
            self.connections,
            order,
            haul,
            lambda lane: self._leg(order, lane),
            lambda ready: self._local(replace(order, ready=ready), order.destination, depot),
        )

    def _leg(self, order: Order, lane: Leg) -> str | None:
        problem, offers = self.problem, self.connections.offers
        limits = [
            (each.terms.vehicle.type, each.capacity)
            for each in offers.on(*lane)
            if problem.may_carry(order, each.terms.vehicle, "linehaul")
        ]
        if any(fits(order.load, capacity) for _, capacity in limits):
            return None
        origin, destination = (self.problem.depots[depot].id for depot in lane)
        listed = {service.type: service for service in offers.services.get(lane, ())}
        fleet = [
            *self._fleet(lane[0], "linehaul"),
            *map(problem.vehicle_by_type.__getitem__, listed),
        ]
        if not fleet:
            remedy = "add one, or a departure" if problem.timetable else "add one"
            return f"{origin} has no line-haul vehicles to send it to {destination}; {remedy}"
        if not (fleet := [v for v in fleet if self.problem.may_carry(order, v, "linehaul")]):
            return (
                f"it needs {_listed(order.vehicles)}, and {origin} has none for line-haul; add "
                "one there"
            )
        if not limits:
            admitted = [v for v in fleet if all(problem.depots[d].admits(v.type) for d in lane)]
            if not admitted:
                both = f"both {origin} and {destination}"
                return f"{_names(fleet)} may not call at {both}; widen the depots' vehicles"
            terms = [listed_terms(problem, v, lane, listed.get(v.type)) for v in admitted]
            return _closed_lane(terms, origin, destination)
        need, offer = _misfit(problem, order, list(dict.fromkeys(limits)))
        remedy = "add a larger vehicle or a heavier tariff band"
        return f"{need}, but {origin} can send only {offer} to {destination}; {remedy}"


def _closed_lane(offers: list[LaneTerms], origin: str, destination: str) -> str:
    """Why none of these types can run the lane, however light the load."""
    if not (offers := [terms for terms in offers if terms.km < inf]):
        return f"the way from {origin} to {destination} is barred or has no distance; give one"
    way = f"the {offers[0].km:,.0f} km from {origin} to {destination}"
    if terms := next((each for each in offers if each.is_open), None):
        if not (limit := terms.broken_limit):
            return f"the departures from {origin} to {destination} take no vehicles; raise a count"
        has = getattr(terms.vehicle, limit)
        return f"{terms.vehicle.type} has a {limit} of {has:g}, too little for {way}; raise it"
    names = _names([terms.vehicle for terms in offers])
    return f"no tariff row of {names} covers {way}; add one that does"


def _names(vehicles: list[VehicleType]) -> str:
    return _listed([vehicle.type for vehicle in vehicles], in_order=True)


def _listed(names: Collection[str] | None, in_order: bool = False) -> str:
    shown = [*(names or ())] if in_order else sorted(names or ())
    more = [f"{len(shown) - _TYPES_NAMED} more"] * (len(shown) > _TYPES_NAMED)
    return " or ".join(shown[:_TYPES_NAMED] + more) or "no type"


def _misfit(problem: Problem, order: Order, limits: list[tuple[str, Load]]) -> tuple[str, str]:
    """The order's size and the vehicles' limits, in the measures in which it is too large."""
    over = [
        (at, measure)
        for at, measure in enumerate(problem.measures)
        if any(order.load[at] > capacity[at] + TOLERANCE for _, capacity in limits)
    ]

    def size(load: Load) -> str:
        return " and ".join(measure.text(load[at]) for at, measure in over if load[at] < inf)

    return size(order.load), _listed(
        [f"{name} ({size(most)})" for name, most in limits], in_order=True
    )
