"""States the carriers' offers and the quotes as lanes that go from door to door."""

from collections import defaultdict
from collections.abc import Iterator, Sequence
from math import inf
from typing import NamedTuple

from mmt.engines.tasks.bands import NO_FLOOR, Band, bands_of
from mmt.model.network import Floats
from mmt.model.prices import LaneTerms, money
from mmt.model.problem import Problem
from mmt.planning.carriers.offers import offers_for
from mmt.planning.draft import QUOTE


class DoorLane(NamedTuple):
    """A carrier between one origin and one destination, or one order's quote."""

    vehicle: int  # or QUOTE
    riders: list[int]  # the orders that may take it
    bands: tuple[Band, ...]  # at least one
    origin: int | None = None  # A quote has none.


def door_lanes(problem: Problem, loads: Floats, orders: Sequence[int]) -> Iterator[DoorLane]:
    """The lanes for these orders. `loads` has a row for every order, and may be wider than one."""
    riders, terms = defaultdict(list), dict[tuple[int, int, int], LaneTerms]()
    quotes = defaultdict(list)  # The pieces of an order share its quote, which is paid in full.
    for at in orders:
        order = problem.orders[at]
        for origin in order.possible_origins:
            for vehicle, offer in offers_for(problem, order.starting_at(origin)).items():
                riders[vehicle, origin, order.destination].append(at)
                terms[vehicle, origin, order.destination] = offer
        if order.outsource_cost < inf:
            quotes[order.id, money(order.outsource_cost)].append(at)
    for key, own in riders.items():
        if bands := _bands(terms[key], loads[own]):
            yield DoorLane(key[0], own, bands, key[1])
    for (_, price), own in quotes.items():
        yield DoorLane(QUOTE, own, (_flat_band(loads[own], price),))


def _flat_band(loads: Floats, price: float) -> Band:
    return Band(0, tuple(loads.sum(axis=0).tolist()), NO_FLOOR, price, 0.0)


def _bands(terms: LaneTerms, loads: Floats) -> tuple[Band, ...]:
    total, limits = tuple(loads.sum(axis=0).tolist()), terms.vehicle.capacity
    if len(loads) > 1:
        return tuple(bands_of(terms, 0, (*map(min, total, limits), *total[len(limits) :])))
    price = terms.price(total)
    return () if price is None else (_flat_band(loads, price),)
