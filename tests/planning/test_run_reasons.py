"""What greedy makes of runs, with and without a plan to start from, and why it leaves orders."""

import random
from dataclasses import replace
from math import inf, nan

import pytest
from support.brute_runs import ALL_RUN_RULES, RUN_RULES, random_runs, solve_runs
from support.problems import build

from mmt.model.checker import check
from mmt.model.problem import VehicleType
from mmt.planning.settings import Settings
from mmt.planning.shortage import impossibilities
from mmt.planning.solve import solve

DEPOTS = {"A": (0, 0), "B": (300, 0), "C": (400, 0)}
CLOCKS = pytest.mark.parametrize("rules", [RUN_RULES, ALL_RUN_RULES], ids=["no clock", "clock"])
SEEDS = range(40)


def greedy(problem, **options):
    plan = solve(problem, Settings("greedy", **options), inline=True)
    assert check(problem, plan).ok
    return plan


def trucking(orders, home="A", barred=(), **terms):
    terms = {"comes_home": True, "cost_per_km": 1, "speed_kmh": 60} | terms
    fleet = {(depot, "truck"): int(depot == home) for depot in DEPOTS}
    km = {(a, b): abs(DEPOTS[a][0] - DEPOTS[b][0]) for a in DEPOTS for b in DEPOTS if a != b}
    roads = [(*way, inf if "".join(way) in barred else km[way], nan, None) for way in km]
    truck = VehicleType("truck", "linehaul", 33, **terms)
    return build(DEPOTS, {}, orders, [truck], fleet=fleet, roads=roads)


TO_B, TO_C = ("A", "B", 20, 900), ("A", "C", 20, 900)
BY_SEVEN = (*TO_B, {"ready": 60, "due": 420})
RESTING = {"rest_after_min": 350, "rest_min": 600}


@pytest.mark.parametrize(
    ("problem", "words", "proved"),
    [
        (trucking([TO_B], max_km=500), "at least 600.0 km, but its max_km is 500", True),
        (trucking([TO_B], max_hours=8), "at least 10.00 hours, but its max_hours is 8", True),
        (trucking([TO_B], "C", ["CA", "BA"]), "no truck has a way from its depot to A", True),
        (trucking([TO_B], "A", ["BA", "CA"]), "no truck has a way home from B", True),
        (trucking([TO_B], "A", ["BA"]), "no truck has a way home from B", False),
        (trucking([BY_SEVEN], rest_after_min=200, rest_min=600), "its rest, truck reaches", False),
        (trucking([BY_SEVEN], "B", **RESTING), "rest after the empty drive from B", False),
        (trucking([TO_C], "A", ["AC"]), "max_shipments of 2 for truck may let it stay", True),
        (trucking([TO_C], "B", ["AC"]), "the way from A to C is barred", True),
        (trucking([TO_C], "A", ["AC"], max_shipments=2), "stay aboard a run through B", False),
        (trucking([TO_B] * 3, max_shipments=2), "(1 in all, with a max_shipments of 2)", False),
    ],
)
def test_a_reason_names_its_cause(problem, words, proved):
    (left,) = greedy(problem).unserved
    assert words in left.reason
    assert "--split" not in left.reason
    assert left.proved == proved
    assert any(words in each for each in impossibilities(problem, "nearest", False)) == proved


def sparse(problem, seed):
    """With some ways between depots barred, and others far longer than the way round."""
    rng, depots = random.Random(seed), range(len(problem.depots))
    km = problem.lane_travel["truck"][0]
    ways = [(a, b) for a in depots for b in depots if a != b]
    rows = [(a, b, (km[a, b] + 1) * rng.choice([1, 1, 1, 3, inf]), nan) for a, b in ways]
    roads = {
        key: type(old).from_rows(*zip(*rows, strict=True))
        for key, old in problem.network.roads.items()
    }
    return replace(problem, network=replace(problem.network, roads=roads))


@pytest.mark.parametrize("split", [False, True])
@pytest.mark.parametrize("rules", [RUN_RULES, (*RUN_RULES, "clock")], ids=["no clock", "clock"])
def test_no_plan_serves_an_order_whose_reason_is_proved(rules, split):
    """Its priority makes the best plan serve it if any can. A pallet stands for its parts."""
    proofs = 0
    for seed in SEEDS:
        problem = sparse(random_runs(seed, rules, orders=3), seed)
        for left in greedy(problem, split=split).unserved:
            assert not left.reason.endswith(("engine", "more time"))
            if left.proved:
                order = problem.order_by_id[left.order]
                urgent = replace(order.portion(1) if split else order, priority=9)
                orders = tuple(urgent if each is order else each for each in problem.orders)
                best = solve_runs(replace(problem, orders=orders))[1]
                assert order.id in {each.order for each in best.unserved}, (seed, left)
                proofs += 1
    assert proofs > 5


@CLOCKS
def test_an_optimal_initial_plan_is_kept_at_its_cost(rules):
    for seed in SEEDS:
        (_, cost), best = solve_runs(problem := random_runs(seed, rules))
        plan = greedy(problem, initial=best)
        assert plan.cost.total == pytest.approx(cost, abs=0.011), seed


@CLOCKS
def test_any_initial_plan_gives_a_valid_one(rules):
    for seed in SEEDS[:15]:
        problem = random_runs(seed, rules, orders=10, depots=4)
        plan, (truck, *others) = greedy(problem), problem.vehicles
        one_way = replace(truck, comes_home=False, max_shipments=1)
        before = replace(problem, vehicles=(one_way, *others))
        fewer = replace(problem, orders=problem.orders[::2])
        lorries = (replace(truck, type=f"truck {n}", count=1, depot=n // 2) for n in range(4))
        named = replace(problem, vehicles=(*lorries, *others), fleet=None, tariffs=())
        backwards = tuple(replace(run, shipments=run.shipments[::-1]) for run in plan.runs)
        moved = tuple(replace(run, depot="D0", leaves=run.leaves and 700) for run in plan.runs)
        edits = [replace(plan, runs=runs) for runs in (backwards, moved, plan.runs[1:])]
        for initial in (*edits, replace(plan, shipments=plan.shipments[1:])):
            greedy(problem, initial=initial)
        for other in (before, fewer, named):
            greedy(other, initial=plan)
            greedy(problem, initial=(own := greedy(other)))
            again = greedy(other, initial=own)
            assert (
                len(again.unserved) < len(own.unserved)
                or again.cost.total <= own.cost.total + 0.011
            ), seed
