"""Solves a market to optimality: pools first, and single vehicles only where a pool fails."""

from collections.abc import Callable, Sequence
from math import inf

from mmt.engines.cpsat.carriers import Market, Share, lots_of
from mmt.engines.cpsat.program import Program
from mmt.engines.packing import Band
from mmt.engines.solution import ROUNDING, Budget, Solution, Trip
from mmt.model.network import Floats
from mmt.model.problem import TOLERANCE

Pricer = Callable[[int, Sequence[int]], Trip | None]
"""Makes the trip in which one vehicle of a carrier takes some items."""


def close_gap(
    market: Market,
    pricer: Pricer,
    sizes: tuple[Floats, Floats, Floats],
    start: Solution,
    budget: Budget,
) -> Solution:
    """`sizes` are the items' pallets, kg and worth."""
    best = start
    while not best.proved and budget.left:
        below = inf if best.lost else best.cost - 2 * ROUNDING * len(best.trips)
        choice = market.solve("cpsat", budget, below, "linearization_level:2")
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


def _divide(
    share: Share, band: Band, sizes: tuple[Floats, Floats, Floats], budget: Budget
) -> list[list[int]]:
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
