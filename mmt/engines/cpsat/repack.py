"""Improves a packing by giving CP-SAT a few shipments at a time, with the direct model."""

from dataclasses import replace
from math import inf

import numpy as np

from mmt.engines import greedy
from mmt.engines.cpsat.carriers import Carrier, Market, fitting, lots_of
from mmt.engines.packing import PackingTask
from mmt.engines.solution import Budget, Solution, Trip

_ITEMS = 30  # about how many are freed at once
_SECONDS = 0.15


def improve(task: PackingTask, start: Solution, budget: Budget) -> Solution:
    rng, best = np.random.default_rng(budget.seed), start
    for _ in budget.rounds():
        freed, items = _neighbourhood(task, best, rng)
        kept = [trip for trip in best.trips if trip not in freed]
        step = replace(budget.share(1, _SECONDS), seed=int(rng.integers(2**30)))
        found = Solution.of([*kept, *_repacked(task, items, freed, kept, step)], task.worth)
        if found.beats(best):
            budget.report(best := best.merged(found))
        elif not best.beats(found):
            best = replace(best, trips=found.trips)
        if best.proved:
            break
    return best


def _neighbourhood(
    task: PackingTask, solution: Solution, rng: np.random.Generator
) -> tuple[list[Trip], list[int]]:
    """Shipments of one or two lanes, the emptier ones by preference, and their unserved items."""
    lanes = set(task.lane[rng.integers(task.size, size=rng.integers(1, 3))].tolist())
    missing = [item for item in solution.missing(task.size) if task.lane[item] in lanes]
    items = rng.permutation(missing)[: _ITEMS // 4].tolist()
    there = [trip for trip in solution.trips if task.lane[trip.items[0]] in lanes]
    there.sort(key=lambda trip: -trip.cost / task.worth[list(trip.items)].sum() * rng.random())
    freed: list[Trip] = []
    for trip in there:
        if len(freed) < 2 or (len(items) < _ITEMS and len(freed) < 8):
            freed.append(trip)
            items += trip.items
    return freed, items


def _repacked(
    task: PackingTask, items: list[int], freed: list[Trip], kept: list[Trip], budget: Budget
) -> list[Trip]:
    market = Market(greedy.spare_vehicles(task.counts, kept).tolist())
    pallets, kg = task.pallets.tolist(), task.kg.tolist()
    short = len(items) > sum(len(trip.items) for trip in freed)
    for lane in set(task.lane[items].tolist()):
        own = [item for item in items if task.lane[item] == lane]
        dearest = max((band.price(band.kg) for band in task.bands[lane]), default=0) + 1
        prize = 20 * dearest / task.worth[own].mean() if short else inf
        lots = lots_of(own, pallets, kg)
        indices = market.add_lots(
            [lot._replace(prize=prize * task.worth[lot.items[0]]) for lot in lots]
        )
        for band in task.bands[lane]:
            used = sum(t.kind == band.kind and task.lane[t.items[0]] == lane for t in freed)
            full = task.load(own)[1] > band.kg * (used + 2)
            if most := min(market.counts[band.kind], 1 if full else used + 1):
                market.carriers.append(Carrier(band, fitting(market, indices, band), most))
    market.apart = set(range(len(market.carriers)))
    below = inf if short else sum(trip.cost for trip in freed) + 0.01
    shares = market.solve("cpsat", budget, below).shares or []
    loads = [(market.carriers[share.carrier].band.kind, share.items) for share in shares]
    return [trip for kind, load in loads if load and (trip := task.trip(kind, load))]
