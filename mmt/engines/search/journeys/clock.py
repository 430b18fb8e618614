"""Keeps the times of every run true, as its orders change.

Arrivals are passed forwards, to later runs and to the orders' releases. What those can bear is
passed backwards, so an order can see at once whether it may make a run wait.
"""

from mmt.engines.search.control import NONE, SLACK
from mmt.engines.search.jit import kernel, noinline
from mmt.engines.search.journeys import runs
from mmt.engines.search.journeys.state import (
    Journeys,
    first_call,
    first_ride,
    set_price,
    touch_order,
    touch_run,
)
from mmt.engines.tasks.network import ALWAYS
from mmt.engines.tasks.segments import NEVER

RETIMED = 2  # in place of 1, for a run that is queued


@kernel
def arrival(s: Journeys, offer: int, ready: float) -> float:
    """Later than any deadline, if the departure has gone."""
    terms = s.offer[offer]
    if not terms.timetabled:
        return float(ready + terms.minutes)
    return float(terms.departs + terms.minutes) if ready <= terms.departs + SLACK else 2 * NEVER


@kernel
def doubt(s: Journeys, run: int) -> None:
    """Queues a run for `settle`."""
    now = s.now[0]
    if now.timed and not s.listing[run].queued:
        s.listing[run].queued, s.queue[now.queued % len(s.queue)] = 1, run
        now.queued += 1


@kernel
def retimed(s: Journeys, run: int) -> None:
    """Queues a run whose times have been changed already, so that `settle` passes them all on."""
    doubt(s, run)
    s.listing[run].queued = RETIMED * s.now[0].timed


@kernel
def ready_for(s: Journeys, order: int, leg: int) -> float:
    """When an order can leave on a leg. After its last, that is when it is off the dock."""
    if not leg:
        return float(s.haul[s.journey[order].haul].ready)
    call = s.call[s.ride[first_ride(s, order) + leg - 1].alight]
    return float(call.arrives + s.depot[call.depot].dock)


@kernel
def due_after(s: Journeys, order: int, leg: int) -> float:
    """When a leg has to arrive, for the order to go on as it does now."""
    if leg + 1 == s.journey[order].legs:
        return float(s.journey[order].due)
    call = s.call[s.ride[first_ride(s, order) + leg + 1].board]
    return float(call.leaves_by - s.depot[call.depot].dock)


@kernel
def release(s: Journeys, order: int) -> None:
    """Notes when a delivery's trip can leave. All times before the depot opens are alike."""
    journey = s.journey[order]
    depot = s.haul[journey.haul].depot
    if s.now[0].timed and s.order[order].delivers and depot != NONE:
        time = max(ready_for(s, order, journey.legs), s.depot[depot].opens)
        if time != journey.release:
            touch_order(s, order)
            journey.release, s.now[0].retimed = time, 1


@kernel
def _gather(s: Journeys, run: int) -> None:
    """Sums up at each call what the orders ask of it."""
    first, legs = first_call(s, run), s.now[0].max_legs
    for at in range(first, first + s.run[run].calls):
        s.call[at].ready, s.call[at].due, s.call[at].deadline = ALWAYS, NEVER, NEVER
    ride = s.listing[run].first_ride
    while ride != NONE:
        order, leg = ride // legs, ride % legs
        board, alight = s.call[s.ride[ride].board], s.call[s.ride[ride].alight]
        board.ready = max(board.ready, ready_for(s, order, leg))
        alight.due = min(alight.due, due_after(s, order, leg))
        if leg + 1 == s.journey[order].legs:
            alight.deadline = min(alight.deadline, s.haul[s.journey[order].haul].due)
        ride = s.link[ride].next


@kernel
def _follow(s: Journeys, run: int) -> tuple[bool, bool]:
    """Times a run. Gives whether any arrival has changed, and whether any `leaves_by` has."""
    first, calls = first_call(s, run), s.run[run].calls
    before = first_call(s, runs.trial_run(s))
    for at in range(calls):
        s.call[before + at] = s.call[first + at]
    if s.run[run].pool != NONE:
        set_price(s, run, *runs.assess(s, run, False))
    else:
        call, there, own = s.call[first], s.call[first + 1], s.run[run]
        terms = s.offer[call.offer]
        there.arrives = (terms.departs if terms.timetabled else call.ready) + terms.minutes
        call.leaves_by = there.due - terms.minutes if there.due < NEVER / 2 else NEVER
        if terms.timetabled:
            call.leaves_by = terms.departs
        late = arrival(s, call.offer, call.ready) > there.deadline + SLACK
        set_price(s, run, own.price, own.rebate, own.short > 0, late)
    arrivals = limits = s.listing[run].queued == RETIMED
    for at in range(calls):
        new, old = s.call[first + at], s.call[before + at]
        arrivals |= new.arrives != old.arrives
        limits |= new.leaves_by != old.leaves_by
    return arrivals, limits


@noinline
def settle(s: Journeys) -> bool:
    """Passes on the changes of the queued runs. False if some order would be late.

    Runs that wait for each other in a circle never settle, and so exhaust the patience.
    """
    now, at = s.now[0], 0
    patience = (30 + 4 * now.in_use) * (1 + now.queued // 8)
    while at < now.queued:
        run, at = s.queue[at % len(s.queue)], at + 1
        arrivals = limits = False
        if at <= patience and s.run[run].riders:
            touch_run(s, run)
            _gather(s, run)
            arrivals, limits = _follow(s, run)
        s.listing[run].queued = 0
        ride = s.listing[run].first_ride if arrivals or limits else NONE
        while ride != NONE:
            order, leg = ride // now.max_legs, ride % now.max_legs
            if arrivals and leg + 1 < s.journey[order].legs:
                doubt(s, s.ride[ride + 1].run)
            elif arrivals:
                release(s, order)
            if limits and leg:
                doubt(s, s.ride[ride - 1].run)
            ride = s.link[ride].next
    now.queued = 0
    return bool(at <= patience and not s.totals[0].late)
