"""The map report, `report.html`."""

from collections import Counter
from math import inf, isfinite
from typing import Any

from mmt.model.problem import Problem
from mmt.report import wording
from mmt.report.figures import STAGE_NAMES, cost_of, savings, vehicle_use
from mmt.report.page import WEB, render_page
from mmt.report.table import OutputTable
from mmt.report.view import View


def report_html(view: View) -> str:
    problem, plan = view.problem, view.plan
    return render_page(
        WEB / "report.html",
        _page_data(view),
        problem=problem,
        plan=plan,
        cost=cost_of(plan),
        savings=savings(problem, plan),
        uses=vehicle_use(problem, plan),
        violations=view.violations,
        warnings=view.warnings,
        wording=wording,
    )


def _page_data(view: View) -> dict[str, Any]:
    """All that the page's scripts draw. Tables go by column, which keeps large plans small."""
    problem, run = view.problem, view.plan.run
    sites = _sites(problem)
    used = {duty.vehicle for duties in (view.plan.shipments, view.plan.routes) for duty in duties}
    return {
        "geographic": problem.network.geographic,
        "depots": sites[: len(problem.depots)],
        "recipients": sites[len(problem.depots) :],
        "vehicles": [*problem.vehicle_by_type, *sorted(used - problem.vehicle_by_type.keys())],
        "stages": STAGE_NAMES,
        "handling": [depot.handling_per_pallet for depot in problem.depots],
        "fleet": _fleet(view),
        "history": [point for point in (run.history if run else ()) if isfinite(sum(point))],
        "seconds": run.seconds if run else 0,
        "tables": {name: _columns(table) for name, table in view.tables.items()},
    }


def _columns(table: OutputTable) -> dict[str, list[Any]]:
    return {
        name: [round(v, 3) if isinstance(v, float) else v for v in table.column(name)]
        for name in table.columns
    }


def _sites(problem: Problem) -> list[dict[str, Any]]:
    """Each site with its position as east and north, or None for a site without one."""
    positions = problem.network.positions
    east_north = (positions[:, ::-1] if problem.network.geographic else positions).round(5).tolist()
    return [
        {"id": site.id, "name": site.name, "at": at if isfinite(sum(at)) else None}
        for site, at in zip(problem.sites, east_north, strict=True)
    ]


def _fleet(view: View) -> list[dict[str, Any]]:
    """What each depot uses of each type in each stage, and what it has (None for no limit)."""
    used = Counter(("linehaul", each.origin, each.vehicle) for each in view.plan.shipments)
    used.update(("local", each.depot, each.vehicle) for each in view.plan.routes)
    rows = []
    for stage in STAGE_NAMES:
        for site, depot in enumerate(view.problem.depots):
            for vehicle in view.problem.vehicles:
                works = view.problem.may_work(vehicle, stage)
                has = view.problem.available(site, vehicle) if works else 0
                if (count := used[stage, depot.id, vehicle.type]) or has:
                    pool = {"stage": stage, "depot": depot.id, "vehicle": vehicle.type}
                    rows.append(pool | {"used": count, "available": has if has < inf else None})
    return rows
