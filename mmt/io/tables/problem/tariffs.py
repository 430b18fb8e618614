"""The tariffs table."""

from collections.abc import Sequence

from mmt.io.tables.cells.quantities import is_blank
from mmt.io.tables.columns.table import Table
from mmt.io.tables.findings import first_few
from mmt.io.tables.problem.ids import BLANK, FAULTY, Ids
from mmt.io.tables.problem.vehicles import amounts, has_costs
from mmt.model.errors import Fault
from mmt.model.problem import Tariff, VehicleType

_PRICES = ("price", "per_tonne", "min_price")


def read_tariffs(
    table: Table, depots: Ids, types: Ids
) -> tuple[tuple[Tariff, ...], frozenset[str]]:
    """The rows that have a price, and the types that have rows but none of those."""
    rows = zip(types.column(table, "type"), _lanes(table, depots), amounts(table), strict=True)
    tariffs = [
        Tariff(types.names[vehicle], lane, **numbers)
        if vehicle >= 0 and min(lane or [0]) >= 0 and table.is_valid(index)
        else None
        for index, (vehicle, lane, numbers) in enumerate(rows)
    ]
    listed = {row.type for row in tariffs if row}
    prices = [table.fields[column].cells for column in _PRICES if column in table]
    blank = [i for i in range(len(table)) if all(is_blank(cells[i]) for cells in prices)]
    for index in blank:
        tariffs[index] = None
    _check_repeats(table, tariffs)
    _warn_of_lone_minimums(table, tariffs)
    unpriced = listed - {row.type for row in tariffs if row}
    if blank:
        idle = f" With no row left, {first_few(sorted(unpriced))} makes no shipments." * bool(
            unpriced
        )
        table.warn(
            f"left out row {first_few([table.rows[index] for index in blank])}, for want of a "
            f"price. Write 0 for a band that is free.{idle}"
        )
    return tuple(dict.fromkeys(filter(None, tariffs))), frozenset(unpriced)


def check_has_prices(table: Table, vehicles: Sequence[VehicleType]) -> None:
    """A tariffs table that prices nothing would let the types that depend on it travel free."""
    free = [vehicle.type for vehicle in vehicles if not has_costs(vehicle)]
    if not free or (table and any(column in table for column in _PRICES)):
        return
    lack, remedy = "no rows", "Add the rates, or give each type its costs in vehicles."
    if table:
        lack = "no price, per_tonne or min_price column"
        remedy = "Add one, or name yours with --column tariffs.price=YOUR_HEADER."
        remedy += f" Its unused headers are {first_few(table.ignored)}." if table.ignored else ""
    problem = f"has {lack}, and {first_few(free)} has no other price"
    table.findings.add(Fault(problem, remedy, table.source, column="price" if table else ""))


def _warn_of_lone_minimums(table: Table, tariffs: Sequence[Tariff | None]) -> None:
    """A min_price of 0 more often means that there is no minimum than that the band is free."""
    charges = [table.fields[column].cells for column in ("price", "per_tonne") if column in table]
    free = [
        table.rows[index]
        for index, row in enumerate(tariffs)
        if row and not row.min_price and all(is_blank(cells[index]) for cells in charges)
    ]
    if free:
        table.warn(
            f"row {first_few(free)} is free, because its only price is a min_price of 0. "
            "Give its price, or write 0 there if it is free."
        )


def _check_repeats(table: Table, tariffs: Sequence[Tariff | None]) -> None:
    bands = (row and (row.type, row.lane, row.up_to_km, row.up_to_kg) for row in tariffs)
    for index, first in table.repeats(bands):
        if tariffs[index] != tariffs[first]:
            problem = f"is a duplicate of the band in row {table.rows[first]}, at another price"
            table.fault(index, "type", problem, "Keep one row for each type, lane and band.")


def _lanes(table: Table, depots: Ids) -> list[tuple[int, int] | None]:
    ends = [depots.column(table, column, required=False) for column in ("from", "to")]
    lanes = list(zip(*ends, strict=True))
    for index, lane in enumerate(lanes):
        if lane.count(BLANK) == 1 and FAULTY not in lane:
            remedy = "Give both from and to for one lane, or neither for all lanes."
            table.fault(index, ("from", "to")[lane.index(BLANK)], "is empty", remedy)
    return [None if lane == (BLANK, BLANK) else lane for lane in lanes]
