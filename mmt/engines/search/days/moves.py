"""The moves of the tabu search under the rules of a vehicle's day.

A visit is relocated or swapped, two tails are exchanged, a whole trip moves or is swapped, or a
visit's mark changes, which adds or drops a reload. Each is a splice of the routes' steps.
"""

from typing import NamedTuple

from mmt.engines.search.control import MINUTES, NONE, below, is_admissible, penalty, uniform
from mmt.engines.search.days.follow import follow
from mmt.engines.search.days.state import (
    BETWEEN,
    CHOSEN,
    CHOSEN_TOO,
    FIRST,
    MARK_BITS,
    SECOND,
    TRIED,
    TRIED_TOO,
    Days,
)
from mmt.engines.search.days.trace import read_route, starts_trip
from mmt.engines.search.jit import Records, kernel, noinline
from mmt.engines.search.parameters import DAY_SEARCH, ROUTE_TABU
from mmt.engines.search.routes import edit
from mmt.engines.search.routes.state import RouteMove, Routes
from mmt.engines.tasks.day import NEW_STOP, NEW_TRIP, WINDOW_SHIFT

RELOCATE, SWAP, TWO_OPT_STAR, MOVE_TRIP, SWAP_TRIPS, REMARK = range(6)
_JOIN_PREVIOUS, _JOIN_NEXT, _OWN_TRIP = range(3)  # for visits that take no other's place


class Exchange(NamedTuple):
    """Two runs of visits change places. Positions count from 1, and an end is not in its run."""

    route: int
    start: int
    end: int
    other: int
    other_start: int
    other_end: int
    joining: int


@noinline
def _splice(
    steps: Records,
    out: int,
    host: int,
    start: int,
    end: int,
    guest: int,
    first: int,
    last: int,
    joining: int,
) -> None:
    """Writes the row `host` with a run of the row `guest` in place of a run of its own.

    A reload stays where it was on the route, whichever visit comes to follow it.
    """
    size, added = steps[host, 0], last - first
    for at in range(1, start):
        steps[out, at] = steps[host, at]
    for at in range(added):
        steps[out, start + at] = steps[guest, first + at]
    for at in range(size + 1 - end):
        steps[out, start + added + at] = steps[host, end + at]
    steps[out, 0] = size + added - (end - start)
    reload = steps[host, start] & NEW_TRIP if start <= size else 0
    if not added:
        if start <= steps[out, 0]:
            steps[out, start] |= reload
        return
    if start == end and joining != _JOIN_NEXT:
        reload = NEW_TRIP if joining == _OWN_TRIP else 0
    elif start == end and start <= size:
        steps[out, start + added] &= ~NEW_TRIP
    steps[out, start] = steps[out, start] & ~NEW_TRIP | reload


@noinline
def _exchanged(s: Routes, d: Days, x: Exchange) -> float:
    """The change in cost. The new routes are left in the rows TRIED and TRIED_TOO."""
    read_route(s, d, x.route, FIRST)
    own, other = s.route[x.route], s.route[x.other]
    if x.route == x.other:
        _splice(d.steps, BETWEEN, FIRST, x.start, x.end, FIRST, 0, 0, x.joining)
        at = x.other_start - (x.end - x.start) * (x.other_start > x.start)
        _splice(d.steps, TRIED, BETWEEN, at, at, FIRST, x.start, x.end, x.joining)
        return float(follow(d, own.kind, TRIED)[0] - own.penalised_cost)
    read_route(s, d, x.other, SECOND)
    _splice(
        d.steps, TRIED, FIRST, x.start, x.end, SECOND, x.other_start, x.other_end, _JOIN_PREVIOUS
    )
    _splice(
        d.steps, TRIED_TOO, SECOND, x.other_start, x.other_end, FIRST, x.start, x.end, x.joining
    )
    after = follow(d, own.kind, TRIED)[0] + follow(d, other.kind, TRIED_TOO)[0]
    return float(after - own.penalised_cost - other.penalised_cost)


@kernel
def _choose(d: Days) -> None:
    for tried, chosen in ((TRIED, CHOSEN), (TRIED_TOO, CHOSEN_TOO)):
        for at in range(d.steps[tried, 0] + 1):
            d.steps[chosen, at] = d.steps[tried, at]


@kernel
def _better(
    s: Routes, d: Days, best: RouteMove, delta: float, what: int, item: int, other: int
) -> RouteMove:
    """`other` is a visit of the second route. It becomes tabu, unless `item` merely joins it."""
    taken, iteration = what != RELOCATE and what != MOVE_TRIP, s.control[0].iteration
    tabu = s.stop[item].tabu_until > iteration or (taken and s.stop[other].tabu_until > iteration)
    if delta < best.delta and is_admissible(s.control, delta, tabu):
        _choose(d)
        return RouteMove(delta, what, item, other, 0 if taken else 1, 0, NONE, NONE)
    return best


@kernel
def _trip_around(s: Routes, item: int) -> tuple[int, int]:
    first, last = item, item
    while not starts_trip(s, first):
        first = s.link[first].prev
    while not starts_trip(s, s.link[last].next):
        last = s.link[last].next
    return s.trace[first].position, s.trace[last].position + 1


@kernel
def _exchange(s: Routes, what: int, variant: int, item: int, other: int) -> Exchange:
    """`variant` says whether a relocated visit or trip goes before the other, or after."""
    route, its = s.link[item].route, s.link[other].route
    start, first, joining = s.trace[item].position, s.trace[other].position, _JOIN_PREVIOUS
    end, last = start + 1, first + 1
    if what == RELOCATE:
        first, joining = (first, _JOIN_NEXT) if variant else (last, _JOIN_PREVIOUS)
        last = first
    elif what == TWO_OPT_STAR:
        end, first, last = s.route[route].size + 1, last, s.route[its].size + 1
    elif what != SWAP:
        (start, end), (first, last) = _trip_around(s, item), _trip_around(s, other)
        if what == MOVE_TRIP:
            first = last = first if variant else last
            joining = _OWN_TRIP
    return Exchange(route, start, end, its, first, last, joining)


@kernel
def _is_possible(s: Routes, what: int, item: int, other: int, x: Exchange) -> bool:
    """No move parts the two visits of a pair."""
    if x.route == x.other and (
        x.other_start != x.other_end or x.start <= x.other_start <= x.end or what == TWO_OPT_STAR
    ):
        return False
    if what == TWO_OPT_STAR:
        return not s.trace[other].pairs and (
            starts_trip(s, item) or not s.trace[s.link[item].prev].pairs
        )
    paired = s.stop[item].partner != NONE or (what == SWAP and s.stop[other].partner != NONE)
    return what >= MOVE_TRIP or not paired


@kernel
def _site_before(s: Routes, home: int, node: int) -> int:
    return home if starts_trip(s, node) else int(s.link[s.link[node].prev].site)


@kernel
def _site_after(s: Routes, home: int, node: int) -> int:
    return home if starts_trip(s, s.link[node].next) else int(s.link[s.link[node].next].site)


@kernel
def _estimate(s: Routes, d: Days, what: int, variant: int, item: int, other: int) -> float:
    """Roughly the least that a move of visits can add, by its km and the lateness at `item`."""
    v = d.vehicle[s.route[s.link[other].route].kind]
    km, x, y = d.matrix[v.km], s.link[item].site, s.link[other].site
    p, n = _site_before(s, v.home, item), _site_after(s, v.home, item)
    q, m = _site_before(s, v.home, other), _site_after(s, v.home, other)
    before, after = other, s.link[other].next
    if what == TWO_OPT_STAR:
        change, after = km[p, m] + km[y, x] - km[p, x] - km[y, m], NONE
    elif what == SWAP:
        change = (
            km[p, y] + km[y, n] - km[p, x] - km[x, n] + km[q, x] + km[x, m] - km[q, y] - km[y, m]
        )
        before = s.link[other].prev
    else:
        a, b = (q, y) if variant else (y, m)
        change = km[p, n] - km[p, x] - km[x, n] + km[a, x] + km[x, b] - km[a, b]
        before, after = (s.link[other].prev, other) if variant else (before, after)
    warp = 0.0
    if s.link[item].route != s.link[other].route:
        start = s.trace[before].leaves + d.matrix[v.minutes, s.link[before].site, x] * v.pace
        number = s.stop[item].mark >> WINDOW_SHIFT
        if after == NONE:
            warp = start - s.trace[item].latest
        else:
            start = max(start, d.windows[v.depot_day, item, number, 0])
            onward = start + d.matrix[v.minutes, x, s.link[after].site] * v.pace
            warp = max(
                start - d.windows[v.depot_day, item, number, 1], onward - s.trace[after].latest
            )
    return float((v.per_km + v.per_minute * v.pace) * change + penalty(d.limits, MINUTES, warp))


@kernel
def _slack(s: Routes, d: Days, route: int) -> float:
    """What a move might save on a route beyond its km."""
    v, whole, own = d.vehicle[s.route[route].kind], s.trace[len(s.near) + route], s.route[route]
    emptied = v.fixed if own.size == 1 else 0.0
    return float(own.penalised_cost - whole.plain_cost + emptied + v.per_stop)


@noinline
def best_move(s: Routes, d: Days, item: int, best: RouteMove) -> RouteMove:
    """The best of `best` and the item's moves. Its routes are left in the rows for the chosen."""
    route = s.link[item].route
    v = d.vehicle[s.route[route].kind]
    with_trips = v.exhaustive or (v.max_trips > 1 and uniform(s.control) < DAY_SEARCH.trip_moves)
    for at in range(
        1, min(ROUTE_TABU.neighbours + 1, s.near.shape[1]) + with_trips * DAY_SEARCH.far_trips
    ):
        near = at < min(ROUTE_TABU.neighbours + 1, s.near.shape[1])
        other = s.near[item, at] if near else below(s.control, len(s.near))
        if s.link[other].route == NONE or other == item:
            continue
        slack = _slack(s, d, route) + _slack(s, d, s.link[other].route)
        for what, variant in (
            (RELOCATE, 0),
            (RELOCATE, 1),
            (SWAP, 0),
            (TWO_OPT_STAR, 0),
            (MOVE_TRIP, 0),
            (MOVE_TRIP, 1),
            (SWAP_TRIPS, 0),
        ):
            if what >= MOVE_TRIP:
                hopeful = with_trips and not near
            else:
                hopeful = near and (
                    v.exhaustive or _estimate(s, d, what, variant, item, other) - slack < best.delta
                )
            if hopeful:
                exchange = _exchange(s, what, variant, item, other)
                if _is_possible(s, what, item, other, exchange):
                    best = _better(s, d, best, _exchanged(s, d, exchange), what, item, other)
    return _remarked(s, d, item, best)


@kernel
def _remarked(s: Routes, d: Days, item: int, best: RouteMove) -> RouteMove:
    """Adds or drops the reload before the item, parts or joins its stop, or changes its window."""
    link, mark = s.link[item], s.stop[item].mark
    route, v = s.route[link.route], d.vehicle[s.route[link.route].kind]
    windows, inside = d.timing[v.depot_day, item].windows, link.prev < len(s.near)
    for way in range(3):
        if way == 0:
            possible, new = (
                inside and v.max_trips > 1 and not s.trace[link.prev].pairs,
                mark ^ NEW_TRIP,
            )
        elif way == 1:
            possible, new = s.link[link.prev].site == link.site, mark ^ NEW_STOP
        else:
            number = ((mark >> WINDOW_SHIFT) + 1 + below(s.control, windows - 1)) % max(windows, 1)
            possible, new = windows > 1, mark & (NEW_TRIP | NEW_STOP) | number << WINDOW_SHIFT
        if possible:
            read_route(s, d, link.route, TRIED)
            d.steps[TRIED, s.trace[item].position] = item << MARK_BITS | new
            delta = follow(d, route.kind, TRIED)[0] - route.penalised_cost
            best = _better(s, d, best, delta, REMARK, item, item)
    return best


@noinline
def apply(s: Routes, d: Days, item: int, other: int) -> None:
    """Makes the chosen routes take the place of those of the two visits."""
    own, its = s.link[item].route, s.link[other].route
    edit.touch(s, its)
    for route, row in ((own, CHOSEN), (its, CHOSEN_TOO)):
        if row == CHOSEN or its != own:
            edit.rewrite(s, route, s.route[route].kind, d.steps[row])


@noinline
def shake(s: Routes, d: Days, item: int, other: int) -> None:
    """Exchanges tails or trips with another visit's route, or sends it a trip, at any cost."""
    several = d.vehicle[s.route[s.link[other].route].kind].max_trips > 1
    what = TWO_OPT_STAR + (below(s.control, 3) if several else 0)
    exchange = _exchange(s, what, below(s.control, 2), item, other)
    if _is_possible(s, what, item, other, exchange):
        _exchanged(s, d, exchange)
        _choose(d)
        apply(s, d, item, other)
