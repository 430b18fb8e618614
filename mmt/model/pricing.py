"""Works out a plan's loads, times and costs from the problem alone."""

from collections.abc import Iterable, Mapping
from dataclasses import replace
from functools import cache
from math import fsum, inf
from operator import add, sub

from mmt.model.loads import KG, PALLETS, Load, total
from mmt.model.plan import Cost, Plan, Route, Shipment, Stop
from mmt.model.prices import LaneTerms, listed_terms, money, running_cost
from mmt.model.problem import Order, Problem
from mmt.model.schedule import Call, timetable


def units_of(problem: Problem, plan: Plan) -> dict[str, Order]:
    """What the plan has to move, by id: each order, or its parts if it has any."""
    divided = {part.order for part in plan.parts.values()}
    units = {order.id: order for order in problem.orders if order.id not in divided}
    for name, part in plan.parts.items():
        if whole := problem.order_by_id.get(part.order):
            units[name] = replace(
                whole.portion(part.pallets) if whole.pallets else whole,
                id=name,
                pallets=part.pallets,
                weight_kg=part.weight_kg,
            )
    return units


def pallets_of(problem: Problem, plan: Plan, names: Iterable[str]) -> float:
    """Of some of a plan's orders or parts. Unknown ones have none."""
    found = (plan.parts.get(name) or problem.order_by_id.get(name) for name in names)
    return round(fsum(each.pallets for each in found if each), 6)


def priced(problem: Problem, plan: Plan) -> Plan:
    """The plan with every figure filled in afresh, whether or not it obeys the rules.

    Unknown orders weigh nothing. A vehicle that has no price, because it names an unknown site
    or type or no tariff covers it, gets a cost of None and adds nothing to the totals.
    """
    units = units_of(problem, plan)

    @cache
    def terms(vehicle: str, origin: str, destination: str) -> LaneTerms | None:
        sites = problem.depot_site
        if vehicle not in problem.vehicle_by_type or not {origin, destination} <= sites.keys():
            return None
        lane = sites[origin], sites[destination]
        return listed_terms(problem, problem.vehicle_by_type[vehicle], lane)

    shipments = tuple(
        _shipment(
            each,
            load_of(problem, each.orders, units),
            terms(each.vehicle, each.origin, each.destination),
        )
        for each in plan.shipments
    )
    routes = tuple(_route(problem, route, units) for route in plan.routes)
    linehaul = money(fsum(each.cost or 0.0 for each in shipments))
    local = money(fsum(route.cost or 0.0 for route in routes))
    handling = money(fsum(handling_cost(problem, each) for each in shipments))
    cost = Cost(linehaul, handling, local, money(linehaul + handling + local))
    return replace(plan, shipments=shipments, routes=routes, cost=cost)


def handling_cost(problem: Problem, shipment: Shipment) -> float:
    """What unloading a priced shipment costs, unrounded."""
    site = problem.depot_site.get(shipment.destination)
    rate = 0.0 if site is None else problem.depots[site].handling_per_pallet
    return rate * (shipment.pallets or 0.0)


def load_of(problem: Problem, names: Iterable[str], units: Mapping[str, Order]) -> Load:
    return total((units[name].load for name in names if name in units), len(problem.measures))


def _shipment(shipment: Shipment, load: Load, terms: LaneTerms | None) -> Shipment:
    km = terms.km if terms and terms.km < inf else None
    cost = terms.price(load[KG]) if terms else None
    return replace(shipment, cost=cost, km=km, pallets=load[PALLETS], weight_kg=load[KG])


def _route(problem: Problem, route: Route, units: Mapping[str, Order]) -> Route:
    bare = Route(
        route.depot, route.vehicle, tuple(Stop(s.recipient, s.orders) for s in route.stops)
    )
    vehicle = problem.vehicle_by_type.get(route.vehicle)
    home = problem.depot_site.get(route.depot)
    sites = [problem.recipient_site.get(stop.recipient, -1) for stop in route.stops]
    if vehicle is None or home is None or -1 in sites:
        return bare
    travel = problem.network.travel([home, *sites], [*sites, home], vehicle.type, vehicle.speed_kmh)
    legs, minutes = (values.tolist() for values in travel)
    km = fsum(legs)
    if km == inf:
        return bare

    depot = problem.depots[home]
    shops = map(problem.recipient, sites)
    calls = [Call(t, s.open, s.close, s.service_min) for t, s in zip(minutes, shops, strict=False)]
    times = timetable(depot.open, [*calls, Call(minutes[-1], depot.open, depot.close, 0.0)])
    pallets, weights, *_ = zip(*leg_loads(problem, route, units), strict=True)
    figures = zip(times.arrivals, times.starts, legs, pallets[1:], weights[1:], strict=False)
    return replace(
        route,
        stops=tuple(
            Stop(stop.recipient, stop.orders, *row)
            for stop, row in zip(route.stops, figures, strict=True)
        ),
        cost=money(running_cost(vehicle, km, times.minutes)),
        km=km,
        pallets=max(pallets),
        weight_kg=max(weights),
        departure=times.departure,
        back=times.arrivals[-1],
    )


def leg_loads(problem: Problem, route: Route, units: Mapping[str, Order]) -> list[Load]:
    """What is on board on leaving the depot, and then each stop."""
    delivered = (n for n in route.orders if n in units and not problem.is_collection(units[n]))
    loads = [load := load_of(problem, delivered, units)]
    for stop in route.stops:
        for order in (units[name] for name in stop.orders if name in units):
            load = tuple(map(add if problem.is_collection(order) else sub, load, order.load))
        loads.append(tuple(abs(round(amount, 9)) for amount in load))
    return loads
