"""The vehicles, fleet and tariffs tables."""

from collections.abc import Iterator
from math import inf
from typing import Literal

from mmt.io.tables.findings import CellError, some
from mmt.io.tables.grids import Cell, text_of
from mmt.io.tables.ids import BLANK, Ids, defined_ids
from mmt.io.tables.quantities import Quantity
from mmt.io.tables.schema import folded
from mmt.io.tables.table import Table
from mmt.model.problem import Problem, Tariff, VehicleType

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
    rows = zip(types, stages, _amounts(table), strict=True)
    vehicles = tuple(VehicleType(name, stage, **amounts) for name, stage, amounts in rows)
    bare = [each.type for each in vehicles if each == VehicleType(each.type)]
    if 0 < len(bare) < len(vehicles):
        table.warn(f"the type {some(bare)} has only a name, so it has no limits and no costs.")
    return vehicles


def read_fleet(table: Table, depots: Ids, types: Ids) -> dict[tuple[int, str], float]:
    pairs = list(zip(depots.column(table, "depot"), types.column(table, "type"), strict=True))
    counts = table.numbers("count")
    for index, first in table.repeats(pair if min(pair) >= 0 else None for pair in pairs):
        problem = f"is a duplicate of the depot and type in row {table.rows[first]}"
        table.fault(index, "type", problem, "Keep one row, with the whole count.")
    if not table:
        table.warn("has no rows, so no depot has vehicles. Delete it to use each type's count.")
    if endless := [row for row, count in zip(table.rows, counts, strict=True) if count == inf]:
        table.warn(f"row {some(endless)} has no count, which means no limit. Write 0 for none.")
    return {
        (depot, types.names[vehicle]): count
        for (depot, vehicle), count in zip(pairs, counts, strict=True)
        if min(depot, vehicle) >= 0
    }


def read_tariffs(table: Table, depots: Ids, types: Ids) -> tuple[Tariff, ...]:
    rows = zip(types.column(table, "type"), _lanes(table, depots), _amounts(table), strict=True)
    tariffs = [
        Tariff(types.names[vehicle], lane, **amounts)
        if vehicle >= 0 and min(lane or [0]) >= 0
        else None
        for vehicle, lane, amounts in rows
    ]
    bands = (row and (row.type, row.lane, row.up_to_km, row.up_to_kg) for row in tariffs)
    for index, first in table.repeats(bands):
        if tariffs[index] != tariffs[first]:
            problem = f"is a duplicate of the band in row {table.rows[first]}, at another price"
            table.fault(index, "type", problem, "Keep one row for each type, lane and band.")
    if table and not any(column in table for column in ("price", "per_tonne", "min_price")):
        table.warn("has no price, per_tonne or min_price column, so every band is free.")
    return tuple(dict.fromkeys(filter(None, tariffs)))


def _stage(cell: Cell) -> _Stage:
    if stage := _STAGES.get(folded(text_of(cell))):
        return stage
    raise CellError("is not a stage", "Write linehaul, local or both.")


def _lanes(table: Table, depots: Ids) -> list[tuple[int, int] | None]:
    ends = [depots.column(table, column, required=False) for column in ("from", "to")]
    lanes = list(zip(*ends, strict=True))
    for index, lane in enumerate(lanes):
        if lane.count(BLANK) == 1:
            remedy = "Give both from and to for one lane, or neither for all lanes."
            table.fault(index, ("from", "to")[lane.index(BLANK)], "is empty", remedy)
    return [None if lane == (BLANK, BLANK) else lane for lane in lanes]


def _amounts(table: Table) -> list[dict[str, float]]:
    """Each row's numbers, by the names that the model shares with the columns."""
    names = [name for name, column in table.columns.items() if isinstance(column.kind, Quantity)]
    rows = zip(*map(table.numbers, names), strict=True)
    return [dict(zip(names, row, strict=True)) for row in rows]


def price_warnings(problem: Problem) -> Iterator[str]:
    """A type with no price beside types that have one has probably lost its tariff."""
    tariffed = {row.type for row in problem.tariffs}
    free = [
        v.type
        for v in problem.vehicles
        if v.type not in tariffed
        and not (v.fixed_cost or v.cost_per_km or v.cost_per_hour or v.cost_per_tonne_km)
    ]
    if 0 < len(free) < len(problem.vehicles):
        yield f"{some(free)} will travel free, for want of costs and of rows in a tariffs table."
