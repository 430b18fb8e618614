"""Anneals a few neighbouring routes afresh, keeps the result if it is cheaper, and moves on.

One annealing of a large task leaves each area in whatever shape it happened to freeze, however
long it takes. Here each area gets the best of many tries, as in Taillard and Voss's POPMUSIC.
"""

from collections.abc import Sequence
from concurrent.futures import ThreadPoolExecutor
from functools import partial

import numpy as np

from mmt.engines.parameters import REGIONS
from mmt.engines.search.annealing import anneal_at
from mmt.engines.search.control import new_limits
from mmt.engines.search.drive import REPORT_SECONDS
from mmt.engines.search.jit import Records
from mmt.engines.search.routes import edit, parts
from mmt.engines.search.routes.state import Routes, RouteSteps, best_routes, typical_stop_cost
from mmt.engines.tasks.budget import Budget
from mmt.engines.tasks.route_evaluator import RouteEvaluator
from mmt.engines.tasks.routing import RoutingTask
from mmt.engines.tasks.solution import Duty, Solution
from mmt.model.network import Floats


def search(evaluator: RouteEvaluator, best: Solution, budget: Budget) -> Solution:
    """`best` must serve every item. Each thread takes a region of its own."""
    rng, task = np.random.default_rng(budget.seed), evaluator.task
    whole = edit.routes_from(evaluator, best.duties, budget.seed, segments=False)
    blank, hot = parts.emptied(evaluator, whole), typical_stop_cost(whole) * whole.rules["hot"][0]
    limits = [new_limits(list(whole.limits["weight"]), REGIONS.items)] * budget.threads
    tries, reported = np.zeros(task.size), budget.left
    with ThreadPoolExecutor(budget.threads) as threads:
        while budget.left and not best.proved:
            chosen = _regions(evaluator, best.duties, tries, budget.threads, rng)
            states = _states(task, blank, best.duties, chosen, limits, rng)
            temperatures = hot * rng.uniform(*REGIONS.heat, len(states))
            list(threads.map(partial(_try, budget), states, chosen, temperatures))
            limits[: len(states)] = [state.limits for state in states]
            for state, region in zip(states, chosen, strict=True):
                if state.control["improved"][0]:
                    found = evaluator.solution(best_routes(state)).duties
                    kept = (duty for duty in best.duties if duty not in region)
                    best = best.merged(Solution.of((*kept, *found), task.prize))
            if budget.left < reported - REPORT_SECONDS:
                budget.report(best)
                reported = budget.left
    return best


def _steps(duties: Sequence[Duty]) -> list[RouteSteps]:
    return [(duty.kind, list(duty.items), list(duty.marks)) for duty in duties]


def _states(
    task: RoutingTask,
    blank: Routes,
    duties: Sequence[Duty],
    regions: Sequence[Sequence[Duty]],
    limits: Sequence[Records],
    rng: np.random.Generator,
) -> list[Routes]:
    """Tries differ in the size of their rounds, and some start with a route cut in two."""
    routes, chosen = _steps(duties), [_steps(region) for region in regions]
    for own in chosen:
        kind, items, marks = own[at := int(rng.integers(len(own)))]
        spare = task.counts[kind] > sum(each == kind for each, _, _ in routes)
        if task.timed and spare and len(items) > 3 and rng.random() < REGIONS.split_first:
            cut = int(len(items) * rng.uniform(0.25, 0.75))
            own[at] = kind, items[:cut], marks[:cut]
            own.append((kind, items[cut:], marks[cut:]))
            routes.append(own[-1])
    states = parts.sharing_the_fleet(blank, routes, chosen, limits, rng)
    for state in states:
        state.rules["mean_removed"] *= 1 + (REGIONS.larger_rounds - 1) * rng.random() ** 2
    return states


def _regions(
    evaluator: RouteEvaluator,
    duties: Sequence[Duty],
    tries: Floats,
    count: int,
    rng: np.random.Generator,
) -> list[list[Duty]]:
    """Up to `count` that share no route, each round a visit that has had few `tries`.

    The routes are those that pass nearest to the visit, or that run nearest to its whole route.
    """
    km, site, route_of = evaluator.km(0), evaluator.task.site, np.zeros(len(tries), np.int64)
    for route, duty in enumerate(duties):
        route_of[list(duty.items)] = route
    sizes, free, regions = np.bincount(route_of), np.ones(len(duties), bool), list[list[Duty]]()
    while len(regions) < count and free.any():
        seed = np.argmin(np.where(free[route_of], tries + 2 * rng.random(len(tries)), np.inf))
        if rng.random() < 0.5:
            from_seed, away = km[site[seed], site], np.full(len(duties), np.inf)
            np.minimum.at(away, route_of, from_seed)
            away += 0.3 * np.bincount(route_of, from_seed) / sizes
        else:
            from_route = km[site[route_of == route_of[seed]]].min(axis=0)[site]
            away = np.bincount(route_of, from_route) / sizes
        order = np.argsort(away * rng.uniform(1, 1 + REGIONS.blur, len(away)))
        order = order[free[order]]
        enough = int(np.searchsorted(sizes[order].cumsum(), REGIONS.items)) + 1
        taken = order[: max(enough, int(rng.integers(*REGIONS.routes)))]
        free[taken] = False
        tries[np.isin(route_of, taken)] += 1
        regions.append([duties[route] for route in taken])
    return regions


def _try(budget: Budget, state: Routes, region: Sequence[Duty], hot: float) -> None:
    """Cools the region from `hot`, and then quenches it. Only a gain counts as a record."""
    state.control["best_cost"] = sum(duty.cost for duty in region)
    rules, cold = state.rules[0], hot * REGIONS.cooling
    rounds = int(REGIONS.removals * rules["items"] / rules["mean_removed"] / REGIONS.steps) + 1
    cooling = hot * REGIONS.cooling ** np.linspace(0, 1, REGIONS.steps - 2)
    for temperature in (*cooling, cold / 4, cold / 4):
        if budget.left:
            anneal_at(state, temperature, rounds)
            budget.meter.steps += rounds
