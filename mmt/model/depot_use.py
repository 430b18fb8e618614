"""Which depots a plan uses. A depot handles the orders that it routes or transfers."""

from collections import defaultdict
from collections.abc import Mapping
from math import fsum

from mmt.model.haulage import chains_of, staying_aboard
from mmt.model.plan import Plan
from mmt.model.problem import Order, Problem


def handled_orders(problem: Problem, plan: Plan) -> dict[str, set[str]]:
    """By depot, in the table's order: the orders on its routes, or that change vehicle there."""
    handled: dict[str, set[str]] = defaultdict(set)
    for route in plan.routes:
        handled[route.depot].update(route.orders)
    aboard = staying_aboard(plan)
    for name, chain in chains_of(plan.shipments).items():
        for at in chain[:-1]:
            if (at, name) not in aboard:
                handled[plan.shipments[at].destination].add(name)
    return {depot.id: handled[depot.id] for depot in problem.depots if handled[depot.id]}


def handled_pallets(problem: Problem, plan: Plan, units: Mapping[str, Order]) -> dict[str, float]:
    """By depot in use. Each order counts once."""
    return {
        depot: fsum(units[name].pallets for name in names if name in units)
        for depot, names in handled_orders(problem, plan).items()
    }
