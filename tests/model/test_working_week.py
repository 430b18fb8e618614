"""The checker on working time, days, lateness and overtime, against values worked by hand."""

from dataclasses import replace
from math import inf

import pytest
from hypothesis import given
from hypothesis import strategies as st
from support.problems import build

from mmt.model.checker import check
from mmt.model.plan import Plan, Route, Shipment, Stop
from mmt.model.problem import DAY, Service, VehicleType
from mmt.model.schedule import Call, late_cost, timetable

HOUR = 60


def on_a_line(orders, van=(), a=(), b=(), days=1):
    """A is 30 minutes from the depot, which opens at 08:00, and B is 60. A minute costs 1."""
    return build(
        {"D": (0, 0, {"open": 8 * HOUR})},
        {"A": (30, 0, dict(a)), "B": (60, 0, dict(b))},
        [("D", end, 1, 1, *options) for end, *options in orders],
        [VehicleType("van", cost_per_hour=60, speed_kmh=60, **dict(van))],
    ).under(days=days)


def route(stops, day=1):
    """A stop is written as its trip, its site and its orders' numbers: `1A12`."""
    made = (Stop(s[1], tuple(f"O{n}" for n in s[2:]), trip=int(s[0])) for s in stops.split())
    return Route("D", "van", tuple(made), day=day)


def priced(problem, stops, day=1):
    verdict = check(problem, Plan(routes=(route(stops, day),)))
    assert verdict.violations == ()
    return verdict.plan.routes[0]


def broken(problem, *routes):
    return [f"{v.rule}: {v.message}" for v in check(problem, Plan(routes=routes)).violations]


def test_a_break_that_would_fall_during_a_stop_comes_on_arrival():
    """30 min of driving and 40 of service pass 60. Then 40 and 30 home pass it again."""
    van = {"break_after_work_min": 60, "break_min": 15}
    day = priced(on_a_line(["A"], van, a={"service_min": 40}), "1A1")
    (stop,) = day.stops
    assert (stop.arrival, stop.start, stop.breaks) == (8 * HOUR + 30, 8 * HOUR + 45, 1)
    assert (day.breaks, day.waiting_min, day.cost) == (2, 0, 60 + 40 + 2 * 15)


def test_a_break_before_a_reload_does_not_delay_the_return():
    """The first trip is 60 min of work, and the reload would make it 80. Then come 20 and 60."""
    van = {"break_after_work_min": 79, "break_min": 15, "max_trips": 2, "reload_min": 20}
    first, second = priced(on_a_line(["A", "A"], van), "1A1 2A2").trips
    assert (first.back, second.departure, second.back) == (540, 540 + 15 + 20, 575 + 60 + 15)


def test_waiting_is_neither_work_nor_a_break():
    """There are 120 min of driving round a long wait for B."""
    hours = {"a": {"close": 8 * HOUR + 30}, "b": {"open": 14 * HOUR}}
    for limit, breaks in (120, 0), (119, 1):
        van = {"break_after_work_min": limit, "break_min": 15}
        assert priced(on_a_line(["A", "B"], van, **hours), "1A1 1B2").breaks == breaks


def test_a_late_stop_pays_once_from_its_earliest_due():
    """It starts at 08:30, which is 20 min after the first due: 20 min at 30 an hour."""
    orders = ("A", {"due": 8 * HOUR + 10}), ("A", {"due": 8 * HOUR + 20})
    day = priced(on_a_line(orders, a={"late_per_hour": 30}), "1A12")
    assert (day.stops[0].late_min, day.late_cost, day.cost) == (20, 10, 70)


def test_only_the_last_interval_bends():
    """The van reaches A ten minutes after the morning's hours, and has to wait for the next."""
    shop = {"hours": ((7 * HOUR, 8 * HOUR + 20), (14 * HOUR, 15 * HOUR)), "late_min": 60}
    assert priced(on_a_line(["A"], a=shop), "1A1").stops[0].start == 14 * HOUR


def test_a_route_leaves_late_only_while_that_saves_overtime():
    """Lateness at 90 is dearer than an hour at 60, and cheaper than one of overtime at 120.

    On time at A, it would leave at 08:30 and be back at 14:00. It leaves at 10:00, for 4 hours.
    """
    van = {"overtime_after_hours": 4, "overtime_per_hour": 60}
    hours = {"a": {"close": 9 * HOUR, "late_per_hour": 90}, "b": {"open": 13 * HOUR}}
    day = priced(on_a_line(["A", "B"], van, **hours), "1A1 1B2")
    assert (day.departure, day.late_cost, day.overtime_cost, day.cost) == (600, 135, 0, 375)


def test_hours_are_read_on_the_routes_day_and_orders_times_are_not():
    shop = {"open": 10 * HOUR, "close": 11 * HOUR}
    problem = on_a_line([("A", {"due": 2 * DAY})], a=shop, days=3)
    assert priced(problem, "1A1", day=2).stops[0].start == DAY + 10 * HOUR
    assert broken(problem, route("1A1", day=3))[0].startswith("time window")


def test_a_count_holds_for_each_day():
    problem = on_a_line(["A", "B"], {"count": 1}, days=2)
    assert not broken(problem, route("1A1"), route("1B2", day=2))
    assert broken(problem, route("1A1", day=2), route("1B2", day=2)) == [
        "fleet: D runs 2 routes by van on day 2 but has 1"
    ]


@pytest.mark.parametrize(
    ("problem", "day", "rule", "words"),
    [
        (on_a_line(["A"]), 2, "day", "is on day 2, but --days is 1"),
        (on_a_line(["A"], a={"days": {2}}, days=2), 1, "days", "which is not served on day 1"),
        (
            on_a_line(["A"], a={"service_min": DAY}, days=2),
            1,
            "day",
            "returns at 33:00, after the depot's next day starts at 32:00",
        ),
        (
            on_a_line(["A"], {"max_driving_hours": 0.5}),
            1,
            "max_driving_hours",
            "drives for 1.00 h, over 0.5",
        ),
        (
            on_a_line(["A"], {"break_after_work_min": 50, "break_min": 5}, {"service_min": 51}),
            1,
            "break_after_work_min",
            "works for 51 min at A without a break, over 50",
        ),
        (
            on_a_line(["A"], a={"close": 8 * HOUR, "late_min": 29}),
            1,
            "late_min",
            "reaches A at 08:30, which is 30.0 min late, over its late_min of 29",
        ),
    ],
)
def test_each_broken_rule_is_named(problem, day, rule, words):
    (said,) = broken(problem, route("1A1", day))
    assert said.startswith(f"{rule}: ") and said.endswith(words)


def test_a_collection_waits_for_the_close_of_its_routes_day():
    """A daily train leaves at 20:00, so a collection of day 2 misses the first."""
    types = VehicleType("van", "local", cost_per_km=1), VehicleType("wagon", "linehaul", 9)
    depots = {"D": (0, 0, {"close": 18 * HOUR}), "E": (500, 0)}
    problem = replace(
        build(depots, {"A": (10, 0)}, [("A", "E", 1, 1)], types),
        timetable=(Service("N", "wagon", 0, 1, 20 * HOUR, 29 * HOUR),),
        daily_services=frozenset("N"),
    ).under(days=2)

    def verdict(service):
        shipment = Shipment("D", "E", "wagon", ("O1",), service=service)
        return check(problem, Plan((shipment,), (route("1A1", day=2),)))

    assert "O1 is there from 42:00" in verdict("N").violations[0].message
    assert verdict("N@2").ok and verdict("N@2").plan.shipments[0].arrival == DAY + 29 * HOUR
    assert [each.id for each in problem.under(days=1).timetable] == ["N"]


MINUTES = st.integers(0, 60)


@given(
    stops=st.lists(st.tuples(MINUTES, st.integers(0, 300), MINUTES, MINUTES), max_size=4),
    rates=st.tuples(*[st.integers(0, 90)] * 3),
    limits=st.tuples(st.integers(1, 8), st.integers(1, 8)),
)
def test_no_whole_minute_is_a_cheaper_departure(stops, rates, limits):
    """All times are whole minutes, so one of them is the best departure."""
    hourly, overtime, lateness = rates
    van = VehicleType("van", cost_per_hour=hourly, overtime_per_hour=overtime)
    van = replace(van, overtime_after_hours=limits[0], max_hours=limits[1])
    calls = [Call(0, [(0, inf)])]
    for travel, opens, length, grace in stops:
        closes = opens + length
        calls.append(Call(travel, [(opens, closes + grace)], 5, closes, lateness))

    def cost(departure):
        clock, late = departure, 0
        for call in calls:
            start = max(clock + call.travel, call.windows[0][0])
            if start > call.windows[0][1]:
                return inf
            clock, late = start + call.service, late + max(start - call.on_time, 0)
        hours = (start - departure) / 60
        paid = hourly * hours + overtime * max(hours - limits[0], 0) + lateness * late / 60
        return paid if hours <= limits[1] else inf

    table, least = timetable(0, calls, van), min(map(cost, range(430)))
    assert cost(table.departure) == pytest.approx(least)
    if least < inf:
        paid = hourly * table.minutes / 60 + van.overtime_cost(table.minutes)
        assert paid + late_cost(table, calls) == pytest.approx(least)
