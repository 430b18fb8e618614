"""Turns a user's plan into a draft to start from."""

from collections import defaultdict
from collections.abc import Iterable, Iterator, Mapping
from dataclasses import replace
from itertools import pairwise, product
from math import isclose

import numpy as np

from mmt.engines.tasks.day import NEW_STOP, NEW_TRIP
from mmt.engines.tasks.network import ALWAYS, INSTANT, Haul
from mmt.model.haulage import chains_of, service_of, staying_aboard
from mmt.model.loads import TOLERANCE, total
from mmt.model.plan import Consignment, Part, Plan, Route, Shipment
from mmt.model.pricing import pricing_of, share_of, starts_of, units_of
from mmt.model.problem import Order, Problem
from mmt.model.runs import run_faults
from mmt.planning.carriers.consigning import consigned, consignment
from mmt.planning.draft import QUOTE, Draft, PlannedDuty, PlannedRun, Ride, Step
from mmt.planning.locked_routes import hauls_for
from mmt.planning.network.booking import booked, rebooked
from mmt.planning.network.connections import Path
from mmt.planning.screening import Screen, least_piece
from mmt.planning.units import MAX_UNITS, fitting_pieces


def draft_from(plan: Plan, units: Problem, screen: Screen, split: bool) -> Draft:
    """Keeps what names known things and goes the right way. The tasks then enforce the limits."""
    orders, index = _units_of(plan, units, screen, split)
    problem = replace(units, orders=_with_locks(plan, orders, index))
    stated = Draft.empty(problem).with_origins(_origins(plan, problem, index))
    usual = _with_consignments(stated, plan, index, screen)
    problem, orders = usual.problem, usual.problem.orders
    usual = booked(usual, screen) if screen.chooses_itineraries else usual
    index = {name: unit for name, unit in index.items() if not usual.consigned[unit]}
    serving = usual.serving.copy()
    types = {vehicle.type: at for at, vehicle in enumerate(units.vehicles)}
    routes, routed = [], set[int]()
    for route in sorted(plan.routes, key=lambda route: not route.locked):
        depot = units.depot_site.get(route.depot)
        if depot is None or route.vehicle not in types or route.day not in problem.days:
            continue
        steps = _visits(problem, route, index)
        kept = {u for u, _ in steps if u not in routed and depot in screen.depots_for(orders[u])}
        if usual.paths is not None:
            kept = {u for u in kept if screen.via(orders[u], depot) is None}
        kept = {
            u for u in kept if all((u, at) in steps for at in range(len(problem.order_visits[u])))
        }
        routed.update(kept)
        serving[list(kept)] = depot
        marks = tuple(steps.values())
        whole = PlannedDuty(
            depot, types[route.vehicle], tuple(steps), 0.0, marks, route.day, route.locked
        )
        routes.append(whole.keeping(set(product(kept, (0, 1))).__contains__))
    for unit, depot in _hauled_for(plan, problem, index).items():
        if unit not in routed and depot in screen.depots_for(orders[unit]):
            serving[unit] = depot
    draft = Draft(problem, serving, routes=tuple(routes), consignments=usual.consignments)
    in_runs = {vehicle.type for vehicle in units.vehicles if vehicle.works_in_runs}
    pairs = zip(_rides(plan, screen), plan.shipments, strict=True)
    rides = [ride._replace(in_run=each.vehicle in in_runs) for ride, each in pairs]
    if usual.paths is not None:
        draft = replace(draft, paths=_paths(draft, plan, rides, index, screen))
    shipments, hauled = dict[int, PlannedDuty](), set[Step]()
    for at in sorted(range(len(rides)), key=lambda at: not plan.shipments[at].locked):
        each, ride = plan.shipments[at], rides[at]
        legs = draft.steps("linehaul", _known(each.orders, index))
        riding = tuple(step for step in legs if step not in hauled and draft.leg(step) == ride)
        if riding and each.vehicle in types:
            hauled.update(riding)
            duty = PlannedDuty(ride.origin, types[each.vehicle], riding)
            shipments[at] = (
                duty._replace(cost=each.cost or 0.0, locked=True) if each.locked else duty
            )
    one_way = (duty for at, duty in shipments.items() if not rides[at].in_run)
    draft = replace(draft, shipments=tuple(one_way))
    if not (screen.connections.offers.homes or (plan.has_locks and usual.paths is not None)):
        return draft
    runs = sorted(_runs(plan, draft.problem, shipments), key=lambda run: not run.locked)
    return rebooked(replace(draft, runs=tuple(runs)), screen)


def _with_locks(plan: Plan, orders: tuple[Order, ...], index: dict[str, int]) -> tuple[Order, ...]:
    """Marks the units on locked duties, and makes them the most urgent."""
    duties: list[Shipment | Route | Consignment]
    duties = [*plan.shipments, *plan.routes, *plan.consignments]
    names = {index[n]: n for duty in duties if duty.locked for n in duty.orders if n in index}
    urgent = max((order.priority for order in orders), default=0) + 1
    return tuple(
        replace(order, locked_as=names[at], priority=urgent) if at in names else order
        for at, order in enumerate(orders)
    )


def _hauled_for(plan: Plan, problem: Problem, index: dict[str, int]) -> dict[int, int]:
    """The serving depot that a locked unit's shipments imply, should it have no route."""
    depots = {}
    for name, chain in chains_of(plan.shipments).items():
        if name in index and (order := problem.orders[index[name]]).locked_as:
            first, last = plan.shipments[chain[0]], plan.shipments[chain[-1]]
            depot = first.origin if problem.is_collection(order) else last.destination
            depots[index[name]] = problem.depot_site.get(depot, -1)
    return depots


def _origins(plan: Plan, problem: Problem, index: dict[str, int]) -> dict[int, int]:
    """Where the plan starts each unit that has a choice, if it may start there."""
    starts = {
        index[n]: problem.depot_site.get(d, -1) for n, d in starts_of(plan).items() if n in index
    }
    return {unit: site for unit, site in starts.items() if site in problem.orders[unit].origins}


def _runs(
    plan: Plan, problem: Problem, shipments: Mapping[int, PlannedDuty]
) -> Iterator[PlannedRun]:
    """The plan's runs that can be followed, with what is left of their shipments."""
    for run, fault in zip(plan.runs, run_faults(problem, plan), strict=True):
        if not fault and (own := [shipments[at] for at in run.shipments if at in shipments]):
            legs = tuple(duty.steps for duty in own)
            yield PlannedRun(problem.depot_site[run.depot], own[0].vehicle, legs, locked=run.locked)


def _with_consignments(draft: Draft, plan: Plan, index: dict[str, int], screen: Screen) -> Draft:
    """Those of the plan that are valid, and new ones for the orders that need a carrier."""
    problem, kept, taken = draft.problem, [], set[int]()
    types: dict[str | None, int] = {v.type: at for at, v in enumerate(problem.vehicles)}
    types[None] = QUOTE
    known = (each for each in plan.consignments if each.vehicle in types)
    for each in sorted(known, key=lambda each: not each.locked):
        orders = [unit for unit in _known(each.orders, index) if unit not in taken]
        if not each.locked:
            orders = [unit for unit in orders if not problem.orders[unit].locked_as]
        for members in [orders] if each.vehicle else [[unit] for unit in orders]:
            if duty := consignment(problem, types[each.vehicle], members):
                kept.append(duty._replace(locked=each.locked))
                taken.update(members)
    left = {at: order for at, order in enumerate(problem.orders) if at not in taken}
    draft = draft.with_origins({at: screen.sourced(order).origin for at, order in left.items()})
    others = (at for at, order in left.items() if not screen.is_own(order))
    return consigned(replace(draft, consignments=tuple(kept)), others)


def _rides(plan: Plan, screen: Screen) -> list[Ride]:
    """One for each shipment. One that cannot run as it is stated goes nowhere."""
    problem, rides = screen.problem, []
    sites = problem.depot_site
    if not screen.chooses_itineraries or not problem.linehaul_is_timed:
        return [Ride(sites.get(s.origin, -1), sites.get(s.destination, -1)) for s in plan.shipments]
    # An order with no time is given a very early one, as the search would give it.
    early = tuple(replace(o, ready=max(o.ready, ALWAYS)) for o in problem.orders)
    problem = replace(problem, orders=early)
    for each in pricing_of(problem, plan, units_of(problem, plan)).plan.shipments:
        service = service_of(problem, each)
        runs = bool(service) == (each.vehicle in problem.timetabled_types) and each.km is not None
        if runs and each.departure is not None and each.arrival is not None:
            lane, name = (
                (sites[each.origin], sites[each.destination]),
                service.id if service else "",
            )
            arrives = each.arrival if service else max(each.arrival, each.departure + INSTANT)
            rides.append(Ride(*lane, each.departure, arrives, name))
        else:
            rides.append(Ride(-1, -1))
    return _in_strict_order(plan, rides)


def _in_strict_order(plan: Plan, rides: list[Ride]) -> list[Ride]:
    """A ride that takes no time has been given an instant, which all that follow it must wait."""
    if all(ride.arrives > ride.departs + 2 * INSTANT for ride in rides if ride.origin >= 0):
        return rides
    turns = [*chains_of(plan.shipments).values(), *(run.shipments for run in plan.runs)]
    pairs = [p for each in turns for p in pairwise(each) if 0 <= min(p) <= max(p) < len(rides)]
    instants = [0] * len(rides)
    for _ in rides:  # A plan in which shipments wait in a circle would never settle.
        before = list(instants)
        for first, second in pairs:
            is_instant = rides[first].arrives <= rides[first].departs + 2 * INSTANT
            if not rides[second].service:
                instants[second] = max(instants[second], instants[first] + is_instant)
        if instants == before:
            break
    delays = (1.1 * INSTANT * count for count in instants)  # a little more, against rounding
    return [
        ride._replace(departs=ride.departs + delay, arrives=ride.arrives + delay)
        for ride, delay in zip(rides, delays, strict=True)
    ]


def _paths(
    draft: Draft, plan: Plan, rides: list[Ride], index: dict[str, int], screen: Screen
) -> tuple[Path, ...]:
    """The plan's own itineraries where they obey the rules, and simple ones elsewhere."""
    aboard, connections = staying_aboard(plan), screen.connections
    chains = {index[n]: (n, own) for n, own in chains_of(plan.shipments).items() if n in index}
    paths = [Path()] * len(draft.serving)
    for unit, haul in hauls_for(draft, screen, np.flatnonzero(~draft.consigned).tolist()).items():
        order, (name, chain) = draft.problem.orders[unit], chains.get(unit, ("", []))
        stays = {leg for leg, at in enumerate(chain) if (at, name) in aboard}
        path: Path | None = tuple(rides[at] for at in chain)
        if not connections.allows(order, haul, path or (), stays):
            locked = tuple(rides[at] for at in chain if plan.shipments[at].locked)
            path = _through(screen, order, haul, locked) or connections.any_path(order, haul)
        paths[unit] = path or ()
    return tuple(paths)


def _through(screen: Screen, order: Order, haul: Haul, locked: Path) -> Path | None:
    """The locked rides, with legs before and after them, if there are such that obey the rules."""
    if not locked or min(locked[0].origin, locked[-1].destination) < 0:
        return None
    connections, first, last = screen.connections, locked[0], locked[-1]
    before, after = haul._replace(end=first.origin), haul._replace(start=last.destination)
    if screen.problem.linehaul_is_timed:
        depots = screen.problem.depots
        before = before._replace(due=first.departs - depots[first.origin].dock_min)
        after = after._replace(ready=last.arrives + depots[last.destination].dock_min)
    head, tail = (connections.path(order, each) or () for each in (before, after))
    path = *head, *locked, *tail
    return path if connections.allows(order, haul, path) else None


def _visits(problem: Problem, route: Route, index: dict[str, int]) -> dict[Step, int]:
    """The route's visits with their marks. At a stop, unloading comes before loading."""
    steps: dict[Step, int] = {}
    for before, stop in zip([None, *route.stops], route.stops, strict=False):
        site, found = problem.recipient_site.get(stop.recipient), []
        for unit in _known(stop.orders, index):
            visits = problem.order_visits[unit]
            # An order at a wrong stop is taken to its right one.
            found += [
                (v.loads, unit, at)
                for at, v in enumerate(visits)
                if v.site == site or len(visits) == 1
            ]
        mark = NEW_STOP if before and before.trip == stop.trip else NEW_TRIP
        for _, unit, at in sorted(found, key=lambda each: each[0]):
            steps.setdefault((unit, at), mark)
            mark = 0
    return steps


def _known(names: Iterable[str], index: dict[str, int]) -> list[int]:
    return [index[name] for name in dict.fromkeys(names) if name in index]


def _units_of(
    plan: Plan, units: Problem, screen: Screen, split: bool
) -> tuple[tuple[Order, ...], dict[str, int]]:
    """The units to plan, in the plan's own parts where those still add up, and their names."""
    parts: dict[str, dict[str, Part]] = defaultdict(dict)
    pieces = defaultdict(list)
    for name, part in plan.parts.items() if split else ():
        parts[part.order][name] = part
    for unit in units.orders:
        pieces[unit.id].append(unit)
    orders: list[Order] = []
    index: dict[str, int] = {}
    left_out = {each.order for each in plan.unserved}
    for order_id, own in pieces.items():
        order, stated = screen.problem.order_by_id[order_id], parts.get(order_id, {})
        shares = [
            order.portion(part.pallets)
            if order.pallets
            else order.fraction(share_of(units, order, part))
            for part in stated.values()
        ]
        if _add_up(order, shares) and (named := _fitting(stated, shares, left_out, screen)):
            index |= {name: len(orders) + at for at, (name, _) in enumerate(named) if name}
            own = [piece for _, piece in named]
        elif len(own) == 1:
            index[order_id] = len(orders)
        orders += own
    return tuple(orders), index


def _fitting(
    names: Iterable[str], shares: list[Order], left_out: set[str], screen: Screen
) -> list[tuple[str, Order]]:
    """The parts with their names, or none if one cannot go. One that was left out may be cut up."""
    named = []
    for name, share in zip(names, shares, strict=True):
        if not screen.against(share):
            named.append((name, share))
        elif name in left_out and (least := least_piece(share)) and not screen.against(least):
            named += [("", piece) for piece in fitting_pieces(screen.against, share, MAX_UNITS)]
        else:
            return []
    return named


def _add_up(order: Order, pieces: list[Order]) -> bool:
    sums = total((piece.load for piece in pieces), len(order.load))
    adds_up = all(isclose(a, b, abs_tol=TOLERANCE) for a, b in zip(sums, order.load, strict=True))
    if not pieces or not adds_up or not all(max(piece.load) > 0 for piece in pieces):
        return False
    return sum(piece.pallets % 1 > 0 for piece in pieces) <= (order.pallets % 1 > 0)
