"""Large neighbourhood search: the routing library re-solves groups of nearby routes.

Between phases, set partitioning recombines all the routes that it has seen.
"""

from dataclasses import replace
from functools import cache
from itertools import chain

import numpy as np
from numpy.typing import NDArray

from mmt.engines import greedy
from mmt.engines.cpsat import set_partitioning
from mmt.engines.cpsat.routing import chains, giant_tour
from mmt.engines.cpsat.routing.openings import Opening, gaps_of, trips_of
from mmt.engines.cpsat.routing.routing_library import RoutingModel
from mmt.engines.parameters import GREEDY, ROUTING_LNS
from mmt.engines.tasks.budget import Budget
from mmt.engines.tasks.route_evaluator import RouteEvaluator
from mmt.engines.tasks.routing import RoutingTask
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
    """A giant tour knows nothing of trips and pairs, so a whole day keeps its greedy start."""
    if not evaluator.plain:
        return start
    tour = giant_tour.tour_through_all(evaluator, budget.share(0.3))
    kinds = evaluator.task.preference if chains.may_contract(evaluator.task) else []
    savings = (giant_tour.tour_of_savings(evaluator, kind) for kind in kinds if budget.left)
    cuts = []
    for each in chain([tour], savings if evaluator.task.size <= ROUTING_LNS.savings_up_to else ()):
        for cut in giant_tour.split(
            evaluator, each, giant_tour.stretches(evaluator, each, budget.share(0.7))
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
    rising = rising[:: 1 + len(rising) // (GREEDY.kinds_tried + 1)]
    latest = duties[-ROUTING_LNS.columns // evaluator.step_cost :]
    for items, marks in {duty.items: duty.marks for duty in latest}.items():
        fits = 0
        for kind in rising:
            if duty := known.get((kind, items)) or evaluator.duty(kind, items, marks):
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
    openings, waiting, free, kinds = _group(evaluator, current, rng)
    spare = greedy.spare_vehicles(task.counts, current.duties) * kinds
    extra = rng.permutation(np.repeat(np.arange(len(spare)), np.minimum(spare, 2)))
    openings += [
        Opening(Duty(kind, (), 0.0), 0, 0) for kind in extra[: ROUTING_LNS.spares_offered].tolist()
    ]
    routes = [chains.chains_of(each.items, free) for each in openings]
    nodes = [*chain.from_iterable(routes), *((item,) for item in waiting)]
    if not openings or not nodes:
        return current
    slots, number = [each.slot(evaluator) for each in openings], {c: c[0] for c in nodes}
    modelled = evaluator
    if max(map(len, nodes)) > 1:
        modelled, number = (
            chains.Contracted(evaluator, nodes),
            {c: at for at, c in enumerate(nodes)},
        )
    model, chain_of = (
        RoutingModel(modelled, list(number.values()), slots, bool(waiting)),
        {at: c for c, at in number.items()},
    )
    filled = cache(
        lambda at, trip: openings[at].filled(
            evaluator, [item for node in trip for item in chain_of[node]]
        )
    )
    options = []
    for trips in model.search([[number[node] for node in route] for route in routes], budget):
        duties = [filled(at, trip) for at, trip in enumerate(trips)]
        # A route that the task rejects is left out, so the solution serves fewer and loses.
        options.append(Solution.of((duty for duty in duties if duty and duty.items), task.prize))
        if all(duties) and len(options) >= ROUTING_LNS.solutions_priced:
            break
    pool += dict.fromkeys(duty for option in options for duty in option.duties)
    best = min(options, key=lambda each: (round(each.unserved_demand, 9), each.cost), default=None)
    opened = {each.duty for each in openings}
    kept = [duty for duty in current.duties if duty not in opened]
    return Solution.of([*kept, *best.duties], task.prize) if best else current


def _group(
    evaluator: RouteEvaluator, current: Solution, rng: np.random.Generator
) -> tuple[list[Opening], list[int], set[int], NDArray[np.bool_]]:
    """The trips nearest to a random item, which is an unserved one if there are any.

    A route opens in one place at most. Some that could make a further trip offer a gap.
    Also gives the unserved items to try, the items that are free to leave their neighbours, and
    the kinds that take part.
    """
    task, missing = evaluator.task, current.missing(evaluator.task.size)
    seed = (
        rng.choice(missing)
        if missing and rng.random() < ROUTING_LNS.unserved_seeds
        else rng.integers(task.size)
    )
    away, kinds = evaluator.km(0)[task.site[seed], task.site], _kinds_for(task, int(seed), rng)
    duties = [duty for duty in current.duties if kinds[duty.kind]]
    waiting = sorted((i for i in missing if task.pairing[i] >= 0), key=away.__getitem__)[
        : ROUTING_LNS.unserved_tried
    ]
    waiting += [int(task.day.partner[i]) for i in waiting if task.day and task.pairing[i]]
    group: dict[Duty, Opening] = {}
    size = len(waiting)

    def nearness(trip: Opening) -> float:
        km = away[list(trip.items)]
        return float(km.min() + 0.3 * km.mean()) * (1 + rng.random())

    roomy = [d for d in duties if len(trips_of(d)) < task.kinds[d.kind].vehicle.max_trips]
    for at in (
        rng.permutation(len(roomy))[: rng.integers(ROUTING_LNS.gaps_offered + 1)] if roomy else ()
    ):
        gaps = gaps_of(roomy[at])
        group[roomy[at]] = gaps[rng.integers(len(gaps))]
    least = len(group) + 2
    if chains.may_contract(task):
        least = int(rng.integers(2, ROUTING_LNS.most_routes + 1))
    for trip in sorted((trip for duty in duties for trip in trips_of(duty)), key=nearness):
        if len(group) >= least and size + len(trip.items) / 2 > ROUTING_LNS.group_items:
            break
        if group.setdefault(trip.duty, trip) is trip:
            size += len(trip.items)
    items = np.array([item for trip in group.values() for item in trip.items], np.int64)
    if chains.may_contract(task) and len(items) > ROUTING_LNS.group_items + 2 * len(group):
        # The nearest of all, or the nearest of each route.
        key = away[items] * rng.uniform(1, 1 + ROUTING_LNS.blur, len(items))
        if rng.random() < ROUTING_LNS.evenly:
            ends = np.cumsum([len(trip.items) for trip in group.values()])[:-1]
            key = np.concatenate([part.argsort().argsort() for part in np.split(key, ends)])
        items = items[np.argsort(key)[: ROUTING_LNS.free_items]]
    return list(group.values()), waiting, set(items.tolist()), kinds


def _kinds_for(task: RoutingTask, item: int, rng: np.random.Generator) -> NDArray[np.bool_]:
    """By kind, whether it works on one of two days that are drawn from those that suit the item.

    The two may be the same, and the library states lateness exactly only within one day.
    """
    days = np.flatnonzero(task.possible_days[item]) + 1
    if task.days == 1 or not len(days):
        return np.ones(len(task.kinds), bool)
    return np.isin([kind.day for kind in task.kinds], rng.choice(days, 2))
