"""Says why no shipments take an order where it has to go."""

import re
from collections.abc import Callable
from dataclasses import replace
from math import inf

from mmt.engines.tasks.network import ALWAYS, Haul
from mmt.model.prices import LaneTerms, listed_terms
from mmt.model.problem import Leg, Order, Problem
from mmt.model.schedule import clock_text
from mmt.planning.draft import Ride
from mmt.planning.network.connections import Connections, Path
from mmt.planning.wording import listed, misfit, names

_NOT_A_TRAIN = re.compile("truck|lorry|van|trailer|ferry|ship|barge|air", re.IGNORECASE)


def why_unconnected(
    connections: Connections, order: Order, haul: Haul, against_route: Callable[[float], str]
) -> str:
    """`against_route` says why no route can deliver the order, if it leaves at some time."""
    cause = _cause(connections, order, haul, against_route)
    return cause + _by_staying_aboard(connections, order, haul)


def _by_staying_aboard(connections: Connections, order: Order, haul: Haul) -> str:
    """Names a type that comes home after one shipment, if going on might serve the order."""
    problem = connections.problem
    for vehicle in (v for v in connections.offers.homes if v.max_shipments == 1):
        fleet = (replace(v, max_shipments=2) if v == vehicle else v for v in problem.vehicles)
        if path := Connections(replace(problem, vehicles=tuple(fleet))).any_path(order, haul):
            calls = " and ".join(problem.depots[ride.origin].id for ride in path[1:])
            more = f"a max_shipments of {len(path)} for {vehicle.type}"
            return f"; {more} may let it stay aboard through {calls}"
    return ""


def _cause(
    connections: Connections, order: Order, haul: Haul, against_route: Callable[[float], str]
) -> str:
    problem, end = connections.problem, connections.problem.depots[haul.end]
    if not (way := _way(connections, order, haul)):
        # A way that would do for a smaller order shows which vehicle it does not fit.
        for_less = _way(connections, order.fraction(0), haul) or ()
        lanes = [*(Leg(*ride[:2]) for ride in for_less), Leg(haul.start, haul.end)]
        lane = next(each for each in lanes if not connections.carriages(order, *each))
        cause, legs = _why_not_on(connections, order, lane), problem.policy.max_legs
        if problem.has_changes:
            return f"{cause} (no chain of up to {legs} shipments can take it either)"
        return cause
    ready, sooner = _readiness(problem, order, haul)
    if not (first := connections.earliest(order, haul)):
        return ready + _missed(connections, order, haul.ready, way, sooner)
    arrives = first[-1].arrives
    reaches = f"{ready}it reaches {end.id} at {clock_text(arrives)} at the earliest"
    if problem.is_depot(order.destination):
        due = clock_text(order.due)
        return f"{reaches}, but is due at {due}; {sooner}give it a later due"
    return f"{reaches}; then {against_route(arrives + end.dock_min)}"


def _way(connections: Connections, order: Order, haul: Haul) -> Path | None:
    """One that would do if the order were early, or else if its departures did not have to meet."""

    def at_any_time(order: Order, origin: int, destination: int, _: float) -> Ride | None:
        return connections.fastest(order, origin, destination, -inf)

    ends = Haul(haul.start, haul.end)
    return connections.path(order, ends) or connections.path(order, ends, at_any_time)


def _readiness(problem: Problem, order: Order, haul: Haul) -> tuple[str, str]:
    """What keeps the order from leaving sooner, and the remedy. Each leads on to more text."""
    if haul.ready == -inf:
        return "", ""
    home, time = problem.depots[haul.start], clock_text(haul.ready)
    if not problem.is_collection(order):
        return f"ready at {time}, and ", "have it ready earlier, or "
    docked = " and its dock_min has passed" if home.dock_min else ""
    waits = f"a collection leaves {home.id} only once that closes{docked}, so at {time}"
    if home.close == inf:
        return f"{waits} as it has no close, and ", f"give {home.id} a close, or "
    return f"{waits}, and ", f"give {home.id} an earlier close, or "


def _missed(connections: Connections, order: Order, ready: float, way: Path, sooner: str) -> str:
    """Follows a way to the departure that the order misses."""
    depots = connections.problem.depots
    for leg, (origin, destination, *_) in enumerate(way):
        if ride := connections.fastest(order, origin, destination, ready):
            ready = ride.arrives + depots[destination].dock_min
            continue
        able = connections.carriages(order, origin, destination)
        last = max(filter(None, (each.service for each in able)), key=lambda s: s.departs)
        word = "departure" if _NOT_A_TRAIN.search(last.type) else "train"
        cause = f"the last {word} from {depots[origin].id} leaves at {clock_text(last.departs)}"
        if leg > 0 and ready > ALWAYS:
            cause += f", before it can be loaded at {clock_text(ready)}"
        return f"{cause}; {sooner}add a later one to {depots[destination].id}"
    raise AssertionError("the order has a way")


def _why_not_on(connections: Connections, order: Order, lane: Leg) -> str:
    """For a lane on which no type has room for the order."""
    problem, offers = connections.problem, connections.offers
    origin, destination = (problem.depots[depot].id for depot in lane)
    if able := [
        c for c in offers.on(*lane) if problem.may_carry(order, c.terms.vehicle, "linehaul")
    ]:
        limits = dict.fromkeys((each.terms.vehicle.type, each.capacity) for each in able)
        need, offer = misfit(problem, order, list(limits))
        remedy = "add a larger vehicle"
        if any(name in problem.rate_cards for name, _ in limits):
            remedy += " or a heavier tariff band"
        return f"{need}, but {origin} can send only {offer} to {destination}; {remedy}"
    services = {service.type: service for service in offers.services.get(lane, ())}
    fleet = [
        *dict.fromkeys([*problem.fleet_at(lane[0], "linehaul"), *offers.homes]),
        *map(problem.vehicle_by_type.__getitem__, services),
    ]
    if not fleet and problem.timetabled_types:
        none = f"no departure runs straight from {origin} to {destination}"
        return f"{none}, and {origin} has no line-haul vehicles of its own; add either"
    if not fleet:
        return f"{origin} has no line-haul vehicles to send it to {destination}; add one"
    if not (fleet := [v for v in fleet if problem.may_carry(order, v, "linehaul")]):
        needs = f"it needs {listed(order.vehicles)}"
        return f"{needs}, and {origin} has none for line-haul to {destination}; add one there"
    admitted = [v for v in fleet if all(problem.depots[d].admits(v.type) for d in lane)]
    if not admitted:
        both = f"both {origin} and {destination}"
        return f"{names(fleet)} may not call at {both}; widen the depots' vehicles"
    terms = [listed_terms(problem, v, lane, services.get(v.type)) for v in admitted]
    return _closed_lane(terms, origin, destination)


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
    return f"no tariff row of {names([t.vehicle for t in offers])} covers {way}; add one that does"


def what_filters_took(problem: Problem) -> list[str]:
    """Names each --where on departures or prices, and the types that it left with none."""
    unlisted = problem.timetabled_types - {service.type for service in problem.timetable}
    tables = ("timetable", "departure", unlisted), ("tariffs", "price", problem.unpriced_types)
    notes = []
    for table, row, bare in tables:
        options = " ".join(f"--where {f}" for f in problem.filters if f.startswith(f"{table}."))
        if options and bare:
            notes.append(f"{options} leaves no {row} for {listed(bare)}")
        elif options:
            notes.append(f"only the {row}s that {options} keeps were tried")
    return notes
