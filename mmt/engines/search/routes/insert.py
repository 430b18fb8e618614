"""Finds the cheapest place for an item, and the cheapest vehicle for a route."""

from typing import NamedTuple

import numpy as np

from mmt.engines.search.control import FORBIDDEN, NONE, SLACK, below, uniform
from mmt.engines.search.jit import Table, kernel, seldom
from mmt.engines.search.routes import edit
from mmt.engines.search.routes import segments as seg
from mmt.engines.search.routes.segments import Load, depot_node
from mmt.engines.search.routes.state import HEAD, TAIL, Routes

_NEIGHBOURS_ASKED = 20
_FAVOURED_SHARE = 0.3  # of its price, which a new route of the favoured kind seems to cost
_FEW_ROUTES = 12


class Place(NamedTuple):
    cost: float
    after: int  # a node, or NONE for a new route
    kind: int  # NONE if there is no place


@kernel
def cheapest_place(s: Routes, item: int, surcharge: Table, ceiling: float) -> Place:
    """Tries new routes, and routes that pass nearby. `surcharge` is added, by depot."""
    best = Place(ceiling, NONE, NONE)
    s.rules[0].scans += 1
    now, tried = s.control[0], 0
    few = now.in_use <= _FEW_ROUTES
    asked = min(_NEIGHBOURS_ASKED, s.near.shape[1])
    for at in range(now.in_use if few else asked + now.journalled + 2):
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
            extra, tried = surcharge[s.kind[s.route[route].kind].home], tried + 1
            may_upsize = (1 if few else tried) <= s.rules[0].upsizes
            best = _on_route(s, item, route, extra, may_upsize, best)
    for kind in range(len(s.kind)):
        vehicle, share = s.kind[kind], _FAVOURED_SHARE if kind == s.rules[0].favoured else 1.0
        least, extra = (
            vehicle.fixed + vehicle.per_km * s.stop[item].remoteness,
            surcharge[vehicle.home],
        )
        if vehicle.spare > 0 and least * share + extra < best.cost:
            cost = price_alone(s, item, kind) * share + extra
            if cost < best.cost and uniform(s.control) > s.rules[0].blink:
                best = Place(cost, NONE, kind)
    return best


@kernel
def price_alone(s: Routes, item: int, kind: int) -> float:
    """The price of a new route for one item."""
    vehicle, node = s.kind[kind], depot_node(s, edit.free_route(s))
    s.link[node].site, s.stop[node].open, s.stop[node].close = (
        vehicle.home,
        vehicle.open,
        vehicle.close,
    )
    depot = seg.drive_at(s, node)
    out = seg.join_drives(s, vehicle.profile, depot, seg.drive_at(s, item))
    return seg.price_of(
        s, kind, seg.load_at(s, item), seg.join_drives(s, vehicle.profile, out, depot)
    )


@kernel
def _on_route(
    s: Routes, item: int, route: int, surcharge: float, may_upsize: bool, best: Place
) -> Place:
    """Scans the route in its own vehicle, or in a spare one if the item does not fit."""
    own, have, add = s.route[route].kind, seg.route_load(s, route), seg.load_at(s, item)
    load = (
        seg.join_loads(have, add) if add.back_pallets + add.back_kg else seg.join_loads(add, have)
    )
    kind, vehicle = own, s.kind[own]
    floor = seg.price_of(s, own, load, seg.route_drive(s, route, vehicle.profile))
    full = load.pallets > vehicle.pallets + SLACK or load.kg > vehicle.kg + SLACK
    if (full and may_upsize) or floor >= FORBIDDEN:
        kind, floor = cheapest_kind(s, route, load, floor)
    floor += surcharge - s.route[route].price
    if floor >= best.cost and not (s.rules[0].gap_km and s.route[route].faults):
        return best
    return _scan(s, item, route, kind, floor, surcharge, best)


@kernel
def _scan(
    s: Routes, item: int, route: int, kind: int, floor: float, surcharge: float, best: Place
) -> Place:
    """`floor` plus the detour's km is the cost, or an estimate from below where rules apply."""
    vehicle, site = s.kind[kind], s.link[item].site
    way, per_km = s.profile[vehicle.profile], vehicle.per_km
    into, out = s.matrix[way.km_into, site], s.matrix[way.km, site]
    simple, gaps = seg.is_simple(s), s.rules[0].gap_km > 0
    node = depot_node(s, route)
    for _ in range(s.route[route].size + 1):
        link = s.link[node]
        cost = floor + per_km * (into[link.site] + out[s.link[link.next].site] - link.leg)
        if cost < best.cost or gaps:
            if not simple:
                cost = _price_after(s, item, node, kind) + surcharge - s.route[route].price
            if cost < best.cost and uniform(s.control) > s.rules[0].blink:
                best = Place(cost, node, kind)
        node = link.next
    return best


@kernel
def _price_after(s: Routes, item: int, node: int, kind: int) -> float:
    profile, after = s.kind[kind].profile, s.link[node].next
    load = seg.join_loads(seg.stored_load(s, HEAD, node), seg.load_at(s, item))
    drive = seg.join_drives(
        s, profile, seg.stored_drive(s, HEAD, node, profile), seg.drive_at(s, item)
    )
    load = seg.join_loads(load, seg.stored_load(s, TAIL, after))
    drive = seg.join_drives(s, profile, drive, seg.stored_drive(s, TAIL, after, profile))
    return seg.price_of(s, kind, load, drive)


@kernel
def cheapest_kind(s: Routes, route: int, load: Load, price: float) -> tuple[int, float]:
    """The route's own kind, which has this `price`, or a spare one that is cheaper."""
    best = s.route[route].kind
    own = s.kind[best]
    profile, drive = own.profile, seg.route_drive(s, route, own.profile)
    for kind in range(own.first_sibling, own.last_sibling + 1):
        if s.kind[kind].spare > 0:
            if s.kind[kind].profile != profile:
                profile = s.kind[kind].profile
                drive = seg.route_drive(s, route, profile)
            other = seg.price_of(s, kind, load, drive)
            if other < price:
                best, price = kind, other
    return best, price


@kernel
def put(s: Routes, item: int, place: Place) -> None:
    route = edit.free_route(s) if place.after == NONE else s.link[place.after].route
    edit.touch(s, route)
    if s.route[route].kind != place.kind:
        edit.set_kind(s, route, place.kind)
    edit.add_stop(s, item, depot_node(s, route) if place.after == NONE else place.after)


@seldom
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
            kind, _ = cheapest_kind(s, route, seg.route_load(s, route), s.route[route].price)
            change_kind(s, route, kind)


@kernel
def trade_vehicles(s: Routes) -> None:
    """Has each changed route swap vehicles with another, if it wants a kind that is used up."""
    for at in range(s.control[0].journalled):
        route = s.journal[at].route
        if s.route[route].size:
            own = s.kind[s.route[route].kind]
            for kind in range(own.first_sibling, own.last_sibling + 1):
                if s.kind[kind].spare == 0:
                    gain = s.route[route].price - seg.price_as(s, route, kind)
                    if gain > 1e-9:
                        _take_from_another(s, route, kind, gain)


@seldom
def _take_from_another(s: Routes, route: int, kind: int, gain: float) -> None:
    own, giver, its_kind = s.route[route].kind, NONE, NONE
    s.kind[own].spare += 1
    for slot in range(s.control[0].in_use):
        other = s.slots[slot]
        if s.route[other].kind == kind:
            instead, price = cheapest_kind(s, other, seg.route_load(s, other), np.inf)
            if price - s.route[other].price < gain - 1e-9:
                giver, its_kind, gain = other, instead, price - s.route[other].price
    s.kind[own].spare -= 1
    if giver != NONE:
        change_kind(s, route, kind)
        change_kind(s, giver, its_kind)
