"""The order of the phases, and their shares of the time, when every shipment goes direct."""

from collections.abc import Sequence

import numpy as np

from mmt.engines.tasks.packing import PackingTask
from mmt.model.loads import TOLERANCE
from mmt.planning.carriers.phases import WITH_CARRIERS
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
from mmt.planning.whole_problem import solve_whole

_SMALL = 200  # orders; the engine has no use for more time on so few
_LARGE = 2000
_THICK = 2.0  # full loads of the largest vehicle
_WORTH_GOING_ON = 0.998  # of the nearest-depot plan's cost


def _coupled(context: Context, state: State) -> bool:
    """Whether a choice in one task bears on another."""
    return _chooses_depots(context, state) or state.best.unserved_demand > 0


def _chooses_depots(context: Context, state: State) -> bool:
    return reassigning(context, state) and not context.screen.has_fixed_depots(
        state.best.problem.orders
    )


def _has_thick_lanes(context: Context, state: State) -> bool:
    """Whether there is a choice of depots, and the average order's lane fills several vehicles.

    Other depots then save little, and packing the lanes well takes most of the time.
    """
    if (
        len(state.best.serving) <= _LARGE
        or state.started_short
        or not _chooses_depots(context, state)
    ):
        return False
    loads, orders = 0.0, 0
    for task in (
        each.task for each in state.usual.subproblems if isinstance(each.task, PackingTask)
    ):
        room = np.array(task.most_carried) + TOLERANCE
        for items, _ in task.lanes():
            loads += len(items) * (task.loads[items].sum(axis=0) / room).max()
            orders += len(items)
    return loads >= _THICK * orders


def _takes_a_first_look(context: Context, state: State) -> bool:
    large = len(state.best.serving) > _SMALL
    return large and _chooses_depots(context, state) and not _has_thick_lanes(context, state)


def _pays_to_go_on(context: Context, state: State) -> bool:
    """If a first look at other depots has saved next to nothing, the engine gets the time."""
    if state.nearest and ASSIGN in state.searched and not state.nearest.unserved_demand:
        return state.best.cost < _WORTH_GOING_ON * state.nearest.cost
    return _coupled(context, state)


def _searches_on(context: Context, state: State) -> bool:
    """The joint search may have completed the plan, which is still worth polishing."""
    return _coupled(context, state) or ASSIGN in state.searched


def _short_at_nearest(context: Context, state: State) -> bool:
    return reassigning(context, state) and state.usual.draft.unserved_demand > 0


def _cut_short(context: Context, state: State) -> bool:
    """The first search left time for a joint one, which turned out not to be needed."""
    return state.started_short and not _coupled(context, state) and not splitting(context, state)


def _coupled_pieces(context: Context, state: State) -> bool:
    return splitting(context, state) and _coupled(context, state)


TASK_BY_TASK = (
    Phase(choose_types, 0),
    Phase(search_tasks, 45, _has_thick_lanes),
    Phase(search_tasks, 35, lambda context, state: not _has_thick_lanes(context, state)),
    Phase(search_tasks, 35, _cut_short),
    Phase(settle_nearest, 25, _short_at_nearest),
    Phase(settle_nearest, 0, lambda c, state: reassigning(c, state) and not state.nearest),
    Phase(search_jointly, 8, _takes_a_first_look),
    Phase(search_jointly, 45, _pays_to_go_on),
    Phase(polish, 20, _searches_on),
    Phase(search_pieces, 45, splitting),
    Phase(search_jointly, 14, _coupled_pieces),
    Phase(polish, 6, _coupled_pieces),
    REJOIN,
    Phase(break_ties, 0),
)

ALL_AT_ONCE = (Phase(solve_whole, 1), Phase(break_ties, 0))


def direct_phases(context: Context) -> Sequence[Phase]:
    return WITH_CARRIERS if context.screen.outsources else TASK_BY_TASK
