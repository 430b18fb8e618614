"""A priced plan as tables, built once for all the outputs."""

from collections.abc import Callable, Hashable, Iterator
from dataclasses import dataclass, field
from functools import cached_property
from typing import Any, TypeVar, cast

from mmt.io.plans.notation import list_text
from mmt.model.checker import Violation
from mmt.model.driving import trips_of
from mmt.model.plan import Plan
from mmt.model.problem import Problem
from mmt.report.cost_to_serve import recipient_table
from mmt.report.days import day_table
from mmt.report.depots import depot_table
from mmt.report.dispatch import dispatch_table
from mmt.report.docks import dock_table
from mmt.report.duties import consignment_table, route_table, shipment_table, stop_table, trip_table
from mmt.report.features import Features, features_of
from mmt.report.journeys import order_table, unserved_table
from mmt.report.legs import leg_table
from mmt.report.runs import move_table, run_table
from mmt.report.table import OutputTable, Row

_Made = TypeVar("_Made")

MAX_CELL_LENGTH = 32_000  # a spreadsheet's cell holds 32,767
_NUMBERS = ("shipment", "consignment", "route", "day", "trip", "stop")
_BUILDERS = {
    "days": day_table,
    "shipments": shipment_table,
    "runs": run_table,
    "moves": move_table,
    "routes": route_table,
    "trips": trip_table,
    "stops": stop_table,
    "consignments": consignment_table,
    "orders": order_table,
    "unserved": unserved_table,
    "legs": leg_table,
    "docks": dock_table,
    "depots": depot_table,
}


@dataclass(frozen=True)
class View:
    problem: Problem
    plan: Plan
    violations: tuple[Violation, ...] = ()
    _made: dict[Hashable, Any] = field(default_factory=dict, init=False, compare=False)

    def shared(self, make: Callable[["View"], _Made]) -> _Made:
        """What `make` gives for this view. It is made once, for all the outputs that need it."""
        if make not in self._made:
            self._made[make] = make(self)
        return cast(_Made, self._made[make])

    @property
    def warnings(self) -> list[str]:
        """Those of reading the tables, and those of the run that made the plan."""
        of_run = self.plan.run.warnings if self.plan.run else ()
        return list(dict.fromkeys((*self.problem.warnings, *of_run)))

    @cached_property
    def features(self) -> Features:
        return features_of(self.problem, self.plan)

    @cached_property
    def names(self) -> list[str]:
        """Of the tables. Some are there only if the plan has what they show."""
        several = self.features.trips and any(len(trips_of(r)) > 1 for r in self.plan.routes)
        connections = self.features.itineraries
        wanted = {"trips": several, "legs": connections, "docks": connections}
        wanted["consignments"] = self.features.carriers
        wanted["runs"] = wanted["moves"] = self.features.runs
        wanted["depots"], wanted["days"] = self.features.depots, self.features.hours
        names = [name for name in _BUILDERS if wanted.get(name, True)]
        names.insert(names.index("unserved") + 1, "recipients")  # which is made from "orders"
        return names

    @property
    def tables(self) -> dict[str, OutputTable]:
        return {name: self.table(name) for name in self.names}

    def sheet(self, name: str) -> OutputTable:
        """A table as the CSV files and the workbook have it: routes and stops in one."""
        table = self.table(name)
        if name == "routes":
            trips = self.table("trips") if "trips" in self.names else None
            table = dispatch_table(table, trips, self.table("stops"))
        elif name == "runs":  # It is not read back, so a mark there would lock nothing.
            columns = {k: kind for k, kind in table.columns.items() if k != "locked"}
            table = OutputTable(columns, table.rows)
        return _with_long_rows_split(table)

    def table(self, name: str) -> OutputTable:
        if name not in self._made:
            self._made[name] = self._built(name)
        return cast(OutputTable, self._made[name])

    def _built(self, name: str) -> OutputTable:
        if name == "recipients":
            return recipient_table(self.problem, self.plan, self.table("orders"))
        return _BUILDERS[name](self.problem, self.plan, self.features)


def _with_long_rows_split(table: OutputTable) -> OutputTable:
    if "list" not in table.columns.values():
        return table
    return OutputTable(table.columns, [line for row in table.rows for line in _lines(table, row)])


def _lines(table: OutputTable, row: Row) -> Iterator[Row]:
    """The row, continued on further lines if its orders are too many for one cell."""
    lists = [name for name in ("orders", "parts", "picked_up") if row.get(name)]
    if all(len(list_text(row[name])) <= MAX_CELL_LENGTH for name in lists):
        yield row
        return
    longest = max(len(list_text([item])) for name in lists for item in row[name])
    step = max(MAX_CELL_LENGTH // (longest + 1), 1)
    keys = {k: row.get(k) for k, kind in table.columns.items() if kind == "text" or k in _NUMBERS}
    for start in range(0, len(row["orders"]), step):
        yield (keys if start else row) | {name: row[name][start : start + step] for name in lists}
