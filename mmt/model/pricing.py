"""Works out a plan's loads, times and costs from the problem alone."""

from collections import defaultdict
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import asdict, replace
from functools import cache
from math import fsum, inf
from typing import NamedTuple

from mmt.model.depot_use import handled_orders
from mmt.model.driving import Drive, Units, drive, leg_loads, trips_of
from mmt.model.haulage import Turn, chains_of, off_the_dock, service_of, staying_aboard, timed
from mmt.model.loads import KG, PALLETS, Load, total
from mmt.model.plan import (
    Amounts,
    Consignment,
    Cost,
    Part,
    Plan,
    Route,
    Shipment,
    Stop,
    Trip,
    VehicleRun,
)
from mmt.model.prices import LaneTerms, listed_terms, money, running_cost, with_carbon
from mmt.model.problem import Order, Problem, Service, VehicleType
from mmt.model.runs import moves_of, priced_run, run_faults, strays, turns_of
from mmt.model.schedule import late_cost, minutes_late


def units_of(problem: Problem, plan: Plan) -> dict[str, Order]:
    """What the plan has to move, by id: each order, or its parts if it has any.

    One with a choice of origins starts where the plan takes it from, if that is among them.
    """
    divided = {part.order for part in plan.parts.values()}
    units = {order.id: order for order in problem.orders if order.id not in divided}
    for name, part in plan.parts.items():
        if whole := problem.order_by_id.get(part.order):
            piece = whole.fraction(share_of(problem, whole, part))
            units[name] = replace(piece, id=name, pallets=part.pallets, weight_kg=part.weight_kg)
    if any(order.origins for order in problem.orders):
        for name, depot in starts_of(plan).items():
            if name in units and problem.depot_site.get(depot) in units[name].origins:
                units[name] = units[name].starting_at(problem.depot_site[depot])
    return units


def starts_of(plan: Plan) -> dict[str, str]:
    """Where each order's consignment or first shipment starts, or else its route."""
    starts = {name: route.depot for route in plan.routes for name in route.orders}
    for name, chain in chains_of(plan.shipments).items():
        starts[name] = plan.shipments[chain[0]].origin
    return starts | {name: each.origin for each in plan.consignments for name in each.orders}


def share_of(problem: Problem, whole: Order, part: Part) -> float:
    """A part's share of its order, by the first measure of which the order has any."""
    stated = dict(part.amounts)
    load = part.pallets, part.weight_kg, *(stated.get(m.name, 0.0) for m in problem.measures[2:])
    return next((some / all_ for some, all_ in zip(load, whole.load, strict=True) if all_), 0.0)


def part_of(problem: Problem, piece: Order) -> Part:
    """The part that a piece is. A piece has its order's id."""
    return Part(piece.id, piece.pallets, piece.weight_kg, amounts_of(problem, piece.load))


def amounts_of(problem: Problem, load: Load) -> Amounts:
    return tuple((measure.name, load[at]) for at, measure in enumerate(problem.measures[2:], 2))


def pallets_of(problem: Problem, plan: Plan, names: Iterable[str]) -> float:
    """Of some of a plan's orders or parts. Unknown ones have none."""
    found = (plan.parts.get(name) or problem.order_by_id.get(name) for name in names)
    return round(fsum(each.pallets for each in found if each), 6)


def pallets_by_priority(
    problem: Problem, plan: Plan, names: Iterable[str]
) -> tuple[tuple[int, float], ...]:
    ranked = defaultdict(list)
    for name in names:
        order = problem.order_by_id.get(plan.parts[name].order if name in plan.parts else name)
        ranked[order.priority if order else 0].append(name)
    return tuple((rank, pallets_of(problem, plan, ranked[rank])) for rank in sorted(ranked))


def load_of(problem: Problem, names: Iterable[str], units: Units) -> Load:
    return total((units[name].load for name in names if name in units), len(problem.measures))


def priced(problem: Problem, plan: Plan) -> Plan:
    """The plan with every figure filled in afresh, whether or not it obeys the rules.

    Unknown orders weigh nothing. A vehicle that has no price, because it names an unknown site
    or type or no tariff covers it, gets a cost of None and adds nothing to the totals.
    """
    return pricing_of(as_planned(problem, plan), plan, units_of(problem, plan)).plan


def as_planned(problem: Problem, plan: Plan) -> Problem:
    """The problem under the policy that the plan states."""
    return problem.under(plan.crossdock, plan.max_legs, plan.carbon_price, plan.days)


class Pricing(NamedTuple):
    plan: Plan
    drives: list[Drive | None]  # for each route
    deadlocked: list[int]  # the shipments that never leave


def pricing_of(problem: Problem, plan: Plan, units: Units) -> Pricing:
    @cache
    def terms(vehicle: str, origin: str, end: str, service: Service | None) -> LaneTerms | None:
        sites = problem.depot_site
        if vehicle not in problem.vehicle_by_type or not {origin, end} <= sites.keys():
            return None
        lane = sites[origin], sites[end]
        return listed_terms(problem, problem.vehicle_by_type[vehicle], lane, service)

    offers = [
        terms(each.vehicle, each.origin, each.destination, service_of(problem, each))
        for each in plan.shipments
    ]
    shipments, runs, deadlocked = _linehaul(problem, plan, offers, units)
    chains = chains_of(shipments) if problem.linehaul_is_timed else {}
    last = {name: shipments[chain[-1]] for name, chain in chains.items()}
    hauled = {name: off_the_dock(problem, each) for name, each in last.items()}
    drives = [drive(problem, route, units, hauled) for route in plan.routes]
    routes = tuple(
        priced_route(problem, *pair, units) for pair in zip(plan.routes, drives, strict=True)
    )
    linehaul = money(fsum(each.cost or 0.0 for each in shipments))
    local = money(fsum(route.cost or 0.0 for route in routes))
    handling = money(fsum(handling_costs(problem, plan, units).values()))
    consignments = tuple(_consignment(problem, each, units) for each in plan.consignments)
    carrier = money(fsum(each.cost or 0.0 for each in consignments))
    used = tuple(handled_orders(problem, plan))
    depots = money(fsum(problem.depots[problem.depot_site[name]].fixed_cost for name in used))
    in_all = money(linehaul + handling + local + carrier + depots)
    cost = Cost(linehaul, handling, local, in_all, carrier, depots)
    emitted = (each.co2_kg or 0 for duties in (shipments, routes, consignments) for each in duties)
    true = replace(plan, shipments=shipments, routes=routes, consignments=consignments)
    true = replace(true, runs=runs, cost=cost, depots_used=used, co2_kg=round(fsum(emitted), 3))
    return Pricing(replace(true, date=problem.date, **asdict(problem.policy)), drives, deadlocked)


def _linehaul(
    problem: Problem, plan: Plan, offers: Sequence[LaneTerms | None], units: Units
) -> tuple[tuple[Shipment, ...], tuple[VehicleRun, ...], list[int]]:
    """The priced shipments and runs, and the shipments that never leave."""
    faults = run_faults(problem, plan)
    runs = [run for run, fault in zip(plan.runs, faults, strict=True) if not fault]
    runs += strays(problem, plan, runs)
    moves = {run: moves_of(problem, run, plan.shipments, offers) for run in runs}
    minutes = [each.minutes if each and each.km < inf else inf for each in offers]
    turns: dict[int, Turn] = {}
    for run, own in moves.items():
        turns |= turns_of(run, own)
        for move in own:
            if move.shipment is not None:
                minutes[move.shipment] = move.minutes
    alone = [_shipment(problem, *pair, units) for pair in zip(plan.shipments, offers, strict=True)]
    with_times, deadlocked = timed(problem, alone, minutes, units, turns, plan.day_of)
    shipments, done = dict(enumerate(with_times)), {}
    for run in filter(moves.get, runs):
        charges = [_charge(problem, plan.shipments[at], offers[at], units) for at in run.shipments]
        done[run], shared = priced_run(problem, run, moves[run], with_times, charges)
        shipments |= shared
    bare = (
        VehicleRun(run.depot, run.vehicle, run.shipments, run.leaves, locked=run.locked)
        for run in plan.runs
    )
    priced_runs = tuple(map(done.get, plan.runs, bare))
    return tuple(shipments.values()), priced_runs, deadlocked


def _charge(
    problem: Problem, shipment: Shipment, terms: LaneTerms | None, units: Units
) -> float | None:
    """Unrounded, since a run is rounded as a whole."""
    load = load_of(problem, shipment.orders, units)
    if terms is None or (band := terms.band(load)) is None:
        return None
    return terms.price_in(band, load)


def handling_costs(problem: Problem, plan: Plan, units: Units) -> dict[tuple[int, str], float]:
    """What unloading costs, unrounded, by a shipment's position and an order that it puts down."""
    rates = {depot.id: depot.handling_per_pallet for depot in problem.depots}
    aboard = staying_aboard(plan)
    return {
        (at, name): rate * units[name].pallets
        for at, each in enumerate(plan.shipments)
        if (rate := rates.get(each.destination))
        for name in each.orders
        if name in units and (at, name) not in aboard
    }


def _figures(problem: Problem, load: Load) -> tuple[float, float, Amounts]:
    return load[PALLETS], load[KG], amounts_of(problem, load)


def _peak(loads: Iterable[Load]) -> Load:
    return tuple(map(max, zip(*loads, strict=True)))


def _shipment(
    problem: Problem, stated: Shipment, terms: LaneTerms | None, units: Units
) -> Shipment:
    load = load_of(problem, stated.orders, units)
    names = stated.origin, stated.destination, stated.vehicle, stated.orders
    if terms is None or terms.km == inf:
        figures = _figures(problem, load)
        return Shipment(*names, None, None, *figures, service=stated.service, locked=stated.locked)
    lane = problem.depot_site[stated.origin], problem.depot_site[stated.destination]
    driving = 0.0 if service_of(problem, stated) else problem.lane_travel[stated.vehicle][1][lane]
    return Shipment(
        *names,
        terms.price(load),
        terms.km if terms.measured else None,
        *_figures(problem, load),
        breaks=terms.vehicle.pauses(driving)[0],
        rests=terms.rests,
        service=stated.service,
        co2_kg=_emissions(terms, load),
        locked=stated.locked,
    )


def _emissions(terms: LaneTerms, load: Load) -> float | None:
    """None if the type emits, and the distance is not known."""
    emits = terms.vehicle.co2_kg_per_km or terms.vehicle.co2_kg_per_tonne_km
    return None if emits and not terms.measured else round(terms.co2_kg(load[KG]), 3)


def consignment_terms(problem: Problem, stated: Consignment, units: Units) -> LaneTerms | None:
    """Between the ends of its first order, since one id may name a depot and a recipient."""
    first = next((units[name] for name in stated.orders if name in units), None)
    vehicle = problem.vehicle_by_type.get(stated.vehicle or "")
    if first is None or vehicle is None:
        return None
    return listed_terms(problem, vehicle, (first.origin, first.destination))


def _consignment(problem: Problem, stated: Consignment, units: Units) -> Consignment:
    load = load_of(problem, stated.orders, units)
    names = stated.origin, stated.destination, stated.vehicle, stated.orders
    bare = Consignment(*names, None, None, *_figures(problem, load), locked=stated.locked)
    if stated.vehicle is None:
        whole = [problem.order_by_id.get(name) for name in stated.orders]
        quoted = fsum(order.outsource_cost if order else inf for order in whole)
        return replace(bare, cost=money(quoted) if quoted < inf else None)
    terms = consignment_terms(problem, stated, units)
    if terms is None or terms.km == inf:
        return bare
    return replace(
        bare,
        cost=terms.price(load),
        km=terms.km if terms.measured else None,
        billed_kg=round(terms.billed_kg(load, terms.band(load)), 6),
        co2_kg=_emissions(terms, load),
    )


def priced_route(problem: Problem, stated: Route, day: Drive | None, units: Units) -> Route:
    if day is None:
        stops = (Stop(stop.recipient, stop.orders, trip=stop.trip) for stop in stated.stops)
        return Route(
            stated.depot, stated.vehicle, tuple(stops), day=stated.day, locked=stated.locked
        )
    vehicle, times = problem.vehicle_by_type[stated.vehicle], day.times
    loads = [leg_loads(problem, trip, units) for trip in trips_of(stated) or [()]]
    cost = running_cost(with_carbon(problem, vehicle), fsum(day.km), times.minutes)
    lateness, overtime = late_cost(times, day.calls), vehicle.overtime_cost(times.minutes)
    return Route(
        stated.depot,
        stated.vehicle,
        tuple(_stops(problem, vehicle, day, (load for trip in loads for load in trip[1:]))),
        money(cost + vehicle.cost_per_stop * len(stated.stops) + overtime + lateness),
        fsum(day.km),
        *_figures(problem, peak := _peak(map(_peak, loads)))[:2],
        departure=times.departure,
        back=times.starts[-1],
        amounts=amounts_of(problem, peak),
        trips=tuple(_trips(problem, day, map(_peak, loads))),
        breaks=sum(day.breaks),
        waiting_min=round(fsum(times.starts) - fsum(times.arrivals), 6),
        co2_kg=round(vehicle.co2_kg_per_km * fsum(day.km), 3),
        day=stated.day,
        late_cost=money(lateness),
        overtime_cost=money(overtime),
        locked=stated.locked,
    )


def _stops(
    problem: Problem, vehicle: VehicleType, day: Drive, loads: Iterator[Load]
) -> Iterator[Stop]:
    for at, event in enumerate(day.events):
        if event.kind == "stop":
            (stop,), start = event.stops, day.times.starts[at]
            arrival = day.times.arrivals[at]
            if day.rests_on_arrival[at]:
                arrival -= vehicle.break_min
            figures = arrival, start, day.km[at], *_figures(problem, next(loads))
            ends, late = start + day.calls[at].service, round(minutes_late(day.calls[at], start), 6)
            yield Stop(
                stop.recipient,
                stop.orders,
                *figures,
                trip=stop.trip,
                departure=ends,
                breaks=day.breaks[at],
                late_min=late,
                first_break=day.first_break(at),
                break_on_arrival=day.rests_on_arrival[at],
            )


def _trips(problem: Problem, day: Drive, peaks: Iterator[Load]) -> Iterator[Trip]:
    for first, event in enumerate(day.events):
        if event.kind == "leave" and event.stops:
            legs, starts = slice(first, first + len(event.stops) + 2), day.times.starts
            times = starts[first], starts[legs.stop - 1]
            km, breaks = fsum(day.km[legs]), sum(day.breaks[legs])
            pallets, kg, amounts = _figures(problem, next(peaks))
            trip = Trip(event.stops[0].trip, *times, km, pallets, kg, amounts, breaks)
            homeward, rests = day.first_break(legs.stop - 1), day.rests_on_arrival[first]
            yield replace(trip, first_break_home=homeward, break_before_reload=rests)
