"""Warns of departures and depots that no shipment can ever use."""

from collections import defaultdict
from collections.abc import Iterator
from math import inf

from mmt.io.tables.columns.table import Table
from mmt.io.tables.findings import first_few
from mmt.io.tables.problem.coverage import has_own_price, located_sites
from mmt.model.prices import listed_terms
from mmt.model.problem import Problem, Service


def timetable_warnings(problem: Problem, table: Table) -> Iterator[str]:
    rows = defaultdict(list)
    for row, service in zip(table.rows, problem.timetable_rows, strict=True):
        if obstacle := _obstacle(problem, service):
            rows[service.type, obstacle].append(row)
    for (name, obstacle), found in rows.items():
        yield f"{table.source}: row {first_few(found)} can never be used, because {name} {obstacle}"


def depot_warnings(problem: Problem, source: str) -> Iterator[str]:
    depots = problem.depots
    hauling = [v.type for v in problem.vehicles if v.works("linehaul")]
    closed = [d.id for d in depots if hauling and not any(map(d.admits, hauling))]
    if closed:
        yield (
            f"{source}: no shipment can leave or reach {first_few(closed)}, which admits no "
            "line-haul type. Its vehicles column is for shipments, and does not limit routes."
        )
    located = located_sites(problem)
    lost = [
        depot.id
        for at, depot in enumerate(depots)
        if depot.crossdock and not located[at]
        if not any(
            has_own_price(problem, (start, at)) for start in range(len(depots)) if start != at
        )
    ]
    if lost:
        yield (
            f"{source}: the cross-dock {first_few(lost)} can never be used, because it has no "
            "coordinates, and no row in a distances table."
        )


def _obstacle(problem: Problem, service: Service) -> str:
    lane = service.origin, service.destination
    for depot in (problem.depots[end] for end in lane):
        if not depot.admits(service.type):
            return f"is not among the vehicles of the depot {depot.id}."
    terms = listed_terms(problem, problem.vehicle_by_type[service.type], lane, service)
    if terms.km == inf:
        return "has no distance for the lane. Add it to the distances table."
    if not terms.is_open:
        return "has no tariff row for the lane."
    return f"would exceed its {terms.broken_limit}." if terms.broken_limit else ""
