"""Finds the orders that no plan can serve, and says what would help."""

from dataclasses import replace
from functools import cache, cached_property
from math import inf

import numpy as np

from mmt.engines.tasks.matrices import shortest_paths
from mmt.model import rules
from mmt.model.loads import TOLERANCE, Load, fits
from mmt.model.network import Floats, Ints
from mmt.model.plan import Assign
from mmt.model.prices import LaneTerms, lane_terms, listed_terms
from mmt.model.problem import Leg, Order, Problem, VehicleType
from mmt.model.schedule import Call, clock_text, timetable
from mmt.planning.subproblems import MAX_SITES

_DEPOTS_OFFERED = 20  # the nearest, of which a reason may name one

HANDLES = rules.CORE
"""Under any other rule, an order that is set aside here is not called impossible."""


class Screen:
    """Every reason given here is a proof: it holds however the other orders are planned."""

    def __init__(self, problem: Problem, assign: Assign) -> None:
        self.problem, self.assign = problem, assign
        self.proves = rules.rules_in(problem).keys() <= HANDLES
        self._fleet = cache(problem.fleet_at)
        self._haulage = cache(self._haulage)  # type: ignore[method-assign]
        self._unreachable = cache(self._unreachable)  # type: ignore[method-assign]
        self._direct = cache(self._direct)  # type: ignore[method-assign]
        self._short_cuts = cache(self._short_cuts)  # type: ignore[method-assign]

    @cached_property
    def _stops(self) -> Ints:
        """The recipients with orders. A route may call at no others, even to pass through."""
        stops = {self.problem.stop_of(order) for order in self.problem.orders}
        return np.array(sorted(stop for stop in stops if stop is not None), np.int64)

    def depots_for(self, order: Order) -> list[int]:
        """The depots that may serve an order, the usual one first."""
        problem, site = self.problem, self.problem.stop_of(order)
        if site is None:
            return [-1]
        usual = int(problem.serving_depot[site])
        if self.assign == "nearest" or problem.recipient(site).depot is not None:
            return [usual]
        return [usual, *problem.local_depots[problem.local_depots != usual].tolist()]

    def against(self, order: Order) -> str | None:
        """Why the order cannot travel in one piece, if it cannot."""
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
        if order.pallets > 1 and self._obstacle(order.portion(1), usual):
            tries["--assign best with --split"] = order.portion(1)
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
            self._direct(site, depot, vehicle) is None
            for vehicle in self._fleet(depot, "local")
            if vehicle.holds(order.load) and self.problem.admits(order, vehicle, "local")
        )

    def via(self, order: Order, depot: int) -> str | None:
        """Why the order cannot travel with this serving depot, if it cannot."""
        found = self._obstacle(order, depot)
        if found is None:
            return None
        splits = order.pallets > 1 and self._obstacle(order.portion(1), depot) is None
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
        home, fleet = problem.depots[depot].id, self._fleet(depot, "local")
        if not fleet:
            return (
                f"{shop.id} is pinned to {home}, which has no local vehicles; add one or unpin it"
            )
        admitted = [vehicle for vehicle in fleet if shop.admits(vehicle.type)]
        holding = [v for v in fleet if v.holds(order.load)]
        usable = [vehicle for vehicle in admitted if vehicle in holding]
        if not admitted:
            only = " or ".join(sorted(shop.vehicles or ())) or "no type"
            hauled = [v for v in self._fleet(depot, "linehaul") if shop.admits(v.type)]
            offer = "set its stage to both," if hauled else "add one there"
            if hauled and hauled[0].works("local"):
                offer = "give it a fixed, km or hourly cost,"
            remedy = f"{offer} or allow {_names(holding or fleet)}"
            return f"only {only} may enter {shop.id}, and {home} has none for routes; {remedy}"
        if not usable:
            need, limits = _misfit(problem, order, [(v.type, v.capacity) for v in admitted])
            if holding:
                return f"{need}, but only {limits} may enter {shop.id}; allow {_names(holding)}"
            return f"{need}, but {home} can send only {limits} to {shop.id}; add a larger vehicle"
        if any(self._unreachable(site, depot, vehicle) is None for vehicle in usable):
            return None
        return self._unreachable(site, depot, max(usable, key=lambda v: v.speed_kmh))

    def _linehaul(self, order: Order, depot: int) -> str | None:
        legs = self.problem.itinerary(order, depot)
        return next(filter(None, (self._leg(order, leg) for leg in legs)), None)

    def _leg(self, order: Order, lane: Leg) -> str | None:
        limits = self._haulage(lane)
        if any(fits(order.load, capacity) for _, capacity in limits):
            return None
        origin, destination = (self.problem.depots[depot].id for depot in lane)
        if not (fleet := self._fleet(lane[0], "linehaul")):
            return f"{origin} has no line-haul vehicles to send it to {destination}; add one"
        if not limits:
            offers = (listed_terms(self.problem, vehicle, lane) for vehicle in fleet)
            return _closed_lane(list(offers), origin, destination)
        need, offer = _misfit(self.problem, order, limits)
        remedy = "add a larger vehicle or a heavier tariff band"
        return f"{need}, but {origin} can send only {offer} to {destination}; {remedy}"

    def _haulage(self, lane: Leg) -> list[tuple[str, Load]]:
        """Each type that can run a lane, with the most that it takes there."""
        found = []
        for vehicle in self._fleet(lane.origin, "linehaul"):
            if (terms := lane_terms(self.problem, vehicle, lane)).band(0.0):
                heaviest = min(vehicle.payload_kg, terms.bands[-1].up_to_kg)
                found.append((vehicle.type, replace(vehicle, payload_kg=heaviest).capacity))
        return found

    def _unreachable(self, site: int, depot: int, vehicle: VehicleType) -> str | None:
        """Why no route of this type can call at the site. A way past other shops may be shorter."""
        problem = self.problem
        limits = (problem.sites[site].close, problem.sites[depot].close, vehicle.max_hours)
        if problem.network.is_complete and min(*limits, vehicle.max_km) == inf:
            return None
        reason = self._direct(site, depot, vehicle)
        if reason is None or not problem.network.roads:
            return reason
        if (least := self._short_cuts(depot, vehicle)) is None:
            return None
        return self._breach(site, depot, vehicle, *least[..., site])

    def _direct(self, site: int, depot: int, vehicle: VehicleType) -> str | None:
        """The limit that driving straight there and back would break."""
        ends = [depot, site], [site, depot]
        travel = self.problem.network.travel(*ends, vehicle.type, vehicle.speed_kmh)
        return self._breach(site, depot, vehicle, *travel)

    def _short_cuts(self, depot: int, vehicle: VehicleType) -> Floats | None:
        """The least km, then minutes, out to each site and back. None if there are too many."""
        problem = self.problem
        serving, stops = problem.serving_depot, self._stops
        sites = np.append(
            depot, stops[serving[stops] == depot] if self.assign == "nearest" else stops
        )
        if len(sites) > MAX_SITES / 2:
            return None
        least = np.zeros((2, 2, len(serving)))
        tables = problem.network.travel(sites[:, None], sites, vehicle.type, vehicle.speed_kmh)
        least[..., sites] = [[shortest_paths(m, 0), shortest_paths(m.T, 0)] for m in tables]
        return least

    def _breach(
        self, site: int, depot: int, vehicle: VehicleType, km: Floats, minutes: Floats
    ) -> str | None:
        """The limit that a trip out and back would break."""
        shop, home = self.problem.recipient(site), self.problem.depots[depot]
        trip = f"a trip by {vehicle.type} from {home.id} to {shop.id}"
        if km.sum() == inf:
            start, end = (home, shop) if km[0] == inf else (shop, home)
            return (
                f"no way leads from {start.id} to {end.id}, straight or past other stops; "
                "give coordinates or distances"
            )
        if km.sum() > vehicle.max_km + TOLERANCE:
            return f"{trip} and back is {km.sum():,.1f} km; raise max_km from {vehicle.max_km:g}"
        calls = [
            Call(minutes[0], [(shop.open, shop.close)], shop.service_min),
            Call(minutes[1], [(home.open, home.close)]),
        ]
        times = timetable(home.open, calls)
        if times.late:
            what, place = (("arrives", shop), ("is back", home))[times.late[0]]
            earliest, closes = clock_text(times.starts[times.late[0]]), clock_text(place.close)
            late = f"at {earliest} at the earliest, but {place.id} closes at {closes}"
            return f"{trip} {what} {late}; widen the opening hours"
        if times.minutes > vehicle.max_hours * 60 + TOLERANCE:
            hours = f"{times.minutes / 60:.2f} h"
            return f"{trip} and back takes {hours}; raise max_hours from {vehicle.max_hours:g}"
        return None


def _closed_lane(offers: list[LaneTerms], origin: str, destination: str) -> str:
    """Why none of these types can run the lane, however light the load."""
    if not (offers := [terms for terms in offers if terms.km < inf]):
        return f"the way from {origin} to {destination} is barred or has no distance; give one"
    way = f"the {offers[0].km:,.0f} km from {origin} to {destination}"
    if terms := next((each for each in offers if each.band(0.0)), None):
        limit = str(terms.broken_limit)
        has = getattr(terms.vehicle, limit)
        return f"{terms.vehicle.type} has a {limit} of {has:g}, too little for {way}; raise it"
    names = _names([terms.vehicle for terms in offers])
    return f"no tariff row of {names} covers {way}; add one that does"


def _names(vehicles: list[VehicleType]) -> str:
    return " or ".join(vehicle.type for vehicle in vehicles)


def _misfit(problem: Problem, order: Order, limits: list[tuple[str, Load]]) -> tuple[str, str]:
    """The order's size and the vehicles' limits, in the measures in which it is too large."""
    over = [
        (at, measure)
        for at, measure in enumerate(problem.measures)
        if any(order.load[at] > capacity[at] + TOLERANCE for _, capacity in limits)
    ]

    def size(load: Load) -> str:
        return " and ".join(measure.text(load[at]) for at, measure in over if load[at] < inf)

    return size(order.load), " or ".join(f"{name} ({size(most)})" for name, most in limits)
