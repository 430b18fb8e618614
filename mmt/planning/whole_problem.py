"""Runs an engine that takes the whole problem at once, and not task by task."""

from concurrent.futures import wait
from dataclasses import replace
from math import inf
from pathlib import Path

from mmt.engines import ENGINES
from mmt.model.errors import InputError
from mmt.model.plan import Plan
from mmt.model.problem import Problem
from mmt.planning.decomposition import Decomposition, Proof
from mmt.planning.initial import draft_from
from mmt.planning.refusal import refuse_unsupported
from mmt.planning.screening import Screen
from mmt.planning.settings import Settings
from mmt.planning.state import Context, State
from mmt.planning.units import screened
from mmt.runtime.parameters import DISPATCH
from mmt.runtime.session import Session


def write_model(problem: Problem, settings: Settings, path: Path) -> None:
    """Exports the paper's program for the orders that can be served."""
    engine = ENGINES["milp"]
    refuse_unsupported(problem, settings, engine)
    engine.load().write_model(screened(Screen(problem, "nearest"), split=False)[0], path)


def solve_whole(context: Context, state: State, seconds: float) -> State:
    session, units = context.session, state.best.problem
    found = _run(session, units, DISPATCH.open_ended if seconds == inf else seconds)
    start = draft_from(found, units, context.screen, split=False) if found else None
    draft = Decomposition.of(start).draft if start else None
    if draft is None or state.best.beats(draft):
        session.warn(
            f"{session.engine.name} found nothing better than the starting plan, which is returned."
        )
    else:
        state = replace(state, best=draft)
    return replace(state, proof=Proof(found.bound, found.status == "optimal")) if found else state


def _run(session: Session, problem: Problem, seconds: float) -> Plan | None:
    session.await_workers()
    seconds = min(seconds, session.left)
    end = session.seconds + seconds + 2 * DISPATCH.grace
    solve = session.engine.load().solve_whole
    future = session.pool.submit(solve, problem, seconds, session.settings.seed)
    while wait([future], DISPATCH.poll).not_done:
        session.record(None)
        if session.stop.is_set() or session.seconds > end:
            return None
    error = future.exception()
    if isinstance(error, InputError):
        raise error
    if error:
        session.fail(error)
        return None
    session.jobs_done += 1
    found: Plan | None = future.result()
    return found
