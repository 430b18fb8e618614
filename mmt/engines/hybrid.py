"""The `hybrid` engine: OR-Tools where it can prove or recombine, and compiled search elsewhere.

The searches are imported on first use, so that a task that is proved at once needs no Numba.
"""

from dataclasses import replace

from mmt.engines.cpsat import linehaul, partition, proofs
from mmt.engines.packing import PackingTask
from mmt.engines.routing import Router, RoutingTask
from mmt.engines.search.cache import EXACT_SIZE
from mmt.engines.search.tune import T
from mmt.engines.solution import Budget, Solution, Trip

_ANNEALING = T("ann", 0.8)  # of the time for routing; the rest is to recombine and polish
_COLUMNS = T("cols", 900)
_PHASES = T("phases", 1)
_FIRST = T("first", 0.5)
_REHEAT = T("reheat", 0.2)
_PROVABLE = 60  # items


def pack(task: PackingTask, start: Solution, budget: Budget) -> Solution:
    best = start if budget.polish and task.size > 30 else linehaul.choose_and_fill(task, start, budget.share(0.5))
    if best.proved:
        return best
    budget.report(best)
    from mmt.engines.search import pack_tabu

    best = pack_tabu.search(task, best, budget.share(0.2, 0.002 * task.size))
    budget.report(best)
    best = linehaul.prove(task, best, budget.share(0.7))
    close = not best.lost and best.cost < 1.02 * best.bound
    return best if best.proved else pack_tabu.search(task, best, replace(budget, polish=close))


def route(task: RoutingTask, start: Solution, budget: Budget) -> Solution:
    router = Router(task)
    best = proofs.prove(router, start, budget.share(0.8)) if task.size <= EXACT_SIZE else start
    if best.proved:
        return best
    from mmt.engines.search.anneal import anneal

    if task.size <= _PROVABLE or proofs.has_few_sites(router):
        budget.report(best := anneal(router, best, budget.share(0.1, 0.003 * task.size)))
        best = proofs.prove(router, best, budget.share(0.8))
        if best.proved:
            return replace(best, pool=())
    if budget.shared:
        return anneal(router, best, budget)
    pool = start.pool
    for phase in range(int(_PHASES)):
        part = budget.share(_FIRST if phase == 0 and _PHASES > 1 else 1 / (_PHASES - phase))
        best = anneal(router, best, part.share(_ANNEALING), _REHEAT if phase else 1.0)
        pool = (*best.pool, *pool)[:20000]
        a = best.cost
        if not best.lost:
            best = _recombined(router, best, pool, part.share(1 if phase + 1 < _PHASES else 0.8))
        if __import__("os").environ.get("V"): print("phase", a, best.cost, len(pool))
    return replace(anneal(router, best, budget, 0.05), pool=())


def _recombined(router: Router, best: Solution, pool: tuple[Trip, ...], budget: Budget) -> Solution:
    """The pool's costs are unrounded, so the routes that are chosen are priced again."""
    found = partition.recombine(router.task, pool, best, budget, int(_COLUMNS))
    return best.merged(router.solution((trip.kind, trip.items) for trip in found.trips))
