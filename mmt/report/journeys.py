"""The tables of orders: how each travels and what it costs, or why it is unserved."""

from collections.abc import Iterator, Mapping, Sequence
from itertools import accumulate, pairwise

from mmt.model.plan import Plan, Route, Shipment
from mmt.model.prices import money
from mmt.model.pricing import units_of
from mmt.model.problem import Order, Problem
from mmt.report.duties import part_texts
from mmt.report.table import CellKind, OutputTable, Row

_ORDER: dict[str, CellKind] = {
    "order": "text",
    "part_of": "text",
    "origin": "text",
    "destination": "text",
    "pallets": "amount",
    "weight_kg": "amount",
}
_JOURNEY: dict[str, CellKind] = {
    "kind": "text",
    "served": "flag",
    "depot": "text",
    "shipment": "count",
    "linehaul_vehicle": "text",
    "route": "count",
    "local_vehicle": "text",
    "stop": "count",
    "arrival": "time",
    "linehaul_cost": "money",
    "handling_cost": "money",
    "local_cost": "money",
    "cost": "money",
}
_STAGE_COSTS = ("linehaul_cost", "handling_cost", "local_cost")


def order_table(problem: Problem, plan: Plan) -> OutputTable:
    """One row an order, or a part of one. The shares of the cost add up to the plan's."""
    units = units_of(problem, plan)
    rows = {name: _order_row(problem, plan, order) for name, order in units.items()}
    facts = [
        *_shipment_facts(plan),
        *_stop_facts(plan),
        *_cost_shares("linehaul_cost", plan.shipments, units),
        *_cost_shares("local_cost", plan.routes, units),
        *_handling_shares(problem, plan, units),
    ]
    for name, row in facts:
        if name in rows:
            rows[name] |= row
    for row in rows.values():
        row["served"] = "shipment" in row or "route" in row
        row["cost"] = money(sum(row.get(stage, 0.0) for stage in _STAGE_COSTS))
    return OutputTable(_ORDER | _JOURNEY, list(rows.values())).without_blank("part_of")


def unserved_table(problem: Problem, plan: Plan) -> OutputTable:
    units = units_of(problem, plan)
    columns: dict[str, CellKind] = {"parts": "list", "proved": "flag", "reason": "text"}
    rows = [
        (_order_row(problem, plan, units[each.order]) if each.order in units else {})
        | {"order": each.order, "parts": part_texts(plan, [each.order])}
        | {"proved": each.proved, "reason": each.reason}
        for each in plan.unserved
    ]
    return OutputTable(_ORDER | columns, rows).without_blank("part_of", "parts")


def _order_row(problem: Problem, plan: Plan, order: Order) -> Row:
    part = plan.parts.get(order.id)
    return {
        "order": order.id,
        "part_of": part.order if part else None,
        "origin": problem.sites[order.origin].id,
        "destination": problem.sites[order.destination].id,
        "pallets": order.pallets,
        "weight_kg": order.weight_kg,
        "kind": _kind(problem, order),
    }


def _kind(problem: Problem, order: Order) -> str:
    if problem.is_collection(order):
        return "collection"
    return "transfer" if problem.is_depot(order.destination) else "delivery"


def _shipment_facts(plan: Plan) -> Iterator[tuple[str, Row]]:
    for number, shipment in enumerate(plan.shipments, 1):
        row = {"shipment": number, "linehaul_vehicle": shipment.vehicle}
        yield from ((name, row) for name in shipment.orders)


def _stop_facts(plan: Plan) -> Iterator[tuple[str, Row]]:
    for number, route in enumerate(plan.routes, 1):
        ride = {"depot": route.depot, "route": number, "local_vehicle": route.vehicle}
        for position, stop in enumerate(route.stops, 1):
            row = ride | {"stop": position, "arrival": stop.arrival}
            yield from ((name, row) for name in stop.orders)


def _cost_shares(
    column: str, duties: Sequence[Shipment | Route], units: Mapping[str, Order]
) -> Iterator[tuple[str, Row]]:
    """Half of a vehicle's cost is shared out by pallets, and half by weight."""
    for duty in duties:
        orders = [units[name] for name in duty.orders if name in units]
        pallets = sum(order.pallets for order in orders) or 1.0
        weight = sum(order.weight_kg for order in orders) or 1.0
        sizes = [order.pallets / pallets + order.weight_kg / weight for order in orders]
        for order, share in zip(orders, _apportion(duty.cost or 0.0, sizes), strict=True):
            yield order.id, {column: share}


def _handling_shares(
    problem: Problem, plan: Plan, units: Mapping[str, Order]
) -> Iterator[tuple[str, Row]]:
    rates = {depot.id: depot.handling_per_pallet for depot in problem.depots}
    charges = {
        name: rates.get(shipment.destination, 0.0) * units[name].pallets
        for shipment in plan.shipments
        for name in shipment.orders
        if name in units
    }
    shares = _apportion(plan.cost.handling if plan.cost else 0.0, list(charges.values()))
    for name, share in zip(charges, shares, strict=True):
        yield name, {"handling_cost": share}


def _apportion(amount: float, sizes: list[float]) -> list[float]:
    """`amount` in proportion to `sizes`, or else equally, in whole cents that add up to it."""
    running = list(accumulate(sizes if any(sizes) else [1.0] * len(sizes)))
    marks = [0, *(round(100 * amount * size / running[-1]) for size in running)]
    return [(end - start) / 100 for start, end in pairwise(marks)]
