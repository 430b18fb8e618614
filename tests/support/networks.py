"""Random problems with cross-docks, timetables and a clock.

Even depots are in the west and odd ones about 300 km to the east, which is five hours by truck.
Most orders go east overnight, and the shops are there. The railway joins the last depot on each
side, so that with four depots an order from D0 to D1 needs three legs to use it.
"""

import random
from dataclasses import replace
from math import inf

from mmt.model.problem import Policy, Service, Tariff, VehicleType
from support.problems import build

NETWORK_RULES = (
    *("crossdocks", "terminals", "timetable", "times", "shops", "collections", "tight"),
    *("tariffs", "handling", "carbon", "breaks", "lists", "legs"),
)
HOUR = 60


def mixed_network_rules(seed, without=()):
    """Each rule about half the time. Those that make it a network come more often."""
    rng = random.Random(f"{seed} network")
    chance = {"crossdocks": 0.8, "timetable": 0.6, "times": 0.65, "tight": 0.3, "legs": 0.2}
    return [r for r in NETWORK_RULES if rng.random() < chance.get(r, 0.5) and r not in without]


def random_network(seed, orders=4, depots=4, rules=("crossdocks",)):
    """Needs two depots or more. With no rules, it has direct transfers and no clock.

    crossdocks   most depots are cross-docks, by their own word or by the policy
    terminals    wagons run only between the railway's ends, which beyond D0 and D1 are cross-docks
                 with no vans and no orders
    timetable    wagons run on three night trains to the east, and two evening trains back
    times        orders have `ready` and `due`
    shops        most orders are deliveries, to shops with windows
    collections  some orders are picked up at a shop, and depots close in the evening
    tight        few trucks and vans, and one or two wagons on a train
    tariffs      wagons pay by a rate card, on which a heavier load may be cheaper
    lists        some orders name the types that may carry them
    legs         `max_legs` is 1 or 2
    handling, carbon and breaks set those columns
    """
    assert set(rules) <= set(NETWORK_RULES), rules
    rng = random.Random(seed)
    names = [f"D{n}" for n in range(depots)]
    railway = names[::2][-1], names[1::2][-1]
    terminals = set(railway) - {"D0", "D1"} if "terminals" in rules else set()
    homes = {
        name: (300 * (n % 2) + rng.randint(0, 40), rng.randint(0, 40), _depot(rng, rules))
        for n, name in enumerate(names)
    }
    for name, (*_, options) in homes.items():
        if name in terminals:
            options["crossdock"] = True
        elif "terminals" in rules and name not in railway:
            options["vehicles"] = frozenset(["truck"])
    local = {"shops", "collections"} & set(rules)
    shops = {f"R{n}": _shop(rng, rules) for n in range(3 if local else 0)}
    sides = [[name for name in names[side::2] if name not in terminals] for side in (0, 1)]
    vehicles = _vehicles(rng, rules)
    fleet = {(name, v.type): inf for name in names for v in vehicles}
    if "tight" in rules:
        fleet = {pair: rng.choice([0, 1, 1, 1, 1, 1, 2, 2]) for pair in fleet}
        fleet["D1", "van"] = rng.randint(1, 2)
    fleet |= {(name, "van"): 0 for name in terminals}
    problem = build(
        homes,
        shops,
        [_order(rng, rules, *sides, list(shops)) for _ in range(orders)],
        vehicles,
        fleet=fleet if terminals or "tight" in rules else None,
        tariffs=_tariffs(rng) if "tariffs" in rules else (),
    )
    policy = Policy(
        crossdock="crossdocks" in rules and rng.random() < 0.7,
        max_legs=rng.choice([1, 2, 2, 2]) if "legs" in rules else 3,
        carbon_price=rng.choice([80, 400]) if "carbon" in rules else 0.0,
    )
    trains = _trains(rng, rules, *map(names.index, railway)) if "timetable" in rules else ()
    return replace(problem, timetable=trains, policy=policy)


def _between(rng, first_hour, last_hour):
    return rng.randrange(first_hour * HOUR, last_hour * HOUR + 1, 15)


def _depot(rng, rules):
    options = {"dock_min": rng.choice([0, 20, 45])}
    if "crossdocks" in rules:
        options["crossdock"] = rng.choice([True] * 6 + [None] * 3 + [False])
    if "handling" in rules:
        options["handling_per_pallet"] = rng.choice([0, 1.5, 4])
    if "shops" in rules:
        options["open"] = rng.choice([0, 4]) * HOUR
    if "collections" in rules:
        options["close"] = rng.choice([17 * HOUR, 18 * HOUR, 20 * HOUR, inf])
    return options


def _shop(rng, rules):
    options = {}
    if "shops" in rules:
        opens = _between(rng, 4, 8)
        options = {"open": opens, "close": opens + rng.choice([2, 4, 8]) * HOUR, "service_min": 15}
    return 300 + rng.randint(0, 60), rng.randint(-10, 50), options


def _vehicles(rng, rules):
    van = VehicleType("van", "local", 20, 9000, rng.choice([30, 70, 140]), 1, 12, 50)
    truck = VehicleType("truck", "linehaul", 24, 12000, rng.choice([10, 40]), 1.6, 18, 60)
    wagon = VehicleType("wagon", "linehaul", rng.choice([12, 24]), 12000, speed_kmh=40)
    if "tariffs" not in rules:
        wagon = replace(wagon, fixed_cost=rng.choice([40, 120]), cost_per_km=0.3, cost_per_hour=4)
        wagon = replace(wagon, cost_per_tonne_km=rng.choice([0, 0.03]), min_billed_kg=2000)
    if "carbon" in rules:
        van, truck = replace(van, co2_kg_per_km=0.3), replace(truck, co2_kg_per_km=0.7)
        truck, wagon = (replace(v, co2_kg_per_tonne_km=0.02) for v in (truck, wagon))
    if "breaks" in rules:
        van = replace(van, break_after_min=45, break_min=15)
        truck = replace(truck, break_after_min=270, break_min=45)
    return van, truck, wagon


def _order(rng, rules, west, east, shops):
    draw, options = rng.random(), {}
    ends = [rng.choice([west[0], *west]), rng.choice([east[0], *east])]
    if "collections" in rules and draw < 0.3:
        ends = [rng.choice(shops), rng.choice([*west, *west, *east])]
        if "times" in rules and rng.random() < 0.7:
            options["due"] = _between(rng, 25, 33)
    else:
        if "shops" in rules and draw < 0.85:
            ends = [east[0] if rng.random() < 0.1 else ends[0], rng.choice(shops)]
        elif draw > 0.93:
            ends.reverse()
        if "times" in rules and rng.random() < 0.85:
            options["ready"] = _between(rng, -8, 0)
        if "times" in rules and ends[1] not in shops and rng.random() < 0.7:
            options["due"] = options.get("ready", -4 * HOUR) + _between(rng, 7, 14)
    if "lists" in rules and rng.random() < 0.25:
        options["vehicles"] = frozenset(
            rng.choice([["truck"], ["truck", "van"], ["van"], ["wagon"]])
        )
    pallets = rng.randint(1, 9)
    return *ends, pallets, pallets * rng.randint(100, 700), options


def _tariffs(rng):
    return [
        Tariff("wagon", None, km, kg, rng.randint(90, 330), *rng.choice([(0, 0), (12, 200)]))
        for km in (100, 400)
        for kg in (2500, 6000, 11000)
    ]


def _trains(rng, rules, west, east):
    runs = [(west, east, _between(rng, first, first + 2)) for first in (-6, -3, 0)]
    runs += [(east, west, _between(rng, first, first + 3)) for first in (17, 22)]
    counts = [1, 1, 2] if "tight" in rules else [1, inf, inf]
    return tuple(
        Service(str(n), "wagon", a, b, departs, departs + _between(rng, 5, 7), rng.choice(counts))
        for n, (a, b, departs) in enumerate(runs, 1)
    )
