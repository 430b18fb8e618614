"""Finds the cheapest place on a route for a visit, or for the two visits of a pair."""

from typing import NamedTuple

from mmt.engines.search.control import (
    FIRST_MEASURE,
    FORBIDDEN,
    MINUTES,
    NONE,
    below,
    penalty,
    uniform,
)
from mmt.engines.search.days.follow import admits, follow
from mmt.engines.search.days.state import CHOSEN, MARK_BITS, TRIED, Days
from mmt.engines.search.days.trace import cost_as, starts_trip
from mmt.engines.search.jit import kernel
from mmt.engines.search.routes import edit
from mmt.engines.search.routes.state import Place, Routes
from mmt.engines.search.vectors import larger, minus, plus, read
from mmt.engines.tasks.day import NEW_TRIP, WINDOW_SHIFT
from mmt.model.loads import Load


class Option(NamedTuple):
    """Where an item goes, and how."""

    after: int  # a node
    mark: int
    reload_next: int  # NEW_TRIP if the visit that followed `after` is to start a trip, or else 0
    drop_after: int  # for a pair: the node that its second visit follows, which may be the first
    drop_mark: int


class Detour(NamedTuple):
    """An estimate of a changed route, as far as a new visit."""

    site: int
    leaves: float
    km: float  # more than before
    minutes: float
    warp: float


@kernel
def singleton_cost(s: Routes, d: Days, item: int, kind: int) -> float:
    """The penalised cost of a new route for the item. Its steps are left in the row TRIED."""
    if not admits(d, item, kind):
        return FORBIDDEN
    row, partner, steps = d.vehicle[kind].depot_day, s.stop[item].partner, d.steps[TRIED]
    drops = 1 if partner == NONE else d.timing[row, partner].windows
    steps[0], least, best = 1 + (partner != NONE), FORBIDDEN, 0
    choices = d.timing[row, item].windows * drops
    for turn in range(choices + (choices > 1)):  # The last turn goes back to the best.
        choice = turn if turn < choices else best
        steps[1] = item << MARK_BITS | choice // drops << WINDOW_SHIFT | NEW_TRIP
        if partner != NONE:
            steps[2] = partner << MARK_BITS | choice % drops << WINDOW_SHIFT
        cost = follow(d, kind, TRIED)[0]
        if cost < least:
            least, best = cost, choice
    return least


@kernel
def put(s: Routes, d: Days, item: int, place: Place) -> None:
    if place.after == NONE:
        singleton_cost(s, d, item, place.kind)
    route = edit.free_route(s) if place.after == NONE else s.link[place.after].route
    edit.rewrite(s, route, place.kind, d.steps[TRIED if place.after == NONE else CHOSEN])


@kernel
def on_route(s: Routes, d: Days, item: int, route: int, may_upsize: bool, best: Place) -> Place:
    """Scans the route in its own vehicle, and perhaps in a spare one drawn at random."""
    own = s.route[route].kind
    first, last = s.kind[own].first_sibling, s.kind[own].last_sibling
    for turn in range(1 + (last > first and (may_upsize or not admits(d, item, own)))):
        kind = first + below(s.control, last - first + 1) if turn else own
        if admits(d, item, kind) and (not turn or (kind != own and s.kind[kind].spare > 0)):
            change = cost_as(s, d, route, kind) - s.route[route].penalised_cost if turn else 0.0
            if change < best.cost or d.vehicle[kind].exhaustive:
                best = _scan(s, d, item, route, kind, change, best)
    return best


@kernel
def _scan(
    s: Routes,
    d: Days,
    item: int,
    route: int,
    kind: int,
    floor: float,
    best: Place,
) -> Place:
    """On each leg, the item may follow a reload or not, and be followed by one or not."""
    v, depot = d.vehicle[kind], len(s.near) + route
    spare_trips = v.max_trips - s.trace[depot].trips
    a = depot
    for _ in range(s.route[route].size + 1):
        b = s.link[a].next
        boundary = a == depot or starts_trip(s, b)
        may_add = spare_trips > 0 and (boundary or not s.trace[a].pairs)
        for way in range(4 if boundary or may_add else 1):
            before, after = way & 1, way >> 1  # whether the item starts a trip, and ends one
            added = before + after - boundary
            if 0 <= added <= may_add and (before or a != depot) and (after or b != depot):
                for number in range(d.timing[v.depot_day, item].windows):
                    mark = number << WINDOW_SHIFT | before
                    option = Option(a, mark, after, NONE, 0)
                    best = _try(s, d, item, route, kind, option, added, floor, best)
        a = b
    return best


@kernel
def _try(
    s: Routes,
    d: Days,
    item: int,
    route: int,
    kind: int,
    option: Option,
    added: int,
    floor: float,
    best: Place,
) -> Place:
    """Estimates one option, with each place for a pair's second visit, and prices the hopeful."""
    v, partner, a = d.vehicle[kind], s.stop[item].partner, option.after
    b, load = s.link[a].next, read(d.visit[item].peak)
    now = _reach(s, d, item, kind, option)
    hurried = not v.exhaustive
    if hurried and floor + _time_penalty(d, now.warp) >= best.cost + _relief(s, route):
        return best
    member = b if option.mark & NEW_TRIP else a  # of the trip that the item joins
    if member >= len(s.near) or added:
        peak = busiest = read(v.none)
    else:
        peak = larger(read(s.trace[member].before), read(s.trace[member].after))
        busiest = _busiest(s, d, item, member, option, peak)
    last, gone = item, a  # `gone` is the node whose leg is the last to be replaced
    while True:
        final, drop_mark = now, 0
        if partner != NONE:
            final, drop_mark = _drop(d, kind, now, partner)
        ends_trip = option.reload_next if last == item else starts_trip(s, b)
        estimate = (
            floor + _rejoined(s, d, kind, route, final, gone, ends_trip) - added * _relief(s, route)
        )
        if estimate < best.cost or not hurried:
            estimate += _load_penalty(d, kind, larger(peak, plus(busiest, load))) - _load_penalty(
                d, kind, peak
            )
        if (estimate < best.cost or not hurried) and uniform(s.control) > s.rules[0].blink:
            whole = Option(
                a, option.mark, option.reload_next, NONE if partner == NONE else last, drop_mark
            )
            cost = _price(s, d, item, route, kind, whole) - s.route[route].penalised_cost
            if cost < best.cost:
                best = Place(cost, a, kind)
                for at in range(d.steps[TRIED, 0] + 1):
                    d.steps[CHOSEN, at] = d.steps[TRIED, at]
        if partner == NONE or ends_trip:
            return best
        now = _carried_to(s, d, kind, now, gone, b)
        busiest = larger(busiest, read(s.trace[b].aboard))
        last, gone, b = b, b, s.link[b].next
        if hurried and floor + _time_penalty(d, now.warp) + v.per_km * now.km >= best.cost:
            return best


@kernel
def _relief(s: Routes, route: int) -> float:
    """The route's penalties and lateness, which one more trip might remove."""
    return float(s.route[route].penalised_cost - s.trace[len(s.near) + route].plain_cost)


@kernel
def _time_penalty(d: Days, warp: float) -> float:
    return penalty(d.limits, MINUTES, warp)


@kernel
def _load_penalty(d: Days, kind: int, peak: Load) -> float:
    over, total = minus(peak, read(d.vehicle[kind].capacity)), 0.0
    for measure in range(len(over)):
        total += penalty(d.limits, FIRST_MEASURE + measure, over[measure])
    return total


@kernel
def _busiest(s: Routes, d: Days, item: int, member: int, option: Option, peak: Load) -> Load:
    """The most that is on board already, on the legs that the item would ride."""
    trace, visit = s.trace[member], d.visit[item]
    if option.mark & NEW_TRIP:
        return peak if visit.collects else read(trace.into)
    if visit.pairing:
        return read(trace.aboard)
    return read(trace.after) if visit.collects else read(trace.before)


@kernel
def _served(d: Days, kind: int, now: Detour, item: int, number: int) -> Detour:
    """Drives on to a new visit, and makes it in one of its windows."""
    v, visit = d.vehicle[kind], d.visit[item]
    minutes = d.matrix[v.minutes, now.site, visit.site] * v.pace
    start = max(now.leaves + minutes, d.windows[v.depot_day, item, number, 0])
    shared = now.site == visit.site
    warp = 0.0 if shared else max(start - d.windows[v.depot_day, item, number, 1], 0.0)
    service = visit.unloading + (0.0 if shared else visit.service)
    km = now.km + d.matrix[v.km_into, visit.site, now.site]
    return Detour(
        visit.site, start - warp + service, km, now.minutes + minutes + service, now.warp + warp
    )


@kernel
def _reach(s: Routes, d: Days, item: int, kind: int, option: Option) -> Detour:
    v, a = d.vehicle[kind], option.after
    trace, site, release = s.trace[a], s.link[a].site, d.timing[v.depot_day, item].release
    if not option.mark & NEW_TRIP:
        leaves = max(trace.leaves, min(release, trace.latest_departure) + trace.since_departure)
        now = Detour(site, leaves, 0.0, 0.0, max(release - trace.latest_departure, 0.0))
    else:
        if not option.reload_next:
            release = max(release, s.trace[s.link[a].next].later_release)
        minutes = d.matrix[v.minutes, site, v.home] * v.pace + (
            v.reload_min if a < len(s.near) else 0.0
        )
        now = Detour(
            v.home,
            max(trace.leaves + minutes, release),
            d.matrix[v.km_into, v.home, site],
            minutes,
            0.0,
        )
    return _served(d, kind, now, item, option.mark >> WINDOW_SHIFT)


@kernel
def _drop(d: Days, kind: int, now: Detour, item: int) -> tuple[Detour, int]:
    """A pair's second visit takes the first window that it can make."""
    v, number = d.vehicle[kind], 0
    arrival = now.leaves + d.matrix[v.minutes, now.site, d.visit[item].site] * v.pace
    while (
        number + 1 < d.timing[v.depot_day, item].windows
        and arrival > d.windows[v.depot_day, item, number, 1]
    ):
        number += 1
    return _served(d, kind, now, item, number), number << WINDOW_SHIFT


@kernel
def _carried_to(s: Routes, d: Days, kind: int, now: Detour, gone: int, node: int) -> Detour:
    """Goes on to a visit that the route has already, in place of the leg from `gone`."""
    there, old = _served(d, kind, now, node, s.stop[node].mark >> WINDOW_SHIFT), s.trace[gone]
    minutes = there.minutes - old.minutes - d.visit[node].service - d.visit[node].unloading
    return Detour(there.site, there.leaves, there.km - old.km, minutes, there.warp)


@kernel
def _rejoined(
    s: Routes, d: Days, kind: int, route: int, now: Detour, gone: int, ends_trip: int
) -> float:
    """What the detour adds in all, apart from its load, once it meets the rest of the route."""
    v, b, old, whole = (
        d.vehicle[kind],
        s.link[gone].next,
        s.trace[gone],
        s.trace[len(s.near) + route],
    )
    site = s.link[b].site
    if b >= len(s.near) and not v.returns:
        km, minutes, arrival = 0.0, 0.0, now.leaves
    elif ends_trip and b < len(s.near):
        km = d.matrix[v.km, now.site, v.home] + d.matrix[v.km, v.home, site]
        out = d.matrix[v.minutes, v.home, site] * v.pace
        minutes = d.matrix[v.minutes, now.site, v.home] * v.pace + v.reload_min + out
        arrival = now.leaves + minutes
    else:
        km, minutes = d.matrix[v.km, now.site, site], d.matrix[v.minutes, now.site, site] * v.pace
        minutes -= d.visit[b].service if b < len(s.near) and site == now.site else 0.0
        arrival = now.leaves + minutes
    latest = s.trace[b].latest
    warp = now.warp + max(arrival - latest, 0.0) - max(old.leaves + old.minutes - latest, 0.0)
    longer = max(now.minutes + minutes - old.minutes - whole.waiting, 0.0)
    too_long = max(longer - max(whole.spare_minutes, 0.0), 0.0)
    paid = v.per_km * (now.km + km - old.km) + v.per_minute * longer
    return float(paid + _time_penalty(d, warp + too_long))


@kernel
def _price(s: Routes, d: Days, item: int, route: int, kind: int, option: Option) -> float:
    """The penalised cost of the changed route, whose steps are left in the row TRIED."""
    steps, count, node = d.steps[TRIED], 0, len(s.near) + route
    drop = s.stop[item].partner << MARK_BITS | option.drop_mark
    for _ in range(s.route[route].size + 1):
        if node < len(s.near):
            mark = s.stop[node].mark
            if s.link[node].prev == option.after:
                mark = mark & ~NEW_TRIP | option.reload_next
            count += 1
            steps[count] = node << MARK_BITS | mark
        if node == option.after:
            count += 1
            steps[count] = item << MARK_BITS | option.mark
        if option.drop_after == (item if node == option.after else node):
            count += 1
            steps[count] = drop
        node = s.link[node].next
    steps[0] = count
    return follow(d, kind, TRIED)[0]
