"""Lower bounds that need no solver, and hold even if items may be divided.

Each gives every item a price such that no vehicle costs less than the prices of its items.
"""

import numpy as np

from mmt.engines.packing import PackingTask
from mmt.engines.routing import Router, shortest_paths
from mmt.engines.solution import ROUNDING
from mmt.model.network import Floats
from mmt.model.problem import TOLERANCE

_BLENDS = np.linspace(0, 1, 11)[:, None]


def _shares(pallets: Floats, kg: Floats, most_pallets: float, most_kg: float) -> Floats:
    """The part of a vehicle that each item takes, for several blends of the two limits."""
    by_pallets, by_kg = pallets / (most_pallets + TOLERANCE), kg / (most_kg + TOLERANCE)
    return _BLENDS * by_pallets + (1 - _BLENDS) * by_kg


def packing_bound(task: PackingTask) -> float:
    """Every item pays its share of a full vehicle, in the band that is cheapest for it."""
    total = 0.0
    for items, bands in task.lanes():
        pallets, kg = task.pallets[items], task.kg[items]
        prices = [
            _shares(pallets, kg, b.pallets, b.kg) * max(b.base - ROUNDING, 0)
            + kg * (b.slope + min(b.base - ROUNDING, 0) / max(b.floor, 1.0))
            for b in bands
            if b.base >= ROUNDING or b.floor >= 1
        ]
        if bands and len(prices) == len(bands):
            total += max(np.min(prices, axis=0).sum(axis=1).max(), 0.0)
    return float(total)


def routing_bound(router: Router) -> float:
    """Every item pays its share of a vehicle, and every site pays for one stop.

    A route is at least as long as the way to its farthest site and back, and at least as long as
    the shortest legs into its sites. The bound is the better of the two that these give.
    """
    task = router.task
    _, site_of, at_site = np.unique(task.site, return_inverse=True, return_counts=True)
    radial, entering = [], []
    ways = {p: _ways(router, router.profiles.index(p)) for p in set(router.profiles)}
    for kind, (_, vehicle, _) in enumerate(task.kinds):
        rates = np.array([vehicle.cost_per_km, vehicle.cost_per_hour / 60])
        round_trip, entry = (rates @ way[:, task.site] for way in ways[router.profiles[kind]])
        per_item = 1 / at_site[site_of]
        stop = np.where(task.allowed[:, kind], rates[1] * task.service[task.site], np.inf)
        shares = _shares(task.pallets, task.kg, vehicle.pallets, vehicle.payload_kg)
        fixed = vehicle.fixed_cost - ROUNDING
        for direction in (task.collected, ~task.collected):
            radial.append(shares * direction * np.maximum(fixed + round_trip, 0) + stop * per_item)
            entering.append(shares * direction * max(fixed, 0) + (stop + entry) * per_item)
    if not task.kinds:
        return 0.0
    best = max(
        np.min(prices[direction::2], axis=0).sum(axis=1).max()
        for prices in (radial, entering)
        for direction in (0, 1)
    )
    free_to_run = any(kind.vehicle.fixed_cost < ROUNDING for kind in task.kinds)
    return max(float(best) - ROUNDING * task.size * free_to_run, 0.0)


def _ways(router: Router, kind: int) -> tuple[Floats, Floats]:
    """Km and minutes, by site, of the shortest round trip and of the shortest leg in."""
    home, profile = router.task.kinds[kind].home, router.profiles[kind]
    round_trips, entries = [], []
    for layer, scale in ((profile.km, 1.0), (profile.minutes, profile.pace)):
        matrix = router.layers[layer]
        if router.task.network.roads:
            there_and_back = shortest_paths(matrix, home) + shortest_paths(matrix.T, home)
        else:
            there_and_back = matrix[home] + matrix[:, home]
        others = ~np.eye(len(matrix), dtype=bool)
        round_trips.append(there_and_back * scale)
        entries.append(matrix.min(axis=0, where=others, initial=matrix.max()) * scale)
    return np.array(round_trips), np.array(entries)
