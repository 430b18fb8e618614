"""Builds a problem from grids. Every table, from a file or a DataFrame, passes through here."""

from collections.abc import Mapping, Sequence
from dataclasses import replace
from datetime import date

import numpy as np

from mmt.io.tables.cards.detection import is_grid
from mmt.io.tables.columns.discovery import ZONE_SHEET, Card
from mmt.io.tables.columns.rate_table import RateTable
from mmt.io.tables.columns.schema import REQUIRED_TABLES
from mmt.io.tables.columns.table import Table
from mmt.io.tables.edits.changes import Implied, apply_changes
from mmt.io.tables.edits.delivery_dates import sole_delivery_day
from mmt.io.tables.edits.requests import Change
from mmt.io.tables.files.grids import Grid
from mmt.io.tables.findings import Findings, did_you_mean
from mmt.io.tables.limits import MAX_ROWS
from mmt.io.tables.options import Options
from mmt.io.tables.problem import coverage, implicit_recipients, sites
from mmt.io.tables.problem.countries import Countries, with_site_countries
from mmt.io.tables.problem.distances import read_roads
from mmt.io.tables.problem.ids import Ids, SiteIds, defined_ids
from mmt.io.tables.problem.left_out import restore_named_types, take_away, with_whole_kind
from mmt.io.tables.problem.location_faults import check_located
from mmt.io.tables.problem.lost_zeros import restore_postcodes
from mmt.io.tables.problem.measures import read_measures
from mmt.io.tables.problem.namesakes import drop_namesakes
from mmt.io.tables.problem.nights import night_warnings
from mmt.io.tables.problem.notices import notices
from mmt.io.tables.problem.order_lines import is_summed, sum_lines
from mmt.io.tables.problem.orders import read_orders
from mmt.io.tables.problem.placing import place_sites
from mmt.io.tables.problem.plan_day import resolve_dates, written_day
from mmt.io.tables.problem.rate_cards import (
    is_for_card,
    read_cards,
    read_zone_sheets,
    tariff_headers,
)
from mmt.io.tables.problem.shared_rules import share_rules
from mmt.io.tables.problem.table_set import Tables, lay_out_all, unused_column_options
from mmt.io.tables.problem.tariffs import check_has_prices, read_tariffs
from mmt.io.tables.problem.timetable import read_timetable
from mmt.io.tables.problem.vehicles import carrier_rows, read_fleet, read_vehicles, single_vehicles
from mmt.io.tables.problem.zone_sheets import ZoneSheet
from mmt.io.tables.problem.zones import ZONE_COLUMNS, SiteZones, with_one_spelling
from mmt.model.errors import Fault
from mmt.model.network import Floats, Network
from mmt.model.problem import Problem, Recipient, VehicleType


def assemble(
    name: str,
    grids: Mapping[str, Grid],
    cards: Sequence[Card],
    options: Options,
    findings: Findings,
) -> Problem:
    """Raises InputError with every fault found, those already in `findings` included."""
    tariffs = grids.get("tariffs")
    if tariffs and tariffs.rows and is_grid(tariffs, tariff_headers(options), needs_type=True):
        cards = [Card(None, replace(tariffs, warnings=())), *cards]
        grids = {table: grid for table, grid in grids.items() if table != "tariffs"}
    sheets = read_zone_sheets(grids, cards, findings)
    grids = {table: grid for table, grid in grids.items() if not table.endswith(ZONE_SHEET)}
    of_tables = tuple(each for each in options.filters if not is_for_card(each, cards))
    tables = lay_out_all(name, grids, replace(options, filters=of_tables), findings)
    as_written = replace(tables["orders"])
    problem = _build(name, tables, cards, sheets, options)
    tables.given |= {"tariffs"} if cards and "tariffs" not in grids else set()
    if "tariffs" in grids and ("tariffs" in tables.readable or "tariffs" not in tables.given):
        others = [v for v in problem.vehicles if v.type not in {card.type for card in cards}]
        check_has_prices(replace(tables["tariffs"], source=grids["tariffs"].source), others)
    if "timetable" in grids and not grids["timetable"].rows:
        findings.warn(f"{grids['timetable'].source} is empty, so every type may ship at any time.")
    _check_volumes(tables["orders"], tables["vehicles"])
    findings.stop_if_faulty()
    check_located(problem, tables, as_written)
    findings.stop_if_faulty()
    problem = problem.with_usual_origins()
    if problem.network.roads:
        coverage.check_coverage(problem, tables["distances"].source, findings)
    findings.warnings += [
        *unused_column_options(tables, options),
        *notices(problem, tables, options),
        *night_warnings(problem),
    ]
    return replace(
        problem, warnings=tuple(findings.warnings), confirmations=frozenset(findings.confirmations)
    )


def _check_volumes(orders: Table, vehicles: Table) -> None:
    """Space may be counted in any unit, but in the same one for orders and vehicles."""
    loads, room = orders.unit("pallets").volume, vehicles.unit("pallets").volume
    if loads and room and loads != room:
        problem = f"is in another unit than {orders.fields['pallets'].header!r} in {orders.source}"
        header = vehicles.fields["pallets"].header
        vehicles.findings.add(
            Fault(problem, "Give both in one unit.", vehicles.source, None, header)
        )


def _build(
    name: str,
    tables: Tables,
    cards: Sequence[Card],
    sheets: Mapping[str, ZoneSheet],
    options: Options,
) -> Problem:
    unwanted = restore_named_types(tables, cards)
    types = Ids(
        "vehicle type", defined_ids(tables["vehicles"], "type"), "vehicles" in tables.readable
    )
    depot_ids = Ids("depot", defined_ids(tables["depots"], "id"), "depots" in tables.readable)
    for table in tables.all.values():
        drop_namesakes(table, tables.whole[table.name], depot_ids, types)
    day, delivery_day = _edit(tables, options, types)
    take_away(tables, unwanted)
    further = read_measures(tables["orders"], tables["vehicles"])
    vehicles = read_vehicles(tables["vehicles"], types, depot_ids, further.limits)
    rates = [RateTable.of(tables["tariffs"])]
    countries = Countries(tables["depots"], tables.of_recipients, options.country)
    listed = {zone for sheet in sheets.values() for zone in sheet.zones}
    rates += read_cards(cards, tables, vehicles, options, listed, countries)
    if repriced := [change for change in options.changes if change.table == "tariffs"]:
        _change(repriced, tables, options, [table for table in rates if table.fields])
        tables["tariffs"].fields = rates[0].fields
    kinds = [types.column(table, "type") for table in rates]
    zoned = _prepare_zones(rates, [tables["depots"], tables.of_recipients])
    if options.country is not None:
        place_sites(tables["depots"], tables.of_recipients, options.country)
    depots = sites.read_depots(tables["depots"], depot_ids.names, types)
    axes = sites.shared_axes([tables["depots"], tables.of_recipients])
    depot_positions = sites.read_positions(tables["depots"], axes)
    recipients, positions, stop_ids = _recipients(
        tables, axes, depot_ids, types, depot_positions, vehicles, zoned, day
    )
    known = tables.of_recipients.name in tables.readable
    recipient_ids = Ids("recipient", [each.id for each in recipients], known)
    labels = [each.name for each in depots] + [each.name for each in recipients]
    ids = SiteIds(depot_ids, recipient_ids, labels)
    orders = read_orders(tables["orders"], ids, types, further.amounts)
    roads = read_roads(tables["distances"], ids, types)
    positions = np.vstack([depot_positions, positions])
    network = Network(positions, axes == sites.GLOBE, options.detour, roads)
    fleet = None
    if "fleet" in tables.readable:
        fleet = read_fleet(tables["fleet"], depot_ids, types, vehicles)
    for sheet in sheets.values():
        sheet.read_postcodes(SiteZones(depots + recipients, countries))
    zones = SiteZones(depots + recipients, countries, listed)
    typed = list(zip(rates, kinds, strict=True))
    tariffs, unpriced = read_tariffs(typed, ids, zones, vehicles, sheets)
    tariffs = with_site_countries(tariffs, countries.of_sites(stop_ids, recipients))
    timetable, daily = read_timetable(tables["timetable"], depot_ids, types, vehicles)
    problem = Problem(name, depots, recipients, orders, vehicles, network, fleet, tariffs)
    problem = replace(
        with_one_spelling(problem),
        unpriced_types=unpriced,
        measures=problem.measures + further.measures,
        date=day.isoformat() if day else None,
        delivery_day=delivery_day,
        timetable=timetable,
        daily_services=daily,
    )
    return with_whole_kind(problem, tables, types, options.changes).under(*options.policy)


def _edit(tables: Tables, options: Options, types: Ids) -> tuple[date | None, str]:
    """Makes the changes, sums the orders' lines, and gives the plan's day and the orders' own.

    An order's amounts are set after its lines are summed, so that they are the whole order's.
    """
    changes = [change for change in options.changes if change.table != "tariffs"]
    amounts = [each for each in changes if each.table == "orders" and is_summed(each.column)]
    written = written_day(tables, options)
    _change([each for each in changes if each not in amounts], tables, options)
    delivery_day = sole_delivery_day(tables["orders"], options.days)
    day = resolve_dates(tables.all.values(), written, options, tables["orders"].findings)
    if options.sum_lines and tables["orders"]:
        tables.all["orders"] = sum_lines(tables["orders"], types)
    _change(amounts, tables, options)
    return day, delivery_day


def _change(
    changes: Sequence[Change], tables: Tables, options: Options, rates: Sequence[Table] = ()
) -> None:
    """A table that cannot be read is reported first, since a change may depend on it."""
    findings = tables["orders"].findings
    if changes and not tables.readable >= {*tables.given, *REQUIRED_TABLES}:
        findings.stop_if_faulty()
    given: dict[str, Sequence[Table]] = {name: [tables[name]] for name in tables.readable}
    implied = Implied(
        lambda: implicit_recipients.described_ids(
            tables["orders"], tables["depots"], options.country
        ),
        lambda: single_vehicles(tables["vehicles"]),
        lambda: carrier_rows(tables["vehicles"]),
    )
    apply_changes(changes, given | ({"tariffs": rates} if rates else {}), implied, findings)


def _prepare_zones(rates: Sequence[RateTable], places: Sequence[Table]) -> bool:
    """Readies the sites' zones and postcodes, and says whether a tariff may go by them."""
    zones = {
        text
        for table in rates
        for name in (*ZONE_COLUMNS, *table.loose)
        for text in table.texts(name)
    } - {""}
    if zones:
        restore_postcodes(places, any(zone.startswith("0") for zone in zones))
    for table in () if zones else places:
        sites.set_aside_zones(table)
    return bool(zones)


def _recipients(
    tables: Tables,
    axes: sites.Axes,
    depots: Ids,
    types: Ids,
    depot_positions: Floats,
    vehicles: Sequence[VehicleType],
    zoned: bool,
    day: date | None,
) -> tuple[tuple[Recipient, ...], Floats, Sequence[str]]:
    """The recipients, their positions, and the id of the one that each row describes."""
    table = tables.of_recipients
    positions = sites.read_positions(table, axes)
    if table.name == "recipients":
        own = defined_ids(table, "id")
        return sites.read_recipients(table, own, depots, types, day), positions, own
    named, names = implicit_recipients.name_stops(table, positions, depots, depot_positions)
    described = sites.read_recipients(table, names, depots, types, day)
    carriers = {vehicle.type for vehicle in vehicles if vehicle.stage == "carrier"}
    tables.all["orders"], stops = share_rules(named, described, carriers)
    recipients, positions = implicit_recipients.merge_stops(table, stops, positions, zoned)
    pickups = implicit_recipients.pickup_sites(table, recipients, depots, tables["distances"])
    recipients += pickups
    positions = np.vstack([positions, np.full((len(pickups), 2), np.nan)])
    if len(recipients) > MAX_ROWS["recipients"]:
        problem = f"names more than {MAX_ROWS['recipients']:,} recipients"
        table.findings.add(Fault(problem, "Divide the job into smaller ones.", table.source))
    placed = axes[0] in table or "distances" in tables.given
    placed = placed or bool(table.findings.unplaced)
    if recipients and depots.readable and not (placed or carriers or "outsource_cost" in table):
        problem = "has no coordinates or distances, and there is no recipients table to give them"
        remedy = did_you_mean(recipients[0].id, depots.names) + (
            table.findings.location_remedy
            or "Give the orders lat and lon, or add a recipients table that has them, or a "
            "distances table. Or give them a postcode or a town, with --country. Street addresses "
            "are not looked up."
        )
        index = names.index(recipients[0].id)
        column = "destination" if table.texts("origin")[index] != names[index] else "origin"
        table.fault(index, column, problem, remedy)
    return recipients, positions, [stop.id for stop in stops]
