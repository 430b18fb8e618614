"""The greedy start in a network: each order takes a simple itinerary that is in time."""

from collections import Counter, defaultdict
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass, field, replace

import numpy as np

from mmt.engines.tasks.network import ALWAYS
from mmt.engines.tasks.vectors import plus
from mmt.model.loads import Load, total
from mmt.model.problem import Order
from mmt.planning.draft import Draft, PlannedDuty, PlannedRun, Ride, Step
from mmt.planning.locked_routes import hauls_for
from mmt.planning.network.connections import Path
from mmt.planning.network.offers import Carriage, Pool
from mmt.planning.runs import follow, with_priced_runs
from mmt.planning.screening import Screen

_SHIPMENTS_TRIED = 8  # the latest on a lane, which are the likeliest to have room
_RUNS_TRIED = 12  # that might go on to a further shipment: those that end nearest to it


def booked(draft: Draft, screen: Screen) -> Draft:
    """Every own order gets a depot that serves it and a path. With times or runs, vehicles too."""
    own, serving = np.flatnonzero(~draft.consigned).tolist(), draft.serving.copy()
    for at in own:
        if len(depots := screen.depots_for(order := draft.problem.orders[at])) > 1:
            serving[at] = next(depot for depot in depots if screen.serves(order, depot))
    return _with_orders(replace(draft, serving=serving, paths=((),) * len(serving)), screen, own)


def rebooked(draft: Draft, screen: Screen) -> Draft:
    """Keeps the runs that are valid, and books afresh the orders that then lack a leg."""
    while True:
        draft = with_priced_runs(draft)
        lacking = draft.made("linehaul") < draft.needed("linehaul")
        lacking[[o for duty in draft.all_shipments if duty.locked for o in duty.orders]] = False
        if not draft.made("linehaul")[lacking].any():
            return _with_orders(draft, screen, np.flatnonzero(lacking).tolist())
        draft = replace(draft.without(lacking), routes=draft.routes)


def _with_orders(draft: Draft, screen: Screen, waiting: Sequence[int]) -> Draft:
    orders, connections = draft.problem.orders, screen.connections
    hauls = hauls_for(draft, screen, waiting)
    paths, bookings = list(draft.itineraries), _Bookings(draft, screen)
    # Otherwise the packing tasks choose the vehicles.
    books = draft.problem.linehaul_is_timed or bool(connections.offers.homes)
    # The last to be ready go first, as the others can wait for their shipments.
    for at in sorted(waiting, key=lambda o: (-orders[o].priority, -hauls[o].ready)):
        path = None
        for rider in (bookings.shared, bookings.fastest) if books else ():
            if (path := connections.path(orders[at], hauls[at], rider)) is not None:
                bookings.book(at, orders[at], path)
                break
        paths[at] = path or connections.any_path(orders[at], hauls[at]) or ()
    shipments, runs = bookings.duties()
    return with_priced_runs(replace(draft, paths=tuple(paths), shipments=shipments, runs=runs))


@dataclass(eq=False)
class _Run:
    home: int
    vehicle: int
    shipments: list["_Shipment"] = field(default_factory=list)
    cost: float = 0.0


@dataclass(eq=False)
class _Shipment:
    ride: Ride
    carriage: Carriage
    load: Load
    run: _Run | None = None
    added: float = 0.0  # to its run's cost
    steps: list[Step] = field(default_factory=list)


class _Bookings:
    """Shipments whose times are fixed by their first order. A run grows only at its end."""

    def __init__(self, draft: Draft, screen: Screen) -> None:
        self.problem, self.connections = draft.problem, screen.connections
        self.on: dict[tuple[int, int], list[_Shipment]] = defaultdict(list)
        self.runs: list[_Run] = []
        self.used = Counter[Pool]()
        self.locked = draft.locked("linehaul"), [run for run in draft.runs if run.locked]
        for duty in draft.shipments:
            self._keep(draft, duty.vehicle, duty.steps, None)
            if duty.locked:  # It holds its vehicle, and takes no more.
                self.on[draft.leg(duty.steps[0])[:2]].pop()
        for planned in draft.runs:
            if planned.locked:
                self.used[planned.depot, self.problem.vehicles[planned.vehicle].type] += 1
                continue
            run = _Run(planned.depot, planned.vehicle)
            for steps in planned.legs:
                self._keep(draft, planned.vehicle, steps, run)

    def _keep(self, draft: Draft, vehicle: int, steps: Sequence[Step], run: _Run | None) -> None:
        ride, orders = draft.leg(steps[0]), draft.problem.orders
        load = total((orders[order].load for order, _ in steps), len(self.problem.measures))
        for each in self.connections.offers.on(*ride[:2]):
            if (
                each.vehicle == vehicle
                and (each.service.id if each.service else "") == ride.service
            ):
                self._open(_Shipment(ride, each, load, run, steps=list(steps)))

    def _open(self, shipment: _Shipment) -> None:
        self.on[shipment.ride[:2]].append(shipment)
        if (run := shipment.run) is None:
            self.used[shipment.carriage.pool] += 1
            return
        vehicle = self.problem.vehicles[run.vehicle]
        if not run.shipments:
            self.runs.append(run)
            self.used[run.home, vehicle.type] += 1
        run.shipments.append(shipment)
        followed = follow(self.problem, run.home, vehicle, [each.ride for each in run.shipments])
        run.cost = followed.cost if followed else 0.0

    def _with_room(self, order: Order, origin: int, destination: int) -> list[_Shipment]:
        able = self.connections.carriages(order, origin, destination)
        return [
            each
            for each in self.on[origin, destination][-_SHIPMENTS_TRIED:]
            if each.carriage.takes(plus(each.load, order.load)) and each.carriage in able
        ]

    def _new(self, order: Order, lane: tuple[int, int], ready: float) -> Iterator[list[_Shipment]]:
        """For each carriage, the largest first, the ways to make a shipment, the cheapest first."""
        able = (c for c in self.connections.carriages(order, *lane) if c.takes(order.load))
        for each in sorted(able, key=lambda carriage: carriage.capacity, reverse=True):
            ride, none = self.connections.ride(*lane, each, ready), (0.0,) * len(order.load)
            if ride.in_run:
                yield sorted(self._in_runs(_Shipment(ride, each, none)), key=lambda s: s.added)
            elif self.used[each.pool] < each.vehicles:
                yield [_Shipment(ride, each, none)]

    def _in_runs(self, shipment: _Shipment) -> Iterator[_Shipment]:
        """The shipment at the end of runs nearby, and as the first of new ones."""
        problem, ride, number = self.problem, shipment.ride, shipment.carriage.vehicle
        vehicle = problem.vehicles[number]
        km = problem.lane_travel[vehicle.type][0][:, ride.origin].tolist()
        homes = self.connections.offers.homes[vehicle]
        idle = [_Run(d, number) for d, count in homes.items() if self.used[d, vehicle.type] < count]
        going = [r for r in self.runs if r.vehicle == number]
        going = [run for run in going if len(run.shipments) < vehicle.max_shipments]
        going.sort(key=lambda run: km[run.shipments[-1].ride.destination])
        idle.sort(key=lambda run: km[run.home])
        for run in going[:_RUNS_TRIED] + idle[:_RUNS_TRIED]:
            rides = [*(each.ride for each in run.shipments), ride]
            if rides[0].departs < ALWAYS / 2 < ride.departs:
                continue  # It would wait from before the clock began.
            if followed := follow(problem, run.home, vehicle, rides):
                added = followed.cost - run.cost
                yield replace(shipment, ride=followed.rides[-1], run=run, added=added)

    def shared(self, order: Order, origin: int, destination: int, ready: float) -> Ride | None:
        """On a shipment that is going anyway, if there is one, or in a run that is."""
        if ride := _first(self._with_room(order, origin, destination), ready):
            return ride
        new = self._new(order, (origin, destination), ready)
        return _first((ways[0] for ways in new if ways), ready)

    def fastest(self, order: Order, origin: int, destination: int, ready: float) -> Ride | None:
        return _first(self._every(order, (origin, destination), ready), ready)

    def _every(self, order: Order, lane: tuple[int, int], ready: float) -> Iterator[_Shipment]:
        yield from self._with_room(order, *lane)
        for ways in self._new(order, lane, ready):
            yield from ways

    def book(self, number: int, order: Order, path: Path) -> None:
        """A leg goes unbooked if an earlier leg of the path has taken its vehicle."""
        for leg, ride in enumerate(path):
            choices = self._every(order, ride[:2], ride.departs)
            if shipment := next((each for each in choices if each.ride == ride), None):
                if not shipment.steps:
                    self._open(shipment)
                shipment.load = plus(shipment.load, order.load)
                shipment.steps = [*shipment.steps, (number, leg)]

    def duties(self) -> tuple[tuple[PlannedDuty, ...], tuple[PlannedRun, ...]]:
        """The one-way shipments and the runs, not yet priced."""
        shipments = (each for lane in self.on.values() for each in lane if each.run is None)
        one_way = (
            PlannedDuty(s.ride.origin, s.carriage.vehicle, tuple(s.steps)) for s in shipments
        )
        runs = (
            PlannedRun(run.home, run.vehicle, tuple(tuple(s.steps) for s in run.shipments))
            for run in self.runs
        )
        return (*self.locked[0], *one_way), (*self.locked[1], *runs)


def _first(shipments: Iterable[_Shipment], ready: float) -> Ride | None:
    rides = (each.ride for each in shipments if each.ride.waits_for(ready))
    return min(rides, key=lambda ride: ride.arrives, default=None)
