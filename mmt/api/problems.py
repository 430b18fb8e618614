"""Instances, from files and from DataFrames."""

import datetime
from collections.abc import Mapping
from dataclasses import fields
from pathlib import Path
from typing import TYPE_CHECKING, Any, Self
from weakref import WeakKeyDictionary

from mmt.io.tables import Edits, Source, built, frames_source, open_instance
from mmt.model import problem as problem_model

if TYPE_CHECKING:
    from pandas import DataFrame

# The tables behind each problem, for `compare` to change. They do not travel to workers with it.
SOURCES: "WeakKeyDictionary[problem_model.Problem, Source]" = WeakKeyDictionary()


def fields_of(source: Any, kind: Any) -> dict[str, Any]:
    return {each.name: getattr(source, each.name) for each in fields(kind)}


class Problem(problem_model.Problem):
    """An instance. Make one with `read` or `Problem.from_frames`.

    Attributes:
        name: The name of its folder or file, or the one given to `from_frames`.
        warnings: What the reader ignored, converted or found implausible, as sentences.
    """

    @classmethod
    def from_frames(
        cls,
        *,
        depots: "DataFrame",
        orders: "DataFrame",
        vehicles: "DataFrame",
        recipients: "DataFrame | None" = None,
        fleet: "DataFrame | None" = None,
        tariffs: "DataFrame | None" = None,
        distances: "DataFrame | None" = None,
        timetable: "DataFrame | None" = None,
        cards: "Mapping[str, DataFrame] | None" = None,
        name: str = "problem",
        columns: Mapping[str, str] | None = None,
        decimal: str | None = None,
        detour: float | None = None,
        date: datetime.date | str | None = None,
        where: Mapping[str, object] | None = None,
        set: Mapping[str, object] | None = None,
        sum_lines: bool | None = None,
        country: str | None = None,
    ) -> Self:
        """Takes the tables as DataFrames, and validates them as `read` does.

        Their columns are those of the files, which docs/tables.md lists.

        Args:
            depots: One row for each depot.
            orders: One row for each order.
            vehicles: One row for each vehicle type.
            recipients: One row for each recipient. Without it, the orders describe their own.
            fleet: The count of each type at each depot. Without it, every depot has the `count` in
                `vehicles`.
            tariffs: Rate cards for shipments and for carriers.
            distances: Road km and minutes as rows, or km as a square matrix. Other pairs are
                estimated from coordinates.
            timetable: Fixed departures between depots. A type with rows ships only on those.
            cards: Rate cards by vehicle type, which may be grids as carriers publish them.
            name: What reports call the problem.
            columns: Your own headers, as for `read`.
            decimal: The decimal mark of numbers that are given as text, as for `read`.
            detour: Road km for each great-circle km, as for `read`.
            date: The plan's day, as for `read`.
            where: The rows to keep, as for `read`.
            set: Values to change, as for `read`.
            sum_lines: Whether rows that repeat an order's number are added up, as for `read`.
            country: Places sites by postcode or town, as for `read`.

        Returns:
            The problem.

        Raises:
            InputError: A table or an option is invalid. Its `faults` number the rows from 0, as
                `iloc` does.
        """
        source = frames_source(
            depots=depots,
            orders=orders,
            vehicles=vehicles,
            recipients=recipients,
            fleet=fleet,
            tariffs=tariffs,
            distances=distances,
            timetable=timetable,
            cards=cards,
            name=name,
            columns=columns,
            decimal=decimal,
            detour=detour,
            date=date,
            edits=Edits.of(None, where, set, sum_lines, country),
        )
        problem = cls(**fields_of(source.problem(), problem_model.Problem))
        SOURCES[problem] = source
        return problem


def read(
    path: str | Path,
    *,
    columns: Mapping[str, str] | None = None,
    decimal: str | None = None,
    encoding: str | None = None,
    detour: float | None = None,
    date: datetime.date | str | None = None,
    tables: Mapping[str, str] | None = None,
    where: Mapping[str, object] | None = None,
    set: Mapping[str, object] | None = None,
    sum_lines: bool | None = None,
    country: str | None = None,
) -> Problem:
    """Reads an instance.

    An option left as None comes from the `mmt.toml` beside the tables, if there is one. Its
    `crossdock`, `max_legs`, `carbon_price` and `days` stay with the problem, as its defaults in
    `solve`, `check` and `compare`. The options have no effect on a benchmark file.

    Args:
        path: A folder of tables, a workbook, or a VRPLIB, Solomon, Cordeau or Li and Lim file.
        columns: Your own headers, by table and column, as in `{"orders.weight_kg": "LOAD"}`.
            `"QTY*UNIT_KG"` is the product of two.
        decimal: "comma" or "point": the decimal mark of numbers such as 1,200 that could be read
            either way. By default it is inferred from the other numbers.
        encoding: The encoding of CSV files that are not Unicode, such as "cp1250". By default it is
            guessed, with a warning.
        detour: Road km for each great-circle km between sites with lat and lon, from 1 to 10. The
            default is 1.3.
        date: The plan's day, as a date or as "2027-03-01". Dates in the tables are read against it.
            The default is the commonest date of `due`, or else the earliest date.
        tables: The file or sheet that holds a table, as in `{"orders": "export.csv"}`.
        where: The rows to keep, by table and header, as in `{"orders.due": "2027-03-01"}`. A list
            gives several values that may match. A key may end in `!=`, `<`, `<=`, `>` or `>=`, as
            in `{"orders.pallets >": 0}`. `{}` keeps every row, whatever `mmt.toml` says.
        set: Values to change after those of `mmt.toml`, as in `{"vehicles.van.count": 4}` or
            `{"orders.pallets": "+10%"}`. `{}` changes nothing, whatever `mmt.toml` says. The files
            are left alone.
        sum_lines: Whether rows that repeat an order's number are added up as its lines.
        country: A country's code, such as "PL". Sites with no coordinates are then placed roughly,
            by postcode or town. It needs the `places` extra.

    Returns:
        The problem.

    Raises:
        InputError: A file, a table or an option is invalid. Each of its `faults` has a `file`,
            `row`, `column`, `value`, `problem` and `remedy`.
    """
    edits = Edits.of(tables, where, set, sum_lines, country)
    source = open_instance(
        path,
        columns=columns,
        decimal=decimal,
        encoding=encoding,
        detour=detour,
        date=date,
        edits=edits,
    )
    problem = Problem(**fields_of(built(source), problem_model.Problem))
    if isinstance(source, Source):
        SOURCES[problem] = source
    return problem
