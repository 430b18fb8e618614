"""Whether shipments can run in time."""

from collections.abc import Mapping, Sequence
from graphlib import CycleError, TopologicalSorter
from itertools import pairwise
from math import inf

from mmt.engines.tasks.network import NetworkTask
from mmt.model.loads import TOLERANCE


def runs_in_time(
    task: NetworkTask, offers: Sequence[int], rides: Mapping[int, Sequence[int]]
) -> bool:
    """`offers` has each shipment's offer, and `rides` each item's shipments, in order."""
    if not task.timed:
        return True
    ready, due = [-inf] * len(offers), [inf] * len(offers)
    feeders: dict[int, set[int]] = {shipment: set() for shipment in range(len(offers))}
    for item, ridden in rides.items():
        haul = task.hauls[item][0]
        ready[ridden[0]] = max(ready[ridden[0]], haul.ready)
        due[ridden[-1]] = min(due[ridden[-1]], haul.due)
        for earlier, later in pairwise(ridden):
            feeders[later].add(earlier)
    try:
        order = list(TopologicalSorter(feeders).static_order())
    except CycleError:
        return False
    arrivals: dict[int, float] = {}
    for shipment in order:
        offer = task.offers[offers[shipment]]
        changed = (arrivals[each] + task.dock[offer.origin] for each in feeders[shipment])
        loaded = max([ready[shipment], *changed])
        leaves = loaded if offer.departs is None else offer.departs
        arrivals[shipment] = leaves + offer.minutes
        if loaded > leaves + TOLERANCE or arrivals[shipment] > due[shipment] + TOLERANCE:
            return False
    return True
