"""A priced plan as tables, built once for all the outputs."""

from collections.abc import Iterator
from dataclasses import dataclass
from functools import cached_property

from mmt.io.plans.notation import list_text
from mmt.model.checker import Violation
from mmt.model.plan import Plan
from mmt.model.problem import Problem
from mmt.report.duties import dispatch_table, route_table, shipment_table, stop_table
from mmt.report.journeys import order_table, unserved_table
from mmt.report.table import OutputTable, Row

MAX_CELL_LENGTH = 32_000  # a spreadsheet's cell holds 32,767


@dataclass(frozen=True)
class View:
    problem: Problem
    plan: Plan
    violations: tuple[Violation, ...] = ()

    @property
    def warnings(self) -> list[str]:
        """Those of reading the tables, and those of the run that made the plan."""
        of_run = self.plan.run.warnings if self.plan.run else ()
        return list(dict.fromkeys((*self.problem.warnings, *of_run)))

    @cached_property
    def tables(self) -> dict[str, OutputTable]:
        builders = {
            "shipments": shipment_table,
            "routes": route_table,
            "stops": stop_table,
            "orders": order_table,
            "unserved": unserved_table,
        }
        return {name: build(self.problem, self.plan) for name, build in builders.items()}

    @cached_property
    def sheets(self) -> dict[str, OutputTable]:
        """The tables as the CSV files and the workbook have them: routes and stops in one."""
        sheets = dict(self.tables)
        sheets["routes"] = dispatch_table(sheets["routes"], sheets.pop("stops"))
        return {name: _with_long_rows_split(table) for name, table in sheets.items()}


def _with_long_rows_split(table: OutputTable) -> OutputTable:
    return OutputTable(table.columns, [line for row in table.rows for line in _lines(table, row)])


def _lines(table: OutputTable, row: Row) -> Iterator[Row]:
    """The row, continued on further lines if its orders are too many for one cell."""
    lists = [name for name in ("orders", "parts") if row.get(name)]
    if all(len(list_text(row[name])) <= MAX_CELL_LENGTH for name in lists):
        yield row
        return
    longest = max(len(list_text([item])) for name in lists for item in row[name])
    step = max(MAX_CELL_LENGTH // (longest + 1), 1)
    keys = {
        name: row.get(name) for name, kind in table.columns.items() if kind in ("text", "count")
    }
    for start in range(0, len(row["orders"]), step):
        yield (keys if start else row) | {name: row[name][start : start + step] for name in lists}
