"""Lists runs that might take the place of a few others, each with a fixed schedule."""

from collections import defaultdict
from collections.abc import Iterator, Sequence
from itertools import combinations_with_replacement, pairwise, permutations
from math import ceil, floor, inf
from random import Random
from typing import NamedTuple

from mmt.engines.parameters import RUN_CHOICE
from mmt.engines.tasks.network import ALWAYS, INSTANT
from mmt.engines.tasks.run_choice import RunChoiceTask
from mmt.engines.tasks.runs import Run, RunLeg
from mmt.model.loads import TOLERANCE
from mmt.model.pauses import pauses_after


class Lot(NamedTuple):
    """Items that go the same way, with the slot that suits them all."""

    start: int
    end: int
    ready: float
    due: float
    items: tuple[int, ...]


Calls = tuple[Lot, ...]
"""Has each lot twice: where it is loaded, and where it is unloaded."""


def lot_of(task: RunChoiceTask, start: int, end: int, items: Sequence[int]) -> Lot:
    slots = [task.network.hauls[item][0] for item in items]
    return Lot(start, end, max(s.ready for s in slots), min(s.due for s in slots), tuple(items))


def driven(task: RunChoiceTask, pool: int, loads: Sequence[Lot]) -> Run | None:
    """The run that takes these loads in turn, if it can. Its cost lacks their own prices."""
    offers = [task.offer.get((pool, load.start, load.end), -1) for load in loads]
    if -1 in offers:
        return None
    if pool not in task.homes:
        if len(loads) > 1:
            return None
        legs = _timed(task, loads, offers, [(0.0, task.network.offers[offers[0]].duration)])
        return Run(pool, legs, 0.0) if legs else None
    kind, home = task.homes[pool]
    terms, stops = kind.terms, [home, *(depot for load in loads for depot in load[:2])]
    ways = list(pairwise([*stops, home] if terms.comes_home else stops))
    km = sum(kind.km.item(way) for way in ways)
    if km == inf or km > terms.max_km + TOLERANCE or len(loads) > terms.max_shipments:
        return None
    driving, clock = 0.0, [0.0]
    for way in ways:
        driving += kind.minutes.item(way)
        breaks, rests = pauses_after(
            driving, terms.break_after_min, terms.break_min, terms.rest_after_min
        )
        clock.append(driving + breaks * terms.break_min + rests * terms.rest_min)
    takes = [after - before for before, after in pairwise(clock)]
    spans = [
        (empty + terms.reload_min, max(loaded, INSTANT))
        for empty, loaded in zip(takes[::2], takes[1::2], strict=False)
    ]
    if not (legs := _timed(task, loads, offers, spans)):
        return None
    paid = clock[-1] - rests * terms.rest_min + terms.reload_min * (len(legs) - 1)
    if task.network.timed:
        paid += legs[-1].arrives - legs[0].departs - sum(map(sum, spans)) + spans[0][0]
    cost = terms.fixed + terms.per_km * km + terms.per_minute * paid + terms.per_rest * rests
    return Run(pool, legs, cost) if paid <= terms.max_minutes + TOLERANCE / 2 else None


def _timed(
    task: RunChoiceTask,
    loads: Sequence[Lot],
    offers: Sequence[int],
    spans: Sequence[tuple[float, float]],
) -> tuple[RunLeg, ...]:
    """Leaves on a whole second, as early as adds no waiting. There are no legs if one is late.

    `spans` has the least minutes before each leg since the last, and those of the leg itself.
    """
    pairs = list(zip(offers, loads, strict=True))
    if not task.network.timed:
        return tuple(RunLeg(offer, load.items, -inf, -inf) for offer, load in pairs)
    since, unhindered, latest = -spans[0][0], ALWAYS, inf
    for load, (gap, minutes) in zip(loads, spans, strict=True):
        unhindered = max(unhindered, load.ready - since - gap)
        since += gap + minutes
        latest = min(latest, load.due - since)
    second = ceil(unhindered * 60 - TOLERANCE)
    if latest < inf:
        second = min(second, floor(latest * 60 + TOLERANCE))
    if second < loads[0].ready * 60 - TOLERANCE:
        return ()
    free, legs = second / 60, list[RunLeg]()
    for (offer, load), (gap, minutes) in zip(pairs, spans, strict=True):
        departs = max(legs[-1].arrives + gap if legs else free, load.ready)
        if departs + minutes > load.due + INSTANT / 2:
            return ()
        legs.append(RunLeg(offer, load.items, departs, departs + minutes))
    return tuple(legs)


def candidates(
    task: RunChoiceTask, freed: Sequence[Run], spare: Sequence[int], rng: Random
) -> list[Run]:
    """The freed runs, shorter and longer, joined and reordered, and on other vehicles.

    A candidate's items only show what it was made for.
    """
    few = sum(len(leg.items) for run in freed for leg in run.legs) <= RUN_CHOICE.few_items
    present = [(run.pool, _calls(task, run, few)) for run in freed]
    lots = [lot for _, calls in present for lot in dict.fromkeys(calls)]
    shorter = [
        (pool, tuple(each for each in calls if each != lot))
        for pool, calls in present
        for lot in dict.fromkeys(calls)
    ]
    whole = rng.random() < RUN_CHOICE.whole_lots
    longer: list[tuple[int, Calls, Calls]] = [
        (pool, calls, (lot,))
        for pool, calls in present + shorter
        for lot in lots
        if lot not in calls
    ]
    longer = rng.sample(longer, min(len(longer), RUN_CHOICE.insertions))
    longer += [(pool, calls, more) for (pool, calls), (_, more) in permutations(present, 2)]
    lists = present + shorter + [(pool, (lot, lot)) for pool, calls in present for lot in calls]
    for pool, calls, more in longer:
        for lot in dict.fromkeys(more):
            if not (calls := _with_lot(task, pool, calls, lot, whole)):
                break
        lists.append((pool, calls))
    found = {}
    for pool, calls in dict.fromkeys(each for each in lists if each[1]):
        for run in _on_vehicles(task, _loads(calls), pool, spare):
            found[run.pool, tuple(leg._replace(items=()) for leg in run.legs)] = run
    return list(found.values())


def _calls(task: RunChoiceTask, run: Run, singly: bool) -> Calls:
    """Items that ride the same legs make one lot, unless they are taken `singly`."""
    turns, together = defaultdict(list), defaultdict(list)
    for turn, leg in enumerate(run.legs):
        for item in leg.items:
            turns[item].append(turn)
    for item, own in turns.items():
        together[own[0], own[-1], item if singly else 0].append(item)
    calls = []
    for (first, last, _), items in together.items():
        lot = lot_of(task, *task.network.hauls[items[0]][0][:2], items)
        calls += [(2 * first, lot), (2 * last + 1, lot)]
    return tuple(lot for _, lot in sorted(calls))


def _loads(calls: Calls) -> list[Lot]:
    """What is aboard on each leg that is not empty."""
    aboard, loads, here = list[Lot](), [], -1
    for lot in calls:
        unloads = lot in aboard
        depot = lot.end if unloads else lot.start
        if aboard and depot != here:
            _, _, ready, due, items = zip(*aboard, strict=True)
            loads.append(Lot(here, depot, max(ready), min(due), sum(items, ())))
        if unloads:
            aboard.remove(lot)
        else:
            aboard.append(lot)
        here = depot
    return loads


def _with_lot(task: RunChoiceTask, pool: int, calls: Calls, lot: Lot, whole: bool) -> Calls:
    """With the lot where it adds least, and if `whole`, where all of it has room. Else empty."""
    kind = task.homes[pool][0] if pool in task.homes else task.network.run_types[0]
    pool = pool if pool in task.homes else next(iter(kind.pools.values()))
    tried, ways = set(), []
    for first, last in combinations_with_replacement(range(len(calls) + 1), 2):
        longer = (*calls[:first], lot, *calls[first:last], lot, *calls[last:])
        loads = _loads(longer)
        if len(loads) > kind.terms.max_shipments or _is_circular(loads):
            continue
        if (key := tuple((*load[:4], len(load.items)) for load in loads)) not in tried:
            tried.add(key)
            if run := driven(task, pool, loads):
                ways.append((run.cost, longer, run.legs))
    for _, longer, legs in sorted(ways):
        if not whole or all(task.network.shipment(leg.offer, leg.items) for leg in legs):
            return longer
    return ()


def _is_circular(loads: Sequence[Lot]) -> bool:
    """Whether some item would come back to a depot."""
    return any(
        early.start == late.end and not set(early.items).isdisjoint(late.items)
        for at, early in enumerate(loads)
        for late in loads[at + 1 :]
    )


def _on_vehicles(
    task: RunChoiceTask, loads: Sequence[Lot], own: int, spare: Sequence[int]
) -> Iterator[Run]:
    """From its own pool, from each type's best home, and one way."""
    start, end = loads[0].start, loads[-1].end
    pools = [
        own,
        *(task.network.offers[at].pool for at in task.network.lanes.get((start, end), ())),
    ]
    for kind in task.network.run_types:
        empty = kind.km[:, start] + kind.km[end] if kind.terms.comes_home else kind.km[:, start]
        if homes := [(empty[depot], pool) for depot, pool in kind.pools.items() if spare[pool]]:
            pools.append(min(homes)[1])
    for pool in dict.fromkeys(pools):
        if (run := driven(task, pool, loads)) and spare[pool]:
            yield run
