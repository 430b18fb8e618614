"""The freight work and the emissions of each vehicle type."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from math import fsum

from mmt.model.driving import Units, leg_loads, trips_of
from mmt.model.loads import KG
from mmt.model.plan import Plan, Route, Shipment
from mmt.model.pricing import units_of
from mmt.model.problem import Problem
from mmt.report.features import features_of
from mmt.report.figures import STAGE_NAMES, duties_by_group


@dataclass(frozen=True)
class Footprint:
    """Of one type, or one group of a large fleet, in one stage."""

    stage: str
    vehicle: str
    tonne_km: float
    co2_kg: float | None  # None where no factor is given


def stated_co2(problem: Problem, duty: Shipment | Route) -> float | None:
    """None for a type with no factor for this work: what it emits is not known to be 0."""
    vehicle = problem.vehicle_by_type.get(duty.vehicle)
    if vehicle is None:
        return None
    by_weight = isinstance(duty, Shipment) and vehicle.co2_kg_per_tonne_km
    return duty.co2_kg if vehicle.co2_kg_per_km or by_weight else None


def footprints(problem: Problem, plan: Plan) -> list[Footprint]:
    """In the order of `vehicle_use`. There are none without cross-docks, timetable or factors."""
    uses = features_of(problem, plan)
    if not (uses.crossdocks or uses.itineraries or uses.emissions):
        return []
    units = units_of(problem, plan)
    return [
        Footprint(
            STAGE_NAMES[stage],
            name,
            fsum(kg_km for duty in duties for kg_km in _kg_km(problem, duty, units)) / 1000,
            _total_co2(problem, duties),
        )
        for stage, name, duties in duties_by_group(problem, plan)
    ]


def any_emissions(found: Sequence[Footprint]) -> bool:
    return any(each.co2_kg is not None for each in found)


def _total_co2(problem: Problem, duties: Sequence[Shipment | Route]) -> float | None:
    known = [kg for duty in duties if (kg := stated_co2(problem, duty)) is not None]
    return round(fsum(known), 3) if known else None


def _kg_km(problem: Problem, duty: Shipment | Route, units: Units) -> Iterator[float]:
    """For each leg, by what is on board."""
    if isinstance(duty, Shipment):
        yield (duty.weight_kg or 0.0) * (duty.km or 0.0)
        return
    for trip, stops in zip(duty.trips, trips_of(duty), strict=False):  # none if it has no price
        outward = [stop.km or 0.0 for stop in stops]
        legs = [*outward, max(trip.km - fsum(outward), 0.0)]
        loads = leg_loads(problem, stops, units)
        yield from (load[KG] * km for load, km in zip(loads, legs, strict=True))
