"""Solves a small journey task exactly, by set partitioning over all its possible duties."""

from collections import defaultdict
from collections.abc import Iterator
from itertools import combinations

from mmt.engines.cpsat.enumeration import all_routes
from mmt.engines.cpsat.program import Program
from mmt.engines.parameters import EXACT
from mmt.engines.tasks.budget import Budget
from mmt.engines.tasks.journeys import JourneyTask
from mmt.engines.tasks.network import NOWHERE, NetworkTask
from mmt.engines.tasks.solution import Duty, Solution
from mmt.model import rules

HANDLES = (
    rules.CORE | rules.WHOLE_DAY | rules.WORKING_WEEK | {rules.VEHICLE_LISTS, rules.PRIORITIES}
)

Terms = dict[int, float]
"""The coefficient of each variable in a row."""


def prove(task: JourneyTask, start: Solution, budget: Budget) -> Solution:
    """Gives back `start` if there are too many duties to list, or not every order can go."""
    network, routing = task.network, task.routing
    handled = routing.rules <= HANDLES and not task.locked and not task.depot_cost.any()
    routes = _routes(task, budget) if handled else None
    if routes is None:
        return start
    program, loads = Program(), list(_loads(network))
    route_variables = [program.variable(route.cost) for route in routes]
    load_variables = [program.variable(load.cost) for load in loads]
    # A haul that is chosen needs one duty in each of its stages, and any other needs none.
    routed: dict[tuple[int, int], Terms] = defaultdict(dict)  # by visit and depot
    hauled: dict[tuple[int, int], Terms] = defaultdict(dict)  # by order and haul
    kinds: dict[int, Terms] = defaultdict(dict)
    pools: dict[int, Terms] = defaultdict(dict)
    for route, variable in zip(routes, route_variables, strict=True):
        kinds[route.kind][variable] = 1
        for visit in route.items:
            routed[visit, task.homes[routing.kinds[route.kind].home]][variable] = 1
    for load, variable in zip(loads, load_variables, strict=True):
        pools[network.offers[load.kind].pool][variable] = 1
        for order in load.items:
            hauled[order, _haul_on(network, order, load.kind)][variable] = 1
    choices = {}
    for order, hauls in enumerate(network.hauls):
        for number, haul in enumerate(hauls):
            choices[order, number] = variable = program.variable(0.0)
            if haul.start != haul.end:
                program.row(hauled[order, number] | {variable: -1}, 0, 0)
            if haul.depot != NOWHERE:
                program.row(routed[int(task.visit[order]), haul.depot] | {variable: -1}, 0, 0)
        program.row({choices[order, number]: 1 for number in range(len(hauls))}, 1, 1)
    for counts, rows in ((routing.counts, kinds), (network.counts, pools)):
        for at, terms in rows.items():
            program.row(terms, most=int(counts[at]))
    outcome = program.solve("cpsat", budget, "linearization_level:2")
    if not outcome.values:
        return start
    taken = {variable for variable, value in enumerate(outcome.values) if value > 0.5}
    found = task.solution(
        (route for route, at in zip(routes, route_variables, strict=True) if at in taken),
        ((d.kind, d.items) for d, at in zip(loads, load_variables, strict=True) if at in taken),
        dict(choice for choice, at in choices.items() if at in taken),
    )
    return start.merged(found).bounded(outcome.bound)


def _routes(task: JourneyTask, budget: Budget) -> list[Duty] | None:
    """Those of each kind, over the visits that its depot may make."""
    routing, routes = task.routing, []
    evaluator = routing.evaluator()
    for kind, (home, *_) in enumerate(routing.kinds):
        visits, carriable = [], routing.carriable(kind)
        for visit, hauls in zip(task.visit.tolist(), task.network.hauls, strict=True):
            if any(haul.depot == task.homes[home] for haul in hauls) and carriable[visit]:
                visits += [visit, visit + 1] if routing.pairing[visit] else [visit]
        effort = EXACT.most_steps // len(routing.kinds)
        if (listed := all_routes(evaluator, kind, visits, effort, budget.deadline)) is None:
            return None
        routes += listed
    return routes


def _loads(network: NetworkTask) -> Iterator[Duty]:
    """Every shipment and consignment that has a price."""
    for offer in range(len(network.offers)):
        riders = [o for o in range(network.size) if _haul_on(network, o, offer) != NOWHERE]
        for size in range(1, len(riders) + 1):
            loads = (network.shipment(offer, orders) for orders in combinations(riders, size))
            yield from filter(None, loads)


def _haul_on(network: NetworkTask, order: int, offer: int) -> int:
    """The number of the order's haul that the offer would make, or NOWHERE."""
    for number, haul in enumerate(network.hauls[order]):
        if haul[:2] == network.offers[offer][:2] and haul.consigned in (NOWHERE, offer):
            return number
    return NOWHERE
