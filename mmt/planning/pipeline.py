"""The one list of phases, and their shares of the time.

Where the tasks are independent, the engine has all the time. Otherwise the search over journeys
has most of it: a short search gives a good plan early, a long one follows, and the engine polishes.
"""

from mmt.planning import phases
from mmt.planning.carriers import proof as carriers
from mmt.planning.journeys import search as journeys
from mmt.planning.journeys.choices import Scope
from mmt.planning.network import proof as network
from mmt.planning.network import run_choice
from mmt.planning.phases import REJOINING_SECONDS, Phase
from mmt.planning.state import Context, State
from mmt.planning.whole_problem import solve_whole

_SETTING_UP = 0.2  # seconds
_LARGE = 2000  # orders; on more, a search takes so long to set up and to settle that one is made


def _is_large(_: Context, state: State) -> bool:
    return len(state.best.serving) > _LARGE


def _is_coupled(context: Context, state: State) -> bool:
    """Whether a choice in one task bears on another."""
    return journeys.is_needed(context.screen, state.best)


def _was_coupled(context: Context, state: State) -> bool:
    """A search may have completed a plan that was short, which is still worth polishing."""
    return _is_coupled(context, state) or state.journeys_searched


def _is_small_and_coupled(context: Context, state: State) -> bool:
    return _is_coupled(context, state) and not _is_large(context, state)


def _starts_task_by_task(context: Context, state: State) -> bool:
    """With carriers or a clock, the first tasks are not the right ones, and prove nothing."""
    screen = context.screen
    timed = screen.chooses_itineraries and screen.problem.linehaul_is_timed
    return not (timed or screen.outsources) or _is_large(context, state)


def _starts_briefly(context: Context, state: State) -> bool:
    """A choice of depots undoes most of that start, unless the problem is too large to rebuild."""
    chooses = _chooses_depots(context, state) and not _is_large(context, state)
    return chooses and _starts_task_by_task(context, state)


def _starts_in_earnest(context: Context, state: State) -> bool:
    return _starts_task_by_task(context, state) and not _starts_briefly(context, state)


def _was_cut_short(context: Context, state: State) -> bool:
    """The engine left time for a search over journeys, which turned out not to be needed."""
    return state.started_short and not _is_coupled(context, state) and not context.settings.split


def _chooses_depots(context: Context, state: State) -> bool:
    return not context.screen.has_fixed_depots(state.best.problem.orders)


def _searches_at_nearest(context: Context, state: State) -> bool:
    scope, draft = Scope(other_depots=False), state.usual.draft
    return _chooses_depots(context, state) and journeys.is_needed(context.screen, draft, scope)


def _has_nearest_already(context: Context, state: State) -> bool:
    return _chooses_depots(context, state) and not _searches_at_nearest(context, state)


def _measures_changes(context: Context, state: State) -> bool:
    """With both a clock and carriers, a short search for a direct plan would flatter changing."""
    problem = context.screen.problem
    return problem.has_changes and not (problem.linehaul_is_timed and context.screen.outsources)


def _splits(context: Context, _: State) -> bool:
    return context.settings.split


def _splits_and_is_coupled(context: Context, state: State) -> bool:
    return context.settings.split and _is_coupled(context, state)


PHASES = (
    Phase(phases.choose_types, 0),
    Phase(carriers.solve_exactly, 60, carriers.can_list_all),
    Phase(phases.search_tasks, 35, _starts_in_earnest),
    Phase(phases.search_tasks, 10, _starts_briefly),
    Phase(phases.search_tasks, 35, _was_cut_short),
    Phase(journeys.plan_at_nearest_depots, 0, _has_nearest_already),
    Phase(journeys.plan_at_nearest_depots, 15, _searches_at_nearest),
    Phase(journeys.plan_direct_shipments, 8, _measures_changes, least=_SETTING_UP),
    Phase(journeys.search_journeys, 10, _is_small_and_coupled, most=2.0, least=_SETTING_UP),
    Phase(network.bound_timed_routes, 20, network.can_bound_timed_routes),
    Phase(journeys.search_and_bound, 75, _is_coupled),
    Phase(run_choice.choose_runs, 8, run_choice.applies, least=_SETTING_UP),
    Phase(phases.polish, 5, _was_coupled),
    Phase(phases.polish, 20, lambda c, state: _was_coupled(c, state) and _is_large(c, state)),
    Phase(carriers.bound_total, 25, carriers.can_bound),
    Phase(phases.search_pieces, 45, _splits),
    Phase(journeys.search_journeys, 30, _splits_and_is_coupled),
    Phase(phases.polish, 6, _splits_and_is_coupled),
    Phase(phases.rejoin, 6, _splits, most=REJOINING_SECONDS),
    Phase(phases.break_ties, 0),
    Phase(network.conclude, 0, lambda context, _: context.screen.chooses_itineraries),
)

ALL_AT_ONCE = (Phase(solve_whole, 1), Phase(phases.break_ties, 0))
"""For an engine that takes the whole problem."""
