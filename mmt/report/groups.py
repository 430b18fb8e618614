"""Sorts a large fleet, such as one with a row for each lorry, into a few groups for display."""

from collections import defaultdict
from collections.abc import Callable, Hashable
from dataclasses import replace

from mmt.model.plan import Plan
from mmt.model.problem import Problem, VehicleType

MOST_GROUPS = 12  # The page has as many colours.


def vehicle_groups(problem: Problem, plan: Plan) -> dict[str, str]:
    """The name to show for each type of the problem or the plan. In a small fleet it is its own.

    Groups are of equal vehicles or, if that makes too many, of equal sizes. Any that are still
    too many, those that cost least, become one.
    """
    spent: dict[str, float] = defaultdict(float)
    for duties in (plan.shipments, plan.routes, plan.consignments):
        for duty in duties:
            if duty.vehicle is not None:
                spent[duty.vehicle] += duty.cost or 0.0
    used = {*spent, *(run.vehicle for run in plan.runs)}
    unknown = sorted(used - problem.vehicle_by_type.keys())
    names = [*problem.vehicle_by_type, *unknown]
    if len(names) <= MOST_GROUPS:
        return {name: name for name in names}
    for likeness in (_terms, _size):
        groups = _grouped(problem, likeness) + [[name] for name in unknown]
        if sum(not spent.keys().isdisjoint(group) for group in groups) <= MOST_GROUPS:
            break
    groups.sort(key=lambda group: -sum(spent.get(name, 0.0) for name in group))
    kept = groups if len(groups) <= MOST_GROUPS else groups[: MOST_GROUPS - 1]
    labels = {name: _label(group) for group in kept for name in group}
    others = f"{len(names) - len(labels):,} others"
    return {name: labels.get(name, others) for name in names}


def _terms(vehicle: VehicleType) -> Hashable:
    return replace(vehicle, type="", depot=None, count=0)


def _size(vehicle: VehicleType) -> Hashable:
    return vehicle.stage, vehicle.capacity


def _grouped(problem: Problem, likeness: Callable[[VehicleType], Hashable]) -> list[list[str]]:
    groups = defaultdict(list)
    for vehicle in problem.vehicles:
        own = vehicle.stage == "carrier"  # Carriers differ in their rate cards, if in nothing else.
        groups[vehicle.type if own else likeness(vehicle)].append(vehicle.type)
    return list(groups.values())


def _label(group: list[str]) -> str:
    return f"{group[0]} and {len(group) - 1:,} alike" if len(group) > 1 else group[0]
