"""Simulated annealing over ruin and recreate, which is how `hybrid` searches routes.

Several threads can search one large task. Each has its own part of the routes for an epoch, and
then the routes are divided another way.
"""

from concurrent.futures import ThreadPoolExecutor
from dataclasses import replace
from functools import partial

import numpy as np

from mmt.engines.parameters import ANNEALING
from mmt.engines.search import control as ctl
from mmt.engines.search.cache import Kernel
from mmt.engines.search.drive import bursts, drive
from mmt.engines.search.jit import entry, kernel
from mmt.engines.search.parameters import ROUTE_POOL, RUIN
from mmt.engines.search.routes import edit, parts, pool, ruin_recreate
from mmt.engines.search.routes.pool import RoutePool
from mmt.engines.search.routes.state import Routes, best_routes, present_routes, typical_stop_cost
from mmt.engines.search.samples import routing_sample
from mmt.engines.tasks.budget import Budget
from mmt.engines.tasks.route_evaluator import RouteEvaluator
from mmt.engines.tasks.solution import Duty, Solution

_NO_POOL = pool.new_pool(False)


def search(
    evaluator: RouteEvaluator,
    start: Solution,
    budget: Budget,
    heat: float = 1.0,
    pooled: bool = False,
) -> Solution:
    """If `pooled`, the result has a pool of other good routes."""
    if not budget.left:
        return start
    state = edit.routes_from(evaluator, start.duties, budget.seed, segments=False)
    hot, cold = _temperatures(state, budget, heat)
    if budget.threads > 1 and not start.unserved_demand:
        return _in_parts(evaluator, state, start, budget, (hot, cold))
    store, kept = pool.new_pool(pooled), list[Duty]()

    def burst(iterations: int, progress: float) -> None:
        state.rules["pooling"] = pooled and (heat < 1 or progress > ROUTE_POOL.start)
        _anneal(state, store, iterations)
        if pool.is_crowded(store):
            kept[:] = pool.drain(store, ROUTE_POOL.size // 4) + kept[: ROUTE_POOL.size // 4]

    def read_best() -> Solution:
        return evaluator.solution(best_routes(state))

    best = drive(burst, read_best, state.control, start, budget, (hot, cold))
    return replace(best, pool=(*pool.drain(store, ROUTE_POOL.size - len(kept)), *kept))


def _temperatures(state: Routes, budget: Budget, heat: float) -> tuple[float, float]:
    """The first and the last. A search too short to rebuild the routes only loosens them."""
    rules, unit = state.rules[0], typical_stop_cost(state)
    rounds = budget.iterations or budget.left * budget.threads * ANNEALING.rounds_a_second
    enough = rounds / len(state.near) / ANNEALING.full_heat_rounds
    enough = 1.0 if len(state.near) <= ANNEALING.always_hot else enough
    hot = unit * rules["hot"] * min(heat, np.sqrt(enough))
    return float(hot), float(min(unit * rules["cold"], hot / 8))


def _in_parts(
    evaluator: RouteEvaluator,
    whole: Routes,
    best: Solution,
    budget: Budget,
    heat: tuple[float, float],
) -> Solution:
    rng, seconds = np.random.default_rng(budget.seed), budget.left
    routes, limits = list(present_routes(whole)), [whole.limits] * budget.threads
    blank = parts.emptied(evaluator, whole)

    def run(state: Routes, epoch: Budget) -> None:
        for iterations, _ in bursts(epoch):
            cooled = (heat[1] / (heat[0] or 1)) ** (1 - budget.left / seconds)
            anneal_at(state, heat[0] * cooled, iterations)
            budget.meter.steps += iterations

    with ThreadPoolExecutor(budget.threads) as threads:
        while budget.left and not best.proved:
            states = parts.divided(blank, routes, limits, rng)
            list(threads.map(partial(run, epoch=budget.share(1, ANNEALING.epoch_seconds)), states))
            routes = [route for state in states for route in present_routes(state)]
            limits[: len(states)] = [state.limits for state in states]
            if sum(state.control["best_cost"][0] for state in states) < best.cost:
                best = best.merged(evaluator.solution(r for s in states for r in best_routes(s)))
                budget.report(best)
    return best


def anneal_at(state: Routes, temperature: float, iterations: int) -> None:
    state.control["temperature"] = temperature
    _anneal(state, _NO_POOL, iterations)


def warm_up(version: Kernel) -> None:
    evaluator = routing_sample(version).evaluator()
    search(evaluator, evaluator.solution([(0, [0], None)]), Budget(iterations=1))


@entry
def _anneal(s: Routes, store: RoutePool, iterations: int) -> None:
    now, centre = s.control[0], ctl.NONE
    for _ in range(iterations):
        now.rounds += 1
        if ctl.review_penalties(s.limits, now.rounds):
            edit.reprice(s)
        seed = ruin_recreate.mending_seed(s)
        if seed == ctl.NONE and centre != ctl.NONE and now.rounds % RUIN.rounds_in_an_area:
            seed = s.near[centre, ctl.below(s.control, RUIN.area)]
        while seed == ctl.NONE or s.stop[seed].is_unassigned:  # It is not in this part.
            seed = ctl.below(s.control, len(s.near))
            centre = seed if s.rules[0].items > RUIN.large else ctl.NONE
        now.threshold, now.unassigned = now.penalised_cost + ctl.allowance(s.control), 0
        ruin_recreate.ruin(s, seed)
        ruin_recreate.recreate(s, now.threshold)
        if now.missing <= now.saved_missing or now.saved_missing:
            _note(s, store)
        if ctl.objective(s.control) < now.threshold:
            edit.commit(s)
        else:
            edit.roll_back(s)


@kernel
def _note(s: Routes, store: RoutePool) -> None:
    """Remembers a record, and pools the routes of a good new state."""
    now = s.control[0]
    edit.remember_a_record(s)
    good = now.penalised_cost < now.best_cost * ROUTE_POOL.within
    if (
        s.rules[0].pooling
        and good
        and abs(now.penalised_cost - now.saved_cost) > 1e-6
        and not now.missing
    ):
        for at in range(now.journalled):
            pool.collect(store, s, s.journal[at].route)
