"""The table of depots: which are used, what they cost and how full they are."""

from math import inf

from mmt.model.depot_use import handled_orders, handled_pallets
from mmt.model.plan import Plan
from mmt.model.pricing import units_of
from mmt.model.problem import Problem
from mmt.report.features import Features
from mmt.report.table import Columns, OutputTable, Row

_COLUMNS: Columns = {
    "depot": "text",
    "name": "text",
    "used": "flag",
    "order_count": "count",
    "pallets": "amount",
    "max_pallets": "amount",
    "pallet_fill": "share",
    "fixed_cost": "money",
    "cost": "money",
}


def depot_rows(problem: Problem, plan: Plan) -> list[Row]:
    """One for each depot. Its `cost` is its `fixed_cost` if it is used."""
    orders = handled_orders(problem, plan)
    pallets = handled_pallets(problem, plan, units_of(problem, plan))
    rows = []
    for depot in problem.depots:
        row: Row = dict.fromkeys(_COLUMNS)
        row |= {"depot": depot.id, "name": depot.name or None, "used": depot.id in orders}
        row |= {"order_count": len(orders.get(depot.id, ())), "pallets": pallets.get(depot.id, 0.0)}
        row |= {"fixed_cost": depot.fixed_cost, "cost": depot.fixed_cost if row["used"] else 0.0}
        if depot.max_pallets < inf:
            row["max_pallets"] = depot.max_pallets
        if 0 < depot.max_pallets < inf:
            row["pallet_fill"] = row["pallets"] / depot.max_pallets
        rows.append(row)
    return rows


def depot_table(problem: Problem, plan: Plan, _: Features) -> OutputTable:
    return OutputTable(_COLUMNS, depot_rows(problem, plan)).without_blank("name")
