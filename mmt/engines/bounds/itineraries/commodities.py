"""Items that travel between the same depots, and the links that they can ride in time."""

from functools import cached_property
from math import inf

import numpy as np

from mmt.engines.bounds.itineraries.links import Links, Mask
from mmt.engines.bounds.itineraries.parameters import RELAXATION
from mmt.model.loads import KG, PALLETS, TOLERANCE
from mmt.model.network import Floats, Ints

SHARE = -1
"""A measure after the task's own, in which the items of a commodity add up to 1."""


class Commodities:
    """A commodity is the items of one haul or, if hauls are too many, of one start and end.

    Each item keeps its own load and path. Only the rows of the program treat them together.
    """

    def __init__(self, links: Links) -> None:
        self.links, task = links, links.task
        hauls = np.array([haul[:4] for (haul,) in task.hauls], float)
        self.items = np.flatnonzero(hauls[:, 0] != hauls[:, 1])
        hauls = hauls[self.items]
        for columns in (4, 2) if task.timed else (2,):
            keys, of = np.unique(hauls[:, :columns], axis=0, return_inverse=True)
            if len(keys) * links.size <= RELAXATION.most_cells:
                break
        self.size, self.of = len(keys), of.ravel()  # `of` and `loads` follow `items`
        self.start, self.end = keys[:, :2].astype(np.int64).T
        self.ready, self.due = np.full(self.size, inf), np.full(self.size, -inf)
        np.minimum.at(self.ready, self.of, hauls[:, 2])
        np.maximum.at(self.due, self.of, hauls[:, 3])
        self.loads = np.column_stack([task.loads[self.items], 1 / np.bincount(self.of)[self.of]])
        self.totals = np.column_stack([np.bincount(self.of, each) for each in self.loads.T])

    @cached_property
    def usable(self) -> Mask:
        """By commodity and link. It is true wherever some itinerary could ride."""
        links, task = self.links, self.links.task
        first, last = links.tail == self.start[:, None], links.head == self.end[:, None]
        usable = (first | task.crossdock[links.tail]) & (last | task.crossdock[links.head])
        usable &= (links.head != self.start[:, None]) & (links.tail != self.end[:, None])
        usable &= first.astype(np.int8) + last >= 3 - task.max_legs
        for link in range(links.size if task.timed else 0):
            earliest, latest = self.window(link)
            usable[:, link] &= (earliest <= latest) & (earliest < inf) & (latest > -inf)
        return np.asarray(usable)

    def window(self, link: int) -> tuple[Floats, Floats]:
        """By commodity, the earliest and the latest that it could leave on a link."""
        leave, arrive = self._times
        return self._leaving(link, leave), self._latest(link, arrive)

    def _leaving(self, link: int, leave: Floats) -> Floats:
        there, departs = leave[self.links.tail[link]], self.links.departs[link]
        return there if np.isnan(departs) else np.where(there <= departs + TOLERANCE, departs, inf)

    def _latest(self, link: int, arrive: Floats) -> Floats:
        links, departs = self.links, self.links.departs[link]
        latest: Floats = arrive[links.head[link]] - links.minutes[link] + TOLERANCE
        if np.isnan(departs):
            return latest
        return np.where(departs <= latest, departs + TOLERANCE, -inf)

    @cached_property
    def _times(self) -> tuple[Floats, Floats]:
        """By depot and commodity, the earliest it can leave, and the latest it may arrive."""
        links, task, each = self.links, self.links.task, np.arange(self.size)
        leave = np.full((len(task.dock), self.size), inf)
        arrive = -leave
        leave[self.start, each], arrive[self.end, each] = self.ready, self.due
        for _ in range(task.max_legs - 1):
            known = leave.copy(), arrive.copy()
            for link, (tail, head) in enumerate(zip(links.tail, links.head, strict=True)):
                if task.crossdock[head]:
                    onward = self._leaving(link, known[0]) + links.minutes[link] + task.dock[head]
                    leave[head] = np.minimum(leave[head], onward)
                if task.crossdock[tail]:
                    needed = self._latest(link, known[1]) - task.dock[tail]
                    arrive[tail] = np.maximum(arrive[tail], needed)
        return leave, arrive

    def held(self, members: Ints) -> Floats:
        """By kind of vehicle and measure, the most of these items that one vehicle holds."""
        loads, capacity = self.loads[members], self.links.capacity
        most = np.minimum(np.column_stack([capacity, np.full(len(capacity), inf)]), loads.sum(0))
        for wanted, limit in (PALLETS, KG), (KG, PALLETS):
            costly = loads[loads[:, limit] > 0]
            costly = costly[np.argsort(-costly[:, wanted] / costly[:, limit])]
            sums = np.vstack([np.zeros(loads.shape[1]), costly.cumsum(axis=0)])
            free = loads[loads[:, limit] <= 0, wanted].sum()
            filled = free + np.interp(capacity[:, limit], sums[:, limit], sums[:, wanted])
            most[:, wanted] = np.minimum(most[:, wanted], filled)
        return np.asarray(most)

    @cached_property
    def members(self) -> list[Ints]:
        """The positions in `items` of each commodity, least dense first."""
        density = np.arctan2(self.loads[:, KG], self.loads[:, PALLETS])
        return np.split(np.lexsort((density, self.of)), np.bincount(self.of).cumsum()[:-1])
