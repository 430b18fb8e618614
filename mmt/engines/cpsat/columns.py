"""Lists every load that a lane allows, or every route that a depot does, where there are few."""

from collections import defaultdict
from collections.abc import Sequence

from mmt.engines.packing import Band, PackingTask
from mmt.engines.routing import Router, Walk
from mmt.engines.solution import Trip
from mmt.model.prices import money
from mmt.model.problem import TOLERANCE

_Walks = list[tuple[Walk, tuple[int, ...]]]
"""Starts of routes, each with its items in order."""


def all_loads(
    task: PackingTask, items: Sequence[int], bands: Sequence[Band], most: int
) -> list[Trip] | None:
    """Each set of items in each kind that can carry it. None if there are over `most` sets."""
    room_pallets = max((band.pallets for band in bands), default=0) + TOLERANCE
    room_kg = max((band.kg for band in bands), default=0) + TOLERANCE
    sets: list[tuple[tuple[int, ...], float, float]] = [((), 0.0, 0.0)]
    for item in items:
        pallets, kg = task.load([item])
        sets += [
            ((*held, item), p + pallets, w + kg)
            for held, p, w in sets
            if p + pallets <= room_pallets and w + kg <= room_kg
        ]
        if len(sets) > most:
            return None
    loads, ample = [], (task.counts >= task.size).tolist()
    for held, pallets, kg in sets[1:]:
        prices: dict[int, float] = {}
        for band in bands:
            if band.holds(pallets, kg):
                prices[band.kind] = min(band.price(kg), prices.get(band.kind, float("inf")))
        loads += _undominated([Trip(k, held, money(p)) for k, p in prices.items()], ample)
    return loads


def _undominated(alike: list[Trip], ample: Sequence[bool]) -> list[Trip]:
    """Of trips with the same items, drops those dearer than one whose kind cannot run out."""
    alike.sort(key=lambda trip: trip.cost)
    last = next((at for at, trip in enumerate(alike) if ample[trip.kind]), len(alike))
    return alike[: last + 1]


def all_routes(router: Router, kind: int, items: Sequence[int], effort: int) -> list[Trip] | None:
    """The cheapest route of one kind for each set of items that has one.

    Routes grow an item at a time. Of those with the same items and the same last site, only the
    ones that no other beats in every respect are kept. None if that takes over `effort` steps.
    """
    cheapest: dict[int, Trip] = {}
    layer: dict[tuple[int, int], _Walks]
    layer = {(0, -1): [(router.depart(kind), ())]}
    while layer:
        effort -= sum(map(len, layer.values())) * len(items)
        if effort < 0:
            return None
        grown: dict[tuple[int, int], _Walks] = defaultdict(list)
        for (members, _), walks in layer.items():
            for item in (item for item in items if not members >> item & 1):
                for walk, order in walks:
                    if longer := router.extend(kind, walk, item):
                        rivals = grown[members | 1 << item, longer.site]
                        _keep(rivals, longer, (*order, item), router.task.timed)
        for (members, _), walks in grown.items():
            for walk, order in walks:
                cost = router.finish(kind, walk)
                if cost is not None and (members not in cheapest or cost < cheapest[members].cost):
                    cheapest[members] = Trip(kind, order, cost)
        layer = grown
    return list(cheapest.values())


def _keep(rivals: _Walks, walk: Walk, order: tuple[int, ...], timed: bool) -> None:
    if not any(_dominates(rival, walk, timed) for rival, _ in rivals):
        rivals[:] = [each for each in rivals if not _dominates(walk, each[0], timed)]
        rivals.append((walk, order))


def _dominates(a: Walk, b: Walk, timed: bool) -> bool:
    if a.km > b.km or a.peak_pallets > b.peak_pallets + 1e-9 or a.peak_kg > b.peak_kg + 1e-9:
        return False
    return not timed or (a.span <= b.span and a.ready <= b.ready and a.latest >= b.latest)
