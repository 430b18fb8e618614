"""Phrases that the reasons for unserved orders share."""

from collections.abc import Collection, Sequence
from math import inf

from mmt.model.loads import TOLERANCE, Load
from mmt.model.problem import Order, Problem, VehicleType

_TYPES_NAMED = 5


def names(vehicles: Sequence[VehicleType]) -> str:
    return _either([vehicle.type for vehicle in vehicles])


def listed(types: Collection[str] | None) -> str:
    return _either(sorted(types or ()))


def _either(choices: list[str]) -> str:
    if len(choices) > _TYPES_NAMED:
        choices = [*choices[:_TYPES_NAMED], f"{len(choices) - _TYPES_NAMED} more"]
    return " or ".join(choices) or "no type"


def misfit(problem: Problem, order: Order, limits: list[tuple[str, Load]]) -> tuple[str, str]:
    """The order's size and the vehicles' limits, in the measures in which it is too large."""
    over = [
        (at, measure)
        for at, measure in enumerate(problem.measures)
        if any(order.load[at] > capacity[at] + TOLERANCE for _, capacity in limits)
    ]

    def size(load: Load) -> str:
        return " and ".join(measure.text(load[at]) for at, measure in over if load[at] < inf)

    return size(order.load), _either([f"{name} ({size(most)})" for name, most in limits])
