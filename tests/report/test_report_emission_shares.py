"""An order's share of emissions goes by its mass times its direct distance."""

from math import inf, nan

import pytest
from report_cases import checked
from support.problems import build

from mmt.model.plan import Plan, Route, Shipment, Stop
from mmt.model.problem import VehicleType
from mmt.report.frames import frames

VAN = VehicleType("van", "both", max_trips=2, co2_kg_per_km=1)
ON_A_LINE = {"Near": (1, 0), "Far": (100, 0)}  # So a route to both is 200 km, and emits 200 kg.
NEAR_THEN_FAR = Stop("Near", ("O1",)), Stop("Far", ("O2",))


def shares(orders, stops, shops=ON_A_LINE, roads=()):
    problem = build({"D": (0, 0)}, shops, orders, [VAN], roads=roads)
    problem, plan = checked(problem, Plan(routes=(Route("D", "van", tuple(stops)),)))
    found = frames(problem, plan)["orders"].co2_kg.tolist()
    assert sum(found) == pytest.approx(plan.co2_kg, abs=1e-9)
    return found


def split(total, *parts):
    return pytest.approx([total * part / sum(parts) for part in parts], abs=0.001)


@pytest.mark.parametrize("stops", [NEAR_THEN_FAR, NEAR_THEN_FAR[::-1]])
def test_shares_go_by_kg_and_direct_km_whatever_the_pallets_and_the_order_of_stops(stops):
    orders = [("D", "Near", 9, 300), ("D", "Far", 1, 100)]
    assert shares(orders, stops) == split(200, 300 * 1, 100 * 100)


def test_a_collection_counts_to_the_depot_and_a_pair_between_its_ends():
    orders = [("Near", "D", 1, 100), ("Near", "Far", 1, 100), ("Far", "D", 1, 100)]
    stops = Stop("Near", ("O1", "O2")), Stop("Far", ("O2", "O3"))
    assert shares(orders, stops) == split(200, 1, 99, 100)


@pytest.mark.parametrize(
    ("near", "far", "sizes"),
    [((3, 0), (1, 0), (3, 1)), ((0, 0), (0, 0), (1, 1)), ((1, 50), (1, 0), (0.5 + 1, 0.5))],
    ids=["no weights", "no loads", "one weight"],
)
def test_goods_with_no_weight_go_by_their_size(near, far, sizes):
    orders = [("D", "Near", *near), ("D", "Far", *far)]
    assert shares(orders, NEAR_THEN_FAR) == split(200, sizes[0] * 1, sizes[1] * 100)


@pytest.mark.parametrize("barred", [False, True])
def test_with_no_direct_way_an_order_counts_the_km_that_it_rides(barred):
    """The ring D, A, B, C has legs of 10, 20, 30 and 40 km, and no way across."""
    ring = [("D", "A", 10), ("A", "B", 20), ("B", "C", 30), ("C", "D", 40)]
    ring += [("D", "B", inf), ("B", "D", inf), ("A", "C", inf)] if barred else []
    shops = dict.fromkeys("ABC", (1, 1) if barred else (nan, nan))
    orders = [(a, b, 1, 100) for a, b in ("DA", "DB", "BD", "AC")]
    stops = Stop("A", ("O1", "O4")), Stop("B", ("O2", "O3")), Stop("C", ("O4",))
    roads = [(*row, nan, None) for row in ring]
    assert shares(orders, stops, shops, roads) == split(100, 10, 30, 70, 50)


def test_a_shipment_is_shared_by_kg_alone():
    orders = [("D", "E", 9, 100), ("D", "E", 1, 300)]
    problem = build({"D": (0, 0), "E": (100, 0)}, {}, orders, [VAN])
    problem, plan = checked(problem, Plan((Shipment("D", "E", "van", ("O1", "O2")),)))
    assert frames(problem, plan)["orders"].co2_kg.tolist() == [25, 75]
