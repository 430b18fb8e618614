"""Problems built in code, either by hand or at random."""

import random
from dataclasses import replace
from math import inf
from pathlib import Path

import numpy as np

from mmt.model.loads import STANDARD_MEASURES, Measure
from mmt.model.network import Network, Roads
from mmt.model.problem import DAY, Depot, Order, Policy, Problem, Recipient, Tariff, VehicleType

ROOT = Path(__file__).parents[2]
INSTANCES = ROOT / "instances"
TINY = INSTANCES / "tiny"
TINY_PLAN = ROOT / "tests" / "data" / "tiny-plan.json"

RULES = ("tariffs", "tight", "hours", "limits", "access", "roads", "collections", "handling")
MORE_RULES = (*RULES, "sparse")
# In the order that they are applied: lorries copy the finished van, and night moves every time.
DAY_RULES = (
    *("trips", "shifts", "open", "breaks", "stops", "measures", "lorries", "unloading"),
    *("intervals", "pairs", "bans", "lists", "windows", "ready", "priorities", "night"),
)
WEEK_RULES = ("work", "driving", "lateness", "overtime", "days")  # These are applied after those.
VOLUME, LDM = Measure("volume_m3", "m³"), Measure("ldm", "ldm")
MORNING = 5 * 60  # when a depot with hours opens
EVENING = 20 * 60  # when a night depot opens


def build(depots, shops, orders, vehicles, *, fleet=None, tariffs=(), roads=(), measures=()):
    """Sites map an id to (x, y) or (x, y, options). Orders are (from, to, pallets, kg).

    An order may end with options too. A recipient's or a vehicle's `depot` is an id. `roads` rows
    are (from, to, km, minutes, type). `measures` are those beside pallets and kg.
    """
    site = {name: at for at, name in enumerate([*depots, *shops])}
    options = {name: dict(*given[2:]) for name, given in (depots | shops).items()}
    for each in options.values():
        each.update({key: frozenset(v) for key, v in each.items() if isinstance(v, set)})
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
            Order(f"O{n}", site[a], site[b], pallets, kg, **dict(*more))
            for n, (a, b, pallets, kg, *more) in enumerate(orders, 1)
        ),
        vehicles=tuple(replace(v, depot=site.get(v.depot, v.depot)) for v in vehicles),
        network=Network(positions, roads=tables),
        fleet=fleet and {(site[depot], vehicle): n for (depot, vehicle), n in fleet.items()},
        tariffs=tuple(tariffs),
        measures=(*STANDARD_MEASURES, *measures),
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
    problem = build(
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
    for rule in (*DAY_RULES, *WEEK_RULES):
        if rule in rules:
            problem = getattr(_DayRules(problem, rules, random.Random(f"{seed} {rule}")), rule)()
    return problem


def mixed_rules(seed, without=()):
    rng = random.Random(seed)
    return [rule for rule in RULES if rng.random() < 0.5 and rule not in without]


def mixed_day_rules(seed, without=()):
    """About half of DAY_RULES. Add `mixed_rules(seed)` for collections, hours and the rest."""
    rng = random.Random(f"{seed} day")
    return [rule for rule in DAY_RULES if rng.random() < 0.5 and rule not in without]


def mixed_week_rules(seed):
    """About three in five of WEEK_RULES."""
    rng = random.Random(f"{seed} week")
    return [rule for rule in WEEK_RULES if rng.random() < 0.6]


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


class _DayRules:
    """Each of DAY_RULES and WEEK_RULES is a method that gives the problem with that rule added.

    The values suit sites that are about an hour apart, and a day that starts at MORNING.
    """

    def __init__(self, problem, rules, rng):
        self.problem, self.rng = problem, rng
        self.needs_vans = bool({"access", "bans", "lists"} & set(rules))  # for some orders

    def each(self, field, changes, share=1):
        """Applies `changes(member)` to about this share of a table."""
        members = tuple(
            replace(member, **changes(member)) if self.rng.random() < share else member
            for member in getattr(self.problem, field)
        )
        self.problem = replace(self.problem, **{field: members})
        return self.problem

    def drivers(self, changes):
        return self.each("vehicles", lambda v: changes(v) if v.stage != "linehaul" else {})

    def pick(self, *values):
        return self.rng.choice(values)

    def trips(self):
        return self.drivers(
            lambda v: {
                "max_trips": self.pick(2, 2, 3),
                "reload_min": self.pick(0, 20, 45),
                "fixed_cost": max(v.fixed_cost, 60),  # which a second trip saves
            }
        )

    def shifts(self):
        def shift(v):
            short = v.type == "van" and not self.needs_vans
            starts = MORNING + (self.pick(0, 60, 180) if short else self.pick(0, 30))
            hours = self.pick(2, 2.5, 3, 5) if short else self.pick(8, 10, 12)
            return {"shift_start": starts, "shift_end": starts + hours * 60}

        return self.drivers(shift)

    def open(self):
        hired = self.pick("van", "van", "truck")
        return self.drivers(lambda v: {"returns": v.type != hired})

    def breaks(self):
        return self.each(
            "vehicles",
            lambda _: {"break_after_min": self.pick(45, 60, 100), "break_min": self.pick(10, 30)},
        )

    def stops(self):
        return self.drivers(
            lambda _: {"max_stops": self.pick(1, 2, 2, 3, 5), "cost_per_stop": self.pick(0, 8, 25)}
        )

    def measures(self):
        """A vehicle has 2 m³ and 0.4 loading metres for each of its pallets."""
        self.problem = replace(self.problem, measures=(*STANDARD_MEASURES, VOLUME, LDM))
        self.each("vehicles", lambda v: {"other_limits": (2 * v.pallets, 0.4 * v.pallets)})

        def bulk(order):
            per_pallet = self.pick(1, 2.5, 3.5), self.pick(0.25, 0.5, 0.75)
            return {"other_amounts": tuple(order.pallets * each for each in per_pallet)}

        return self.each("orders", bulk)

    def lorries(self):
        """Named vans replace the type, the first two at each depot alike. One truck has a name."""
        problem, (van, truck, wagon) = self.problem, self.problem.vehicles
        depots, named = len(problem.depots), []
        for depot in range(depots):
            for n in range(max(len(problem.orders) // (4 * depots), self.pick(2, 3))):
                other = {"cost_per_km": self.pick(0.8, 1.1, 1.5), "pallets": self.pick(6, 9, 12)}
                row = replace(van, type=f"van{depot}-{n}", depot=depot, count=1)
                named.append(replace(row, **other) if n > 1 else row)
        own = replace(truck, type="own", fixed_cost=90, depot=self.rng.randrange(depots), count=1)
        fleet = problem.fleet and {key: n for key, n in problem.fleet.items() if key[1] != "van"}
        self.problem = replace(problem, vehicles=(*named, own, truck, wagon), fleet=fleet)
        vans = frozenset(v.type for v in named)
        return self.each(
            "recipients", lambda r: {"vehicles": vans} if r.vehicles == {"van"} else {}
        )

    def vans(self):
        return [v.type for v in self.problem.vehicles if v.stage == "local"]

    def entering(self, *sites):
        """The types that may call at all the recipients among these sites."""
        shops = [self.problem.sites[s] for s in sites if s >= len(self.problem.depots)]
        names = {v.type for v in self.problem.vehicles if v.stage != "linehaul"}
        return names.intersection(*((shop.vehicles or names) - shop.banned for shop in shops))

    def lists(self):
        lists = ["truck"], ["truck"], self.vans(), [*self.vans(), "wagon"]

        def listed(order):
            able = self.entering(order.origin, order.destination)
            usable = (each for each in lists if able.intersection(each))
            return {"vehicles": frozenset(self.pick(["wagon"], *usable))}

        return self.each("orders", listed, 0.35)

    def bans(self):
        bans = ["truck"], self.vans(), self.vans()[::2]

        def banned(shop):
            return {} if shop.vehicles else {"banned": frozenset(self.pick(*bans))}

        return self.each("recipients", banned, 0.5)

    def unloading(self):
        return self.each("recipients", lambda _: {"min_per_pallet": self.pick(1.5, 4, 8)}, 0.8)

    def intervals(self):
        def hours(_):
            first = MORNING + self.rng.randrange(100, 360, 20)
            second, length = first + self.pick(150, 240), self.pick(10, 20, 45)
            twice = (first, first + length), (second, second + length)
            overnight = 22 * 60, first + length
            chosen = self.pick(*[twice] * 6, (overnight,), (twice[1], overnight))
            return {"open": 0.0, "close": inf, "hours": chosen}

        return self.each("recipients", hours)

    def opens(self, site):
        """A time of the day at which the site is open."""
        shop = self.problem.sites[site]
        if shop.hours:
            opens, closes = self.pick(*shop.hours)
            return opens if opens <= closes else closes - 20  # the end of the night
        return min(max(shop.open, MORNING + 120) + self.pick(0, 30, 150, 270), shop.close - 20)

    def pairs(self):
        """A quarter of the orders, so that few orders still make few visits."""
        problem, orders = self.problem, list(self.problem.orders)
        shops = range(len(problem.depots), len(problem.sites))
        if orders and len(shops) > 1:
            for at in self.rng.sample(range(len(orders)), max(len(orders) // 4, 1)):
                start, end = sorted(self.rng.sample(shops, 2), key=self.opens)
                orders[at] = replace(orders[at], origin=start, destination=end)
        return replace(problem, orders=tuple(orders))

    def pin(self, site):
        """Fixes the serving depot, so that no assignment puts a timed order on a shipment."""
        depot, shop = int(self.problem.serving_depot[site]), self.problem.sites[site]
        self.each("recipients", lambda r: {"depot": depot} if r.id == shop.id else {})
        return depot

    def without_timed_shipments(self):
        """Once any order has `ready`, a collection's shipment would wait for its depot to close."""

        def ends(order):
            collected = order.destination < len(self.problem.depots) <= order.origin
            return {"destination": self.pin(order.origin)} if collected else {}

        timed = any(order.ready > -inf for order in self.problem.orders)
        return self.each("orders", ends) if timed else self.problem

    def windows(self):
        def window(order):
            picked_up, put_down = (
                site >= len(self.problem.depots) for site in (order.origin, order.destination)
            )
            if not picked_up and not put_down:
                return {}
            start = self.opens(order.origin if picked_up else order.destination)
            end = start + self.pick(20, 60, 120)
            if not picked_up:
                return {"not_before": self.pick(start, start, start, -inf), "due": end}
            times = {"ready": start - (120 if put_down else 0), "collect_by": end}
            if self.rng.random() < 0.5:
                opens = self.opens(order.destination) if put_down else end
                times["due"] = max(end, opens) + self.pick(120, 180)
            return times

        self.each("orders", window, 0.75)
        return self.without_timed_shipments()

    def ready(self):
        """Some deliveries are ready late, at their serving depot, and others are due early."""

        def times(order):
            if not order.origin < len(self.problem.depots) <= order.destination:
                return {}
            wanted = min(self.opens(order.destination), order.due)
            if self.rng.random() < 0.4:
                return {} if order.due < inf else {"due": wanted + 30}
            ready = wanted - self.pick(60, 90, 120)
            return {"origin": self.pin(order.destination), "ready": ready}

        self.each("orders", times, 0.8)
        return self.without_timed_shipments()

    def priorities(self):
        """They matter only where vehicles are short, so most fleets shrink."""
        problem = self.each("orders", lambda _: {"priority": self.pick(-1, 1, 1, 2)}, 0.6)
        if self.rng.random() < 0.25:
            return problem
        trucks = max(len(problem.orders) // (5 * len(problem.depots)), 1)
        counts = {
            "van": max(trucks - 1, int(self.needs_vans)),
            "truck": trucks,
            "wagon": len(problem.orders),
        }
        types = [v.type for v in problem.vehicles if v.depot is None]
        fleet = {(d, name): counts[name] for d in range(len(problem.depots)) for name in types}
        return replace(problem, fleet=fleet)

    def night(self):
        """The day moves to the evening. Recipients state their hours as a clock shows them."""
        later = EVENING - MORNING
        timed = any(min(o.due, o.collect_by, -o.ready) < inf for o in self.problem.orders)

        def moved(*fields):
            return lambda each: {field: getattr(each, field) + later for field in fields}

        def on_the_clock(*times):
            return tuple((time + later) % DAY for time in times)

        def hours(shop):
            if shop.hours:
                return {"hours": tuple(on_the_clock(*each) for each in shop.hours)}
            if shop.close < inf:
                opens, closes = on_the_clock(shop.open, shop.close)
            else:
                nights = [(1260, 360), (1410, 60), (0, 45), (180, 240)]  # as in 21:00-06:00
                nights = nights[:1] if timed else nights  # which suits any order's own times
                opens, closes = self.pick(*nights)
            return {"open": opens, "close": closes}

        latest = MORNING + 12 * 60  # No night is longer than 12 hours.
        self.each("depots", lambda d: {"open": EVENING, "close": min(d.close, latest) + later})
        self.each("vehicles", moved("shift_start", "shift_end"))
        self.each("orders", moved("ready", "collect_by", "not_before", "due"))
        return self.each("recipients", hours)

    def work(self):
        self.each("recipients", lambda r: {"service_min": r.service_min or self.pick(10, 35)})
        return self.drivers(
            lambda v: {
                "break_after_work_min": self.pick(50, 80, 130),
                "break_min": v.break_min or self.pick(15, 30),
            }
        )

    def driving(self):
        return self.drivers(lambda _: {"max_driving_hours": self.pick(2.5, 3.5, 5)})

    def lateness(self):
        """Times that bend are made tighter, so that being late is often worth its price."""

        def terms(shop):
            opens = shop.open or self.pick(0, MORNING + 60, MORNING + 240)
            hours = {"open": opens, "close": max(opens, MORNING) + self.pick(15, 45)}
            if shop.hours or shop.close < shop.open or self.problem.depots[0].open == EVENING:
                hours = {}
            limit, price = self.pick(None, None, 20, 60, 150), self.pick(0, 6, 25, 40, 120)
            return hours | {"late_min": limit, "late_per_hour": price}

        return self.each("recipients", terms, 0.85)

    def overtime(self):
        return self.drivers(
            lambda _: {
                "overtime_after_hours": self.pick(1.5, 2.5, 4),
                "overtime_per_hour": self.pick(15, 60, 150),
            }
        )

    def days(self):
        """Some orders' times move to a later day, and some recipients have days of their own."""
        days = self.pick(2, 2, 3)
        self.problem = replace(self.problem, policy=Policy(days=days))

        def later(order):
            first = self.rng.randrange(days)
            last = self.rng.randrange(first, days)
            opening = {name: getattr(order, name) + first * DAY for name in ("ready", "not_before")}
            return opening | {n: getattr(order, n) + last * DAY for n in ("collect_by", "due")}

        self.each("orders", later, 0.8)
        lists = frozenset({1}), frozenset({2}), frozenset({1, 3}), frozenset({2, 3})
        return self.each("recipients", lambda _: {"days": self.pick(*lists)}, 0.4)
