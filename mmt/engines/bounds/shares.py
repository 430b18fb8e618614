"""The part of a vehicle that an item takes."""

from functools import cache
from itertools import combinations

import numpy as np

from mmt.model.loads import TOLERANCE, Load
from mmt.model.network import Floats


def shares(loads: Floats, capacity: Load) -> Floats:
    """By blend of the measures, and item. In any blend, a vehicle's items add up to at most 1."""
    return np.asarray(_blends(len(capacity)) @ (loads / (np.array(capacity) + TOLERANCE)).T)


@cache
def _blends(measures: int) -> Floats:
    """Each measure alone, and each two of the first four in steps of a tenth."""
    alone, steps = np.eye(measures), np.linspace(0.1, 0.9, 9)[:, None]
    mixed = [steps * a + (1 - steps) * b for a, b in combinations(alone[:4], 2)]
    return np.vstack([alone, *mixed])
