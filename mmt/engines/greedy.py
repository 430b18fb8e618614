"""The paper's starting plan (its section 4.1), which every other engine improves on."""

from collections.abc import Iterable, Sequence

import numpy as np
from numpy.typing import NDArray

from mmt.engines.packing import PackingTask
from mmt.engines.routing import Router, Walk
from mmt.engines.solution import Solution, Trip
from mmt.model.network import Ints
from mmt.model.problem import TOLERANCE

_TRIPS_TRIED = 12
_ITEMS_TRIED = 60


def spare_vehicles(counts: Ints, trips: Iterable[Trip]) -> Ints:
    kinds = np.array([trip.kind for trip in trips], np.int64)
    return counts - np.bincount(kinds, minlength=len(counts))


def pack(task: PackingTask, kept: Sequence[Trip] = ()) -> Solution:
    """Fills the largest vehicle available, item by item. A full vehicle is not reopened."""
    trips, spare = list(kept), spare_vehicles(task.counts, kept)
    filling: dict[int, tuple[int, list[int], float, float]] = {}  # by lane
    loads: list[tuple[int, list[int]]] = []
    for item in Solution(tuple(kept)).missing(task.size):
        lane, (pallets, kg) = int(task.lane[item]), task.load([item])
        if lane in filling:
            kind, items, held_pallets, held_kg = filling[lane]
            if task.price(lane, kind, held_pallets + pallets, held_kg + kg) is not None:
                items.append(item)
                filling[lane] = kind, items, held_pallets + pallets, held_kg + kg
                continue
        for kind in task.preference:
            if spare[kind] and task.price(lane, kind, pallets, kg) is not None:
                spare[kind] -= 1
                loads.append((kind, [item]))
                filling[lane] = kind, loads[-1][1], pallets, kg
                break
    trips += task.solution(loads).trips
    for item in Solution(tuple(trips)).missing(task.size):
        add_to_shipment(task, trips, spare, item)
    return Solution.of(trips, task.worth)


def add_to_shipment(task: PackingTask, trips: list[Trip], spare: Ints, item: int) -> bool:
    """Puts an item where it adds least, changing `trips` and `spare`. False if nothing has room."""
    lane = task.lane[item]
    choices = [
        (index, (*trip.items, item))
        for index, trip in enumerate(trips)
        if task.lane[trip.items[0]] == lane
    ]
    return _take_cheapest(task, trips, spare, [*choices, (len(trips), (item,))])


def add_to_route(router: Router, trips: list[Trip], spare: Ints, item: int) -> bool:
    """As `add_to_shipment`, trying each place on the nearest routes that might have room."""
    task = router.task
    room = max((k.vehicle.pallets for k in task.kinds), default=0) - task.pallets[item] + TOLERANCE
    alike = np.where(task.collected == task.collected[item], task.pallets, 0).tolist()
    roomy = [at for at, trip in enumerate(trips) if sum(alike[i] for i in trip.items) <= room]
    if roomy:
        away = router.km(0)[task.site[item], task.site].tolist()
        roomy.sort(key=lambda at: min(away[i] for i in trips[at].items))
    choices = [
        (at, (*items[:place], item, *items[place:]))
        for at, items in ((at, trips[at].items) for at in roomy[:_TRIPS_TRIED])
        for place in sorted(range(len(items) + 1), key=lambda p: away[items[p - 1]])[:_TRIPS_TRIED]
    ]
    return _take_cheapest(router, trips, spare, [*choices, (len(trips), (item,))])


def _take_cheapest(
    pricer: PackingTask | Router,
    trips: list[Trip],
    spare: Ints,
    choices: Sequence[tuple[int, tuple[int, ...]]],
) -> bool:
    """Each choice rewrites one trip, or adds one, in its own vehicle or a spare one."""
    free = np.flatnonzero(spare).tolist()
    priced = [
        (new.cost - sum(trip.cost for trip in old), at, new)
        for at, items in choices
        for old in [trips[at : at + 1]]
        for kind in {*free, *(trip.kind for trip in old)}
        if (new := pricer.trip(kind, items))
    ]
    if not priced:
        return False
    _, at, new = min(priced)
    spare[[trip.kind for trip in trips[at : at + 1]]] += 1
    spare[new.kind] -= 1
    trips[at : at + 1] = [new]
    return True


def route(router: Router, kept: Sequence[Trip] = ()) -> Solution:
    """Drives the largest vehicle to the nearest stop until one does not fit, then downsizes.

    If that uses up small vehicles that other stops need, it tries again and downsizes last.
    """
    plain = _route(router, kept, downsize_at_once=True)
    return plain.merged(_route(router, kept, downsize_at_once=False)) if plain.lost else plain


def _route(router: Router, kept: Sequence[Trip], downsize_at_once: bool) -> Solution:
    task = router.task
    trips, spare = list(kept), spare_vehicles(task.counts, kept)
    waiting = np.zeros(task.size, bool)
    waiting[Solution(tuple(kept)).missing(task.size)] = True
    for kind in task.preference:
        vehicle = task.kinds[kind].vehicle
        fits = (task.pallets <= vehicle.pallets + TOLERANCE) & task.allowed[:, kind]
        fits &= task.kg <= vehicle.payload_kg + TOLERANCE
        while spare[kind] and (items := _nearest_neighbours(router, kind, waiting & fits)):
            waiting[list(items)] = False
            spare[kind] -= 1
            trips += filter(None, [router.trip(kind, items)])
            if downsize_at_once:
                _take_cheapest(router, trips, spare, [(len(trips) - 1, items)])
    for at in range(len(trips) if downsize_at_once else len(kept), len(trips)):
        _take_cheapest(router, trips, spare, [(at, trips[at].items)])
    for item in np.flatnonzero(waiting)[:_ITEMS_TRIED].tolist():
        add_to_route(router, trips, spare, item)
    return Solution.of(trips, task.worth)


def _nearest_neighbours(router: Router, kind: int, free: NDArray[np.bool_]) -> tuple[int, ...]:
    """One route. It passes over stops that it cannot make in time, and ends when it is full."""
    task, walk = router.task, router.depart(kind)
    left, items = np.flatnonzero(free), list[int]()
    while len(left):
        away = router.km(kind)[walk.site, task.site[left]]
        for _ in range(min(_ITEMS_TRIED, len(left)) if items else len(left)):
            at = away.argmin()
            item, away[at] = int(left[at]), np.inf
            if _overfills(router, kind, walk, item):
                return tuple(items)
            longer = router.extend(kind, walk, item)
            if longer and router.finish(kind, longer) is not None:
                break
        else:
            break
        items.append(item)
        walk, left = longer, left[left != item]
    return tuple(items)


def _overfills(router: Router, kind: int, walk: Walk, item: int) -> bool:
    task = router.task
    pallets, kg = walk[7:9] if task.collected[item] else walk[5:7]
    return not task.kinds[kind].vehicle.holds(pallets + task.pallets[item], kg + task.kg[item])
