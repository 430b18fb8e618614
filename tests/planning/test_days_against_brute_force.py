"""The rules of a vehicle's day, mixed at random, against an exhaustive solver."""

from dataclasses import replace

import pytest
from support.brute import in_single_pallets, optimum_by_priority, served_by_priority
from support.problems import build, mixed_day_rules, mixed_rules, random_problem

from mmt.model.plan import Part, Plan, Route, Stop, Unserved
from mmt.model.problem import VehicleType
from mmt.report.figures import savings

# These would need the search for wider loads, or shipments with times.
APART = (["lists", "ready"], ["measures", "ready"])


def day(seed, orders=4, depots=1, **options):
    without = APART[seed % 2] if depots > 1 else APART[seed % 2][:1]
    rules = [*mixed_rules(seed), *mixed_day_rules(seed, without)]
    return random_problem(seed, orders, depots, 4, rules, **options)


def assert_every_search_finds(plan_for, problem, best, tabu_iterations=4000, **options):
    for engine in ("hybrid", "cpsat", "tabu"):
        plan = plan_for(
            problem, engine, iterations=tabu_iterations if engine == "tabu" else 1000, **options
        )
        assert served_by_priority(problem, plan) == best[0]
        assert plan.cost.total == pytest.approx(best[1], abs=0.011)


@pytest.mark.parametrize("seed", range(24))
def test_rules_mixed(plan_for, seed):
    problem = day(seed, 4 + seed % 2, 1 + seed % 3 // 2)
    assert_every_search_finds(plan_for, problem, optimum_by_priority(problem), 40_000)


@pytest.mark.parametrize("seed", range(6))
def test_choosing_depots(plan_for, seed):
    problem = day(seed, depots=2)
    best = optimum_by_priority(problem, "best")
    assert_every_search_finds(plan_for, problem, best, assign="best")


@pytest.mark.parametrize("seed", range(4))
def test_splitting(plan_for, seed):
    problem = day(seed, orders=2, most_pallets=2)
    best = optimum_by_priority(in_single_pallets(problem))
    assert_every_search_finds(plan_for, problem, best, split=True)


@pytest.mark.parametrize("seed", range(12))
def test_an_initial_plan_is_kept_with_its_trips(plan_for, seed):
    problem = day(seed, orders=5)
    best = plan_for(problem)
    assert plan_for(problem, "greedy", initial=best).cost.total <= best.cost.total


def test_an_order_between_shops_counts_its_pallets_once(plan_for, engine):
    """The van's 110 km allow the 3 pallets from B to C, or the 4 for A, but not both."""
    van = VehicleType("van", cost_per_km=1, max_km=110, count=1)
    shops = {"A": (50, 0), "B": (-10, 0), "C": (-45, 0)}
    problem = build({"D": (0, 0)}, shops, [("B", "C", 3, 1), ("D", "A", 4, 1)], [van])
    assert [each.order for each in plan_for(problem, engine).unserved] == [problem.orders[0].id]


def test_plans_in_different_parts_compare_by_their_pallets(plan_for):
    """The initial plan fills the van with urgent pallets, which no whole order can do."""
    van = VehicleType("van", pallets=5, cost_per_km=1, count=1)
    problem = build({"D": (0, 0)}, {"A": (1, 0)}, [("D", "A", n, 0) for n in (4, 4, 1)], [van])
    first, second, last = problem.orders
    problem = replace(problem, orders=(first, second, replace(last, priority=-1)))
    initial = Plan(
        routes=(Route("D", "van", (Stop("A", (first.id, "one")),)),),
        unserved=(Unserved("three", ""), Unserved(last.id, "")),
        parts={"one": Part(second.id, 1, 0), "three": Part(second.id, 3, 0)},
    )
    plan = plan_for(problem, "greedy", split=True, initial=initial)
    assert served_by_priority(problem, plan) == (5, 0)


def test_identical_lorries_are_planned_as_one_type_and_keep_their_names(plan_for):
    lorries = [VehicleType(f"L{n}", pallets=1, cost_per_km=1, depot=0, count=1) for n in range(500)]
    problem = build({"D": (0, 0)}, {"A": (1, 0)}, [("D", "A", 1, 1)] * 30, lorries)
    plan = plan_for(problem, "greedy")
    assert sorted(route.vehicle for route in plan.routes) == sorted(f"L{n}" for n in range(30))


def test_plans_that_leave_out_the_same_priorities_are_compared(plan_for):
    van = VehicleType("van", pallets=1, cost_per_km=1, count=1)
    problem = build({"D": (0, 0)}, {"A": (1, 0)}, [("D", "A", 1, 0)] * 2, [van])
    problem = replace(problem, orders=(problem.orders[0], replace(problem.orders[1], priority=1)))
    plan = plan_for(problem, "greedy", initial=plan_for(problem, "greedy"))
    assert [each.amount for each in savings(problem, plan)] == [0]
