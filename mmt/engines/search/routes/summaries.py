"""The segments that a state stores for each route, and a route's penalised cost."""

from typing import NamedTuple

from mmt.engines.search.control import FIRST_MEASURE, FORBIDDEN, KM, MINUTES, SLACK, penalty
from mmt.engines.search.days.state import Days
from mmt.engines.search.days.trace import cost_as
from mmt.engines.search.jit import kernel, share
from mmt.engines.search.routes.state import WHOLE, Routes
from mmt.engines.search.vectors import minus, plus, read, write
from mmt.engines.tasks import segments
from mmt.engines.tasks.route_cost import cost_and_excess
from mmt.engines.tasks.segments import DurationSegment, LoadSegment
from mmt.model.loads import Load

share(segments.join_loads, segments.join_durations)


class Cargo(NamedTuple):
    """What a run of visits asks of a vehicle."""

    load: LoadSegment
    allowed: int  # a bit for each class of vehicles that may make them all


class Travel(NamedTuple):
    first: int  # node
    last: int
    km: float
    duration: DurationSegment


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
def load_at(s: Routes, node: int) -> Cargo:
    at = s.stop[node]
    delivery, pickup = read(at.delivery), read(at.pickup)
    return Cargo(LoadSegment(delivery, pickup, plus(delivery, pickup)), at.allowed)


@kernel
def stored_load(s: Routes, end: int, node: int) -> Cargo:
    at = s.load[end, node]
    return Cargo(LoadSegment(read(at.delivery), read(at.pickup), read(at.peak)), at.allowed)


@kernel
def store_load(s: Routes, end: int, node: int, cargo: Cargo) -> None:
    at = s.load[end, node]
    write(at.delivery, cargo.load.delivery)
    write(at.pickup, cargo.load.pickup)
    write(at.peak, cargo.load.peak)
    at.allowed = cargo.allowed


@kernel
def join_loads(a: Cargo, b: Cargo) -> Cargo:
    return Cargo(segments.join_loads(a.load, b.load), a.allowed & b.allowed)


@kernel
def with_delivery(s: Routes, cargo: Cargo, item: int) -> Cargo:
    """As `join_loads`, where nothing is collected."""
    delivery = plus(cargo.load.delivery, read(s.stop[item].delivery))
    return Cargo(
        LoadSegment(delivery, cargo.load.pickup, delivery), cargo.allowed & s.stop[item].allowed
    )


@kernel
def travel_at(s: Routes, node: int) -> Travel:
    return Travel(node, node, 0.0, DurationSegment(0.0, 0.0, s.stop[node].open, s.stop[node].close))


@kernel
def stored_travel(s: Routes, end: int, node: int, profile: int) -> Travel:
    """A prefix joins on at its last node, and a suffix at its first. Either is `node`."""
    at = s.travel[end, node, profile]
    return Travel(node, node, at.km, DurationSegment(at.minutes, at.warp, at.early, at.late))


@kernel
def store_travel(s: Routes, end: int, node: int, profile: int, travel: Travel) -> None:
    at = s.travel[end, node, profile]
    at.km = travel.km
    if is_timed(s):
        at.minutes, at.warp, at.early, at.late = travel.duration


@kernel
def join_travels(s: Routes, profile: int, a: Travel, b: Travel) -> Travel:
    """Service is paid for on leaving a site, so items at one site share it."""
    way, start, end = s.profile[profile], s.link[a.last].site, s.link[b.first].site
    km = a.km + s.matrix[way.km, start, end] + b.km
    if not is_timed(s):
        return Travel(a.first, b.last, km, DurationSegment(0.0, 0.0, 0.0, 0.0))
    leg = s.stop[a.last].service + s.matrix[way.minutes, start, end] * way.pace
    duration = segments.join_durations(a.duration, leg if start != end else 0.0, b.duration)
    return Travel(a.first, b.last, km, duration)


@kernel
def route_load(s: Routes, route: int) -> Cargo:
    return stored_load(s, WHOLE, route)


@kernel
def route_travel(s: Routes, route: int, profile: int) -> Travel:
    return stored_travel(s, WHOLE, route, profile)


@kernel
def overloads(s: Routes, kind: int, cargo: Cargo) -> Load:
    return minus(cargo.load.peak, read(s.kind[kind].capacity))


@kernel
def penalised_cost(s: Routes, kind: int, load: Cargo, travel: Travel) -> float:
    """The cost of a route, plus a penalty for each limit that it breaks."""
    vehicle = s.kind[kind]
    if not load.allowed & vehicle.bit:
        return FORBIDDEN
    cost, over = 0.0, overloads(s, kind, load)
    for measure in range(len(over)):
        cost += penalty(s.limits, FIRST_MEASURE + measure, over[measure])
    if is_simple(s):  # All that is left of `cost_and_excess` with no clock and no limit on km.
        return float(vehicle.fixed + vehicle.per_km * travel.km + cost)
    price, excess = cost_and_excess(vehicle, travel.km, travel.duration, 0, 0, 0.0)
    cost += penalty(s.limits, MINUTES, excess.minutes) + penalty(s.limits, KM, excess.km)
    return price + cost


@kernel
def faults_of(s: Routes, kind: int, load: Cargo, travel: Travel) -> int:
    """A bit for each limit that a route breaks."""
    _, excess = cost_and_excess(s.kind[kind], travel.km, travel.duration, 0, 0, 0.0)
    over = overloads(s, kind, load)
    faults = (excess.minutes > SLACK) << MINUTES | (excess.km > SLACK) << KM
    for measure in range(len(over)):
        faults |= (over[measure] > SLACK) << FIRST_MEASURE + measure
    return faults


@kernel
def penalised_cost_as(s: Routes, days: Days | None, route: int, kind: int) -> float:
    """The penalised cost of a route as it stands, were it driven by `kind`."""
    if days is not None:
        return cost_as(s, days, route, kind)
    return penalised_cost(
        s, kind, route_load(s, route), route_travel(s, route, s.kind[kind].profile)
    )
