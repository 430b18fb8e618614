"""Identical named lorries are planned as one type, and each keeps the work of an initial plan."""

from dataclasses import replace

import pytest
from support.problems import build

from mmt.model.problem import VehicleType

DEPOTS = {"D": (0, 0), "E": (0, 900), "F": (900, 0)}
SHOPS = {"N": (0, 30), "S": (0, -40), "W": (-50, 0), "X": (60, 0)}
LORRIES = [VehicleType(f"L{n}", pallets=10, cost_per_km=1, depot=0, count=1) for n in range(1, 6)]
DRIVERS = {"N": "L5", "S": "L1", "W": "L3", "E": "L4", "F": "L2"}
ORDERS = [("D", site, pallets, 1) for site in DRIVERS for pallets in (2, 6)]


def drivers(plan):
    hauled = {each.destination: each.vehicle for each in plan.shipments}
    return hauled | {each.stops[0].recipient: each.vehicle for each in plan.routes}


@pytest.fixture
def initial(plan_for):
    plan = plan_for(build(DEPOTS, SHOPS, ORDERS, LORRIES), "greedy")
    return replace(
        plan,
        shipments=tuple(replace(s, vehicle=DRIVERS[s.destination]) for s in plan.shipments),
        routes=tuple(replace(r, vehicle=DRIVERS[r.stops[0].recipient]) for r in plan.routes),
    )


def test_each_lorry_keeps_its_route_and_its_shipment(plan_for, any_engine, initial):
    plan = plan_for(build(DEPOTS, SHOPS, ORDERS, LORRIES), any_engine, initial=initial)
    assert drivers(plan) == DRIVERS


def test_it_keeps_them_when_orders_come_and_go_and_a_new_route_gets_an_idle_lorry(
    plan_for, engine, initial
):
    problem = build(DEPOTS, SHOPS, [*ORDERS, ("D", "W", 2, 1), ("D", "X", 10, 1)], LORRIES)
    plan = plan_for(replace(problem, orders=problem.orders[1:]), engine, initial=initial)
    assert drivers(plan) == DRIVERS | {"X": "L2"}


def test_it_keeps_its_calls_when_all_the_orders_are_new(plan_for, initial):
    problem = build(DEPOTS, SHOPS, ORDERS, LORRIES)
    orders = tuple(replace(order, id=f"new {order.id}") for order in problem.orders)
    assert drivers(plan_for(replace(problem, orders=orders), initial=initial)) == DRIVERS


def test_a_lorry_that_is_off_the_road_hands_its_route_to_an_idle_one(plan_for, initial):
    fleet = [*LORRIES[:4], replace(LORRIES[4], count=0)]
    plan = plan_for(build(DEPOTS, SHOPS, ORDERS, fleet), initial=initial)
    assert drivers(plan) == DRIVERS | {"N": "L2"}
