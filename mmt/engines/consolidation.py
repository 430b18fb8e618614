"""Changes that never cost more: cheaper vehicle types, fewer vehicles, and then fewer stops."""

from collections import defaultdict
from collections.abc import Hashable, Iterable, Iterator, Sequence
from itertools import groupby, permutations

import numpy as np

from mmt.engines.greedy import spare_vehicles
from mmt.engines.packing import PackingTask
from mmt.engines.routing import Router
from mmt.engines.solution import NEGLIGIBLE, Trip

_EFFORT = 20_000  # items priced, beyond a few passes over the task
_PASSES = 3
_SMALL = 40  # items; up to this many, any two routes are tried together

Items = tuple[int, ...]


def consolidated(pricer: PackingTask | Router, trips: Iterable[Trip]) -> list[Trip]:
    """The same items at no greater cost. The work is bounded by a count, so it repeats exactly."""
    return _Consolidator(pricer, list(trips)).run()


class _Consolidator:
    """A place is an item's lane or its site. Only vehicles that share one are tried together."""

    def __init__(self, pricer: PackingTask | Router, trips: list[Trip]) -> None:
        self.pricer, self.trips = pricer, trips
        task = pricer.task if isinstance(pricer, Router) else pricer
        self.routed = isinstance(pricer, Router)
        self.place = (pricer.task.site if isinstance(pricer, Router) else pricer.lane).tolist()
        self.spare = spare_vehicles(task.counts, trips)
        self.effort = _EFFORT + _PASSES * task.size * len(task.counts)
        self.pallets, self.kg = task.pallets.tolist(), task.kg.tolist()
        if isinstance(pricer, Router):
            limits = [(k.vehicle.pallets, k.vehicle.payload_kg) for k in pricer.task.kinds]
        else:
            limits = [(band.pallets, band.kg) for bands in pricer.bands for band in bands]
        self.room = np.max([*limits, (0.0, 0.0)], axis=0) + NEGLIGIBLE

    def run(self) -> list[Trip]:
        changed = True
        while changed and self.effort > 0:
            changed = False
            for at, trip in enumerate(self.trips):
                changed |= any(self._try({at: items}) for items in self._alone(trip.items))
            for a, b in self._pairs():
                if self.effort > 0 and self.trips[a].items and self.trips[b].items:
                    options = self._together(self.trips[a].items, self.trips[b].items)
                    changed |= any(self._try({b: second, a: first}) for first, second in options)
            self.trips = [trip for trip in self.trips if trip.items]
        return self.trips

    def _pairs(self) -> Iterator[tuple[int, int]]:
        sharing: dict[Hashable, list[int]] = defaultdict(list)
        anywhere = self.routed and len(self.place) <= _SMALL
        for at, trip in enumerate(self.trips):
            for place in {None} if anywhere else {self.place[item] for item in trip.items}:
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
        old, new, spare = [self.trips[at] for at in change], list[Trip](), self.spare.copy()
        np.add.at(spare, [trip.kind for trip in old], 1)
        for items in filter(None, change.values()):
            kinds = np.flatnonzero(spare).tolist()
            self.effort -= len(items) * len(kinds)
            priced = filter(None, (self.pricer.trip(kind, items) for kind in kinds))
            if (trip := min(priced, key=lambda each: each.cost, default=None)) is None:
                return False
            spare[trip.kind] -= 1
            new.append(trip)
        if self._merit(new) >= self._merit(old):
            return False
        self.spare, made = spare, iter(new)
        for at, items in change.items():
            self.trips[at] = next(made) if items else Trip(0, (), 0.0)
        return True

    def _is_too_large(self, items: Items) -> bool:
        """A quick test. A route may deliver a full load and collect another."""
        self.effort -= len(items) // 8
        sizes = (sum(map(size.__getitem__, items)) for size in (self.pallets, self.kg))
        return any(
            size > room * (1 + self.routed) for size, room in zip(sizes, self.room, strict=True)
        )

    def _merit(self, trips: Sequence[Trip]) -> tuple[int, int, int]:
        cents = sum(round(trip.cost * 100) for trip in trips)
        return cents, len(trips), sum(len(self._stops(trip.items)) for trip in trips)


def _without(items: Items, gone: Items) -> Items:
    return tuple(item for item in items if item not in gone)


def _swapped(items: Items, out: Items, into: Items) -> Items:
    at = items.index(out[0])
    return items[:at] + into + items[at + len(out) :]
