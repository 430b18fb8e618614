"""The depots and recipients tables."""

from collections.abc import Sequence
from dataclasses import replace
from datetime import date

import numpy as np

from mmt.io.tables.cells.days import read_days
from mmt.io.tables.cells.flags import read_flag
from mmt.io.tables.cells.intervals import ALWAYS, read_intervals
from mmt.io.tables.cells.quantities import is_blank
from mmt.io.tables.cells.zone_text import code_of
from mmt.io.tables.columns.table import Table
from mmt.io.tables.files.grids import Cell, text_of
from mmt.io.tables.findings import first_few
from mmt.io.tables.problem.hours import next_day, read_hours, warn_of_afternoons
from mmt.io.tables.problem.ids import Ids
from mmt.model.network import Floats
from mmt.model.problem import Depot, Interval, Recipient

Axes = tuple[str, str]
GLOBE, PLANE = ("lat", "lon"), ("x", "y")


def read_depots(table: Table, names: Sequence[str], types: Ids) -> tuple[Depot, ...]:
    columns = (names, table.labels("name"), table.numbers("handling_per_pallet"))
    opens, closes = read_hours(table)
    warn_of_afternoons(table, opens, closes)
    crossdocks = table.parsed("crossdock", _crossdock, None, None)
    docks = crossdocks, table.numbers("dock_min"), types.lists(table, "vehicles")
    hours = opens, map(next_day, opens, closes)
    terms = table.numbers("fixed_cost"), table.numbers("max_pallets")
    return tuple(map(Depot, *columns, *hours, *docks, *_addresses(table), *terms))


def _addresses(table: Table) -> tuple[list[str], list[str], list[str], list[bool], list[str]]:
    """Each row's zone, postcode and town, whether those gave its position, and its street."""
    zones, postcodes = (table.parsed(name, code_of, "", "") for name in ("zone", "postcode"))
    towns, streets = (
        ["" if is_blank(text) else text for text in table.texts(name)]
        for name in ("town", "street")
    )
    return zones, postcodes, towns, [row in table.placed for row in table.rows], streets


def set_aside_zones(table: Table) -> None:
    """With no rate card that goes by them, a zone or a postcode that is no use is no fault."""
    for name in (each for each in ("zone", "postcode") if each in table):
        codes = table.trial().parsed(name, code_of, "", "")
        table.fields = {**table.fields, name: replace(table.fields[name], cells=codes)}


def _crossdock(cell: Cell) -> bool | None:
    return None if is_blank(cell) else read_flag(cell, False)


def read_recipients(
    table: Table, names: Sequence[str], depots: Ids, types: Ids, first_day: date | None
) -> tuple[Recipient, ...]:
    """A recipient for each row, of the recipients table or of orders that describe theirs."""
    pinned = [site if site >= 0 else None for site in depots.column(table, "depot", False)]
    opens, closes = read_hours(table)
    hours = _intervals(table, opens, closes)
    warn_of_afternoons(table, opens, closes)
    access = table.numbers("service_min"), types.lists(table, "vehicles")
    banned = [listed or frozenset() for listed in types.lists(table, "banned")]
    rules = hours, table.numbers("min_per_pallet"), banned
    return tuple(
        map(
            Recipient,
            names,
            table.labels("name"),
            pinned,
            opens,
            closes,
            *access,
            *rules,
            *_addresses(table),
            _days(table, first_day),
            *_lateness(table),
        )
    )


def _days(table: Table, first_day: date | None) -> list[frozenset[int] | None]:
    def days_in(cell: Cell) -> frozenset[int] | None:
        listed = read_days(cell)
        return listed.of_plan(first_day) if listed else None

    return table.parsed("days", days_in, None, None)


def _lateness(table: Table) -> tuple[list[float | None], list[float]]:
    """Each row's `late_min`, which is None where it is blank, and its `late_per_hour`."""
    limits = zip(table.texts("late_min"), table.numbers("late_min"), strict=True)
    minutes = [None if is_blank(text) else limit for text, limit in limits]
    prices = table.numbers("late_per_hour")
    rows = zip(table.rows, minutes, table.texts("late_per_hour"), prices, strict=True)
    if free := [
        r for r, limit, text, price in rows if limit is None and not (price or is_blank(text))
    ]:
        table.warn(
            f"row {first_few(free)} has a late_per_hour of 0 and no late_min, which allows no "
            "lateness. To allow some for nothing, give late_min."
        )
    return minutes, prices


def shared_axes(tables: Sequence[Table]) -> Axes:
    """The one kind of coordinates that all the sites use."""
    placed = [table for table in tables if _axes_in(table)]
    for axes in (GLOBE, PLANE):
        if all(axes in _axes_in(table) for table in placed):
            for table in (each for each in placed if len(_axes_in(each)) > 1):
                table.warn(f"has two kinds of coordinates. Only {' and '.join(axes)} are used.")
            return axes if placed else PLANE
    first, other = placed[0], placed[-1]
    problem = f"is not the kind of coordinate in {first.source}"
    remedy = f"Give every site {' and '.join(_axes_in(first)[0])}."
    other.fault(0, _axes_in(other)[0][0], problem, remedy)
    return _axes_in(first)[0]


def read_positions(table: Table, axes: Axes) -> Floats:
    """A row for each site, NaN where it has no coordinates."""
    positions = np.array([table.numbers(axis) for axis in axes], float).T
    for index, axis in np.argwhere(np.isnan(positions) & ~np.isnan(positions[:, ::-1])):
        if not text_of(table.fields[axes[axis]].cells[index]).lower().removeprefix("null"):
            table.fault(index, axes[axis], "is empty", f"Give both {' and '.join(axes)}.")
    return positions


def _axes_in(table: Table) -> list[Axes]:
    return [axes for axes in (GLOBE, PLANE) if any(table.texts(axes[0]))]


def _intervals(table: Table, opens: list[float], closes: list[float]) -> list[tuple[Interval, ...]]:
    """Each row's `hours`. In a recipients table they clear its open and close."""
    listed: list[tuple[Interval, ...]] = table.parsed("hours", read_intervals, (), ())
    replaced = []
    for index, intervals in enumerate(listed):
        if intervals and table.name == "recipients" and (opens[index], closes[index]) != ALWAYS:
            replaced.append(table.rows[index])
            opens[index], closes[index] = ALWAYS
    if replaced:
        table.warn(f"ignored open and close in row {first_few(replaced)}, which has hours.")
    return [() if intervals == (ALWAYS,) else intervals for intervals in listed]
