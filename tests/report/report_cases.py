"""Small problems and plans, built without the reader or any engine."""

from dataclasses import replace

import numpy as np

from mmt.model.checker import check
from mmt.model.network import Network, Roads
from mmt.model.plan import (
    Baseline,
    Bound,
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
from mmt.model.problem import Depot, Order, Problem, Recipient, VehicleType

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


CASES = [mixed, half_served, awkward, transfers, empty]
