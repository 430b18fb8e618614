"""What a locked route costs, and how long it can wait for its orders. The checker times it."""

from collections.abc import Iterable, Mapping
from dataclasses import replace
from math import inf

from mmt.engines.tasks.network import Haul
from mmt.model.driving import drive
from mmt.model.duty_checks import route_violations
from mmt.model.plan import Route, Stop
from mmt.model.pricing import priced_route
from mmt.model.problem import DAY
from mmt.planning.draft import Draft, PlannedDuty
from mmt.planning.screening import Screen

_PRECISION = 0.01  # minutes


def with_priced_locks(draft: Draft) -> Draft:
    """Its locked routes at their present releases. One that breaks a rule then costs infinity."""
    routes = (r._replace(cost=_cost(draft, r, {})) if r.locked else r for r in draft.routes)
    return replace(draft, routes=tuple(routes)) if draft.locked("local") else draft


def latest_arrivals(draft: Draft, at_any_cost: bool) -> dict[int, float]:
    """By when each order of a locked route is needed at its depot.

    A later one would break the route or, unless it may be kept `at_any_cost`, make it dearer.
    """
    arrivals: dict[int, float] = {}
    for route in draft.locked("local") if draft.problem.linehaul_is_timed else ():
        dock_min = draft.problem.depots[route.depot].dock_min
        releases = _latest_releases(draft, route, at_any_cost)
        arrivals |= {order: time - dock_min for order, time in releases.items()}
    return arrivals


def hauls_for(draft: Draft, screen: Screen, orders: Iterable[int]) -> dict[int, Haul]:
    """Each order's widest line-haul, within its route's day and times if that is locked."""
    problem, latest = draft.problem, latest_arrivals(draft, at_any_cost=True)
    hauls = {}
    for at in orders:
        order = problem.orders[at]
        haul = screen.haul(order, int(draft.serving[at]))
        if at in latest and problem.is_collection(order):
            ready = problem.available_from(order, haul.start, int(draft.route_days[at]))
            haul = haul._replace(ready=ready)
        elif at in latest:
            haul = haul._replace(due=min(haul.due, latest[at] + _PRECISION))
        hauls[at] = haul
    return hauls


def _cost(draft: Draft, route: PlannedDuty, releases: Mapping[int, float]) -> float:
    """With these releases, and otherwise the draft's. Infinite if it breaks a rule."""
    problem = draft.problem
    units = {str(order): replace(problem.orders[order], id=str(order)) for order in route.orders}
    stops = tuple(
        Stop(problem.sites[site].id, tuple(map(str, orders)), trip=trip)
        for site, orders, trip in draft.stops(route)
    )
    names = problem.depots[route.depot].id, problem.vehicles[route.vehicle].type
    stated = Route(*names, stops, day=route.day)
    hauled = {str(o): releases.get(o, draft.releases[o]) for o in route.orders}
    day = drive(problem, stated, units, hauled)
    timed = priced_route(problem, stated, day, units)
    if timed.cost is None or any(route_violations(problem, timed, day, units)):
        return inf
    return timed.cost


def _latest_releases(draft: Draft, route: PlannedDuty, at_any_cost: bool) -> dict[int, float]:
    """Found by bisection, trip by trip, so that they hold together."""
    orders = draft.problem.orders
    latest = {o: orders[o].ready if at_any_cost else draft.releases[o] for o in route.orders}
    most = inf if at_any_cost else _cost(draft, route, latest)
    stops, opens = draft.stops(route), draft.problem.depots[route.depot].open
    for trip in sorted({trip for *_, trip in stops}):
        aboard = [order for _, held, own in stops if own == trip for order in held]
        early, late = opens, opens + (route.day + 1) * DAY
        while late - early > _PRECISION:
            middle = (early + late) / 2
            cost = _cost(draft, route, latest | {o: max(latest[o], middle) for o in aboard})
            if cost <= most and cost < inf:
                early = middle
            else:
                late = middle
        latest |= {order: max(latest[order], early) for order in aboard}
    return latest
