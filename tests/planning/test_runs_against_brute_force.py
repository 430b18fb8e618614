"""The searching engines find the optimum of tiny problems in which trucks work in runs."""

from dataclasses import replace

import pytest
from support.brute import in_single_pallets, served_pallets
from support.brute_runs import ALL_RUN_RULES, random_runs, runs_optimum
from support.problems import INSTANCES

from mmt.io.tables import read
from mmt.model.errors import InputError
from mmt.model.plan import Bound

ITERATIONS = 1500
UNTIMED = tuple(rule for rule in ALL_RUN_RULES if rule != "clock")


def assert_is_optimum(problem, plan, best):
    assert (served_pallets(problem, plan), plan.cost.total) == pytest.approx(best, abs=0.021)
    assert plan.bound == Bound() and plan.status != "optimal"


@pytest.mark.parametrize("seed", range(24))
@pytest.mark.parametrize("rules", [UNTIMED, ALL_RUN_RULES], ids=["no clock", "clock"])
def test_the_optimum_is_found(plan_for, rules, seed):
    problem = random_runs(seed, rules)
    best = runs_optimum(problem)
    for engine in ("tabu", "hybrid", "cpsat")[: 3 if seed < 8 else 1]:
        assert_is_optimum(problem, plan_for(problem, engine, iterations=ITERATIONS), best)


@pytest.mark.parametrize("seed", range(8))
def test_choosing_depots(plan_for, seed):
    problem = random_runs(seed, UNTIMED, orders=3)
    plan = plan_for(problem, "tabu", iterations=ITERATIONS, assign="best")
    assert (served_pallets(problem, plan), plan.cost.total) == pytest.approx(
        runs_optimum(problem, "best"), abs=0.021
    )


@pytest.mark.parametrize("seed", range(6))
def test_splitting(plan_for, seed):
    problem = random_runs(seed, ("one-way", "handling", "breaks"), orders=2, depots=3)
    problem = replace(
        problem,
        orders=tuple(order.portion(2) for order in problem.orders),
        vehicles=tuple(replace(vehicle, pallets=3) for vehicle in problem.vehicles),
    )
    plan = plan_for(problem, "tabu", iterations=ITERATIONS, split=True)
    assert_is_optimum(problem, plan, runs_optimum(in_single_pallets(problem)))


def test_milp_refuses_runs_by_name(plan_for):
    with pytest.raises(InputError, match="does not model runs"):
        plan_for(random_runs(0, ()), "milp")


def test_the_week_is_planned_whole_and_its_runs_are_kept_by_a_warm_start(plan_for):
    problem = read(INSTANCES / "week")
    plan = plan_for(problem, "tabu", iterations=2000)
    assert not plan.unserved and max(len(run.shipments) for run in plan.runs) > 1
    assert plan.cost.total < 0.9 * plan.run.baselines["greedy"].cost.total
    assert plan_for(problem, "greedy", initial=plan).cost.total == plan.cost.total
