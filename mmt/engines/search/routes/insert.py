"""Finds the cheapest place for an item, and the cheapest vehicle for a route."""

import numpy as np

from mmt.engines.search.control import FORBIDDEN, MINUTES, NONE, SLACK, below, uniform
from mmt.engines.search.days import insert as on_days
from mmt.engines.search.days.state import Days
from mmt.engines.search.jit import kernel, noinline
from mmt.engines.search.parameters import RECREATE
from mmt.engines.search.routes import edit
from mmt.engines.search.routes import summaries as seg
from mmt.engines.search.routes.state import PREFIX, SUFFIX, WHOLE, Place, Routes
from mmt.engines.search.routes.summaries import Cargo, depot_node


@kernel
def cheapest_place(s: Routes, item: int, home: int, ceiling: float) -> Place:
    """Tries new routes, and routes that pass nearby, from the depot `home`, or with NONE any."""
    best = Place(ceiling, NONE, NONE)
    s.rules[0].scans += 1
    now, tried = s.control[0], 0
    few = now.in_use <= RECREATE.few_routes and len(s.near) <= RECREATE.few_items
    asked = min(int(s.rules[0].neighbours_asked), s.near.shape[1])
    for at in range(now.in_use if few else asked + now.journalled + int(s.rules[0].far_routes)):
        if few:
            route = s.slots[at]
        elif at < asked:
            route = s.link[s.near[item, at]].route
        elif at < asked + now.journalled:
            route = s.journal[at - asked].route
        else:
            route = s.slots[below(s.control, now.in_use)]
        if route != NONE and s.route[route].seen != s.rules[0].scans and s.route[route].size:
            s.route[route].seen = s.rules[0].scans
            if home in (NONE, s.kind[s.route[route].kind].home):
                tried += 1
                may_upsize = (1 if few else tried) <= s.rules[0].upsizes
                best = _on_route(s, s.days, item, route, may_upsize, best)
    for kind in range(len(s.kind)):
        vehicle = s.kind[kind]
        share = RECREATE.favoured_share if kind == s.rules[0].favoured else 1.0
        least = vehicle.fixed + vehicle.per_km * s.stop[item].remoteness
        if home in (NONE, vehicle.home) and vehicle.spare > 0 and least * share < best.cost:
            cost = singleton_cost(s, s.days, item, kind) * share
            if cost < best.cost and uniform(s.control) > s.rules[0].blink:
                best = Place(cost, NONE, kind)
    return best


@kernel
def singleton_cost(s: Routes, days: Days | None, item: int, kind: int) -> float:
    """The penalised cost of a new route for one item."""
    if days is not None:
        return on_days.singleton_cost(s, days, item, kind)
    vehicle, node = s.kind[kind], depot_node(s, edit.free_route(s))
    s.link[node].site, s.stop[node].open, s.stop[node].close = (
        vehicle.home,
        vehicle.opens,
        vehicle.closes,
    )
    depot = seg.travel_at(s, node)
    out = seg.join_travels(s, vehicle.profile, depot, seg.travel_at(s, item))
    return seg.penalised_cost(
        s, kind, seg.load_at(s, item), seg.join_travels(s, vehicle.profile, out, depot)
    )


@kernel
def _on_route(
    s: Routes,
    days: Days | None,
    item: int,
    route: int,
    may_upsize: bool,
    best: Place,
) -> Place:
    """Scans the route in its own vehicle, or in a spare one if the item does not fit."""
    if days is not None:
        return on_days.on_route(s, days, item, route, may_upsize, best)
    own, have, add = s.route[route].kind, seg.route_load(s, route), seg.load_at(s, item)
    load = seg.join_loads(have, add) if max(add.load.pickup) > 0 else seg.join_loads(add, have)
    kind, vehicle = own, s.kind[own]
    floor = seg.penalised_cost(s, own, load, seg.route_travel(s, route, vehicle.profile))
    full = max(seg.overloads(s, own, load)) > SLACK
    if (full and may_upsize) or floor >= FORBIDDEN:
        kind, floor = cheapest_kind(s, route, load, floor)
    floor -= s.route[route].penalised_cost
    if floor >= best.cost and not (s.rules[0].gap_km and s.route[route].faults):
        return best
    return _scan(s, item, route, kind, load, floor, best)


@kernel
def _scan(
    s: Routes,
    item: int,
    route: int,
    kind: int,
    load: Cargo,
    floor: float,
    best: Place,
) -> Place:
    """`floor` plus the detour's km is the cost, or an estimate from below where rules apply."""
    vehicle, site = s.kind[kind], s.link[item].site
    way, per_km = s.profile[vehicle.profile], vehicle.per_km
    into, out = s.matrix[way.km_into, site], s.matrix[way.km, site]
    simple, node = seg.is_simple(s), depot_node(s, route)
    promising = np.inf if s.rules[0].gap_km else best.cost  # On sparse roads no estimate holds.
    for _ in range(s.route[route].size + 1):
        link = s.link[node]
        cost = floor + per_km * (into[link.site] + out[s.link[link.next].site] - link.leg)
        if cost < promising and (
            simple or s.rules[0].gap_km or cost + _lateness(s, item, node, kind) < promising
        ):
            if not simple:
                cost = _price_after(s, item, node, kind, load) - s.route[route].penalised_cost
            if cost < best.cost and uniform(s.control) > s.rules[0].blink:
                best = Place(cost, node, kind)
                promising = promising if s.rules[0].gap_km else cost
        node = link.next
    return best


@kernel
def _lateness(s: Routes, item: int, node: int, kind: int) -> float:
    """The least penalty that the item adds by its window alone, if it follows `node`."""
    if not seg.is_timed(s):
        return 0.0
    profile, stop = s.kind[kind].profile, s.stop[item]
    before, after = s.travel[PREFIX, node, profile], s.travel[SUFFIX, s.link[node].next, profile]
    late = max(before.early + before.minutes - before.warp - stop.close, stop.open - after.late)
    known = s.travel[WHOLE, s.link[node].route, profile].warp
    return float(s.limits[MINUTES].weight * max(late - known, 0.0))


@kernel
def _price_after(s: Routes, item: int, node: int, kind: int, load: Cargo) -> float:
    """`load` is the route's with the item, if its place makes no difference to that."""
    profile, after = s.kind[kind].profile, s.link[node].next
    if s.rules[0].load_segments:
        load = seg.join_loads(seg.stored_load(s, PREFIX, node), seg.load_at(s, item))
        load = seg.join_loads(load, seg.stored_load(s, SUFFIX, after))
    travel = seg.join_travels(
        s, profile, seg.stored_travel(s, PREFIX, node, profile), seg.travel_at(s, item)
    )
    travel = seg.join_travels(s, profile, travel, seg.stored_travel(s, SUFFIX, after, profile))
    return seg.penalised_cost(s, kind, load, travel)


@kernel
def cheapest_kind(s: Routes, route: int, load: Cargo, penalised: float) -> tuple[int, float]:
    """The route's own kind, which has this penalised cost, or a spare one that is cheaper."""
    best = s.route[route].kind
    own = s.kind[best]
    profile, travel = own.profile, seg.route_travel(s, route, own.profile)
    for kind in range(own.first_sibling, own.last_sibling + 1):
        if s.kind[kind].spare > 0:
            if s.kind[kind].profile != profile:
                profile = s.kind[kind].profile
                travel = seg.route_travel(s, route, profile)
            other = seg.penalised_cost(s, kind, load, travel)
            if other < penalised:
                best, penalised = kind, other
    return best, penalised


@kernel
def _cheapest_as_it_is(s: Routes, days: Days | None, route: int, cost: float) -> tuple[int, float]:
    if days is None:
        return cheapest_kind(s, route, seg.route_load(s, route), cost)
    best = s.route[route].kind
    first, count = (
        s.kind[best].first_sibling,
        s.kind[best].last_sibling - s.kind[best].first_sibling + 1,
    )
    start = below(s.control, count)
    for turn in range(min(count, RECREATE.kinds_tried)):
        kind = first + (start + turn) % count
        if s.kind[kind].spare > 0 and (kind != s.route[route].kind or cost == np.inf):
            other = seg.penalised_cost_as(s, days, route, kind)
            if other < cost:
                best, cost = kind, other
    return best, cost


@kernel
def put(s: Routes, days: Days | None, item: int, place: Place) -> None:
    if days is not None:
        on_days.put(s, days, item, place)
        return
    route = edit.free_route(s) if place.after == NONE else s.link[place.after].route
    edit.touch(s, route)
    same_kind = s.route[route].kind == place.kind
    if not same_kind:
        edit.set_kind(s, route, place.kind)
    edit.add_stop(s, item, depot_node(s, route) if place.after == NONE else place.after, same_kind)


@noinline
def change_kind(s: Routes, route: int, kind: int) -> None:
    if kind != s.route[route].kind:
        edit.touch(s, route)
        edit.set_kind(s, route, kind)
        edit.refresh(s, route)


@kernel
def resize(s: Routes) -> None:
    """Gives each changed route the cheapest vehicle that is spare."""
    for at in range(s.control[0].journalled):
        route = s.journal[at].route
        if s.route[route].size:
            kind, _ = _cheapest_as_it_is(s, s.days, route, s.route[route].penalised_cost)
            change_kind(s, route, kind)


@kernel
def trade_vehicles(s: Routes) -> None:
    """Has each changed route swap vehicles with another, if it wants a kind that is used up."""
    for at in range(s.control[0].journalled):
        route = s.journal[at].route
        if s.route[route].size:
            own = s.kind[s.route[route].kind]
            stride = 1 + (own.last_sibling - own.first_sibling) // RECREATE.kinds_tried
            first = own.first_sibling + (below(s.control, stride) if stride > 1 else 0)
            for kind in range(first, own.last_sibling + 1, stride):
                if s.kind[kind].spare == 0 and kind != s.route[route].kind:
                    gain = s.route[route].penalised_cost - seg.penalised_cost_as(
                        s, s.days, route, kind
                    )
                    if gain > 1e-9:
                        _take_from_another(s, route, kind, gain)


@noinline
def _take_from_another(s: Routes, route: int, kind: int, gain: float) -> None:
    own, giver, its_kind = s.route[route].kind, NONE, NONE
    s.kind[own].spare += 1
    for slot in range(s.control[0].in_use):
        other = s.slots[slot]
        if s.route[other].kind == kind:
            instead, penalised = _cheapest_as_it_is(s, s.days, other, np.inf)
            if penalised - s.route[other].penalised_cost < gain - 1e-9:
                giver, its_kind, gain = other, instead, penalised - s.route[other].penalised_cost
    s.kind[own].spare -= 1
    if giver != NONE:
        change_kind(s, route, kind)
        change_kind(s, giver, its_kind)
