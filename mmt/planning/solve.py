"""From a problem to a checked plan."""

import threading
from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from mmt.engines import ENGINES, Engine
from mmt.engines.jobs import bounding_kernels, task_kernels
from mmt.engines.parameters import EXACT
from mmt.engines.search import cache
from mmt.engines.search.cache import Kernel
from mmt.engines.tasks.widths import journey_width, shipment_width
from mmt.model.plan import Baseline, Plan, Unserved
from mmt.model.problem import Problem
from mmt.planning import locks, phases, pipeline, result
from mmt.planning.carriers.consigning import all_consigned, with_company
from mmt.planning.decomposition import Decomposition, Proof
from mmt.planning.draft import Draft
from mmt.planning.initial import draft_from
from mmt.planning.lorries import Lorries
from mmt.planning.network.booking import booked
from mmt.planning.refusal import refuse_unsupported
from mmt.planning.screening import Screen
from mmt.planning.settings import Settings
from mmt.planning.state import Context, State
from mmt.planning.units import first_draft, screened
from mmt.runtime.pools import InlinePool, WorkerPool, open_pool
from mmt.runtime.session import Observer, Session, warm_up

_TINY = 10  # orders; solving them takes less time than starting a worker
_SECONDS_TO_FINISH = 1.1e-4  # for each order, to break ties and to check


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
    problem = settings.applied_to(problem)
    refuse_unsupported(problem, settings, ENGINES[settings.engine])
    initial, lorries = settings.initial, Lorries(problem)
    if initial and initial.has_locks:
        locks.refuse_broken_locks(problem, initial, settings)
    plan = _planned(
        lorries, settings, inline, observer or Observer(), stop or threading.Event(), reserve
    )
    plan = lorries.named(plan, initial)
    if initial and initial.has_locks:
        plan = locks.with_stated_locks(plan, initial)
    return result.checked(problem, plan)


def _planned(
    lorries: Lorries,
    settings: Settings,
    inline: bool,
    observer: Observer,
    stop: threading.Event,
    reserve: float,
) -> Plan:
    problem, engine = lorries.pooled, ENGINES[settings.engine]
    with _pool_for(problem, settings, inline) as pool:
        reserve += 0.03 + _SECONDS_TO_FINISH * len(problem.orders)
        session = Session(settings, engine, pool, observer, stop, reserve)
        context = Context(settings, Screen(problem, settings.assign), session)
        kernels = _kernels(engine, context.screen, settings)
        if not all(map(cache.is_compiled, kernels)):  # A core would be idle, so the bound goes too.
            session.compile([*kernels, *_bounding(engine, settings)])
        session.start_workers(kernels)
        units, set_aside = screened(context.screen, settings.split)
        initial = settings.initial and lorries.in_pooled_types(settings.initial)
        if initial and initial.has_locks:  # A plan that ignores them is no start, and no baseline.
            state = _started(
                context, locks.locked_start(initial, units, context.screen, settings.split)
            )
            baselines = dict[str, Baseline]()
        else:
            state, baselines = _from_greedy(context, units, set_aside)
            state = _resumed(context, state, initial) if initial else state
        if settings.initial is not None:
            baselines["initial"] = result.initial_baseline(
                context, lorries.original, settings.initial
            )
        session.record(None if state.best.unserved_demand else state.best.cost)
        if engine.takes_whole_problem:
            state = phases.run_phases(context, state, pipeline.ALL_AT_ONCE)
        elif engine.searches_tasks:
            state = phases.run_phases(context, state, pipeline.PHASES)
            result.warn_of_unsearched(context, state)
    if initial:
        locks.refuse_if_stranded(initial, state.best)
    if settings.assign == "best" and state.nearest is None:  # No order had a choice.
        state = replace(state, nearest=state.best)
    for name, draft in {"nearest": state.nearest, "direct": state.direct}.items():
        if draft is not None:
            baselines[name] = result.baseline(problem, draft, set_aside)
    hopeful = [problem.order_by_id[each.order] for each in set_aside if not each.proved]
    if (best := with_company(state.best, hopeful)) is not state.best:
        served = {order.id for order in best.problem.orders}
        state = replace(state, best=best, proof=Proof())
        set_aside = [each for each in set_aside if each.order not in served]
    plan = result.plan_of(context, state, set_aside)
    return replace(plan, run=result.run_of(context, state, baselines, plan.bound))


def _started(context: Context, first: Draft) -> State:
    usual = Decomposition.of(first)
    proof = Proof() if context.screen.chooses_itineraries else usual.proof()
    return State(usual.draft, usual, proof, started_short=usual.draft.unserved_demand > 0)


def _from_greedy(
    context: Context, units: Problem, set_aside: Sequence[Unserved]
) -> tuple[State, dict[str, Baseline]]:
    """If everything can go by carrier, that is a baseline too, and a plan for a search to beat."""
    screen = context.screen
    first = first_draft(units, screen)
    state = _started(context, booked(first, screen) if screen.chooses_itineraries else first)
    baselines = {"greedy": result.baseline(screen.problem, state.best, set_aside)}
    if screen.outsources and not set_aside and (draft := all_consigned(state.best)):
        baselines["carrier"] = result.baseline(screen.problem, draft, ())
        state = state.offered(draft) if context.session.engine.searches_tasks else state
    return state, baselines


def prepare(problem: Problem, settings: Settings) -> None:
    """Compiles or loads all that a solve may need, so that later solves start promptly."""
    engine = ENGINES[settings.engine]
    problem = settings.applied_to(problem)
    problem = Lorries(problem).pooled
    screen = Screen(problem, settings.assign)
    warm_up(engine, [*_kernels(engine, screen, settings), *_bounding(engine, settings)])


def _bounding(engine: Engine, settings: Settings) -> list[Kernel]:
    return bounding_kernels() if engine.proves and settings.bound else []


def _kernels(engine: Engine, screen: Screen, settings: Settings) -> list[Kernel]:
    """Those that a solve is sure to need, the slowest to compile first."""
    problem = screen.problem
    size = max(len(problem.orders), sum(map(len, problem.order_visits)))
    kernels = task_kernels(engine, problem, size)
    if not engine.searches_tasks:
        return kernels
    listed = engine.proves and size <= EXACT.all_listed and not screen.chooses_itineraries
    timed = screen.chooses_itineraries and problem.linehaul_is_timed
    with_routes = timed or not screen.has_fixed_depots(problem.orders)
    with_routes |= screen.outsources and not listed
    if with_routes and any(problem.order_visits):
        return [Kernel("journeys", journey_width(problem)), *kernels]
    if with_routes or screen.chooses_itineraries or screen.chooses_origins:
        return [Kernel("journeys", shipment_width(problem)), *kernels]
    return kernels


def _pool_for(problem: Problem, settings: Settings, inline: bool) -> WorkerPool:
    engine = ENGINES[settings.engine]
    if settings.scheduler and not inline:
        return open_pool(settings.workers, settings.scheduler)
    tiny = len(problem.orders) <= _TINY and not settings.split and settings.iterations is None
    if inline or engine.module is None or (tiny and engine.searches_tasks):
        return InlinePool()
    return open_pool(settings.workers if engine.searches_tasks else 1)


def _resumed(context: Context, state: State, initial: Plan) -> State:
    """Offers the user's plan, repaired. The search starts from it if it has the usual depots."""
    units = state.usual.base
    stated = draft_from(initial, units.problem, context.screen, context.settings.split)
    given = Decomposition.of(stated)
    state = state.offered(given.draft)
    if stated.unserved.any():  # Trying to place these orders can leave a route dearer.
        as_it_is = Decomposition.of(stated, set(np.flatnonzero(stated.unserved).tolist()))
        state = state.offered(as_it_is.draft)
    if context.screen.chooses_itineraries:
        return state
    if (
        given.base.problem.orders == units.problem.orders
        and (given.base.serving == units.serving).all()
        and (given.base.consigned == units.consigned).all()
    ):
        return replace(state, usual=state.usual.offered(best for _, best in given))
    return state
