"""The rows that the CSV files, the workbook and the DataFrames share.

The docstring of `report_cases.mixed` works out its figures.
"""

import csv
from dataclasses import replace

import pandas as pd
import pytest
from report_cases import CASES, awkward, mixed, transfers

from mmt.model.plan import Route
from mmt.report.csvfile import write_csv
from mmt.report.frames import frames
from mmt.report.outputs import write_outputs


def csv_rows(path):
    with path.open(encoding="utf-8-sig", newline="") as file:
        return list(csv.DictReader(file))


def test_an_order_shows_its_whole_journey():
    part = frames(*mixed())["orders"].set_index("order").loc["A2/1"]
    assert (part.part_of, part.depot, part.shipment, part.route) == ("A2", "South", 1, 2)
    assert (part.linehaul_vehicle, part.local_vehicle) == ("wagon", "van")
    assert part.arrival == pd.Timedelta("06:10:00")
    # It is 10 of the wagon's 16 pallets and 1,000 of its 3,200 kg: 485 × (0.625 + 0.3125) / 2.
    assert (part.linehaul_cost, part.handling_cost, part.local_cost) == (227.34, 25, 70)


def test_orders_are_told_apart_by_kind_and_by_being_served():
    orders = frames(*mixed())["orders"].set_index("order")
    assert list(orders.kind[["A1", "Back", "Move"]]) == ["delivery", "collection", "transfer"]
    assert list(orders.index[~orders.served]) == ["Huge", "Late"]


@pytest.mark.parametrize("case", CASES)
def test_the_orders_shares_add_up_to_the_total(case):
    problem, plan = case()
    assert frames(problem, plan)["orders"].cost.sum() == pytest.approx(plan.cost.total, abs=1e-6)


def test_orders_with_no_load_share_equally_to_the_cent():
    """Three orders share the truck's fixed cost of 100."""
    assert list(frames(*transfers(3))["orders"].cost) == [33.33, 33.34, 33.33]


def test_a_vehicle_with_no_limit_has_no_fill():
    tables = frames(*transfers())
    assert list(tables) == ["shipments", "routes", "stops", "orders", "unserved", "recipients"]
    assert tables["shipments"].pallet_fill.isna().all()
    assert tables["stops"].empty


def test_routes_csv_has_times_and_loads(tmp_path):
    """Bakery opens at 08:00, is 5 minutes away, and takes 10 minutes to serve."""
    write_outputs(*mixed(), tmp_path, ["csv"])
    row = csv_rows(tmp_path / "routes.csv")[0]
    assert (row["name"], row["orders"]) == ("Żabka", "A1|Back")
    assert (row["departure"], row["arrival"], row["return"]) == ("07:55", "08:00", "08:15")
    assert (row["pallets"], row["on_board_pallets"], row["cost"]) == ("2", "1", "60.00")


def test_a_route_is_costed_once_however_many_stops(tmp_path):
    problem, plan = awkward()
    write_outputs(problem, plan, tmp_path, ["csv"])
    costs = [row["cost"] for row in csv_rows(tmp_path / "routes.csv")]
    assert costs == [f"{plan.cost.local:.2f}"] + [""] * (len(problem.orders) - 1)


def test_a_route_with_no_stops_keeps_its_row(tmp_path):
    problem, plan = mixed()
    write_outputs(problem, replace(plan, routes=(Route("North", "van", ()),)), tmp_path, ["csv"])
    assert [row["depot"] for row in csv_rows(tmp_path / "routes.csv")] == ["North"]


def test_no_csv_cell_starts_as_a_formula(tmp_path):
    write_outputs(*awkward(), tmp_path, ["csv"])
    cells = [cell for row in csv_rows(tmp_path / "routes.csv") for cell in row.values()]
    assert "'=1+1" in cells
    assert not [cell for cell in cells if cell.startswith(tuple("=+-@\t\r"))]


def test_numbers_are_not_guarded(tmp_path):
    write_csv(tmp_path / "a.csv", ["a", "b", "c"], [[-1.5, "-1.5", None]])
    assert (tmp_path / "a.csv").read_bytes() == b"\xef\xbb\xbfa,b,c\r\n-1.5,'-1.5,\r\n"
