"""What each lane offers: the vehicle types that can run it, and its timetabled departures."""

from collections import defaultdict
from collections.abc import Iterator
from functools import cache
from math import inf
from typing import NamedTuple

from mmt.engines.tasks.network import INSTANT
from mmt.model.loads import Load, fits
from mmt.model.prices import LaneTerms, lane_terms
from mmt.model.problem import Problem, Service, VehicleType

ANY_DEPOT = -1

Pool = tuple[int, str] | Service
"""Where vehicles come from: a depot and a type, or a departure."""


class Carriage(NamedTuple):
    """One way to run a lane."""

    vehicle: int
    terms: LaneTerms
    service: Service | None
    capacity: Load  # as far as the tariff goes, though not every load within it need have a price
    pool: Pool
    vehicles: float  # in the pool

    def takes(self, load: Load) -> bool:
        """Whether the load has a price as it is. Only a card with pallet bands can have gaps."""
        by_pallets = self.terms.bands[0].up_to_pallets < inf
        return fits(load, self.capacity) and not (by_pallets and self.terms.band(load) is None)

    def times(self, ready: float) -> tuple[float, float]:
        """When it leaves and arrives with an order that is ready then. Infinite if it has gone."""
        if self.service is None:
            return ready, ready + max(self.terms.minutes, INSTANT)
        missed = ready > self.service.departs + INSTANT
        return (inf, inf) if missed else (self.service.departs, self.service.arrives)


class Offers:
    def __init__(self, problem: Problem) -> None:
        self.problem = problem
        self.services: dict[tuple[int, int], list[Service]] = defaultdict(list)
        for service in problem.timetable:
            self.services[service.origin, service.destination].append(service)
        self._number = {vehicle.type: at for at, vehicle in enumerate(problem.vehicles)}
        self._fleet = cache(problem.fleet_at)
        # For each type that works in runs, its count at each depot. It can run any depot's lanes.
        self.homes: dict[VehicleType, dict[int, float]] = {}
        for depot in range(len(problem.depots)):
            for vehicle in (v for v in self._fleet(depot, "linehaul") if v.works_in_runs):
                self.homes.setdefault(vehicle, {})[depot] = problem.available(depot, vehicle)
        self.on = cache(self._on)

    def _on(self, origin: int, destination: int) -> tuple[Carriage, ...]:
        return tuple(self._carriages((origin, destination)))

    def _carriages(self, lane: tuple[int, int]) -> Iterator[Carriage]:
        problem = self.problem
        own = [(v, None) for v in self._fleet(lane[0], "linehaul") if not v.works_in_runs]
        listed = [(problem.vehicle_by_type[s.type], s) for s in self.services.get(lane, ())]
        for vehicle, service in (*own, *listed):
            terms = lane_terms(problem, vehicle, lane, service)
            count = service.count if service else problem.available(lane[0], vehicle)
            if terms.is_open and vehicle.works("linehaul") and count > 0:
                pool = service or (lane[0], vehicle.type)
                yield Carriage(self._number[vehicle.type], terms, service, terms.room, pool, count)
        for vehicle, homes in self.homes.items():
            if (terms := lane_terms(problem, vehicle, lane)).is_open:
                number, count = self._number[vehicle.type], sum(homes.values())
                yield Carriage(number, terms, None, terms.room, (ANY_DEPOT, vehicle.type), count)
