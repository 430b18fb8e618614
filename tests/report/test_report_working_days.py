"""Several days, lateness, overtime and breaks for working time, in every output.

The docstring of `report_cases.working_days` works out the figures.
"""

import json
from datetime import timedelta

import openpyxl
import pytest
from report_cases import working_days
from test_report_browser import opened
from test_report_days import csv_columns
from test_report_summary import words

from mmt.io.plans import read_plan
from mmt.model.checker import check
from mmt.report.figures import vehicle_use
from mmt.report.fleet import fleet_use
from mmt.report.handouts.piles import piles_of
from mmt.report.outputs import write_outputs
from mmt.report.view import View


def test_the_routes_sheet_goes_day_by_day_with_lateness_and_overtime(tmp_path):
    write_outputs(*working_days(), tmp_path, ["csv"])
    columns = csv_columns(tmp_path / "routes.csv")
    assert (columns["route"], columns["day"]) == (["2", "1", "3", "3"], ["1", "2", "2", "2"])
    assert columns["late_min"] == ["20.0", "0.0", "0.0", "0.0"]
    assert columns["late_cost"] == ["20.00", "0.00", "0.00", ""]
    assert columns["overtime_cost"] == ["150.00", "0.00", "0.00", ""]
    assert columns["duty_min"] == ["630.0", "480.0", "430.0", ""]


@pytest.mark.parametrize("form", ["xlsx", "json"])
def test_a_file_alone_brings_back_the_days_of_the_plan_and_of_its_routes(form, tmp_path):
    problem, plan = working_days()
    (path,) = write_outputs(problem, plan, tmp_path, [form])
    verdict = check(problem, read_plan(path, problem))
    assert verdict.ok and verdict.plan.routes == plan.routes


def test_a_break_at_a_stop_or_before_a_reload_is_no_wait():
    tables = View(*working_days()).tables
    assert tables["stops"].column("wait_min") == [0, 0, 0, 0]
    assert tables["trips"].column("waiting_min") == [0, 0, 0, 0]


def test_the_days_add_up_to_the_plan_and_give_the_spread_of_hours():
    days = View(*working_days()).table("days")
    assert days.column("date") == ["2026-03-02", "2026-03-03"]
    assert days.column("local_cost") == [670, 340 + 320]
    spread = [days.rows[1][f"{each}_duty_min"] for each in ("shortest", "mean", "longest")]
    assert spread == [430, 455, 480]


def test_a_lorry_that_works_on_both_days_counts_once():
    problem, plan = working_days()
    (pool,) = fleet_use(problem, plan, {"lorry": "lorry"})
    assert (pool["used"], pool["available"], pool["by_day"]) == (2, 2, {1: 1, 2: 2})
    assert [use.count for use in vehicle_use(problem, plan)] == [2]


def test_the_summary_has_a_line_for_each_day_and_the_charges():
    said = words(*working_days())
    assert "1 Mon 1 20 150 10.5-10.5 670.00 2 Tue 2 0 0 7.2-8.0 660.00" in said
    assert "lasts from 7 h 10 min to 10 h 30 min, and 8 h 33 min on average" in said
    assert "Late: 1 stop, by 20 min in all, which costs 20.00" in said
    assert "Overtime: 2 h 30 min in all, which costs 150.00" in said


def test_the_workbook_shows_a_later_day_as_a_watch_does_and_keeps_the_value(tmp_path):
    (path,) = write_outputs(*working_days(), tmp_path, ["xlsx"])
    header, _, second_day, *_ = openpyxl.load_workbook(path)["Routes"].rows
    cell = second_day[[each.value for each in header].index("arrival")]
    assert cell.number_format == 'hh:mm" +1d"'
    assert cell.value == openpyxl.utils.datetime.from_excel(timedelta(hours=32) / timedelta(1))


def test_geojson_has_each_route_s_day_and_charges(tmp_path):
    (path,) = write_outputs(*working_days(), tmp_path, ["geojson"])
    rows = [each["properties"] for each in json.loads(path.read_text("utf-8"))["features"]]
    keys = "day", "late_cost", "overtime_cost", "locked"
    found = [tuple(row[key] for key in keys) for row in rows if row["kind"] == "route"]
    assert found == [(2, 0, 0, False), (1, 20, 150, True), (2, 0, 0, False)]


def test_drivers_sheets_go_by_day_and_place_each_break_on_that_day_s_clock():
    (pile,) = piles_of(View(*working_days()))
    assert [sheet.title[:7] for sheet in pile.handouts] == ["Route 2", "Route 1", "Route 3"]
    late, plain, reloading = (
        " / ".join(cell for line in sheet.lines for cell in line.cells) for sheet in pile.handouts
    )
    assert "09:20\nbreak until 09:50\nLATE by 20 min / 12:40 / by 09:30" in late
    assert late.count("Break of") == 1 and "on the way at 15:50." in late
    assert "2 h 30 min of overtime · Locked" in pile.handouts[0].facts[1]
    assert pile.handouts[1].facts[1].startswith("Day 2, Tue 2026-03-03 · Leaves 06:00 · Back 14:00")
    assert "Break of 30 min on the way at 12:00." in plain
    assert "Back at D at 11:40. Break of 30 min. Reload, 40 min." in reloading
    assert "07:00-13:05" in reloading and "on the way" not in reloading


def test_the_page_draws_the_true_breaks_and_shows_one_day_alone(browser, tmp_path):
    spells = """(activity) => ROUTES.map((route) => spellsOf(route)
        .filter((each) => each.activity === activity).map((each) => clock(each.from)))"""
    with opened(browser, tmp_path, *working_days()) as page:
        breaks = [["12:00 day 2"], ["09:20 day 1", "15:50 day 1"], ["11:40 day 2"]]
        assert page.evaluate(spells, "Break") == breaks
        assert page.evaluate(spells, "Late service") == [[], ["09:50 day 1"], []]
        assert page.evaluate(spells, "Waiting") == [[], [], []]
        assert "2 of 2" in page.inner_text("#fleet")

        page.click("#days button >> nth=0")
        assert "1 of 2" in page.inner_text("#fleet")
        panel = page.inner_text("#panel")
        assert "day 1, locked" in panel and "Route 1" not in panel
