"""The routing library takes integers."""

import numpy as np

from mmt.model.network import Floats, Ints

LARGE = 2**44  # stands for no limit; sums of it stay well within 64 bits
SCALE = 1000  # thousandths of a pallet, kg, km or minute


def up(values: Floats | float, scale: float = SCALE) -> Ints:
    """Loads and times are rounded up, and limits down, so that what fits truly fits."""
    scaled: Floats = np.ceil(np.clip(np.asarray(values) * scale, -LARGE, LARGE) - 1e-5)
    return scaled.astype(np.int64)


def down(values: Floats | float) -> Ints:
    return -up(-np.asarray(values))
