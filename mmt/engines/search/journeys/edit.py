"""Changes to the orders' hauls and legs, which a round can keep or undo."""

from typing import Any

from mmt.engines.search.band_tables import price_in
from mmt.engines.search.control import NONE, SLACK, move_to_slot
from mmt.engines.search.jit import kernel, noinline
from mmt.engines.search.journeys import clock, prices, runs
from mmt.engines.search.journeys.state import (
    BEST,
    PRESENT,
    SAVED,
    Journeys,
    copy_rows,
    first_call,
    first_ride,
    set_price,
    touch_order,
    touch_run,
)
from mmt.engines.search.vectors import minus, read
from mmt.model.loads import PALLETS


@kernel
def _list(s: Journeys, run: int) -> None:
    """Takes a vehicle for a run, and puts a one-way run first on its lane."""
    own, now = s.listing[run], s.now[0]
    own.lane, own.pool = NONE, s.run[run].pool
    if own.pool == NONE:
        offer = s.offer[s.call[first_call(s, run)].offer]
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
    if own.lane != NONE:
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
    own, totals = s.depot[depot], s.totals[0]
    totals.price += own.fixed * ((own.orders + sign > 0) - (own.orders > 0))
    totals.rebate -= sign * own.barred
    totals.overfull -= prices.is_overfull(s, depot)
    totals.overflow -= prices.overflow(s, depot, 0.0)
    own.orders += sign
    own.pallets += sign * s.order[order].load[PALLETS]
    totals.overfull += prices.is_overfull(s, depot)
    totals.overflow = totals.overflow + prices.overflow(s, depot, 0.0) if totals.overfull else 0.0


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


@noinline
def reprice(s: Journeys, run: int, may_change: bool) -> None:
    """If it `may_change`, it takes the cheapest vehicle and the best time that will do."""
    if s.run[run].pool == NONE:
        _reprice_one_way(s, run, may_change)
        return
    set_price(s, run, *runs.assess(s, run, may_change))
    clock.retimed(s, run)


@noinline
def choose_home(s: Journeys, run: int) -> None:
    """Gives a run of a type that goes on the spare vehicle that drives it most cheaply, in time."""
    own, trial, first = s.run[run], runs.trial_run(s), first_call(s, run)
    best, least, start = own.pool, own.price - own.rebate - 1e-6, first_call(s, trial)
    for pool in range(s.run_type[0].first_pool, len(s.pool)):
        if s.spare[pool] > 0 and pool != own.pool and not own.locked:
            s.run[trial].calls, s.run[trial].pool = own.calls, pool
            for at in range(own.calls):
                s.call[start + at] = s.call[first + at]
            price, rebate, short, late = runs.assess(s, trial, True)
            for call in s.call[start + 1 : start + own.calls * s.now[0].timed]:
                late = late or call.arrives > call.due + SLACK
            fits = own.calls <= 2 * s.run_type[s.pool[pool].type].max_shipments
            if price - rebate < least and fits and not (short or late):
                best, least = pool, price - rebate
    if best != own.pool:
        _unlist(s, run)
        own.pool = best
        _list(s, run)
        reprice(s, run, True)


@kernel
def _reprice_one_way(s: Journeys, run: int, may_change: bool) -> None:
    """In its cheapest band, which may be of another offer that is spare and in time."""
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
    for band in range(lane.first_band, lane.end_band):  # The rebate may favour a dearer band.
        own = price_in(s.band[band], s.line, load) if s.band[band].kind == best else price
        if own < price and prices.has_room(s, band, load) and prices.passes_floors(s, band, load):
            price, rebate = own, rebate - (price - own)
    set_price(s, run, price, rebate, best == NONE, s.run[run].late > 0)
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
def _free_run(s: Journeys, pool: int) -> int:
    run = s.slots[s.now[0].in_use]
    touch_run(s, run)
    s.run[run].pool = pool
    return int(run)


@kernel
def _one_way_calls(s: Journeys, step: Any) -> tuple[int, int, int]:
    """The run for a step of a path, which is opened if it is new, and its two calls."""
    run, offer = step.run, s.band[step.band].kind
    if run == NONE:
        run = _free_run(s, NONE)
        s.run[run].calls = 0
        runs.add_call(s, run, step.origin, NONE)
        runs.add_call(s, run, step.depot, NONE)
        s.call[first_call(s, run)].offer = offer
        clock.retimed(s, run)
    touch_run(s, run)
    _change_offer(s, run, offer)
    return run, first_call(s, run), first_call(s, run) + 1


@kernel
def _run_calls(s: Journeys, step: Any) -> tuple[int, int, int]:
    """The same for a type that goes on. The run gets any calls that the step adds."""
    run, trial = step.run, runs.trial_run(s)
    on, off = runs.try_calls(s, run, step.pool, step.origin, step.board, step.depot, step.alight)
    if run == NONE:
        run = _free_run(s, step.pool)
        _list(s, run)
    touch_run(s, run)
    first, start = first_call(s, run), first_call(s, trial)
    on, off = on - start + first, off - start + first
    if step.board % 2 == 0:
        runs.shift_rides(s, run, on - 1, 1)
    if step.alight % 2 == 0:
        runs.shift_rides(s, run, off - 1, 1)
    s.run[run].calls, s.run[run].leaves = s.run[trial].calls, step.leaves
    for at in range(s.run[run].calls):
        s.call[first + at] = s.call[start + at]
    return run, on, off


@noinline
def alight(s: Journeys, order: int) -> None:
    """Takes an order off all its runs. Their times are left in doubt."""
    touch_order(s, order)
    _count_rides(s, order, -1)
    first, load = first_ride(s, order), read(s.order[order].load)
    for ride in s.ride[first : first + s.journey[order].legs]:
        run = ride.run
        touch_run(s, run)
        runs.load_calls(s, ride.board, ride.alight, minus(minus(load, load), load), -1)
        s.run[run].riders -= 1
        if not s.run[run].riders:
            set_price(s, run, 0.0, 0.0, False, False)
            _unlist(s, run)
            continue
        if s.run[run].pool == NONE:
            _change_offer(s, run, s.call[first_call(s, run)].offer)
        elif not (s.call[ride.board].uses and s.call[ride.alight].uses):
            runs.drop_idle_calls(s, run)
        reprice(s, run, True)
        clock.doubt(s, run)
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

    False if that makes some order late, or breaks a rule that the search for the path cannot see.
    """
    valid = True
    for leg in range(legs):
        step = s.path[row + leg]
        run, on, off = _run_calls(s, step) if step.band == NONE else _one_way_calls(s, step)
        for order in s.freed[first:end]:
            ride = s.ride[first_ride(s, order) + leg]
            ride.run, ride.board, ride.alight = run, on, off
            runs.load_calls(s, on, off, read(s.order[order].load), 1)
        s.run[run].riders += end - first
        valid &= s.spare[s.listing[run].pool] >= 0
        reprice(s, run, False)
    for order in s.freed[first:end]:
        s.journey[order].legs = legs
        _count_rides(s, order, 1)
        for leg in range(legs if s.now[0].timed else 0):
            ride = s.ride[first_ride(s, order) + leg]
            waits = clock.ready_for(s, order, leg) > s.call[ride.board].ready
            if waits or clock.due_after(s, order, leg) < s.call[ride.alight].due:
                clock.doubt(s, ride.run)
    for ride in s.ride[first_ride(s, s.freed[first]) :][:legs]:
        valid &= s.run[ride.run].calls == 2 or not runs.revisits(s, ride.run)
    valid &= clock.settle(s)
    for order in s.freed[first:end]:
        clock.release(s, order)
    return valid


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
        clock.settle(s)
        commit(s)


@noinline
def remember(s: Journeys) -> None:
    """Keeps the present journeys as the best."""
    copy_rows(s.journey, 0, len(s.order), PRESENT, BEST)
    copy_rows(s.ride, 0, len(s.link), PRESENT, BEST)
    for run in s.slots[: s.now[0].in_use]:
        copy_rows(s.run, run, 1, PRESENT, BEST)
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
            clock.retimed(s, run)
    in_time = clock.settle(s)
    for order in range(len(s.order)):
        if s.journey[order].haul != NONE:
            clock.release(s, order)
    return in_time
