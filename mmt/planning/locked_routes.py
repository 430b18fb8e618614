"""What a locked route costs, and how long it can wait for its orders. The checker times it."""

from dataclasses import replace
from math import inf

from mmt.model.driving import drive
from mmt.model.duty_checks import route_violations
from mmt.model.plan import Route, Stop
from mmt.model.pricing import priced_route
from mmt.model.problem import DAY
from mmt.planning.draft import Draft, PlannedDuty

_PRECISION = 0.5  # minutes


def route_cost(
    draft: Draft, route: PlannedDuty, later: dict[int, float] | None = None
) -> float | None:
    """With the draft's releases, or `later` ones for some orders. None if it breaks a rule."""
    problem, later = draft.problem, later or {}
    units = {str(o): replace(problem.orders[o], id=str(o)) for o in route.orders}
    stops = tuple(
        Stop(problem.sites[site].id, tuple(map(str, orders)), trip=trip)
        for site, orders, trip in draft.stops(route)
    )
    names = problem.depots[route.depot].id, problem.vehicles[route.vehicle].type
    stated = Route(*names, stops, day=route.day)
    releases = {str(o): max(draft.releases[o], later.get(o, -inf)) for o in route.orders}
    day = drive(problem, stated, units, releases)
    timed = priced_route(problem, stated, day, units)
    return None if any(route_violations(problem, timed, day, units)) else timed.cost


def latest_releases(draft: Draft, route: PlannedDuty) -> dict[int, float]:
    """For each order, how late it may be ready to leave without making the route dearer."""
    latest: dict[int, float] = {}
    if (cost := route_cost(draft, route)) is None:
        return latest
    stops, opens = draft.stops(route), draft.problem.depots[route.depot].open
    for trip in sorted({trip for *_, trip in stops}):
        orders = [order for _, held, own in stops if own == trip for order in held]
        early, late = opens, opens + (route.day + 1) * DAY
        while late - early > _PRECISION:
            middle = (early + late) / 2
            found = route_cost(draft, route, latest | dict.fromkeys(orders, middle))
            if found is not None and found <= cost:
                early = middle
            else:
                late = middle
        latest |= dict.fromkeys(orders, early)
    return latest
