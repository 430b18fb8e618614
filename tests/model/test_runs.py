"""Runs and rests in the checker, against hand-made plans and against brute force."""

from dataclasses import replace
from math import inf

import pytest
from support.brute_runs import ALL_RUN_RULES, pauses, random_runs, solve_runs
from support.examples import examples, write_tables
from support.problems import build

from mmt.io.plans import plan_json, read_plan
from mmt.io.tables import read
from mmt.model.checker import check
from mmt.model.errors import InputError
from mmt.model.plan import Plan, Shipment, VehicleRun
from mmt.model.prices import lane_terms
from mmt.model.problem import VehicleType
from mmt.planning.lorries import Lorries

EXAMPLES = examples("runs")
DEPOTS = {"A": (0, 0), "B": (30, 0, {"handling_per_pallet": 5, "dock_min": 90}), "C": (30, 40)}
TRUCK = VehicleType("truck", "linehaul", 33, fixed_cost=50, cost_per_km=1, speed_kmh=60)
TRUCK = replace(TRUCK, max_shipments=3, comes_home=True)
DROPS = Shipment("A", "B", "truck", ("O1", "O2")), Shipment("B", "C", "truck", ("O2",))
TWO_DROPS = Plan(DROPS, runs=(VehicleRun("A", "truck", (0, 1)),))


def two_drops(times=(), **terms):
    """A-B-C-A is 120 km, and O2 stays aboard at B."""
    orders = [("A", "B", 10, 1000, dict(times)), ("A", "C", 10, 1000, dict(times))]
    return build(DEPOTS, {}, orders, [replace(TRUCK, **terms)])


def broken(problem, plan):
    return {each.rule for each in check(problem, plan).violations}


@pytest.mark.parametrize("name", EXAMPLES)
def test_brute_force_and_the_checker_give_each_worked_total(name, tmp_path):
    problem = read(write_tables(tmp_path, EXAMPLES[name]))
    problem = problem.under(max_legs=1 if "options" in EXAMPLES[name] else None)
    (_, cost), plan = solve_runs(problem)
    verdict = check(problem, plan)
    assert verdict.ok
    assert cost == verdict.plan.cost.total == EXAMPLES[name]["total"]


@pytest.mark.parametrize("rules", [ALL_RUN_RULES[:-1], ALL_RUN_RULES], ids=["untimed", "timed"])
@pytest.mark.parametrize("seed", range(30))
def test_the_checker_agrees_with_brute_force_and_with_its_own_file(seed, rules, tmp_path):
    problem = random_runs(seed, rules)
    (_, cost), plan = solve_runs(problem)
    verdict = check(problem, plan)
    assert verdict.violations == ()
    assert verdict.plan.cost.total == pytest.approx(cost, abs=0.011)
    for run in verdict.plan.runs:
        assert sum(verdict.plan.shipments[at].cost for at in run.shipments) == pytest.approx(
            run.cost
        )
    (tmp_path / "plan.json").write_text(plan_json(verdict.plan))
    assert check(problem, read_plan(tmp_path / "plan.json", problem)) == verdict


@pytest.mark.parametrize("limits", [(270, 45, 540), (200, 45, 540), (inf, 0, 540), (270, 45, inf)])
def test_pauses_are_those_of_driving_it_out(limits):
    terms = dict(zip(("break_after_min", "break_min", "rest_after_min"), limits, strict=True))
    vehicle = replace(TRUCK, **terms)
    assert all(vehicle.pauses(time) == pauses(vehicle, time) for time in range(0, 2000, 10))


def test_staying_aboard_needs_no_dock_time_and_the_stand_is_paid():
    problem = two_drops({"ready": 600}, reload_min=20, cost_per_hour=60)
    plan = check(problem, TWO_DROPS).plan
    assert [(each.departure, each.arrival) for each in plan.shipments] == [(600, 630), (650, 690)]
    assert (plan.runs[0].back, plan.cost.linehaul, plan.cost.handling) == (740, 50 + 120 + 140, 50)


def test_a_break_that_falls_due_at_a_depot_is_taken_on_the_next_leg():
    plan = check(two_drops(break_after_min=30, break_min=10), TWO_DROPS).plan
    assert [move.breaks for move in plan.runs[0].moves] == [0, 2, 1]


def test_a_run_sets_out_just_in_time_and_leaves_to_the_second():
    run = VehicleRun("C", "truck", (0, 1), leaves=-172.5)
    plan = check(two_drops({"ready": -600}), replace(TWO_DROPS, runs=(run,))).plan
    assert (plan.runs[0].departure, plan.runs[0].empty_km) == (-222.5, 50)
    assert '"leaves": "21:07:30 -1d"' in plan_json(plan)


def test_empty_km_emit_and_pay_the_carbon_price():
    problem = two_drops(co2_kg_per_km=1, co2_kg_per_tonne_km=0.1).under(carbon_price=1000)
    plan = check(problem, TWO_DROPS).plan
    assert (plan.co2_kg, plan.cost.linehaul) == (120 + 6 + 4, 170 + 130)


@pytest.mark.parametrize(
    ("terms", "rule"),
    [
        ({"max_shipments": 1}, "max_shipments"),
        ({"max_km": 119}, "max_km"),
        ({"max_hours": 2.2, "reload_min": 15}, "max_hours"),
        ({"depot": "B", "count": 1}, "fleet"),
        ({"max_shipments": 1, "comes_home": False}, "runs"),
    ],
)
def test_limits_bind_the_whole_run(terms, rule):
    assert broken(two_drops(**terms), TWO_DROPS) == {rule}


@pytest.mark.parametrize(
    "places", [[], [(0,)], [(0, 1), (1,)], [(0, 1, 7)], [(0, 1), ()], [(-1, 0)]]
)
def test_each_shipment_is_in_exactly_one_run_and_none_goes_free(places):
    runs = tuple(VehicleRun("A", "truck", each) for each in places)
    verdict = check(two_drops(), Plan(DROPS, runs=runs))
    assert "runs" in {each.rule for each in verdict.violations}
    assert verdict.plan.cost.linehaul >= 170


def test_changing_runs_needs_a_cross_dock_and_a_run_cannot_wait_for_itself():
    apart = VehicleRun("A", "truck", (0,)), VehicleRun("B", "truck", (1,))
    assert broken(two_drops(), Plan(DROPS, runs=apart)) == {"crossdock"}
    backwards = Plan(DROPS, runs=(VehicleRun("A", "truck", (1, 0)),), crossdock=True)
    assert broken(two_drops({"ready": 0}), backwards) == {"connection"}


@pytest.mark.parametrize(("shares", "rules"), [((170, 0), set()), ((100, 60), {"cost"})])
def test_shipments_may_share_their_runs_cost_in_any_way_that_adds_up(shares, rules):
    shipments = tuple(replace(each, cost=cost) for each, cost in zip(DROPS, shares, strict=True))
    assert broken(two_drops(), replace(TWO_DROPS, shipments=shipments)) == rules


def test_lane_terms_leave_the_running_cost_to_the_run_and_do_not_pay_for_a_rest():
    problem = two_drops(cost_per_hour=60, rest_after_min=20, rest_min=600, cost_per_rest=7)
    truck = problem.vehicles[0]
    terms = lane_terms(problem, truck, (0, 1))
    assert (terms.minutes, terms.price((1, 1))) == (30, 0)
    terms = lane_terms(problem, replace(truck, max_shipments=1, comes_home=False), (0, 1))
    assert (terms.minutes, terms.price((1, 1))) == (630, 50 + 30 + 30 + 7)


def test_greedy_plans_a_one_way_type_that_rests(plan_for, tmp_path):
    problem = read(write_tables(tmp_path, EXAMPLES["a-rest-makes-it-late"]))
    assert plan_for(problem, "greedy").cost.total == 900


def test_named_lorries_get_their_names_back_run_by_run():
    lorries = [replace(TRUCK, type=name, depot="A", count=1) for name in ("truck", "other")]
    problem = build(DEPOTS, {}, [("A", "B", 10, 1), ("A", "C", 10, 1), ("C", "B", 5, 1)], lorries)
    shipments = (*DROPS, Shipment("C", "B", "truck", ("O3",)))
    plan = Plan(shipments, runs=(VehicleRun("A", "truck", (2,)), *TWO_DROPS.runs))
    named = Lorries(problem).named(plan)
    assert [each.vehicle for each in named.shipments] == ["other", "other", "truck"]
    assert check(problem, named).ok
    assert Lorries(problem).in_pooled_types(named) == plan
    kept = Lorries(problem).named(replace(plan, runs=plan.runs[::-1]), named)
    assert kept.shipments == named.shipments


def test_a_timetabled_type_cannot_work_in_runs(tmp_path):
    timetable = ["type,from,to,departs,arrives", "truck,A,B,06:00,09:00"]
    with pytest.raises(InputError, match="does not work in runs"):
        read(write_tables(tmp_path, EXAMPLES["comes-home-empty"] | {"timetable": timetable}))


def test_rests_on_a_local_type_draw_a_warning(tmp_path):
    tables = {
        "depots": ["id,x,y", "A,0,0"],
        "recipients": ["id,x,y", "S,9,0"],
        "orders": ["id,origin,destination,pallets,weight_kg", "a,A,S,1,1"],
        "vehicles": ["type,stage,cost_per_km,rest_after_min,rest_min", "van,local,1,540,660"],
    }
    assert "routes take no rests" in " ".join(read(write_tables(tmp_path, tables)).warnings)
