"""The example `instances/intermodal` shows what it is there to show."""

import pytest
from support.problems import ROOT

from mmt.io.tables import read


@pytest.fixture(scope="module")
def problem():
    return read(ROOT / "instances" / "intermodal")


def test_the_warnings_say_how_the_grid_was_read_and_where_hours_do_not_bind(problem):
    notice, *others = problem.warnings
    assert others and all("no effect on" in each for each in others)
    assert notice.startswith("pallet_carrier.csv: read as a grid, with postcodes down the side")


def test_no_driver_can_be_at_the_wheel_for_over_nine_hours(problem):
    driven = [v for v in problem.vehicles if v.cost_per_km]
    assert len(driven) == 4 and all(v.max_km / v.speed_kmh <= 9 for v in driven)


def test_even_the_greedy_plan_serves_every_order(problem, plan_for):
    plan = plan_for(problem, "greedy")
    assert plan.unserved == () and plan.consignments
    assert any(len(route.trips) > 1 for route in plan.routes)
