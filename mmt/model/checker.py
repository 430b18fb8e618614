"""Reprices a plan and lists every rule that it breaks. It trusts nothing that an engine says."""

from collections import Counter, defaultdict
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import asdict, dataclass, replace
from math import isclose

from mmt.model.loads import TOLERANCE
from mmt.model.plan import Part, Plan, Route, Shipment
from mmt.model.pricing import leg_loads, load_of, priced, units_of
from mmt.model.problem import Order, Problem, Stage, VehicleType
from mmt.model.schedule import clock_text

CENT = 0.01 + 1e-6
"""Two correct programs can round one vehicle's cost this far apart."""


@dataclass(frozen=True)
class Violation:
    rule: str
    message: str

    def __str__(self) -> str:
        return f"{self.rule}: {self.message}"


@dataclass(frozen=True)
class Verdict:
    plan: Plan  # with its true costs, loads and times
    violations: tuple[Violation, ...]

    @property
    def ok(self) -> bool:
        return not self.violations


def check(problem: Problem, plan: Plan) -> Verdict:
    true = priced(problem, plan)
    units = units_of(problem, plan)
    found = [*_parts(problem, plan), *_fleet(problem, plan)]
    for at, shipment in enumerate(true.shipments):
        label = f"{_name(plan, 'shipment', at)} ({shipment.origin} to {shipment.destination})"
        found += _labelled(label, _shipment(problem, shipment, units))
    for at, route in enumerate(true.routes):
        label = f"{_name(plan, 'route', at)} (from {route.depot})"
        found += _labelled(label, _route(problem, route, units))
    found += [*_journeys(problem, plan, units), *_costs(plan, true), *_claims(plan, true)]
    status = plan.status or ("partial" if plan.unserved else "feasible")
    return Verdict(replace(true, status=status), tuple(found))


def _name(plan: Plan, kind: str, at: int) -> str:
    return f"{kind} {plan.labels[kind][at] if kind in plan.labels else at + 1}"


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
        total = sum(part.pallets for part in parts)
        if abs(total - order.pallets) > TOLERANCE:
            yield Violation("parts", f"{name} has {order.pallets:g} pallets, its parts {total:g}")
        if min(part.pallets for part in parts) <= 0 or (
            sum(_broken(part.pallets) for part in parts) > _broken(order.pallets)
        ):
            yield Violation("parts", f"the parts of {name} are not whole pallets")
        per_pallet = order.weight_kg / order.pallets if order.pallets else 0.0
        if not all(isclose(p.weight_kg, p.pallets * per_pallet, abs_tol=CENT) for p in parts):
            yield Violation("parts", f"the parts of {name} do not share its weight in proportion")


def _broken(pallets: float) -> bool:
    return abs(pallets - round(pallets)) > TOLERANCE


def _fleet(problem: Problem, plan: Plan) -> Iterator[Violation]:
    """No depot uses more of a type, in either stage, than it has."""
    used = Counter(("shipments", each.origin, each.vehicle) for each in plan.shipments)
    used.update(("routes", each.depot, each.vehicle) for each in plan.routes)
    for (work, depot, vehicle), count in used.items():
        if depot in problem.depot_site and vehicle in problem.vehicle_by_type:
            has = problem.available(problem.depot_site[depot], problem.vehicle_by_type[vehicle])
            if count > has:
                yield Violation(
                    "fleet", f"{depot} runs {count} {work} by {vehicle} but has {has:g}"
                )


def _vehicle(
    problem: Problem, duty: Shipment | Route, stage: Stage, units: Mapping[str, Order]
) -> Iterator[Violation]:
    """The type exists, works in this stage and holds the load, which is made of known orders."""
    for name in duty.orders:
        if name not in units:
            hint = "travels in parts" if name in problem.order_by_id else "is no order"
            yield Violation("unknown id", f"carries {name}, which {hint}")
    if not duty.orders:
        yield Violation("empty", "carries nothing")
    vehicle = problem.vehicle_by_type.get(duty.vehicle)
    if vehicle is None:
        yield Violation("unknown id", f"uses {duty.vehicle}, which is no vehicle type")
        return
    if not vehicle.works(stage):
        yield Violation("stage", f"uses {vehicle.type}, which is for {vehicle.stage} work only")
    elif not problem.may_work(vehicle, stage):
        yield Violation("stage", f"uses {vehicle.type}, which has prices for shipments only")
    if isinstance(duty, Route):
        peak = tuple(map(max, zip(*leg_loads(problem, duty, units), strict=True)))
    else:
        peak = load_of(problem, duty.orders, units)
    for (rule, unit), load, limit in zip(problem.measures, peak, vehicle.capacity, strict=True):
        if load > limit + TOLERANCE:
            yield Violation(rule, f"carries {load:g} {unit}, but {vehicle.type} holds {limit:g}")


def _shipment(
    problem: Problem, shipment: Shipment, units: Mapping[str, Order]
) -> Iterator[Violation]:
    yield from _vehicle(problem, shipment, "linehaul", units)
    unknown = [d for d in (shipment.origin, shipment.destination) if d not in problem.depot_site]
    for depot in unknown:
        yield Violation("unknown id", f"names {depot}, which is no depot")
    vehicle = problem.vehicle_by_type.get(shipment.vehicle)
    if unknown or vehicle is None:
        return
    if shipment.km is None:
        yield Violation("distance", "runs a lane that is barred or has no distance")
        return
    if shipment.cost is None:
        load = f"{shipment.weight_kg:g} kg over {shipment.km:.1f} km"
        yield Violation("tariff", f"has no {shipment.vehicle} tariff row for {load}")
    if vehicle.stage == "linehaul":
        lane = problem.depot_site[shipment.origin], problem.depot_site[shipment.destination]
        yield from _range(vehicle, shipment.km, problem.lane_travel[vehicle.type][1][lane])


def _range(vehicle: VehicleType, km: float, minutes: float) -> Iterator[Violation]:
    if minutes > vehicle.max_hours * 60 + TOLERANCE:
        yield Violation("max_hours", f"takes {minutes / 60:.2f} h, over {vehicle.max_hours:g}")
    if km > vehicle.max_km + TOLERANCE:
        yield Violation("max_km", f"drives {km:.1f} km, over {vehicle.max_km:g}")


def _route(problem: Problem, route: Route, units: Mapping[str, Order]) -> Iterator[Violation]:
    yield from _vehicle(problem, route, "local", units)
    yield from _stops(problem, route, units)
    if route.depot not in problem.depot_site:
        yield Violation("unknown id", f"names {route.depot}, which is no depot")
        return
    vehicle = problem.vehicle_by_type.get(route.vehicle)
    if vehicle is None or any(s.recipient not in problem.recipient_site for s in route.stops):
        return
    if route.km is None or route.back is None or route.departure is None:
        yield Violation("distance", "drives a leg that is barred or has no distance")
        return
    close = problem.depots[problem.depot_site[route.depot]].close
    if route.back > close + TOLERANCE:
        times = f"{clock_text(route.back)}, after the depot closes at {clock_text(close)}"
        yield Violation("opening hours", f"returns at {times}")
    yield from _range(vehicle, route.km, route.back - route.departure)


def _stops(problem: Problem, route: Route, units: Mapping[str, Order]) -> Iterator[Violation]:
    """Each stop is the right place for its orders, admits the vehicle and is open."""
    for stop in route.stops:
        site = problem.recipient_site.get(stop.recipient)
        if site is None:
            yield Violation("unknown id", f"calls at {stop.recipient}, which is no recipient")
            continue
        shop = problem.recipient(site)
        if not stop.orders:
            yield Violation("empty", f"calls at {shop.id} with no order")
        for name in stop.orders:
            if name in units and problem.stop_of(units[name]) != site:
                yield Violation("wrong stop", f"takes {name} to {shop.id}, which is not its stop")
        if not shop.admits(route.vehicle):
            yield Violation("access", f"calls at {shop.id}, which {route.vehicle} may not enter")
        if stop.start is not None and stop.start > shop.close + TOLERANCE:
            times = f"{clock_text(stop.start)}, after it closes at {clock_text(shop.close)}"
            yield Violation("opening hours", f"reaches {shop.id} at {times}")


def _journeys(problem: Problem, plan: Plan, units: Mapping[str, Order]) -> Iterator[Violation]:
    """Each order makes its whole journey once, or is listed as unserved and does not move."""
    lanes: dict[str, list[tuple[str, str]]] = defaultdict(list)
    depots: dict[str, list[str]] = defaultdict(list)
    for shipment in plan.shipments:
        for name in shipment.orders:
            lanes[name].append((shipment.origin, shipment.destination))
    for route in plan.routes:
        for name in route.orders:
            depots[name].append(route.depot)
    unserved = Counter(each.order for each in plan.unserved)
    for name, times in unserved.items():
        if name not in units:
            yield Violation("unknown id", f"{name} is listed as unserved, but is no order")
        elif times > 1 or name in lanes or name in depots:
            yield Violation("twice", f"{name} is listed as unserved, and appears again")
    doubled = {name for stage in (lanes, depots) for name, on in stage.items() if len(on) > 1}
    duties_with = _duties_with(plan, doubled) if doubled else {}
    for name, order in units.items():
        if name in unserved:
            continue
        if name in doubled:
            duties = ", ".join(duties_with[name])
            yield Violation("twice", f"{name} is carried more than once in one stage: {duties}")
        else:
            yield from _journey(problem, plan, order, lanes[name], depots[name])


def _duties_with(plan: Plan, orders: set[str]) -> dict[str, list[str]]:
    """The names of the shipments and routes that each of these orders is on."""
    found = defaultdict(list)
    duties: dict[str, Sequence[Shipment | Route]] = {
        "shipment": plan.shipments,
        "route": plan.routes,
    }
    for kind in duties:
        for at, duty in enumerate(duties[kind]):
            for name in duty.orders:
                if name in orders:
                    found[name].append(_name(plan, kind, at))
    return found


def _journey(
    problem: Problem, plan: Plan, order: Order, lanes: list[tuple[str, str]], depots: list[str]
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
    needed = [
        (problem.depots[a].id, problem.depots[b].id) for a, b in problem.itinerary(order, serving)
    ]
    if lanes != needed:
        has, needs = (
            f"a shipment {' to '.join(x[0])}" if x else "no shipment" for x in (lanes, needed)
        )
        yield Violation(
            "wrong lane" if lanes else "missing", f"{order.id} has {has}, but needs {needs}"
        )


def _costs(stated: Plan, true: Plan) -> Iterator[Violation]:
    """Where the plan states a cost, it is the true one."""
    shipments = enumerate(zip(stated.shipments, true.shipments, strict=True), 1)
    routes = enumerate(zip(stated.routes, true.routes, strict=True), 1)
    figures = [(f"shipment {number}", a.cost, b.cost, CENT) for number, (a, b) in shipments]
    figures += [(f"route {number}", a.cost, b.cost, CENT) for number, (a, b) in routes]
    if stated.cost and true.cost:
        slack = CENT + sum(min(abs(a - b), CENT) for _, a, b, _ in figures if a and b)
        totals = asdict(true.cost)
        figures += [(f"{k} cost", v, totals[k], slack) for k, v in asdict(stated.cost).items()]
    for label, said, real, slack in figures:
        if said is not None and real is not None and not abs(said - real) <= slack:
            yield Violation("cost", f"{label} is given as {said:,.2f}, but is {real:,.2f}")


def _claims(stated: Plan, true: Plan) -> Iterator[Violation]:
    """The status fits the unserved list, and no bound exceeds the plan's own cost."""
    if stated.status and (stated.status == "partial") != bool(stated.unserved):
        count = len(stated.unserved)
        yield Violation("status", f"the status is {stated.status}, with {count} unserved orders")
    slack = CENT * (1 + len(stated.shipments) + len(stated.routes))
    for stage, bound in asdict(stated.bound).items():
        if bound is not None and bound > getattr(true.cost, stage) + slack:
            yield Violation("bound", f"the {stage} bound of {bound:,.2f} exceeds the plan's cost")
