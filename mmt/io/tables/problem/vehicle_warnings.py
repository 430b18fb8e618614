"""Warns of vehicle types that lack a price, a count or a load limit, or have an odd figure."""

import re
from collections.abc import Iterator
from dataclasses import replace
from math import inf

from mmt.io.tables.cells.quantities import is_unlimited
from mmt.io.tables.columns.column import name_key
from mmt.io.tables.columns.table import Table
from mmt.io.tables.findings import first_few
from mmt.io.tables.problem.vehicles import has_costs
from mmt.model.problem import Problem, VehicleType

_LIKE_A_LOAD_LIMIT = re.compile("cap|(?<!re)(?<!un)load(?!ing)|weight|(?<!per)pal+et|pojemn|ladown")
_SLOWEST_KMH, _FASTEST_ROUTE_KMH, _FASTEST_KMH = 3, 150, 1000
_MOST_CO2 = {"co2_kg_per_km": 50, "co2_kg_per_tonne_km": 3}  # above a whole train, and air freight


def vehicle_warnings(problem: Problem, table: Table) -> Iterator[str]:
    yield from _price_warnings(problem)
    blank = VehicleType("", other_limits=(inf,) * len(problem.measures[2:]))
    bare = [
        v.type
        for v in problem.vehicles
        if v == replace(blank, type=v.type) and not _has_tariff(problem, v)
    ]
    if 0 < len(bare) < len(problem.vehicles):
        yield f"{table.source}: the type {first_few(bare)} has only a name, and no limits or costs."
    for warning in (
        *_speeds(problem),
        *_emissions(problem),
        *_empty_shifts(problem),
        *_empty_rests(problem),
        *_counts(problem, table),
        *_load_limits(problem, table),
        *_zero_payloads(problem),
    ):
        yield f"{table.source}: {warning}"


def _has_tariff(problem: Problem, vehicle: VehicleType) -> bool:
    return vehicle.type in problem.rate_cards or vehicle.type in problem.unpriced_types


def _is_for_shipments_only(problem: Problem, vehicle: VehicleType) -> bool:
    """Whether it has prices, but none that a route would pay."""
    pays = vehicle.fixed_cost or vehicle.cost_per_km or vehicle.cost_per_hour
    pays = pays or (vehicle.works("local") and vehicle.cost_per_stop)
    return not pays and bool(vehicle.cost_per_tonne_km or _has_tariff(problem, vehicle))


def _price_warnings(problem: Problem) -> Iterator[str]:
    """A type with no price has probably lost its tariff, or a column of its costs."""
    own = [v for v in problem.vehicles if v.stage != "carrier"]
    free = [v.type for v in own if not has_costs(v) and not _has_tariff(problem, v)]
    if free:
        yield (
            f"{first_few(free)} will travel free, for want of costs and of rows in a tariffs table."
        )
    shipment_only = [
        v.type for v in problem.vehicles if v.works("local") and _is_for_shipments_only(problem, v)
    ]
    if shipment_only and any(problem.stop_of(order) is not None for order in problem.orders):
        yield (
            f"{first_few(shipment_only)} runs no routes, because a tariff and cost_per_tonne_km "
            "price only shipments between depots. For routes, give a fixed_cost, cost_per_km, "
            "cost_per_hour or cost_per_stop."
        )
    by_stop = [
        v.type
        for v in problem.vehicles
        if v.stage == "both" and v.cost_per_stop and not _has_tariff(problem, v)
        if not has_costs(replace(v, cost_per_stop=0.0))
    ]
    if by_stop and len(problem.depots) > 1:
        yield (
            f"{first_few(by_stop)} makes shipments free, because cost_per_stop prices only routes. "
            "Give it another price, or the stage local."
        )


def _empty_shifts(problem: Problem) -> Iterator[str]:
    if empty := [v.type for v in problem.vehicles if v.shift_start == v.shift_end]:
        yield (
            f"{first_few(empty)} has a shift of no length. For a whole day, write shift_end as in "
            "06:00 +1d."
        )


def _empty_rests(problem: Problem) -> Iterator[str]:
    if empty := [v.type for v in problem.vehicles if v.takes_rests and not v.rest_min]:
        yield f"the rests of {first_few(empty)} take no time. Give their length as rest_min."


def _speeds(problem: Problem) -> Iterator[str]:
    odd = [
        f"{v.type} ({v.speed_kmh:,g} km/h)"
        for v in problem.vehicles
        if v.speed_kmh < _SLOWEST_KMH
        or v.speed_kmh > (_FASTEST_ROUTE_KMH if v.works("local") else _FASTEST_KMH)
    ]
    if odd:
        yield f"the speed of {first_few(odd)} is not plausible. Check speed_kmh and its unit."


def _zero_payloads(problem: Problem) -> Iterator[str]:
    own = [v for v in problem.vehicles if v.stage != "carrier"]
    if own and not any(v.payload_kg for v in own) and any(o.weight_kg for o in problem.orders):
        yield (
            "every payload is 0, so no vehicle can carry any weight. Give the real ones, as with "
            "--set vehicles.payload_kg=3500, or leave them empty for no limit."
        )


def _emissions(problem: Problem) -> Iterator[str]:
    for column, most in _MOST_CO2.items():
        factors = ((v.type, getattr(v, column)) for v in problem.vehicles)
        if odd := [f"{name} ({factor:,g})" for name, factor in factors if factor > most]:
            yield (
                f"the {column} of {first_few(odd)} is not plausible. If it is in grams, head the "
                f"column {column.replace('_kg_', '_g_')}."
            )


def _is_limited_by_tariff(problem: Problem, vehicle: VehicleType) -> bool:
    """Whether it only makes shipments, and its tariff's bands bound their size."""
    if vehicle.works("local") and not _is_for_shipments_only(problem, vehicle):
        return False
    card = problem.rate_cards.get(vehicle.type)
    bounded = all(min(row.up_to_kg, row.up_to_pallets) < inf for row in (card.rows if card else ()))
    return bounded and _has_tariff(problem, vehicle)


def _types_to_check(problem: Problem, table: Table, *columns: str) -> list[VehicleType]:
    """The types that a tariff does not limit, and that do not say `unlimited` in these columns."""
    rows = zip(problem.vehicles, *map(table.texts, columns), strict=True)
    return [
        v
        for v, *said in rows
        if v.stage != "carrier"
        if not any(map(is_unlimited, said)) and not _is_limited_by_tariff(problem, v)
    ]


def _counts(problem: Problem, table: Table) -> Iterator[str]:
    unlimited = [
        v.type
        for v in _types_to_check(problem, table, "count")
        if v.count == inf
        and (v.type not in problem.timetabled_types or problem.may_work(v, "local"))
    ]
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
    names = [*used, *(measure.name for measure in problem.measures[2:])]
    for place, name in enumerate(names[2:]):
        used[name] = any(order.other_amounts[place] for order in problem.orders)
    limits = [name for name in used if used[name]]
    if not limits:
        return
    alike = [repr(title) for title in table.ignored if _LIKE_A_LOAD_LIMIT.search(name_key(title))]
    types = _types_to_check(problem, table, *limits)
    hint = f" The column {first_few(alike)} is ignored: name it with --column." * bool(alike)
    if unlimited := [
        v.type for v in types if all(v.capacity[names.index(n)] == inf for n in limits)
    ]:
        yield f"{first_few(unlimited)} has no load limit. Give {' or '.join(limits)}.{hint}"
    elif alike and types and (absent := [name for name in limits if name not in table]):
        yield f"{first_few([v.type for v in types])} has no limit on {absent[0]}.{hint}"
