"""Changes to the orders' hauls and legs, which a round can keep or undo."""

from mmt.engines.search.band_tables import price_in
from mmt.engines.search.control import NONE, SLACK, move_to_slot
from mmt.engines.search.jit import kernel, noinline
from mmt.engines.search.journeys import clock, prices
from mmt.engines.search.journeys.state import (
    BEST,
    PRESENT,
    SAVED,
    Journeys,
    copy_rows,
    first_call,
    first_ride,
    touch_order,
    touch_run,
)
from mmt.engines.search.vectors import minus, plus, read, write
from mmt.engines.tasks.network import ALWAYS
from mmt.engines.tasks.segments import NEVER
from mmt.model.loads import PALLETS


@kernel
def _list(s: Journeys, run: int) -> None:
    """Takes a vehicle for a run, and puts the run first on its lane."""
    own, offer, now = s.listing[run], s.offer[s.call[first_call(s, run)].offer], s.now[0]
    lane = s.lane[offer.lane]
    own.lane, own.pool, own.prev, own.next = offer.lane, offer.pool, NONE, lane.first_run
    if own.next != NONE:
        s.listing[own.next].prev = run
    lane.first_run = run
    s.spare[own.pool] -= 1
    move_to_slot(s.listing, s.slots, run, now.in_use)
    now.in_use += 1


@kernel
def _unlist(s: Journeys, run: int) -> None:
    own, now = s.listing[run], s.now[0]
    if own.pool == NONE:
        return
    if own.prev == NONE:
        s.lane[own.lane].first_run = own.next
    else:
        s.listing[own.prev].next = own.next
    if own.next != NONE:
        s.listing[own.next].prev = own.prev
    s.spare[own.pool] += 1
    own.pool = NONE
    now.in_use -= 1
    move_to_slot(s.listing, s.slots, run, now.in_use)


@kernel
def _count_use(s: Journeys, depot: int, order: int, sign: int) -> None:
    own = s.depot[depot]
    s.totals[0].price += own.fixed * ((own.orders + sign > 0) - (own.orders > 0))
    own.orders += sign
    own.pallets += sign * s.order[order].load[PALLETS]


@kernel
def _count_haul(s: Journeys, order: int, sign: int) -> None:
    """Adds an order's haul to the totals and its depot's use, or with -1 takes it off."""
    haul, totals = s.journey[order].haul, s.totals[0]
    if haul != NONE:
        totals.missing -= sign
        totals.unserved = totals.unserved - sign * s.order[order].prize if totals.missing else 0.0
        if s.haul[haul].depot != NONE:
            _count_use(s, s.haul[haul].depot, order, sign)


@kernel
def _count_rides(s: Journeys, order: int, sign: int) -> None:
    """Lists an order's rides on their runs and counts its handling, or with -1 undoes that."""
    first = first_ride(s, order)
    for ride in range(first, first + s.journey[order].legs):
        own, link, run = s.ride[ride], s.link[ride], s.listing[s.ride[ride].run]
        if sign > 0:
            link.prev, link.next, run.first_ride = NONE, run.first_ride, ride
        elif link.prev == NONE:
            run.first_ride = link.next
        else:
            s.link[link.prev].next = link.next
        if link.next != NONE:
            s.link[link.next].prev = ride if sign > 0 else link.prev
        handling = s.depot[s.call[own.alight].depot].handling
        s.totals[0].price += sign * handling * s.order[order].load[PALLETS]
        if ride > first:
            _count_use(s, s.call[own.board].depot, order, sign)


@kernel
def _set_price(s: Journeys, run: int, price: float, rebate: float, short: bool) -> None:
    own, totals = s.run[run], s.totals[0]
    totals.price += price - own.price
    totals.rebate += rebate - own.rebate
    totals.short += short - own.short
    own.price, own.rebate, own.short = price, rebate, short


@noinline
def reprice(s: Journeys, run: int, may_change: bool) -> None:
    """Prices a run in its cheapest band. That may be of another offer that is spare and in time."""
    call, end = s.call[first_call(s, run)], s.call[first_call(s, run) + 1]
    lane, load, was = s.lane[s.listing[run].lane], read(call.load), call.offer
    may_change = may_change and not s.run[run].locked
    best, price, rebate = NONE, 0.0, -s.now[0].unpriced
    for band in range(lane.first_band, lane.end_band):
        offer = s.band[band].kind
        if offer != was:
            in_time = not s.now[0].timed or clock.arrival(s, offer, call.ready) <= end.due + SLACK
            if not (may_change and s.spare[s.fill[band].pool] > 0 and in_time):
                continue
        if prices.has_room(s, band, load) and prices.passes_floors(s, band, load):
            own, off = price_in(s.band[band], s.line, load), prices.rebate(s, band, load)
            if own - off < price - rebate:
                best, price, rebate = offer, own, off
    _set_price(s, run, price, rebate, best == NONE)
    if best != NONE and best != was:
        _change_offer(s, run, best)


@kernel
def _change_offer(s: Journeys, run: int, offer: int) -> None:
    """It also goes to the front of its lane."""
    if s.call[first_call(s, run)].offer != offer:
        s.call[first_call(s, run)].offer = offer
        clock.doubt(s, run)
    _unlist(s, run)
    _list(s, run)


@kernel
def _open(s: Journeys, offer: int) -> int:
    """A new run with no load, on the offer's lane."""
    run, lane = s.slots[s.now[0].in_use], s.lane[s.offer[offer].lane]
    touch_run(s, run)
    s.run[run].calls, first = 2, first_call(s, run)
    for at in range(first, first + 2):
        call = s.call[at]
        write(call.load, minus(read(call.load), read(call.load)))
        call.depot, call.offer = lane.origin if at == first else lane.destination, offer
        call.ready, call.due, call.arrives, call.leaves_by = ALWAYS, NEVER, ALWAYS, NEVER
    _list(s, run)
    clock.doubt(s, run)
    return int(run)


@noinline
def alight(s: Journeys, order: int) -> None:
    """Takes an order off all its runs. Their times are left in doubt."""
    touch_order(s, order)
    _count_rides(s, order, -1)
    first, load = first_ride(s, order), read(s.order[order].load)
    for ride in range(first, first + s.journey[order].legs):
        run = s.ride[ride].run
        touch_run(s, run)
        for at in range(s.ride[ride].board, s.ride[ride].alight):
            write(s.call[at].load, minus(read(s.call[at].load), load))
        s.run[run].riders -= 1
        if s.run[run].riders:
            _change_offer(s, run, s.call[first_call(s, run)].offer)
            reprice(s, run, True)
            clock.doubt(s, run)
        else:
            _set_price(s, run, 0.0, 0.0, False)
            _unlist(s, run)
            s.totals[0].late -= s.run[run].late
            s.run[run].late = 0
    s.journey[order].legs = 0


@kernel
def set_haul(s: Journeys, order: int, haul: int) -> None:
    """For an order that is on no run. With NONE it is left out."""
    touch_order(s, order)
    _count_haul(s, order, -1)
    s.journey[order].haul = haul
    _count_haul(s, order, 1)
    if haul != NONE:
        s.journey[order].due = s.haul[haul].due


@noinline
def board(s: Journeys, row: int, legs: int, first: int, end: int) -> bool:
    """Sends the freed orders from `first` to `end` by the path at a row of `s.path`.

    False if that makes some order late.
    """
    for leg in range(legs):
        step = s.path[row + leg]
        offer = s.band[step.band].kind
        run = _open(s, offer) if step.run == NONE else step.run
        touch_run(s, run)
        _change_offer(s, run, offer)
        call = first_call(s, run)
        for order in s.freed[first:end]:
            ride = s.ride[first_ride(s, order) + leg]
            ride.run, ride.board, ride.alight = run, call, call + 1
            write(s.call[call].load, plus(read(s.call[call].load), read(s.order[order].load)))
        s.run[run].riders += end - first
        reprice(s, run, False)
    for order in s.freed[first:end]:
        s.journey[order].legs = legs
        _count_rides(s, order, 1)
        for leg in range(legs if s.now[0].timed else 0):
            ride = s.ride[first_ride(s, order) + leg]
            waits = clock.ready_for(s, order, leg) > s.call[ride.board].ready
            if waits or clock.due_after(s, order, leg) < s.call[ride.alight].due:
                clock.doubt(s, ride.run)
    in_time = clock.settle(s)
    for order in s.freed[first:end]:
        clock.release(s, order)
    return in_time


@kernel
def commit(s: Journeys) -> None:
    now = s.now[0]
    copy_rows(s.totals, 0, 1, PRESENT, SAVED)
    now.round += 1
    now.touched_runs = now.touched_orders = now.retimed = 0


@noinline
def roll_back(s: Journeys) -> None:
    """Goes back to the last commit. The caller commits again, once it has read what was touched."""
    now = s.now[0]
    for at in range(now.queued):
        s.listing[s.queue[at]].queued = 0
    now.queued = 0
    for order in s.touched_orders[: now.touched_orders]:
        _count_rides(s, order, -1)
        _count_haul(s, order, -1)
    for run in s.touched_runs[: now.touched_runs]:
        _unlist(s, run)
        copy_rows(s.run, run, 1, SAVED, PRESENT)
        copy_rows(s.call, first_call(s, run), s.run[run].calls, SAVED, PRESENT)
        if s.run[run].riders:
            _list(s, run)
    for order in s.touched_orders[: now.touched_orders]:
        copy_rows(s.journey, order, 1, SAVED, PRESENT)
        copy_rows(s.ride, first_ride(s, order), s.journey[order].legs, SAVED, PRESENT)
        _count_haul(s, order, 1)
        _count_rides(s, order, 1)
    copy_rows(s.totals, 0, 1, SAVED, PRESENT)


@noinline
def guide(s: Journeys, guidance: float) -> None:
    """Changes the strength of the rebates, between rounds."""
    if guidance != s.now[0].guidance:
        s.now[0].guidance = guidance
        for run in s.slots[: s.now[0].in_use]:
            reprice(s, run, False)
        commit(s)


@noinline
def remember(s: Journeys) -> None:
    """Keeps the present journeys as the best."""
    copy_rows(s.journey, 0, len(s.order), PRESENT, BEST)
    copy_rows(s.ride, 0, len(s.link), PRESENT, BEST)
    for run in s.slots[: s.now[0].in_use]:
        copy_rows(s.call, first_call(s, run), s.run[run].calls, PRESENT, BEST)


@noinline
def begin(s: Journeys) -> bool:
    """Lists, prices and times the rows of the start. False if it is not in time."""
    for order in range(len(s.order)):
        s.totals[0].missing += 1
        s.totals[0].unserved += s.order[order].prize
        _count_haul(s, order, 1)
        _count_rides(s, order, 1)
    for run in range(len(s.listing)):
        if s.run[run].riders:
            _list(s, run)
            reprice(s, run, False)
            s.call[first_call(s, run) + 1].arrives = ALWAYS
            s.call[first_call(s, run)].leaves_by = NEVER
            clock.doubt(s, run)
    in_time = clock.settle(s)
    for order in range(len(s.order)):
        if s.journey[order].haul != NONE:
            clock.release(s, order)
    return in_time
