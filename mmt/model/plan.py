"""A plan, in the user's own ids.

Only the ids are needed to state one. Costs, loads and times are None until `pricing.priced` fills
them in. Times are minutes after midnight.
"""

from collections.abc import Mapping
from dataclasses import dataclass, field
from functools import cached_property
from typing import Literal

from mmt.model.entities import Assign as Assign

Status = Literal["optimal", "feasible", "partial"]
Amounts = tuple[tuple[str, float], ...]
"""The name and the amount of each measure beside pallets and kg."""


@dataclass(frozen=True, slots=True)
class Shipment:
    origin: str
    destination: str
    vehicle: str
    orders: tuple[str, ...]
    cost: float | None = None
    km: float | None = None
    pallets: float | None = None
    weight_kg: float | None = None
    amounts: Amounts = ()
    breaks: int | None = None
    departure: float | None = None  # only by a timetable, or after an order that has a time
    arrival: float | None = None
    service: str | None = None  # the id of its timetabled departure, which a plan has to state
    co2_kg: float | None = None  # in a run, with a share of the empty km, as the cost is
    rests: int | None = None
    locked: bool = False  # Planning from this plan keeps its ends, type, service and orders.


@dataclass(frozen=True, slots=True)
class Move:
    """A run's drive from one depot to the next."""

    origin: str
    destination: str
    shipment: int | None  # its place in the plan. None for an empty move
    km: float
    minutes: float  # with its breaks and rests
    breaks: int
    rests: int
    stand_min: float  # before it: the reload, and any wait for goods
    departure: float | None = None
    arrival: float | None = None


@dataclass(frozen=True, slots=True)
class VehicleRun:
    """The work of one line-haul vehicle that makes several shipments, or comes home."""

    depot: str
    vehicle: str
    shipments: tuple[int, ...]  # their places in the plan, in the order driven
    leaves: float | None = None  # Its first shipment leaves no earlier. Counted to the second
    cost: float | None = None
    km: float | None = None
    empty_km: float | None = None
    paid_min: float | None = None  # from setting out to its end, less its rests
    departure: float | None = None  # when it sets out from its depot
    back: float | None = None  # or when it ends, if it does not come home
    breaks: int | None = None
    rests: int | None = None
    waiting_min: float | None = None  # for goods, beyond its reloads
    co2_kg: float | None = None
    moves: tuple[Move, ...] = ()
    locked: bool = False  # Planning from this plan keeps its shipments, as if each were locked.


@dataclass(frozen=True, slots=True)
class Consignment:
    """Orders that a carrier takes door to door."""

    origin: str
    destination: str
    vehicle: str | None  # None for an order that goes on its quote
    orders: tuple[str, ...]
    cost: float | None = None
    km: float | None = None  # None where it is not known, or on a quote
    pallets: float | None = None
    weight_kg: float | None = None
    amounts: Amounts = ()
    billed_kg: float | None = None
    co2_kg: float | None = None
    locked: bool = False  # Planning from this plan keeps its ends, type and orders.


@dataclass(frozen=True, slots=True)
class Stop:
    recipient: str
    orders: tuple[str, ...]
    arrival: float | None = None
    start: float | None = None  # of service, after any waiting
    km: float | None = None  # of the leg that ends here
    pallets: float | None = None  # on board on leaving
    weight_kg: float | None = None  # on board on leaving
    amounts: Amounts = ()  # on board on leaving
    trip: int = 1
    departure: float | None = None  # when service ends
    breaks: int | None = None  # on the leg that ends here, and on arrival
    late_min: float | None = None  # by which service starts late, as far as that is allowed
    first_break: float | None = None  # when the first break on the road to it starts
    break_on_arrival: bool = False  # whether the last of its `breaks` comes after `arrival`


@dataclass(frozen=True, slots=True)
class Trip:
    """The figures of one loop of a route. Its stops are those of the route with its number."""

    trip: int
    departure: float
    back: float  # or when the day ends, if the vehicle does not return
    km: float
    pallets: float  # on the fullest leg
    weight_kg: float
    amounts: Amounts
    breaks: int  # on all its legs, with the way back, and before its reload
    first_break_home: float | None = None  # when the first break on the way back starts
    break_before_reload: bool = False


@dataclass(frozen=True, slots=True)
class Route:
    depot: str
    vehicle: str
    stops: tuple[Stop, ...]
    cost: float | None = None
    km: float | None = None
    pallets: float | None = None  # on the fullest leg
    weight_kg: float | None = None  # on the heaviest leg
    departure: float | None = None
    back: float | None = None  # or when the day ends, if the vehicle does not return
    amounts: Amounts = ()  # on the fullest leg
    trips: tuple[Trip, ...] = ()
    breaks: int | None = None
    waiting_min: float | None = None  # for sites to open, and for goods between trips
    co2_kg: float | None = None
    day: int = 1
    late_cost: float | None = None  # These two are part of its cost.
    overtime_cost: float | None = None
    locked: bool = False  # Planning from this plan keeps all of it but its times.

    @property
    def orders(self) -> tuple[str, ...]:
        """An order between two recipients is there twice."""
        return tuple(order for stop in self.stops for order in stop.orders)


@dataclass(frozen=True, slots=True)
class Part:
    order: str
    pallets: float
    weight_kg: float
    amounts: Amounts = ()  # needed only if the order has neither pallets nor weight


@dataclass(frozen=True, slots=True)
class Unserved:
    order: str
    reason: str
    proved: bool = False  # true if no plan can serve it, or none can serve all those like it


@dataclass(frozen=True, slots=True)
class Cost:
    linehaul: float
    handling: float
    local: float
    total: float
    carrier: float = 0.0
    depots: float = 0.0  # the fixed costs of those in use


@dataclass(frozen=True, slots=True)
class Bound:
    linehaul: float | None = None
    local: float | None = None
    total: float | None = None


@dataclass(frozen=True, slots=True)
class Baseline:
    """Another plan for the same problem, to measure a saving against."""

    cost: Cost
    unserved: int = 0
    valid: bool = True  # false for an initial plan that breaks rules
    unserved_pallets: float = 0.0  # its cost is comparable only if it leaves out as many
    unserved_by_priority: tuple[tuple[int, float], ...] = ()  # those pallets, by rising priority


@dataclass(frozen=True, slots=True)
class Reassignment:
    """What choosing the serving depots changed, against the nearest-depot plan."""

    closed_lanes: tuple[tuple[str, str], ...] = ()
    opened_lanes: tuple[tuple[str, str], ...] = ()
    moved: tuple[tuple[str, str, str], ...] = ()  # recipient, nearest depot, a depot now used


@dataclass(frozen=True, slots=True)
class MovedOrder:
    """The duties that an order left, and those that it joined, each named as in its own plan."""

    order: str
    before: tuple[str, ...]
    after: tuple[str, ...]


@dataclass(frozen=True, slots=True)
class Revision:
    """What changed against the initial plan."""

    added: tuple[str, ...] = ()  # the orders that only this plan carries
    dropped: tuple[str, ...] = ()  # those that only the initial plan carries
    moved: tuple[MovedOrder, ...] = ()


@dataclass(frozen=True)
class Run:
    """How a plan came about."""

    engine: str
    seed: int = 0
    workers: int = 1
    seconds: float = 0.0
    interrupted: bool = False
    versions: Mapping[str, str] = field(default_factory=dict)
    baselines: Mapping[str, Baseline] = field(default_factory=dict)  # by name, such as greedy
    reassignment: Reassignment | None = None
    history: tuple[tuple[float, float], ...] = ()  # seconds, and the best total by then
    task_seconds: tuple[float, ...] = ()  # the worker time that each task took
    warnings: tuple[str, ...] = ()
    split: bool = False  # whether orders were allowed to travel in parts
    failure: str | None = None  # why every search failed, if they all did
    # Some depot's routes have only the simple bound, which says little of the plan.
    loose: bool = False
    where: tuple[str, ...] = ()  # the --where and --set options under which the tables were read
    set: tuple[str, ...] = ()
    revision: Revision | None = None  # None without an initial plan


@dataclass(frozen=True, repr=False)
class Plan:
    shipments: tuple[Shipment, ...] = ()
    routes: tuple[Route, ...] = ()
    unserved: tuple[Unserved, ...] = ()
    parts: Mapping[str, Part] = field(default_factory=dict)
    status: Status | None = None
    cost: Cost | None = None
    bound: Bound = Bound()
    assign: Assign | None = None  # None where the plan does not say, which allows any depot
    run: Run | None = None
    # What the user's tables call each "shipment", "run", "route" and "consignment", if not 1, 2, 3.
    labels: Mapping[str, tuple[str, ...]] = field(default_factory=dict, compare=False)
    date: str | None = None  # the day of the problem that priced it, if that has one
    # The policy under which it was made. None leaves a choice to the problem.
    crossdock: bool | None = None
    max_legs: int | None = None
    carbon_price: float | None = None
    co2_kg: float | None = None
    consignments: tuple[Consignment, ...] = ()
    runs: tuple[VehicleRun, ...] = ()
    days: int | None = None  # part of the policy
    depots_used: tuple[str, ...] = ()  # those that route or transfer any order

    def __repr__(self) -> str:
        total = f"{self.cost.total:,.2f}" if self.cost else "unpriced"
        consigned = f"{len(self.consignments)} consignments, " * bool(self.consignments)
        return (
            f"<Plan {self.status or 'unchecked'}, {total}: {len(self.shipments)} shipments, "
            f"{len(self.routes)} routes, {consigned}{len(self.unserved)} unserved>"
        )

    @cached_property
    def run_of(self) -> dict[int, int]:
        """For the place of each shipment that is in a run, the place of that run."""
        return {at: number for number, run in enumerate(self.runs) for at in run.shipments}

    @cached_property
    def day_of(self) -> dict[str, int]:
        """For each order or part that is on a route, that route's day."""
        return {name: route.day for route in self.routes for name in route.orders}

    @property
    def has_locks(self) -> bool:
        """If so, its bound and `optimal` hold only among the plans that keep them."""
        return bool(self.locked_duties)

    @property
    def locked_duties(self) -> list[str]:
        """Their names, such as "route 3"."""
        kinds: dict[str, tuple[Shipment | VehicleRun | Route | Consignment, ...]] = {
            "run": self.runs,
            "shipment": self.shipments,
            "route": self.routes,
            "consignment": self.consignments,
        }
        return [
            self.name_of(kind, at)
            for kind, duties in kinds.items()
            for at, duty in enumerate(duties)
            if duty.locked
        ]

    def name_of(self, kind: str, at: int) -> str:
        """The duty at this place, as the user's tables call it."""
        return f"{kind} {self.labels[kind][at] if kind in self.labels else at + 1}"

    @property
    def one_way(self) -> list[Shipment]:
        """The shipments that are in no run, each of which takes a vehicle."""
        return [each for at, each in enumerate(self.shipments) if at not in self.run_of]

    @property
    def gap(self) -> float | None:
        """The most by which the cost can exceed the optimum, as a share of the optimum."""
        if self.status == "optimal":
            return 0.0
        if self.cost is None or not self.bound.total:
            return None
        return max(self.cost.total / self.bound.total - 1, 0.0)
