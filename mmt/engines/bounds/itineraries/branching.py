"""Raises the relaxation's bound by branching on counts of vehicles, lowest bound first."""

from collections.abc import Iterator
from heapq import heappop, heappush
from itertools import count
from math import ceil, floor, inf
from typing import NamedTuple

import numpy as np

from mmt.engines.bounds.itineraries.cuts import Row
from mmt.engines.bounds.itineraries.parameters import BRANCHING
from mmt.engines.bounds.itineraries.relaxation import Priced, Relaxation
from mmt.engines.tasks.budget import Budget
from mmt.engines.tasks.solution import NEGLIGIBLE
from mmt.model.network import Floats

Limits = dict[tuple[int, int], int]
"""By count and sign, the least that the count times the sign may be."""


class Node(NamedTuple):
    bound: float
    number: int  # which breaks ties
    limits: Limits
    counts: Floats


class Tree:
    """The counts are of the vehicles out of a depot, into a depot, from a pool and on a link.

    Once those are all whole, they are of each kind of vehicle on a link.
    """

    def __init__(self, relaxation: Relaxation) -> None:
        self.relaxation, links = relaxation, relaxation.links
        _, kinds = np.unique(links.link * len(links.capacity) + links.kind, return_inverse=True)
        self.groups = links.tail[links.link], links.head[links.link], links.pool, links.link, kinds
        self._coarse = sum(by.max() + 1 for by in self.groups[:-1])
        self.counted = [(by, key) for by in self.groups for key in range(by.max() + 1)]
        self.gains, self.trials = np.zeros((2, 2, len(self.counted)))  # each down, then up
        self._rows: dict[tuple[int, int], int] = {}
        self._limits: Limits = {}
        self._numbers = count()

    def bounds(self) -> Iterator[float]:
        """Gives the least bound of any leaf, until that leaf has whole counts or a solve fails."""
        if not self.relaxation.master.rows or (root := self._node({}, -inf)) is None:
            return
        leaves = [root]
        while (chosen := self._choice(leaves[0].counts)) is not None:
            node = heappop(leaves)
            value = float(node.counts[chosen])
            for up, (sign, least) in enumerate([(-1, -floor(value)), (1, ceil(value))]):
                if (child := self._node(node.limits | {(chosen, sign): least}, node.bound)) is None:
                    return
                self.gains[up, chosen] += (child.bound - node.bound) / (least - sign * value)
                self.trials[up, chosen] += 1
                heappush(leaves, child)
            yield leaves[0].bound

    def _choice(self, counts: Floats) -> int | None:
        """The count whose two branches promise most, by what its earlier branchings gained."""
        moves = np.array([counts % 1, 1 - counts % 1])
        known = self.gains[self.trials > 0] / self.trials[self.trials > 0]
        usual = max(float(np.median(known)), NEGLIGIBLE) if len(known) else 1.0
        rates = (self.gains + BRANCHING.prior * usual) / (self.trials + BRANCHING.prior)
        scores = (moves * rates).prod(axis=0) * (moves.min(axis=0) > BRANCHING.fraction)
        if scores[: self._coarse].any():
            scores = scores[: self._coarse]
        return int(scores.argmax()) if scores.any() else None

    def _node(self, limits: Limits, inherited: float) -> Node | None:
        self._impose(limits)
        relaxation = self.relaxation
        while (priced := relaxation.priced()) is not None:
            if priced.within(BRANCHING.converged) or not relaxation.extend(priced):
                bound = max(priced.bound, inherited)
                return Node(bound, next(self._numbers), limits, self._counts(priced))
        return None

    def _counts(self, priced: Priced) -> Floats:
        vehicles = priced.optimum.values[: len(self.relaxation.links.price)]
        return np.concatenate([np.bincount(by, vehicles) for by in self.groups])

    def _impose(self, limits: Limits) -> None:
        master = self.relaxation.master
        slack = -float(master.links.task.counts.sum())  # which no count can reach
        for key in self._limits.keys() - limits.keys():
            master.require(self._rows[key], slack)
        for key, least in limits.items():
            if key not in self._rows:
                by, member = self.counted[key[0]]
                modes = np.flatnonzero(by == member)
                row = Row(modes, np.full(len(modes), float(key[1])), least, elastic=True)
                self._rows[key] = len(master.rows)
                master.add_rows([row], Budget())
            master.require(self._rows[key], least)
        self._limits = limits
