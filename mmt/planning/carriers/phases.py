"""The phases of a solve with carriers or quotes, when every shipment goes direct."""

from dataclasses import replace
from math import floor, fsum, inf
from typing import cast

from mmt.engines.parameters import EXACT
from mmt.engines.tasks.joint import ExactJointTask
from mmt.engines.tasks.routing import RouteBoundTask, RoutingTask
from mmt.model import rules
from mmt.model.plan import Bound
from mmt.planning import bounding
from mmt.planning.carriers import bound
from mmt.planning.decomposition import Proof
from mmt.planning.depot_assignment import JointProblem
from mmt.planning.phases import (
    REJOIN,
    Phase,
    break_ties,
    choose_types,
    polish,
    reassigning,
    search_jointly,
    search_pieces,
    search_tasks,
    settle_nearest,
    splitting,
)
from mmt.planning.result import ASSIGN
from mmt.planning.state import Context, State
from mmt.runtime.dispatch import TaskState, dispatch


def give_away(context: Context, state: State, seconds: float) -> State:
    """The joint search starts from the own fleet's plan, even if the carriers alone cost less.

    It gives up a route that does not pay far more readily than it builds a long one that does.
    """
    own = state.usual.draft
    if (
        context.settings.initial
        or state.nearest
        or own.unserved_demand > state.best.unserved_demand
    ):
        return search_jointly(context, state, seconds)
    found = search_jointly(context, replace(state, best=own), seconds)
    return found.offered(state.best)


def prove_jointly(context: Context, state: State, seconds: float) -> State:
    """Solves a small problem with carriers exactly, if every order can go."""
    (region,) = JointProblem.regions(state.best, context.screen)
    joint = JointProblem.of(state.best, context.screen, region)
    task = TaskState(joint.task, joint.start, proof=ExactJointTask(joint.task), searches=False)
    (found,) = dispatch(context.session, [task], seconds, state.best.cost - joint.start.cost)
    state = state.offered(joint.draft(found.best, context.screen))
    if not found.best.proved or context.settings.split:
        return state
    state = state.having_searched(ASSIGN, *(each.key for each, _ in state.usual))
    return replace(state, proof=Proof(Bound(total=round(state.best.cost, 2)), optimal=True))


def bound_with_carriers(context: Context, state: State, seconds: float) -> State:
    relaxation = bound.Relaxation.of(state.best, state.usual)
    states = [TaskState(task, start, searches=False) for task, start in relaxation.tasks]
    proofs = {at: task for at, (task, _) in enumerate(relaxation.tasks)}
    found = dispatch(context.session, bounding.with_proofs(context, states, proofs), seconds, inf)
    if not all(each.best.generated or each.best.proved for each in found):
        return state
    total = relaxation.constant + fsum(each.best.bound for each in found)
    return replace(state, proof=Proof(Bound(total=max(floor(total * 100) / 100, 0.0))))


def _is_small(context: Context, state: State) -> bool:
    """Whether all the duties of a problem with carriers can be listed."""
    orders = state.best.problem.orders
    if not context.session.engine.proves or not 0 < len(orders) <= EXACT.jointly_proved:
        return False
    return context.screen.has_fixed_depots(orders)


def _may_bound_carriers(context: Context, state: State) -> bool:
    """The whole limit decides, so that the answer does not change as the time passes."""
    tasks = [each for each in state.usual.subproblems if each.stage == "local"]
    proofs = (RouteBoundTask(cast(RoutingTask, each.task)) for each in tasks)
    seconds = context.session.left + context.session.seconds
    handled = rules.rules_in(state.best.problem).keys() <= bound.HANDLES
    if state.best.unserved_demand or not handled or not all(each.whole for each in tasks):
        return False
    return bool(
        bounding.wall_seconds(context, state, proofs, seconds / 2)
        if tasks
        else bounding.is_wanted(context, state)
    )


def _hauls(_: Context, state: State) -> bool:
    return any(each.stage == "linehaul" for each in state.usual.subproblems)


WITH_CARRIERS = (
    Phase(choose_types, 0),
    Phase(prove_jointly, 40, _is_small),
    # The engine packs far better than the joint search, which starts from what it finds.
    Phase(search_tasks, 25, _hauls),
    Phase(search_tasks, 6, lambda context, state: not _hauls(context, state)),
    Phase(settle_nearest, 25, reassigning),
    Phase(give_away, 45),
    Phase(polish, 12, _hauls),
    Phase(search_jointly, 10, _hauls),
    Phase(polish, 6),
    Phase(bound_with_carriers, 25, _may_bound_carriers),
    Phase(search_pieces, 15, splitting),
    Phase(search_jointly, 30, splitting),
    Phase(polish, 6, splitting),
    REJOIN,
    Phase(break_ties, 0),
)
