"""Frees items from their routes, shipments and consignments."""

from mmt.engines.search.control import NONE, below, is_feasible, uniform
from mmt.engines.search.jit import kernel, noinline
from mmt.engines.search.joint.choices import Choices, count_consigned, is_consigned
from mmt.engines.search.parameters import CARRIER, JOINT, PENALTY
from mmt.engines.search.routes import edit as routes
from mmt.engines.search.routes import ruin_recreate
from mmt.engines.search.routes.state import Routes
from mmt.engines.search.shipments import edit as shipments
from mmt.engines.search.shipments.state import Shipments


@kernel
def ruin(r: Routes, p: Shipments, choices: Choices) -> float:
    """Gives the factor by which the carriers' prices are to be seen in this round."""
    r.control[0].unassigned = p.control[0].unassigned = 0
    draw = uniform(r.control) if choices.outside.shape[1] else 1.0
    seed, factor = _seed(r, p, choices, draw < CARRIER.own_seed), 1.0
    if draw < CARRIER.give_away:
        factor = 0.0
        _free_vehicle(r, p, choices, seed, CARRIER.most_moved)
    elif CARRIER.own_seed <= draw < CARRIER.own_seed + CARRIER.take_back:
        factor = 1.0 + CARRIER.most_markup * uniform(r.control) ** 2
        _recall_group(r, p, choices, seed)
    elif p.item[seed].bin != NONE and (
        seed >= len(r.near) or uniform(r.control) < JOINT.empty_shipment
    ):
        _empty_lane(r, p, choices, p.item[seed].bin, JOINT.empty_lane, JOINT.most_unassigned)
    elif seed >= len(r.near):
        unload(r, p, choices, seed)
    for saved in range(r.control[0].journalled):
        routes.refresh(r, r.journal[saved].route)
    if len(r.near) and (
        seed >= len(r.near) or not r.control[0].unassigned or uniform(r.control) < 0.5
    ):
        seed = seed if seed < len(r.near) else below(r.control, len(r.near))
        if factor:
            ruin_recreate.ruin(r, seed)
        if draw < 1.0 and factor == 1.0:
            _recall_near(r, p, choices, seed, below(r.control, CARRIER.recalled))
    for item in r.unassigned[: r.control[0].unassigned]:
        unload(r, p, choices, item)
    return factor


@kernel
def _seed(r: Routes, p: Shipments, choices: Choices, own: bool) -> int:
    """An item, which is more likely to be with the own fleet if `own`, or on a broken vehicle."""
    seed = ruin_recreate.mending_seed(r)
    if seed != NONE:
        return seed
    if not is_feasible(p.limits) and uniform(r.control) < PENALTY.mending:
        for slot in range(p.control[0].in_use):
            if p.bin[p.slots[slot]].faults:
                return int(p.bin[p.slots[slot]].first)
    seed = below(r.control, len(p.item))
    for _ in range(CARRIER.seeds_drawn if own else 0):
        seed = below(r.control, len(p.item)) if is_consigned(p, choices, seed) else seed
    return seed


@noinline
def unload(r: Routes, p: Shipments, choices: Choices, item: int) -> None:
    """Takes an item off its shipment or consignment. One with no stop is listed, to be put back."""
    at = p.item[item].bin
    if at != NONE:
        if is_consigned(p, choices, item):
            count_consigned(r, item, -1)
        shipments.move_item(p, item, NONE)
        if not p.bin[at].size or uniform(r.control) < 0.5:
            shipments.resize(p, at)
    if item >= len(r.near):
        p.unassigned[p.control[0].unassigned] = item
        p.control[0].unassigned += 1


@kernel
def _free(r: Routes, p: Shipments, choices: Choices, item: int) -> None:
    unload(r, p, choices, item)
    if item < len(r.near):
        ruin_recreate.unassign(r, item)


@noinline
def _empty_lane(
    r: Routes, p: Shipments, choices: Choices, at: int, chance: float, most: int
) -> None:
    """Empties a shipment, and with this chance each further one of its lane."""
    lane = p.lane[p.band[p.bin[at].band].lane]
    while at != NONE:
        while p.bin[at].size:
            _free(r, p, choices, p.bin[at].first)
        at, freed = lane.first_bin, r.control[0].unassigned + p.control[0].unassigned
        if at != NONE and (freed + p.bin[at].size > most or uniform(r.control) > chance):
            return


@kernel
def _free_vehicle(r: Routes, p: Shipments, choices: Choices, seed: int, most: int) -> None:
    """Frees the seed's whole route, its shipment, or all of its lane."""
    route, at = r.link[seed].route if seed < len(r.near) else NONE, p.item[seed].bin
    if at != NONE and (route == NONE or uniform(r.control) < 0.5):
        _empty_lane(r, p, choices, at, 1.0 * below(r.control, 2), most)
    elif route != NONE:
        while r.link[len(r.near) + route].next < len(r.near):
            ruin_recreate.unassign(r, r.link[len(r.near) + route].next)


@kernel
def _recall_group(r: Routes, p: Shipments, choices: Choices, seed: int) -> None:
    """Frees consigned items that could share a route with the seed, or a shipment."""
    lane, count = p.item[seed].lane, 2 + int(CARRIER.most_moved * uniform(r.control) ** 2)
    if seed < len(r.near) and (lane == NONE or uniform(r.control) < 0.5):
        _recall_near(r, p, choices, seed, count)
        return
    for step in range(min(len(p.item), CARRIER.items_scanned)):
        item = (seed + step) % len(p.item)
        if count and p.item[item].lane == lane and is_consigned(p, choices, item):
            _free(r, p, choices, item)
            count -= 1


@noinline
def _recall_near(r: Routes, p: Shipments, choices: Choices, seed: int, count: int) -> None:
    for item in r.near[seed]:
        if not count:
            return
        if is_consigned(p, choices, item) and not r.stop[item].is_unassigned:
            ruin_recreate.unassign(r, item)
            count -= 1
