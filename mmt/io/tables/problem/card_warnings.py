"""Warns of a rate card whose prices or zones suggest that it was misread."""

import re
from collections import defaultdict
from collections.abc import Iterator, Sequence
from math import inf

from mmt.io.tables.cells.zone_text import BRITISH_POSTCODE
from mmt.io.tables.findings import first_few
from mmt.io.tables.problem.countries import known_code
from mmt.model.problem import Problem, Tariff, VehicleType
from mmt.model.tariffs import RateCard, zone_key

# Real cards dip a little where a band starts. These are more than a dip.
_STEEP_SHARE = 0.75  # of the price of a lighter load
_MUCH_HEAVIER = 2  # times the load, for any lower price
_BRITISH_START = re.compile(r"[a-z]{1,2}([0-9][0-9a-z]?([0-9][a-z]{0,2})?)?")


def misreading_warnings(problem: Problem, vehicle: VehicleType) -> Iterator[str]:
    rows = problem.rate_cards[vehicle.type].rows
    yield from _falling_prices(vehicle.type, rows)
    yield from _unknown_countries(vehicle.type, problem.rate_cards[vehicle.type])
    yield from _weightless_orders(problem, vehicle, rows)


def _falling_prices(name: str, rows: Sequence[Tariff]) -> Iterator[str]:
    """Rates for each 100 kg or each pallet fall so, if they are taken for a whole load's price."""
    ladders = defaultdict(list)
    for row in rows:
        if row.charge(0, 0) and not (row.rate or row.per_pallet):
            lane = row.ends, row.up_to_km
            ladders["kg", lane, row.up_to_pallets].append((row.up_to_kg, row))
            ladders["pallets", lane, row.up_to_kg].append((row.up_to_pallets, row))
    for (unit, _, _), ladder in ladders.items():
        ladder.sort(key=lambda step: step[0])
        light, dearest = ladder[0]
        for top, row in ladder[1:]:
            most, price = dearest.charge(0, 0), row.charge(0, 0)
            if price >= most:
                light, dearest = top, row
            elif price < _STEEP_SHARE * most or top >= _MUCH_HEAVIER * light:
                load = f"{top:,.10g} {unit}" if top < inf else "any larger one"
                yield (
                    f"{name}'s prices fall as the loads grow: {light:,.10g} {unit} cost "
                    f"{most:,.2f}, and {load} {price:,.2f} ({row.source}). Each is read as the "
                    "price of a whole load. If some are rates, say so in their headers. For a "
                    f'grid, prices = "per 100 kg above 100 kg" or "per pallet" under '
                    f"[cards.{name}] in mmt.toml also does."
                )
                return


def _unknown_countries(name: str, card: RateCard) -> Iterator[str]:
    """A misspelt country would leave its sites to the rows for everywhere else."""
    named = {code for row in card.rows for code in (row.from_country, row.to_country)}
    idle = named - {"", *card.site_countries}
    if unknown := sorted(code for code in idle if len(code) != 2 and not known_code(code)):
        yield (
            f"{name}'s rate card names {first_few(unknown)}, which is no known country and no "
            "site's, so those prices are never used. Write its two letters, such as AT."
        )


def _weightless_orders(problem: Problem, v: VehicleType, rows: Sequence[Tariff]) -> Iterator[str]:
    """Where only the weight sets the price, any number of pallets with none pays the least."""
    by_pallets = any(row.per_pallet or row.up_to_pallets < inf for row in rows)
    by_weight = len({row.up_to_kg for row in rows}) > 1
    if v.stage != "carrier" or by_pallets or not by_weight:
        return
    factors = v.kg_per_pallet or v.kg_per_m3 or v.kg_per_ldm
    if not factors and (orders := [o.id for o in problem.orders if o.pallets and not o.weight_kg]):
        yield (
            f"Order {first_few(orders)} has pallets but no weight, so {v.type} prices it in its "
            f"lightest band. Give the weights, or give {v.type} a kg_per_pallet."
        )


def unmatchable_zones(problem: Problem, name: str) -> Iterator[str]:
    """Names the zones that are no site's zone, and that no postcode like the sites' starts with."""
    postcodes = {zone_key(site.postcode) for site in problem.sites} - {""}
    stated = {zone_key(site.zone) for site in problem.sites} - {""}
    shapes = {_shape(code)[:n] for code in postcodes for n in range(1, len(code) + 1)}
    british = any(map(BRITISH_POSTCODE.fullmatch, postcodes))
    card = problem.rate_cards[name]
    countries = {"", *card.site_countries}
    zones = dict.fromkeys(
        zone
        for row in card.rows
        for zone, country in ((row.from_zone, row.from_country), (row.to_zone, row.to_country))
        if zone and country in countries
    )
    by_zone = not stated.isdisjoint(map(zone_key, zones))

    def may_match(key: str) -> bool:
        if key in stated or _shape(key) in shapes or (british and _BRITISH_START.fullmatch(key)):
            return True
        return by_zone and key.isalnum()  # It is a zone in which no site happens to lie.

    if postcodes and (idle := [repr(zone) for zone in zones if not may_match(zone_key(zone))]):
        yield (
            f"The zone {first_few(idle)} of {name}'s rate card can match no postcode like the "
            "sites', so its prices are never used. Write its postcodes as in '30', '10-19, 25' or "
            "'PA20-38', or give the sites a zone column."
        )


def _shape(key: str) -> str:
    return re.sub("[0-9]", "9", re.sub("[a-z]", "a", key))
