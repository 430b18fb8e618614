"""Makes tables of the grids and of the sheets named after vehicle types, and finds their types."""

import re
from collections.abc import Sequence
from dataclasses import replace

from mmt.io.tables.cards.detection import has_bands, is_grid, with_asked_headers
from mmt.io.tables.cards.notes import could_matter
from mmt.io.tables.cards.unpivot import unpivot
from mmt.io.tables.cells.id_text import id_key
from mmt.io.tables.cells.zone_text import bare_zone
from mmt.io.tables.columns.column import name_key
from mmt.io.tables.columns.discovery import Card
from mmt.io.tables.columns.headers import SEARCHED_ROWS, Headers
from mmt.io.tables.columns.layout import lay_out
from mmt.io.tables.columns.rate_table import RateTable
from mmt.io.tables.columns.schema import CHARGES
from mmt.io.tables.columns.table import Field, Table
from mmt.io.tables.files.grids import Grid, text_of
from mmt.io.tables.findings import Findings, first_few
from mmt.io.tables.options import Options
from mmt.io.tables.problem.namesakes import is_rate_card
from mmt.io.tables.problem.table_set import Tables
from mmt.io.tables.problem.vehicles import has_costs
from mmt.model.errors import Fault, InputError
from mmt.model.problem import VehicleType


def tariff_headers(options: Options) -> Headers:
    asked = {column: h for (table, column), h in options.columns.items() if table == "tariffs"}
    return Headers("tariffs", False, asked)


def read_cards(
    cards: Sequence[Card],
    tables: Tables,
    vehicles: Sequence[VehicleType],
    options: Options,
    findings: Findings,
) -> list[RateTable]:
    """`tables` are the instance's others, which show its decimal mark and its sites' zones."""
    others = tables.all.values()
    zones = {bare_zone(z) for table in others if "zone" in table for z in set(table.texts("zone"))}
    sites = tables.whole["depots"], tables.whole[tables.of_recipients.name]
    by_name = {vehicle.type: vehicle for vehicle in vehicles}
    found = []
    for name, grid in cards:
        vehicle = by_name.get(name or "")
        if vehicle and vehicle.stage == "local":
            findings.warn(f"ignored {grid.source}, because no rate card prices {name}'s routes.")
            continue
        own, headers = Findings(), tariff_headers(options)
        marks = (t.nearby_marks for t in others if t.delimiter == grid.delimiter)
        blank = Table("tariffs", grid.source, headers.columns, {}, [], own, grid.delimiter)
        blank.decimal, blank.nearby_marks = options.decimal, set().union(*marks)
        table = None
        try:
            table = _table(name, grid, headers, blank, zones - {""})
        except InputError as error:
            own.faults += error.faults
        doubtful = vehicle and _may_be_something_else(grid, vehicle, tables, options)
        if doubtful and (table is None or not is_rate_card(grid, table, sites)):
            reason = f"{grid.source}, as it gives no prices for these sites."
            if table is None:
                reason = str(InputError(own.faults))
            findings.warn(
                f"ignored {reason} If it is the rate card of {name}, name it with --table."
            )
            continue
        findings.warnings += [*grid.warnings, *own.warnings]
        for fault in own.faults:
            findings.add(fault)
        if table is not None and not own.faults:
            table.findings = findings
            if "type" in table or _name_type(table, name or _owner(grid, cards, vehicles, table)):
                found.append(table)
    return found


def _may_be_something_else(
    grid: Grid, vehicle: VehicleType, tables: Tables, options: Options
) -> bool:
    """A type that has its price elsewhere needs no card, and its name may head any sheet."""
    if vehicle.stage == "carrier" or name_key(vehicle.type) in map(name_key, options.tables):
        return False
    has_tariff = id_key(vehicle.type) in map(id_key, set(tables.whole["tariffs"].texts("type")))
    return (has_costs(vehicle) or has_tariff) and not has_bands(grid)


def _table(
    name: str | None, grid: Grid, headers: Headers, blank: Table, zones: set[str]
) -> RateTable | None:
    if name is None or is_grid(grid, headers, needs_type=False):
        grid = with_asked_headers(grid, headers.asked)
        return unpivot(grid, blank, lambda zone: bare_zone(zone) in zones)
    headers.columns["type"] = replace(headers.columns["type"], required=False)
    present = headers.candidates(grid.rows[headers.row_in(grid)])
    headers.asked = {column: h for column, h in headers.asked.items() if column in present}
    if (table := lay_out("tariffs", grid, headers, blank.findings)) is None:
        return None
    if not table or not any(column in table for column in CHARGES):
        raise InputError(Fault("is a rate card with no prices", "Add them.", grid.source))
    table.decimal, table.nearby_marks = (
        blank.decimal,
        table.marks(table.fields) or blank.nearby_marks,
    )
    titles = (
        " ".join(filter(None, map(text_of, row))) for row in grid.rows[: headers.row_in(grid)]
    )
    if terms := [repr(title[:160]) for title in titles if could_matter(title)]:
        table.warn(f"did not apply {', '.join(terms)}. Only the headers say what a column holds.")
    return RateTable.of(table)


def _name_type(table: RateTable, name: str) -> bool:
    table.fields = {**table.fields, "type": Field("type", [name] * len(table))}
    return bool(name)


def _owner(grid: Grid, cards: Sequence[Card], vehicles: Sequence[VehicleType], table: Table) -> str:
    """The one type that a grid in the tariffs table can be for, if it names none."""
    free = [v for v in vehicles if v.type and v.type not in {card.type for card in cards}]
    above = zip(grid.rows[:SEARCHED_ROWS], grid.numbers, strict=False)
    titles = " ".join(text_of(c) for row, number in above if number < table.rows[0] for c in row)
    for candidates in (
        [
            v
            for v in free
            if not has_costs(v) and re.search(rf"\b{re.escape(v.type)}\b", titles, re.I)
        ],
        [v for v in free if v.stage == "carrier" or (v.stage != "local" and not has_costs(v))],
        free if len(vehicles) == 1 else [],
    ):
        if len(candidates) == 1:
            table.warn(
                f"names no type, so its prices are taken to be those of {candidates[0].type}."
            )
            return candidates[0].type
    if vehicles:
        remedy = (
            "Add a type column, or name the file or sheet after its type: "
            f"{first_few([v.type for v in vehicles])}."
        )
        table.findings.add(Fault("does not say which type its prices are for", remedy, grid.source))
    return ""
