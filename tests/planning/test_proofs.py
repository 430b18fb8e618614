"""Whatever is called proved is true, and a proof that turns out false is withdrawn."""

import random
from dataclasses import replace
from itertools import pairwise
from math import inf, nan

import pytest
from support.brute import in_single_pallets, optimum, servable, served_pallets
from support.examples import examples, write_tables
from support.problems import TINY, build, mixed_rules, random_problem

from mmt.engines import bounds
from mmt.engines.tasks.solution import Duty, Solution
from mmt.io.tables import read
from mmt.model.plan import Bound
from mmt.model.problem import VehicleType
from mmt.planning import result
from mmt.planning.settings import Settings
from mmt.planning.shortage import impossibilities
from mmt.planning.solve import solve
from mmt.report import wording

FAULTS = examples("faults")


def hauling_task(seed, folder):
    """10 to 30 transfers, drawn from an instance on which CP-SAT's presolve goes wrong.

    With its inclusion step left on, seed 48 gets a proof that is 2.5% too high.
    """
    rng, base = random.Random(seed), read(write_tables(folder, FAULTS["presolve-false-optimum"]))
    large, small, last = base.orders[:3], base.orders[3:-1], base.orders[-1]
    drawn = [*large, *rng.choices(small, k=rng.randint(6, 26)), last]
    orders = (
        replace(order, id=f"O{at}", weight_kg=order.weight_kg + rng.randint(-40, 40))
        for at, order in enumerate(drawn)
    )
    return replace(base, orders=tuple(orders))


def routing_task(seed, _):
    rules = mixed_rules(seed, without=["tight"])
    return random_problem(seed, 10 + seed % 21, 1, 3 + seed % 4, rules, most_pallets=11)


@pytest.mark.parametrize("seed", range(40, 55))
@pytest.mark.parametrize("task", [hauling_task, routing_task])
def test_no_search_beats_a_bound_on_tasks_beyond_brute_force(plan_for, task, seed, tmp_path):
    problem = task(seed, tmp_path)
    proof = solve(problem, Settings("cpsat", time_limit=2), inline=True)
    rival = plan_for(problem, "tabu", iterations=20_000)
    assert not any("was wrong" in text for text in proof.run.warnings)
    if served_pallets(problem, rival) >= served_pallets(problem, proof):
        assert (proof.bound.total or 0) <= rival.cost.total
    if proof.status == "optimal":
        rounding = 0.01 * len(proof.shipments + proof.routes)
        assert rival.unserved or proof.cost.total <= rival.cost.total + rounding
    if any(each.proved for each in proof.unserved):
        assert rival.unserved


@pytest.mark.parametrize("seed", range(25))
@pytest.mark.parametrize("options", [{}, {"assign": "best"}, {"split": True}])
@pytest.mark.parametrize("roads", ["sparse", "roads"])
def test_proved_reasons_hold_on_sparse_one_way_and_non_metric_roads(plan_for, roads, options, seed):
    assign, split = options.get("assign", "nearest"), "split" in options
    sizes = {"orders": 3, "most_pallets": 2} if split else {"orders": 4, "most_pallets": 11}
    problem = random_problem(seed, depots=1 + seed % 2, rules=[*mixed_rules(seed), roads], **sizes)
    if split:
        small = [replace(v, pallets=1 + seed % 2) for v in problem.vehicles]
        problem = replace(problem, vehicles=tuple(small))
    units = in_single_pallets(problem) if split else problem
    pallets, cost = optimum(units, assign)
    complete = pallets == sum(order.pallets for order in problem.orders)
    assert not (complete and impossibilities(problem, assign, split))
    plan = plan_for(problem, **options)
    for each in (each for each in plan.unserved if each.proved):
        assert not complete
        assert each.reason.startswith("not every") or each.order not in servable(units, assign)
    if served_pallets(problem, plan) == pallets:
        assert (plan.bound.total or 0) <= cost + 1e-6


def ring(stops, depots=("D",)):
    """One-way legs of 10 km lead from the last depot past every shop and back."""
    shops = [f"R{n}" for n in range(stops)]
    sites, tour = [*depots, *shops], [depots[-1], *shops, depots[-1]]
    legs = {(a, b): inf for a in sites for b in sites if a != b}
    legs |= dict.fromkeys(pairwise(tour), 10)
    return build(
        dict.fromkeys(depots, (nan, nan)),
        dict.fromkeys(shops, (nan, nan)),
        [(depots[-1], shop, 1, 1) for shop in shops],
        [VehicleType("van", "local", 50, cost_per_km=1)],
        roads=[(a, b, km, nan, None) for (a, b), km in legs.items()],
    )


@pytest.mark.parametrize("stops", [3, 30])
def test_a_one_way_ring_is_driven_though_no_stop_can_be_served_alone(plan_for, engine, stops):
    plan = plan_for(ring(stops), engine)
    assert (plan.unserved, plan.cost.total) == ((), 10 * (stops + 1))


def test_a_shop_with_no_road_from_a_depot_gets_the_nearest_by_way_of_others():
    assert ring(3, depots=("far", "D")).serving_depot.tolist() == [-1, -1, 1, 1, 1]


def test_a_solution_under_its_bound_withdraws_the_bound_and_the_proof():
    dear, cheap = (Solution((Duty(0, (0,), cost),)) for cost in (100.0, 90.0))
    claimed = dear.bounded(100.0)
    assert claimed.proved
    for known in (claimed.merged(cheap), cheap.merged(claimed), claimed.merged(cheap).bounded(80)):
        assert (known.cost, known.bound, known.proved, known.refuted) == (90, 0, False, True)


def test_a_beaten_bound_is_dropped_with_a_warning(monkeypatch):
    monkeypatch.setattr(bounds, "simple_bound", lambda _: 5000.0)
    plan = solve(read(TINY), Settings("tabu", iterations=100), inline=True)
    assert (plan.status, plan.bound.local) == ("feasible", 0)
    assert any("that bound was wrong" in text for text in plan.run.warnings)


def test_the_last_check_drops_a_bound_above_the_plan(plan_for):
    problem = read(TINY)
    plan = result.checked(problem, replace(plan_for(problem), bound=Bound(total=2000.0)))
    assert (plan.status, plan.bound) == ("feasible", Bound())
    assert "that bound was wrong" in plan.run.warnings[-1]


@pytest.mark.parametrize(
    ("options", "scope"),
    [
        ({}, "nearest depots and whole orders; --assign best or --split may save more."),
        ({"split": True}, "for nearest depots; --assign best may save more."),
    ],
)
def test_a_proof_names_what_it_takes_as_given(plan_for, options, scope):
    problem = read(TINY)
    assert wording.scope(problem, plan_for(problem, **options)).endswith(scope)
