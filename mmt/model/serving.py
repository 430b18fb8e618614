"""The nearest-depot rule."""

import heapq
from collections import defaultdict
from collections.abc import Sequence
from math import inf

import numpy as np

from mmt.model.network import Floats, Ints, Network


def serving_depots(
    network: Network, depots: int, candidates: Ints, pinned: Sequence[int | None]
) -> Ints:
    """For each site, its pinned depot or else the nearest of `candidates`. Ties go to the first.

    The first `depots` sites are depots, and get -1. So does every site if there is no candidate.
    """
    serving, least = np.full(len(pinned), -1), np.full(len(pinned), inf)
    sites = np.arange(depots, len(pinned))
    for depot in candidates:
        km = network.km(depot, sites)
        nearer = km < least[sites] - 1e-9
        serving[sites[nearer]], least[sites[nearer]] = depot, km[nearer]
    for site, pin in enumerate(pinned):
        if pin is not None:
            serving[site], least[site] = pin, least[site] if least[site] < inf else 0.0
    if len(candidates) and (serving[sites] < 0).any():
        serving[candidates], least[candidates] = candidates, 0.0
        _follow_roads(network, depots, serving, least)
        serving[:depots], serving[sites[serving[sites] < 0]] = -1, candidates[0]
    return serving


def _follow_roads(network: Network, depots: int, serving: Ints, least: Floats) -> None:
    """A site with no distance from any depot gets the nearest by way of other sites (Dijkstra)."""
    onward: dict[int, list[tuple[int, float]]] = defaultdict(list)
    for roads in network.roads.values():
        start, end = roads.ends
        rows = (end >= depots) & (serving[end] < 0) & (roads.km < inf)
        for a, b, km in zip(*(each[rows].tolist() for each in (start, end, roads.km)), strict=True):
            onward[a].append((b, km))
    queue = [
        (float(least[a]) + km, int(serving[a]), b)
        for a, legs in onward.items()
        if serving[a] >= 0
        for b, km in legs
    ]
    heapq.heapify(queue)
    while queue:
        km, depot, site = heapq.heappop(queue)
        if serving[site] < 0:
            serving[site] = depot
            for other, more in onward.get(site, ()):
                heapq.heappush(queue, (km + more, depot, other))
