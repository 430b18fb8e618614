"""Reading several days, lateness and overtime, and a plan's days."""

import json
from math import inf

import pytest
from table_files import ORDER_HEADER, faults, said, write

from mmt.io.plans import plan_json, plan_policy, read_plan
from mmt.io.policy import Choices
from mmt.io.tables import read, with_run_warnings
from mmt.model.checker import check
from mmt.model.errors import InputError
from mmt.model.plan import Plan, Route, Stop
from mmt.model.problem import DAY

WEEK = Choices(days=7)
WEDNESDAY = "2027-03-03"
TRAINS = "id,type,from,to,departs,arrives,daily\nN,truck,Łódź,South,20:00,22:00,yes\n"


def shops(folder, header, first, second=""):
    rows = f"101,3,4,16:00,{first}\n007,66,88,16:00,{second}\n"
    return write(folder, recipients=f"id,x,y,close,{header}\n{rows}")


def dated(folder, header="due"):
    """Most orders are due on the last of three days."""
    dates = "2027-03-01", "2027-03-03", "2027-03-03"
    rows = "".join(f"{n},Łódź,101,1,100,{day}\n" for n, day in enumerate(dates))
    return write(folder, orders=f"{ORDER_HEADER.strip()},{header}\n{rows}")


@pytest.mark.parametrize(
    ("cell", "days"),
    [
        ("1|4", {1, 4}),
        ('"1, 3 - 5"', {1, 3, 4, 5}),
        ("Mon|Thursday", {2, 6}),
        ("Fri-Mon", {3, 4, 5, 6}),
        ("Mo./Mi./So.", {1, 5, 6}),
        ("śr|so", {1, 4}),
    ],
)
def test_days_are_numbers_or_weekdays_from_the_plans_date(tmp_path, cell, days):
    problem = read(shops(tmp_path, "days", cell), date=WEDNESDAY, policy=WEEK)
    listed, blank = problem.recipients
    assert set(filter(listed.is_served_on, problem.days)) == days
    assert blank.days is None and not said(problem, "no effect")


@pytest.mark.parametrize(
    ("cell", "words"),
    [("0|1", "not a list"), ("4-2|5", "not a list"), ("1.5", "not a list"), ("Mon", "no date")],
)
def test_a_list_of_days_that_cannot_be_read_is_a_fault(tmp_path, cell, words):
    (fault,) = faults(shops(tmp_path, "days", cell, "1|2"), policy=WEEK)
    assert (fault.row, fault.column, fault.value) == (2, "days", cell) and words in fault.problem


@pytest.mark.parametrize(
    ("cells", "grace"), [(",", 0), ("20,", 20), (",9", inf), ("0,9", 0), ("unlimited,", inf)]
)
def test_a_price_with_no_limit_allows_any_lateness(tmp_path, cells, grace):
    problem = read(shops(tmp_path, "late_min,late_per_hour", cells, "5,5"))
    assert problem.recipients[0].grace == grace


def test_a_price_of_nothing_with_no_limit_allows_none_and_says_so(tmp_path):
    problem = read(shops(tmp_path, "late_per_hour", "0"))
    assert problem.recipients[0].grace == 0 and said(problem, "allows no lateness")


def test_several_dates_offer_both_ways_to_plan_them(tmp_path):
    (warning,) = said(read(dated(tmp_path)), "delivery dates")
    assert "--where orders.due=2027-03-01" in warning and warning.endswith("give --days 3.")
    (warning,) = said(read(dated(tmp_path, "Drop Date")), "delivery dates")
    assert warning.endswith("--days 3 and --column 'orders.due=Drop Date'.")


def test_with_days_the_plan_starts_on_the_earliest_due(tmp_path):
    assert read(dated(tmp_path)).date == "2027-03-03"
    problem = read(tmp_path, policy=Choices(days=3))
    assert problem.date == "2027-03-01" and problem.orders[1].due == 3 * DAY - 1
    assert not said(problem, "dates")
    assert said(read(tmp_path, policy=Choices(days=2)), "For all, give --days 3")


def test_orders_that_may_go_early_are_named_until_they_are_held(tmp_path):
    (warning,) = said(read(dated(tmp_path), policy=WEEK), "may go before")
    assert "order 1, 2 may go" in warning
    held = read(tmp_path, policy=WEEK, columns={"orders.not_before": "due", "orders.due": "due"})
    assert held.orders[1].not_before == 2 * DAY and not said(held, "may go before")


def test_a_daily_row_repeats_with_the_days_and_is_named_without_them(tmp_path):
    (write(tmp_path, timetable=TRAINS) / "mmt.toml").write_text("days = 3")
    services = [(each.id, each.departs) for each in read(tmp_path).timetable]
    assert services == [("N", 1200), ("N@2", 1200 + DAY), ("N@3", 1200 + 2 * DAY)]
    write(tmp_path, timetable=TRAINS, orders=f"{ORDER_HEADER}A,Łódź,South,1,1")
    one_day = with_run_warnings(read(tmp_path, policy=Choices(days=1)), "nearest")
    assert said(one_day, "timetable.daily has no effect on N, because the plan has one day")


def test_no_row_may_have_the_id_of_a_repeat(tmp_path):
    (fault,) = faults(write(tmp_path, timetable=f"{TRAINS}N@2,truck,Łódź,South,9:00,11:00,"))
    assert (fault.row, fault.column) == (3, "id")


@pytest.mark.parametrize("days", [0, 367, 1.5])
def test_days_are_a_whole_number_within_a_year(days):
    with pytest.raises(InputError, match="--days cannot be"):
        Choices(days=days).checked()


def test_a_plan_keeps_its_days_in_json(tmp_path):
    problem, path = read(write(tmp_path), policy=WEEK), tmp_path / "plan.json"
    plan = check(problem, Plan(routes=(Route("Łódź", "van", (Stop("101", ("A",)),), day=4),))).plan
    path.write_text(plan_json(plan), encoding="utf-8")
    (route,) = json.loads(path.read_text("utf-8"))["routes"]
    assert (route["day"], route["late_cost"], route["stops"][0]["start"]) == (4, 0, "80:00")
    assert plan_policy(path).days == 7 and read_plan(path, problem).routes[0].day == 4


def test_a_sheet_gives_a_route_one_day(tmp_path):
    problem, path = read(write(tmp_path / "tables"), policy=WEEK), tmp_path / "routes.csv"
    path.with_name("shipments.csv").touch()

    def days(*cells):
        rows = (f"{route},{day},Łódź,van,A" for route, day in cells)
        path.write_text("\n".join(["route,day,depot,vehicle,orders", *rows]), encoding="utf-8")
        return [route.day for route in read_plan(path, problem).routes]

    assert days((1, 3), (1, ""), (2, "")) == [3, 1]
    with pytest.raises(InputError, match="differs from '3'"):
        days((1, 3), (1, 4))
    with pytest.raises(InputError, match="is not a day of the plan"):
        days((1, "Tuesday"))
