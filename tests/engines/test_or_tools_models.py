"""The models for larger tasks, held against the listing of every trip, which is exact."""

from dataclasses import replace

import pytest
from hypothesis import assume, given, settings
from hypothesis import strategies as st
from support.problems import mixed_rules, random_problem

from mmt.engines.cpsat import set_partitioning
from mmt.engines.cpsat.enumeration import all_loads, all_routes
from mmt.engines.cpsat.linehaul import repack_lns, vehicle_mix
from mmt.engines.cpsat.program import Program
from mmt.engines.cpsat.routing import exact_routing, routing_lns
from mmt.engines.parameters import EXACT, LINEHAUL
from mmt.engines.search import pack_tabu
from mmt.engines.tasks.budget import Budget
from mmt.engines.tasks.solution import Solution
from mmt.planning.decomposition import Decomposition
from mmt.planning.draft import Draft

BUDGET = Budget(iterations=3000)


def largest_task(problem, stage):
    first = Decomposition.of(Draft.empty(problem))
    states = [w for s, w in zip(first.subproblems, first.states, strict=True) if s.stage == stage]
    return max(states, key=lambda state: state.task.size)


def best_packing(state):
    task = state.task
    loads = [load for items, bands in task.lanes() for load in all_loads(task, items, bands, 10**6)]
    return set_partitioning.choose(
        task, loads, Solution(state.best.duties, state.best.unserved_demand), BUDGET, 10**6
    )


def best_routing(state):
    evaluator, items = state.task.evaluator(), range(state.task.size)
    routes = [
        r for kind in state.task.preference for r in all_routes(evaluator, kind, items, 10**9)
    ]
    return set_partitioning.choose(
        state.task, routes, Solution(state.best.duties, state.best.unserved_demand), BUDGET, 10**6
    )


def lanes_problem(seed, tight):
    problem = random_problem(seed, 20, depots=2, shops=6, rules=["tariffs"])
    return replace(
        problem, vehicles=tuple(replace(v, count=2 if tight else 99) for v in problem.vehicles)
    )


@settings(max_examples=25)
@given(st.integers(0, 10**6), st.booleans())
def test_the_vehicle_mix_bounds_the_optimum_and_whole_items_reach_it(seed, tight):
    state = largest_task(lanes_problem(seed, tight), "linehaul")
    best = best_packing(state)
    assume(best.proved)
    with pytest.MonkeyPatch.context() as patch:
        patch.setattr(vehicle_mix, "_every_load", lambda *_: None)
        patch.setattr(LINEHAUL, "loads_of_a_lane", 0)
        relaxed = vehicle_mix.choose_and_fill(state.task, state.best, BUDGET)
        whole = vehicle_mix.prove(state.task, relaxed, BUDGET)
    if not best.unserved_demand:
        assert state.best.bound <= relaxed.bound <= whole.bound <= best.cost + 1e-6
        assert whole.cost == pytest.approx(best.cost, abs=0.01 * len(whole.duties))
    assert bool(whole.unserved_demand) == bool(best.unserved_demand)


@pytest.mark.parametrize("seed", range(4))
def test_repacking_and_tabu_reach_the_best_packing(seed):
    state = largest_task(lanes_problem(seed, tight=False), "linehaul")
    best = best_packing(state).cost
    assert pack_tabu.search(state.task, state.best, Budget(iterations=20000)).cost == pytest.approx(
        best, abs=0.02
    )
    assert best - 0.02 <= repack_lns.improve(state.task, state.best, BUDGET).cost < state.best.cost


@settings(max_examples=8)
@given(st.integers(0, 10**6), st.sets(st.sampled_from(["hours", "tight", "access", "limits"])))
def test_classes_of_sites_agree_with_listing_every_route(seed, rules):
    state = largest_task(random_problem(seed, 10, depots=1, shops=3, rules=rules), "local")
    best = best_routing(state)
    assume(best.proved)
    with pytest.MonkeyPatch.context() as patch:
        patch.setattr(EXACT, "steps_beside_classes", 0)
        found = exact_routing.prove(state.task.evaluator(), state.best, BUDGET)
    if not best.unserved_demand:
        assert found.proved and found.bound <= best.cost + 1e-6
        assert found.cost == pytest.approx(best.cost, abs=0.01 * len(found.duties))
    assert bool(found.unserved_demand) == bool(best.unserved_demand)


@pytest.mark.parametrize("seed", range(12))
def test_the_routing_library_obeys_every_rule_and_comes_close(seed):
    problem = random_problem(seed, 8, depots=1, shops=6, rules=mixed_rules(seed, without=["tight"]))
    state = largest_task(problem, "local")
    best, evaluator = best_routing(state), state.task.evaluator()
    found = routing_lns.improve(evaluator, state.best, BUDGET)
    assert (
        evaluator.solution((duty.kind, duty.items, None) for duty in found.duties).cost
        == found.cost
    )
    assert (
        found.unserved_demand == best.unserved_demand
        and best.cost - 0.01 <= found.cost <= 1.02 * best.cost
    )


def test_a_huge_lane_has_the_linear_bound_even_if_the_integer_search_finds_nothing(monkeypatch):
    problem = random_problem(0, 3000, depots=8, shops=300, rules=["tariffs"])
    state, solve = largest_task(problem, "linehaul"), Program.solve

    def without_scip(program, solver, budget, options=""):
        return solve(program, solver, Budget(deadline=0) if solver == "scip" else budget, options)

    monkeypatch.setattr(Program, "solve", without_scip)
    assert state.best.bound < vehicle_mix.choose_and_fill(state.task, state.best, BUDGET).bound
