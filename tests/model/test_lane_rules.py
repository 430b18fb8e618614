"""Barred ways, the range of line-haul types, and types that have no price for routes."""

from dataclasses import replace
from math import inf, nan

import pytest
from support.problems import build

from mmt.model.checker import check
from mmt.model.plan import Plan, Route, Shipment, Stop
from mmt.model.problem import Tariff, VehicleType
from mmt.model.stand_ins import stand_in_warnings

DEPOTS = {"A": (0, 0), "B": (400, 0)}
HAUL = Plan((Shipment("A", "B", "t", ("O1",)),))
DRIVE = Plan(routes=(Route("A", "t", (Stop("R", ("O1",)),)),))


def transfer(vehicle, **tables):
    return build(DEPOTS, {}, [("A", "B", 1, 100)], [vehicle], **tables)


def delivery(vehicle, **tables):
    return build(DEPOTS, {"R": (10, 0)}, [("A", "R", 1, 100)], [vehicle], **tables)


def rules_broken(problem, plan):
    return [each.rule for each in check(problem, plan).violations]


@pytest.mark.parametrize("limit", [{"max_km": 399}, {"max_hours": 7.9}])  # 400 km take 8 h.
def test_range_binds_the_shipments_of_a_line_haul_type_only(plan_for, any_engine, limit):
    short = transfer(VehicleType("t", "linehaul", cost_per_km=1, **limit))
    assert rules_broken(short, HAUL) == [*limit]
    assert f"has a {next(iter(limit))} of" in plan_for(short, any_engine).unserved[0].reason
    assert not rules_broken(transfer(VehicleType("t", cost_per_km=1, **limit)), HAUL)


def test_a_bar_holds_for_one_direction():
    network = transfer(VehicleType("t"), roads=[("A", "B", inf, nan, None)]).network
    assert network.km([0, 1], [1, 0]).tolist() == [inf, 400]


@pytest.mark.parametrize(
    "problem",
    [
        delivery(VehicleType("t", cost_per_tonne_km=0.1)),
        delivery(VehicleType("t"), tariffs=[Tariff("t", price=350)]),
        replace(delivery(VehicleType("t")), unpriced_types=frozenset("t")),
    ],
)
def test_a_type_priced_for_shipments_alone_runs_no_routes(plan_for, problem):
    assert rules_broken(problem, DRIVE) == ["stage"]
    assert plan_for(problem).unserved[0].proved


def test_a_type_whose_tariff_rows_were_all_blank_makes_no_shipments():
    problem = replace(transfer(VehicleType("t", cost_per_km=1)), unpriced_types=frozenset("t"))
    assert rules_broken(problem, HAUL) == ["tariff"]


@pytest.mark.parametrize(
    ("km", "minutes", "warned"),
    [
        (999999, nan, 1),
        (9999, nan, 1),
        (1e6, 1e6, 2),
        (12, 99999, 1),
        (1234, nan, 0),
        (999, 600, 1),
    ],
)
def test_a_stand_in_distance_is_noticed_when_it_is_driven(km, minutes, warned):
    roads = [("A", "R", km, minutes, None), ("B", "R", 20, 20, None)]
    problem = delivery(VehicleType("t"), roads=roads)
    assert len(list(stand_in_warnings(problem, DRIVE))) == warned
    assert not list(stand_in_warnings(problem, HAUL))
