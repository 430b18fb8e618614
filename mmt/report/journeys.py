"""The tables of orders: how each travels and what it costs, or why it is unserved."""

from collections.abc import Iterator, Mapping
from math import isfinite

from mmt.io.plans.notation import list_text
from mmt.model.haulage import Chains, chains_of, staying_aboard
from mmt.model.plan import Plan, Route
from mmt.model.prices import money
from mmt.model.pricing import amounts_of, units_of
from mmt.model.problem import Order, Problem
from mmt.report.duties import part_texts, wait_at
from mmt.report.features import Features
from mmt.report.shares import consignment_shares, depot_shares, route_shares, shipment_shares
from mmt.report.table import Columns, OutputTable, Row, only_if

_STAGE_COSTS = ("linehaul_cost", "handling_cost", "local_cost")


def order_table(problem: Problem, plan: Plan, uses: Features) -> OutputTable:
    """One row an order, or a part of one. The shares of the cost add up to the plan's."""
    units, chains = units_of(problem, plan), chains_of(plan.shipments)
    timed = uses.pairs or uses.timed_shipments or bool(uses.order_times)
    costs: Columns = dict.fromkeys(_STAGE_COSTS, "money")
    costs |= only_if(uses.carriers, carrier_cost="money")
    costs |= only_if(uses.depot_costs, depot_cost="money")
    columns: Columns = {
        "kind": "text",
        "served": "flag",
        "depot": "text",
        "shipment": "count",
        "linehaul_vehicle": "text",
        **only_if(uses.changes, legs="count", via="list"),
        "route": "count",
        **only_if(uses.days, day="count"),
        "local_vehicle": "text",
        **only_if(uses.trips, trip="count"),
        **only_if(uses.pairs, pickup_stop="count"),
        "stop": "count",
        "arrival": "time",
        **only_if(timed, wait_min="minutes", pickup="time", handover="time"),
        **only_if(uses.carriers, consignment="count", carrier="text"),
        **only_if(uses.quotes, quote="flag"),
        **costs,
        "cost": "money",
        **only_if(uses.emissions, co2_kg="amount"),
    }
    rows = {name: _order_row(problem, plan, order, uses) for name, order in units.items()}
    facts = [
        *_shipment_facts(plan, chains),
        *_stop_facts(plan),
        *_consignment_facts(plan),
        *(_time_facts(problem, plan, units, chains) if timed else ()),
        *_share_totals(problem, plan, units).items(),
    ]
    for name, row in facts:
        if name in rows:
            rows[name] |= row
    for row in rows.values():
        row["served"] = "shipment" in row or "route" in row or "consignment" in row
        if not row["served"]:
            row["origin"] = _possible_origins(problem, units[row["order"]])
        row["quote"] = "consignment" in row and row["carrier"] is None
        row["cost"] = money(sum(row.get(stage, 0.0) for stage in costs))
    table = OutputTable(_order_columns(problem, uses) | columns, list(rows.values()))
    return table.without_blank("part_of")


def unserved_table(problem: Problem, plan: Plan, uses: Features) -> OutputTable:
    units = units_of(problem, plan)
    columns: Columns = {"parts": "list", "proved": "flag", "reason": "text"}
    rows = []
    for each in plan.unserved:
        row: Row = {"order": each.order, "parts": part_texts(plan, [each.order])}
        if order := units.get(each.order):
            row |= _order_row(problem, plan, order, uses)
            row["origin"] = _possible_origins(problem, order)
        rows.append(row | {"proved": each.proved, "reason": each.reason})
    table = OutputTable(_order_columns(problem, uses) | columns, rows)
    return table.without_blank("part_of", "parts")


def _order_columns(problem: Problem, uses: Features) -> Columns:
    return {
        "order": "text",
        "part_of": "text",
        "origin": "text",
        "destination": "text",
        "pallets": "amount",
        "weight_kg": "amount",
        **{measure.name: "amount" for measure in problem.measures[2:]},
        **only_if(uses.priorities, priority="count"),
        **dict.fromkeys(uses.order_times, "time"),
    }


def _order_row(problem: Problem, plan: Plan, order: Order, uses: Features) -> Row:
    part = plan.parts.get(order.id)
    row: Row = {
        "order": order.id,
        "part_of": part.order if part else None,
        "origin": problem.sites[order.origin].id,
        "destination": problem.sites[order.destination].id,
        "pallets": order.pallets,
        "weight_kg": order.weight_kg,
        "priority": order.priority,
        "kind": _kind(problem, order),
    }
    if order.other_amounts:
        row.update(amounts_of(problem, order.load))
    for name in uses.order_times:
        row[name] = time if isfinite(time := getattr(order, name)) else None
    return row


def _possible_origins(problem: Problem, order: Order) -> str:
    """An order that does not move has had no origin chosen for it."""
    if not order.origins:
        return problem.sites[order.origin].id
    if len(order.origins) == len(problem.depots):
        return "any"
    return list_text([problem.depots[each].id for each in order.origins])


def _kind(problem: Problem, order: Order) -> str:
    if problem.is_depot(order.origin):
        return "transfer" if problem.is_depot(order.destination) else "delivery"
    return "collection" if problem.is_depot(order.destination) else "shop-to-shop"


def _shipment_facts(plan: Plan, chains: Chains) -> Iterator[tuple[str, Row]]:
    """An order that rides several shipments is shown with the first."""
    aboard = staying_aboard(plan)
    for name, chain in chains.items():
        first = chain[0]
        row: Row = {"shipment": first + 1, "linehaul_vehicle": plan.shipments[first].vehicle}
        via = tuple(plan.shipments[at].destination for at in chain[:-1] if (at, name) not in aboard)
        yield name, row | {"legs": 1 + len(via), "via": via}


def _stop_facts(plan: Plan) -> Iterator[tuple[str, Row]]:
    """An order between recipients is left with its second stop, where it is handed over."""
    for number, route in enumerate(plan.routes, 1):
        ride = {"depot": route.depot, "route": number, "local_vehicle": route.vehicle}
        ride["day"] = route.day
        for position, stop in enumerate(route.stops, 1):
            row = ride | {"trip": stop.trip, "stop": position, "arrival": stop.arrival}
            yield from ((name, row) for name in stop.orders)


def _consignment_facts(plan: Plan) -> Iterator[tuple[str, Row]]:
    for number, each in enumerate(plan.consignments, 1):
        yield from (
            (name, {"consignment": number, "carrier": each.vehicle}) for name in each.orders
        )


def _time_facts(
    problem: Problem, plan: Plan, units: Mapping[str, Order], chains: Chains
) -> Iterator[tuple[str, Row]]:
    """When each order leaves its origin and reaches its destination, and the waits at its stops."""
    for route in plan.routes:
        yield from _route_times(problem, route, units).items()
    for order in (units[name] for name in chains if name in units):
        chain = chains[order.id]
        if problem.is_depot(order.origin):
            yield order.id, {"pickup": plan.shipments[chain[0]].departure}
        if problem.is_depot(order.destination):
            yield order.id, {"handover": plan.shipments[chain[-1]].arrival}


def _route_times(problem: Problem, route: Route, units: Mapping[str, Order]) -> dict[str, Row]:
    """At a recipient the time is the start of service, and at the depot it is the trip's."""
    trips = {trip.trip: trip for trip in route.trips}
    rows: dict[str, Row] = {}
    for position, stop in enumerate(route.stops if trips else (), 1):
        trip, site = trips[stop.trip], problem.recipient_site[stop.recipient]
        for order in (units[name] for name in stop.orders if name in units):
            at_depot = {"pickup": trip.departure, "handover": trip.back, "wait_min": 0.0}
            row = rows.setdefault(order.id, at_depot)
            row["wait_min"] += wait_at(problem, route, stop)
            row["pickup" if order.origin == site else "handover"] = stop.start
            if order.origin == site:
                row["pickup_stop"] = position
    return rows


def _share_totals(problem: Problem, plan: Plan, units: Mapping[str, Order]) -> dict[str, Row]:
    """Each order's shares, added up over all that it rides."""
    totals: dict[str, Row] = {}
    for shares in (shipment_shares, route_shares, consignment_shares, depot_shares):
        for (_, name), row in shares(problem, plan, units).items():
            total = totals.setdefault(name, {})
            for column, share in row.items():
                total[column] = round(total[column] + share, 3) if column in total else share
    return totals
