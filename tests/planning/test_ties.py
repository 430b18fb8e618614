"""Among equal costs, fewer vehicles win, and then fewer stops."""

import random

import pytest
from support.problems import build

from mmt.model.problem import Tariff, VehicleType
from mmt.planning.settings import Settings
from mmt.planning.solve import solve


def parcels(count):
    """Greedy takes the first type. The second costs 42 a tonne from 100 kg on, in any load."""
    rng = random.Random(0)
    orders = [("A", "B", 0, rng.randint(1000, 30000) / 1000) for _ in range(count)]
    rates = {"express": (90, 60, 56), "economy": (50, 42, 42)}
    tariffs = [
        Tariff(name, up_to_kg=kg, per_tonne=rate, min_price=1.5)
        for name in rates
        for kg, rate in zip((100, 250, 10_000), rates[name], strict=True)
    ]
    vehicles = [VehicleType(name, "linehaul") for name in rates]
    return build({"A": (0, 0), "B": (100, 0)}, {}, orders, vehicles, tariffs=tariffs)


@pytest.mark.parametrize("iterations", [0, 500])
def test_light_orders_take_the_cheaper_type_in_few_shipments(engine, iterations):
    problem = parcels(900)  # about 14 t, so two shipments of at most 10 t
    plan = solve(problem, Settings(engine, iterations=iterations), inline=True)
    kg = sum(order.weight_kg for order in problem.orders)
    assert plan.cost.total == pytest.approx(0.042 * kg, abs=0.015)
    assert len(plan.shipments) == 2


def test_one_van_serves_both_sides_of_the_depot_if_two_cost_the_same(plan_for, engine):
    shops, van = {"E": (10, 0), "W": (-10, 0)}, VehicleType("van", cost_per_km=1)
    plan = plan_for(build({"D": (0, 0)}, shops, [("D", s, 1, 1) for s in shops], [van]), engine)
    assert (plan.cost.total, len(plan.routes)) == (40, 1)


@pytest.mark.parametrize("seed", range(5))
def test_shops_along_one_road_are_each_called_at_once(plan_for, engine, seed):
    shops = {f"R{n}": (5 * n, 0) for n in range(1, 4)}
    orders = [("D", shop, 1, 1) for shop in random.Random(seed).choices(list(shops), k=12)]
    van = VehicleType("van", cost_per_km=1)
    (route,) = plan_for(build({"D": (0, 0)}, shops, orders, [van]), engine).routes
    assert len(route.stops) == len({shop for _, shop, *_ in orders})
