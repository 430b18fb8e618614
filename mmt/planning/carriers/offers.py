"""What the carriers offer between two sites, and why they cannot take an order."""

from math import inf
from weakref import WeakKeyDictionary

from mmt.model.loads import KG, PALLETS, TOLERANCE, Load, fits
from mmt.model.prices import LaneTerms, lane_terms, listed_terms
from mmt.model.problem import Order, Problem, VehicleType

_CARRIERS_NAMED = 3

_Offer = tuple[int, LaneTerms, Load]  # a carrier's number, its terms, and the most that it takes
_KNOWN: WeakKeyDictionary[Problem, dict[tuple[int, int], list[_Offer]]]
_KNOWN = WeakKeyDictionary()


def offers_for(problem: Problem, order: Order) -> dict[int, LaneTerms]:
    """By type, the carriers that the order allows, and that have room for it between its ends."""
    known, ends = _KNOWN.setdefault(problem, {}), (order.origin, order.destination)
    if ends not in known:
        priced = {carrier.type for carrier in problem.carriers if ends[0] != ends[1]}
        every = ((at, v) for at, v in enumerate(problem.vehicles) if v.type in priced)
        terms = ((at, lane_terms(problem, carrier, ends)) for at, carrier in every)
        known[ends] = [(at, each, each.room) for at, each in terms if each.is_open]
    load = order.load
    return {
        at: terms
        for at, terms, room in known[ends]
        if fits(load, room) and problem.may_consign(order, terms.vehicle)
    }


def price_alone(problem: Problem, order: Order) -> float:
    """Infinite if nobody takes the order on its own."""
    prices = (terms.price(order.load) for terms in offers_for(problem, order).values())
    return min([order.quote, *(price for price in prices if price is not None)])


def can_go_alone(problem: Problem, order: Order) -> bool:
    prices = (terms.price(order.load) for terms in offers_for(problem, order).values())
    return order.quote < inf or any(price is not None for price in prices)


def why_no_carrier(problem: Problem, order: Order) -> str:
    """For an order that cannot go alone. Empty if there are no carriers."""
    reasons = [_why_not(problem, order, each) for each in problem.carriers[:_CARRIERS_NAMED]]
    if more := len(problem.carriers) - len(reasons):
        reasons.append(f"nor can {more} more")
    return f"; no carrier takes it either ({'; '.join(reasons)})" * bool(reasons)


def _why_not(problem: Problem, order: Order, carrier: VehicleType) -> str:
    name, ends = carrier.type, (order.origin, order.destination)
    if barring := problem.sites_barring(order, carrier):
        return f"{barring[0].id} does not admit {name}"
    if not problem.may_consign(order, carrier):
        return f"its vehicles do not list {name}"
    for measure, amount, limit in zip(problem.measures, order.load, carrier.capacity, strict=True):
        if amount > limit + TOLERANCE:
            return f"{name} takes at most {measure.text(limit)}"
    terms, way = (
        listed_terms(problem, carrier, ends),
        " to ".join(problem.sites[s].id for s in ends),
    )
    if terms.km == inf:
        return f"for {name}, the way from {way} is barred or needs a distance"
    if terms.broken_limit:
        return f"{terms.km:,.0f} km are over the max_km of {name}"
    if not terms.bands:
        return f"{name} has no tariff row from {way}"
    load = order.load[PALLETS], terms.billed_kg(order.load)
    size = " and ".join(problem.measures[at].text(load[at]) for at in (PALLETS, KG))
    return f"{name} has no tariff row for {size} billed"
