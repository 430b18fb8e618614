"""Whether a band holds a load, and the rebate that guides the search."""

import numpy as np

from mmt.engines.search.control import NONE, SLACK
from mmt.engines.search.jit import kernel
from mmt.engines.search.journeys.parameters import FAVOURED_SHARE
from mmt.engines.search.journeys.state import Journeys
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
def cost_of_use(s: Journeys, depot: int, pallets: float) -> float:
    """What it adds for a depot to handle these pallets too. Infinite if it has no room."""
    own = s.depot[depot]
    if own.pallets + pallets > own.room + SLACK or own.room == 0:
        return np.inf
    return 0.0 if own.orders else float(own.fixed)
