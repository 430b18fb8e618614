"""Working time, days, lateness and overtime, mixed with the older rules, against brute force."""

import random
from dataclasses import replace
from math import inf

import pytest
from support.brute import (
    best_plan,
    in_single_pallets,
    optimum_by_priority,
    servable,
    served_by_priority,
    served_pallets,
)
from support.brute_network import network_optimum
from support.networks import mixed_network_rules, random_network
from support.problems import mixed_day_rules, mixed_rules, mixed_week_rules, random_problem

from mmt.engines.search.annealing import anneal_at
from mmt.engines.search.routes.edit import routes_from
from mmt.engines.search.routes.state import best_routes
from mmt.model.checker import check
from mmt.model.problem import DAY
from mmt.planning.draft import Draft
from mmt.planning.screening import Screen
from mmt.planning.subproblems import assemble, cut
from mmt.planning.units import screened


def week(seed, orders=4, depots=1, **options):
    """Other measures would need the search for wider loads, and `ready` a clock for line-haul."""
    without = ["measures", "lorries", *(["ready", "lists"] if depots > 1 else [])]
    rules = [*mixed_rules(seed), *mixed_day_rules(seed, without), *mixed_week_rules(seed)]
    return random_problem(seed, orders, depots, 4, rules, **options)


def network_week(seed):
    """Two days of daily trains. Some shops are served on one day only, and some may be late."""
    rules = {*mixed_network_rules(seed, without=["lists", "terminals"]), "shops", "collections"}
    problem, rng = random_network(seed, 3, 3, rules), random.Random(seed)
    shops = tuple(
        replace(
            shop,
            days=rng.choice([None, None, frozenset({1}), frozenset({2})]),
            late_min=rng.choice([None, 120]),
            late_per_hour=rng.choice([0, 20]),
        )
        for shop in problem.recipients
    )
    orders = []
    for order in problem.orders:
        later = rng.choice([0, DAY])
        orders.append(replace(order, ready=order.ready + later, due=order.due + DAY))
    daily = frozenset(service.id for service in problem.timetable)
    problem = replace(problem, recipients=shops, orders=tuple(orders), daily_services=daily)
    return problem.under(days=2)


def assert_every_search_finds(plan_for, problem, best, **options):
    for engine in ("hybrid", "cpsat", "tabu"):
        plan = plan_for(problem, engine, iterations=8000 if engine == "tabu" else 1000, **options)
        assert served_by_priority(problem, plan) == best[0]
        assert plan.cost.total == pytest.approx(best[1], abs=0.011)
        assert (plan.bound.total or 0) <= best[1] + 0.011


@pytest.mark.parametrize("seed", range(18))
def test_every_search_finds_the_optimum(plan_for, seed):
    problem = week(seed, depots=1 + seed % 3 // 2)
    assert_every_search_finds(plan_for, problem, optimum_by_priority(problem))


@pytest.mark.parametrize("seed", range(3))
def test_the_optimum_is_found_when_choosing_depots(plan_for, seed):
    problem = week(seed, depots=2)
    best = optimum_by_priority(problem, "best")
    assert_every_search_finds(plan_for, problem, best, assign="best")


@pytest.mark.parametrize("seed", range(3))
def test_the_optimum_is_found_when_splitting(plan_for, seed):
    problem = week(seed, orders=2, most_pallets=2)
    best = optimum_by_priority(in_single_pallets(problem))
    assert_every_search_finds(plan_for, problem, best, split=True)


@pytest.mark.parametrize("seed", range(12))
def test_the_optimum_is_found_with_daily_trains_and_collections(plan_for, seed):
    problem, engine = network_week(seed), ("hybrid", "cpsat", "tabu")[seed % 3]
    plan, best = plan_for(problem, engine, iterations=1000), network_optimum(problem)
    assert (served_pallets(problem, plan), plan.cost.total) == pytest.approx(best, abs=0.011)
    assert (plan.bound.total or 0) <= best[1] + 0.011


@pytest.mark.parametrize("seed", range(100, 130))
def test_screening_sets_aside_no_order_that_some_plan_serves(plan_for, seed):
    problem = week(seed, orders=3)
    unserved = plan_for(problem, "greedy").unserved
    impossible = {e.order for e in unserved if e.proved and "not every order" not in e.reason}
    assert impossible.isdisjoint(servable(problem))


@pytest.mark.parametrize("seed", [*range(300, 310), 1088, 1137])
def test_the_search_the_evaluator_and_the_checker_price_long_routes_alike(seed):
    """The search keeps the windows that it chose, so it may only be dearer than the others.

    In the last two, a stop may be late only because of a visit that joins it after others.
    """
    problem = week(seed, orders=25, most_pallets=2)
    draft = Draft.empty(screened(Screen(problem, "nearest"), False)[0])
    (depot,) = cut(draft)
    evaluator = depot.task.evaluator()
    state = routes_from(evaluator, depot.begin(draft).duties, seed, segments=False)
    anneal_at(state, 0.1, 1500)
    duties = evaluator.solution(best_routes(state)).duties
    searched = state.route["best_cost"][state.route["best_kind"] >= 0]
    assert all(duty.cost <= cost + 0.0051 for duty, cost in zip(duties, searched, strict=True))
    if depot.task.day is None or depot.task.day.window_count.max() == 1:
        assert [duty.cost for duty in duties] == pytest.approx(searched, abs=0.0051)
    plan = assemble(draft, [(depot, duties)]).as_plan([o.id for o in draft.problem.orders])
    verdict = check(problem, plan)
    assert {each.rule for each in verdict.violations} <= {"missing"}
    checked = sorted(route.cost for route in verdict.plan.routes)
    assert checked == pytest.approx(sorted(duty.cost for duty in duties), abs=0.011)


@pytest.mark.parametrize("seed", range(200, 212))
def test_the_best_plan_passes_the_checker_and_is_kept_as_a_start(plan_for, seed):
    problem = week(seed)
    best, cost = best_plan(problem), optimum_by_priority(problem)[1]
    verdict = check(problem, best)
    assert verdict.ok and verdict.plan.cost.total == pytest.approx(cost, abs=0.011) and cost < inf
    assert plan_for(problem, "greedy", initial=best).cost.total == pytest.approx(cost, abs=0.011)
