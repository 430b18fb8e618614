"""Solves small routing tasks exactly.

A kind with few possible routes offers them all. Otherwise, where there are few sites, it offers a
class of vehicles for each set of sites. Such a class costs one tour, whatever it carries, so many
orders at one address are a packing problem and not a longer route.
"""

from collections.abc import Iterator, Sequence
from dataclasses import replace
from itertools import combinations
from math import ceil, comb, inf

import numpy as np

from mmt.engines.cpsat import exact, partition
from mmt.engines.cpsat.carriers import Carrier, Cut, Lot, Market, fitting, lots_of
from mmt.engines.cpsat.columns import all_routes
from mmt.engines.cpsat.program import rounding_weight
from mmt.engines.packing import NO_FLOOR, Band
from mmt.engines.routing import Router
from mmt.engines.solution import Budget, Solution, Trip
from mmt.model.problem import TOLERANCE

_MOST_ITEMS = 120
_MOST_SITES = 8
_STEPS_A_SECOND = 150_000  # of listing routes, on a slow machine
_MOST_STEPS = 600_000
_STEPS_BESIDE_CLASSES = 60_000
_ROUTES_BESIDE_CLASSES = 30  # for each item
_COLUMNS_SEARCHED = 6000


def prove(router: Router, start: Solution, budget: Budget) -> Solution:
    """Gives back `start` at once if the task is too large for either model."""
    task = router.task
    if start.proved or task.size > _MOST_ITEMS:
        return start
    by_sites = has_few_sites(router) and task.size > 8 and start.bound < inf
    affordable = min(_STEPS_A_SECOND * budget.left / len(task.kinds), _MOST_STEPS)
    effort = (
        _STEPS_BESIDE_CLASSES if by_sites else int(affordable if task.size > 8 else _MOST_STEPS)
    )
    routes: dict[int, list[Trip] | None] = {}
    for kind in task.preference:
        routes[kind] = _listed(router, kind, effort)
        if routes[kind] is None and not by_sites:
            return start
        if by_sites and len(routes[kind] or ()) > _ROUTES_BESIDE_CLASSES * task.size:
            routes[kind] = None
    columns = [trip for listed in routes.values() for trip in listed or ()]
    if None not in routes.values():
        return partition.choose(task, columns, start, budget, _COLUMNS_SEARCHED)
    return _by_classes(router, [k for k in routes if routes[k] is None], columns, start, budget)


def has_few_sites(router: Router) -> bool:
    """Classes are exact only if a second call at a site never helps, and loads only fall."""
    task = router.task
    if len(task.open) - 1 > _MOST_SITES or task.collected.any():
        return False
    return all((m[:, :, None] + m >= m[:, None, :] - 1e-9).all() for m in router.layers)


def _listed(router: Router, kind: int, effort: int) -> list[Trip] | None:
    """Gives up at once where the smallest items alone make too many sets."""
    task, vehicle = router.task, router.task.kinds[kind].vehicle
    items = [
        i
        for i in range(task.size)
        if task.allowed[i, kind] and vehicle.holds(task.pallets[i], task.kg[i])
    ]
    typical = min(
        vehicle.pallets / (task.pallets[items].sum() + 1e-9),
        vehicle.payload_kg / (task.kg[items].sum() + 1e-9),
    )
    depth = int(min(typical, 0.5) * len(items))
    if not task.timed and comb(len(items), depth) * len(items) > effort:
        return None
    return all_routes(router, kind, items, effort)


def _by_classes(
    router: Router, kinds: Sequence[int], columns: list[Trip], start: Solution, budget: Budget
) -> Solution:
    task = router.task
    market, site = Market(task.counts.tolist(), columns=columns), task.site.tolist()
    pallets, kg = task.pallets.tolist(), task.kg.tolist()
    lots_at = {}
    for each in sorted(set(site)):
        items = [item for item in range(task.size) if site[item] == each]
        alone = [Lot(pallets[item], kg[item], (item,)) for item in items]
        lots_at[each] = market.add_lots(alone if columns else lots_of(items, pallets, kg))
    tours = [(kind, *tour) for kind in kinds for tour in _tours(router, kind)]
    for kind, order, cost in tours:
        vehicle, there = task.kinds[kind].vehicle, np.isin(task.site, order)
        limits = (
            min(vehicle.pallets, task.pallets[there].sum()),
            min(vehicle.payload_kg, task.kg[there].sum()),
        )
        band = Band(kind, limits[0], NO_FLOOR, limits[1], cost, 0.0)
        lots = fitting(market, [lot for each in order for lot in lots_at[each]], band)
        most = min(market.counts[kind], band.enough(task.pallets[there], task.kg[there]))
        market.carriers.append(Carrier(band, lots, most))
    market.heap_alike()
    market.cuts += _visiting_cuts(router, market, [set(order) for _, order, _ in tours])

    def pricer(carrier: int, items: Sequence[int]) -> Trip | None:
        kind, order, _ = tours[carrier]
        return router.trip(kind, sorted(items, key=lambda item: order.index(site[item])))

    return exact.pour_first(market, pricer, (task.pallets, task.kg, task.worth), start, budget)


def _tours(router: Router, kind: int) -> Iterator[tuple[list[int], float]]:
    """The cheapest order in which to call at each set of sites, and its cost."""
    task = router.task
    empty = Router(replace(task, pallets=task.pallets * 0, kg=task.kg * 0))
    one_each = np.unique(task.site, return_index=True)[1].tolist()
    for trip in all_routes(empty, kind, one_each, 10**9) or ():
        yield task.site[list(trip.items)].tolist(), trip.cost


def _visiting_cuts(router: Router, market: Market, calls: Sequence[set[int]]) -> Iterator[Cut]:
    """The vehicles that call at a set of sites must have room for its pallets, in whole loads."""
    task = router.task
    largest = max(carrier.band.pallets for carrier in market.carriers) + TOLERANCE if calls else inf
    sites = sorted(set(task.site.tolist()))
    for count in range(1, len(sites) + 1):
        for chosen in combinations(sites, count):
            inside = np.isin(task.site, chosen) * task.pallets
            need = inside.sum() / largest
            if (rest := need % 1) > 1e-4:  # mixed-integer rounding
                rooms = {
                    at: c.band.pallets
                    for at, c in enumerate(market.carriers)
                    if calls[at].intersection(chosen)
                }
                loads = {
                    at: inside[list(trip.items)].sum() for at, trip in enumerate(market.columns)
                }
                by_carrier, by_column = (
                    {
                        at: rounding_weight((size + TOLERANCE) / largest, rest)
                        for at, size in sizes.items()
                        if size
                    }
                    for sizes in (rooms, loads)
                )
                yield Cut(by_carrier, by_column, ceil(need))
