"""Each move changes the price by what was predicted, and the price is the true one."""

import subprocess
import sys

import numpy as np
import pytest
from support.problems import ROOT, TINY, random_problem

from mmt.engines.search import pack_tabu, route_tabu
from mmt.engines.search.control import NONE, save_totals
from mmt.engines.search.jit import entry
from mmt.engines.search.routes import edit as routes
from mmt.engines.search.routes.state import best_routes
from mmt.engines.search.shipments import edit as shipments
from mmt.engines.search.shipments.state import best_shipments
from mmt.planning.decomposition import Decomposition
from mmt.planning.draft import Draft

pytestmark = pytest.mark.xdist_group("moves")  # so that these two are compiled once


@entry
def route_step(state, focus):
    move = route_tabu.step(state, focus)
    routes.commit(state)
    routes.remember(state)
    return move.delta, move.what, move.item


@entry
def pack_step(state, focus):
    move = pack_tabu.step(state, focus)
    save_totals(state.control)
    shipments.remember(state)
    return move.delta, move.item, move.partner


def largest_task(stage, rules):
    first = Decomposition.of(Draft.empty(random_problem(4, 50, depots=2, shops=24, rules=rules)))
    states = [w for s, w in zip(first.subproblems, first.states, strict=True) if s.stage == stage]
    return max(states, key=lambda state: state.task.size)


@pytest.mark.parametrize(
    "rules", [(), ("roads",), ("roads", "hours", "limits", "collections", "access", "tight")]
)
def test_route_moves(rules):
    given = largest_task("local", rules)
    evaluator, rng = given.task.evaluator(), np.random.default_rng(0)
    state = routes.routes_from(evaluator, given.best.duties, seed=0)
    state.limits["weight"] *= 30
    made, fleets, repriced = set(), set(), 0
    for step in range(4000):
        before = state.control["penalised_cost"][0]
        state.control["threshold"] = np.inf  # Every move aspires.
        focus = rng.integers(given.task.size, size=1 + step % 5)
        delta, what, _ = route_step(state, focus)
        made.add(what)
        assert state.control["penalised_cost"][0] - before == pytest.approx(
            0 if what == NONE else delta, abs=1e-5
        )
        assert (state.kind["spare"] >= 0).all()
        if not state.limits["broken"].any():
            true = evaluator.solution(best_routes(state))
            assert state.control["penalised_cost"][0] == pytest.approx(
                true.cost, abs=0.005 * len(true.duties)
            )
            fleets.add(tuple(sorted(duty.kind for duty in true.duties)))
            repriced += 1
    assert len(made - {NONE}) == 5 and len(fleets) > 1 and repriced > 20


@pytest.mark.parametrize("rules", [("tariffs",), ("tariffs", "tight")])
def test_packing_moves(rules):
    given = largest_task("linehaul", rules)
    state, focus = (
        shipments.shipments_from(given.task, given.best.duties, seed=0),
        pack_tabu.new_focus(),
    )
    state.limits["weight"] *= 50
    state.control["tenure"], swaps, repriced = 3, 0, 0
    for _ in range(1000):
        before, used = (
            state.control["penalised_cost"][0],
            state.slots[: state.control["in_use"][0]][-8:],
        )
        focus.bins[: len(used)], state.control["focused"] = used, len(used)
        delta, item, partner = pack_step(state, focus)
        swaps += partner != NONE
        assert state.control["penalised_cost"][0] - before == pytest.approx(
            0 if item == NONE else delta, abs=1e-5
        )
        assert (state.spare >= 0).all()
        if not state.limits["broken"].any():
            true = given.task.solution(best_shipments(state))
            assert state.control["penalised_cost"][0] == pytest.approx(
                true.cost, abs=0.005 * len(true.duties)
            )
            repriced += 1
    assert 0 < swaps < 1000 and repriced > 20


def test_a_moved_item_is_tabu_for_the_tenure_unless_it_aspires():
    given = largest_task("local", ())
    state = routes.routes_from(given.task.evaluator(), given.best.duties, seed=0)
    state.control["tenure"], state.control["threshold"] = 3, -np.inf
    focus = np.array([0])
    moved = [route_step(state, focus.copy())[2] for _ in range(9)]
    assert moved == [0, NONE, NONE, NONE] * 2 + [0]
    state.control["threshold"] = np.inf
    assert route_step(state, focus)[2] == 0


def test_tabu_imports_no_or_tools():
    script = f"import sys, mmt; mmt.solve({str(TINY)!r}, engine='tabu'); print(sorted(sys.modules))"
    run = subprocess.run(
        [sys.executable, "-c", script], cwd=ROOT, capture_output=True, text=True, check=True
    )
    assert "mmt.engines.search.route_tabu" in run.stdout and "ortools" not in run.stdout
