"""Which depots are worth trying for an order, and which orders one task can hold."""

from collections.abc import Iterator
from math import ceil
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from mmt.model.problem import Order
from mmt.planning.draft import Draft
from mmt.planning.screening import Screen
from mmt.planning.subproblems import MAX_SITES

_DEPOTS_TRIED = 20  # the nearest ones, besides the order's own
_LANES_TRIED = 4000  # With many depots, fewer are tried so as to keep to about this many lanes,
_HAULS_TRIED = 50_000  # and with many orders, to this many pairs of an order and a depot.
_FEWEST_TRIED = 4
_ORIGINS_TRIED = 5  # for each serving depot


class Scope(NamedTuple):
    """What a search may choose. Narrower ones give the plans that a saving is measured against."""

    other_depots: bool = True  # than the nearest, if the run allows them
    changes: bool = True  # of vehicle, likewise


def candidate_depots(screen: Screen, order: Order, current: int) -> list[int]:
    """The usual depot, the nearest to its stop in turn, and then the present one and its own."""
    problem, (usual, *others) = screen.problem, screen.depots_for(order)
    if not others:
        return [usual]
    affordable = min(_LANES_TRIED // len(problem.depots), _HAULS_TRIED // len(problem.orders))
    most = min(_DEPOTS_TRIED, max(affordable, _FEWEST_TRIED))
    km = problem.network.km(others, problem.stop_of(order) or 0)
    nearest = [others[at] for at in np.argsort(km, kind="stable")[: most - 1]]
    own = {int(current), order.origin, order.destination}.intersection(others)
    return [usual, *nearest, *sorted(own.difference(nearest))]


def candidate_origins(screen: Screen, order: Order, depot: int) -> list[int]:
    """For a serving depot, or -1: the nearest origins that have a lane to it, and the present one.

    Goods that are at hand stay there, unless a rate card might make a heavier shipment cheaper.
    """
    if not order.origins:
        return [order.origin]
    problem, end = screen.problem, order.destination if depot < 0 else depot
    if end in order.origins and not problem.rate_cards:
        return [end]
    offers = screen.connections.offers
    direct = [origin == end or bool(offers.on(origin, end)) for origin in order.origins]
    ranked = np.lexsort((problem.network.km(order.origins, end), np.logical_not(direct)))
    nearest = [order.origins[at] for at in ranked[:_ORIGINS_TRIED]]
    return list(dict.fromkeys([*nearest, order.origin]))


def lanes_needed(draft: Draft, screen: Screen) -> Iterator[tuple[int, int]]:
    """Those that the draft's orders ride, or would if they went direct to any candidate depot."""
    problem = draft.problem
    for order, current, path in zip(problem.orders, draft.serving, draft.itineraries, strict=True):
        yield from (ride[:2] for ride in path)
        for depot in candidate_depots(screen, order, current):
            if depot >= 0 or problem.stop_of(order) is None:
                for origin in candidate_origins(screen, order, depot):
                    yield from problem.itinerary(order.starting_at(origin), depot)


def regions(draft: Draft) -> list[NDArray[np.bool_]]:
    """Masks of the orders, each with whole routes and few enough sites for one matrix."""
    problem = draft.problem
    sites = np.array([problem.stop_of(order) or 0 for order in problem.orders], np.int64)
    strips = ceil(len(np.unique(sites)) / MAX_SITES)
    if strips <= 1:
        return [np.ones(len(sites), bool)]
    across = np.nan_to_num(problem.network.positions[sites, 1])
    for route in draft.routes:
        across[route.orders] = across[route.orders[0]]
    edges = np.quantile(across, np.linspace(0, 1, 2 * strips + 1)[1:-1])
    strip = np.searchsorted(edges, across)
    return [strip == each for each in np.unique(strip)]
