"""Bounds from a linear program, by generating its paths and its cuts in turn.

No bound is the solver's word. Each is a Lagrangian bound, worked out here from its duals, and so
holds whatever they are and whichever paths are still missing.
"""

from collections.abc import Iterator
from math import inf
from typing import NamedTuple

import numpy as np

from mmt.engines.bounds.itineraries.commodities import Commodities
from mmt.engines.bounds.itineraries.cuts import Separator
from mmt.engines.bounds.itineraries.master import Master, Optimum, Routing
from mmt.engines.bounds.itineraries.parameters import RELAXATION
from mmt.engines.tasks.budget import Budget
from mmt.engines.tasks.solution import NEGLIGIBLE
from mmt.model.loads import KG, PALLETS
from mmt.model.network import Floats, Ints

Paths = tuple[Floats, Ints, Ints]
"""The cost of each item, and the item and the link of each leg."""


class Priced(NamedTuple):
    """An optimum over the known paths, the cheapest paths at its duals, and their bound."""

    bound: float
    optimum: Optimum
    paths: Paths

    def within(self, share: float) -> bool:
        """Whether further paths could save at most this share."""
        return self.optimum.cost - self.bound <= share * abs(self.optimum.cost) + NEGLIGIBLE


class Relaxation:
    def __init__(self, commodities: Commodities, budget: Budget) -> None:
        self.commodities, self.links, self.budget = commodities, commodities.links, budget
        self.handling = self.links.task.handling[self.links.head]
        parts = min(max(RELAXATION.most_blocks // commodities.size, 1), RELAXATION.blocks)
        blocks = [
            block
            for each in commodities.members
            for block in np.array_split(each, min(parts, len(each)))
        ]
        self.block = np.zeros(len(commodities.items), np.int64)
        for at, members in enumerate(blocks):
            self.block[members] = at
        self.separator = Separator(commodities)
        self.master = Master(commodities, self._penalties())
        self._rounds = budget.rounds()

    def _penalties(self) -> Floats:
        loads, links = self.commodities.loads, self.links
        largest = np.maximum(links.capacity.max(axis=0), 1e-3)
        vehicles = 1 + (loads[:, :-1] / largest).max(axis=1)
        leg = vehicles * max(links.price.max(), 1) + loads[:, PALLETS] * self.handling.max()
        return np.asarray(np.bincount(self.block, leg) * RELAXATION.unserved * links.task.max_legs)

    def bounds(self) -> Iterator[float]:
        """Gives a bound after each solve, until the budget is spent or cuts gain no more."""
        master, budget = self.master, self.budget
        blend = np.eye(self.links.capacity.shape[1])[KG]
        rates = self.links.rates(blend)[None].repeat(self.commodities.size, axis=0)
        if (paths := self._paths({-1: rates})) is None:
            return
        if np.isinf(paths[0]).any():
            yield inf
            return
        master.add_routings(self._routings(paths, np.unique(self.block)), budget)
        master.add_rows(self.separator.capacity_rows(), budget)
        reached, stalls, kept = -inf, 0, len(master.rows)
        while (priced := self.priced()) is not None:
            yield priced.bound
            optimum = priced.optimum
            if priced.within(RELAXATION.converged):
                gained = optimum.cost - reached > RELAXATION.stalled * abs(optimum.cost)
                reached, stalls = optimum.cost, 0 if gained else stalls + 1
                cuts = self.separator.violated(master.point(optimum))
                if stalls <= RELAXATION.patience and master.add_rows(cuts, budget):
                    continue
            if not self.extend(priced):
                master.drop_idle(optimum, kept, budget)
                return

    def priced(self) -> Priced | None:
        """Solves the program as it stands. None if the budget is spent, or the solver fails."""
        if next(self._rounds, None) is None or (optimum := self.master.solve(self.budget)) is None:
            return None
        constant, prices = self._prices(optimum.row_duals)
        if (paths := self._paths(prices)) is None:
            return None
        return Priced(constant + float(paths[0].sum()), optimum, paths)

    def extend(self, priced: Priced) -> bool:
        """Adds the routings that would save, and says whether there were any."""
        savings = priced.optimum.block_duals - np.bincount(self.block, priced.paths[0])
        better = np.flatnonzero(savings > 1e-7 * (1 + abs(priced.optimum.cost)))
        if len(better):
            self.master.add_routings(self._routings(priced.paths, better), self.budget)
        return bool(len(better))

    def _prices(self, duals: Floats) -> tuple[float, dict[int, Floats]]:
        """The part of the bound that no path changes, and the prices of flow.

        Those are by measure, commodity and link.
        """
        reduced, constant = self.links.price.copy(), 0.0
        shape, prices = (self.commodities.size, self.links.size), dict[int, Floats]()
        for at in np.flatnonzero(duals).tolist():
            row, dual = self.master.rows[at], float(duals[at])
            constant += dual * row.least
            reduced[row.modes] -= dual * row.weights
            if len(row.links):
                if row.measure not in prices:
                    prices[row.measure] = np.zeros(shape)
                prices[row.measure][row.commodities[:, None], row.links] -= dual * row.factor
        return constant + self.links.rebate(reduced), prices

    def _paths(self, prices: dict[int, Floats]) -> Paths | None:
        """The cheapest path of every item, or None if time runs out."""
        goods, found = self.commodities, []
        step = max(RELAXATION.chunk // self.links.size, 1)
        for first in range(0, len(goods.items), step):
            if not self.budget.left:
                return None
            of, loads = goods.of[first : first + step], goods.loads[first : first + step]
            costs = np.where(goods.usable[of], loads[:, [PALLETS]] * self.handling, inf)
            for measure, price in prices.items():
                costs += price[of] * loads[:, [measure]]
            best, steps = self.links.cheapest(costs, goods.start[of])
            items, links = self.links.traced(steps, goods.end[of])
            found.append((best[np.arange(len(of)), goods.end[of]], items + first, links))
        cost, items, links = map(np.concatenate, zip(*found, strict=True))
        return cost, items, links

    def _routings(self, paths: Paths, blocks: Ints) -> list[Routing]:
        goods, size, (_, items, links) = self.commodities, self.links.size, paths
        keys, first, at = np.unique(self.block[items] * size + links, True, True)
        loads = np.zeros((len(keys), goods.loads.shape[1]))
        np.add.at(loads, at, goods.loads[items])
        routings = []
        for block in blocks.tolist():
            part = slice(*np.searchsorted(keys, (block * size, (block + 1) * size)))
            ridden, commodity = keys[part] % size, int(goods.of[items[first[part.start]]])
            cost = float(self.handling[ridden] @ loads[part, PALLETS])
            routings.append(Routing(block, commodity, cost, ridden, loads[part]))
        return routings
