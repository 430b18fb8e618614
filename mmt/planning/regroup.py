"""Brings the pieces of each order back together, wherever that costs nothing."""

import time
from collections import Counter, defaultdict
from collections.abc import Iterator, Sequence
from dataclasses import replace
from itertools import combinations, permutations
from math import fsum

from mmt.engines.packing import PackingTask
from mmt.engines.routing import Router
from mmt.engines.solution import NEGLIGIBLE, Trip
from mmt.planning.draft import STAGES, Draft, Move
from mmt.planning.sections import assemble, cut

_EXCHANGES_TRIED = 12


def regrouped(draft: Draft, undivided: Draft, seconds: float) -> Draft:
    """`undivided` has the same pieces, but each order's travel together."""
    deadline, solved = time.monotonic() + seconds, []
    sections = cut(draft)
    for done, section in enumerate(sections):
        pricer, names = section.pricer(), [draft.problem.orders[o].id for o in section.orders]
        trips = section.trips(draft, pricer)
        if all(draft.serving[o] == undivided.serving[o] for o in section.orders):
            trips = _no_dearer(section.trips(undivided, pricer), trips)
        until = time.monotonic() + 2 * (deadline - time.monotonic()) / (len(sections) - done + 1)
        gatherer = _Gatherer(pricer, names, trips)
        while time.monotonic() < until and gatherer.sweep(until):
            pass
        solved.append((section, [trip for trip in gatherer.trips if trip.items]))
    return _aligned(assemble(draft, solved))


def _no_dearer(plain: list[Trip], divided: list[Trip]) -> list[Trip]:
    same = {i for trip in plain for i in trip.items} == {i for trip in divided for i in trip.items}
    costs = [fsum(trip.cost for trip in trips) for trips in (plain, divided)]
    return plain if same and costs[0] <= costs[1] + NEGLIGIBLE else divided


class _Gatherer:
    """Moves an order's pieces from one vehicle to another that has more, in exchange if need be."""

    def __init__(self, pricer: PackingTask | Router, names: list[str], trips: list[Trip]) -> None:
        self.pricer, self.names, self.trips = pricer, names, trips
        task = pricer.task if isinstance(pricer, Router) else pricer
        self.pallets: list[float] = task.pallets.tolist()

    def sweep(self, until: float) -> bool:
        vehicles = defaultdict(set)
        for at, trip in enumerate(self.trips):
            for item in trip.items:
                vehicles[self.names[item]].add(at)
        changed = False
        for name, holding in vehicles.items():
            for source, target in permutations(sorted(holding), 2):
                changed |= time.monotonic() < until and self._gather(name, source, target)
        return changed

    def _gather(self, name: str, source: int, target: int) -> bool:
        old = self.trips[source], self.trips[target]
        given, there = (self._pieces(trip).get(name, []) for trip in old)
        if not given or not there:
            return False
        if isinstance(self.pricer, PackingTask) and len(set(self.pricer.lane[given + there])) > 1:
            return False
        for taken in self._exchanges(name, given, *old):
            new = self._changed(old[0], given, taken), self._changed(old[1], taken, given)
            if new[0] and new[1] and self._is_tidier((new[0], new[1]), old):
                self.trips[source], self.trips[target] = new[0], new[1]
                return True
        return False

    def _is_tidier(self, new: Sequence[Trip], old: Sequence[Trip]) -> bool:
        """No dearer, and with fewer parts or with larger ones."""

        def untidiness(trips: Sequence[Trip]) -> tuple[int, int]:
            sizes = [len(items) for trip in trips for items in self._pieces(trip).values()]
            return len(sizes), -sum(size * size for size in sizes)

        dearer = sum(trip.cost for trip in new) > sum(trip.cost for trip in old) + NEGLIGIBLE
        return not dearer and untidiness(new) < untidiness(old)

    def _pieces(self, trip: Trip) -> dict[str, list[int]]:
        pieces = defaultdict(list)
        for item in trip.items:
            pieces[self.names[item]].append(item)
        return pieces

    def _exchanges(
        self, name: str, given: list[int], source: Trip, target: Trip
    ) -> Iterator[list[int]]:
        """What might go the other way: nothing, or pieces of one or two other orders."""
        yield []
        room, shared = sum(self.pallets[item] for item in given), self._pieces(source)
        others = [(key, items) for key, items in self._pieces(target).items() if key != name]
        others.sort(key=lambda other: other[0] not in shared)
        groups = [items for _, items in others[:_EXCHANGES_TRIED]]
        for items in (*groups, *(a + b for a, b in combinations(groups[:6], 2))):
            yield items
            if len(first := self._up_to(items, room)) not in (0, len(items)):
                yield first

    def _up_to(self, items: list[int], pallets: float) -> list[int]:
        chosen = []
        for item in items:
            if self.pallets[item] <= pallets + NEGLIGIBLE:
                chosen.append(item)
                pallets -= self.pallets[item]
        return chosen

    def _changed(self, trip: Trip, out: list[int], into: list[int]) -> Trip | None:
        """An arriving piece goes beside its fellows, or else where the leaving ones were."""
        items = [item for item in trip.items if item not in out]
        gap = trip.items.index(out[0]) if out else len(items)
        for piece in into:
            fellows = (at for at, item in enumerate(items) if self.names[item] == self.names[piece])
            items.insert(next(fellows, min(gap, len(items))), piece)
        return self.pricer.trip(trip.kind, items) if items else Trip(trip.kind, (), 0.0)


def _aligned(draft: Draft) -> Draft:
    """Relabels like pieces, so that those on one route share a shipment."""
    places = [
        {o: at for at, move in enumerate(draft.moves(s)) for o in move.orders} for s in STAGES
    ]
    alike = defaultdict(list)
    for unit in places[0].keys() & places[1].keys():
        alike[draft.problem.orders[unit], draft.serving[unit]].append(unit)
    label: dict[int, int] = {}
    for units in alike.values():
        by_shipment, by_route = (_largest_first(units, place) for place in places)
        label |= dict(zip(by_shipment, by_route, strict=True))

    def relabelled(move: Move) -> Move:
        return move._replace(orders=tuple(label.get(order, order) for order in move.orders))

    return replace(draft, shipments=tuple(map(relabelled, draft.shipments)))


def _largest_first(units: list[int], place: dict[int, int]) -> list[int]:
    sizes = Counter(place[unit] for unit in units)
    return sorted(units, key=lambda unit: (-sizes[place[unit]], place[unit], unit))
