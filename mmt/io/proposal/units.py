"""Guesses the units that headers leave out, and doubts amounts whose meaning is unclear."""

import re
from dataclasses import dataclass, field
from math import isnan
from statistics import median

from mmt.io.proposal.matching import Match, share
from mmt.io.proposal.sheets import Layout
from mmt.io.proposal.vocabulary import (
    OF_A_LINE,
    OF_ALL_UNITS,
    OF_ONE_UNIT,
    QUANTITY,
    VAGUE_COSTS,
    WEIGHT_UNIT,
    words,
)
from mmt.io.tables.columns.header_units import asked_unit, names_unit
from mmt.io.tables.files.grids import text_of
from mmt.io.tables.findings import CellError, first_few
from mmt.io.tables.problem.unit_warnings import LEAST_KG_PER_M3, MOST_KM, MOST_TONNES

_WEIGHT_CODES = {
    "kg": "kg",
    "kgm": "kg",
    "g": "g",
    "t": "t",
    "to": "t",
    "tne": "t",
    "lb": "lb",
    "lbs": "lb",
}
_NEARLY_ALL = 0.9
_CHARGED_FOR = {"cost_per_km": "each km", "fixed_cost": "using a vehicle for the day"}


@dataclass
class Units:
    guessed: dict[tuple[str, str], tuple[str, str]] = field(default_factory=dict)  # a unit, and why
    header: str = ""  # the column that gives the unit of the orders' weights
    doubts: list[str] = field(default_factory=list)

    def guess(self, found: Match, column: str, unit: str, name: str, reason: str) -> None:
        self.guessed[found.table, column] = unit, reason
        self.doubts.append(f"{found.headers[column]!r} is taken to be in {name}, from {reason}.")


def guess_units(layout: Layout) -> Units:
    units, orders, vehicles = Units(), layout.matches.get("orders"), layout.matches.get("vehicles")
    if vehicles:
        _of_vehicles(vehicles, units)
    if orders:
        _doubt_single_units(orders, units)
        if not _obey_unit_column(orders, units):
            _of_weights(orders, vehicles, units)
    return units


def _bare(found: Match, column: str) -> list[float]:
    """The column's amounts above 0, if all are clear, and no header or cell names a unit."""
    header = found.headers.get(column)
    if header is None or names_unit(header, found.columns[column]):
        return []
    if any(re.search(r"[0-9] ?[^\W\d]", text) for text in set(found.sheet.texts(header))):
        return []
    amounts = found.sheet.amounts(header)
    return [] if any(map(isnan, amounts)) else [amount for amount in amounts if amount > 0]


def _converted(found: Match | None, column: str) -> list[float]:
    """Each row's amount in the column's own unit, by what the header says."""
    if found is None or not (header := found.headers.get(column)):
        return []
    try:
        scale = asked_unit(header, found.columns[column]).scale
    except CellError:
        return []
    return [0.0 if isnan(amount) else amount * scale for amount in found.sheet.amounts(header)]


def _of_vehicles(vehicles: Match, units: Units) -> None:
    if 0 < max(_bare(vehicles, "payload_kg"), default=0) <= MOST_TONNES:
        units.guess(vehicles, "payload_kg", "t", "tonnes", "the size of the values")
    if min(_bare(vehicles, "max_km"), default=0) >= MOST_KM:
        units.guess(vehicles, "max_km", "m", "metres", "the size of the values")
    for column, pattern in VAGUE_COSTS.items():
        if re.search(pattern, words(header := vehicles.headers.get(column, ""))):
            units.doubts.append(f"{header!r} is taken for the cost of {_CHARGED_FOR[column]}.")


def _of_weights(orders: Match, vehicles: Match | None, units: Units) -> None:
    """A firm that writes its payloads in bare tonnes writes its orders so too, if they then fit."""
    weights, payload = (
        _bare(orders, "weight_kg"),
        max(_converted(vehicles, "payload_kg"), default=0),
    )
    alike = ("vehicles", "payload_kg") in units.guessed
    most = (payload if alike else payload / 1000) or MOST_TONNES
    if share(weight <= most for weight in weights) < _NEARLY_ALL:
        return
    sizes = zip(_converted(orders, "weight_kg"), _converted(orders, "volume_m3"), strict=False)
    densities = [weight / volume for weight, volume in sizes if weight > 0 and volume > 0]
    too_light = bool(densities) and median(densities) < LEAST_KG_PER_M3
    if densities and not too_light:
        return
    if alike:
        units.guess(orders, "weight_kg", "t", "tonnes", "its likeness to the payloads")
    elif too_light and not _bare(orders, "volume_m3"):  # A bare volume may be in litres instead.
        units.guess(orders, "weight_kg", "t", "tonnes", "the orders' volumes")
    elif payload or too_light:
        units.doubts.append(
            f"{orders.headers['weight_kg']!r} is read as kg, but is small enough for tonnes. If "
            'it is in tonnes, write orders.weight_kg = "t" under [units].'
        )


def _doubt_single_units(orders: Match, units: Units) -> None:
    """A size may be that of one unit, by its name or because a quantity stands beside it."""
    quantity = orders.sheet.titled(QUANTITY)
    counted = quantity in orders.unused
    for column, size in (("weight_kg", "weight"), ("volume_m3", "volume")):
        header = orders.headers.get(column)
        if header is None or re.search(f"{OF_A_LINE}|{OF_ALL_UNITS}", words(header)):
            continue
        if counted or re.search(OF_ONE_UNIT, words(header)):
            units.doubts.append(
                f"{header!r} is taken for the {size} of the whole row. If it is that of one unit, "
                f'write orders.{column} = "{quantity if counted else "QUANTITY"}*{header}" '
                "under [columns]."
            )


def _obey_unit_column(orders: Match, units: Units) -> bool:
    """Whether another column gives the unit of the weights."""
    header, title = orders.headers.get("weight_kg"), orders.sheet.titled(WEIGHT_UNIT)
    if not header or title not in orders.unused or names_unit(header, orders.columns["weight_kg"]):
        return False
    codes = {text_of(cell).lower() for cell in orders.sheet.values[title]}
    named = {_WEIGHT_CODES.get(code, "") for code in codes}
    if len(named) == 1 and (unit := named.pop()):
        units.guessed["orders", "weight_kg"], units.header = (unit, title), title
    elif codes:
        units.doubts.append(
            f"{title!r} holds {first_few(sorted(codes))}, but every {header!r} is read as kg. Give "
            "them all one unit, and name it under [units]."
        )
    return bool(codes)
