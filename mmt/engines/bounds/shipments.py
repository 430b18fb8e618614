"""The simple bound on line-haul."""

import numpy as np

from mmt.engines.bounds.shares import shares
from mmt.engines.tasks.packing import PackingTask
from mmt.engines.tasks.solution import ROUNDING
from mmt.model import rules
from mmt.model.loads import KG

HANDLES = rules.CORE | {rules.VEHICLE_LISTS, rules.PRIORITIES}


def bound(task: PackingTask) -> float:
    """Every item pays its share of a full vehicle, in the band that is cheapest for it."""
    if not task.rules <= HANDLES:
        return 0.0
    total = 0.0
    for items, bands in task.lanes():
        loads, kg = task.loads[items], task.loads[items, KG]
        prices = [
            shares(loads, b.capacity) * max(b.base - ROUNDING, 0)
            + kg * (b.slope + min(b.base - ROUNDING, 0) / max(b.floor, 1.0))
            for b in bands
            if b.base >= ROUNDING or b.floor >= 1
        ]
        if bands and len(prices) == len(bands):
            total += max(np.min(prices, axis=0).sum(axis=1).max(), 0.0)
    return float(total)
