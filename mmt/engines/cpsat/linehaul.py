"""Line-haul as a choice of vehicles, which are then packed.

A small lane offers each of its possible loads. A larger one offers a class of vehicles for each
band. All the lanes are in one program, since they share the fleet.
"""

from collections import defaultdict
from collections.abc import Iterator, Sequence
from itertools import combinations
from math import ceil, inf

import numpy as np

from mmt.engines import greedy
from mmt.engines.cpsat import exact, partition
from mmt.engines.cpsat.carriers import Carrier, Cut, Lot, Market, Share, fitting, lots_of
from mmt.engines.cpsat.columns import all_loads
from mmt.engines.cpsat.fitting import fit
from mmt.engines.cpsat.program import rounding_weight
from mmt.engines.packing import Band, PackingTask
from mmt.engines.solution import ROUNDING, Budget, Solution, Trip
from mmt.model.network import Floats
from mmt.model.problem import TOLERANCE

_LOADS_OF_A_LANE = 70  # the most that stand beside classes in one program
_LOADS_OF_A_TASK = 30_000
_COLUMNS_SEARCHED = 6000
_DENSITIES = 7
_REMIX_SECONDS = 0.25  # for each lane
_PROVABLE = 160  # items


def choose_and_fill(task: PackingTask, start: Solution, budget: Budget) -> Solution:
    """Solves the program with the large lanes' freight poured, then packs the real items."""
    if start.proved:
        return start
    if loads := _every_load(task, 300 * len(task.bands) + 300):
        return partition.choose(task, loads, start, budget, _COLUMNS_SEARCHED)
    market, lane_of = _market(task, poured=True)
    # SCIP reports no bound until it has a solution, so the linear relaxation comes first.
    start = start.bounded(market.solve("glop", budget.share(0.2)).bound)
    if any(abs(carrier.band.base) <= ROUNDING for carrier in market.carriers):
        market.surcharge = 2 * ROUNDING  # or a price by weight alone would run any number
    choice = market.solve("scip", budget.share(0.8))
    best = start.bounded(choice.bound - market.surcharge * task.size)
    if choice.shares is None:
        return best
    by_lane = defaultdict(list)
    for share in choice.shares:
        by_lane[lane_of[share.carrier]].append(share)
    trips = list(choice.trips)
    for done, (lane, shares) in enumerate(by_lane.items()):
        part = budget.share(min(2 / (len(by_lane) - done), 1))
        trips += _filled(task, np.flatnonzero(task.lane == lane).tolist(), market, shares, part)
    spare = greedy.spare_vehicles(task.counts, trips)
    for item in Solution(tuple(trips)).missing(task.size):
        greedy.add_to_shipment(task, trips, spare, item)
    return best.merged(Solution.of(trips, task.worth))


def remix(task: PackingTask, start: Solution, budget: Budget) -> Solution:
    """Chooses and fills afresh for a lane or two at a time, with the vehicles that others leave.

    The program for many large lanes gives a good bound long before it gives a good choice.
    """
    best, rng = start, np.random.default_rng(budget.seed)
    singles = [[lane] for lane in rng.permutation(np.unique(task.lane))]
    pairs = rng.permutation(list(combinations(np.unique(task.lane), 2))).tolist()
    for _, lanes in zip(
        budget.rounds(), [*singles, *pairs] if len(singles) > 2 else (), strict=False
    ):
        if best.proved:
            break
        items = np.flatnonzero(np.isin(task.lane, lanes)).tolist()
        place = {item: at for at, item in enumerate(items)}
        kept = [trip for trip in best.trips if trip.items[0] not in place]
        part = task.restricted(items, greedy.spare_vehicles(task.counts, kept))
        own = ((t.kind, [place[i] for i in t.items]) for t in best.trips if t.items[0] in place)
        found = choose_and_fill(
            part, part.solution(own), budget.share(1, _REMIX_SECONDS * len(lanes))
        )
        trips = (t._replace(items=tuple(items[at] for at in t.items)) for t in found.trips)
        best = best.merged(Solution.of([*kept, *trips], task.worth))
        budget.report(best)
    return best


def prove(task: PackingTask, start: Solution, budget: Budget) -> Solution:
    """Tries to close the gap of a small task, with every item whole."""
    if start.proved or task.size > _PROVABLE:
        return start
    if len(task.bands) == 1 and (loads := _every_load(task, _LOADS_OF_A_TASK)):
        return partition.choose(task, loads, start, budget, _COLUMNS_SEARCHED)
    if start.bound == inf:
        return start
    market, _ = _market(task, poured=False)

    def pricer(carrier: int, items: Sequence[int]) -> Trip | None:
        band = market.carriers[carrier].band
        return task.trip(band.kind, items) if band.holds(*task.load(items)) else None

    return exact.close_gap(market, pricer, (task.pallets, task.kg, task.worth), start, budget)


def _every_load(task: PackingTask, most: int) -> list[Trip] | None:
    loads: list[Trip] = []
    for items, bands in task.lanes():
        if (
            more := all_loads(task, items, bands, most - len(loads) // max(len(task.counts), 1))
        ) is None:
            return None
        loads += more
    return loads


def _market(task: PackingTask, poured: bool) -> tuple[Market, list[int]]:
    """The market, and the lane of each of its carriers."""
    market, lane_of = Market(task.counts.tolist()), []
    pallets, kg = task.pallets.tolist(), task.kg.tolist()
    for items, bands in task.lanes():
        if (loads := all_loads(task, items, bands, _LOADS_OF_A_LANE)) is not None:
            market.add_lots([Lot(pallets[item], kg[item], (item,)) for item in items])
            market.columns += loads
            continue
        sizes = task.pallets[items], task.kg[items]
        lots = market.add_lots(_poured(*sizes) if poured else lots_of(items, pallets, kg))
        first = len(market.carriers)
        for band in bands:
            most = min(market.counts[band.kind], band.enough(*sizes))
            market.carriers.append(Carrier(band, fitting(market, lots, band), most))
            lane_of.append(int(task.lane[items[0]]))
        market.cuts += [
            Cut(dict(enumerate(weights, first)), {}, least)
            for weights, least in _counting_cuts(bands, *sizes)
        ]
    return market, lane_of


def _poured(pallets: Floats, kg: Floats) -> list[Lot]:
    """Freight of a few densities that can be blended into every item, so that it relaxes them."""
    units = pallets.sum() or 1.0, kg.sum() or 1.0
    bulk = pallets / units[0] + kg / units[1]
    if not bulk.any():
        return [Lot(0.0, 0.0, ())]
    heaviness = (kg / units[1])[bulk > 0] / bulk[bulk > 0]
    knots = np.unique(heaviness)
    if len(knots) > _DENSITIES:
        knots = np.unique(np.quantile(heaviness, np.linspace(0, 1, _DENSITIES)))
    amounts = (np.interp(heaviness, knots, own) @ bulk[bulk > 0] for own in np.eye(len(knots)))
    return [
        Lot(amount * (1 - knot) * units[0], amount * knot * units[1], ())
        for knot, amount in zip(knots, amounts, strict=True)
    ]


def _counting_cuts(
    bands: Sequence[Band], pallets: Floats, kg: Floats
) -> Iterator[tuple[list[float], float]]:
    """Rows that pouring hides: only so many large items fit a vehicle, and vehicles are whole."""
    for sizes, limits in ((pallets, [b.pallets for b in bands]), (kg, [b.kg for b in bands])):
        room, ordered = np.array(limits) + TOLERANCE, np.sort(sizes)
        for parts in (2, 3, 4, 5):
            if len(large := ordered[ordered > room.max() / parts]):
                yield np.searchsorted(large.cumsum(), room, "right").tolist(), len(large)
        for divisor in np.unique(room)[-3:]:
            need = sizes.sum() / divisor
            if (rest := need % 1) > 1e-4:  # mixed-integer rounding
                yield [rounding_weight(each / divisor, rest) for each in room], ceil(need)


def _filled(
    task: PackingTask, items: list[int], market: Market, shares: Sequence[Share], budget: Budget
) -> list[Trip]:
    """Packs a lane into its vehicles. What overloads them is left out."""
    vehicles = [market.carriers[s.carrier].band for s in shares for _ in range(s.vehicles)]
    targets = np.array(
        [(s.pallets / s.vehicles, s.kg / s.vehicles) for s in shares for _ in range(s.vehicles)]
    )
    homes = fit(task.pallets[items], task.kg[items], vehicles, targets, budget)
    loads = [np.array(items)[homes == at].tolist() for at in range(len(vehicles))]
    trips: list[Trip] = []
    for band, load in zip(vehicles, loads, strict=True):
        load.sort(key=lambda item: (task.pallets[item], task.kg[item]), reverse=True)
        while load and not task.trip(band.kind, load):
            load.pop()
        trips += filter(None, [task.trip(band.kind, load) if load else None])
    return trips
