"""The `tabu` engine.

The searches are imported on first use, which is after `cache.load` has found how to compile them.
"""

from mmt.engines.tasks.budget import Budget
from mmt.engines.tasks.packing import PackingTask
from mmt.engines.tasks.routing import RoutingTask
from mmt.engines.tasks.solution import Solution


def pack(task: PackingTask, start: Solution, budget: Budget) -> Solution:
    from mmt.engines.search import pack_tabu

    return pack_tabu.search(task, start, budget)


def route(task: RoutingTask, start: Solution, budget: Budget) -> Solution:
    from mmt.engines.search import route_tabu

    return route_tabu.search(task.evaluator(), start, budget, heat=0.1 if budget.polish else 1.0)
