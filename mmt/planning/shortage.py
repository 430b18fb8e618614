"""Explains orders that could each be served, but found no room."""

from collections.abc import Collection, Iterator, Sequence
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from mmt.engines import greedy
from mmt.engines.packing import PackingTask
from mmt.engines.routing import Router, RoutingTask
from mmt.model.plan import Assign
from mmt.model.problem import TOLERANCE, Problem, VehicleType
from mmt.planning.draft import STAGE_WORDS, Draft
from mmt.planning.obstacles import Obstacles
from mmt.planning.sections import Section, cut, packing_section, routing_section
from mmt.planning.settle import Loading
from mmt.planning.units import screened

_ORDERS_TRIED = 30


class Shortage(NamedTuple):
    reason: str
    proved: bool


def shortages(
    draft: Draft, hopeless: Collection[tuple[str, int]], fixed: bool, searched: bool
) -> dict[int, Shortage]:
    """A reason for each unserved order.

    `hopeless` holds the stages and depots at which an engine proved that not everything fits.
    Unless the serving depots are `fixed`, a depot's shortage proves nothing: another might help.
    """
    found: dict[int, list[Shortage]] = {o: [] for o in np.flatnonzero(draft.unserved).tolist()}
    overall = _network_lack(draft.problem) if found and not fixed else None
    for section in cut(draft) if found else ():
        waiting = [order for order in section.orders if order in found]
        if not waiting:
            continue
        depot = draft.problem.depots[section.depots[0]].id
        lack = _lack(draft.problem, section)
        proved = lack is not None or (section.stage, section.depots[0]) in hopeless
        if not proved and _all_fit(draft, section, waiting):
            continue
        work, everywhere = STAGE_WORDS[section.stage], bool(overall) and section.stage == "local"
        if everywhere:
            fact = f"{overall}, and these would go through {depot}"
        elif lack:
            fact = lack
        elif proved:
            fact = f"the fleet of {depot} cannot take all of its orders for {work}"
        else:
            fact = f"no room was found on the vehicles of {depot} for {work}"
        reason = f"{fact}: {_remedy(draft, section, waiting)}"
        for order in waiting:
            found[order].append(Shortage(reason, everywhere or (proved and fixed)))
    return {order: _joined(reasons, searched) for order, reasons in found.items()}


def impossibilities(problem: Problem, assign: Assign, split: bool) -> list[str]:
    """What can be seen without solving: orders that cannot go, and fleets that are too small."""
    obstacles = Obstacles(problem, assign)
    units, impossible = screened(obstacles, split)
    found = [f"{each.order}: {each.reason}" for each in impossible]
    fixed = tuple(order for order in units.orders if len(obstacles.depots_for(order)) == 1)
    for section in cut(Draft.empty(replace(units, orders=fixed))):
        if lack := _lack(problem, section):
            found.append(lack)
    if len(fixed) < len(units.orders) and (overall := _network_lack(units)):
        found.append(overall)
    return found


def _network_lack(problem: Problem) -> str | None:
    """What the local vehicles of all the depots cannot deliver, whichever depot serves whom."""
    fleet = [
        (vehicle, problem.available(depot, vehicle))
        for depot in problem.local_depots.tolist()
        for vehicle in problem.fleet_at(depot, "local")
    ]
    orders = [order for order in problem.orders if not problem.is_depot(order.destination)]
    load = sum(o.pallets for o in orders), sum(o.weight_kg for o in orders)
    amount = next(_excesses(*load, fleet, len(orders)), None)
    return amount and f"the depots together are {amount} short for local routes"


def _excesses(
    pallets: float, kg: float, fleet: Sequence[tuple[VehicleType, float]], orders: int
) -> Iterator[str]:
    """How far a load exceeds all that these numbers of vehicles hold."""
    pallets -= sum(vehicle.pallets * count for vehicle, count in fleet)
    kg -= sum(vehicle.payload_kg * count for vehicle, count in fleet)
    if pallets > TOLERANCE * orders:
        yield f"{pallets:g} pallet{'' if pallets == 1 else 's'}"
    if kg > TOLERANCE * orders:
        yield f"{kg:,.10g} kg"


def _lack(problem: Problem, section: Section) -> str | None:
    amount = next(_capacity_lacks(problem, section), None) if section.whole else None
    depot = problem.depots[section.depots[0]].id
    return amount and f"{depot} is {amount} short for {STAGE_WORDS[section.stage]}"


def _joined(reasons: Sequence[Shortage], searched: bool) -> Shortage:
    text = "; also, ".join(each.reason for each in reasons)
    if any(each.proved for each in reasons):
        return Shortage(f"not every order can go; {text}", True)
    if not searched:
        return Shortage(f"not placed by greedy, so try another engine; {text}".rstrip("; "), False)
    return Shortage(f"not placed in the time given; {text or 'allow more time'}", False)


def _all_fit(draft: Draft, section: Section, waiting: list[int]) -> bool:
    """Whether this stage has room for the orders, so that the other is to blame."""
    loading = Loading.of(section, draft)
    for order in waiting[:_ORDERS_TRIED]:
        if (trips := loading.with_order(order)) is None:
            return False
        loading.trips = trips
    return True


def _capacity_lacks(problem: Problem, section: Section) -> Iterator[str]:
    """Sums that the fleet cannot hold, even if loads could be poured."""
    task = section.task
    vehicles = [problem.vehicles[vehicle] for _, vehicle in section.fleet]
    # The task's own counts stop at one vehicle for each item, which is too few for split orders.
    counts = [problem.available(section.depots[0], vehicle) for vehicle in vehicles]
    every_kind = np.ones(len(vehicles), bool)
    if isinstance(task, RoutingTask):
        groups = [
            (kinds, ~task.allowed[:, ~kinds].any(axis=1) & (task.collected == collected))
            for kinds in (every_kind, *np.unique(task.allowed, axis=0))
            for collected in (False, True)
        ]
    else:
        groups = [(every_kind, np.ones(task.size, bool))]
    for kinds, items in groups:
        used = [(v, n) for v, n, ok in zip(vehicles, counts, kinds, strict=True) if ok]
        of = "" if kinds.all() else f" of {' or '.join(v.type for v, _ in used)} space"
        for amount in _excesses(task.pallets[items].sum(), task.kg[items].sum(), used, task.size):
            yield amount + of
    if isinstance(task, PackingTask) and (lanes := len(task.bands) - task.counts.sum()) > 0:
        yield f"{lanes} vehicle{'' if lanes == 1 else 's'}"


def _remedy(draft: Draft, section: Section, waiting: list[int]) -> str:
    """Vehicles that are enough for the waiting orders, shown by loading them."""
    if section.stage == "local":
        extra = routing_section(draft.problem, section.depots, waiting)
    else:
        extra = packing_section(draft, waiting)
    task, kinds = extra.task, len(extra.fleet)
    offers = []
    for counts in (*np.eye(kinds, dtype=np.int64), np.ones(kinds, np.int64)):
        counts = counts * task.size
        if isinstance(task, RoutingTask):
            fleet = (k._replace(limit=int(n)) for k, n in zip(task.kinds, counts, strict=True))
            loaded = greedy.route(Router(replace(task, kinds=tuple(fleet))))
        else:
            loaded = greedy.pack(replace(task, counts=counts))
        if not loaded.lost:
            used = counts - greedy.spare_vehicles(counts, loaded.trips)
            offers.append((len(loaded.trips), loaded.cost, used.tolist()))
    if not offers:
        return "more vehicles alone may not help, so review its limits and opening hours"
    needs = [
        _more(count, draft.problem.vehicles[vehicle].type)
        for count, (_, vehicle) in zip(min(offers)[2], extra.fleet, strict=True)
        if count
    ]
    return f"{' and '.join(needs)} would do"


def _more(count: int, vehicle: str) -> str:
    ends_in_a_word = vehicle[-2:].isalpha() and vehicle[-2:].islower()  # not "Truck 12t"
    plural = "s" * (ends_in_a_word and vehicle[-1] not in "sxyh")
    return f"one more {vehicle}" if count == 1 else f"{count} more {vehicle}{plural}"
