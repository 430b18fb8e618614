"""The arrays that a state adds for the rules of a vehicle's day."""

from typing import NamedTuple

import numpy as np

from mmt.engines.search.jit import Records, record
from mmt.engines.search.parameters import DAY_SEARCH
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


def days_of(
    task: RoutingTask, matrix: Records, ways: Records, limits: Records, gap_km: float
) -> Days:
    """`ways` has the profile of each kind."""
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
    return Days(
        visit, timing, windows, allowed, _vehicles(task, ways, gap_km), matrix, limits, steps
    )


def _vehicles(task: RoutingTask, ways: Records, gap_km: float) -> Records:
    """`exhaustive` turns the estimates off, where they would mislead or there is no hurry."""
    terms = "opens closes ends reload_min break_after_min break_min"
    fields = record(
        loads="capacity none",
        width=task.width,
        floats=(
            f"{terms} fixed per_km per_minute per_stop max_km max_minutes max_trips max_stops "
            "pace gap_km"
        ),
        ints="home returns km km_into minutes exhaustive",
    )
    table = np.zeros(len(task.kinds), fields)
    for kind, (row, (home, v, _)) in enumerate(zip(table, task.kinds, strict=True)):
        for name, value in zip(terms.split(), task.vehicle_terms(kind)[1:], strict=True):
            row[name] = value
        row["fixed"], row["per_km"], row["per_stop"] = v.fixed_cost, v.cost_per_km, v.cost_per_stop
        row["per_minute"], row["max_minutes"] = v.cost_per_hour / 60, v.max_hours * 60
        row["max_km"], row["max_trips"], row["max_stops"] = v.max_km, v.max_trips, v.max_stops
        row["home"], row["returns"] = home, v.returns
    for name in ("pace", "km", "km_into", "minutes"):
        table[name] = ways[name]
    table["capacity"], table["gap_km"] = padded(task.capacities, task.width), gap_km
    table["exhaustive"] = task.size <= (
        DAY_SEARCH.exhaustive_on_gaps if gap_km else DAY_SEARCH.exhaustive
    )
    return table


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
