"""Notes along a route what is needed to estimate a change to it. Breaks are left out.

| Field | Of a visit | Of the route's own node |
|---|---|---|
| `leaves`, `latest` | The earliest end, and the latest start, of its service | Of the day |
| `since_departure`, `latest_departure` | Of its trip, going by the visits up to it | |
| `later_release` | Of it and the rest of its trip | |
| `km`, `minutes` | To the next node, with any reload | The same |
| `into`, `aboard` | The load on arriving, and on leaving | |
| `before`, `after` | The trip's peak load up to the next leg, and from it on | |
| `pairs` | How many are on board on leaving | |
"""

from mmt.engines.search.days.follow import follow
from mmt.engines.search.days.state import MARK, MARK_BITS, TRIED, Days
from mmt.engines.search.jit import Records, kernel, noinline
from mmt.engines.search.routes.state import Routes
from mmt.engines.search.vectors import larger, minus, plus, read, write
from mmt.engines.tasks.day import NEW_TRIP, WINDOW_SHIFT
from mmt.engines.tasks.segments import NEVER


@kernel
def read_route(s: Routes, d: Days, route: int, row: int) -> None:
    """Puts a route's steps in a row of `d.steps`."""
    node, count = s.link[len(s.near) + route].next, 0
    while node < len(s.near):
        count += 1
        d.steps[row, count], node = node << MARK_BITS | s.stop[node].mark, s.link[node].next
    d.steps[row, 0] = count


@kernel
def cost_as(s: Routes, d: Days, route: int, kind: int) -> float:
    read_route(s, d, route, TRIED)
    return follow(d, kind, TRIED)[0]


@kernel
def summarise(s: Routes, d: Days, route: int) -> tuple[float, int]:
    """Traces a route that has visits, and gives its penalised cost and its faults."""
    depot, kind = len(s.near) + route, s.route[route].kind
    s.stop[s.link[depot].next].mark |= NEW_TRIP
    read_route(s, d, route, TRIED)
    s.route[route].size = d.steps[TRIED, 0]
    penalised, faults, minutes, cost = follow(d, kind, TRIED)
    busy = _trace(d, s.trace, kind, depot)
    whole = s.trace[depot]
    whole.waiting, whole.plain_cost = max(minutes - busy, 0.0), cost
    whole.spare_minutes = d.vehicle[kind].max_minutes - minutes
    return penalised, faults


@kernel
def starts_trip(s: Routes, node: int) -> bool:
    """The route's own node counts, since it ends a trip just as a reload does."""
    return node >= len(s.near) or s.stop[node].mark & NEW_TRIP > 0


@noinline
def _trace(d: Days, trace: Records, kind: int, depot: int) -> float:
    """Traces the row TRIED. Gives its minutes without waiting."""
    v, steps, count = d.vehicle[kind], d.steps[TRIED], d.steps[TRIED, 0]
    whole = trace[depot]
    whole.leaves, whole.trips, whole.position = v.opens, 0, 0
    whole.latest = min(v.closes, v.ends) if v.returns else v.ends
    latest, after, release, to_deliver = whole.latest, v.home, -NEVER, read(v.none)
    for at in range(count, 0, -1):
        item, number = steps[at] >> MARK_BITS, (steps[at] & MARK) >> WINDOW_SHIFT
        own, visit = trace[item], d.visit[item]
        own.km, own.minutes = (
            d.matrix[v.km, visit.site, after],
            d.matrix[v.minutes, visit.site, after] * v.pace,
        )
        if at == count and not v.returns:
            own.km = own.minutes = 0.0
        elif at < count and steps[at + 1] & NEW_TRIP:
            own.km = d.matrix[v.km, visit.site, v.home] + d.matrix[v.km, v.home, after]
            driving = d.matrix[v.minutes, visit.site, v.home] + d.matrix[v.minutes, v.home, after]
            own.minutes, release, to_deliver = driving * v.pace + v.reload_min, -NEVER, read(v.none)
        service = visit.unloading + (visit.service if own.km or visit.site != after else 0.0)
        latest = min(latest - own.minutes - service, d.windows[v.depot_day, item, number, 1])
        own.latest = latest = max(latest, d.windows[v.depot_day, item, number, 0])
        own.later_release = release = max(release, d.timing[v.depot_day, item].release)
        to_deliver = plus(to_deliver, read(visit.delivery))
        write(own.into, to_deliver)
        own.position, own.since_departure, after = at, service, visit.site
    whole.km, whole.minutes = (
        d.matrix[v.km, v.home, after],
        d.matrix[v.minutes, v.home, after] * v.pace,
    )
    busy = _trace_forwards(d, trace, kind, depot)
    peak = read(v.none)
    for at in range(count, 0, -1):
        own = trace[steps[at] >> MARK_BITS]
        peak = larger(peak, read(own.aboard))
        write(own.after, peak)
        peak = read(v.none) if steps[at] & NEW_TRIP else peak
    return busy


@kernel
def _trace_forwards(d: Days, trace: Records, kind: int, depot: int) -> float:
    """On entry, `since_departure` holds the service time, and `into` what is still to deliver."""
    v, steps = d.vehicle[kind], d.steps[TRIED]
    arrival, busy = v.opens + trace[depot].minutes, trace[depot].minutes
    load, peak, since, latest, pairs = read(v.none), read(v.none), 0.0, NEVER, 0
    for at in range(1, steps[0] + 1):
        item, number = steps[at] >> MARK_BITS, (steps[at] & MARK) >> WINDOW_SHIFT
        own, visit = trace[item], d.visit[item]
        if steps[at] & NEW_TRIP:
            since, latest, pairs = d.matrix[v.minutes, v.home, visit.site] * v.pace, NEVER, 0
            arrival, load, peak = (
                max(arrival, own.later_release + since),
                read(own.into),
                read(own.into),
            )
            trace[depot].trips += 1
        service, closes = own.since_departure, d.windows[v.depot_day, item, number, 1]
        own.leaves = min(max(arrival, d.windows[v.depot_day, item, number, 0]), closes) + service
        own.latest_departure = latest = min(latest, closes - since)
        own.since_departure, own.pairs = since + service, pairs + visit.pairing
        write(own.into, load)
        load = plus(minus(load, read(visit.delivery)), read(visit.pickup))
        peak = larger(peak, load)
        write(own.aboard, load)
        write(own.before, peak)
        arrival, since, pairs = (
            own.leaves + own.minutes,
            own.since_departure + own.minutes,
            own.pairs,
        )
        busy += service + own.minutes
    return float(busy)
