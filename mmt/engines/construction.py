"""Builds one route, by driving on to the nearest visit that can be made."""

import numpy as np
from numpy.typing import NDArray

from mmt.engines.parameters import GREEDY
from mmt.engines.tasks.day import NEW_TRIP
from mmt.engines.tasks.route_evaluator import Label, RouteEvaluator
from mmt.engines.tasks.solution import Duty
from mmt.model.loads import TOLERANCE
from mmt.model.network import Ints


def nearest_neighbour(evaluator: RouteEvaluator, kind: int, free: NDArray[np.bool_]) -> Duty | None:
    """A route of some of the `free` items, or None if there is none."""
    build = _one_trip if evaluator.plain else _whole_day
    return build(evaluator, kind, free)


def _one_trip(evaluator: RouteEvaluator, kind: int, free: NDArray[np.bool_]) -> Duty | None:
    """It passes over stops that it cannot make in time, and ends when it is full."""
    label, left, duty = evaluator.depart(kind), np.flatnonzero(free), None
    while len(left):
        away, items = (
            evaluator.km(kind)[label.site, evaluator.task.site[left]],
            duty.items if duty else (),
        )
        for _ in range(min(GREEDY.items_tried, len(left)) if duty else len(left)):
            at = away.argmin()
            item, away[at] = int(left[at]), np.inf
            if not evaluator.has_room(kind, label, item):
                return duty
            longer = evaluator.extensions(kind, label, item)
            if longer and (whole := evaluator.finish(kind, longer[0], (*items, item))):
                break
        else:
            break
        label, left, duty = longer[0], left[left != item], whole
    return duty


def _whole_day(evaluator: RouteEvaluator, kind: int, free: NDArray[np.bool_]) -> Duty | None:
    """Nearest means soonest begun. It reloads when none of the nearest few suits the trip."""
    label, duty = evaluator.depart(kind), None
    left = np.flatnonzero(free & (evaluator.task.pairing >= 0))
    while len(left):
        found = None
        for tried, item in enumerate(_soonest(evaluator, kind, label, left)):
            if (found and tried >= GREEDY.places_tried) or (duty and tried >= GREEDY.items_tried):
                break
            longer = _with(evaluator, kind, label, duty.items if duty else (), item)
            if longer and not (duty and _is_too_dear(evaluator, item, longer[1], duty)):
                reloads = duty and longer[0].marks[len(duty.items)] & NEW_TRIP
                found = found or (item, *longer) if reloads else (item, *longer)
                if not reloads:
                    break
        if not found:
            break
        item, label, duty = found
        left = left[left != item]
    return duty


def _is_too_dear(evaluator: RouteEvaluator, item: int, longer: Duty, before: Duty) -> bool:
    """Whether a visit that may be late adds more than a route of its own would cost."""
    if not evaluator.rules.late_per_hour[item]:
        return False
    alone = _with(evaluator, before.kind, evaluator.depart(before.kind), (), item)
    return alone is not None and longer.cost - before.cost > alone[1].cost


def _soonest(evaluator: RouteEvaluator, kind: int, label: Label, left: Ints) -> list[int]:
    """The visits that are not plainly too late or too far, by when they could start."""
    rules, home, sites = evaluator.rules, evaluator.task.kinds[kind].home, evaluator.task.site[left]
    now = label.duration.early + label.duration.minutes
    driving = evaluator.minutes_from(kind, label.site)[sites]
    released = rules.release[home, left] + evaluator.minutes_from(kind, home)[sites]
    arrival = np.maximum(now + driving, released)[:, None]
    windows = rules.windows[evaluator.task.depot_day(kind), left]
    starts = np.where(arrival <= windows[..., 1], np.maximum(arrival, windows[..., 0]), np.inf).min(
        axis=1
    )
    order = np.argsort(starts + driving, kind="stable")
    vehicle = evaluator.task.kinds[kind].vehicle
    near = starts <= evaluator.task.vehicle_terms(kind).ends + TOLERANCE
    if not label.marks:
        km = evaluator.km(kind)
        back = km[sites, home] * (vehicle.returns & (evaluator.task.pairing[left] == 0))
        near &= km[home, sites] + back <= vehicle.max_km + TOLERANCE
    return list(map(int, left[order[near[order]]]))


def _with(
    evaluator: RouteEvaluator, kind: int, label: Label, items: tuple[int, ...], item: int
) -> tuple[Label, Duty] | None:
    """The first way to add a visit that could end the day. A pair is put down at once."""
    partner = int(evaluator.rules.partner[item])
    labels, items = evaluator.extensions(kind, label, item), (*items, item)
    if partner >= 0:
        labels = [new for each in labels for new in evaluator.extensions(kind, each, partner)]
        items = (*items, partner)
    ends = ((each, evaluator.finish(kind, each, items)) for each in labels)
    return next(((each, duty) for each, duty in ends if duty), None)
