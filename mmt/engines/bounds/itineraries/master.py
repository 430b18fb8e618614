"""The linear program over the paths and cuts found so far, kept warm in GLOP."""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from math import inf
from typing import Any, NamedTuple

import numpy as np
from ortools.linear_solver import linear_solver_pb2 as pb
from ortools.linear_solver import pywraplp

from mmt.engines.bounds.itineraries.commodities import Commodities
from mmt.engines.bounds.itineraries.cuts import Point, Row
from mmt.engines.bounds.itineraries.parameters import RELAXATION
from mmt.engines.tasks.budget import Budget
from mmt.model.network import Floats, Ints

_WARM = "use_preprocessing:false use_scaling:false "
"""With either step, GLOP starts almost afresh once rows or columns are added."""


class Routing(NamedTuple):
    """A path for each item of a block."""

    block: int
    commodity: int
    cost: float  # of handling
    links: Ints
    loads: Floats  # on each of those links


class Optimum(NamedTuple):
    cost: float
    block_duals: Floats
    row_duals: Floats
    values: Floats


@dataclass
class _Entries:
    """The loads of some routings, one entry for each link."""

    routing: Ints
    link: Ints
    commodity: Ints
    load: Floats

    @classmethod
    def of(cls, routings: Sequence[Routing]) -> "_Entries":
        routing = np.repeat(np.arange(len(routings)), [len(each.links) for each in routings])
        link = np.concatenate([each.links for each in routings])
        commodity = np.array([each.commodity for each in routings])[routing]
        return cls(routing, link, commodity, np.vstack([each.loads for each in routings]))


class Master:
    """Its variables are the modes, then dear ways out, then the routings.

    The ways out leave a block unserved, or break the elastic rows. They keep the program feasible.
    """

    def __init__(self, commodities: Commodities, penalties: Floats) -> None:
        self.commodities, self.links, self.penalties = commodities, commodities.links, penalties
        self.rows: list[Row] = []
        self.routings: list[Routing] = []
        self._fixed = len(self.links.price) + len(penalties) + 1
        self._restart()

    def _restart(self) -> None:
        self._solver: Any = pywraplp.Solver.CreateSolver("GLOP")
        self._objective, self._dual = self._solver.Objective(), False
        self._variables: list[Any] = []
        self._constraints: list[Any] = []
        self._blocks = [self._solver.Constraint(1, 1) for _ in self.penalties]
        for price in self.links.price.tolist():
            self._variable(price)
        for block, penalty in zip(self._blocks, self.penalties.tolist(), strict=True):
            block.SetCoefficient(self._variable(penalty), 1)
        self._stretch = self._variable(float(self.penalties.sum()))

    def _variable(self, cost: float) -> Any:
        self._variables.append(variable := self._solver.NumVar(0, inf, ""))
        self._objective.SetCoefficient(variable, cost)
        return variable

    def add_routings(self, routings: Sequence[Routing], budget: Budget) -> None:
        first, entries = len(self._variables), _Entries.of(routings)
        for routing in routings:
            self._blocks[routing.block].SetCoefficient(self._variable(routing.cost), 1)
        self.routings += routings
        for row, constraint in zip(self.rows, self._constraints, strict=True):
            if budget.left:
                self._set_flows(row, constraint, entries, first)
        self._dual = False

    def add_rows(self, rows: Iterable[Row], budget: Budget) -> int:
        """Gives how many there were. If time runs out, the program is not solved again."""
        entries, before = _Entries.of(self.routings), len(self.rows)
        for row in rows:
            if not budget.left:
                break
            constraint = self._solver.Constraint(float(row.least), inf)
            for mode, weight in zip(row.modes.tolist(), row.weights.tolist(), strict=True):
                constraint.SetCoefficient(self._variables[mode], weight)
            if row.elastic:
                constraint.SetCoefficient(self._stretch, 1)
            self._set_flows(row, constraint, entries, self._fixed)
            self.rows.append(row)
            self._constraints.append(constraint)
        self._dual = True
        return len(self.rows) - before

    def require(self, at: int, least: float) -> None:
        """Changes the right-hand side of a row."""
        self.rows[at] = self.rows[at]._replace(least=least)
        self._constraints[at].SetLb(least)
        self._dual = True

    def drop_idle(self, optimum: Optimum, kept: int, budget: Budget) -> None:
        """Keeps the first rows, and the others that bind at this optimum."""
        duals = enumerate(optimum.row_duals)
        rows = [self.rows[at] for at, dual in duals if at < kept or dual > 0]
        self._rebuild(rows, self.routings, budget)

    def _set_flows(self, row: Row, constraint: Any, entries: _Entries, first: int) -> None:
        if not len(row.links):
            return
        on_link, counted = np.zeros(self.links.size, bool), np.zeros(self.commodities.size, bool)
        on_link[row.links] = counted[row.commodities] = True
        hits = np.flatnonzero(on_link[entries.link] & counted[entries.commodity])
        if len(hits):
            sums = np.bincount(entries.routing[hits], entries.load[hits, row.measure]) * row.factor
            found = sums.nonzero()[0]
            for at, weight in zip(found.tolist(), sums[found].tolist(), strict=True):
                constraint.SetCoefficient(self._variables[first + at], weight)

    def solve(self, budget: Budget) -> Optimum | None:
        """None if time ran out, or the program has no solution."""
        if (optimum := self._solved(budget)) is None and budget.left:
            self._rebuild(self.rows, self.routings, budget)  # A warm start can end abnormally.
            return self._solved(budget)
        return optimum

    def _solved(self, budget: Budget) -> Optimum | None:
        options = _WARM + f"use_dual_simplex:{str(self._dual).lower()} "
        if not (seconds := budget.left):
            return None
        if seconds == inf:
            options += f"max_number_of_iterations:{RELAXATION.untimed_pivots}"
        else:
            self._solver.SetTimeLimit(max(int(1000 * seconds), 1))
        self._solver.SetSolverSpecificParametersAsString(options)
        budget.meter.steps += 1
        if self._solver.Solve() != pywraplp.Solver.OPTIMAL:
            return None
        response = pb.MPSolutionResponse()
        self._solver.FillSolutionResponseProto(response)
        blocks, rows = np.split(np.array(response.dual_value), [len(self._blocks)])
        values = np.array(response.variable_value)
        return Optimum(response.objective_value, blocks, np.maximum(rows, 0), values)

    def point(self, optimum: Optimum) -> Point:
        entries = _Entries.of(self.routings[: len(optimum.values) - self._fixed])
        shares = optimum.values[self._fixed :][entries.routing]
        used = shares > 1e-7
        loads = entries.load[used] * shares[used, None]
        vehicles = optimum.values[: len(self.links.price)]
        return Point(vehicles, entries.link[used], entries.commodity[used], loads)

    def _rebuild(self, rows: list[Row], routings: list[Routing], budget: Budget) -> None:
        self.rows, self.routings = [], []
        self._restart()
        self.add_routings(routings, budget)
        self.add_rows(rows, budget)
