"""Finds the cheapest way for a load between two depots, over marginal prices, by setting labels.

Labels are extended in order of their number of legs. One that is no cheaper and no earlier than
another at its depot is dropped.
"""

from mmt.engines.search.band_tables import price_in
from mmt.engines.search.control import NONE, SLACK, uniform
from mmt.engines.search.jit import kernel, noinline
from mmt.engines.search.journeys import labels, prices, run_legs
from mmt.engines.search.journeys.clock import arrival
from mmt.engines.search.journeys.labels import Request, Step
from mmt.engines.search.journeys.parameters import RUNS_TRIED
from mmt.engines.search.journeys.state import Journeys, first_call
from mmt.engines.search.vectors import plus, read
from mmt.model.loads import PALLETS, Load


@noinline
def find(s: Journeys, haul: int, load: Load, ready: float, due: float, ceiling: float) -> bool:
    """Whether there is a way that costs less than `ceiling`.

    If so, it is in `s.path`, and `s.now` has its cost as `ceiling`, its `legs` and its `arrival`.
    """
    now, ends = s.now[0], s.haul[haul]
    if ends.start == ends.end:
        now.ceiling, now.legs, now.arrival = 0.0, 0, ready
        return ceiling > 0
    now.ceiling, now.searches, now.labels, at = ceiling, now.searches + 1, 1, 0
    first, request = s.label[0], Request(ends.end, load, due)
    first.cost, first.time, first.depot, first.legs = 0.0, ready, ends.start, 0
    first.parent, first.dead = NONE, 0
    while at < now.labels:
        label = s.label[at]
        depot = s.depot[label.depot]
        direct = s.between[label.depot, ends.end].lane if ends.door == NONE else ends.door
        if not label.dead and label.cost < now.ceiling:
            onward = depot.end_lane if label.legs + 1 < now.max_legs else depot.first_lane
            # The lane to the end goes first, as its price prunes the others.
            for turn in range(depot.first_lane - 1, onward):
                first_turn = turn < depot.first_lane
                lane = direct if first_turn else turn
                if lane != NONE and lane != now.barred and (first_turn or lane != direct):
                    _extend(s, at, lane, request)
            if len(s.run_type) and ends.door == NONE:
                run_legs.extend(s, at, request)
        at += 1
    return bool(now.ceiling < ceiling)


@kernel
def _extend(s: Journeys, at: int, lane: int, request: Request) -> None:
    """Tries the one-way runs on a lane, and then a new one."""
    spent, limit, due = labels.terms_at(s, at, s.lane[lane].destination, request)
    run, tried = s.lane[lane].first_run, 0
    while limit > 0:
        limit = _try_run(s, at, lane, run, Request(request.end, request.load, due), spent, limit)
        if run == NONE:
            return
        tried += 1
        run = s.listing[run].next if tried < RUNS_TRIED else NONE


@kernel
def _try_run(
    s: Journeys, at: int, lane: int, run: int, request: Request, spent: float, limit: float
) -> float:
    """Tries a run, or with NONE a new one, in each band. Gives what another must cost less than."""
    now, way, (end, load, due) = s.now[0], s.lane[lane], request
    ready, pool, paid, share = s.label[at].time, NONE, 0.0, 1.0
    if run == NONE:
        share = prices.share_of_a_new_run(s, way.origin, way.destination)
        if way.least * share * (1 - now.guidance) >= limit:
            return limit
    else:
        call, there = s.call[first_call(s, run)], s.call[first_call(s, run) + 1]
        load = plus(load, read(call.load))
        if load[PALLETS] > way.most_pallets + SLACK or s.run[run].locked:
            return limit
        ready, due = max(ready, call.ready), min(due, max(there.due, there.arrives))
        pool, paid = s.listing[run].pool, s.run[run].price - s.run[run].rebate
    for number in range(way.first_band, way.end_band):
        band, fill = s.band[number], s.fill[number]
        if share * (1 - now.guidance) * band.fixed - paid >= limit:
            break
        if not prices.has_room(s, number, load) or (fill.pool != pool and s.spare[fill.pool] <= 0):
            continue
        fixed = fill.rebated - prices.rebate(s, number, load)
        cost = max(price_in(band, s.line, load) - fill.rebated + share * fixed - paid, 0.0)
        if not prices.passes_floors(s, number, load):
            cost += now.daring if fill.gap else limit
        if cost < limit:
            time = arrival(s, band.kind, ready) if now.timed else ready
            if (not now.timed or time <= due + SLACK) and uniform(s.control) > now.blink:
                step = Step(run, number, NONE, 0, 0, 0.0)
                labels.reach(s, at, way.destination, step, spent + cost, time, end)
                if way.destination == end or not now.timed:
                    limit = cost
    return limit
