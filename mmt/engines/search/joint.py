"""Ruin and recreate over both stages at once, which is how serving depots are chosen.

An item is taken off its route and its shipment, and goes back through the depot at which the two
together cost least. So it sees weight bands, spare room and the fleets as they are at that moment.
"""

from dataclasses import replace
from typing import NamedTuple

import numpy as np

from mmt.engines.joint import BARRED, DIRECT, JointTask
from mmt.engines.routing import Router
from mmt.engines.search import control as ctl
from mmt.engines.search.control import FORBIDDEN, NONE, below, uniform
from mmt.engines.search.drive import drive
from mmt.engines.search.jit import Table, entry, kernel, seldom
from mmt.engines.search.loads import edit as loads
from mmt.engines.search.loads.state import Loads, best_loads
from mmt.engines.search.routes import edit as routes
from mmt.engines.search.routes import insert, rebuild
from mmt.engines.search.routes.state import Routes, best_routes, typical_stop_cost
from mmt.engines.search.samples import packing_sample, routing_sample
from mmt.engines.solution import Budget, Solution

_HOT, _COLD = 0.3, 0.01  # of a typical order's cost
# The chance, in one round, of each extra step.
_EMPTY_SHIPMENT = 0.25
_EMPTY_LANE = 0.7  # of going on to the lane's next shipment
_ONE_DEPOT = 0.15
_CHEAP_OPENING = 0.2
_MOST_LOOSE = 30


class Network(NamedTuple):
    lanes: Table  # by routed item and depot
    surcharge: Table  # scratch space, by depot


def improve(task: JointTask, start: Solution, budget: Budget) -> Solution:
    router, (tours, shipments) = Router(task.routing), task.separated(start)
    r = routes.routes_from(router, tours, budget.seed, segments=False)
    packing = replace(task.packing, lane=task.lanes_taken(tours))
    p = loads.loads_from(packing, shipments, budget.seed + 1, task.handling)
    p.item["worth"][: task.routing.size] = 0.0  # Losing these is counted on the routes.
    p.control["lost"] = p.item["worth"][p.item["bin"] == NONE].sum()
    p.control["prize"] = r.control["prize"] = r.control["prize"] + p.control["prize"]
    ctl.start_from_here(p.control)
    r.control["best_price"] += p.control["price"]
    r.control["best_lost"] += p.control["lost"]
    net = Network(task.lanes, np.zeros(task.lanes.shape[1]))

    def read_best() -> Solution:
        found = router.solution(best_routes(r)).trips
        hauls = replace(task.packing, lane=task.lanes_taken(found)).solution(best_loads(p))
        return task.combined(found, hauls.trips)

    unit = typical_stop_cost(r) if task.size > 300 else start.cost / task.size
    heat = unit * _HOT, unit * _COLD
    return drive(
        lambda count, _: _search(r, p, net, count), read_best, r.control, start, budget, heat
    )


def warm_up() -> None:
    task = JointTask(routing_sample(), packing_sample(), np.zeros((1, 1), np.int64), np.zeros(1))
    trips = Router(task.routing).solution([(0, [0])]).trips, task.packing.solution([(0, [0])]).trips
    improve(task, task.combined(*trips), Budget(iterations=1))


@entry
def _search(r: Routes, p: Loads, net: Network, iterations: int) -> None:
    now = r.control[0]
    for _ in range(iterations):
        bar = now.price + p.control[0].price + ctl.allowance(r.control)
        _ruin(r, p)
        _recreate(r, p, net)
        if ctl.is_feasible(r.limits) and ctl.is_feasible(p.limits):
            lost = now.lost + p.control[0].lost
            if ctl.is_record(r.control, now.price + p.control[0].price, lost):
                routes.remember(r)
                loads.remember(p)
        if ctl.objective(r.control) + ctl.objective(p.control) < bar:
            routes.commit(r)
            ctl.save_totals(p.control)
        else:
            routes.roll_back(r)
            loads.roll_back(p)
        ctl.review_penalties(p.limits, now.iteration)
        if ctl.review_penalties(r.limits, now.iteration):
            routes.reprice(r)
            loads.reprice(p)
        now.iteration += 1


@kernel
def _ruin(r: Routes, p: Loads) -> None:
    """Frees stops that lie together, or the items of a shipment or of a whole thin lane."""
    seed = below(r.control, len(p.item))
    r.control[0].loose = p.control[0].loose = 0
    at = p.item[seed].bin
    if at != NONE and (seed >= len(r.near) or uniform(r.control) < _EMPTY_SHIPMENT):
        lane = p.lane[p.band[p.bin[at].band].lane]
        _empty(r, p, at)
        while lane.first_bin != NONE and uniform(r.control) < _EMPTY_LANE:
            if r.control[0].loose + p.bin[lane.first_bin].size > _MOST_LOOSE:
                break
            _empty(r, p, lane.first_bin)
        for saved in range(r.control[0].journalled):
            routes.refresh(r, r.journal[saved].route)
    elif seed >= len(r.near):
        _unload(r, p, seed)
    if seed >= len(r.near) or not r.control[0].loose or uniform(r.control) < 0.5:
        rebuild.ruin(r, seed if seed < len(r.near) else below(r.control, len(r.near)))
    for item in r.loose[: r.control[0].loose]:
        _unload(r, p, item)


@kernel
def _unload(r: Routes, p: Loads, item: int) -> None:
    """Takes an item off its shipment. One that has no stop is listed apart, to be put back."""
    at = p.item[item].bin
    if at != NONE:
        loads.move_item(p, item, NONE)
        if not p.bin[at].size or uniform(r.control) < 0.5:
            loads.resize(p, at)
    if item >= len(r.near):
        p.loose[p.control[0].loose] = item
        p.control[0].loose += 1


@seldom
def _empty(r: Routes, p: Loads, at: int) -> None:
    while p.bin[at].size:
        item = p.bin[at].first
        _unload(r, p, item)
        if item < len(r.near):
            rebuild.loosen(r, item)


@kernel
def _recreate(r: Routes, p: Loads, net: Network) -> None:
    """Now and then all the items are steered to one depot, or new shipments look cheap.

    Without that, a lane that pays only for a group of items would never open.
    """
    rebuild.prepare_round(r)
    now = r.control[0]
    opening = uniform(r.control) if uniform(r.control) < _CHEAP_OPENING else 1.0
    favoured = _any_depot(r, net) if uniform(r.control) < _ONE_DEPOT else NONE
    hauled_first = uniform(r.control) < 0.5
    if hauled_first:
        _haul_loose(p, opening)
    for item in r.loose[: now.loose]:
        r.stop[item].is_loose = 0
        ceiling, place = now.prize * r.stop[item].worth, insert.Place(0.0, NONE, NONE)
        if favoured != NONE:
            _price_depots(p, net, item, opening, favoured)
            place = insert.cheapest_place(r, item, net.surcharge, ceiling)
        if place.kind == NONE:
            _price_depots(p, net, item, opening, NONE)
            place = insert.cheapest_place(r, item, net.surcharge, ceiling)
        if place.kind != NONE:
            insert.put(r, item, place)
            lane = net.lanes[item, r.kind[place.kind].home]
            if lane != DIRECT:
                loads.put(p, item, loads.cheapest_berth(p, item, lane, opening))
    if not hauled_first:
        _haul_loose(p, opening)
    insert.resize(r)
    insert.trade_vehicles(r)
    for step in range(p.control[0].journalled):
        subject, at = p.journal[step].item, p.journal[step].value
        at = p.item[subject].bin if subject >= 0 and at == NONE else at
        if subject >= 0 and at != NONE:
            loads.resize(p, at)


@kernel
def _any_depot(r: Routes, net: Network) -> int:
    """The depot of a route near the ruin, or else any."""
    if r.control[0].loose and uniform(r.control) < 0.5:
        route = r.link[r.near[r.loose[0], below(r.control, r.near.shape[1])]].route
        if route != NONE:
            return int(r.kind[r.route[route].kind].home)
    return below(r.control, net.lanes.shape[1])


@kernel
def _price_depots(p: Loads, net: Network, item: int, opening: float, only: int) -> None:
    """What it adds in line-haul and handling to serve the item from each depot."""
    for depot in range(net.lanes.shape[1]):
        lane = net.lanes[item, depot]
        if lane == BARRED or only not in (NONE, depot):
            net.surcharge[depot] = FORBIDDEN
        elif lane == DIRECT:
            net.surcharge[depot] = 0.0
        else:
            berth = loads.cheapest_berth(p, item, lane, opening)
            net.surcharge[depot] = FORBIDDEN if berth.band == NONE else berth.cost


@kernel
def _haul_loose(p: Loads, opening: float) -> None:
    for item in p.loose[: p.control[0].loose]:
        berth = loads.cheapest_berth(p, item, p.item[item].lane, opening)
        if berth.band != NONE and berth.cost < p.control[0].prize * p.item[item].worth:
            loads.put(p, item, berth)
