"""Solves a market to optimality: pools first, and single vehicles only where a pool fails."""

from collections.abc import Callable, Sequence
from dataclasses import replace
from math import inf

from mmt.engines.cpsat.carriers import Market, Share, lots_of
from mmt.engines.cpsat.program import Program
from mmt.engines.packing import Band
from mmt.engines.solution import ROUNDING, Budget, Solution, Trip
from mmt.model.network import Floats
from mmt.model.problem import TOLERANCE

_CHOICES_TRIED = 8

Sizes = tuple[Floats, Floats, Floats]
"""The items' pallets, kg and worth."""
Pricer = Callable[[int, Sequence[int]], Trip | None]
"""Makes the trip in which one vehicle of a carrier takes some items."""


def _cutoff(market: Market, best: Solution) -> float:
    """What a solution must cost to be better, by more than rounding could explain."""
    sloped = any(carrier.band.slope for carrier in market.carriers)
    return inf if best.lost else best.cost - ROUNDING * (2 * len(best.trips) if sloped else 1)


def pour_first(
    market: Market, pricer: Pricer, sizes: Sizes, start: Solution, budget: Budget
) -> Solution:
    """As `close_gap`, but branches on vehicles alone, which is far quicker with many classes.

    The items are then packed as well as they can be into the vehicles chosen. That choice is ruled
    out, and the next is sought, until none is left that could be cheaper.
    """
    best, loose = start, replace(market, poured=True, tried=[])
    first = budget.share(0.85)
    while not best.proved and first.left and len(loose.tried) < _CHOICES_TRIED:
        choice = loose.solve("scip", first, _cutoff(market, best))
        best = best.bounded(choice.bound)
        if choice.shares is None:
            break
        used = {share.carrier: share.vehicles for share in choice.shares}
        only = [c._replace(most=used.get(at, 0)) for at, c in enumerate(market.carriers)]
        chosen = replace(market, carriers=only, apart=set(range(len(only))), cuts=[])
        found = close_gap(chosen, pricer, sizes, Solution(best.trips, best.lost), budget.share(0.5))
        best = best.merged(Solution(found.trips, found.lost))
        if not found.proved and found.bound < inf:
            break
        loose.tried.append(used)
    return close_gap(market, pricer, sizes, best, budget)


def close_gap(
    market: Market,
    pricer: Pricer,
    sizes: Sizes,
    start: Solution,
    budget: Budget,
) -> Solution:
    best = start
    while not best.proved and best.bound < inf and budget.left:
        choice = market.solve("cpsat", budget, _cutoff(market, best), "linearization_level:2")
        best = best.bounded(choice.bound)
        if choice.shares is None:
            break
        trips, failed = list(choice.trips), set()
        for share in choice.shares:
            loads = _divide(share, market.carriers[share.carrier].band, sizes, budget.share(0.2))
            priced = [pricer(share.carrier, load) for load in loads if load]
            if None in priced or (share.items and not loads):
                failed.add(share.carrier)
            trips += filter(None, priced)
        found = Solution.of(trips, sizes[2])
        if not found.beats(best) and failed <= market.apart:
            break
        best = best.merged(found)
        market.apart |= failed
    return best


def _divide(share: Share, band: Band, sizes: Sizes, budget: Budget) -> list[list[int]]:
    """The items of a pool, vehicle by vehicle. Empty if no way was found."""
    if share.vehicles == 1:
        return [share.items]
    return assign(share.items, [band] * share.vehicles, sizes[0], sizes[1], budget)


def assign(
    items: Sequence[int], vehicles: Sequence[Band], pallets: Floats, kg: Floats, budget: Budget
) -> list[list[int]]:
    """The direct model: how many of each lot go in each of the given vehicles."""
    lots = sorted(lots_of(items, pallets.tolist(), kg.tolist()), reverse=True)
    program, alike = Program(), len(set(vehicles)) == 1
    amounts, before = [], 0
    for lot in lots:
        before += len(lot.items)  # Like vehicles are numbered by their first item.
        amounts.append(
            [
                program.variable(
                    0 if alike else band.slope * lot.kg, len(lot.items) * (at < before or not alike)
                )
                for at, band in enumerate(vehicles)
            ]
        )
        program.row(dict.fromkeys(amounts[-1], 1), len(lot.items), len(lot.items))
    for band, column in zip(vehicles, zip(*amounts, strict=True), strict=False):
        held = list(zip(column, lots, strict=True))
        program.row({x: lot.pallets for x, lot in held}, most=band.pallets + TOLERANCE / 2)
        floor = band.floor + 1e-3 if band.floor >= 0 else -inf
        program.row({x: lot.kg for x, lot in held}, floor, band.kg + TOLERANCE / 2)
    values = program.solve("cpsat", budget).values
    loads: list[list[int]] = [[] for _ in vehicles] if values else []
    for lot, row in zip(lots, amounts, strict=True):
        waiting = iter(lot.items)
        for load, amount in zip(loads, row, strict=False):
            load += [next(waiting) for _ in range(round(values[amount]))]
    return loads
