"""For each rule, a case worked by hand in which it changes the optimum.

Without any rule, one van drives the 3-4-5 triangle D, A, B for 100 + 120.
"""

from dataclasses import replace
from math import nan

import pytest
from support.problems import build

from mmt.model.problem import Tariff, VehicleType

VAN = VehicleType("van", "local", 10, 1000, fixed_cost=100, cost_per_km=1, speed_kmh=60)
PAID = replace(VAN, cost_per_hour=60)
TRUCK = VehicleType("truck", "both", 30, 9000, fixed_cost=200, cost_per_km=2, speed_kmh=60)
WAGON = VehicleType("wagon", "linehaul", 40, 20000)
ORDERS = (("D", "A", 4, 100), ("D", "B", 4, 100))


def triangle(a=(), b=(), depot=(), orders=ORDERS, vehicles=(VAN,), others=(), **tables):
    depots = {"D": (0, 0, depot), **dict(others)}
    return build(depots, {"A": (30, 0, a), "B": (30, 40, b)}, orders, vehicles, **tables)


def lane(orders, vehicles, **tables):
    return build(
        {"D": (0, 0), "E": (100, 0)}, {}, [("D", "E", *o) for o in orders], vehicles, **tables
    )


CASES = {
    "no rule": (triangle(), 220),
    # Two vans drive 60 and 100 km.
    "pallets": (triangle(vehicles=[replace(VAN, pallets=7)]), 360),
    "weight": (triangle(vehicles=[replace(VAN, payload_kg=199)]), 360),
    "max_km": (triangle(vehicles=[replace(VAN, max_km=119)]), 360),
    "max_hours": (triangle(vehicles=[replace(VAN, max_hours=1.9)]), 360),
    "opening hours": (triangle({"close": 35}, {"close": 55}), 360),
    "depot hours": (triangle(depot={"open": 480, "close": 590}), 360),
    "service time": (triangle({"service_min": 15}, vehicles=[replace(VAN, max_hours=2.2)]), 360),
    # 120 km, 120 minutes of driving, and one service for the two orders at A.
    "service once a stop": (
        triangle({"service_min": 30}, orders=[*ORDERS, ("D", "A", 1, 1)], vehicles=[PAID]),
        370,
    ),
    # It leaves at 08:30, reaches A as it closes, and waits 20 minutes at B.
    "paid waiting": (triangle({"close": 540}, {"open": 600}, vehicles=[PAID]), 360),
    # Waiting 260 minutes costs more than a second van: 2 × 100 + 160 km + 160 minutes.
    "dear waiting": (triangle({"close": 540}, {"open": 840}, vehicles=[PAID]), 520),
    "access": (triangle({"vehicles": {"truck"}}, vehicles=[VAN, TRUCK]), 440),
    # One van and one truck, which would cost 440 for both shops but may not enter B.
    "fleet": (
        triangle(b={"vehicles": {"van"}}, vehicles=[replace(VAN, pallets=4, count=1), TRUCK]),
        520,
    ),
    # B's order goes 60 km by truck for 320, pays 4 × 2.5 handling, and E's van drives 100 km.
    "pinned depot and handling": (
        triangle(
            b={"depot": "E"},
            others={"E": (60, 0, {"handling_per_pallet": 2.5})},
            vehicles=[VAN, TRUCK],
        ),
        320 + 10 + 200 + 160,
    ),
    "depot with no local fleet": (
        triangle(
            others={"E": (30, 1)}, vehicles=[VAN, WAGON], fleet={("D", "van"): 2, ("E", "wagon"): 2}
        ),
        220,
    ),
    # Driven the right way round, the short leg back from A is used: 50 + 40 + 5.
    "one-way distances": (
        triangle(roads=[("D", "A", 30, nan, None), ("A", "D", 5, nan, None)]),
        195,
    ),
    "minutes": (triangle(vehicles=[PAID], roads=[("A", "B", 40, 10, None)]), 310),
    "distances of one type": (
        triangle(
            vehicles=[VAN, TRUCK], roads=[("D", "B", 400, nan, "van"), ("A", "B", 400, nan, "van")]
        ),
        440,
    ),
    # The van can collect B's 8 pallets only after it has dropped A's, the long way round.
    "collection": (
        triangle(
            orders=[("D", "A", 8, 100), ("B", "D", 8, 100)],
            roads=[("D", "A", 30, nan, None), ("A", "D", 5, nan, None)],
        ),
        220,
    ),
    # The truck costs 400 + 10 a tonne, and the wagon 450.
    "light loads go by truck": (
        lane([(5, 4000)], [replace(TRUCK, cost_per_tonne_km=0.1), replace(WAGON, fixed_cost=450)]),
        440,
    ),
    "heavy loads go by wagon": (
        lane([(5, 6000)], [replace(TRUCK, cost_per_tonne_km=0.1), replace(WAGON, fixed_cost=450)]),
        450,
    ),
    "two light bands beat a heavy one": (
        lane(
            [(1, 900)] * 2,
            [WAGON],
            tariffs=[Tariff("wagon", up_to_kg=1000, price=100), Tariff("wagon", price=300)],
        ),
        200,
    ),
    # Two wagons are needed. Each gets a heavy order, which puts it in the cheaper band.
    "falling tariff": (
        lane(
            [(20, 900), (20, 900), (20, 200), (20, 200)],
            [WAGON],
            tariffs=[Tariff("wagon", up_to_kg=1000, price=500), Tariff("wagon", price=300)],
        ),
        600,
    ),
}


@pytest.mark.parametrize("name", CASES)
def test_each_search_finds_the_optimum(plan_for, engine, name):
    problem, cost = CASES[name]
    plan = plan_for(problem, engine)
    assert (plan.cost.total, plan.unserved) == (cost, ())


@pytest.mark.parametrize("name", CASES)
def test_greedy_obeys_the_rule(plan_for, name):
    problem, cost = CASES[name]
    plan = plan_for(problem, "greedy")  # `solve` has put it through the checker.
    assert plan.cost.total >= cost and not plan.unserved


def test_the_plan_gives_departure_arrival_and_return(plan_for, engine):
    (route,) = plan_for(CASES["paid waiting"][0], engine).routes
    assert (route.departure, route.back) == (510, 650)
    assert [(stop.arrival, stop.start) for stop in route.stops] == [(540, 540), (580, 600)]


def test_a_shop_that_is_too_far_alone_is_reached_by_way_of_others(plan_for, engine):
    roads = [("D", "B", 500, nan, None)]
    orders = [*ORDERS, ("D", "A", 1, 1)]
    (route,) = plan_for(
        triangle(orders=orders, vehicles=[replace(VAN, max_km=200)], roads=roads), engine
    ).routes
    assert ([stop.recipient for stop in route.stops], route.cost) == (["A", "B", "A"], 240)


def test_greedy_fills_the_largest_vehicle_in_order_of_id(plan_for):
    orders = [(25, 1), (25, 1), (10, 1), (10, 1)] + [(0, 1)] * 7
    plan = plan_for(lane(orders, [TRUCK, replace(WAGON, count=2)]), "greedy")
    loads = [(each.vehicle, each.orders[0], each.pallets) for each in plan.shipments]
    assert loads == [("truck", "O4", 10), ("wagon", "O1", 25), ("wagon", "O2", 35)]


def test_greedy_drives_to_the_nearest_stop_and_then_downsizes(plan_for):
    (route,) = plan_for(triangle(orders=ORDERS[::-1], vehicles=[VAN, TRUCK]), "greedy").routes
    assert (route.vehicle, [stop.recipient for stop in route.stops]) == ("van", ["A", "B"])
