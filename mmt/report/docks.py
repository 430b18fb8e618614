"""The table of what arrives at each depot and what leaves it."""

from collections.abc import Iterable, Iterator
from math import inf

from mmt.model.driving import Units, trips_of
from mmt.model.haulage import chains_of
from mmt.model.loads import KG, PALLETS
from mmt.model.plan import Plan
from mmt.model.pricing import load_of, units_of
from mmt.model.problem import Problem
from mmt.report.features import Features
from mmt.report.runs import handled
from mmt.report.table import Columns, OutputTable, Row, only_if


def dock_table(problem: Problem, plan: Plan, uses: Features) -> OutputTable:
    """By depot and then by time. Shipments with no time come first, as they hold nothing up."""
    columns: Columns = {
        "depot": "text",
        "time": "time",
        "event": "text",
        "from": "text",
        "to": "text",
        "vehicle": "text",
        "shipment": "count",
        **only_if(uses.services, service="text"),
        "route": "count",
        **only_if(uses.trips, trip="count"),
        "order_count": "count",
        "pallets": "amount",
        "weight_kg": "amount",
        **only_if(uses.changes, crossdock_pallets="amount"),
    }

    def place(row: Row) -> tuple[float, str, float, str]:
        time = -inf if row["time"] is None else row["time"]
        return problem.depot_site.get(row["depot"], inf), row["depot"], time, row["event"]

    units = units_of(problem, plan)
    rows = [*_shipment_events(problem, plan, units), *_trip_events(problem, plan, units)]
    return OutputTable(columns, sorted(rows, key=place))


def _shipment_events(problem: Problem, plan: Plan, units: Units) -> Iterator[Row]:
    """`crossdock_pallets` came by another shipment, or go on by one.

    What stays aboard a run does not cross the dock.
    """
    chains, goods = chains_of(plan.shipments), handled(plan)
    for at, each in enumerate(plan.shipments):
        row: Row = {"shipment": at + 1, "vehicle": each.vehicle, "service": each.service}
        ends: tuple[tuple[int, Row], ...] = (
            (0, _event("departure", each.origin, each.departure) | {"to": each.destination}),
            (-1, _event("arrival", each.destination, each.arrival) | {"from": each.origin}),
        )
        for end, event in ends:
            names = goods[at].unloaded if end else goods[at].loaded
            changing = load_of(problem, (name for name in names if chains[name][end] != at), units)
            yield (
                row
                | event
                | _goods(problem, names, units)
                | {"crossdock_pallets": changing[PALLETS]}
            )


def _trip_events(problem: Problem, plan: Plan, units: Units) -> Iterator[Row]:
    """A trip leaves with its deliveries. Its return is listed if it brings collections."""
    for number, route in enumerate(plan.routes, 1):
        for trip, stops in zip(route.trips, trips_of(route), strict=False):  # none if unpriced
            row: Row = {"route": number, "trip": trip.trip, "vehicle": route.vehicle}
            orders = [units[name] for stop in stops for name in stop.orders if name in units]
            loaded = _goods(problem, (o.id for o in orders if problem.is_depot(o.origin)), units)
            yield row | _event("departure", route.depot, trip.departure) | loaded
            if collected := [order.id for order in orders if problem.is_collection(order)]:
                unloaded = _goods(problem, collected, units)
                yield row | _event("arrival", route.depot, trip.back) | unloaded


def _event(event: str, depot: str, time: float | None) -> Row:
    return {"event": event, "depot": depot, "time": time}


def _goods(problem: Problem, orders: Iterable[str], units: Units) -> Row:
    names = list(orders)
    load = load_of(problem, names, units)
    return {"order_count": len(names), "pallets": load[PALLETS], "weight_kg": load[KG]}
