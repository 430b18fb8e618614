"""Finds a simple itinerary for one order, whatever the other orders do."""

from collections.abc import Callable, Container
from dataclasses import replace
from functools import cached_property
from math import inf

from mmt.engines.tasks.network import ALWAYS, Haul
from mmt.model.loads import TOLERANCE, fits
from mmt.model.problem import Order, Problem
from mmt.planning.draft import Ride
from mmt.planning.network.offers import Carriage, Offers

Path = tuple[Ride, ...]
Rider = Callable[[Order, int, int, float], Ride | None]
"""The ride that an order takes from one depot to another, if it is there from some time."""


class Connections:
    def __init__(self, problem: Problem) -> None:
        self.problem, self.offers = problem, Offers(problem)
        self._hubs = list(filter(problem.is_crossdock, range(len(problem.depots))))
        self._by_pallets = any(row.up_to_pallets < inf for row in problem.tariffs)

    def carriages(self, order: Order, origin: int, destination: int) -> list[Carriage]:
        """Those that have room for the order. Some may have a price for it only in company."""
        return [
            each
            for each in self.offers.on(origin, destination)
            if fits(order.load, each.capacity)
            and self.problem.may_carry(order, each.terms.vehicle, "linehaul")
        ]

    def ride(self, origin: int, destination: int, carriage: Carriage, ready: float) -> Ride:
        in_run = carriage.terms.vehicle.works_in_runs
        if not self.problem.linehaul_is_timed:
            return Ride(origin, destination, in_run=in_run)
        service = carriage.service.id if carriage.service else ""
        return Ride(origin, destination, *carriage.times(max(ready, ALWAYS)), service, in_run)

    def fastest(self, order: Order, origin: int, destination: int, ready: float) -> Ride | None:
        able = self.carriages(order, origin, destination)
        return self._first(able, origin, destination, ready)

    def _alone(self, order: Order, origin: int, destination: int, ready: float) -> Ride | None:
        """The fastest ride on which the order needs no company."""
        able = [c for c in self.carriages(order, origin, destination) if c.takes(order.load)]
        return self._first(able, origin, destination, ready)

    def _first(
        self, able: list[Carriage], origin: int, destination: int, ready: float
    ) -> Ride | None:
        rides = (self.ride(origin, destination, each, ready) for each in able)
        return min((r for r in rides if r.arrives < inf), key=lambda r: r.arrives, default=None)

    def path(
        self, order: Order, haul: Haul, rider: Rider | None = None, legs: int | None = None
    ) -> Path | None:
        """One with the fewest legs that is in time, and if possible one that needs no company.

        To be at a depot earlier never does harm. So with the fastest rides, None is a proof.
        """
        if haul.start == haul.end:
            return ()
        if not rider and self._by_pallets and (sure := self.path(order, haul, self._alone, legs)):
            return sure
        problem, rider = self.problem, rider or self.fastest
        earliest, last = {haul.start: haul.ready}, {haul.start: Path()}
        for left in reversed(range(min(legs or problem.policy.max_legs, len(self._hubs) + 1))):
            ends = ((way, rider(order, at, haul.end, earliest[at])) for at, way in last.items())
            found = [(*w, r) for w, r in ends if r and r.arrives <= haul.due + TOLERANCE / 2]
            if found or not left:
                return min(found, key=self._rank, default=None)
            known, onward = dict(earliest), dict[int, Path]()
            for hub in (each for each in self._hubs if each != haul.end):
                for at, way in last.items():
                    ride = known[at] < earliest.get(hub, inf) and rider(order, at, hub, known[at])
                    there = ride.arrives + problem.depots[hub].dock_min if ride else inf
                    if ride and there < earliest.get(hub, inf):
                        earliest[hub], onward[hub] = there, (*way, ride)
            last = onward
        return None

    def any_path(self, order: Order, haul: Haul) -> Path | None:
        """A `path`, or else one that staying aboard a run may allow. None is a proof."""
        path = self.path(order, haul)
        if path is not None or not self._staying_aboard:
            return path
        path = self._staying_aboard.path(order, haul)
        return path and tuple(ride._replace(in_run=True) for ride in path)

    @cached_property
    def _staying_aboard(self) -> "Connections | None":
        """Those of a relaxed problem, in which an order passes freely wherever a run may call."""
        problem = self.problem
        going_on = [vehicle.type for vehicle in self.offers.homes if vehicle.max_shipments > 1]
        if not going_on:
            return None
        depots = tuple(
            replace(d, crossdock=True, dock_min=0.0, max_pallets=inf)
            if any(map(d.admits, going_on))
            else d
            for d in problem.depots
        )
        return Connections(replace(problem, depots=depots).under(max_legs=len(depots)))

    def earliest(self, order: Order, haul: Haul) -> Path | None:
        """The one that arrives first, however late."""
        best, due = None, inf
        while due > ALWAYS / 2 and (path := self.any_path(order, haul._replace(due=due))):
            best, due = path, path[-1].arrives - 0.01
        return best

    def _rank(self, path: Path) -> tuple[float, float]:
        lanes = (self.offers.on(ride.origin, ride.destination) for ride in path)
        return path[-1].arrives, sum(lane[0].terms.km for lane in lanes)

    def allows(self, order: Order, haul: Haul, path: Path, stays: Container[int] = ()) -> bool:
        """Whether rides take the order from end to end, by the rules and in time.

        It stays aboard after the legs that are in `stays`.
        """
        problem, ready = self.problem, haul.ready
        depots = [haul.start, *(ride.destination for ride in path)]
        for leg, (ride, origin) in enumerate(zip(path, depots, strict=False)):
            if ride.origin != origin or (problem.linehaul_is_timed and not ride.waits_for(ready)):
                return False
            ready = ride.arrives
            if leg not in stays:
                ready += problem.depots[ride.destination].dock_min
        changes = [ride.destination for leg, ride in enumerate(path[:-1]) if leg not in stays]
        return (
            depots[-1] == haul.end
            and len(path) == len(set(depots)) - 1
            and len(changes) < problem.policy.max_legs
            and all(map(problem.is_crossdock, changes))
            and all(self.carriages(order, ride.origin, ride.destination) for ride in path)
            and all(ride.arrives <= haul.due + TOLERANCE / 2 for ride in path)
        )
