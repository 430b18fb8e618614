"""The network task: choose each order's itinerary, and the shipments that make it possible."""

from collections import defaultdict
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass
from functools import cached_property
from math import inf
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from mmt.engines.tasks.packing import Band
from mmt.engines.tasks.solution import Duty, Solution
from mmt.model.errors import InternalError
from mmt.model.loads import KG, PALLETS
from mmt.model.network import Floats, Ints
from mmt.model.prices import money


class Offer(NamedTuple):
    """A vehicle type on a lane, or one timetabled departure."""

    origin: int
    destination: int
    pool: int  # where its vehicles come from: a type at its origin, or the departure
    minutes: float
    departs: float | None  # None if it leaves when its last order is there
    bands: tuple[Band, ...]  # at least one


class Haul(NamedTuple):
    """One way to fit an order's line-haul to its route. It has no legs if it starts at its end."""

    start: int
    end: int
    ready: float = -inf  # when it can leave `start`
    due: float = inf  # by when it has to arrive at `end`
    extra: float = 0.0  # an estimate of what this choice adds to the routes


@dataclass(frozen=True, eq=False)
class NetworkTask:
    """Its items are orders. Each takes one of its hauls, and rides whole on each leg.

    In a solution, a duty whose kind is an offer is a shipment, and its cost includes handling. A
    duty of kind `len(offers) + k` lists the items that take their haul k, and costs their extras.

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

    may_end_early = pools_routes = False

    @property
    def size(self) -> int:
        return len(self.loads)

    @property
    def weight(self) -> float:
        return float(self.size)

    def shipment(self, offer: int, items: Sequence[int]) -> Duty | None:
        """The priced shipment, or None if the offer cannot carry it."""
        load, terms = tuple(self.loads[list(items)].sum(axis=0).tolist()), self.offers[offer]
        prices = [band.price(load[KG]) for band in terms.bands if band.holds(load)]
        handling = float(self.handling[terms.destination]) * load[PALLETS]
        return Duty(offer, tuple(items), money(min(prices)) + handling) if prices else None

    def solution(
        self, shipments: Iterable[tuple[int, Sequence[int]]], chosen: Mapping[int, int]
    ) -> Solution:
        """Prices shipments that are held to be valid. `chosen` has each served item's haul."""
        duties = [self.shipment(offer, items) for offer, items in shipments]
        if None in duties:
            raise InternalError("an engine overloaded a shipment")
        taking = defaultdict(list)
        for item, haul in chosen.items():
            taking[haul].append(item)
        for haul, items in taking.items():
            extra = sum(self.hauls[item][haul].extra for item in items)
            duties.append(Duty(len(self.offers) + haul, tuple(items), extra))
        return Solution.of(filter(None, duties), self.prize)

    def unpacked(self, solution: Solution) -> tuple[list[Duty], dict[int, int]]:
        """The shipments, and the haul of each served item."""
        offers, duties = len(self.offers), solution.duties
        chosen = {i: d.kind - offers for d in duties if d.kind >= offers for i in d.items}
        return [duty for duty in duties if duty.kind < offers], chosen

    @cached_property
    def lanes(self) -> dict[tuple[int, int], list[int]]:
        """The offers on each lane."""
        found = defaultdict(list)
        for at, offer in enumerate(self.offers):
            found[offer.origin, offer.destination].append(at)
        return dict(sorted(found.items()))


@dataclass(frozen=True, eq=False)
class NetworkBoundTask:
    """To prove what serving every item must cost. Each item has one haul, with no extra."""

    network: NetworkTask
    divisible: bool = False  # whether an item may travel in parts, each by its own itinerary

    may_end_early, pools_routes = True, False

    @property
    def size(self) -> int:
        return self.network.size

    @property
    def weight(self) -> float:
        return self.network.weight
