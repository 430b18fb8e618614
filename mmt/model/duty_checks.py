"""The rules that one shipment, run, consignment or route has to obey."""

from collections.abc import Iterator
from itertools import pairwise
from math import fsum, inf
from typing import Literal

from mmt.model.driving import Drive, Shift, Units, leg_loads, orders_at, trips_of
from mmt.model.haulage import service_of
from mmt.model.loads import KG, PALLETS, TOLERANCE, Load
from mmt.model.plan import Consignment, Route, Shipment, VehicleRun
from mmt.model.prices import LaneTerms, listed_terms
from mmt.model.pricing import consignment_terms, load_of
from mmt.model.problem import Order, Problem, Stage, VehicleType
from mmt.model.schedule import clock_text
from mmt.model.violation import Violation


def _contents(
    problem: Problem, duty: Shipment | Consignment | Route, units: Units
) -> Iterator[Violation]:
    for name in dict.fromkeys(duty.orders):
        if name not in units:
            hint = "travels in parts" if name in problem.order_by_id else "is no order"
            yield Violation("unknown id", f"carries {name}, which {hint}")
    if not duty.orders:
        yield Violation("empty", "carries nothing")


def _vehicle(
    problem: Problem,
    duty: Shipment | Consignment | Route,
    stage: Stage | Literal["carrier"],
    units: Units,
) -> Iterator[Violation]:
    """The type exists, works in this stage and holds the load, which is made of known orders."""
    yield from _contents(problem, duty, units)
    vehicle = problem.vehicle_by_type.get(duty.vehicle or "")
    if vehicle is None:
        yield Violation("unknown id", f"uses {duty.vehicle}, which is no vehicle type")
        return
    if stage == "carrier":
        if vehicle.stage != "carrier":
            yield Violation("stage", f"uses {vehicle.type}, which is no carrier")
        elif not vehicle.count:
            yield Violation("fleet", f"uses {vehicle.type}, whose count is 0")
        elif vehicle not in problem.carriers:
            yield Violation("stage", f"uses {vehicle.type}, which has no price")
    elif not vehicle.works(stage):
        yield Violation("stage", f"uses {vehicle.type}, which is for {vehicle.stage} work only")
    elif not problem.may_work(vehicle, stage):
        yield Violation("stage", f"uses {vehicle.type}, which has prices for shipments only")
    for order in (units[name] for name in dict.fromkeys(duty.orders) if name in units):
        if order.vehicles and not (
            vehicle.type in order.vehicles
            if stage == "carrier"
            else problem.may_carry(order, vehicle, stage)
        ):
            listed = " or ".join(sorted(order.vehicles))
            yield Violation("vehicles", f"carries {order.id}, which needs {listed}")
    if isinstance(duty, Route):
        loads = [load for trip in trips_of(duty) for load in leg_loads(problem, trip, units)]
    else:
        loads = [load_of(problem, duty.orders, units)]
    for at, (rule, unit) in enumerate(problem.measures):
        load, limit = max((load[at] for load in loads), default=0.0), vehicle.capacity[at]
        if load > limit + TOLERANCE:
            yield Violation(rule, f"carries {load:g} {unit}, but {vehicle.type} holds {limit:g}")


def shipment_violations(problem: Problem, shipment: Shipment, units: Units) -> Iterator[Violation]:
    yield from _vehicle(problem, shipment, "linehaul", units)
    unknown = [d for d in (shipment.origin, shipment.destination) if d not in problem.depot_site]
    for depot in unknown:
        yield Violation("unknown id", f"names {depot}, which is no depot")
    vehicle = problem.vehicle_by_type.get(shipment.vehicle)
    if unknown or vehicle is None:
        return
    lane = problem.depot_site[shipment.origin], problem.depot_site[shipment.destination]
    for end in (problem.depots[at] for at in lane if not problem.depots[at].admits(vehicle.type)):
        yield Violation("access", f"uses {vehicle.type}, which {end.id} does not admit")
    if not (service := service_of(problem, shipment)):
        yield from _missing_service(problem, shipment)
    terms = listed_terms(problem, vehicle, lane, service)
    if terms.km == inf:
        yield Violation("distance", "runs a lane that is barred or has no distance")
        return
    if shipment.cost is None:
        yield _unpriced(terms, load_of(problem, shipment.orders, units))
    if vehicle.stage == "linehaul" and not vehicle.works_in_runs:
        yield from _range(vehicle, terms.km, terms.paid_minutes)
    for order in (units[name] for name in shipment.orders if name in units):
        late = shipment.arrival is not None and shipment.arrival > order.due + TOLERANCE
        if late and order.destination == lane[1]:
            times = (
                f"{clock_text(shipment.arrival or 0)}, after it is due at {clock_text(order.due)}"
            )
            yield Violation("due", f"brings {order.id} at {times}")


def run_violations(problem: Problem, run: VehicleRun) -> Iterator[Violation]:
    """Of a priced run that `runs.run_faults` lets pass."""
    vehicle = problem.vehicle_by_type[run.vehicle]
    if len(run.shipments) > vehicle.max_shipments:
        counts = f"{len(run.shipments)} shipments, over {vehicle.max_shipments:g}"
        yield Violation("max_shipments", f"makes {counts}")
    if run.km is None or run.paid_min is None:
        yield Violation("distance", "drives a leg that is barred or has no distance")
    elif vehicle.stage == "linehaul":
        yield from _range(vehicle, run.km, run.paid_min)


def _unpriced(terms: LaneTerms, load: Load) -> Violation:
    size = f"{terms.billed_kg(load):g} kg" if terms.billed_kg(load) > load[KG] else ""
    size = f"{load[KG]:g} kg" + f", billed as {size}," * bool(size)
    if any(row.up_to_pallets < inf for row in terms.bands):
        size = f"{load[PALLETS]:g} pallets and {size}"
    way = f"over {terms.km:.1f} km" if terms.measured else "between its sites"
    return Violation("tariff", f"has no {terms.vehicle.type} tariff row for {size} {way}")


def consignment_violations(
    problem: Problem, consignment: Consignment, units: Units
) -> Iterator[Violation]:
    """A carrier is outside the clock, and heeds a site's access rules only if they name one."""
    orders = [units[name] for name in consignment.orders if name in units]
    for order in orders:
        yield from _ends(problem, consignment, order, orders[0])
    if consignment.vehicle is None:
        yield from _contents(problem, consignment, units)
        for order in orders:
            if order.id not in problem.order_by_id:
                yield Violation(
                    "quote", f"takes the part {order.id}, but a quote is for a whole order"
                )
            elif order.outsource_cost == inf:
                yield Violation("quote", f"names no carrier, and {order.id} has no outsource_cost")
        return
    yield from _vehicle(problem, consignment, "carrier", units)
    if orders and consignment.vehicle in problem.carrier_types:
        carrier = problem.vehicle_by_type[consignment.vehicle]
        for site in problem.sites_barring(orders[0], carrier):
            yield Violation("access", f"uses {carrier.type}, which {site.id} does not admit")
    if (terms := consignment_terms(problem, consignment, units)) is None:
        return
    if terms.km == inf:
        yield Violation(
            "distance", "goes a way that is barred, or needs a distance that is not known"
        )
        return
    if consignment.cost is None:
        yield _unpriced(terms, load_of(problem, consignment.orders, units))
    yield from _range(terms.vehicle, terms.km, 0.0)


def _ends(
    problem: Problem, consignment: Consignment, order: Order, first: Order
) -> Iterator[Violation]:
    """All of a consignment's orders go between its two sites."""
    start, end = problem.sites[order.origin].id, problem.sites[order.destination].id
    if (start, end) != (consignment.origin, consignment.destination):
        yield Violation("wrong lane", f"carries {order.id}, which goes from {start} to {end}")
    elif (order.origin, order.destination) != (first.origin, first.destination):
        apart = "as one id names both a depot and a recipient"
        yield Violation(
            "wrong lane", f"carries {order.id} and {first.id}, whose ends differ, {apart}"
        )


def _missing_service(problem: Problem, shipment: Shipment) -> Iterator[Violation]:
    if shipment.service is None:
        if shipment.vehicle in problem.timetabled_types:
            rule = f"{shipment.vehicle} ships only by the timetable"
            yield Violation("timetable", f"names no service, but {rule}")
    elif (named := problem.service_by_id.get(shipment.service)) is None:
        yield Violation("unknown id", f"names service {shipment.service}, which is no departure")
    else:
        start, end = problem.depots[named.origin].id, problem.depots[named.destination].id
        runs = f"is by {named.type} from {start} to {end}"
        yield Violation("timetable", f"names service {named.id}, which {runs}")


def _range(vehicle: VehicleType, km: float, minutes: float) -> Iterator[Violation]:
    if minutes > vehicle.max_hours * 60 + TOLERANCE:
        yield Violation("max_hours", f"takes {minutes / 60:.2f} h, over {vehicle.max_hours:g}")
    if km > vehicle.max_km + TOLERANCE:
        yield Violation("max_km", f"drives {km:.1f} km, over {vehicle.max_km:g}")


def route_violations(
    problem: Problem, route: Route, day: Drive | None, units: Units
) -> Iterator[Violation]:
    yield from _vehicle(problem, route, "local", units)
    yield from _stops(problem, route, units)
    if route.day not in problem.days:
        yield Violation("day", f"is on day {route.day}, but --days is {problem.policy.days}")
    if route.depot not in problem.depot_site:
        yield Violation("unknown id", f"names {route.depot}, which is no depot")
        return
    vehicle = problem.vehicle_by_type.get(route.vehicle)
    if vehicle is None or any(s.recipient not in problem.recipient_site for s in route.stops):
        return
    yield from dict.fromkeys(_trips(problem, route, vehicle, units))  # A pair can fail two trips.
    if day is None:
        yield Violation("distance", "drives a leg that is barred or has no distance")
        return
    shift = Shift.of(problem, problem.depot_site[route.depot], vehicle, route.day)
    for at in day.times.late:
        yield _lateness(problem, day, at, shift, units)
    yield from _range(vehicle, route.km or 0.0, day.times.minutes)
    yield from _working_time(problem, vehicle, day)


def _working_time(problem: Problem, vehicle: VehicleType, day: Drive) -> Iterator[Violation]:
    """The breaks are taken as they fall due, but none can fall within a stop or a reload."""
    if (driving := fsum(day.driving)) > vehicle.max_driving_hours * 60 + TOLERANCE:
        hours = f"{driving / 60:.2f} h, over {vehicle.max_driving_hours:g}"
        yield Violation("max_driving_hours", f"drives for {hours}")
    for event, call in zip(day.events[:-1], day.calls, strict=False):
        if call.service > vehicle.spells[1] + TOLERANCE:
            work = f"{call.service:g} min at {problem.sites[event.site].id} without a break"
            limit = vehicle.break_after_work_min
            yield Violation("break_after_work_min", f"works for {work}, over {limit:g}")


def _stops(problem: Problem, route: Route, units: Units) -> Iterator[Violation]:
    """Each stop is a right place for its orders, and admits the vehicle."""
    for stop in route.stops:
        site = problem.recipient_site.get(stop.recipient)
        if site is None:
            yield Violation("unknown id", f"calls at {stop.recipient}, which is no recipient")
            continue
        shop = problem.recipient(site)
        if not stop.orders:
            yield Violation("empty", f"calls at {shop.id} with no order")
        for order in orders_at([stop], units):
            if site not in (order.origin, order.destination) or order.origin == order.destination:
                yield Violation(
                    "wrong stop", f"takes {order.id} to {shop.id}, which is not its stop"
                )
        if not shop.admits(route.vehicle):
            yield Violation("access", f"calls at {shop.id}, which {route.vehicle} may not enter")
        if not shop.is_served_on(route.day):
            yield Violation("days", f"calls at {shop.id}, which is not served on day {route.day}")


def _trips(
    problem: Problem, route: Route, vehicle: VehicleType, units: Units
) -> Iterator[Violation]:
    trips = trips_of(route)
    if any(before.trip > stop.trip for before, stop in pairwise(route.stops)):
        yield Violation("trips", "has its trips out of order")
    if len(trips) > vehicle.max_trips:
        yield Violation("max_trips", f"makes {len(trips)} trips, over {vehicle.max_trips:g}")
    if len(route.stops) > vehicle.max_stops:
        yield Violation("max_stops", f"makes {len(route.stops)} stops, over {vehicle.max_stops:g}")
    for order in orders_at(trips[-1], units) if trips and not vehicle.returns else ():
        if problem.is_collection(order):
            yield Violation("returns", f"collects {order.id} on its last trip, but does not return")
    for trip in trips:
        for order in dict.fromkeys(filter(problem.is_pair, orders_at(trip, units))):
            calls = [stop.recipient for stop in trip for name in stop.orders if name == order.id]
            start, end = problem.sites[order.origin].id, problem.sites[order.destination].id
            if calls != [start, end]:
                needs = f"be picked up at {start} and then put down at {end}, on one trip"
                yield Violation("pair", f"carries {order.id}, which must {needs}")


def _lateness(problem: Problem, day: Drive, place: int, shift: Shift, units: Units) -> Violation:
    """Names the limit that the event at this place misses."""
    event, time, on_time = day.events[place], day.times.starts[place], day.calls[place].on_time
    at, orders = clock_text(time), orders_at(event.stops, units)
    depot, vehicle = shift.depot, shift.vehicle
    if event.kind == "stop":
        shop = problem.recipient(event.site)
        if on_time < inf:
            late = f"{time - on_time:.1f} min late, over its late_min of {shop.grace:g}"
            return Violation("late_min", f"reaches {shop.id} at {at}, which is {late}")
        closes = shop.intervals(problem.depots[day.events[0].site], shift.day)[-1][1]
        if time > closes + TOLERANCE:
            return Violation(
                "opening hours",
                f"reaches {shop.id} at {at}, after it closes at {clock_text(closes)}",
            )
        names = ", ".join(order.id for order in orders)
        return Violation(
            "time window",
            f"reaches {shop.id} at {at}, and no later time suits both its hours and {names}",
        )
    verb = {"leave": "leaves", "return": "returns", "end": "ends its day"}[event.kind]
    if event.kind != "end" and time > depot.close + TOLERANCE:
        return Violation(
            "opening hours", f"{verb} at {at}, after the depot closes at {clock_text(depot.close)}"
        )
    if time > vehicle.shift_end + TOLERANCE:
        return Violation(
            "shift", f"{verb} at {at}, after its shift ends at {clock_text(vehicle.shift_end)}"
        )
    if time > shift.next_day + TOLERANCE:
        starts = clock_text(shift.next_day)
        return Violation("day", f"{verb} at {at}, after the depot's next day starts at {starts}")
    first = min((o for o in orders if o.destination == event.site), key=lambda order: order.due)
    return Violation("due", f"{verb} at {at}, after {first.id} is due at {clock_text(first.due)}")
