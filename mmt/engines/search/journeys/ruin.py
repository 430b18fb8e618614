"""Frees related orders from their legs, from their places on routes, or from both.

An order that keeps its haul goes back to the same depot, or the same carrier. One that loses it
chooses afresh. A group can also be given another haul, and so move as one.
"""

from mmt.engines.search.control import NONE, below, uniform
from mmt.engines.search.jit import kernel, noinline
from mmt.engines.search.journeys import edit, places, prices
from mmt.engines.search.journeys.parameters import DRAWS, MOST_FREED, MOST_STEERED, SMALL
from mmt.engines.search.journeys.state import Journeys, first_call, first_ride
from mmt.engines.search.routes import ruin_recreate
from mmt.engines.search.routes.state import Routes
from mmt.engines.search.routes.summaries import depot_node, is_item

ROUTES, LEGS, STEERED = range(3)
"""The kinds of round."""

_ALL, _SAME_ENDS, _A_FEW, _A_CALL = range(4)  # what a run loses


@noinline
def ruin(r: Routes, s: Journeys) -> int:
    """Gives the kind of the round."""
    now, odds = s.now[0], s.odds[0]
    now.freed, now.gain, now.favoured, now.barred = 0, 0.0, NONE, NONE
    r.control[0].unassigned, now.whole = 0, uniform(s.control) < odds.whole
    visit, kind = ruin_recreate.mending_seed(r), ROUTES
    if visit == NONE:
        seed = _seed(r, s)
        visit, draw = s.order[seed].visit, uniform(s.control)
        if draw < odds.steer and _steer_a_group(r, s, seed):
            kind = STEERED
        elif visit == NONE or (draw > 1 - odds.ruin_legs and _shares_legs(s, seed)):
            kind = LEGS
            _ruin_legs(r, s, seed)
        if kind != ROUTES and not now.gain and (kind == LEGS or uniform(s.control) < 0.5):
            visit = NONE
    if visit != NONE:
        _ruin_routes(r, s, visit, now.whole and kind != STEERED)
    return kind


@kernel
def _seed(r: Routes, s: Journeys) -> int:
    """An order. Now and then it is the last of a few unserved ones, which are freed."""
    seed = below(s.control, len(s.order))
    if s.totals[0].missing and uniform(s.control) < s.odds[0].try_unserved:
        for _ in range(1 + below(s.control, 3)):
            seed = (seed + 1) % len(s.order)
            while s.journey[seed].haul != NONE:
                seed = (seed + 1) % len(s.order)
            drop(r, s, seed)
        return seed
    for _ in range(below(s.control, 4)):  # However few the own fleet serves, they get their turn.
        if _is_consigned(s, seed):
            seed = below(s.control, len(s.order))
    return seed


@kernel
def _is_consigned(s: Journeys, order: int) -> bool:
    haul = s.journey[order].haul
    return bool(haul != NONE and s.haul[haul].door != NONE)


@kernel
def _shares_legs(s: Journeys, order: int) -> bool:
    """Whether it rides, or would ride, where other orders can."""
    haul = s.haul[_haul_of(s, order)]
    return bool(haul.start != haul.end and (haul.door == NONE or s.lane[haul.door].shared))


@kernel
def _haul_of(s: Journeys, order: int) -> int:
    """Its first, if it has none now."""
    haul = s.journey[order].haul
    return int(s.order[order].first_haul if haul == NONE else haul)


@kernel
def free(s: Journeys, order: int) -> None:
    """Lists an order among those that the round has to place."""
    own, now = s.order[order], s.now[0]
    if own.freed != now.round:
        own.freed, s.freed[now.freed] = now.round, order
        now.freed += 1
        if s.journey[order].haul == NONE:
            now.gain += own.prize
    own.pending = 1


@noinline
def drop(r: Routes, s: Journeys, order: int) -> None:
    """Frees an order from its whole journey, but for any locked legs."""
    free(s, order)
    places.lift(r, s, order)
    places.wait_for_a_route(r, s, order)
    if not s.order[order].pinned:
        edit.alight(s, order)
        edit.set_haul(s, order, NONE)


@noinline
def _ruin_routes(r: Routes, s: Journeys, seed: int, whole: bool) -> None:
    """The route search's own ruin. It also picks up a few visits that are on no route."""
    first = r.control[0].unassigned
    ruin_recreate.ruin(r, seed)
    for at in range(first, r.control[0].unassigned):
        order = s.order_at[r.unassigned[at]]
        if s.order[order].pending:
            continue
        if whole or _is_consigned(s, order):
            drop(r, s, order)
        else:
            free(s, order)


@noinline
def _any_haul(r: Routes, s: Journeys, order: int) -> int:
    """One of an order's hauls, or that of a neighbour."""
    own = s.order[order]
    haul = own.first_haul + below(s.control, own.end_haul - own.first_haul)
    if own.visit != NONE and uniform(s.control) < 0.5:
        haul = _haul_of(s, s.order_at[r.near[own.visit, below(s.control, r.near.shape[1])]])
    return int(haul)


@noinline
def _steer_a_group(r: Routes, s: Journeys, seed: int) -> bool:
    """Sends the seed and related orders by another depot, origin or carrier, if it has one."""
    own, was = s.order[seed], s.haul[_haul_of(s, seed)]
    like = _any_haul(r, s, seed)
    route, run = places.route_of(r, s, seed), _any_run_of(s, seed)
    if not _steer(r, s, seed, like):
        return False
    group, most = below(s.control, 5), 2 + int(MOST_STEERED * uniform(s.control) ** 2)
    if group == 0 and route != NONE:
        node = r.link[depot_node(r, route)].next
        while is_item(r, node):
            before = r.link[node].prev
            node = r.link[before if _steer(r, s, s.order_at[node], like) else node].next
    elif group == 1 and run != NONE:
        ride = s.listing[run].first_ride
        while ride != NONE:
            order, ride = ride // s.now[0].max_legs, s.link[ride].next
            _steer(r, s, order, like)
    elif group == 2 or own.visit == NONE:
        order = own.alike
        for _ in range(most):
            _steer(r, s, order, like)
            order = s.order[order].alike
    else:
        for visit in r.near[own.visit]:
            order = s.order_at[visit]
            same_origin = s.haul[s.order[order].first_haul].start == s.haul[own.first_haul].start
            same_way = s.haul[_haul_of(s, order)].choice == was.choice
            related = same_origin if group == 3 else same_way or group < 2
            if s.now[0].freed < most and related:
                _steer(r, s, order, like)
    return True


@noinline
def _steer(r: Routes, s: Journeys, order: int, like: int) -> bool:
    """Gives an order its haul that is most like another, if that is a change.

    It has the same depot or carrier, and if the order may start there, the same origin.
    """
    own, model, best = s.order[order], s.haul[like], NONE
    for haul in range(own.first_haul, own.end_haul):
        if s.haul[haul].choice == model.choice and (
            best == NONE or s.haul[haul].ends == model.ends
        ):
            best = haul
    if best in (NONE, s.journey[order].haul) or own.pinned or s.now[0].freed >= MOST_FREED:
        return False
    depot = s.haul[best].depot
    if depot != NONE and (s.depot[depot].barred or prices.is_overfull(s, depot)):
        return False
    drop(r, s, order)
    edit.set_haul(s, order, best)
    return True


@kernel
def _any_run_of(s: Journeys, order: int) -> int:
    legs = s.journey[order].legs
    return int(s.ride[first_ride(s, order) + below(s.control, legs)].run) if legs else NONE


@noinline
def _ruin_legs(r: Routes, s: Journeys, seed: int) -> None:
    """Opens a lane for the seed or unloads one of its runs, and then makes room nearby."""
    now, odds, haul = s.now[0], s.odds[0], s.haul[_haul_of(s, seed)]
    start, end, step, run = haul.start, haul.end, uniform(s.control), _any_run_of(s, seed)
    door = haul.door
    if step < odds.open_lane and door == NONE:
        _open_lane(r, s, seed)
    elif run != NONE:
        what = 1 + below(s.control, 2)
        if step < odds.open_lane + odds.empty_shipment:
            # An order is likelier to be on a full run, but the light ones are the ones to shed.
            start, end = _ends_of(s, run)
            lighter = _nearby(s, start, end, door)
            if lighter != NONE and s.run[lighter].riders < s.run[run].riders:
                run = lighter
            what = _A_CALL if s.run[run].calls > 2 and uniform(s.control) < 0.5 else _ALL
            if uniform(s.control) < odds.bar_lane:
                now.barred = s.listing[run].lane
        start, end = _ends_of(s, run)
        _unload(r, s, run, what, seed)
    if not now.freed:
        _take_off(r, s, seed)
    while uniform(s.control) < odds.one_more_shipment:
        run = _nearby(s, start, end, door)
        if run != NONE:
            what = _ALL if uniform(s.control) < 0.15 else 1 + below(s.control, 2)
            _unload(r, s, run, what, _any_ride(s, run) // now.max_legs)
        elif len(s.order) <= SMALL:
            _take_off(r, s, below(s.control, len(s.order)))


@noinline
def _take_off(r: Routes, s: Journeys, order: int) -> None:
    """Frees an order from its legs, and in some rounds from the rest of its journey."""
    if s.order[order].pinned or s.now[0].freed >= MOST_FREED:
        return
    own = s.order[order]
    has_choices = own.visit != NONE or own.end_haul > own.first_haul + 1
    if (s.now[0].whole and has_choices) or s.journey[order].haul == NONE:
        drop(r, s, order)
    else:
        free(s, order)
        edit.alight(s, order)


@kernel
def _any_ride(s: Journeys, run: int) -> int:
    ride = s.listing[run].first_ride
    for _ in range(below(s.control, s.run[run].riders)):
        ride = s.link[ride].next
    return int(ride)


@kernel
def _ends_of(s: Journeys, run: int) -> tuple[int, int]:
    """The depots between which one of a run's orders rides it."""
    ride = s.ride[s.listing[run].first_ride if s.run[run].calls == 2 else _any_ride(s, run)]
    return s.call[ride.board].depot, s.call[ride.alight].depot


@noinline
def _unload(r: Routes, s: Journeys, run: int, what: int, like: int) -> None:
    """`like` is the order whose ends count."""
    legs, ride = s.now[0].max_legs, s.listing[run].first_ride
    ends, chance = s.haul[_haul_of(s, like)].ends, 4 * uniform(s.control) / s.run[run].riders
    depot = s.call[first_call(s, run) + below(s.control, s.run[run].calls)].depot
    while ride != NONE:
        order, own, ride = ride // legs, s.ride[ride], s.link[ride].next
        if what == _SAME_ENDS:
            goes = s.haul[s.journey[order].haul].ends == ends
        elif what == _A_CALL:
            goes = depot in (s.call[own.board].depot, s.call[own.alight].depot)
        else:
            goes = what == _ALL or order == like or uniform(s.control) < chance
        if goes:
            _take_off(r, s, order)


@noinline
def _nearby(s: Journeys, start: int, end: int, door: int) -> int:
    """A run between two depots, or that leaves or reaches one of them. NONE if none is drawn.

    With a carrier's lane as `door`, it is a consignment on that.
    """
    for _ in range(DRAWS if door == NONE else 1):
        if len(s.run_type) and door == NONE and s.now[0].in_use:
            run = s.slots[below(s.control, s.now[0].in_use)]
            for call in s.call[first_call(s, run) :][: s.run[run].calls]:
                if call.depot in (start, end):
                    return int(run)
        other, side = below(s.control, len(s.depot)), below(s.control, 8)
        a, b = (start, other) if side < 3 else (other, end)
        if side >= 6:
            a, b = (other, start) if side == 6 else (end, other)
        if side == 0:
            a, b = start, end
        lane = s.between[a, b].lane if door == NONE else door
        run, found, seen = NONE if lane == NONE else s.lane[lane].first_run, NONE, 0
        while run != NONE:
            seen += 1
            if below(s.control, seen) == 0:
                found = run
            run = s.listing[run].next
        if found != NONE:
            return found
    return NONE


@kernel
def _suits(s: Journeys, pair: int, haul: int, within: float) -> bool:
    """Whether the ways to and from a pair of depots are no more than a share of the direct one."""
    ends = s.haul[haul]
    before = s.between[ends.start, pair // len(s.depot)]
    after = s.between[pair % len(s.depot), ends.end]
    return bool(before.minutes + after.minutes <= within * s.between[ends.start, ends.end].minutes)


@noinline
def _open_lane(r: Routes, s: Journeys, order: int) -> None:
    """Makes a new run cheap on a lane that suits the order, and frees others that it suits."""
    now, haul, within = s.now[0], _haul_of(s, order), 0.2 + uniform(s.control)
    for _ in range(DRAWS):
        a, b = below(s.control, len(s.depot)), below(s.control, len(s.depot))
        side = below(s.control, 3) if now.max_legs > 1 else NONE
        a = s.haul[haul].start if side <= 0 else a
        b = s.haul[haul].end if side in (NONE, 1) else b
        if s.between[a, b].open and _suits(s, a * len(s.depot) + b, haul, within):
            now.favoured, now.discount = a * len(s.depot) + b, min(2 * uniform(s.control), 1.0)
            break
    wanted = 1 + below(s.control, 6) if now.favoured != NONE else 0
    for _ in range(2 * DRAWS):
        run = _any_run_of(s, order)
        if wanted and run != NONE and _suits(s, now.favoured, s.journey[order].haul, within):
            _unload(r, s, run, _ALL if uniform(s.control) < 0.3 else _SAME_ENDS, order)
            wanted -= 1
        order = below(s.control, len(s.order))
