"""The `tabu` engine."""

from mmt.engines.search import pack_tabu, route_tabu
from mmt.engines.tasks.budget import Budget
from mmt.engines.tasks.packing import PackingTask
from mmt.engines.tasks.routing import RoutingTask
from mmt.engines.tasks.solution import Solution


def pack(task: PackingTask, start: Solution, budget: Budget) -> Solution:
    return pack_tabu.search(task, start, budget)


def route(task: RoutingTask, start: Solution, budget: Budget) -> Solution:
    return route_tabu.search(task.evaluator(), start, budget, heat=0.1 if budget.polish else 1.0)
