"""Chooses, from a list of trips, the cheapest that carry each item once within the fleet."""

from collections.abc import Iterable, Sequence
from dataclasses import replace
from math import ceil, gcd, inf

import numpy as np

from mmt.engines.cpsat.program import Outcome, Program, rounding_weight
from mmt.engines.packing import PackingTask
from mmt.engines.routing import RoutingTask
from mmt.engines.solution import NEGLIGIBLE, Budget, Solution, Trip
from mmt.model.network import Floats
from mmt.model.problem import TOLERANCE

_SEARCH = "cp_model_presolve:false linearization_level:2 cp_model_probing_level:0 symmetry_level:0"
_WITHOUT_PRUNING = 300  # trips


def recombine(
    task: PackingTask | RoutingTask,
    trips: Iterable[Trip],
    start: Solution,
    budget: Budget,
    most: int,
) -> Solution:
    """The best choice found among some good trips. It proves nothing, since others exist."""
    found = choose(task, trips, start, budget, most)
    return start.merged(Solution(found.trips, found.lost))


def choose(
    task: PackingTask | RoutingTask,
    trips: Iterable[Trip],
    start: Solution,
    budget: Budget,
    most: int,
) -> Solution:
    """The best choice, with a bound that holds if `trips` are all that matter.

    The linear relaxation is solved first. CP-SAT then gets the `most` trips of least reduced cost,
    and the bound allows for those that it did not get.
    """
    columns = _distinct([*start.trips, *trips])
    if start.lost:
        return _carry_most(task, columns, start, budget)
    beyond, step = inf, gcd(*(round(trip.cost * 100) for trip in columns))
    if len(columns) > _WITHOUT_PRUNING:
        relaxed, reduced = _reduced_costs(task, columns, budget.share(0.6))
        reduced[: len(start.trips)] = -inf
        order = np.argsort(reduced, kind="stable")
        count = min(most, int((relaxed + reduced < start.cost - NEGLIGIBLE).sum()))
        count = max(count, len(start.trips))
        beyond = relaxed + reduced[order[count]] if count < len(order) else inf
        columns, start = (
            [columns[at] for at in sorted(order[:count])],
            start.bounded(_rounded_up(relaxed, step)),
        )
    if start.proved:
        return start
    program = _program(task, columns, [trip.cost for trip in columns])
    _count_vehicles(program, task, columns)
    program.hint(dict.fromkeys(range(len(start.trips)), 1))
    outcome = program.solve("cpsat", budget, _SEARCH)
    best = start.merged(_chosen(task, columns, outcome))
    return best.bounded(min(outcome.bound, beyond, best.cost))


def _rounded_up(bound: float, step: int) -> float:
    """Every trip costs a multiple of `step` cents, and so does every solution."""
    return ceil(bound * 100 / step - 1e-4) * step / 100 if step and bound > -inf else bound


def _distinct(trips: Sequence[Trip]) -> list[Trip]:
    """The cheapest of each kind and set of items, in the place of the first."""
    cheapest: dict[tuple[int, frozenset[int]], Trip] = {}
    for trip in trips:
        key = trip.kind, frozenset(trip.items)
        if key not in cheapest or trip.cost < cheapest[key].cost:
            cheapest[key] = trip
    return list(cheapest.values())


def _program(
    task: PackingTask | RoutingTask,
    columns: Sequence[Trip],
    costs: Sequence[float],
    whole: bool = True,
    optional: bool = False,
) -> Program:
    """A variable for each trip, then a row for each item and one for each kind."""
    program = Program()
    rows: list[dict[int, float]] = [{} for _ in range(task.size + len(task.counts))]
    for trip, cost in zip(columns, costs, strict=True):
        variable = program.variable(cost, 1 if whole else inf, whole)
        for row in (*trip.items, task.size + trip.kind):
            rows[row][variable] = 1
    for terms in rows[: task.size]:
        program.row(terms, 0 if optional else 1, 1)
    for terms, count in zip(rows[task.size :], task.counts.tolist(), strict=True):
        program.row(terms, most=count)
    return program


def _count_vehicles(
    program: Program, task: PackingTask | RoutingTask, columns: Sequence[Trip]
) -> None:
    """The relaxation runs fractions of the fullest vehicles. These rows make it round up."""
    for sizes in (task.pallets.tolist(), task.kg.tolist()):
        loads = [sum(sizes[item] for item in trip.items) for trip in columns]
        largest = max(loads, default=0) + TOLERANCE
        need = sum(sizes) / largest
        if (rest := need % 1) > 1e-4:
            weights = (rounding_weight(load / largest + 1e-9, rest) for load in loads)
            program.row(dict(enumerate(weights)), least=ceil(need))


def _chosen(
    task: PackingTask | RoutingTask, columns: Sequence[Trip], outcome: Outcome
) -> Solution | None:
    if not outcome.values:
        return None
    picks = zip(columns, outcome.values, strict=True)
    return Solution.of((trip for trip, value in picks if value > 0.5), task.worth)


def _reduced_costs(
    task: PackingTask | RoutingTask, columns: Sequence[Trip], budget: Budget
) -> tuple[float, Floats]:
    """A lower bound, and what using each trip adds to it. Any prices for the items give both."""
    costs = [trip.cost for trip in columns]
    outcome = _program(task, columns, costs, whole=False).solve(
        "glop", budget, "use_dual_simplex:true"
    )
    if not outcome.duals:
        return -inf, np.zeros(len(columns))
    items, kinds = list(outcome.duals[: task.size]), np.minimum(outcome.duals[task.size :], 0)
    reduced = np.array(
        [t.cost - sum(map(items.__getitem__, t.items)) - kinds[t.kind] for t in columns]
    )
    bound = sum(items) + kinds @ task.counts + min(reduced.min(), 0) * task.size
    return float(bound), np.maximum(reduced, 0)


def _carry_most(
    task: PackingTask | RoutingTask, columns: Sequence[Trip], start: Solution, budget: Budget
) -> Solution:
    """First the most worth, then the least cost at that worth."""
    worth = task.worth / task.worth.min()
    carried = [float(worth[list(trip.items)].sum()) for trip in columns]
    first = _program(task, columns, [-each for each in carried], optional=True)
    first.hint(dict.fromkeys(range(len(start.trips)), 1))
    most = first.solve("cpsat", budget.share(0.5), "linearization_level:2")
    if (fullest := _chosen(task, columns, most)) is None:
        return start
    if not fullest.lost:
        return choose(task, columns, start.merged(fullest), budget, len(columns))
    second = _program(task, columns, [trip.cost for trip in columns], optional=True)
    second.row(dict(enumerate(carried)), least=float(np.dot(carried, most.values)) - 1e-4)
    second.hint(dict(enumerate(most.values)))
    least = second.solve("cpsat", budget, "linearization_level:2")
    best = start.merged(fullest).merged(_chosen(task, columns, least))
    return replace(best, bound=inf, proved=least.optimal) if most.optimal else best
