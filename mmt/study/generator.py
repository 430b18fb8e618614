"""Instances drawn from the paper's distributions, with illustrative vehicles and prices."""

import csv
from collections.abc import Iterable, Mapping, Sequence
from contextlib import ExitStack
from pathlib import Path
from random import Random
from typing import NamedTuple

from mmt.io.files import prepare_folder, replacing

CsvRows = Sequence[Sequence[str | float]]
"""A header, then rows."""

VEHICLES: CsvRows = (
    (
        *("type", "stage", "pallets", "payload_kg", "fixed_cost"),
        *("cost_per_km", "cost_per_hour", "speed_kmh", "cost_per_tonne_km"),
    ),
    ("van", "local", 10, 1500, 100, 1.1, 40, 60, 0),
    ("truck", "both", 33, 24000, 250, 2.6, 55, 50, 0.05),
    ("small_wagon", "linehaul", 40, 25000, 0, 0, 0, 40, 0),
    ("large_wagon", "linehaul", 63, 60000, 0, 0, 0, 40, 0),
)

# A small wagon with 25 t costs a base price plus a rate for each km of its distance band. Other
# weight bands, and the large wagon, are multiples of that.
_BASE_PRICE, _PRICE_PER_KM = 520, 3.4
_WEIGHT_FACTORS = {1000: 0.5, 2500: 0.62, 5000: 0.76, 10000: 0.88, 25000: 1, 40000: 1.5, 60000: 2.2}
_WAGONS = (("small_wagon", 25000, 1), ("large_wagon", 60000, 1.25))


class Size(NamedTuple):
    depots: int
    recipients: int
    orders: int

    def __str__(self) -> str:
        return "x".join(map(str, self))


def rail_tariffs(distance_bands: Sequence[int]) -> CsvRows:
    rows = [
        (wagon, km, kg, round((_BASE_PRICE + _PRICE_PER_KM * km) * factor * premium, 2))
        for wagon, payload, premium in _WAGONS
        for km in distance_bands
        for kg, factor in _WEIGHT_FACTORS.items()
        if kg <= payload
    ]
    return [("type", "up_to_km", "up_to_kg", "price"), *rows]


def draw(size: Size, seed: int) -> dict[str, CsvRows]:
    """The tables of one instance. Every draw is a uniform integer, with both ends included."""
    rng = Random(seed)
    depots, recipients, orders = (
        [f"{letter}{number}" for number in range(1, count + 1)]
        for letter, count in zip("DRO", size, strict=True)
    )
    return {
        "depots": _sites(rng, depots),
        "recipients": _sites(rng, recipients),
        "orders": _orders(rng, orders, depots, recipients),
        "vehicles": VEHICLES,
        "fleet": _fleet(rng, depots),
        "tariffs": rail_tariffs((25, 50, 75, 100, 150)),
    }


def _sites(rng: Random, ids: Iterable[str]) -> CsvRows:
    return [("id", "x", "y"), *((name, rng.randint(1, 100), rng.randint(1, 100)) for name in ids)]


def _orders(rng: Random, ids: list[str], depots: list[str], recipients: list[str]) -> CsvRows:
    rows = [
        (name, rng.choice(depots), rng.choice(recipients), rng.randint(1, 12), rng.randint(1, 1500))
        for name in ids
    ]
    return [("id", "origin", "destination", "pallets", "weight_kg"), *rows]


def _fleet(rng: Random, depots: Iterable[str]) -> CsvRows:
    rows = [(depot, row[0], rng.randint(10, 30)) for depot in depots for row in VEHICLES[1:]]
    return [("depot", "type", "count"), *rows]


def write_tables(tables: Mapping[str, CsvRows], folder: Path) -> None:
    """Writes `<name>.csv` for each table. No file is replaced until all are written."""
    prepare_folder(folder)
    with ExitStack() as written:
        for name, rows in tables.items():
            scratch = written.enter_context(replacing(folder / f"{name}.csv"))
            with scratch.open("w", encoding="utf-8", newline="") as file:
                csv.writer(file, lineterminator="\n").writerows(rows)
