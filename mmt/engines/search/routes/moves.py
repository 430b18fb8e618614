"""The moves of the tabu search on routes. Each is priced in constant time.

A move between two routes picks the cheapest vehicles for both afresh. That is how a full vehicle
is upsized, and an emptied one downsized.
"""

from typing import NamedTuple

import numpy as np

from mmt.engines.search.control import NONE, is_admissible
from mmt.engines.search.jit import kernel, noinline
from mmt.engines.search.parameters import ROUTE_TABU
from mmt.engines.search.routes import edit
from mmt.engines.search.routes import summaries as seg
from mmt.engines.search.routes.insert import singleton_cost
from mmt.engines.search.routes.state import PREFIX, SUFFIX, RouteMove, Routes
from mmt.engines.search.routes.summaries import Cargo, Travel, depot_node, is_item

EXCHANGE, TWO_OPT_STAR, OPEN_ROUTE, RELOCATE, TWO_OPT = range(5)

_EXCHANGES = ((1, 0, 0), (2, 0, 0), (1, 1, 0), (2, 1, 0), (2, 2, 0), (1, 0, 1), (1, 1, 1))
"""How many items go, how many come back, and whether they go before the neighbour or after."""


class Splice(NamedTuple):
    """A route made of the prefix that ends at `before`, some items, and the suffix from `after`."""

    before: int
    first: int
    length: int
    after: int


@kernel
def no_move() -> RouteMove:
    return RouteMove(np.inf, NONE, NONE, NONE, 0, 0, NONE, NONE)


@kernel
def _load(s: Routes, splice: Splice) -> Cargo:
    load, node = seg.stored_load(s, PREFIX, splice.before), splice.first
    for _ in range(splice.length):
        load, node = seg.join_loads(load, seg.load_at(s, node)), s.link[node].next
    return seg.join_loads(load, seg.stored_load(s, SUFFIX, splice.after))


@kernel
def _travel(s: Routes, splice: Splice, profile: int) -> Travel:
    travel, node = seg.stored_travel(s, PREFIX, splice.before, profile), splice.first
    for _ in range(splice.length):
        travel, node = (
            seg.join_travels(s, profile, travel, seg.travel_at(s, node)),
            s.link[node].next,
        )
    return seg.join_travels(s, profile, travel, seg.stored_travel(s, SUFFIX, splice.after, profile))


@kernel
def _cheapest(s: Routes, splice: Splice, own: int, freed: int, taken: int) -> tuple[float, int]:
    """The best of the route's own kind and the spare ones, once one is freed and one taken."""
    if not (splice.length or is_item(s, splice.before) or is_item(s, splice.after)):
        return 0.0, NONE
    load, profile = _load(s, splice), s.kind[own].profile
    travel, least, best = _travel(s, splice, profile), np.inf, NONE
    for kind in range(s.kind[own].first_sibling, s.kind[own].last_sibling + 1):
        if s.kind[kind].spare + (kind == own) + (kind == freed) - (kind == taken) > 0:
            if s.kind[kind].profile != profile:
                profile = s.kind[kind].profile
                travel = _travel(s, splice, profile)
            penalised = seg.penalised_cost(s, kind, load, travel)
            if penalised < least:
                least, best = penalised, kind
    return least, best


@kernel
def _is_tabu(s: Routes, item: int) -> bool:
    return bool(s.stop[item].tabu_until > s.control[0].iteration)


@kernel
def _better(s: Routes, best: RouteMove, move: RouteMove, tabu: bool) -> RouteMove:
    return move if move.delta < best.delta and is_admissible(s.control, move.delta, tabu) else best


@kernel
def _pair(
    s: Routes, best: RouteMove, move: RouteMove, giver: Splice, taker: Splice, tabu: bool
) -> RouteMove:
    a, b = s.route[s.link[giver.before].route], s.route[s.link[taker.before].route]
    price_b, kind_b = _cheapest(s, taker, b.kind, NONE, NONE)
    if price_b - a.penalised_cost - b.penalised_cost >= best.delta:
        return best
    price_a, kind_a = _cheapest(s, giver, a.kind, b.kind, kind_b)
    delta = price_a + price_b - a.penalised_cost - b.penalised_cost
    priced = RouteMove(
        delta, move.what, move.item, move.anchor, move.length, move.taken, kind_a, kind_b
    )
    return _better(s, best, priced, tabu)


@kernel
def _skip(s: Routes, node: int, count: int) -> int:
    """The node after `count` items, or NONE if the route ends first."""
    for _ in range(count):
        if not is_item(s, node):
            return NONE
        node = s.link[node].next
    return int(node)


@noinline
def best_between(s: Routes, item: int, best: RouteMove) -> RouteMove:
    """Moves that put `item` beside one of its neighbours on another route."""
    route, before = s.link[item].route, s.link[item].prev
    for at in range(1, min(ROUTE_TABU.neighbours + 1, s.near.shape[1])):
        other = s.near[item, at]
        if s.link[other].route == route or s.link[other].route == NONE:
            continue
        for length, taken, ahead in _EXCHANGES:
            anchor = s.link[other].prev if ahead else other
            first = s.link[anchor].next
            after, other_after = _skip(s, item, length), _skip(s, first, taken)
            if after != NONE and other_after != NONE:
                move = RouteMove(0.0, EXCHANGE, item, anchor, length, taken, NONE, NONE)
                giver, taker = (
                    Splice(before, first, taken, after),
                    Splice(anchor, item, length, other_after),
                )
                tabu = _is_tabu(s, item) or (taken > 0 and _is_tabu(s, first))
                best = _pair(s, best, move, giver, taker, tabu)
        move = RouteMove(0.0, TWO_OPT_STAR, item, other, 0, 0, NONE, NONE)
        giver, taker = Splice(before, NONE, 0, s.link[other].next), Splice(other, NONE, 0, item)
        best = _pair(s, best, move, giver, taker, _is_tabu(s, item) or _is_tabu(s, other))
    return _opening(s, item, best)


@kernel
def _opening(s: Routes, item: int, best: RouteMove) -> RouteMove:
    """Sends the item out in a vehicle of its own."""
    link, least, new = s.link[item], np.inf, NONE
    for kind in range(len(s.kind)):
        penalised = singleton_cost(s, None, item, kind) if s.kind[kind].spare > 0 else np.inf
        if penalised < least:
            least, new = penalised, kind
    if new == NONE:
        return best
    route = s.route[link.route]
    penalised, kind = _cheapest(s, Splice(link.prev, NONE, 0, link.next), route.kind, NONE, new)
    move = RouteMove(
        penalised + least - route.penalised_cost, OPEN_ROUTE, item, NONE, 1, 0, kind, new
    )
    return _better(s, best, move, _is_tabu(s, item))


class Stretch(NamedTuple):
    load: Cargo
    travel: Travel


@kernel
def _single(s: Routes, node: int) -> Stretch:
    return Stretch(seg.load_at(s, node), seg.travel_at(s, node))


@kernel
def _joined(s: Routes, profile: int, a: Stretch, b: Stretch) -> Stretch:
    return Stretch(seg.join_loads(a.load, b.load), seg.join_travels(s, profile, a.travel, b.travel))


@kernel
def _change_with(s: Routes, before: int, middle: Stretch, after: int) -> float:
    """What a route's cost changes by, if `middle` replaces all between two of its nodes."""
    route = s.route[s.link[before].route]
    profile = s.kind[route.kind].profile
    prefix = Stretch(
        seg.stored_load(s, PREFIX, before), seg.stored_travel(s, PREFIX, before, profile)
    )
    suffix = Stretch(
        seg.stored_load(s, SUFFIX, after), seg.stored_travel(s, SUFFIX, after, profile)
    )
    whole = _joined(s, profile, _joined(s, profile, prefix, middle), suffix)
    return float(seg.penalised_cost(s, route.kind, whole.load, whole.travel) - route.penalised_cost)


@noinline
def best_within(s: Routes, item: int, best: RouteMove) -> RouteMove:
    """Moves on the item's own route. The stretch passed over grows by one join for each."""
    link, tabu = s.link[item], _is_tabu(s, item)
    kind = s.route[link.route].kind
    profile, own = s.kind[kind].profile, _single(s, item)
    node, passed, turned = link.next, own, own
    for step in range(ROUTE_TABU.reach):
        if not is_item(s, node):
            break
        passed = _joined(s, profile, passed, _single(s, node)) if step else _single(s, node)
        turned, after = _joined(s, profile, _single(s, node), turned), s.link[node].next
        delta = _change_with(s, link.prev, _joined(s, profile, passed, own), after)
        best = _better(s, best, RouteMove(delta, RELOCATE, item, node, 1, 0, kind, kind), tabu)
        move = RouteMove(
            _change_with(s, link.prev, turned, after), TWO_OPT, item, node, 0, 0, kind, kind
        )
        best, node = _better(s, best, move, tabu or _is_tabu(s, node)), after
    node = link.prev
    for step in range(ROUTE_TABU.reach):
        if not is_item(s, node):
            break
        passed = _joined(s, profile, _single(s, node), passed) if step else _single(s, node)
        node = s.link[node].prev
        delta = _change_with(s, node, _joined(s, profile, own, passed), link.next)
        best = _better(s, best, RouteMove(delta, RELOCATE, item, node, 1, 0, kind, kind), tabu)
    return best


@kernel
def counterpart(s: Routes, move: RouteMove) -> int:
    """The other item whose place a move changes, or else the same one. Ask before applying it."""
    if move.taken:
        return int(s.link[move.anchor].next)
    return move.item if move.length else move.anchor


@noinline
def apply(s: Routes, move: RouteMove) -> None:
    own = s.link[move.item].route
    other = edit.free_route(s) if move.what == OPEN_ROUTE else s.link[move.anchor].route
    anchor = depot_node(s, other) if move.what == OPEN_ROUTE else move.anchor
    before, first = s.link[move.item].prev, s.link[anchor].next
    edit.touch(s, own)
    edit.touch(s, other)
    if move.what == TWO_OPT_STAR:
        edit.swap_tails(s, before, anchor)
    elif move.what == TWO_OPT:
        edit.reverse(s, move.item, anchor)
    _carry(s, move.item, move.length, anchor)
    _carry(s, first, move.taken, before)
    edit.set_kind(s, other, move.other_kind)
    edit.set_kind(s, own, move.kind)
    edit.refresh(s, own)
    edit.refresh(s, other)


@kernel
def _carry(s: Routes, item: int, count: int, anchor: int) -> None:
    for _ in range(count):
        following = s.link[item].next
        edit.unlink(s, item)
        edit.link_after(s, item, anchor)
        item, anchor = following, item
