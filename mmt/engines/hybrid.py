"""The `hybrid` engine: OR-Tools where it can prove or recombine, and compiled search elsewhere.

The searches are imported on first use, so that a task that is proved at once needs no Numba.
"""

from dataclasses import replace

from mmt.engines.cpsat import set_partitioning
from mmt.engines.cpsat.linehaul import vehicle_mix
from mmt.engines.cpsat.routing import exact_routing
from mmt.engines.parameters import EXACT, HYBRID
from mmt.engines.tasks.budget import Budget
from mmt.engines.tasks.packing import PackingTask
from mmt.engines.tasks.route_evaluator import RouteEvaluator
from mmt.engines.tasks.routing import RoutingTask
from mmt.engines.tasks.solution import Duty, Solution


def pack(task: PackingTask, start: Solution, budget: Budget) -> Solution:
    best = vehicle_mix.choose_and_fill(task, start, budget.share(0.4))
    if best.proved:
        return best
    budget.report(best)
    from mmt.engines.search import pack_tabu

    best = pack_tabu.search(
        task, best, _warm_if_close(best, budget.share(0.2, HYBRID.seconds_for_a_leg * task.size))
    )
    budget.report(best)
    best = vehicle_mix.prove(task, best, budget.share(0.7))
    best = vehicle_mix.remix(task, best, budget.share(0.7))
    return best if best.proved else pack_tabu.search(task, best, _warm_if_close(best, budget))


def _warm_if_close(best: Solution, budget: Budget) -> Budget:
    return replace(
        budget,
        polish=not best.unserved_demand and best.cost < HYBRID.packing_warm_within * best.bound,
    )


def route(task: RoutingTask, start: Solution, budget: Budget) -> Solution:
    evaluator = task.evaluator()
    best = (
        exact_routing.prove(evaluator, start, budget.share(0.8))
        if exact_routing.is_tiny(task)
        else start
    )
    if best.proved:
        return best
    if task.size <= EXACT.worth_a_try or exact_routing.has_few_sites(evaluator):
        budget.report(
            best := _anneal(
                evaluator, best, budget.share(0.1, HYBRID.seconds_for_a_visit * task.size)
            )
        )
        best = exact_routing.prove(evaluator, best, budget.share(0.8))
        if best.proved:
            return replace(best, pool=())
    pool = start.pool
    for heat, part in HYBRID.annealings[bool(pool or budget.polish) :]:
        best = _recombined(
            evaluator, best, pool, budget.share(HYBRID.recombining if part < 1 else 0.8)
        )
        best = _anneal(evaluator, best, budget if budget.shared else budget.share(part), heat)
        if budget.shared:
            return best
        budget.report(best)
        pool = (*best.pool, *pool)
    return replace(best, pool=())


def _anneal(
    evaluator: RouteEvaluator, start: Solution, budget: Budget, heat: float = 1.0
) -> Solution:
    from mmt.engines.search import route_tabu

    return route_tabu.search(evaluator, start, budget, patience=1, heat=heat, pooled=True)


def _recombined(
    evaluator: RouteEvaluator, best: Solution, pool: tuple[Duty, ...], budget: Budget
) -> Solution:
    """The pool's costs are unrounded, so the routes that are chosen are priced again."""
    if best.unserved_demand or not pool:
        return best
    found = set_partitioning.recombine(evaluator.task, pool, best, budget, HYBRID.columns)
    return best.merged(
        evaluator.solution((duty.kind, duty.items, duty.marks) for duty in found.duties)
    )
