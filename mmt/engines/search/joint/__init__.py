"""Large neighbourhood search over both stages at once, which chooses serving depots and carriers.

An item is taken off its route and its shipment, and goes back through the depot at which the two
together cost least, or by a carrier that asks less. So it sees weight bands, spare room and the
fleets as they are at that moment.
"""

import numpy as np

from mmt.engines.search import control as ctl
from mmt.engines.search.cache import Kernel
from mmt.engines.search.control import NONE
from mmt.engines.search.drive import drive
from mmt.engines.search.jit import entry
from mmt.engines.search.joint.choices import Choices
from mmt.engines.search.joint.recreate import recreate
from mmt.engines.search.joint.ruin import ruin
from mmt.engines.search.parameters import CARRIER, JOINT, PENALTY
from mmt.engines.search.routes import edit as routes
from mmt.engines.search.routes.state import Routes, best_routes, typical_stop_cost
from mmt.engines.search.samples import packing_sample, routing_sample
from mmt.engines.search.shipments import edit as shipments
from mmt.engines.search.shipments.state import Shipments, best_shipments
from mmt.engines.tasks.budget import Budget
from mmt.engines.tasks.joint import JointTask
from mmt.engines.tasks.solution import Solution


def improve(task: JointTask, start: Solution, budget: Budget) -> Solution:
    evaluator, (tours, hauled) = task.routing.evaluator(), task.separated(start)
    if task.routing.size:
        r = routes.routes_from(evaluator, tours, budget.seed, segments=False)
    else:
        r = _no_routes(task.routing.width, budget.seed)
    packing = task.on_lanes(tours, [(each.kind, each.items) for each in hauled])
    p = shipments.shipments_from(
        packing, hauled, budget.seed + 1, task.handling, task.routing.width
    )
    _join(task, r, p)
    choices = Choices(task.lanes, task.outside, np.zeros(task.lanes.shape[1]))

    def read_best() -> Solution:
        return task.combined(evaluator.solution(best_routes(r)).duties, best_shipments(p))

    heat = _heat(task, r, start, budget)
    return drive(
        lambda count, _: _search(r, p, choices, count), read_best, r.control, start, budget, heat
    )


def _heat(task: JointTask, r: Routes, start: Solution, budget: Budget) -> tuple[float, float]:
    """The first temperature and the last."""
    by_stop = task.routing.size > 300
    unit = typical_stop_cost(r) if by_stop else start.cost / task.size
    hot, cold = CARRIER.hot if task.outside.size and not budget.polish else JOINT.hot, JOINT.cold
    if not task.outside.size and budget.iterations is None:
        # A search too short to rebuild the routes must not loosen them.
        hot *= min(budget.left / task.size / JOINT.full_heat_seconds, 1.0)
        if by_stop and task.chooses_depots:
            times = JOINT.depot_heat if task.size <= JOINT.large else JOINT.depot_heat_if_large
            hot, cold = hot * times, cold * times / 2
    return unit * hot, unit * min(cold, hot / 4)


def _no_routes(width: int, seed: int) -> Routes:
    """A state of the usual type that has no items, for a task in which nothing is routed."""
    r = routes.routes_from(routing_sample(Kernel("joint", width)).evaluator(), (), seed)
    r.control["missing"] = r.control["unserved_demand"] = r.control["prize_weight"] = 0
    return r._replace(near=r.near[:0])


def _join(task: JointTask, r: Routes, p: Shipments) -> None:
    """Makes the two states count each item once, and the routes' control hold the joint record."""
    routed, bins = task.routing.size, p.item["bin"]
    p.item["lane"] = task.packing.lane
    if task.chooses_depots and task.size <= JOINT.large:
        r.limits["every"], r.limits["step"] = PENALTY.review_every, PENALTY.step
    p.limits["every"], p.limits["step"] = r.limits["every"][0], r.limits["step"][0]
    p.lane["riders"] = np.bincount(task.outside[task.outside >= 0], minlength=len(p.lane))
    p.item["prize"][:routed] = 0.0  # Losing these is counted on the routes.
    p.control["unserved_demand"] = p.item["prize"][bins == NONE].sum()
    waiting = (r.link["route"][:routed] == NONE) & (bins[:routed] == NONE)
    second = np.flatnonzero(r.stop["follows"][:routed])
    waiting[second] = waiting[r.stop["partner"][second]]
    r.control["missing"] = waiting.sum()
    r.control["unserved_demand"] = r.stop["prize"][:routed][waiting].sum()
    p.control["prize_weight"] = r.control["prize_weight"] = (
        r.control["prize_weight"] + p.control["prize_weight"]
    )
    ctl.start_from_here(p.control)
    ctl.start_from_here(r.control)
    r.control["best_cost"] += p.control["penalised_cost"]
    r.control["best_unserved"] += p.control["unserved_demand"]


def warm_up(version: Kernel) -> None:
    lanes, outside = np.zeros((1, 1), np.int64), np.zeros((1, 0), np.int64)
    task = JointTask(routing_sample(version), packing_sample(version), lanes, np.zeros(1), outside)
    tours = task.routing.evaluator().solution([(0, [0], None)]).duties
    improve(task, task.combined(tours, [(0, [0])]), Budget(iterations=1))


@entry
def _search(r: Routes, p: Shipments, choices: Choices, iterations: int) -> None:
    now = r.control[0]
    for _ in range(iterations):
        threshold = now.penalised_cost + p.control[0].penalised_cost + ctl.allowance(r.control)
        recreate(r, p, choices, ruin(r, p, choices))
        if ctl.is_feasible(r.limits) and ctl.is_feasible(p.limits):
            unserved_demand = now.unserved_demand + p.control[0].unserved_demand
            packed = p.control[0].penalised_cost
            if now.penalised_cost + packed < now.best_cost - 1e-6:
                routes.recount(r)  # A false record would hide all the true ones after it.
            if ctl.is_record(r.control, now.penalised_cost + packed, unserved_demand):
                routes.remember(r)
                shipments.remember(p)
        if ctl.objective(r.control) + ctl.objective(p.control) < threshold:
            routes.commit(r)
            ctl.save_totals(p.control)
        else:
            routes.roll_back(r)
            shipments.roll_back(p)
        ctl.review_penalties(p.limits, now.iteration)
        if ctl.review_penalties(r.limits, now.iteration):
            routes.reprice(r)
            shipments.reprice(p)
        now.iteration += 1
