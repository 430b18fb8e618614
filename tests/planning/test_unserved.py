from dataclasses import replace

import pytest
from support.brute import served_pallets
from support.problems import build, random_problem

from mmt.model.problem import Tariff, VehicleType
from mmt.planning.shortage import impossibilities

VAN = VehicleType("van", "local", 10, 1500, fixed_cost=100, cost_per_km=1, speed_kmh=60)
TRUCK = VehicleType("truck", "both", 33, 24000, fixed_cost=250, cost_per_km=2, speed_kmh=60)
RAIL = replace(TRUCK, type="rail", stage="linehaul")
DEPOTS = {"D1": (0, 0), "D2": (100, 0)}


def network(orders, shop=(), vehicles=(VAN, TRUCK), **tables):
    """R7 is served by D2."""
    return build(DEPOTS, {"R1": (0, 10), "R7": (100, 60, shop)}, orders, vehicles, **tables)


def with_one_more(order, *arguments, **tables):
    return network([("D1", "R1", 1, 1), order], *arguments, **tables)


SMALL = ("D1", "R7", 1, 1)
IMPOSSIBLE = {
    "14 pallets, but only van (10 pallets) may enter R7; allow truck, or use --split": (
        with_one_more(("D2", "R7", 14, 100), {"vehicles": {"van"}})
    ),
    "30,000 kg, but D2 can send only van (1,500 kg) or truck (24,000 kg) to R7; "
    "add a larger vehicle": (with_one_more(("D2", "R7", 1, 30000))),
    "40 pallets, but D1 can send only truck (33 pallets) to D2; "
    "add a larger vehicle, or use --split": (with_one_more(("D1", "D2", 40, 100))),
    "a trip by van from D2 to R7 arrives at 01:00 at the earliest, "
    "but R7 closes at 00:45; widen the opening hours; "
    "times count from the plan's day, and it could go with +1d on the close of R7": (
        with_one_more(SMALL, {"close": 45})
    ),
    "a trip by van from D2 to R7 and back is 120.0 km; raise max_km from 100": (
        with_one_more(("D2", "R7", 1, 1), (), [replace(VAN, max_km=100)])
    ),
    "a trip by truck from D2 to R7 and back is 120.0 km; raise max_km from 115": with_one_more(
        ("D2", "R7", 1, 1), (), [replace(VAN, max_km=100, speed_kmh=80), replace(TRUCK, max_km=115)]
    ),
    "a trip by truck from D2 to R7 and back takes 2.00 h; raise max_hours from 1.9": with_one_more(
        ("D2", "R7", 1, 1), (), [replace(VAN, max_km=60), replace(TRUCK, max_hours=1.9)]
    ),
    "a trip by van from D2 to R7 and back takes 2.00 h; raise max_hours from 1.5": (
        with_one_more(("D2", "R7", 1, 1), (), [replace(VAN, max_hours=1.5)])
    ),
    "D1 has no line-haul vehicles to send it to D2; add one; "
    "--assign best would serve it from D1": with_one_more(SMALL, (), [VAN]),
    "no tariff row of truck covers the 100 km from D1 to D2; add one that does; "
    "--assign best would serve it from D1": (
        with_one_more(SMALL, tariffs=[Tariff("truck", up_to_km=99)])
    ),
    "R7 is pinned to D2, which has no local vehicles; add one or unpin it": (
        with_one_more(SMALL, {"depot": "D2"}, fleet={("D1", "truck"): 2})
    ),
}


@pytest.mark.parametrize("reason", IMPOSSIBLE)
def test_an_impossible_order_has_its_reason_and_the_rest_is_planned(plan_for, any_engine, reason):
    plan = plan_for(IMPOSSIBLE[reason], any_engine)
    assert [(u.order, u.reason, u.proved) for u in plan.unserved] == [("O2", reason, True)]
    assert (plan.status, [route.orders for route in plan.routes]) == ("partial", [("O1",)])
    assert impossibilities(IMPOSSIBLE[reason], "nearest", split=False) == [f"O2: {reason}"]


def test_a_small_fleet_carries_the_most_pallets_and_strands_nothing(plan_for, engine):
    orders = [("D1", "R7", pallets, 100) for pallets in (20, 17, 16, 11)]
    problem = network(orders, fleet={("D1", "truck"): 5, ("D2", "truck"): 1})
    plan = plan_for(problem, engine)
    assert [set(duty.orders) for duty in plan.shipments + plan.routes] == [{"O2", "O3"}] * 2
    reason = (
        "not every order can go; D2 is 31 pallets short for local routes: one more truck would do"
        "; --assign best would serve it from D1"
    )
    assert {(each.reason, each.proved) for each in plan.unserved} == {(reason, True)}
    assert impossibilities(problem, "nearest", False) == ["D2 is 31 pallets short for local routes"]


@pytest.mark.parametrize(
    ("pallets", "ending"),
    [([10, 10, 10], "2 more vans would do"), ([6, 6, 6], "2 more vans would do, and fewer may")],
)
def test_several_further_vehicles_are_doubted_unless_the_sums_need_them(plan_for, pallets, ending):
    problem = network([("D1", "R1", each, 1) for each in pallets], vehicles=[replace(VAN, count=1)])
    reasons = [each.reason for each in plan_for(problem, "cpsat").unserved]
    assert len(reasons) == 2 and all(reason.endswith(ending) for reason in reasons)


def test_only_a_proof_is_called_one(plan_for):
    """Three loads of 6 do not fit two vans of 10, though 18 pallets would."""
    problem = network([("D1", "R1", 6, 1)] * 3, vehicles=[replace(VAN, count=2)])
    (proved,), (guessed,) = (plan_for(problem, engine).unserved for engine in ("cpsat", "tabu"))
    assert proved.proved and "the fleet of D1 cannot take all" in proved.reason
    assert not guessed.proved and guessed.reason.startswith("not placed in the time given")
    assert guessed.reason.endswith("one more van would do; --split would serve it")


@pytest.mark.parametrize("destination", ["R1", "D2"])
def test_a_fleet_with_no_room_to_spare_takes_everything(plan_for, engine, destination):
    loads = [(13, 12, 8), (14, 10, 9), (15, 11, 7), (16, 9, 8), (12, 11, 10), (17, 9, 7)]
    orders = [("D1", destination, pallets, 100) for pallets in sorted(sum(loads, ()))]
    problem = network(orders, vehicles=[replace(TRUCK, count=6)])
    assert "try another engine" in plan_for(problem, "greedy").unserved[0].reason
    assert not plan_for(problem, engine).unserved


def test_a_larger_shortage_serves_at_least_what_greedy_does(plan_for, engine):
    problem = random_problem(5, orders=45, depots=2, shops=25, rules=["hours", "collections"])
    problem = replace(problem, vehicles=tuple(replace(v, count=2) for v in problem.vehicles))
    plan, greedy = plan_for(problem, engine, iterations=500), plan_for(problem, "greedy")
    assert served_pallets(problem, greedy) < served_pallets(problem, plan)
    assert plan.status == "partial" and plan.bound.total is None


def test_splitting_saves_a_vehicle(plan_for, engine):
    problem = network([("D1", "R1", 6, 600)] * 3, vehicles=[VAN])
    whole, split = plan_for(problem, engine), plan_for(problem, engine, split=True)
    assert (whole.cost.total, split.cost.total) == (360, 240)
    assert len(split.parts) == 2 and sum(part.weight_kg for part in split.parts.values()) == 600


def test_sixty_pallets_travel_in_two_parts(plan_for, any_engine):
    plan = plan_for(network([("D1", "R7", 60, 12000)]), any_engine, split=True)
    assert (len(plan.parts), len(plan.shipments), len(plan.routes)) == (2, 2, 2)
    assert all(part.weight_kg == 200 * part.pallets for part in plan.parts.values())


def test_nothing_is_split_for_no_saving(plan_for, engine):
    plan = plan_for(network([("D1", "R1", 5, 100)] * 4, vehicles=[VAN]), engine, split=True)
    assert (plan.cost.total, plan.parts) == (240, {})


def test_other_depots_serve_what_the_nearest_cannot(plan_for, engine):
    problem = network(
        [("D2", "R7", 8, 1), ("D2", "R7", 30, 1)], fleet={("D1", "truck"): 1, ("D2", "van"): 1}
    )
    problem = replace(problem, orders=(problem.orders[0], replace(problem.orders[1], origin=0)))
    assert [each.order for each in plan_for(problem, engine).unserved] == ["O2"]
    assert not plan_for(problem, engine, assign="best").unserved


def test_a_shortage_of_the_whole_network_is_proved_whoever_serves(plan_for, engine):
    problem = network([("D1", "R1", 8, 1)] * 3, vehicles=[replace(VAN, count=1), RAIL])
    plan = plan_for(problem, engine, assign="best")
    lack = "the depots together are 4 pallets short for local routes"
    assert [(each.proved, lack in each.reason) for each in plan.unserved] == [(True, True)]
    assert plan.run.baselines["nearest"].unserved_pallets == 16
    assert impossibilities(problem, "best", split=False) == [lack]


def test_a_type_that_only_hauls_is_not_offered_for_routes():
    problem = network([SMALL], {"vehicles": {"rail"}}, [VAN, RAIL])
    (reason,) = impossibilities(problem, "nearest", split=False)
    assert reason.endswith("set its stage to both, or allow van")
