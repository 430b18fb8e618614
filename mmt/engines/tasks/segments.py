"""The segment algebra: summaries of a run of visits, which join in constant time.

They follow Vidal, Crainic, Gendreau and Prins (2013). The route evaluator runs these functions as
they are, and the search compiles them, so they keep to the Python that Numba takes.
"""

from typing import NamedTuple

from mmt.engines.tasks.vectors import larger, plus
from mmt.model.loads import Load

NEVER = 1e12
"""Stands for no closing time, since infinities do not subtract."""


class LoadSegment(NamedTuple):
    delivery: Load  # brought from the depot
    pickup: Load  # gained on the way
    peak: Load  # on the fullest leg


class DurationSegment(NamedTuple):
    """A late start of service is counted as `warp`: time that would have to be won back."""

    minutes: float  # from the start of the first service to the start of the last
    warp: float
    early: float  # the first service may start between these two, with no more waiting or warp
    late: float


def join_loads(a: LoadSegment, b: LoadSegment) -> LoadSegment:
    """The first run also carries what the second delivers, and the second what the first took."""
    peak = larger(plus(a.peak, b.delivery), plus(b.peak, a.pickup))
    return LoadSegment(plus(a.delivery, b.delivery), plus(a.pickup, b.pickup), peak)


def join_durations(a: DurationSegment, between: float, b: DurationSegment) -> DurationSegment:
    """`between` is the minutes from the start of the last service of `a` to reaching `b`."""
    reach = a.minutes - a.warp + between
    wait, warp = max(b.early - reach - a.late, 0.0), max(a.early + reach - b.late, 0.0)
    early, late = max(b.early - reach, a.early) - wait, min(b.late - reach, a.late) + warp
    minutes = a.minutes + between + wait + b.minutes
    return DurationSegment(minutes, a.warp + warp + b.warp, early, late)
