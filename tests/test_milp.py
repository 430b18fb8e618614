"""The paper's program against hand-priced cases and an exhaustive search."""

from collections import Counter
from dataclasses import replace
from functools import cache
from itertools import combinations, groupby, permutations
from math import inf, nan
from random import Random

import numpy as np
import pytest
from ortools.linear_solver.python import model_builder

from mmt.engines.milp import refuse_if_too_large, solve_whole, write_model
from mmt.model.checker import check
from mmt.model.errors import InputError
from mmt.model.network import Network, Roads
from mmt.model.plan import Plan, Route, Shipment, Stop
from mmt.model.problem import Depot, Order, Problem, Recipient, Tariff, VehicleType
from mmt.planning.settings import Settings
from mmt.planning.solve import solve

A, B, P, Q, R = range(5)
VAN = VehicleType("van", "local", 10, 1500, fixed_cost=100, cost_per_km=1)
WAGON = VehicleType("wagon", "linehaul", 20, 5000)


def network(loads, **changes):
    """Depots A and B, 100 km apart, and three shops near B. `loads` are orders without ids."""
    problem = Problem(
        "test",
        (Depot("A"), Depot("B")),
        (Recipient("P"), Recipient("Q"), Recipient("R")),
        tuple(Order(f"o{number}", *load) for number, load in enumerate(loads, 1)),
        (VAN, WAGON),
        Network(np.array([[0, 0], [100, 0], [103, 4], [106, 8], [100, 10]], float)),
        tariffs=(Tariff("wagon", price=500),),
    )
    return replace(problem, **changes)


def with_roads(problem, km):
    start, end = zip(*km, strict=True)
    roads = Roads.from_rows(start, end, list(km.values()), [nan] * len(km))
    return replace(problem, network=replace(problem.network, roads={None: roads}))


def solved(problem):
    verdict = check(problem, solve_whole(problem, 60, 0))
    assert verdict.violations == ()
    assert verdict.plan.status == "optimal"
    return verdict.plan


def test_both_stages_and_handling_are_priced_and_bounded():
    """One wagon costs 500, handling 2 × 11 pallets, and one van 100 + 5 + 5 + 10 km.

    A bound allows half a cent of rounding for each order in each stage and for handling, and is
    then rounded down to a cent.
    """
    depots = (Depot("A"), Depot("B", handling_per_pallet=2))
    plan = solved(network([(A, P, 4, 500), (B, Q, 5, 500), (A, B, 7, 100)], depots=depots))
    assert (plan.cost.linehaul, plan.cost.handling, plan.cost.local) == (500, 22, 120)
    assert 641.96 <= plan.bound.total <= 642
    assert 499.98 <= plan.bound.linehaul <= 500
    assert 119.98 <= plan.bound.local <= 120


def test_no_orders_cost_nothing():
    assert solved(network([])).cost.total == 0


@pytest.mark.parametrize(("kg", "cost"), [(1000, 900), (1000.01, 300), (999, 900)])
def test_a_falling_tariff_is_earned_only_by_passing_the_band(kg, cost):
    tariffs = (Tariff("wagon", up_to_kg=1000, price=900), Tariff("wagon", price=300))
    problem = network([(A, B, 1, 600), (A, B, 1, kg - 600)], tariffs=tariffs)
    assert solved(problem).cost.total == cost


def test_a_route_passes_through_a_recipient_twice_where_that_is_shorter():
    """The van costs 100, and B-P-Q-P-B is 1 + 2 + 2 + 1 km."""
    orders = [(B, P, 1, 1), (B, P, 1, 1), (B, Q, 1, 1)]
    plan = solved(with_roads(network(orders), {(B, P): 1, (P, Q): 2, (B, Q): 50}))
    assert [stop.recipient for stop in plan.routes[0].stops] == ["P", "Q", "P"]
    assert plan.cost.total == 106


def test_a_second_call_needs_a_second_order():
    """The van costs 100, and B-P-Q-B is 1 + 2 + 50 km."""
    orders = [(B, P, 1, 1), (B, Q, 1, 1)]
    plan = solved(with_roads(network(orders), {(B, P): 1, (P, Q): 2, (B, Q): 50}))
    assert plan.cost.total == 153


def test_a_fleet_proved_too_small_is_named():
    """No two orders of 6 pallets fit a van of 10, so three orders need three vans."""
    fleet = {(A, "wagon"): 1, (B, "van"): 2}
    problem = network([(A, P, 6, 1), (A, Q, 6, 1), (A, R, 6, 1)], fleet=fleet)
    with pytest.raises(InputError, match=r"local fleet of B \(van: 2\).*3 orders of 18") as caught:
        solve_whole(problem, 60, 0)
    assert len(caught.value.faults) == 1


def test_no_time_gives_no_plan():
    assert solve_whole(network([(A, P, 1, 1)]), 0, 0) is None


def test_every_missing_rule_is_named():
    shops = (Recipient("P", close=600), Recipient("Q"), Recipient("R"))
    problem = network([(A, P, 1, 1), (Q, A, 1, 1)], recipients=shops)
    with pytest.raises(InputError) as caught:
        solve(problem, Settings("milp", assign="best", split=True))
    names = ["--assign best", "--split", "collections, such as order o2", "opening hours"]
    assert all(name in str(f) for name, f in zip(names, caught.value.faults, strict=True))


def test_a_large_instance_is_refused_and_a_small_one_is_not():
    refuse_if_too_large(network([(A, P, 1, 1)] * 20))
    with pytest.raises(InputError, match="1,000 orders need more than"):
        refuse_if_too_large(network([(A, P, 1, 1)] * 1000))


def test_the_mps_file_has_the_same_optimum_to_the_cent(tmp_path):
    """Beside the wagon, handling costs 2 × 4 pallets, and the van 100 + 20 km."""
    depots = (Depot("A"), Depot("B", handling_per_pallet=2))
    tariffs = (Tariff("wagon", price=123_456.78),)
    problem = network([(A, P, 4, 500), (B, Q, 5, 500)], depots=depots, tariffs=tariffs)
    write_model(problem, tmp_path / "m.mps")
    model, solver = model_builder.Model(), model_builder.Solver("scip")
    assert model.import_from_mps_file(str(tmp_path / "m.mps"))
    assert solver.solve(model) == model_builder.SolveStatus.OPTIMAL
    assert solver.objective_value == pytest.approx(123_456.78 + 8 + 120, abs=1e-4)


def test_the_suffix_chooses_the_format(tmp_path):
    """The van's fixed cost of 100 is a coefficient of the objective."""
    problem = network([(A, P, 4, 500)])
    write_model(problem, tmp_path / "m.lp")
    assert "+100.0 local_k1_z1_carries_e1" in (tmp_path / "m.lp").read_text()
    with pytest.raises(InputError, match=r"\.mps or \.lp"):
        write_model(problem, tmp_path / "m.txt")


def awkward(seed):
    """Five orders under every rule that the program models, on roads that obey no geometry."""
    rng = Random(seed)
    loads = [
        (rng.choice([A, A, B]), rng.choice([P, Q, R]), rng.randint(0, 6), rng.randint(0, 8) * 125)
        for _ in range(4)
    ]
    van = replace(VAN, cost_per_hour=30, max_km=rng.choice([inf, 70]), count=rng.randint(0, 2))
    truck = VehicleType("truck", "both", 12, 2500, 150, 1.5, 20, 40, 0.7, rng.choice([0, 900]))
    problem = network(
        [*loads, (A, B, 2.5, 312.5)],
        depots=(Depot("A"), Depot("B", "", 1.5, open=60, close=rng.choice([inf, 240]))),
        recipients=(
            Recipient("P", depot=B, service_min=10),
            Recipient("Q", depot=B, vehicles=rng.choice([None, frozenset({"van"})])),
            Recipient("R", depot=B, service_min=5),
        ),
        vehicles=(
            van,
            replace(truck, count=1, max_hours=rng.choice([inf, 2])),
            replace(WAGON, min_billed_kg=rng.choice([0, 600]), count=rng.randint(0, 2)),
        ),
        tariffs=tuple(
            Tariff("wagon", None, inf, kg, *(rng.randint(0, 250) for _ in range(3)))
            for kg in (500, 1000, 2000)
        ),
    )
    km = {pair: rng.choice([1, 1, 9]) * rng.uniform(2, 8) for pair in permutations([B, P, Q, R], 2)}
    return with_roads(problem, km)


def least_cost(problem, stage, orders, trips):
    """The cheapest of all the ways to share `orders` among vehicles, as the checker sees them."""

    @cache
    def price(vehicle, load):
        plans = (check(problem, plan) for plan in trips(vehicle, load))
        valid = (v for v in plans if all(each.rule == "missing" for each in v.violations))
        return min((getattr(verdict.plan.cost, stage) for verdict in valid), default=inf)

    def share(left, fleet):
        loads = [(left[0], *rest) for n in range(len(left)) for rest in combinations(left[1:], n)]
        costs = [
            price(kind, load) + share([o for o in left if o not in load], fleet - Counter([kind]))
            for load in loads
            for kind in fleet
        ]
        return min(costs, default=inf) if left else 0

    return share(orders, Counter({v.type: v.count for v in problem.fleet_at(A, stage)}))


def exhaustive_optimum(problem):
    def shipments(vehicle, load):
        yield Plan(shipments=(Shipment("A", "B", vehicle, tuple(o.id for o in load)),))

    def routes(vehicle, load):
        for sequence in permutations(load):
            calls = groupby(sequence, lambda order: problem.sites[order.destination].id)
            stops = tuple(Stop(shop, tuple(o.id for o in orders)) for shop, orders in calls)
            yield Plan(routes=(Route("B", vehicle, stops),))

    hauled = [order for order in problem.orders if order.origin == A]
    routed = [order for order in problem.orders if order.destination != B]
    return (
        least_cost(problem, "linehaul", hauled, shipments)
        + least_cost(problem, "local", routed, routes)
        + 1.5 * sum(order.pallets for order in hauled)
    )


@pytest.mark.parametrize("seed", range(30))
def test_the_optimum_is_that_of_an_exhaustive_search(seed):
    """Equal plans can round a cent apart. A bound gives up half a cent for each order and stage."""
    problem = awkward(seed)
    optimum = exhaustive_optimum(problem)
    if optimum == inf:
        with pytest.raises(InputError, match="too small"):
            solve_whole(problem, 60, 0)
    else:
        plan = solved(problem)
        assert plan.cost.total == pytest.approx(optimum, abs=0.011)
        assert optimum - 0.1 <= plan.bound.total <= optimum
