from dataclasses import replace

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from support.brute import in_single_pallets, optimum, served_pallets
from support.problems import RULES, mixed_rules, random_problem

SEEDS = st.integers(0, 10**6)
SOME_RULES = st.sets(st.sampled_from(RULES))
ENGINES = st.sampled_from(["hybrid", "cpsat", "tabu", "greedy"])


def assert_is_optimum(problem, plan, best):
    assert (served_pallets(problem, plan), plan.cost.total) == pytest.approx(best, abs=0.011)


def assert_every_search_finds(plan_for, problem, best, **options):
    for engine in ("hybrid", "cpsat", "tabu"):
        assert_is_optimum(problem, plan_for(problem, engine, **options), best)


def assert_claims_hold(problem, plan, best):
    pallets, cost = best
    assert served_pallets(problem, plan) <= pallets
    if served_pallets(problem, plan) == pallets:
        assert (plan.bound.total or 0) <= cost + 1e-6 <= plan.cost.total + 0.011
    if plan.status == "optimal":
        assert_is_optimum(problem, plan, best)
    if any(each.proved for each in plan.unserved):
        assert pallets < sum(order.pallets for order in problem.orders)


def with_small_vehicles(problem):
    small = [
        replace(v, pallets=v.pallets // 4, payload_kg=v.payload_kg / 2) for v in problem.vehicles
    ]
    return replace(problem, vehicles=tuple(small))


@pytest.mark.parametrize("seed", range(12))
@pytest.mark.parametrize("rules", [("tariffs",), ("tariffs", "tight")])
def test_seven_orders(plan_for, rules, seed):
    problem = random_problem(seed, orders=7, depots=2, rules=rules)
    assert_every_search_finds(plan_for, problem, optimum(problem))


@pytest.mark.parametrize("seed", range(40))
def test_rules_mixed(plan_for, seed):
    problem = random_problem(
        seed, 5 + seed % 2, 1 + seed % 3, rules=mixed_rules(seed), most_pallets=11
    )
    assert_every_search_finds(plan_for, problem, optimum(problem))


@pytest.mark.parametrize("seed", range(20))
def test_choosing_depots(plan_for, seed):
    problem = random_problem(seed, 5 + seed % 2, depots=3, rules=mixed_rules(seed))
    assert_every_search_finds(plan_for, problem, optimum(problem, "best"), assign="best")


@pytest.mark.parametrize("seed", range(12))
def test_splitting(plan_for, seed):
    problem = with_small_vehicles(random_problem(seed, 3, 2, 3, mixed_rules(seed), most_pallets=3))
    assert_every_search_finds(plan_for, problem, optimum(in_single_pallets(problem)), split=True)


@settings(max_examples=120)
@given(SEEDS, SOME_RULES, ENGINES, st.sampled_from([0, 3, 300]))
def test_bounds_and_proofs_hold_however_short_the_search(plan_for, seed, rules, engine, iterations):
    problem = random_problem(seed, orders=6, rules=rules, most_pallets=11)
    assert_claims_hold(problem, plan_for(problem, engine, iterations=iterations), optimum(problem))


@settings(max_examples=50)
@given(SEEDS, SOME_RULES, ENGINES)
def test_bounds_and_proofs_hold_when_orders_may_be_split(plan_for, seed, rules, engine):
    problem = with_small_vehicles(random_problem(seed, 3, 2, 3, rules, most_pallets=3))
    plan = plan_for(problem, engine, split=True, iterations=20)
    assert_claims_hold(problem, plan, optimum(in_single_pallets(problem)))


@settings(max_examples=30)
@given(SEEDS, SOME_RULES)
def test_bounds_and_proofs_hold_when_depots_are_chosen(plan_for, seed, rules):
    problem = random_problem(seed, orders=4, depots=2, rules=rules)
    plan = plan_for(problem, assign="best", iterations=20)
    assert_claims_hold(problem, plan, optimum(problem, "best"))
