"""Gives each freed order what it lacks, by the way that adds least to the whole plan."""

import numpy as np

from mmt.engines.search.control import NONE, SLACK, below, uniform
from mmt.engines.search.jit import kernel, noinline
from mmt.engines.search.journeys import clock, edit, paths, places, prices
from mmt.engines.search.journeys.parameters import ARRIVALS_TRIED, BLINK, NEAR, SMALL, WILD_BLINK
from mmt.engines.search.journeys.ruin import LEGS, STEERED, drop
from mmt.engines.search.journeys.state import PRESENT, SAVED, Journeys
from mmt.engines.search.routes import insert, ruin_recreate
from mmt.engines.search.routes.state import Place, Routes
from mmt.engines.search.vectors import plus, read
from mmt.engines.tasks.segments import NEVER
from mmt.model.loads import PALLETS


@kernel
def room(r: Routes, s: Journeys) -> float:
    """What the round may still spend and be accepted, if it leaves out no more orders."""
    now = s.now[0]
    gained = now.prize_weight * now.gain if abs(now.gain) > 1e-10 else 0.0
    spent = r.control[0].penalised_cost + prices.seeming_price(s, PRESENT)
    return float(now.threshold - spent + gained)


@kernel
def _ceiling(r: Routes, s: Journeys) -> float:
    """There is none while a later step of the round may still win money back."""
    return NEVER if s.now[0].second_look or s.totals[0].short else min(room(r, s), NEVER)


@noinline
def recreate(r: Routes, s: Journeys, kind: int) -> bool:
    """False if the round is given up: it costs too much, or makes an order late."""
    _prepare_round(r, s, kind)
    if not (_keep_time(r, s) and _send_bundles(r, s) and _route_orders(r, s)):
        return False
    now = s.now[0]
    if now.second_look:
        now.markup, now.favoured, now.barred = 1.0, NONE, NONE
        for at in range(now.freed):
            if s.journey[s.freed[at]].haul != NONE and not _choose_afresh(r, s, at):
                return False
    for run in s.touched_runs[: now.touched_runs]:
        if s.run[run].riders:
            edit.reprice(s, run, True)
        if s.run[run].riders and s.run[run].pool != NONE and uniform(s.control) < s.odds[0].rehome:
            edit.choose_home(s, run)
    if not _keep_time(r, s):
        return False
    if r.control[0].journalled and len(r.kind) > 1:
        insert.resize(r)
        insert.trade_vehicles(r)
    return not s.totals[0].short


@kernel
def _prepare_round(r: Routes, s: Journeys, kind: int) -> None:
    """Draws how this round departs from the true prices, so that groups of orders can move."""
    now, odds = s.now[0], s.odds[0]
    ruin_recreate.prepare_round(r)
    wild = len(s.order) <= SMALL and uniform(s.control) < 0.5
    now.blink, now.daring, now.markup = WILD_BLINK if wild else BLINK, NEVER, 1.0
    if now.gaps and uniform(s.control) < odds.dare:
        now.daring = now.unpriced / 10 * uniform(s.control) ** 3
    if kind == STEERED:
        now.markup = NEVER
    elif uniform(s.control) < odds.shun_carriers:
        now.markup = 1 / (1 - uniform(s.control))
    elif kind == LEGS:
        now.markup = 0.3 + 0.7 * uniform(s.control)  # A carrier would save its route's cost too.
    now.second_look = kind == STEERED and uniform(s.control) < odds.second_look


@kernel
def _keep_time(r: Routes, s: Journeys) -> bool:
    in_time = clock.settle(s)
    places.pass_on_releases(r, s)
    return in_time


@kernel
def _lacks_legs(s: Journeys, order: int) -> bool:
    journey = s.journey[order]
    if journey.haul == NONE or journey.legs:
        return False
    return bool(s.haul[journey.haul].start != s.haul[journey.haul].end)


@kernel
def _lacks_a_haul_only(s: Journeys, order: int) -> bool:
    return bool(s.journey[order].haul == NONE and s.order[order].visit == NONE)


@kernel
def _sort(s: Journeys, bundled: bool) -> None:
    """The largest first, or at random. Orders to be bundled follow others with their ends."""
    noise, salt = below(s.control, 3), 977 + 1e3 * uniform(s.control)
    for at in range(s.now[0].freed):
        order, place = s.freed[at], at
        own = s.order[order]
        own.key = uniform(s.control)
        if noise:
            own.key = -(own.size + 1e-3) * (1 + (noise - 1) * own.key)
        if bundled and _lacks_legs(s, order):
            own.key += 1e9 * ((s.haul[s.journey[order].haul].ends + 2) * salt % 1)
        while place and s.order[s.freed[place - 1]].key > own.key:
            s.freed[place] = s.freed[place - 1]
            place -= 1
        s.freed[place] = order


@noinline
def _send_bundles(r: Routes, s: Journeys) -> bool:
    """Finds legs for the orders that have a haul, and journeys for those that need no route."""
    now, bundled = s.now[0], uniform(s.control) < s.odds[0].bundle
    may_miss_trips = uniform(s.control) < s.odds[0].miss_trips
    _sort(s, bundled)
    first = 0
    while first < now.freed:
        order, end = s.freed[first], first + 1
        if _lacks_legs(s, order):
            ends = s.haul[s.journey[order].haul].ends
            while bundled and end < now.freed and _lacks_legs(s, s.freed[end]):
                if s.haul[s.journey[s.freed[end]].haul].ends != ends:
                    break
                end += 1
            found = _find_for(r, s, first, end, may_miss_trips)
            while not found and end > first + 1:
                end = (first + end) // 2
                found = _find_for(r, s, first, end, may_miss_trips)
            if not (_send(r, s, first, end) if found else _choose_afresh(r, s, first)):
                return False
        elif _lacks_a_haul_only(s, order) and not _choose_afresh(r, s, first):
            return False
        first = end
    return True


@noinline
def _find_for(r: Routes, s: Journeys, first: int, end: int, may_miss_trips: bool) -> bool:
    """Looks for one way for these freed orders, that costs less than carriers seem to."""
    haul = s.journey[s.freed[first]].haul
    load, ready, due, outside = read(s.order[s.freed[first]].load), -NEVER, NEVER, 0.0
    for at in range(first, end):
        own, journey = s.order[s.freed[at]], s.journey[s.freed[at]]
        if at > first:
            load = plus(load, read(own.load))
        ready = max(ready, s.haul[journey.haul].ready)
        due = min(due, s.haul[journey.haul].due if may_miss_trips else journey.due)
        outside += own.outside * s.now[0].markup
    ceiling = _ceiling(r, s)
    if s.haul[haul].door == NONE:
        ceiling = min(ceiling, outside)
    return paths.find(s, haul, load, ready, due, ceiling)


@kernel
def _send(r: Routes, s: Journeys, first: int, end: int) -> bool:
    """Sends freed orders by the way last found. Those that then miss their trips leave them."""
    now = s.now[0]
    for order in s.freed[first:end]:
        if now.timed and now.arrival > s.journey[order].due + SLACK:
            places.lift(r, s, order)
            places.wait_for_a_route(r, s, order)
            s.journey[order].due = s.haul[s.journey[order].haul].due
    return _board(r, s, 0, now.legs, first, end)


@noinline
def _board(r: Routes, s: Journeys, row: int, legs: int, first: int, end: int) -> bool:
    now = s.now[0]
    for leg in range(legs):
        step = s.path[row + leg]
        if step.run == NONE and step.origin * len(s.depot) + step.depot == now.favoured:
            now.favoured = NONE  # One run opens the lane.
    in_time = edit.board(s, row, legs, first, end)
    places.pass_on_releases(r, s)
    return in_time and _ceiling(r, s) > 0


@noinline
def _route_orders(r: Routes, s: Journeys) -> bool:
    """Finds places for the orders that wait for one, in the route search's own order."""
    if r.control[0].unassigned and uniform(s.control) < s.odds[0].open_route:
        _open_a_route(r, s, s.order_at[r.unassigned[0]])
    for visit in r.unassigned[: r.control[0].unassigned]:
        order = s.order_at[visit]
        own, haul = s.order[order], s.journey[order].haul
        if not own.pending or r.link[own.visit].route != NONE:
            continue
        if haul != NONE and s.haul[haul].home == NONE:
            continue
        place = Place(0.0, NONE, NONE)
        if haul != NONE:
            clock.release(s, order)
            places.tell_route(r, s, order)
            ceiling = min(_ceiling(r, s), s.now[0].prize_weight * own.prize)
            if not own.pinned:
                ceiling = min(ceiling, own.outside * s.now[0].markup)
            place = places.cheapest(r, own.visit, s.haul[haul].home, ceiling)
        if place.kind != NONE:
            places.put(r, own.visit, place)
            continue
        at = 0
        while s.freed[at] != order:
            at += 1
        if own.pinned or not _choose_afresh(r, s, at):
            return False
    return True


@kernel
def _open_a_route(r: Routes, s: Journeys, order: int) -> None:
    """Starts a route for an order, which alone would seldom pay for one."""
    own, haul = s.order[order], s.journey[order].haul
    if not own.pending or r.link[own.visit].route != NONE:
        return
    if haul == NONE:  # The nearer depots come first.
        haul = own.first_haul + int((own.end_haul - own.first_haul) * uniform(s.control) ** 3)
        if s.haul[haul].start != s.haul[haul].end or s.haul[haul].home == NONE:
            return
        if s.depot[s.haul[haul].depot].barred:
            return
        edit.set_haul(s, order, haul)
    if s.haul[haul].home != NONE:
        clock.release(s, order)
        places.tell_route(r, s, order)
        place = places.new_route(r, own.visit, s.haul[haul].home)
        if place.kind != NONE:
            places.put(r, own.visit, place)


@noinline
def _choose_afresh(r: Routes, s: Journeys, at: int) -> bool:
    """Gives a freed order its cheapest whole journey, unless leaving it out is cheaper still."""
    now, order = s.now[0], s.freed[at]
    own = s.order[order]
    if own.pinned:
        return True
    if s.journey[order].haul != NONE:
        drop(r, s, order)
        if not _keep_time(r, s):
            return False
    own.pending = 0
    loss, ceiling = np.inf if own.required else now.prize_weight * own.prize, _ceiling(r, s)
    haul, legs, release, place = _cheapest_journey(r, s, order, min(loss, ceiling))
    if haul == NONE:
        now.gain -= own.prize
        return bool(loss < np.inf and (loss <= ceiling or ceiling == NEVER))
    edit.set_haul(s, order, haul)
    if place.kind != NONE:
        s.journey[order].release = release
        places.tell_route(r, s, order)
        places.put(r, own.visit, place)
    return _board(r, s, now.max_legs, legs, at, at + 1)


@kernel
def _cheapest_journey(
    r: Routes, s: Journeys, order: int, ceiling: float
) -> tuple[int, int, float, Place]:
    """Its haul, or NONE; its number of legs, which are in `s.path`; its release and its place.

    Carriers are asked first, as their prices prune the rest. One that only seems too dear is taken
    if there is no other way.
    """
    now, own = s.now[0], s.order[order]
    load, best, least = read(own.load), (NONE, 0, 0.0, Place(0.0, NONE, NONE)), ceiling
    markup, limit = max(now.markup, 1.0), ceiling
    for haul in range(own.first_haul, own.end_haul):
        way = s.haul[haul]
        if way.door != NONE and paths.find(s, haul, load, way.ready, way.due, limit):
            limit, least = now.ceiling, min(now.ceiling * markup, ceiling)
            best, s.path[now.max_legs] = (haul, 1, 0.0, Place(0.0, NONE, NONE)), s.path[0]
    nearby, has_a_depot = _homes_nearby(r, s, order), False
    for haul in range(own.first_haul, own.end_haul):
        way = s.haul[haul]
        if way.door != NONE or (has_a_depot and not _is_worth_trying(s, order, haul, nearby)):
            continue
        use = 0.0 if way.depot == NONE else prices.cost_of_use(s, way.depot, load[PALLETS])
        has_a_depot |= use == 0
        due = way.due
        for _ in range(ARRIVALS_TRIED):
            if not paths.find(s, haul, load, way.ready, due, least - use):
                break
            cost, release, place = use + now.ceiling, 0.0, Place(0.0, NONE, NONE)
            if way.home != NONE:
                there = s.depot[way.depot]
                release = max(now.arrival + (there.dock if now.legs else 0.0), there.opens)
                places.set_times(r.days, s, order, haul, release)
                place = places.cheapest(r, own.visit, way.home, least - cost)
            if way.home == NONE or place.kind != NONE:
                best, least = (haul, now.legs, release, place), cost + place.cost
                for leg in range(now.legs):
                    s.path[now.max_legs + leg] = s.path[leg]
            waits = now.timed and now.legs and own.delivers and way.home != NONE
            if not waits or release <= s.depot[way.depot].opens:
                break
            due = now.arrival - 1 - uniform(s.control) * (release - s.depot[way.depot].opens)
    return best


@kernel
def _homes_nearby(r: Routes, s: Journeys, order: int) -> int:
    """A bit for each depot that has a route near the order. Some depots may share one."""
    own, homes = s.order[order], 0
    if own.visit != NONE and own.end_haul > own.first_haul + 1:
        for visit in r.near[own.visit, : min(NEAR, r.near.shape[1])]:
            route = r.link[visit].route
            if route != NONE:
                homes |= 1 << r.kind[r.route[route].kind].home % 63
    return homes


@kernel
def _is_worth_trying(s: Journeys, order: int, haul: int, nearby: int) -> bool:
    """For an order that has tried the nearest depot that is open and has room.

    Its last depot is worth trying too, as is one that has a route nearby, or that saves its legs.
    """
    way, first = s.haul[haul], s.haul[s.order[order].first_haul]
    if way.home in (NONE, first.home) or (way.start == way.end and first.start != first.end):
        return True
    if haul == s.journey[SAVED * len(s.order) + order].haul or len(s.order) <= SMALL:
        return True
    return bool(nearby >> way.home % 63 & 1 or uniform(s.control) < s.odds[0].far_depot)
