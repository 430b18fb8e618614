"""The line-haul task: put items into vehicles, lane by lane, from fleets that lanes share."""

from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass
from functools import cached_property
from itertools import pairwise
from typing import NamedTuple

import numpy as np

from mmt.engines.solution import Solution, Trip, worth_of
from mmt.model.errors import InternalError
from mmt.model.network import Floats, Ints
from mmt.model.prices import Quote, money
from mmt.model.problem import TOLERANCE

NO_FLOOR = -1.0


class Band(NamedTuple):
    """A kind of vehicle on one lane, over a range of weights in which its price is linear.

    A load costs the least of the bands that hold it. So a band needs a floor only where its
    formula would undercharge a lighter load, as it does when a tariff falls.
    """

    kind: int
    pallets: float
    floor: float  # kg; the load must be heavier than this
    kg: float
    base: float
    slope: float  # for each kg

    def holds(self, pallets: float, kg: float) -> bool:
        return pallets <= self.pallets + TOLERANCE and self.floor < kg - TOLERANCE <= self.kg

    def price(self, kg: float) -> float:
        return self.base + self.slope * kg

    def enough(self, pallets: Floats, kg: Floats) -> int:
        """The most vehicles of this band that an optimal plan for these items needs.

        Two that are each at most half full could be one at no greater cost, unless the fixed
        part of the price is negative.
        """
        fill = pallets.sum() / (self.pallets + TOLERANCE) + kg.sum() / (self.kg + TOLERANCE)
        return len(pallets) if self.base < 0 else min(len(pallets), int(2 * fill) + 1)


def bands_of(terms: Quote, kind: int, all_pallets: float, all_kg: float) -> list[Band]:
    """Cuts a quote into bands, for a lane that has `all_pallets` and `all_kg` to carry."""
    vehicle = terms.vehicle
    heaviest = min(vehicle.payload_kg, all_kg)
    kinks = [vehicle.min_billed_kg, *(row.up_to_kg for row in terms.bands)]
    kinks += [1000 * (r.min_price - r.price) / r.per_tonne for r in terms.bands if r.per_tonne]
    tops = sorted({kg for kg in kinks if 0 <= kg < heaviest} | {heaviest})
    bands: list[Band] = []
    corners: list[tuple[float, float]] = []
    for floor, top in pairwise([NO_FLOOR, *tops]):
        if (row := terms.band(top)) is None:
            break
        low = max(floor, 0.0)
        ends = [(kg, terms.price_in(row, kg)) for kg in (low, top)]
        slope = (ends[1][1] - ends[0][1]) / (top - low) if top > low else 0.0
        base = ends[1][1] - slope * top
        undercharges = any(base + slope * kg < price - 1e-9 for kg, price in corners)
        pallets = min(vehicle.pallets, all_pallets)
        bands.append(Band(kind, pallets, floor if undercharges else NO_FLOOR, top, base, slope))
        corners += ends
    return [band for band, after in pairwise(bands) if not _absorbs(after, band)] + bands[-1:]


def _absorbs(heavier: Band, band: Band) -> bool:
    """Whether the next band takes the same loads at the same price."""
    if heavier.floor > band.floor:
        return False
    return all(heavier.price(kg) <= band.price(kg) + 1e-9 for kg in (0.0, band.kg))


@dataclass(frozen=True, eq=False)
class PackingTask:
    pallets: Floats
    kg: Floats
    lane: Ints
    bands: tuple[tuple[Band, ...], ...]  # for each lane
    counts: Ints  # for each kind of vehicle
    preference: tuple[int, ...]  # the kinds, largest first

    @property
    def size(self) -> int:
        return len(self.pallets)

    @cached_property
    def worth(self) -> Floats:
        return worth_of(self.pallets)

    @cached_property
    def _loads(self) -> tuple[list[float], list[float]]:
        return self.pallets.tolist(), self.kg.tolist()

    def lanes(self) -> Iterator[tuple[list[int], tuple[Band, ...]]]:
        """The items and bands of each lane that has items."""
        for lane in np.unique(self.lane):
            yield np.flatnonzero(self.lane == lane).tolist(), self.bands[lane]

    def restricted(self, items: Sequence[int], counts: Ints) -> "PackingTask":
        """The task of packing these items alone, numbered in this order, with other counts."""
        used, lane = np.unique(self.lane[list(items)], return_inverse=True)
        bands = tuple(self.bands[each] for each in used)
        sizes = self.pallets[list(items)], self.kg[list(items)]
        return PackingTask(*sizes, lane, bands, counts, self.preference)

    def load(self, items: Sequence[int]) -> tuple[float, float]:
        pallets, kg = self._loads
        return sum(pallets[i] for i in items), sum(kg[i] for i in items)

    def price(self, lane: int, kind: int, pallets: float, kg: float) -> float | None:
        prices = [b.price(kg) for b in self.bands[lane] if b.kind == kind and b.holds(pallets, kg)]
        return money(min(prices)) if prices else None

    def trip(self, kind: int, items: Sequence[int]) -> Trip | None:
        """The priced shipment, or None if this kind cannot carry it."""
        cost = self.price(self.lane[items[0]], kind, *self.load(items))
        return None if cost is None else Trip(kind, tuple(items), cost)

    def solution(self, loads: Iterable[tuple[int, Sequence[int]]]) -> Solution:
        """Prices loads that an engine holds to be valid."""
        trips = [self.trip(kind, items) for kind, items in loads if len(items)]
        if None in trips:
            raise InternalError("an engine overloaded a shipment")
        return Solution.of(filter(None, trips), self.worth)
