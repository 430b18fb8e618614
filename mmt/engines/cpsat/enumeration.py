"""Lists every load that a lane allows, or every route that a depot does, where there are few."""

import time
from collections import defaultdict
from collections.abc import Sequence
from math import inf

import numpy as np

from mmt.engines.tasks.bands import Band
from mmt.engines.tasks.packing import PackingTask
from mmt.engines.tasks.route_evaluator import Label, Resources, RouteEvaluator
from mmt.engines.tasks.solution import Duty
from mmt.engines.tasks.vectors import plus
from mmt.model.loads import Load, fits
from mmt.model.prices import money

_Labels = list[tuple[Resources, Label, tuple[int, ...]]]
"""Starts of routes, each with its resources before it and its items in order after it."""


def all_loads(
    task: PackingTask, items: Sequence[int], bands: Sequence[Band], most: int
) -> list[Duty] | None:
    """Each set of items in each kind that can carry it. None if there are over `most` sets."""
    room = tuple(np.max([band.capacity for band in bands] or [task.most_carried], axis=0).tolist())
    sets: list[tuple[tuple[int, ...], Load]] = [((), (0.0,) * len(room))]
    for item in items:
        grown = (((*held, item), plus(load, task.item_loads[item])) for held, load in sets)
        sets += [each for each in grown if fits(each[1], room)]
        if len(sets) > most:
            return None
    loads, ample = [], (task.counts >= task.size).tolist()
    for held, load in sets[1:]:
        prices: dict[int, float] = {}
        for band in bands:
            if band.holds(load):
                prices[band.kind] = min(band.cost(load), prices.get(band.kind, float("inf")))
        loads += _undominated([Duty(k, held, money(p)) for k, p in prices.items()], ample)
    return loads


def _undominated(alike: list[Duty], ample: Sequence[bool]) -> list[Duty]:
    """Of duties with the same items, drops those dearer than one whose kind cannot run out."""
    alike.sort(key=lambda duty: duty.cost)
    last = next((at for at, duty in enumerate(alike) if ample[duty.kind]), len(alike))
    return alike[: last + 1]


def all_routes(
    evaluator: RouteEvaluator, kind: int, items: Sequence[int], effort: int, deadline: float = inf
) -> list[Duty] | None:
    """The cheapest route of one kind for each set of items that has one.

    Labels grow an item at a time. Of those with the same items and the same last site, only the
    undominated are kept. None if that takes over `effort` steps, or passes the deadline.
    """
    cheapest: dict[int, Duty] = {}
    layer: dict[tuple[int, int], _Labels] = {(0, -1): [(Resources(()), evaluator.depart(kind), ())]}
    while layer:
        effort -= sum(map(len, layer.values())) * len(items) * evaluator.step_cost
        grown: dict[tuple[int, int], _Labels] = defaultdict(list)
        for (members, _), labels in layer.items():
            if effort < 0 or time.monotonic() > deadline:
                return None
            for item in (item for item in items if not members >> item & 1):
                for _, label, order in labels:
                    for longer in evaluator.extensions(kind, label, item):
                        rivals = grown[members | 1 << item, longer.site]
                        _keep(rivals, evaluator.resources(kind, longer), longer, (*order, item))
        for (members, _), labels in grown.items():
            for duty in filter(None, (evaluator.finish(kind, *each[1:]) for each in labels)):
                if members not in cheapest or duty.cost < cheapest[members].cost:
                    cheapest[members] = duty
        layer = grown
    return list(cheapest.values())


def _keep(rivals: _Labels, used: Resources, label: Label, order: tuple[int, ...]) -> None:
    if not any(rival[0].is_no_more(used) for rival in rivals):
        rivals[:] = [rival for rival in rivals if not used.is_no_more(rival[0])]
        rivals.append((used, label, order))
