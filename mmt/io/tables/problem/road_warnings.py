"""Warns of given distances and travel times that are probably in another unit, or mistyped."""

from collections.abc import Iterator
from dataclasses import replace
from itertools import islice

import numpy as np

from mmt.model.network import Floats, Ints
from mmt.model.problem import Problem

_NO_ROAD_VALUES = [10.0**power - 1 for power in range(3, 8)] + [1e5, 1e6, 1e7]  # as in 9999
_MAX_ROWS = 200_000  # past which an even sample is judged
_MAX_WARNINGS = 6  # since each of hundreds of vehicles may have rows of its own
_SLOW_KMH, _FAST_KMH = 3.0, 200.0
_ORDINARY_KMH = (5.0, 150.0)
_FAR_KM = 5000  # a median distance above this suggests metres


class _Legs:
    """The rows of one vehicle type, or of all, without barred roads and values such as 9999."""

    def __init__(self, problem: Problem, vehicle: str | None) -> None:
        roads = problem.network.roads[vehicle]
        every = slice(None, None, len(roads.pairs) // _MAX_ROWS + 1)
        start, end = np.divmod(roads.pairs[every], 1 << 32)
        km, minutes = roads.km[every], roads.minutes[every]
        real = (start != end) & np.isfinite(km) & ~np.isin(np.floor(km), _NO_ROAD_VALUES)
        self.start: Ints = start[real]
        self.end: Ints = end[real]
        self.km: Floats = km[real]
        self.minutes: Floats = np.where(np.isin(minutes, _NO_ROAD_VALUES), np.nan, minutes)[real]
        self.problem, self.vehicle = problem, vehicle

    def described(self, row: int) -> str:
        start, end = (self.problem.sites[ends[row]].id for ends in (self.start, self.end))
        by = f" by {self.vehicle}" if self.vehicle else ""
        return f"{start} to {end}{by} is {self.km[row]:,.6g} km"


def road_warnings(problem: Problem, source: str) -> Iterator[str]:
    groups = (_Legs(problem, vehicle) for vehicle in problem.network.roads)
    found = (judge(legs) for legs in groups for judge in (_distance_warning, _speed_warning))
    for warning in islice(filter(None, found), _MAX_WARNINGS):
        yield f"{source}: {warning}"


def _median_row(values: Floats, rows: Ints) -> int:
    """The one of these rows that has their median value."""
    return int(rows[np.argsort(values[rows], kind="stable")[(len(rows) - 1) // 2]])


def _distance_warning(legs: _Legs) -> str:
    network = legs.problem.network
    straight = replace(network, detour=1.0, roads={}).km(legs.start, legs.end)
    rows = np.flatnonzero(np.isfinite(straight) & (straight > 0.05))
    if not len(rows):
        if len(legs.km) and legs.km[row := _median_row(legs.km, np.arange(len(legs.km)))] > _FAR_KM:
            return f"{legs.described(row)}, and that is typical. {_unit_advice('metres', 'm')}"
        return ""
    ratio = legs.km / np.clip(straight, 0.05, 1e12)
    row = _median_row(ratio, rows)
    gap = np.abs(legs.km - straight)
    if (ratio[row] > 5 and gap[row] > 10) or (ratio[row] < 0.9 and gap[row] > 0.5):
        cause = f"That is typical of the table. {_cause(ratio[row], network.geographic)}"
    else:
        odd = rows[(((ratio < 0.6) & (gap > 5)) | ((ratio > 10) & (gap > 100)))[rows]]
        if not len(odd):
            return ""
        row, cause = odd[np.argmax(gap[odd])], "Check that distance, and the coordinates."
    apart = f"{straight[row]:,.1f} km apart in a straight line"
    return f"{legs.described(row)}, but their coordinates are {apart}. {cause}"


def _cause(ratio: float, geographic: bool) -> str:
    if ratio > 400:
        return _unit_advice("metres", "m")
    if 0.55 < ratio < 1:
        return _unit_advice("miles", "miles")
    if not geographic and 0.0005 < ratio < 0.005:
        return "If x and y are in metres, head them x (m) and y (m)."
    if not geographic and ratio > 40:
        return "If x and y are degrees, head them lon and lat."
    return "Check the unit of the distances, and the coordinates."


def _unit_advice(unit: str, symbol: str) -> str:
    return f"If they are {unit}, write distance ({symbol}) as the header or in the matrix's corner."


def _speed_warning(legs: _Legs) -> str:
    rows = np.flatnonzero(~np.isnan(legs.minutes) & (legs.km > 0.2))
    if not len(rows):
        return ""
    types = [v for v in legs.problem.vehicles if legs.vehicle in (None, v.type)]
    fast = max(_FAST_KMH, *(1.5 * vehicle.speed_kmh for vehicle in types))
    kmh = 60 * legs.km / np.maximum(legs.minutes, 1e-9)
    row = _median_row(kmh, rows)
    if kmh[row] < _SLOW_KMH or (kmh[row] > fast and legs.minutes[row] + legs.km[row] > 2):
        cause = f"That is typical of the table. {_time_cause(kmh[row])}"
    else:
        odd = ((kmh > 1.5 * fast) & (legs.km > 10)) | ((kmh < 1.5) & (legs.minutes > 240))
        if not odd[rows].any():
            return ""
        row, cause = rows[odd[rows]][0], "Check that row."
    speed = f", or {kmh[row]:,.1f} km/h" if legs.minutes[row] else ""
    return f"{legs.described(row)} in {legs.minutes[row]:,.6g} minutes{speed}. {cause}"


def _time_cause(kmh: float) -> str:
    low, high = _ORDINARY_KMH
    causes = (
        (60, "the times are seconds, head them time (s)"),
        (1 / 60, "the times are hours, head them time (h)"),
        (1 / 1000, "the distances are metres, head them distance (m)"),
        (60 / 1000, "they are metres and seconds, head them distance (m) and time (s)"),
    )
    likely = [f"If {cause}." for factor, cause in causes if low <= kmh * factor <= high]
    return " ".join(likely) or "Check the units: km and minutes, not metres, seconds or hours."
