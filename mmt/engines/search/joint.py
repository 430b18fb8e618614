"""Large neighbourhood search over both stages at once, which is how serving depots are chosen.

An item is taken off its route and its shipment, and goes back through the depot at which the two
together cost least. So it sees weight bands, spare room and the fleets as they are at that moment.
"""

from dataclasses import replace
from typing import NamedTuple

import numpy as np

from mmt.engines.search import control as ctl
from mmt.engines.search.cache import Kernel
from mmt.engines.search.control import FORBIDDEN, NONE, below, uniform
from mmt.engines.search.drive import drive
from mmt.engines.search.jit import Records, entry, kernel, noinline
from mmt.engines.search.parameters import JOINT
from mmt.engines.search.routes import edit as routes
from mmt.engines.search.routes import insert, ruin_recreate
from mmt.engines.search.routes.state import Place, Routes, best_routes, typical_stop_cost
from mmt.engines.search.samples import packing_sample, routing_sample
from mmt.engines.search.shipments import edit as shipments
from mmt.engines.search.shipments.state import Shipments, best_shipments
from mmt.engines.tasks.budget import Budget
from mmt.engines.tasks.joint import BARRED, DIRECT, JointTask
from mmt.engines.tasks.solution import Solution


class DepotChoices(NamedTuple):
    lanes: Records  # by routed item and depot
    surcharge: Records  # scratch space, by depot


def improve(task: JointTask, start: Solution, budget: Budget) -> Solution:
    evaluator, (tours, hauled) = task.routing.evaluator(), task.separated(start)
    r = routes.routes_from(evaluator, tours, budget.seed, segments=False)
    packing = replace(task.packing, lane=task.lanes_taken(tours))
    p = shipments.shipments_from(
        packing, hauled, budget.seed + 1, task.handling, task.routing.width
    )
    p.item["prize"][: task.routing.size] = 0.0  # Losing these is counted on the routes.
    p.control["unserved_demand"] = p.item["prize"][p.item["bin"] == NONE].sum()
    p.control["prize_weight"] = r.control["prize_weight"] = (
        r.control["prize_weight"] + p.control["prize_weight"]
    )
    ctl.start_from_here(p.control)
    r.control["best_cost"] += p.control["penalised_cost"]
    r.control["best_unserved"] += p.control["unserved_demand"]
    choices = DepotChoices(task.lanes, np.zeros(task.lanes.shape[1]))

    def read_best() -> Solution:
        found = evaluator.solution(best_routes(r)).duties
        hauls = replace(task.packing, lane=task.lanes_taken(found)).solution(best_shipments(p))
        return task.combined(found, hauls.duties)

    unit = typical_stop_cost(r) if task.size > 300 else start.cost / task.size
    heat = unit * JOINT.hot, unit * JOINT.cold
    return drive(
        lambda count, _: _search(r, p, choices, count), read_best, r.control, start, budget, heat
    )


def warm_up(version: Kernel) -> None:
    task = JointTask(
        routing_sample(version), packing_sample(version), np.zeros((1, 1), np.int64), np.zeros(1)
    )
    duties = (
        task.routing.evaluator().solution([(0, [0], None)]).duties,
        task.packing.solution([(0, [0])]).duties,
    )
    improve(task, task.combined(*duties), Budget(iterations=1))


@entry
def _search(r: Routes, p: Shipments, choices: DepotChoices, iterations: int) -> None:
    now = r.control[0]
    for _ in range(iterations):
        threshold = now.penalised_cost + p.control[0].penalised_cost + ctl.allowance(r.control)
        _ruin(r, p)
        _recreate(r, p, choices)
        if ctl.is_feasible(r.limits) and ctl.is_feasible(p.limits):
            unserved_demand = now.unserved_demand + p.control[0].unserved_demand
            if ctl.is_record(
                r.control, now.penalised_cost + p.control[0].penalised_cost, unserved_demand
            ):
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


@kernel
def _ruin(r: Routes, p: Shipments) -> None:
    """Frees stops that lie together, or the items of a shipment or of a whole thin lane."""
    seed = below(r.control, len(p.item))
    r.control[0].unassigned = p.control[0].unassigned = 0
    at = p.item[seed].bin
    if at != NONE and (seed >= len(r.near) or uniform(r.control) < JOINT.empty_shipment):
        lane = p.lane[p.band[p.bin[at].band].lane]
        _empty(r, p, at)
        while lane.first_bin != NONE and uniform(r.control) < JOINT.empty_lane:
            if r.control[0].unassigned + p.bin[lane.first_bin].size > JOINT.most_unassigned:
                break
            _empty(r, p, lane.first_bin)
        for saved in range(r.control[0].journalled):
            routes.refresh(r, r.journal[saved].route)
    elif seed >= len(r.near):
        _unload(r, p, seed)
    if seed >= len(r.near) or not r.control[0].unassigned or uniform(r.control) < 0.5:
        ruin_recreate.ruin(r, seed if seed < len(r.near) else below(r.control, len(r.near)))
    for item in r.unassigned[: r.control[0].unassigned]:
        _unload(r, p, item)


@kernel
def _unload(r: Routes, p: Shipments, item: int) -> None:
    """Takes an item off its shipment. One that has no stop is listed apart, to be put back."""
    at = p.item[item].bin
    if at != NONE:
        shipments.move_item(p, item, NONE)
        if not p.bin[at].size or uniform(r.control) < 0.5:
            shipments.resize(p, at)
    if item >= len(r.near):
        p.unassigned[p.control[0].unassigned] = item
        p.control[0].unassigned += 1


@noinline
def _empty(r: Routes, p: Shipments, at: int) -> None:
    while p.bin[at].size:
        item = p.bin[at].first
        _unload(r, p, item)
        if item < len(r.near):
            ruin_recreate.unassign(r, item)


@kernel
def _recreate(r: Routes, p: Shipments, choices: DepotChoices) -> None:
    """Now and then all the items are steered to one depot, or new shipments look cheap.

    Without that, a lane that pays only for a group of items would never open.
    """
    ruin_recreate.prepare_round(r)
    now = r.control[0]
    opening = uniform(r.control) if uniform(r.control) < JOINT.cheap_opening else 1.0
    favoured = _any_depot(r, choices) if uniform(r.control) < JOINT.one_depot else NONE
    hauled_first = uniform(r.control) < 0.5
    if hauled_first:
        _haul_unassigned(p, opening)
    for item in r.unassigned[: now.unassigned]:
        r.stop[item].is_unassigned = 0
        if r.stop[item].follows:
            continue
        ceiling, place = now.prize_weight * r.stop[item].prize, Place(0.0, NONE, NONE)
        if favoured != NONE:
            _price_depots(p, choices, item, opening, favoured)
            place = insert.cheapest_place(r, item, choices.surcharge, ceiling)
        if place.kind == NONE:
            _price_depots(p, choices, item, opening, NONE)
            place = insert.cheapest_place(r, item, choices.surcharge, ceiling)
        if place.kind != NONE:
            insert.put(r, r.days, item, place)
            lane = choices.lanes[item, r.kind[place.kind].home]
            if lane != DIRECT:
                shipments.put(p, item, shipments.cheapest_placement(p, item, lane, opening))
    if not hauled_first:
        _haul_unassigned(p, opening)
    insert.resize(r)
    insert.trade_vehicles(r)
    for step in range(p.control[0].journalled):
        subject, at = p.journal[step].item, p.journal[step].value
        at = p.item[subject].bin if subject >= 0 and at == NONE else at
        if subject >= 0 and at != NONE:
            shipments.resize(p, at)


@kernel
def _any_depot(r: Routes, choices: DepotChoices) -> int:
    """The depot of a route near the ruin, or else any."""
    if r.control[0].unassigned and uniform(r.control) < 0.5:
        route = r.link[r.near[r.unassigned[0], below(r.control, r.near.shape[1])]].route
        if route != NONE:
            return int(r.kind[r.route[route].kind].home)
    return below(r.control, choices.lanes.shape[1])


@kernel
def _price_depots(
    p: Shipments, choices: DepotChoices, item: int, opening: float, only: int
) -> None:
    """What it adds in line-haul and handling to serve the item from each depot."""
    for depot in range(choices.lanes.shape[1]):
        lane = choices.lanes[item, depot]
        if lane == BARRED or only not in (NONE, depot):
            choices.surcharge[depot] = FORBIDDEN
        elif lane == DIRECT:
            choices.surcharge[depot] = 0.0
        else:
            placement = shipments.cheapest_placement(p, item, lane, opening)
            choices.surcharge[depot] = FORBIDDEN if placement.band == NONE else placement.cost


@kernel
def _haul_unassigned(p: Shipments, opening: float) -> None:
    for item in p.unassigned[: p.control[0].unassigned]:
        placement = shipments.cheapest_placement(p, item, p.item[item].lane, opening)
        if (
            placement.band != NONE
            and placement.cost < p.control[0].prize_weight * p.item[item].prize
        ):
            shipments.put(p, item, placement)
