"""How every engine that searches spends its time on a journey task."""

from dataclasses import replace
from functools import partial

from mmt.engines import depot_choice
from mmt.engines.parameters import (
    CHOOSING_DEPOTS,
    DEPOTS_IN_RUNS,
    DEPOTS_IN_TIME,
    IN_RUNS,
    JOURNEYS,
    ROUTES_ALONE,
    SMALL_TASK,
    JourneyParams,
)
from mmt.engines.search import annealing
from mmt.engines.search.journeys import anneal
from mmt.engines.search.journeys.parameters import SMALL
from mmt.engines.tasks.budget import Budget
from mmt.engines.tasks.journeys import JourneyTask
from mmt.engines.tasks.solution import Solution


def params_for(task: JourneyTask) -> JourneyParams:
    network = task.network
    if not task.chooses_depots:
        params = IN_RUNS if network.run_types else JOURNEYS
    elif not task.has_legs:
        params = ROUTES_ALONE
    elif network.run_types:
        params = DEPOTS_IN_RUNS
    else:
        params = DEPOTS_IN_TIME if network.timed else CHOOSING_DEPOTS
    return params._replace(**SMALL_TASK) if task.size <= SMALL else params


def improve(task: JourneyTask, start: Solution, budget: Budget) -> Solution:
    """Chooses the depots that cost money, if there are any, and then anneals the rest."""
    params = params_for(task)
    if budget.iterations == 0:
        return anneal(task, params, start, budget)
    if task.is_only_routing:
        return _routed(task, start, budget)
    search = partial(_anneal_in_cycles, task, params)
    if depot_choice.optional_depots(task):
        return depot_choice.improve(task, start, budget, _rounds(task, params, budget), search)
    return search(start, budget, depot_choice.AS_THEY_ARE)


def _routed(task: JourneyTask, start: Solution, budget: Budget) -> Solution:
    """Where a journey is only a place on any depot's route, the route search is much faster."""

    def as_journeys(routed: Solution) -> Solution:
        orders = {visit: order for order, visit in enumerate(task.visit.tolist())}
        chosen = {}
        for route in routed.duties:
            depot = task.homes[task.routing.kinds[route.kind].home]
            for order in (orders[visit] for visit in route.items if visit in orders):
                chosen[order] = [haul.depot for haul in task.network.hauls[order]].index(depot)
        return task.solution(routed.duties, (), chosen)

    routes = Solution.of(task.separated(start)[0], task.routing.prize)
    own = replace(budget, report=lambda found: budget.report(as_journeys(found)))
    return start.merged(as_journeys(annealing.search(task.routing.evaluator(), routes, own)))


def _rounds(task: JourneyTask, params: JourneyParams, budget: Budget) -> float:
    """Roughly how many the budget allows for each order."""
    return (budget.iterations or budget.left * params.rounds_a_second) / max(task.size, 1)


def _anneal_in_cycles(
    task: JourneyTask,
    params: JourneyParams,
    start: Solution,
    budget: Budget,
    depots: depot_choice.Decisions,
) -> Solution:
    """Anneals once, or with time to spare several times, each from the best plan so far."""
    rounds = _rounds(task, params, budget)
    cycles = max(int(min(rounds / params.cycle_rounds, params.most_cycles)), 1)
    # A search that is too short to rebuild the plan only loosens it.
    heat = min(rounds / params.full_heat_rounds, 1.0) ** 0.5
    best = start
    for cycle in range(cycles):
        part = replace(budget.share(1 / (cycles - cycle)), seed=budget.seed + cycle)
        if budget.iterations:
            part = replace(part, iterations=budget.iterations // cycles)
        best = anneal(task, params, best, part, heat * params.reheat if cycle else heat, depots)
    return best
