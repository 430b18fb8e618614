"""States a part of a draft as a task for the engines."""

from collections import Counter, defaultdict
from collections.abc import Iterator, Sequence
from math import inf
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from mmt.engines.tasks.bands import Band, bands_of
from mmt.engines.tasks.packing import PackingTask
from mmt.engines.tasks.routing import DepotVehicleType, RoutingTask
from mmt.engines.tasks.widths import PLAIN
from mmt.model.loads import Load
from mmt.model.network import Floats, Ints
from mmt.model.prices import lane_terms, with_carbon
from mmt.model.problem import Problem, Stage, VehicleType
from mmt.model.rules import Rules, rules_in
from mmt.planning.day_rules import day_rules, possible_days
from mmt.planning.draft import Draft, Ride, Step


class Kind(NamedTuple):
    """What a kind of a task stands for. Only routes have a day."""

    depot: int
    vehicle: int
    day: int = 1


Fleet = tuple[Kind, ...]


def fleet_of(problem: Problem, depots: Sequence[int], stage: Stage) -> Fleet:
    """A local type comes once for each day. No task has the line-haul types that work in runs."""
    number = {vehicle.type: at for at, vehicle in enumerate(problem.vehicles)}
    return tuple(
        Kind(depot, number[vehicle.type], day)
        for depot in depots
        for day in (problem.days if stage == "local" else [1])
        for vehicle in problem.fleet_at(depot, stage)
        if stage == "local" or not vehicle.works_in_runs
    )


def counts_of(draft: Draft, fleet: Fleet, stage: Stage, items: int, service: str = "") -> Ints:
    """The vehicles that no lock holds. No task needs more of a kind than it has items."""
    problem, held = draft.problem, Counter[Kind]()
    for duty in draft.locked(stage):
        if stage == "local" or draft.leg(duty.steps[0]).service == service:
            held[Kind(duty.depot, duty.vehicle, duty.day)] += 1
    counts = [problem.available(kind.depot, problem.vehicles[kind.vehicle]) for kind in fleet]
    if service:
        counts = [problem.service_by_id[service].count]
    pairs = zip(fleet, counts, strict=True)
    return np.array([min(count - held[kind], items) for kind, count in pairs], np.int64)


def packing_task(
    draft: Draft, steps: Sequence[Step], lanes: Sequence[Ride], fleet: Fleet
) -> PackingTask:
    """A timetabled departure is a task of its own, whose fleet is its one type."""
    problem, number = draft.problem, {leg: at for at, leg in enumerate(lanes)}
    lane = np.array([number[draft.leg(step)] for step in steps], np.int64)
    loads, kinds_at = shipment_loads(problem, [order for order, _ in steps]), defaultdict(list)
    service = problem.service_by_id.get(lanes[0].service) if lanes else None
    for kind, (depot, vehicle, _) in enumerate(fleet):
        kinds_at[depot].append((kind, problem.vehicles[vehicle]))

    def bands(at: int, leg: Ride) -> Iterator[Band]:
        totals = loads[lane == at].sum(axis=0).tolist()
        for kind, vehicle in kinds_at[leg.origin]:
            capacity = shipment_room(problem, vehicle, totals)
            terms = lane_terms(problem, vehicle, leg[:2], service)
            if service or leg.departs + terms.minutes <= leg.arrives + 1e-8:
                yield from bands_of(terms, kind, capacity)

    sizes = [problem.vehicles[kind.vehicle].capacity for kind in fleet]
    return PackingTask(
        loads=loads,
        lane=lane,
        prize=_prizes(draft, steps),
        bands=tuple(tuple(bands(at, leg)) for at, leg in enumerate(lanes)),
        counts=counts_of(draft, fleet, "linehaul", len(steps), service.id if service else ""),
        preference=tuple(sorted(range(len(fleet)), key=sizes.__getitem__, reverse=True)),
        rules=_rules(problem, "linehaul"),
    )


def routing_task(
    draft: Draft, steps: Sequence[Step], depots: Sequence[int], fleet: Fleet, width: int
) -> RoutingTask:
    problem = draft.problem
    visits = [problem.order_visits[order][number] for order, number in steps]
    shops, site = np.unique(
        np.array([visit.site for visit in visits], np.int64), return_inverse=True
    )
    nearby = _along_a_curve(problem.network.positions[shops])
    shops, site = shops[nearby], np.argsort(nearby)[site]
    sites = np.append(np.array(depots, np.int64), shops)
    counts = counts_of(draft, fleet, "local", len(steps)).tolist()
    orders = [order for order, _ in steps]
    rules = day_rules(draft, steps, depots) if width > PLAIN and steps else None
    allowed = admissions(problem, orders, fleet, "local")
    if rules:
        rows = [depots.index(kind.depot) * problem.policy.days + kind.day - 1 for kind in fleet]
        allowed &= possible_days(draft, steps, depots, rules)[rows].T
    return RoutingTask(
        network=problem.network.subset(sites),
        open=np.array([problem.sites[s].open for s in sites], float),
        close=np.array([problem.sites[s].close for s in sites], float),
        service=np.array([0.0] * len(depots) + [problem.recipient(s).service_min for s in shops]),
        site=site + len(depots),
        loads=_loads(problem, orders),
        collected=np.array([visit.loads for visit in visits], bool),
        allowed=allowed,
        prize=_prizes(draft, steps),
        kinds=tuple(
            DepotVehicleType(
                depots.index(depot), with_carbon(problem, problem.vehicles[vehicle]), count, day
            )
            for (depot, vehicle, day), count in zip(fleet, counts, strict=True)
        ),
        rules=_rules(problem, "local") if steps else frozenset(),
        width=width,
        day=rules,
        days=problem.policy.days,
    )


def _along_a_curve(positions: Floats) -> Ints:
    """The sites in Z-order. Near sites are then near in memory, which speeds a large search."""
    ranks = (
        np.argsort(np.argsort(positions, axis=0, kind="stable"), axis=0)
        * 256
        // max(len(positions), 1)
    )
    key = sum((ranks[:, axis] >> bit & 1) << 2 * bit + axis for bit in range(8) for axis in (0, 1))
    return np.argsort(key, kind="stable")


def admissions(
    problem: Problem, orders: Sequence[int], fleet: Fleet, stage: Stage
) -> NDArray[np.bool_]:
    """By order and kind, whether the kind may carry the order."""
    types, column = np.unique(
        np.array([kind.vehicle for kind in fleet], np.int64), return_inverse=True
    )
    vehicles, known, rows = [problem.vehicles[at] for at in types], {}, []
    for order in (problem.orders[at] for at in orders):
        if (key := problem.lists_for(order)) not in known:
            known[key] = [problem.admits(order, vehicle, stage) for vehicle in vehicles]
        rows.append(known[key])
    return np.array(rows, bool).reshape(len(orders), len(types))[:, column]


def _prizes(draft: Draft, steps: Sequence[Step]) -> Floats:
    """The two visits of a pair share its prize."""
    orders = np.array([order for order, _ in steps], np.int64)
    shares: Floats = draft.prizes[orders] / np.bincount(orders)[orders]
    return shares


def shipment_loads(problem: Problem, orders: Sequence[int]) -> Floats:
    return np.hstack([_loads(problem, orders), _bans(problem, orders)])


def shipment_room(problem: Problem, vehicle: VehicleType, totals: Sequence[float]) -> Load:
    """What a type holds, in the measures of `shipment_loads`, up to what there is to carry."""
    room = (0 if vehicle.type in ban else inf for ban in problem.linehaul_bans)
    return tuple(map(float, map(min, (*vehicle.capacity, *room), totals)))


def _bans(problem: Problem, numbers: Sequence[int]) -> Floats:
    """A ban is a measure that the order has one of, and for which those types have no room."""
    types, orders = problem.vehicle_by_type, [problem.orders[order] for order in numbers]
    rows = {
        listed: [
            not any(problem.may_carry(order, types[name], "linehaul") for name in ban)
            for ban in problem.linehaul_bans
        ]
        for listed, order in {order.vehicles: order for order in orders}.items()
    }
    bans = np.array([rows[order.vehicles] for order in orders], float)
    return bans.reshape(len(orders), len(problem.linehaul_bans))


def _loads(problem: Problem, orders: Sequence[int]) -> Floats:
    loads = [problem.orders[order].load for order in orders]
    return np.array(loads, float).reshape(len(orders), len(problem.measures))


def _rules(problem: Problem, stage: Stage) -> Rules:
    return frozenset(rule for rule in rules_in(problem) if stage in rule.stages)
