"""A linear or integer program, and the OR-Tools solvers that take it."""

from collections.abc import Mapping, Sequence
from math import ceil, inf
from typing import Any, Literal, NamedTuple

from ortools.linear_solver import linear_solver_pb2 as pb
from ortools.linear_solver import pywraplp

from mmt.engines.tasks.budget import Budget
from mmt.model.errors import InternalError

Solver = Literal["cpsat", "scip", "glop"]
"""CP-SAT for whole numbers, SCIP where most variables are continuous, GLOP for relaxations."""

_TYPES = {
    "cpsat": pb.MPModelRequest.SAT_INTEGER_PROGRAMMING,
    "scip": pb.MPModelRequest.SCIP_MIXED_INTEGER_PROGRAMMING,
    "glop": pb.MPModelRequest.GLOP_LINEAR_PROGRAMMING,
}
_PARAMETERS = {
    # Presolve's inclusion step can cut off the optimum and so certify a wrong one (OR-Tools 9.15,
    # google/or-tools#5293). Bounds and infeasibility are believed, so the step is always off.
    "cpsat": (
        "num_workers:1 catch_sigint_signal:false mip_max_bound:1e12 random_seed:{seed} "
        "presolve_inclusion_work_limit:0 "
    ),
    "scip": (
        "misc/catchctrlc = FALSE\nlimits/gap = 0\nrandomization/randomseedshift = {seed}\n"
        "separating/maxroundsroot = 8\nseparating/maxrounds = 0\npresolving/maxrestarts = 0\n"
    ),
    "glop": "solution_feasibility_tolerance:1e-3 ",  # It is absolute, and rows hold millions of kg.
}
_REFUSED = pb.MPSOLVER_MODEL_INVALID, pb.MPSOLVER_MODEL_INVALID_SOLVER_PARAMETERS
_UNTIMED_SECONDS = 3.0  # for one program, when only iterations limit the search


class Outcome(NamedTuple):
    values: Sequence[float]  # empty if no solution was found
    bound: float  # infinite if there is proved to be none
    optimal: bool
    duals: Sequence[float]


class Program:
    """Minimises a cost over variables that are at least 0."""

    def __init__(self) -> None:
        self._request = pb.MPModelRequest()
        self._model = self._request.model

    def variable(self, cost: float = 0.0, most: float = 1, whole: bool = True) -> int:
        self._model.variable.add(
            lower_bound=0, upper_bound=most, objective_coefficient=cost, is_integer=whole
        )
        return len(self._model.variable) - 1

    def row(self, terms: Mapping[int, float], least: float = -inf, most: float = inf) -> None:
        self._model.constraint.add(
            var_index=terms.keys(), coefficient=terms.values(), lower_bound=least, upper_bound=most
        )

    def hint(self, values: Mapping[int, float]) -> None:
        """A solution to start from. Variables that it does not name are 0."""
        variables = range(len(self._model.variable))
        self._model.solution_hint.var_index[:] = variables
        self._model.solution_hint.var_value[:] = [values.get(each, 0) for each in variables]

    def solve(self, solver: Solver, budget: Budget, parameters: str = "") -> Outcome:
        seconds, request = budget.left, self._request
        if not seconds:
            return Outcome((), -inf, False, ())
        request.solver_type = _TYPES[solver]
        request.solver_time_limit_seconds = _UNTIMED_SECONDS if seconds == inf else seconds
        request.solver_specific_parameters = (
            _PARAMETERS[solver].format(seed=budget.seed % 10**6) + parameters
        )
        budget.meter.steps += 1
        response = pb.MPSolutionResponse()
        pywraplp.Solver.SolveWithProto(request, response)
        if response.status in _REFUSED:
            raise InternalError(f"{solver} refused a model: {response.status_str}")
        return _outcome(response, solver)


def _outcome(response: Any, solver: Solver) -> Outcome:
    if response.status not in (pb.MPSOLVER_OPTIMAL, pb.MPSOLVER_FEASIBLE):
        return Outcome((), inf if response.status == pb.MPSOLVER_INFEASIBLE else -inf, False, ())
    optimal = response.status == pb.MPSOLVER_OPTIMAL
    if solver == "glop":  # which takes no variable as whole
        bound = response.objective_value if optimal else -inf
    else:
        bound = response.best_objective_bound if response.HasField("best_objective_bound") else -inf
    return Outcome(list(response.variable_value), bound, optimal, list(response.dual_value))


def rounding_weight(loads: float, rest: float) -> float:
    """A vehicle's weight in a mixed-integer rounding cut.

    If vehicles that each hold `loads` must hold a total whose fraction is `rest`, then their
    weights add up to at least the total rounded up. Weights are in 64ths, to keep integers small.
    """
    whole, part = divmod(loads, 1)
    return whole + ceil(64 * min(part / rest, 1)) / 64
