"""Lists every load that a lane allows, or every route that a depot does, where there are few."""

from collections import defaultdict
from collections.abc import Sequence

import numpy as np

from mmt.engines.tasks.packing import Band, PackingTask
from mmt.engines.tasks.route_evaluator import Label, RouteEvaluator
from mmt.engines.tasks.segments import DurationSegment
from mmt.engines.tasks.solution import Duty
from mmt.engines.tasks.vectors import plus
from mmt.model.loads import KG, Load, fits
from mmt.model.prices import money

_Labels = list[tuple[Label, tuple[int, ...]]]
"""Starts of routes, each with its items in order."""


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
                prices[band.kind] = min(band.price(load[KG]), prices.get(band.kind, float("inf")))
        loads += _undominated([Duty(k, held, money(p)) for k, p in prices.items()], ample)
    return loads


def _undominated(alike: list[Duty], ample: Sequence[bool]) -> list[Duty]:
    """Of duties with the same items, drops those dearer than one whose kind cannot run out."""
    alike.sort(key=lambda duty: duty.cost)
    last = next((at for at, duty in enumerate(alike) if ample[duty.kind]), len(alike))
    return alike[: last + 1]


def all_routes(
    evaluator: RouteEvaluator, kind: int, items: Sequence[int], effort: int
) -> list[Duty] | None:
    """The cheapest route of one kind for each set of items that has one.

    Routes grow an item at a time. Of those with the same items and the same last site, only the
    ones that no other beats in every respect are kept. None if that takes over `effort` steps.
    """
    cheapest: dict[int, Duty] = {}
    layer: dict[tuple[int, int], _Labels]
    layer = {(0, -1): [(evaluator.depart(kind), ())]}
    while layer:
        effort -= sum(map(len, layer.values())) * len(items)
        if effort < 0:
            return None
        grown: dict[tuple[int, int], _Labels] = defaultdict(list)
        for (members, _), labels in layer.items():
            for item in (item for item in items if not members >> item & 1):
                for label, order in labels:
                    if longer := evaluator.extend(kind, label, item):
                        rivals = grown[members | 1 << item, longer.site]
                        _keep(rivals, longer, (*order, item), evaluator.task.timed)
        for (members, _), labels in grown.items():
            for label, order in labels:
                cost = evaluator.finish(kind, label)
                if cost is not None and (members not in cheapest or cost < cheapest[members].cost):
                    cheapest[members] = Duty(kind, order, cost)
        layer = grown
    return list(cheapest.values())


def _keep(rivals: _Labels, label: Label, order: tuple[int, ...], timed: bool) -> None:
    if not any(_dominates(rival, label, timed) for rival, _ in rivals):
        rivals[:] = [each for each in rivals if not _dominates(label, each[0], timed)]
        rivals.append((label, order))


def _dominates(a: Label, b: Label, timed: bool) -> bool:
    if a.km > b.km or any(x > y + 1e-9 for x, y in zip(a.load.peak, b.load.peak, strict=True)):
        return False
    return not timed or _is_no_later(a.duration, b.duration)


def _is_no_later(a: DurationSegment, b: DurationSegment) -> bool:
    """Whether `a` can end as soon as `b`, however late both leave."""
    return (
        a.minutes <= b.minutes and a.late >= b.late and a.early + a.minutes <= b.early + b.minutes
    )
