"""The choice between own fleet, carriers and quotes."""

from dataclasses import replace
from math import inf, nan

import pytest
from support.brute import served_pallets
from support.carriers import optimum_with_carriers, with_carriers
from support.networks import mixed_network_rules, random_network
from support.problems import build, mixed_day_rules, mixed_rules, random_problem

from mmt.engines.parameters import BOUNDING, EXACT
from mmt.model.checker import check
from mmt.model.errors import InputError
from mmt.model.plan import Consignment, Part, Plan
from mmt.model.problem import Tariff, VehicleType

VAN = VehicleType("van", "local", 10, fixed_cost=100, cost_per_km=1)
TRUCK = VehicleType("truck", "linehaul", 33, cost_per_km=2)
LTL = VehicleType("ltl", "carrier")


def agrees(plan, problem, best):
    assert served_pallets(problem, plan) == best[0]
    assert plan.cost.total == pytest.approx(best[1], abs=0.021)
    assert (plan.bound.total or 0) <= best[1] + 0.011


@pytest.mark.parametrize("seed", range(12))
def test_two_stages_agree_with_brute_force(plan_for, engine, seed):
    problem = with_carriers(random_problem(seed, 6, 2, 3, mixed_rules(seed)), seed)
    agrees(plan_for(problem, engine, iterations=2000), problem, optimum_with_carriers(problem))


@pytest.mark.parametrize("seed", range(8))
@pytest.mark.parametrize("engine", ["hybrid", "tabu"])
def test_whole_days_agree_with_brute_force(plan_for, engine, seed):
    rules = mixed_rules(seed) + mixed_day_rules(seed, without=["measures"])  # one width to compile
    problem = with_carriers(random_problem(seed, 4, 2, 3, rules), seed)
    agrees(plan_for(problem, engine, iterations=2000), problem, optimum_with_carriers(problem))


@pytest.mark.parametrize("seed", range(5))
def test_a_choice_of_depots_agrees_with_brute_force(plan_for, seed):
    problem = with_carriers(random_problem(seed, 5, 2, 3, mixed_rules(seed)), seed)
    plan = plan_for(problem, "tabu", iterations=2000, assign="best")
    agrees(plan, problem, optimum_with_carriers(problem, "best"))


@pytest.mark.parametrize("seed", range(4))
def test_networks_agree_with_brute_force(plan_for, seed):
    problem = with_carriers(random_network(seed, 4, 4, mixed_network_rules(seed)), seed)
    plan = plan_for(problem, "tabu", iterations=1000)
    agrees(plan, problem, optimum_with_carriers(problem, network=True))


def test_the_bound_from_column_generation_is_true(plan_for, monkeypatch):
    """The search is cut short, so that its plan does not cap the bound."""
    monkeypatch.setattr(EXACT, "all_listed", 0)
    monkeypatch.setattr(BOUNDING, "seconds_an_iteration", 1.0)
    shares = []
    for seed in range(25):
        problem = with_carriers(random_problem(seed, 6, 2, 3, mixed_rules(seed)), seed)
        plan = plan_for(problem, iterations=1)
        if plan.bound.total is not None:
            shares.append(plan.bound.total / optimum_with_carriers(problem)[1])
    assert len(shares) > 15
    assert 0.7 < sum(shares) / len(shares) <= max(shares) <= 1 + 1e-9


def far_cluster(price):
    """Thirty orders ride one truck (600) and one van (about 130). A near one needs its own van."""
    shops = {f"R{n}": (310, n / 4) for n in range(30)} | {"N": (1, 0)}
    orders = [("D", shop, 0.25, 100) for shop in shops]
    tariffs = [Tariff("ltl", price=price), Tariff("ltl", (0, 32), price=999)]
    return build({"D": (0, 0), "E": (300, 0)}, shops, orders, [VAN, TRUCK, LTL], tariffs=tariffs)


@pytest.mark.parametrize(("price", "consignments"), [(22, 30), (26, 0)])
def test_a_whole_lane_and_route_change_hands_at_once(plan_for, engine, price, consignments):
    """No order alone saves more than 1, so from either start all thirty have to move."""
    given = tuple(Consignment("D", f"R{n}", "ltl", (f"O{n + 1}",)) for n in range(30))
    for initial in (None, Plan(consignments=given)):
        plan = plan_for(far_cluster(price), engine, initial=initial, iterations=1000)
        assert len(plan.consignments) == consignments


def test_the_saving_is_against_sending_everything_by_carrier(plan_for):
    assert plan_for(far_cluster(26), "greedy").run.baselines["carrier"].cost.total == 30 * 26 + 999


def test_a_short_fleet_still_gives_a_complete_plan(plan_for, any_engine):
    """One van takes ten pallets (120), and the other four cost 500 each by carrier."""
    orders, tariffs = [("D", "A", 1, 1)] * 14, [Tariff("ltl", per_pallet=500)]
    problem = build(
        {"D": (0, 0)}, {"A": (10, 0)}, orders, [replace(VAN, count=1), LTL], tariffs=tariffs
    )
    plan = plan_for(problem, any_engine)
    assert (plan.cost.total, plan.cost.carrier, plan.unserved) == (2120, 2000, ())


def test_a_site_with_no_position_goes_by_zone(plan_for, any_engine):
    shops = {"A": (10, 0), "B": (nan, nan, {"postcode": "30-511"}), "C": (nan, nan)}
    orders, tariffs = (
        [("D", shop, 1, 1) for shop in shops],
        [Tariff("ltl", price=70, to_zone="305")],
    )
    plan = plan_for(build({"D": (0, 0)}, shops, orders, [VAN, LTL], tariffs=tariffs), any_engine)
    assert [(each.orders, each.cost, each.km) for each in plan.consignments] == [
        (("O2",), 70, None)
    ]
    assert "ltl has no tariff row from D to C" in plan.unserved[0].reason
    assert plan.cost.total == 190


def test_a_carrier_with_no_price_takes_nothing(plan_for):
    problem = build({"D": (0, 0)}, {"A": (10, 0)}, [("D", "A", 1, 1)], [VAN, LTL])
    assert plan_for(problem).cost.total == 120
    assert not check(problem, Plan(consignments=(Consignment("D", "A", "ltl", ("O1",)),))).ok


@pytest.mark.parametrize(("quote", "total"), [(200, 200), (300, 240)])
def test_an_order_too_large_for_a_van_is_split_or_quoted_whole(plan_for, engine, quote, total):
    order = "D", "A", 15, 150, {"outsource_cost": quote}
    problem = build({"D": (0, 0)}, {"A": (10, 0)}, [order], [VAN])
    assert plan_for(problem, engine, split=True).cost.total == total
    assert plan_for(problem, engine).cost.total == quote


def test_a_quote_is_for_the_whole_order():
    problem = build({"D": (0, 0)}, {"A": (10, 0)}, [("D", "A", 2, 2, {"outsource_cost": 9})], [VAN])
    halves = {name: Part("O1", 1, 1) for name in "ab"}
    quoted = tuple(Consignment("D", "A", None, (name,)) for name in halves)
    verdict = check(problem, Plan(parts=halves, consignments=quoted))
    assert {each.rule for each in verdict.violations} == {"quote"}


def test_milp_refuses_carriers_by_name(plan_for):
    with pytest.raises(InputError, match="does not model carriers and quotes, such as ltl"):
        plan_for(far_cluster(50), "milp")


def test_splitting_never_costs_an_order_its_quote(plan_for, engine):
    """The van (120) takes the three small orders, and the large one keeps its quote of 50."""
    orders = [
        ("D", "A", size, 1, {"outsource_cost": quote}) for size, quote in [(4, 50), *[(1, 500)] * 3]
    ]
    problem = build({"D": (0, 0)}, {"A": (10, 0)}, orders, [replace(VAN, pallets=3, count=1)])
    assert plan_for(problem, engine, split=True).cost.total == 170


def test_an_order_that_has_a_price_only_in_company_joins_a_consignment(plan_for, any_engine):
    tariffs = [
        Tariff("ltl", None, inf, kg, price, up_to_pallets=most)
        for most, kg, price in ((1, 500, 50), (2, 2000, 80))
    ]
    orders = [("D", "A", 1, 800), ("D", "A", 1, 100)]
    plan = plan_for(
        build({"D": (0, 0)}, {"A": (10, 0)}, orders, [LTL], tariffs=tariffs), any_engine
    )
    assert (plan.cost.total, plan.unserved) == (80, ())


def test_a_larger_plan_takes_no_iterations_at_all(plan_for):
    problem = with_carriers(random_problem(0, 40, 2, 10), 0)
    assert check(problem, plan_for(problem, "tabu", iterations=0)).ok
