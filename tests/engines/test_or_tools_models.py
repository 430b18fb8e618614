"""The models for larger tasks, held against the listing of every trip, which is exact."""

from dataclasses import replace

import pytest
from hypothesis import assume, given, settings
from hypothesis import strategies as st
from support.problems import mixed_rules, random_problem

from mmt.engines.cpsat import groups, linehaul, partition, proofs, repack
from mmt.engines.cpsat.columns import all_loads, all_routes
from mmt.engines.cpsat.program import Program
from mmt.engines.routing import Router
from mmt.engines.search import pack_tabu
from mmt.engines.solution import Budget, Solution
from mmt.planning.draft import Draft
from mmt.planning.rounds import Round

BUDGET = Budget(iterations=3000)


def largest_work(problem, stage):
    first = Round.of(Draft.empty(problem))
    works = [w for s, w in zip(first.sections, first.works, strict=True) if s.stage == stage]
    return max(works, key=lambda work: work.task.size)


def best_packing(work):
    task = work.task
    loads = [load for items, bands in task.lanes() for load in all_loads(task, items, bands, 10**6)]
    return partition.choose(task, loads, Solution(work.best.trips, work.best.lost), BUDGET, 10**6)


def best_routing(work):
    router, items = Router(work.task), range(work.task.size)
    routes = [r for kind in work.task.preference for r in all_routes(router, kind, items, 10**9)]
    return partition.choose(
        work.task, routes, Solution(work.best.trips, work.best.lost), BUDGET, 10**6
    )


def lanes_problem(seed, tight):
    problem = random_problem(seed, 20, depots=2, shops=6, rules=["tariffs"])
    return replace(
        problem, vehicles=tuple(replace(v, count=2 if tight else 99) for v in problem.vehicles)
    )


@settings(max_examples=25)
@given(st.integers(0, 10**6), st.booleans())
def test_the_vehicle_mix_bounds_the_optimum_and_whole_items_reach_it(seed, tight):
    work = largest_work(lanes_problem(seed, tight), "linehaul")
    best = best_packing(work)
    assume(best.proved)
    with pytest.MonkeyPatch.context() as patch:
        patch.setattr(linehaul, "_every_load", lambda *_: None)
        patch.setattr(linehaul, "_LOADS_OF_A_LANE", 0)
        poured = linehaul.choose_and_fill(work.task, work.best, BUDGET)
        whole = linehaul.prove(work.task, poured, BUDGET)
    if not best.lost:
        assert work.best.bound <= poured.bound <= whole.bound <= best.cost + 1e-6
        assert whole.cost == pytest.approx(best.cost, abs=0.01 * len(whole.trips))
    assert bool(whole.lost) == bool(best.lost)


@pytest.mark.parametrize("seed", range(4))
def test_repacking_and_tabu_reach_the_best_packing(seed):
    work = largest_work(lanes_problem(seed, tight=False), "linehaul")
    best = best_packing(work).cost
    assert pack_tabu.search(work.task, work.best, Budget(iterations=20000)).cost == pytest.approx(
        best, abs=0.02
    )
    assert best - 0.02 <= repack.improve(work.task, work.best, BUDGET).cost < work.best.cost


@settings(max_examples=8)
@given(st.integers(0, 10**6), st.sets(st.sampled_from(["hours", "tight", "access", "limits"])))
def test_classes_of_sites_agree_with_listing_every_route(seed, rules):
    work = largest_work(random_problem(seed, 10, depots=1, shops=3, rules=rules), "local")
    best = best_routing(work)
    assume(best.proved)
    with pytest.MonkeyPatch.context() as patch:
        patch.setattr(proofs, "_STEPS_BESIDE_CLASSES", 0)
        found = proofs.prove(Router(work.task), work.best, BUDGET)
    if not best.lost:
        assert found.proved and found.bound <= best.cost + 1e-6
        assert found.cost == pytest.approx(best.cost, abs=0.01 * len(found.trips))
    assert bool(found.lost) == bool(best.lost)


@pytest.mark.parametrize("seed", range(12))
def test_the_routing_library_obeys_every_rule_and_comes_close(seed):
    problem = random_problem(seed, 8, depots=1, shops=6, rules=mixed_rules(seed, without=["tight"]))
    work = largest_work(problem, "local")
    best, router = best_routing(work), Router(work.task)
    found = groups.improve(router, work.best, BUDGET)
    assert router.solution((trip.kind, trip.items) for trip in found.trips).cost == found.cost
    assert found.lost == best.lost and best.cost - 0.01 <= found.cost <= 1.02 * best.cost


def test_a_huge_lane_has_the_linear_bound_even_if_the_integer_search_finds_nothing(monkeypatch):
    problem = random_problem(0, 3000, depots=8, shops=300, rules=["tariffs"])
    work, solve = largest_work(problem, "linehaul"), Program.solve

    def without_scip(program, solver, budget, options=""):
        return solve(program, solver, Budget(deadline=0) if solver == "scip" else budget, options)

    monkeypatch.setattr(Program, "solve", without_scip)
    assert work.best.bound < linehaul.choose_and_fill(work.task, work.best, BUDGET).bound
