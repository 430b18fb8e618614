"""Exchanges the ends of two routes (2-opt*), at the best of several places near a visit.

A crossing drawn blindly nearly always breaks a capacity or a window, and wastes its round.
"""

from typing import NamedTuple

from mmt.engines.search.control import NONE, uniform
from mmt.engines.search.jit import kernel, noinline
from mmt.engines.search.parameters import CROSSING
from mmt.engines.search.routes import edit
from mmt.engines.search.routes import summaries as seg
from mmt.engines.search.routes.state import PREFIX, SUFFIX, Routes
from mmt.engines.search.routes.summaries import Cargo, Travel, depot_node, is_item
from mmt.engines.tasks.segments import DurationSegment


class End(NamedTuple):
    """The part of a route between its depot and `node`."""

    node: int
    cargo: Cargo
    km: float


@kernel
def _head(s: Routes, last: int) -> End:
    node, cargo, km = last, seg.load_at(s, last), 0.0
    while is_item(s, node):
        node = s.link[node].prev
        cargo, km = seg.join_loads(seg.load_at(s, node), cargo), km + s.link[node].leg
    return End(last, cargo, km)


@kernel
def _tail(s: Routes, first: int) -> End:
    node, cargo, km = first, seg.load_at(s, first), 0.0
    while is_item(s, node):
        node, km = s.link[node].next, km + s.link[node].leg
        cargo = seg.join_loads(cargo, seg.load_at(s, node))
    return End(first, cargo, km)


@kernel
def _cost(s: Routes, kind: int, head: End, tail: End) -> float:
    """Of the route that they make. An end that is turned round is taken to be as long."""
    if not (is_item(s, head.node) or is_item(s, tail.node)):
        return 0.0
    profile, timeless = s.kind[kind].profile, DurationSegment(0.0, 0.0, 0.0, 0.0)
    out = Travel(head.node, head.node, head.km, timeless)
    back = Travel(tail.node, tail.node, tail.km, timeless)
    if seg.is_timed(s):
        out = seg.stored_travel(s, PREFIX, head.node, profile)
        back = seg.stored_travel(s, SUFFIX, tail.node, profile)
    travel = seg.join_travels(s, profile, out, back)
    return seg.penalised_cost(s, kind, seg.join_loads(head.cargo, tail.cargo), travel)


@kernel
def _timed_cost(s: Routes, cut: int, other_cut: int) -> float:
    """Of both routes, were they to carry nothing. It takes no walk along them."""
    cost, nothing = 0.0, seg.load_at(s, depot_node(s, s.link[cut].route))
    for last, first in ((cut, s.link[other_cut].next), (other_cut, s.link[cut].next)):
        kind = s.route[s.link[last].route].kind
        cost += _cost(s, kind, End(last, nothing, 0.0), End(first, nothing, 0.0))
    return cost


@noinline
def cross(s: Routes, seed: int) -> None:
    """Joins the seed to a neighbour on another route, unless that costs too much to win back."""
    before = uniform(s.control) < 0.5
    a, cut = s.link[seed].route, s.link[seed].prev if before else seed
    own, head, tail = s.route[a], _head(s, cut), _tail(s, s.link[cut].next)
    least = own.penalised_cost * (1 + CROSSING.margin / own.size)
    best, turned, tried = NONE, False, 0
    for other in s.near[seed]:
        b = s.link[other].route
        if b in (NONE, a) or s.kind[s.route[b].kind].home != s.kind[own.kind].home:
            continue
        if tried == s.rules[0].crossings_tried:
            break
        tried, its = tried + 1, s.route[b]
        turn = not seg.is_timed(s) and uniform(s.control) < 0.5
        its_cut = other if before != turn else s.link[other].prev
        if uniform(s.control) < CROSSING.blink or (
            seg.is_timed(s) and _timed_cost(s, cut, its_cut) - its.penalised_cost >= least
        ):
            continue
        front, rear = _head(s, its_cut), _tail(s, s.link[its_cut].next)
        if turn:
            front, rear = rear, front
        cost = _cost(s, own.kind, head, rear) + _cost(s, its.kind, front, tail)
        if cost - its.penalised_cost < least:
            least, best, turned = cost - its.penalised_cost, front.node, turn
    if best == NONE:
        return
    b = s.link[best].route
    edit.touch(s, a)
    edit.touch(s, b)
    if turned:
        edit.reverse(s, s.link[depot_node(s, b)].next, s.link[depot_node(s, b)].prev)
    edit.swap_tails(s, cut, best)
    edit.refresh(s, a)
    edit.refresh(s, b)
