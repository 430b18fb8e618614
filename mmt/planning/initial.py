"""Turns a user's plan into a draft to start from."""

from collections import defaultdict
from collections.abc import Iterable
from dataclasses import replace

from mmt.model.loads import TOLERANCE
from mmt.model.plan import Plan
from mmt.model.problem import Order, Problem
from mmt.planning.draft import Draft, PlannedDuty, Step
from mmt.planning.screening import Screen


def draft_from(plan: Plan, units: Problem, screen: Screen, split: bool) -> Draft:
    """Keeps what names known things and goes the right way. The tasks then enforce the limits."""
    orders, index = _units_of(plan, units, screen, split)
    problem = replace(units, orders=orders)
    serving = Draft.empty(problem).serving
    types = {vehicle.type: at for at, vehicle in enumerate(units.vehicles)}
    routes, routed = [], set[int]()
    for route in plan.routes:
        depot = units.depot_site.get(route.depot)
        if depot is None or route.vehicle not in types:
            continue
        named = [
            unit
            for stop in route.stops
            # At a stop, deliveries come off before collections go on.
            for unit in sorted(
                _known(stop.orders, index), key=lambda u: units.is_collection(orders[u])
            )
        ]
        kept = [
            u
            for u in dict.fromkeys(named)
            if u not in routed and depot in screen.depots_for(orders[u])
        ]
        routed.update(kept)
        serving[kept] = depot
        routes.append(PlannedDuty(depot, types[route.vehicle], tuple((unit, 0) for unit in kept)))
    draft = Draft(problem, serving, routes=tuple(routes))
    shipments, hauled = [], set[Step]()
    for each in plan.shipments:
        lane = units.depot_site.get(each.origin, -1), units.depot_site.get(each.destination, -1)
        legs = draft.steps("linehaul", _known(each.orders, index))
        steps = tuple(step for step in legs if step not in hauled and draft.leg(step) == lane)
        if steps and each.vehicle in types:
            hauled.update(steps)
            shipments.append(PlannedDuty(lane[0], types[each.vehicle], steps))
    return replace(draft, shipments=tuple(shipments))


def _known(names: Iterable[str], index: dict[str, int]) -> list[int]:
    return [index[name] for name in dict.fromkeys(names) if name in index]


def _units_of(
    plan: Plan, units: Problem, screen: Screen, split: bool
) -> tuple[tuple[Order, ...], dict[str, int]]:
    """The units to plan, in the plan's own parts where those still add up, and their names."""
    parts: dict[str, dict[str, float]] = defaultdict(dict)
    pieces = defaultdict(list)
    for name, part in plan.parts.items() if split else ():
        parts[part.order][name] = part.pallets
    for unit in units.orders:
        pieces[unit.id].append(unit)
    orders: list[Order] = []
    index: dict[str, int] = {}
    for order_id, own in pieces.items():
        order, sizes = screen.problem.order_by_id[order_id], parts.get(order_id, {})
        if _usable(order, list(sizes.values()), screen):
            index |= {name: len(orders) + at for at, name in enumerate(sizes)}
            own = [order.portion(size) for size in sizes.values()]
        elif len(own) == 1:
            index[order_id] = len(orders)
        orders += own
    return tuple(orders), index


def _usable(order: Order, sizes: list[float], screen: Screen) -> bool:
    if not sizes or min(sizes) <= 0 or abs(sum(sizes) - order.pallets) > TOLERANCE:
        return False
    whole = sum(size % 1 > 0 for size in sizes) <= (order.pallets % 1 > 0)
    return whole and not screen.against(order.portion(max(sizes)))
