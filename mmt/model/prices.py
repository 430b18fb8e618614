"""What a route or a shipment costs."""

from dataclasses import dataclass, replace
from math import inf

from mmt.model.loads import TOLERANCE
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
    """The terms on which one vehicle type runs one lane."""

    vehicle: VehicleType
    km: float
    minutes: float  # with breaks
    bands: tuple[Tariff, ...]  # by rising weight; none if the type cannot run the lane
    carbon_price: float = 0.0

    def co2_kg(self, weight_kg: float) -> float:
        """By what it really carries, whatever is billed."""
        vehicle = self.vehicle
        return self.km * (vehicle.co2_kg_per_km + vehicle.co2_kg_per_tonne_km * weight_kg / 1000)

    @property
    def broken_limit(self) -> str | None:
        """The limit that the lane exceeds. They bind shipments only for the stage `linehaul`."""
        if self.vehicle.stage != "linehaul" or self.km == inf:
            return None
        if self.km > self.vehicle.max_km + TOLERANCE:
            return "max_km"
        return "max_hours" if self.minutes > self.vehicle.max_hours * 60 + TOLERANCE else None

    def band(self, weight_kg: float) -> Tariff | None:
        billed = max(weight_kg, self.vehicle.min_billed_kg)
        return next((band for band in self.bands if billed <= band.up_to_kg + TOLERANCE), None)

    def price_in(self, band: Tariff, weight_kg: float) -> float:
        """The unrounded cost of a load, were it charged in `band`."""
        tonnes = max(weight_kg, self.vehicle.min_billed_kg) / 1000
        return (
            running_cost(self.vehicle, self.km, self.minutes)
            + self.vehicle.cost_per_tonne_km * self.km * tonnes
            + max(band.min_price, band.price + band.per_tonne * tonnes)
            + self.carbon_price * self.co2_kg(weight_kg) / 1000
        )

    def price(self, weight_kg: float) -> float | None:
        """The cost of a shipment, or None if no tariff row covers it."""
        band = self.band(weight_kg)
        return None if band is None else money(self.price_in(band, weight_kg))


def lane_terms(
    problem: Problem, vehicle: VehicleType, lane: tuple[int, int], service: Service | None = None
) -> LaneTerms:
    """What a plan may use: no bands beyond the type's range, or at a depot that bars it."""
    terms = listed_terms(problem, vehicle, lane, service)
    admitted = all(problem.depots[depot].admits(vehicle.type) for depot in lane)
    return terms if admitted and not terms.broken_limit else replace(terms, bands=())


def listed_terms(
    problem: Problem, vehicle: VehicleType, lane: tuple[int, int], service: Service | None = None
) -> LaneTerms:
    """What the lane would cost, whether or not the type may run it."""
    km, minutes = (float(table[lane]) for table in problem.lane_travel[vehicle.type])
    minutes += vehicle.breaks(minutes) * vehicle.break_min
    if service:
        minutes = service.arrives - service.departs
    card = problem.rate_cards.get(vehicle.type, {None: [Tariff(vehicle.type)]})
    rows = card.get(lane) or card.get(None, [])
    far_enough = [row for row in rows if km <= row.up_to_km + 1e-9 and km < inf]
    reach = min((row.up_to_km for row in far_enough), default=inf)
    bands = sorted((row for row in far_enough if row.up_to_km == reach), key=lambda r: r.up_to_kg)
    return LaneTerms(vehicle, km, minutes, tuple(bands), problem.policy.carbon_price)
