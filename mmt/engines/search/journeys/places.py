"""An order's place on a route, and the times that tie it to the order's legs.

The route search's large functions are wrapped here, so that each is compiled in once.
"""

from mmt.engines.search.control import FORBIDDEN, NONE, below
from mmt.engines.search.days.state import Days
from mmt.engines.search.days.trace import starts_trip
from mmt.engines.search.jit import kernel, noinline
from mmt.engines.search.journeys import clock
from mmt.engines.search.journeys.state import Journeys, first_ride, touch_order
from mmt.engines.search.routes import edit, insert, ruin_recreate
from mmt.engines.search.routes.state import Place, Routes
from mmt.engines.search.routes.summaries import depot_node, is_item

_MARGIN = 1e-3  # minutes, so that rounding in the trace makes no order late


@noinline
def cheapest(r: Routes, visit: int, home: int, ceiling: float) -> Place:
    return insert.cheapest_place(r, visit, home, ceiling)


@noinline
def new_route(r: Routes, visit: int, home: int) -> Place:
    """In a vehicle drawn from a depot's. Its kind is NONE if that is not spare, or will not do."""
    kind = 0
    while kind + 1 < len(r.kind) and r.kind[kind].home != home:
        kind += 1
    first, last = r.kind[kind].first_sibling, r.kind[kind].last_sibling
    kind = first + below(r.control, (last - first + 1) * r.kind[kind].days)
    spare = r.kind[kind].home == home and r.kind[kind].spare > 0
    usable = spare and insert.singleton_cost(r, r.days, visit, kind) < FORBIDDEN
    return Place(0.0, NONE, kind if usable else NONE)


@noinline
def put(r: Routes, visit: int, place: Place) -> None:
    insert.put(r, r.days, visit, place)


@noinline
def refresh(r: Routes, route: int) -> None:
    edit.refresh(r, route)


@kernel
def route_of(r: Routes, s: Journeys, order: int) -> int:
    visit = s.order[order].visit
    return NONE if visit == NONE else int(r.link[visit].route)


@noinline
def lift(r: Routes, s: Journeys, order: int) -> None:
    """Takes an order off its route, if it has one."""
    route, visit = route_of(r, s, order), s.order[order].visit
    if route != NONE:
        edit.touch(r, route)
        edit.unlink(r, visit)
        if r.stop[visit].partner != NONE:
            edit.unlink(r, r.stop[visit].partner)
        refresh(r, route)


@kernel
def wait_for_a_route(r: Routes, s: Journeys, order: int) -> None:
    """Lists an order's visit, which is on no route, among those that the round has to place."""
    if s.order[order].visit != NONE:
        ruin_recreate.unassign(r, s.order[order].visit)


@kernel
def set_times(days: Days | None, s: Journeys, order: int, haul: int, release: float) -> bool:
    """Holds a delivery's trip back until its release, and a collection to its haul's days.

    True if that is a change.
    """
    way, own, changed = s.haul[haul], s.order[order], False
    if days is not None and s.now[0].timed and way.home != NONE:
        count = days.vehicle[0].days
        for day in range(count):
            timing = days.timing[way.home * count + day, own.visit]
            if own.delivers:
                changed, timing.release = timing.release != release, release
            else:
                changed |= timing.too_late != (day >= way.last_day)
                timing.too_late = day >= way.last_day
    return changed


@kernel
def tell_route(r: Routes, s: Journeys, order: int) -> bool:
    """Gives the routes an order's times. True if that is a change."""
    journey = s.journey[order]
    return journey.haul != NONE and set_times(r.days, s, order, journey.haul, journey.release)


@noinline
def pass_on_releases(r: Routes, s: Journeys) -> None:
    """Prices again the routes whose orders now come earlier or later."""
    now = s.now[0]
    if not now.retimed:
        return
    now.retimed = 0
    r.rules[0].scans += 1
    for order in s.touched_orders[: now.touched_orders]:
        route = route_of(r, s, order)
        if tell_route(r, s, order) and route != NONE:
            edit.touch(r, route)
            r.route[route].seen = r.rules[0].scans
    for at in range(r.control[0].journalled):
        if r.route[r.journal[at].route].seen == r.rules[0].scans:
            refresh(r, r.journal[at].route)


@kernel
def pass_back_dues(r: Routes, days: Days | None, s: Journeys, route: int) -> None:
    """Tells the runs how late each order of a route may come, for its trip to be in time."""
    if days is None or not r.route[route].size:
        return
    vehicle, node, leaves_by = r.kind[r.route[route].kind], r.link[depot_node(r, route)].next, 0.0
    while is_item(r, node):
        if starts_trip(r, node):
            out = r.matrix[vehicle.minutes, vehicle.home, r.link[node].site] * vehicle.pace
            leaves_by = r.trace[node].latest - out - _MARGIN
        order = s.order_at[node]
        journey = s.journey[order]
        if journey.legs and s.order[order].delivers:
            haul = s.haul[journey.haul]
            due = min(max(leaves_by, journey.release) - s.depot[haul.end].dock, haul.due)
            if due != journey.due:
                touch_order(s, order)
                journey.due = due
                clock.doubt(s, s.ride[first_ride(s, order) + journey.legs - 1].run)
        node = r.link[node].next
