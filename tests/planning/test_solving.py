from dataclasses import replace
from math import inf

import numpy as np
import pytest
from support.problems import INSTANCES, TINY, build, random_problem

from mmt.io.tables import read
from mmt.model.errors import InputError, InternalError
from mmt.model.plan import Part, Plan, Route, Shipment, Stop, Unserved, VehicleRun
from mmt.model.problem import VehicleType
from mmt.planning import result, subproblems
from mmt.planning.journeys import choices
from mmt.planning.settings import Settings
from mmt.planning.solve import solve

MEDIUM = random_problem(1, orders=70, depots=3, shops=40, rules=["tariffs", "hours", "collections"])


def duties(plan):
    return plan.shipments, plan.routes


def test_the_tiny_example(plan_for, engine):
    plan = plan_for(read(TINY), engine)
    assert plan.cost.total == 1419.67
    assert plan.status == ("feasible" if engine == "tabu" else "optimal")
    assert plan.run.baselines["greedy"].cost.total == 1660.47


@pytest.mark.parametrize(("size", "cost"), [("5x5x10", 2471.5), ("5x10x50", 10436.37)])
def test_the_papers_smaller_sizes_are_proved(plan_for, size, cost):
    plan = plan_for(read(INSTANCES / f"paper-{size}"))
    assert plan.status == "optimal" and plan.cost.total <= cost


def test_every_search_beats_greedy_with_every_rule_in_play(plan_for, engine):
    plan = plan_for(MEDIUM, engine)
    greedy = plan.run.baselines["greedy"].cost
    assert plan.bound.local <= plan.cost.local < greedy.local
    assert plan.bound.linehaul <= plan.cost.linehaul < greedy.linehaul


def test_tabu_repeats_for_any_number_of_workers():
    settings = Settings("tabu", iterations=250, tenure=9, seed=3)
    alone = solve(MEDIUM, settings, inline=True)
    assert duties(solve(MEDIUM, replace(settings, workers=3))) == duties(alone)
    for change in ({"seed": 4}, {"tenure": 0}):
        assert duties(solve(MEDIUM, replace(settings, **change), inline=True)) != duties(alone)


def test_the_papers_250_iterations_find_the_proved_linehaul(plan_for):
    problem = read(INSTANCES / "paper-5x10x50")
    short = solve(problem, Settings("tabu", iterations=250, tenure=9), inline=True)
    assert short.cost.linehaul == pytest.approx(plan_for(problem).bound.linehaul, abs=0.05)


def test_two_workers_share_one_depot(engine):
    problem = random_problem(2, orders=70, depots=1, shops=70)
    plan = solve(problem, Settings(engine, time_limit=5, workers=2))
    assert plan.cost.total < plan.run.baselines["greedy"].cost.total and plan.run.workers == 2


def test_no_plan_leaves_without_passing_the_checker(plan_for, monkeypatch):
    monkeypatch.setattr(result, "plan_of", lambda *_: Plan())
    with pytest.raises(InternalError, match="A1 is on no route"):
        plan_for(read(TINY))


def test_choosing_depots_closes_a_thin_lane(plan_for, engine):
    truck = VehicleType("truck", fixed_cost=100, cost_per_km=1)
    problem = build({"A": (0, 0), "B": (30, 0)}, {"R": (20, 0)}, [("A", "R", 1, 1)], [truck])
    plan = plan_for(problem, engine, assign="best")
    assert (plan.cost.total, plan.run.baselines["nearest"].cost.total) == (140, 250)
    assert (plan.status, plan.bound.total) == ("feasible", None)
    change = plan.run.reassignment
    assert (change.closed_lanes, change.moved) == ((("A", "B"),), (("R", "B", "A"),))


def test_choosing_depots_beats_every_fixed_rule_on_the_papers_instance(plan_for):
    plan = plan_for(read(INSTANCES / "paper-10x10x100"), "tabu", assign="best", iterations=20000)
    assert plan.cost.total < 18266  # delivering everything from its origin


def test_networks_too_large_for_one_matrix_are_cut_up(plan_for, monkeypatch):
    monkeypatch.setattr(subproblems, "MAX_SITES", 10)
    monkeypatch.setattr(choices, "MAX_SITES", 10)
    plan = plan_for(MEDIUM, "tabu", assign="best")
    assert not plan.unserved and plan.cost.total < plan.run.baselines["nearest"].cost.total


@pytest.mark.parametrize("options", [{}, {"assign": "best"}, {"split": True}])
def test_a_valid_initial_plan_is_never_made_dearer(plan_for, engine, options):
    good = plan_for(MEDIUM, "tabu", **options)
    again = plan_for(MEDIUM, engine, initial=good, iterations=1, **options)
    assert again.cost.total <= good.cost.total == again.run.baselines["initial"].cost.total
    assert again.run.baselines["initial"].valid


def test_an_initial_plan_is_repaired_when_orders_change(plan_for):
    good = plan_for(MEDIUM, "tabu")
    gone, grown, *same = MEDIUM.orders
    orders = (replace(gone, id="new"), replace(grown, pallets=16), *same)
    plan = plan_for(replace(MEDIUM, orders=orders), "greedy", initial=good, iterations=None)
    assert not plan.unserved and not plan.run.baselines["initial"].valid
    assert plan.cost.total < plan.run.baselines["greedy"].cost.total
    assert "was repaired" in plan.run.warnings[0]


def _with_vehicles(**changes):
    return replace(SMALL, vehicles=tuple(replace(v, **changes) for v in SMALL.vehicles))


SMALL = random_problem(3, orders=24, depots=2, shops=14)
ODD = {
    "no orders": replace(SMALL, orders=()),
    "one point": replace(SMALL, network=replace(SMALL.network, positions=np.zeros((16, 2)))),
    "no size": replace(
        SMALL, orders=tuple(replace(o, pallets=0, weight_kg=0) for o in SMALL.orders)
    ),
    "decimals": replace(
        SMALL, orders=tuple(replace(o, pallets=o.pallets / 7) for o in SMALL.orders)
    ),
    "a million vehicles": _with_vehicles(count=10**6),
    "no limits": _with_vehicles(pallets=inf, payload_kg=inf),
    "free": _with_vehicles(fixed_cost=0, cost_per_km=0, cost_per_hour=0, cost_per_tonne_km=0),
    "huge costs": _with_vehicles(fixed_cost=1e9, cost_per_km=1e6),
}


@pytest.mark.parametrize("options", [{}, {"assign": "best", "split": True}])
@pytest.mark.parametrize("name", ODD)
def test_odd_problems_get_complete_plans(plan_for, engine, name, options):
    plan = plan_for(ODD[name], engine, iterations=4, **options)
    assert not plan.unserved
    assert plan.cost.total <= plan.run.baselines["greedy"].cost.total


def test_every_bad_option_is_listed():
    with pytest.raises(InputError) as caught:
        Settings("simplex", time_limit=float("nan"), workers=0)
    assert [fault.problem.split()[0] for fault in caught.value.faults] == [
        "--engine",
        "--time-limit",
        "--workers",
    ]


def test_an_option_that_the_engine_cannot_use_gets_a_warning(plan_for):
    assert plan_for(read(TINY), "cpsat", tenure=5).run.warnings == (
        "--tenure has no effect on cpsat.",
    )


@pytest.mark.parametrize("orders", [1, 30])
def test_with_no_line_haul_at_all_each_origin_serves_its_own_orders(plan_for, engine, orders):
    van = VehicleType("van", "local", pallets=5, cost_per_km=1)
    problem = build({"A": (0, 0), "B": (30, 0)}, {"R": (20, 0)}, [("A", "R", 5, 1)] * orders, [van])
    assert len(plan_for(problem, engine).unserved) == orders
    plan = plan_for(problem, engine, assign="best")
    assert (plan.cost.total, plan.unserved) == (40 * orders, ())


@pytest.mark.parametrize(
    ("lon", "hours", "warns"), [(12, "", False), (20, "", True), (20, 99, False)]
)
def test_a_route_of_days_draws_a_warning_unless_it_was_allowed(tmp_path, lon, hours, warns):
    """Ten degrees of longitude at 50 degrees north are 715 km, or 37 hours there and back."""
    (tmp_path / "depots.csv").write_text("id,lat,lon\nD,50,10")
    (tmp_path / "orders.csv").write_text(f"id,lat,lon,pallets\n1,50,{lon},1")
    (tmp_path / "vehicles.csv").write_text(f"type,pallets,cost_per_km,max_hours\nvan,5,1,{hours}")
    said = " ".join(solve(read(tmp_path), Settings("greedy")).run.warnings)
    assert ("over 15 hours: 1, up to 37.1" in said) == warns == ("15 hours" in said)


def test_an_initial_plan_keeps_a_run_whose_first_leg_takes_no_time(plan_for):
    """One truck takes all three orders the 100 km, for 200."""
    truck = VehicleType("truck", "linehaul", 33, fixed_cost=100, cost_per_km=1, max_shipments=3)
    orders = [(*ends, 5, 500, {"ready": 60}) for ends in ("AB", "BC", "AC")]
    problem = build({"A": (0, 0), "B": (0, 0), "C": (100, 0)}, {}, orders, [truck])
    legs = Shipment("A", "B", "truck", ("O1", "O3")), Shipment("B", "C", "truck", ("O2", "O3"))
    initial = Plan(legs, runs=(VehicleRun("A", "truck", (0, 1)),))
    assert plan_for(problem, "greedy", initial=initial).cost.total == 200


def test_an_initial_plan_keeps_its_parts_when_the_rest_of_an_order_fits_no_vehicle(plan_for):
    """The van's last 2 pallets of room take a part of O2, whose other 23 are left as one part."""
    van = VehicleType("van", "local", 10, cost_per_km=1, count=1)
    problem = build({"D": (0, 0)}, {"R": (5, 0)}, [("D", "R", 8, 1), ("D", "R", 25, 25)], [van])
    parts = {"a": Part("O2", 2, 2), "b": Part("O2", 23, 23)}
    route = Route("D", "van", (Stop("R", ("O1", "a")),))
    initial = Plan(routes=(route,), parts=parts, unserved=(Unserved("b", ""),), status="partial")
    assert "O1" in plan_for(problem, "greedy", initial=initial, split=True).routes[0].orders
    assert plan_for(problem, "greedy", initial=initial, split=True).routes[0].pallets == 10
