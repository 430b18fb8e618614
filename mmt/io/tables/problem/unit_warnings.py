"""Warns of amounts that are valid, but so large or small that their unit is probably wrong."""

from collections.abc import Iterator
from math import inf
from statistics import median

from mmt.io.tables.cells.units import UNNAMED
from mmt.io.tables.columns.header_units import names_unit
from mmt.io.tables.columns.table import Table
from mmt.io.tables.findings import first_few
from mmt.model.problem import Problem

MOST_TONNES = 70
"""No lorry carries more tonnes, and hardly any vehicle carries so few kg."""
MOST_KM = 10_000
"""A longest route of this much or more is likelier to be in metres."""
LEAST_KG_PER_M3, _MOST_KG_PER_M3 = 2, 25_000  # near air, and above every metal
_ROOMY_M3 = 2  # more than a bicycle or a drone holds


def unit_warnings(problem: Problem, orders: Table, vehicles: Table) -> Iterator[str]:
    names = [measure.name for measure in problem.measures]
    volume = names.index("volume_m3") if "volume_m3" in names else None
    for warning in (*_payloads(problem, vehicles, volume), *_ranges(problem)):
        yield f"{vehicles.source}: {warning}"
    if volume is not None:
        yield from (f"{orders.source}: {warning}" for warning in _density(problem, volume))


def _remedy(column: str, unit: str, name: str) -> str:
    return f'If it is in {name}, write {column} = "{unit}" under [units] in mmt.toml.'


def _payloads(problem: Problem, table: Table, volume: int | None) -> Iterator[str]:
    """A small payload that is said to be in kg is believed, unless the vehicle is roomy."""
    if "payload_kg" not in table:
        return
    field = table.fields["payload_kg"]
    stated = field.unit != UNNAMED or names_unit(field.header, table.columns["payload_kg"])
    odd = [
        f"{v.type} ({v.payload_kg:g} kg)"
        for v in problem.vehicles
        if 0 < v.payload_kg <= MOST_TONNES
        if not stated or (volume is not None and _ROOMY_M3 < v.capacity[volume] < inf)
    ]
    if odd:
        yield (
            f"the payload of {first_few(odd)} is not plausible. "
            f"{_remedy('vehicles.payload_kg', 't', 'tonnes')} Check the orders' weights too."
        )


def _ranges(problem: Problem) -> Iterator[str]:
    odd = [
        f"{v.type} ({v.max_km:,.0f} km)"
        for v in problem.vehicles
        if MOST_KM <= v.max_km < inf and v.works("local")
    ]
    if odd:
        yield (
            f"the max_km of {first_few(odd)} is not plausible. "
            f"{_remedy('vehicles.max_km', 'm', 'metres')} For no limit, leave it empty."
        )


def _density(problem: Problem, volume: int) -> Iterator[str]:
    sized = [o.weight_kg / o.load[volume] for o in problem.orders if o.weight_kg and o.load[volume]]
    if sized and not LEAST_KG_PER_M3 <= (density := median(sized)) <= _MOST_KG_PER_M3:
        likely = "tonnes, or the volumes in litres" if density < LEAST_KG_PER_M3 else "grams"
        yield (
            f"a typical order weighs {density:,.2f} kg for each m³, which is not plausible. The "
            f"weights may be in {likely}. Name the unit of orders.weight_kg or orders.volume_m3 "
            "under [units] in mmt.toml."
        )
