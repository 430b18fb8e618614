"""What is to be planned.

Sites are numbered depots first, then recipients. Times are minutes after midnight, and a missing
limit is infinite.
"""

from collections import defaultdict
from collections.abc import Iterable, Mapping
from dataclasses import astuple, dataclass, replace
from functools import cached_property
from math import ceil, inf
from pathlib import Path
from typing import Any, Literal, NamedTuple

import numpy as np

from mmt.model.loads import STANDARD_MEASURES, TOLERANCE, Load, Measure, fits
from mmt.model.network import Floats, Ints, Network
from mmt.model.serving import serving_depots

Stage = Literal["linehaul", "local"]
Interval = tuple[float, float]
"""When something opens and closes."""

DAY = 24 * 60


@dataclass(frozen=True, slots=True)
class Depot:
    id: str
    name: str = ""
    handling_per_pallet: float = 0.0
    open: float = 0.0
    close: float = inf  # never before `open`: a closing time on the next day is past 24:00
    crossdock: bool | None = None  # None leaves it to the run's `Policy`
    dock_min: float = 0.0  # from an order's arrival until it can leave again
    vehicles: frozenset[str] | None = None  # the types whose shipments may leave or reach it

    def admits(self, vehicle: str) -> bool:
        return self.vehicles is None or vehicle in self.vehicles


@dataclass(frozen=True, slots=True)
class Recipient:
    id: str
    name: str = ""
    depot: int | None = None  # the pinned serving depot
    open: float = 0.0
    close: float = inf
    service_min: float = 0.0
    vehicles: frozenset[str] | None = None  # the types that may enter; None admits all
    hours: tuple[Interval, ...] = ()  # in place of `open` and `close`
    min_per_pallet: float = 0.0
    banned: frozenset[str] = frozenset()

    def admits(self, vehicle: str) -> bool:
        return (self.vehicles is None or vehicle in self.vehicles) and vehicle not in self.banned

    def intervals(self, depot: Depot) -> list[Interval]:
        """When service may start, for a route from this depot, in order.

        An interval that closes before it opens counts on both nights. If the depot's hours run
        past midnight, an interval that ends before the depot opens is on the next day.
        """
        found = []
        for opens, closes in self.hours or [(self.open, self.close)]:
            overnight = [(opens - DAY, closes), (opens, closes + DAY)]
            found += overnight if closes < opens else [(opens, closes)]
        if DAY < depot.close < inf:
            found = [(a + DAY, b + DAY) if b < depot.open else (a, b) for a, b in found]
        return sorted(set(found))


@dataclass(frozen=True, slots=True)
class Order:
    id: str
    origin: int  # a site
    destination: int  # a site
    pallets: float
    weight_kg: float
    other_amounts: Load = ()  # one for each of the problem's further measures
    ready: float = -inf  # It is picked up between these two,
    collect_by: float = inf
    not_before: float = -inf  # and handed over between these.
    due: float = inf
    vehicles: frozenset[str] | None = None  # the types that may carry it; None allows all
    priority: int = 0

    @property
    def load(self) -> Load:
        return self.pallets, self.weight_kg, *self.other_amounts

    def portion(self, pallets: float) -> "Order":
        """Some of the order's pallets, with their share of every other measure."""
        kg, *others = (amount * pallets / self.pallets for amount in self.load[1:])
        return replace(self, pallets=pallets, weight_kg=kg, other_amounts=tuple(others))

    def fraction(self, share: float) -> "Order":
        """A share of the order in every measure."""
        pallets, kg, *others = (amount * share for amount in self.load)
        return replace(self, pallets=pallets, weight_kg=kg, other_amounts=tuple(others))


class Visit(NamedTuple):
    """A call that an order needs from a route."""

    site: int
    loads: bool  # true if the order is picked up here, and false if it is put down
    earliest: float = -inf  # start of service, by the order's own times
    latest: float = inf

    def within(self, intervals: Iterable[Interval]) -> list[Interval]:
        """The parts of a site's intervals that suit the order too."""
        shared = ((max(a, self.earliest), min(b, self.latest)) for a, b in intervals)
        return [(opens, closes) for opens, closes in shared if opens <= closes]


class Leg(NamedTuple):
    """A ride on a shipment that an order needs."""

    origin: int
    destination: int


@dataclass(frozen=True, slots=True)
class Service:
    """A timetabled departure."""

    id: str
    type: str
    origin: int
    destination: int
    departs: float
    arrives: float  # never before `departs`
    count: float = inf  # the vehicles that it takes


@dataclass(frozen=True, slots=True)
class Policy:
    """The choices of a run that change which plans are valid, or what they cost."""

    crossdock: bool = False  # whether a depot that does not say is a cross-dock
    max_legs: int = 3
    carbon_price: float = 0.0  # for a tonne of CO2e


@dataclass(frozen=True, slots=True)
class VehicleType:
    type: str
    stage: Literal["linehaul", "local", "both"] = "both"
    pallets: float = inf
    payload_kg: float = inf
    fixed_cost: float = 0.0
    cost_per_km: float = 0.0
    cost_per_hour: float = 0.0
    speed_kmh: float = 50.0
    cost_per_tonne_km: float = 0.0
    min_billed_kg: float = 0.0
    max_hours: float = inf
    max_km: float = inf
    count: float = inf  # at each depot, where there is no fleet table
    other_limits: Load = ()  # one for each of the problem's further measures
    max_trips: float = 1
    reload_min: float = 0.0
    shift_start: float = -inf
    shift_end: float = inf  # never before `shift_start`
    returns: bool = True
    max_stops: float = inf
    cost_per_stop: float = 0.0
    break_after_min: float = inf  # above 0
    break_min: float = 0.0
    depot: int | None = None  # the only depot that has this type
    co2_kg_per_km: float = 0.0
    co2_kg_per_tonne_km: float = 0.0  # for shipments only

    def breaks(self, driving: float) -> int:
        """How many breaks so many minutes of driving take. None follows the last of it."""
        taken = self.break_min and driving < inf
        return max(ceil((driving - TOLERANCE) / self.break_after_min) - 1, 0) if taken else 0

    @property
    def capacity(self) -> Load:
        return self.pallets, self.payload_kg, *self.other_limits

    def works(self, stage: Stage) -> bool:
        return self.stage in (stage, "both")

    def holds(self, load: Load) -> bool:
        return fits(load, self.capacity)


@dataclass(frozen=True, slots=True)
class Tariff:
    type: str
    lane: tuple[int, int] | None = None  # from and to; None applies to every other lane
    up_to_km: float = inf
    up_to_kg: float = inf
    price: float = 0.0
    per_tonne: float = 0.0
    min_price: float = 0.0


@dataclass(frozen=True, eq=False, repr=False)
class Problem:
    name: str
    depots: tuple[Depot, ...]
    recipients: tuple[Recipient, ...]
    orders: tuple[Order, ...]
    vehicles: tuple[VehicleType, ...]
    network: Network
    fleet: Mapping[tuple[int, str], float] | None = None  # counts by depot and type
    tariffs: tuple[Tariff, ...] = ()
    warnings: tuple[str, ...] = ()  # what the reader wants the user to know
    sources: tuple[Path, ...] = ()  # the files read, which no output may overwrite
    unpriced_types: frozenset[str] = frozenset()  # their tariff rows had no prices
    measures: tuple[Measure, ...] = STANDARD_MEASURES
    date: str | None = None  # the plan's day as year-month-day, if the tables have dates
    timetable: tuple[Service, ...] = ()
    policy: Policy = Policy()

    def under(
        self,
        crossdock: bool | None = None,
        max_legs: int | None = None,
        carbon_price: float | None = None,
    ) -> "Problem":
        """The problem with another policy. None leaves a choice as it is."""
        chosen = crossdock, max_legs, carbon_price
        pairs = zip(chosen, astuple(self.policy), strict=True)
        choices: list[Any] = [own if new is None else new for new, own in pairs]
        policy = Policy(*choices)
        return self if policy == self.policy else replace(self, policy=policy)

    def __repr__(self) -> str:
        return (
            f"<Problem {self.name!r}: {len(self.depots)} depots, "
            f"{len(self.recipients)} recipients, {len(self.orders)} orders>"
        )

    @cached_property
    def sites(self) -> tuple[Depot | Recipient, ...]:
        return self.depots + self.recipients

    @cached_property
    def depot_site(self) -> dict[str, int]:
        return {depot.id: site for site, depot in enumerate(self.depots)}

    @cached_property
    def recipient_site(self) -> dict[str, int]:
        return {each.id: site for site, each in enumerate(self.recipients, len(self.depots))}

    @cached_property
    def order_by_id(self) -> dict[str, Order]:
        return {order.id: order for order in self.orders}

    @cached_property
    def vehicle_by_type(self) -> dict[str, VehicleType]:
        return {vehicle.type: vehicle for vehicle in self.vehicles}

    @cached_property
    def service_by_id(self) -> dict[str, Service]:
        return {service.id: service for service in self.timetable}

    @cached_property
    def timetabled_types(self) -> frozenset[str]:
        """They ship only on their departures, and not from a depot's fleet."""
        return frozenset(service.type for service in self.timetable)

    @cached_property
    def rate_cards(self) -> dict[str, dict[tuple[int, int] | None, list[Tariff]]]:
        """The tariff rows by type, then by lane. A type that pays no tariff has no entry."""
        cards: dict[str, dict[tuple[int, int] | None, list[Tariff]]] = defaultdict(dict)
        cards.update((name, {}) for name in self.unpriced_types)
        for row in self.tariffs:
            cards[row.type].setdefault(row.lane, []).append(row)
        return dict(cards)

    @cached_property
    def lane_travel(self) -> dict[str, tuple[Floats, Floats]]:
        """Kilometres and minutes of driving from each depot to each other, by type."""
        depots = np.arange(len(self.depots))
        return {
            v.type: self.network.travel(depots[:, None], depots, v.type, v.speed_kmh)
            for v in self.vehicles
        }

    def is_depot(self, site: int) -> bool:
        return site < len(self.depots)

    def is_crossdock(self, depot: int) -> bool:
        stated = self.depots[depot].crossdock
        return self.policy.crossdock if stated is None else stated

    @cached_property
    def has_changes(self) -> bool:
        """Whether any order might change vehicle on its way."""
        depots = range(len(self.depots))
        return self.policy.max_legs > 1 and len(depots) > 2 and any(map(self.is_crossdock, depots))

    def recipient(self, site: int) -> Recipient:
        return self.recipients[site - len(self.depots)]

    def available(self, depot: int, vehicle: VehicleType) -> float:
        """How many of a type a depot offers to each stage that the type works in."""
        if vehicle.depot is not None:
            return vehicle.count if depot == vehicle.depot else 0
        return vehicle.count if self.fleet is None else self.fleet.get((depot, vehicle.type), 0)

    def has_route_price(self, vehicle: VehicleType) -> bool:
        """False if all of the type's prices are for shipments, so that a route would be free."""
        by_weight = vehicle.type in self.rate_cards or vehicle.cost_per_tonne_km > 0
        rates = vehicle.fixed_cost, vehicle.cost_per_km, vehicle.cost_per_hour
        return not by_weight or any((*rates, vehicle.cost_per_stop))

    def may_work(self, vehicle: VehicleType, stage: Stage) -> bool:
        return vehicle.works(stage) and (stage != "local" or self.has_route_price(vehicle))

    def fleet_at(self, depot: int, stage: Stage) -> list[VehicleType]:
        own = (v for v in self.vehicles if stage == "local" or v.type not in self.timetabled_types)
        return [v for v in own if self.may_work(v, stage) and self.available(depot, v) > 0]

    def stop_of(self, order: Order) -> int | None:
        """The recipient that decides an order's serving depot, or None for a transfer."""
        site = order.destination if self.is_depot(order.origin) else order.origin
        return None if self.is_depot(site) or order.origin == order.destination else site

    def is_collection(self, order: Order) -> bool:
        return not self.is_depot(order.origin) and self.is_depot(order.destination)

    def is_pair(self, order: Order) -> bool:
        """Whether it goes from one recipient to another, as a pickup and delivery pair."""
        ends = order.origin, order.destination
        return not self.is_depot(min(ends)) and ends[0] != ends[1]

    def visits(self, order: Order) -> tuple[Visit, ...]:
        """The calls that a route must make for an order, in order."""
        found = []
        if order.origin != order.destination and not self.is_depot(order.origin):
            found.append(Visit(order.origin, True, order.ready, order.collect_by))
        if order.origin != order.destination and not self.is_depot(order.destination):
            found.append(Visit(order.destination, False, order.not_before, order.due))
        return tuple(found)

    @cached_property
    def order_visits(self) -> list[tuple[Visit, ...]]:
        return list(map(self.visits, self.orders))

    def itinerary(self, order: Order, serving: int) -> tuple[Leg, ...]:
        """The leg that an order rides if it goes direct, when `serving` runs its route."""
        start = order.origin if self.is_depot(order.origin) else serving
        end = order.destination if self.is_depot(order.destination) else serving
        return () if start == end else (Leg(start, end),)

    def may_carry(self, order: Order, vehicle: VehicleType, stage: Stage) -> bool:
        """An order's list of types binds each stage in which one of them works."""
        if order.vehicles is None or vehicle.type in order.vehicles:
            return True
        listed = filter(None, map(self.vehicle_by_type.get, order.vehicles))
        return not any(self.may_work(each, stage) for each in listed)

    @cached_property
    def linehaul_bans(self) -> list[frozenset[str]]:
        """Sets of line-haul types, of which each order's list rules out some whole sets."""
        hauling = [vehicle for vehicle in self.vehicles if vehicle.works("linehaul")]
        listing = {o.vehicles: o for o in self.orders if o.vehicles and len(self.depots) > 1}
        bans = {
            frozenset(v.type for v in hauling if not self.may_carry(order, v, "linehaul"))
            for order in listing.values()
        } - {frozenset[str]()}
        alike = defaultdict(set)
        for name in frozenset[str]().union(*bans):
            alike[frozenset(ban for ban in bans if name in ban)].add(name)
        return sorted(
            bans if len(bans) <= len(alike) else map(frozenset, alike.values()), key=sorted
        )

    def admits(self, order: Order, vehicle: VehicleType, stage: Stage) -> bool:
        """Whether the order and its sites allow the type in this stage, whatever its size."""
        visits = self.visits(order) if stage == "local" else ()
        entered = all(self.recipient(visit.site).admits(vehicle.type) for visit in visits)
        return entered and self.may_carry(order, vehicle, stage)

    def lists_for(self, order: Order) -> tuple[frozenset[str] | None, ...]:
        """The lists of types that bind an order. Orders with the same ones admit the same types."""
        shops = [self.recipient(visit.site) for visit in self.visits(order)]
        return order.vehicles, *(each for shop in shops for each in (shop.vehicles, shop.banned))

    @cached_property
    def linehaul_is_timed(self) -> bool:
        """Otherwise shipments hold nothing up."""
        return bool(self.timetable) or any(order.ready > -inf for order in self.orders)

    def available_from(self, order: Order, depot: int) -> float:
        """When an order can leave the depot where its line-haul starts, if that is timed."""
        if not self.is_collection(order):
            return order.ready
        home = self.depots[depot]
        return (home.close if home.close < inf else DAY) + home.dock_min

    @cached_property
    def local_depots(self) -> Ints:
        return np.flatnonzero([bool(self.fleet_at(d, "local")) for d in range(len(self.depots))])

    @cached_property
    def serving_depot(self) -> Ints:
        """For each recipient's site, its pinned or else nearest depot. Otherwise -1."""
        pinned = [None] * len(self.depots) + [each.depot for each in self.recipients]
        return serving_depots(self.network, len(self.depots), self.local_depots, pinned)
