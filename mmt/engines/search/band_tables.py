"""The lanes' bands as records, and what a load costs in one."""

from collections.abc import Sequence
from typing import Any

import numpy as np

from mmt.engines.search.jit import Records, kernel, record
from mmt.engines.search.parameters import PENALTY
from mmt.engines.search.vectors import read
from mmt.engines.tasks.bands import NO_FLOOR, Band
from mmt.model.loads import KG, Load


def band_tables(lanes: Sequence[Sequence[Band]], width: int) -> tuple[Records, Records]:
    """The bands of all the lanes in turn, and the lines of those that do not go by kg alone."""
    rows, lines = [], list[tuple[Load, float]]()
    for lane, bands in enumerate(lanes):
        for b in bands:
            spare, first = width - len(b.capacity), len(lines)
            lines += [(each.rates + (0.0,) * spare, each.base) for each in b.lines]
            box = b.capacity + (0.0,) * spare, b.all_floors + (NO_FLOOR,) * spare
            rows.append((*box, b.base, b.slope, b.fixed, b.kind, lane, first, len(lines)))
    fields = record(
        loads="capacity floors",
        width=width,
        floats="base slope fixed",
        ints="kind lane first_line end_line",
    )
    band = np.array(rows, fields)
    line = np.array(lines, record(loads="rates", width=width, floats="base"))
    band["base"] += PENALTY.vehicle_surcharge
    line["base"] += PENALTY.vehicle_surcharge
    return band, line


@kernel
def price_in(band: Any, lines: Records, load: Load) -> float:
    """The unrounded price of a load that the band holds."""
    highest = band.base + band.slope * load[KG]
    for at in range(band.first_line, band.end_line):
        price, rates = lines[at].base, read(lines[at].rates)
        for measure in range(len(load)):
            price += rates[measure] * load[measure]
        highest = max(highest, price)
    return float(highest)
