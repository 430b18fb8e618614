"""Planning through cross-docks and timetables."""

from dataclasses import replace
from itertools import permutations

import pytest
from support.brute import in_single_pallets, served_pallets
from support.brute_network import best_network_plan, network_optimum
from support.examples import examples, write_tables
from support.networks import mixed_network_rules, random_network
from support.problems import INSTANCES, build

from mmt.io.tables import read
from mmt.model.errors import InputError
from mmt.model.problem import VehicleType
from mmt.planning.settings import Settings
from mmt.planning.shortage import impossibilities
from mmt.planning.solve import solve

ITERATIONS = 500


def network(seed, orders=4):
    return random_network(seed, orders, 4, mixed_network_rules(seed, without=["lists"]))


def assert_is_optimum(problem, plan, best):
    assert (served_pallets(problem, plan), plan.cost.total) == pytest.approx(best, abs=0.011)
    assert (plan.bound.total or 0) <= best[1] + 1e-6


@pytest.fixture
def example(tmp_path):
    return lambda name: read(write_tables(tmp_path / name, examples("network")[name]))


@pytest.mark.parametrize("seed", range(30))
def test_the_optimum_is_found(plan_for, seed):
    problem = network(seed)
    for engine in ("hybrid", "cpsat", "tabu")[: 3 if seed < 12 else 1]:
        plan = plan_for(problem, engine, iterations=ITERATIONS)
        assert_is_optimum(problem, plan, network_optimum(problem))


@pytest.mark.parametrize("seed", range(12))
def test_choosing_depots(plan_for, seed):
    problem = network(seed)
    plan = plan_for(problem, iterations=ITERATIONS, assign="best")
    assert_is_optimum(problem, plan, network_optimum(problem, "best"))


@pytest.mark.parametrize("seed", range(10))
def test_splitting(plan_for, seed):
    problem = network(seed, orders=2)
    problem = replace(
        problem,
        orders=tuple(order.portion(2) for order in problem.orders),
        vehicles=tuple(
            replace(v, pallets=1 + 2 * (at % 2)) for at, v in enumerate(problem.vehicles)
        ),
    )
    plan = plan_for(problem, iterations=ITERATIONS, split=True)
    assert_is_optimum(problem, plan, network_optimum(in_single_pallets(problem)))


@pytest.mark.parametrize("seed", range(30))
def test_claims_hold_however_short_the_search(plan_for, seed):
    problem = network(100 + seed)
    pallets, cost = network_optimum(problem)
    plan = plan_for(problem, "greedy" if seed % 3 == 0 else "hybrid", iterations=seed % 2)
    if served_pallets(problem, plan) == pallets:
        assert (plan.bound.total or 0) <= cost + 1e-6
    assert plan.status != "optimal" or plan.cost.total == pytest.approx(cost, abs=0.011)
    if any(each.proved for each in plan.unserved) or impossibilities(problem, "nearest", False):
        assert pallets < sum(order.pallets for order in problem.orders)


@pytest.mark.parametrize("seed", range(30))
def test_an_initial_plan_keeps_its_itineraries(plan_for, seed):
    problem = network(seed)
    plan = plan_for(problem, "greedy", initial=best_network_plan(problem))
    assert_is_optimum(problem, plan, network_optimum(problem))


def test_an_initial_plan_that_misses_its_train_is_repaired(plan_for, example):
    by_rail = plan_for(example("just-makes-the-train"), iterations=ITERATIONS)
    plan = plan_for(example("misses-the-train"), "greedy", initial=by_rail)
    assert [s.vehicle for s in plan.shipments] == ["truck"]
    assert "was repaired" in plan.run.warnings[-1]


def test_greedy_takes_the_fewest_legs_that_will_do(plan_for, example):
    problem = example("road-rail-road")
    assert len(plan_for(problem, "greedy").shipments) == 1
    assert len(plan_for(without_long_trucks(problem), "greedy").shipments) == 3


def without_long_trucks(problem):
    truck, wagon = problem.vehicles
    return replace(problem, vehicles=(replace(truck, max_km=50), wagon))


def reason(problem, **options):
    (only,) = solve(problem, Settings("greedy", **options)).unserved
    assert only.proved
    return only.reason


def test_a_reason_names_the_last_train(example):
    text = reason(without_long_trucks(example("misses-the-train")))
    assert text.startswith("ready at 19:21 -1d, and the last train from T leaves at 20:00 -1d")


def test_a_reason_names_the_legs_that_would_do(example):
    assert "--max-legs 3" in reason(without_long_trucks(example("road-rail-road")), max_legs=2)


def test_a_reason_names_the_arrival_that_is_too_late_for_the_shop(example):
    problem = example("train-too-late-for-the-shop")
    text = reason(replace(problem, vehicles=problem.vehicles[1:]))
    assert "reaches E at 07:00" in text
    assert "A closes at 08:00" in text


def test_a_full_train_is_named(plan_for, example):
    problem = example("one-wagon-on-the-train")
    problem = replace(problem, vehicles=problem.vehicles[1:])
    (left,) = plan_for(problem, iterations=ITERATIONS).unserved
    assert left.proved
    assert "departure 1 from D" in left.reason


def test_changing_vehicle_never_costs_more_than_going_direct(plan_for):
    plan = plan_for(read(INSTANCES / "paper-5x10x50"), "tabu", iterations=300, crossdock=True)
    assert plan.bound.linehaul <= plan.cost.linehaul
    assert plan.cost.total < plan.run.baselines["direct"].cost.total


@pytest.mark.parametrize(
    ("name", "rule"), [("road-rail-road", "cross-docks"), ("one-wagon-on-the-train", "timetables")]
)
def test_milp_refuses_by_name(example, name, rule):
    with pytest.raises(InputError, match=f"does not model {rule}"):
        solve(example(name), Settings("milp"))


@pytest.mark.parametrize("seed", range(6))
def test_a_larger_network_passes_the_checker_and_gains_on_greedy(plan_for, seed):
    rules = {*mixed_network_rules(seed, without=["lists", "tight"]), "crossdocks", "times"}
    plan = plan_for(random_network(seed, 30, 6, rules), "tabu", iterations=ITERATIONS)
    greedy = plan.run.baselines["greedy"]
    assert (len(plan.unserved), plan.cost.total) < (greedy.unserved, greedy.cost.total)


def test_lanes_that_take_no_time_make_no_circle(plan_for, any_engine):
    """Three trucks in a ring would take all six orders, but each would wait for the one before."""
    orders = [(a, b, 1, 1) for a, b in permutations("ABC", 2)]
    truck = VehicleType("truck", pallets=10, fixed_cost=5, count=1)
    problem = build(dict.fromkeys("ABC", (0, 0)), {}, orders, [truck])
    problem = replace(problem, orders=tuple(replace(o, ready=480) for o in problem.orders))
    assert plan_for(problem, any_engine, iterations=ITERATIONS, crossdock=True).unserved


def test_the_pieces_of_an_order_with_a_list_of_vehicles_share_one(plan_for, example):
    problem = example("road-rail-road")
    (order,) = problem.orders
    problem = replace(problem, orders=(replace(order, vehicles=frozenset({"truck"})),))
    plan = plan_for(problem, iterations=ITERATIONS, split=True)
    assert plan.cost.total == 1000  # 500 km by truck, at 2


def test_a_reason_names_the_leg_that_an_order_does_not_fit(example):
    problem = without_long_trucks(example("road-rail-road"))
    text = reason(replace(problem, orders=(problem.orders[0].portion(35),)))
    assert "D can send only truck (33 pallets) to T" in text


@pytest.mark.parametrize("seed", range(8))
def test_a_partial_initial_plan_is_never_made_dearer(plan_for, seed):
    problem = random_network(seed, 12, 4, ["crossdocks", "times", "shops", "tight"])
    first = plan_for(problem, iterations=1)
    again = plan_for(problem, "greedy", initial=first)
    worth = [(-served_pallets(problem, plan), plan.cost.total) for plan in (again, first)]
    assert worth[0] <= worth[1]
