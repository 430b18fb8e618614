"""How many breaks and rests a line-haul vehicle takes, in the Python that Numba compiles."""

from math import ceil

from mmt.model.loads import TOLERANCE


def pauses_after(
    driven: float, break_after_min: float, break_min: float, rest_after_min: float
) -> tuple[int, int]:
    """The breaks and the rests within the first `driven` minutes of driving, which are finite.

    None follows the last minute, so one that falls due just there belongs to the next leg. A rest
    replaces any break that is due with it, and restarts the count. Either limit may be infinite.
    """
    rests = max(ceil((driven - TOLERANCE) / rest_after_min) - 1, 0)
    if break_min <= 0:
        return 0, rests
    breaks, since_rest = 0, driven
    if rests > 0:
        breaks = rests * max(ceil((rest_after_min - TOLERANCE) / break_after_min) - 1, 0)
        since_rest = driven - rests * rest_after_min
    return breaks + max(ceil((since_rest - TOLERANCE) / break_after_min) - 1, 0), rests
