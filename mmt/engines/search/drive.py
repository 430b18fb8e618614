"""Runs a compiled search in short bursts, cooling it and passing on what it finds."""

import time
from collections.abc import Callable, Iterator
from math import inf

from mmt.engines.search.jit import Records
from mmt.engines.search.parameters import ROUTE_TABU
from mmt.engines.tasks.budget import Budget
from mmt.engines.tasks.solution import Solution

_BURST_SECONDS = 0.01
REPORT_SECONDS = 0.4
"""The least time between reports of a search's best solution."""


def drive(
    burst: Callable[[int, float], object],
    read_best: Callable[[], Solution],
    control: Records,
    start: Solution,
    budget: Budget,
    heat: tuple[float, float],
) -> Solution:
    """`burst` takes a number of iterations and the progress. `heat` is the first and last."""
    control["tenure"] = ROUTE_TABU.tenure if budget.tenure is None else budget.tenure
    best, reported = start, time.monotonic()
    for iterations, progress in bursts(budget):
        control["temperature"] = heat[0] * (heat[1] / heat[0]) ** progress if heat[0] else 0.0
        burst(iterations, progress)
        budget.meter.steps += iterations
        if control["improved"][0] and time.monotonic() > reported + REPORT_SECONDS:
            control["improved"], best = 0, best.merged(read_best())
            budget.report(best)
            reported = time.monotonic()
            if best.proved:
                break
    return best.merged(read_best()) if control["improved"][0] else best


def bursts(budget: Budget) -> Iterator[tuple[int, float]]:
    """With a number of iterations, the bursts do not depend on the clock, so a run repeats."""
    if (total := budget.iterations) is not None:
        size = min(max(total // 100, 1), 1000)
        for done in range(0, total, size):
            if budget.left:
                yield min(size, total - done), done / total
        return
    seconds, size = budget.left, 10
    assert seconds < inf, "a search needs a deadline or a number of iterations"
    while left := budget.left:
        yield size, 1 - left / seconds
        size = max(int(size * min(_BURST_SECONDS / max(left - budget.left, 1e-6), 2)), 1)
