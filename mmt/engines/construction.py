"""Builds one route, by driving on to the nearest visit that can be made."""

from functools import singledispatch

import numpy as np
from numpy.typing import NDArray

from mmt.engines.parameters import GREEDY
from mmt.engines.tasks.day import NEW_TRIP
from mmt.engines.tasks.day_evaluator import DayEvaluator, DayLabel
from mmt.engines.tasks.route_evaluator import OneTripEvaluator, RouteEvaluator
from mmt.engines.tasks.solution import Duty
from mmt.model.loads import TOLERANCE
from mmt.model.network import Ints


@singledispatch
def nearest_neighbour(evaluator: RouteEvaluator, kind: int, free: NDArray[np.bool_]) -> Duty | None:
    """A route of some of the `free` items, or None if there is none."""
    raise NotImplementedError(type(evaluator))


@nearest_neighbour.register
def _one_trip(evaluator: OneTripEvaluator, kind: int, free: NDArray[np.bool_]) -> Duty | None:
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
            longer = evaluator.extend(kind, label, item)
            if longer and (whole := evaluator.finish(kind, longer, (*items, item))):
                break
        else:
            break
        label, left, duty = longer, left[left != item], whole
    return duty


@nearest_neighbour.register
def _whole_day(evaluator: DayEvaluator, kind: int, free: NDArray[np.bool_]) -> Duty | None:
    """Nearest means soonest begun. It reloads when none of the nearest few suits the trip."""
    label, duty = evaluator.depart(kind), None
    left = np.flatnonzero(free & (evaluator.task.pairing >= 0))
    while len(left):
        found = None
        for tried, item in enumerate(_soonest(evaluator, kind, label, left)):
            if (found and tried >= GREEDY.places_tried) or (duty and tried >= GREEDY.items_tried):
                break
            if longer := _with(evaluator, kind, label, duty.items if duty else (), item):
                reloads = duty and longer[0].marks[len(duty.items)] & NEW_TRIP
                found = found or (item, *longer) if reloads else (item, *longer)
                if not reloads:
                    break
        if not found:
            break
        item, label, duty = found
        left = left[left != item]
    return duty


def _soonest(evaluator: DayEvaluator, kind: int, label: DayLabel, left: Ints) -> list[int]:
    """The visits that are not plainly too late or too far, by when they could start."""
    rules, home, sites = evaluator.rules, evaluator.task.kinds[kind].home, evaluator.task.site[left]
    now = label.duration.early + label.duration.minutes
    driving = evaluator.minutes_from(kind, label.site)[sites]
    released = rules.release[home, left] + evaluator.minutes_from(kind, home)[sites]
    arrival, windows = np.maximum(now + driving, released)[:, None], rules.windows[home, left]
    starts = np.where(arrival <= windows[..., 1], np.maximum(arrival, windows[..., 0]), np.inf).min(
        axis=1
    )
    order = np.argsort(starts + driving, kind="stable")
    vehicle = evaluator.task.kinds[kind].vehicle
    near = (starts <= vehicle.shift_end + TOLERANCE) & (starts < np.inf)
    if not label.marks:
        km = evaluator.km(kind)
        back = km[sites, home] * (vehicle.returns & (evaluator.task.pairing[left] == 0))
        near &= km[home, sites] + back <= vehicle.max_km + TOLERANCE
    return list(map(int, left[order[near[order]]]))


def _with(
    evaluator: DayEvaluator, kind: int, label: DayLabel, items: tuple[int, ...], item: int
) -> tuple[DayLabel, Duty] | None:
    """The first way to add a visit that could end the day. A pair is put down at once."""
    partner = int(evaluator.rules.partner[item])
    labels, items = evaluator.extensions(kind, label, item), (*items, item)
    if partner >= 0:
        labels = [new for each in labels for new in evaluator.extensions(kind, each, partner)]
        items = (*items, partner)
    ends = ((each, evaluator.finish(kind, each, items)) for each in labels)
    return next(((each, duty) for each, duty in ends if duty), None)
