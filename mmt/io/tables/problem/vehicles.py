"""The vehicles and fleet tables."""

from collections.abc import Sequence
from dataclasses import replace
from math import inf, isnan
from typing import Any, Literal

from mmt.io.tables.cells.flags import read_flag
from mmt.io.tables.cells.quantities import Quantity, is_blank
from mmt.io.tables.columns.column import name_key
from mmt.io.tables.columns.schema import is_further_measure
from mmt.io.tables.columns.table import Table
from mmt.io.tables.files.grids import Cell, text_of
from mmt.io.tables.files.number_formats import Formatted
from mmt.io.tables.findings import CellError, first_few
from mmt.io.tables.problem.hours import next_day, read_hours, warn_of_afternoons
from mmt.io.tables.problem.ids import Ids
from mmt.model.loads import Load
from mmt.model.problem import VehicleType

_Stage = Literal["linehaul", "local", "both", "carrier"]
_BOTH: _Stage = "both"
_STAGES: dict[str, _Stage] = {
    "": "both",
    "both": "both",
    "oba": "both",
    "linehaul": "linehaul",
    "liniowy": "linehaul",
    "local": "local",
    "lokalny": "local",
    "carrier": "carrier",
    "przewoznik": "carrier",
    "spedycja": "carrier",
    "spediteur": "carrier",
    "spedition": "carrier",
}


def read_vehicles(
    table: Table, types: Ids, depots: Ids, other_limits: Sequence[Load]
) -> tuple[VehicleType, ...]:
    _read_percentages(table)
    starts, ends = read_hours(table, "shift_start", "shift_end", -inf)
    warn_of_afternoons(table, starts, ends)
    homes = [site if site >= 0 else None for site in depots.column(table, "depot", False)]
    columns: dict[str, Sequence[Any]] = {
        "type": types.names,
        "stage": table.parsed("stage", _stage, _BOTH, _BOTH),
        "other_limits": other_limits,
        "shift_start": starts,
        "shift_end": list(map(next_day, starts, ends)),
        "returns": table.parsed("returns", lambda cell: read_flag(cell, True), True, True),
        "comes_home": table.parsed("comes_home", lambda cell: read_flag(cell, False), False, False),
        "depot": homes,
    }
    vehicles = []
    for index, (row, count) in enumerate(zip(amounts(table), table.texts("count"), strict=True)):
        if homes[index] is not None and is_blank(count) and columns["stage"][index] != "carrier":
            row["count"] = 1.0
        vehicles.append(VehicleType(**row, **{name: each[index] for name, each in columns.items()}))
    return tuple(vehicles)


def single_vehicles(table: Table) -> list[int]:
    """The rows that have their own depot and no count, and so stand for one vehicle."""
    rows = zip(*map(table.texts, ("depot", "count", "stage")), strict=True)
    return [
        index
        for index, (depot, count, stage) in enumerate(rows)
        if not is_blank(depot) and is_blank(count) and _STAGES.get(name_key(stage)) != "carrier"
    ]


def carrier_rows(table: Table) -> list[int]:
    stages = map(name_key, table.texts("stage"))
    return [index for index, stage in enumerate(stages) if _STAGES.get(stage) == "carrier"]


def read_fleet(
    table: Table, depots: Ids, types: Ids, vehicles: Sequence[VehicleType]
) -> dict[tuple[int, str], float]:
    pairs = list(zip(depots.column(table, "depot"), types.column(table, "type"), strict=True))
    counts = table.numbers("count")
    for index, first in table.repeats(pair if min(pair) >= 0 else None for pair in pairs):
        problem = f"is a duplicate of the depot and type in row {table.rows[first]}"
        table.fault(index, "type", problem, "Keep one row, with the whole count.")
    for index, ((depot, kind), count) in enumerate(zip(pairs, counts, strict=True)):
        if (
            min(depot, kind) < 0
            or (vehicle := vehicles[kind]).depot is None
            or vehicle.stage == "carrier"
        ):
            continue
        if count != (vehicle.count if depot == vehicle.depot else 0) and not isnan(vehicle.count):
            problem = (
                f"contradicts the vehicles table, which has {vehicle.count:g} of {vehicle.type} at "
                f"{depots.names[vehicle.depot]} and none elsewhere"
            )
            remedy = "Delete this row, or empty that vehicle's depot."
            table.fault(index, "count" if depot == vehicle.depot else "depot", problem, remedy)
    if not table and all(vehicle.depot is None for vehicle in vehicles):
        table.warn("has no rows, so no depot has vehicles. Delete it to use each type's count.")
    own = (kind < 0 or vehicles[kind].stage != "carrier" for _, kind in pairs)
    rows = zip(table.rows, counts, own, strict=True)
    if unlimited := [row for row, count, counted in rows if counted and count == inf]:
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
    return any((vehicle.fixed_cost, *rates, vehicle.works("local") and vehicle.cost_per_stop))


def _read_percentages(table: Table) -> None:
    """A spreadsheet keeps 10% as 0.1, and only an .xlsx says which cells it shows so."""
    if given := table.fields.get("surcharge_pct"):
        cells = [cell.shown if isinstance(cell, Formatted) else cell for cell in given.cells]
        table.fields = {**table.fields, "surcharge_pct": replace(given, cells=cells)}
        for cell, value in zip(cells, table.numbers("surcharge_pct"), strict=True):
            if 0 < value < 1 and "%" not in text_of(cell):
                table.warn(
                    f"took {value:g} under {given.header!r} for {value:g}%. "
                    f"For {value * 100:g}%, write {value * 100:g}."
                )
                break


def _stage(cell: Cell) -> _Stage:
    if stage := _STAGES.get(name_key(text_of(cell))):
        return stage
    raise CellError("is not a stage", "Write carrier, linehaul, local or both.")


def amounts(table: Table) -> list[dict[str, Any]]:
    """Each row's numbers, by the names that the model shares with the columns."""
    names = [
        name
        for name, column in table.columns.items()
        if isinstance(column.kind, Quantity) and not is_further_measure(name)
    ]
    rows = zip(*map(table.numbers, names), strict=True)
    return [dict(zip(names, row, strict=True)) for row in rows]
