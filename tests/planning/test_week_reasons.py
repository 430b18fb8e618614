"""Reasons name the rule of the week that is to blame, and the `--days` that would serve."""

from dataclasses import replace

import pytest
from support.examples import examples, write_tables
from support.problems import build

import mmt
from mmt.model.errors import InputError
from mmt.model.problem import DAY, VehicleType
from mmt.planning.screening import Screen

HOUR = 60
VAN = VehicleType("van", "local", 10, cost_per_km=1, speed_kmh=60)


def delivery(shop=(), order=(), km=60, **van):
    """The depot opens at 06:00."""
    orders = [("D", "A", 8, 1, dict(order))]
    sites = {"D": (0, 0, {"open": 6 * HOUR})}, {"A": (km, 0, dict(shop))}
    return build(*sites, orders, [replace(VAN, **van)])


def reason(problem):
    return Screen(problem, "nearest").against(problem.orders[0])


def example(tmp_path, name):
    return mmt.read(write_tables(tmp_path, examples("dispatch")[name]))


@pytest.mark.parametrize(
    ("problem", "words"),
    [
        (delivery(max_driving_hours=1.5), "is 2.00 h of driving; raise max_driving_hours from 1.5"),
        (
            delivery({"service_min": 400}, break_after_work_min=360, break_min=30),
            "has a stop of 400 min, and no break falls within a stop",
        ),
        (
            delivery({"close": 6 * HOUR + 30, "late_min": 20}),
            "07:00 at the earliest, but A closes at 06:30, and its late_min is only 20",
        ),
        (
            delivery(km=800).under(days=2),
            "is back at 32:40 at the earliest, but the next day starts at 30:00",
        ),
        (
            delivery({"days": {4}}).under(days=2),
            "A is not served before day 4, and the plan has 2 days; --days 4 would serve it",
        ),
    ],
)
def test_the_rule_to_blame_is_named(problem, words):
    assert words in reason(problem)


def test_the_fewest_days_that_serve_an_order_are_named(tmp_path):
    problem = example(tmp_path, "tomorrow-nights-train")
    assert "; --days 3 would serve it" in reason(problem)
    assert reason(problem.under(days=2)) and reason(problem.under(days=3)) is None


def test_days_that_would_not_help_are_not_named():
    assert "--days" not in reason(delivery(order={"due": 6 * HOUR + 30}))
    assert "--days" not in reason(delivery(max_km=100))


def test_a_short_fleet_is_offered_a_further_day(plan_for, tmp_path):
    (left,) = plan_for(example(tmp_path, "one-van-on-two-days"), "greedy").unserved
    assert left.proved and left.reason.endswith("one more van would do; --days 2 would serve it")


def test_a_shortage_counts_the_fleet_on_every_day(plan_for):
    """Four loads have 32 pallets, and one van has room for 10 on each of two days."""
    problem = delivery(count=1)
    orders = tuple(replace(problem.orders[0], id=name) for name in "abcd")
    plan = plan_for(replace(problem, orders=orders), "greedy", days=2)
    assert len(plan.unserved) == 2 and "D is 12 pallets short" in plan.unserved[0].reason


def test_an_order_that_only_company_lets_be_late_is_not_set_aside(plan_for, engine):
    """The van is at A by 07:00, and its shift ends before A opens again.

    Alone, O1 must wait for that. A stop with O2, which is due earlier, may be 30 minutes late.
    """
    shop = {"hours": ((6 * HOUR, 6 * HOUR + 40), (14 * HOUR, 15 * HOUR)), "late_min": 30}
    problem = delivery(shop, shift_end=12 * HOUR, pallets=16)
    other = replace(problem.orders[0], id="O2", due=10 * HOUR)
    plan = plan_for(replace(problem, orders=(*problem.orders, other)), engine)
    assert not plan.unserved and plan.routes[0].stops[0].late_min == 20


def test_a_problem_is_read_again_for_other_days(tmp_path):
    """Read for one day, it is on 2 March, by which the first order is overdue."""
    tables = {
        "depots": ["id,x,y", "D,0,0"],
        "orders": ["x,y,pallets,due", "9,0,1,2027-03-01", *["9,0,1,2027-03-02"] * 2],
        "vehicles": ["type,pallets,cost_per_km", "van,10,1"],
    }
    problem = mmt.read(write_tables(tmp_path, tables))
    (left,) = mmt.solve(problem, engine="greedy").unserved
    assert "with --days and no --date, the plan starts on the earliest date" in left.reason
    plan = mmt.solve(problem, engine="greedy", days=2)
    assert (plan.date, plan.days, plan.unserved) == ("2027-03-01", 2, ())
    assert mmt.check(problem, plan).ok


def test_routes_on_days_that_the_plan_lacks_are_planned_again(plan_for):
    problem = delivery(order={"not_before": DAY})
    start = plan_for(problem, "greedy", days=2)
    start = replace(start, routes=(replace(start.routes[0], day=3),), days=None)
    plan = plan_for(problem, "greedy", days=2, initial=start)
    assert not plan.unserved and not plan.run.baselines["initial"].valid


@pytest.mark.parametrize(
    ("problem", "rule"),
    [
        (delivery().under(days=2), "several days"),
        (delivery(overtime_after_hours=1, overtime_per_hour=5), "overtime"),
        (delivery(max_driving_hours=9), "driving hours"),
    ],
)
def test_milp_refuses_them_by_name(plan_for, problem, rule):
    with pytest.raises(InputError, match=rule):
        plan_for(problem, "milp")
