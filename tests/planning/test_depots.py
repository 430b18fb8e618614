"""Depots that cost money or fill up, and a choice of origins, against exhaustive search."""

import random
from dataclasses import replace
from itertools import product
from math import inf

import pytest
from support.brute import served_pallets
from support.carriers import optimum_with_carriers, with_carriers
from support.networks import mixed_network_rules, random_network
from support.problems import build, mixed_rules, random_problem

from mmt.model.checker import check
from mmt.model.errors import InputError
from mmt.model.problem import VehicleType


def with_depot_terms(problem, seed):
    """Rents of the order of a vehicle's cost, and room for only some of the pallets."""
    rng, pallets = random.Random(f"{seed} depots"), sum(o.pallets for o in problem.orders)
    rooms = [inf, inf, inf, 0, round(0.4 * pallets), round(0.7 * pallets)]
    depots = [
        replace(depot, fixed_cost=rng.choice([0, 40, 150, 400]), max_pallets=rng.choice(rooms))
        for depot in problem.depots
    ]
    return replace(problem, depots=tuple(depots))


def with_stock(problem, seed):
    """Up to two orders are in stock at a second depot."""
    rng, orders = random.Random(f"{seed} stock"), list(problem.orders)
    for at in rng.sample(range(len(orders)), 2):
        order = orders[at]
        others = set(range(len(problem.depots))) - {order.origin, order.destination}
        if others and problem.is_depot(order.origin) and order.origin != order.destination:
            origins = sorted([order.origin, rng.choice(sorted(others))])
            orders[at] = replace(order, origins=tuple(origins))
    return replace(problem, orders=tuple(orders)).with_usual_origins()


def optimum(problem, assign):
    """The most pallets and then the least cost, over every way to settle the origins."""
    starts = (
        [replace(o, origin=d, origins=()) for d in o.possible_origins] for o in problem.orders
    )
    found = (
        optimum_with_carriers(replace(problem, orders=orders), assign, network=True)
        for orders in product(*starts)
    )
    return max(found, key=lambda each: (each[0], -each[1]))


def random_case(seed):
    """In turn: two stages, a network, and two stages with carriers."""
    if seed % 3 == 1:
        problem = random_network(seed, 4, 4, mixed_network_rules(seed, without=["lists"]))
    else:
        problem = random_problem(seed, 4, 3, 3, mixed_rules(seed))
    if seed % 3 == 2:
        problem = with_carriers(problem, seed)
    return with_stock(with_depot_terms(problem, seed), seed), ("nearest", "best")[seed % 2]


@pytest.mark.parametrize("seed", range(18))
def test_every_engine_agrees_with_brute_force(plan_for, seed):
    problem, assign = random_case(seed)
    pallets, cost = optimum(problem, assign)
    for engine in ("hybrid", "cpsat", "tabu"):
        plan = plan_for(problem, engine, iterations=3000, assign=assign)
        assert served_pallets(problem, plan) == pytest.approx(pallets)
        assert plan.cost.total == pytest.approx(cost, abs=0.05)


@pytest.mark.parametrize("seed", range(18))
def test_a_bound_or_a_proof_is_true_however_short_the_search(plan_for, seed):
    problem, _ = random_case(seed)
    problem = replace(problem, orders=tuple(replace(o, origins=()) for o in problem.orders))
    plan, (pallets, cost) = plan_for(problem, iterations=1), optimum(problem, "nearest")
    assert (plan.bound.total or 0) <= cost + 0.05
    if plan.unserved and all(each.proved for each in plan.unserved):
        assert pallets < sum(order.pallets for order in problem.orders)


@pytest.mark.parametrize("seed", range(12))
def test_greedy_splitting_and_a_warm_start_all_keep_the_rules(plan_for, seed):
    """`solve` raises if a plan breaks one."""
    problem, assign = random_case(seed)
    greedy = plan_for(problem, "greedy")
    whole = plan_for(problem, "tabu", iterations=300, assign=assign, initial=greedy)
    again = plan_for(problem, "tabu", iterations=0, assign=assign, initial=whole)
    assert served_pallets(problem, again) >= served_pallets(problem, whole)
    if not whole.unserved:
        assert again.cost.total <= whole.cost.total + 0.01
    parts = plan_for(problem, "tabu", iterations=300, assign=assign, initial=whole, split=True)
    assert served_pallets(problem, parts) >= served_pallets(problem, whole) - 1e-6


def towns(rents, room=inf):
    """Depots 100 km apart on a line, each with ten shops round it, and stock everywhere."""
    homes = {
        f"D{at}": (100 * at, 0, {"fixed_cost": rent, "max_pallets": room})
        for at, rent in enumerate(rents)
    }
    shops = {f"R{at}-{n}": (100 * at + n, 5) for at in range(len(rents)) for n in range(10)}
    van = VehicleType("van", "local", 5, cost_per_km=1)
    problem = build(homes, shops, [("D0", shop, 1, 1) for shop in shops], [van])
    anywhere = (replace(order, origins=tuple(range(len(rents)))) for order in problem.orders)
    return replace(problem, orders=tuple(anywhere)).with_usual_origins()


@pytest.mark.parametrize(
    ("rents", "room", "used"),
    [
        ((100, 100, 100, 100), inf, ("D0", "D1", "D2", "D3")),
        ((100, 900, 100, 100), inf, ("D0", "D2", "D3")),
        ((9000, 5000, 9000, 9000), inf, ("D1",)),
        ((9000, 5000, 9000, 6000), 20, ("D1", "D3")),
    ],
)
def test_a_depot_stays_open_only_if_it_saves_its_rent(plan_for, rents, room, used):
    """Serving a town from the next one adds two trips of about 200 km."""
    plan = plan_for(towns(rents, room), "tabu", iterations=6000, assign="best")
    assert (plan.depots_used, plan.unserved) == (used, ())


def test_two_depots_are_swapped_when_neither_half_of_that_pays(plan_for):
    start = plan_for(towns((5000, 9e6, 9e6, 9e6)), iterations=6000, assign="best")
    plan = plan_for(towns((5000, 5000, 9e6, 9e6)), iterations=6000, assign="best", initial=start)
    assert (start.depots_used, plan.depots_used) == (("D0",), ("D1",))


def test_depots_that_are_too_small_together_are_a_proved_reason(plan_for):
    plan = plan_for(towns((0, 0), room=9), assign="best")
    assert [each.proved for each in plan.unserved] == [True, True]
    assert "raise their max_pallets by 2" in plan.unserved[0].reason


def test_the_checker_names_a_full_depot_and_a_wrong_origin(plan_for):
    problem = towns((0, 0))
    plan = plan_for(problem, "greedy")
    assert [v.rule for v in check(towns((0, 0), room=9), plan).violations] == ["max_pallets"] * 2
    three = towns((0, 0, 0))
    plan = plan_for(three, "greedy")
    elsewhere = tuple(replace(order, origin=0, origins=(0, 1)) for order in three.orders)
    broken = check(replace(three, orders=elsewhere), plan).violations
    assert [each.rule for each in broken] == ["origin"] * 10


def test_milp_refuses_the_rules_by_name(plan_for):
    with pytest.raises(InputError, match="depots' fixed costs, such as that of D0"):
        plan_for(towns((100, 100)), "milp")


def small_depot(room, *pallets, **shop):
    """Each order has its own shop, and the first is far the farthest."""
    shops = {f"R{at}": (12 if at else 300, 0, shop) for at in range(len(pallets))}
    orders = [("A", f"R{at}", each, 1) for at, each in enumerate(pallets)]
    homes = {"A": (0, 0, {"max_pallets": room}), "B": (-900, 0)}
    return build(homes, shops, orders, [VehicleType("van", "local", 10, cost_per_km=1)])


@pytest.mark.parametrize("seed", range(4))
def test_a_full_depot_serves_the_most_pallets_and_then_the_cheapest(plan_for, seed):
    most = plan_for(small_depot(7, 5, 4, 3), "tabu", iterations=500, seed=seed)
    cheapest = plan_for(small_depot(5, 5, 5), "tabu", iterations=500, seed=seed)
    assert ([each.order for each in most.unserved], cheapest.cost.total) == (["O1"], 24)


def test_the_remedy_for_a_full_depot_heeds_pins_and_splitting(plan_for):
    pinned = plan_for(small_depot(5, 5, 4, depot="A"), "tabu", iterations=100, assign="best")
    assert pinned.unserved[0].reason.endswith("raise the max_pallets of A by 4")
    (large,) = plan_for(small_depot(5, 8), "greedy").unserved
    assert (
        large.proved
        and "A handles at most 5; raise its max_pallets, or use --split" in large.reason
    )


def test_a_load_may_stay_aboard_through_a_closed_depot(plan_for):
    homes = {"A": (0, 0), "H": (50, 0, {"max_pallets": 0}), "B": (100, 0)}
    truck = VehicleType("truck", "linehaul", 10, cost_per_km=1, max_shipments=3)
    problem = build(homes, {}, [("A", "B", 1, 1)], [truck], roads=[("A", "B", inf, inf, None)])
    plan = plan_for(problem, "tabu", iterations=300)
    assert (plan.cost.total, plan.unserved, plan.depots_used) == (100, (), ())


def test_a_depot_with_too_few_vans_gets_help_from_the_next(plan_for, engine):
    """With stock everywhere and no rents, all the depots' routes are one task."""
    problem = towns((0, 0, 0, 0))
    counts = {(0, "van"): 1, (1, "van"): 3, (2, "van"): 2, (3, "van"): 2}
    plan = plan_for(replace(problem, fleet=counts), engine, iterations=500, assign="best")
    from_afar = [r for r in plan.routes if not r.stops[0].recipient.startswith(f"R{r.depot[1]}")]
    assert (plan.unserved, [route.depot for route in from_afar]) == ((), ["D1"])
