"""Runs the solver, and says what its answer proves."""

from collections.abc import Iterator, Sequence
from contextlib import suppress
from dataclasses import replace
from math import floor
from time import monotonic

from ortools.linear_solver import pywraplp

from mmt.engines.milp.linear import value
from mmt.engines.milp.program import PaperModel
from mmt.engines.milp.workloads import Workload, workloads_of
from mmt.model.errors import Fault, InputError, InternalError
from mmt.model.plan import Bound, Plan
from mmt.model.pricing import priced
from mmt.model.problem import Problem

HALF_CENT = 0.005
"""The most that rounding moves the cost of one vehicle, or the handling total."""

_LONGEST_SECONDS = 1e9
_MORE_VEHICLES = "Add vehicles, or use another engine, which plans as many pallets as it can."
_Solver = pywraplp.Solver

# With its defaults, SCIP spends most of a short run on probing and cuts at the root.
_SCIP_OPTIONS = {
    "presolving/maxrestarts": 0,
    "propagating/probing/maxprerounds": 0,
    "separating/maxroundsroot": 5,
    "separating/maxrounds": 1,
    "misc/catchctrlc": "FALSE",
}


def best_plan(problem: Problem, deadline: float, seed: int) -> Plan:
    """Raises TimeoutError if the deadline comes before any solution."""
    workloads = workloads_of(problem)
    program = PaperModel(problem, workloads, deadline)
    if not _has_solution(program, deadline, seed):
        whole = Fault("The fleet is too small to carry every order", _MORE_VEHICLES)
        raise InputError(list(_shortages(problem, workloads, deadline)) or whole)
    plan = program.solution()
    proved = _is_proved(problem, program, plan)
    return replace(
        plan, status="optimal" if proved else "feasible", bound=_bound(program, workloads)
    )


def _has_solution(program: PaperModel, deadline: float, seed: int = 0) -> bool:
    """False if there is proved to be none. Raises TimeoutError if that is still open."""
    solver = program.model.solver
    seconds = min(deadline - monotonic(), _LONGEST_SECONDS)
    solver.SetTimeLimit(max(round(seconds * 1000), 1))
    options = _SCIP_OPTIONS | {"randomization/randomseedshift": seed % 2**30}
    solver.SetSolverSpecificParametersAsString("\n".join(f"{k} = {v}" for k, v in options.items()))
    parameters = pywraplp.MPSolverParameters()
    parameters.SetDoubleParam(parameters.RELATIVE_MIP_GAP, 0)
    parameters.SetDoubleParam(parameters.PRIMAL_TOLERANCE, 1e-9)
    status = solver.Solve(parameters)
    if status == _Solver.NOT_SOLVED:
        raise TimeoutError
    if status not in (_Solver.OPTIMAL, _Solver.FEASIBLE, _Solver.INFEASIBLE):
        raise InternalError(f"the MIP solver ended with status {status}")
    return bool(status != _Solver.INFEASIBLE)


def _is_proved(problem: Problem, program: PaperModel, plan: Plan) -> bool:
    """The plan's true price meets the solver's bound, but for the rounding of its vehicles."""
    cost = priced(problem, plan).cost
    rounding = HALF_CENT * (len(plan.shipments) + len(plan.routes) + 1)
    return cost is not None and cost.total <= program.lowest() + rounding


def _bound(program: PaperModel, workloads: Sequence[Workload]) -> Bound:
    """Bounds on rounded costs, which allow for a plan with a vehicle for each order.

    The stages are independent, so neither can gain more than the gap that is open in total.
    """
    gap = max(program.model.solver.Objective().Value() - program.lowest(), 0)
    linehaul, local = (
        value(terms)
        - HALF_CENT * sum(len(workload.items) for workload in workloads if workload.stage == stage)
        for stage, terms in program.costs.items()
    )
    total = linehaul + local + max(program.handling - HALF_CENT, 0)
    floors = (floor(max(each - gap, 0) * 100) / 100 for each in (linehaul, local, total))
    return Bound(*(each if each or gap < HALF_CENT else None for each in floors))


def _shortages(problem: Problem, workloads: Sequence[Workload], deadline: float) -> Iterator[Fault]:
    """The depots and stages that are infeasible on their own, as far as the time allows."""
    with suppress(TimeoutError):
        for workload in workloads:
            alone = PaperModel(problem, [workload], deadline)
            alone.model.solver.Objective().Clear()
            if not _has_solution(alone, deadline):
                yield _shortage(problem, workload)


def _shortage(problem: Problem, workload: Workload) -> Fault:
    counts = {
        v.type: problem.available(workload.depot, v)
        for v in problem.fleet_at(workload.depot, workload.stage)
    }
    fleet = ", ".join(f"{name}: {count:g}" for name, count in counts.items()) or "none"
    pallets = sum(item.order.pallets for item in workload.items)
    weight = sum(item.order.weight_kg for item in workload.items)
    sparse = workload.stage == "local" and not problem.network.is_complete
    or_else = ", or the distances allow no routes that reach them all" if sparse else ""
    return Fault(
        f"The {workload.stage} fleet of {problem.depots[workload.depot].id} ({fleet}) "
        f"is too small for its {len(workload.items)} orders of {pallets:g} pallets "
        f"and {weight:g} kg{or_else}",
        _MORE_VEHICLES,
    )
