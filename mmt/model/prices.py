"""What a route, a shipment or a consignment costs."""

from dataclasses import dataclass, replace
from math import inf
from operator import mul

from mmt.model.loads import KG, PALLETS, TOLERANCE, Load
from mmt.model.problem import Problem, Service, Tariff, VehicleType


def money(amount: float) -> float:
    return round(float(amount), 2)


def running_cost(vehicle: VehicleType, km: float, minutes: float) -> float:
    """The three terms that routes and shipments share, unrounded."""
    return vehicle.fixed_cost + vehicle.cost_per_km * km + vehicle.cost_per_hour * minutes / 60


def carbon_cost(problem: Problem, co2_kg: float) -> float:
    return problem.policy.carbon_price * co2_kg / 1000


def with_carbon(problem: Problem, vehicle: VehicleType) -> VehicleType:
    """The type as a route pays for it, with its emissions in its cost for a km."""
    extra = carbon_cost(problem, vehicle.co2_kg_per_km)
    return replace(vehicle, cost_per_km=vehicle.cost_per_km + extra) if extra else vehicle


@dataclass(frozen=True)
class LaneTerms:
    """The terms on which one vehicle type takes loads from one site to another.

    For a type that works in runs they are the shipment's own part alone: its tariff and its
    tonne-km, with their emissions. Its `minutes` are then bare driving. The run pays the rest.
    """

    vehicle: VehicleType
    km: float  # infinite if there is no way
    minutes: float  # on the clock, with breaks and rests
    bands: tuple[Tariff, ...]  # by rising pallets, then weight; none if the type cannot run there
    factors: Load  # the kg billed for a unit of each measure
    carbon_price: float = 0.0
    measured: bool = True  # False where the price needs no distance and none is known: km is 0.
    rests: int = 0

    @property
    def paid_minutes(self) -> float:
        return self.minutes - self.rests * self.vehicle.rest_min

    @property
    def running_cost(self) -> float:
        """What the vehicle costs whatever it carries, unrounded and before any carbon price."""
        vehicle = self.vehicle
        if vehicle.works_in_runs:
            return 0.0
        nights = self.rests * vehicle.cost_per_rest
        return running_cost(vehicle, self.km, self.paid_minutes) + nights

    def co2_kg(self, weight_kg: float) -> float:
        """By what it really carries, whatever is billed."""
        vehicle = self.vehicle
        per_km = 0.0 if vehicle.works_in_runs else vehicle.co2_kg_per_km
        return self.km * (per_km + vehicle.co2_kg_per_tonne_km * weight_kg / 1000)

    @property
    def broken_limit(self) -> str | None:
        """The limit that the lane exceeds. Those of a type of stage `both` are for its routes."""
        vehicle = self.vehicle
        if vehicle.stage not in ("linehaul", "carrier") or self.km == inf:
            return None
        if self.km > vehicle.max_km + TOLERANCE:
            return "max_km"
        late = self.paid_minutes > vehicle.max_hours * 60 + TOLERANCE
        return "max_hours" if late and vehicle.stage == "linehaul" else None

    @property
    def is_open(self) -> bool:
        """Whether some load has a price."""
        return any(self.vehicle.min_billed_kg <= row.up_to_kg + TOLERANCE for row in self.bands)

    @property
    def room(self) -> Load:
        """No load that has a price holds more of any measure. The lane must be open."""
        heaviest = max(row.up_to_kg for row in self.bands)
        room = [heaviest / factor if factor else inf for factor in self.factors]
        room[PALLETS] = min(room[PALLETS], self.bands[-1].up_to_pallets)
        return tuple(map(min, room, self.vehicle.capacity))

    def billed_kg(self, load: Load, band: Tariff | None = None) -> float:
        """With a `band`, it is raised to where that starts."""
        least = max(self.vehicle.min_billed_kg, band.from_kg if band else 0.0)
        return float(max(least, *map(mul, load, self.factors)))

    def band(self, load: Load) -> Tariff | None:
        """Of the rows for the fewest pallets that are enough, the lightest that is."""
        billed, tier = self.billed_kg(load), None
        for row in self.bands:
            if load[PALLETS] <= row.up_to_pallets + TOLERANCE:
                tier = row.up_to_pallets if tier is None else tier
                if row.up_to_pallets == tier and billed <= row.up_to_kg + TOLERANCE:
                    return row
        return None

    def price_in(self, band: Tariff, load: Load) -> float:
        """The unrounded cost of a load, were it charged in `band`."""
        vehicle, billed = self.vehicle, self.billed_kg(load, band)
        return (
            self.running_cost
            + vehicle.cost_per_tonne_km * self.km * (billed / 1000)
            + band.charge(billed, load[PALLETS]) * (1 + vehicle.surcharge_pct / 100)
            + self.carbon_price * self.co2_kg(load[KG]) / 1000
        )

    def price(self, load: Load) -> float | None:
        """The cost of a shipment or a consignment, or None if no tariff row covers it."""
        band = self.band(load)
        return None if band is None else money(self.price_in(band, load))


def lane_terms(
    problem: Problem, vehicle: VehicleType, lane: tuple[int, int], service: Service | None = None
) -> LaneTerms:
    """What a plan may use: no bands beyond the type's range, or at a depot that bars it."""
    terms = listed_terms(problem, vehicle, lane, service)
    admitted = vehicle.stage == "carrier" or all(
        problem.depots[depot].admits(vehicle.type) for depot in lane
    )
    return terms if admitted and not terms.broken_limit else replace(terms, bands=())


def listed_terms(
    problem: Problem, vehicle: VehicleType, lane: tuple[int, int], service: Service | None = None
) -> LaneTerms:
    """What the way between two sites would cost, whether or not the type may run it."""
    km, minutes = _travel(problem, vehicle, lane)
    card = problem.rate_cards.get(vehicle.type)
    rows = card.rows_for(*lane) if card else [Tariff(vehicle.type)]
    measured = km < inf or _needs_distance(problem, vehicle, lane, rows, service)
    if not measured:
        km = minutes = 0.0
    rests = 0
    if service:
        minutes = service.arrives - service.departs
    elif not vehicle.works_in_runs:
        breaks, rests = vehicle.pauses(minutes)
        minutes += breaks * vehicle.break_min + rests * vehicle.rest_min
    far_enough = [row for row in rows if km <= row.up_to_km + 1e-9 and km < inf]
    reach = min((row.up_to_km for row in far_enough), default=inf)
    bands = sorted(
        (row for row in far_enough if row.up_to_km == reach),
        key=lambda row: (row.up_to_pallets, row.up_to_kg),
    )
    factors, carbon_price = problem.billing_factors(vehicle), problem.policy.carbon_price
    return LaneTerms(vehicle, km, minutes, tuple(bands), factors, carbon_price, measured, rests)


def _travel(problem: Problem, vehicle: VehicleType, lane: tuple[int, int]) -> tuple[float, float]:
    if problem.is_depot(max(lane)):
        km, minutes = (table[lane] for table in problem.lane_travel[vehicle.type])
    else:
        (km,), (minutes,) = problem.network.travel(*lane, vehicle.type, vehicle.speed_kmh)
    return float(km), float(minutes)


def _needs_distance(
    problem: Problem,
    v: VehicleType,
    lane: tuple[int, int],
    rows: list[Tariff],
    service: Service | None,
) -> bool:
    """False for a carrier, or a lane with its own price, if no cost or rule depends on the km.

    A way that the distances table bars stays barred.
    """
    by_km = v.cost_per_km, v.cost_per_tonne_km, v.max_km < inf
    emits = problem.policy.carbon_price and (v.co2_kg_per_km or v.co2_kg_per_tonne_km)
    if any(by_km) or emits or any(row.up_to_km < inf for row in rows):
        return True
    if v.stage == "carrier":
        by_time, general = bool(v.cost_per_hour), False
    else:
        timed = v.cost_per_hour or (v.takes_rests and v.cost_per_rest) or problem.linehaul_is_timed
        by_time = not service and bool(timed or (v.stage == "linehaul" and v.max_hours < inf))
        general = not rows or rows[0].ends == ("", "")
    return by_time or general or problem.network.has_row(*lane, v.type)
