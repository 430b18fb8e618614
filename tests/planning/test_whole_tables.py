"""What kind of problem it is comes from the whole tables, whatever rows are left of them."""

from dataclasses import replace

import pytest
from support.examples import examples, write_tables

import mmt

SURPRISES = examples("surprises")
TWO_DEPOTS = {
    "depots": ["id,x,y", "D,0,0", "E,400,0"],
    "vehicles": ["type,stage,pallets,cost_per_km,speed_kmh", "truck,linehaul,30,1,50"],
}


def problem_of(folder, tables, **options):
    return mmt.read(write_tables(folder, tables), **options)


def dated(*rows):
    orders = [f"{row[0]},D,E,1,{row[1]},{row[2]}" for row in rows]
    return TWO_DEPOTS | {"orders": ["id,origin,destination,pallets,ready,due", *orders]}


@pytest.mark.parametrize(
    "options", [{"where": {"timetable.days": "Mon"}}, {"set": {"timetable.t1.type": "barge"}}]
)
def test_a_type_with_no_departure_left_makes_no_shipments(tmp_path, options):
    problem = problem_of(tmp_path, SURPRISES["filter-frees-the-train"], **options)
    assert any("no row for wagon" in warning for warning in problem.warnings)
    plan = mmt.solve(problem, engine="greedy")
    assert [each.vehicle for each in plan.shipments] in (["barge"], ["truck"])


def test_an_order_that_is_left_out_still_starts_the_clock(tmp_path):
    tables = dated(("a", "06:00", ""), ("b", "", "09:00"))
    assert problem_of(tmp_path, tables, where={"orders.id": "b"}).linehaul_is_timed
    emptied = problem_of(tmp_path, tables, where={"orders.id": "b"}, set={"orders.ready": ""})
    assert not emptied.linehaul_is_timed


def test_a_smaller_problem_is_of_the_same_kind(tmp_path):
    problem = problem_of(tmp_path, SURPRISES["filter-frees-the-train"])
    smaller = replace(problem, orders=(), timetable=())
    assert smaller.linehaul_is_timed
    assert smaller.timetabled_types == {"wagon", "barge"}


@pytest.mark.parametrize(
    ("options", "day", "warns"),
    [
        ({"set": {"orders.due": "10:00"}}, "2027-03-01", False),
        ({"set": {"orders.due": "2027-03-05 10:00"}}, "2027-03-01", False),
        ({"where": {"orders.id": "undated"}}, "2027-03-01", False),
        ({"where": {"orders.due": "2027-03-02"}}, "2027-03-02", False),
        ({"where": {"orders.id": "later"}}, "2027-03-02", True),
    ],
)
def test_the_plans_day_moves_only_with_orders_for_another_day(tmp_path, options, day, warns):
    eve, monday, tuesday = "2027-02-28 18:00", "2027-03-01 15:00", "2027-03-02 15:00"
    rows = ("a", eve, monday), ("b", eve, monday), ("undated", eve, ""), ("later", "", tuesday)
    problem = problem_of(tmp_path, dated(*rows), **options)
    assert problem.date == day
    assert any("moves the plan's day" in warning for warning in problem.warnings) == warns


@pytest.mark.parametrize(
    "naming",
    [
        {"tariffs": ["type,price", "cheap,1"]},
        {"cheap": ["to,up to 500 kg,up to 900 kg", "E,1,2"]},
        {"fleet": ["depot,type,count", "D,cheap,1", "D,truck,1"]},
        {"timetable": ["type,from,to,departs,arrives", "cheap,D,E,08:00,09:00"]},
        {"distances": ["from,to,km,type", "D,E,9,cheap"]},
        {"depots": ["id,x,y,vehicles", "D,0,0,cheap|truck", "E,400,0,"]},
    ],
)
def test_a_filter_takes_away_a_type_that_another_table_names(tmp_path, naming):
    vehicles = [*TWO_DEPOTS["vehicles"], "cheap,linehaul,30,0.1,50"]
    tables = dated(("a", "", "")) | {"vehicles": vehicles} | naming
    options = {"where": {"vehicles.type !=": "cheap"}, "set": {"vehicles.count": 3}}
    plan = mmt.solve(problem_of(tmp_path, tables, **options), engine="greedy")
    assert ([each.vehicle for each in plan.shipments], plan.cost.total) == (["truck"], 400)


def test_an_order_still_needs_a_type_that_is_filtered_out(tmp_path):
    tables = TWO_DEPOTS | {
        "vehicles": [*TWO_DEPOTS["vehicles"], "reefer,linehaul,30,2,50"],
        "orders": ["id,origin,destination,pallets,vehicles", "a,D,E,1,reefer", "b,D,E,1,"],
    }
    problem = problem_of(tmp_path, tables, where={"vehicles.type": "truck"})
    assert [each.order for each in mmt.solve(problem, engine="greedy").unserved] == ["a"]
