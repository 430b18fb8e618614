"""Small problems and plans, built without the reader or any engine."""

from dataclasses import replace
from math import inf

import numpy as np

from mmt.model.checker import check
from mmt.model.loads import STANDARD_MEASURES, Measure
from mmt.model.network import Network, Roads
from mmt.model.plan import (
    Baseline,
    Bound,
    Consignment,
    Cost,
    Part,
    Plan,
    Reassignment,
    Route,
    Run,
    Shipment,
    Stop,
    Unserved,
)
from mmt.model.pricing import part_of
from mmt.model.problem import Depot, Order, Problem, Recipient, Service, Tariff, VehicleType

AWKWARD = (
    "<img src=x onerror=f()>",
    "=1+1",
    "[/bold]",
    "Łódź żółć",
    "007",
    "a|b\\",
    "'=quoted",
    "</script><!--",
    "<r>x</r>",
    '@x, "y";z',
    "-5",
    "1.0",
    "<b>bold</b> &amp; %{x}",
    "bell\x07\x1b[2J",
    "http://example.org",
    "_x0041_",
    "two\nlines",
)


def checked(problem, plan):
    verdict = check(problem, plan)
    assert verdict.violations == ()
    return problem, verdict.plan


def mixed():
    """A delivery in two parts, a collection, a transfer and two unserved orders: 725 in all.

    The wagon costs 285 + 2 × 100 km = 485, and handling 2.5 × its 16 pallets = 40. The three vans
    cost 50 each and drive 10, 20 and 20 km at 1 a km: 60 + 70 + 70 = 200. At their fullest they
    hold 14 of 30 pallets (47%) and 1,600 of 3,000 kg (53%). The total is 27.5% under the greedy
    plan's 1,000, and 3.571% over the bound of 700, which reports round up to 3.58%.
    """
    problem = Problem(
        "mixed",
        depots=(
            Depot("North", open=360),
            Depot("South", "Kraków", handling_per_pallet=2.5, open=360),
        ),
        recipients=(Recipient("Bakery", "Żabka", open=480, service_min=10), Recipient("101")),
        orders=(
            Order("A1", 0, 2, 2, 400),
            Order("A2", 0, 3, 12, 1200),
            Order("Back", 2, 0, 1, 100),
            Order("Move", 0, 1, 4, 2000),
            Order("Huge", 0, 2, 1, 99000),
            Order("Late", 1, 3, 3, 300),
        ),
        vehicles=(
            VehicleType("van", "local", 10, 1000, 50, 1, speed_kmh=60, count=3),
            VehicleType("wagon", "linehaul", 40, 16000, 285, 2),
        ),
        network=Network(np.array([[0, 0], [60, 80], [3, 4], [66, 88]], float)),
    )
    run = Run(
        "tabu",
        seed=7,
        workers=2,
        seconds=1.5,
        versions={"mmt": "0.1.0"},
        baselines={"greedy": Baseline(Cost(700, 40, 260, 1000), unserved=2, unserved_pallets=4)},
        reassignment=Reassignment((("South", "North"),), (), (("101", "North", "South"),)),
        history=((0.1, 1000.0), (0.9, 725.0)),
        task_seconds=(0.5, 0.25),
        warnings=("one warning",),
    )
    plan = Plan(
        shipments=(Shipment("North", "South", "wagon", ("A2/1", "A2/2", "Move")),),
        routes=(
            Route("North", "van", (Stop("Bakery", ("A1", "Back")),)),
            Route("South", "van", (Stop("101", ("A2/1",)),)),
            Route("South", "van", (Stop("101", ("A2/2",)),)),
        ),
        unserved=(Unserved("Huge", "no vehicle holds it", True), Unserved("Late", "no room")),
        parts={"A2/1": Part("A2", 10, 1000), "A2/2": Part("A2", 2, 200)},
        bound=Bound(total=700),
        assign="nearest",
        run=run,
    )
    return checked(problem, plan)


def half_served():
    """One part of an order stays behind."""
    problem, plan = mixed()
    shipments = (Shipment("North", "South", "wagon", ("A2/1", "Move")),)
    unserved = (*plan.unserved, Unserved("A2/2", "no van is left"))
    return checked(problem, Plan(shipments, plan.routes[:2], unserved, plan.parts))


def awkward():
    """Every awkward text as the id of an order and of its shop, all on one route."""
    count = len(AWKWARD)
    depots, vehicle = AWKWARD[:2], AWKWARD[12]
    problem = Problem(
        AWKWARD[0],
        depots=tuple(Depot(text, text) for text in depots),
        recipients=tuple(Recipient(text, text) for text in AWKWARD),
        orders=tuple(Order(text, 0, site, 1, 10) for site, text in enumerate(AWKWARD, 2)),
        vehicles=(VehicleType(vehicle, cost_per_km=1),),
        network=Network(np.random.default_rng(1).uniform(50, 52, (count + 2, 2)), geographic=True),
    )
    stops = tuple(Stop(text, (text,)) for text in AWKWARD)
    plan = Plan((Shipment(*depots, vehicle, AWKWARD),), (Route(depots[1], vehicle, stops),))
    return checked(problem, plan)


def transfers(count=2):
    """No coordinates, no recipients, no limits and nothing on pallets."""
    network = Network(
        np.full((2, 2), np.nan), roads={None: Roads.from_rows([0], [1], [9], [np.nan])}
    )
    orders = tuple(Order(f"Transfer {number}", 0, 1, 0, 0) for number in range(count))
    vehicles = (VehicleType("truck", fixed_cost=100),)
    problem = Problem("transfers", (Depot("A"), Depot("B")), (), orders, vehicles, network)
    return checked(problem, Plan((Shipment("A", "B", "truck", tuple(o.id for o in orders)),)))


def empty():
    return checked(replace(mixed()[0], orders=()), Plan())


def whole_day(crates="load_crates"):
    """Trips, breaks, waiting, further measures, open routes and a night shipment: 760 in all.

    Every km takes a minute and costs 1. The van costs 100 + 260 km, and rests after 100 minutes:

    trip 1  06:00 leaves, 06:30 at A, 06:40 leaves A, 07:10 back
    trip 2  07:30 reloaded, 08:00 a2 is ready, 08:30 at A, 08:50 break, 09:25 at B,
            09:45 p may be handed over, 09:55 leaves B, 10:55 back
    trip 3  11:15 reloaded, 11:35 break, 12:10 at C, 12:50 back

    Its trips hold 10, 10 and 10 of 10 pallets, 500, 1,000 and 500 of 1,000 kg (67%), 10, 20 and 6
    of 20 m3 (60%), and 0, 30 and 0 of 50 crates (20%). Two bikes cost 10 + 40 km each, and stay
    at C. The truck leaves at 18:00 the day before, and takes 300 minutes and a break of 45.
    """
    day = {"max_trips": 3, "reload_min": 20, "break_after_min": 100, "break_min": 15}
    rates = {"cost_per_km": 1, "speed_kmh": 60}
    problem = Problem(
        "whole day",
        depots=(Depot("D", open=360), Depot("E")),
        recipients=(Recipient("A", service_min=10), Recipient("B", service_min=10), Recipient("C")),
        orders=(
            Order("a1", 0, 2, 10, 500, (10, 0), due=390),
            Order("a2", 0, 2, 10, 1000, (20, 0), ready=480),
            Order("p", 2, 3, 4, 200, (4, 30), not_before=585, priority=2),
            Order("c1", 0, 4, 5, 250, (3, 0)),
            Order("c2", 0, 4, 5, 250, (3, 0)),
            Order("sand", 0, 4, 0, 1, (0, 0)),
            Order("foam", 0, 4, 0, 0, (1, 0)),
            Order("night", 0, 1, 20, 5000, (40, 0), ready=-360, due=0),
        ),
        vehicles=(
            VehicleType("van", "local", 10, 1000, 100, other_limits=(20, 50), **rates, **day),
            VehicleType(
                "bike", "local", fixed_cost=10, other_limits=(1, inf), returns=False, **rates
            ),
            VehicleType(
                "truck",
                "linehaul",
                other_limits=(80, inf),
                break_after_min=270,
                break_min=45,
                **rates,
            ),
        ),
        network=Network(np.array([[0, 0], [0, -300], [30, 0], [60, 0], [0, 40]], float)),
        measures=(*STANDARD_MEASURES, Measure("volume_m3", "m3"), Measure(crates, crates[5:])),
    )
    parts = {
        f"{name}#{thirds}": part_of(problem, problem.order_by_id[name].fraction(thirds / 3))
        for name in ("sand", "foam")
        for thirds in (1, 2)
    }
    stops = (
        Stop("A", ("a1",)),
        Stop("A", ("a2", "p"), trip=2),
        Stop("B", ("p",), trip=2),
        Stop("C", ("c1",), trip=3),
        Stop("C", ("c2",), trip=3),
    )
    bikes = (Route("D", "bike", (Stop("C", (f"sand#{n}", f"foam#{n}")),)) for n in (1, 2))
    shipments = (Shipment("D", "E", "truck", ("night",)),)
    return checked(problem, Plan(shipments, (Route("D", "van", stops), *bikes), parts=parts))


def awkward_measure():
    return whole_day("load_<b>bags</b> of [/bold] =1|2")


def named_lorries(count=500, sizes=2):
    """Lorries of 10, 11, ... pallets in turn. Each takes 5 pallets to a shop of its own for 100."""
    numbers = range(count)
    problem = Problem(
        "named lorries",
        depots=(Depot("D"),),
        recipients=tuple(Recipient(f"S{n}", service_min=20) for n in numbers),
        orders=tuple(Order(f"O{n}", 0, n + 1, 5, 100) for n in numbers),
        vehicles=tuple(
            VehicleType(f"WX {n:03d}", "local", 10 + n % sizes, fixed_cost=100, count=1, depot=0)
            for n in numbers
        ),
        network=Network(np.random.default_rng(1).uniform(0, 100, (count + 1, 2))),
    )
    routes = (Route("D", f"WX {n:03d}", (Stop(f"S{n}", (f"O{n}",)),)) for n in numbers)
    return checked(problem, Plan(routes=tuple(routes)))


def by_rail(hub="Hub", service="night"):
    """Road, rail and road overnight, at a carbon price of 100: 1,143.40 in all.

    Every km takes a minute. The depots Works, Hub, Yard and City are at 0, 60, 360 and 400 km.

    shipment  way           times                 load         cost             kg CO2e
    2 truck   Works to Hub  18:00 -1d, 19:00 -1d  far, near    60 + 6           60
    3 wagon   Hub to Yard   22:00 -1d, 03:00      far, joins   600 + 2.40       0.02 × 4 t × 300
    1 truck   Yard to City  03:30, 04:10          far, joins   40 + 4           40
    4 truck   City to Yard  12:00, 12:40          back         40 + 4           40

    Handling is 2 × 8 pallets at Hub, 1 × (8 + 1) at Yard and 4 × 8 at City: 57. The van has no
    factor, and costs 310 + 20 km. It leaves at 04:10, takes 3 t for 10 km and brings 0.5 t back:
    35 tonne-km. The trucks make 4 × 60 + 4 × 40 + 0.5 × 40 = 420, and the wagon 4 × 300 = 1,200.
    """
    rates = {"cost_per_km": 1, "speed_kmh": 60}
    problem = Problem(
        "by rail",
        depots=(
            Depot("Works", vehicles=frozenset({"truck"})),
            Depot(hub, handling_per_pallet=2, dock_min=30),
            Depot("Yard", handling_per_pallet=1, dock_min=30),
            Depot("City", handling_per_pallet=4, close=720),
        ),
        recipients=(Recipient("Shop"),),
        orders=(
            Order("far", 0, 4, 6, 3000, ready=-360),
            Order("near", 0, 1, 2, 1000),
            Order("joins", 1, 3, 2, 1000),
            Order("back", 4, 2, 1, 500),
        ),
        vehicles=(
            VehicleType("truck", "linehaul", 20, count=1, co2_kg_per_km=1, **rates),
            VehicleType("wagon", "linehaul", 40, fixed_cost=600, count=9, co2_kg_per_tonne_km=0.02),
            VehicleType("van", "local", 10, fixed_cost=310, count=1, depot=3, **rates),
        ),
        network=Network(np.array([[0, 0], [60, 0], [360, 0], [360, 40], [370, 40]], float)),
        timetable=(Service(service, "wagon", 1, 2, -120, 180, 2),),
    )
    shipments = (
        Shipment("Yard", "City", "truck", ("far", "joins")),
        Shipment("Works", hub, "truck", ("far", "near")),
        Shipment(hub, "Yard", "wagon", ("far", "joins"), service=service),
        Shipment("City", "Yard", "truck", ("back",)),
    )
    run = Run("tabu", baselines={"direct": Baseline(Cost(1000, 100, 400, 1500))})
    routes = (Route("City", "van", (Stop("Shop", ("far", "back")),)),)
    return checked(problem, Plan(shipments, routes, run=run, crossdock=True, carbon_price=100))


def by_carrier(carrier="Swift"):
    """Own vehicles, two carriers and two quotes: 677 in all, against 1,000 all by carrier.

    consignment  by      way           load                 billed kg  cost              kg CO2e
    1            Swift   Hub to Far    big#1: 4 pal, 400    1,000      20 + 100 = 120    4
    2            Swift   Hub to Far    big#2, top: 4, 400   1,000      120               4
    3            Swift   Hub to 00950  blind: 1 pal, 300    300        20 + 30 = 50      not known
    4            quote   Near to Hub   back: 1 pal, 50      50         45                no factor
    5            quotes  Hub to Far    q1, q2: 2 pal, 20               30 + 12 = 42      not known

    The carrier of the fourth is called "quote". Far is 100 km away, and 00950 and Port have no
    position. The truck's lane has its own price of 200. The van costs 90 + 10 km, and emits 2 kg.
    """
    nowhere = [np.nan, np.nan]
    problem = Problem(
        "by carrier",
        depots=(Depot("Hub"), Depot("Port")),
        recipients=(Recipient("Near"), Recipient("Far"), Recipient("00950", postcode="00-950")),
        orders=(
            Order("own", 0, 2, 5, 500),
            Order("move", 0, 1, 10, 4000),
            Order("big", 0, 3, 7, 700),
            Order("top", 0, 3, 1, 100),
            Order("blind", 0, 4, 1, 300),
            Order("back", 2, 0, 1, 50),
            Order("q1", 0, 3, 1, 10, outsource_cost=30),
            Order("q2", 0, 3, 1, 10, outsource_cost=12),
        ),
        vehicles=(
            VehicleType("van", "local", 10, 1000, 90, 1, co2_kg_per_km=0.2),
            VehicleType("truck", "linehaul", 20, co2_kg_per_km=1),
            VehicleType(carrier, "carrier", 4, kg_per_pallet=250, co2_kg_per_tonne_km=0.1),
            VehicleType("quote", "carrier", fixed_cost=45),
        ),
        network=Network(np.array([[0, 0], nowhere, [3, 4], [100, 0], nowhere], float)),
        tariffs=(Tariff("truck", (0, 1), price=200), Tariff(carrier, price=20, per_kg=0.1)),
    )
    plan = Plan(
        (Shipment("Hub", "Port", "truck", ("move",)),),
        (Route("Hub", "van", (Stop("Near", ("own",)),)),),
        consignments=(
            Consignment("Hub", "Far", carrier, ("big#1",)),
            Consignment("Hub", "Far", carrier, ("big#2", "top")),
            Consignment("Hub", "00950", carrier, ("blind",)),
            Consignment("Near", "Hub", "quote", ("back",)),
            Consignment("Hub", "Far", None, ("q1", "q2")),
        ),
        parts={"big#1": Part("big", 4, 400), "big#2": Part("big", 3, 300)},
        run=Run("tabu", baselines={"carrier": Baseline(Cost(0, 0, 0, 1000, 1000))}),
    )
    return checked(problem, plan)


def awkward_carrier():
    return by_carrier(AWKWARD[12])


def all_by_post(count=2):
    """No site has a position, and a carrier with no limits takes every order at once for 9."""
    orders = tuple(Order(f"Parcel number {number}", 0, 1, 0, 1) for number in range(count))
    post = VehicleType("post", "carrier", fixed_cost=9, co2_kg_per_tonne_km=0.1)
    network = Network(np.full((2, 2), np.nan))
    problem = Problem("by post", (Depot("D"),), (Recipient("R"),), orders, (post,), network)
    consignment = Consignment("D", "R", "post", tuple(order.id for order in orders))
    return checked(problem, Plan(consignments=(consignment,)))


def loosely_bounded(total=600):
    """The plan of `mixed`, whose routes have only the simple bound."""
    problem, plan = mixed()
    bound = Bound(480, total - 520, total)
    return checked(problem, replace(plan, bound=bound, run=replace(plan.run, loose=True)))


CASES = [mixed, half_served, awkward, transfers, empty, whole_day, awkward_measure, by_rail]
CASES += [by_carrier, awkward_carrier, all_by_post, loosely_bounded]


def long_day(stops=45, parcels=70):
    """One route for several pages. Its first shop has a long name and many parcels."""
    name = "WIELOBRANŻOWE PRZEDSIĘBIORSTWO HANDLOWO-USŁUGOWE Żółć i Wspólnicy, brama numer 4"
    shops = [Recipient(f"S{n}", f"Shop {n}", postcode=f"00-{n:03}") for n in range(stops)]
    shops[0] = replace(shops[0], name=name, hours=((360, 600), (780, 1080)))
    orders = [Order(f"2027/WZ/{n:06}", 0, 2, 0.5, 12.5) for n in range(parcels)]
    orders += [Order(f"O{n}", 0, n + 2, 1, 100) for n in range(1, stops)]
    problem = Problem(
        "long day",
        (Depot("Far"), Depot("Near")),
        tuple(shops),
        tuple(orders),
        (VehicleType("truck", cost_per_km=1),),
        Network(np.array([[-50, 0], *([n, 0] for n in range(stops + 1))], float)),
        date="2027-03-01",
    )
    ids = tuple(order.id for order in orders)
    calls = Stop("S0", ids[:parcels]), *(Stop(f"S{n}", (f"O{n}",)) for n in range(1, stops))
    shipments = (Shipment("Far", "Near", "truck", ids),)
    return checked(problem, Plan(shipments, (Route("Near", "truck", calls),)))


def working_days():
    """Two days from Monday 2 March 2026, with breaks for working time: 1,330 in all.

    Every km takes a minute and costs 1, and a lorry 100 a day. It breaks for 30 minutes after six
    hours of work. Overtime, after eight hours, and lateness each cost 1 a minute.

    route 1, day 2  06:00 leaves, 08:00 at A, 11:30 leaves A, 12:00 break, 14:00 back: 340
    route 2, day 1  06:00 leaves, 09:20 at B, break, 09:50 starts 20 min late, 12:40 leaves B,
                    15:50 break, 16:30 back after 150 min of overtime: 500 + 20 + 150 = 670
    route 3, day 2  06:00 leaves, 07:40 at C, 11:40 back, break, 12:10 reload, 12:50 leaves,
                    13:00 at E, which closes at 13:05, 13:10 back: 320
    """
    lorry = VehicleType("lorry", "local", 10, fixed_cost=100, cost_per_km=1, speed_kmh=60, count=2)
    lorry = replace(lorry, break_after_work_min=360, break_min=30, max_trips=2, reload_min=40)
    problem = Problem(
        "working days",
        depots=(Depot("D", open=360, close=1320),),
        recipients=(
            Recipient("A", service_min=210),
            Recipient("B", close=570, service_min=170, late_min=30, late_per_hour=60),
            Recipient("C", service_min=140),
            Recipient("E", open=420, close=785),
        ),
        orders=tuple(Order(name, 0, site, 6, 100) for site, name in enumerate("abce", 1)),
        vehicles=(replace(lorry, overtime_after_hours=8, overtime_per_hour=60),),
        network=Network(np.array([[0, 0], [120, 0], [0, 200], [-100, 0], [0, -10]], float)),
        date="2026-03-02",
    )
    routes = (
        Route("D", "lorry", (Stop("A", ("a",)),), day=2),
        Route("D", "lorry", (Stop("B", ("b",)),), locked=True),
        Route("D", "lorry", (Stop("C", ("c",)), Stop("E", ("e",), trip=2)), day=2),
    )
    return checked(problem, Plan(routes=routes, days=2))
