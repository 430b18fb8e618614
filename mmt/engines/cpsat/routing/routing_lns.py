"""Large neighbourhood search: the routing library re-solves groups of nearby routes.

Between phases, set partitioning recombines all the routes that it has seen.
"""

from dataclasses import replace

import numpy as np

from mmt.engines import greedy
from mmt.engines.cpsat import set_partitioning
from mmt.engines.cpsat.routing import giant_tour
from mmt.engines.cpsat.routing.routing_library import RoutingModel
from mmt.engines.parameters import ROUTING_LNS
from mmt.engines.tasks.budget import Budget
from mmt.engines.tasks.route_evaluator import RouteEvaluator
from mmt.engines.tasks.solution import Duty, Solution


def improve(evaluator: RouteEvaluator, start: Solution, budget: Budget) -> Solution:
    rng, pool = np.random.default_rng(budget.seed), list(start.pool)
    best = start if budget.polish else _first_solution(evaluator, start, budget.share(0.2))
    for phase in range(ROUTING_LNS.phases):
        part = budget.share(1 / (ROUTING_LNS.phases - phase))
        for _ in part.share(1 - ROUTING_LNS.recombining).rounds(ROUTING_LNS.phases):
            found = _resolve_group(
                evaluator, best, pool, rng, part.share(1, ROUTING_LNS.group_seconds)
            )
            if found.beats(best):
                budget.report(best := best.merged(found))
        pool = _in_every_kind(evaluator, pool[-ROUTING_LNS.pool_size :] + list(best.duties))
        best = set_partitioning.recombine(evaluator.task, pool, best, part, ROUTING_LNS.columns)
    return replace(best, pool=tuple(pool) if budget.shared else ())


def _first_solution(evaluator: RouteEvaluator, start: Solution, budget: Budget) -> Solution:
    tour = giant_tour.tour_through_all(evaluator, budget.share(0.3))
    cuts = []
    for cut in giant_tour.split(
        evaluator, giant_tour.stretches(evaluator, tour, budget.share(0.7))
    ):
        cuts.append(cut)
        if not budget.left:
            break
    fullest = min(cuts, key=lambda cut: (cut.unserved_demand, cut.cost))
    best = start.merged(greedy.route(evaluator, fullest.duties))
    return best.merged(giant_tour.packed(evaluator, tour, budget)) if best.unserved_demand else best


def _in_every_kind(evaluator: RouteEvaluator, duties: list[Duty]) -> list[Duty]:
    """Adds each route in the smallest other vehicles that can drive it, for CP-SAT to reassign."""
    known = {(duty.kind, duty.items): duty for duty in duties}
    rising = evaluator.task.preference[::-1]
    for items in {duty.items for duty in duties[-ROUTING_LNS.columns :]}:
        fits = 0
        for kind in rising:
            if duty := known.get((kind, items)) or evaluator.duty(kind, items):
                known[kind, items], fits = duty, fits + 1
                if fits == 2:
                    break
    return list(known.values())


def _resolve_group(
    evaluator: RouteEvaluator,
    current: Solution,
    pool: list[Duty],
    rng: np.random.Generator,
    budget: Budget,
) -> Solution:
    task = evaluator.task
    group, waiting = _group(evaluator, current, rng)
    kept = [duty for duty in current.duties if duty not in group]
    items = [*(item for duty in group for item in duty.items), *waiting]
    spare = greedy.spare_vehicles(task.counts, current.duties)
    extra = rng.permutation(np.repeat(np.arange(len(spare)), np.minimum(spare, 2)))[
        : ROUTING_LNS.spares_offered
    ]
    kinds = [duty.kind for duty in group] + extra.tolist()
    if not kinds:
        return current
    found = RoutingModel(evaluator, items, kinds, optional=bool(waiting)).search(group, budget)
    pool += dict.fromkeys(duty for duties in found for duty in duties)
    options = [Solution.of(duties, task.prize) for duties in found]
    best = min(options, key=lambda each: (round(each.unserved_demand, 9), each.cost), default=None)
    return Solution.of([*kept, *best.duties], task.prize) if best else current


def _group(
    evaluator: RouteEvaluator, current: Solution, rng: np.random.Generator
) -> tuple[list[Duty], list[int]]:
    """The routes nearest to a random item, which is an unserved one if there are any."""
    task, missing = evaluator.task, current.missing(evaluator.task.size)
    seed = rng.choice(missing) if missing and rng.random() < 0.7 else rng.integers(task.size)
    away = evaluator.km(0)[task.site[seed], task.site]
    waiting = sorted(missing, key=away.__getitem__)[: ROUTING_LNS.unserved_tried]
    group: list[Duty] = []
    size = len(waiting)

    def nearness(duty: Duty) -> float:
        km = away[list(duty.items)]
        return float(km.min() + 0.3 * km.mean()) * (1 + rng.random())

    for duty in sorted(current.duties, key=nearness):
        if len(group) >= 2 and size + len(duty.items) / 2 > ROUTING_LNS.group_items:
            break
        group.append(duty)
        size += len(duty.items)
    return group, waiting
