"""Turns the bands that a card prints into limits, and finds the gaps and overlaps between them."""

from collections.abc import Iterable
from math import inf
from typing import NamedTuple

from mmt.io.tables.cells.bands import KM, PALLETS, Span

_HAIR = 0.001  # by which a band that is under a limit ends before it


class Limits(NamedTuple):
    least: float  # where it starts: at the top of the band before, unless there is a gap
    most: float
    gap_from: float | None = None


def limits_of(spans: Iterable[Span], dimension: str) -> tuple[dict[Span, Limits], list[str]]:
    """The limits of each band of one zone, and where any two overlap."""
    ordered = sorted(set(spans), key=position)
    limits: dict[Span, Limits] = {}
    overlaps = []
    top = 0.0
    for span, after in zip(ordered, [*ordered[1:], None], strict=True):
        most = _top(span, after, dimension)
        if span.low is not None and span.low < top - 1e-9:
            overlaps.append(f"{span.low:,.10g} to {min(top, most):,.10g} {dimension}")
        gap = span.low is not None and span.low > top + span.step + 1e-9
        if gap and span.low is not None and (top or dimension != KM):
            limits[span] = Limits(span.low, most, top)
        else:
            limits[span] = Limits(top, most)
        top = most
    return limits, overlaps


def position(span: Span) -> tuple[float, float]:
    """`up to 100` comes before `over 100`, and that before `up to 200`."""
    if span.high is None:
        return span.low or 0.0, inf
    return span.high, span.low or 0.0


def _top(span: Span, after: Span | None, dimension: str) -> float:
    """A load of just 100 kg is in the band `+100`, but not in `over 100`."""
    follows = after is not None and after.sign == "from" and after.high is None
    if span.high is not None:
        shared = after is not None and after.low == span.high
        strict = span.sign == "under" or (span.sign == "minus" and follows and shared)
        return round(span.high - _HAIR * strict, 9)
    if after is None:
        return inf
    if after.low is None:
        return after.high or inf
    if after.sign == "over":
        return after.low
    return round(after.low - (1 if dimension == PALLETS and after.low >= 2 else _HAIR), 9)
