"""The table of legs: each order's shipments, in the order that it rides them."""

from mmt.model.haulage import chains_of, staying_aboard
from mmt.model.plan import Plan
from mmt.model.pricing import units_of
from mmt.model.problem import Problem
from mmt.report.features import Features
from mmt.report.shares import shipment_shares
from mmt.report.table import Columns, OutputTable, Row, only_if


def leg_table(problem: Problem, plan: Plan, uses: Features) -> OutputTable:
    """`dwell_min` is the time at the depot since the leg before arrived."""
    columns: Columns = {
        "order": "text",
        "leg": "count",
        "shipment": "count",
        "from": "text",
        "to": "text",
        "vehicle": "text",
        **only_if(uses.runs, stays_aboard="flag"),
        **only_if(uses.services, service="text"),
        **only_if(uses.timed_shipments, dwell_min="minutes", departure="time", arrival="time"),
        "km": "km",
        "linehaul_cost": "money",
        "handling_cost": "money",
        **only_if(uses.emissions, co2_kg="amount"),
    }
    units, chains = units_of(problem, plan), chains_of(plan.shipments)
    shares = shipment_shares(problem, plan, units)
    rides: list[Row] = [
        {"shipment": number, "from": each.origin, "to": each.destination, "vehicle": each.vehicle}
        | {"service": each.service, "departure": each.departure, "arrival": each.arrival}
        | {"km": each.km}
        for number, each in enumerate(plan.shipments, 1)
    ]
    rows, aboard = [], staying_aboard(plan)
    for name in units:
        arrived: float | None = None
        for leg, at in enumerate(dict.fromkeys(chains.get(name, ())), 1):
            row: Row = {"order": name, "leg": leg} | rides[at] | shares[at, name]
            row["stays_aboard"] = (at, name) in aboard
            if arrived is not None and row["departure"] is not None:
                row["dwell_min"] = round(row["departure"] - arrived, 6)
            arrived = row["arrival"]
            rows.append(row)
    return OutputTable(columns, rows)
