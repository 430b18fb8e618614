"""The tables of shipments, routes and stops. A duty is one vehicle's shipment or route."""

from collections import defaultdict
from collections.abc import Iterable, Iterator
from math import inf

from mmt.io.plans.notation import part_text
from mmt.model.plan import Plan, Route, Shipment
from mmt.model.problem import Problem
from mmt.report.table import CellKind, OutputTable, Row

_LOAD: dict[str, CellKind] = {
    "pallets": "amount",
    "weight_kg": "amount",
    "pallet_fill": "share",
    "weight_fill": "share",
    "km": "km",
    "cost": "money",
}
_ROUTE: dict[str, CellKind] = {"route": "count", "depot": "text", "vehicle": "text"}


def shipment_table(problem: Problem, plan: Plan) -> OutputTable:
    columns: dict[str, CellKind] = {
        "shipment": "count",
        "from": "text",
        "to": "text",
        "vehicle": "text",
        "orders": "list",
        "parts": "list",
    }
    rows = [
        {"shipment": number, "from": each.origin, "to": each.destination, "vehicle": each.vehicle}
        | _cargo(plan, each.orders)
        | _load(problem, each)
        for number, each in enumerate(plan.shipments, 1)
    ]
    return OutputTable(columns | _LOAD, rows).without_blank("parts")


def route_table(problem: Problem, plan: Plan) -> OutputTable:
    """One row a route. Its load is that of its fullest leg."""
    columns: dict[str, CellKind] = {"stops": "count", "departure": "time", "return": "time"}
    rows = [
        _heading(number, route)
        | {"stops": len(route.stops), "departure": route.departure, "return": route.back}
        | _load(problem, route)
        for number, route in enumerate(plan.routes, 1)
    ]
    return OutputTable(_ROUTE | columns | _LOAD, rows)


def stop_table(problem: Problem, plan: Plan) -> OutputTable:
    """One row a stop, in driving order. What is on board is counted on leaving."""
    columns: dict[str, CellKind] = {
        "stop": "count",
        "recipient": "text",
        "name": "text",
        "orders": "list",
        "parts": "list",
        "arrival": "time",
        "start": "time",
        "leg_km": "km",
        "on_board_pallets": "amount",
        "on_board_kg": "amount",
    }
    rows = [
        _heading(number, route) | row
        for number, route in enumerate(plan.routes, 1)
        for row in _stop_rows(problem, plan, route)
    ]
    return OutputTable(_ROUTE | columns, rows).without_blank("name", "parts")


def dispatch_table(routes: OutputTable, stops: OutputTable) -> OutputTable:
    """The stops, with each route's own figures on its first row, so that the columns add up."""
    calls: dict[int, list[Row]] = defaultdict(list)
    for row in stops.rows:
        calls[row["route"]].append(row)
    rows = []
    for route in routes.rows:
        first, *rest = calls[route["route"]] or [{}]
        rows += [route | first, *rest]
    figures = {name: kind for name, kind in routes.columns.items() if name != "stops"}
    return OutputTable(stops.columns | figures, rows)


def _heading(number: int, route: Route) -> Row:
    return {"route": number, "depot": route.depot, "vehicle": route.vehicle}


def _stop_rows(problem: Problem, plan: Plan, route: Route) -> Iterator[Row]:
    for number, stop in enumerate(route.stops, 1):
        site = problem.recipient_site.get(stop.recipient)
        yield _cargo(plan, stop.orders) | {
            "stop": number,
            "recipient": stop.recipient,
            "name": None if site is None else problem.sites[site].name,
            "arrival": stop.arrival,
            "start": stop.start,
            "leg_km": stop.km,
            "on_board_pallets": stop.pallets,
            "on_board_kg": stop.weight_kg,
        }


def part_texts(plan: Plan, orders: Iterable[str]) -> tuple[str, ...]:
    """The definitions of those among `orders` that are parts."""
    return tuple(part_text(name, plan.parts[name]) for name in orders if name in plan.parts)


def _cargo(plan: Plan, orders: tuple[str, ...]) -> Row:
    return {"orders": orders, "parts": part_texts(plan, orders)}


def _load(problem: Problem, duty: Shipment | Route) -> Row:
    vehicle = problem.vehicle_by_type.get(duty.vehicle)
    return {
        "pallets": duty.pallets,
        "weight_kg": duty.weight_kg,
        "pallet_fill": fill(duty.pallets, vehicle.pallets if vehicle else inf),
        "weight_fill": fill(duty.weight_kg, vehicle.payload_kg if vehicle else inf),
        "km": duty.km,
        "cost": duty.cost,
    }


def fill(load: float | None, limit: float) -> float | None:
    """The share of a limit that a load takes, where there is a limit."""
    return load / limit if load is not None and 0 < limit < inf else None
