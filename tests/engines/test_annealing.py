"""The route search of `hybrid`, its smaller fleets, and the routing library's contracted models."""

import time
from dataclasses import replace

import numpy as np
import pytest
from support.problems import build, mixed_rules, random_problem

from mmt.engines import hybrid
from mmt.engines.cpsat.routing import chains, giant_tour
from mmt.engines.search import annealing, cache, regions
from mmt.engines.search.routes import edit, parts
from mmt.engines.search.routes.state import best_routes, present_routes
from mmt.engines.smaller_fleets import smaller_fleets
from mmt.engines.tasks.budget import Budget
from mmt.model.problem import VehicleType
from mmt.planning.decomposition import Decomposition
from mmt.planning.draft import Draft


def local_task(problem):
    ((each, start),) = Decomposition.of(Draft.empty(problem))
    return each.task.evaluator(), start


@pytest.mark.parametrize("seed", range(10))
def test_the_running_cost_is_that_of_the_routes(seed):
    """Insertion updates only a part of a route's segments, which must come to the same."""
    evaluator, start = local_task(
        random_problem(seed, 40, 1, 30, mixed_rules(seed), most_pallets=3)
    )
    state = edit.routes_from(evaluator, start.duties, seed, segments=False)
    state.control["temperature"] = 20
    annealing._anneal(state, annealing.pool.new_pool(False), 90)
    afresh = parts.emptied(evaluator, state)
    afresh.rules["segments"] = afresh.rules["load_segments"] = 1
    afresh.limits["weight"] = state.limits["weight"]
    edit.add_routes(afresh, present_routes(state))
    assert state.control["penalised_cost"] == pytest.approx(afresh.control["penalised_cost"])
    assert state.control["penalised_cost"] != pytest.approx(start.cost)


@pytest.mark.parametrize("rules", [[], ["hours"], ["trips", "pairs", "unloading"]])
def test_threads_keep_every_visit_and_the_fleet(rules):
    problem = random_problem(3, 80, 1, 60, rules, most_pallets=4)
    evaluator, start = local_task(problem)
    used = np.bincount([duty.kind for duty in start.duties], minlength=len(evaluator.task.kinds))
    evaluator = evaluator.task.with_counts(used + 1).evaluator()
    cache.load(cache.Kernel("annealing", evaluator.task.width))
    found = annealing.search(evaluator, start, Budget(time.monotonic() + 1, threads=3))
    assert sorted(i for duty in found.duties for i in duty.items) == list(
        range(evaluator.task.size)
    )
    assert (np.bincount([d.kind for d in found.duties], minlength=len(used)) <= used + 1).all()
    assert found.cost < start.cost


def test_a_fleet_with_a_vehicle_to_spare_is_tried_without_it():
    """Seven vans of ten pallets carry sixty."""
    van = VehicleType("van", "local", 10, fixed_cost=100, cost_per_km=1)
    orders = [("D", "A", size, 1) for size in [9] * 6 + [1] * 6]
    evaluator, _ = local_task(build({"D": (0, 0)}, {"A": (1, 0)}, orders, [van]))
    seven = evaluator.solution(
        (0, items, None) for items in [*([n] for n in range(6)), range(6, 12)]
    )
    ((counts, (route,)),) = smaller_fleets(evaluator.task, seven)
    assert (counts.tolist(), route.items) == ([6], tuple(range(6, 12)))
    six = hybrid.route(evaluator.task, seven, Budget(iterations=500))
    assert (six.cost, smaller_fleets(evaluator.task, six)) == (612, [])


@pytest.mark.parametrize("seed", range(6))
def test_running_totals_price_stretches_as_the_evaluator_does(seed):
    rules = [rule for rule in mixed_rules(seed) if rule in ("access", "tight")]
    evaluator, _ = local_task(random_problem(seed, 15, 1, 10, rules, most_pallets=4))
    assert chains.may_contract(evaluator.task)
    tour = giant_tour.tour_of_savings(evaluator, 0)
    assert sorted(tour) == list(range(15))
    for (first, kind, length), cost in np.ndenumerate(
        giant_tour.stretches(evaluator, tour, Budget())
    ):
        duty = first + length < 15 and evaluator.duty(kind, tour[first : first + length + 1])
        assert cost == pytest.approx(duty.cost if duty else np.inf, abs=0.006)


def test_a_contracted_route_is_as_long_and_as_full_as_the_whole():
    evaluator, _ = local_task(random_problem(1, 8, 1, 8))
    nodes = chains.chains_of(range(8), {2, 3, 7})
    assert nodes == [(0, 1), (2,), (3,), (4, 5, 6), (7,)]
    small = chains.Contracted(evaluator, nodes)

    def km(each, items):
        sites = [0, *each.task.site[list(items)], 0]
        return each.km(0)[sites[:-1], sites[1:]].sum()

    assert km(small, [3, 0, 4]) == pytest.approx(km(evaluator, [4, 5, 6, 0, 1, 7]))
    assert small.task.loads.sum(axis=0) == pytest.approx(evaluator.task.loads.sum(axis=0))


def test_a_short_search_of_a_large_task_with_windows_gains():
    """Its penalties start too low, and must rise before the first review is due."""
    evaluator, start = local_task(random_problem(0, 300, 1, 300, ["hours"], most_pallets=2))
    assert annealing.search(evaluator, start, Budget(iterations=3000)).cost < 0.92 * start.cost


@pytest.mark.parametrize("threads", [1, 3])
@pytest.mark.parametrize("rules", [[], ["hours"], ["access"]])
def test_regions_keep_every_visit_and_the_fleet(rules, threads, monkeypatch):
    """Tries that run side by side must not both take the one spare vehicle."""
    monkeypatch.setattr(regions.REGIONS, "items", 20)
    monkeypatch.setattr(regions.REGIONS, "routes", (2, 4))
    monkeypatch.setattr(regions.REGIONS, "removals", 100)
    evaluator, start = local_task(random_problem(4, 120, 1, 100, rules, most_pallets=2))
    task = evaluator.task
    used = np.bincount([duty.kind for duty in start.duties], minlength=len(task.kinds))
    evaluator = task.with_counts(used + 1).evaluator()
    cache.load(cache.Kernel("annealing", task.width))
    found = regions.search(evaluator, start, Budget(time.monotonic() + 0.5, threads=threads))
    assert sorted(i for duty in found.duties for i in duty.items) == list(range(task.size))
    assert (np.bincount([d.kind for d in found.duties], minlength=len(used)) <= used + 1).all()
    assert all(evaluator.duty(duty.kind, duty.items) == duty for duty in found.duties)
    assert found.cost < start.cost


def test_drift_in_the_running_total_makes_no_false_record():
    """A penalty of 1e20 that comes and goes leaves an error of thousands behind."""
    evaluator, start = local_task(random_problem(0, 60, 1, 60, most_pallets=2))
    state = edit.routes_from(evaluator, start.duties, 0, segments=False)
    state.control["penalised_cost"] = state.control["saved_cost"] = -start.cost
    annealing.anneal_at(state, 1.0, 1000)
    best = evaluator.solution(best_routes(state))
    assert state.control["best_cost"][0] == pytest.approx(best.cost, abs=0.2)
    assert best.cost < start.cost


def test_penalties_do_not_soar_while_a_fault_waits_for_its_turn():
    """Most rounds of a large task are far from a late route, which is no sign of a low weight."""
    problem = random_problem(0, 600, 1, 600, ["hours"], most_pallets=2)
    hopeless = local_task(problem)[1].missing(600)  # Their prizes would rightly raise the weight.
    orders = tuple(order for at, order in enumerate(problem.orders) if at not in hopeless)
    evaluator, start = local_task(replace(problem, orders=orders))
    state = edit.routes_from(evaluator, start.duties, 0, segments=False)
    annealing.anneal_at(state, 20.0, 20_000)
    assert (state.limits["weight"] < 1e4 * state.limits["first"]).all()


def test_a_large_task_ends_after_no_iterations():
    """With no deadline either, a search of regions would never end."""
    evaluator, start = local_task(random_problem(0, 300, 1, 300, most_pallets=2))
    assert len(start.duties) > 16
    assert hybrid.route(evaluator.task, start, Budget(iterations=0)).cost <= start.cost
