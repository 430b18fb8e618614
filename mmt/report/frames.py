"""A plan as pandas DataFrames."""

from typing import Any

import pandas as pd

from mmt.model.plan import Plan
from mmt.model.problem import Problem
from mmt.report.table import CellKind
from mmt.report.view import View

_DTYPES: dict[CellKind, str] = {
    "text": "string",
    "list": "object",
    "count": "Int64",
    "flag": "bool",
    "mark": "bool",
}


def frames(problem: Problem, plan: Plan) -> dict[str, pd.DataFrame]:
    """`shipments`, `routes`, `stops`, `orders`, `unserved` and `recipients`, for a priced plan.

    Where some route makes several trips, there is `trips` too. Where some order changes vehicle,
    or there is a timetable, there are `legs` and `docks`. With carriers or quotes there is
    `consignments`, and where a type works in runs there are `runs` and `moves`. Where a depot has
    a fixed cost or a limit, there is `depots`. With several days, lateness, overtime or limits on
    working time there is `days`.
    Lists of orders are tuples, and times are time spans after midnight, to the second.
    """
    return {
        name: pd.DataFrame({k: _series(table.column(k), kind) for k, kind in table.columns.items()})
        for name, table in View(problem, plan).tables.items()
    }


def _series(values: list[Any], kind: CellKind) -> "pd.Series[Any]":
    series: pd.Series[Any] = pd.Series(values, dtype=_DTYPES.get(kind, "float64"))
    return (series * 60).round().astype("timedelta64[s]") if kind == "time" else series
