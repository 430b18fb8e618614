"""Ruin and recreate: takes strings of stops out of neighbouring routes, and puts them back.

The ruin follows Christiaens and Vanden Berghe (2020). For mixed fleets it sometimes also empties
a route, changes a vehicle, crosses two routes or opens a new one.
"""

import numpy as np

from mmt.engines.search.control import FORBIDDEN, NONE, below, is_feasible, sort_by_key, uniform
from mmt.engines.search.days import moves as day_moves
from mmt.engines.search.days.state import Days
from mmt.engines.search.jit import kernel, noinline
from mmt.engines.search.parameters import PENALTY, RECREATE, RUIN
from mmt.engines.search.routes import crossing, edit, insert
from mmt.engines.search.routes import summaries as seg
from mmt.engines.search.routes.state import Place, Routes
from mmt.engines.search.routes.summaries import depot_node, is_item
from mmt.model.loads import KG


@kernel
def unassign(s: Routes, item: int) -> None:
    """Takes an item off its route, if it has one, and lists it to be put back."""
    if s.stop[item].is_unassigned:
        return
    if s.link[item].route != NONE:
        edit.touch(s, s.link[item].route)
        edit.unlink(s, item)
    s.unassigned[s.control[0].unassigned], s.stop[item].is_unassigned = item, 1
    s.control[0].unassigned += 1


@kernel
def mending_seed(s: Routes) -> int:
    """Now and then, an item on a route that breaks a limit. Otherwise NONE."""
    if is_feasible(s.limits) or uniform(s.control) > PENALTY.mending:
        return NONE
    in_use = s.control[0].in_use
    first = below(s.control, in_use)
    for slot in range(first, first + in_use):
        route = s.slots[slot if slot < in_use else slot - in_use]
        if s.route[route].faults:
            node = depot_node(s, route)
            for _ in range(1 + below(s.control, s.route[route].size)):
                node = s.link[node].next
            return node
    return NONE


@kernel
def ruin(s: Routes, seed: int) -> None:
    """Adds to the unassigned items, from the routes around `seed`."""
    route, odds = s.link[seed].route, s.rules[0]
    draw = uniform(s.control) if route != NONE else 1.0
    if draw < odds.empty_route:
        _empty(s, route)
    elif draw < odds.empty_route + odds.cross_routes:
        _cross(s, s.days, seed)
    elif draw < odds.empty_route + odds.cross_routes + odds.change_vehicle:
        _change_vehicle(s, seed)
    longest = min(odds.longest_string, s.rules[0].items / max(s.control[0].in_use, 1))
    strings = 1 + int(uniform(s.control) * (4 * odds.mean_removed / (1 + longest) - 1))
    s.rules[0].scans += 1
    unserved = 0
    for item in s.near[seed]:
        route = s.link[item].route
        if route == NONE and not s.stop[item].is_unassigned and unserved < RUIN.unserved_tried:
            unassign(s, item)
            unserved += 1
        elif route != NONE and strings and s.route[route].seen != s.rules[0].scans:
            s.route[route].seen, strings = s.rules[0].scans, strings - 1
            _remove_string(s, item, longest)
        elif not strings and s.control[0].saved_unserved == 0:
            break
    _unassign_partners(s, s.days)
    if uniform(s.control) < s.rules[0].downsize_first:
        insert.resize(s)


@kernel
def _unassign_partners(s: Routes, days: Days | None) -> None:
    """The two visits of a pair leave together, and the first puts both back."""
    if days is not None:
        for at in range(s.control[0].unassigned):
            partner = s.stop[s.unassigned[at]].partner
            if partner != NONE and not s.stop[partner].is_unassigned:
                route = s.link[partner].route
                unassign(s, partner)
                if route != NONE:
                    edit.refresh(s, route)


@kernel
def _remove_string(s: Routes, item: int, longest: float) -> None:
    """Removes stops around `item`, sometimes sparing a run in the middle."""
    route = s.link[item].route
    size, place, node = s.route[route].size, 0, item
    while is_item(s, node):
        place, node = place + 1, s.link[node].prev
    length, spared = 1 + int(uniform(s.control) * min(size, longest)), 0
    if 1 < length < size and uniform(s.control) < RUIN.keep_middle:
        spared = 1 + below(s.control, size - length)
    span = length + spared
    lowest, highest = max(place - span + 1, 1), min(place, size - span + 1)
    node = item
    for _ in range(place - lowest - below(s.control, highest - lowest + 1)):
        node = s.link[node].prev
    gap = 1 + below(s.control, length - 1)
    for step in range(span):
        following = s.link[node].next
        if not gap <= step < gap + spared:
            unassign(s, node)
        node = following
    edit.refresh(s, route)


@noinline
def _empty(s: Routes, route: int) -> None:
    depot = depot_node(s, route)
    while is_item(s, s.link[depot].next):
        unassign(s, s.link[depot].next)
    edit.refresh(s, route)


@kernel
def _rival(s: Routes, seed: int) -> int:
    """A nearby item on another route from the same depot, or NONE."""
    own = s.link[seed].route
    for at in range(below(s.control, min(8, s.near.shape[1])), s.near.shape[1]):
        route = s.link[s.near[seed, at]].route
        if route != NONE and route != own:
            same = s.kind[s.route[route].kind].home == s.kind[s.route[own].kind].home
            return int(s.near[seed, at]) if same else NONE
    return NONE


@kernel
def _admits(s: Routes, days: Days | None, route: int, kind: int) -> bool:
    if days is not None:
        return True  # at a penalty
    return bool(seg.route_load(s, route).allowed & s.kind[kind].bit)


@kernel
def _cross(s: Routes, days: Days | None, seed: int) -> None:
    """Swaps the ends of two routes where they pass each other."""
    if days is None:
        crossing.cross(s, seed)
    else:
        other = _rival(s, seed)
        if other != NONE:
            day_moves.shake(s, days, seed, other)


@noinline
def _change_vehicle(s: Routes, seed: int) -> None:
    """Gives the seed's route a random spare vehicle, or a neighbour's, and sheds any overload.

    The vehicle may be one of another day.
    """
    route = s.link[seed].route
    own = s.route[route].kind
    first, last = s.kind[own].first_sibling, s.kind[own].last_sibling
    kind = first + below(s.control, last - first + 1)
    if s.kind[own].days > 1 and uniform(s.control) < RUIN.change_day:
        kind += (last - first + 1) * (1 + below(s.control, s.kind[own].days) - s.kind[own].day)
    if s.kind[kind].spare <= 0:
        other = _rival(s, seed)
        if other == NONE:
            return
        kind = s.route[s.link[other].route].kind
        if not (_admits(s, s.days, s.link[other].route, own) and _admits(s, s.days, route, kind)):
            return
        insert.change_kind(s, s.link[other].route, own)
        _shed(s, other)
    if _admits(s, s.days, route, kind):
        insert.change_kind(s, route, kind)
        _shed(s, seed)


@noinline
def _shed(s: Routes, item: int) -> None:
    """Removes stops from `item` onwards, round the route, until it breaks no limit."""
    route, node = s.link[item].route, item
    while s.route[route].faults:
        following = s.link[node].next
        if is_item(s, node):
            unassign(s, node)
            edit.refresh(s, route)
        node = following


@kernel
def prepare_round(s: Routes) -> None:
    """Draws how this round recreates, and orders the items by chance, size, place or time."""
    s.rules[0].blink = (
        RECREATE.wild_blink if uniform(s.control) < 2 / (len(s.near) + 2) else RECREATE.blink
    )
    s.rules[0].upsizes = (
        RECREATE.upsizes_tried if uniform(s.control) < s.rules[0].allow_upsizing else 0
    )
    favours = uniform(s.control) < s.rules[0].favour_a_kind
    s.rules[0].favoured = below(s.control, len(s.kind)) if favours else NONE
    rule = below(s.control, 15 if seg.is_timed(s) else 11)
    for at in range(s.control[0].unassigned):
        stop, noise = s.stop[s.unassigned[at]], uniform(s.control)
        if rule < 4:
            s.keys[at] = noise
        elif rule < 7:
            s.keys[at] = -stop.prize + 1e-6 * noise
        elif rule < 8:
            s.keys[at] = -stop.delivery[KG] - stop.pickup[KG] - 1e-3 * stop.prize
        elif rule < 11:
            s.keys[at] = stop.remoteness if rule == 10 else -stop.remoteness
        else:
            s.keys[at] = stop.close - stop.open if rule < 13 else stop.close
    sort_by_key(s.unassigned, s.keys, s.control[0].unassigned)


@kernel
def recreate(s: Routes, ceiling: float) -> None:
    """Puts each unassigned item in its cheapest place, unless leaving it out is cheaper still.

    If the last commit had every item, it gives up once the cost must pass `ceiling`.
    """
    prepare_round(s)
    now, opening, hopeless = s.control[0], uniform(s.control) < s.rules[0].open_route, False
    for at in range(now.unassigned):
        item = s.unassigned[at]
        s.stop[item].is_unassigned = 0
        if hopeless or s.stop[item].follows:
            continue
        prize_weight, room = (
            now.prize_weight * s.stop[item].prize,
            np.inf if now.saved_missing else ceiling - now.penalised_cost,
        )
        place = _any_new_route(s, item) if opening and at == 0 else Place(0.0, NONE, NONE)
        if place.kind == NONE:
            place = insert.cheapest_place(s, item, NONE, min(prize_weight, room))
        if place.kind != NONE:
            insert.put(s, s.days, item, place)
        hopeless = place.kind == NONE and room < prize_weight
    if not hopeless and len(s.kind) > 1:
        insert.resize(s)
        insert.trade_vehicles(s)


@kernel
def _any_new_route(s: Routes, item: int) -> Place:
    kind = below(s.control, len(s.kind))
    usable = s.kind[kind].spare > 0 and insert.singleton_cost(s, s.days, item, kind) < FORBIDDEN
    return Place(0.0, NONE, kind if usable else NONE)
