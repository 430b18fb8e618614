"""Summaries of a run of stops, which join in constant time, and the price of a whole route.

The summaries follow Vidal, Crainic, Gendreau and Prins (2013). A late arrival is allowed, and is
counted as `warp`: the time that the vehicle would have to win back.
"""

from typing import NamedTuple

from mmt.engines.routing import IMPASSABLE
from mmt.engines.search.control import FORBIDDEN, KG, KM, MINUTES, PALLETS, SLACK
from mmt.engines.search.jit import kernel
from mmt.engines.search.routes.state import WHOLE, Routes

_LEAST_EXCESS = 0.05  # any excess is penalised as if this much larger, so that none lingers


class Load(NamedTuple):
    out_pallets: float
    out_kg: float
    back_pallets: float
    back_kg: float
    pallets: float  # on the fullest leg
    kg: float
    allowed: int


class Drive(NamedTuple):
    first: int  # node
    last: int
    km: float
    minutes: float  # from the start of the first service to the start of the last
    warp: float
    early: float  # the first service may start between these with no more waiting or warp
    late: float


@kernel
def is_timed(s: Routes) -> bool:
    return bool(s.rules[0].timed)


@kernel
def is_simple(s: Routes) -> bool:
    """Whether a stop's place on a route changes nothing but the km to be paid for."""
    return bool(s.rules[0].simple)


@kernel
def depot_node(s: Routes, route: int) -> int:
    return len(s.near) + route


@kernel
def is_item(s: Routes, node: int) -> bool:
    return node < len(s.near)


@kernel
def load_at(s: Routes, node: int) -> Load:
    at = s.stop[node]
    pallets, kg = at.out_pallets + at.back_pallets, at.out_kg + at.back_kg
    return Load(at.out_pallets, at.out_kg, at.back_pallets, at.back_kg, pallets, kg, at.allowed)


@kernel
def stored_load(s: Routes, end: int, node: int) -> Load:
    at = s.load[end, node]
    return Load(
        at.out_pallets, at.out_kg, at.back_pallets, at.back_kg, at.pallets, at.kg, at.allowed
    )


@kernel
def store_load(s: Routes, end: int, node: int, load: Load) -> None:
    at = s.load[end, node]
    at.out_pallets, at.out_kg, at.back_pallets, at.back_kg, at.pallets, at.kg, at.allowed = load


@kernel
def join_loads(a: Load, b: Load) -> Load:
    """The first run also carries what the second delivers, and the second what the first took."""
    return Load(
        a.out_pallets + b.out_pallets,
        a.out_kg + b.out_kg,
        a.back_pallets + b.back_pallets,
        a.back_kg + b.back_kg,
        max(a.pallets + b.out_pallets, b.pallets + a.back_pallets),
        max(a.kg + b.out_kg, b.kg + a.back_kg),
        a.allowed & b.allowed,
    )


@kernel
def drive_at(s: Routes, node: int) -> Drive:
    return Drive(node, node, 0.0, 0.0, 0.0, s.stop[node].open, s.stop[node].close)


@kernel
def stored_drive(s: Routes, end: int, node: int, profile: int) -> Drive:
    """A head joins on at its last node, and a tail at its first. Either is `node`."""
    at = s.drive[end, node, profile]
    return Drive(node, node, at.km, at.minutes, at.warp, at.early, at.late)


@kernel
def store_drive(s: Routes, end: int, node: int, profile: int, drive: Drive) -> None:
    at = s.drive[end, node, profile]
    at.km = drive.km
    if is_timed(s):
        at.minutes, at.warp, at.early, at.late = drive.minutes, drive.warp, drive.early, drive.late


@kernel
def join_drives(s: Routes, profile: int, a: Drive, b: Drive) -> Drive:
    """Service is paid for on leaving a site, so items at one site share it."""
    way, start, end = s.profile[profile], s.link[a.last].site, s.link[b.first].site
    km = a.km + s.matrix[way.km, start, end] + b.km
    if not is_timed(s):
        return Drive(a.first, b.last, km, 0.0, 0.0, 0.0, 0.0)
    leg = s.stop[a.last].service + s.matrix[way.minutes, start, end] * way.pace
    leg = leg if start != end else 0.0
    reach = a.minutes - a.warp + leg
    wait, warp = max(b.early - reach - a.late, 0.0), max(a.early + reach - b.late, 0.0)
    early, late = max(b.early - reach, a.early) - wait, min(b.late - reach, a.late) + warp
    minutes = a.minutes + leg + wait + b.minutes
    return Drive(a.first, b.last, km, minutes, a.warp + warp + b.warp, early, late)


@kernel
def route_load(s: Routes, route: int) -> Load:
    return stored_load(s, WHOLE, route)


@kernel
def route_drive(s: Routes, route: int, profile: int) -> Drive:
    return stored_drive(s, WHOLE, route, profile)


@kernel
def _excesses(s: Routes, kind: int, load: Load, drive: Drive) -> tuple[float, float, float, float]:
    vehicle = s.kind[kind]
    overtime = drive.warp + max(drive.minutes - vehicle.max_minutes, 0.0)
    too_far = drive.km - vehicle.max_km
    if drive.km >= IMPASSABLE:
        gaps = drive.km // IMPASSABLE
        too_far = max(too_far - gaps * IMPASSABLE, 0.0) + gaps * s.rules[0].gap_km
    return load.pallets - vehicle.pallets, load.kg - vehicle.kg, overtime, too_far


@kernel
def _paid_km(s: Routes, km: float) -> float:
    return km if km < IMPASSABLE else km - km // IMPASSABLE * (IMPASSABLE - s.rules[0].gap_km)


@kernel
def _penalty(s: Routes, limit: int, excess: float) -> float:
    return float(s.limits[limit].weight * (excess + _LEAST_EXCESS)) if excess > SLACK else 0.0


@kernel
def price_of(s: Routes, kind: int, load: Load, drive: Drive) -> float:
    """The cost of a route, plus a penalty for each limit that it breaks."""
    vehicle = s.kind[kind]
    if not load.allowed & vehicle.bit:
        return FORBIDDEN
    pallets, kg, minutes, km = _excesses(s, kind, load, drive)
    price = vehicle.fixed + vehicle.per_km * _paid_km(s, drive.km)
    price += _penalty(s, PALLETS, pallets) + _penalty(s, KG, kg)
    if not is_simple(s):
        price += vehicle.per_minute * drive.minutes
        price += _penalty(s, MINUTES, minutes) + _penalty(s, KM, km)
    return float(price)


@kernel
def faults_of(s: Routes, kind: int, load: Load, drive: Drive) -> int:
    """A bit for each limit that a route breaks."""
    pallets, kg, minutes, km = _excesses(s, kind, load, drive)
    loading = (pallets > SLACK) << PALLETS | (kg > SLACK) << KG
    return loading | (minutes > SLACK) << MINUTES | (km > SLACK) << KM


@kernel
def price_as(s: Routes, route: int, kind: int) -> float:
    """The price of a route as it stands, were it driven by `kind`."""
    return price_of(s, kind, route_load(s, route), route_drive(s, route, s.kind[kind].profile))
