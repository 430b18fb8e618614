"""A relaxation of a problem with carriers, in which only the routes are left to bound.

Each order gets a price for its line-haul and one for its consignment, such that no shipment or
consignment costs less than its orders' prices. So leaving an order off the routes costs at least
the second less the first.
"""

from math import fsum
from typing import NamedTuple

import numpy as np

from mmt.engines.bounds.shipments import item_prices
from mmt.engines.tasks.packing import PackingTask
from mmt.engines.tasks.routing import OUTSIDE, RouteBoundTask, RoutingTask
from mmt.engines.tasks.solution import Duty, Solution
from mmt.model import rules
from mmt.model.network import Floats
from mmt.planning import decomposition
from mmt.planning.carriers.lanes import door_lanes
from mmt.planning.decomposition import Decomposition
from mmt.planning.draft import Draft
from mmt.planning.task_building import shipment_loads

HANDLES = decomposition.HANDLES | {rules.CARRIERS}


class Relaxation(NamedTuple):
    constant: float
    tasks: list[tuple[RouteBoundTask, Solution]]  # whose bounds are added to it

    @classmethod
    def of(cls, best: Draft, usual: Decomposition) -> "Relaxation":
        """`best` serves every order, and `usual` has all that the own fleet may serve."""
        hauling, consigning = _hauling_prices(usual), _consigning_prices(usual.base)
        outside, tasks = np.maximum(consigning - np.minimum(hauling, 1e18), 0.0), []
        for each in usual.subproblems:
            if isinstance(each.task, RoutingTask):
                prices = np.array([0.0 if at else outside[order] for order, at in each.steps])
                routes = each.duties(best, each.task.evaluator())
                left = Solution(tuple(routes)).missing(each.task.size)
                rest = Duty(OUTSIDE, tuple(left), float(prices[left].sum()))
                tasks.append(
                    (RouteBoundTask(each.task, prices), Solution((*routes, rest)).bounded(0.0))
                )
        return cls(fsum(np.minimum(hauling, consigning)), tasks)


def _hauling_prices(usual: Decomposition) -> Floats:
    """By order, with its handling. Infinite for one that only a carrier can take."""
    draft = usual.base
    prices, problem = np.where(draft.consigned, np.inf, 0.0), draft.problem
    for each in usual.subproblems:
        if isinstance(each.task, PackingTask):
            for step, price in zip(each.steps, item_prices(each.task), strict=True):
                rate = problem.depots[draft.leg(step).destination].handling_per_pallet
                prices[step[0]] += price + rate * problem.orders[step[0]].pallets
    return prices


def _consigning_prices(draft: Draft) -> Floats:
    """By order, the least of its prices with each carrier. Infinite if it has none."""
    orders = range(len(draft.serving))
    loads, prices = shipment_loads(draft.problem, orders), np.full(len(orders), np.inf)
    for _, riders, bands, _ in door_lanes(draft.problem, loads, orders):
        lane, count = np.zeros(len(riders), np.int64), np.array([len(riders)])
        task = PackingTask(
            loads[riders], lane, draft.prizes[riders], (bands,), count, (), frozenset()
        )
        prices[riders] = np.minimum(prices[riders], item_prices(task))
    return prices
