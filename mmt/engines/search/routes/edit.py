"""Changes to routes, and taking them back.

Call `touch` before changing a route and `refresh` afterwards. `commit` keeps all the changes
since the last commit, and `roll_back` undoes them.
"""

from collections.abc import Iterable, Sequence
from itertools import repeat

import numpy as np

from mmt.engines.search.control import (
    NONE,
    count_faults,
    count_placed,
    is_feasible,
    is_record,
    move_to_slot,
    save_totals,
    start_from_here,
)
from mmt.engines.search.days import trace
from mmt.engines.search.days.state import MARK, MARK_BITS, Days
from mmt.engines.search.jit import Records, entry, kernel, noinline
from mmt.engines.search.routes import summaries as seg
from mmt.engines.search.routes.state import PREFIX, SUFFIX, WHOLE, Routes, empty_routes
from mmt.engines.search.routes.summaries import depot_node, is_item
from mmt.engines.tasks.day import NEW_TRIP
from mmt.engines.tasks.route_evaluator import RouteEvaluator
from mmt.engines.tasks.solution import Duty


@kernel
def touch(s: Routes, route: int) -> None:
    """Writes a route to the journal, unless it is there already."""
    if s.route[route].is_saved:
        return
    count, start = s.control[0].journalled, 0
    if count:
        start = s.journal[count - 1].start + s.journal[count - 1].size
    saved = s.journal[count]
    saved.route, saved.kind = route, s.route[route].kind
    saved.start, saved.size = start, s.route[route].size
    node = s.link[depot_node(s, route)].next
    for at in range(start, start + saved.size):
        s.journal_items[at], node = node << MARK_BITS | s.stop[node].mark, s.link[node].next
    s.route[route].is_saved, s.control[0].journalled = 1, count + 1


@kernel
def link_after(s: Routes, item: int, before: int) -> None:
    link, after = s.link[item], s.link[before].next
    link.prev, link.next, link.route = before, after, s.link[before].route
    s.link[before].next = s.link[after].prev = item
    count_placed(s.control, s.stop[item].prize, 1)


@kernel
def unlink(s: Routes, item: int) -> None:
    """A trip that the item started is started by the next."""
    link = s.link[item]
    s.stop[link.next].mark |= s.stop[item].mark & NEW_TRIP
    s.link[link.prev].next, s.link[link.next].prev, link.route = link.next, link.prev, NONE
    count_placed(s.control, s.stop[item].prize, -1)


@noinline
def reverse(s: Routes, first: int, last: int) -> None:
    """Turns round the items from `first` to `last`."""
    while first != last:
        item, first = first, s.link[first].next
        unlink(s, item)
        link_after(s, item, last)


@noinline
def swap_tails(s: Routes, a: int, b: int) -> None:
    """What follows node `a` on its route comes to follow node `b`, and the other way round."""
    end_a, end_b = depot_node(s, s.link[a].route), depot_node(s, s.link[b].route)
    tail_b, last = s.link[b].next, b
    while s.link[a].next != end_a:
        item = s.link[a].next
        unlink(s, item)
        link_after(s, item, last)
        last = item
    last = a
    while tail_b != end_b:
        item, tail_b = tail_b, s.link[tail_b].next
        unlink(s, item)
        link_after(s, item, last)
        last = item


@kernel
def set_kind(s: Routes, route: int, kind: int) -> None:
    """Gives a route another vehicle. A route is in use for as long as it has one."""
    old, now = s.route[route].kind, s.control[0]
    if old != NONE:
        s.kind[old].spare += 1
    if kind != NONE:
        vehicle, depot = s.kind[kind], depot_node(s, route)
        vehicle.spare -= 1
        s.link[depot].site = vehicle.home
        s.stop[depot].open, s.stop[depot].close = vehicle.opens, vehicle.closes
    if old == NONE and kind != NONE:
        move_to_slot(s.route, s.slots, route, now.in_use)
        now.in_use += 1
    elif old != NONE and kind == NONE:
        now.in_use -= 1
        move_to_slot(s.route, s.slots, route, now.in_use)
    s.route[route].kind = kind


@kernel
def free_route(s: Routes) -> int:
    return int(s.slots[s.control[0].in_use])


@kernel
def refresh(s: Routes, route: int) -> None:
    """Recomputes a route's summaries and cost. An empty route gives up its vehicle."""
    depot = depot_node(s, route)
    if s.link[depot].next == depot:
        set_kind(s, route, NONE)
        s.route[route].size, cost, faults = 0, 0.0, 0
    else:
        cost, faults = _summarise(s, s.days, route)
    _settle(s, route, cost, faults)


@kernel
def _summarise(s: Routes, days: Days | None, route: int) -> tuple[float, int]:
    if days is not None:
        return trace.summarise(s, days, route)
    depot = depot_node(s, route)
    _sum_loads(s, route)
    if s.rules[0].segments:
        for profile in range(len(s.profile)):
            seg.store_travel(s, PREFIX, depot, profile, seg.travel_at(s, depot))
            seg.store_travel(s, SUFFIX, depot, profile, seg.travel_at(s, depot))
        _sum_travels(s, route, depot, depot)
    return _priced(s, route)


@kernel
def add_stop(s: Routes, item: int, before: int, same_kind: bool) -> None:
    """Links an item in and refreshes its route, in constant time where no segments are kept."""
    link_after(s, item, before)
    route, previous, own = s.link[item].route, s.link[before], s.link[item]
    if (
        s.rules[0].load_segments
        or not s.route[route].size
        or (s.rules[0].segments and not same_kind)
    ):
        refresh(s, route)
        return
    if s.rules[0].segments:
        _sum_travels(s, route, before, own.next)
    else:
        way, whole = s.profile[0], s.travel[WHOLE, route, 0]
        own.leg = s.matrix[way.km, own.site, s.link[own.next].site]
        into = s.matrix[way.km_into, own.site, previous.site]
        whole.km, previous.leg = whole.km + into + own.leg - previous.leg, into
    seg.store_load(s, WHOLE, route, seg.join_loads(seg.route_load(s, route), seg.load_at(s, item)))
    s.route[route].size += 1
    _settle(s, route, *_priced(s, route))


@kernel
def _priced(s: Routes, route: int) -> tuple[float, int]:
    kind, load = s.route[route].kind, seg.route_load(s, route)
    travel = seg.route_travel(s, route, s.kind[kind].profile)
    return seg.penalised_cost(s, kind, load, travel), seg.faults_of(s, kind, load, travel)


@kernel
def _settle(s: Routes, route: int, penalised: float, faults: int) -> None:
    record = s.route[route]
    s.control[0].penalised_cost += penalised - record.penalised_cost
    count_faults(s.limits, record.faults, faults)
    record.penalised_cost, record.faults = penalised, faults


@kernel
def _sum_loads(s: Routes, route: int) -> None:
    """Sums a route's loads and counts its items. Where no segments are kept, it sums the km too."""
    depot, kept = depot_node(s, route), s.rules[0].load_segments
    node, size, load, km = depot, 0, seg.load_at(s, depot), 0.0
    while True:
        link = s.link[node]
        if kept:
            seg.store_load(s, PREFIX, node, load)
        if not s.rules[0].segments:
            link.leg = s.matrix[s.profile[0].km, link.site, s.link[link.next].site]
            km += link.leg
        node = link.next
        if node == depot:
            break
        size += 1
        load = (
            seg.join_loads(load, seg.load_at(s, node)) if kept else seg.with_delivery(s, load, node)
        )
    seg.store_load(s, WHOLE, route, load)
    s.route[route].size, s.travel[WHOLE, route, 0].km = size, km
    if kept:
        node, load = s.link[depot].prev, seg.load_at(s, depot)
        seg.store_load(s, SUFFIX, depot, load)
        while is_item(s, node):
            load = seg.join_loads(seg.load_at(s, node), load)
            seg.store_load(s, SUFFIX, node, load)
            node = s.link[node].prev


@noinline
def _sum_travels(s: Routes, route: int, first: int, last: int) -> None:
    """Sums the prefixes after node `first`, the whole, and the suffixes before node `last`."""
    depot, own = depot_node(s, route), s.kind[s.route[route].kind].profile
    for profile in range(len(s.profile)):
        node, travel = first, seg.stored_travel(s, PREFIX, first, profile)
        while True:
            link, km = s.link[node], travel.km
            node = link.next
            travel = seg.join_travels(s, profile, travel, seg.travel_at(s, node))
            if profile == own:
                link.leg = travel.km - km
            if node == depot:
                break
            seg.store_travel(s, PREFIX, node, profile, travel)
        seg.store_travel(s, WHOLE, route, profile, travel)
        node, travel = s.link[last].prev, seg.stored_travel(s, SUFFIX, last, profile)
        while is_item(s, node):
            travel = seg.join_travels(s, profile, seg.travel_at(s, node), travel)
            seg.store_travel(s, SUFFIX, node, profile, travel)
            node = s.link[node].prev


@kernel
def commit(s: Routes) -> None:
    for at in range(s.control[0].journalled):
        s.route[s.journal[at].route].is_saved = 0
    save_totals(s.control)


@kernel
def roll_back(s: Routes) -> None:
    now = s.control[0]
    for at in range(now.journalled):
        node = s.link[depot_node(s, s.journal[at].route)].next
        while is_item(s, node):
            s.link[node].route, node = NONE, s.link[node].next
        set_kind(s, s.journal[at].route, NONE)
    for at in range(now.journalled):
        saved = s.journal[at]
        _fill(s, saved.route, saved.kind, s.journal_items[saved.start : saved.start + saved.size])
    now.penalised_cost, now.unserved_demand, now.missing = (
        now.saved_cost,
        now.saved_unserved,
        now.saved_missing,
    )
    commit(s)


@kernel
def _fill(s: Routes, route: int, kind: int, steps: Records) -> None:
    set_kind(s, route, kind)
    last = depot = depot_node(s, route)
    for at in range(len(steps)):
        item = steps[at] >> MARK_BITS
        s.stop[item].mark = steps[at] & MARK
        s.link[last].next, s.link[item].prev, s.link[item].route, last = item, last, route, item
    s.link[last].next, s.link[depot].prev = depot, last
    refresh(s, route)


@kernel
def rewrite(s: Routes, route: int, kind: int, steps: Records) -> None:
    """Gives a route these steps, which follow their count. Its other visits must find a route."""
    touch(s, route)
    for at in range(1, steps[0] + 1):
        if s.link[steps[at] >> MARK_BITS].route == NONE:
            count_placed(s.control, s.stop[steps[at] >> MARK_BITS].prize, 1)
    _fill(s, route, kind, steps[1 : steps[0] + 1])


@noinline
def reprice(s: Routes) -> None:
    """Takes in new penalty weights."""
    for slot in range(s.control[0].in_use):
        if s.route[s.slots[slot]].faults:
            refresh(s, s.slots[slot])
    recount(s)
    commit(s)


@kernel
def recount(s: Routes) -> None:
    """Clears the running total of rounding drift, which a huge penalty leaves behind."""
    total = 0.0
    for slot in range(s.control[0].in_use):
        total += s.route[s.slots[slot]].penalised_cost
    s.control[0].penalised_cost = total


@kernel
def remember_a_record(s: Routes) -> None:
    """The total is checked first, since a false record would hide all the true ones after it."""
    now = s.control[0]
    if is_feasible(s.limits):
        if now.penalised_cost < now.best_cost - 1e-6:
            recount(s)
        if is_record(s.control, now.penalised_cost, now.unserved_demand):
            remember(s)


@noinline
def remember(s: Routes) -> None:
    """Keeps the present routes as the best."""
    for node in range(len(s.link)):
        s.stop[node].best_next, s.stop[node].best_mark = s.link[node].next, s.stop[node].mark
    for route in range(len(s.route)):
        own = s.route[route]
        own.best_kind, own.best_cost = own.kind, own.penalised_cost


@entry
def _add_routes(s: Routes, rows: Records) -> None:
    at = 0
    while at < len(rows):
        rewrite(s, free_route(s), rows[at], rows[at + 1 :])
        commit(s)
        at += rows[at + 1] + 2


def routes_from(
    evaluator: RouteEvaluator, duties: Iterable[Duty], seed: int, segments: bool = True
) -> Routes:
    """The state that holds these trips. Tabu moves need `segments`; insertion alone may not."""
    state = empty_routes(evaluator, seed)
    state.rules["segments"] = segments or not state.rules["simple"][0]
    state.rules["load_segments"] = segments or evaluator.task.collected.any()
    add_routes(state, ((duty.kind, duty.items, duty.marks) for duty in duties))
    start_from_here(state.control)
    return state


def add_routes(state: Routes, routes: Iterable[tuple[int, Sequence[int], Sequence[int]]]) -> None:
    """Each has its kind, its items and their marks."""
    rows: list[int] = []
    for kind, items, marks in routes:
        steps = zip(items, marks or repeat(0), strict=False)
        rows += [kind, len(items), *(item << MARK_BITS | mark for item, mark in steps)]
    _add_routes(state, np.array(rows, np.int64))
