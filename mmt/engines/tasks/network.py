"""Line-haul as a network: what each lane offers, and where and when each order has to go."""

from collections import defaultdict
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from itertools import zip_longest
from math import inf
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from mmt.engines.tasks.bands import Band
from mmt.engines.tasks.runs import Run, RunType
from mmt.engines.tasks.solution import Duty, Solution
from mmt.model.errors import InternalError
from mmt.model.loads import PALLETS, TOLERANCE
from mmt.model.network import Floats, Ints
from mmt.model.prices import money
from mmt.model.problem import MOST_DAYS

ALWAYS = -1e7
"""Stands for "as long as needed", so that even shipments with no times have an order in time."""
INSTANT = 1e-7
"""The least that a leg takes, so that time passes along every itinerary."""
NOWHERE = -1


class Offer(NamedTuple):
    """A vehicle type on a lane, one timetabled departure, or a carrier's offer for some orders.

    A carrier's offer runs between two depots that stand for all doors, and that no other joins.
    """

    origin: int
    destination: int
    pool: int  # where its vehicles come from: a type at its origin, or the departure
    minutes: float
    departs: float | None  # None if it leaves when its last order is there
    bands: tuple[Band, ...]  # at least one
    run_type: int = NOWHERE  # Such an offer has no pool, and only the shipment's own price.

    @property
    def duration(self) -> float:
        return max(self.minutes, INSTANT)


class Haul(NamedTuple):
    """One way to fit an order's line-haul to its route. It has no legs if it starts at its end."""

    start: int
    end: int
    ready: float = -inf  # when it can leave `start`
    due: float = inf  # by when it has to arrive at `end`
    depot: int = NOWHERE  # whose route it then needs, in a journey task
    consigned: int = NOWHERE  # the one offer that it may take, if that goes door to door
    last_day: int = MOST_DAYS  # on which its route may be, for a collection to be `ready`


@dataclass(frozen=True, eq=False)
class NetworkTask:
    """Its items are orders. Each takes one of its hauls, and rides whole on each leg.

    In a solution, a duty whose kind is an offer is a shipment, and its cost includes handling. A
    duty of kind `len(offers) + k` lists the items that take their haul k, and costs nothing.

    If the task is `timed`, an item can leave a depot `dock` minutes after it arrived, and shipments
    may not wait for each other in a circle. Otherwise all times are ignored.
    """

    loads: Floats  # by item and measure
    prize: Floats
    hauls: tuple[tuple[Haul, ...], ...]  # for each item
    offers: tuple[Offer, ...]
    counts: Ints  # of the vehicles in each pool
    handling: Floats  # by depot, for each pallet that arrives
    dock: Floats  # by depot
    crossdock: NDArray[np.bool_]  # by depot
    max_legs: int
    timed: bool
    run_types: tuple[RunType, ...] = ()  # whose pools are numbered in a row

    @property
    def size(self) -> int:
        return len(self.loads)

    def shipment(self, offer: int, items: Sequence[int]) -> Duty | None:
        """The priced shipment, or None if the offer cannot carry it."""
        load, terms = tuple(self.loads[list(items)].sum(axis=0).tolist()), self.offers[offer]
        prices = [band.cost(load) for band in terms.bands if band.holds(load)]
        handling = float(self.handling[terms.destination]) * load[PALLETS]
        return Duty(offer, tuple(items), money(min(prices)) + handling) if prices else None

    def solution(
        self,
        shipments: Iterable[tuple[int, Sequence[int]]],
        chosen: Mapping[int, int],
        runs: Sequence[Run] = (),
    ) -> Solution:
        """Prices valid shipments, and adds handling to runs. `chosen` has each item's haul."""
        duties = [self.shipment(offer, items) for offer, items in shipments]
        if None in duties:
            raise InternalError("an engine overloaded a shipment")
        taking = defaultdict(list)
        for item, haul in chosen.items():
            taking[haul].append(item)
        duties += [Duty(len(self.offers) + k, tuple(items), 0.0) for k, items in taking.items()]
        handled = tuple(run._replace(cost=run.cost + self.handling_of(run)) for run in runs)
        return replace(Solution.of(filter(None, duties), self.prize), runs=handled)

    def handling_of(self, run: Run) -> float:
        """An item that stays aboard pays none."""
        cost = 0.0
        for leg, following in zip_longest(run.legs, run.legs[1:]):
            unloaded = set(leg.items).difference(following.items if following else ())
            rate = float(self.handling[self.offers[leg.offer].destination])
            cost += rate and rate * float(self.loads[list(unloaded), PALLETS].sum())
        return cost

    def unpacked(self, solution: Solution) -> tuple[list[Duty], dict[int, int]]:
        """The shipments, those of the runs last, and the haul of each served item."""
        offers, duties = len(self.offers), solution.duties
        chosen = {i: d.kind - offers for d in duties if d.kind >= offers for i in d.items}
        in_runs = [Duty(leg.offer, leg.items, 0.0) for run in solution.runs for leg in run.legs]
        return [duty for duty in duties if duty.kind < offers] + in_runs, chosen

    def chains(self, solution: Solution) -> dict[int, list[int]]:
        """For each served item, the positions among the shipments of those that it rides."""
        shipments, chosen = self.unpacked(solution)
        leaving = {
            (item, self.offers[duty.kind].origin): at
            for at, duty in enumerate(shipments)
            for item in duty.items
        }
        found: dict[int, list[int]] = {item: [] for item in chosen}
        for item, chain in found.items():
            depot, end, *_ = self.hauls[item][chosen[item]]
            while depot != end:
                chain.append(leaving[item, depot])
                depot = self.offers[shipments[chain[-1]].kind].destination
        return found

    def times(self, solution: Solution) -> list[tuple[float, float]]:
        """When each shipment leaves and arrives."""
        shipments, chosen = self.unpacked(solution)
        offers, chains = [self.offers[d.kind] for d in shipments], self.chains(solution)
        leaves = [ALWAYS if each.departs is None else each.departs for each in offers]
        fixed = [leg for run in solution.runs for leg in run.legs]
        for at, leg in enumerate(fixed, len(shipments) - len(fixed)):
            leaves[at] = leg.departs
            offers[at] = offers[at]._replace(departs=leg.departs, minutes=leg.arrives - leg.departs)
        for _ in range(len(shipments) + 2):
            changed = False
            for item, chain in chains.items():
                ready = self.hauls[item][chosen[item]].ready
                for at in chain:
                    if offers[at].departs is None and ready > leaves[at]:
                        leaves[at], changed = ready, True
                    ready = leaves[at] + offers[at].duration + self.dock[offers[at].destination]
            if not changed:
                pairs = zip(leaves, offers, strict=True)
                return [(float(time), float(time + offer.duration)) for time, offer in pairs]
        raise InternalError("shipments wait for each other in a circle")

    def least(self, figures: Floats) -> Floats:
        """By origin and destination, the least sum of a figure of each offer on the way."""
        origin, destination, _, _ = self._columns
        least = np.where(np.eye(len(self.dock)), 0.0, inf)
        np.minimum.at(least, (origin, destination), figures)
        for hub in np.flatnonzero(self.crossdock) if self.max_legs > 1 else ():
            np.minimum(least, least[:, hub, None] + least[hub], out=least)
        return least

    def earliest(self, start: int, ready: float) -> Floats:
        """When an item could arrive at each depot, were it to fit every vehicle."""
        origin, destination, minutes, departs = self._columns
        arrives, free = np.full(len(self.dock), inf), np.isnan(departs)
        for _ in range(self.max_legs):
            there = np.where(self.crossdock, arrives + self.dock, inf)
            there[start] = ready
            caught = np.where(there[origin] <= departs + TOLERANCE, departs, inf)
            np.minimum.at(arrives, destination, np.where(free, there[origin], caught) + minutes)
        return arrives

    @cached_property
    def _columns(self) -> tuple[Ints, Ints, Floats, Floats]:
        rows = [(o.origin, o.destination, o.minutes, o.departs) for o in self.offers]
        origin, destination, minutes, departs = np.array(rows, float).reshape(-1, 4).T
        return origin.astype(np.int64), destination.astype(np.int64), minutes, departs

    @cached_property
    def lanes(self) -> dict[tuple[int, int], list[int]]:
        """The offers on each lane."""
        found = defaultdict(list)
        for at, offer in enumerate(self.offers):
            found[offer.origin, offer.destination].append(at)
        return dict(sorted(found.items()))


@dataclass(frozen=True, eq=False)
class NetworkBoundTask:
    """To prove what serving every item must cost. Each item has one haul."""

    network: NetworkTask
    divisible: bool = False  # whether an item may travel in parts, each by its own itinerary

    may_end_early, pools_routes = True, False

    @property
    def size(self) -> int:
        return self.network.size

    @property
    def weight(self) -> float:
        return self.size
