"""Trips, breaks, waiting, further measures and large fleets, in the tables and the summary.

The docstring of `report_cases.whole_day` works out its figures.
"""

import csv
import json
from dataclasses import replace
from datetime import timedelta

import openpyxl
import pandas as pd
import pytest
from report_cases import awkward_measure, mixed, named_lorries, whole_day
from test_report_summary import summary, words

from mmt.io.plans import plan_json, read_plan
from mmt.model.checker import check
from mmt.model.plan import Plan, Route, Stop
from mmt.report.figures import vehicle_use
from mmt.report.frames import frames
from mmt.report.outputs import FORMATS, write_outputs


def csv_columns(path):
    with path.open(encoding="utf-8-sig", newline="") as file:
        return {name: cells for name, *cells in zip(*csv.reader(file), strict=True)}


def at(text):
    return pd.Timedelta(f"{text}:00")


def test_json_has_trips_and_a_key_for_each_measure():
    text = plan_json(whole_day()[1])
    plan = json.loads(text)
    van, (truck,) = plan["routes"][0], plan["shipments"]
    assert [stop["trip"] for stop in van["stops"]] == [1, 2, 2, 3, 3]
    assert [trip["volume_m3"] for trip in van["trips"]] == [10, 20, 6]
    assert (van["breaks"], van["waiting_min"], van["stops"][1]["load_crates"]) == (2, 50, 30)
    assert (truck["departure"], truck["arrival"]) == ("18:00 -1d", "23:45 -1d")
    assert plan["parts"]["foam#1"]["volume_m3"] == plan["parts"]["sand#1"]["weight_kg"] == 1 / 3
    assert "amounts" not in text


def test_each_trip_has_a_row():
    trips = frames(*whole_day())["trips"]
    van = trips[trips.route == 1]
    assert list(van.departure) == [at("06:00"), at("08:00"), at("11:15")]
    assert list(van.reload_min) == [0, 20, 20]
    assert list(van.waiting_min) == [0, 30 + 20, 0]
    assert list(van.breaks) == [0, 1, 1]
    assert list(van.volume_m3_fill) == [0.5, 1, 0.3]
    assert list(trips.km) == [60, 120, 80, 40, 40]
    assert list(trips.returns) == [True, True, True, False, False]


def test_a_route_is_as_full_as_its_trips():
    van = frames(*whole_day())["routes"].iloc[0]
    assert (van.trips, van.pallets, van.reload_min, van.waiting_min) == (3, 10, 40, 50)
    fills = van.pallet_fill, van.weight_fill, van.volume_m3_fill, van.load_crates_fill
    assert fills == pytest.approx((1, 2 / 3, 0.6, 0.2))


def test_an_order_between_recipients_has_one_row_and_one_share():
    orders = frames(*whole_day())["orders"].set_index("order")
    pair = orders.loc["p"]
    assert (pair.kind, pair.trip, pair.pickup_stop, pair.stop) == ("shop-to-shop", 2, 2, 3)
    assert (pair.pickup, pair.arrival, pair.handover) == (at("08:30"), at("09:25"), at("09:45"))
    assert (pair.not_before, pair.wait_min, pair.priority) == (at("09:45"), 20, 2)
    assert pair.cost == pytest.approx(360 * (4 / 34 + 200 / 2200 + 4 / 40 + 1) / 4, abs=0.01)
    assert (orders.pickup["a2"], orders.due["night"]) == (at("08:00"), at("00:00"))
    assert orders.handover["night"] == pd.Timedelta(minutes=-15)
    assert pd.isna(pair.due) and "collect_by" not in orders


def test_the_csv_files_tell_the_day(tmp_path):
    write_outputs(*whole_day(), tmp_path, ["csv"])
    routes = csv_columns(tmp_path / "routes.csv")
    assert routes["trip_return"][:5] == ["07:10", "10:55", "", "12:50", ""]
    assert routes["picked_up"][:3] == ["", "p", ""]
    assert routes["wait_min"][:3] == ["0.0", "0.0", "20.0"]
    assert routes["leg_breaks"][:5] == ["0", "0", "1", "1", "0"]
    assert (routes["returns"][-1], routes["return"][-1]) == ("no", "06:40")
    assert routes["parts"][-2] == (
        "sand#1 = 0.3333333333333333 kg of sand|foam#1 = 0.3333333333333333 volume_m3 of foam"
    )
    truck = csv_columns(tmp_path / "shipments.csv")
    assert (truck["departure"], truck["breaks"]) == (["18:00 -1d"], ["1"])


def test_a_plain_plan_has_only_the_plain_columns():
    widths = {name: len(frame.columns) for name, frame in frames(*mixed()).items()}
    assert widths.pop("recipients") == 12
    assert widths == {"shipments": 13, "routes": 13, "stops": 13, "orders": 19, "unserved": 7}


def test_the_workbook_has_trips_and_spells_out_the_day_before(tmp_path):
    (path,) = write_outputs(*whole_day(), tmp_path, ["xlsx"])
    book = openpyxl.load_workbook(path)
    tables = ["Shipments", "Routes", "Trips", "Orders", "Unserved", "Recipients"]
    assert book.sheetnames[:-2] == ["Summary", *tables]
    header = next(book["Orders"].values)
    rows = {row[0]: dict(zip(header, row, strict=True)) for row in book["Orders"].values}
    assert (rows["night"]["ready"], rows["a2"]["ready"]) == ("18:00 -1d", timedelta(hours=8))
    van = next(row for row in book["Summary"].values if row[1] == "van")
    assert van[2:] == pytest.approx((1, 3, 260, 1, 2 / 3, 0.6, 0.2, 360))


@pytest.mark.parametrize(
    "expected",
    [
        "Used Trips km",
        "Local van 1 3 260 100% 67% 360.00",
        "Local van: volume_m3 60%, load_<b>bags</b> of [/bold] =1|2 20%",
        "In all: 2 reloads (40 min), 3 breaks (1 h 15 min), 50 min of waiting",
        "sand (0.333333 + 0.666667 kg)",
    ],
)
def test_the_summary_tells_the_day(expected):
    assert expected in words(*awkward_measure())


def test_equal_lorries_are_one_line():
    assert "Local WX 000 and 249 alike 250" in words(*named_lorries())
    assert len(summary(*named_lorries()).splitlines()) < 15


def test_lorries_that_differ_only_in_price_are_grouped_by_size():
    problem, plan = named_lorries(20)
    vehicles = tuple(replace(v, fixed_cost=n) for n, v in enumerate(problem.vehicles))
    assert [use.count for use in vehicle_use(replace(problem, vehicles=vehicles), plan)] == [10, 10]


def test_a_fleet_of_all_sizes_is_cut_short():
    rest, *named = vehicle_use(*named_lorries(20, sizes=20))
    assert (rest.vehicle, rest.cost, len(named)) == ("9 others", 900, 11)
    assert rest.fills[0] == 9 * 5 / sum(range(21, 30))


def test_trips_that_break_the_rules_are_still_written(tmp_path):
    problem, _ = mixed()
    stops = (Stop("Bakery", ("A1",)), Stop("Moon", ("Back",), trip=2))
    verdict = check(problem, Plan(routes=(Route("North", "van", stops), Route("South", "ox", ()))))
    write_outputs(problem, verdict.plan, tmp_path, FORMATS, verdict.violations)
    assert read_plan(tmp_path / "plan.xlsx", problem).routes[0].stops == stops
