"""Chooses how many vehicles of each class to run, and which items each class carries.

The vehicles of a class pool their capacity. That is a relaxation, so its optimum is a lower bound.
It is exact wherever a class runs one vehicle, and wherever its items prove to fit its vehicles.
"""

from collections import defaultdict
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from itertools import pairwise
from math import inf
from typing import NamedTuple

from mmt.engines.cpsat.program import Program, Solver
from mmt.engines.packing import Band
from mmt.engines.solution import ROUNDING, Budget, Trip
from mmt.model.prices import money
from mmt.model.problem import TOLERANCE


class Lot(NamedTuple):
    """Interchangeable items. A lot of no items is freight that may be poured."""

    pallets: float  # of each item, or of all the freight
    kg: float
    items: tuple[int, ...]
    prize: float = inf  # for leaving one out


class Carrier(NamedTuple):
    """A class of vehicles."""

    band: Band
    lots: tuple[int, ...]  # that it may carry
    most: int


class Cut(NamedTuple):
    """Every solution has at least `least` of a weighted count of vehicles."""

    by_carrier: Mapping[int, float]
    by_column: Mapping[int, float]
    least: float


class Share(NamedTuple):
    """What a class of vehicles was given."""

    carrier: int
    vehicles: int
    items: list[int]
    pallets: float
    kg: float


class Choice(NamedTuple):
    shares: list[Share] | None  # None if nothing was found
    trips: list[Trip]
    bound: float
    optimal: bool


@dataclass
class Market:
    """What there is to carry, and the classes and ready-made trips on offer."""

    counts: Sequence[int]  # by kind
    lots: list[Lot] = field(default_factory=list)
    carriers: list[Carrier] = field(default_factory=list)
    columns: list[Trip] = field(default_factory=list)  # each of their items is a lot alone
    cuts: list[Cut] = field(default_factory=list)
    apart: set[int] = field(default_factory=set)  # the carriers whose vehicles do not pool
    tried: list[dict[int, int]] = field(default_factory=list)  # vehicles by class, ruled out
    heaps: list[tuple[int, ...]] = field(default_factory=list)  # lots that pour as one, in pallets
    poured: bool = False  # whether the classes may share out parts of items
    surcharge: float = 0.0  # on each vehicle, so that fewer are preferred at equal cost

    def add_lots(self, lots: Sequence[Lot]) -> range:
        self.lots += lots
        return range(len(self.lots) - len(lots), len(self.lots))

    def heap_alike(self) -> None:
        """Lots that are open to the same classes make one heap."""
        heaps = defaultdict(list)
        for lot in range(len(self.lots)):
            heaps[tuple(lot in carrier.lots for carrier in self.carriers)].append(lot)
        self.heaps = [tuple(lots) for lots in heaps.values()]

    def solve(
        self, solver: Solver, budget: Budget, below: float = inf, options: str = ""
    ) -> Choice:
        """With `below`, only cheaper solutions count, and the bound is at most that."""
        model = _Model(self)
        if below < inf:
            model.program.row(model.costs, most=below)
        outcome = model.program.solve(solver, budget, options)
        bound = min(outcome.bound, below)
        if not outcome.values:
            return Choice(None, [], bound, outcome.bound == inf)
        picks = zip(self.columns, model.columns, strict=True)
        trips = [trip for trip, variable in picks if outcome.values[variable] > 0.5]
        return Choice(model.shares(outcome.values), trips, bound, outcome.optimal)


def least_base(band: Band) -> float:
    """The fixed part of a vehicle's cost, however its total is rounded."""
    return band.base - ROUNDING if band.slope else money(band.base)


class _Model:
    def __init__(self, market: Market) -> None:
        self.market, self.program = market, Program()
        self.costs: dict[int, float] = {}
        self.pools: list[tuple[int, int, dict[int, int]]] = []  # carrier, count, amounts by lot
        self.covers: list[dict[int, float]] = [{} for _ in market.lots]
        self.fleets: dict[int, dict[int, float]] = defaultdict(dict)
        self.columns = [self._variable(trip.cost, 1) for trip in market.columns]
        self.drawn: dict[tuple[int, ...], dict[int, float]] = defaultdict(dict)  # by heap
        counts = [self._add_carrier(at) for at in range(len(market.carriers))]
        for heap, terms in self.drawn.items():
            for index in heap:
                lot = market.lots[index]
                amount = self._variable(0.0, len(lot.items), whole=False)
                self.covers[index][amount], terms[amount] = 1, -lot.pallets
            self.program.row(terms, least=0)
        lot_of = {item: at for at, lot in enumerate(market.lots) for item in lot.items}
        for trip, variable in zip(market.columns, self.columns, strict=True):
            self.fleets[trip.kind][variable] = 1
            for item in trip.items:
                self.covers[lot_of[item]][variable] = 1
        for lot, terms in zip(market.lots, self.covers, strict=True):
            size = len(lot.items) or 1
            if lot.prize < inf:
                terms[self._variable(lot.prize, size)] = 1
            self.program.row(terms, size, size)
        for kind, terms in self.fleets.items():
            self.program.row(terms | {self._variable(0.0, market.counts[kind]): -1}, 0, 0)
        for cut in market.cuts:
            terms = {n: weight for at, weight in cut.by_carrier.items() for n in counts[at]}
            terms |= {self.columns[at]: weight for at, weight in cut.by_column.items()}
            self.program.row(terms, least=cut.least)
        for tried in market.tried:
            self._exclude(tried, counts)

    def _variable(self, cost: float, most: float, whole: bool = True) -> int:
        variable = self.program.variable(cost, most, whole)
        self.costs[variable] = cost
        return variable

    def _add_carrier(self, at: int) -> list[int]:
        """One pool, or a pool of one for each vehicle, used in order. Gives their counts."""
        carrier = self.market.carriers[at]
        if at not in self.market.apart:
            return [self._add_pool(at, carrier.most)]
        counts = [self._add_pool(at, 1) for _ in range(carrier.most)]
        for earlier, later in pairwise(counts):
            self.program.row({earlier: 1, later: -1}, least=0)
        return counts

    def _add_pool(self, at: int, most: int) -> int:
        band, allowed, _ = self.market.carriers[at]
        count = self._variable(least_base(band) + self.market.surcharge, most)
        self.fleets[band.kind][count] = 1
        amounts, pallets, kg = dict[int, int](), dict[int, float](), dict[int, float]()
        for heap in self._heaps_within(at):
            total = sum(self.market.lots[i].pallets * len(self.market.lots[i].items) for i in heap)
            amount = self._variable(0.0, total, whole=False)
            self.drawn[heap][amount] = pallets[amount] = 1
            self.program.row({amount: 1, count: -total}, most=0)
        heaped = {index for heap in self._heaps_within(at) for index in heap}
        for index in (index for index in allowed if index not in heaped):
            lot = self.market.lots[index]
            size = len(lot.items) or 1
            whole = bool(lot.items) and not self.market.poured
            amount = amounts[index] = self._variable(band.slope * lot.kg, size, whole)
            self.covers[index][amount], pallets[amount], kg[amount] = 1, lot.pallets, lot.kg
            self.program.row({amount: 1, count: -size}, most=0)
        sizes = [(self.market.lots[i], len(self.market.lots[i].items) or 1) for i in allowed]
        if sum(lot.pallets * size for lot, size in sizes) > band.pallets:
            self.program.row(pallets | {count: -band.pallets}, most=TOLERANCE / 2)
        if sum(lot.kg * size for lot, size in sizes) > band.kg:
            self.program.row(kg | {count: -band.kg}, most=TOLERANCE / 2)
        if band.floor >= 0:
            self.program.row(kg | {count: -band.floor}, least=0)
        self.pools.append((at, count, amounts))
        return count

    def _heaps_within(self, at: int) -> list[tuple[int, ...]]:
        """The heaps that a class may draw on as a whole, which takes far fewer variables."""
        market, allowed = self.market, set(self.market.carriers[at].lots)
        heaps = [heap for heap in market.heaps if allowed.issuperset(heap)]
        return heaps if market.poured else []

    def _exclude(self, tried: Mapping[int, int], counts: Sequence[Sequence[int]]) -> None:
        """Some class must run more vehicles than it did in a choice that was tried."""
        more = {}
        for at, (count,) in enumerate(counts):
            if at in tried:
                exceeds = self._variable(0.0, 1)
                self.program.row({count: 1, exceeds: -tried[at] - 1}, least=0)
            more[exceeds if at in tried else count] = 1.0
        self.program.row(more, least=1)

    def shares(self, values: Sequence[float]) -> list[Share]:
        waiting = [list(lot.items) for lot in self.market.lots]
        shares = []
        for carrier, count, amounts in self.pools:
            if values[count] > 0.5:
                got = [(lot, values[amount]) for lot, amount in amounts.items()]
                items = [
                    waiting[lot].pop() for lot, n in got for _ in range(round(n)) if waiting[lot]
                ]
                pallets = sum(self.market.lots[lot].pallets * n for lot, n in got)
                kg = sum(self.market.lots[lot].kg * n for lot, n in got)
                shares.append(Share(carrier, round(values[count]), items, pallets, kg))
        return shares


def lots_of(items: Sequence[int], pallets: Sequence[float], kg: Sequence[float]) -> list[Lot]:
    """Items of equal size make one lot."""
    alike = defaultdict(list)
    for item in items:
        alike[pallets[item], kg[item]].append(item)
    return [Lot(*size, tuple(members)) for size, members in alike.items()]


def fitting(market: Market, lots: Sequence[int], band: Band) -> tuple[int, ...]:
    """The lots whose items are not too large for one vehicle of a band."""
    roomy = band._replace(floor=-1.0)
    return tuple(
        i for i in lots if not (lot := market.lots[i]).items or roomy.holds(lot.pallets, lot.kg)
    )
