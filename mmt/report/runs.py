"""The tables of runs and of their moves, and what a shipment's row says of its run."""

from collections.abc import Iterator
from itertools import pairwise
from typing import NamedTuple

from mmt.model.haulage import staying_aboard
from mmt.model.loads import PALLETS
from mmt.model.plan import Plan, VehicleRun
from mmt.model.pricing import load_of, units_of
from mmt.model.problem import Problem
from mmt.model.schedule import second_text
from mmt.report.days import day_of
from mmt.report.emissions import stated_co2
from mmt.report.features import Features
from mmt.report.table import Columns, OutputTable, Row, only_if

_RUN: Columns = {"run": "count", "depot": "text", "vehicle": "text"}


class Handled(NamedTuple):
    """The orders that a shipment takes on at its start, and those that it puts down at its end."""

    loaded: list[str]
    unloaded: list[str]


def handled(plan: Plan) -> list[Handled]:
    """For each shipment. The others of its orders stay aboard."""
    aboard = staying_aboard(plan)
    before = {b: a for run in plan.runs for a, b in pairwise(run.shipments)}
    return [
        Handled(
            [name for name in each.orders if (before.get(at), name) not in aboard],
            [name for name in each.orders if (at, name) not in aboard],
        )
        for at, each in enumerate(plan.shipments)
    ]


def run_cells(plan: Plan) -> dict[int, Row]:
    """By a shipment's place: the cells from which its run is read back."""
    cells: dict[int, Row] = {}
    for number, run in enumerate(plan.runs, 1):
        for turn, at in enumerate(run.shipments, 1):
            cells[at] = {"run": number, "turn": turn, "run_depot": run.depot}
            cells[at]["run_locked"] = run.locked
            if turn == 1 and run.leaves is not None:
                cells[at]["run_leaves"] = second_text(run.leaves)
    return cells


def run_table(problem: Problem, plan: Plan, uses: Features) -> OutputTable:
    """Its cost and its emissions are those of its shipments together."""
    times: Columns = {"departure": "time", "return": "time", "waiting_min": "minutes"}
    columns: Columns = {
        **only_if(uses.days and uses.timed_shipments, day="count"),
        "shipments": "list",
        **(times if uses.timed_shipments else {}),
        "paid_min": "minutes",
        **_pause_columns(uses),
        "km": "km",
        "empty_km": "km",
        "cost": "money",
        **only_if(uses.emissions, co2_kg="amount"),
        "locked": "mark",
    }
    rows = [
        _heading(number, run)
        | {"shipments": tuple(str(at + 1) for at in run.shipments)}
        | {"departure": run.departure, "return": run.back, "waiting_min": run.waiting_min}
        | {"paid_min": run.paid_min, "breaks": run.breaks, "rests": run.rests}
        | {"km": run.km, "empty_km": run.empty_km, "cost": run.cost}
        | {"co2_kg": stated_co2(problem, run), "day": day_of(run), "locked": run.locked}
        for number, run in enumerate(plan.runs, 1)
    ]
    return OutputTable(_RUN | columns, rows)


def move_table(problem: Problem, plan: Plan, uses: Features) -> OutputTable:
    """One row for each drive of a run. An empty one has no `shipment`."""
    columns: Columns = {
        "move": "count",
        "from": "text",
        "to": "text",
        "shipment": "count",
        "stand_min": "minutes",
        **only_if(uses.timed_shipments, departure="time", arrival="time"),
        "minutes": "minutes",
        **_pause_columns(uses),
        "km": "km",
        "loaded_pallets": "amount",
        "pallets": "amount",
        "unloaded_pallets": "amount",
    }
    return OutputTable(_RUN | columns, list(_move_rows(problem, plan)))


def _move_rows(problem: Problem, plan: Plan) -> Iterator[Row]:
    units, goods = units_of(problem, plan), handled(plan)
    for number, run in enumerate(plan.runs, 1):
        for position, move in enumerate(run.moves, 1):
            row = _heading(number, run) | {"move": position}
            row |= {"from": move.origin, "to": move.destination, "stand_min": move.stand_min}
            row |= {"departure": move.departure, "arrival": move.arrival, "minutes": move.minutes}
            row |= {"breaks": move.breaks, "rests": move.rests, "km": move.km}
            if (at := move.shipment) is not None:
                row |= {"shipment": at + 1, "pallets": plan.shipments[at].pallets}
                row["loaded_pallets"] = load_of(problem, goods[at].loaded, units)[PALLETS]
                row["unloaded_pallets"] = load_of(problem, goods[at].unloaded, units)[PALLETS]
            yield row


def _heading(number: int, run: VehicleRun) -> Row:
    return {"run": number, "depot": run.depot, "vehicle": run.vehicle}


def _pause_columns(uses: Features) -> Columns:
    return only_if(uses.breaks, breaks="count") | only_if(uses.rests, rests="count")
