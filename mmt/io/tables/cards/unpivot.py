"""Gives each price of a grid a row of the tariffs table, and says how the grid was understood."""

import re
from collections import defaultdict
from collections.abc import Callable, Iterator, Sequence
from dataclasses import replace
from itertools import chain, product
from math import floor, inf
from typing import NamedTuple

from mmt.io.tables.cards import captions as c
from mmt.io.tables.cards.axes import Line, read_axes
from mmt.io.tables.cards.choice import choose
from mmt.io.tables.cards.frame import LAYOUT, Frame, find_frame, has_no_price
from mmt.io.tables.cards.keys import Key, read_keys
from mmt.io.tables.cards.ladders import Limits, limits_of
from mmt.io.tables.cards.prices import Entry, read_entries
from mmt.io.tables.cards.shown import as_shown, mixed_currencies, unread_formats
from mmt.io.tables.cards.terms import Terms
from mmt.io.tables.cards.told import Told
from mmt.io.tables.cards.zone_lists import numbered_zones, refuse_zone_list
from mmt.io.tables.cells.bands import DIMENSIONS, KG, KM, PALLETS, Span
from mmt.io.tables.columns.rate_table import RateTable, Spot
from mmt.io.tables.columns.table import Field, Table
from mmt.io.tables.edits.requests import Filter
from mmt.io.tables.files.grids import Cell, Grid, text_of
from mmt.io.tables.findings import first_few

_TOPS = {KG: "up_to_kg", PALLETS: "up_to_pallets", KM: "up_to_km"}
_NUMBERS = (*_TOPS.values(), "from_kg", "price", "per_tonne", "per_kg", "per_pallet", "min_price")
_NOUNS = {
    KG: "weight bands",
    PALLETS: "pallet bands",
    KM: "distance bands",
    c.TYPE: "types",
    c.LANE: "lanes",
    c.SITE: "sites",
    c.ZONE: "zones",
    c.POSTCODE: "postcodes",
    c.REGION: "zones or sites",
}
_IF_RATES = "If they are rates, write per kg, per 100 kg or per pallet in the corner."


class Sites(NamedTuple):
    """What the instance's sites show about a grid's labels."""

    knows_zone: Callable[[str], bool]
    are_countries: Callable[[list[str]], bool]


def unpivot(
    grid: Grid, blank: Table, sites: Sites, told: Told, filters: Sequence[Filter]
) -> RateTable:
    """`blank` is a tariffs table with no rows.

    Raises InputError if the grid cannot be understood.
    """
    grid = as_shown(grid)
    refuse_zone_list(grid)
    frame = find_frame(grid)
    choose(frame, filters, blank)
    lines, descriptions = read_axes(frame, told, sites.are_countries)
    terms = Terms(frame, lines, told.statements())
    terms.set_units()
    rows, columns = (read_keys(frame, lines, across) for across in (False, True))
    _check_unbanded(frame, rows, columns)
    entries, bases = read_entries(frame, rows, columns, terms, blank)
    priced = [entry for entry in entries if entry.amounts]
    if not priced:
        raise frame.fault("is a rate card with no prices", LAYOUT, frame.headers[-1])
    _check_minimums(frame, priced)
    remarks = list(_set_limits(frame, entries))
    table = _table(priced, blank, sites.knows_zone)
    table.assumed_kg = any(map(_is_assumed, lines))
    table.ignored = [*descriptions, *map(frame.header, frame.ignored)]
    notice = _understanding(lines, (*rows, *columns), entries, bases, table.ignored)
    table.warn(
        f"{notice}{terms.account()}{unread_formats(grid)}. `mmt check --tariffs` lists the rows."
    )
    remarks += [*_left_out((*rows, *columns), priced), *terms.warnings()]
    remarks += [*mixed_currencies(_beside_places(frame)), *numbered_zones(lines, sites.knows_zone)]
    for remark in remarks:
        table.warn(remark)
    return table


def _is_assumed(line: Line) -> bool:
    """A title may have given the bands a unit since the line was read."""
    return bool(line.role and line.role.assumed and not line.role.unit)


def _beside_places(frame: Frame) -> Iterator[Cell]:
    """Every cell but the labels down the side, where `KR` or `Ron` is no currency."""
    body = set(frame.body)
    for at, row in enumerate(frame.grid.rows):
        yield from (c for place, c in enumerate(row) if at not in body or place not in frame.side)


def _check_unbanded(frame: Frame, rows: Sequence[Key], columns: Sequence[Key]) -> None:
    """A price with no band, among others, could be for all of them or for what lies beyond."""
    remedy = "Give it one, as in 'up to 100 kg' or 'over 1000 kg per kg', or delete it."
    bare = (
        [
            at
            for at, key in zip(places, keys, strict=True)
            if not (key.spans or key.part or key.skipped)
        ]
        if any(key.spans for key in keys)
        else []
        for places, keys in ((frame.body, rows), (frame.values, columns))
    )
    for row, place in chain(product(next(bare), frame.values), product(frame.body, next(bare))):
        if not has_no_price(frame.cell(row, place)):
            raise frame.fault("is ambiguous: this price has no band", remedy, row, place)


def _check_minimums(frame: Frame, priced: Sequence[Entry]) -> None:
    """Air freight's `Min, N, +45` has rates for each kg, and often does not say so."""
    pairs = ((e.amounts.get("price", inf), e.amounts.get("min_price", 0.0)) for e in priced)
    flat = all(entry.amounts.keys() == {"price", "min_price"} for entry in priced)
    if flat and len(priced) > 1 and all(price < least for price, least in pairs):
        problem = "is ambiguous: every price is below the least charge"
        raise frame.fault(problem, _IF_RATES, frame.headers[-1])


def _set_limits(frame: Frame, entries: Sequence[Entry]) -> Iterator[str]:
    """Adds the limits to each entry that has a price, and gives what the user should know."""
    gaps: dict[str, None] = {}
    holes: dict[str, None] = {}
    priced = {id(entry) for entry in entries if entry.amounts}
    for dimension in DIMENSIONS:
        known: dict[frozenset[Span], dict[Span, Limits]] = {}
        for ladder in _ladders(entries, dimension):
            spans = frozenset(entry.spans[dimension] for entry in ladder)
            if spans not in known:
                known[spans], overlaps = limits_of(spans, dimension)
                if overlaps:
                    problem = f"has bands that overlap, from {first_few(overlaps)}"
                    remedy = "Correct the labels, so that each load is in one band."
                    raise frame.fault(problem, remedy, frame.headers[-1])
            limits, hole = known[spans], None
            for entry in sorted(ladder, key=lambda each: limits[each.spans[dimension]].most):
                own = limits[entry.spans[dimension]]
                if id(entry) not in priced:
                    hole = entry.spot
                    continue
                if hole:
                    holes[f"row {hole.row} under {hole.column!r}"] = None
                if own.gap_from is not None:
                    gaps[f"{round(own.gap_from, 2):,.10g} to {own.least:,.10g} {dimension}"] = None
                _limit(entry, dimension, own, raised=bool(hole) or own.gap_from is not None)
                hole = None
    if gaps:
        yield (
            f"the bands have a gap from {first_few(list(gaps))}. A load in a gap is billed as the "
            "least of the next band."
        )
    if holes:
        yield (
            f"there is no price in {first_few(list(holes))}. Such a load is billed as the least of "
            "the next band that has one."
        )


def _ladders(entries: Sequence[Entry], dimension: str) -> list[list[Entry]]:
    """The entries that differ only in their band of this dimension."""
    found = defaultdict(list)
    for entry in entries:
        if dimension in entry.spans:
            others = (span for name, span in entry.spans.items() if name != dimension)
            found[entry.where, *others].append(entry)
    return list(found.values())


def _limit(entry: Entry, dimension: str, limits: Limits, raised: bool) -> None:
    """A smaller load that falls through to this band pays for the band's least."""
    amounts = entry.amounts
    if limits.most < inf:
        amounts[_TOPS[dimension]] = limits.most
    if raised and dimension == KG:
        amounts["from_kg"] = round(limits.least, 2)
    elif raised and dimension == PALLETS and "per_pallet" in amounts:
        least = limits.least if limits.gap_from is not None else floor(limits.least) + 1
        charge = amounts.get("price", 0.0) + min(least, limits.most) * amounts["per_pallet"]
        amounts["min_price"] = max(amounts.get("min_price", 0.0), round(charge, 10))


def _table(entries: Sequence[Entry], blank: Table, knows_zone: Callable[[str], bool]) -> RateTable:
    fields: dict[str, Field] = {}
    for name in _NUMBERS:
        if any(name in entry.amounts for entry in entries):
            fields[name] = Field(name, [entry.amounts.get(name, "") for entry in entries])
    spots: dict[str, Sequence[Spot]] = {"price": [entry.spot for entry in entries]}
    for name in dict.fromkeys(name for entry in entries for name in entry.places):
        pairs: list[tuple[Cell, Spot]] = [e.places.get(name, ("", e.spot)) for e in entries]
        fields[name], spots[name] = Field(name, [p[0] for p in pairs]), [p[1] for p in pairs]
    for end in (c.FROM, c.TO):  # Of zones and their postcodes, the sites decide which count.
        zone, postcode = f"{end}_zone", f"{end}_postcode"
        named = zone in fields and any(knows_zone(text_of(z)) for z in set(fields[zone].cells))
        if (codes := fields.pop(postcode, None)) and not named:
            fields[zone], spots[zone] = codes, spots[postcode]
        elif not named and _only_names_countries(fields, end):
            del fields[zone]
    table = RateTable.of(replace(blank, fields=fields, rows=[entry.spot.row for entry in entries]))
    table.spots, table.loose = spots, frozenset(fields.keys() & {c.FROM, c.TO})
    return table


def _only_names_countries(fields: dict[str, Field], end: str) -> bool:
    """Whether each country has one zone, which is then the carrier's name for it."""
    zones, countries = fields.get(f"{end}_zone"), fields.get(f"{end}_country")
    if not zones or not countries:
        return False
    pairs = set(zip(countries.cells, zones.cells, strict=True))
    are_postcodes = any(re.match("[0-9]{2}", text_of(zone)) for _, zone in pairs)
    return len(pairs) == len(set(countries.cells)) > 1 and not are_postcodes


def _understanding(
    lines: Sequence[Line],
    keys: Sequence[Key],
    entries: Sequence[Entry],
    bases: Sequence[str],
    ignored: Sequence[str],
) -> str:
    def named(line: Line) -> str:
        assert line.role
        if line.role.is_country:
            return "countries"
        if line.kind == c.SITE:
            return "origins" if line.role.end == c.FROM else "destinations"
        if line.kind in DIMENSIONS:
            top = max(e.amounts.get(_TOPS[line.kind], inf) for e in entries if e.amounts)
            limit = f" up to {top:,.10g} {line.kind}" if top < inf else ""
            return _NOUNS[line.kind] + limit
        end = f"{line.role.end} " if line.role.end and line.kind in c.PLACES else ""
        return end + _NOUNS[line.kind]

    edges = []
    for across, edge in ((False, "down the side"), (True, "across the top")):
        own = (named(line) for line in lines if line.across == across and line.kind in _NOUNS)
        edges += [f"{text} {edge}"] if (text := " and ".join(dict.fromkeys(own))) else []
    priced = sum(bool(entry.amounts) for entry in entries)
    charged = " or ".join("for a load" if text == "a load" else f"per {text}" for text in bases)
    parts = {key.part for key in keys}
    prices = "1 price" if priced == 1 else f"{priced:,} prices"
    said = f"read as a grid, with {', and '.join(edges)}: {prices} {charged}"
    if "min" in parts:
        said += ", with a least charge"
    if "base" in parts:
        said += ", with a base charge"
    if empty := len(entries) - priced:
        cells = "1 cell" if empty == 1 else f"{empty:,} cells"
        said += f", and {cells} with no price"
    if ignored:
        said += f". It ignored the column {first_few([repr(title) for title in ignored])}"
    return said


def _left_out(keys: Sequence[Key], priced: Sequence[Entry]) -> Iterator[str]:
    if skipped := [repr(key.skipped) for key in keys if key.skipped]:
        yield f"left out the prices for {first_few(skipped)}, which is no band that mmt can charge."
    charges = ("price", "per_tonne", "per_kg", "per_pallet", "min_price")
    if free := [e.spot for e in priced if not any(e.amounts.get(name) for name in charges)]:
        cells = first_few([f"row {spot.row} under {spot.column!r}" for spot in free])
        yield f"a load travels free in {cells}. If there is no price there, leave the cell empty."
