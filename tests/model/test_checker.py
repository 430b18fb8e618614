"""Each test changes one thing in the tiny example or its optimal plan."""

from dataclasses import replace

import pytest
from support.problems import TINY, TINY_PLAN, build

from mmt.io.plans import read_plan
from mmt.io.tables import read
from mmt.model.checker import check
from mmt.model.plan import Bound, Part, Plan, Route, Stop, Unserved
from mmt.model.problem import VehicleType

PROBLEM = read(TINY)
STATED = read_plan(TINY_PLAN, PROBLEM)
PLAN = Plan(
    tuple(replace(each, cost=None) for each in STATED.shipments),
    tuple(replace(each, cost=None) for each in STATED.routes),
)


def changed(whole, field, at, **changes):
    members = list(getattr(whole, field))
    members[at] = replace(members[at], **changes)
    return replace(whole, **{field: tuple(members)})


def rules(plan=PLAN, problem=PROBLEM):
    return {violation.rule for violation in check(problem, plan).violations}


def test_the_worked_example_is_valid_at_its_worked_cost():
    verdict = check(PROBLEM, STATED)
    assert verdict.ok
    assert [route.cost for route in verdict.plan.routes] == [117.67, 338.8]
    assert (verdict.plan.cost.linehaul, verdict.plan.cost.total) == (963.2, 1419.67)


def bakery(*orders):
    return changed(PLAN, "routes", 0, stops=(Stop("Bakery", orders),))


@pytest.mark.parametrize(
    ("rule", "plan"),
    [
        ("missing", bakery("A5")),
        ("missing", replace(PLAN, shipments=PLAN.shipments[:1])),
        ("twice", replace(PLAN, routes=(*PLAN.routes, PLAN.routes[0]))),
        ("twice", replace(PLAN, shipments=(*PLAN.shipments, PLAN.shipments[0]))),
        ("twice", replace(bakery("A1"), unserved=(Unserved("A5", "hauled and left"),))),
        ("unknown id", bakery("A1", "A5", "A9")),
        ("unknown id", changed(PLAN, "routes", 0, vehicle="bike")),
        ("unknown id", changed(PLAN, "routes", 0, depot="West")),
        ("unknown id", replace(PLAN, unserved=(Unserved("A9", ""),))),
        ("wrong stop", changed(PLAN, "routes", 0, stops=(Stop("Kiosk", ("A1", "A5")),))),
        ("wrong lane", changed(PLAN, "shipments", 1, origin="North", destination="South")),
        ("wrong lane", changed(PLAN, "shipments", 0, orders=("A1", "A2", "A3"))),
        ("stage", changed(PLAN, "routes", 1, vehicle="small_wagon")),
        ("stage", changed(PLAN, "shipments", 1, vehicle="van")),
        ("empty", replace(PLAN, routes=(*PLAN.routes, Route("North", "van", ())))),
        ("cost", changed(PLAN, "routes", 0, cost=117.65)),
        ("cost", replace(STATED, cost=replace(STATED.cost, total=1419.6))),
        ("status", replace(PLAN, status="partial")),
        ("bound", replace(PLAN, bound=Bound(total=1420.0))),
    ],
)
def test_a_corrupted_plan_breaks_one_rule(rule, plan):
    assert rules(plan) == {rule}


@pytest.mark.parametrize(
    ("rule", "problem"),
    [
        ("pallets", changed(PROBLEM, "vehicles", 0, pallets=5.9)),
        ("weight", changed(PROBLEM, "vehicles", 2, payload_kg=2299)),
        ("max_km", changed(PROBLEM, "vehicles", 1, max_km=23.9)),
        ("max_hours", changed(PROBLEM, "vehicles", 0, max_hours=0.16)),
        ("tariff", changed(PROBLEM, "vehicles", 2, min_billed_kg=25001)),
        ("fleet", replace(PROBLEM, fleet={**PROBLEM.fleet, (0, "van"): 0})),
        ("access", changed(PROBLEM, "recipients", 2, vehicles=frozenset({"van"}))),
        ("opening hours", changed(PROBLEM, "recipients", 0, close=4)),
        ("opening hours", changed(PROBLEM, "depots", 0, close=9)),
        ("serving depot", changed(PROBLEM, "recipients", 0, depot=1)),
    ],
)
def test_a_stricter_problem_makes_the_plan_break_one_rule(rule, problem):
    assert rules(PLAN, problem) == {rule}


def test_another_depot_is_a_fault_only_in_a_plan_that_claims_the_nearest():
    direct = Route("South", "van", (Stop("Bakery", ("A5",)),))
    plan = Plan(PLAN.shipments[:1], (*bakery("A1").routes, direct))
    assert rules(plan) == rules(replace(plan, assign="best")) == set()
    assert rules(replace(plan, assign="nearest")) == {"serving depot"}


@pytest.mark.parametrize(
    ("first", "second", "broken"),
    [
        ((1, 200), (1, 200), set()),
        ((1, 300), (1, 100), {"parts"}),
        ((0.5, 100), (1.5, 300), {"parts"}),
        ((1, 200), (2, 400), {"parts", "weight"}),
    ],
)
def test_parts_are_whole_pallets_that_add_up(first, second, broken):
    parts = {"a": Part("A1", *first), "b": Part("A1", *second)}
    assert rules(replace(bakery("a", "b", "A5"), parts=parts)) == broken


def test_the_load_limit_holds_on_every_leg():
    orders = [("D", "Out", 6, 1), ("Back", "D", 6, 1)]
    problem = build(
        {"D": (0, 0)}, {"Out": (1, 0), "Back": (2, 0)}, orders, [VehicleType("v", pallets=10)]
    )
    stops = Stop("Out", ("O1",)), Stop("Back", ("O2",))
    assert rules(Plan(routes=(Route("D", "v", stops),)), problem) == set()
    assert rules(Plan(routes=(Route("D", "v", stops[::-1]),)), problem) == {"pallets"}


def test_handling_is_paid_on_pallets_that_arrive_by_shipment():
    cost = check(changed(PROBLEM, "depots", 1, handling_per_pallet=2.5), PLAN).plan.cost
    assert (cost.handling, cost.total) == (45, 1464.67)  # A2 and A3, but not A4, which is there
