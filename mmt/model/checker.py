"""Reprices a plan and lists every rule that it breaks. It trusts nothing that an engine says."""

from collections import Counter, defaultdict
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import asdict, dataclass, replace
from math import ceil, isclose

from mmt.model.depot_use import handled_pallets
from mmt.model.duty_checks import (
    consignment_violations,
    route_violations,
    run_violations,
    shipment_violations,
)
from mmt.model.haulage import Chains, chains_of, service_of, staying_aboard, there_from
from mmt.model.loads import TOLERANCE
from mmt.model.plan import Consignment, Part, Plan, Route, Shipment
from mmt.model.pricing import Pricing, as_planned, pricing_of, share_of, units_of
from mmt.model.problem import Order, Problem
from mmt.model.runs import run_faults
from mmt.model.schedule import clock_text
from mmt.model.violation import Violation

__all__ = ["Verdict", "Violation", "check"]

CENT = 0.01 + 1e-6
"""Two correct programs can round one vehicle's cost this far apart."""


@dataclass(frozen=True)
class Verdict:
    plan: Plan  # with its true costs, loads and times
    violations: tuple[Violation, ...]

    @property
    def ok(self) -> bool:
        return not self.violations


def check(problem: Problem, plan: Plan) -> Verdict:
    """The policy is the one that the plan states, and otherwise the problem's."""
    problem, units = as_planned(problem, plan), units_of(problem, plan)
    pricing, chains = pricing_of(problem, plan, units), chains_of(plan.shipments)
    true, drives, _ = pricing
    found = [*_parts(problem, plan), *_fleet(problem, plan), *_depots(problem, plan, units)]
    for at, shipment in enumerate(true.shipments):
        label = f"{plan.name_of('shipment', at)} ({shipment.origin} to {shipment.destination})"
        found += _labelled(label, shipment_violations(problem, shipment, units))
        found += _labelled(label, _connections(problem, pricing, chains, units, at))
    found += _runs(problem, true)
    for at, route in enumerate(true.routes):
        label = f"{plan.name_of('route', at)} (from {route.depot})"
        found += _labelled(label, route_violations(problem, route, drives[at], units))
    for at, each in enumerate(true.consignments):
        label = f"{plan.name_of('consignment', at)} ({each.origin} to {each.destination})"
        found += _labelled(label, consignment_violations(problem, each, units))
    found += [*_journeys(problem, plan, chains, units), *_costs(plan, true), *_claims(plan, true)]
    status = plan.status or ("partial" if plan.unserved else "feasible")
    return Verdict(replace(true, status=status), tuple(found))


def _labelled(label: str, found: Iterator[Violation]) -> list[Violation]:
    return [Violation(each.rule, f"{label} {each.message}") for each in found]


def _parts(problem: Problem, plan: Plan) -> Iterator[Violation]:
    """Parts are whole pallets, weigh in proportion and add up to their order."""
    by_order: dict[str, list[Part]] = defaultdict(list)
    for name, part in plan.parts.items():
        by_order[part.order].append(part)
        if name in problem.order_by_id and name != part.order:
            yield Violation("parts", f"part {name} has the id of another order")
    for name, parts in by_order.items():
        order = problem.order_by_id.get(name)
        if order is None:
            yield Violation("unknown id", f"parts are given for {name}, which is no order")
            continue
        if not order.pallets:
            yield from _parts_without_pallets(problem, order, parts)
            continue
        total = sum(part.pallets for part in parts)
        if abs(total - order.pallets) > TOLERANCE:
            yield Violation("parts", f"{name} has {order.pallets:g} pallets, its parts {total:g}")
        if min(part.pallets for part in parts) <= 0 or (
            sum(_broken(part.pallets) for part in parts) > _broken(order.pallets)
        ):
            yield Violation("parts", f"the parts of {name} are not whole pallets")
        per_pallet = order.weight_kg / order.pallets
        if not all(isclose(p.weight_kg, p.pallets * per_pallet, abs_tol=CENT) for p in parts):
            yield Violation("parts", f"the parts of {name} do not share its weight in proportion")


def _parts_without_pallets(
    problem: Problem, order: Order, parts: list[Part]
) -> Iterator[Violation]:
    shares = [share_of(problem, order, part) for part in parts]
    if min(shares) <= 0 or abs(sum(shares) - 1) > TOLERANCE or any(p.pallets for p in parts):
        yield Violation("parts", f"the parts of {order.id} do not add up to it")


def _broken(pallets: float) -> bool:
    return abs(pallets - round(pallets)) > TOLERANCE


def _fleet(problem: Problem, plan: Plan) -> Iterator[Violation]:
    """No depot uses more of a type, in either stage or on any day, than it has.

    No departure is overfull.
    """
    for service, count in Counter(service_of(problem, each) for each in plan.shipments).items():
        if service and count > service.count:
            yield Violation(
                "timetable",
                f"service {service.id} has {count} vehicles but takes {service.count:g}",
            )
    own = (each for each in plan.one_way if each.vehicle not in problem.timetabled_types)
    used = Counter(("shipments", each.origin, each.vehicle, 0) for each in own)
    used.update(("runs", each.depot, each.vehicle, 0) for each in plan.runs)
    used.update(("routes", each.depot, each.vehicle, each.day) for each in plan.routes)
    for (work, depot, vehicle, day), count in used.items():
        if depot in problem.depot_site and vehicle in problem.vehicle_by_type:
            has = problem.available(problem.depot_site[depot], problem.vehicle_by_type[vehicle])
            if count > has:
                verb = "starts" if work == "runs" else "runs"
                when = f" on day {day}" if day and problem.policy.days > 1 else ""
                yield Violation(
                    "fleet", f"{depot} {verb} {count} {work} by {vehicle}{when} but has {has:g}"
                )


def _depots(problem: Problem, plan: Plan, units: Mapping[str, Order]) -> Iterator[Violation]:
    """No depot handles more than it may, and a closed one handles nothing."""
    for name, pallets in handled_pallets(problem, plan, units).items():
        depot = problem.depots[problem.depot_site[name]]
        if depot.is_closed:
            yield Violation("max_pallets", f"{name} is used, but is closed: its max_pallets is 0")
        elif pallets > depot.max_pallets + TOLERANCE:
            yield Violation(
                "max_pallets", f"{name} handles {pallets:g} pallets, over {depot.max_pallets:g}"
            )


def _runs(problem: Problem, plan: Plan) -> Iterator[Violation]:
    """Each run keeps its limits, and each shipment of a type that works in runs is in one."""
    for at, (run, fault) in enumerate(zip(plan.runs, run_faults(problem, plan), strict=True)):
        found = iter([Violation("runs", fault)]) if fault else run_violations(problem, run)
        yield from _labelled(f"{plan.name_of('run', at)} (from {run.depot})", found)
    types = {vehicle.type for vehicle in problem.vehicles if vehicle.works_in_runs}
    for at, each in enumerate(plan.shipments):
        if each.vehicle in types and at not in plan.run_of:
            name = plan.name_of("shipment", at)
            yield Violation("runs", f"{name} is in no run, but {each.vehicle} works in runs")


def _connections(
    problem: Problem, pricing: Pricing, chains: Chains, units: Mapping[str, Order], at: int
) -> Iterator[Violation]:
    """A shipment can leave with all its orders."""
    shipments = pricing.plan.shipments
    if at in pricing.deadlocked:
        yield Violation("connection", "never leaves: its orders' shipments wait for each other")
    if service := service_of(problem, shipments[at]):
        there = there_from(problem, shipments, chains, units, pricing.plan.day_of, at)
        for name, time in there.items():
            if time > service.departs + TOLERANCE:
                times = (
                    f"{clock_text(service.departs)}, but {name} is there from {clock_text(time)}"
                )
                yield Violation("connection", f"leaves at {times}")


def _journeys(
    problem: Problem, plan: Plan, chains: Chains, units: Mapping[str, Order]
) -> Iterator[Violation]:
    """Each order makes its whole journey once, or is listed as unserved and does not move."""
    lanes: dict[str, list[tuple[str, str]]] = defaultdict(list)
    depots: dict[str, list[str]] = defaultdict(list)
    for name, chain in chains.items():
        lanes[name] = [(plan.shipments[at].origin, plan.shipments[at].destination) for at in chain]
    for route in plan.routes:
        for name, calls in Counter(route.orders).items():
            visits = 2 if name in units and problem.is_pair(units[name]) else 1
            depots[name] += [route.depot] * ceil(calls / visits)
    unserved = Counter(each.order for each in plan.unserved)
    consigned = Counter(name for each in plan.consignments for name in each.orders)
    for name, times in unserved.items():
        if name not in units:
            yield Violation("unknown id", f"{name} is listed as unserved, but is no order")
        elif times > 1 or name in lanes or name in depots or name in consigned:
            yield Violation("twice", f"{name} is listed as unserved, and appears again")
    doubled = {name for name, on in depots.items() if len(on) > 1}
    doubled |= {name for name, on in lanes.items() if len(set(on)) < len(on)}
    doubled |= {n for n, times in consigned.items() if times > 1 or n in lanes or n in depots}
    duties_with = _duties_with(plan, doubled) if doubled else {}
    aboard = defaultdict(set)
    for at, name in staying_aboard(plan):
        aboard[name].add(plan.shipments[at].destination)
    for name, order in units.items():
        if name in unserved:
            continue
        if name in doubled:
            duties = ", ".join(duties_with[name])
            yield Violation("twice", f"{name} is carried more than once in one stage: {duties}")
        elif name not in consigned:
            yield from _journey(problem, plan, order, lanes[name], depots[name], aboard[name])


def _duties_with(plan: Plan, orders: set[str]) -> dict[str, list[str]]:
    """The names of the shipments, routes and consignments that each of these orders is on."""
    found = defaultdict(list)
    duties: dict[str, Sequence[Shipment | Route | Consignment]] = {
        "shipment": plan.shipments,
        "route": plan.routes,
        "consignment": plan.consignments,
    }
    for kind in duties:
        for at, duty in enumerate(duties[kind]):
            for name in duty.orders:
                if name in orders:
                    found[name].append(plan.name_of(kind, at))
    return found


def _journey(
    problem: Problem,
    plan: Plan,
    order: Order,
    lanes: list[tuple[str, str]],
    depots: list[str],
    stays_aboard_at: set[str],
) -> Iterator[Violation]:
    serving = -1
    if (site := problem.stop_of(order)) is not None:
        if not depots:
            yield Violation("missing", f"{order.id} is on no route, and not listed as unserved")
        if not depots or depots[0] not in problem.depot_site:
            return
        serving, due = problem.depot_site[depots[0]], problem.serving_depot[site]
        pinned = problem.recipient(site).depot is not None
        if serving != due >= 0 and (pinned or plan.assign == "nearest"):
            why = f"its {'pinned' if pinned else 'nearest'} depot is {problem.depots[due].id}"
            yield Violation("serving depot", f"{order.id} is served from {depots[0]}, but {why}")
    listed = [problem.depots[origin].id for origin in order.origins]
    start = lanes[0][0] if lanes else next(iter(depots), None)
    if listed and start is not None and start not in listed:
        yield Violation("origin", f"{order.id} starts at {start}, which is not among its origins")
        return
    needed = [
        (problem.depots[a].id, problem.depots[b].id) for a, b in problem.itinerary(order, serving)
    ]
    stations = [depot for lane in lanes for depot in lane]
    changes = stations[1:-1:2]
    if changes != stations[2::2] or needed != [(s, stations[-1]) for s in stations[:1]]:
        has, needs = (
            " and ".join(f"a shipment {a} to {b}" for a, b in x) or "no shipment"
            for x in (lanes, needed)
        )
        yield Violation(
            "wrong lane" if lanes else "missing", f"{order.id} has {has}, but needs {needs}"
        )
        return
    changes = [depot for depot in changes if depot not in stays_aboard_at]
    if len(changes) >= problem.policy.max_legs:
        rides = "legs" if stays_aboard_at else "shipments"
        legs = f"{len(changes) + 1} {rides}, over the limit of {problem.policy.max_legs}"
        yield Violation("max_legs", f"{order.id} rides {legs}")
    if lanes and len(set(stations)) <= len(lanes):
        yield Violation("wrong lane", f"{order.id} is at one depot twice")
    for depot in filter(problem.depot_site.__contains__, changes):
        site = problem.depot_site[depot]
        if not problem.is_crossdock(site) and not problem.depots[site].is_closed:
            where = f"{depot}, which is no cross-dock"
            if plan.crossdock is None and problem.depots[site].crossdock is None:
                where += " without --crossdock"
            yield Violation("crossdock", f"{order.id} changes vehicle at {where}")


def _costs(stated: Plan, true: Plan) -> Iterator[Violation]:
    """Where the plan states a cost, it is the true one."""
    shipments = enumerate(zip(stated.shipments, true.shipments, strict=True), 1)
    routes = enumerate(zip(stated.routes, true.routes, strict=True), 1)
    figures = [
        (f"shipment {number}", a.cost, b.cost, CENT)
        for number, (a, b) in shipments
        if number - 1 not in stated.run_of
    ]
    figures += _run_costs(stated, true)
    figures += [(f"route {number}", a.cost, b.cost, CENT) for number, (a, b) in routes]
    consigned = enumerate(zip(stated.consignments, true.consignments, strict=True), 1)
    figures += [(f"consignment {number}", a.cost, b.cost, CENT) for number, (a, b) in consigned]
    if stated.cost and true.cost:
        slack = CENT + sum(min(abs(a - b), most) for _, a, b, most in figures if a and b)
        totals = asdict(true.cost)
        figures += [(f"{k} cost", v, totals[k], slack) for k, v in asdict(stated.cost).items()]
    for label, said, real, slack in figures:
        if said is not None and real is not None and not abs(said - real) <= slack:
            yield Violation("cost", f"{label} is given as {said:,.2f}, but is {real:,.2f}")


def _run_costs(stated: Plan, true: Plan) -> Iterator[tuple[str, float | None, float | None, float]]:
    """A run's shipments may share its cost in any way, and each may have been rounded."""
    for number, (said, real) in enumerate(zip(stated.runs, true.runs, strict=True), 1):
        slack = CENT * len(said.shipments)
        yield f"run {number}", said.cost, real.cost, slack
        shares = [stated.shipments[at].cost for at in real.shipments if real.cost is not None]
        if shares and None not in shares:
            total = sum(filter(None, shares))
            yield f"the sum of the shipments of run {number}", total, real.cost, slack


def _claims(stated: Plan, true: Plan) -> Iterator[Violation]:
    """The status and the list of depots fit the plan, and no bound exceeds its own cost."""
    if stated.status and (stated.status == "partial") != bool(stated.unserved):
        count = len(stated.unserved)
        yield Violation("status", f"the status is {stated.status}, with {count} unserved orders")
    if stated.depots_used and set(stated.depots_used) != set(true.depots_used):
        said, real = ", ".join(stated.depots_used), ", ".join(true.depots_used) or "none"
        yield Violation("cost", f"depots_used is given as {said}, but the plan uses {real}")
    slack = CENT * (1 + len(stated.shipments) + len(stated.routes) + len(stated.consignments))
    for stage, bound in asdict(stated.bound).items():
        if bound is not None and bound > getattr(true.cost, stage) + slack:
            yield Violation("bound", f"the {stage} bound of {bound:,.2f} exceeds the plan's cost")
