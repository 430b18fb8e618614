"""The arrays that hold a set of shipments. Each lane lists its bins, and each bin its items."""

from collections import defaultdict
from typing import NamedTuple

import numpy as np

from mmt.engines.search.band_tables import band_tables
from mmt.engines.search.control import NONE, new_control, new_limits
from mmt.engines.search.jit import Records, record
from mmt.engines.search.parameters import PENALTY
from mmt.engines.search.vectors import padded
from mmt.engines.tasks.packing import PackingTask

LANE = record(ints="first_band end_band first_bin")
STEP = record(ints="item value")
"""An item and the bin that it had, or a bin (as -1 - bin) and the band that it had."""


class Shipments(NamedTuple):
    item: Records
    bin: Records
    slots: Records
    band: Records
    line: Records  # the prices of the bands that do not go by kg alone
    lane: Records
    spare: Records  # by kind
    control: Records  # one record
    limits: Records
    journal: Records  # the steps taken since the last commit
    unassigned: Records  # the items waiting to be put back
    keys: Records  # scratch space for sorting them


def empty_shipments(task: PackingTask, seed: int, width: int) -> Shipments:
    """A state with every item left out."""
    loads, most = padded(task.loads, width), int(min(task.counts.sum(), task.size)) + 2
    links = "tabu_until lane bin next prev best_bin"
    item = np.zeros(task.size, record(loads="load", width=width, floats="prize", ints=links))
    item["load"], item["prize"] = loads, task.prize
    item["lane"], item["bin"], item["best_bin"] = task.lane, NONE, NONE
    links = "band size first next prev faults slot best_band"
    bins = np.zeros(most, record(loads="load", width=width, floats="penalised_cost", ints=links))
    bins["band"], bins["first"], bins["slot"] = NONE, NONE, np.arange(most)
    (band, line), lane = band_tables(task.bands, width), np.zeros(len(task.bands), LANE)
    lane["end_band"], lane["first_bin"] = np.cumsum([len(bands) for bands in task.bands]), NONE
    lane["first_band"][1:] = lane["end_band"][:-1]
    full = np.array([1.0, *(b.cost(b.capacity) for bands in task.bands for b in bands)])
    limits = new_limits([full.mean() / 4 / (each or 1.0) for each in loads.mean(axis=0)])
    limits["weight"] *= PENALTY.strict_start
    return Shipments(
        item=item,
        bin=bins,
        slots=np.arange(most, dtype=np.int64),
        band=band,
        line=line,
        lane=lane,
        spare=task.counts.astype(np.int64),
        control=new_control(seed, full.max(), task.prize),
        limits=limits,
        journal=np.zeros(32 * task.size + 4096, STEP),
        unassigned=np.zeros(task.size + 1, np.int64),
        keys=np.zeros(task.size),
    )


def best_shipments(state: Shipments) -> list[tuple[int, list[int]]]:
    """The kind and the items of each shipment in the best state found."""
    items = defaultdict(list)
    for item, held_by in enumerate(state.item["best_bin"].tolist()):
        if held_by != NONE:
            items[held_by].append(item)
    kinds, bands = state.band["kind"], state.bin["best_band"]
    return [(int(kinds[bands[held_by]]), held) for held_by, held in items.items()]
