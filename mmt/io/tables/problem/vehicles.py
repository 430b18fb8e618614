"""The vehicles and fleet tables."""

from math import inf
from typing import Any, Literal

from mmt.io.tables.cells.quantities import Quantity
from mmt.io.tables.columns.schema import name_key
from mmt.io.tables.columns.table import Table
from mmt.io.tables.files.grids import Cell, text_of
from mmt.io.tables.findings import CellError, first_few
from mmt.io.tables.problem.ids import Ids, defined_ids
from mmt.model.problem import VehicleType

_Stage = Literal["linehaul", "local", "both"]
_BOTH: _Stage = "both"
_STAGES: dict[str, _Stage] = {
    "": "both",
    "both": "both",
    "oba": "both",
    "linehaul": "linehaul",
    "liniowy": "linehaul",
    "local": "local",
    "lokalny": "local",
}


def read_vehicles(table: Table) -> tuple[VehicleType, ...]:
    types, stages = defined_ids(table, "type"), table.parsed("stage", _stage, _BOTH, _BOTH)
    rows = zip(types, stages, amounts(table), strict=True)
    return tuple(VehicleType(name, stage, **numbers) for name, stage, numbers in rows)


def read_fleet(table: Table, depots: Ids, types: Ids) -> dict[tuple[int, str], float]:
    pairs = list(zip(depots.column(table, "depot"), types.column(table, "type"), strict=True))
    counts = table.numbers("count")
    for index, first in table.repeats(pair if min(pair) >= 0 else None for pair in pairs):
        problem = f"is a duplicate of the depot and type in row {table.rows[first]}"
        table.fault(index, "type", problem, "Keep one row, with the whole count.")
    if not table:
        table.warn("has no rows, so no depot has vehicles. Delete it to use each type's count.")
    if unlimited := [row for row, count in zip(table.rows, counts, strict=True) if count == inf]:
        table.warn(
            f"row {first_few(unlimited)} has no count, which means no limit. Write 0 for none."
        )
    return {
        (depot, types.names[vehicle]): count
        for (depot, vehicle), count in zip(pairs, counts, strict=True)
        if min(depot, vehicle) >= 0
    }


def has_costs(vehicle: VehicleType) -> bool:
    """Whether the type has a price of its own, apart from any tariff."""
    rates = vehicle.cost_per_km, vehicle.cost_per_hour, vehicle.cost_per_tonne_km
    return bool(vehicle.fixed_cost) or any(rates)


def _stage(cell: Cell) -> _Stage:
    if stage := _STAGES.get(name_key(text_of(cell))):
        return stage
    raise CellError("is not a stage", "Write linehaul, local or both.")


def amounts(table: Table) -> list[dict[str, Any]]:
    """Each row's numbers, by the names that the model shares with the columns."""
    names = [name for name, column in table.columns.items() if isinstance(column.kind, Quantity)]
    rows = zip(*map(table.numbers, names), strict=True)
    return [dict(zip(names, row, strict=True)) for row in rows]
