"""Orders that ride several shipments, timetables and emissions.

The docstring of `report_cases.by_rail` works out its figures.
"""

import csv
from dataclasses import replace
from io import StringIO

import openpyxl
import pytest
from report_cases import by_rail, mixed, whole_day
from rich.console import Console

from mmt.io.plans.discovery import find_sheets
from mmt.model.checker import check
from mmt.model.plan import Baseline, Bound, Cost, Plan, Reassignment, Route, Shipment, Stop
from mmt.report.emissions import footprints
from mmt.report.fleet import fleet_use
from mmt.report.frames import frames
from mmt.report.outputs import FORMATS, write_outputs
from mmt.report.summary import print_summary
from mmt.report.view import View


def words(problem, plan):
    console = Console(file=StringIO(), width=80)
    print_summary(console, problem, plan, ())
    return " ".join(console.file.getvalue().split())


def cells(table, *columns, **matching):
    rows = View(*by_rail()).tables[table].rows
    chosen = (row for row in rows if matching.items() <= row.items())
    return [tuple(map(row.get, columns)) for row in chosen]


def test_legs_are_in_riding_order_with_their_times():
    columns = "shipment", "to", "service", "dwell_min", "departure", "arrival"
    assert cells("legs", *columns, order="far") == [
        (2, "Hub", None, None, -360, -300),
        (3, "Yard", "night", 180, -120, 180),
        (1, "City", None, 30, 210, 250),
    ]


def test_an_order_pays_for_every_leg_and_every_arrival():
    """It is three quarters of each load, and its 6 pallets are handled at 2, 1 and 4."""
    shares = "linehaul_cost", "handling_cost", "co2_kg"
    assert cells("legs", *shares, order="far") == [(49.5, 12, 45), (451.8, 6, 18), (33, 24, 30)]
    assert cells("orders", *shares, order="far") == [(534.3, 42, 93)]


@pytest.mark.parametrize(("column", "total"), [("cost", 1143.4), ("co2_kg", 164)])
def test_the_orders_shares_add_up(column, total):
    assert frames(*by_rail())["orders"][column].sum() == pytest.approx(total)


def test_an_order_starts_with_its_first_leg_and_ends_with_its_last():
    columns = "shipment", "legs", "via", "pickup", "handover"
    assert cells("orders", *columns, order="far") == [(2, 3, ("Hub", "Yard"), -360, 260)]
    assert cells("orders", *columns, order="joins") == [(3, 2, ("Yard",), -120, 250)]


def test_a_depot_lists_its_arrivals_and_departures_by_time():
    columns = "time", "event", "vehicle", "pallets", "crossdock_pallets"
    assert cells("docks", *columns, depot="Hub") == [
        (-300, "arrival", "truck", 8, 6),
        (-120, "departure", "wagon", 8, 6),
    ]
    assert cells("docks", *columns, depot="City") == [
        (250, "arrival", "truck", 8, 0),
        (250, "departure", "van", 6, None),
        (270, "arrival", "van", 1, None),
        (720, "departure", "truck", 1, 0),
    ]


def test_timetabled_vehicles_come_from_no_depots_fleet():
    problem, plan = by_rail()
    pools = fleet_use(problem, plan, {name: name for name in problem.vehicle_by_type})
    wagons = [(p["depot"], p["used"], p["available"]) for p in pools if p["vehicle"] == "wagon"]
    assert wagons == [("Hub", 1, 2)]


@pytest.mark.parametrize(
    "expected",
    [
        "Saves 356.60 (23.8%) against the plan of direct shipments (1,500.00)",
        "Tonne-km kg CO2e Line-haul wagon 1,200.0 24.0 Line-haul truck 420.0 140.0",
        "Local van 35.0 -",
        "2 orders change vehicle at a cross-dock (3 changes in all).",
        "Emits 164.0 kg of CO2e, not counting the types with no factor.",
        "The carbon price of 100.00 a tonne adds 16.40",
    ],
)
def test_the_summary_tells(expected):
    assert expected in words(*by_rail())


def test_direct_shipments_that_leave_orders_behind_give_no_saving():
    problem, plan = by_rail()
    run = replace(plan.run, baselines={"direct": Baseline(Cost(90, 0, 0, 90), 1, True, 6)})
    text = words(problem, replace(plan, run=run))
    assert "Not comparable with the plan of direct shipments (90.00): it leaves 6 pallets" in text


def test_each_bound_gives_its_own_gap():
    """The line-haul of 756.40 is 8.057% above 700, and the total 14.34% above 1,000."""
    problem, plan = by_rail()
    assert "lower bound 700.00, gap 8.06%" in words(problem, replace(plan, bound=Bound(700)))
    text = words(problem, replace(plan, bound=Bound(total=1000)))
    assert "at most 14.34% above optimal" in text
    assert "gap" not in text
    assert "--max-legs" not in text  # Four depots allow no more than three legs.
    assert "at most 2 legs" in words(problem, replace(plan, bound=Bound(700), max_legs=2))


def test_lanes_are_called_legs_where_orders_change_vehicle():
    problem, plan = by_rail()
    run = replace(plan.run, reassignment=Reassignment((("Works", "City"),)))
    assert "Line-haul legs dropped (1): Works to City" in words(problem, replace(plan, run=run))


def test_tonne_km_follow_the_load_through_trips_and_open_routes():
    """The van: 0.5 t × 30 km, then 1 × 30 and 0.2 × 30, then 0.5 × 40. The bikes: 1 kg × 40 km."""
    problem, plan = whole_day()
    found = footprints(problem, replace(plan, crossdock=True))
    expected = {"truck": 1500, "van": 71, "bike": 0.04}
    assert {each.vehicle: each.tonne_km for each in found} == pytest.approx(expected)


def test_without_factors_no_emissions_are_claimed():
    problem, plan = mixed()
    text = words(problem, replace(plan, crossdock=True, carbon_price=50))
    assert "No order changes vehicle" in text
    assert "adds nothing" in text
    assert "CO2e" not in text


def test_the_files_have_services_times_emissions_and_the_policy(tmp_path):
    write_outputs(*by_rail(service="=1+1"), tmp_path, FORMATS)
    with (tmp_path / "shipments.csv").open(encoding="utf-8-sig") as file:
        wagon = list(csv.DictReader(file))[2]
    shown = [wagon[name] for name in ("service", "departure", "arrival", "co2_kg")]
    assert shown == ["'=1+1", "22:00 -1d", "03:00", "24"]
    book = openpyxl.load_workbook(tmp_path / "plan.xlsx")
    assert book.sheetnames[-4:] == ["Legs", "Docks", "Drivers", "Loading"]
    assert [cell.value for cell in book["Routes"][1][-2:]] == ["co2_kg", "locked"]
    rows = {row[:2] for row in book["Summary"].values}
    assert {("crossdock", "yes"), ("max_legs", 3), ("carbon_price", 100)} <= rows
    found = find_sheets([tmp_path / "plan.xlsx"], None)
    assert (found["shipments"].name, found["routes"].name) == ("Shipments", "Routes")


def test_a_plain_plan_gains_nothing(tmp_path):
    (path,) = write_outputs(*mixed(), tmp_path, ["xlsx"])
    written = {
        cell for sheet in openpyxl.load_workbook(path) for row in sheet.values for cell in row
    }
    assert written.isdisjoint({"crossdock", "Tonne-km", "co2_kg", "service", "via", "leg"})
    assert "Tonne-km" not in words(*mixed())


def test_a_broken_itinerary_is_still_written(tmp_path):
    problem, _ = by_rail()
    shipments = (
        Shipment("Works", "Nowhere", "barge", ("far", "far", "Ghost"), service="none"),
        Shipment("Hub", "Yard", "truck", ("far", "near")),
        Shipment("Yard", "Hub", "truck", ("far", "near")),
        Shipment("Hub", "City", "wagon", ()),
    )
    routes = (Route("City", "van", (Stop("Moon", ("far",)),)), Route("City", "van", ()))
    verdict = check(problem, Plan(shipments, routes))
    assert len(write_outputs(problem, verdict.plan, tmp_path, FORMATS, verdict.violations)) == 7
    assert "2 orders change vehicle" in words(problem, verdict.plan)
