"""CP-SAT's choice among runs, from the greedy start and with no other search."""

from dataclasses import replace
from math import inf

import pytest
from support.brute_runs import ALL_RUN_RULES, RUN_RULES, random_runs, runs_optimum
from support.problems import build

from mmt.model.checker import check
from mmt.model.problem import Service, VehicleType
from mmt.planning import pipeline
from mmt.planning.network import run_choice
from mmt.planning.settings import Settings
from mmt.planning.solve import solve
from mmt.runtime.session import Session


@pytest.fixture(autouse=True)
def only_this_phase(monkeypatch):
    phases = [each for each in pipeline.PHASES if each.run is run_choice.choose_runs]
    monkeypatch.setattr(pipeline, "PHASES", phases)
    monkeypatch.setattr(Session, "compile", lambda *_: None)
    monkeypatch.setattr(Session, "start_workers", lambda *_: None)


def chosen(problem, iterations=1500):
    plan = solve(problem, Settings("cpsat", iterations=iterations), inline=True)
    assert plan.run.failure is None
    assert check(problem, plan).ok
    assert plan.cost.total <= plan.run.baselines["greedy"].cost.total + 0.011
    assert plan.status != "optimal"
    return plan


@pytest.mark.parametrize("rules", [RUN_RULES, ALL_RUN_RULES], ids=["no clock", "clock"])
def test_it_often_reaches_the_optimum_and_never_passes_it(rules):
    gaps = []
    for seed in range(30):
        plan = chosen(problem := random_runs(seed, rules))
        if not plan.unserved:
            gaps.append(plan.cost.total - runs_optimum(problem)[1])
    assert min(gaps) > -0.011
    assert sum(gap < 0.011 for gap in gaps) > 0.7 * len(gaps)


@pytest.mark.parametrize("rules", [RUN_RULES, ALL_RUN_RULES], ids=["no clock", "clock"])
@pytest.mark.parametrize("seed", range(4))
def test_larger_plans_are_valid_and_repeat(rules, seed):
    problem = random_runs(seed, rules, orders=14, depots=5)
    assert replace(chosen(problem, 750), run=None) == replace(chosen(problem, 750), run=None)


@pytest.mark.parametrize("seed", range(6))
def test_orders_still_meet_their_trains(seed):
    """Only the train may call at D0, so orders change there between it and the runs."""
    problem = random_runs(seed, ("clock", "handling", "rests"), orders=12, depots=5)
    first, *others = (replace(depot, crossdock=True) for depot in problem.depots)
    by_train = replace(problem.orders[0], origin=0, destination=2, due=inf)
    trains = Service("out", "train", 0, 1, 620, 700), Service("in", "train", 1, 0, 1300, 1400)
    problem = replace(
        problem,
        depots=(replace(first, vehicles=frozenset({"train"})), *others),
        vehicles=(*problem.vehicles, VehicleType("train", "linehaul", 99, fixed_cost=10)),
        timetable=trains,
        orders=(by_train, *problem.orders[1:]),
    )
    plan = chosen(problem.under(max_legs=3), 750)
    assert plan.runs
    assert any(each.service for each in plan.shipments)


def test_two_round_trips_become_one_with_two_drops():
    terms = {"max_shipments": 2, "comes_home": True, "fixed_cost": 50, "cost_per_km": 1}
    truck = VehicleType("truck", "linehaul", 33, **terms)
    depots = {"A": (0, 0), "B": (100, 0), "C": (110, 0)}
    plan = chosen(build(depots, {}, [("A", "B", 5, 500), ("A", "C", 5, 500)], [truck]))
    assert [len(each.orders) for each in plan.shipments] == [2, 1]
    assert plan.cost.total == 50 + 220
