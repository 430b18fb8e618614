"""A lane's prices as bands: boxes of loads, in each of which the price is convex."""

from collections.abc import Iterable, Iterator, Sequence
from itertools import groupby, pairwise, product
from math import inf
from operator import lt, mul
from typing import NamedTuple

import numpy as np

from mmt.model.loads import KG, PALLETS, TOLERANCE, Load, fits
from mmt.model.network import Floats
from mmt.model.prices import LaneTerms
from mmt.model.problem import Tariff

NO_FLOOR = -1.0
_CLEARANCE = 10 * TOLERANCE  # of a narrowed floor, below the least load that passes it


class Line(NamedTuple):
    """A price that is linear in the load."""

    base: float
    rates: Load  # for a unit of each measure, and never negative

    def at(self, load: Load) -> float:
        return self.base + float(sum(map(mul, self.rates, load)))


class Band(NamedTuple):
    """A kind of vehicle on one lane, over a range of loads.

    A load costs the least of the bands that hold it. So a band needs a floor only where its
    formula would undercharge a smaller load, as it does when a tariff falls.

    Most bands go by kg alone. One that has `floors` or `lines` goes by other measures too. A model
    that ignores those two fields is a relaxation, so its bounds hold.
    """

    kind: int
    capacity: Load  # whose kg are the top of the band
    floor: float  # kg; the load must be heavier than this
    base: float
    slope: float  # for each kg
    floors: Load = ()  # by measure, with `floor` among them: the load must be above each
    lines: tuple[Line, ...] = ()  # the cost is the highest of these, and never below `price`

    @property
    def kg(self) -> float:
        return self.capacity[KG]

    @property
    def is_by_weight(self) -> bool:
        return not self.floors and not self.lines

    @property
    def all_floors(self) -> Load:
        """By measure."""
        return self.floors or (NO_FLOOR, self.floor, *[NO_FLOOR] * (len(self.capacity) - 2))

    @property
    def least(self) -> Load:
        """By measure, what every load reaches. For a `narrowed` band, it is a round figure."""
        raised = ((floor, round(floor + _CLEARANCE, 3)) for floor in self.all_floors)
        return tuple(up if abs(up - floor - _CLEARANCE) < 1e-9 else floor for floor, up in raised)

    @property
    def all_lines(self) -> tuple[Line, ...]:
        """At least one, and the cost is the highest."""
        rates = 0.0, self.slope, *[0.0] * (len(self.capacity) - 2)
        return self.lines or (Line(self.base, rates),)

    @property
    def is_flat(self) -> bool:
        return not self.slope and not self.lines

    @property
    def fixed(self) -> float:
        """The part of the cost that no load changes."""
        return min(line.base for line in self.lines) if self.lines else self.base

    def holds(self, load: Load) -> bool:
        if self.floors and any(f >= a - TOLERANCE for f, a in zip(self.floors, load, strict=True)):
            return False
        return self.floor < load[KG] - TOLERANCE and fits(load, self.capacity)

    def price(self, kg: float) -> float:
        """The least that a load of this weight costs. It is exact if there are no `lines`."""
        return self.base + self.slope * kg

    def cost(self, load: Load) -> float:
        """Unrounded."""
        return max(line.at(load) for line in self.lines) if self.lines else self.price(load[KG])

    def enough(self, loads: Floats) -> int:
        """The most vehicles of this band that an optimal plan for these items needs.

        Two that are each at most half full could be one at no greater cost, unless the fixed
        part of the price is negative.
        """
        room = np.array(self.capacity) + TOLERANCE
        fill = (loads[(loads <= room).all(axis=1)].sum(axis=0) / room).sum()
        return len(loads) if self.fixed < 0 else min(len(loads), int(2 * fill) + 1)


def narrowed(bands: Iterable[Band], loads: Floats) -> list[Band]:
    """The bands that some of these items could ride in, with limits that their sums can meet.

    If pallets are whole, "over 5 and up to 7.5" becomes "6 to 7". That tightens a linear model,
    and keeps it off the floor itself, which a band does not hold.
    """
    scales = [
        next((10**places for places in range(4) if (sizes.round(places) == sizes).all()), 0)
        for sizes in loads.T
    ]
    found, totals = [], loads.sum(axis=0).tolist()
    for band in bands:
        floors, room = list(band.all_floors), list(band.capacity)
        for at, scale in enumerate(scales):
            if scale and floors[at] >= 0:
                floors[at] = (int((floors[at] + TOLERANCE / 2) * scale) + 1) / scale - _CLEARANCE
            if scale:
                room[at] = min(room[at], int((room[at] + 2 * TOLERANCE) * scale) / scale)
        if all(map(lt, floors, map(min, room, totals))):
            further = tuple(floors) * bool(band.floors)
            found.append(band._replace(capacity=tuple(room), floor=floors[KG], floors=further))
    return found


def bands_of(terms: LaneTerms, kind: int, capacity: Load) -> list[Band]:
    """Cuts a type's prices on a lane into bands. `capacity` is finite, and may be wider."""
    by_pallets = any(row.per_pallet or row.up_to_pallets < inf for row in terms.bands)
    if by_pallets or sum(terms.factors) > 1:
        return list(_by_any_measure(terms, kind, capacity))
    return _by_weight(terms, kind, capacity)


def _by_weight(terms: LaneTerms, kind: int, capacity: Load) -> list[Band]:
    """One band for each range of weights in which the price is linear."""
    heaviest = capacity[KG]
    kinks = [terms.vehicle.min_billed_kg]
    for each in terms.bands:
        kinks += [each.from_kg or inf, each.up_to_kg]
        kinks.append((each.min_price - each.price) / each.rate if each.rate else inf)
    tops = sorted({kg for kg in kinks if 0 <= kg < heaviest} | {heaviest})
    bands: list[Band] = []
    corners: list[tuple[float, float]] = []
    for floor, top in pairwise([NO_FLOOR, *tops]):
        if (row := terms.band((0.0, top))) is None:
            break
        low = max(floor, 0.0)
        ends = [(kg, terms.price_in(row, (0.0, kg))) for kg in (low, top)]
        slope = (ends[1][1] - ends[0][1]) / (top - low) if top > low else 0.0
        base = ends[1][1] - slope * top
        undercharges = any(base + slope * kg < price - 1e-9 for kg, price in corners)
        room = *capacity[:KG], top, *capacity[KG + 1 :]
        bands.append(Band(kind, room, floor if undercharges else NO_FLOOR, base, slope))
        corners += ends
    return [band for band, after in pairwise(bands) if not _absorbs(after, band)] + bands[-1:]


def _absorbs(heavier: Band, band: Band) -> bool:
    """Whether the next band takes the same loads at the same price."""
    if heavier.floor > band.floor:
        return False
    return all(heavier.price(kg) <= band.price(kg) + 1e-9 for kg in (0.0, band.kg))


class _Cell(NamedTuple):
    """A tariff row, with the pallets and the billed kg above which it applies."""

    row: Tariff
    pallets: float
    kg: float


def _cells(terms: LaneTerms, most_pallets: float, most_kg: float) -> Iterator[_Cell]:
    """Those that a load within these limits can fall in."""
    pallets, least = NO_FLOOR, terms.vehicle.min_billed_kg
    for top, rows in groupby(terms.bands, lambda row: row.up_to_pallets):
        kg = NO_FLOOR
        for row in rows:
            reached = pallets < most_pallets - TOLERANCE and kg < most_kg - TOLERANCE
            if reached and least <= row.up_to_kg + TOLERANCE and kg < row.up_to_kg:
                yield _Cell(row, pallets, kg)
                kg = row.up_to_kg
        pallets = top


def _by_any_measure(terms: LaneTerms, kind: int, capacity: Load) -> Iterator[Band]:
    """A floor on the billed weight is passed in one measure or another, so each gets a band."""
    factors = (*terms.factors, *[0.0] * (len(capacity) - len(terms.factors)))
    most = capacity[PALLETS], terms.billed_kg(capacity)
    cells = list(_cells(terms, *most))
    for at, cell in enumerate(cells):
        row = cell.row
        room = [
            min(c, row.up_to_kg / f) if f else c for c, f in zip(capacity, factors, strict=True)
        ]
        room[PALLETS] = min(room[PALLETS], row.up_to_pallets)
        pallets, kg = _floors_needed(terms, cell, cells[:at], most)
        for measure in [m for m, f in enumerate(factors) if f] if kg >= 0 else [None]:
            floors = [pallets, *[NO_FLOOR] * (len(room) - 1)]
            if measure is not None:
                floors[measure] = max(floors[measure], kg / factors[measure])
            if all(floor < top - TOLERANCE for floor, top in zip(floors, room, strict=True)):
                yield _band(kind, tuple(room), tuple(floors), _lines(terms, row, factors))


def _floors_needed(
    terms: LaneTerms, cell: _Cell, earlier: Sequence[_Cell], most: tuple[float, float]
) -> tuple[float, float]:
    """In pallets and billed kg. None is needed where no smaller load would be undercharged."""
    top = min(cell.row.up_to_kg, most[1])
    lighter = [other for other in earlier if other.pallets == cell.pallets]
    if any(_undercharges(terms, cell.row, other, (most[0], top)) for other in lighter):
        return cell.pallets, cell.kg
    fewer = [other for other in earlier if other.pallets < cell.pallets and other.kg < top]
    covered = {c.row.up_to_pallets for c in fewer if c.row.up_to_kg >= top}
    tiers = {row.up_to_pallets for row in terms.bands if row.up_to_pallets <= cell.pallets}
    if covered != tiers or any(_undercharges(terms, cell.row, c, (most[0], top)) for c in fewer):
        return cell.pallets, NO_FLOOR
    return NO_FLOOR, NO_FLOOR


def _undercharges(terms: LaneTerms, row: Tariff, cell: _Cell, most: tuple[float, float]) -> bool:
    """False only if a line of `row` is above the cell's convex price at all of its corners."""
    pallets = max(cell.pallets, 0.0), min(cell.row.up_to_pallets, most[0])
    billed = max(cell.kg, terms.vehicle.min_billed_kg), min(cell.row.up_to_kg, most[1])
    corners = list(product(pallets, billed))
    true = _lines(terms, cell.row, (0.0, 1.0))
    prices = [max(line.at(corner) for line in true) - 1e-9 for corner in corners]
    return not any(
        all(line.at(corner) >= price for corner, price in zip(corners, prices, strict=True))
        for line in _lines(terms, row, (0.0, 1.0))
    )


def _lines(terms: LaneTerms, row: Tariff, factors: Load) -> list[Line]:
    """One for each thing that can set the billed weight, with and without the least charge."""
    v, markup = terms.vehicle, 1 + terms.vehicle.surcharge_pct / 100
    carbon = [terms.carbon_price * terms.co2_kg(kg) / 1000 for kg in (0.0, 1.0)]
    running = terms.running_cost + carbon[0]
    charges = [(row.price, row.rate, row.per_pallet)]
    charges += [(row.min_price, 0.0, 0.0)] * (row.min_price > row.price)
    lines = []
    for price, rate, per_pallet in charges:
        billed = v.cost_per_tonne_km * terms.km / 1000 + markup * rate
        rates = [markup * per_pallet, carbon[1] - carbon[0], *[0.0] * (len(factors) - 2)]
        base = running + markup * price
        lines.append(Line(base + billed * max(v.min_billed_kg, row.from_kg), tuple(rates)))
        for at, factor in enumerate(factors) if billed else ():
            own = (r + billed * factor * (m == at) for m, r in enumerate(rates))
            lines += [Line(base, tuple(own))] * bool(factor)
    return lines


def _band(kind: int, room: Load, floors: Load, lines: list[Line]) -> Band:
    """Keeps the lines that matter in the box, and the one that says most by kg alone."""
    least, kept = tuple(max(floor, 0.0) for floor in floors), list[Line]()
    for line in lines:
        if not any(_is_below(line, other, least, room) for other in kept):
            kept = [other for other in kept if not _is_below(other, line, least, room)] + [line]
    middle = least[PALLETS], (least[KG] + room[KG]) / 2, *least[KG + 1 :]
    best = max(kept, key=lambda line: line.at(middle))
    base = best.at(least) - best.rates[KG] * least[KG]
    by_weight = len(kept) == 1 and not any(best.rates[:KG] + best.rates[KG + 1 :])
    further = max(floors[:KG] + floors[KG + 1 :]) >= 0
    return Band(
        kind,
        room,
        floors[KG],
        base,
        best.rates[KG],
        floors * further,
        tuple(kept) * (not by_weight),
    )


def _is_below(line: Line, other: Line, least: Load, most: Load) -> bool:
    pairs = zip(line.rates, other.rates, least, most, strict=True)
    worst = tuple(high if own > its else low for own, its, low, high in pairs)
    return line.at(worst) <= other.at(worst) + 1e-9
