"""The one statement of a route's cost and limits, on values worked by hand."""

from math import inf

import pytest

from mmt.engines.tasks.matrices import IMPASSABLE
from mmt.engines.tasks.route_cost import Excess, RouteTerms, cost_and_excess
from mmt.engines.tasks.segments import DurationSegment

VAN = RouteTerms(100, 2, 30, 5, max_km=200, max_minutes=480, max_trips=2, max_stops=10)


def lasting(minutes, warp=0.0):
    return DurationSegment(minutes, warp, 0.0, 0.0)


def test_a_route_within_its_limits_pays_four_terms():
    """100, and 150 km at 2, and 4 hours at 30, and 6 stops at 5."""
    assert cost_and_excess(VAN, 150, lasting(240), 6, 2, 0) == (550, Excess(0, 0, 0))


@pytest.mark.parametrize(
    ("km", "duration", "stops", "trips", "excess"),
    [
        (200, lasting(480), 10, 2, Excess(0, 0, 0)),
        (230, lasting(60), 1, 1, Excess(0, 30, 0)),
        (10, lasting(500, warp=7), 1, 1, Excess(27, 0, 0)),
        (10, lasting(60), 13, 3, Excess(0, 0, 4)),
    ],
)
def test_each_limit_has_its_excess(km, duration, stops, trips, excess):
    assert cost_and_excess(VAN, km, duration, stops, trips, 0)[1] == excess


def test_overtime_is_paid_on_top_and_driving_has_a_limit_of_its_own():
    """100, and 5 hours at 30, of which one is at 12 more. It drives 20 minutes too long."""
    vehicle = VAN._replace(overtime_after=240, overtime_per_hour=12, max_driving=180)
    assert cost_and_excess(vehicle, 0, lasting(300), 0, 1, 200) == (262, Excess(20, 0, 0))


def test_a_leg_with_no_distance_is_an_excess_even_with_no_limit_on_km():
    """Two such legs count for 40 km each, beside the 10 km that are known."""
    vehicle = VAN._replace(max_km=inf, gap_km=40)
    assert cost_and_excess(vehicle, 2 * IMPASSABLE + 10, lasting(0), 0, 0, 0) == (280, (0, 80, 0))
