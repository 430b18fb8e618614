"""Starts that know about vehicle types: one tour through all the items, cut into routes."""

from collections.abc import Iterator, Sequence
from math import inf

import numpy as np

from mmt.engines import greedy
from mmt.engines.cpsat.fitting import fit
from mmt.engines.packing import NO_FLOOR, Band
from mmt.engines.routing import Router
from mmt.engines.solution import Budget, Solution, Trip
from mmt.model.network import Floats

_PRICE_ROUNDS = 25


def giant_tour(router: Router, budget: Budget) -> list[int]:
    """Nearest neighbour through the sites, improved by 2-opt."""
    task, km = router.task, router.km(0)
    km = km + km.T if task.network.roads else km  # 2-opt turns stretches round.
    tour, left = [0], np.unique(task.site)
    while len(left):
        tour.append(int(left[km[tour[-1], left].argmin()]))
        left = left[left != tour[-1]]
    ring, improved = np.array([*tour, 0]), True
    while improved and budget.left:
        improved = False
        for i in range(len(ring) - 3):
            a, b, c, d = ring[i], ring[i + 1], ring[i + 2 : -1], ring[i + 3 :]
            gain = km[a, b] + km[c, d] - km[a, c] - km[b, d]
            if gain.max() > 1e-6:
                end = i + 3 + gain.argmax()
                ring[i + 1 : end], improved = ring[i + 1 : end][::-1].copy(), True
    place = np.zeros(len(km), np.int64)
    place[ring] = np.arange(len(ring))
    return list(map(int, np.lexsort((task.collected, place[task.site]))))


def stretches(router: Router, tour: Sequence[int], budget: Budget) -> list[list[Trip]]:
    """For each place on the tour, the routes that start there and follow it."""
    starting: list[list[Trip]] = [[] for _ in tour]
    for first in range(len(tour)):
        for kind in range(len(router.task.kinds)) if budget.left else ():
            walk = router.depart(kind)
            for last in range(first, len(tour)):
                if (longer := router.extend(kind, walk, tour[last])) is None:
                    break
                walk = longer
                if (cost := router.finish(kind, walk)) is not None:
                    starting[first].append(Trip(kind, tuple(tour[first : last + 1]), cost))
    return starting


def split(router: Router, starting: Sequence[Sequence[Trip]]) -> Iterator[Solution]:
    """The cheapest ways to cut the tour, as the kinds that run out are made dearer."""
    task = router.task
    premium = np.zeros(len(task.kinds))
    for done in range(_PRICE_ROUNDS):
        trips = _shortest_cut(starting, premium.tolist())
        spare = greedy.spare_vehicles(task.counts, trips)
        yield _within_fleet(router, trips)
        if (spare >= 0).all() and not premium.any():
            return
        step = sum(trip.cost for trip in trips) / max(len(trips), 1) * 0.3 * 0.88**done
        premium = np.maximum(premium - step * np.clip(spare, -2, 1) / 2, 0)


def _shortest_cut(starting: Sequence[Sequence[Trip]], premium: list[float]) -> list[Trip]:
    """A place from which no route starts is passed over."""
    least, choice = [0.0] * (len(starting) + 1), list[Trip | None]([None] * len(starting))
    for at in reversed(range(len(starting))):
        least[at] = inf if starting[at] else least[at + 1]
        for trip in starting[at]:
            if (total := trip.cost + premium[trip.kind] + least[at + len(trip.items)]) < least[at]:
                least[at], choice[at] = total, trip
    trips, at = list[Trip](), 0
    while at < len(starting):
        chosen = choice[at]
        trips += filter(None, [chosen])
        at += len(chosen.items) if chosen else 1
    return trips


def _within_fleet(router: Router, trips: list[Trip]) -> Solution:
    """Keeps the fullest routes of each kind. The items of the others are left out."""
    spare, kept = router.task.counts.copy(), []
    for trip in sorted(trips, key=lambda trip: -router.task.worth[list(trip.items)].sum()):
        if spare[trip.kind]:
            spare[trip.kind] -= 1
            kept.append(trip)
    return Solution.of(kept, router.task.worth)


def packed(router: Router, tour: Sequence[int], budget: Budget) -> Solution:
    """For a tight fleet: fits the items into all the vehicles, heeding only their size."""
    task = router.task
    totals = task.pallets.sum(), task.kg.sum()
    vehicles = [
        Band(kind, min(v.pallets, totals[0]), NO_FLOOR, min(v.payload_kg, totals[1]), 1.0, 0.0)
        for kind, (_, v, count) in enumerate(task.kinds)
        for _ in range(count)
    ]
    room: Floats = np.array([(band.pallets, band.kg) for band in vehicles])
    homes = fit(task.pallets, task.kg, vehicles, room, budget)
    trips: list[Trip] = []
    for at, band in enumerate(vehicles):
        items = [item for item in tour if homes[item] == at and task.allowed[item, band.kind]]
        while items and not router.trip(band.kind, items):
            items.pop()
        trips += filter(None, [router.trip(band.kind, items) if items else None])
    return Solution.of(trips, task.worth)
