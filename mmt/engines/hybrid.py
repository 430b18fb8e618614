"""The `hybrid` engine: OR-Tools where it can prove or recombine, and compiled search elsewhere.

The searches are imported on first use, so that a task that is proved at once needs no Numba.
"""

from dataclasses import replace

from mmt.engines.cpsat import set_partitioning
from mmt.engines.cpsat.linehaul import vehicle_mix
from mmt.engines.cpsat.routing import exact_routing
from mmt.engines.parameters import EXACT, HYBRID, REGIONS
from mmt.engines.smaller_fleets import has_a_choice, smaller_fleets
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
    heat, pool = HYBRID.annealings[0][0], start.pool
    refining = bool(pool or budget.polish)
    compares_fleets = not refining and has_a_choice(task)
    if compares_fleets:
        (best, evaluator), heat = _with_best_fleet(evaluator, best, budget), HYBRID.trial_heat
    for first_heat, part in HYBRID.annealings[refining:]:
        heat = min(heat, first_heat)
        best = _recombined(
            evaluator, best, pool, budget.share(HYBRID.recombining if part < 1 else 0.8)
        )
        if budget.shared:
            return _anneal(evaluator, best, budget, heat, pooled=True)
        if task.size > HYBRID.recombined_up_to:
            return _anneal_large(evaluator, best, budget, heat, refining or compares_fleets)
        budget.report(best := _anneal(evaluator, best, budget.share(part), heat, pooled=part < 1))
        pool = (*best.pool, *pool)
    return replace(best, pool=())


def _with_best_fleet(
    evaluator: RouteEvaluator, start: Solution, budget: Budget
) -> tuple[Solution, RouteEvaluator]:
    """The best of a few short searches, and the task with the fleet that it was held to."""
    task, tried = evaluator.task, set[bytes]()
    best = _anneal(evaluator, start, budget.share(HYBRID.first_look))
    for _ in range(HYBRID.fleets_tried):
        for counts, gone in [f for f in smaller_fleets(task, best) if f[0].tobytes() not in tried][
            :1
        ]:
            tried.add(counts.tobytes())
            smaller = task.with_counts(counts).evaluator()
            rest = Solution.of((duty for duty in best.duties if duty not in gone), task.prize)
            trial = budget.share(HYBRID.fleet_trial)
            if (found := _anneal(smaller, rest, trial, HYBRID.trial_heat)).beats(best):
                best, evaluator = best.merged(found), smaller
                budget.report(best)
    return best, evaluator


def _anneal(
    evaluator: RouteEvaluator,
    start: Solution,
    budget: Budget,
    heat: float = 1.0,
    pooled: bool = False,
) -> Solution:
    from mmt.engines.search import annealing

    return annealing.search(evaluator, start, budget, heat, pooled)


def _anneal_large(
    evaluator: RouteEvaluator, start: Solution, budget: Budget, heat: float, searched: bool
) -> Solution:
    """One search of the whole, and with time to spare, many of its regions.

    `searched` says that `start` comes from a search, and is no mere first solution.
    """
    from mmt.engines.search import regions

    task = evaluator.task
    ample = budget.left * budget.threads >= REGIONS.seconds_for_an_item * task.size
    if (
        budget.iterations is not None
        or task.has_day_rules
        or not ample
        or len(start.duties) < REGIONS.of_routes
    ):
        return _anneal(evaluator, start, budget, heat)
    share = REGIONS.share_after_a_look if searched else REGIONS.share
    budget.report(best := _anneal(evaluator, start, budget.share(1 - share), heat))
    if best.unserved_demand:
        return _anneal(evaluator, best, budget, heat)
    for done in range(REGIONS.passes):
        part = replace(budget.share(1 / (REGIONS.passes - done)), seed=budget.seed + done)
        best = regions.search(evaluator, best, part.share(1 - REGIONS.smoothing))
        best = _anneal(evaluator, best, part, min(heat, REGIONS.smoothing_heat))
    return best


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
