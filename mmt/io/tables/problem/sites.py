"""The depots and recipients tables."""

import re
from collections.abc import Sequence
from math import inf

import numpy as np

from mmt.io.tables.cells.id_text import id_of
from mmt.io.tables.columns.table import Table
from mmt.io.tables.files.grids import Cell, text_of
from mmt.io.tables.findings import CellError
from mmt.io.tables.problem.ids import Ids, defined_ids
from mmt.model.network import Floats
from mmt.model.problem import Depot, Recipient
from mmt.model.schedule import clock_text

Axes = tuple[str, str]
GLOBE, PLANE = ("lat", "lon"), ("x", "y")


def read_depots(table: Table) -> tuple[Depot, ...]:
    columns = (defined_ids(table, "id"), table.labels("name"), table.numbers("handling_per_pallet"))
    return tuple(map(Depot, *columns, *_hours(table)))


def read_recipients(
    table: Table, names: Sequence[str], depots: Ids, types: Ids
) -> tuple[Recipient, ...]:
    """A recipient for each row, of the recipients table or of orders that describe theirs."""
    pinned = [site if site >= 0 else None for site in depots.column(table, "depot", False)]
    admitted = table.parsed("vehicles", lambda cell: _admitted(cell, types), None, None)
    opens, closes = _hours(table)
    service = table.numbers("service_min")
    return tuple(
        map(Recipient, names, table.labels("name"), pinned, opens, closes, service, admitted)
    )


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


def _hours(table: Table) -> tuple[list[float], list[float]]:
    opens, closes = table.times("open", 0.0), table.times("close", inf)
    for index, (start, end) in enumerate(zip(opens, closes, strict=True)):
        if end < start:
            problem = f"is before the opening time, {clock_text(start)}"
            remedy = f"If it closes on the next day, write {clock_text(end + 24 * 60)}."
            if start == 24 * 60:
                remedy += " If it opens at midnight or is always open, leave open empty."
            table.fault(index, "close", problem, remedy)
    return opens, closes


def _admitted(cell: Cell, types: Ids) -> frozenset[str] | None:
    text = text_of(cell)
    separators = "[|;,]" if any("/" in name for name in types.names) else "[|;,/]"
    names = [text] if text in types.exact else re.split(separators, text)
    found = []
    for name in filter(id_of, names):
        try:
            found.append(types.position(name))
        except CellError as error:
            raise CellError(f"{name.strip()!r} {error.problem}", error.remedy) from error
    return frozenset(types.names[position] for position in found if position >= 0) or None
