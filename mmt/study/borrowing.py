"""Tries one scenario's plan in another, and makes it that scenario's own."""

from collections.abc import Sequence
from dataclasses import asdict, replace
from typing import NamedTuple

from mmt.model.checker import check
from mmt.model.errors import InternalError
from mmt.model.plan import Bound, Plan, Run, Unserved
from mmt.model.pricing import units_of
from mmt.model.problem import Problem
from mmt.planning.prizes import shortfall
from mmt.planning.result import checked
from mmt.planning.settings import Settings
from mmt.report.figures import cost_of

Shortfall = tuple[tuple[tuple[bool, int], int], ...]
"""How much a plan leaves out at each rank of order, the most urgent first. Less is better."""


class Appraisal(NamedTuple):
    """How a plan does in a scenario. Of two valid plans, the one that sorts first is better."""

    shortfall: Shortfall
    total: float  # at the scenario's prices
    valid: bool


def restated(problem: Problem, settings: Settings, plan: Plan) -> Plan:
    """The plan's decisions under a scenario's rules, without what was proved of it elsewhere."""
    plan = replace(plan, status=None, cost=None, bound=Bound(), run=None)
    return replace(plan, assign=settings.assign, **asdict(problem.policy))


def appraise(problem: Problem, settings: Settings, plans: Sequence[Plan]) -> list[Appraisal]:
    """Puts each plan through the checker. That its stated costs no longer hold breaks no rule."""
    appraisals = []
    for plan in plans:
        verdict = check(problem, restated(problem, settings, plan))
        obeys = all(each.rule == "cost" for each in verdict.violations)
        valid = obeys and (settings.split or not plan.parts)
        appraisals.append(Appraisal(_shortfall(problem, plan), cost_of(verdict.plan).total, valid))
    return appraisals


def _shortfall(problem: Problem, plan: Plan) -> Shortfall:
    """As the planner counts it, for which the parts of an order have that order's id."""
    units, left_out = units_of(problem, plan), {each.order for each in plan.unserved}
    pieces = [
        replace(unit, id=plan.parts[name].order) if name in plan.parts else unit
        for name, unit in units.items()
    ]
    lost = shortfall(pieces, (at for at, name in enumerate(units) if name in left_out))
    return tuple(sorted(lost.items(), reverse=True))


def adopted(
    problem: Problem, settings: Settings, plan: Plan, own: Sequence[Plan], lender: str | None
) -> Plan:
    """A valid plan as the scenario's answer, checked. It is no worse than any in `own`.

    Bounds, baselines and reasons belong to a scenario and not to a plan. So they come from `own`,
    the plans of the scenario's own searches, which begin with one that started afresh.
    `lender` names the scenario that found the plan, if that is another.
    """
    unserved = _reasons(plan, own, lender) if lender else plan.unserved
    answer = check(problem, restated(problem, settings, replace(plan, unserved=unserved))).plan
    # A partial plan's bounds hold only for the orders that it serves.
    alike = [each for each in own if _left_out(each) == _left_out(plan)]
    if any(each.status == "optimal" for each in alike):
        answer = replace(answer, status="optimal")

    run = _run(plan)
    if lender or "initial" in run.baselines:  # Its own record tells of another start, or problem.
        found = f"for the scenario {lender}" if lender else "by going on from another of the study"
        warnings = (*problem.warnings, f"This plan was found {found}.")
        run = replace(_run(own[0]), reassignment=None, history=(), warnings=warnings)
    loose = bool(alike) and all(_run(each).loose for each in alike)
    answer = checked(problem, replace(answer, bound=_highest(alike), run=replace(run, loose=loose)))
    warnings = tuple(dict.fromkeys(_run(answer).warnings))  # A second check gives its own again.
    return replace(answer, run=replace(_run(answer), warnings=warnings))


def _run(plan: Plan) -> Run:
    if plan.run is None:
        raise InternalError("a study's plan has no record of its search")
    return plan.run


def _left_out(plan: Plan) -> set[object]:
    return {(each.order, plan.parts.get(each.order)) for each in plan.unserved}


def _highest(plans: Sequence[Plan]) -> Bound:
    highest: dict[str, float] = {}
    for plan in plans:
        for stage, bound in asdict(plan.bound).items():
            if bound is not None:
                highest[stage] = max(bound, highest.get(stage, bound))
    return Bound(**highest)


def _reasons(plan: Plan, own: Sequence[Plan], lender: str) -> tuple[Unserved, ...]:
    """The lender's reasons may not be true here."""
    known = {
        (each.order, search.parts.get(each.order)): each
        for search in reversed(own)
        for each in search.unserved
    }
    unknown = f"the plan is that of {lender}, and no search here found one that serves more"
    return tuple(
        known.get((each.order, plan.parts.get(each.order)), Unserved(each.order, unknown))
        for each in plan.unserved
    )
