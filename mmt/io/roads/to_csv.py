"""Writes a network's rows as a distances table."""

import csv
from collections.abc import Iterator, Sequence
from math import isinf, isnan
from pathlib import Path

import numpy as np

from mmt.io.files import replacing
from mmt.io.tables.problem.distances import DEPOT_PREFIX, RECIPIENT_PREFIX
from mmt.model.network import Roads
from mmt.model.problem import Problem


def write_distances(problem: Problem, path: Path) -> int:
    """Replaces the file in one step, and gives the number of rows."""
    names, count = _site_names(problem), 0
    with replacing(path) as scratch, scratch.open("w", encoding="utf-8-sig", newline="") as file:
        writer = csv.writer(file, lineterminator="\n")
        writer.writerow(("from", "to", "km", "minutes", "type"))
        for vehicle, roads in problem.network.roads.items():
            for row in _rows(roads, names):
                writer.writerow((*row, vehicle or ""))
                count += 1
    return count


def _site_names(problem: Problem) -> list[str]:
    shared = problem.depot_site.keys() & problem.recipient_site.keys()
    kinds = ((DEPOT_PREFIX, problem.depots), (RECIPIENT_PREFIX, problem.recipients))
    return [prefix * (site.id in shared) + site.id for prefix, sites in kinds for site in sites]


def _rows(roads: Roads, names: Sequence[str]) -> Iterator[tuple[str, str, str, str]]:
    """One row for a pair whose two directions are the same, and otherwise two."""
    start, end = roads.ends
    legs = np.column_stack([roads.km, roads.minutes])
    given, rows = roads.find(end, start)
    mirrored = given & np.isfinite(roads.km)
    mirrored[given] &= np.isclose(legs[given], legs[rows], 0, 1e-9, equal_nan=True).all(axis=1)
    for row in np.flatnonzero((start < end) | ~mirrored):
        yield names[start[row]], names[end[row]], _number(legs[row, 0]), _number(legs[row, 1])


def _number(value: float) -> str:
    """Never with three decimals, since `1.250` could be read as 1250."""
    if isnan(value):
        return ""
    if isinf(value):
        return "x"
    text = f"{value:.4f}"
    return text[:-2].rstrip("0").rstrip(".") if text.endswith("00") else text
