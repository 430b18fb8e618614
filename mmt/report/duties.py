"""The tables of duties, which are shipments, consignments and routes, and of trips and stops."""

from collections.abc import Iterable, Iterator

from mmt.io.plans.parts import part_text
from mmt.model.driving import trips_of
from mmt.model.plan import Plan, Route, Stop
from mmt.model.problem import Problem
from mmt.report.days import day_of, duty_minutes, overtime_minutes
from mmt.report.emissions import stated_co2
from mmt.report.features import Features
from mmt.report.fills import Gauges, loadings
from mmt.report.runs import run_cells
from mmt.report.table import Columns, OutputTable, Row, only_if

_LOCKED: Columns = {"locked": "mark"}


def shipment_table(problem: Problem, plan: Plan, uses: Features) -> OutputTable:
    gauges = Gauges(problem)
    columns: Columns = {
        "shipment": "count",
        **only_if(uses.days and uses.timed_shipments, day="count"),
        "from": "text",
        "to": "text",
        "vehicle": "text",
        "orders": "list",
        "parts": "list",
        **only_if(uses.runs, run="count", turn="count", run_depot="text"),
        **only_if(uses.runs and uses.timed_shipments, run_leaves="text"),
        **only_if(uses.services, service="text"),
        **only_if(uses.timed_shipments, departure="time", arrival="time"),
        **only_if(uses.breaks, breaks="count"),
        **only_if(uses.rests, rests="count"),
    }
    of_runs = run_cells(plan)
    rows = [
        {"shipment": number, "from": each.origin, "to": each.destination, "vehicle": each.vehicle}
        | {"orders": each.orders, "parts": part_texts(plan, each.orders)}
        | {"departure": each.departure, "arrival": each.arrival, "breaks": each.breaks}
        | of_runs.get(number - 1, {})
        | {"rests": each.rests, "service": each.service, "km": each.km, "cost": each.cost}
        | {"co2_kg": stated_co2(problem, each), "day": day_of(each), "locked": each.locked}
        | gauges.row(each.vehicle, each, [each])
        for number, each in enumerate(plan.shipments, 1)
    ]
    columns |= gauges.columns | _price_columns(uses) | _LOCKED
    return OutputTable(columns | only_if(uses.runs, run_locked="mark"), rows).without_blank("parts")


def consignment_table(problem: Problem, plan: Plan, uses: Features) -> OutputTable:
    """A quote has no `vehicle`, so that no carrier's name can be taken for one."""
    gauges = Gauges(problem)
    columns: Columns = {
        "consignment": "count",
        "from": "text",
        "to": "text",
        "vehicle": "text",
        **only_if(uses.quotes, quote="flag"),
        "orders": "list",
        "parts": "list",
        **gauges.columns,
        "billed_kg": "amount",
    }
    rows = [
        {"consignment": number, "from": each.origin, "to": each.destination}
        | {"vehicle": each.vehicle, "quote": each.vehicle is None}
        | {"orders": each.orders, "parts": part_texts(plan, each.orders)}
        | {"billed_kg": each.billed_kg, "km": each.km, "cost": each.cost}
        | {"co2_kg": stated_co2(problem, each), "locked": each.locked}
        | gauges.row(each.vehicle or "", each, [each])
        for number, each in enumerate(plan.consignments, 1)
    ]
    return OutputTable(columns | _price_columns(uses) | _LOCKED, rows).without_blank("parts")


def route_table(problem: Problem, plan: Plan, uses: Features) -> OutputTable:
    """One row a route. Its load is that of its fullest leg, and its fill the mean of its trips'."""
    gauges = Gauges(problem)
    columns = _heading_columns(uses) | only_if(uses.trips, trips="count") | _day_columns(uses)
    columns |= only_if(uses.hours, duty_min="minutes")
    columns |= only_if(uses.overtime, overtime_min="minutes", overtime_cost="money")
    columns |= only_if(uses.lateness, late_cost="money") | gauges.columns
    rows = [
        _heading(number, route)
        | _route_row(problem, route)
        | gauges.row(route.vehicle, route, loadings(route))
        for number, route in enumerate(plan.routes, 1)
    ]
    return OutputTable(columns | _price_columns(uses) | _LOCKED, rows)


def trip_table(problem: Problem, plan: Plan, uses: Features) -> OutputTable:
    """One row a trip. The reload, and any wait for goods, count with the trip that follows."""
    gauges = Gauges(problem)
    columns: Columns = _heading_columns(uses) | {"trip": "count"}
    rows = [
        _heading(number, route) | row
        for number, route in enumerate(plan.routes, 1)
        for row in _trip_rows(problem, route, gauges)
    ]
    return OutputTable(columns | _day_columns(uses) | gauges.columns | {"km": "km"}, rows)


def stop_table(problem: Problem, plan: Plan, uses: Features) -> OutputTable:
    """One row a stop, in driving order. What is on board is counted on leaving."""
    columns: Columns = {
        **only_if(uses.trips, trip="count"),
        "stop": "count",
        "recipient": "text",
        "name": "text",
        "orders": "list",
        "parts": "list",
        **only_if(uses.pairs, picked_up="list"),
        "arrival": "time",
        **only_if(uses.waiting, wait_min="minutes"),
        "start": "time",
        **only_if(uses.lateness, late_min="minutes"),
        **only_if(uses.waiting, end="time"),
        "leg_km": "km",
        **only_if(uses.breaks, leg_breaks="count"),
        "on_board_pallets": "amount",
        "on_board_kg": "amount",
        **{f"on_board_{measure.name}": "amount" for measure in problem.measures[2:]},
    }
    rows = [
        _heading(number, route) | row
        for number, route in enumerate(plan.routes, 1)
        for row in _stop_rows(problem, plan, route, uses)
    ]
    return OutputTable(_heading_columns(uses) | columns, rows).without_blank("name", "parts")


def part_texts(plan: Plan, orders: Iterable[str]) -> tuple[str, ...]:
    """The definitions of those among `orders` that are parts."""
    if not plan.parts:
        return ()
    return tuple(part_text(name, plan.parts[name]) for name in orders if name in plan.parts)


def wait_at(problem: Problem, route: Route, stop: Stop) -> float:
    """A break on arrival is no wait."""
    wait = (stop.start or 0.0) - (stop.arrival or 0.0)
    if stop.break_on_arrival:
        wait -= problem.vehicle_by_type[route.vehicle].break_min
    return abs(round(wait, 6))


def _heading_columns(uses: Features) -> Columns:
    day = only_if(uses.days, day="count")
    return {"route": "count", **day, "depot": "text", "vehicle": "text"}


def _heading(number: int, route: Route) -> Row:
    return {"route": number, "day": route.day, "depot": route.depot, "vehicle": route.vehicle}


def _price_columns(uses: Features) -> Columns:
    return {"km": "km", "cost": "money", **only_if(uses.emissions, co2_kg="amount")}


def _day_columns(uses: Features) -> Columns:
    return {
        "stops": "count",
        "departure": "time",
        "return": "time",
        **only_if(uses.open_routes, returns="flag"),
        **only_if(uses.trips, reload_min="minutes"),
        **only_if(uses.waiting, waiting_min="minutes"),
        **only_if(uses.breaks, breaks="count"),
    }


def _route_row(problem: Problem, route: Route) -> Row:
    vehicle = problem.vehicle_by_type.get(route.vehicle)
    trips = len(route.trips or trips_of(route))
    return {
        "trips": trips,
        "stops": len(route.stops),
        "departure": route.departure,
        "return": route.back,
        "returns": vehicle is None or vehicle.returns,
        "reload_min": vehicle.reload_min * max(trips - 1, 0) if vehicle else None,
        "waiting_min": route.waiting_min,
        "breaks": route.breaks,
        "km": route.km,
        "cost": route.cost,
        "co2_kg": stated_co2(problem, route),
        "duty_min": duty_minutes(route),
        "overtime_min": overtime_minutes(problem, route),
        "overtime_cost": route.overtime_cost,
        "late_cost": route.late_cost,
        "first_break_home": route.trips[-1].first_break_home if route.trips else None,
        "locked": route.locked,
    }


def _trip_rows(problem: Problem, route: Route, gauges: Gauges) -> Iterator[Row]:
    vehicle, trips = problem.vehicle_by_type.get(route.vehicle), trips_of(route)
    for at, stops in enumerate(trips):
        returns = vehicle is None or vehicle.returns or at < len(trips) - 1
        row: Row = {"trip": stops[0].trip, "stops": len(stops), "returns": returns}
        if vehicle and route.trips:
            trip, reload = route.trips[at], vehicle.reload_min if at else 0.0
            for_goods = trip.departure - route.trips[at - 1].back - reload if at else 0.0
            row |= {"departure": trip.departure, "return": trip.back, "reload_min": reload}
            if trip.break_before_reload:
                for_goods -= vehicle.break_min
            at_stops = sum(wait_at(problem, route, stop) for stop in stops)
            row["waiting_min"] = abs(round(for_goods + at_stops, 6))
            row["first_break_home"] = trip.first_break_home
            row["break_before_reload"] = trip.break_before_reload
            row |= {"breaks": trip.breaks, "km": trip.km} | gauges.row(route.vehicle, trip, [trip])
        yield row


def _stop_rows(problem: Problem, plan: Plan, route: Route, uses: Features) -> Iterator[Row]:
    for number, stop in enumerate(route.stops, 1):
        site = problem.recipient_site.get(stop.recipient)
        row: Row = {
            "trip": stop.trip,
            "stop": number,
            "recipient": stop.recipient,
            "name": None if site is None else problem.sites[site].name,
            "orders": stop.orders,
            "parts": part_texts(plan, stop.orders),
            "arrival": stop.arrival,
            "start": stop.start,
            "end": stop.departure,
            "leg_km": stop.km,
            "late_min": stop.late_min,
            "leg_breaks": stop.breaks,
            "first_break": stop.first_break,
            "break_on_arrival": stop.break_on_arrival,
            "on_board_pallets": stop.pallets,
            "on_board_kg": stop.weight_kg,
        }
        for name, amount in stop.amounts:
            row[f"on_board_{name}"] = amount
        if uses.waiting and stop.start is not None:
            row["wait_min"] = wait_at(problem, route, stop)
        if uses.pairs:
            row["picked_up"] = tuple(n for n in stop.orders if _starts_at(problem, plan, n, site))
        yield row


def _starts_at(problem: Problem, plan: Plan, name: str, site: int | None) -> bool:
    order = problem.order_by_id.get(plan.parts[name].order if name in plan.parts else name)
    return order is not None and order.origin == site
