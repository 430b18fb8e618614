"""What a plan changed against the initial plan: the orders added, dropped and moved.

A duty's number means nothing in another plan. So each is matched with the duty of the other plan
that goes the same way and shares most orders with it. An order has moved if its duties differ.
"""

from collections import Counter, defaultdict
from collections.abc import Iterator
from dataclasses import replace
from itertools import product
from typing import NamedTuple

from mmt.model.plan import MovedOrder, Plan, Revision


class _Duty(NamedTuple):
    name: str  # such as "route 3"
    way: tuple[str, ...]  # its vehicle, and its depot and day or its ends and service

    def __str__(self) -> str:
        return f"{self.name} ({', '.join(self.way)})"


_Rides = dict[str, list[_Duty]]
"""For each order that a plan carries, the duties that carry it or its parts."""


def with_revision(plan: Plan, initial: Plan | None) -> Plan:
    """The plan, with a record in its `run` of what changed."""
    if initial is None or plan.run is None:
        return plan
    return replace(plan, run=replace(plan.run, revision=revision_of(initial, plan)))


def revision_of(initial: Plan, plan: Plan) -> Revision:
    several_days = any(route.day != 1 for route in (*initial.routes, *plan.routes))
    before, after = _rides(initial, several_days), _rides(plan, several_days)
    kept = sorted(before.keys() & after.keys())
    successor = _matches(before, after, kept)
    moved = []
    for order in kept:
        left = [duty for duty in before[order] if successor.get(duty) not in after[order]]
        stayed = {successor.get(duty) for duty in before[order]}
        joined = [duty for duty in after[order] if duty not in stayed]
        if left or joined:
            moved.append(MovedOrder(order, tuple(map(str, left)), tuple(map(str, joined))))
    added, dropped = sorted(after.keys() - before.keys()), sorted(before.keys() - after.keys())
    return Revision(tuple(added), tuple(dropped), tuple(moved))


def _matches(before: _Rides, after: _Rides, orders: list[str]) -> dict[_Duty, _Duty]:
    """For duties of the initial plan, the duty that each became. No two became the same."""
    shared = Counter(
        (old, new)
        for order in orders
        for old, new in product(before[order], after[order])
        if old.way == new.way
    )
    successor: dict[_Duty, _Duty] = {}
    taken = set()
    for (old, new), _ in shared.most_common():
        if old not in successor and new not in taken:
            successor[old] = new
            taken.add(new)
    return successor


def _rides(plan: Plan, several_days: bool) -> _Rides:
    rides = defaultdict(list)
    for duty, names in _duties(plan, several_days):
        wholes = {plan.parts[name].order if name in plan.parts else name for name in names}
        for order in wholes:
            rides[order].append(duty)
    return rides


def _duties(plan: Plan, several_days: bool) -> Iterator[tuple[_Duty, tuple[str, ...]]]:
    """Each with its orders."""
    for at, shipment in enumerate(plan.shipments):
        way = [shipment.vehicle, f"{shipment.origin} to {shipment.destination}"]
        if shipment.service:
            way.append(shipment.service)
        yield _Duty(plan.name_of("shipment", at), tuple(way)), shipment.orders
    for at, route in enumerate(plan.routes):
        way = [route.vehicle, route.depot]
        if several_days:
            way.append(f"day {route.day}")
        yield _Duty(plan.name_of("route", at), tuple(way)), route.orders
    for at, each in enumerate(plan.consignments):
        way = [each.vehicle or "on a quote", f"{each.origin} to {each.destination}"]
        yield _Duty(plan.name_of("consignment", at), tuple(way)), each.orders
