"""A priced plan as tables, built once for all the outputs."""

from dataclasses import dataclass
from functools import cached_property

from mmt.model.checker import Violation
from mmt.model.plan import Plan
from mmt.model.problem import Problem
from mmt.report.journeys import order_table, unserved_table
from mmt.report.table import Table
from mmt.report.trips import dispatch_table, route_table, shipment_table, stop_table


@dataclass(frozen=True)
class View:
    problem: Problem
    plan: Plan
    violations: tuple[Violation, ...] = ()

    @cached_property
    def tables(self) -> dict[str, Table]:
        builders = {
            "shipments": shipment_table,
            "routes": route_table,
            "stops": stop_table,
            "orders": order_table,
            "unserved": unserved_table,
        }
        return {name: build(self.problem, self.plan) for name, build in builders.items()}

    @cached_property
    def sheets(self) -> dict[str, Table]:
        """The tables as the CSV files and the workbook have them: routes and stops in one."""
        sheets = dict(self.tables)
        sheets["routes"] = dispatch_table(sheets["routes"], sheets.pop("stops"))
        return sheets
