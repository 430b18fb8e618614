"""Prices one load on every vehicle type, for `check --quote`."""

from collections.abc import Iterator, Mapping
from dataclasses import replace
from math import inf
from typing import NamedTuple

import numpy as np

from mmt.io.tables.cells.zone_text import bare_zone
from mmt.io.tables.findings import CellError, did_you_mean
from mmt.io.tables.problem.countries import country_key, with_site_countries
from mmt.io.tables.problem.ids import Ids, SiteIds
from mmt.io.tables.problem.lone_cards import address_of
from mmt.model.errors import Fault, InputError
from mmt.model.loads import KG, PALLETS, TOLERANCE, Load, Measure
from mmt.model.prices import LaneTerms, carbon_cost, listed_terms
from mmt.model.problem import Order, Problem, Recipient, Tariff, VehicleType

_FURTHER = {"volume_m3": "m³", "ldm": "ldm"}


class Quote(NamedTuple):
    type: str
    cost: float | None  # None if the type cannot take the load
    lines: list[str]


def quote_lines(
    problem: Problem, ends: tuple[str, str], amounts: Mapping[str, float]
) -> tuple[list[str], bool]:
    """What to print, and whether any type has a price. `amounts` go by the names of measures."""
    known = len(problem.sites)
    problem = _with_measures(problem, amounts)
    problem, start = _site(problem, ends[0], 0)
    problem, end = _site(problem, ends[1], -1)
    load = tuple(amounts.get(measure.name, 0.0) for measure in problem.measures)
    types = (vehicle for vehicle in problem.vehicles if vehicle.stage != "local")
    quotes = [_quote(problem, vehicle, (start, end), load, known) for vehicle in types]
    quotes.sort(key=lambda quote: inf if quote.cost is None else quote.cost)
    figures = zip(problem.measures, load, strict=True)
    what = ", ".join(measure.text(amount) for measure, amount in figures if amount)
    places = (_named(problem, site, known) for site in (start, end))
    lines = [f"{what or 'An empty load'} from {' to '.join(places)}:"]
    for name, cost, details in quotes:
        if cost is None:
            lines.append(f"{name}: no price. {details[0]}")
        else:
            lines += [f"{name}: {cost:,.2f}", *(f"  {detail}" for detail in details)]
    if not quotes:
        lines.append("No type makes shipments or consignments.")
    return lines, any(quote.cost is not None for quote in quotes)


def _with_measures(problem: Problem, amounts: Mapping[str, float]) -> Problem:
    """A load's m³ are billed even if no order has any."""
    absent = amounts.keys() - {measure.name for measure in problem.measures}
    added = tuple(Measure(name, _FURTHER[name]) for name in sorted(absent))
    room = (inf,) * len(added)
    vehicles = tuple(replace(v, other_limits=v.other_limits + room) for v in problem.vehicles)
    return replace(problem, orders=(), vehicles=vehicles, measures=problem.measures + added)


def _site(problem: Problem, text: str, namesake: int) -> tuple[Problem, int]:
    """The site of an id. For a postcode or a zone, the problem gets a site that has only that."""
    names = [site.id for site in problem.sites]
    depots = len(problem.depots)
    ids = SiteIds(Ids("depot", names[:depots]), Ids("recipient", names[depots:]), names)
    try:
        if found := ids.matching(text):
            return problem, found[namesake]
    except CellError as error:
        raise InputError(Fault(f"--quote {text} {error.problem}", error.remedy)) from error
    named, postcode, country = address_of(text)
    code = named or postcode
    listed = (zone for row in problem.tariffs for zone in (row.from_zone, row.to_zone) if zone)
    zone = next((each for each in listed if bare_zone(each) == bare_zone(code)), "")
    if not (zone or country or any(map(str.isdigit, code))):
        remedy = f"{did_you_mean(text, names)}Give a site's id, a postcode or a rate card's zone."
        raise InputError(Fault(f"--quote names {text!r}, which is no site and no zone", remedy))
    by_zone = zone and not zone[0].isdigit()
    site = Recipient(text, zone=zone) if by_zone else Recipient(text, postcode=code)
    positions = np.vstack([problem.network.positions, [np.nan, np.nan]])
    network = replace(problem.network, positions=positions)
    tariffs = problem.tariffs
    if codes := problem.site_countries:
        # With no country of its own, the site is in the first depot's.
        tariffs = with_site_countries(tariffs, (*codes, country_key(country) or codes[0]))
    recipients = (*problem.recipients, site)
    return replace(problem, recipients=recipients, network=network, tariffs=tariffs), len(names)


def _named(problem: Problem, at: int, known: int) -> str:
    site = problem.sites[at]
    if at >= known:
        return f"the {'zone' if site.zone else 'postcode'} {site.id}"
    codes = ", ".join(filter(None, (site.zone, site.postcode)))
    return f"{site.id} ({codes})" if codes and codes != site.id else site.id


def _quote(
    problem: Problem, vehicle: VehicleType, lane: tuple[int, int], load: Load, known: int
) -> Quote:
    services = (
        s for s in problem.timetable if (s.type, s.origin, s.destination) == (vehicle.type, *lane)
    )
    offers = [listed_terms(problem, vehicle, lane, service) for service in services]
    if reason := _barred(problem, vehicle, lane, known, bool(offers)):
        return Quote(vehicle.type, None, [reason])
    one_way = replace(vehicle, max_shipments=1, comes_home=False)
    terms = min(offers, key=lambda o: o.minutes, default=None) or listed_terms(
        problem, one_way, lane
    )
    band = terms.band(load)
    if (reason := _beyond_limits(problem, terms, load)) or band is None:
        return Quote(vehicle.type, None, [reason or _unpriced(problem, terms, lane, load)])
    lines = [_billed(problem, terms, band, load)]
    lines += [f"Row: {band.source}: {_band_text(problem, band)}."] if band.source else []
    lines += _parts(problem, terms, band, load)
    if vehicle.works_in_runs:
        lines.append("That is one way. A run adds any empty km, and pays the fixed cost once.")
    return Quote(vehicle.type, terms.price(load), lines)


def _barred(
    problem: Problem, v: VehicleType, lane: tuple[int, int], known: int, departs: bool
) -> str:
    if v.stage == "carrier":
        if not v.count:
            return "Its count is 0."
        if barring := problem.sites_barring(Order("", *lane, 0, 0), v):
            return f"{barring[0].id} does not admit it."
        return "" if v in problem.carriers else "It has no tariff and no costs."
    if any(not problem.is_depot(site) and site < known for site in lane):
        return "It ships only between depots."
    for depot in (problem.depots[site] for site in lane if problem.is_depot(site)):
        if not depot.admits(v.type):
            return f"It is not among the vehicles of the depot {depot.id}."
    if v.type in problem.timetabled_types:
        return "" if departs else "The timetable has no departure on this lane."
    if problem.is_depot(lane[0]) and not problem.available(lane[0], v):
        return f"The depot {problem.depots[lane[0]].id} has none."
    return ""


def _beyond_limits(problem: Problem, terms: LaneTerms, load: Load) -> str:
    for measure, amount, most in zip(problem.measures, load, terms.vehicle.capacity, strict=True):
        if amount > most + TOLERANCE:
            return f"It takes at most {measure.text(most)}."
    if limit := terms.broken_limit:
        return f"The lane, of {terms.km:,.1f} km, is beyond its {limit}."
    return ""


def _unpriced(problem: Problem, terms: LaneTerms, lane: tuple[int, int], load: Load) -> str:
    card = problem.rate_cards.get(terms.vehicle.type)
    rows = card.rows_for(*lane) if card else []
    if card and not rows:
        return "Its tariff has no row for these sites or their zones."
    if terms.km == inf:
        return "It needs the distance, which is unknown, or the way is barred."
    if not terms.bands:
        return (
            f"Its bands end at {max(r.up_to_km for r in rows):,.10g} km, and this is "
            f"{terms.km:,.1f}."
        )
    roomy = [row for row in terms.bands if load[PALLETS] <= row.up_to_pallets + TOLERANCE]
    if not roomy:
        return (
            "Its bands here end at "
            f"{problem.measures[PALLETS].text(terms.bands[-1].up_to_pallets)}."
        )
    most = max(row.up_to_kg for row in roomy if row.up_to_pallets == roomy[0].up_to_pallets)
    return (
        f"Its bands here end at {most:,.10g} kg, and {terms.billed_kg(load):,.10g} kg are billed."
    )


def _billed(problem: Problem, terms: LaneTerms, band: Tariff, load: Load) -> str:
    rows = zip(problem.measures, load, terms.factors, strict=True)
    causes = [
        (load[KG], ""),
        *(
            (n * factor, f", for {measure.text(n)} at {factor:,.10g} kg")
            for measure, n, factor in rows
        ),
        (terms.vehicle.min_billed_kg, ", its min_billed_kg"),
        (band.from_kg, ", where the band starts"),
    ]
    kg, cause = max(causes, key=lambda each: each[0])
    distance = f" Distance: {terms.km:,.1f} km." if terms.measured else ""
    return f"Billed weight: {kg:,.10g} kg{cause}.{distance}"


def _band_text(problem: Problem, band: Tariff) -> str:
    said = []
    areas = (band.from_country, band.from_zone), (band.to_country, band.to_zone)
    for word, end, (country, zone) in zip(("from", "to"), band.ends, areas, strict=True):
        if isinstance(end, int):
            said.append(f"{word} {problem.sites[end].id}")
        elif country or zone:
            said.append(" ".join(filter(None, (word, country, zone))))
    tops = {"km": band.up_to_km, "pallets": band.up_to_pallets, "kg": band.up_to_kg}
    said += [f"up to {Measure(unit, unit).text(top)}" for unit, top in tops.items() if top < inf]
    return ", ".join(said) or "any load on any lane"


def _parts(problem: Problem, terms: LaneTerms, band: Tariff, load: Load) -> Iterator[str]:
    v, km, kg = terms.vehicle, terms.km, terms.billed_kg(load, band)
    tonnes, hours, pallets = kg / 1000, terms.paid_minutes / 60, load[PALLETS]
    charge, listed = band.charge(kg, pallets), replace(band, min_price=0.0).charge(kg, pallets)
    co2_kg = terms.co2_kg(load[KG])
    parts = (
        (band.price, "price"),
        (band.per_tonne * tonnes, f"{tonnes:,.10g} t at {band.per_tonne:,.10g}"),
        (band.per_kg * kg, f"{kg:,.10g} kg at {band.per_kg:,.10g}"),
        (
            band.per_pallet * pallets,
            f"{problem.measures[PALLETS].text(pallets)} at {band.per_pallet:,.10g}",
        ),
        (charge - listed, f"to reach the least charge of {band.min_price:,.2f}"),
        (charge * v.surcharge_pct / 100, f"surcharge of {v.surcharge_pct:g}%"),
        (v.fixed_cost, "fixed cost"),
        (v.cost_per_km * km, f"{km:,.1f} km at {v.cost_per_km:,.10g}"),
        (v.cost_per_hour * hours, f"{hours:,.2f} hours at {v.cost_per_hour:,.10g}"),
        (v.cost_per_rest * terms.rests, f"rests: {terms.rests} at {v.cost_per_rest:,.10g}"),
        (
            v.cost_per_tonne_km * km * tonnes,
            f"{km * tonnes:,.1f} tonne-km at {v.cost_per_tonne_km:,.10g}",
        ),
        (carbon_cost(problem, co2_kg), f"{co2_kg:,.1f} kg of CO2e"),
    )
    yield from (f"{amount:>10,.2f}  {text}" for amount, text in parts if amount)
