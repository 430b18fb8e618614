"""Keeps the orders of a draft within the depots' `max_pallets`, and explains those left out."""

from collections.abc import Container
from math import inf

import numpy as np

from mmt.model.loads import TOLERANCE
from mmt.model.network import Floats
from mmt.model.problem import Problem
from mmt.planning.draft import Draft


def crowded_out(draft: Draft, without: Container[int] = ()) -> dict[int, int]:
    """The orders for which some depot on their way has no room, each with that depot.

    Locked and served orders have the first claim, and then the urgent and the large. A task sees
    only one depot and one stage, so it is given none of these, and cannot overfill a depot.
    """
    room, crowded = _rooms(draft.problem), dict[int, int]()
    if (room == inf).all():
        return crowded
    for order in np.lexsort((-draft.prizes, draft.unserved, ~draft.on_locks)).tolist():
        if order in without:
            continue
        depots, pallets = draft.handlers(order), draft.problem.orders[order].pallets
        if full := [depot for depot in depots if pallets > room[depot] + TOLERANCE / 2]:
            crowded[order] = full[0]
        else:
            room[depots] -= pallets
    return crowded


def _rooms(problem: Problem) -> Floats:
    """A closed depot has no fleet, which is the reason that is given for its orders."""
    return np.array([depot.max_pallets or inf for depot in problem.depots])


def shortfall_at(draft: Draft, depot: int, pinned_only: bool) -> float:
    """The pallets by which the orders that a depot is to route exceed its room."""
    problem, pallets = draft.problem, 0.0
    for at in np.flatnonzero((draft.serving == depot) & ~draft.consigned).tolist():
        shop = problem.recipient(draft.site((at, 0)))
        if shop.depot is not None or not pinned_only:
            pallets += problem.orders[at].pallets
    return round(pallets - problem.depots[depot].max_pallets, 6)


def shortfall_in_all(problem: Problem) -> float:
    """The pallets by which the orders that need a route exceed the room of all the depots."""
    routed = sum(order.pallets for order in problem.orders if problem.stop_of(order) is not None)
    return round(routed - float(_rooms(problem)[problem.local_depots].sum()), 6)
