"""The `tabu` engine."""

from mmt.engines.packing import PackingTask
from mmt.engines.routing import Router, RoutingTask
from mmt.engines.search import pack_tabu, route_tabu
from mmt.engines.solution import Budget, Solution


def pack(task: PackingTask, start: Solution, budget: Budget) -> Solution:
    return pack_tabu.search(task, start, budget)


def route(task: RoutingTask, start: Solution, budget: Budget) -> Solution:
    return route_tabu.search(Router(task), start, budget, heat=0.1 if budget.polish else 1.0)
