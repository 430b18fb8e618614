"""Groups orders into the cheapest consignments."""

from collections import defaultdict
from collections.abc import Iterable, Sequence
from dataclasses import dataclass, replace
from math import fsum, inf

import numpy as np

from mmt.engines.tasks.vectors import plus
from mmt.model.loads import Load, fits, total
from mmt.model.prices import LaneTerms, money
from mmt.model.problem import Order, Problem
from mmt.planning.carriers.offers import can_go_alone, offers_for
from mmt.planning.draft import QUOTE, Draft, PlannedDuty

_EXACT_UP_TO = 7  # orders with the same ends; the work triples with each
_OPEN_AT_ONCE = 12  # consignments that a further order is tried in
_MANY, _OPEN_FOR_MANY = 2000, 4  # With more orders, fewer are tried, to keep to a time limit.


def consigned(draft: Draft, orders: Iterable[int]) -> Draft:
    """Gives away those of the orders that someone takes. They must be on no vehicle."""
    groups = defaultdict(list)
    for order in orders:
        groups[draft.problem.orders[order].origin, draft.problem.orders[order].destination].append(
            order
        )
    new = [duty for group in groups.values() for duty in _Group(draft.problem, group).cheapest()]
    return replace(draft, consignments=(*draft.consignments, *new)) if new else draft


def completed(draft: Draft) -> Draft:
    """What the own fleet leaves goes by carrier, where it can."""
    return consigned(draft, np.flatnonzero(draft.unserved & ~draft.on_locks).tolist())


def all_consigned(draft: Draft) -> Draft | None:
    """The same orders with no own vehicle in use, or None if nobody takes one of them."""
    orders = draft.problem.orders
    moving = [at for at, order in enumerate(orders) if order.origin != order.destination]
    if draft.consigned[moving].all():
        return draft
    if draft.on_locks.any() or not all(can_go_alone(draft.problem, orders[at]) for at in moving):
        return None
    return consigned(replace(draft, shipments=(), routes=(), consignments=(), runs=()), moving)


def with_company(draft: Draft, orders: Iterable[Order]) -> Draft:
    """Adds orders that a rate card prices only together with others, where a consignment can."""
    for order in orders:
        problem = replace(draft.problem, orders=(*draft.problem.orders, order))
        grown = (
            (new.cost - duty.cost, duty, new)
            for vehicle in offers_for(draft.problem, order)
            for duty in draft.consignments
            if duty.depot == order.origin
            and not duty.locked
            and (new := consignment(problem, vehicle, [*duty.orders, len(draft.serving)]))
        )
        if best := min(grown, default=None):
            duties = tuple(best[2] if duty is best[1] else duty for duty in draft.consignments)
            serving, paths = np.append(draft.serving, -1), draft.paths and (*draft.paths, ())
            draft = replace(
                draft, problem=problem, serving=serving, paths=paths, consignments=duties
            )
    return draft


def with_whole_quotes(draft: Draft) -> Draft:
    """Where some pieces of an order are on its quote, all go. Their old duties keep their costs."""
    problem = draft.problem
    on_quotes = (duty.orders[0] for duty in draft.consignments if duty.vehicle == QUOTE)
    quoted: dict[str, list[int]] = {
        problem.orders[o].id: [] for o in on_quotes if problem.orders[o].is_piece
    }
    for at, order in enumerate(problem.orders) if quoted else ():
        quoted.get(order.id, []).append(at)
    whole = {frozenset(duty.orders) for duty in draft.consignments if duty.vehicle == QUOTE}
    for members in (each for each in quoted.values() if frozenset(each) not in whole):
        pieces, first = np.isin(np.arange(len(draft.serving)), members), problem.orders[members[0]]
        quote = PlannedDuty(
            first.origin, QUOTE, tuple((o, 0) for o in members), money(first.outsource_cost)
        )
        touched = [duty for duty in draft.consignments if pieces[duty.orders].any()]
        kept = (*(duty for duty in draft.consignments if duty not in touched), quote)
        others = (order for duty in touched for order in duty.orders if not pieces[order])
        draft = consigned(replace(draft.without(pieces), consignments=kept), others)
    return draft


def consignment(problem: Problem, vehicle: int, orders: Sequence[int]) -> PlannedDuty | None:
    """The priced consignment, or None if this carrier, or a quote, cannot take it."""
    members = [problem.orders[order] for order in orders]
    if len({(each.origin, each.destination) for each in members}) != 1:
        return None
    if vehicle == QUOTE:
        cost = money(members[0].quote) if len(members) == 1 else inf
    elif all(vehicle in offers_for(problem, each) for each in members):
        load = total((each.load for each in members), len(problem.measures))
        cost = _price(offers_for(problem, members[0])[vehicle], load)
    else:
        return None
    steps = tuple((order, 0) for order in orders)
    return PlannedDuty(members[0].origin, vehicle, steps, cost) if cost < inf else None


def _price(terms: LaneTerms, load: Load) -> float:
    cost = terms.price(load) if fits(load, terms.vehicle.capacity) else None
    return inf if cost is None else cost


@dataclass(slots=True)
class _Filling:
    """A consignment that may take further orders."""

    orders: list[int]
    load: Load
    cost: float


class _Group:
    """Orders with one origin and one destination."""

    def __init__(self, problem: Problem, orders: Sequence[int]) -> None:
        self.problem = problem
        self.loads = {order: problem.orders[order].load for order in orders}
        self.offers = {order: offers_for(problem, problem.orders[order]) for order in orders}
        self.alone = {o: duty for o in orders if (duty := self._together([o]))}

    def _together(self, orders: Sequence[int]) -> PlannedDuty | None:
        """The cheapest consignment that holds exactly these."""
        first = self.problem.orders[orders[0]]
        load = total(map(self.loads.__getitem__, orders), len(self.problem.measures))
        costs = {
            vehicle: _price(terms, load)
            for vehicle, terms in self.offers[orders[0]].items()
            if all(vehicle in self.offers[order] for order in orders)
        }
        costs[QUOTE] = money(first.quote) if len(orders) == 1 else inf
        vehicle = min(costs, key=costs.__getitem__)
        if costs[vehicle] == inf:
            return None
        return PlannedDuty(first.origin, vehicle, tuple((o, 0) for o in orders), costs[vehicle])

    def cheapest(self) -> list[PlannedDuty]:
        """Of the orders that can go alone. It is exact for a few, and greedy for many."""
        orders = list(self.alone)
        if len(orders) <= 1 or not any(self.offers.values()):
            return list(self.alone.values())
        if len(orders) <= _EXACT_UP_TO:
            return self._partition(orders)
        orders.sort(key=self.loads.__getitem__, reverse=True)
        carriers = {
            vehicle: terms for each in self.offers.values() for vehicle, terms in each.items()
        }
        ways = (
            self._filled(orders, *each, full) for each in carriers.items() for full in (False, True)
        )
        return min(ways, key=lambda duties: fsum(duty.cost for duty in duties))

    def _partition(self, orders: Sequence[int]) -> list[PlannedDuty]:
        """Dynamic programming over the subsets, each a bit mask."""
        duties: list[PlannedDuty | None] = [None]
        least: list[tuple[float, list[PlannedDuty]]] = [(0.0, [])]
        for mask in range(1, 1 << len(orders)):
            duties.append(self._together([o for at, o in enumerate(orders) if mask >> at & 1]))
            best, part = (inf, list[PlannedDuty]()), mask
            while part:
                if part & mask & -mask and (duty := duties[part]):
                    cost, rest = least[mask ^ part]
                    if cost + duty.cost < best[0] - 1e-9:
                        best = cost + duty.cost, [*rest, duty]
                part = (part - 1) & mask
            least.append(best)
        return least[-1][1]

    def _filled(
        self, orders: Sequence[int], vehicle: int, terms: LaneTerms, full: bool
    ) -> list[PlannedDuty]:
        """Best fit with one carrier. Unless loads are to be `full`, an order joins only to save."""
        filling: list[_Filling] = []
        duties = []
        tried = _OPEN_AT_ONCE if len(orders) <= _MANY else _OPEN_FOR_MANY
        for order in orders:
            if vehicle not in self.offers[order]:
                duties.append(self.alone[order])
                continue
            own, best = self.loads[order], None
            least = inf if full else self.alone[order].cost
            for each in filling[-tried:]:
                added = _price(terms, plus(each.load, own)) - each.cost
                if added < least:
                    best, least = each, added
            if best:
                best.orders.append(order)
                best.load, best.cost = plus(best.load, own), best.cost + least
            elif (cost := _price(terms, own)) < inf:
                filling.append(_Filling([order], own, cost))
            else:
                duties.append(self.alone[order])
        for each in filling:
            apart = [self.alone[order] for order in each.orders]
            whole = self._together(each.orders) if len(apart) > 1 else None
            duties += [whole] if whole and whole.cost <= fsum(d.cost for d in apart) else apart
        return duties
