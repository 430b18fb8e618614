"""Warns of vehicle types that lack a price, a count or a load limit, or have an odd speed."""

import re
from collections.abc import Iterator
from math import inf

from mmt.io.tables.cells.quantities import is_unlimited
from mmt.io.tables.columns.schema import name_key
from mmt.io.tables.columns.table import Table
from mmt.io.tables.findings import first_few
from mmt.io.tables.problem.vehicles import has_costs
from mmt.model.problem import Problem, VehicleType

_LIKE_A_LOAD_LIMIT = re.compile("cap|(?<!re)(?<!un)load(?!ing)|weight|(?<!per)pal+et|pojemn|ladown")
_SLOWEST_KMH, _FASTEST_ROUTE_KMH, _FASTEST_KMH = 3, 150, 1000


def vehicle_warnings(problem: Problem, table: Table) -> Iterator[str]:
    yield from _price_warnings(problem)
    bare = [
        v.type for v in problem.vehicles if v == VehicleType(v.type) and not _has_tariff(problem, v)
    ]
    if 0 < len(bare) < len(problem.vehicles):
        yield f"{table.source}: the type {first_few(bare)} has only a name, and no limits or costs."
    for warning in (*_speeds(problem), *_counts(problem, table), *_load_limits(problem, table)):
        yield f"{table.source}: {warning}"


def _has_tariff(problem: Problem, vehicle: VehicleType) -> bool:
    return vehicle.type in problem.rate_cards or vehicle.type in problem.unpriced_types


def _is_for_shipments_only(problem: Problem, vehicle: VehicleType) -> bool:
    """Whether it has prices, but none that a route would pay."""
    pays = vehicle.fixed_cost or vehicle.cost_per_km or vehicle.cost_per_hour
    return not pays and bool(vehicle.cost_per_tonne_km or _has_tariff(problem, vehicle))


def _price_warnings(problem: Problem) -> Iterator[str]:
    """A type with no price has probably lost its tariff, or a column of its costs."""
    free = [v.type for v in problem.vehicles if not has_costs(v) and not _has_tariff(problem, v)]
    if free:
        yield (
            f"{first_few(free)} will travel free, for want of costs and of rows in a tariffs table."
        )
    shipment_only = [
        v.type for v in problem.vehicles if v.works("local") and _is_for_shipments_only(problem, v)
    ]
    if shipment_only and any(problem.stop_of(order) is not None for order in problem.orders):
        yield (
            f"{', '.join(shipment_only)} runs no routes, because a tariff and cost_per_tonne_km "
            "price only shipments between depots. For routes, give a fixed_cost, cost_per_km or "
            "cost_per_hour."
        )


def _speeds(problem: Problem) -> Iterator[str]:
    odd = [
        f"{v.type} ({v.speed_kmh:,g} km/h)"
        for v in problem.vehicles
        if v.speed_kmh < _SLOWEST_KMH
        or v.speed_kmh > (_FASTEST_ROUTE_KMH if v.works("local") else _FASTEST_KMH)
    ]
    if odd:
        yield f"the speed of {first_few(odd)} is not plausible. Check speed_kmh and its unit."


def _is_limited_by_tariff(problem: Problem, vehicle: VehicleType) -> bool:
    """Whether it only makes shipments, and its tariff's bands bound their weight."""
    if vehicle.works("local") and not _is_for_shipments_only(problem, vehicle):
        return False
    lanes = problem.rate_cards.get(vehicle.type, {}).values()
    bounded = all(row.up_to_kg < inf for rows in lanes for row in rows)
    return bounded and _has_tariff(problem, vehicle)


def _types_to_check(problem: Problem, table: Table, *columns: str) -> list[VehicleType]:
    """The types that a tariff does not limit, and that do not say `unlimited` in these columns."""
    rows = zip(problem.vehicles, *map(table.texts, columns), strict=True)
    return [
        v
        for v, *said in rows
        if not any(map(is_unlimited, said)) and not _is_limited_by_tariff(problem, v)
    ]


def _counts(problem: Problem, table: Table) -> Iterator[str]:
    unlimited = [v.type for v in _types_to_check(problem, table, "count") if v.count == inf]
    if unlimited and problem.orders and problem.fleet is None:
        yield (
            f"the fleet of {first_few(unlimited)} is unlimited: without a count, each row stands "
            "for any number of vehicles."
        )


def _load_limits(problem: Problem, table: Table) -> Iterator[str]:
    used = {
        "pallets": any(order.pallets for order in problem.orders),
        "payload_kg": any(order.weight_kg for order in problem.orders),
    }
    limits = [name for name in used if used[name]]
    if not limits:
        return
    alike = [repr(title) for title in table.ignored if _LIKE_A_LOAD_LIMIT.search(name_key(title))]
    types = _types_to_check(problem, table, *limits)
    hint = f" The column {first_few(alike)} is ignored: name it with --column." * bool(alike)
    if unlimited := [v.type for v in types if all(getattr(v, name) == inf for name in limits)]:
        yield f"{first_few(unlimited)} has no load limit. Give {' or '.join(limits)}.{hint}"
    elif alike and types and (absent := [name for name in limits if name not in table]):
        yield f"{first_few([v.type for v in types])} has no limit on {absent[0]}.{hint}"
