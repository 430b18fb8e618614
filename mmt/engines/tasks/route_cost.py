"""What a route costs, and by how much it breaks its vehicle's limits.

This is the one statement of both. The evaluators refuse a route that has any excess, and the
searches put a penalty on it. They compile it, so it keeps to the Python that Numba takes.
"""

from math import inf
from typing import NamedTuple

from mmt.engines.tasks.matrices import IMPASSABLE
from mmt.engines.tasks.segments import DurationSegment


class RouteTerms(NamedTuple):
    """A vehicle's prices and limits. The searches pass a record that has the same fields."""

    fixed: float
    per_km: float
    per_hour: float
    per_stop: float
    max_km: float
    max_minutes: float
    max_trips: float
    max_stops: float
    max_driving: float = inf  # minutes
    overtime_after: float = inf  # minutes
    overtime_per_hour: float = 0.0
    gap_km: float = 1.0  # what a leg that has no distance counts for, in cost and in excess


class Excess(NamedTuple):
    minutes: float  # late, or beyond the longest day or the longest drive
    km: float
    counts: float  # of trips and stops


def cost_and_excess(
    vehicle: RouteTerms,
    km: float,
    duration: DurationSegment,
    stops: int,
    trips: int,
    driving: float,
) -> tuple[float, Excess]:
    """The cost is unrounded, and without the price of late stops, which `lateness.py` gives.

    Where no rule counts stops, trips or minutes of driving, a caller may give 0 for them.
    """
    missing_km = 0.0
    if km >= IMPASSABLE:
        gaps = km // IMPASSABLE
        km, missing_km = km - gaps * IMPASSABLE, gaps * vehicle.gap_km
    cost = (
        vehicle.fixed
        + vehicle.per_km * (km + missing_km)
        + vehicle.per_hour * duration.minutes / 60
        + vehicle.per_stop * stops
    )
    if duration.minutes > vehicle.overtime_after:
        cost += vehicle.overtime_per_hour * (duration.minutes - vehicle.overtime_after) / 60
    too_long = max(duration.minutes - vehicle.max_minutes, driving - vehicle.max_driving, 0.0)
    return cost, Excess(
        duration.warp + too_long,
        missing_km + max(km - vehicle.max_km, 0.0),
        max(trips - vehicle.max_trips, 0.0) + max(stops - vehicle.max_stops, 0.0),
    )
