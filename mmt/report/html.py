"""The map report, `report.html`."""

from math import inf, isfinite
from typing import Any

import numpy as np

from mmt.model.network import Floats
from mmt.model.problem import Problem
from mmt.report import wording
from mmt.report.basemap.cutting import outlines_around
from mmt.report.carriers import CARRIER_STAGE, carrier_use, quotes_label
from mmt.report.days import day_name
from mmt.report.emissions import any_emissions, footprints
from mmt.report.figures import (
    STAGE_NAMES,
    any_reloads,
    cost_of,
    headline_saving,
    savings,
    vehicle_use,
)
from mmt.report.fills import Gauges
from mmt.report.fleet import fleet_use
from mmt.report.groups import vehicle_groups
from mmt.report.page import WEB, render_page
from mmt.report.table import Columns, OutputTable
from mmt.report.view import View

_EXACT = ("text", "list", "count", "flag", "mark", "money")  # kinds of column that need no rounding


def report_html(view: View) -> str:
    problem, plan = view.problem, view.plan
    uses, work = vehicle_use(problem, plan), footprints(problem, plan)
    days = view.table("days").rows if view.features.days else []
    return render_page(
        WEB / "report.html",
        _page_data(view),
        problem=problem,
        plan=plan,
        cost=cost_of(plan),
        savings=savings(problem, plan),
        headline_saving=headline_saving,
        depots=view.table("depots").rows if view.features.depots else [],
        uses=uses,
        days={row["day"]: day_name(problem, row["day"]) for row in days},
        carriers=carrier_use(problem, plan),
        footprints=work,
        emissions=any_emissions(work),
        notes=wording.network_notes(problem, plan, work),
        features=view.features,
        reloads=any_reloads(uses),
        measures=Gauges(problem).labels,
        violations=view.violations,
        warnings=view.warnings,
        wording=wording,
    )


def _page_data(view: View) -> dict[str, Any]:
    """All that the page's scripts draw. Tables go by column, which keeps large plans small."""
    problem, run = view.problem, view.plan.run
    positions = _east_north(problem)
    sites = _sites(problem, positions)
    groups, gauges = vehicle_groups(problem, view.plan), Gauges(problem)
    tables = view.tables
    drawn: dict[str, Columns] = {"stops": {"end": "time"}}
    if view.features.breaks:
        drawn["stops"] |= {"first_break": "time", "break_on_arrival": "flag"}
        drawn["routes"] = {"first_break_home": "time"}
        drawn["trips"] = {"first_break_home": "time", "break_before_reload": "flag"}
    for name in drawn.keys() & tables.keys():
        tables[name] = OutputTable(tables[name].columns | drawn[name], tables[name].rows)
    vehicles = [_vehicle(problem, name, group) for name, group in groups.items()]
    if view.features.quotes:
        vehicles.append({"type": None, "group": quotes_label(problem, view.plan)})
    return {
        "geographic": problem.network.geographic,
        "outlines": outlines_around(positions) if problem.network.geographic else None,
        "depots": sites[: len(problem.depots)],
        "recipients": sites[len(problem.depots) :],
        "vehicles": vehicles,
        "several_days": view.features.days,
        "measures": list(zip(gauges.loads, gauges.fills, strict=True)),
        "stages": {**STAGE_NAMES, "carrier": CARRIER_STAGE},
        "handling": [depot.handling_per_pallet for depot in problem.depots],
        "fleet": fleet_use(problem, view.plan, groups),
        "history": [point for point in (run.history if run else ()) if isfinite(sum(point))],
        "seconds": run.seconds if run else 0,
        "tables": {name: _columns(table) for name, table in tables.items()},
    }


def _vehicle(problem: Problem, name: str, group: str) -> dict[str, Any]:
    """With what the timeline needs to place the type's breaks, rests and stands."""
    vehicle = problem.vehicle_by_type.get(name)
    found: dict[str, Any] = {"type": name, "group": group}
    if vehicle and vehicle.break_after_min < inf:
        found |= {"break_after_min": vehicle.break_after_min, "break_min": vehicle.break_min}
    if vehicle and min(vehicle.spells) < inf:
        found |= {"route_spell_min": min(vehicle.spells), "break_min": vehicle.break_min}
    if vehicle and vehicle.takes_rests:
        found |= {"rest_after_min": vehicle.rest_after_min, "rest_min": vehicle.rest_min}
    if vehicle and vehicle.works_in_runs:
        found["reload_min"] = vehicle.reload_min
    return found


def _columns(table: OutputTable) -> dict[str, list[Any]]:
    columns = {name: table.column(name) for name in table.columns}
    for name, kind in table.columns.items():
        if kind not in _EXACT:
            columns[name] = [value and round(value, 3) for value in columns[name]]
    return columns


def _east_north(problem: Problem) -> Floats:
    """Longitudes run from 0 to 360 where the network spans the date line."""
    if not problem.network.geographic:
        return problem.network.positions
    positions = problem.network.positions[:, ::-1].copy()
    east = positions[np.isfinite(positions).all(axis=1), 0]
    if len(east) and np.ptp(east) >= 180 and np.abs(east).min() >= 60:
        positions[:, 0] %= 360
    return positions


def _sites(problem: Problem, positions: Floats) -> list[dict[str, Any]]:
    """Each site with its position as east and north, or None for a site without one."""
    east_north = positions.round(5).tolist()
    return [
        {"id": site.id, "name": site.name, "at": at if isfinite(sum(at)) else None}
        for site, at in zip(problem.sites, east_north, strict=True)
    ]
