"""The arrays that a state adds for the rules of a vehicle's day."""

from typing import NamedTuple

import numpy as np

from mmt.engines.search.jit import Records, record
from mmt.engines.search.vectors import padded
from mmt.engines.tasks.lateness import LateStop
from mmt.engines.tasks.routing import RoutingTask

MARK_BITS = 16
MARK = (1 << MARK_BITS) - 1
"""A step is a visit and its mark in one number: the item, shifted, above the mark."""

TRIED, CHOSEN, CHOSEN_TOO, FIRST, SECOND, BETWEEN, TRIED_TOO = range(7)
"""The rows of `Days.steps`. Each holds a route's steps, after their count."""


class Days(NamedTuple):
    """All that pricing a route needs. It is kept small, since it is passed to a real call."""

    visit: Records  # by item
    timing: Records  # by depot day and item
    windows: Records  # by depot day, item and window
    allowed: Records  # by item and kind
    vehicle: Records  # by kind
    matrix: Records
    limits: Records
    steps: Records  # scratch space
    late: Records  # the same, for a route's stops. It is empty if no lateness has a price.


def days_of(task: RoutingTask, matrix: Records, kinds: Records, limits: Records) -> Days:
    rules, width = task.day, task.width
    assert rules is not None
    fields = record(
        loads="delivery pickup peak",
        width=width,
        floats="service unloading late_per_hour",
        ints="site pairing collects",
    )
    visit = np.zeros(task.size, fields)
    visit["delivery"], visit["pickup"] = (
        padded(each, width) for each in task.deliveries_and_pickups
    )
    visit["peak"] = np.maximum(visit["delivery"] + visit["pickup"], 0)
    visit["service"], visit["unloading"] = task.service[task.site], rules.unloading
    visit["site"], visit["pairing"] = task.site, task.pairing
    visit["collects"] = task.collected & (task.pairing == 0)
    visit["late_per_hour"] = rules.late_per_hour
    # A collection is `too_late` on the days after the one that its line-haul waits for.
    fields = record(floats="release deadline on_time", ints="windows too_late")
    timing = np.zeros(rules.on_time.shape, fields)
    timing["release"] = rules.release.repeat(task.days, axis=0)
    timing["deadline"] = rules.deadline.repeat(task.days, axis=0)
    timing["on_time"], timing["windows"] = rules.on_time, rules.window_count
    priced = task.size if rules.late_per_hour.any() else 0
    late = np.zeros(priced, record(floats=" ".join(LateStop._fields)))
    steps = np.zeros((TRIED_TOO + 1, task.size + 1), np.int64)
    allowed = np.ascontiguousarray(task.allowed)
    windows = np.ascontiguousarray(rules.windows)
    return Days(visit, timing, windows, allowed, kinds, matrix, limits, steps, late)


def new_traces(nodes: int, width: int) -> Records:
    """What the estimates read, for each node of a route. `trace.py` explains the fields."""
    fields = record(
        loads="into aboard before after",
        width=width,
        floats="leaves latest since_departure latest_departure later_release km minutes "
        "waiting spare_minutes plain_cost",
        ints="position pairs trips",
    )
    return np.zeros(nodes, fields)
