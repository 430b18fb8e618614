"""The bound over itineraries that needs no solver."""

from math import inf

import numpy as np

from mmt.engines.bounds.itineraries.links import Links
from mmt.engines.bounds.shares import shares
from mmt.engines.tasks.network import NetworkBoundTask
from mmt.model.loads import PALLETS, TOLERANCE
from mmt.model.network import Floats


def quick_bound(task: NetworkBoundTask) -> float:
    """Every item pays for its share of full vehicles on its cheapest path. It may be divided."""
    return share_bound(Links(task.network))


def share_bound(links: Links) -> float:
    task = links.task
    moving = [item for item, (haul,) in enumerate(task.hauls) if haul.start != haul.end]
    if not moving or not links.size:
        return inf if moving else 0.0
    starts, ends = np.array([task.hauls[item][0][:2] for item in moving], np.int64).T
    origins, search = np.unique(starts, return_inverse=True)

    def by_item(costs: Floats) -> Floats:
        return np.asarray(links.cheapest(costs[None], origins)[0][search, ends])

    handling, loads = by_item(task.handling[links.head]), task.loads[moving]
    if np.isinf(handling).any():
        return inf
    cheapest = np.minimum.reduceat(np.maximum(links.price, 0), links.first[:-1])
    carriage = by_item(cheapest).max()  # One item alone needs whole vehicles.
    typical = np.maximum(np.median(links.capacity[links.kind], axis=0), TOLERANCE)
    for blend in shares(np.eye(len(typical)), tuple(typical)):
        carriage = max(carriage, by_item(links.rates(blend)) @ (loads @ blend))
    return max(float(carriage + handling @ loads[:, PALLETS]) + links.rebate(links.price), 0.0)
