"""Solves small routing tasks exactly.

A kind with few possible routes offers them all. Otherwise, where there are few sites, it offers a
class of vehicles for each set of sites. Such a class costs one tour, whatever it carries, so many
orders at one address are a packing problem and not a longer route.
"""

from collections.abc import Iterator, Sequence
from dataclasses import replace
from itertools import combinations
from math import ceil, comb, inf

import numpy as np

from mmt.engines.cpsat import exact_packing, set_partitioning
from mmt.engines.cpsat.enumeration import all_routes
from mmt.engines.cpsat.fleet_mix import (
    Cut,
    FleetMixModel,
    VehicleClass,
    fitting,
    groups_of,
    singletons,
)
from mmt.engines.cpsat.program import rounding_weight
from mmt.engines.parameters import EXACT
from mmt.engines.tasks.bands import NO_FLOOR, Band
from mmt.engines.tasks.budget import Budget
from mmt.engines.tasks.route_evaluator import RouteEvaluator
from mmt.engines.tasks.routing import RoutingTask
from mmt.engines.tasks.solution import Duty, Solution
from mmt.model import rules
from mmt.model.loads import PALLETS, TOLERANCE

ENUMERATION_HANDLES = (
    rules.CORE | rules.WHOLE_DAY | rules.WORKING_WEEK | {rules.VEHICLE_LISTS, rules.PRIORITIES}
)
CLASSES_HANDLE = rules.CORE | {rules.PRIORITIES}  # `has_few_sites` also checks for collections


def prove(evaluator: RouteEvaluator, start: Solution, budget: Budget) -> Solution:
    """Gives back `start` at once if the task is too large for either model."""
    task = evaluator.task
    if start.proved or task.size > EXACT.most_items or not task.rules <= ENUMERATION_HANDLES:
        return start
    by_sites = has_few_sites(evaluator) and task.size > EXACT.always_proved and start.bound < inf
    affordable = min(_steps(budget) / len(task.kinds), EXACT.most_steps)
    unhurried = is_tiny(task) and len(task.kinds) <= EXACT.kinds_always_listed
    effort = (
        EXACT.steps_beside_classes
        if by_sites
        else int(affordable if not is_tiny(task) else EXACT.most_steps)
    )
    routes: dict[int, list[Duty] | None] = {}
    for kind in task.preference:
        routes[kind] = _listed(evaluator, kind, effort, inf if unhurried else budget.deadline)
        if routes[kind] is None and not by_sites:
            return start
        if by_sites and len(routes[kind] or ()) > EXACT.routes_beside_classes * task.size:
            routes[kind] = None
    columns = [duty for listed in routes.values() for duty in listed or ()]
    if None not in routes.values():
        return set_partitioning.choose(task, columns, start, budget, EXACT.columns_searched)
    return _by_classes(evaluator, [k for k in routes if routes[k] is None], columns, start, budget)


def _steps(budget: Budget) -> float:
    """How many steps of listing routes the time and the iterations allow, for all kinds."""
    iterations = inf if budget.iterations is None else budget.iterations
    counted = max(EXACT.steps_an_iteration * iterations, EXACT.least_steps)
    return min(EXACT.steps_a_second * budget.left, counted)


def is_tiny(task: RoutingTask) -> bool:
    return task.size <= (EXACT.day_always_proved if task.day else EXACT.always_proved)


def has_few_sites(evaluator: RouteEvaluator) -> bool:
    """Classes are exact only if a second call at a site never helps, and loads only fall."""
    task = evaluator.task
    if (
        len(task.open) - 1 > EXACT.most_sites
        or not task.rules <= CLASSES_HANDLE
        or task.collected.any()
    ):
        return False
    return all((m[:, :, None] + m >= m[:, None, :] - 1e-9).all() for m in evaluator.layers)


def _listed(
    evaluator: RouteEvaluator, kind: int, effort: int, deadline: float
) -> list[Duty] | None:
    """Gives up at once where the smallest items alone make too many sets."""
    task = evaluator.task
    items = np.flatnonzero(task.carriable(kind)).tolist()
    typical = (task.capacities[kind] / (task.loads[items].sum(axis=0) + 1e-9)).min()
    depth = int(min(typical, 0.5) * len(items))
    if not task.timed and comb(len(items), depth) * len(items) > effort:
        return None
    return all_routes(evaluator, kind, items, effort, deadline)


def _by_classes(
    evaluator: RouteEvaluator,
    kinds: Sequence[int],
    columns: list[Duty],
    start: Solution,
    budget: Budget,
) -> Solution:
    task = evaluator.task
    model, site = FleetMixModel(task.counts.tolist(), columns=columns), task.site.tolist()
    groups_at = {}
    for each in sorted(set(site)):
        items = [item for item in range(task.size) if site[item] == each]
        groups_at[each] = model.add_groups(
            (singletons if columns else groups_of)(items, task.loads)
        )
    tours = [(kind, *tour) for kind in kinds for tour in _tours(evaluator, kind)]
    for kind, order, cost in tours:
        there = np.isin(task.site, order)
        limits = np.minimum(task.capacities[kind], task.loads[there].sum(axis=0))
        band = Band(kind, tuple(limits.tolist()), NO_FLOOR, cost, 0.0)
        groups = fitting(model, [group for each in order for group in groups_at[each]], band)
        most = min(model.counts[kind], band.enough(task.loads[there]))
        model.classes.append(VehicleClass(band, groups, most))
    model.aggregate_alike()
    model.cuts += _visiting_cuts(evaluator, model, [set(order) for _, order, _ in tours])

    def make_duty(vehicle_class: int, items: Sequence[int]) -> Duty | None:
        kind, order, _ = tours[vehicle_class]
        return evaluator.duty(kind, sorted(items, key=lambda item: order.index(site[item])))

    return exact_packing.choose_vehicles_first(model, make_duty, task, start, budget)


def _tours(evaluator: RouteEvaluator, kind: int) -> Iterator[tuple[list[int], float]]:
    """The cheapest order in which to call at each set of sites, and its cost."""
    task = evaluator.task
    empty = replace(task, loads=task.loads * 0).evaluator()
    one_each = np.unique(task.site, return_index=True)[1].tolist()
    for duty in all_routes(empty, kind, one_each, 10**9) or ():
        yield task.site[list(duty.items)].tolist(), duty.cost


def _visiting_cuts(
    evaluator: RouteEvaluator, model: FleetMixModel, calls: Sequence[set[int]]
) -> Iterator[Cut]:
    """The vehicles that call at a set of sites must have room for its pallets, in whole loads."""
    task = evaluator.task
    largest = (
        max(vehicle_class.band.capacity[PALLETS] for vehicle_class in model.classes) + TOLERANCE
        if calls
        else inf
    )
    sites = sorted(set(task.site.tolist()))
    for count in range(1, len(sites) + 1):
        for chosen in combinations(sites, count):
            inside = np.isin(task.site, chosen) * task.loads[:, PALLETS]
            need = inside.sum() / largest
            if (rest := need % 1) > 1e-4:  # mixed-integer rounding
                rooms = {
                    at: c.band.capacity[PALLETS]
                    for at, c in enumerate(model.classes)
                    if calls[at].intersection(chosen)
                }
                loads = {
                    at: inside[list(duty.items)].sum() for at, duty in enumerate(model.columns)
                }
                by_class, by_column = (
                    {
                        at: rounding_weight((size + TOLERANCE) / largest, rest)
                        for at, size in sizes.items()
                        if size
                    }
                    for sizes in (rooms, loads)
                )
                yield Cut(by_class, by_column, ceil(need))
