"""Sparse rows on OR-Tools' MIP interface, which is much quicker than its operator overloading."""

from collections.abc import Iterable
from math import fsum, inf
from typing import Any, TypeAlias

from ortools.linear_solver import pywraplp

Variable: TypeAlias = Any
Terms: TypeAlias = list[tuple[float, Variable]]
"""A sum of coefficients times variables. A variable may appear more than once."""


def ones(variables: Iterable[Variable]) -> Terms:
    return [(1, variable) for variable in variables]


def value(terms: Terms) -> float:
    return fsum(factor * variable.solution_value() for factor, variable in terms)


class Linear:
    """A minimisation under construction."""

    def __init__(self) -> None:
        self.solver = pywraplp.Solver.CreateSolver("SCIP")

    def integer(self, name: str, most: int = 1) -> Variable:
        return self.solver.IntVar(0, most, name)

    def real(self, name: str, most: float = inf) -> Variable:
        return self.solver.NumVar(0, most, name)

    def at_most(self, left: Terms, right: Terms, constant: float = 0) -> None:
        """left ≤ right + constant"""
        self._fill(self.solver.Constraint(-inf, constant), left, right)

    def equal(self, left: Terms, right: Terms, constant: float = 0) -> None:
        """left = right + constant"""
        self._fill(self.solver.Constraint(constant, constant), left, right)

    def minimise(self, terms: Terms, constant: float) -> None:
        self._fill(self.solver.Objective(), terms, [])
        self.solver.Objective().SetOffset(constant)

    @staticmethod
    def _fill(row: Any, plus: Terms, minus: Terms) -> None:
        for sign, terms in ((1, plus), (-1, minus)):
            for factor, variable in terms:
                row.SetCoefficient(variable, row.GetCoefficient(variable) + sign * factor)
