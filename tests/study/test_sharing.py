"""Scenarios that share their plans: what they promise, and how they resume.

The searches are cut to a few iterations, so that on their own they give noisy answers.
"""

import json
import shutil
from dataclasses import replace
from itertools import pairwise

import pandas as pd
import pytest
from hypothesis import Phase, given, settings
from hypothesis import strategies as st
from support.problems import TINY, build, mixed_rules, random_problem

import mmt
from mmt.model.plan import Bound, Plan, Route, Run, Stop, Unserved
from mmt.model.pricing import priced
from mmt.model.problem import VehicleType
from mmt.planning.settings import Settings
from mmt.runtime.pools import InlinePool, open_pool
from mmt.study import runner
from mmt.study.borrowing import adopted, appraise
from mmt.study.compare import named, run_instances
from mmt.study.generator import Size, draw, write_tables
from mmt.study.runner import Bench
from mmt.study.sharing import families

PRICES = {"vehicles.truck.cost_per_km": ["+0%", "+1%", "+2%"]}
BRIEFLY = {"iterations": 3, "workers": 1}


@pytest.fixture(autouse=True, scope="module")
def without_workers():
    """Starting a process would take longer than a whole study."""
    with pytest.MonkeyPatch.context() as patch:
        patch.setattr(runner, "open_pool", lambda *_: InlinePool())
        yield


@pytest.fixture(scope="module")
def firm(tmp_path_factory):
    folder = tmp_path_factory.mktemp("firm") / "firm"
    write_tables(draw(Size(2, 30, 40), 1), folder)
    return folder


def searches_made(monkeypatch):
    """A list that gains the settings of each search from now on."""
    made, make_run = [], runner.make_run

    def counted(blank, problem, settings):
        made.append(settings)
        return make_run(blank, problem, settings)

    monkeypatch.setattr(runner, "make_run", counted)
    return made


def worsened(problem, name, field, factor):
    """A price is multiplied by `factor`, or a capacity divided. "count" takes one away."""
    if field == "count":
        fleet = {key: max(n - (key[1] == name), 1) for key, n in problem.fleet.items() if n}
        return replace(problem, fleet=fleet)
    if field in ("pallets", "payload_kg"):
        factor = 1 / factor
    vehicles = tuple(
        replace(each, **{field: getattr(each, field) * factor}) if each.type == name else each
        for each in problem.vehicles
    )
    return replace(problem, vehicles=vehicles)


FIELDS = "count", "pallets", "payload_kg", "fixed_cost", "cost_per_km", "cost_per_hour"
STEPS = st.tuples(
    st.sampled_from(["van", "truck"]), st.sampled_from(FIELDS), st.sampled_from([1.01, 1.05, 1.3])
)


@settings(max_examples=8, phases=[Phase.generate])  # Shrinking a failure would take minutes.
@given(st.integers(0, 10**6), st.lists(STEPS, min_size=2, max_size=3), st.booleans())
def test_less_room_or_a_dearer_price_never_gives_a_better_plan(seed, steps, backwards):
    """Read from its end, the chain is one of relaxations. Pallets served come before cost."""
    chain = [random_problem(seed, 24, 2, 12, ["tight", *mixed_rules(seed)])]
    for step in steps:
        chain.append(worsened(chain[-1], *step))
    order = -1 if backwards else 1
    budget = Settings(iterations=1)
    rows = run_instances(named(chain[::order]), ["tabu"], 1, budget, Bench()).records[::order]
    for easier, harder in pairwise(rows):
        assert (easier.unserved_pallets, easier.total) <= (harder.unserved_pallets, harder.total)


def test_sharing_beats_the_independent_runs_and_keeps_their_totals(firm):
    alone = mmt.compare([firm], ["tabu"], vary=PRICES, independent=True, **BRIEFLY)
    shared = mmt.compare([firm], ["tabu"], vary=PRICES, **BRIEFLY)
    assert list(shared.own_total) == list(alone.total) and list(shared.key) == list(alone.key)
    assert (shared.total < alone.total).all() and shared.total.is_monotonic_increasing
    assert set(alone.plan_from) == {""} and set(shared.plan_from) <= set(shared.instance)
    assert alone.noise.isna().all() and shared.noise[1:].notna().all()


def test_a_scenario_that_the_first_plan_does_not_fit_has_its_own_noise_measured(firm, monkeypatch):
    """The first scenario's plan uses trucks. It fits 40 of them as well as 30, but not none."""
    made = searches_made(monkeypatch)
    mmt.compare([firm], ["tabu"], vary={"vehicles.truck.count": [30, 40, 0]}, **BRIEFLY)
    assert [each.seed for each in made if not each.initial] == [1, 1, 1, 2, 3, 2, 3]


def test_runs_that_rank_engines_stay_independent(firm):
    runs = mmt.compare([firm], ["tabu", "greedy"], vary=PRICES, **BRIEFLY)
    assert list(runs.total) == list(runs.own_total) and set(runs.plan_from) == {""}


def test_only_copies_of_an_instance_are_one_family():
    one, other = (random_problem(seed, 12) for seed in (1, 2))
    smaller = replace(one, orders=one.orders[:-2])
    (family,) = families(named([one, other, smaller]))
    assert [each.name for each in family] == ["test", "test (3)"]


def test_workers_and_a_cluster_give_the_same_answers(firm, monkeypatch):
    distributed = pytest.importorskip("distributed")
    columns = ["total", "plan_from", "noise"]
    here = mmt.compare([firm], ["tabu"], vary=PRICES, **BRIEFLY)[columns]
    monkeypatch.setattr(runner, "open_pool", open_pool)
    on_two = mmt.compare([firm], ["tabu"], vary=PRICES, iterations=3, workers=2)
    pd.testing.assert_frame_equal(on_two[columns], here)
    options = {"processes": False, "threads_per_worker": 1, "dashboard_address": None}
    with distributed.LocalCluster(n_workers=2, **options) as cluster:
        address = cluster.scheduler_address
        remote = mmt.compare([firm], ["tabu"], vary=PRICES, iterations=3, scheduler=address)
    pd.testing.assert_frame_equal(remote[columns], here)


@pytest.mark.parametrize("stop_at", [2, 7])
def test_an_interrupted_study_resumes_to_the_same_answers(firm, tmp_path, monkeypatch, stop_at):
    """There are 3 runs, 2 more searches for the noise, and 3 from the best plan nearby."""
    columns = ["total", "own_total", "plan_from", "change", "noise", "repricing"]
    whole = mmt.compare([firm], ["tabu"], vary=PRICES, **BRIEFLY)[columns]
    made, counted = searches_made(monkeypatch), runner.make_run

    def interrupted(*arguments):
        if len(made) == stop_at:
            raise KeyboardInterrupt
        return counted(*arguments)

    with monkeypatch.context() as patch, pytest.raises(KeyboardInterrupt):
        patch.setattr(runner, "make_run", interrupted)
        mmt.compare([firm], ["tabu"], vary=PRICES, out=tmp_path, **BRIEFLY)
    for _ in range(2):
        again = mmt.compare([firm], ["tabu"], vary=PRICES, out=tmp_path, **BRIEFLY)
        pd.testing.assert_frame_equal(again[columns], whole)
        assert len(made) == 8


def test_a_shared_study_resumes_as_an_independent_one(firm, tmp_path, monkeypatch):
    shared = mmt.compare([firm], ["tabu"], vary=PRICES, out=tmp_path, **BRIEFLY)
    made = searches_made(monkeypatch)
    alone = mmt.compare([firm], ["tabu"], vary=PRICES, out=tmp_path, independent=True, **BRIEFLY)
    assert list(alone.total) == list(shared.own_total) != list(shared.total) and not made


def test_rows_with_no_saved_plan_are_run_again_only_to_share(tmp_path, monkeypatch):
    """Earlier releases saved no plans, and their rows end with the column `set`."""
    options = {"vary": PRICES, "out": tmp_path, "workers": 1}
    rows = mmt.compare([TINY], ["greedy"], independent=True, **options)
    saved = pd.read_csv(tmp_path / "runs.csv", dtype=str)
    saved.loc[:, :"set"].to_csv(tmp_path / "runs.csv", index=False)
    shutil.rmtree(tmp_path / "searches")
    made = searches_made(monkeypatch)
    assert mmt.compare([TINY], ["greedy"], independent=True, **options).change[1] > 0 and not made
    mmt.compare([TINY], ["greedy"], **options)
    assert len(made) == 3
    assert list(pd.read_csv(tmp_path / "earlier-runs.csv").total) == list(rows.total)


def test_a_failed_search_from_a_shared_plan_is_reported_and_tried_again(
    firm, tmp_path, monkeypatch
):
    make_run = runner.make_run

    def failing(blank, problem, settings):
        if settings.initial:
            raise MemoryError("no room")
        return make_run(blank, problem, settings)

    with monkeypatch.context() as patch:
        patch.setattr(runner, "make_run", failing)
        runs = mmt.compare([firm], ["tabu"], vary=PRICES, out=tmp_path, **BRIEFLY)
    assert runs.total.is_monotonic_increasing and "no room" in runs.reason[0]
    assert "no room" in (tmp_path / "compare.html").read_text("utf-8")
    made = searches_made(monkeypatch)
    runs = mmt.compare([firm], ["tabu"], vary=PRICES, out=tmp_path, **BRIEFLY)
    assert len(made) == 3 and set(runs.reason) == {""}


def test_each_scenario_has_a_checked_plan_and_a_linked_report(firm, tmp_path):
    runs = mmt.compare([firm], ["tabu"], vary=PRICES, out=tmp_path, **BRIEFLY)
    page = (tmp_path / "compare.html").read_text("utf-8")
    assert len(set(runs.report)) == 3
    for run in runs.itertuples():
        report = tmp_path / run.report
        assert f'href="{run.report}"' in page and f"{run.total:,.2f}" in report.read_text("utf-8")
        assert f"<h1>Plan for {run.instance}</h1>" in report.read_text("utf-8")
        verdict = mmt.check(firm, report.with_name("plan.json"))  # which recalls the change
        assert verdict.ok and verdict.plan.cost.total == run.total
        assert "initial" not in json.loads(report.with_name("plan.json").read_bytes())["baselines"]


# One plan in another scenario. A van's trip to either shop costs its 20 km.


def two_shops(vans=2, first_is_urgent=False):
    orders = [("Hub", "A", 4, 0, {"priority": int(first_is_urgent)}), ("Hub", "B", 5, 0)]
    van = VehicleType("van", "local", 5, cost_per_km=1, count=vans)
    return build({"Hub": (0, 0)}, {"A": (10, 0), "B": (-10, 0)}, orders, [van])


def serving(*shops, reason="", **claims):
    orders = {"A": "O1", "B": "O2"}
    routes = tuple(Route("Hub", "van", (Stop(shop, (orders[shop],)),)) for shop in shops)
    unserved = tuple(Unserved(orders[shop], reason, True) for shop in orders if shop not in shops)
    return priced(two_shops(), Plan((), routes, unserved, run=Run("tabu"), **claims))


@pytest.mark.parametrize(("urgent", "ranking"), [(False, [2, 1, 0]), (True, [2, 0, 1])])
def test_serving_more_outranks_cost_and_priority_outranks_pallets(urgent, ranking):
    plans = [serving("A"), serving("B"), serving("A", "B")]
    found = appraise(two_shops(first_is_urgent=urgent), Settings(), plans)
    assert [each.total for each in found] == [20, 20, 40]
    assert sorted(range(3), key=found.__getitem__) == ranking


def test_a_plan_that_needs_more_vehicles_is_not_valid():
    found = appraise(two_shops(vans=1), Settings(), [serving("B"), serving("A", "B")])
    assert [each.valid for each in found] == [True, False]


def test_a_borrowed_plan_has_the_borrowers_proofs_and_not_the_lenders():
    lent = serving("A", "B", status="optimal", bound=Bound(0, 40, 40))

    def answer(own):
        plan = adopted(two_shops(), Settings(), lent, [own], "the lender")
        return plan.status, plan.bound.total

    assert answer(serving("B", "A", bound=Bound(0, 25, 25))) == ("feasible", 25)
    assert answer(serving("B", "A", status="optimal", bound=Bound(0, 40, 40))) == ("optimal", 40)
    assert answer(serving("A", bound=Bound(0, 20, 20))) == ("feasible", None)  # for fewer orders


def test_a_borrowed_plan_has_the_borrowers_reasons_and_not_the_lenders():
    lent = serving("B", reason="theirs")

    def left_out(own):
        (order,) = adopted(two_shops(1), Settings(), lent, [own], "the lender").unserved
        return order

    assert left_out(serving("B", reason="ours")) == Unserved("O1", "ours", True)
    other = left_out(serving("A", reason="ours"))
    assert "that of the lender" in other.reason and not other.proved
