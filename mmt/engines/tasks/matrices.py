"""The distance and time matrices of a routing task."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from mmt.model.network import Floats, Network
from mmt.model.problem import VehicleType

IMPASSABLE = 1e8
"""Stands for the km and minutes of a leg that has no distance. No route may be this long."""

_ROWS_AT_ONCE = 128


class Profile(NamedTuple):
    """How a vehicle moves: its km are one layer, and its minutes are another times `pace`."""

    km: int
    minutes: int
    pace: float


def layers_of(network: Network, vehicles: Sequence[VehicleType]) -> tuple[Floats, list[Profile]]:
    """As few matrices as the vehicles need: one, unless there is a table of distances."""
    layer: dict[tuple[str | None, float | None], int] = {}  # by roads, and speed for minutes
    profiles = []
    for vehicle in vehicles:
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
