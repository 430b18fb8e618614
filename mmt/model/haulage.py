"""Follows each order along its shipments: which it rides in turn, and when they leave."""

from collections import defaultdict
from collections.abc import Mapping, Sequence
from dataclasses import replace
from itertools import pairwise
from math import inf
from typing import NamedTuple

from mmt.model.driving import Units
from mmt.model.plan import Plan, Shipment
from mmt.model.problem import Problem, Service

Chains = Mapping[str, list[int]]
"""For each order, the positions in the plan of the shipments that it rides."""


class Turn(NamedTuple):
    """What a shipment of a run waits for, beside its orders."""

    follows: int | None = None  # the vehicle's shipment before it
    gap: float = 0.0  # the least minutes from that one's arrival
    not_before: float = -inf


def staying_aboard(plan: Plan) -> set[tuple[int, str]]:
    """The position of a shipment and an order on it, wherever that stays for the run's next."""
    found: set[tuple[int, str]] = set()
    for run in plan.runs:
        known = (at for at in run.shipments if 0 <= at < len(plan.shipments))
        for at, following in pairwise(known):
            before, after = plan.shipments[at], plan.shipments[following]
            if before.destination == after.origin:
                found.update((at, name) for name in set(before.orders).intersection(after.orders))
    return found


def chains_of(shipments: Sequence[Shipment]) -> dict[str, list[int]]:
    """In riding order. Where they do not form one chain, they are in the plan's order."""
    found: dict[str, list[int]] = defaultdict(list)
    for at, shipment in enumerate(shipments):
        for name in shipment.orders:
            found[name].append(at)
    for name, rides in found.items():
        if len(rides) > 1:
            leaving = {shipments[at].origin: at for at in rides}
            depot = next(iter(leaving.keys() - {shipments[at].destination for at in rides}), None)
            chain = []
            while depot in leaving:
                chain.append(leaving.pop(depot))
                depot = shipments[chain[-1]].destination
            found[name] = chain if len(chain) == len(rides) else rides
    return dict(found)


def service_of(problem: Problem, shipment: Shipment) -> Service | None:
    """The departure that a shipment names, if that is for its type and its lane."""
    service = problem.service_by_id.get(shipment.service or "")
    if service is None or service.type != shipment.vehicle:
        return None
    lane = problem.depots[service.origin].id, problem.depots[service.destination].id
    return service if lane == (shipment.origin, shipment.destination) else None


def off_the_dock(problem: Problem, shipment: Shipment) -> float:
    """When the orders of a timed shipment can leave the depot that it brings them to."""
    if shipment.arrival is None:
        return -inf
    return shipment.arrival + problem.depots[problem.depot_site[shipment.destination]].dock_min


def there_from(
    problem: Problem,
    shipments: Sequence[Shipment],
    chains: Chains,
    units: Units,
    days: Mapping[str, int],
    at: int,
    follows: int | None = None,
) -> dict[str, float]:
    """When each order of a shipment is ready to leave on it, but for those still aboard.

    `days` has the day of each order's route.
    """
    found, origin = {}, problem.depot_site[shipments[at].origin]
    for name in filter(units.__contains__, shipments[at].orders):
        if leg := chains[name].index(at):
            if (before := chains[name][leg - 1]) != follows:
                found[name] = off_the_dock(problem, shipments[before])
        else:
            found[name] = problem.available_from(units[name], origin, days.get(name, 1))
    return found


def timed(
    problem: Problem,
    shipments: Sequence[Shipment],
    minutes: Sequence[float],
    units: Units,
    turns: Mapping[int, Turn],
    days: Mapping[str, int],
) -> tuple[tuple[Shipment, ...], list[int]]:
    """The shipments with their times, and those that never leave, as they wait in a circle.

    `minutes` is each one's time on the way, which is infinite if it has no way.
    """
    if not problem.linehaul_is_timed:
        return tuple(shipments), []
    chains, done = chains_of(shipments), list(shipments)
    awaited: list[set[int]] = [set() for _ in done]
    held_up = defaultdict(set)
    in_turn = ([turn.follows, at] for at, turn in turns.items() if turn.follows is not None)
    for chain in (*chains.values(), *in_turn):
        for before, after in pairwise(chain):
            if before != after and not service_of(problem, done[after]):
                awaited[after].add(before)
                held_up[before].add(after)
    free = [at for at, others in enumerate(awaited) if not others]
    for at in free:  # which grows
        if service := service_of(problem, done[at]):
            done[at] = replace(done[at], departure=service.departs, arrival=service.arrives)
        elif minutes[at] < inf:
            follows, gap, leaves = turns.get(at, Turn())
            if follows is not None and (arrived := done[follows].arrival) is not None:
                leaves = arrived + gap
            there = there_from(problem, done, chains, units, days, at, follows)
            leaves = max([leaves, *there.values()])
            if leaves > -inf:
                done[at] = replace(done[at], departure=leaves, arrival=leaves + minutes[at])
        for after in held_up[at]:
            awaited[after].remove(at)
            if not awaited[after]:
                free.append(after)
    return tuple(done), [at for at, others in enumerate(awaited) if others]
