"""A plan day by day: each day's work, and the drivers' hours, lateness and overtime."""

from collections import Counter, defaultdict
from collections.abc import Iterable, Sequence
from datetime import date, timedelta
from math import fsum, inf

from mmt.model.plan import Plan, Route, Shipment, VehicleRun
from mmt.model.prices import money
from mmt.model.pricing import as_planned
from mmt.model.problem import DAY, Problem
from mmt.report.features import Features
from mmt.report.table import Columns, OutputTable, Row, only_if

_WEEKDAYS = "Mon", "Tue", "Wed", "Thu", "Fri", "Sat", "Sun"


def day_of(haul: Shipment | VehicleRun) -> int | None:
    """The day on which it leaves, if it has times. The eve of the plan's first day is day 0."""
    return None if haul.departure is None else round(haul.departure) // DAY + 1


def calendar_cells(problem: Problem, day: int) -> Row:
    """The `weekday` and the `date` of a day, if the plan has a date and the calendar that day."""
    if problem.date is None:
        return {}
    try:
        then = date.fromisoformat(problem.date) + timedelta(days=day - 1)
    except OverflowError:
        return {}
    return {"weekday": _WEEKDAYS[then.weekday()], "date": then.isoformat()}


def day_name(problem: Problem, day: int) -> str:
    """As "Day 3", or "Day 3, Wed 2026-03-04"."""
    calendar = " ".join(calendar_cells(problem, day).values())
    return f"Day {day}, {calendar}" if calendar else f"Day {day}"


def duty_minutes(route: Route) -> float | None:
    """From leaving the depot to the end of the day, with the waits and the breaks."""
    if route.departure is None or route.back is None:
        return None
    return route.back - route.departure


def overtime_minutes(problem: Problem, route: Route) -> float | None:
    """Those that are paid for."""
    if (minutes := duty_minutes(route)) is None:
        return None
    vehicle = problem.vehicle_by_type[route.vehicle]
    after = vehicle.overtime_after_hours * 60 if vehicle.overtime_per_hour else inf
    return round(max(minutes - after, 0.0), 6)


def vehicles_needed(routes: Iterable[Route]) -> int:
    """For routes of one type: each depot needs as many as it sends out on its busiest day."""
    days: dict[str, Counter[int]] = defaultdict(Counter)
    for route in routes:
        days[route.depot][route.day] += 1
    return sum(max(counts.values()) for counts in days.values())


def route_totals(problem: Problem, routes: Sequence[Route]) -> Row:
    """The spread of hours is left out if no route has times."""
    late = [stop.late_min for route in routes for stop in route.stops if stop.late_min]
    totals: Row = {
        "routes": len(routes),
        "stops": sum(len(route.stops) for route in routes),
        "late_stops": len(late),
        "late_min": fsum(late),
        "late_cost": money(fsum(route.late_cost or 0.0 for route in routes)),
        "overtime_min": fsum(overtime_minutes(problem, route) or 0.0 for route in routes),
        "overtime_cost": money(fsum(route.overtime_cost or 0.0 for route in routes)),
        "local_km": fsum(route.km or 0.0 for route in routes),
        "local_cost": money(fsum(route.cost or 0.0 for route in routes)),
    }
    if lengths := [minutes for minutes in map(duty_minutes, routes) if minutes is not None]:
        totals["shortest_duty_min"] = min(lengths)
        totals["mean_duty_min"] = fsum(lengths) / len(lengths)
        totals["longest_duty_min"] = max(lengths)
    return totals


def day_table(problem: Problem, plan: Plan, uses: Features) -> OutputTable:
    """One row for each day of the plan, and for any other on which something leaves."""
    counts_shipments = uses.days and uses.timed_shipments
    columns: Columns = {
        "day": "count",
        **only_if(problem.date is not None, weekday="text", date="text"),
        **only_if(counts_shipments, shipments="count"),
        "routes": "count",
        "stops": "count",
        "shortest_duty_min": "minutes",
        "mean_duty_min": "minutes",
        "longest_duty_min": "minutes",
        **only_if(uses.lateness, late_stops="count", late_min="minutes", late_cost="money"),
        **only_if(uses.overtime, overtime_min="minutes", overtime_cost="money"),
        "local_km": "km",
        "local_cost": "money",
    }
    routes = defaultdict(list)
    for route in plan.routes:
        routes[route.day].append(route)
    days = {*as_planned(problem, plan).days, *routes}
    if counts_shipments:
        hauls: list[Shipment | VehicleRun] = [*plan.shipments, *plan.runs]
        days.update(day for day in map(day_of, hauls) if day is not None)
    leaving = Counter(map(day_of, plan.shipments))
    rows = [
        {"day": day, "shipments": leaving[day]}
        | calendar_cells(problem, day)
        | route_totals(problem, routes[day])
        for day in sorted(days)
    ]
    return OutputTable(columns, rows)
