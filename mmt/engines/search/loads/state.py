"""The arrays that hold a set of shipments. Each lane lists its bins, and each bin its items."""

from collections import defaultdict
from typing import NamedTuple

import numpy as np

from mmt.engines.packing import PackingTask
from mmt.engines.search.control import NONE, new_control, new_limits
from mmt.engines.search.jit import Table, record

_STRICT_START = 256
"""Penalties start high and ease. Low ones hold a short search in a cheap band that is too light."""
_VEHICLE_SURCHARGE = 1e-4
"""Too little to change a choice, except that fewer vehicles win among equal costs."""

ITEM = record(floats="pallets kg worth", ints="tabu_until lane bin next prev best_bin")
BIN = record(floats="pallets kg price", ints="band size first next prev faults slot best_band")
BAND = record(floats="pallets floor kg base slope", ints="kind lane")
LANE = record(floats="handling", ints="first_band end_band first_bin")
STEP = record(ints="item value")
"""An item and the bin that it had, or a bin (as -1 - bin) and the band that it had."""


class Loads(NamedTuple):
    item: Table
    bin: Table
    slots: Table
    band: Table
    lane: Table
    spare: Table  # by kind
    control: Table  # one record
    limits: Table
    journal: Table  # the steps taken since the last commit
    loose: Table  # the items waiting to be put back
    keys: Table  # scratch space for sorting them


def empty_loads(task: PackingTask, seed: int) -> Loads:
    """A state with every item left out."""
    item, most = np.zeros(task.size, ITEM), int(min(task.counts.sum(), task.size)) + 2
    item["pallets"], item["kg"], item["worth"] = task.pallets, task.kg, task.worth
    item["lane"], item["bin"], item["best_bin"] = task.lane, NONE, NONE
    bins = np.zeros(most, BIN)
    bins["band"], bins["first"], bins["slot"] = NONE, NONE, np.arange(most)
    rows = [(*b[1:], b.kind, lane) for lane, bands in enumerate(task.bands) for b in bands]
    band, lane = np.array(rows, BAND), np.zeros(len(task.bands), LANE)
    band["base"] += _VEHICLE_SURCHARGE
    lane["end_band"], lane["first_bin"] = np.cumsum([len(bands) for bands in task.bands]), NONE
    lane["first_band"][1:] = lane["end_band"][:-1]
    full = np.append(band["base"] + band["slope"] * band["kg"], 1.0)
    sizes = (task.pallets.mean(), task.kg.mean())
    limits = new_limits([full.mean() / 4 / (each or 1.0) for each in sizes])
    limits["weight"] *= _STRICT_START
    return Loads(
        item=item,
        bin=bins,
        slots=np.arange(most, dtype=np.int64),
        band=band,
        lane=lane,
        spare=task.counts.astype(np.int64),
        control=new_control(seed, full.max(), task.worth),
        limits=limits,
        journal=np.zeros(16 * task.size + 4096, STEP),
        loose=np.zeros(task.size, np.int64),
        keys=np.zeros(task.size),
    )


def best_loads(state: Loads) -> list[tuple[int, list[int]]]:
    """The kind and the items of each shipment in the best state found."""
    items = defaultdict(list)
    for item, held_by in enumerate(state.item["best_bin"].tolist()):
        if held_by != NONE:
            items[held_by].append(item)
    kinds, bands = state.band["kind"], state.bin["best_band"]
    return [(int(kinds[bands[held_by]]), held) for held_by, held in items.items()]
