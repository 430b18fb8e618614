"""The freight work and the emissions of each vehicle type."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from math import fsum

from mmt.model.driving import Units, leg_loads, trips_of
from mmt.model.loads import KG
from mmt.model.plan import Plan, Route, VehicleRun
from mmt.model.pricing import units_of
from mmt.model.problem import Problem
from mmt.report.carriers import CARRIER_STAGE, consignments_by_carrier
from mmt.report.features import features_of
from mmt.report.figures import STAGE_NAMES, Duty, duties_by_group, unmeasured


@dataclass(frozen=True)
class Footprint:
    """Of one type, or one group of a large fleet, in one stage. All quotes have one together."""

    stage: str
    vehicle: str
    tonne_km: float | None  # None where no distance is known
    co2_kg: float | None  # None where no factor is given, or no distance is known


def has_factor(problem: Problem, duty: Duty | VehicleRun) -> bool:
    """Whether its type has an emission factor for this work."""
    vehicle = problem.vehicle_by_type.get(duty.vehicle or "")
    if vehicle is None:
        return False
    by_weight = not isinstance(duty, Route) and vehicle.co2_kg_per_tonne_km
    return bool(vehicle.co2_kg_per_km or by_weight)


def stated_co2(problem: Problem, duty: Duty | VehicleRun) -> float | None:
    """None without a factor or a distance: what it emits is not known to be 0."""
    return duty.co2_kg if has_factor(problem, duty) else None


def unknown_emitters(problem: Problem, plan: Plan) -> list[str]:
    """The types, and the quotes, that do some work whose emissions are not known."""
    duties: list[Duty] = [*plan.shipments, *plan.routes, *plan.consignments]
    return sorted({d.vehicle or "quotes" for d in duties if stated_co2(problem, d) is None})


def footprints(problem: Problem, plan: Plan) -> list[Footprint]:
    """In the order of `vehicle_use`, and then of `carrier_use`.

    There are none without cross-docks, timetable or factors.
    """
    uses = features_of(problem, plan)
    if not (uses.crossdocks or uses.itineraries or uses.emissions):
        return []
    units = units_of(problem, plan)
    groups: list[tuple[str, str, Sequence[Duty]]] = [
        *((STAGE_NAMES[stage], name, own) for stage, name, own in duties_by_group(problem, plan)),
        *((CARRIER_STAGE, *item) for item in consignments_by_carrier(problem, plan).items()),
    ]
    return [
        Footprint(stage, name, _tonne_km(problem, duties, units), _total_co2(problem, duties))
        for stage, name, duties in groups
    ]


def any_emissions(found: Sequence[Footprint]) -> bool:
    return any(each.co2_kg is not None for each in found)


def _tonne_km(problem: Problem, duties: Sequence[Duty], units: Units) -> float | None:
    if all(map(unmeasured, duties)):
        return None
    return fsum(kg_km for duty in duties for kg_km in _kg_km(problem, duty, units)) / 1000


def _total_co2(problem: Problem, duties: Sequence[Duty]) -> float | None:
    known = [kg for duty in duties if (kg := stated_co2(problem, duty)) is not None]
    return round(fsum(known), 3) if known else None


def _kg_km(problem: Problem, duty: Duty, units: Units) -> Iterator[float]:
    """For each leg, by what is on board."""
    if not isinstance(duty, Route):
        yield (duty.weight_kg or 0.0) * (duty.km or 0.0)
        return
    for trip, stops in zip(duty.trips, trips_of(duty), strict=False):  # none if it has no price
        outward = [stop.km or 0.0 for stop in stops]
        legs = [*outward, max(trip.km - fsum(outward), 0.0)]
        loads = leg_loads(problem, stops, units)
        yield from (load[KG] * km for load, km in zip(loads, legs, strict=True))
