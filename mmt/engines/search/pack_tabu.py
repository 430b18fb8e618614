"""Tabu search on shipments, in the same pattern as on routes. The focus is a few bins."""

from typing import NamedTuple

import numpy as np

from mmt.engines.search import control as ctl
from mmt.engines.search.cache import Kernel
from mmt.engines.search.control import NONE, below, uniform
from mmt.engines.search.drive import drive
from mmt.engines.search.jit import Records, entry, kernel, noinline
from mmt.engines.search.parameters import PACK_TABU
from mmt.engines.search.samples import packing_sample
from mmt.engines.search.shipments import edit, moves
from mmt.engines.search.shipments.state import Shipments, best_shipments
from mmt.engines.search.vectors import read
from mmt.engines.tasks.budget import Budget
from mmt.engines.tasks.packing import PackingTask
from mmt.engines.tasks.solution import Solution
from mmt.model.loads import KG


class Focus(NamedTuple):
    bins: Records  # the first `control.focused` count
    items: Records


def search(task: PackingTask, start: Solution, budget: Budget) -> Solution:
    state, focus = edit.shipments_from(task, start.duties, budget.seed), new_focus()
    unit = start.cost / max(len(start.duties), 1)
    return drive(
        lambda iterations, _: _search(state, focus, iterations),
        lambda: task.solution(best_shipments(state)),
        state.control,
        start,
        budget,
        heat=(unit * (PACK_TABU.warm if budget.polish else PACK_TABU.hot), unit * PACK_TABU.cold),
    )


def new_focus() -> Focus:
    return Focus(np.zeros(PACK_TABU.bins, np.int64), np.zeros(PACK_TABU.items, np.int64))


def warm_up(version: Kernel) -> None:
    task = packing_sample(version)
    search(task, task.solution([(0, [0])]), Budget(iterations=1))


@entry
def _search(s: Shipments, focus: Focus, iterations: int) -> None:
    now = s.control[0]
    for _ in range(iterations):
        if now.stalled >= PACK_TABU.patience:
            _kick(s, focus)
            _keep_if_better(s)
        now.stalled += 1 if step(s, focus).item != NONE else PACK_TABU.patience
        _keep_if_better(s)


@kernel
def step(s: Shipments, focus: Focus) -> moves.ShipmentMove:
    """One iteration, on a fresh sample of the items in focus. Gives the move that it made."""
    now, seen = s.control[0], 0
    for at in focus.bins[: now.focused]:
        item = s.bin[at].first
        while item != NONE:
            place = seen if seen < PACK_TABU.items else below(s.control, seen + 1)
            if place < PACK_TABU.items:
                focus.items[place] = item
            item, seen = s.item[item].next, seen + 1
    best = moves.best_move(s, focus.bins[: now.focused], focus.items[: min(seen, PACK_TABU.items)])
    now.iteration += 1
    if best.item != NONE:
        moves.apply(s, best)
        _look_at(s, focus, best.target)
        s.item[best.item].tabu_until = now.iteration + now.tenure
        if best.partner != NONE:
            s.item[best.partner].tabu_until = now.iteration + now.tenure
    return best


@kernel
def _look_at(s: Shipments, focus: Focus, at: int) -> None:
    now, known = s.control[0], False
    for other in focus.bins[: now.focused]:
        known |= other == at
    if not known and now.focused < PACK_TABU.bins:
        focus.bins[now.focused] = at
        now.focused += 1


@noinline
def _keep_if_better(s: Shipments) -> None:
    now = s.control[0]
    if ctl.is_feasible(s.limits) and ctl.is_record(
        s.control, now.penalised_cost, now.unserved_demand
    ):
        edit.remember(s)
    if ctl.objective(s.control) < now.threshold - 1e-6:
        ctl.save_totals(s.control)
        now.threshold, now.stalled = now.penalised_cost, 0


@noinline
def _kick(s: Shipments, focus: Focus) -> None:
    """Empties up to three bins of a lane, perhaps opens one in a random band, and refills."""
    now = s.control[0]
    edit.roll_back(s)
    now.rounds += 1
    if ctl.review_penalties(s.limits, now.rounds):
        edit.reprice(s)
    now.threshold, now.stalled, now.focused, now.unassigned = (
        now.penalised_cost + ctl.allowance(s.control),
        0,
        0,
        0,
    )
    seed = _troubled_item(s)
    lane = s.lane[s.item[seed].lane]
    if s.item[seed].bin == NONE:
        s.unassigned[0], now.unassigned = seed, 1
    else:
        _look_at(s, focus, s.item[seed].bin)
    for _ in range(below(s.control, 4)):
        _empty(s, _any_bin(s, s.item[seed].lane))
    if now.unassigned and uniform(s.control) < 0.6 and lane.end_band > lane.first_band:
        _open(s, lane.first_band + below(s.control, lane.end_band - lane.first_band))
    _refill(s, focus)
    for _ in range(2):
        at = _any_bin(s, s.item[seed].lane)
        if at != NONE:
            _look_at(s, focus, at)


@kernel
def _troubled_item(s: Shipments) -> int:
    """A random item, with a leaning to those that are left out or overloaded."""
    for _ in range(4):
        item = below(s.control, len(s.item))
        if s.item[item].bin == NONE or s.bin[s.item[item].bin].faults:
            break
    return item


@kernel
def _any_bin(s: Shipments, lane: int) -> int:
    chosen, seen, at = NONE, 0, s.lane[lane].first_bin
    while at != NONE:
        seen += 1
        chosen = at if below(s.control, seen) == 0 else chosen
        at = s.bin[at].next
    return chosen


@noinline
def _empty(s: Shipments, at: int) -> None:
    if at == NONE:
        return
    while s.bin[at].size:
        item = s.bin[at].first
        edit.move_item(s, item, NONE)
        s.unassigned[s.control[0].unassigned] = item
        s.control[0].unassigned += 1
    edit.set_band(s, at, NONE)


@noinline
def _open(s: Shipments, band: int) -> None:
    """Puts the first unassigned item in a new bin, if need be with another lane's vehicle."""
    now, kind = s.control[0], s.band[band].kind
    first = below(s.control, max(now.in_use, 1))
    for step in range(now.in_use):
        at = s.slots[(first + step) % now.in_use]
        if s.spare[kind] > 0:
            break
        if s.band[s.bin[at].band].kind == kind:
            _empty(s, at)
    if s.spare[kind] > 0:
        edit.put(s, s.unassigned[0], edit.Placement(0.0, NONE, band))


@kernel
def _refill(s: Shipments, focus: Focus) -> None:
    """Largest first, by a random blend of space and weight."""
    now, blend = s.control[0], uniform(s.control)
    for at in range(now.unassigned):
        load, space = read(s.item[s.unassigned[at]].load), 0.0
        for measure in range(len(load)):
            space = max(space, load[measure] * s.limits[measure].least * (measure != KG))
        size = blend * space + (1 - blend) * load[KG] * s.limits[KG].least
        s.keys[at] = -size * (1 + 0.5 * uniform(s.control))
    ctl.sort_by_key(s.unassigned, s.keys, now.unassigned)
    opening = 1.0 if uniform(s.control) < 0.5 else uniform(s.control)
    for item in s.unassigned[: now.unassigned]:
        if s.item[item].bin == NONE:
            placement = edit.cheapest_placement(s, item, s.item[item].lane, opening)
            if placement.band != NONE and placement.cost < now.prize_weight * s.item[item].prize:
                edit.put(s, item, placement)
        if s.item[item].bin != NONE:
            _look_at(s, focus, s.item[item].bin)
    for at in focus.bins[: now.focused]:
        edit.resize(s, at)
