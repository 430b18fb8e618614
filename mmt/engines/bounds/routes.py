"""The simple bound on routes."""

import numpy as np

from mmt.engines.bounds.shares import shares
from mmt.engines.tasks.matrices import shortest_paths
from mmt.engines.tasks.route_evaluator import RouteEvaluator
from mmt.engines.tasks.solution import ROUNDING
from mmt.model import rules
from mmt.model.network import Floats

HANDLES = rules.CORE


def bound(evaluator: RouteEvaluator) -> float:
    """Every item pays its share of a vehicle, and every site pays for one stop.

    A route is at least as long as the way to its farthest site and back, and at least as long as
    the shortest legs into its sites. The bound is the better of the two that these give.
    """
    task = evaluator.task
    if not task.kinds or not task.rules <= HANDLES:
        return 0.0
    _, site_of, at_site = np.unique(task.site, return_inverse=True, return_counts=True)
    radial, entering = [], []
    ways = {p: _ways(evaluator, evaluator.profiles.index(p)) for p in set(evaluator.profiles)}
    for kind, (_, vehicle, _) in enumerate(task.kinds):
        rates = np.array([vehicle.cost_per_km, vehicle.cost_per_hour / 60])
        round_trip, entry = (rates @ way[:, task.site] for way in ways[evaluator.profiles[kind]])
        per_item = 1 / at_site[site_of]
        stop = np.where(task.allowed[:, kind], rates[1] * task.service[task.site], np.inf)
        taken = shares(task.loads, vehicle.capacity)
        fixed = vehicle.fixed_cost - ROUNDING
        for direction in (task.collected, ~task.collected):
            radial.append(taken * direction * np.maximum(fixed + round_trip, 0) + stop * per_item)
            entering.append(taken * direction * max(fixed, 0) + (stop + entry) * per_item)
    best = max(
        np.min(prices[direction::2], axis=0).sum(axis=1).max()
        for prices in (radial, entering)
        for direction in (0, 1)
    )
    free_to_run = any(kind.vehicle.fixed_cost < ROUNDING for kind in task.kinds)
    return max(float(best) - ROUNDING * task.size * free_to_run, 0.0)


def _ways(evaluator: RouteEvaluator, kind: int) -> tuple[Floats, Floats]:
    """Km and minutes, by site, of the shortest round trip and of the shortest leg in."""
    home, profile = evaluator.task.kinds[kind].home, evaluator.profiles[kind]
    round_trips, entries = [], []
    for layer, scale in ((profile.km, 1.0), (profile.minutes, profile.pace)):
        matrix = evaluator.layers[layer]
        if evaluator.task.network.roads:
            there_and_back = shortest_paths(matrix, home) + shortest_paths(matrix.T, home)
        else:
            there_and_back = matrix[home] + matrix[:, home]
        others = ~np.eye(len(matrix), dtype=bool)
        round_trips.append(there_and_back * scale)
        entries.append(matrix.min(axis=0, where=others, initial=matrix.max()) * scale)
    return np.array(round_trips), np.array(entries)
