"""Which optional rules an instance uses. Tables have columns for those only."""

from dataclasses import dataclass
from math import inf, isfinite
from operator import attrgetter

from mmt.model.plan import Plan
from mmt.model.problem import Problem

_ORDER_TIMES = ("ready", "collect_by", "not_before", "due")


@dataclass(frozen=True)
class Features:
    trips: bool
    breaks: bool
    open_routes: bool
    pairs: bool  # orders between two recipients
    priorities: bool
    order_times: tuple[str, ...]  # those that some order has
    timed_shipments: bool
    waiting: bool  # whether anything but `open`, `close` and `service_min` shapes a day


def features_of(problem: Problem, plan: Plan) -> Features:
    """A plan that makes trips without leave to still shows them, so that it reads back."""
    vehicles, orders = problem.vehicles, problem.orders
    trips = any(vehicle.max_trips > 1 for vehicle in vehicles) or any(
        stop.trip != 1 for route in plan.routes for stop in route.stops
    )
    breaks = any(vehicle.break_min and vehicle.break_after_min < inf for vehicle in vehicles)
    times = tuple(t for t in _ORDER_TIMES if any(map(isfinite, map(attrgetter(t), orders))))
    shifts = any(isfinite(v.shift_start) or isfinite(v.shift_end) for v in vehicles)
    sites = any(each.hours or each.min_per_pallet for each in problem.recipients)
    return Features(
        trips=trips,
        breaks=breaks,
        open_routes=not all(vehicle.returns for vehicle in vehicles),
        pairs=any(problem.is_pair(o) for o in orders if not problem.is_depot(o.origin)),
        priorities=any(order.priority for order in orders),
        order_times=times,
        timed_shipments="ready" in times,
        waiting=trips or breaks or shifts or sites or bool(times),
    )
