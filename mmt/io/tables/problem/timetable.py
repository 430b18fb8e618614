"""The timetable table."""

from collections.abc import Sequence
from itertools import compress
from math import isnan, nan

from mmt.io.tables.cells.dates import dated_or_serial
from mmt.io.tables.cells.flags import read_flag
from mmt.io.tables.cells.id_text import id_of
from mmt.io.tables.columns.table import Table
from mmt.io.tables.findings import first_few
from mmt.io.tables.problem.ids import Ids
from mmt.model.problem import DAY, Service, VehicleType
from mmt.model.schedule import clock_text


def read_timetable(
    table: Table, depots: Ids, types: Ids, vehicles: Sequence[VehicleType]
) -> tuple[tuple[Service, ...], frozenset[str]]:
    """A departure for each row, unless there are faults, and the ids of the daily ones."""
    kinds = types.column(table, "type")
    lanes = depots.column(table, "from"), depots.column(table, "to")
    times = _times(table, "departs"), _times(table, "arrives")
    names = _names(table)
    rows = zip(names, kinds, *lanes, *times, table.numbers("count"), strict=True)
    services = []
    for index, (name, kind, start, end, departs, arrives, count) in enumerate(rows):
        if kind >= 0 and vehicles[kind].stage == "carrier":
            remedy = "Delete the row, or give the type the stage linehaul."
            table.fault(index, "type", "is a carrier, which keeps no timetable", remedy)
        elif kind >= 0 and not vehicles[kind].works("linehaul"):
            remedy = "Give the type the stage linehaul or both, or name another."
            table.fault(index, "type", "is for local routes only", remedy)
        elif kind >= 0 and vehicles[kind].works_in_runs and kinds.index(kind) == index:
            problem = "has max_shipments or comes_home, but a timetabled type does not work in runs"
            remedy = "Empty those cells in the vehicles table, or list a second type for the runs."
            table.fault(index, "type", problem, remedy)
        if 0 <= start == end:
            table.fault(index, "to", "is the depot that it leaves", "Name the one that it reaches.")
        if arrives < departs:
            problem = f"is before departs, {clock_text(departs)}"
            table.fault(index, "arrives", problem, _overnight_remedy(departs, arrives))
        if min(kind, start, end) >= 0 and table.is_valid(index):
            services.append(Service(name, types.names[kind], start, end, departs, arrives, count))
    return tuple(services), _daily(table, names)


def _names(table: Table) -> list[str]:
    """A row with no id goes by its number, from 1."""
    given = table.parsed("id", id_of, "", "")
    names = [name or str(number) for number, name in enumerate(given, 1)]
    for index, first in table.repeats(names):
        problem = f"is a duplicate of the id in row {table.rows[first]}"
        if not given[index] or not given[first]:
            problem += f", since a row with no id goes by its number, here {names[index]}"
        table.fault(index, "id", problem, "Give every departure its own id.")
    return names


def _daily(table: Table, names: Sequence[str]) -> frozenset[str]:
    """On day 2, a daily row goes by its id and `@2`, so no other row may have such an id."""
    flags = table.parsed("daily", lambda cell: read_flag(cell, False), False, False)
    daily = frozenset(compress(names, flags))
    for index, name in enumerate(names):
        if (first := name.rpartition("@")[0]) in daily:
            problem = f"is of the form that the daily departure {first} takes on further days"
            table.fault(index, "id", problem, "Give this row another id.")
    return daily


def _times(table: Table, column: str) -> list[float]:
    times = table.times(column, nan)
    for index in (index for index, time in enumerate(times) if isnan(time)):
        table.fault(index, column, "is empty", "Give a time, as in 05:30 or 20:00 -1d.")
    dates = zip(table.rows, map(dated_or_serial, table.texts(column)), strict=True)
    timeless = [row for row, found in dates if found and not found.clock]
    if timeless and not table.unit(column).size:
        table.warn(f"{column} has a date alone in row {first_few(timeless)}, which means 00:00.")
    return times


def _overnight_remedy(departs: float, arrives: float) -> str:
    """A night train may run before the plan's day or after it, and only the user knows which."""
    if not 0 <= arrives < departs < DAY:
        return "Correct the time or the day of one of them."
    return (
        f"If it runs in the night before the plan's day, write departs as {clock_text(departs)} "
        f"-1d. If in the night after, write arrives as {clock_text(arrives)} +1d."
    )
