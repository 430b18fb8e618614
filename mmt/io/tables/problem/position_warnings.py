"""Warns of coordinates that are probably wrong."""

from collections.abc import Iterator
from dataclasses import replace

import numpy as np
from numpy.typing import NDArray

from mmt.io.tables.findings import first_few
from mmt.model.network import Floats, Ints, Network
from mmt.model.problem import Problem

_FAR_TIMES, _FAR_KM = 8, 300.0  # an outlier exceeds both: × the usual distance, and km


def degree_warnings(problem: Problem) -> Iterator[str]:
    """Warns if x and y look like degrees: close together, far from the origin, with decimals."""
    points = problem.network.positions
    points = np.unique(points[~np.isnan(points).any(axis=1)], axis=0)
    if problem.network.geographic or len(points) < 2:
        return
    smaller, larger = sorted(np.abs(points).max(axis=0))
    extent, offset = np.ptp(points, axis=0).max(), np.hypot(*np.median(points, axis=0))

    def finer_than(decimals: int) -> bool:
        return bool((np.abs(points - points.round(decimals)) > 1e-9).mean() >= 0.5)

    town = extent < 2 and offset > max(10 * extent, 5) and finer_than(0)
    country = extent < 15 and offset > 3 * extent and finer_than(1 if len(points) > 2 else 2)
    continent = extent < 60 and offset > 1.5 * extent and len(points) > 5 and finer_than(3)
    if smaller <= 90 and larger <= 180 and (town or country or continent):
        yield (
            f"x and y look like degrees, but are read as km, so the sites span only {extent:.2g} "
            "km. If they are degrees, head them lon and lat. If not, head them x_km and y_km."
        )


def position_warnings(problem: Problem) -> Iterator[str]:
    network = problem.network
    placed = np.flatnonzero(~np.isnan(network.positions).any(axis=1))
    if len(placed) < 3:
        return
    points = network.positions[placed]
    middle = np.median(points, axis=0)
    km = _km_from(middle, points, network)
    usual = max(_FAR_TIMES * np.quantile(km, 0.75, method="lower"), _FAR_KM)
    far = km > usual
    swapped = far & (_km_from(middle, points[:, ::-1], network) <= usual) & network.geographic
    if swapped.any():
        yield f"lat and lon look swapped for {_names(problem, placed[swapped])}."
    if (far := far & ~swapped).any():
        yield (
            f"{_names(problem, placed[far])}: far from all the other sites, by up to "
            f"{km[far].max():,.0f} km. Check the coordinates."
        )
    if not swapped.any() and _tables_disagree(points, placed < len(problem.depots), network):
        yield "lat and lon look swapped, either for the depots or for the recipients."


def _tables_disagree(points: Floats, is_depot: NDArray[np.bool_], network: Network) -> bool:
    """Whether the depots are far from the recipients, but near if lat and lon are swapped."""
    if not network.geographic or is_depot.all() or not is_depot.any():
        return False
    depots, recipients = (np.median(points[is_depot == kind], axis=0) for kind in (True, False))
    apart, turned = _km_from(recipients, np.array([depots, depots[::-1]]), network)
    return bool(apart > max(_FAR_KM, 4 * turned))


def _km_from(origin: Floats, points: Floats, network: Network) -> Floats:
    straight = replace(network, positions=np.vstack([origin, points]), detour=1.0, roads={})
    return straight.km(0, np.arange(1, len(points) + 1))


def _names(problem: Problem, sites: Ints) -> str:
    return first_few([problem.sites[site].id for site in sites])
