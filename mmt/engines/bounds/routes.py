"""The simple bound on routes."""

import numpy as np

from mmt.engines.bounds.shares import shares
from mmt.engines.tasks.matrices import shortest_paths
from mmt.engines.tasks.route_evaluator import RouteEvaluator
from mmt.engines.tasks.solution import ROUNDING
from mmt.model import rules
from mmt.model.network import Floats

HANDLES = (
    rules.CORE | rules.WHOLE_DAY | rules.WORKING_WEEK | {rules.VEHICLE_LISTS, rules.PRIORITIES}
)
"""Times, breaks and their charges only add to a route, and are left out, as are pairs' loads."""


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
    unpaired, unloading = task.pairing == 0, task.day.unloading if task.day else 0.0
    ways = {p: _ways(evaluator, evaluator.profiles.index(p)) for p in set(evaluator.profiles)}
    for kind, (_, vehicle, *_) in enumerate(task.kinds):
        rates = np.array([vehicle.cost_per_km, vehicle.cost_per_hour / 60])
        out, back, entry = (rates @ way[:, task.site] for way in ways[evaluator.profiles[kind]])
        round_trip = out + back * vehicle.returns
        per_item = 1 / at_site[site_of]
        stop = np.where(
            task.allowed[:, kind],
            rates[1] * task.service[task.site] + vehicle.cost_per_stop,
            np.inf,
        )
        stop = stop + rates[1] * unloading * at_site[site_of]
        taken = shares(task.loads, vehicle.capacity)
        fixed = (vehicle.fixed_cost - ROUNDING) / vehicle.max_trips  # the least for each trip
        for direction in (task.collected & unpaired, ~task.collected & unpaired):
            radial.append(taken * direction * np.maximum(fixed + round_trip, 0) + stop * per_item)
            entering.append(taken * direction * max(fixed, 0) + (stop + entry) * per_item)
    best = max(
        np.min(prices[direction::2], axis=0).sum(axis=1).max()
        for prices in (radial, entering)
        for direction in (0, 1)
    )
    free_to_run = any(kind.vehicle.fixed_cost < ROUNDING for kind in task.kinds)
    return max(float(best) - ROUNDING * task.size * free_to_run, 0.0)


def _ways(evaluator: RouteEvaluator, kind: int) -> Floats:
    """Km and minutes, by site, of the shortest way out, way back and leg in."""
    home, profile = evaluator.task.kinds[kind].home, evaluator.profiles[kind]
    found = []
    for layer, scale in ((profile.km, 1.0), (profile.minutes, profile.pace)):
        matrix = evaluator.layers[layer]
        out, back = matrix[home], matrix[:, home]
        if evaluator.task.network.roads:
            out, back = shortest_paths(matrix, home), shortest_paths(matrix.T, home)
        entry = matrix.min(axis=0, where=~np.eye(len(matrix), dtype=bool), initial=matrix.max())
        found.append(np.array([out, back, entry]) * scale)
    return np.stack(found, axis=1)
