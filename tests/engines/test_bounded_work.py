"""The Python heuristics and listings do a bounded amount of work. It is counted, not timed."""

from dataclasses import replace

import numpy as np
import pytest

from mmt.engines import greedy
from mmt.engines.cpsat.routing import exact_routing
from mmt.engines.parameters import EXACT, GREEDY
from mmt.engines.tasks.budget import Budget
from mmt.engines.tasks.routing import DayRules, DepotVehicleType, RoutingTask, window_tables
from mmt.engines.tasks.solution import Solution
from mmt.model import rules
from mmt.model.network import Network
from mmt.model.problem import VehicleType


def alike_pieces(size, kinds, **limits):
    """Single pallets for one shop, which is 10 km away and opens at 10:00."""
    van = VehicleType("van", "local", 6, 9000, cost_per_km=1, max_trips=3, **limits)
    by_depot = np.ones((1, size))
    hours = window_tables([[[(600.0, 1200.0)]] * size], np.zeros(size))
    times = by_depot * 0, by_depot * 1440, np.zeros(size)
    return RoutingTask(
        Network(np.array([[0.0, 0.0], [10.0, 0.0]])),
        open=np.zeros(2),
        close=np.full(2, 1440.0),
        service=np.zeros(2),
        site=np.ones(size, np.int64),
        loads=np.ones((size, 2)),
        collected=np.zeros(size, bool),
        allowed=np.ones((size, kinds), bool),
        prize=np.ones(size),
        kinds=tuple(DepotVehicleType(0, replace(van, fixed_cost=n), 1) for n in range(kinds)),
        rules=rules.WHOLE_DAY,
        width=4,
        day=DayRules(*hours, *times, np.full(size, -1), np.zeros(size)),
    ).evaluator()


def calls_of(evaluator, name):
    calls, method = [], getattr(evaluator, name)
    setattr(evaluator, name, lambda *given: calls.append(given) or method(*given))
    return calls


def test_few_iterations_limit_the_listing_of_routes():
    evaluator = alike_pieces(14, kinds=4)
    start = greedy.start(evaluator)
    steps = calls_of(evaluator, "extensions")
    assert exact_routing.prove(evaluator, start, Budget(iterations=100)) is start
    assert len(steps) * evaluator.step_cost <= EXACT.least_steps / 4


def test_a_tiny_task_with_very_many_kinds_heeds_its_deadline():
    evaluator, start = alike_pieces(3, kinds=100), Solution((), 3)
    steps = calls_of(evaluator, "extensions")
    assert exact_routing.prove(evaluator, start, Budget(deadline=0)) is start
    assert not steps


def test_in_a_large_fleet_a_route_that_takes_one_more_visit_keeps_its_vehicle():
    evaluator = alike_pieces(3, kinds=100)
    duties = [evaluator.duty(50, (0, 1))]
    spare = greedy.spare_vehicles(evaluator.task.counts, duties)
    priced = calls_of(evaluator, "duty")
    assert greedy.insert(evaluator, duties, spare, 2)
    assert len(priced) < 2 * GREEDY.kinds_tried  # The sample of kinds is tried only once.


@pytest.mark.parametrize("limit", [{"shift_end": 599}, {"max_km": 19}])
def test_a_kind_is_not_tried_on_visits_beyond_its_shift_or_range(limit):
    evaluator = alike_pieces(5, kinds=1, **limit)
    steps = calls_of(evaluator, "extensions")
    assert greedy.nearest_neighbour(evaluator, 0, np.ones(5, bool)) is None
    assert not steps
