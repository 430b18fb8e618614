"""The local task: visit items' sites on routes from a depot, with a mixed and limited fleet."""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from mmt.engines.solution import Solution, Trip, worth_of
from mmt.model.errors import InternalError
from mmt.model.network import Floats, Ints, Network
from mmt.model.prices import money, running_cost
from mmt.model.problem import TOLERANCE, VehicleType

IMPASSABLE = 1e8
"""Stands for the km and minutes of a leg that has no distance. No route may be this long."""

_ROWS_AT_ONCE = 128


class Kind(NamedTuple):
    """A vehicle type at a depot."""

    home: int  # the depot's site
    vehicle: VehicleType
    limit: int  # how many there are


@dataclass(frozen=True, eq=False)
class RoutingTask:
    """Sites are numbered within the task, depots first. It holds no matrix, so it is small."""

    network: Network
    open: Floats  # for each site
    close: Floats
    service: Floats
    site: Ints  # for each item
    pallets: Floats
    kg: Floats
    collected: NDArray[np.bool_]
    allowed: NDArray[np.bool_]  # by item and kind
    kinds: tuple[Kind, ...]

    @property
    def size(self) -> int:
        return len(self.site)

    @cached_property
    def worth(self) -> Floats:
        return worth_of(self.pallets)

    @cached_property
    def counts(self) -> Ints:
        return np.array([kind.limit for kind in self.kinds], np.int64)

    @property
    def preference(self) -> list[int]:
        """The kinds, largest first."""
        sizes = [(kind.vehicle.pallets, kind.vehicle.payload_kg) for kind in self.kinds]
        return sorted(range(len(sizes)), key=lambda kind: sizes[kind], reverse=True)

    @cached_property
    def timed(self) -> bool:
        """Whether the clock matters, beyond a price for each km."""
        vehicles = [kind.vehicle for kind in self.kinds]
        if np.isfinite([*self.close, *(v.max_hours for v in vehicles)]).any():
            return True
        given = any(np.isfinite(roads.minutes).any() for roads in self.network.roads.values())
        return (given or bool(self.service.any())) and any(v.cost_per_hour for v in vehicles)


class Profile(NamedTuple):
    """How a vehicle moves: its km are one layer, and its minutes are another times `pace`."""

    km: int
    minutes: int
    pace: float


class Walk(NamedTuple):
    """The start of a route, summed up so that one more item is checked in constant time.

    Leaving at t, which is at most `latest`, service at `site` starts at max(t + span, ready).
    """

    site: int
    km: float
    span: float
    ready: float
    latest: float
    peak_pallets: float = 0.0
    peak_kg: float = 0.0
    back_pallets: float = 0.0
    back_kg: float = 0.0


class Router:
    """A task with its distance matrices, which prices routes."""

    def __init__(self, task: RoutingTask) -> None:
        self.task = task
        self.layers, self.profiles = _layers(task)
        self._km = [self.layers[profile.km] for profile in self.profiles]
        self._time = [self.layers[profile.minutes] for profile in self.profiles]
        columns = (task.site, task.pallets, task.kg, task.collected, task.allowed)
        self._items = list(zip(*(column.tolist() for column in columns), strict=True))
        self._hours = np.column_stack([task.open, task.close, task.service]).tolist()

    def km(self, kind: int) -> Floats:
        return np.asarray(self._km[kind])

    def minutes(self, kind: int) -> Floats:
        return np.asarray(self._time[kind] * self.profiles[kind].pace)

    def depart(self, kind: int) -> Walk:
        home = self.task.kinds[kind].home
        opens, closes, _ = self._hours[home]
        return Walk(home, 0.0, 0.0, opens, closes)

    def extend(self, kind: int, walk: Walk, item: int) -> Walk | None:
        """The walk with one more item, or None if no route can start that way."""
        site, pallets, kg, collected, allowed = self._items[item]
        peak_pallets, peak_kg, back_pallets, back_kg = walk[5:]
        if collected:
            back_pallets, back_kg = back_pallets + pallets, back_kg + kg
            peak_pallets, peak_kg = max(peak_pallets, back_pallets), max(peak_kg, back_kg)
        else:
            peak_pallets, peak_kg = peak_pallets + pallets, peak_kg + kg
        if not allowed[kind] or not self.task.kinds[kind].vehicle.holds(peak_pallets, peak_kg):
            return None
        there = self._drive(kind, walk, site)
        return Walk(site, *there, peak_pallets, peak_kg, back_pallets, back_kg) if there else None

    def finish(self, kind: int, walk: Walk) -> float | None:
        """The cost of the route that drives home now, or None if it breaks a limit."""
        if (home := self._drive(kind, walk, self.task.kinds[kind].home)) is None:
            return None
        km, span, ready, latest = home
        return money(running_cost(self.task.kinds[kind].vehicle, km, max(span, ready - latest)))

    def trip(self, kind: int, items: Sequence[int]) -> Trip | None:
        """The priced route, or None if this kind cannot drive it."""
        walk = self.depart(kind)
        for item in items:
            if (longer := self.extend(kind, walk, item)) is None:
                return None
            walk = longer
        cost = self.finish(kind, walk)
        return None if cost is None else Trip(kind, tuple(items), cost)

    def solution(self, routes: Iterable[tuple[int, Sequence[int]]]) -> Solution:
        """Prices routes that an engine holds to be valid."""
        trips = [self.trip(kind, items) for kind, items in routes if len(items)]
        if None in trips:
            raise InternalError("an engine made a route that breaks a rule")
        return Solution.of(filter(None, trips), self.task.worth)

    def _drive(self, kind: int, walk: Walk, site: int) -> tuple[float, float, float, float] | None:
        if site == walk.site:
            return walk.km, walk.span, walk.ready, walk.latest
        vehicle = self.task.kinds[kind].vehicle
        opens, closes, _ = self._hours[site]
        minutes = self._time[kind].item(walk.site, site) * self.profiles[kind].pace
        minutes += self._hours[walk.site][2]
        km, span = walk.km + self._km[kind].item(walk.site, site), walk.span + minutes
        ready, latest = max(walk.ready + minutes, opens), min(walk.latest, closes - span)
        too_long = max(span, ready - latest) > vehicle.max_hours * 60 + TOLERANCE
        too_far = km > vehicle.max_km + TOLERANCE or km >= IMPASSABLE
        if too_long or too_far or ready > closes + TOLERANCE:
            return None
        return km, span, ready, latest


def _layers(task: RoutingTask) -> tuple[Floats, list[Profile]]:
    """As few matrices as the kinds need: one, unless there is a table of distances."""
    network = task.network
    layer: dict[tuple[str | None, float | None], int] = {}  # by roads, and speed for minutes
    profiles = []
    for _, vehicle, _ in task.kinds:
        name = vehicle.type if vehicle.type in network.roads else None
        km = layer.setdefault((name, None), len(layer))
        tables = [network.roads[key] for key in (None, name) if key in network.roads]
        if any(np.isfinite(roads.minutes).any() for roads in tables):
            minutes = layer.setdefault((name, vehicle.speed_kmh), len(layer))
            profiles.append(Profile(km, minutes, 1.0))
        else:
            profiles.append(Profile(km, km, 60 / vehicle.speed_kmh))
    sites = np.arange(len(network.positions))
    layers = np.empty((len(layer), len(sites), len(sites)))
    for first in range(0, len(sites), _ROWS_AT_ONCE):
        rows = slice(first, first + _ROWS_AT_ONCE)
        for (name, speed), index in layer.items():
            legs, given = network.legs(sites[rows, None], sites, name)
            values = np.where(np.isnan(given), legs * (60 / speed), given) if speed else legs
            layers[index, rows] = np.minimum(values, IMPASSABLE)
    return layers, profiles


def shortest_paths(matrix: Floats, source: int) -> Floats:
    """The least sum of legs from `source` to each site. Tables need not obey the triangle."""
    least, done = matrix[source].copy(), np.zeros(len(matrix), bool)
    for _ in range(len(matrix)):
        nearest = np.where(done, np.inf, least).argmin()
        done[nearest] = True
        np.minimum(least, least[nearest] + matrix[nearest], out=least)
    return np.asarray(least)
