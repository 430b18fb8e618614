"""From a problem to a checked plan."""

import threading
from dataclasses import replace

from mmt.model.plan import Plan
from mmt.model.problem import Problem
from mmt.planning import conclude, exact
from mmt.planning.draft import Draft
from mmt.planning.initial import draft_from
from mmt.planning.jobs import kernels_for, warm_up
from mmt.planning.obstacles import Obstacles
from mmt.planning.planner import Planner
from mmt.planning.pools import InlinePool, Pool, open_pool
from mmt.planning.rounds import Round
from mmt.planning.session import Observer, Session
from mmt.planning.settings import Settings
from mmt.planning.units import screened

_TINY = 10  # orders; solving them takes less time than starting a worker
_SECONDS_TO_CHECK = 1.1e-4  # for each order, with breaking ties


def solve(
    problem: Problem,
    settings: Settings,
    *,
    inline: bool = False,
    observer: Observer | None = None,
    stop: threading.Event | None = None,
    reserve: float = 0.0,
) -> Plan:
    """Plans both stages.

    `inline` keeps all the work in this process. Setting `stop` ends the search with the best plan
    so far. `reserve` is the part of the time limit, in seconds, that the caller needs for itself.
    """
    if settings.engine == "milp":
        exact.refuse_unsupported(problem, settings)
    with _pool_for(problem, settings, inline) as pool:
        session = Session(settings, pool, observer or Observer(), stop or threading.Event())
        session.reserve = reserve + 0.03 + _SECONDS_TO_CHECK * len(problem.orders)
        if settings.engine != "greedy":
            session.start_workers(kernels_for(settings.engine, len(problem.orders)))
        obstacles = Obstacles(problem, settings.assign)
        units, impossible = screened(obstacles, settings.split)
        first = Round.of(Draft.empty(units))
        planner = Planner(session, obstacles, first.draft(), first)
        baselines = {"greedy": conclude.baseline(problem, planner.best, impossible)}
        planner.offer(planner.best)
        if settings.initial is not None:
            baselines["initial"] = conclude.initial_baseline(planner, settings.initial)
            _resume(planner, settings.initial, first)
        if settings.engine == "milp":
            plan = exact.solve_whole(planner, impossible)
        else:
            if settings.engine != "greedy":
                planner.plan(first)
            plan = conclude.plan_of(planner, impossible)
    if planner.nearest is not None:
        baselines["nearest"] = conclude.baseline(problem, planner.nearest, impossible)
    return conclude.checked(problem, replace(plan, run=conclude.run_of(planner, baselines)))


def prepare(settings: Settings) -> None:
    """Compiles or loads all that a solve may need, so that later solves start promptly."""
    kernels = kernels_for(settings.engine, size=10**9)
    warm_up(settings.engine, kernels + ("joint",) * (settings.assign == "best"))


def _pool_for(problem: Problem, settings: Settings, inline: bool) -> Pool:
    if settings.scheduler and not inline:
        return open_pool(settings.workers, settings.scheduler)
    tiny = len(problem.orders) <= _TINY and not settings.split and settings.engine != "milp"
    if inline or (tiny and settings.iterations is None) or settings.engine == "greedy":
        return InlinePool()
    return open_pool(1 if settings.engine == "milp" else settings.workers)


def _resume(planner: Planner, initial: Plan, first: Round) -> None:
    """Offers the user's plan, repaired. The search starts from it if it has the usual depots."""
    obstacles, settings = planner.obstacles, planner.session.settings
    given = Round.of(draft_from(initial, first.base.problem, obstacles, settings.split))
    planner.offer(given.draft())
    usual = (given.base.serving == Draft.empty(given.base.problem).serving).all()
    if usual and given.base.problem.orders == first.base.problem.orders:
        for work, theirs in zip(first.works, given.works, strict=True):
            work.best = work.best.merged(theirs.best)
