"""Translates between a draft and the task in which its orders' whole journeys are chosen."""

from collections import Counter
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from itertools import islice
from math import inf

import numpy as np
from numpy.typing import NDArray

from mmt.engines.tasks.journeys import Carried, JourneyTask
from mmt.engines.tasks.network import NOWHERE, Haul, NetworkTask, Offer
from mmt.engines.tasks.routing import RoutingTask
from mmt.engines.tasks.runs import Run, RunLeg
from mmt.engines.tasks.solution import Duty, Solution
from mmt.engines.tasks.widths import journey_width, shipment_width
from mmt.model.loads import PALLETS
from mmt.model.network import Floats
from mmt.model.problem import DAY, MOST_DAYS, Order, Problem
from mmt.planning.carriers.consigning import with_whole_quotes
from mmt.planning.carriers.lanes import DoorLane, door_lanes
from mmt.planning.decomposition import Decomposition
from mmt.planning.draft import Draft, PlannedDuty, PlannedRun, Step
from mmt.planning.journeys.choices import Scope, candidate_depots, candidate_origins
from mmt.planning.locked_routes import latest_arrivals, with_priced_locks
from mmt.planning.network.supply import Supply, network_task
from mmt.planning.repair import repaired
from mmt.planning.runs import with_priced_runs
from mmt.planning.screening import Screen
from mmt.planning.subproblems import Subproblem, cut, routing_subproblem
from mmt.planning.task_building import Kind, shipment_loads


@dataclass(frozen=True)
class JourneyProblem:
    base: Draft
    supply: Supply
    doors: tuple[DoorLane, ...]  # whose offers follow the supply's
    orders: tuple[int, ...]  # the order of each item
    routing: Subproblem[RoutingTask]
    task: JourneyTask
    start: Solution

    @classmethod
    def of(
        cls,
        draft: Draft,
        screen: Screen,
        supply: Supply,
        scope: Scope = Scope(),  # noqa: B008 (it is a tuple)
        region: NDArray[np.bool_] | None = None,
        delays_locks: bool = False,
    ) -> "JourneyProblem":
        """The locked duties stay as they are, and so do the routes outside the `region`.

        A route that stays is no part of the task. Its orders only have to come no later than now,
        or than a locked one can wait. A task that `delays_locks` may make such a route dearer,
        which only the draft that it gives back will show.
        """
        draft = _within(_without_half_hauls(draft), scope)
        problem, free = draft.problem, np.ones(len(draft.serving), bool)
        if region is not None:
            free &= region
        free[[order for route in draft.routes if route.locked for order in route.orders]] = False
        held = ~free & (draft.made("local") > 0)
        depots = {at: _depots(draft, screen, scope, at) for at in np.flatnonzero(free).tolist()}
        routing = _routing(draft, depots, held)
        doors = tuple(_doors(problem, np.flatnonzero(~held).tolist())) if screen.outsources else ()
        hauls = _hauls(draft, screen, depots, held, routing, latest_arrivals(draft, delays_locks))
        first_door, nowhere = len(supply.offers), len(problem.depots)
        for offer, door in enumerate(doors, first_door):
            for order in door.riders:
                hauls[order].append(Haul(nowhere, nowhere + 1, consigned=offer))
        orders = [order for order, choices in enumerate(hauls) if choices]
        network = network_task(
            problem, supply, orders, [hauls[order] for order in orders], draft.prizes[orders]
        )
        network = _with_doors(network, doors)
        if not (scope.changes or draft.changes_vehicle.any()):  # Locked orders may still change.
            network = replace(network, max_legs=1)
        loads = _loads(draft, supply, doors, orders)
        runs = _runs(draft, supply, orders)
        stay = [Duty(at, tuple(items), 0.0) for duty, (at, items) in loads.items() if duty.locked]
        for planned, run in zip(draft.runs, runs, strict=True):
            stay += [Duty(leg.offer, leg.items, 0.0) for leg in run.legs if planned.locked]
        depot_cost, depot_room = _depot_terms(draft, held, len(network.dock))
        task = JourneyTask(
            network=network,
            routing=routing.task,
            homes=routing.depots,
            visit=np.array([routing.items_of.get(o, [-1])[0] for o in orders], np.int64),
            required=(held | draft.consigned)[orders],
            depot_cost=depot_cost,
            depot_room=depot_room,
            locked=tuple(stay),
        )
        routes = routing.duties(draft, routing.task.evaluator()) if routing.steps else []
        chosen = _chosen(draft, orders, network, loads)
        start = task.solution(routes, loads.values(), chosen, runs)
        return cls(draft, supply, doors, tuple(orders), routing, task, start)

    def draft(self, solution: Solution) -> Draft:
        """The base, with the solution's journeys. An order that is left out keeps its old path."""
        base, network = self.base, self.task.network
        routes, hauled = self.task.separated(solution)
        loads, chosen = network.unpacked(hauled)
        times = network.times(hauled) if base.paths and network.timed else [None] * len(loads)
        serving, paths, origins = base.serving.copy(), list(base.itineraries), {}
        steps: list[list[Step]] = [[] for _ in loads]
        for item, chain in network.chains(hauled).items():
            order, haul = self.orders[item], network.hauls[item][chosen[item]]
            for leg, at in enumerate(chain):
                steps[at].append((order, leg))
            if haul.depot != NOWHERE:
                serving[order] = haul.depot
            if base.problem.orders[order].origins:
                origins[order] = self._origin(order, haul)
            if haul.consigned == NOWHERE:
                paths[order] = tuple(self.supply.ride(loads[at].kind, times[at]) for at in chain)
        base, runs = base.with_origins(origins), []
        locked = {(duty.kind, frozenset(duty.items)) for duty in self.task.locked}
        for run in reversed(hauled.runs):  # Their shipments come last.
            legs = tuple(reversed([tuple(steps.pop()) for _ in run.legs]))
            cost = round(run.cost - network.handling_of(run), 2)
            is_locked = (run.legs[0].offer, frozenset(run.legs[0].items)) in locked
            runs.append(PlannedRun(*self.supply.homes[run.pool], legs, cost, is_locked))
        shipments, consignments = [], []
        for load, own in zip(loads, steps, strict=False):
            offer, door = network.offers[load.kind], load.kind - len(self.supply.offers)
            pallets = network.loads[list(load.items), PALLETS].sum()
            cost = round(float(load.cost - network.handling[offer.destination] * pallets), 2)
            is_locked = (load.kind, frozenset(load.items)) in locked
            if door < 0:
                vehicle = self.supply.carriages[load.kind].vehicle
                shipments.append(
                    PlannedDuty(offer.origin, vehicle, tuple(own), cost, locked=is_locked)
                )
            else:
                site, vehicle = base.problem.orders[own[0][0]].origin, self.doors[door].vehicle
                consignments.append(PlannedDuty(site, vehicle, tuple(own), cost, locked=is_locked))
        kept = (route for route in base.routes if route.orders[0] not in self.routing.items_of)
        found = replace(
            base,
            serving=serving,
            shipments=tuple(shipments),
            routes=(*kept, *self.routing.planned(routes)),
            paths=None if base.paths is None else tuple(paths),
            consignments=tuple(consignments),
            runs=tuple(sorted(runs)),
        )
        return self._with_whole_quotes(with_priced_locks(found))

    def _origin(self, order: int, haul: Haul) -> int:
        """Where a haul starts. A quote holds from any origin, so its order keeps the one it has."""
        if haul.consigned == NOWHERE:
            return haul.start
        door = self.doors[haul.consigned - len(self.supply.offers)]
        return self.base.problem.orders[order].origin if door.origin is None else door.origin

    def _with_whole_quotes(self, draft: Draft) -> Draft:
        """The task lets a piece go alone on its order's quote, which the others then join."""
        whole = with_whole_quotes(draft)
        if whole is draft:
            return draft
        if (draft.consigned & ~whole.consigned).any():  # One has lost the company that priced it.
            return self.base
        whole = with_priced_runs(whole)
        return Decomposition.of(whole, set(np.flatnonzero(whole.unserved).tolist())).draft


def _without_half_hauls(draft: Draft) -> Draft:
    """An order on a locked route may lack some of its legs. It then gives up the others."""
    stranded = draft.unserved & draft.on_locks
    if not stranded.any():
        return draft
    lighter = replace(with_priced_runs(draft.without(stranded)), routes=draft.routes)
    return repaired(lighter, cut(lighter))


def _within(draft: Draft, scope: Scope) -> Draft:
    """Leaves out the orders whose journeys the scope does not allow."""
    stray = np.zeros(len(draft.serving), bool)
    if not scope.other_depots:
        stray |= draft.serving != Draft.empty(draft.problem).serving
    if not scope.changes:
        stray |= draft.changes_vehicle
    stray &= ~(draft.consigned | draft.on_locks)
    if not stray.any():
        return draft
    return repaired(
        with_priced_runs(draft.without(stray)), cut(draft, set(np.flatnonzero(stray).tolist()))
    )


def _depots(draft: Draft, screen: Screen, scope: Scope, at: int) -> list[int]:
    """Those whose routes may take an order. It has none if it needs no route, or only a carrier."""
    order = draft.problem.orders[at]
    if not draft.problem.order_visits[at] or (draft.consigned[at] and not screen.is_own(order)):
        return []
    depots = candidate_depots(screen, order, draft.serving[at])
    if not scope.other_depots:
        depots = [int(draft.serving[at])] if order.locked_as else depots[:1]
    return [depot for depot in depots if depot >= 0]


def _routing(
    draft: Draft, depots: Mapping[int, Sequence[int]], held: NDArray[np.bool_]
) -> Subproblem[RoutingTask]:
    """The routes of the orders that have depots, without the vehicles of the routes that stay."""
    problem, orders = draft.problem, [order for order, each in depots.items() if each]
    homes = sorted({depot for each in depots.values() for depot in each})
    width = journey_width(problem) if orders else shipment_width(problem)
    if draft.paths is not None:  # A collection's present ride must not limit its days.
        pairs = zip(problem.orders, draft.paths, strict=True)
        draft = replace(draft, paths=tuple(() if problem.is_collection(o) else p for o, p in pairs))
    routing = routing_subproblem(draft, homes, orders, width)
    busy = Counter(Kind(r.depot, r.vehicle, r.day) for r in draft.routes if held[r.orders[0]])
    free = [
        problem.available(k.depot, problem.vehicles[k.vehicle]) - busy[k] for k in routing.fleet
    ]
    counts = np.minimum(free, routing.task.counts).astype(np.int64)
    return replace(routing, task=routing.task.with_counts(counts))


def _depot_terms(draft: Draft, held: NDArray[np.bool_], size: int) -> tuple[Floats, Floats]:
    """What each of `size` depots costs and has room for, beside the routes that stay."""
    problem, cost, room = draft.problem, np.zeros(size), np.full(size, inf)
    for at, depot in enumerate(problem.depots):
        if not depot.is_closed:  # No haul passes through one that is.
            cost[at], room[at] = depot.fixed_cost, depot.max_pallets
    for order in np.flatnonzero(held).tolist():
        cost[draft.serving[order]] = 0.0
        room[draft.serving[order]] -= problem.orders[order].pallets
    return cost, np.maximum(room, 0.0)


def _hauls(
    draft: Draft,
    screen: Screen,
    depots: Mapping[int, Sequence[int]],
    held: NDArray[np.bool_],
    routing: Subproblem[RoutingTask],
    latest: Mapping[int, float],
) -> list[list[Haul]]:
    """By order, the ways that the own fleet may take it. A locked route needs it by `latest`."""
    problem, hauls = draft.problem, list[list[Haul]]()
    task, home = routing.task, {depot: at for at, depot in enumerate(routing.depots)}
    for at, order in enumerate(problem.orders):
        path, serving = draft.itineraries[at], int(draft.serving[at])
        ways = []  # the serving depot, by when a delivery is needed there, and whose route it needs
        for depot in depots.get(at, ()):
            closes = problem.depots[depot].close + (problem.policy.days - 1) * DAY
            starts = min(task.latest_start(home[depot], routing.items_of[at][0]), closes)
            ways.append((depot, starts - problem.depots[depot].dock_min, depot))
        if held[at] and path:
            ways.append((serving, max(path[-1].arrives, latest.get(at, -inf)), NOWHERE))
        elif held[at] and order.origins and not problem.linehaul_is_timed:
            ways.append((serving, inf, NOWHERE))
        elif not problem.order_visits[at] and order.origin != order.destination:
            ways += [(NOWHERE, inf, NOWHERE)] if screen.is_own(order) else []
        own = []
        for depot, needed_by, routed_from in ways:
            origins = candidate_origins(screen, order, depot)
            if depot == serving and order.origin not in origins:
                origins.append(order.origin)
            for origin in origins:
                haul = _haul(problem, order.starting_at(origin), depot, needed_by)
                own += _by_day(draft, routing, at, haul._replace(depot=routed_from))
        hauls.append(own)
    return hauls


def _by_day(draft: Draft, routing: Subproblem[RoutingTask], at: int, haul: Haul) -> list[Haul]:
    """A collection's line-haul waits for its route's day, so it has a haul for each such day."""
    problem, order = draft.problem, draft.problem.orders[at]
    if problem.policy.days == 1 or not problem.is_collection(order) or haul.ready == -inf:
        return [haul]
    days = [int(draft.route_days[at])]
    if at in routing.items_of:
        possible = routing.task.possible_days[routing.items_of[at][0]]
        days = (np.flatnonzero(possible) + 1).tolist() or days
    return [
        haul._replace(ready=problem.available_from(order, haul.start, day), last_day=day)
        for day in days
    ]


def _haul(problem: Problem, order: Order, depot: int, needed_by: float) -> Haul:
    """An order's line-haul with this serving depot, at which a delivery is needed by then."""
    start, end = (problem.itinerary(order, depot) or [(depot, depot)])[0]
    if not problem.linehaul_is_timed or (start == end and not problem.is_depot(order.origin)):
        return Haul(start, end)
    due = order.due if problem.is_depot(order.destination) else needed_by
    return Haul(start, end, problem.available_from(order, start), due)


def _doors(problem: Problem, orders: Sequence[int]) -> list[DoorLane]:
    return list(door_lanes(problem, shipment_loads(problem, range(len(problem.orders))), orders))


def _with_doors(network: NetworkTask, doors: Sequence[DoorLane]) -> NetworkTask:
    """Adds the two depots that stand for all doors, and a pool without end for each carrier."""
    nowhere, offers = len(network.dock), list(network.offers)
    vehicles = sorted({door.vehicle for door in doors})
    for door in doors:
        bands = tuple(band._replace(kind=len(offers)) for band in door.bands)
        pool = len(network.counts) + vehicles.index(door.vehicle)
        offers.append(Offer(nowhere, nowhere + 1, pool, 0.0, None, bands))
    return replace(
        network,
        offers=tuple(offers),
        counts=np.append(network.counts, np.full(len(vehicles), network.size, np.int64)),
        handling=np.pad(network.handling, (0, 2)),
        dock=np.pad(network.dock, (0, 2)),
        crossdock=np.pad(network.crossdock, (0, 2)),
    )


def _loads(
    draft: Draft, supply: Supply, doors: Sequence[DoorLane], orders: Sequence[int]
) -> dict[PlannedDuty, Carried]:
    """The offer and the items of each shipment and consignment."""
    item_of = {order: item for item, order in enumerate(orders)}
    offers = {duty: supply.offer_of(draft, duty) for duty in draft.shipments}
    by_door = {
        (door.vehicle, order): offer
        for offer, door in enumerate(doors, len(supply.offers))
        for order in door.riders
        if door.origin in (None, draft.problem.orders[order].origin)
    }
    offers |= {duty: by_door[duty.vehicle, duty.orders[0]] for duty in draft.consignments}
    return {duty: (offer, [item_of[o] for o in duty.orders]) for duty, offer in offers.items()}


def _runs(draft: Draft, supply: Supply, orders: Sequence[int]) -> list[Run]:
    item_of = {order: item for item, order in enumerate(orders)}
    pool_of = {home: pool for pool, home in supply.homes.items()}
    shipments, runs = iter(draft.all_shipments[len(draft.shipments) :]), []
    for run in draft.runs:
        legs = []
        for shipment in islice(shipments, len(run.legs)):
            ride, items = draft.leg(shipment.steps[0]), tuple(item_of[o] for o in shipment.orders)
            legs.append(RunLeg(supply.offer_of(draft, shipment), items, ride.departs, ride.arrives))
        runs.append(Run(pool_of[run[:2]], tuple(legs), run.cost))
    return runs


def _chosen(
    draft: Draft, orders: Sequence[int], network: NetworkTask, loads: Mapping[PlannedDuty, Carried]
) -> dict[int, int]:
    """The haul that each served item has in the draft."""
    door = {order: loads[duty][0] for duty in draft.consignments for order in duty.orders}
    chosen = {}
    for item, order in enumerate(orders):
        unit = draft.problem.orders[order]
        for number, haul in enumerate(network.hauls[item]):
            same_depot = haul.depot in (NOWHERE, draft.serving[order])
            same_origin = order in door or not unit.origins or haul.start == unit.origin
            same_day = haul.last_day in (MOST_DAYS, draft.route_days[order])
            if (
                haul.consigned == door.get(order, NOWHERE)
                and same_depot
                and same_origin
                and same_day
            ):
                chosen[item] = number
    return {item: haul for item, haul in chosen.items() if not draft.unserved[orders[item]]}
