from math import inf, nan

import numpy as np
import pytest
from support.problems import build

from mmt.model.network import Network, Roads
from mmt.model.prices import lane_terms
from mmt.model.problem import Tariff, VehicleType
from mmt.model.schedule import Call, timetable

WAGON = VehicleType("wagon", "linehaul")


def price(kg, vehicle=WAGON, tariffs=(), lane=(0, 1)):
    """The lane is 100 km."""
    problem = build({"A": (0, 0), "B": (60, 80)}, {}, [], [vehicle], tariffs=tariffs)
    return lane_terms(problem, vehicle, lane).price((0, kg))


def test_a_shipment_pays_every_term():
    truck = VehicleType("wagon", "both", inf, inf, 250, 2.6, 55, 50, 0.05)
    assert price(2300, truck) == 631.5  # 250 + 260 + 2 h × 55 + 0.05 × 100 km × 2.3 t


def test_a_light_load_is_billed_at_the_minimum():
    wagon = VehicleType("wagon", cost_per_tonne_km=0.1, min_billed_kg=5000)
    rows = [Tariff("wagon", up_to_kg=1000, price=10), Tariff("wagon", up_to_kg=6000, price=70)]
    assert price(800, wagon, rows) == 120  # 0.1 × 100 km × 5 t, in the 6,000 kg band


@pytest.mark.parametrize(("kg", "cost"), [(1000, 500), (1001, 300), (2000, 300), (2001, None)])
def test_bands_include_their_top_and_may_fall(kg, cost):
    rows = [Tariff("wagon", None, 100, 1000, 500), Tariff("wagon", None, 100, 2000, 300)]
    farther = Tariff("wagon", None, 200, 9000, 1)  # heavier, but not in the nearest km band
    assert price(kg, tariffs=[*rows, farther]) == cost


@pytest.mark.parametrize(("kg", "cost"), [(1000, 200), (4000, 250)])
def test_a_rate_per_tonne_has_a_minimum_price(kg, cost):
    assert price(kg, tariffs=[Tariff("wagon", price=50, per_tonne=50, min_price=200)]) == cost


def test_rows_for_a_lane_replace_the_general_rows_in_that_direction_only():
    rows = [Tariff("wagon", price=900), Tariff("wagon", (0, 1), up_to_kg=1000, price=100)]
    assert price(500, tariffs=rows) == 100
    assert price(5000, tariffs=rows) is None
    assert price(500, tariffs=rows, lane=(1, 0)) == 900


def test_great_circle_distance_takes_the_detour():
    network = Network(np.array([[0.0, 10.0], [1.0, 10.0]]), geographic=True)
    assert network.km(0, 1) == pytest.approx(111.19508 * 1.3)  # a degree of a 6371.0088 km sphere


def test_given_distances_override_coordinates_and_a_type_overrides_those():
    roads = {
        None: Roads.from_rows([0, 1, 0], [1, 0, 2], [7, 8, 9], [nan, 30, nan]),
        "wagon": Roads.from_rows([0], [1], [20], [nan]),
    }
    network = Network(np.array([[0.0, 0], [3, 4], [3, 0]]), roads=roads)
    km, minutes = network.travel([0, 1, 2, 1], [1, 0, 0, 2], "van", speed_kmh=60)
    assert (km.tolist(), minutes.tolist()) == ([7, 8, 9, 4], [7, 30, 9, 4])
    assert network.km([0, 1, 0], [1, 0, 2], "wagon").tolist() == [20, 20, 9]


def test_a_route_leaves_as_late_as_saves_waiting_and_no_later():
    calls = [Call(60, [(0, 540)], 10), Call(30, [(720, inf)]), Call(60, [(0, inf)])]
    times = timetable(300, calls, VehicleType("van"))
    assert (times.departure, times.starts, times.minutes) == (480, [540, 720, 780], 300)
    assert timetable(300, [calls[1], calls[2]], VehicleType("van")).departure == 690


def test_the_nearest_depot_is_the_first_listed_that_has_local_vehicles():
    depots = {"Rail": (0, 0), "West": (-5, 0), "East": (5, 0)}
    fleet = {("Rail", "wagon"): 1, ("West", "van"): 1, ("East", "van"): 1}
    problem = build(depots, {"R": (0, 0)}, [], [WAGON, VehicleType("van", "local")], fleet=fleet)
    assert problem.serving_depot[3] == 1
