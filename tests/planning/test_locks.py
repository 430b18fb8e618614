"""Locked duties of an initial plan stay exactly, and the rest is planned round them."""

import random
from dataclasses import replace

import pytest
from support.brute import best_plan, optimum
from support.brute_runs import RUN_RULES, random_runs
from support.carriers import with_carriers
from support.networks import mixed_network_rules, random_network
from support.problems import build, mixed_day_rules, mixed_rules, random_problem

from mmt.model.errors import InputError
from mmt.model.plan import Part, Plan, Route, Shipment, Stop
from mmt.model.problem import Service, VehicleType

KINDS = "shipments", "routes", "consignments", "runs"


def with_locks(plan, seed, share=0.4):
    rng = random.Random(seed)
    locked = {
        kind: tuple(replace(duty, locked=rng.random() < share) for duty in getattr(plan, kind))
        for kind in KINDS
    }
    return replace(plan, **locked)


def locked_work(plan):
    """All that the contract says a lock keeps."""

    def shipment(each):
        return each.origin, each.destination, each.vehicle, each.service, sorted(each.orders)

    in_runs = {at for run in plan.runs if run.locked for at in run.shipments}
    work = [shipment(s) for at, s in enumerate(plan.shipments) if s.locked or at in in_runs]
    for run in (run for run in plan.runs if run.locked):
        work.append(
            (run.depot, run.vehicle, [shipment(plan.shipments[at]) for at in run.shipments])
        )
    for route in (route for route in plan.routes if route.locked):
        stops = [(stop.recipient, stop.orders, stop.trip) for stop in route.stops]
        work.append((route.depot, route.day, route.vehicle, stops))
    work += [(c.origin, c.destination, c.vehicle, c.orders) for c in plan.consignments if c.locked]
    return sorted(map(repr, work))


def random_case(seed):
    """In turn: two stages, whole days, a network, runs, and carriers."""
    rules = mixed_rules(seed)
    if seed % 5 == 1:
        rules += mixed_day_rules(seed, without=["measures"])
    if seed % 5 == 2:
        return random_network(seed, 10, 4, mixed_network_rules(seed, without=["lists"]))
    if seed % 5 == 3:
        return random_runs(seed, RUN_RULES, 8, 4)
    problem = random_problem(seed, 10, 3, 5, rules)
    return with_carriers(problem, seed) if seed % 5 == 4 else problem


@pytest.mark.parametrize("seed", range(20))
def test_every_engine_keeps_the_locks_and_makes_nothing_worse(plan_for, seed):
    problem = random_case(seed)
    initial = with_locks(plan_for(problem, "tabu", iterations=1), seed)
    options = [{}, {"assign": "best"}, {"split": True}, {}][seed % 4]
    for engine in ("tabu", ("hybrid", "cpsat")[seed % 2], "greedy"):
        own = {} if engine == "greedy" else options
        plan = plan_for(problem, engine, iterations=300, initial=initial, **own)
        assert locked_work(plan) == locked_work(initial)
        assert initial.unserved or (
            not plan.unserved and plan.cost.total < initial.cost.total + 0.02
        )


@pytest.mark.parametrize("seed", range(8))
def test_locked_pieces_of_an_optimal_plan_are_completed_to_the_optimum(plan_for, engine, seed):
    """Only the locked duties are given, so their orders' other stage has to be found too."""
    problem = random_problem(seed, 6, 2, 3, mixed_rules(seed))
    whole = with_locks(best_plan(problem), seed, 0.5)
    pieces = Plan(*(tuple(d for d in getattr(whole, kind) if d.locked) for kind in KINDS[:2]))
    plan = plan_for(problem, engine, initial=pieces, iterations=2000)
    assert locked_work(plan) == locked_work(pieces)
    assert plan.cost.total == pytest.approx(optimum(problem)[1], abs=0.03)


def line(orders, van=None, **options):
    """Shops P and Q are 10 and 20 km beyond depot B, which is 100 km from A."""
    vehicles = [
        VehicleType("truck", "linehaul", 10, cost_per_km=1, speed_kmh=100),
        replace(VehicleType("van", "local", 10, cost_per_km=1, speed_kmh=60), **(van or {})),
    ]
    shops = {"P": (110, 0, options), "Q": (120, 0)}
    return build({"A": (0, 0), "B": (100, 0)}, shops, orders, vehicles)


def route(*stops, locked=True):
    return Route("B", "van", tuple(Stop(shop, (name,)) for shop, name in stops), locked=locked)


def test_a_locked_route_gains_no_order_and_optimal_is_among_the_plans_that_keep_it(plan_for):
    """One route of 40 km would do. With the lock, there are two, of 20 and 40."""
    problem = line([("B", "P", 1, 1), ("B", "Q", 1, 1)])
    plan = plan_for(problem, initial=Plan(routes=(route(("P", "O1")),)))
    assert (plan.status, plan.cost.total, plan.bound.total) == ("optimal", 60, 60)


def test_a_locked_route_holds_its_vehicle_against_a_larger_order(plan_for, any_engine):
    problem = line([("B", "P", 1, 1), ("B", "Q", 9, 1)], van={"count": 1})
    plan = plan_for(problem, any_engine, initial=Plan(routes=(route(("P", "O1")),)))
    assert [each.order for each in plan.unserved] == ["O2"]


def test_line_haul_that_is_too_late_for_a_locked_route_is_replaced(plan_for, engine):
    """Together, both would leave A at 09:00, and P closes at 08:00."""
    problem = line([("A", "P", 1, 1, {"ready": 360}), ("A", "Q", 1, 1, {"ready": 540})], close=480)
    initial = Plan((Shipment("A", "B", "truck", ("O1", "O2")),), (route(("P", "O1")),))
    assert plan_for(problem, engine, initial=initial, iterations=300).cost.total == 260


def test_line_haul_may_come_later_if_the_locked_route_can_wait(plan_for):
    problem = line([("A", "P", 1, 1, {"ready": 360}), ("A", "Q", 1, 1, {"ready": 540})])
    plan = plan_for(problem, "tabu", initial=Plan(routes=(route(("P", "O1")),)), iterations=300)
    assert plan.cost.total == 160


def test_a_locked_part_keeps_its_name(plan_for):
    problem, parts = line([("B", "P", 4, 4)]), {"a": Part("O1", 1, 1), "b": Part("O1", 3, 3)}
    initial = Plan(routes=(route(("P", "a")), route(("P", "b"), locked=False)), parts=parts)
    plan = plan_for(problem, "tabu", initial=initial, split=True, iterations=100)
    assert (locked_work(plan), plan.parts["a"]) == (locked_work(initial), parts["a"])
    with pytest.raises(InputError, match=r"locked route 1 carries a.*Give --split"):
        plan_for(problem, "greedy", initial=initial)


@pytest.mark.parametrize(
    ("orders", "initial", "said"),
    [
        (
            [("B", "P", 6, 1), ("B", "Q", 6, 1)],
            Plan(routes=(route(("P", "O1"), ("Q", "O2")),)),
            r"lock breaks a rule.*route 1 \(from B\).*12",
        ),
        (
            [("B", "P", 1, 1)],
            Plan(routes=(route(("P", "O1"), locked=False), route(("Q", "gone")))),
            r"unknown id: route 2 .*gone",
        ),
        (
            [("A", "P", 1, 1)],
            Plan((Shipment("B", "A", "truck", ("O1",), locked=True),)),
            r"locked shipment 1 cannot be kept.*O1",
        ),
        (
            [("A", "Q", 1, 1, {"ready": 600}), ("B", "P", 1, 1, {"due": 480})],
            Plan(routes=(route(("Q", "O1"), ("P", "O2")),)),
            r"route 1.*(in time|reaches P)",
        ),
    ],
)
def test_a_lock_that_cannot_be_kept_is_refused_by_name(plan_for, orders, initial, said):
    with pytest.raises(InputError, match=said):
        plan_for(line(orders), "greedy", initial=initial)


def test_a_lock_whose_orders_find_no_room_in_their_other_stage_is_refused(plan_for):
    problem = line([("A", "P", 6, 1), ("A", "Q", 6, 1)])
    problem = replace(problem, timetable=(Service("night", "truck", 0, 1, 0, 60, count=1),))
    initial = Plan(routes=(route(("P", "O1")), route(("Q", "O2"))))
    with pytest.raises(InputError, match=r"No plan was found that keeps the locked route \d"):
        plan_for(problem, "tabu", initial=initial, iterations=100)


def test_milp_refuses_locks_by_name(plan_for):
    with pytest.raises(InputError, match="does not model the locks"):
        plan_for(line([("B", "P", 1, 1)]), "milp", initial=Plan(routes=(route(("P", "O1")),)))
