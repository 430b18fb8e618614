"""The table of recipients: what it costs to serve each, as the sum of its orders' shares."""

from collections import defaultdict
from math import fsum

from mmt.model.plan import Plan
from mmt.model.prices import money
from mmt.model.problem import Problem
from mmt.report.figures import cost_of
from mmt.report.table import Columns, OutputTable, Row


def recipient_table(problem: Problem, plan: Plan, orders: OutputTable) -> OutputTable:
    """Dearest first, from the table of orders. The costs add up to the plan's total.

    So a depot has a row for the transfers to it, and vehicles that carry no order have one too.
    """
    costs = [name for name, kind in orders.columns.items() if kind == "money"]
    columns: Columns = {"recipient": "text", "name": "text", "kind": "text"}
    columns |= {"order_count": "count", "unserved": "count"}
    columns |= {"pallets": "amount", "weight_kg": "amount"}
    columns |= dict.fromkeys((*costs, "cost_per_pallet"), "money")

    by_site = defaultdict(list)
    for order in orders.rows:
        by_site[_charged_site(problem, order)].append(order)
    rows = []
    for site, own in by_site.items():
        served = [order for order in own if order["served"]]
        row: Row = {"recipient": problem.sites[site].id, "name": problem.sites[site].name or None}
        row["kind"] = "depot" if problem.is_depot(site) else "recipient"
        row["order_count"] = _count(served)
        row["unserved"] = _count([order for order in own if not order["served"]])
        for name in ("pallets", "weight_kg"):
            row[name] = round(fsum(order[name] for order in served), 6)
        for name in costs:
            row[name] = money(fsum(order.get(name, 0.0) for order in served))
        row["cost_per_pallet"] = money(row["cost"] / row["pallets"]) if row["pallets"] else None
        rows.append(row)
    rows.sort(key=lambda row: -row["cost"])
    if rest := money(cost_of(plan).total - fsum(row["cost"] for row in rows)):
        rows.append({"kind": "no order", "cost": rest})
    return OutputTable(columns, rows).without_blank("name", "unserved")


def _charged_site(problem: Problem, order: Row) -> int:
    """An order's destination, or the recipient at which a collection starts."""
    if order["kind"] == "collection":
        return problem.recipient_site[order["origin"]]
    sites = problem.depot_site if order["kind"] == "transfer" else problem.recipient_site
    return sites[order["destination"]]


def _count(orders: list[Row]) -> int:
    """A split order counts once."""
    return len({order["part_of"] or order["order"] for order in orders})
