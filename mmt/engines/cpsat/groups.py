"""Routing with OR-Tools: the library re-solves groups of nearby routes, and CP-SAT recombines."""

from dataclasses import replace

import numpy as np

from mmt.engines import greedy
from mmt.engines.cpsat import partition, tours
from mmt.engines.cpsat.library import Subproblem
from mmt.engines.routing import Router
from mmt.engines.solution import Budget, Solution, Trip

_GROUP_ITEMS = 30
_GROUP_SECONDS = 0.08
_UNSERVED_TRIED = 8
_SPARES_OFFERED = 4
_PHASES = 4  # each ends by recombining
_RECOMBINING = 0.15  # of each phase
_COLUMNS = 1000
_POOL_SIZE = 6000


def improve(router: Router, start: Solution, budget: Budget) -> Solution:
    rng, pool = np.random.default_rng(budget.seed), list(start.pool)
    best = start if budget.polish else _first_solution(router, start, budget.share(0.2))
    for phase in range(_PHASES):
        part = budget.share(1 / (_PHASES - phase))
        for _ in part.share(1 - _RECOMBINING).rounds(_PHASES):
            found = _resolve_group(router, best, pool, rng, part.share(1, _GROUP_SECONDS))
            if found.beats(best):
                budget.report(best := best.merged(found))
        pool = _in_every_kind(router, pool[-_POOL_SIZE:] + list(best.trips))
        best = partition.recombine(router.task, pool, best, part, _COLUMNS)
    return replace(best, pool=tuple(pool) if budget.shared else ())


def _first_solution(router: Router, start: Solution, budget: Budget) -> Solution:
    tour = tours.giant_tour(router, budget.share(0.3))
    cuts = []
    for cut in tours.split(router, tours.stretches(router, tour, budget.share(0.7))):
        cuts.append(cut)
        if not budget.left:
            break
    fullest = min(cuts, key=lambda cut: (cut.lost, cut.cost))
    best = start.merged(greedy.route(router, fullest.trips))
    return best.merged(tours.packed(router, tour, budget)) if best.lost else best


def _in_every_kind(router: Router, trips: list[Trip]) -> list[Trip]:
    """Adds each route in the smallest other vehicles that can drive it, for CP-SAT to reassign."""
    known = {(trip.kind, trip.items): trip for trip in trips}
    rising = router.task.preference[::-1]
    for items in {trip.items for trip in trips[-_COLUMNS:]}:
        fits = 0
        for kind in rising:
            if trip := known.get((kind, items)) or router.trip(kind, items):
                known[kind, items], fits = trip, fits + 1
                if fits == 2:
                    break
    return list(known.values())


def _resolve_group(
    router: Router, current: Solution, pool: list[Trip], rng: np.random.Generator, budget: Budget
) -> Solution:
    task = router.task
    group, waiting = _group(router, current, rng)
    kept = [trip for trip in current.trips if trip not in group]
    items = [*(item for trip in group for item in trip.items), *waiting]
    spare = greedy.spare_vehicles(task.counts, current.trips)
    extra = rng.permutation(np.repeat(np.arange(len(spare)), np.minimum(spare, 2)))[
        :_SPARES_OFFERED
    ]
    kinds = [trip.kind for trip in group] + extra.tolist()
    if not kinds:
        return current
    found = Subproblem(router, items, kinds, optional=bool(waiting)).search(group, budget)
    pool += dict.fromkeys(trip for trips in found for trip in trips)
    options = [Solution.of(trips, task.worth) for trips in found]
    best = min(options, key=lambda each: (round(each.lost, 9), each.cost), default=None)
    return Solution.of([*kept, *best.trips], task.worth) if best else current


def _group(
    router: Router, current: Solution, rng: np.random.Generator
) -> tuple[list[Trip], list[int]]:
    """The routes nearest to a random item, which is an unserved one if there are any."""
    task, missing = router.task, current.missing(router.task.size)
    seed = rng.choice(missing) if missing and rng.random() < 0.7 else rng.integers(task.size)
    away = router.km(0)[task.site[seed], task.site]
    waiting = sorted(missing, key=away.__getitem__)[:_UNSERVED_TRIED]
    group: list[Trip] = []
    size = len(waiting)

    def nearness(trip: Trip) -> float:
        km = away[list(trip.items)]
        return float(km.min() + 0.3 * km.mean()) * (1 + rng.random())

    for trip in sorted(current.trips, key=nearness):
        if len(group) >= 2 and size + len(trip.items) / 2 > _GROUP_ITEMS:
            break
        group.append(trip)
        size += len(trip.items)
    return group, waiting
