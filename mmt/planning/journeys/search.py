"""The phases in which the search over journeys runs."""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from mmt.engines.search.cache import Kernel
from mmt.engines.tasks.solution import Solution
from mmt.planning.draft import Draft
from mmt.planning.journeys.choices import Scope, lanes_needed, regions
from mmt.planning.journeys.problem import JourneyProblem
from mmt.planning.network import proof
from mmt.planning.network.supply import Supply
from mmt.planning.screening import Screen
from mmt.planning.state import Context, State
from mmt.runtime.dispatch import TaskState, dispatch

_NEAREST, _DIRECT = Scope(other_depots=False), Scope(changes=False)


def binds_routes(screen: Screen, draft: Draft, scope: Scope = Scope()) -> bool:  # noqa: B008
    """Whether the routes bear on line-haul. If not, the engine alone plans them, depot by depot."""
    problem = draft.problem
    moves = scope.other_depots and not screen.has_fixed_depots(problem.orders)
    waits = screen.chooses_itineraries and problem.linehaul_is_timed
    return moves or waits or screen.outsources or draft.unserved_demand > 0


def is_needed(screen: Screen, draft: Draft, scope: Scope = Scope()) -> bool:  # noqa: B008
    """Whether there is any choice that no one of the engine's tasks can make."""
    changes = scope.changes and screen.chooses_itineraries
    return changes or screen.chooses_origins or binds_routes(screen, draft, scope)


def with_supply(context: Context, state: State) -> tuple[State, Supply]:
    """Lists what the lanes offer, the first time that is needed."""
    if state.supply:
        return state, state.supply
    screen, drafts = context.screen, {state.best, state.usual.draft}
    lanes = [lane for draft in drafts for lane in lanes_needed(draft, screen)]
    supply = Supply.of(state.best.problem, screen.connections.offers, lanes)
    return replace(state, supply=supply), supply


def search_journeys(context: Context, state: State, seconds: float) -> State:
    """This search may delay a locked route at a price, and is kept only if that pays."""
    return _searched(context, state, _start(context, state), Scope(), seconds, delays_locks=True)[0]


def search_and_bound(context: Context, state: State, seconds: float) -> State:
    """In a network, one worker proves the bound on line-haul meanwhile."""
    state, supply = with_supply(context, state)
    bounds = proof.bound_tasks(context, state.best, supply)
    state, _, proved = _searched(context, state, _start(context, state), Scope(), seconds, bounds)
    return proof.with_bound(context, state, proved[0]) if proved else state


def plan_at_nearest_depots(context: Context, state: State, seconds: float) -> State:
    """The plan against which a choice of depots is measured."""
    state, nearest, _ = _searched(context, state, state.usual.draft, _NEAREST, seconds)
    return replace(state, nearest=nearest)


def plan_direct_shipments(context: Context, state: State, seconds: float) -> State:
    """The plan against which changing vehicle is measured."""
    state, direct, _ = _searched(context, state, state.usual.draft, _DIRECT, seconds)
    return replace(state, direct=direct)


def _start(context: Context, state: State) -> Draft:
    """The first search starts from the own fleet's plan, even if the carriers alone cost less.

    It gives up a route that does not pay far more readily than it builds a long one that does.
    """
    best, own = state.best, state.usual.draft
    untouched = not (state.journeys_searched or context.settings.initial or state.undivided)
    if untouched and not (best.routes or best.all_shipments or own.unserved_demand):
        return own
    return best


def _searched(
    context: Context,
    state: State,
    draft: Draft,
    scope: Scope,
    seconds: float,
    beside: Sequence[TaskState] = (),
    delays_locks: bool = False,
) -> tuple[State, Draft, list[Solution]]:
    """The state, the best draft within the scope, and the solutions of the tasks `beside`."""
    session, screen, others = context.session, context.screen, list[Solution]()
    if not len(draft.serving) or not (is_needed(screen, draft, scope) or _strays(draft, scope)):
        return state, draft, others
    on_locked_legs = [o for duty in draft.all_shipments if duty.locked for o in duty.orders]
    if draft.unserved[on_locked_legs].any():  # A task holds no half of an order's line-haul.
        return state, draft, others
    until = session.left_after(seconds)
    state, supply = with_supply(context, state)
    parts = [np.zeros(len(draft.serving), bool)]
    if binds_routes(screen, draft, scope) or _strays(draft, scope):
        parts = regions(draft)
    for done, region in enumerate(parts):
        if done and session.left <= until:
            break
        delays = delays_locks or draft.unserved_demand > 0
        posed = JourneyProblem.of(draft, screen, supply, scope, region, delays)
        if session.left > until and posed.orders:
            search = "annealing" if posed.task.is_only_routing else "journeys"
            session.start_workers([Kernel(search, posed.task.routing.width)])
        start = replace(posed.start, proved=not posed.orders)
        tasks = [TaskState(posed.task, start, seed=len(session.task_seconds))]
        tasks += () if done else beside
        share = max(session.left - until, 0.0) / (len(parts) - done)
        found, *rest = dispatch(session, tasks, share, posed.base.cost - posed.start.cost)
        others += [each.best for each in rest]
        draft = posed.draft(found.best) if found.best.beats(posed.start) else posed.base
        if scope == Scope() and (found.best.searched or found.best.proved):
            state = replace(state, journeys_searched=True)
    return state.offered(draft), draft, others


def _strays(draft: Draft, scope: Scope) -> bool:
    """Whether the draft makes a choice that the scope does not allow."""
    changes = not scope.changes and bool(draft.changes_vehicle.any())
    return changes or not (scope.other_depots or draft.has_usual_depots)
