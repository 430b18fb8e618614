"""Finds the cheapest way for a load between two depots, over marginal prices, by setting labels.

Labels are extended in order of their number of legs. One that is no cheaper and no earlier than
another at its depot is dropped.
"""

from mmt.engines.search.band_tables import price_in
from mmt.engines.search.control import NONE, SLACK, below, uniform
from mmt.engines.search.jit import kernel, noinline
from mmt.engines.search.journeys import prices
from mmt.engines.search.journeys.clock import arrival
from mmt.engines.search.journeys.parameters import FAVOURED_SHARE, RUNS_TRIED
from mmt.engines.search.journeys.state import Journeys, first_call
from mmt.engines.search.vectors import plus, read
from mmt.model.loads import KG, PALLETS, Load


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
    first = s.label[0]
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
                    _extend(s, at, lane, ends.end, load, due)
        at += 1
    return bool(now.ceiling < ceiling)


@kernel
def _has_passed(s: Journeys, label: int, depot: int) -> bool:
    while label != NONE and s.label[label].depot != depot:
        label = s.label[label].parent
    return label != NONE


@kernel
def _extend(s: Journeys, at: int, lane: int, end: int, load: Load, due: float) -> None:
    """Tries the runs on a lane, and then a new one, unless the lane cannot lead to a better way."""
    now, label, depot = s.now[0], s.label[at], s.lane[lane].destination
    there, rest = s.depot[depot], s.between[depot, end]
    spent, to_go = label.cost + there.handling * load[PALLETS], 0.0
    if depot != end:
        if not there.crossdock or (label.legs + 2 == now.max_legs and rest.lane == NONE):
            return
        spent += prices.cost_of_use(s, depot, load[PALLETS])
        to_go = rest.rate * load[KG] + s.depot[end].handling * load[PALLETS]
        due -= there.dock + rest.minutes
    limit = now.ceiling - spent - to_go
    if not now.timed and there.search == now.searches:
        limit = min(limit, s.label[s.labels_at[depot, 0]].cost - spent)
    if limit <= 0 or (now.timed and label.time > due + SLACK) or _has_passed(s, at, depot):
        return
    run, tried = s.lane[lane].first_run, 0
    while True:
        limit = _try_run(s, at, lane, run, end, load, due, spent, limit)
        if run == NONE:
            return
        tried += 1
        run = s.listing[run].next if tried < RUNS_TRIED else NONE


@kernel
def _try_run(
    s: Journeys,
    at: int,
    lane: int,
    run: int,
    end: int,
    load: Load,
    due: float,
    spent: float,
    limit: float,
) -> float:
    """Tries a run, or with NONE a new one, in each band. Gives what another must cost less than."""
    now, way = s.now[0], s.lane[lane]
    ready, pool, paid, share = s.label[at].time, NONE, 0.0, 1.0
    if run == NONE:
        if now.favoured != NONE:
            share = now.discount * (FAVOURED_SHARE if lane == now.favoured else 1.0)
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
                _reach(s, at, run, number, spent + cost, time, end)
                if way.destination == end or not now.timed:
                    limit = cost
    return limit


@kernel
def _reach(
    s: Journeys, parent: int, run: int, band: int, cost: float, time: float, end: int
) -> None:
    """Keeps a label at a depot on the way, or the whole way if it is at its end."""
    now, site = s.now[0], s.lane[s.band[band].lane].destination
    legs, depot = s.label[parent].legs + 1, s.depot[site]
    if site == end:
        now.ceiling, now.legs, now.arrival = cost, legs, time
        for leg in range(legs - 1, -1, -1):
            s.path[leg].run, s.path[leg].band = run, band
            run, band, parent = s.label[parent].run, s.label[parent].band, s.label[parent].parent
        return
    if now.labels == len(s.label):
        return
    if depot.search != now.searches:
        depot.search, depot.labels = now.searches, 0
    time, place = time + depot.dock * now.timed, depot.labels
    for at in range(depot.labels):
        other = s.label[s.labels_at[site, at]]
        if other.cost <= cost and other.time <= time:
            return
        if cost <= other.cost and time <= other.time:
            other.dead, place = other.dead | (other.legs == legs), at
    if place == s.labels_at.shape[1]:
        place = below(s.control, place)
    depot.labels, s.labels_at[site, place] = max(depot.labels, place + 1), now.labels
    label = s.label[now.labels]
    label.cost, label.time, label.depot, label.legs = cost, time, site, legs
    label.parent, label.run, label.band, label.dead = parent, run, band, 0
    now.labels += 1
