"""The `cpsat` engine: OR-Tools alone, with no compiled search of our own."""

from mmt.engines.cpsat import groups, linehaul, proofs, repack
from mmt.engines.packing import PackingTask
from mmt.engines.routing import Router, RoutingTask
from mmt.engines.solution import Budget, Solution


def pack(task: PackingTask, start: Solution, budget: Budget) -> Solution:
    best = linehaul.choose_and_fill(task, start, budget.share(0.5))
    budget.report(best)
    best = linehaul.prove(task, best, budget.share(0.7))
    best = linehaul.remix(task, best, budget.share(0.8))
    return best if best.proved else repack.improve(task, best, budget)


def route(task: RoutingTask, start: Solution, budget: Budget) -> Solution:
    router = Router(task)
    best = proofs.prove(router, start, budget.share(0.7))
    return best if best.proved else groups.improve(router, best, budget)
