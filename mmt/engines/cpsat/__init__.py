"""The `cpsat` engine: OR-Tools alone, with no compiled search of our own."""

from mmt.engines.cpsat.linehaul import repack_lns, vehicle_mix
from mmt.engines.cpsat.routing import exact_routing, routing_lns
from mmt.engines.tasks.budget import Budget
from mmt.engines.tasks.packing import PackingTask
from mmt.engines.tasks.routing import RoutingTask
from mmt.engines.tasks.solution import Solution


def pack(task: PackingTask, start: Solution, budget: Budget) -> Solution:
    best = vehicle_mix.choose_and_fill(task, start, budget.share(0.5))
    budget.report(best)
    best = vehicle_mix.prove(task, best, budget.share(0.7))
    best = vehicle_mix.remix(task, best, budget.share(0.8))
    return best if best.proved else repack_lns.improve(task, best, budget)


def route(task: RoutingTask, start: Solution, budget: Budget) -> Solution:
    evaluator = task.evaluator()
    best = exact_routing.prove(evaluator, start, budget.share(0.7))
    return best if best.proved else routing_lns.improve(evaluator, best, budget)
