"""A start for the routing library: one giant tour through all the items, split into routes."""

from collections.abc import Iterator, Sequence
from functools import cache
from itertools import starmap
from math import inf

import numpy as np

from mmt.engines import greedy
from mmt.engines.cpsat.fitting import fit
from mmt.engines.cpsat.routing.chains import may_contract
from mmt.engines.parameters import ROUTING_LNS
from mmt.engines.tasks.bands import NO_FLOOR, Band
from mmt.engines.tasks.budget import Budget
from mmt.engines.tasks.matrices import IMPASSABLE
from mmt.engines.tasks.route_evaluator import RouteEvaluator
from mmt.engines.tasks.solution import Duty, Solution
from mmt.engines.tasks.vectors import plus
from mmt.model.loads import TOLERANCE, fits
from mmt.model.network import Floats, Ints

_PAIRS_TRIED = 40  # for each item, in the savings
_LONGEST = 150  # visits on a route that is cut from a tour


def tour_through_all(evaluator: RouteEvaluator, budget: Budget) -> list[int]:
    """Nearest neighbour through the sites, improved by 2-opt."""
    task, km = evaluator.task, evaluator.km(0)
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


def tour_of_savings(evaluator: RouteEvaluator, kind: int) -> list[int]:
    """Clarke and Wright's routes for one kind's capacity, each followed by the nearest one left."""
    task, km = evaluator.task, evaluator.km(kind)
    km, site = km + km.T, task.site
    saving = km[0, site][:, None] + km[0, site] - km[np.ix_(site, site)]
    near = np.argsort(km[np.ix_(site, site)], axis=1)[:, 1 : _PAIRS_TRIED + 1]
    a, b = np.repeat(np.arange(task.size), near.shape[1]), near.ravel()
    route_of, load = [[item] for item in range(task.size)], list(map(tuple, task.loads.tolist()))
    order, room = np.argsort(-saving[a, b], kind="stable"), task.kinds[kind].vehicle.capacity
    for i, j in zip(a[order].tolist(), b[order].tolist(), strict=True):
        one, other = route_of[i], route_of[j]
        at_ends = one is not other and i in (one[0], one[-1]) and j in (other[0], other[-1])
        if at_ends and fits(both := plus(load[i], load[j]), room):
            joined = (one if one[-1] == i else one[::-1]) + (
                other if other[0] == j else other[::-1]
            )
            for item in joined:
                route_of[item], load[item] = joined, both
    left, tour = list({route[0]: route for route in route_of}.values()), list[int]()
    while left:
        ends = np.array([(site[route[0]], site[route[-1]]) for route in left])
        at, turned = divmod(int(km[site[tour[-1]] if tour else 0, ends].argmin()), 2)
        tour += left.pop(at)[:: -1 if turned else 1]
    return tour


def stretches(evaluator: RouteEvaluator, tour: Sequence[int], budget: Budget) -> Floats:
    """By place on the tour, kind and length less 1: the cost of a route that follows it, if any."""
    task = evaluator.task
    fitting = (np.sort(task.loads, axis=0).cumsum(axis=0) <= evaluator.most_carried).all(axis=1)
    costs = np.full((len(tour), len(task.kinds), min(max(fitting.sum(), 1), _LONGEST)), inf)
    for kind in range(len(task.kinds)):
        if may_contract(task):
            costs[:, kind] = _by_sums(evaluator, kind, np.array(tour), costs.shape[2])
            continue
        for first in range(len(tour)) if budget.left else ():
            label = evaluator.depart(kind)
            for length, item in enumerate(tour[first : first + costs.shape[2]]):
                if not (longer := evaluator.extensions(kind, label, item)):
                    break
                (label,) = longer
                if duty := evaluator.finish(kind, label, ()):
                    costs[first, kind, length] = duty.cost
    return costs


def _by_sums(evaluator: RouteEvaluator, kind: int, tour: Ints, longest: int) -> Floats:
    """Where only loads and km count, the running totals along the tour price every stretch."""
    task, km, vehicle = evaluator.task, evaluator.km(kind), evaluator.task.kinds[kind].vehicle
    site, first = task.site[tour], np.arange(len(tour))[:, None]
    last = np.minimum(first + np.arange(longest), len(tour) - 1)
    driven = np.append(0, km[site[:-1], site[1:]].cumsum())
    length = km[0, site[first]] + driven[last] - driven[first] + km[site[last], 0]
    needs = np.column_stack([task.loads[tour], ~task.allowed[tour, kind]])
    totals, valid = (
        np.vstack([needs[:1] * 0, needs.cumsum(axis=0)]),
        last - first == np.arange(longest),
    )
    for total, limit in zip(totals.T, (*vehicle.capacity, 0), strict=True):
        valid &= total[last + 1] - total[first] <= limit + TOLERANCE / 2
    valid &= length <= min(vehicle.max_km, IMPASSABLE / 2)
    rate = vehicle.cost_per_km + vehicle.cost_per_hour / vehicle.speed_kmh
    return np.where(valid, vehicle.fixed_cost + rate * length, inf)


def split(evaluator: RouteEvaluator, tour: Sequence[int], costs: Floats) -> Iterator[Solution]:
    """The cheapest ways to cut the tour, as the kinds that run out are made dearer."""
    task, priced = evaluator.task, cache(lambda kind, a, b: evaluator.duty(kind, tour[a:b]))
    premium = np.zeros(len(task.kinds))
    for done in range(ROUTING_LNS.split_rounds):
        duties = list(filter(None, starmap(priced, _shortest_cut(costs + premium[:, None]))))
        spare = greedy.spare_vehicles(task.counts, duties)
        yield _within_fleet(evaluator, duties)
        if (spare >= 0).all() and not premium.any():
            return
        step = sum(duty.cost for duty in duties) / max(len(duties), 1) * 0.3 * 0.88**done
        premium = np.maximum(premium - step * np.clip(spare, -2, 1) / 2, 0)


def _shortest_cut(costs: Floats) -> Iterator[tuple[int, int, int]]:
    """Each route's kind, start and end. A place from which no route starts is passed over."""
    (places, _, longest), kinds, cheapest = costs.shape, costs.argmin(axis=1), costs.min(axis=1)
    least, length = np.zeros(places + longest), np.zeros(places, np.int64)
    for at in reversed(range(places)):
        totals = cheapest[at] + least[at + 1 : at + 1 + longest]
        best = totals.argmin()
        least[at], length[at] = (
            (totals[best], best + 1) if totals[best] < inf else (least[at + 1], 0)
        )
    at = 0
    while at < places:
        if length[at]:
            yield int(kinds[at, length[at] - 1]), at, at + int(length[at])
        at += int(length[at]) or 1


def _within_fleet(evaluator: RouteEvaluator, duties: list[Duty]) -> Solution:
    """Keeps the fullest routes of each kind. The items of the others are left out."""
    spare, kept = evaluator.task.counts.copy(), []
    for duty in sorted(duties, key=lambda duty: -evaluator.task.prize[list(duty.items)].sum()):
        if spare[duty.kind]:
            spare[duty.kind] -= 1
            kept.append(duty)
    return Solution.of(kept, evaluator.task.prize)


def packed(evaluator: RouteEvaluator, tour: Sequence[int], budget: Budget) -> Solution:
    """For a tight fleet: fits the items into all the vehicles, heeding only their size."""
    task = evaluator.task
    limits = np.minimum(task.capacities, task.loads.sum(axis=0)).tolist()
    vehicles = [
        Band(kind, tuple(limits[kind]), NO_FLOOR, 1.0, 0.0)
        for kind, count in enumerate(task.counts.tolist())
        for _ in range(count)
    ]
    homes = fit(task.loads, vehicles, np.array([band.capacity for band in vehicles]), budget)
    duties: list[Duty] = []
    for at, band in enumerate(vehicles):
        items = [item for item in tour if homes[item] == at and task.allowed[item, band.kind]]
        while items and not evaluator.duty(band.kind, items):
            items.pop()
        duties += filter(None, [evaluator.duty(band.kind, items) if items else None])
    return Solution.of(duties, task.prize)
