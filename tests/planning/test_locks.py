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
from mmt.model.plan import Part, Plan, Route, Shipment, Stop, VehicleRun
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
            r"route 1.*(is in time|reaches P)",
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


def test_the_orders_of_a_locked_route_share_the_only_truck(plan_for, any_engine):
    problem = line([("A", "P", 1, 1, {"ready": 600}), ("A", "Q", 1, 1, {"ready": 360})])
    truck, van = problem.vehicles
    problem = replace(problem, vehicles=(replace(truck, count=1), van))
    initial = Plan(routes=(route(("P", "O1"), ("Q", "O2")),))
    assert plan_for(problem, any_engine, initial=initial, iterations=200).cost.total == 140


def test_a_locked_route_runs_late_if_that_pays(plan_for):
    """The slow truck arrives at 10:00, so P is served 70 minutes late, for 7."""
    problem = line([("A", "P", 1, 1, {"ready": 360})], close=540, late_per_hour=6)
    truck, van = problem.vehicles
    slow = replace(truck, type="slow", cost_per_km=0.1, speed_kmh=25)
    initial = Plan((Shipment("A", "B", "truck", ("O1",)),), (route(("P", "O1")),))
    plan = plan_for(replace(problem, vehicles=(truck, slow, van)), initial=initial, iterations=200)
    assert plan.cost.total == 10 + 20 + 7


def test_a_collection_locked_to_a_later_day_takes_that_days_train(plan_for, any_engine):
    problem = line([("P", "A", 1, 1, {"due": 3000})])
    problem = replace(
        problem,
        depots=tuple(replace(depot, close=1080) for depot in problem.depots),
        timetable=(Service("T", "truck", 1, 0, 1200, 1380),),
        daily_services=frozenset("T"),
    ).under(days=3)
    second, third = (Plan(routes=(replace(route(("P", "O1")), day=day),)) for day in (2, 3))
    plan = plan_for(problem, any_engine, initial=second, iterations=100)
    assert [each.service for each in plan.shipments] == ["T@2"]
    with pytest.raises(InputError, match=r"locked route 1 .* no line-haul for O1 is in time"):
        plan_for(problem, any_engine, initial=third)


def test_a_locked_run_leaves_later_when_its_return_load_does(plan_for):
    """Leaving at 05:00, it would take 10 hours. It needs 2."""
    problem = line([("A", "B", 1, 1, {"ready": 300}), ("B", "A", 1, 1, {"ready": 840})])
    truck = replace(problem.vehicles[0], max_shipments=2, max_hours=6, cost_per_hour=10)
    shipments = Shipment("A", "B", "truck", ("O1",)), Shipment("B", "A", "truck", ("O2",))
    initial = Plan(shipments, runs=(VehicleRun("A", "truck", (0, 1), 300, locked=True),))
    plan = plan_for(replace(problem, vehicles=(truck,)), "greedy", initial=initial)
    assert (plan.cost.total, plan.runs[0].leaves) == (220, 780)


def test_the_legs_round_a_locked_one_are_found(plan_for):
    hub = {"crossdock": True}
    homes = {"A": (0, 0), "T": (10, 0, hub), "U": (90, 0, hub), "B": (100, 0)}
    problem = build(homes, {}, [("A", "B", 1, 1)], [VehicleType("truck", cost_per_km=1)])
    initial = Plan((Shipment("T", "U", "truck", ("O1",), locked=True),))
    plan = plan_for(problem, "tabu", initial=initial, iterations=100)
    assert (locked_work(plan), len(plan.shipments)) == (locked_work(initial), 3)


def test_the_rest_of_an_order_with_a_locked_part_is_planned(plan_for):
    initial = Plan(routes=(route(("P", "a")),), parts={"a": Part("O1", 10, 10)})
    plan = plan_for(line([("B", "P", 26, 26)]), "greedy", initial=initial, split=True)
    assert (locked_work(plan), len(plan.routes), plan.unserved) == (locked_work(initial), 3, ())


def test_a_locked_route_keeps_its_lorry_though_its_order_is_on_another_too(plan_for):
    problem = line([("B", "P", 1, 1), ("B", "Q", 1, 1)])
    lorries = (replace(problem.vehicles[1], type=name, depot=1, count=1) for name in "XY")
    old = replace(route(("P", "O1"), ("Q", "O2"), locked=False), vehicle="X")
    initial = Plan(routes=(old, replace(route(("Q", "O2")), vehicle="Y")))
    plan = plan_for(replace(problem, vehicles=tuple(lorries)), "greedy", initial=initial)
    assert {each.vehicle: each.orders for each in plan.routes} == {"X": ("O1",), "Y": ("O2",)}
