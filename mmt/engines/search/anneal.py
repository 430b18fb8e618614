"""Ruin and recreate under simulated annealing: the routing search of `hybrid`."""

from dataclasses import replace

import numpy as np

from mmt.engines.routing import Router
from mmt.engines.search import control as ctl
from mmt.engines.search.drive import drive
from mmt.engines.search.jit import Table, entry
from mmt.engines.search.routes import edit, pool, rebuild
from mmt.engines.search.routes.state import Routes, best_routes, typical_stop_cost
from mmt.engines.search.samples import routing_sample
from mmt.engines.search.tune import T
from mmt.engines.solution import Budget, Solution, Trip

_HOT, _WARM, _COLD = T("hot", 1.5), T("warm", 0.05), T("cold", 0.005)  # of a typical stop's cost
_POOL_REJ = T("prej", 0)
_POOL_ABS = T("pabs", 0.1)
_MARGIN = T("margin", 0.3)
_POOL_FROM = T("pfrom", 0.2)  # of the search
_POOL_WITHIN = T("pwithin", 1.01)  # of the best price
_POOL_SIZE = T("psize", 8000)


def anneal(router: Router, start: Solution, budget: Budget, heat: float = 1.0) -> Solution:
    """The best routes found, with a pool of others."""
    state, store, kept = edit.routes_from(router, start.trips, budget.seed), pool.new_pool(), list[Trip]()
    no_surcharge = np.zeros(1)

    def burst(iterations: int, progress: float) -> None:
        _search(state, store, no_surcharge, iterations, heat < 0.3 or progress > _POOL_FROM)
        if pool.is_crowded(store):
            kept[:] = pool.drain(store, int(_POOL_SIZE) // 4) + kept[: int(_POOL_SIZE) // 4]

    unit = typical_stop_cost(state)
    best = drive(burst, lambda: router.solution(best_routes(state)), state.control, start, budget, (unit * _HOT * heat, unit * _COLD))
    if __import__("os").environ.get("V"): print("its", state.control["iteration"], state.limits["weight"], store.used, unit)
    return replace(best, pool=(*pool.drain(store, int(_POOL_SIZE) - len(kept)), *kept))


def warm_up() -> None:
    router = Router(routing_sample())
    anneal(router, router.solution([(0, [0])]), Budget(iterations=1))


@entry
def _search(s: Routes, store: pool.Pool, surcharge: Table, iterations: int, pooling: bool) -> None:
    now = s.control[0]
    for _ in range(iterations):
        bar = now.price + ctl.allowance(s.control)
        now.loose = 0
        rebuild.ruin(s, ctl.below(s.control, len(s.near)))
        rebuild.recreate(s, surcharge, bar + _MARGIN * bar / len(s.near))
        if ctl.is_feasible(s.limits) and ctl.is_record(s.control, now.price, now.lost):
            edit.remember(s)
        if pooling and not now.missing and now.price < now.best_price * _POOL_WITHIN and ctl.objective(s.control) < bar + _POOL_REJ * now.temperature + _POOL_ABS * now.price / len(s.near):
            for at in range(now.journalled):
                pool.collect(store, s, s.journal[at].route)
        if ctl.objective(s.control) < bar:
            edit.commit(s)
        else:
            edit.roll_back(s)
        if ctl.review_penalties(s.limits, now.iteration):
            edit.reprice(s)
        now.iteration += 1
