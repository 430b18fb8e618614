"""Turns the best draft into the plan that the user gets."""

import platform
from collections.abc import Mapping, Sequence
from dataclasses import asdict, replace
from functools import cache
from importlib import metadata
from math import inf

from mmt.model.checker import check
from mmt.model.errors import InternalError
from mmt.model.plan import Baseline, Bound, Plan, Reassignment, Run, Unserved
from mmt.model.pricing import pallets_by_priority, pallets_of, priced
from mmt.model.problem import Problem
from mmt.model.stand_ins import stand_in_warnings
from mmt.model.version import VERSION
from mmt.planning.decomposition import Proof
from mmt.planning.draft import STAGE_WORDS, Draft
from mmt.planning.prizes import are_exact
from mmt.planning.shortage import shortages
from mmt.planning.state import Context, State
from mmt.planning.units import part_names

SPLIT = "--split"
_LONGEST_DAY = 15  # hours; the most that EU rules on rest leave to one driver
REFUTED = (
    "A plan cost less than a solver's lower bound, so that bound was wrong and is dropped. "
    "The plan itself is checked. Please report this."
)


def plan_of(context: Context, state: State, set_aside: Sequence[Unserved]) -> Plan:
    """The unpriced plan, with the reasons for what it leaves out and with what is proved."""
    draft, screen = state.best, context.screen
    fixed = screen.has_fixed_depots(draft.problem.orders)
    names, parts = part_names(draft, screen.problem)
    reasons = shortages(draft, state.proof.infeasible, fixed, context.session.engine.searches_tasks)
    left_out = {names[unit]: Unserved(names[unit], *why) for unit, why in reasons.items()}
    unserved = (*set_aside, *left_out.values())
    if left_out and not are_exact(draft.problem.orders):
        context.session.warn(
            "There are too many priorities to rank strictly, so large orders may have gone before "
            "somewhat more urgent small ones. Use fewer levels."
        )
    proof = (
        state.proof
        if fixed and all(each.proved for each in set_aside) and not left_out
        else Proof()
    )
    return replace(
        draft.as_plan(names),
        parts=parts,
        unserved=unserved,
        status="partial" if unserved else "optimal" if proof.optimal else "feasible",
        bound=proof.bound,
        assign=context.settings.assign,
    )


def warn_of_unsearched(context: Context, state: State) -> None:
    session, settings = context.session, context.settings
    screen, searched = context.screen, state.journeys_searched
    chooses_depots = not screen.has_fixed_depots(state.best.problem.orders)
    whole = screen.outsources or screen.chooses_itineraries or state.started_short
    as_journeys = searched and whole
    names = [
        f"{STAGE_WORDS[each.stage]} from {state.best.problem.depots[each.depots[0]].id}"
        for each, best in state.usual
        if not best.proved and each.key not in state.searched and not as_journeys
    ]
    if names and searched and chooses_depots:
        session.warn(
            "The plan with nearest depots was not searched in full, so the saving against it may "
            f"be too high, because {session.why_unsearched}."
        )
    elif names:
        listed = ", ".join(names[:3]) + ", ..." * (len(names) > 3)
        session.warn(
            f"{len(names):,} of {len(state.usual.states):,} tasks were never searched, and keep "
            f"their greedy or initial start ({listed}), because {session.why_unsearched}."
        )
    unsearched = {
        "The choice of carriers": screen.outsources and not searched,
        "--assign best": chooses_depots and not searched,
        SPLIT: settings.split and SPLIT not in state.searched and not state.proof.optimal,
        "The choice of itineraries": screen.chooses_itineraries and not searched,
        "The choice of origins": screen.chooses_origins and not searched,
    }
    for choice in filter(unsearched.get, unsearched):
        session.warn(f"{choice} was never searched, because {session.why_unsearched}.")


def checked(problem: Problem, plan: Plan) -> Plan:
    """The only way out of `solve`. A bound that the plan beats is dropped, with its proof."""
    verdict, warnings = check(problem, plan), list(stand_in_warnings(problem, plan))
    if broken := [each for each in verdict.violations if each.rule != "bound"]:
        raise InternalError(f"the plan breaks a rule ({broken[0]})")
    true, bounds = verdict.plan, {}
    warnings += _overlong_routes(problem, true)
    for stage, bound in asdict(plan.bound).items():
        # The checker allows a bound to pass the cost by rounding alone.
        bounds[stage] = None if bound is None else min(bound, getattr(true.cost, stage))
    if not verdict.ok:
        true, bounds = replace(true, status="partial" if true.unserved else "feasible"), {}
        warnings.append(REFUTED)
    run = true.run and replace(true.run, warnings=(*true.run.warnings, *warnings))
    return replace(true, bound=Bound(**bounds), run=run)


def _overlong_routes(problem: Problem, plan: Plan) -> list[str]:
    """Only on a real map, as the times of a made-up plane may be in any unit."""
    hours = [
        (route.back - route.departure) / 60
        for route in plan.routes
        if route.back is not None and route.departure is not None
        for vehicle in [problem.vehicle_by_type[route.vehicle]]
        if vehicle.max_hours == vehicle.shift_end == inf
    ]
    overlong = [each for each in hours if each > _LONGEST_DAY]
    if not overlong or not problem.network.geographic:
        return []
    estimated = " Estimated distances take no account of seas." * (not problem.network.roads)
    return [
        f"Routes that last over {_LONGEST_DAY} hours: {len(overlong):,}, up to "
        f"{max(overlong):,.1f}. "
        f"Their vehicles have no max_hours or shift_end; give one to limit the day.{estimated}"
    ]


def baseline(problem: Problem, draft: Draft, set_aside: Sequence[Unserved]) -> Baseline:
    names, parts = part_names(draft, problem)
    plan = priced(problem, replace(draft.as_plan(names), parts=parts))
    left_out = {name for name, left in zip(names, draft.unserved, strict=True) if left}
    return _summed(problem, plan, left_out.union(each.order for each in set_aside))


def _summed(problem: Problem, plan: Plan, unserved: set[str], valid: bool = True) -> Baseline:
    assert plan.cost is not None
    pallets = pallets_of(problem, plan, unserved), pallets_by_priority(problem, plan, unserved)
    return Baseline(plan.cost, len(unserved), valid, *pallets)


def initial_baseline(context: Context, problem: Problem, initial: Plan) -> Baseline:
    """Prices the user's plan, and warns if it could not be kept as it is."""
    session, settings = context.session, context.settings
    initial = replace(initial, **asdict(problem.policy))
    stated = replace(initial, assign=settings.assign)
    verdict = check(problem, stated)
    broken = [v for v in verdict.violations if v.rule not in ("cost", "bound", "status")]
    if broken:
        count = f"{len(broken)} rule{'s' * (len(broken) > 1)}"
        session.warn(
            f"The initial plan breaks {count}, and was repaired. The first is {broken[0]}."
        )
    at_any_depot = check(problem, replace(initial, assign="best"))
    if len(at_any_depot.violations) < len(verdict.violations):
        session.warn(
            "The initial plan uses depots that are not the nearest. --assign best keeps them."
        )
    if needs_split := bool(initial.parts) and not settings.split:
        session.warn("The initial plan has orders in parts, which were joined. --split keeps them.")
    unserved, valid = {each.order for each in initial.unserved}, not broken and not needs_split
    return _summed(problem, verdict.plan, unserved, valid)


def run_of(context: Context, state: State, baselines: Mapping[str, Baseline], bound: Bound) -> Run:
    session, settings = context.session, context.settings
    routes = (best for each, best in state.bounded or state.usual if each.stage == "local")
    simple = not session.engine.takes_whole_problem and not all(
        b.proved or b.generated for b in routes
    )
    return Run(
        engine=settings.engine,
        seed=settings.seed,
        workers=session.pool.workers,
        seconds=round(session.seconds, 3),
        interrupted=session.stop.is_set(),
        versions=_versions(),
        baselines=baselines,
        reassignment=_reassignment(state.nearest, state.best) if state.nearest else None,
        history=tuple(session.history),
        task_seconds=tuple(session.task_seconds),
        split=settings.split,
        failure=session.failure,
        loose=simple and bound.local is not None,
        warnings=(
            *context.screen.problem.warnings,
            *settings.unused(),
            *session.warnings,
        ),
    )


@cache
def _versions() -> dict[str, str]:
    libraries = {name: metadata.version(name) for name in ("ortools", "numba", "numpy")}
    return {"mmt": VERSION, "python": platform.python_version(), **libraries}


def _reassignment(before: Draft, after: Draft) -> Reassignment:
    problem = after.problem

    def lanes(draft: Draft) -> set[tuple[str, str]]:
        used = (draft.leg(duty.steps[0]) for duty in draft.all_shipments)
        return {(problem.depots[start].id, problem.depots[end].id) for start, end, *_ in used}

    moved = {
        (problem.sites[site].id, problem.depots[usual].id, problem.depots[route.depot].id)
        for route in after.routes
        for site in (after.site((order, 0)) for order in route.orders)
        if (usual := problem.serving_depot[site]) != route.depot
    }
    closed, opened = lanes(before) - lanes(after), lanes(after) - lanes(before)
    return Reassignment(tuple(sorted(closed)), tuple(sorted(opened)), tuple(sorted(moved)))
