"""Problems built in code, either by hand or at random."""

import random
from math import inf
from pathlib import Path

import numpy as np

from mmt.model.network import Network, Roads
from mmt.model.problem import Depot, Order, Problem, Recipient, Tariff, VehicleType

ROOT = Path(__file__).parents[2]
INSTANCES = ROOT / "instances"
TINY = INSTANCES / "tiny"
TINY_PLAN = ROOT / "tests" / "data" / "tiny-plan.json"

RULES = ("tariffs", "tight", "hours", "limits", "access", "roads", "collections", "handling")
MORE_RULES = (*RULES, "sparse")


def build(depots, shops, orders, vehicles, *, fleet=None, tariffs=(), roads=()):
    """Sites map an id to (x, y) or (x, y, options). Orders are (from, to, pallets, kg).

    `roads` rows are (from, to, km, minutes, type).
    """
    site = {name: at for at, name in enumerate([*depots, *shops])}
    options = {name: dict(*given[2:]) for name, given in (depots | shops).items()}
    for each in options.values():
        if "depot" in each:
            each["depot"] = site[each["depot"]]
    tables = {}
    for vehicle in {row[4] for row in roads}:
        rows = [(site[a], site[b], km, t) for a, b, km, t, only in roads if only == vehicle]
        tables[vehicle] = Roads.from_rows(*zip(*rows, strict=True))
    positions = np.array([given[:2] for given in (depots | shops).values()], float)
    return Problem(
        name="test",
        depots=tuple(Depot(name, **options[name]) for name in depots),
        recipients=tuple(Recipient(name, **options[name]) for name in shops),
        orders=tuple(
            Order(f"O{n}", site[a], site[b], pallets, kg)
            for n, (a, b, pallets, kg) in enumerate(orders, 1)
        ),
        vehicles=tuple(vehicles),
        network=Network(positions, roads=tables),
        fleet=fleet and {(site[depot], vehicle): n for (depot, vehicle), n in fleet.items()},
        tariffs=tuple(tariffs),
    )


def random_problem(seed, orders=6, depots=2, shops=4, rules=(), most_pallets=8):
    """Uses each of `rules`, with values at which it often matters."""
    rng = random.Random(seed)
    homes = {f"D{n}": _site(rng, _depot_rules(rng, rules)) for n in range(depots)}
    places = {f"R{n}": _site(rng, _shop_rules(rng, rules, homes)) for n in range(shops)}
    vehicles = _vehicles(rng, rules)
    fleet = None
    if "tight" in rules:
        most = max(orders // 3, 2)
        fleet = {(d, v.type): rng.randint(v.type == "truck", most) for d in homes for v in vehicles}
    return build(
        homes,
        places,
        [_order(rng, rules, homes, places, most_pallets) for _ in range(orders)],
        vehicles,
        fleet=fleet,
        tariffs=_tariffs(rng) if "tariffs" in rules else (),
        roads=_sparse_roads(rng, [*homes, *places])
        if "sparse" in rules
        else _roads(rng, [*homes, *places])
        if "roads" in rules
        else (),
    )


def mixed_rules(seed, without=()):
    rng = random.Random(seed)
    return [rule for rule in RULES if rng.random() < 0.5 and rule not in without]


def _site(rng, options):
    return rng.randint(0, 100), rng.randint(0, 100), options


def _depot_rules(rng, rules):
    options = {"handling_per_pallet": rng.choice([0, 2.5, 9])} if "handling" in rules else {}
    return options | ({"open": 300, "close": rng.choice([900, 1300])} if "hours" in rules else {})


def _shop_rules(rng, rules, homes):
    options = {}
    if "hours" in rules:
        opens = rng.randrange(300, 720, 30)
        options |= {"open": opens, "close": opens + rng.choice([60, 180, 600])}
        options["service_min"] = rng.choice([0, 15, 40])
    if "access" in rules and rng.random() < 0.4:
        options["vehicles"] = frozenset([rng.choice(["van", "truck"])])
    if "access" in rules and rng.random() < 0.3:
        options["depot"] = rng.choice(list(homes))
    return options


def _vehicles(rng, rules):
    km, hours = (rng.randint(130, 260), rng.randint(4, 7)) if "limits" in rules else (inf, inf)
    billed = rng.choice([0, 1500]) if "tariffs" in rules else 0
    return [
        VehicleType("van", "local", 9, 2600, rng.choice([0, 60]), 1.1, 30, 60, max_km=km),
        VehicleType("truck", "both", 16, 5000, 150, 2.1, 45, 50, 0.09, billed, max_hours=hours),
        VehicleType("wagon", "linehaul", 22, 7000, 0 if "tariffs" in rules else 420, speed_kmh=40),
    ]


def _order(rng, rules, homes, places, most_pallets):
    ends, draw = [rng.choice(list(homes)), rng.choice(list(places))], rng.random()
    if draw < 0.15 and len(homes) > 1:
        ends = rng.sample(list(homes), 2)
    elif draw < 0.5 and "collections" in rules:
        ends.reverse()
    return *ends, rng.randint(1, most_pallets), rng.randint(50, 2400)


def _tariffs(rng):
    """The prices are in no order, so a heavier load is often cheaper."""
    return [
        Tariff("wagon", None, km, kg, rng.randint(80, 600), *rng.choice([(0, 0), (70, 330)]))
        for km in (60, 200)
        for kg in (1000, 2500, 4000, 6500)
    ]


def _roads(rng, names):
    """One-way distances that ignore the triangle inequality."""
    return [
        (a, b, rng.randint(3, 110), rng.choice([np.nan, rng.randint(5, 130)]), vehicle)
        for vehicle, share in ((None, 0.6), ("truck", 0.15))
        for a in names
        for b in names
        if a != b and rng.random() < share
    ]


def _sparse_roads(rng, names):
    """One-way distances, of which about half are barred."""
    return [
        (a, b, rng.randint(3, 70) if rng.random() < 0.55 else inf, np.nan, None)
        for a in names
        for b in names
        if a != b
    ]
