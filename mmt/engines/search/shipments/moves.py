"""The moves of the tabu search on shipments: an item changes bins, or two items swap.

Both bins then take the cheapest band that is to be had, so vehicles are upsized and downsized.
"""

from typing import NamedTuple

import numpy as np

from mmt.engines.search.control import NONE, is_admissible
from mmt.engines.search.jit import Records, kernel, noinline
from mmt.engines.search.shipments import edit
from mmt.engines.search.shipments.state import Shipments
from mmt.engines.search.vectors import minus, plus, read
from mmt.model.loads import PALLETS


class ShipmentMove(NamedTuple):
    delta: float
    item: int
    target: int  # a bin, which may be a free one
    partner: int  # the item that comes back, or NONE
    band: int  # of the item's bin afterwards
    target_band: int


@noinline
def best_move(s: Shipments, bins: Records, items: Records) -> ShipmentMove:
    """The best admissible move of these items, among these bins and a new one."""
    best = ShipmentMove(np.inf, NONE, NONE, NONE, NONE, NONE)
    for at, item in enumerate(items):
        own = s.item[item]
        best = _tried(s, best, item, edit.free_bin(s), NONE)
        for target in bins:
            band = s.bin[target].band
            if target != own.bin and band != NONE and s.band[band].lane == own.lane:
                best = _tried(s, best, item, target, NONE)
        for partner in items[:at]:
            if s.item[partner].bin != own.bin and s.item[partner].lane == own.lane:
                best = _tried(s, best, item, s.item[partner].bin, partner)
    return best


@kernel
def _tried(s: Shipments, best: ShipmentMove, item: int, target: int, partner: int) -> ShipmentMove:
    own, iteration = s.item[item], s.control[0].iteration
    a, b = s.bin[own.bin], s.bin[target]
    load, tabu = read(own.load), own.tabu_until > iteration
    if partner != NONE:
        back = s.item[partner]
        load, tabu = minus(load, read(back.load)), tabu or back.tabu_until > iteration
    kind_a, kind_b = edit.kind_of(s, a.band), edit.kind_of(s, b.band)
    emptied = a.size == 1 and partner == NONE
    freed = kind_b, kind_a if emptied else NONE, NONE
    price_b, band_b = edit.cheapest_band(s, own.lane, plus(read(b.load), load), freed)
    price_a, band_a = 0.0, NONE
    if not emptied and price_b - a.penalised_cost - b.penalised_cost < best.delta:
        kinds = kind_a, kind_b, edit.kind_of(s, band_b)
        price_a, band_a = edit.cheapest_band(s, own.lane, minus(read(a.load), load), kinds)
    delta = price_a + price_b - a.penalised_cost - b.penalised_cost
    level = abs(delta) < 1e-9 and max(load) - min(load) + abs(load[PALLETS]) > 0
    if level:  # Among moves that cost nothing, prefer those that fill the fuller bin.
        pallets = load[PALLETS]
        delta = -1e-8 if (b.load[PALLETS] + pallets - a.load[PALLETS]) * pallets > 0 else 1e-8
    if delta < best.delta and is_admissible(s.control, delta, tabu):
        return ShipmentMove(delta, item, target, partner, band_a, band_b)
    return best


@noinline
def apply(s: Shipments, move: ShipmentMove) -> None:
    source = s.item[move.item].bin
    edit.set_band(s, move.target, move.target_band)
    edit.move_item(s, move.item, move.target)
    if move.partner != NONE:
        edit.move_item(s, move.partner, source)
    edit.set_band(s, source, move.band)
