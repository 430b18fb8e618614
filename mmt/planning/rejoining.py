"""Brings the pieces of each order back together, wherever that costs nothing."""

import time
from collections import Counter, defaultdict
from collections.abc import Iterator, Sequence
from dataclasses import replace
from itertools import combinations, permutations
from math import fsum

from mmt.engines.tasks.protocols import Evaluator
from mmt.engines.tasks.solution import NEGLIGIBLE, Duty
from mmt.model.loads import PALLETS
from mmt.planning.draft import STAGES, Draft, PlannedDuty, Ride
from mmt.planning.subproblems import assemble, cut

_EXCHANGES_TRIED = 12


def rejoined(draft: Draft, undivided: Draft, seconds: float) -> Draft:
    """`undivided` has the same pieces, but each order's travel together."""
    deadline, solved = time.monotonic() + seconds, []
    subproblems = cut(draft)
    for done, subproblem in enumerate(subproblems):
        evaluator, names = (
            subproblem.task.evaluator(),
            [draft.problem.orders[o].id for o, _ in subproblem.steps],
        )
        duties = subproblem.duties(draft, evaluator)
        if all(_journey(draft, o) == _journey(undivided, o) for o in subproblem.items_of):
            duties = _no_dearer(subproblem.duties(undivided, evaluator), duties)
        until = time.monotonic() + 2 * (deadline - time.monotonic()) / (len(subproblems) - done + 1)
        gatherer = _Gatherer(evaluator, names, duties)
        while time.monotonic() < until and gatherer.sweep(until):
            pass
        solved.append((subproblem, [duty for duty in gatherer.duties if duty.items]))
    return _aligned(assemble(draft, solved))


def _journey(draft: Draft, unit: int) -> tuple[int, tuple[Ride, ...]]:
    return int(draft.serving[unit]), draft.itineraries[unit]


def _no_dearer(plain: list[Duty], divided: list[Duty]) -> list[Duty]:
    same = {i for duty in plain for i in duty.items} == {i for duty in divided for i in duty.items}
    costs = [fsum(duty.cost for duty in duties) for duties in (plain, divided)]
    return plain if same and costs[0] <= costs[1] + NEGLIGIBLE else divided


class _Gatherer:
    """Moves an order's pieces from one vehicle to another that has more, in exchange if need be."""

    def __init__(self, evaluator: Evaluator, names: list[str], duties: list[Duty]) -> None:
        self.evaluator, self.names, self.duties = evaluator, names, duties
        self.pallets: list[float] = evaluator.task.loads[:, PALLETS].tolist()

    def sweep(self, until: float) -> bool:
        vehicles = defaultdict(set)
        for at, duty in enumerate(self.duties):
            for item in duty.items:
                vehicles[self.names[item]].add(at)
        changed = False
        for name, holding in vehicles.items():
            for source, target in permutations(sorted(holding), 2):
                changed |= time.monotonic() < until and self._gather(name, source, target)
        return changed

    def _gather(self, name: str, source: int, target: int) -> bool:
        old = self.duties[source], self.duties[target]
        given, there = (self._pieces(duty).get(name, []) for duty in old)
        if not given or not there:
            return False
        if len({self.evaluator.places[item] for item in given + there}) > 1:
            return False
        for taken in self._exchanges(name, given, *old):
            new = self._changed(old[0], given, taken), self._changed(old[1], taken, given)
            if new[0] and new[1] and self._is_tidier((new[0], new[1]), old):
                self.duties[source], self.duties[target] = new[0], new[1]
                return True
        return False

    def _is_tidier(self, new: Sequence[Duty], old: Sequence[Duty]) -> bool:
        """No dearer, and with fewer parts or with larger ones."""

        def untidiness(duties: Sequence[Duty]) -> tuple[int, int]:
            sizes = [len(items) for duty in duties for items in self._pieces(duty).values()]
            return len(sizes), -sum(size * size for size in sizes)

        dearer = sum(duty.cost for duty in new) > sum(duty.cost for duty in old) + NEGLIGIBLE
        return not dearer and untidiness(new) < untidiness(old)

    def _pieces(self, duty: Duty) -> dict[str, list[int]]:
        pieces = defaultdict(list)
        for item in duty.items:
            pieces[self.names[item]].append(item)
        return pieces

    def _exchanges(
        self, name: str, given: list[int], source: Duty, target: Duty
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

    def _changed(self, duty: Duty, out: list[int], into: list[int]) -> Duty | None:
        """An arriving piece goes beside its order's others, or else where the leaving ones were."""
        items = [item for item in duty.items if item not in out]
        gap = duty.items.index(out[0]) if out else len(items)
        for piece in into:
            fellows = (at for at, item in enumerate(items) if self.names[item] == self.names[piece])
            items.insert(next(fellows, min(gap, len(items))), piece)
        return self.evaluator.duty(duty.kind, items) if items else Duty(duty.kind, (), 0.0)


def _aligned(draft: Draft) -> Draft:
    """Relabels like pieces, so that those on one route share a shipment."""
    places = [
        {o: at for at, planned in enumerate(draft.duties(s)) for o in planned.orders}
        for s in STAGES
    ]
    alike = defaultdict(list)
    for unit in places[0].keys() & places[1].keys():
        alike[draft.problem.orders[unit], _journey(draft, unit)].append(unit)
    label: dict[int, int] = {}
    for units in alike.values():
        by_shipment, by_route = (_largest_first(units, place) for place in places)
        label |= dict(zip(by_shipment, by_route, strict=True))

    def relabelled(planned: PlannedDuty) -> PlannedDuty:
        return planned._replace(steps=tuple((label.get(o, o), at) for o, at in planned.steps))

    return replace(draft, shipments=tuple(map(relabelled, draft.shipments)))


def _largest_first(units: list[int], place: dict[int, int]) -> list[int]:
    sizes = Counter(place[unit] for unit in units)
    return sorted(units, key=lambda unit: (-sizes[place[unit]], place[unit], unit))
