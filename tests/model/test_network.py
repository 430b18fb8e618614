"""Holds the checker to the rules for cross-docks, timetables, the clock and emissions.

Trucks and vans drive a km a minute. Unless a test says otherwise, D, T, U and E are on a line at
0, 10, 490 and 500 km, the shop A is at 510, and the one order O1 goes from D to E.
"""

import random
from collections import Counter
from dataclasses import replace
from itertools import pairwise
from math import inf

import pytest
from support.brute import optimum, served_pallets
from support.brute_network import best_network_plan, network_cost, network_optimum
from support.networks import mixed_network_rules, random_network
from support.problems import build, mixed_rules, random_problem

from mmt.model.checker import check
from mmt.model.plan import Plan, Route, Shipment, Stop
from mmt.model.problem import Service, Tariff, VehicleType

CENT = 0.011  # Two correct programs can round one vehicle's cost a cent apart.
TRUCK = VehicleType("truck", "linehaul", 33, cost_per_km=2, speed_kmh=60)
WAGON = VehicleType("wagon", "linehaul", 40, cost_per_km=0.5, speed_kmh=40)
VAN = VehicleType("van", "local", 40, cost_per_km=1, speed_kmh=60)
LINE = {"D": 0, "T": 10, "U": 490, "E": 500}
DOCK = {"crossdock": True, "dock_min": 30}


def at(text, days=0):
    hours, minutes = map(int, text.split(":"))
    return (days * 24 + hours) * 60 + minutes


def order(origin="D", destination="E", pallets=2, kg=1, **options):
    return origin, destination, pallets, kg, options


def line(*orders, truck=TRUCK, wagon=WAGON, van=VAN, trains=(), more=None, **sites):
    """T and U are cross-docks that take 30 minutes. Trains are (lane, departs, arrives, count)."""
    sites = {"T": DOCK, "U": DOCK} | sites
    depots = {name: (x, 0, sites.get(name, {})) for name, x in LINE.items()}
    shops = {"A": (510, 0, sites.get("A", {}))}
    problem = build(depots, shops, orders or [order()], [truck, wagon, van], **more or {})
    timetable = (
        Service(str(n), "wagon", *map(problem.depot_site.get, lane), *rest)
        for n, (lane, *rest) in enumerate(trains, 1)
    )
    return replace(problem, timetable=tuple(timetable))


def ship(lane, *orders, by="truck", service=None):
    return Shipment(*lane, "wagon" if service else by, orders or ("O1",), service=service)


def van_to_the_shop(*trips):
    stops = (Stop("A", names, trip=n) for n, names in enumerate(trips or [("O1",)], 1))
    return Route("E", "van", tuple(stops))


def plan_of(*duties, **policy):
    shipments = tuple(each for each in duties if isinstance(each, Shipment))
    return Plan(shipments, tuple(each for each in duties if isinstance(each, Route)), **policy)


def broken(problem, *duties):
    """The rules that the plan breaks. The exhaustive solver has to agree on whether it does."""
    verdict = check(problem, plan := plan_of(*duties))
    assert network_cost(problem, plan) == (verdict.plan.cost.total if verdict.ok else inf)
    return {each.rule for each in verdict.violations}


def valid(problem, *duties):
    assert broken(problem, *duties) == set()
    return check(problem, plan_of(*duties)).plan


def times(plan):
    return [(each.departure, each.arrival) for each in plan.shipments]


BY_RAIL = ship("DT"), ship("TU", by="wagon"), ship("UE")
BY_TRAIN = ship("DT"), ship("TU", service="1"), ship("UE")
NIGHT = at("20:00", -1), at("05:00")


# Itineraries


def test_a_truck_a_wagon_and_a_truck_are_one_itinerary_in_any_order_of_listing():
    assert valid(line(), *BY_RAIL).cost.total == 10 * 2 + 480 * 0.5 + 10 * 2
    assert valid(line(), *reversed(BY_RAIL)).cost == valid(line(), *BY_RAIL).cost


@pytest.mark.parametrize("left_out", range(3))
def test_an_order_is_listed_in_each_shipment_that_it_rides(left_out):
    assert broken(line(), *BY_RAIL[:left_out], *BY_RAIL[left_out + 1 :]) == {"wrong lane"}


def test_a_chain_does_not_fork():
    assert broken(line(), ship("DT"), ship("TE"), ship("DE")) == {"wrong lane"}


@pytest.mark.parametrize(
    ("stated", "option", "rules"),
    [
        (True, False, set()),
        (None, True, set()),
        (None, False, {"crossdock"}),
        (False, True, {"crossdock"}),
    ],
)
def test_an_order_changes_only_at_a_crossdock_and_the_option_fills_blanks(stated, option, rules):
    assert broken(line(T={"crossdock": stated}).under(crossdock=option), *BY_RAIL) == rules


@pytest.mark.parametrize("path", ["DTDE", "DTUTE", "DETE"])
def test_an_order_is_at_no_depot_twice(path):
    problem = line().under(crossdock=True, max_legs=len(path))
    assert broken(problem, *map(ship, pairwise(path))) == {"wrong lane"}


def test_an_order_at_its_serving_depot_makes_no_round_trip():
    problem = line(order("E", "A"))
    assert broken(problem, ship("EU"), ship("UE"), van_to_the_shop()) == {"wrong lane"}


def test_an_order_rides_at_most_max_legs_shipments():
    assert line().policy.max_legs == len(BY_RAIL)  # the contract's default of 3
    assert broken(line().under(max_legs=2), *BY_RAIL) == {"max_legs"}
    valid(line().under(max_legs=2), ship("DT"), ship("TE"))


def test_the_plan_records_its_policy_and_is_checked_under_it():
    problem, policy = line(T={}), {"crossdock": True, "max_legs": 4, "carbon_price": 50}
    plan = valid(problem.under(**policy), *BY_RAIL)
    assert {name: getattr(plan, name) for name in policy} == policy
    assert check(problem, plan).ok
    assert not check(problem, replace(plan, crossdock=None)).ok
    assert not check(problem, replace(plan, max_legs=2)).ok


def test_handling_is_paid_at_every_depot_of_arrival():
    rates = {"D": 1000, "T": 100, "U": 10, "E": 1}
    problem = line(**{name: DOCK | {"handling_per_pallet": rate} for name, rate in rates.items()})
    assert valid(problem, *BY_RAIL).cost.handling == 2 * (100 + 10 + 1)  # for 2 pallets
    assert valid(problem, ship("DE")).cost.handling == 2 * 1


def test_each_shipment_uses_a_vehicle_of_the_depot_that_it_leaves():
    fleet = {("D", "truck"): 2, ("T", "wagon"): 1}
    valid(line(more={"fleet": fleet | {("U", "truck"): 1}}), *BY_RAIL)
    assert broken(line(more={"fleet": fleet | {("E", "truck"): 1}}), *BY_RAIL) == {"fleet"}


@pytest.mark.parametrize("end", "DE")
def test_a_depot_lists_the_types_that_may_leave_or_reach_it(end):
    problem = line(**{end: {"vehicles": frozenset(["truck"])}})
    valid(problem, *BY_RAIL)
    assert broken(problem, ship("DE", by="wagon")) == {"access"}


def test_a_depots_list_does_not_bind_its_routes():
    valid(line(order("D", "A"), E={"vehicles": frozenset(["truck"])}), *BY_RAIL, van_to_the_shop())


def test_an_orders_list_binds_every_leg():
    problem = line(order(vehicles=frozenset(["truck"])))
    valid(problem, *map(ship, pairwise("DTUE")))
    assert broken(problem, *BY_RAIL) == {"vehicles"}


# Timetables


def test_a_timetabled_type_ships_only_on_the_departure_that_it_names():
    problem = line(trains=[("TU", *NIGHT)])
    assert valid(problem, *BY_TRAIN).shipments[1].service == "1"
    assert broken(problem, *BY_RAIL) == {"timetable"}
    assert broken(problem, ship("DE", by="wagon")) == {"timetable"}
    assert broken(problem, ship("DE", service="1")) == {"timetable"}
    by_truck = replace(BY_TRAIN[1], vehicle="truck")
    assert broken(problem, ship("DT"), by_truck, ship("UE")) == {"timetable"}
    unknown = check(problem, plan_of(ship("DE", service="2")))
    assert [each.rule for each in unknown.violations] == ["unknown id"]


def test_a_departure_runs_one_way():
    assert broken(line(trains=[("ED", *NIGHT)]), ship("DE", service="1")) == {"timetable"}


@pytest.mark.parametrize(("count", "rules"), [(1, {"timetable"}), (2, set()), (inf, set())])
def test_a_departure_takes_its_count_of_vehicles_and_none_from_the_fleet(count, rules):
    no_wagons = {"fleet": {("D", "truck"): 1}}
    problem = line(order(), order(), trains=[("DE", *NIGHT, count)], more=no_wagons)
    assert broken(problem, *(ship("DE", name, service="1") for name in ("O1", "O2"))) == rules


def test_a_timetabled_shipment_is_priced_as_any_other_with_the_timetables_hours():
    wagon = replace(WAGON, fixed_cost=7, cost_per_hour=10, break_after_min=60, break_min=45)
    more = {"tariffs": [Tariff("wagon", price=30)]}
    plan = valid(line(wagon=wagon, trains=[("DE", *NIGHT)], more=more), ship("DE", service="1"))
    assert plan.cost.total == 7 + 500 * 0.5 + 9 * 10 + 30  # The night train takes 9 hours.
    assert times(plan) == [NIGHT]


@pytest.mark.parametrize(("hours", "rules"), [(9, set()), (8.9, {"max_hours"})])
def test_max_hours_limits_the_nine_hours_of_the_night_train(hours, rules):
    problem = line(wagon=replace(WAGON, max_hours=hours), trains=[("DE", *NIGHT)])
    assert broken(problem, ship("DE", service="1")) == rules


# The clock


def test_with_no_timetable_and_no_ready_linehaul_holds_nothing_up():
    problem = line(order("D", "A"), order(due=at("00:01")), A={"close": at("00:10")})
    plan = valid(problem, ship("DE", "O1", "O2"), van_to_the_shop())
    assert times(plan) == [(None, None)]


@pytest.mark.parametrize(
    ("other", "trains", "rules"),
    [({}, [], set()), ({"ready": 0}, [], {"due"}), ({}, [("TU", *NIGHT)], {"due"})],
)
def test_a_timetable_or_any_orders_ready_starts_the_clock(other, trains, rules):
    problem = line(order("A", "D", due=at("12:00")), order(**other), trains=trains)
    assert broken(problem, van_to_the_shop(), ship("ED"), ship("DE", "O2")) == rules


def test_an_order_with_no_ready_has_been_there_as_long_as_needed():
    valid(line(trains=[("TU", at("01:00", -9), at("05:00"))]), *BY_TRAIN)
    valid(line(order(due=at("01:00", -9)), trains=[("TU", *NIGHT)]), ship("DE"))


def test_an_order_is_at_its_origin_from_ready_with_no_dock_time():
    plan = valid(line(order(ready=at("08:00")), D=DOCK), ship("DE"))
    assert times(plan) == [(at("08:00"), at("08:00") + 500)]


@pytest.mark.parametrize(("close", "there"), [(at("18:00"), at("18:30")), (inf, at("24:30"))])
def test_a_collection_is_at_its_depot_from_closing_time_plus_dock_min(close, there):
    trains = [("ED", there, at("40:00")), ("ED", there - 1, at("40:00"))]
    problem = line(order("A", "D"), E={"close": close, "dock_min": 30}, trains=trains)
    assert times(valid(problem, van_to_the_shop(), ship("ED"))) == [(there, there + 500)]
    valid(problem, van_to_the_shop(), ship("ED", service="1"))
    assert broken(problem, van_to_the_shop(), ship("ED", service="2")) == {"connection"}


@pytest.mark.parametrize(("ready", "rules"), [("20:00", set()), ("20:01", {"connection"})])
def test_a_timetabled_shipment_needs_all_its_orders_by_departs(ready, rules):
    problem = line(order(), order(ready=at(ready, -1)), trains=[("DE", *NIGHT)])
    assert broken(problem, ship("DE", "O1", "O2", service="1")) == rules


def test_any_other_shipment_leaves_with_its_last_order_whatever_the_depots_hours():
    hours = {"open": at("06:00"), "close": at("07:00")}
    problem = line(order(ready=at("08:00")), order(ready=at("10:00")), D=hours, E=hours)
    assert times(valid(problem, ship("DE", "O1", "O2"))) == [(at("10:00"), at("10:00") + 500)]


@pytest.mark.parametrize(("after", "breaks"), [(500, 0), (270, 1), (250, 1), (249, 2)])
def test_a_shipment_takes_breaks_within_its_500_minutes(after, breaks):
    problem = line(order(ready=0), truck=replace(TRUCK, break_after_min=after, break_min=45))
    assert times(valid(problem, ship("DE"))) == [(0, 500 + breaks * 45)]


def test_an_order_leaves_by_shipment_dock_min_after_it_arrived():
    """It needs 10 minutes to T and 30 on the dock, so 19:20 just makes the 20:00."""
    in_time, late = (
        line(order(ready=at(ready, -1)), trains=[("TU", *NIGHT)]) for ready in ("19:20", "19:21")
    )
    first, last = (at("19:20", -1), at("19:30", -1)), (at("05:30"), at("05:40"))
    assert times(valid(in_time, *BY_TRAIN)) == [first, NIGHT, last]
    assert times(valid(in_time, *reversed(BY_TRAIN))) == [last, NIGHT, first]
    assert broken(late, *BY_TRAIN) == {"connection"}


def test_an_order_leaves_on_a_trip_dock_min_after_it_arrived():
    """The train is in at 05:00, the dock takes 30 minutes, and the shop is 10 away."""
    in_time, late = (
        line(order("D", "A"), E=DOCK, A={"close": at(close)}, trains=[("DE", *NIGHT)])
        for close in ("05:40", "05:39")
    )
    duties = ship("DE", service="1"), van_to_the_shop()
    assert valid(in_time, *duties).routes[0].departure == at("05:30")
    assert broken(late, *duties) == {"opening hours"}


def test_an_arrival_holds_back_only_the_trip_that_carries_the_order():
    orders = order("D", "A"), order("E", "A", due=at("04:00"))
    problem = line(*orders, van=replace(VAN, max_trips=2), trains=[("DE", *NIGHT)])
    train = ship("DE", service="1")
    valid(problem, train, van_to_the_shop(("O2",), ("O1",)))
    assert broken(problem, train, van_to_the_shop(("O1", "O2"))) == {"time window"}


@pytest.mark.parametrize(("due", "rules"), [("05:40", set()), ("05:39", {"due"})])
def test_an_order_arrives_at_its_last_depot_by_due_and_needs_no_dock_time(due, rules):
    """The train is in at 05:00, U takes 30 minutes, and E is 10 away."""
    assert broken(line(order(due=at(due)), E=DOCK, trains=[("TU", *NIGHT)]), *BY_TRAIN) == rules


@pytest.mark.parametrize(("ready", "rules"), [(-inf, set()), (0, {"connection"})])
def test_shipments_may_wait_for_each_other_in_a_circle_only_with_no_clock(ready, rules):
    problem = line(order("D", "U", ready=ready), order("T", "D"), order("U", "T"), D=DOCK)
    circle = ship("DT", "O1", "O3"), ship("TU", "O1", "O2"), ship("UD", "O2", "O3")
    assert broken(problem, *circle) == rules


# Emissions


def emitting():
    """The truck takes 10 tonnes 500 km and bills 20. The van drives 20 km."""
    factors = {"co2_kg_per_km": 0.9, "co2_kg_per_tonne_km": 0.02}
    truck, van = replace(TRUCK, min_billed_kg=20_000, **factors), replace(VAN, **factors)
    return line(order("D", "A", kg=10_000), truck=truck, van=van)


def test_a_route_emits_by_the_km_and_a_shipment_by_its_real_tonnes_too():
    plan = valid(emitting(), ship("DE"), van_to_the_shop())
    hauled, driven = 500 * (0.9 + 10 * 0.02), 20 * 0.9
    found = plan.shipments[0].co2_kg, plan.routes[0].co2_kg, plan.co2_kg
    assert found == pytest.approx((hauled, driven, hauled + driven))
    assert plan.cost.total == 500 * 2 + 20 * 1


def test_a_carbon_price_is_in_the_cost_of_each_shipment_and_route():
    """At 200 a tonne, the truck's 550 kg cost 110 and the van's 18 kg cost 3.60."""
    problem, duties = emitting().under(carbon_price=200), (ship("DE"), van_to_the_shop())
    plan = valid(problem, *duties)
    assert (plan.shipments[0].cost, plan.routes[0].cost) == (500 * 2 + 110, 20 * 1 + 3.6)
    without = replace(valid(emitting(), *duties), carbon_price=200)
    assert {each.rule for each in check(problem, without).violations} == {"cost"}


def test_there_are_no_built_in_factors():
    plan = valid(line(order("D", "A")).under(carbon_price=200), ship("DE"), van_to_the_shop())
    assert (plan.co2_kg, plan.cost.total) == (0, 500 * 2 + 20 * 1)


# Against the exhaustive solver

ROAD_ONLY = {name: {"vehicles": frozenset(["truck"])} for name in "DE"}


@pytest.mark.parametrize(
    ("ready", "max_legs", "total"),
    [("19:20", 3, 20 + 240 + 20), ("19:21", 3, 500 * 2), ("19:20", 2, 500 * 2)],
)
def test_the_solver_takes_the_train_only_if_it_can(ready, max_legs, total):
    problem = line(order(ready=at(ready, -1)), trains=[("TU", *NIGHT)], **ROAD_ONLY)
    assert network_optimum(problem.under(max_legs=max_legs)) == (2, total)  # its 2 pallets


def test_the_solver_trades_a_second_van_against_a_second_truck():
    """O1 needs the truck (1,000), which cannot hold O2 too. The train is 250 and a van 20."""
    goods = {"pallets": 20, "ready": at("18:00", -1)}
    orders = order("D", "A", due=at("06:00"), **goods), order("D", "A", **goods)
    problem = line(*orders, trains=[("DE", at("20:00", -1), at("07:00"))])
    assert network_optimum(problem) == (2 * 20, 1000 + 250 + 2 * 20)


@pytest.mark.parametrize("seed", range(15))
def test_the_two_solvers_agree_where_there_is_no_network(seed):
    problem = random_problem(seed, orders=4, depots=3, rules=mixed_rules(seed))
    assign = "best" if seed % 3 == 0 else "nearest"
    assert network_optimum(problem, assign) == pytest.approx(optimum(problem, assign), abs=CENT)


def varied(problem, plan, rng):
    """The plan with one order on another path, or one shipment on any vehicle or departure."""

    def any_vehicle(lane, names):
        ends = tuple(map(problem.depot_site.get, lane))
        trains = [s.id for s in problem.timetable if (s.origin, s.destination) == ends]
        if rng.random() < 0.15:
            service = rng.choice([None, *(s.id for s in problem.timetable)])
            return Shipment(*lane, rng.choice(problem.vehicles).type, names, service=service)
        by = "truck" if problem.timetable else rng.choice(["truck", "wagon"])
        return ship(lane, *names, by=by, service=rng.choice([None, *trains]))

    shipments = list(plan.shipments)
    chosen = shipments[number := rng.randrange(len(shipments))]
    if rng.random() < 0.3:
        shipments[number] = any_vehicle((chosen.origin, chosen.destination), chosen.orders)
        return replace(plan, shipments=tuple(shipments))
    name = rng.choice(chosen.orders)
    starts = [each.origin for each in shipments if name in each.orders]
    ends = [each.destination for each in shipments if name in each.orders]
    start, end = max(starts, key=lambda d: d not in ends), max(ends, key=lambda d: d not in starts)
    others = [d.id for d in problem.depots if d.id not in (start, end) or rng.random() < 0.05]
    shipments = [replace(s, orders=tuple(n for n in s.orders if n != name)) for s in shipments]
    for lane in pairwise([start, *rng.sample(others, rng.randint(0, len(others))), end]):
        on_lane = [n for n, s in enumerate(shipments) if (s.origin, s.destination) == lane]
        if on_lane and rng.random() < 0.7:
            joined = shipments[number := rng.choice(on_lane)]
            shipments[number] = replace(joined, orders=(*joined.orders, name))
        elif lane[0] != lane[1]:
            shipments.append(any_vehicle(lane, (name,)))
    rng.shuffle(shipments)
    return replace(plan, shipments=tuple(each for each in shipments if each.orders))


def compare_on(seed):
    """Counts the rules that variations of the best plan break, and the valid ones under None."""
    problem = random_network(seed, depots=3 + bool(seed % 3), rules=mixed_network_rules(seed))
    plan = best_network_plan(problem, "best" if seed % 4 == 0 else "nearest")
    verdict, least = check(problem, plan), network_cost(problem, plan)
    slack = CENT * (1 + len(plan.shipments) + len(plan.routes))
    assert verdict.violations == (), seed
    assert verdict.plan.cost.total == pytest.approx(least, abs=slack), seed
    best = network_optimum(problem, plan.assign)
    assert best == pytest.approx((served_pallets(problem, plan), least), abs=CENT), seed
    rng, seen = random.Random(seed), Counter()
    for _ in range(25):
        if not plan.shipments or not (candidate := varied(problem, plan, rng)).shipments:
            continue
        verdict, cost = check(problem, candidate), network_cost(problem, candidate)
        assert verdict.ok == (cost < inf), (seed, candidate.shipments, verdict.violations)
        seen.update({each.rule for each in verdict.violations} or [None])
        if verdict.ok:
            assert verdict.plan.cost.total == pytest.approx(cost, abs=slack), seed
            assert cost >= least - CENT, seed
            plan = candidate
    return seen


def test_the_checker_and_the_solver_agree_on_best_plans_and_on_random_ones():
    seen = sum(map(compare_on, range(60)), Counter())
    rules = "connection", "due", "timetable", "crossdock", "max_legs", "fleet", "access"
    assert {None, *rules, "vehicles", "opening hours", "wrong lane"} <= seen.keys()
