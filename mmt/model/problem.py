"""What is to be planned, and what follows from its tables."""

from collections import defaultdict
from collections.abc import Mapping
from dataclasses import astuple, dataclass, replace
from functools import cache, cached_property
from math import inf
from pathlib import Path
from typing import Any

import numpy as np

from mmt.model.entities import (
    DAY,
    MOST_DAYS,
    Assign,
    Depot,
    Interval,
    Leg,
    Order,
    Policy,
    Recipient,
    Service,
    Stage,
    VehicleType,
    Visit,
)
from mmt.model.loads import STANDARD_MEASURES, Load, Measure
from mmt.model.network import Floats, Ints, Network
from mmt.model.serving import serving_depots
from mmt.model.tariffs import RateCard, Tariff

__all__ = [
    "DAY",
    "MOST_DAYS",
    "Depot",
    "Interval",
    "Leg",
    "Order",
    "Policy",
    "Problem",
    "Recipient",
    "Service",
    "Stage",
    "Tariff",
    "VehicleType",
    "Visit",
]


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
    unpriced_types: frozenset[str] = frozenset()  # priced by a tariff, of which no row is left
    measures: tuple[Measure, ...] = STANDARD_MEASURES
    date: str | None = None  # the plan's day as year-month-day, if the tables have dates
    timetable: tuple[Service, ...] = ()  # with the repeats of the daily rows
    policy: Policy = Policy()  # noqa: RUF009 (it is frozen)
    filters: tuple[str, ...] = ()  # the --where options that chose its rows
    changes: tuple[str, ...] = ()  # the --set options that changed its tables
    toml_changes: tuple[str, ...] = ()  # those of [set] in mmt.toml, which came before them
    read_with: tuple[str, ...] = ()  # the other reading options, as NAME=VALUE
    delivery_day: str = ""  # the one day that the orders name, in any column. It is only shown
    confirmations: frozenset[str] = frozenset()  # the `warnings` that only confirm an option
    # These two say what kind of problem it is. They follow from the rows, and stay when rows go,
    # as they do by --where and in the smaller problems that planning makes.
    timetabled_types: frozenset[str] = frozenset()  # they ship only on departures, from no fleet
    linehaul_is_timed: bool = False  # otherwise shipments hold nothing up
    default_assign: Assign = "nearest"  # "best" in a benchmark file with several depots
    daily_services: frozenset[str] = frozenset()  # the ids of the rows that run on every day

    def __post_init__(self) -> None:
        timetabled = self.timetabled_types | {service.type for service in self.timetable}
        timed = self.linehaul_is_timed or timetabled or any(o.ready > -inf for o in self.orders)
        if self.daily_services:
            object.__setattr__(self, "timetable", self._with_repeats())
        object.__setattr__(self, "timetabled_types", timetabled)
        object.__setattr__(self, "linehaul_is_timed", bool(timed))

    def _with_repeats(self) -> tuple[Service, ...]:
        """Each daily row runs on just the plan's days. A repeat that is there already is kept."""
        known, rows = {each.id: each for each in self.timetable}, self.timetable_rows
        daily = [row for row in rows if row.id in self.daily_services]
        repeats = (row.on_day(day) for day in self.days[1:] for row in daily)
        return *rows, *(known.get(each.id, each) for each in repeats)

    @property
    def timetable_rows(self) -> list[Service]:
        """The timetable as it was written, without the repeats of its daily rows."""
        return [s for s in self.timetable if s.id.rpartition("@")[0] not in self.daily_services]

    def under(
        self,
        crossdock: bool | None = None,
        max_legs: int | None = None,
        carbon_price: float | None = None,
        days: int | None = None,
    ) -> "Problem":
        """The problem with another policy. None leaves a choice as it is."""
        chosen = crossdock, max_legs, carbon_price, days
        pairs = zip(chosen, astuple(self.policy), strict=True)
        choices: list[Any] = [own if new is None else new for new, own in pairs]
        policy = Policy(*choices)
        return self if policy == self.policy else replace(self, policy=policy)

    def with_usual_origins(self) -> "Problem":
        """Each order that has a choice starts nearest to its serving depot, or to its end."""
        if not any(order.origins for order in self.orders):
            return self

        @cache
        def nearest(origins: tuple[int, ...], end: int) -> int:
            if end in origins:
                return end
            return origins[np.argmin(self.network.km(origins, end))]

        def placed(order: Order) -> Order:
            depot = int(self.serving_depot[order.destination])
            end = depot if depot >= 0 else order.destination
            return order.starting_at(nearest(order.origins, end)) if order.origins else order

        return replace(self, orders=tuple(map(placed, self.orders)))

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
    def rate_cards(self) -> dict[str, RateCard]:
        """By type. A type that pays no tariff has no entry."""
        rows: dict[str, list[Tariff]] = {name: [] for name in self.unpriced_types}
        for row in self.tariffs:
            rows.setdefault(row.type, []).append(row)
        return {name: RateCard(own, self.sites) for name, own in rows.items()}

    @cached_property
    def site_countries(self) -> tuple[str, ...]:
        """By site, if any tariff goes by countries. Otherwise it is empty."""
        return next(filter(None, (row.site_countries for row in self.tariffs)), ())

    def billing_factors(self, vehicle: VehicleType) -> Load:
        """The kg that a type bills for a unit of each measure."""
        further = {"volume_m3": vehicle.kg_per_m3, "ldm": vehicle.kg_per_ldm}
        return vehicle.kg_per_pallet, 1.0, *(further.get(m.name, 0.0) for m in self.measures[2:])

    @cached_property
    def carriers(self) -> tuple[VehicleType, ...]:
        """The carriers that may be used: not those with a count of 0, or no price at all."""
        listed = (v for v in self.vehicles if v.stage == "carrier")
        return tuple(v for v in listed if v.count > 0 and self.has_a_price(v))

    @cached_property
    def carrier_types(self) -> frozenset[str]:
        """The names of all types of stage `carrier`, whether or not they may be used."""
        return frozenset(v.type for v in self.vehicles if v.stage == "carrier")

    def has_a_price(self, v: VehicleType) -> bool:
        rates = v.fixed_cost, v.cost_per_km, v.cost_per_hour, v.cost_per_tonne_km
        return v.type in self.rate_cards or any(rates)

    def may_consign(self, order: Order, carrier: VehicleType) -> bool:
        """Whether the order and the sites at both its ends allow a carrier."""
        listed = order.vehicles is None or carrier.type in order.vehicles
        return listed and not self.sites_barring(order, carrier)

    def sites_barring(self, order: Order, carrier: VehicleType) -> list[Depot | Recipient]:
        """Those of an order's two ends that keep a carrier out.

        A site's list of vehicles that names no carrier is about the own fleet alone.
        """
        barring = []
        for site in self.sites[order.origin], self.sites[order.destination]:
            banned = isinstance(site, Recipient) and carrier.type in site.banned
            listed = self.carrier_types.intersection(site.vehicles or ())
            if banned or (listed and carrier.type not in listed):
                barring.append(site)
        return barring

    @cached_property
    def lane_travel(self) -> dict[str, tuple[Floats, Floats]]:
        """Kilometres and minutes of driving from each depot to each other, by type."""
        depots = np.arange(len(self.depots))
        return {
            v.type: self.network.travel(depots[:, None], depots, v.type, v.speed_kmh)
            for v in self.vehicles
        }

    @property
    def days(self) -> range:
        """Those of the plan, from 1."""
        return range(1, self.policy.days + 1)

    def next_day(self, depot: int, day: int) -> float:
        """By when a route of that day has to end, so that days do not overlap."""
        return self.depots[depot].open + day * DAY if self.policy.days > 1 else inf

    def is_depot(self, site: int) -> bool:
        return site < len(self.depots)

    def is_crossdock(self, depot: int) -> bool:
        stated = self.depots[depot].crossdock
        if self.depots[depot].is_closed:
            return False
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
        if stage == "local" and self.depots[depot].is_closed:
            return []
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

    def available_from(self, order: Order, depot: int, day: int = 1) -> float:
        """When an order can leave the depot where its line-haul starts, if that is timed.

        For a collection, that depends on the `day` of its route.
        """
        if not self.is_collection(order):
            return order.ready
        home = self.depots[depot]
        return (home.close if home.close < inf else DAY) + (day - 1) * DAY + home.dock_min

    @cached_property
    def local_depots(self) -> Ints:
        return np.flatnonzero([bool(self.fleet_at(d, "local")) for d in range(len(self.depots))])

    @cached_property
    def serving_depot(self) -> Ints:
        """For each recipient's site, its pinned or else nearest depot. Otherwise -1."""
        pinned = [None] * len(self.depots) + [each.depot for each in self.recipients]
        return serving_depots(self.network, len(self.depots), self.local_depots, pinned)
