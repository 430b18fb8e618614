"""Changes that never cost more: cheaper vehicle types, fewer vehicles, and then fewer stops."""

from collections import defaultdict
from collections.abc import Hashable, Iterable, Iterator, Sequence
from itertools import groupby, pairwise, permutations

import numpy as np

from mmt.engines.greedy import spare_kinds, spare_vehicles
from mmt.engines.parameters import TIES
from mmt.engines.tasks.day import NEW_STOP, NEW_TRIP
from mmt.engines.tasks.protocols import Evaluator
from mmt.engines.tasks.solution import Duty
from mmt.model.loads import fits

Items = tuple[int, ...]


def consolidated(evaluator: Evaluator, duties: Iterable[Duty]) -> list[Duty]:
    """The same items at no greater cost. The work is bounded by a count, so it repeats exactly."""
    return _Consolidator(evaluator, list(duties)).run()


class _Consolidator:
    """A place is an item's lane or its site. Only vehicles that share one are tried together."""

    def __init__(self, evaluator: Evaluator, duties: list[Duty]) -> None:
        self.evaluator, self.duties = evaluator, duties
        self.routed, self.place, task = evaluator.sequenced, evaluator.places, evaluator.task
        self.spare = spare_vehicles(task.counts, duties)
        self.effort = TIES.effort + TIES.passes * task.size * len(spare_kinds(task.counts))
        self.room = evaluator.most_carried
        self.amounts = task.loads.T.tolist()

    def run(self) -> list[Duty]:
        changed = True
        while changed and self.effort > 0:
            changed = False
            for at, duty in enumerate(self.duties):
                changed |= any(self._try({at: items}) for items in self._alone(duty.items))
            for a, b in self._pairs():
                if self.effort > 0 and self.duties[a].items and self.duties[b].items:
                    options = self._together(self.duties[a].items, self.duties[b].items)
                    changed |= any(self._try({b: second, a: first}) for first, second in options)
            self.duties = [duty for duty in self.duties if duty.items]
        return self.duties

    def _pairs(self) -> Iterator[tuple[int, int]]:
        sharing: dict[Hashable, list[int]] = defaultdict(list)
        anywhere = self.routed and len(self.place) <= TIES.small
        for at, duty in enumerate(self.duties):
            for place in {None} if anywhere else {self.place[item] for item in duty.items}:
                sharing[place].append(at)
        for members in sharing.values():
            for pair in permutations(members, 2):
                self.effort -= 1
                if self.effort <= 0:
                    return
                yield pair

    def _stops(self, items: Items) -> list[Items]:
        return [tuple(stop) for _, stop in groupby(items, self.place.__getitem__)]

    def _joined(self, items: Items, stop: Items) -> Iterator[Items]:
        """`items` with `stop` added before or after each of its stops at that place."""
        stops = self._stops(items)
        for at, own in enumerate(stops):
            if self.place[own[0]] == self.place[stop[0]]:
                for cut in (at, at + 1):
                    yield sum([*stops[:cut], stop, *stops[cut:]], ())

    def _alone(self, items: Items) -> Iterator[Items]:
        """The load as it is, for another type, and then with two calls at one site made one."""
        yield items
        stops = self._stops(items)
        if len(stops) > len({self.place[item] for item in items}):
            for stop in stops:
                yield from self._joined(_without(items, stop), stop)

    def _together(self, a: Items, b: Items) -> Iterator[tuple[Items, Items]]:
        """All of `a` goes to `b`. Or one of its stops joins one of `b`, perhaps in exchange."""
        yield (), b + a
        if not self.routed:
            return
        merged, places = b, {self.place[item] for item in b}
        for stop in self._stops(a):
            merged = next(self._joined(merged, stop), merged + stop)
        yield (), merged
        for stop in (stop for stop in self._stops(a) if self.place[stop[0]] in places):
            rest = _without(a, stop)
            yield from ((rest, longer) for longer in self._joined(b, stop))
            for other in self._stops(b):
                for back in dict.fromkeys([other, *((item,) for item in other)]):
                    if self.place[back[0]] != self.place[stop[0]]:
                        ours = next(self._joined(rest, back), None) or _swapped(a, stop, back)
                        yield ours, next(self._joined(_without(b, back), stop))

    def _try(self, change: dict[int, Items]) -> bool:
        """Makes the change, in the cheapest vehicles to be had, if the result is better."""
        if self.effort <= 0 or any(map(self._is_too_large, change.values())):
            return False
        old, new, spare = [self.duties[at] for at in change], list[Duty](), self.spare.copy()
        np.add.at(spare, [duty.kind for duty in old], 1)
        for items in filter(None, change.values()):
            kinds = sorted({*spare_kinds(spare), *(d.kind for d in old if spare[d.kind])})
            self.effort -= len(items) * len(kinds) * self.evaluator.step_cost**2
            priced = filter(None, (self.evaluator.duty(kind, items) for kind in kinds))
            if (duty := min(priced, key=lambda each: each.cost, default=None)) is None:
                return False
            spare[duty.kind] -= 1
            new.append(duty)
        if self._merit(new) >= self._merit(old):
            return False
        self.spare, made = spare, iter(new)
        for at, items in change.items():
            self.duties[at] = next(made) if items else Duty(0, (), 0.0)
        return True

    def _is_too_large(self, items: Items) -> bool:
        self.effort -= len(items) // 8
        load = tuple(sum(map(amounts.__getitem__, items)) for amounts in self.amounts)
        return not fits(load, self.room)

    def _count_stops(self, duty: Duty) -> int:
        places = [self.place[item] for item in duty.items]
        marks = duty.marks[1:] or [0] * (len(places) - 1)
        steps = zip(pairwise(places), marks, strict=True)
        return 1 + sum(a != b or mark & (NEW_TRIP | NEW_STOP) > 0 for (a, b), mark in steps)

    def _merit(self, duties: Sequence[Duty]) -> tuple[int, int, int]:
        cents = sum(round(duty.cost * 100) for duty in duties)
        return cents, len(duties), sum(map(self._count_stops, duties))


def _without(items: Items, gone: Items) -> Items:
    return tuple(item for item in items if item not in gone)


def _swapped(items: Items, out: Items, into: Items) -> Items:
    at = items.index(out[0])
    return items[:at] + into + items[at + len(out) :]
