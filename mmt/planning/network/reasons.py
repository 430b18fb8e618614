"""Says why no itinerary takes an order where it has to go."""

import re
from collections.abc import Callable
from math import inf

from mmt.engines.tasks.network import ALWAYS, Haul
from mmt.model.problem import Leg, Order
from mmt.model.schedule import clock_text
from mmt.planning.network.connections import Connections, Path

_NOT_A_TRAIN = re.compile("truck|lorry|van|trailer|ferry|ship|barge|air", re.IGNORECASE)


def why_unconnected(
    connections: Connections,
    order: Order,
    haul: Haul,
    against_leg: Callable[[Leg], str | None],
    against_route: Callable[[float], str | None],
) -> str:
    """`against_route` says why no route can deliver the order, if it leaves at some time."""
    problem, end = connections.problem, connections.problem.depots[haul.end]
    legs, more = problem.policy.max_legs, ""
    if longer := connections.path(order, haul, legs=len(problem.depots)):
        more = f"; --max-legs {len(longer)} would give it a way"
    if not (way := connections.path(order, Haul(haul.start, haul.end))):
        chains = f" (no chain of up to {legs} shipments can take it either)" * problem.has_changes
        # A way that would do for a smaller order shows which vehicle it does not fit.
        for_less = connections.path(order.fraction(0), Haul(haul.start, haul.end)) or ()
        lanes = (Leg(each[0], each[1]) for each in (*for_less, haul))
        cause = next(filter(None, map(against_leg, lanes)), "no shipment can take it")
        return f"{cause}{chains}{more}"
    ready = f"ready at {clock_text(haul.ready)}, and " if haul.ready > -inf else ""
    if not (first := connections.earliest(order, haul)):
        return ready + _missed(connections, order, haul.ready, way) + more
    arrives = first[-1].arrives
    reaches = f"{ready}it reaches {end.id} at {clock_text(arrives)} at the earliest"
    if problem.is_depot(order.destination):
        return f"{reaches}, but is due at {clock_text(order.due)}; give it a later due{more}"
    late = against_route(arrives + end.dock_min) or "that is too late for any route"
    return f"{reaches}; then {late}{more}"


def _missed(connections: Connections, order: Order, ready: float, way: Path) -> str:
    """Follows a way that would do if the order were early, to the departure that it misses."""
    depots = connections.problem.depots
    for leg, (origin, destination, *_) in enumerate(way):
        if ride := connections.fastest(order, origin, destination, ready):
            ready = ride.arrives + depots[destination].dock_min
            continue
        able = connections.carriages(order, origin, destination)
        last = max(filter(None, (each.service for each in able)), key=lambda s: s.departs)
        word = "departure" if _NOT_A_TRAIN.search(last.type) else "train"
        there = f", before it can be loaded at {clock_text(ready)}" * (leg > 0 and ready > ALWAYS)
        return (
            f"the last {word} from {depots[origin].id} leaves at "
            f"{clock_text(last.departs)}{there}; "
            f"have it ready earlier, or add a later one to {depots[destination].id}"
        )
    raise AssertionError("the order has a way")
