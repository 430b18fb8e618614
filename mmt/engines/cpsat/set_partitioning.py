"""Set partitioning: the cheapest of some duties that carry each item once, within the fleet."""

from collections.abc import Iterable, Sequence
from dataclasses import replace
from math import ceil, gcd, inf

import numpy as np

from mmt.engines.cpsat.program import Outcome, Program, rounding_weight
from mmt.engines.parameters import EXACT
from mmt.engines.tasks.budget import Budget
from mmt.engines.tasks.protocols import Task
from mmt.engines.tasks.solution import NEGLIGIBLE, Duty, Solution
from mmt.model.loads import TOLERANCE
from mmt.model.network import Floats

_WIDEST_PRIZES = 1e7  # times the least; CP-SAT scales a wider range to integers inexactly
_SEARCH = "cp_model_presolve:false linearization_level:2 cp_model_probing_level:0 symmetry_level:0"


def recombine(
    task: Task,
    duties: Iterable[Duty],
    start: Solution,
    budget: Budget,
    most: int,
) -> Solution:
    """The best choice found among some good duties. It proves nothing, since others exist."""
    found = choose(task, duties, start, budget, most)
    return start.merged(Solution(found.duties, found.unserved_demand))


def choose(
    task: Task,
    duties: Iterable[Duty],
    start: Solution,
    budget: Budget,
    most: int,
) -> Solution:
    """The best choice, with a bound that holds if `duties` are all that matter.

    The linear relaxation is solved first. CP-SAT then gets the `most` duties of least reduced cost,
    and the bound allows for those that it did not get.
    """
    columns = _distinct([*start.duties, *duties])
    if start.unserved_demand:
        return _carry_most(task, columns, start, budget)
    beyond, step = inf, gcd(*(round(duty.cost * 100) for duty in columns))
    if len(columns) > EXACT.columns_without_pruning:
        relaxed, reduced = _reduced_costs(task, columns, budget.share(0.6))
        reduced[: len(start.duties)] = -inf
        order = np.argsort(reduced, kind="stable")
        count = min(most, int((relaxed + reduced < start.cost - NEGLIGIBLE).sum()))
        count = max(count, len(start.duties))
        beyond = relaxed + reduced[order[count]] if count < len(order) else inf
        columns, start = (
            [columns[at] for at in sorted(order[:count])],
            start.bounded(_rounded_up(relaxed, step)),
        )
    if start.proved:
        return start
    program = _program(task, columns, [duty.cost for duty in columns])
    _count_vehicles(program, task, columns)
    program.hint(dict.fromkeys(range(len(start.duties)), 1))
    outcome = program.solve("cpsat", budget, _SEARCH)
    best = start.merged(_chosen(task, columns, outcome))
    return best.bounded(min(outcome.bound, beyond, best.cost))


def _rounded_up(bound: float, step: int) -> float:
    """Every duty costs a multiple of `step` cents, and so does every solution."""
    return ceil(bound * 100 / step - 1e-4) * step / 100 if step and bound > -inf else bound


def _distinct(duties: Sequence[Duty]) -> list[Duty]:
    """The cheapest of each kind and set of items, in the place of the first."""
    cheapest: dict[tuple[int, frozenset[int]], Duty] = {}
    for duty in duties:
        key = duty.kind, frozenset(duty.items)
        if key not in cheapest or duty.cost < cheapest[key].cost:
            cheapest[key] = duty
    return list(cheapest.values())


def _program(
    task: Task,
    columns: Sequence[Duty],
    costs: Sequence[float],
    whole: bool = True,
    optional: bool = False,
) -> Program:
    """A variable for each duty, then a row for each item and one for each kind."""
    program = Program()
    rows: list[dict[int, float]] = [{} for _ in range(task.size + len(task.counts))]
    for duty, cost in zip(columns, costs, strict=True):
        variable = program.variable(cost, 1 if whole else inf, whole)
        for row in (*duty.items, task.size + duty.kind):
            rows[row][variable] = 1
    for terms in rows[: task.size]:
        program.row(terms, 0 if optional else 1, 1)
    for terms, count in zip(rows[task.size :], task.counts.tolist(), strict=True):
        program.row(terms, most=count)
    return program


def _count_vehicles(program: Program, task: Task, columns: Sequence[Duty]) -> None:
    """The relaxation runs fractions of the fullest vehicles. These rows make it round up."""
    for sizes in task.loads.T.tolist():
        loads = [sum(sizes[item] for item in duty.items) for duty in columns]
        largest = max(loads, default=0) + TOLERANCE
        need = sum(sizes) / largest
        if (rest := need % 1) > 1e-4:
            weights = (rounding_weight(load / largest + 1e-9, rest) for load in loads)
            program.row(dict(enumerate(weights)), least=ceil(need))


def _chosen(task: Task, columns: Sequence[Duty], outcome: Outcome) -> Solution | None:
    if not outcome.values:
        return None
    picks = zip(columns, outcome.values, strict=True)
    return Solution.of((duty for duty, value in picks if value > 0.5), task.prize)


def _reduced_costs(task: Task, columns: Sequence[Duty], budget: Budget) -> tuple[float, Floats]:
    """A lower bound, and what using each duty adds to it. Any prices for the items give both."""
    costs = [duty.cost for duty in columns]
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


def _carry_most(task: Task, columns: Sequence[Duty], start: Solution, budget: Budget) -> Solution:
    """First the greatest sum of prizes, then the least cost at that sum."""
    prize = task.prize / task.prize.min()
    carried = [float(prize[list(duty.items)].sum()) for duty in columns]
    first = _program(task, columns, [-each for each in carried], optional=True)
    first.hint(dict.fromkeys(range(len(start.duties)), 1))
    most = first.solve("cpsat", budget.share(0.5), "linearization_level:2")
    if (fullest := _chosen(task, columns, most)) is None:
        return start
    if not fullest.unserved_demand:
        return choose(task, columns, start.merged(fullest), budget, len(columns))
    second = _program(task, columns, [duty.cost for duty in columns], optional=True)
    second.row(dict(enumerate(carried)), least=float(np.dot(carried, most.values)) - 1e-4)
    second.hint(dict(enumerate(most.values)))
    least = second.solve("cpsat", budget, "linearization_level:2")
    best = start.merged(fullest).merged(_chosen(task, columns, least))
    exact = most.optimal and prize.max() <= _WIDEST_PRIZES
    return replace(best, bound=inf, proved=least.optimal) if exact else best
