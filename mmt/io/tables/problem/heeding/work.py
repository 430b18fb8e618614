"""The kinds of work that each row of the tables can take part in, under a run's options."""

from collections import defaultdict
from collections.abc import Iterable
from functools import cached_property
from math import inf
from typing import Literal, NamedTuple, Self, get_args

import numpy as np

from mmt.model.problem import (
    MOST_DAYS,
    Depot,
    Order,
    Problem,
    Recipient,
    Service,
    Stage,
    Tariff,
    VehicleType,
)

Kind = Literal["local", "linehaul", "carrier", "quote"]
"""Routes, shipments, consignments by a carrier, and those for an order's own quote."""


class Stock(NamedTuple):
    """A row of the fleet table."""

    depot: int
    type: str
    vehicles: float


class Ways(NamedTuple):
    """All the rows of the distances table for one type, or with no type, for every type."""

    type: str
    has_minutes: bool


Row = Depot | Recipient | Order | VehicleType | Stock | Tariff | Ways | Service


def with_minutes(problem: Problem) -> set[str | None]:
    """The types for which the distances table gives minutes. None stands for all."""
    roads = problem.network.roads
    return {name for name, rows in roads.items() if not np.isnan(rows.minutes).all()}


class Work:
    """It errs towards work: a row has none of a kind only if no plan could give it any."""

    def __init__(self, problem: Problem, any_depot: bool, docks: Iterable[int], days: int) -> None:
        """`any_depot` is --assign best, and `docks` are where orders may change vehicle."""
        self.problem, self.any_depot, self.days = problem, any_depot, days
        self.docks = set(docks) if len(problem.depots) > 2 else set()

    @classmethod
    def of_run(cls, problem: Problem, assign: str) -> Self:
        depots = range(len(problem.depots)) if problem.has_changes else ()
        docks = filter(problem.is_crossdock, depots)
        return cls(problem, assign == "best", docks, problem.policy.days)

    @classmethod
    def extremes(cls, problem: Problem) -> tuple[Self, Self]:
        """Under the options that allow least, and under those that allow most."""
        docks = (at for at, depot in enumerate(problem.depots) if depot.crossdock is not False)
        return cls(problem, False, (), 1), cls(problem, True, docks, MOST_DAYS)

    def of(self, row: Row) -> set[Kind]:
        problem = self.problem
        match row:
            case Order():
                return self._of_orders[row.id]
            case Recipient():
                return self._of_sites[problem.recipient_site[row.id]]
            case Depot():
                return self._of_sites[problem.depot_site[row.id]]
            case Stock(vehicles=0):
                return set()
            case Stock():
                return self._at(problem.vehicle_by_type[row.type], row.depot)
            case Service() if row.origin not in self.senders:
                return set()
            case Service() if row.destination not in self.receivers:
                return set()
            case Ways(""):
                return set().union(*self._of_types.values())
        return self._of_types[row.type]

    @cached_property
    def needed(self) -> set[Kind]:
        """The kinds that some order may use."""
        return set().union(*map(self.of, self.samples))

    @cached_property
    def samples(self) -> list[Order]:
        """One order of each group that has the same work."""
        return [group[0] for group in self._alike]

    def serving(self, order: Order) -> frozenset[int]:
        """The depots whose routes may carry an order."""
        site = self.problem.stop_of(order)
        return frozenset() if site is None else self._serving[site]

    @cached_property
    def routed(self) -> set[int]:
        """The depots that may run routes."""
        return set().union(*map(self.serving, self.samples))

    @cached_property
    def senders(self) -> set[int]:
        """The depots that a shipment may leave."""
        starts = {start for start, _ in self._lanes}
        return starts | self.docks | self._calls if starts else set()

    @cached_property
    def receivers(self) -> set[int]:
        """The depots that a shipment may reach."""
        ends = {end for _, end in self._lanes}
        return ends | self.docks | self._calls if ends else set()

    @cached_property
    def _calls(self) -> set[int]:
        """A run may start at any depot, or call there with its orders aboard."""
        in_runs = any(vehicle.works_in_runs for vehicle in self.problem.vehicles)
        return set(range(len(self.problem.depots))) if in_runs else set()

    @cached_property
    def collectors(self) -> set[int]:
        """The depots from which a collection may be hauled."""
        collections = filter(self.problem.is_collection, self.samples)
        ends = map(self._ends, collections)
        return {depot for starts, stops in ends for depot in starts - stops}

    @cached_property
    def has_unscheduled_shipments(self) -> bool:
        hauling = {name for name, kinds in self._of_types.items() if "linehaul" in kinds}
        return not hauling <= self.problem.timetabled_types

    @cached_property
    def able(self) -> dict[Stage, set[str]]:
        """The types that may work in each stage."""
        problem = self.problem
        return {
            stage: {v.type for v in problem.vehicles if problem.may_work(v, stage)}
            for stage in get_args(Stage)
        }

    @cached_property
    def pair_ends(self) -> set[int]:
        """The recipients that get an order from another recipient."""
        return {order.destination for order in self.problem.orders if self.problem.is_pair(order)}

    @cached_property
    def with_deadlines(self) -> set[int]:
        """The recipients at which some order has a latest time."""
        return {v.site for visits in self.problem.order_visits for v in visits if v.latest < inf}

    @cached_property
    def measures(self) -> set[str]:
        """Those of which some order has any."""
        problem = self.problem
        names = ["pallets", "weight_kg", *(measure.name for measure in problem.measures[2:])]
        return {name for at, name in enumerate(names) if any(o.load[at] for o in problem.orders)}

    @cached_property
    def by_country(self) -> bool:
        return any(row.from_country or row.to_country for row in self.problem.tariffs)

    @cached_property
    def zoned(self) -> bool:
        return any(row.from_zone or row.to_zone for row in self.problem.tariffs)

    @cached_property
    def carriers_need_km(self) -> bool:
        problem = self.problem
        for v in problem.carriers:
            rates = v.cost_per_km, v.cost_per_hour, v.cost_per_tonne_km
            if any((*rates, v.co2_kg_per_km, v.co2_kg_per_tonne_km, v.max_km < inf)):
                return True
        return any(row.up_to_km < inf for row in problem.tariffs)

    @cached_property
    def ordering(self) -> set[int]:
        """The sites at which an order starts or ends."""
        return {site for o in self.problem.orders for site in (*o.possible_origins, o.destination)}

    @cached_property
    def with_minutes(self) -> set[str | None]:
        return with_minutes(self.problem)

    @cached_property
    def _serving(self) -> list[frozenset[int]]:
        """By site."""
        problem = self.problem
        able = frozenset(problem.local_depots.tolist())
        alone = {depot: frozenset({depot}) for depot in able}
        found = [alone.get(depot, frozenset()) for depot in problem.serving_depot.tolist()]
        for site, recipient in enumerate(problem.recipients, len(problem.depots)):
            if self.any_depot and recipient.depot is None:
                found[site] = able
        return found

    @cached_property
    def _can_haul(self) -> bool:
        problem = self.problem
        fleets = (problem.fleet_at(depot, "linehaul") for depot in range(len(problem.depots)))
        return bool(problem.timetable) or any(fleets)

    def _ends(self, order: Order) -> tuple[frozenset[int], frozenset[int]]:
        """The depots at which an order's line-haul may start, and those at which it may end."""
        problem = self.problem
        if problem.is_pair(order) or not self._can_haul:
            return frozenset(), frozenset()
        start, end = (
            frozenset({site}) if problem.is_depot(site) else self.serving(order)
            for site in (order.origin, order.destination)
        )
        return start.union(order.origins), end

    @cached_property
    def _lanes(self) -> set[tuple[int, int]]:
        """Between the ends of the orders' line-haul."""
        ends = set(map(self._ends, self.samples))
        return {(a, b) for starts, stops in ends for a in starts for b in stops if a != b}

    @cached_property
    def _alike(self) -> list[list[Order]]:
        """The orders in groups that have the same work, so that each group is judged once."""
        problem = self.problem
        access: list[object] = list(range(len(problem.depots)))
        for site, recipient in enumerate(problem.recipients, len(problem.depots)):
            access.append((self._serving[site], recipient.vehicles, recipient.banned))
        groups = defaultdict(list)
        for order in problem.orders:
            ends = access[order.origin], access[order.destination]
            stays, quoted = order.origin == order.destination, order.outsource_cost < inf
            groups[ends, order.origins, stays, quoted, order.vehicles].append(order)
        return list(groups.values())

    @cached_property
    def _of_orders(self) -> dict[str, set[Kind]]:
        found: dict[str, set[Kind]] = {}
        for group in self._alike:
            found |= dict.fromkeys((order.id for order in group), self._of_order(group[0]))
        return found

    def _of_order(self, order: Order) -> set[Kind]:
        problem = self.problem
        kinds: set[Kind] = set()
        if order.origin == order.destination:
            return kinds
        if self.serving(order):
            kinds.add("local")
        starts, ends = self._ends(order)
        if starts and ends and (starts != ends or order.origins):
            kinds.add("linehaul")
        if order.outsource_cost < inf:
            kinds.add("quote")
        if any(self._may_consign(order, carrier) for carrier in problem.carriers):
            kinds.add("carrier")
        return kinds

    def _may_consign(self, order: Order, carrier: VehicleType) -> bool:
        from_each = map(order.starting_at, order.possible_origins)
        return any(self.problem.may_consign(each, carrier) for each in from_each)

    @cached_property
    def _of_sites(self) -> dict[int, set[Kind]]:
        found: dict[int, set[Kind]] = defaultdict(set)
        for group in self._alike:
            kinds = self.of(group[0])
            at_recipient, at_depot = kinds - {"linehaul"}, kinds - {"linehaul", "local"}
            for site in {site for o in group for site in (*o.possible_origins, o.destination)}:
                found[site] |= at_depot if self.problem.is_depot(site) else at_recipient
        for depot in self.routed:
            found[depot].add("local")
        for depot in self.senders | self.receivers:
            found[depot].add("linehaul")
        return found

    @cached_property
    def _of_types(self) -> dict[str, set[Kind]]:
        problem = self.problem
        found: dict[str, set[Kind]] = {}
        for vehicle in problem.vehicles:
            depots = range(len(problem.depots)) if vehicle.depot is None else [vehicle.depot]
            stocked = (depot for depot in depots if problem.available(depot, vehicle) > 0)
            found[vehicle.type] = set().union(*(self._at(vehicle, depot) for depot in stocked))
            if vehicle.type in problem.timetabled_types and self.senders:
                found[vehicle.type].add("linehaul")
        for carrier in problem.carriers:
            if any(self._may_consign(order, carrier) for order in self.samples):
                found[carrier.type].add("carrier")
        return found

    def _at(self, vehicle: VehicleType, depot: int) -> set[Kind]:
        """What a vehicle of a depot's fleet may do."""
        kinds: set[Kind] = set()
        if depot in self.routed and self.problem.may_work(vehicle, "local"):
            kinds.add("local")
        fetches = vehicle.works_in_runs and self.senders  # It may drive empty to any of them.
        if fetches or (depot in self.senders and vehicle.works("linehaul")):
            kinds.add("linehaul")
        return kinds
