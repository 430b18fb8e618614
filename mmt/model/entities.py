"""The rows of a problem's tables.

Sites are numbered depots first, then recipients. Times are minutes after midnight, and a missing
limit is infinite.
"""

from collections.abc import Iterable
from dataclasses import dataclass, field, replace
from math import inf
from typing import Literal, NamedTuple

from mmt.model.loads import Load, fits
from mmt.model.pauses import pauses_after

Stage = Literal["linehaul", "local"]
Assign = Literal["nearest", "best"]
Interval = tuple[float, float]
"""When something opens and closes."""

DAY = 24 * 60
MOST_DAYS = 366  # in one plan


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
    zone: str = ""
    postcode: str = ""
    town: str = field(default="", compare=False)  # only shown
    rough: bool = field(default=False, compare=False)  # whether a postcode or town placed it
    street: str = field(default="", compare=False)  # only shown
    fixed_cost: float = 0.0  # paid once if it handles any order: see `depot_use`
    max_pallets: float = inf  # of the orders that it handles

    @property
    def is_closed(self) -> bool:
        """It then runs no routes and is no cross-dock. Goods may still start or end there."""
        return self.max_pallets == 0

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
    zone: str = ""
    postcode: str = ""
    town: str = field(default="", compare=False)  # only shown
    rough: bool = field(default=False, compare=False)  # whether a postcode or town placed it
    street: str = field(default="", compare=False)  # only shown
    days: frozenset[int] | None = None  # of the plan, from 1, on which it is served; None for all
    late_min: float | None = None  # None where it is not given
    late_per_hour: float = 0.0

    def admits(self, vehicle: str) -> bool:
        return (self.vehicles is None or vehicle in self.vehicles) and vehicle not in self.banned

    def is_served_on(self, day: int) -> bool:
        return self.days is None or day in self.days

    @property
    def grace(self) -> float:
        """The minutes by which a stop may be late. A price with no limit allows any."""
        if self.late_min is not None:
            return self.late_min
        return inf if self.late_per_hour else 0.0

    def intervals(self, depot: Depot, day: int = 1) -> list[Interval]:
        """When service may start, for a route of that day from this depot: in order, and apart.

        An interval that closes before it opens counts on both nights. If the depot's hours run
        past midnight, an interval that ends before the depot opens is on the next day.
        """
        found = []
        for opens, closes in self.hours or [(self.open, self.close)]:
            overnight = [(opens - DAY, closes), (opens, closes + DAY)]
            found += overnight if closes < opens else [(opens, closes)]
        if DAY < depot.close < inf:
            found = [(a + DAY, b + DAY) if b < depot.open else (a, b) for a, b in found]
        apart: list[Interval] = []
        for opens, closes in sorted(found):
            if apart and opens <= apart[-1][1]:
                opens, closes = apart[-1][0], max(apart.pop()[1], closes)
            apart.append((opens, closes))
        return [(opens + (day - 1) * DAY, closes + (day - 1) * DAY) for opens, closes in apart]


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
    outsource_cost: float = inf  # a quote for taking the whole order door to door
    is_piece: bool = False
    # The depots that have it in stock, if several do. `origin` is then one of them: in a problem
    # the nearest to where it goes, and in a plan or a draft the one chosen.
    origins: tuple[int, ...] = ()
    locked_as: str = ""  # in a draft, its name or its part's on a locked duty, if it is on one

    @property
    def possible_origins(self) -> tuple[int, ...]:
        return self.origins or (self.origin,)

    def starting_at(self, origin: int) -> "Order":
        return self if origin == self.origin else replace(self, origin=origin)

    @property
    def load(self) -> Load:
        return self.pallets, self.weight_kg, *self.other_amounts

    @property
    def quote(self) -> float:
        """A piece has none."""
        return inf if self.is_piece else self.outsource_cost

    def portion(self, pallets: float) -> "Order":
        """Some of the order's pallets, with their share of every other measure."""
        kg, *others = (amount * pallets / self.pallets for amount in self.load[1:])
        return self._piece((pallets, kg, *others))

    def fraction(self, share: float) -> "Order":
        """A share of the order in every measure."""
        return self._piece(tuple(amount * share for amount in self.load))

    def _piece(self, load: Load) -> "Order":
        pallets, kg, others = *load[:2], load[2:]
        return replace(self, pallets=pallets, weight_kg=kg, other_amounts=others, is_piece=True)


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

    def on_day(self, day: int) -> "Service":
        """The repeat of a daily departure."""
        later = (day - 1) * DAY
        departs, arrives = self.departs + later, self.arrives + later
        return replace(self, id=f"{self.id}@{day}", departs=departs, arrives=arrives)


@dataclass(frozen=True, slots=True)
class Policy:
    """The choices of a run that change which plans are valid, or what they cost."""

    crossdock: bool = False  # whether a depot that does not say is a cross-dock
    max_legs: int = 3
    carbon_price: float = 0.0  # for a tonne of CO2e
    days: int = 1


@dataclass(frozen=True, slots=True)
class VehicleType:
    type: str
    stage: Literal["linehaul", "local", "both", "carrier"] = "both"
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
    co2_kg_per_tonne_km: float = 0.0  # for shipments and consignments only
    kg_per_m3: float = 0.0  # The billed weight is at least these times the load.
    kg_per_ldm: float = 0.0
    kg_per_pallet: float = 0.0
    surcharge_pct: float = 0.0  # on its tariff's charge
    max_shipments: float = 1  # in one run
    comes_home: bool = False
    rest_after_min: float = inf  # above 0
    rest_min: float = 0.0
    cost_per_rest: float = 0.0
    break_after_work_min: float = inf  # above 0. It and the next three bind only routes.
    max_driving_hours: float = inf
    overtime_after_hours: float = inf
    overtime_per_hour: float = 0.0

    @property
    def works_in_runs(self) -> bool:
        """Otherwise each of its vehicles makes one shipment, one way."""
        return self.works("linehaul") and (self.max_shipments > 1 or self.comes_home)

    @property
    def takes_rests(self) -> bool:
        return self.works("linehaul") and self.rest_after_min < inf

    def pauses(self, driving: float) -> tuple[int, int]:
        """The breaks and the rests in so many minutes of driving, other than on a route."""
        if driving == inf:
            return 0, 0
        rest_after_min = self.rest_after_min if self.takes_rests else inf
        return pauses_after(driving, self.break_after_min, self.break_min, rest_after_min)

    @property
    def spells(self) -> tuple[float, float]:
        """The most minutes of driving, and of work, that pass without a break on a route."""
        return (self.break_after_min, self.break_after_work_min) if self.break_min else (inf, inf)

    def breaks(self, driving: float) -> int:
        """The fewest breaks that so many minutes of driving take on a route, which has no rests."""
        if driving == inf:
            return 0
        return pauses_after(driving, min(self.spells), self.break_min, inf)[0]

    def overtime_cost(self, minutes: float) -> float:
        """Of a route that lasts so long."""
        return self.overtime_per_hour * max(minutes / 60 - self.overtime_after_hours, 0.0)

    def on_day(self, day: int) -> "VehicleType":
        """With its shift read on that day."""
        if day == 1:
            return self
        later = (day - 1) * DAY
        return replace(self, shift_start=self.shift_start + later, shift_end=self.shift_end + later)

    @property
    def capacity(self) -> Load:
        return self.pallets, self.payload_kg, *self.other_limits

    def works(self, stage: Stage) -> bool:
        return self.stage in (stage, "both")

    def holds(self, load: Load) -> bool:
        return fits(load, self.capacity)
