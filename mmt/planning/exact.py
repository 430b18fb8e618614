"""Runs the `milp` engine, which takes the whole problem at once and not task by task."""

from collections.abc import Sequence
from concurrent.futures import wait
from dataclasses import replace
from math import inf
from pathlib import Path

from mmt.engines import milp
from mmt.model.errors import InputError
from mmt.model.plan import Plan, Unserved
from mmt.model.pricing import priced
from mmt.model.problem import Problem
from mmt.planning import conclude
from mmt.planning.obstacles import Obstacles
from mmt.planning.planner import Planner
from mmt.planning.session import OPEN_ENDED_SECONDS, POLL_SECONDS, Session
from mmt.planning.settings import Settings
from mmt.planning.units import screened

_GRACE = 0.5  # seconds


def refuse_unsupported(problem: Problem, settings: Settings) -> None:
    milp.refuse_unsupported(problem, assign=settings.assign, split=settings.split)


def write_model(problem: Problem, settings: Settings, path: Path) -> None:
    """Exports the program for the orders that can be served."""
    refuse_unsupported(problem, settings)
    milp.write_model(screened(Obstacles(problem, "nearest"), split=False)[0], path)


def solve_whole(planner: Planner, impossible: Sequence[Unserved]) -> Plan:
    """The program's solution, or the starting plan if the program found nothing better."""
    session, start = planner.session, planner.best
    found = _run(session, start.problem)
    cost = priced(start.problem, found).cost if found else None
    if found is None or cost is None or (not start.lost and start.cost < cost.total - 0.005):
        session.warn("milp found nothing better than the starting plan, which is returned.")
        plan = conclude.plan_of(planner, impossible)
        return replace(plan, bound=found.bound) if found else plan
    session.record(cost.total)
    status = "partial" if impossible else found.status
    return replace(found, unserved=tuple(impossible), status=status, assign="nearest")


def _run(session: Session, problem: Problem) -> Plan | None:
    session.await_workers()
    seconds = OPEN_ENDED_SECONDS if session.left == inf else session.left
    end = session.seconds + seconds + _GRACE
    future = session.pool.submit(milp.solve_milp, problem, seconds, session.settings.seed)
    while wait([future], POLL_SECONDS).not_done:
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
    return future.result()
