"""The arrays that a state adds for the rules of a vehicle's day."""

from typing import NamedTuple

import numpy as np

from mmt.engines.search.jit import Records, record
from mmt.engines.search.vectors import padded
from mmt.engines.tasks.routing import RoutingTask

MARK_BITS = 16
MARK = (1 << MARK_BITS) - 1
"""A step is a visit and its mark in one number: the item, shifted, above the mark."""

TRIED, CHOSEN, CHOSEN_TOO, FIRST, SECOND, BETWEEN, TRIED_TOO = range(7)
"""The rows of `Days.steps`. Each holds a route's steps, after their count."""


class Days(NamedTuple):
    """All that pricing a route needs. It is kept small, since it is passed to a real call."""

    visit: Records  # by item
    timing: Records  # by depot and item
    windows: Records  # by depot, item and window
    allowed: Records  # by item and kind
    vehicle: Records  # by kind
    matrix: Records
    limits: Records
    steps: Records  # scratch space


def days_of(task: RoutingTask, matrix: Records, kinds: Records, limits: Records) -> Days:
    rules, width = task.day, task.width
    assert rules is not None
    fields = record(
        loads="delivery pickup peak",
        width=width,
        floats="service unloading",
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
    timing = np.zeros(rules.release.shape, record(floats="release deadline", ints="windows"))
    timing["release"], timing["deadline"], timing["windows"] = (
        rules.release,
        rules.deadline,
        rules.window_count,
    )
    steps = np.zeros((TRIED_TOO + 1, task.size + 1), np.int64)
    allowed = np.ascontiguousarray(task.allowed)
    windows = np.ascontiguousarray(rules.windows)
    return Days(visit, timing, windows, allowed, kinds, matrix, limits, steps)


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
