"""Every output shows a run as one vehicle.

A truck of H drives 60 km empty to A, and takes O1 and O2 300 km to B. O2 stays aboard there, and O3
joins it for the 400 km to C. The way home is 538.5 km. A km takes a minute.
"""

import csv
import io
import json

import pytest
from rich.console import Console
from support.problems import build

from mmt.io.plans import read_plan
from mmt.model.checker import check
from mmt.model.errors import InputError
from mmt.model.plan import Plan, Shipment, VehicleRun
from mmt.model.problem import VehicleType
from mmt.report.figures import vehicle_use
from mmt.report.frames import frames
from mmt.report.geojson import plan_geojson
from mmt.report.handouts.piles import piles_of
from mmt.report.outputs import FORMATS, write_outputs
from mmt.report.summary import print_summary
from mmt.report.view import View

TERMS = {"fixed_cost": 100, "cost_per_km": 1, "cost_per_hour": 30, "speed_kmh": 60}
TERMS |= {"max_shipments": 3, "comes_home": True, "reload_min": 30, "co2_kg_per_km": 1}
TERMS |= {"break_after_min": 270, "break_min": 45, "rest_after_min": 540, "rest_min": 660}
SHIPMENTS = Shipment("B", "C", "truck", ("O2", "O3")), Shipment("A", "B", "truck", ("O1", "O2"))


def night_out(timed=True, runs=(("H", "truck", (1, 0), -172.5),)):
    depots = {
        "H": (-60, 0),
        "A": (0, 0),
        "B": (300, 0, {"handling_per_pallet": 2}),
        "C": (300, 400),
    }
    early, late = ({"ready": -300}, {"ready": 300}) if timed else ({}, {})
    orders = [("A", "B", 10, 1000, early), ("A", "C", 5, 1000, early), ("B", "C", 7, 1000, late)]
    problem = build(depots, {}, orders, [VehicleType("truck", "linehaul", 33, **TERMS)])
    plan = Plan(SHIPMENTS, runs=tuple(VehicleRun(*each) for each in runs))
    return problem, check(problem, plan).plan


@pytest.mark.parametrize("timed", [True, False])
@pytest.mark.parametrize("form", ["plan.json", "plan.xlsx", "shipments.csv"])
def test_each_file_reads_back_with_its_runs(form, timed, tmp_path):
    problem, plan = night_out(timed)
    write_outputs(problem, plan, tmp_path, FORMATS)
    verdict = check(problem, read_plan(tmp_path / form, problem))
    assert verdict.ok
    assert (verdict.plan.runs, verdict.plan.cost) == (plan.runs, plan.cost)


def edited(folder, first, second):
    problem, plan = night_out()
    write_outputs(problem, plan, folder, ["csv"])
    rows = list(csv.DictReader((folder / "shipments.csv").read_text("utf-8-sig").splitlines()))
    with (folder / "shipments.csv").open("w", newline="") as file:
        writer = csv.DictWriter(file, rows[0])
        writer.writeheader()
        writer.writerows([rows[0] | first, rows[1] | second])
    return read_plan(folder, problem)


def test_a_planner_moves_a_run_or_gives_a_shipment_its_own(tmp_path):
    plan = edited(tmp_path, {"run_depot": ""}, {"run_depot": "a", "run_leaves": "22:00 -1d"})
    assert plan.runs == (VehicleRun("A", "truck", (1, 0), -120),)
    plan = edited(tmp_path, {"run": "", "run_depot": ""}, {})
    assert plan.runs == (VehicleRun("H", "truck", (1,), -172.5), VehicleRun("B", "truck", (0,)))


@pytest.mark.parametrize(
    "cell", [{"run_depot": "A"}, {"turn": "x"}, {"run_leaves": "soon"}, {"run_leaves": "9:00"}]
)
def test_a_bad_cell_of_a_run_is_named(cell, tmp_path):
    with pytest.raises(InputError) as raised:
        edited(tmp_path, cell, {})
    assert [fault.column for fault in raised.value.faults] == list(cell)


def test_the_summary_counts_one_vehicle_and_gives_the_empty_km():
    problem, plan = night_out()
    (use,) = vehicle_use(problem, plan)
    assert (use.count, round(use.km)) == (1, 1298)
    console = Console(file=io.StringIO(), width=200)
    print_summary(console, problem, plan, [])
    said = console.file.getvalue()
    assert "2 shipments in 1 run: 1,298 km, of which 598 km are empty (46%)." in said
    assert "2 rests (22 h 00 min)" in said
    assert "changes vehicle" not in said


def test_the_tables_respect_staying_aboard_and_share_out_the_empty_km():
    problem, plan = night_out()
    tables = frames(problem, plan)
    orders, docks = tables["orders"], tables["docks"]
    assert orders["handling_cost"].tolist() == [20, 0, 0]
    assert orders["legs"].tolist() == [1, 1, 1]
    assert orders["co2_kg"].sum() == pytest.approx(plan.runs[0].km, abs=0.002)
    assert orders["cost"].sum() == pytest.approx(plan.cost.total)
    assert docks[docks["depot"] == "B"]["pallets"].tolist() == [10, 7]
    assert tables["moves"]["shipment"].isna().tolist() == [True, False, False, True]
    assert tables["runs"]["cost"].tolist() == [plan.cost.linehaul]


def test_the_driver_has_one_sheet_with_each_call_and_pause():
    drivers, loading = piles_of(View(*night_out()))
    (sheet,) = drivers.handouts
    calls = [line.cells for line in sheet.lines if line.style == "row"]
    assert [cells[1] for cells in calls] == list("HABCH")
    work = [text.partition(":")[0] for text in calls[2][5].splitlines()]
    assert work == ["Unload O1", "Keep 1 order aboard", "LOAD O3", "Stand 2 h 08 min"]
    notes = [line.cells[0] for line in sheet.lines if line.style == "note"]
    assert "Break of 45 min on the way at 00:38." in notes
    assert "Rest of 11 h 00 min on the way at 08:00." in notes
    assert [each.lines[0].cells[2:4] for each in loading.handouts] == [
        ("Aboard already", "Ends there"),
        ("", "Stays aboard"),
    ]


def test_geojson_has_the_run_and_its_empty_moves():
    found = [
        each["properties"] for each in json.loads(plan_geojson(View(*night_out())))["features"]
    ]
    assert [each["calls"] for each in found if each["kind"] == "run"] == [list("HABCH")]
    assert [each["empty"] for each in found if each["kind"] == "move"] == [True, False, False, True]


@pytest.mark.parametrize(
    "runs", [[], [("X", "truck", (1, 0))], [("H", "bus", (9,)), ("H", "truck", ())]]
)
def test_a_plan_with_broken_runs_is_still_written(runs, tmp_path):
    assert len(write_outputs(*night_out(runs=runs), tmp_path, FORMATS)) == 7


@pytest.mark.parametrize("timed", [True, False])
def test_the_page_draws_the_run_as_one_vehicle(timed, browser, tmp_path):
    (path,) = write_outputs(*night_out(timed), tmp_path, ["html"])
    page, errors = browser.new_page(offline=True), []
    page.on("pageerror", errors.append)
    page.goto(path.as_uri())
    page.wait_for_selector("body.drawn")
    bars = page.evaluate("byId('timeline').data.filter(t => t.name).map(t => [t.name, t.y, t.x])")
    assert {row for _, rows, _ in bars for row in rows} == {0}
    minutes = {name: round(sum(lengths)) for name, _, lengths in bars if name != "Waiting"}
    assert minutes == {"Driving": 700, "Empty": 598, "Break": 90, "Rest": 1320, "Reload": 30}
    assert "empty" in page.evaluate("byId('map').data.map(t => t.name)")
    page.get_by_role("button", name="Run 1").click()
    assert "loads 7, unloads 12" in page.locator("#panel").inner_text()
    page.close()
    assert not errors
