"""Warns of carriers with no price, and of rate cards that miss or mistake the sites."""

from collections.abc import Iterator
from math import inf

from mmt.io.tables.cells.zone_text import BRITISH_POSTCODE, RESTATE_ZONES
from mmt.io.tables.findings import first_few
from mmt.io.tables.problem.card_warnings import misreading_warnings, unmatchable_zones
from mmt.io.tables.problem.free_loads import free_load_warnings
from mmt.model.problem import Depot, Problem, Recipient, VehicleType
from mmt.model.tariffs import RateCard, zone_key


def carrier_warnings(problem: Problem) -> Iterator[str]:
    carriers = [v for v in problem.vehicles if v.stage == "carrier"]
    if unpriced := [v.type for v in carriers if not problem.has_a_price(v)]:
        yield (
            f"The carrier {first_few(unpriced)} has no price, so it takes nothing. Give it rows in "
            f"tariffs, or a rate card in a file or sheet named {unpriced[0]}."
        )
    for name, card in problem.rate_cards.items():
        yield from _card_warnings(problem, problem.vehicle_by_type[name], card)
        yield from misreading_warnings(problem, problem.vehicle_by_type[name])
        yield from free_load_warnings(problem, problem.vehicle_by_type[name])
    yield from _uncounted_emissions(problem)


def _card_warnings(problem: Problem, vehicle: VehicleType, card: RateCard) -> Iterator[str]:
    name = vehicle.type
    zones = set(map(zone_key, {z for row in card.rows for z in (row.from_zone, row.to_zone)})) - {
        ""
    }
    sites = problem.sites if vehicle.stage == "carrier" else problem.depots
    by_country = not {row.to_country for row in card.rows}.isdisjoint(card.site_countries)
    if zones and not by_country and not any(_matches(site, zones) for site in sites):
        shown = next(z for row in card.rows for z in (row.to_zone, row.from_zone) if z)
        kind = "site" if vehicle.stage == "carrier" else "depot"
        example = next(filter(None, (site.zone or site.postcode for site in sites)), "")
        cause = f"The {kind}s have the likes of {example!r}." if example else ""
        if example and not any(site.zone for site in sites) and not shown[0].isdigit():
            cause += f" {RESTATE_ZONES}"
        yield (
            f"No {kind} is in any zone of {name}'s rate card, such as {shown!r}. "
            + (cause or f"Give the {kind}s a zone or a postcode column.")
        )
        return
    if vehicle.stage == "carrier" and card.rows:
        offered = (o for o in problem.orders if problem.may_consign(o, vehicle))
        lanes = dict.fromkeys((o.origin, o.destination) for o in offered)
        missed = [lane for lane in lanes if lane[0] != lane[1] and not card.rows_for(*lane)]
        if missed:
            ways = [" to ".join(_described(problem.sites[end]) for end in way) for way in missed]
            yield f"{name}'s rate card has no row for {first_few(ways)}, so it cannot go there."
    yield from unmatchable_zones(problem, name)
    yield from _doubtful_matches(name, sites, zones)


def _doubtful_matches(
    name: str, sites: tuple[Depot | Recipient, ...], zones: set[str]
) -> Iterator[str]:
    crossed, unlisted, strayed = [], [], []
    named = {zone_key(site.zone) for site in sites}
    for site in sites if zones else ():
        zone, postcode = zone_key(site.zone), zone_key(site.postcode)
        start = max(
            (z for z in _matches(site, zones) if postcode.startswith(z)), key=len, default=""
        )
        if zone in zones and not postcode.startswith(zone) and len(start) >= len(zone):
            crossed.append(site.id)
        elif (
            zone
            and zone not in zones
            and start
            and (start in named or len(start) == len(zone) == 1)
        ):
            unlisted.append(f"{site.id} (zone {site.zone}) as zone {start}")
        elif start and (parts := BRITISH_POSTCODE.fullmatch(postcode)):
            outward = postcode[:-3]
            whole = len(start) > len(outward) + 1 or start in (outward, *parts.groups())
            strayed += [] if whole else [f"{site.postcode} as {start.upper()}"]
    if crossed:
        yield (
            f"{first_few(crossed)} matches one zone of {name}'s rate card by its zone, and another "
            "by its postcode. If the card goes by zones, write them there as Zone 1, Zone 2."
        )
    if unlisted:
        yield (
            f"{name}'s rate card prices {first_few(unlisted)}, by the start of its postcode, since "
            "its own zone is not on the card. If the card goes by zones, write them there as "
            "Zone 1, Zone 2."
        )
    if strayed:
        yield (
            f"{name}'s rate card prices {first_few(strayed)}, because postcodes are matched by "
            "their start, without spaces. Give those sites a zone in place of the postcode."
        )


def _matches(site: Depot | Recipient, zones: set[str]) -> set[str]:
    postcode = zone_key(site.postcode)
    return zones & {zone_key(site.zone), *(postcode[: n + 1] for n in range(len(postcode)))}


def _described(site: Depot | Recipient) -> str:
    code = site.postcode or site.zone
    return f"{site.id} ({code})" if code and code != site.id else site.id


def _uncounted_emissions(problem: Problem) -> Iterator[str]:
    """With a carbon price, a way of unknown length is closed to the type instead."""
    if problem.network.is_complete or not problem.orders:
        return
    for v in problem.vehicles:
        priced = v in problem.carriers or (v.works("linehaul") and v.type in problem.rate_cards)
        if not priced or not (v.co2_kg_per_km or v.co2_kg_per_tonne_km):
            continue
        lanes = {(order.origin, order.destination) for order in problem.orders}
        if v.stage != "carrier":
            rows = problem.rate_cards[v.type].rows
            zoned = any(row.from_zone or row.to_zone for row in rows)
            lanes = {row.lane for row in rows if row.lane and min(row.lane) >= 0} | (
                {lane for lane in lanes if zoned and problem.is_depot(max(lane))}
            )
        starts, ends = [lane[0] for lane in lanes], [lane[1] for lane in lanes]
        if lanes and inf in problem.network.km(starts, ends, v.type):
            yield (
                f"The emissions of {v.type} cannot be counted where the distance is unknown, so "
                "with a carbon price it cannot go there. Give the sites coordinates, or distances."
            )
