"""Prices of shipments, changes to them, and taking the changes back."""

from collections.abc import Iterable
from typing import NamedTuple

import numpy as np

from mmt.engines.search import control as ctl
from mmt.engines.search.band_tables import price_in
from mmt.engines.search.control import NONE, SLACK
from mmt.engines.search.jit import Records, entry, kernel, noinline
from mmt.engines.search.parameters import PENALTY
from mmt.engines.search.shipments.state import Shipments, empty_shipments
from mmt.engines.search.vectors import larger, minus, plus, read, write
from mmt.engines.tasks.packing import PackingTask
from mmt.engines.tasks.solution import Duty
from mmt.engines.tasks.widths import width_for
from mmt.model.loads import KG, PALLETS, Load


class Placement(NamedTuple):
    cost: float
    bin: int  # NONE for a new one
    band: int  # NONE if there is no room


@kernel
def _excess(s: Shipments, band: int, load: Load, measure: int) -> float:
    """A load below a band's floor counts as an excess too."""
    over = load[measure] - read(s.band[band].capacity)[measure]
    return float(max(over, read(s.band[band].floors)[measure] + 4 * SLACK - load[measure]))


@kernel
def _faults(s: Shipments, band: int, load: Load) -> int:
    """A bit for each measure in which a load does not suit a band."""
    faults = 0
    for measure in range(len(load)):
        faults |= (_excess(s, band, load, measure) > SLACK) << measure
    return faults


@kernel
def penalised_cost(s: Shipments, band: int, load: Load) -> float:
    """The cost of a load in a band, plus a penalty for each limit that it breaks."""
    row = s.band[band]
    cost = price_in(row, s.line, larger(load, read(row.floors)))
    for measure in range(len(load)):
        excess = _excess(s, band, load, measure)
        if excess > SLACK:
            least = PENALTY.least_excess_kg if measure == KG else PENALTY.least_excess
            cost += s.limits[measure].weight * (excess + least)
    return float(cost)


@kernel
def kind_of(s: Shipments, band: int) -> int:
    return NONE if band == NONE else s.band[band].kind


@kernel
def cheapest_band(
    s: Shipments, lane: int, load: Load, kinds: tuple[int, int, int]
) -> tuple[float, int]:
    """The best band that has a spare vehicle, once two `kinds` are freed and the third taken."""
    least, best = np.inf, NONE
    for band in range(s.lane[lane].first_band, s.lane[lane].end_band):
        kind = s.band[band].kind
        if s.spare[kind] + (kind == kinds[0]) + (kind == kinds[1]) - (kind == kinds[2]) > 0:
            penalised = penalised_cost(s, band, load)
            if penalised < least:
                least, best = penalised, band
    return least, best


@kernel
def cheapest_placement(s: Shipments, item: int, lane: int, opening: float) -> Placement:
    """A bin keeps its band unless the item does not fit. A new bin costs `opening` of its price."""
    load = read(s.item[item].load)
    penalised, band = cheapest_band(s, lane, load, (NONE, NONE, NONE))
    best, at = Placement(penalised * opening, NONE, band), s.lane[lane].first_bin
    while at != NONE:
        held = s.bin[at]
        band, both = held.band, plus(read(held.load), load)
        penalised = penalised_cost(s, band, both)
        if _faults(s, band, both):
            penalised, band = cheapest_band(s, lane, both, (kind_of(s, band), NONE, NONE))
        tightness = 1e-4 * (s.band[band].capacity[PALLETS] - both[PALLETS])
        if penalised - held.penalised_cost + tightness < best.cost:
            best = Placement(penalised - held.penalised_cost + tightness, at, band)
        at = held.next
    return best


@kernel
def free_bin(s: Shipments) -> int:
    return int(s.slots[s.control[0].in_use])


@kernel
def _note(s: Shipments, subject: int, value: int) -> None:
    step = s.journal[s.control[0].journalled]
    step.item, step.value = subject, value
    s.control[0].journalled += 1


@kernel
def _settle(s: Shipments, at: int) -> None:
    held, penalised, faults = s.bin[at], 0.0, 0
    if held.size and held.band != NONE:
        penalised = penalised_cost(s, held.band, read(held.load))
        faults = _faults(s, held.band, read(held.load))
    elif not held.size:
        write(held.load, minus(read(held.load), read(held.load)))  # clears rounding drift
    s.control[0].penalised_cost += penalised - held.penalised_cost
    ctl.count_faults(s.limits, held.faults, faults)
    held.penalised_cost, held.faults = penalised, faults


@kernel
def move_item(s: Shipments, item: int, target: int) -> None:
    """To a bin, or with NONE out of the plan."""
    own, source = s.item[item], s.item[item].bin
    _note(s, item, source)
    if source != NONE:
        held = s.bin[source]
        held.first = _unlisted(s.item, item, held.first)
        held.size -= 1
        write(held.load, minus(read(held.load), read(own.load)))
        ctl.count_placed(s.control, own.prize, -1)
        _settle(s, source)
    if target != NONE:
        held = s.bin[target]
        held.first = _listed(s.item, item, held.first)
        held.size += 1
        write(held.load, plus(read(held.load), read(own.load)))
        ctl.count_placed(s.control, own.prize, 1)
        _settle(s, target)
    own.bin = target


@kernel
def set_band(s: Shipments, at: int, band: int) -> None:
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
def _listed(table: Records, member: int, first: int) -> int:
    """Adds to the front of a linked list, and gives its new first member."""
    table[member].prev, table[member].next = NONE, first
    if first != NONE:
        table[first].prev = member
    return member


@kernel
def _unlisted(table: Records, member: int, first: int) -> int:
    before, after = table[member].prev, table[member].next
    if before != NONE:
        table[before].next = after
    if after != NONE:
        table[after].prev = before
    return int(after if member == first else first)


@kernel
def put(s: Shipments, item: int, placement: Placement) -> int:
    at = free_bin(s) if placement.bin == NONE else placement.bin
    set_band(s, at, placement.band)
    move_item(s, item, at)
    return at


@kernel
def resize(s: Shipments, at: int) -> None:
    """Gives a bin the cheapest band for its load. An empty bin gives up its vehicle."""
    held, band = s.bin[at], NONE
    if held.size:
        kinds = kind_of(s, held.band), NONE, NONE
        _, band = cheapest_band(s, s.band[held.band].lane, read(held.load), kinds)
    set_band(s, at, band)


@kernel
def roll_back(s: Shipments) -> None:
    now = s.control[0]
    for at in range(now.journalled - 1, -1, -1):
        subject, value = s.journal[at].item, s.journal[at].value
        now.journalled = at  # Undoing a step notes it again, in the same place.
        if subject >= 0:
            move_item(s, subject, value)
        else:
            set_band(s, -1 - subject, value)
    now.penalised_cost, now.unserved_demand, now.journalled = now.saved_cost, now.saved_unserved, 0


@noinline
def reprice(s: Shipments) -> None:
    """Takes in new penalty weights, and clears the running total of rounding drift."""
    total = 0.0
    for slot in range(s.control[0].in_use):
        _settle(s, s.slots[slot])
        total += s.bin[s.slots[slot]].penalised_cost
    s.control[0].penalised_cost = total
    ctl.save_totals(s.control)


@noinline
def remember(s: Shipments) -> None:
    """Keeps the present shipments as the best."""
    for item in range(len(s.item)):
        s.item[item].best_bin = s.item[item].bin
    for at in range(len(s.bin)):
        s.bin[at].best_band = s.bin[at].band


@entry
def _add_shipment(s: Shipments, band: int, items: Records) -> None:
    at = free_bin(s)
    set_band(s, at, band)
    for item in items:
        move_item(s, item, at)
    ctl.save_totals(s.control)


def shipments_from(task: PackingTask, duties: Iterable[Duty], seed: int) -> Shipments:
    state = empty_shipments(task, seed, width_for(task.loads.shape[1]))
    for duty in duties:
        lane, load = task.lane[duty.items[0]], task.load(duty.items)
        bands = enumerate(task.bands[lane], int(state.lane["first_band"][lane]))
        _, band = min(
            (b.cost(load), at) for at, b in bands if b.kind == duty.kind and b.holds(load)
        )
        _add_shipment(state, band, np.array(duty.items, np.int64))
    ctl.start_from_here(state.control)
    return state
