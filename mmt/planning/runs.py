"""Times and prices the runs of a draft, each on its own.

A run is valid if every shipment arrives by its ride's time when its orders are there only as that
ride departs. Orders that truly come earlier cannot make it later, or longer.
"""

from collections import Counter
from collections.abc import Sequence
from dataclasses import replace
from math import inf
from typing import NamedTuple

from mmt.engines.tasks.network import INSTANT
from mmt.engines.tasks.runs import RunTerms
from mmt.model.loads import TOLERANCE, Load, total
from mmt.model.prices import lane_terms, money, with_carbon
from mmt.model.problem import Problem, VehicleType
from mmt.planning.draft import Draft, PlannedRun, Ride


class Followed(NamedTuple):
    cost: float  # beside the shipments' own prices; unrounded
    rides: tuple[Ride, ...]  # with the times that the run keeps


def run_terms(problem: Problem, vehicle: VehicleType) -> RunTerms:
    """The limits of a type of stage `both` are for its routes."""
    v, limited = with_carbon(problem, vehicle), vehicle.stage == "linehaul"
    return RunTerms(
        fixed=v.fixed_cost,
        per_km=v.cost_per_km,
        per_minute=v.cost_per_hour / 60,
        per_rest=v.cost_per_rest,
        max_km=v.max_km if limited else inf,
        max_minutes=v.max_hours * 60 if limited else inf,
        max_shipments=v.max_shipments,
        comes_home=v.comes_home,
        reload_min=v.reload_min,
        break_after_min=v.break_after_min,
        break_min=v.break_min,
        rest_after_min=v.rest_after_min,
        rest_min=v.rest_min,
    )


def follow(
    problem: Problem, home: int, vehicle: VehicleType, rides: Sequence[Ride]
) -> Followed | None:
    """A run that leaves on each ride no earlier than that departs. None if it breaks a limit."""
    terms, (kms, minutes) = run_terms(problem, vehicle), problem.lane_travel[vehicle.type]
    ways: list[tuple[int, int, Ride | None]] = []
    here = home
    for each in rides:
        ways += [(here, each.origin, None), (each.origin, each.destination, each)]
        here = each.destination
    ways.append((here, home if terms.comes_home else here, None))
    km = driven = clock = standing = 0.0
    time, rests, kept = -inf, 0, list[Ride]()
    for origin, destination, ride in ways:
        km, driven = km + kms[origin, destination], driven + minutes[origin, destination]
        if km == inf:
            return None
        before, (breaks, rests) = clock, vehicle.pauses(driven)
        clock = driven + breaks * terms.break_min + rests * terms.rest_min
        if ride is None:
            time += clock - before
            continue
        stand = terms.reload_min if kept else 0.0
        departs = max(time + stand, ride.departs)
        standing += departs - time if time > -inf else stand
        time = float(departs + max(clock - before, INSTANT))
        kept.append(ride._replace(departs=float(departs), arrives=time))
    paid = clock - rests * terms.rest_min + standing
    over = max(km - terms.max_km, paid - terms.max_minutes, len(rides) - terms.max_shipments)
    cost = terms.fixed + terms.per_km * km + terms.per_minute * paid + terms.per_rest * rests
    return Followed(float(cost), tuple(kept)) if over <= TOLERANCE else None


def with_priced_runs(draft: Draft) -> Draft:
    """Leaves out the runs that break a rule, or that their depot has no vehicle left for."""
    problem, used, kept = draft.problem, Counter[tuple[int, int]](), []
    for run in draft.runs:
        spare = problem.available(run.depot, problem.vehicles[run.vehicle]) - used[run[:2]]
        if spare > 0 and (cost := _cost(draft, run)) is not None:
            used[run[:2]] += 1
            kept.append(run._replace(cost=cost))
    return replace(draft, runs=tuple(kept)) if draft.runs else draft


def _cost(draft: Draft, run: PlannedRun) -> float | None:
    problem, vehicle = draft.problem, draft.problem.vehicles[run.vehicle]
    rides = [draft.leg(steps[0]) for steps in run.legs]
    if (followed := follow(problem, run.depot, vehicle, rides)) is None:
        return None
    cost = followed.cost
    for ride, kept, steps in zip(rides, followed.rides, run.legs, strict=True):
        orders = [problem.orders[order] for order, _ in steps]
        load: Load = total((order.load for order in orders), len(problem.measures))
        terms = lane_terms(problem, vehicle, ride[:2])
        band = terms.band(load)
        allowed = all(problem.may_carry(order, vehicle, "linehaul") for order in orders)
        if not (band and allowed and vehicle.holds(load)) or kept.arrives > ride.arrives + 1e-7:
            return None
        cost += terms.price_in(band, load)
    return money(cost)
