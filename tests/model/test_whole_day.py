"""Holds the checker against the exhaustive solver's own statement of a vehicle's day."""

import random
from dataclasses import replace
from math import inf

import pytest
from support.brute import as_route, best_plan, optimum_by_priority, served_by_priority
from support.brute_day import Driver
from support.problems import (
    DAY_RULES,
    VOLUME,
    WEEK_RULES,
    build,
    mixed_day_rules,
    mixed_rules,
    mixed_week_rules,
    random_problem,
)

from mmt.model.checker import check
from mmt.model.plan import Plan, Route, Shipment, Stop, Unserved
from mmt.model.problem import VehicleType

CENT = 0.011  # Two correct programs can round one vehicle's cost a cent apart.


def random_day(problem, rng):
    """Some of the orders, each at its own sites, in any order and any trips."""
    calls = [
        (site, at)
        for at in rng.sample(range(len(problem.orders)), rng.randint(1, 4))
        for site in (problem.orders[at].origin, problem.orders[at].destination)
        if not problem.is_depot(site)
    ]
    if rng.random() < 0.3:
        rng.shuffle(calls)
    day = []
    for site, at in calls:
        if not day or rng.random() < 0.2:
            day.append([])
        if day[-1] and day[-1][-1][0] == site and rng.random() < 0.6:
            day[-1][-1] = site, (*day[-1][-1][1], at)
        else:
            day[-1].append((site, (at,)))
    return tuple(map(tuple, day))


def assert_routes_agree(rules_for, seeds):
    valid = []
    for seed in seeds:
        rng = random.Random(seed)
        problem = random_problem(seed, 6, depots=1, rules=rules_for(seed), most_pallets=5)
        vehicles = [v for v in problem.vehicles if v.stage != "linehaul"]
        for _ in range(15):
            vehicle, day = rng.choice(vehicles), random_day(problem, rng)
            when = rng.choice(problem.days) if problem.policy.days > 1 else 1
            route = as_route(problem, 0, vehicle, day, when)
            rest = tuple(Unserved(o.id, "") for o in problem.orders if o.id not in route.orders)
            verdict = check(problem, Plan(routes=(route,), unserved=rest))
            broken = [each for each in verdict.violations if each.rule != "fleet"]
            cost = inf if broken else verdict.plan.cost.total
            expected = (driver := Driver(problem, 0, vehicle, when)).cost(day)
            assert cost == pytest.approx(expected, abs=CENT), (seed, route, broken)
            jobs = tuple(sorted({at for trip in day for _, served in trip for at in served}))
            assert broken or driver.best_day(jobs)[0] <= expected + CENT
            valid.append(not broken)
    assert 0.1 < sum(valid) / len(valid) < 0.9  # Both verdicts are well tried.


@pytest.mark.parametrize("rule", DAY_RULES)
def test_random_routes_under_one_rule(rule):
    assert_routes_agree(lambda _: [rule, "collections"], range(8))


@pytest.mark.parametrize("rule", WEEK_RULES)
def test_random_routes_under_one_rule_of_the_week(rule):
    assert_routes_agree(lambda _: [rule, "collections", "hours", "trips"], range(12))


def test_random_routes_with_the_rules_of_the_week_mixed_in():
    def rules(seed):
        return mixed_rules(seed) + mixed_day_rules(seed) + mixed_week_rules(seed)

    assert_routes_agree(rules, range(120))


def test_random_routes_with_rules_mixed():
    assert_routes_agree(lambda seed: mixed_rules(seed) + mixed_day_rules(seed), range(120))


@pytest.mark.parametrize("rule", ["breaks", "windows", "ready", "night"])
def test_the_shortest_day_over_several_intervals(rule):
    assert_routes_agree(lambda _: ["intervals", "trips", rule], range(25))


@pytest.mark.parametrize("assign", ["nearest", "best"])
@pytest.mark.parametrize("seed", range(30))
def test_the_best_plan_is_valid_at_its_cost(seed, assign):
    problem = random_problem(seed, 5, rules=mixed_rules(seed) + mixed_day_rules(seed))
    pallets, cost = optimum_by_priority(problem, assign)
    verdict = check(problem, plan := best_plan(problem, assign))
    assert verdict.violations == ()
    assert served_by_priority(problem, plan) == pallets
    assert verdict.plan.cost.total == pytest.approx(cost, abs=CENT)


def on_a_line(orders, *, van=(), depot=(), a=(), measures=()):
    """A is 30 minutes from D, which opens at 08:00, and B is 30 more. A minute costs 1."""
    return build(
        {"D": (0, 0, {"open": 8 * 60, **dict(depot)}), "E": (-100, 0)},
        {"A": (30, 0, a), "B": (60, 0)},
        [(start, end, 1, 1, *options) for start, end, *options in orders],
        [
            VehicleType("van", cost_per_hour=60, speed_kmh=60, **dict(van)),
            VehicleType("reefer", cost_per_km=2),
        ],
        measures=measures,
    )


def driven(stops):
    """A stop is written as its trip, its site and its orders' numbers: `1A12`."""
    made = (Stop(s[1], tuple(f"O{n}" for n in s[2:]), trip=int(s[0])) for s in stops.split())
    return Plan(routes=(Route("D", "van", tuple(made)),))


TO_A, TO_B, TWICE = ("D", "A"), ("D", "B"), {"max_trips": 2}
PAIR = "pair: carries O1, which must be picked up at A and then put down at B, on one trip"
NO_TIME = "time window: reaches A at {}, and no later time suits both its hours and {}"
BROKEN = {
    "max_trips: makes 2 trips, over 1": (on_a_line([TO_A, TO_B]), "1A1 2B2"),
    "trips: has its trips out of order": (on_a_line([TO_A, TO_B], van=TWICE), "2A1 1B2"),
    "max_stops: makes 2 stops, over 1": (on_a_line([TO_A] * 2, van={"max_stops": 1}), "1A1 1A2"),
    "shift: returns at 10:00, after its shift ends at 09:45": (
        on_a_line([TO_A], van={"shift_start": 9 * 60, "shift_end": 9 * 60 + 45}),
        "1A1",
    ),
    "shift: ends its day at 09:00, after its shift ends at 08:45": (
        on_a_line([TO_B], van={"returns": False, "shift_end": 8 * 60 + 45}),
        "1B1",
    ),
    "returns: collects O1 on its last trip, but does not return": (
        on_a_line([("A", "D")], van={"returns": False}),
        "1A1",
    ),
    "opening hours: leaves at 09:20, after the depot closes at 09:10": (
        on_a_line(
            [TO_A, TO_B],
            van={**TWICE, "reload_min": 20, "returns": False},
            depot={"close": 9 * 60 + 10},
        ),
        "1A1 2B2",
    ),
    "opening hours: reaches A at 08:30, after it closes at 08:15": (
        on_a_line([TO_A], a={"hours": ((5 * 60, 6 * 60), (7 * 60, 8 * 60 + 15))}),
        "1A1",
    ),
    NO_TIME.format("09:30", "O1"): (
        on_a_line([(*TO_A, {"ready": 9 * 60, "due": 9 * 60 + 15})]),
        "1A1",
    ),
    NO_TIME.format("08:30", "O1, O2"): (
        on_a_line([(*TO_A, {"not_before": 10 * 60}), ("A", "D", {"collect_by": 9 * 60})]),
        "1A12",
    ),
    "due: returns at 09:00, after O1 is due at 08:45": (
        on_a_line([("A", "D", {"due": 8 * 60 + 45})]),
        "1A1",
    ),
    "max_hours: takes 1.25 h, over 1": (
        on_a_line([TO_A], van={"max_hours": 1, "break_after_min": 45, "break_min": 15}),
        "1A1",
    ),
    "volume_m3: carries 12 m³, but van holds 10": (
        on_a_line(
            [(*TO_A, {"other_amounts": (12,)})], van={"other_limits": (10,)}, measures=[VOLUME]
        ),
        "1A1",
    ),
    "vehicles: carries O1, which needs reefer": (
        on_a_line([(*TO_A, {"vehicles": frozenset(["reefer"])})]),
        "1A1",
    ),
    "access: calls at A, which van may not enter": (
        on_a_line([TO_A], a={"banned": frozenset(["van"])}),
        "1A1",
    ),
}


def said(problem, plan):
    return [str(each).replace("route 1 (from D) ", "") for each in check(problem, plan).violations]


@pytest.mark.parametrize("message", BROKEN)
def test_a_broken_rule_is_named(message):
    problem, stops = BROKEN[message]
    assert said(problem, driven(stops)) == [message]


@pytest.mark.parametrize("stops", ["1B1 1A1", "1A1", "1B1", "1A1 2B1"])
def test_a_pair_is_picked_up_and_then_put_down_on_one_trip(stops):
    assert said(on_a_line([("A", "B")], van=TWICE), driven(stops)) == [PAIR]


def test_a_vehicle_with_a_depot_works_nowhere_else():
    problem = on_a_line([TO_A], van={"depot": "E", "count": 1})
    assert said(problem, driven("1A1")) == ["fleet: D runs 1 routes by van but has 0"]


def test_a_list_of_vehicles_binds_a_shipment():
    problem = on_a_line([("D", "E", {"vehicles": frozenset(["reefer"])})])
    plan = Plan(shipments=(Shipment("D", "E", "van", ("O1",)),))
    assert said(problem, plan) == ["vehicles: shipment 1 (D to E) carries O1, which needs reefer"]


def test_a_break_that_falls_due_at_a_stop_is_taken_on_the_next_leg():
    """A is reached just in time, with no break. One of 15 follows, and none at the day's end."""
    rests = {"break_after_min": 30, "break_min": 15}
    problem = on_a_line([TO_A], van=rests, a={"close": 8 * 60 + 30})
    verdict = check(problem, driven("1A1"))
    assert verdict.ok
    assert verdict.plan.cost.total == optimum_by_priority(problem)[1] == 30 + 15 + 30


def test_two_stops_in_a_row_at_one_site():
    """The only van serves at 08:30 and 10:00, for 10 minutes each: from 08:00 until 10:40."""
    orders = [(*TO_A, {"due": 8 * 60 + 30}), (*TO_A, {"not_before": 10 * 60})]
    problem = on_a_line(orders, van={"count": 1}, a={"service_min": 10})
    problem = replace(problem, vehicles=problem.vehicles[:1])
    verdict = check(problem, plan := best_plan(problem))
    assert plan.routes == driven("1A1 1A2").routes
    assert (verdict.ok, verdict.plan.cost.total) == (True, 160)
