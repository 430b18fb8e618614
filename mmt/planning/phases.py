"""The phases of a solve. Each takes a state and gives one that is no worse, changing nothing."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace
from math import inf

import numpy as np

from mmt.engines.jobs import task_kernels
from mmt.engines.tasks.routing import RouteBoundTask, RoutingTask
from mmt.planning import bounding
from mmt.planning.decomposition import Decomposition
from mmt.planning.rejoining import rejoined
from mmt.planning.result import REFUTED, SPLIT
from mmt.planning.state import Context, State
from mmt.planning.ties import tidied
from mmt.planning.units import divided
from mmt.runtime.dispatch import dispatch

REJOINING_SECONDS = 1.0


@dataclass(frozen=True)
class Phase:
    run: Callable[[Context, State, float], State]  # which is also given its seconds
    weight: float  # its claim on the time that is left, against the later phases that apply
    applies: Callable[[Context, State], object] = lambda *_: True
    most: float = inf  # seconds that it can use
    least: float = 0.0  # With fewer, it would spend them all on setting up, and is left out.


def run_phases(context: Context, state: State, phases: Sequence[Phase]) -> State:
    for at, phase in enumerate(phases):
        if phase.applies(context, state) and not (phase.weight and _is_settled(context, state)):
            coming = [each for each in phases[at:] if each.applies(context, state)]
            if (seconds := _seconds_for(coming, context.session.left)) >= phase.least:
                state = phase.run(context, state, seconds)
            context.session.record(None if state.best.unserved_demand else state.best.cost)
    return state


def _is_settled(context: Context, state: State) -> bool:
    """Whether a proof about the whole plan leaves nothing to search for."""
    if context.screen.chooses_itineraries:
        return state.meets_its_bound
    return context.screen.outsources and state.proof.optimal


def _seconds_for(coming: Sequence[Phase], left: float) -> float:
    """The first phase's share. What a later one cannot use goes to the others."""
    first, *later = coming
    if left == inf or not any(phase.weight for phase in later):
        return left
    total = sum(phase.weight for phase in coming)
    capped = [phase for phase in later if left * phase.weight / total > phase.most]
    left, total = left - sum(p.most for p in capped), total - sum(p.weight for p in capped)
    return min(left * first.weight / total, first.most) if first.weight else 0.0


def searched(
    context: Context, state: State, tasks: Decomposition, seconds: float, is_a_plan: bool = True
) -> tuple[State, Decomposition]:
    """Has the engine work on each task. If they make a plan, it is offered and shown."""
    session = context.session
    if seconds and session.left:
        size = max((each.task.size for each in tasks.states), default=0)
        session.start_workers(task_kernels(session.engine, tasks.base.problem, size))
        tasks = replace(
            tasks,
            states=dispatch(
                session, tasks.states, seconds, tasks.draft.other_costs if is_a_plan else inf
            ),
        )
    if any(best.refuted for _, best in tasks):
        session.warn(REFUTED)
    done = (each.key for each, best in tasks if best.searched)
    return (state.offered(tasks.draft) if is_a_plan else state).having_searched(*done), tasks


def searched_and_bounded(
    context: Context, state: State, tasks: Decomposition, seconds: float, is_a_plan: bool = True
) -> tuple[State, Decomposition]:
    """The routes are bounded last, in the time that can be spared. Free workers search on."""
    session, until = context.session, context.session.left_after(seconds)
    proofs = {
        at: RouteBoundTask(each.task)
        for at, (each, best) in enumerate(tasks)
        if isinstance(each.task, RoutingTask) and not best.proved
    }
    screen = context.screen
    waits = is_a_plan and screen.chooses_itineraries and screen.problem.linehaul_is_timed
    apart = all(each.whole for each, _ in tasks) and not (screen.outsources or waits)
    kept = bounding.wall_seconds(context, state, proofs.values(), seconds) if apart else 0.0
    open_ended = context.settings.time_limit is None
    state, tasks = searched(
        context, state, tasks, seconds if open_ended else seconds - kept, is_a_plan
    )
    left = max(session.left - until, 0.0)
    if kept and left:
        states = bounding.with_proofs(context, tasks.states, proofs)
        if any(each.proof for each in states) or not open_ended:
            state, tasks = searched(context, state, replace(tasks, states=states), left, is_a_plan)
    return state, tasks


def choose_types(context: Context, state: State, seconds: float) -> State:
    return replace(state, usual=state.usual.with_cheapest_types())


def search_tasks(context: Context, state: State, seconds: float) -> State:
    """Whole orders at their usual depots. What that proves says nothing of split orders."""
    state, usual = searched_and_bounded(context, state, state.usual, seconds)
    screen, proof = context.screen, state.proof
    if not (context.settings.split or screen.chooses_itineraries):
        proof = usual.proof()
    elif not (context.settings.split or screen.problem.linehaul_is_timed or screen.outsources):
        proof = usual.local_proof()
    return replace(state, usual=usual, proof=proof)


def polish(context: Context, state: State, seconds: float) -> State:
    """Leaves alone the unserved orders that need both stages, as no one task can place them."""
    if not seconds:
        return state
    best = state.best
    stuck = best.unserved & (best.needed("linehaul") > 0) & (best.needed("local") > 0)
    stuck &= ~best.on_locks
    tasks = Decomposition.of(best, set(np.flatnonzero(stuck).tolist()), polish=True)
    return searched(context, state, tasks, seconds)[0]


def search_pieces(context: Context, state: State, seconds: float) -> State:
    """Searches on with the orders in pieces."""
    if not seconds:
        return state
    pieces, every_split = divided(state.best, context.screen)
    state = replace(state, best=pieces, undivided=(state.best, pieces))
    state, tasks = searched(context, state, Decomposition.of(pieces, polish=True), seconds)
    if any(best.searched for _, best in tasks) or all(best.proved for _, best in tasks):
        state = state.having_searched(SPLIT)
    if every_split and not context.screen.chooses_itineraries:
        return replace(state, proof=tasks.proof())
    return state


def rejoin(context: Context, state: State, seconds: float) -> State:
    """Keeps the pieces only if they gained something, and joins them wherever that is free."""
    if state.undivided is None:
        return state
    whole, pieces = state.undivided
    if not state.best.beats(pieces):
        return replace(state, best=whole)
    seconds = inf if seconds == inf else min(max(seconds, 0.1), REJOINING_SECONDS)
    return replace(state, best=rejoined(state.best, pieces, seconds))


def break_ties(context: Context, state: State, seconds: float) -> State:
    """Its time is part of what `solve` sets aside for finishing."""
    return replace(state, best=tidied(state.best, context.session.overdue))
