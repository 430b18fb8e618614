"""A draft cut into tasks, and what solving them has found and proved."""

from collections.abc import Container, Iterator
from dataclasses import dataclass, replace
from functools import cached_property
from math import ceil, inf

from mmt.engines.consolidation import consolidated
from mmt.engines.tasks.protocols import Task
from mmt.engines.tasks.solution import SOLVER_TOLERANCE, Solution
from mmt.model import rules
from mmt.model.plan import Bound
from mmt.model.problem import Stage
from mmt.planning.carriers.consigning import completed
from mmt.planning.depot_room import crowded_out
from mmt.planning.draft import STAGES, Draft, PlannedDuty
from mmt.planning.repair import repaired
from mmt.planning.subproblems import Subproblem, assemble, cut
from mmt.runtime.dispatch import TaskState

HANDLES = (
    rules.CORE
    | rules.WHOLE_DAY
    | rules.WORKING_WEEK
    | rules.LANE_TERMS
    | {rules.VEHICLE_LISTS, rules.PRIORITIES, rules.BILLING, rules.RESTS}
    | {rules.DEPOT_COSTS, rules.DEPOT_LIMITS}
)
"""The rules under which the tasks are independent, so that their bounds add up."""


@dataclass(frozen=True)
class Proof:
    """What is proved about serving every order from its usual depot."""

    bound: Bound = Bound()  # noqa: RUF009 (it is frozen)
    optimal: bool = False
    infeasible: frozenset[tuple[Stage, int]] = frozenset()  # stages and depots that cannot take all


@dataclass(frozen=True)
class Decomposition:
    """Its serving depots and its pieces are fixed."""

    base: Draft
    subproblems: tuple[Subproblem[Task], ...]
    states: tuple[TaskState, ...]

    @classmethod
    def of(cls, base: Draft, without: Container[int] = (), polish: bool = False) -> "Decomposition":
        subproblems = tuple(cut(base, without))
        states = (TaskState(each.task, each.begin(base), polish) for each in subproblems)
        return cls(base, subproblems, tuple(states))

    def __iter__(self) -> Iterator[tuple[Subproblem[Task], Solution]]:
        return zip(self.subproblems, (state.best for state in self.states), strict=True)

    def offered(self, solutions: Iterator[Solution | None]) -> "Decomposition":
        """With the better of each task's solution and another."""
        pairs = zip(self.states, solutions, strict=True)
        return replace(self, states=tuple(replace(s, best=s.best.merged(new)) for s, new in pairs))

    def with_cheapest_types(self) -> "Decomposition":
        """Re-chooses each shipment's type, so that even a task that gets no time has that."""
        return self.offered(
            Solution(tuple(consolidated(each.task.evaluator(), best.duties)), best.unserved_demand)
            if each.stage == "linehaul"
            else None
            for each, best in self
        )

    @cached_property
    def draft(self) -> Draft:
        solved = ((each, best.duties) for each, best in self)
        draft = repaired(assemble(self.base, solved), self.subproblems)
        return completed(draft) if rules.CARRIERS in rules.rules_in(draft.problem) else draft

    @property
    def routes(self) -> tuple[PlannedDuty, ...]:
        """Whether or not their orders get line-haul."""
        return assemble(self.base, ((each, best.duties) for each, best in self)).routes

    def local_proof(self) -> Proof:
        """What holds for the routes alone. The caller answers for the rules of line-haul."""
        routed = [(each, best) for each, best in self if each.stage == "local" and each.whole]
        if infeasible := frozenset(each.key for each, best in routed if best.bound == inf):
            return Proof(infeasible=infeasible)
        bounds = sum(_in_cents(best.bound) for _, best in routed)
        return Proof(Bound(local=round(self._locked_cost("local") + bounds, 2)))

    def _locked_cost(self, stage: Stage) -> float:
        return sum(duty.cost for duty in self.base.locked(stage))

    def proof(self) -> Proof:
        if not rules.rules_in(self.base.problem).keys() <= HANDLES:
            return Proof()
        if self.base.on_locks.any() and any(order.origins for order in self.base.problem.orders):
            return Proof()  # The orders then start where the initial plan had them.
        totals = {stage: self._locked_cost(stage) for stage in STAGES}
        for each, best in self:
            totals[each.stage] += _in_cents(best.bound) if each.whole else 0.0
        if inf in totals.values():
            infeasible = (each.key for each, best in self if each.whole and best.bound == inf)
            return Proof(infeasible=frozenset(infeasible))
        linehaul, local = (round(totals[stage], 2) for stage in STAGES)
        if crowded_out(self.base):
            return Proof()
        constant = self.draft.handling + self.draft.depot_costs
        return Proof(
            Bound(linehaul, local, round(linehaul + local + constant, 2)),
            all(each.whole and best.proved and not best.unserved_demand for each, best in self),
        )


def _in_cents(bound: float) -> float:
    """A cost is a whole number of cents, so a bound rounds up, but for the solvers' tolerance."""
    return ceil(bound * 100 - 0.05 - bound * SOLVER_TOLERANCE) / 100 if bound < inf else inf
