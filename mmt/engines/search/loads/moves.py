"""The moves of the tabu search on shipments: an item changes bins, or two items swap.

Both bins then take the cheapest band that is to be had, so vehicles are upsized and downsized.
"""

from typing import NamedTuple

import numpy as np

from mmt.engines.search.control import NONE, is_admissible
from mmt.engines.search.jit import Table, kernel, seldom
from mmt.engines.search.loads import edit
from mmt.engines.search.loads.state import Loads


class Move(NamedTuple):
    delta: float
    item: int
    target: int  # a bin, which may be a free one
    partner: int  # the item that comes back, or NONE
    band: int  # of the item's bin afterwards
    target_band: int


@seldom
def best_move(s: Loads, bins: Table, items: Table) -> Move:
    """The best admissible move of these items, among these bins and a new one."""
    best = Move(np.inf, NONE, NONE, NONE, NONE, NONE)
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
def _tried(s: Loads, best: Move, item: int, target: int, partner: int) -> Move:
    own, iteration = s.item[item], s.control[0].iteration
    a, b = s.bin[own.bin], s.bin[target]
    pallets, kg, tabu = own.pallets, own.kg, own.tabu_until > iteration
    if partner != NONE:
        back = s.item[partner]
        pallets, kg, tabu = (
            pallets - back.pallets,
            kg - back.kg,
            tabu or back.tabu_until > iteration,
        )
    kind_a, kind_b = edit.kind_of(s, a.band), edit.kind_of(s, b.band)
    emptied = a.size == 1 and partner == NONE
    freed = kind_b, kind_a if emptied else NONE, NONE
    price_b, band_b = edit.cheapest_band(s, own.lane, b.pallets + pallets, b.kg + kg, freed)
    price_a, band_a = 0.0, NONE
    if not emptied and price_b - a.price - b.price < best.delta:
        kinds = kind_a, kind_b, edit.kind_of(s, band_b)
        price_a, band_a = edit.cheapest_band(s, own.lane, a.pallets - pallets, a.kg - kg, kinds)
    delta = price_a + price_b - a.price - b.price
    level = abs(delta) < 1e-9 and pallets * pallets + kg * kg > 0
    if level:  # Among moves that cost nothing, prefer those that fill the fuller bin.
        delta = -1e-8 if (b.pallets + pallets - a.pallets) * pallets > 0 else 1e-8
    if delta < best.delta and is_admissible(s.control, delta, tabu):
        return Move(delta, item, target, partner, band_a, band_b)
    return best


@seldom
def apply(s: Loads, move: Move) -> None:
    source = s.item[move.item].bin
    edit.set_band(s, move.target, move.target_band)
    edit.move_item(s, move.item, move.target)
    if move.partner != NONE:
        edit.move_item(s, move.partner, source)
    edit.set_band(s, source, move.band)
