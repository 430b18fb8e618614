"""The search over journeys: one ruin and recreate for the whole plan, annealed.

An order's journey is a consignment, or its legs and its place on a route. A round frees some orders
from one stage or both, and puts them back where the whole plan costs least. Every state is priced
truly and timed truly, from the first shipment to the last stop.

| Module | Job |
|---|---|
| `state` | The tables |
| `arrays`, `run_arrays`, `solutions` | Their translation from a task, and from and to a solution |
| `prices`, `clock`, `edit` | What a run costs, when it arrives, and changes to it |
| `runs` | The same for the types that go on after a shipment |
| `paths`, `labels`, `run_legs` | The cheapest legs for a load |
| `places` | The cheapest place on a route |
| `ruin`, `recreate` | One round |
"""

from collections.abc import Mapping

import numpy as np

from mmt.engines.parameters import JOURNEYS, JourneyParams
from mmt.engines.search import control as ctl
from mmt.engines.search.cache import Kernel
from mmt.engines.search.drive import drive
from mmt.engines.search.jit import Records, entry, kernel, noinline
from mmt.engines.search.journeys import clock, edit, places, prices
from mmt.engines.search.journeys.arrays import journeys_of
from mmt.engines.search.journeys.parameters import SMALL
from mmt.engines.search.journeys.recreate import recreate, room
from mmt.engines.search.journeys.ruin import ROUTES, ruin
from mmt.engines.search.journeys.solutions import best_solution
from mmt.engines.search.journeys.state import SAVED, Journeys
from mmt.engines.search.parameters import PENALTY
from mmt.engines.search.routes import edit as route_edit
from mmt.engines.search.routes.state import Routes, typical_stop_cost
from mmt.engines.search.samples import journey_sample, routing_sample
from mmt.engines.tasks.budget import Budget
from mmt.engines.tasks.journeys import JourneyTask
from mmt.engines.tasks.solution import Solution
from mmt.model.errors import InternalError

_QUICK_STEP, _STRICT_START = 1.5, 16.0  # for the penalties of a small task


def anneal(
    task: JourneyTask,
    params: JourneyParams,
    start: Solution,
    budget: Budget,
    heat: float = 1.0,
    depots: Mapping[int, bool] = {},
) -> Solution:
    """The best plan of one annealing. `depots` says of some whether they are to be open.

    That may cost more than the start does, if the start uses others.
    """
    routes, journeys = state_of(task, params, start, budget.seed, depots)
    stop_cost, shipment_cost = _typical_costs(task, start, routes, journeys)
    now, usual_limit = journeys.now[0], journeys.room_limit.copy()

    def cooled(hot: float, cold: float, progress: float) -> float:
        return float(hot * heat * min(cold / hot / heat, 1) ** progress)

    def burst(iterations: int, progress: float) -> None:
        _guard_room(journeys, usual_limit, strict=bool(start.unserved_demand) and progress < 0.5)
        now["route_heat"] = stop_cost * cooled(params.hot_routes, params.cold_routes, progress)
        now["leg_heat"] = shipment_cost * cooled(params.hot_legs, params.cold_legs, progress)
        search(routes, journeys, iterations, round(params.guidance * (1 - progress), 2))

    def read_best() -> Solution:
        return best_solution(task, routes, journeys)

    uses_closed_depots = journeys.totals["overfull"][0]
    best = drive(burst, read_best, routes.control, start, budget, (0.0, 0.0))
    if uses_closed_depots and routes.control["best_cost"][0] < np.inf:
        return read_best()
    return best


def _guard_room(journeys: Journeys, usual: Records, strict: bool) -> None:
    """While `strict`, no order is worth overfilling a depot for. Then the `usual` penalty returns.

    Serving an order gains far more than any usual penalty, so a search that leaves some out would
    otherwise spend its time on overfull depots.
    """
    limit = journeys.room_limit
    if strict:
        prizes = journeys.now["prize_weight"][0] * journeys.order["prize"].sum()
        limit["weight"] = limit["least"] = limit["most"] = prizes / PENALTY.least_excess
    elif limit["least"][0] != usual["least"][0]:
        limit[:] = usual


def state_of(
    task: JourneyTask,
    params: JourneyParams,
    start: Solution,
    seed: int,
    depots: Mapping[int, bool] = {},
) -> tuple[Routes, Journeys]:
    """The state that holds a solution, which is the best so far unless it overfills a depot."""
    tours, hauled = task.separated(start)
    if task.routing.size:
        routes = route_edit.routes_from(task.routing.evaluator(), tours, seed, segments=False)
    else:
        routes = _no_routes(task.routing.width, seed)
    routes.control["best_cost"] = routes.control["best_unserved"] = np.inf
    journeys = journeys_of(task, params, routes, hauled)
    for limits in (routes.limits, journeys.room_limit) if task.size <= SMALL else ():
        limits["every"], limits["step"] = SMALL, _QUICK_STEP  # It has to find its penalties soon.
        limits["weight"] *= _STRICT_START
    for depot, is_open in depots.items():
        journeys.depot["fixed"][depot] = 0.0
        journeys.depot["barred"][depot] = 0.0 if is_open else start.cost + 1.0
    if not search(routes, journeys, 0, 0.0):
        raise InternalError("the search over journeys was given a late shipment")
    return routes, journeys


def _no_routes(width: int, seed: int) -> Routes:
    """A state of the usual type that has no visits."""
    routes = route_edit.routes_from(routing_sample(Kernel("", width)).evaluator(), (), seed)
    routes.control["prize_weight"] = 0
    return routes._replace(near=routes.near[:0])


def _typical_costs(
    task: JourneyTask, start: Solution, routes: Routes, journeys: Journeys
) -> tuple[float, float]:
    """Of a stop and of a shipment, which set the scales of the temperatures."""
    stop = typical_stop_cost(routes) if task.routing.size else 0.0
    runs = journeys.slots[: journeys.now["in_use"][0]]
    lanes = journeys.listing["lane"][runs]
    shared = journeys.run[runs[(lanes == ctl.NONE) | (journeys.lane["shared"][lanes] > 0)]]
    shipments = np.maximum(shared["shipments"], 1).sum()
    shipment = shared["price"].sum() / shipments if shipments else 10 * stop
    if task.chooses_depots and routes.control["in_use"][0]:  # A choice moves a route or two.
        shipment = min(shipment, routes.control["penalised_cost"][0] / routes.control["in_use"][0])
    if task.size <= SMALL:  # One vehicle more or less is then most of the choice.
        stop = max(stop, start.cost / task.size)
        shipment = max(shipment, 5 * stop)
    return stop, float(shipment)


def warm_up(version: Kernel) -> None:
    task = journey_sample(version)
    anneal(task, JOURNEYS, task.solution((), (), {}), Budget(iterations=1))


@entry
def search(r: Routes, s: Journeys, rounds: int, guidance: float) -> bool:
    """Runs so many rounds. The first call takes in the start, and is false if that is late."""
    now, control = s.now[0], s.control[0]
    if now.round == 1 and not _begin(r, s):
        return False
    edit.guide(s, guidance)
    for _ in range(rounds):
        control.rounds += 1
        if ctl.review_penalties(r.limits, control.rounds):
            route_edit.reprice(r)
        s.room_limit[0].broken = s.totals[0].overflow > 0
        ctl.review_penalties(s.room_limit, control.rounds)
        kind = ruin(r, s)
        control.temperature = now.route_heat if kind == ROUTES else now.leg_heat
        saved = control.saved_cost + prices.seeming_price(s, SAVED)
        now.threshold = saved + ctl.allowance(s.control)
        complete = recreate(r, s, kind)
        for order in s.freed[: now.freed]:
            s.order[order].pending = 0
        for visit in r.unassigned[: control.unassigned]:
            r.stop[visit].is_unassigned = 0
        if complete:
            _remember_a_record(r, s)
        if complete and room(r, s) > 0:
            _commit(r, s)
        else:
            _roll_back(r, s)
    return True


@noinline
def _begin(r: Routes, s: Journeys) -> bool:
    in_time = edit.begin(s)
    for order in range(len(s.order)):
        places.tell_route(r, s, order)
    for route in r.slots[: r.control[0].in_use]:
        route_edit.touch(r, route)
        places.refresh(r, route)
    _remember_a_record(r, s)
    _commit(r, s)
    return in_time


@noinline
def _remember_a_record(r: Routes, s: Journeys) -> None:
    """The total is checked first, since a false record would hide all the true ones after it."""
    control, totals = s.control[0], s.totals[0]
    if ctl.is_feasible(r.limits) and not totals.short and not totals.overfull:
        if control.penalised_cost + totals.price < control.best_cost - 1e-6:
            route_edit.recount(r)
        if ctl.is_record(s.control, control.penalised_cost + totals.price, totals.unserved):
            route_edit.remember(r)
            edit.remember(s)


@noinline
def _commit(r: Routes, s: Journeys) -> None:
    if s.now[0].timed:
        for at in range(r.control[0].journalled):
            places.pass_back_dues(r, r.days, s, r.journal[at].route)
        clock.settle(s)
    route_edit.commit(r)
    edit.commit(s)


@kernel
def _roll_back(r: Routes, s: Journeys) -> None:
    """The routes go back last, as they are priced with the releases."""
    edit.roll_back(s)
    for order in s.touched_orders[: s.now[0].touched_orders]:
        places.tell_route(r, s, order)
    route_edit.roll_back(r)
    edit.commit(s)
