"""The tariffs table, and the rate cards that stand beside it."""

from collections import defaultdict
from collections.abc import Mapping, Sequence
from itertools import pairwise, product
from math import inf

from mmt.io.tables.cards.shown import mixed_currencies, unapplied_formats
from mmt.io.tables.cells.quantities import is_blank
from mmt.io.tables.columns.rate_table import RateTable
from mmt.io.tables.columns.schema import CHARGES
from mmt.io.tables.columns.table import Table
from mmt.io.tables.files.row_limits import too_many_tariffs
from mmt.io.tables.findings import first_few
from mmt.io.tables.limits import MAX_ROWS
from mmt.io.tables.problem.ids import SiteIds
from mmt.io.tables.problem.tariff_lanes import Ends, read_ends
from mmt.io.tables.problem.vehicles import amounts, has_costs
from mmt.io.tables.problem.zone_sheets import ZoneSheet
from mmt.io.tables.problem.zones import SiteZones
from mmt.model.errors import Fault
from mmt.model.problem import Tariff, VehicleType

_PRICES = (*CHARGES, "min_price")
_LIMITS = ("from_kg", "up_to_kg", "up_to_pallets", "up_to_km")

_Row = tuple[RateTable, int, Tariff]
"""A tariff, and the table and the index that it came from."""


def read_tariffs(
    tables: Sequence[tuple[RateTable, Sequence[int]]],
    ids: SiteIds,
    zones: SiteZones,
    vehicles: Sequence[VehicleType],
    sheets: Mapping[str, ZoneSheet],
) -> tuple[tuple[Tariff, ...], frozenset[str]]:
    """The rows that have a price, and the types that have rows but none of those.

    Each table comes with the place of each row's type among `vehicles`. `sheets` has the
    postcodes of some types' zones.
    """
    rows: list[_Row] = []
    listed: set[str] = set()
    blanks = []
    zones_used: dict[str, set[str]] = {name: set() for name in sheets}
    for table, kinds in tables:
        types = [vehicles[kind] if kind >= 0 else None for kind in kinds]
        prices = [table.fields[column].cells for column in _PRICES if column in table]
        blank = [i for i in range(len(table)) if all(is_blank(cells[i]) for cells in prices)]
        ends = read_ends(table, types, ids, zones)
        for index, (vehicle, end) in enumerate(zip(types, ends, strict=True)):
            if vehicle and end and vehicle.type in sheets:
                zones_used[vehicle.type].update(area.zone for area in end.destinations)
                ends[index] = _by_postcodes(end, sheets[vehicle.type])
        own = _rows(table, types, ends, MAX_ROWS["tariffs"] - len(rows))
        listed |= {vehicle.type for vehicle in types if vehicle}
        blanks.append((table, blank, {row.type for _, _, row in own}))
        left_out = set(blank)
        own = [row for row in own if row[1] not in left_out]
        if table.is_tidy:
            _warn_of_shown_units(table)
            _warn_of_lone_minimums(table, own)
            _warn_of_lower_limits(table, own)
        rows += own
    for name, sheet in sheets.items():
        sheet.account_for(name, zones_used[name] - {""})
    _check_repeats(rows)
    unpriced = listed - {row.type for _, _, row in rows}
    for table, blank, named in blanks:
        if blank:
            idle = sorted(unpriced & named)
            effect = f" With no row left, {first_few(idle)} makes no shipments." if idle else ""
            table.warn(
                f"left out row {first_few([table.rows[index] for index in blank])}, for want of a "
                f"price. Write 0 for a band that is free.{effect}"
            )
    return tuple(dict.fromkeys(row for _, _, row in rows)), frozenset(unpriced)


def check_has_prices(table: Table, vehicles: Sequence[VehicleType]) -> None:
    """A tariffs table that prices nothing would let the types that depend on it travel free."""
    free = [v.type for v in vehicles if not has_costs(v) and (table or v.stage != "carrier")]
    if not free or (table and any(column in table for column in _PRICES)):
        return
    lack, remedy = "no rows", "Add the rates, or give each type its costs in vehicles."
    if table:
        lack = "no price, per_tonne or min_price column"
        remedy = "Add one, or name yours with --column tariffs.price=YOUR_HEADER."
        remedy += f" Its unused headers are {first_few(table.ignored)}." if table.ignored else ""
    problem = f"has {lack}, and {first_few(free)} has no other price"
    table.findings.add(Fault(problem, remedy, table.source, column="price" if table else ""))


def _by_postcodes(ends: Ends, sheet: ZoneSheet) -> Ends:
    """An origin that the sheet lacks may be the start of a depot's postcode."""
    origins = [each for area in ends.origins for each in sheet.areas([area]) or [area]]
    return Ends(ends.lane, origins, sheet.areas(ends.destinations))


def _rows(
    table: RateTable, types: Sequence[VehicleType | None], lanes: Sequence[Ends | None], room: int
) -> list[_Row]:
    """A row that lists several zones gives a tariff for each."""
    rows: list[_Row] = []
    columns = types, lanes, amounts(table)
    for index, (vehicle, ends, numbers) in enumerate(zip(*columns, strict=True)):
        if numbers["from_kg"] > numbers["up_to_kg"]:
            table.fault(index, "from_kg", "is above up_to_kg", "Correct one of them.")
        if not vehicle or not ends or not table.is_valid(index):
            continue
        source = table.place(index)
        for start, end in product(ends.origins, ends.destinations):
            row = Tariff(
                vehicle.type,
                ends.lane,
                from_zone=start.zone,
                to_zone=end.zone,
                from_country=start.country,
                to_country=end.country,
                source=source,
                **numbers,
            )
            rows.append((table, index, row))
            if len(rows) > room:
                raise too_many_tariffs(table.source, table.rows[index])
    return rows


def _warn_of_shown_units(table: Table) -> None:
    prices = [table.fields[column] for column in _PRICES if column in table]
    cells = (cell for given in prices for cell in (given.header, *given.cells))
    numbers = [column for column in (*_PRICES, *_LIMITS) if column in table]
    for warning in (*mixed_currencies(cells), *unapplied_formats(table, numbers)):
        table.warn(warning)


def _warn_of_lone_minimums(table: Table, rows: Sequence[_Row]) -> None:
    """A min_price of 0 more often means that there is no minimum than that the band is free."""
    charges = [table.fields[column].cells for column in CHARGES if column in table]
    free = {
        table.rows[index]: None
        for _, index, row in rows
        if not row.min_price and all(is_blank(cells[index]) for cells in charges)
    }
    if free:
        table.warn(
            f"row {first_few(list(free))} is free, because its only price is a min_price of 0. "
            "Give its price, or write 0 there if it is free."
        )


def _warn_of_lower_limits(table: Table, rows: Sequence[_Row]) -> None:
    ladders = defaultdict(list)
    for _, _, row in rows if "from_kg" in table else ():
        ladders[row.type, row.ends, row.up_to_km, row.up_to_pallets].append(row)
    gaps, overlaps = {}, {}
    for ladder in ladders.values():
        for below, above in pairwise(sorted(ladder, key=lambda row: row.up_to_kg)):
            if above.from_kg > below.up_to_kg + 1:
                gaps[f"{below.up_to_kg:,.10g} to {above.from_kg:,.10g} kg"] = True
            elif 0 < above.from_kg < below.up_to_kg < above.up_to_kg:
                overlaps[f"{above.from_kg:,.10g} to {below.up_to_kg:,.10g} kg"] = True
    if gaps:
        table.warn(
            f"the bands have a gap from {first_few(list(gaps))}. A load in a gap is billed as the "
            "least weight of the next band."
        )
    if overlaps:
        table.warn(f"the bands overlap from {first_few(list(overlaps))}. The lighter one applies.")


def _check_repeats(rows: Sequence[_Row]) -> None:
    """One fault for each table, however many of its rows repeat a band at another price."""
    firsts: dict[object, _Row] = {}
    clashes: dict[str, list[tuple[_Row, _Row]]] = defaultdict(list)
    for each in rows:
        table, _, row = each
        band = row.type, row.ends, row.up_to_km, row.up_to_pallets, row.up_to_kg
        if _terms((earlier := firsts.setdefault(band, each))[2]) != _terms(row):
            clashes[table.source].append((each, earlier))
    for found in clashes.values():
        (table, index, row), (other, at, first) = found[0]
        where = f"row {table.rows[at]}" if other is table and table.is_tidy else first.source
        zone = f" for the zone {z}" if (z := row.to_zone or row.from_zone) else ""
        problem = f"is a duplicate of the band{zone} in {where}, at another price"
        if more := sorted({table.rows[i] for (_, i, _), _ in found} - {table.rows[index]}):
            problem += f". Row {first_few(more)} overlaps likewise"
        remedy = "Keep one row for each type, lane and band."
        if row.from_kg != first.from_kg and row.up_to_kg == inf:
            remedy = "Give each band its top, as up_to_kg."
        elif table.ignored:
            remedy += f" These columns do not tell rows apart: {first_few(table.ignored)}."
            remedy += (
                f" To keep one service, give --where {table.where_name}.HEADER=VALUE. A column of "
                "countries counts if the sites have a country. Name its header as country under "
                f"[cards.{table.where_name}] in mmt.toml."
            )
        table.fault(index, "type" if table.is_tidy else "price", problem, remedy)


def _terms(row: Tariff) -> tuple[float, ...]:
    return row.price, row.per_tonne, row.per_kg, row.per_pallet, row.min_price, row.from_kg
