"""States what the lanes offer, and the orders' hauls, as a task for the engines."""

from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass
from functools import cached_property
from math import inf

import numpy as np

from mmt.engines.tasks.bands import bands_of
from mmt.engines.tasks.network import NOWHERE, Haul, NetworkTask, Offer
from mmt.engines.tasks.runs import RunType
from mmt.model.network import Floats
from mmt.model.problem import Problem
from mmt.planning.draft import Draft, PlannedDuty, Ride
from mmt.planning.network.offers import Carriage, Offers, Pool
from mmt.planning.runs import run_terms
from mmt.planning.task_building import shipment_loads, shipment_room

_ANY_NUMBER = 1e6  # the room for a ban's measure, of which every piece of an order has one

MOST_LANES = 3000
"""Up to about 55 depots, every lane is tried. Beyond that, orders change at the busiest ones."""


@dataclass(frozen=True, eq=False)
class Supply:
    """The offers that a search may use, which do not depend on how the orders are divided."""

    carriages: tuple[Carriage, ...]
    offers: tuple[Offer, ...]
    counts: tuple[float, ...]  # by pool
    run_types: tuple[RunType, ...]
    homes: Mapping[int, tuple[int, int]]  # the depot and the vehicle type of each of their pools
    complete: bool  # whether it has every lane that some plan might use

    @classmethod
    def of(cls, problem: Problem, offered: Offers, needed: Iterable[tuple[int, int]]) -> "Supply":
        """`needed` has the lanes that orders ride now, or would if they went direct."""
        lanes, complete = _lanes(problem, offered, list(needed))
        totals = shipment_loads(problem, range(len(problem.orders))).sum(axis=0).tolist()
        totals[len(problem.measures) :] = [_ANY_NUMBER] * len(problem.linehaul_bans)
        pools: dict[Pool, tuple[int, float]] = {}
        carriages, offers = [], list[Offer]()
        for lane in sorted(lanes):
            for each in offered.on(*lane):
                room = shipment_room(problem, each.terms.vehicle, totals)
                if not (bands := tuple(bands_of(each.terms, len(offers), room))):
                    continue  # Its card starts at more pallets than there are.
                if each.terms.vehicle.works_in_runs:
                    kind = list(offered.homes).index(each.terms.vehicle)
                    offers.append(Offer(*lane, NOWHERE, each.terms.minutes, None, bands, kind))
                else:
                    pool, _ = pools.setdefault(each.pool, (len(pools), each.vehicles))
                    departs = each.service.departs if each.service else None
                    offers.append(Offer(*lane, pool, each.terms.minutes, departs, bands))
                carriages.append(each)
        counts, run_types = [count for _, count in pools.values()], []
        homes: dict[int, tuple[int, int]] = {}
        for vehicle, fleet in offered.homes.items():
            own = {depot: pool for pool, depot in enumerate(fleet, len(counts))}
            travel = problem.lane_travel[vehicle.type]
            run_types.append(RunType(run_terms(problem, vehicle), *travel, own))
            homes |= {pool: (depot, problem.vehicles.index(vehicle)) for depot, pool in own.items()}
            counts += fleet.values()
        return cls(
            tuple(carriages), tuple(offers), tuple(counts), tuple(run_types), homes, complete
        )

    def offer_of(self, draft: Draft, shipment: PlannedDuty) -> int:
        ride = draft.leg(shipment.steps[0])
        return self._numbers[ride.origin, ride.destination, shipment.vehicle, ride.service]

    def ride(self, offer: int, times: tuple[float, float] | None) -> Ride:
        """On an offer that leaves and arrives then, if line-haul is timed."""
        lane, service = self.offers[offer][:2], self.carriages[offer].service
        if service:
            return Ride(*lane, service.departs, service.arrives, service.id)
        departs, arrives = times or (-inf, -inf)
        return Ride(*lane, departs, arrives, in_run=self.offers[offer].run_type != NOWHERE)

    @cached_property
    def _numbers(self) -> dict[tuple[int, int, int, str], int]:
        pairs = enumerate(zip(self.offers, self.carriages, strict=True))
        return {
            (offer.origin, offer.destination, c.vehicle, c.service.id if c.service else ""): at
            for at, (offer, c) in pairs
        }


def _lanes(
    problem: Problem, offered: Offers, needed: list[tuple[int, int]]
) -> tuple[set[tuple[int, int]], bool]:
    depots = range(len(problem.depots))
    hubs = list(filter(problem.is_crossdock, depots)) if problem.has_changes else []
    most = max(MOST_LANES // (2 * len(depots)), 2)
    if not (complete := len(depots) ** 2 <= MOST_LANES or len(hubs) <= most):
        traffic = np.bincount(np.ravel(needed).astype(np.int64), minlength=len(depots))
        hubs = sorted(hubs, key=lambda hub: -traffic[hub])[:most]
    if offered.homes:  # A run may go on from any depot, to all others or to the nearest.
        km = problem.lane_travel[next(iter(offered.homes)).type][0]
        nearest = np.argsort(km, kind="stable")[:, : MOST_LANES // len(depots) + 1].tolist()
        needed += [(depot, other) for depot in depots for other in nearest[depot] if other != depot]
    spokes = {(depot, hub) for depot in depots for hub in hubs if depot != hub}
    return {*needed, *offered.services, *spokes, *((b, a) for a, b in spokes)}, complete


def network_task(
    problem: Problem,
    supply: Supply,
    orders: Sequence[int],
    hauls: Sequence[Sequence[Haul]],
    prize: Floats,
) -> NetworkTask:
    depots = problem.depots
    legs = min(problem.policy.max_legs, len(depots) - 1) if problem.has_changes else 1
    return NetworkTask(
        loads=shipment_loads(problem, orders),
        prize=prize,
        hauls=tuple(map(tuple, hauls)),
        offers=supply.offers,
        counts=np.minimum(np.array(supply.counts), len(problem.orders) * legs).astype(np.int64),
        handling=np.array([depot.handling_per_pallet for depot in depots], float),
        dock=np.array([depot.dock_min for depot in depots], float),
        crossdock=np.array([problem.is_crossdock(at) for at in range(len(depots))], bool),
        max_legs=legs,
        timed=problem.linehaul_is_timed,
        run_types=supply.run_types,
    )
