"""The `hybrid` engine: OR-Tools where it can prove or recombine, and compiled search elsewhere.

The searches are imported on first use, so that a task that is proved at once needs no Numba.
"""

from dataclasses import replace

from mmt.engines.cpsat import linehaul, partition, proofs
from mmt.engines.packing import PackingTask
from mmt.engines.routing import Router, RoutingTask
from mmt.engines.search.cache import EXACT_SIZE
from mmt.engines.solution import Budget, Solution, Trip

_PHASES = ((1.0, 0.75), (0.12, 0.55), (0.02, 1.0))
"""The heat of each annealing run, and its part of the time left. CP-SAT runs between them."""
_RECOMBINING = 0.35  # of the time left
_COLUMNS = 900
_PROVABLE = 60  # items


def pack(task: PackingTask, start: Solution, budget: Budget) -> Solution:
    best = linehaul.choose_and_fill(task, start, budget.share(0.4))
    if best.proved:
        return best
    budget.report(best)
    from mmt.engines.search import pack_tabu

    best = pack_tabu.search(task, best, _warm_if_close(best, budget.share(0.2, 0.002 * task.size)))
    budget.report(best)
    best = linehaul.prove(task, best, budget.share(0.7))
    best = linehaul.remix(task, best, budget.share(0.7))
    return best if best.proved else pack_tabu.search(task, best, _warm_if_close(best, budget))


def _warm_if_close(best: Solution, budget: Budget) -> Budget:
    return replace(budget, polish=not best.lost and best.cost < 1.02 * best.bound)


def route(task: RoutingTask, start: Solution, budget: Budget) -> Solution:
    router = Router(task)
    best = proofs.prove(router, start, budget.share(0.8)) if task.size <= EXACT_SIZE else start
    if best.proved:
        return best
    if task.size <= _PROVABLE or proofs.has_few_sites(router):
        budget.report(best := _anneal(router, best, budget.share(0.1, 0.003 * task.size)))
        best = proofs.prove(router, best, budget.share(0.8))
        if best.proved:
            return replace(best, pool=())
    pool = start.pool
    for heat, part in _PHASES[bool(pool or budget.polish) :]:
        best = _recombined(router, best, pool, budget.share(_RECOMBINING if part < 1 else 0.8))
        best = _anneal(router, best, budget if budget.shared else budget.share(part), heat)
        if budget.shared:
            return best
        budget.report(best)
        pool = (*best.pool, *pool)
    return replace(best, pool=())


def _anneal(router: Router, start: Solution, budget: Budget, heat: float = 1.0) -> Solution:
    from mmt.engines.search import route_tabu

    return route_tabu.search(router, start, budget, patience=1, heat=heat, pooled=True)


def _recombined(router: Router, best: Solution, pool: tuple[Trip, ...], budget: Budget) -> Solution:
    """The pool's costs are unrounded, so the routes that are chosen are priced again."""
    if best.lost or not pool:
        return best
    found = partition.recombine(router.task, pool, best, budget, _COLUMNS)
    return best.merged(router.solution((trip.kind, trip.items) for trip in found.trips))
