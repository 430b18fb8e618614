"""Whether a band holds a load, what using a depot costs, and the rebate that guides the search."""

from mmt.engines.search.control import NONE, SLACK
from mmt.engines.search.jit import kernel
from mmt.engines.search.journeys.parameters import FAVOURED_SHARE
from mmt.engines.search.journeys.state import Journeys
from mmt.engines.search.parameters import PENALTY
from mmt.engines.search.vectors import minus, read
from mmt.model.loads import KG, PALLETS, TOLERANCE, Load


@kernel
def has_room(s: Journeys, band: int, load: Load) -> bool:
    return max(minus(load, read(s.band[band].capacity))) <= SLACK


@kernel
def passes_floors(s: Journeys, band: int, load: Load) -> bool:
    return min(minus(load, read(s.band[band].floors))) > TOLERANCE + SLACK


@kernel
def rebate(s: Journeys, band: int, load: Load) -> float:
    """What the search takes off a price for the room that is left. It fades as the search cools.

    Most prices are flat until a vehicle is full, and so give no reason to leave room, or to gather
    it in one vehicle that could then be shed. The rebate is convex in the room, which gives both.
    """
    fill = s.fill[band]
    by_pallets, by_kg = load[PALLETS] * fill.by_pallet, load[KG] * fill.by_kg
    room = 1 - (2 * max(by_pallets, by_kg) + by_pallets + by_kg) / 4
    share = s.now[0].guidance * room * (1 + s.odds[0].convexity * (room - 1))
    return float(fill.rebated * share)


@kernel
def share_of_a_new_run(s: Journeys, origin: int, destination: int) -> float:
    """Of its price, which it seems to have. That is less while a round is opening a lane."""
    now = s.now[0]
    if now.favoured == NONE:
        return 1.0
    favoured = now.favoured == origin * len(s.depot) + destination
    return float(now.discount * (FAVOURED_SHARE if favoured else 1.0))


@kernel
def overflow(s: Journeys, depot: int, more: float) -> float:
    """The pallets for which a depot has no room, if it is given some more."""
    excess = s.depot[depot].pallets + more - s.depot[depot].room
    return float(excess + PENALTY.least_excess) if excess > SLACK else 0.0


@kernel
def is_overfull(s: Journeys, depot: int) -> bool:
    own = s.depot[depot]
    return bool(own.pallets > own.room + SLACK or (own.barred > 0 and own.orders > 0))


@kernel
def cost_of_use(s: Journeys, depot: int, pallets: float) -> float:
    """What it adds for a depot to handle these pallets too, with any penalty."""
    own = s.depot[depot]
    excess = overflow(s, depot, pallets) - overflow(s, depot, 0.0)
    return float(s.room_limit[0].weight * excess + own.barred + (0.0 if own.orders else own.fixed))


@kernel
def seeming_price(s: Journeys, layer: int) -> float:
    """Of all but the routes, as the search sees it: less the rebates, and with the penalty."""
    totals = s.totals[layer]
    return float(totals.price - totals.rebate + s.room_limit[0].weight * totals.overflow)
