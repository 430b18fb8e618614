"""The measures beside pallets and kg: volume, loading metres and those that the user names."""

from math import inf
from typing import NamedTuple

from mmt.io.tables.cells.quantities import is_blank
from mmt.io.tables.columns.column import LOAD_PREFIX
from mmt.io.tables.columns.schema import is_further_measure
from mmt.io.tables.columns.table import Table
from mmt.io.tables.columns.unread_rules import lone_measure_warning
from mmt.io.tables.limits import MAX_MEASURES
from mmt.model.errors import Fault
from mmt.model.loads import STANDARD_MEASURES, Load, Measure

_UNITS = {"volume_m3": "m³"}
_FACTORS = {"volume_m3": "kg_per_m3", "ldm": "kg_per_ldm"}


class FurtherMeasures(NamedTuple):
    measures: tuple[Measure, ...]
    amounts: list[Load]  # for each order
    limits: list[Load]  # for each vehicle type


def read_measures(orders: Table, vehicles: Table) -> FurtherMeasures:
    """Those that both tables have, and that some vehicle limits, and those that are billed."""
    limits: dict[str, list[float]] = {}
    for name in filter(is_further_measure, orders.columns):
        if name in _FACTORS and _is_filled(orders, name) and any(vehicles.numbers(_FACTORS[name])):
            limits[name] = vehicles.numbers(name)
            continue
        if name in orders and name in vehicles:
            if set(column := vehicles.numbers(name)) != {inf}:
                limits[name] = column
            elif _is_filled(orders, name):
                header = orders.fields[name].header
                orders.warn(f"ignored the column {header!r}, because no vehicle has such a limit.")
            continue
        for table in (each for each in (orders, vehicles) if _is_filled(each, name)):
            table.warn(lone_measure_warning(table.name, table.fields[name].header))
    if not limits:
        _warn_if_unlimited(orders)
    if len(limits) > (most := MAX_MEASURES - len(STANDARD_MEASURES)):
        problem = f"is one measure too many: the limit is {MAX_MEASURES}, with pallets and kg"
        extra = list(limits)[most]
        header = vehicles.fields[extra].header if extra in vehicles else extra
        remedy = "Leave out those that never fill a vehicle."
        vehicles.findings.add(Fault(problem, remedy, vehicles.source, column=header))
    return FurtherMeasures(
        tuple(Measure(name, _UNITS.get(name, name.removeprefix(LOAD_PREFIX))) for name in limits),
        list(zip(*map(orders.numbers, limits), strict=True)) or [()] * len(orders),
        list(zip(*limits.values(), strict=True)) or [()] * len(vehicles),
    )


def _warn_if_unlimited(orders: Table) -> None:
    """Orders that have only measures which no vehicle limits are left with no size at all."""
    sizes = [
        name for name in orders.columns if is_further_measure(name) and _is_filled(orders, name)
    ]
    if sizes and not _is_filled(orders, "pallets") and not _is_filled(orders, "weight_kg"):
        orders.warn(
            f"no load limit applies to these orders, so one vehicle may take them all. They are "
            f"measured only in {' and '.join(sizes)}. Give the vehicles a column {sizes[0]}, or "
            f"give --set vehicles.{sizes[0]}=LIMIT."
        )


def _is_filled(table: Table, column: str) -> bool:
    return column in table and not all(map(is_blank, set(table.fields[column].cells)))
