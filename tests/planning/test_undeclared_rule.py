"""A rule that nothing declares makes every engine refuse, and every proof stand aside."""

from dataclasses import replace
from math import inf

import pytest
from support.problems import TINY, build

from mmt.engines import ENGINES, bounds
from mmt.engines.cpsat.linehaul import vehicle_mix
from mmt.engines.cpsat.routing import exact_routing
from mmt.engines.tasks.budget import Budget
from mmt.io.tables import read
from mmt.model import rules
from mmt.model.errors import InputError
from mmt.model.plan import Bound
from mmt.model.problem import VehicleType
from mmt.planning import pipeline
from mmt.planning.decomposition import Decomposition
from mmt.planning.draft import Draft
from mmt.planning.screening import Screen
from mmt.planning.settings import Settings
from mmt.planning.shortage import impossibilities
from mmt.planning.solve import solve

FERRIES = rules.Rule("ferries", ("linehaul", "local"))


@pytest.fixture
def ferries(monkeypatch):
    monkeypatch.setitem(rules.EXAMPLES, FERRIES, lambda problem: iter(["the night ferry"]))


@pytest.fixture
def engines_obey(ferries, monkeypatch):
    for name, engine in ENGINES.items():
        monkeypatch.setitem(ENGINES, name, replace(engine, obeys=engine.obeys | {FERRIES}))


@pytest.mark.parametrize("name", ENGINES)
def test_an_engine_refuses_it_by_name(ferries, name):
    with pytest.raises(
        InputError, match=f"{name} engine does not model ferries, such as the night"
    ):
        solve(read(TINY), Settings(name))


def test_no_exact_model_or_bound_runs(ferries):
    budget = Budget(iterations=1000)
    for each, start in Decomposition.of(Draft.empty(read(TINY))):
        evaluator = each.task.evaluator()
        assert bounds.simple_bound(evaluator) == 0
        if each.stage == "local":
            assert exact_routing.prove(evaluator, start, budget) is start
            assert not exact_routing.has_few_sites(evaluator)
        else:
            assert vehicle_mix.choose_and_fill(each.task, start, budget) is start
            assert vehicle_mix.prove(each.task, start, budget) is start


def test_a_plan_is_found_but_nothing_is_claimed(engines_obey, plan_for, engine):
    plan = plan_for(read(TINY), engine, iterations=1000)
    assert (plan.status, plan.bound) == ("feasible", Bound())
    assert plan.cost.total < plan.run.baselines["greedy"].cost.total


def test_no_reason_is_called_proved(engines_obey, plan_for, engine):
    """One order is too large for the van, and only one of the others fits it."""
    orders = [("D", "R", pallets, 1) for pallets in (11, 6, 6)]
    problem = build({"D": (0, 0)}, {"R": (1, 0)}, orders, [VehicleType("van", pallets=10, count=1)])
    assert [each.proved for each in plan_for(problem, engine, iterations=250).unserved] == [
        False
    ] * 2
    assert impossibilities(problem, "nearest", split=False) == []


LIMITS = {
    "the day's hours": ({"max_hours": 1}, {}, {}),
    "the shift": ({"shift_end": 60}, {}, {}),
    "the range": ({"max_km": 10}, {}, {}),
    "opening hours": ({}, {"close": 30}, {}),
    "a due time after line-haul": ({}, {}, {"ready": 0, "due": 200}),
}


@pytest.mark.parametrize("limit", LIMITS)
def test_no_order_is_set_aside_on_a_limit_that_it_might_relax(limit, request, plan_for):
    """The engines still hold the limit here, so the order stays, but with nothing proved."""
    van, shop, order = LIMITS[limit]
    fleet = [VehicleType("van", "local", **van), VehicleType("truck", "linehaul")]
    depots, shops = {"D": (0, 0), "E": (100, 0)}, {"R": (200, 0, shop)}
    problem = build(depots, shops, [("D", "R", 1, 1, order)], fleet)
    assert Screen(problem, "nearest").against(problem.orders[0])

    request.getfixturevalue("engines_obey")
    problem = replace(problem)  # whose rules are not yet known
    screen = Screen(problem, "nearest")
    assert screen.against(problem.orders[0]) is None
    assert screen.haul(problem.orders[0], 1).due == inf
    assert [each.proved for each in plan_for(problem, "greedy").unserved] == [False]


def test_no_phase_changes_the_state_that_it_is_given(plan_for, monkeypatch):
    def facts(state):
        draft, tasks = state.best, state.usual.states
        return repr(
            (draft.serving, draft.shipments, draft.routes, state.proof, [t.best for t in tasks])
        )

    def watched(phase):
        def run(context, state, seconds):
            before, after = facts(state), phase.run(context, state, seconds)
            unchanged.append(facts(state) == before and not state.best.beats(after.best))
            return after

        return replace(phase, run=run)

    unchanged = []
    monkeypatch.setattr(pipeline, "PHASES", tuple(map(watched, pipeline.PHASES)))
    plan_for(read(TINY), "tabu", assign="best", split=True)
    assert len(unchanged) > 8 and all(unchanged)
