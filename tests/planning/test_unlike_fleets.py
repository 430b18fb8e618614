"""Fleets of many types that all differ a little. Work is counted, not timed."""

from math import inf
from random import Random

import pytest
from support.problems import build

from mmt.model.problem import VehicleType
from mmt.planning import trip
from mmt.planning.reach import Reach
from mmt.planning.screening import Screen


def lorry(number, rng):
    start = rng.randint(300, 700)
    return VehicleType(
        f"L{number}",
        "local",
        rng.randint(4, 14),
        fixed_cost=100 + number,
        speed_kmh=rng.randint(40, 70),
        count=1,
        shift_start=start,
        shift_end=start + rng.randint(100, 400),
        max_km=rng.choice([inf, rng.randint(50, 200)]),
        max_hours=rng.choice([inf, rng.uniform(1, 5)]),
        max_trips=rng.randint(1, 2),
        returns=rng.random() < 0.7,
        break_after_min=rng.randint(40, 200),
        break_min=rng.choice([0, 30]),
    )


@pytest.mark.parametrize("seed", range(4))
def test_ruling_out_types_together_agrees_with_trying_each(seed):
    rng = Random(seed)
    fleet = [lorry(number, rng) for number in range(40)]
    shops = {f"S{n}": (rng.randint(5, 150), 0, {"close": rng.randint(300, 900)}) for n in range(20)}
    ends = [rng.choice([("D", shop), (shop, "D"), (shop, "S0")]) for shop in list(shops)[1:]]
    problem = build({"D": (0, 0)}, shops, [(*each, 1, 1) for each in ends], fleet)
    reach = Reach(problem, "nearest")
    for order in problem.orders:
        some = rng.sample(fleet, 8)
        each = any(reach.first_day(order, 0, [vehicle]) for vehicle in some)
        assert bool(reach.first_day(order, 0, some)) == each
        if order.origin == 0:
            latest = max(reach.latest_release(order, 0, [vehicle]) for vehicle in some)
            assert reach.latest_release(order, 0, some) == latest


def test_an_order_that_is_out_of_reach_is_not_tried_on_every_type(monkeypatch):
    rng, tried, times = Random(1), set(), trip._times

    def counted(evaluator, visits):
        tried.add(evaluator.task.kinds[0].vehicle.type)
        return times(evaluator, visits)

    monkeypatch.setattr(trip, "_times", counted)
    fleet = [lorry(number, rng) for number in range(500)]
    problem = build({"D": (0, 0)}, {"S": (50, 0, {"close": 200})}, [("D", "S", 1, 1)], fleet)
    assert Screen(problem, "nearest").against(problem.orders[0])
    assert len(tried) <= 7  # the first type, the best case of all, and the best by five limits
