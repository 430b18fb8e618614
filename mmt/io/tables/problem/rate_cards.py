"""Makes tables of the grids and of the sheets named after vehicle types, and finds their types."""

import re
from collections.abc import Mapping, Sequence
from dataclasses import replace
from math import inf

from mmt.io.tables.cards.detection import has_bands, is_grid, with_asked_headers
from mmt.io.tables.cards.notes import could_matter
from mmt.io.tables.cards.told import Told, settings_hint, told_of
from mmt.io.tables.cards.unpivot import Sites, unpivot
from mmt.io.tables.cells.id_text import id_key
from mmt.io.tables.cells.zone_text import bare_zone
from mmt.io.tables.columns.column import name_key
from mmt.io.tables.columns.discovery import ZONE_SHEET, Card
from mmt.io.tables.columns.headers import SEARCHED_ROWS, Headers
from mmt.io.tables.columns.layout import lay_out
from mmt.io.tables.columns.rate_table import RateTable
from mmt.io.tables.columns.schema import CHARGES, TABLES
from mmt.io.tables.columns.table import Field, Table
from mmt.io.tables.edits.filters import filtered
from mmt.io.tables.edits.requests import Filter
from mmt.io.tables.files.grids import Grid, text_of
from mmt.io.tables.files.row_limits import TooManyRowsError
from mmt.io.tables.findings import Findings, did_you_mean, first_few
from mmt.io.tables.options import Options
from mmt.io.tables.problem.countries import Countries
from mmt.io.tables.problem.namesakes import is_rate_card
from mmt.io.tables.problem.table_set import Tables
from mmt.io.tables.problem.vehicles import has_costs
from mmt.io.tables.problem.zone_sheets import ZoneSheet, read_zone_sheet
from mmt.io.tables.settings import FILE_NAME
from mmt.model.errors import Fault, InputError
from mmt.model.problem import VehicleType

_MOST_PALLETS = 66  # on a lorry with two decks


def tariff_headers(options: Options) -> Headers:
    asked = {column: h for (table, column), h in options.columns.items() if table == "tariffs"}
    return Headers("tariffs", False, asked)


def is_for_card(wanted: Filter, cards: Sequence[Card]) -> bool:
    """Whether a filter is for a type's card or a grid of tariffs, rather than for a tidy table."""
    has_grid = any(card.type is None for card in cards)
    return wanted.table not in TABLES or (wanted.table == "tariffs" and has_grid)


def read_zone_sheets(
    grids: Mapping[str, Grid], cards: Sequence[Card], findings: Findings
) -> dict[str, ZoneSheet]:
    """The sheets of zones among the instance's grids, by vehicle type."""
    sheets = {}
    for key, grid in grids.items():
        if key.endswith(ZONE_SHEET):
            findings.warnings += grid.warnings
            name = key.removesuffix(ZONE_SHEET)
            is_named = name_key(grid.name) != name_key(ZONE_SHEET)
            if not (sheet := read_zone_sheet(grid, _blank(grid, findings), is_named)):
                continue
            if is_named or any(sheet.is_for(card.grid) for card in cards if card.type == name):
                sheets[name] = sheet
            else:
                sheet.table.warn(
                    f"is ignored, because its zones are not those of {name}'s rate card. If it is "
                    f"for that card, name it '{key}'."
                )
    return sheets


def read_cards(
    cards: Sequence[Card],
    tables: Tables,
    vehicles: Sequence[VehicleType],
    options: Options,
    listed_zones: set[str],
    countries: Countries,
) -> list[RateTable]:
    """`tables` are the instance's others, which show its decimal mark and its sites' zones.

    `listed_zones` are those whose postcodes a separate sheet gives.
    """
    findings = tables["tariffs"].findings
    _check_names(cards, options)
    settings = {name_key(name): told_of(name, section) for name, section in options.cards.items()}
    others = tables.all.values()
    zones = {bare_zone(z) for table in others if "zone" in table for z in set(table.texts("zone"))}
    zones = (zones | listed_zones) - {""}
    known = Sites(lambda zone: bare_zone(zone) in zones, countries.are_named_by)
    sites = tables.whole["depots"], tables.whole[tables.of_recipients.name]
    by_name = {vehicle.type: vehicle for vehicle in vehicles}
    found = []
    for name, grid in cards:
        vehicle = by_name.get(name or "")
        if vehicle and vehicle.stage == "local":
            findings.warn(f"ignored {grid.source}, because no rate card prices {name}'s routes.")
            continue
        own, headers, key = Findings(), tariff_headers(options), name_key(name or "tariffs")
        told = settings.get(key, Told())
        filters = [each for each in options.filters if name_key(each.table) == key]
        marks = (t.nearby_marks for t in others if t.delimiter == grid.delimiter)
        blank = _blank(grid, own)
        blank.decimal, blank.nearby_marks = options.decimal, set().union(*marks)
        table, hint = None, ""
        try:
            table = _table(name, grid, headers, blank, known, told, filters)
        except InputError as error:
            own.faults += error.faults
            if not isinstance(error, TooManyRowsError):
                hint = settings_hint(name or "tariffs")
        is_meant = bool(filters) or key in settings
        doubtful = (
            vehicle and not is_meant and _may_be_something_else(grid, vehicle, tables, options)
        )
        if doubtful and (table is None or not is_rate_card(grid, table, sites)):
            reason = f"{grid.source}, as it gives no prices for these sites."
            if table is None:
                reason = str(InputError(own.faults))
            findings.warn(
                f"ignored {reason} If it is the rate card of {name}, name it with --table."
            )
            continue
        if table is not None:
            table.where_name = name or "tariffs"
            _check_assumed_kg(table, vehicle, tables["orders"])
        findings.warnings += [*grid.warnings, *own.warnings]
        findings.confirmations |= own.confirmations
        for fault in own.faults:
            findings.add(replace(fault, remedy=f"{fault.remedy} {hint}".rstrip()))
        if table is not None and not own.faults:
            table.findings = findings
            if "type" in table or _name_type(table, name or _owner(grid, cards, vehicles, table)):
                found.append(table)
    return found


def _blank(grid: Grid, findings: Findings) -> Table:
    columns = Headers("tariffs", False, {}).columns
    return Table("tariffs", grid.source, columns, {}, [], findings, grid.delimiter)


def _check_names(cards: Sequence[Card], options: Options) -> None:
    """Raises InputError for a filter or a section of mmt.toml that is for no card."""
    names = [card.type or "tariffs" for card in cards]
    keys = set(map(name_key, names))
    listed = f"The rate cards are {first_few(names)}." if names else "There are no rate cards."
    for each in options.filters:
        if each.table not in TABLES and name_key(each.table) not in keys:
            meant = did_you_mean(each.table, [*TABLES, *names])
            remedy = f"{meant}The tables are {', '.join(TABLES)}. {listed}"
            raise InputError(Fault(f"--where {each} names no table", remedy))
    for name in options.cards:
        if name_key(name) not in keys and isinstance(options.cards[name], Mapping):
            remedy = f"{did_you_mean(name, names)}{listed} For a tidy tariffs table, use [columns]."
            raise InputError(Fault(f"[cards.{name}] names no rate card", remedy, FILE_NAME))


def _check_assumed_kg(table: RateTable, vehicle: VehicleType | None, orders: Table) -> None:
    """Bare bands are kg, but small whole ones may well count pallets."""
    if not table.assumed_kg:
        return
    tops = [top for top in table.trial().numbers("up_to_kg") if top < inf]
    if not all(top.is_integer() and top <= _MOST_PALLETS for top in tops):
        return
    quiet = orders.trial()
    if not any(quiet.numbers("pallets")):
        return
    problem = "its bands have no unit, and are small enough to count pallets"
    remedy = (
        f'Write bands = "pallets" or bands = "kg" under [cards.{table.where_name}] in {FILE_NAME}, '
        "or name the unit in the card's corner."
    )
    if any(quiet.numbers("weight_kg")) or (vehicle and vehicle.kg_per_pallet):
        table.warn(f"{problem}, but are read as kg. {remedy}")
    else:
        problem = f"is ambiguous: {problem}, which are all that the orders have"
        table.findings.add(Fault(problem, remedy, table.source))


def _may_be_something_else(
    grid: Grid, vehicle: VehicleType, tables: Tables, options: Options
) -> bool:
    """A type that has its price elsewhere needs no card, and its name may head any sheet."""
    if vehicle.stage == "carrier" or name_key(vehicle.type) in map(name_key, options.tables):
        return False
    has_tariff = id_key(vehicle.type) in map(id_key, set(tables.whole["tariffs"].texts("type")))
    return (has_costs(vehicle) or has_tariff) and not has_bands(grid)


def _table(
    name: str | None,
    grid: Grid,
    headers: Headers,
    blank: Table,
    sites: Sites,
    told: Told,
    filters: Sequence[Filter],
) -> RateTable | None:
    _check_told_headers(grid, told)
    headers = Headers("tariffs", False, {**headers.asked, **told.headers})
    if name is None or told.bands or told.prices or is_grid(grid, headers, needs_type=False):
        renamed = {name_key(header): column for column, header in headers.asked.items()}
        filters = [f._replace(header=renamed.get(name_key(f.header), f.header)) for f in filters]
        return unpivot(with_asked_headers(grid, headers.asked), blank, sites, told, filters)
    headers.columns["type"] = replace(headers.columns["type"], required=False)
    present = headers.candidates(grid.rows[headers.row_in(grid)])
    headers.asked = {column: h for column, h in headers.asked.items() if column in present}
    used = [each.header for each in filters]
    if (table := lay_out("tariffs", grid, headers, blank.findings, filtered=used)) is None:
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
    return RateTable.of(filtered(table, filters) if filters else table)


def _check_told_headers(grid: Grid, told: Told) -> None:
    texts = [text_of(cell) for row in grid.rows[:SEARCHED_ROWS] for cell in row]
    for header in told.headers.values():
        if name_key(header) not in map(name_key, texts):
            remedy = f"{did_you_mean(header, texts)}Give the header as the card writes it."
            problem = f"has no column {header!r}, which {FILE_NAME} names under [cards]"
            raise InputError(Fault(problem, remedy, grid.source))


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
