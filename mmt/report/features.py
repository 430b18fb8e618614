"""Which optional rules an instance uses. Tables have columns for those only."""

from collections import Counter
from dataclasses import dataclass
from math import inf, isfinite
from operator import attrgetter

from mmt.model.haulage import staying_aboard
from mmt.model.plan import Plan
from mmt.model.pricing import as_planned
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
    crossdocks: bool
    changes: bool  # whether some order rides several shipments, if only by staying aboard
    services: bool
    emissions: bool
    carriers: bool  # whether anything may go door to door, by carrier or on a quote
    quotes: bool
    runs: bool
    rests: bool
    depots: bool  # whether any has a fixed cost or a limit
    depot_costs: bool
    days: bool  # whether there are several
    lateness: bool  # whether any stop may be late
    overtime: bool
    working_time: bool  # whether any type limits its work without a break, or its day's driving

    @property
    def hours(self) -> bool:
        """Whether there are days, and the drivers' hours on them, to show."""
        return self.days or self.lateness or self.overtime or self.working_time

    @property
    def itineraries(self) -> bool:
        """Whether there are connections to show."""
        return self.changes or self.services


def changing_orders(plan: Plan) -> dict[str, int]:
    """For each order or part that changes vehicle, how often. Staying aboard is no change."""
    rides = Counter(name for each in plan.shipments for name in set(each.orders))
    rides.subtract(name for _, name in staying_aboard(plan))
    return {name: count - 1 for name, count in rides.items() if count > 1}


def uses_quotes(problem: Problem, plan: Plan) -> bool:
    offered = any(order.outsource_cost < inf for order in problem.orders)
    return offered or any(each.vehicle is None for each in plan.consignments)


def uses_carriers(problem: Problem, plan: Plan) -> bool:
    offered = any(vehicle.stage == "carrier" for vehicle in problem.vehicles)
    return offered or bool(plan.consignments) or uses_quotes(problem, plan)


def has_depot_costs(problem: Problem) -> bool:
    return any(depot.fixed_cost for depot in problem.depots)


def has_several_days(problem: Problem, plan: Plan) -> bool:
    """A plan that uses further days without leave to still shows them, so that it reads back."""
    return (plan.days or problem.policy.days) > 1 or any(route.day != 1 for route in plan.routes)


def features_of(problem: Problem, plan: Plan) -> Features:
    """A plan that makes trips without leave to still shows them, so that it reads back."""
    vehicles, orders = problem.vehicles, problem.orders
    trips = any(vehicle.max_trips > 1 for vehicle in vehicles) or any(
        stop.trip != 1 for route in plan.routes for stop in route.stops
    )
    breaks = any(min(vehicle.spells) < inf for vehicle in vehicles)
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
        timed_shipments=problem.linehaul_is_timed,
        waiting=trips or breaks or shifts or sites or bool(times or problem.timetable),
        crossdocks=any(map(as_planned(problem, plan).is_crossdock, range(len(problem.depots)))),
        changes=bool(changing_orders(plan) or staying_aboard(plan)),
        services=bool(problem.timetable) or any(each.service for each in plan.shipments),
        emissions=any(v.co2_kg_per_km or v.co2_kg_per_tonne_km for v in vehicles),
        carriers=uses_carriers(problem, plan),
        quotes=uses_quotes(problem, plan),
        runs=bool(plan.runs) or any(vehicle.works_in_runs for vehicle in vehicles),
        rests=any(vehicle.takes_rests for vehicle in vehicles),
        depots=any(depot.fixed_cost or depot.max_pallets < inf for depot in problem.depots),
        depot_costs=has_depot_costs(problem),
        days=has_several_days(problem, plan),
        lateness=any(each.grace for each in problem.recipients),
        overtime=any(v.overtime_per_hour and v.overtime_after_hours < inf for v in vehicles),
        working_time=any(min(v.break_after_work_min, v.max_driving_hours) < inf for v in vehicles),
    )
