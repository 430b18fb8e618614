"""The runs of types that go on after a shipment: what one costs, and how its calls change.

Such a run's calls start with its first shipment and end with its last. A leg between two calls is a
shipment if any order is aboard, and is otherwise driven empty. A change is first made to a copy,
the **trial** run, which is the last row of the tables.
"""

from math import ceil, floor

from mmt.engines.search.band_tables import price_in
from mmt.engines.search.control import NONE, SLACK
from mmt.engines.search.jit import kernel, noinline, share
from mmt.engines.search.journeys import prices
from mmt.engines.search.journeys.state import Journeys, first_call, touch_order
from mmt.engines.search.vectors import minus, plus, read, write
from mmt.engines.tasks.network import ALWAYS, INSTANT
from mmt.engines.tasks.segments import NEVER
from mmt.model.loads import Load
from mmt.model.pauses import pauses_after

share(pauses_after)


@kernel
def trial_run(s: Journeys) -> int:
    return len(s.listing)


@noinline
def assess(s: Journeys, run: int, may_wait: bool) -> tuple[float, float, bool, bool]:
    """Times a run's calls. Gives its price, its rebate, and whether it is short, and late.

    A run that passes one of its type's limits counts as late. If it `may_wait`, its `leaves` is
    chosen afresh.
    """
    own, first, guidance = s.run[run], first_call(s, run), s.now[0].guidance
    last, pool = first + own.calls - 1, s.pool[own.pool]
    terms, here = s.run_type[pool.type], pool.home
    km, driven, clock, rests = 0.0, 0.0, 0.0, 0
    price, rebate, short, own.shipments = terms.fixed, 0.0, False, 0
    for at in range(first, last + 1 + int(terms.comes_home)):
        there = s.call[at].depot if at <= last else pool.home
        way, before = s.way[pool.type, here, there], clock
        km, driven, here = km + way.km, driven + way.minutes, there
        breaks, rests = pauses_after(
            driven, terms.break_after_min, terms.break_min, terms.rest_after_min
        )
        clock = driven + breaks * terms.break_min + rests * terms.rest_min
        if first < at <= last:
            s.call[at - 1].minutes = max(clock - before, INSTANT)
        if first < at <= last and s.call[at - 1].aboard:
            band, charge = _cheapest_band(s, way.lane, read(s.call[at - 1].load))
            own.shipments, price, short = own.shipments + 1, price + charge, short or band == NONE
            if band != NONE:
                s.call[at - 1].offer = s.band[band].kind
                rebate += prices.rebate(s, band, read(s.call[at - 1].load))
        else:
            rebate += guidance * way.cost
    waiting, late = _time(s, run, terms.reload_min, may_wait) if s.now[0].timed else (0.0, False)
    paid = clock - rests * terms.rest_min + (own.shipments - 1) * terms.reload_min + waiting
    price += terms.per_km * km + terms.per_minute * paid + terms.per_rest * rests
    too_long = km > terms.max_km + SLACK or paid > terms.max_minutes + SLACK
    late = late or too_long or own.shipments > terms.max_shipments
    return price, rebate - short * s.now[0].unpriced, short, late


@kernel
def _cheapest_band(s: Journeys, lane: int, load: Load) -> tuple[int, float]:
    """With the load's price in it. NONE if no band holds the load."""
    best, least = NONE, 0.0
    if lane != NONE:
        for band in range(s.lane[lane].first_band, s.lane[lane].end_band):
            if prices.has_room(s, band, load) and prices.passes_floors(s, band, load):
                price = price_in(s.band[band], s.line, load)
                if best == NONE or price < least:
                    best, least = band, price
    return best, least


@kernel
def _time(s: Journeys, run: int, stand: float, may_wait: bool) -> tuple[float, bool]:
    """Gives the minutes of waiting, and whether a deadline is missed.

    A run that `may_wait` leaves as late as saves waiting and harms no order, on a whole second.
    """
    own, first = s.run[run], first_call(s, run)
    last, time, unhindered = first + own.calls - 1, NEVER, ALWAYS
    for at in range(last - 1, first - 1, -1):
        call, pause = s.call[at], stand if at + 1 < last and s.call[at + 1].aboard else 0.0
        time = min(time - pause, s.call[at + 1].due)
        call.leaves_by = time = time - call.minutes if time < NEVER / 2 else NEVER
        unhindered = max(unhindered - pause - call.minutes, call.ready)
    if may_wait:
        ready = floor(s.call[first].ready * 60) / 60
        latest = min(ceil(unhindered * 60 - SLACK), floor(s.call[first].leaves_by * 60 + SLACK))
        own.leaves = max(ready, latest / 60) if unhindered > s.call[first].ready else ready
    time, waiting, late = max(s.call[first].ready, own.leaves), 0.0, False
    for at in range(first, last):
        call, there = s.call[at], s.call[at + 1]
        if at > first and call.aboard:
            waiting += max(call.ready - time - stand, 0.0)
            time = max(time + stand, call.ready)
        there.arrives = time = time + call.minutes
        late = late or time > there.deadline + SLACK
    return waiting, late


@kernel
def add_call(s: Journeys, run: int, depot: int, like: int) -> None:
    """Appends a call to a run, which leaves with the load of the call `like`, or with none."""
    call = s.call[first_call(s, run) + s.run[run].calls]
    s.run[run].calls += 1
    call.depot, call.uses, call.aboard = depot, 0, 0
    call.ready, call.arrives = ALWAYS, ALWAYS
    call.due, call.deadline, call.leaves_by = NEVER, NEVER, NEVER
    write(call.load, minus(read(call.load), read(call.load)))
    if like != NONE:
        call.aboard = s.call[like].aboard
        write(call.load, read(s.call[like].load))


@noinline
def try_calls(
    s: Journeys, run: int, pool: int, origin: int, board: int, destination: int, alight: int
) -> tuple[int, int]:
    """Makes the trial a copy of a run with calls at two depots. Gives those, or NONE for too many.

    The place 2n + 1 is the run's call n, and the place 2n is a new call before that. With NONE for
    the run, it is a new one. That takes the fewest lanes, or if `board` is 1, the fewest km.
    """
    trial, start = s.run[trial_run(s)], first_call(s, trial_run(s))
    trial.calls, trial.pool = 0, pool
    if run == NONE:
        while origin != NONE and trial.calls < s.now[0].max_calls:
            add_call(s, trial_run(s), origin, NONE)
            if origin == destination:
                return start, start + trial.calls - 1
            way = s.way[s.pool[pool].type, origin, destination]
            origin = way.shortcut if board else way.via
        return NONE, NONE
    first, calls, on, off = first_call(s, run), s.run[run].calls, NONE, NONE
    if calls + (board % 2 == 0) + (alight % 2 == 0) > s.now[0].max_calls:
        return NONE, NONE
    for place in range(2 * calls + 1):
        at = first + place // 2
        if place % 2:
            copy = start + trial.calls
            s.call[copy] = s.call[at]
            s.call[copy].due = max(s.call[at].due, s.call[at].arrives)
            trial.calls += 1
        if place == board:
            if place % 2 == 0:
                add_call(s, trial_run(s), origin, at - 1 if place else NONE)
            on = start + trial.calls - 1
        if place == alight:
            if place % 2 == 0:
                add_call(s, trial_run(s), destination, at - 1 if place else NONE)
            off = start + trial.calls - 1
    return on, off


@kernel
def load_calls(s: Journeys, on: int, off: int, load: Load, orders: int) -> None:
    """Adds so many orders, with this load in all, between two calls. Both may be negative."""
    s.call[on].uses += orders
    s.call[off].uses += orders
    for at in range(on, off):
        call = s.call[at]
        call.aboard += orders
        held = read(call.load)
        write(call.load, plus(held, load) if call.aboard else minus(held, held))


@kernel
def shift_rides(s: Journeys, run: int, after: int, change: int) -> None:
    """Renumbers the riders' calls that come `after` one, as a call is added or taken out."""
    ride = s.listing[run].first_ride
    while ride != NONE:
        own = s.ride[ride]
        if own.alight > after:
            touch_order(s, ride // s.now[0].max_legs)
            own.alight += change
            own.board += change * (own.board > after)
        ride = s.link[ride].next


@noinline
def drop_idle_calls(s: Journeys, run: int) -> None:
    """Takes out the calls where no order boards or alights, unless the way is through them."""
    own, first = s.run[run], first_call(s, run)
    kind, at = s.pool[own.pool].type, first
    while at < first + own.calls:
        call, last = s.call[at], first + own.calls - 1
        idle = not call.uses
        if idle and call.aboard:
            ways, before, after = s.way[kind], s.call[at - 1].depot, s.call[at + 1].depot
            through = ways[before, call.depot].km + ways[call.depot, after].km
            idle = ways[before, after].lane != NONE and ways[before, after].km <= through + 1
        elif at < last and call.depot == s.call[at + 1].depot:  # The next call takes its work.
            idle, after_it = True, s.call[at + 1]
            after_it.uses, after_it.arrives = after_it.uses + call.uses, call.arrives
            after_it.due, after_it.deadline = call.due, call.deadline
        if not idle:
            at += 1
            continue
        shift_rides(s, run, at, -1)
        for later in range(at, last):
            s.call[later] = s.call[later + 1]
        own.calls, at = own.calls - 1, max(at - 1, first)


@noinline
def revisits(s: Journeys, run: int) -> bool:
    """Whether some order of a run is at a depot twice, on this ride or on its others."""
    ride, legs, now = s.listing[run].first_ride, s.now[0].max_legs, s.now[0]
    while ride != NONE:
        first = ride - ride % legs
        now.searches += 1
        s.depot[s.call[s.ride[first].board].depot].search = now.searches
        for own in s.ride[first : first + s.journey[ride // legs].legs]:
            for at in range(own.board + 1, own.alight + 1):
                depot = s.depot[s.call[at].depot]
                if depot.search == now.searches:
                    return True
                depot.search = now.searches
        ride = s.link[ride].next
    return False
