"""Prices of shipments, changes to them, and taking the changes back."""

from collections.abc import Iterable
from typing import NamedTuple

import numpy as np

from mmt.engines.packing import PackingTask
from mmt.engines.search import control as ctl
from mmt.engines.search.control import KG, NONE, PALLETS, SLACK
from mmt.engines.search.jit import Table, entry, kernel, seldom
from mmt.engines.search.loads.state import Loads, empty_loads
from mmt.engines.solution import Trip

_LEAST_PALLETS, _LEAST_KG = 0.05, 5.0  # any excess is penalised as if this much larger


class Berth(NamedTuple):
    cost: float
    bin: int  # NONE for a new one
    band: int  # NONE if there is no room


@kernel
def _excesses(s: Loads, band: int, pallets: float, kg: float) -> tuple[float, float]:
    """A load below a band's floor counts as an excess too."""
    row = s.band[band]
    return pallets - row.pallets, max(kg - row.kg, row.floor + 4 * SLACK - kg)


@kernel
def price_of(s: Loads, band: int, pallets: float, kg: float) -> float:
    """The cost of a load in a band, with handling, plus a penalty for each limit that it breaks."""
    row = s.band[band]
    price = row.base + row.slope * max(kg, row.floor) + s.lane[row.lane].handling * pallets
    over_pallets, over_kg = _excesses(s, band, pallets, kg)
    if over_pallets > SLACK:
        price += s.limits[PALLETS].weight * (over_pallets + _LEAST_PALLETS)
    if over_kg > SLACK:
        price += s.limits[KG].weight * (over_kg + _LEAST_KG)
    return float(price)


@kernel
def kind_of(s: Loads, band: int) -> int:
    return NONE if band == NONE else s.band[band].kind


@kernel
def cheapest_band(
    s: Loads, lane: int, pallets: float, kg: float, kinds: tuple[int, int, int]
) -> tuple[float, int]:
    """The best band that has a spare vehicle, once two `kinds` are freed and the third taken."""
    least, best = np.inf, NONE
    for band in range(s.lane[lane].first_band, s.lane[lane].end_band):
        kind = s.band[band].kind
        if s.spare[kind] + (kind == kinds[0]) + (kind == kinds[1]) - (kind == kinds[2]) > 0:
            price = price_of(s, band, pallets, kg)
            if price < least:
                least, best = price, band
    return least, best


@kernel
def cheapest_berth(s: Loads, item: int, lane: int, opening: float) -> Berth:
    """A bin keeps its band unless the item does not fit. A new bin costs `opening` of its price."""
    pallets, kg = s.item[item].pallets, s.item[item].kg
    price, band = cheapest_band(s, lane, pallets, kg, (NONE, NONE, NONE))
    best, at = Berth(price * opening, NONE, band), s.lane[lane].first_bin
    while at != NONE:
        held = s.bin[at]
        band, sum_pallets, sum_kg = held.band, held.pallets + pallets, held.kg + kg
        price = price_of(s, band, sum_pallets, sum_kg)
        if max(_excesses(s, band, sum_pallets, sum_kg)) > SLACK:
            price, band = cheapest_band(
                s, lane, sum_pallets, sum_kg, (kind_of(s, band), NONE, NONE)
            )
        tightness = 1e-4 * (s.band[band].pallets - sum_pallets)
        if price - held.price + tightness < best.cost:
            best = Berth(price - held.price + tightness, at, band)
        at = held.next
    return best


@kernel
def free_bin(s: Loads) -> int:
    return int(s.slots[s.control[0].in_use])


@kernel
def _note(s: Loads, subject: int, value: int) -> None:
    step = s.journal[s.control[0].journalled]
    step.item, step.value = subject, value
    s.control[0].journalled += 1


@kernel
def _settle(s: Loads, at: int) -> None:
    held, price, faults = s.bin[at], 0.0, 0
    if held.size and held.band != NONE:
        price = price_of(s, held.band, held.pallets, held.kg)
        over_pallets, over_kg = _excesses(s, held.band, held.pallets, held.kg)
        faults = (over_pallets > SLACK) << PALLETS | (over_kg > SLACK) << KG
    elif not held.size:
        held.pallets = held.kg = 0.0
    s.control[0].price += price - held.price
    ctl.count_faults(s.limits, held.faults, faults)
    held.price, held.faults = price, faults


@kernel
def move_item(s: Loads, item: int, target: int) -> None:
    """To a bin, or with NONE out of the plan."""
    own, source = s.item[item], s.item[item].bin
    _note(s, item, source)
    if source != NONE:
        held = s.bin[source]
        held.first = _unlisted(s.item, item, held.first)
        held.size, held.pallets, held.kg = (
            held.size - 1,
            held.pallets - own.pallets,
            held.kg - own.kg,
        )
        ctl.count_placed(s.control, own.worth, -1)
        _settle(s, source)
    if target != NONE:
        held = s.bin[target]
        held.first = _listed(s.item, item, held.first)
        held.size, held.pallets, held.kg = (
            held.size + 1,
            held.pallets + own.pallets,
            held.kg + own.kg,
        )
        ctl.count_placed(s.control, own.worth, 1)
        _settle(s, target)
    own.bin = target


@kernel
def set_band(s: Loads, at: int, band: int) -> None:
    """Gives a bin another band. A bin is in use for as long as it has one."""
    old, now = s.bin[at].band, s.control[0]
    if old == band:
        return
    _note(s, -1 - at, old)
    if old != NONE:
        s.spare[s.band[old].kind] += 1
        lane = s.lane[s.band[old].lane]
        lane.first_bin = _unlisted(s.bin, at, lane.first_bin)
        now.in_use -= 1
        ctl.move_to_slot(s.bin, s.slots, at, now.in_use)
    if band != NONE:
        s.spare[s.band[band].kind] -= 1
        lane = s.lane[s.band[band].lane]
        lane.first_bin = _listed(s.bin, at, lane.first_bin)
        ctl.move_to_slot(s.bin, s.slots, at, now.in_use)
        now.in_use += 1
    s.bin[at].band = band
    _settle(s, at)


@kernel
def _listed(table: Table, member: int, first: int) -> int:
    """Adds to the front of a linked list, and gives its new first member."""
    table[member].prev, table[member].next = NONE, first
    if first != NONE:
        table[first].prev = member
    return member


@kernel
def _unlisted(table: Table, member: int, first: int) -> int:
    before, after = table[member].prev, table[member].next
    if before != NONE:
        table[before].next = after
    if after != NONE:
        table[after].prev = before
    return int(after if member == first else first)


@kernel
def put(s: Loads, item: int, berth: Berth) -> int:
    at = free_bin(s) if berth.bin == NONE else berth.bin
    set_band(s, at, berth.band)
    move_item(s, item, at)
    return at


@kernel
def resize(s: Loads, at: int) -> None:
    """Gives a bin the cheapest band for its load. An empty bin gives up its vehicle."""
    held, band = s.bin[at], NONE
    if held.size:
        kinds = kind_of(s, held.band), NONE, NONE
        _, band = cheapest_band(s, s.band[held.band].lane, held.pallets, held.kg, kinds)
    set_band(s, at, band)


@kernel
def roll_back(s: Loads) -> None:
    now = s.control[0]
    for at in range(now.journalled - 1, -1, -1):
        subject, value = s.journal[at].item, s.journal[at].value
        now.journalled = at  # Undoing a step notes it again, in the same place.
        if subject >= 0:
            move_item(s, subject, value)
        else:
            set_band(s, -1 - subject, value)
    now.price, now.lost, now.journalled = now.saved_price, now.saved_lost, 0


@seldom
def reprice(s: Loads) -> None:
    """Takes in new penalty weights, and clears the running total of rounding drift."""
    total = 0.0
    for slot in range(s.control[0].in_use):
        _settle(s, s.slots[slot])
        total += s.bin[s.slots[slot]].price
    s.control[0].price = total
    ctl.save_totals(s.control)


@seldom
def remember(s: Loads) -> None:
    """Keeps the present shipments as the best."""
    for item in range(len(s.item)):
        s.item[item].best_bin = s.item[item].bin
    for at in range(len(s.bin)):
        s.bin[at].best_band = s.bin[at].band


@entry
def _add_shipment(s: Loads, band: int, items: Table) -> None:
    at = free_bin(s)
    set_band(s, at, band)
    for item in items:
        move_item(s, item, at)
    ctl.save_totals(s.control)


def loads_from(
    task: PackingTask, trips: Iterable[Trip], seed: int, handling: Table | float = 0.0
) -> Loads:
    state = empty_loads(task, seed)
    state.lane["handling"] = handling
    for trip in trips:
        lane, (pallets, kg) = task.lane[trip.items[0]], task.load(trip.items)
        bands = enumerate(task.bands[lane], int(state.lane["first_band"][lane]))
        _, band = min(
            (b.price(kg), at) for at, b in bands if b.kind == trip.kind and b.holds(pallets, kg)
        )
        _add_shipment(state, band, np.array(trip.items, np.int64))
    ctl.start_from_here(state.control)
    return state
