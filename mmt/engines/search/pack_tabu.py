"""Tabu search on shipments, in the same pattern as on routes. The focus is a few bins."""

from typing import NamedTuple

import numpy as np

from mmt.engines.packing import PackingTask
from mmt.engines.search import control as ctl
from mmt.engines.search.control import NONE, below, uniform
from mmt.engines.search.drive import drive
from mmt.engines.search.jit import Table, entry, kernel, seldom
from mmt.engines.search.loads import edit, moves
from mmt.engines.search.loads.state import Loads, best_loads
from mmt.engines.search.samples import packing_sample
from mmt.engines.solution import Budget, Solution

_BINS, _ITEMS = 8, 20  # in focus
_PATIENCE = 5  # iterations without a better state, before a kick
_HOT, _WARM, _COLD = 0.03, 0.003, 0.0005  # of a typical shipment's cost


class Focus(NamedTuple):
    bins: Table  # the first `control.focused` count
    items: Table


def search(task: PackingTask, start: Solution, budget: Budget) -> Solution:
    state, focus = edit.loads_from(task, start.trips, budget.seed), new_focus()
    unit = start.cost / max(len(start.trips), 1)
    return drive(
        lambda iterations, _: _search(state, focus, iterations),
        lambda: task.solution(best_loads(state)),
        state.control,
        start,
        budget,
        heat=(unit * (_WARM if budget.polish else _HOT), unit * _COLD),
    )


def new_focus() -> Focus:
    return Focus(np.zeros(_BINS, np.int64), np.zeros(_ITEMS, np.int64))


def warm_up() -> None:
    task = packing_sample()
    search(task, task.solution([(0, [0])]), Budget(iterations=1))


@entry
def _search(s: Loads, focus: Focus, iterations: int) -> None:
    now = s.control[0]
    for _ in range(iterations):
        if now.stalled >= _PATIENCE:
            _kick(s, focus)
            _keep_if_better(s)
        now.stalled += 1 if step(s, focus).item != NONE else _PATIENCE
        _keep_if_better(s)


@kernel
def step(s: Loads, focus: Focus) -> moves.Move:
    """One iteration, on a fresh sample of the items in focus. Gives the move that it made."""
    now, seen = s.control[0], 0
    for at in focus.bins[: now.focused]:
        item = s.bin[at].first
        while item != NONE:
            place = seen if seen < _ITEMS else below(s.control, seen + 1)
            if place < _ITEMS:
                focus.items[place] = item
            item, seen = s.item[item].next, seen + 1
    best = moves.best_move(s, focus.bins[: now.focused], focus.items[: min(seen, _ITEMS)])
    now.iteration += 1
    if best.item != NONE:
        moves.apply(s, best)
        _look_at(s, focus, best.target)
        s.item[best.item].tabu_until = now.iteration + now.tenure
        if best.partner != NONE:
            s.item[best.partner].tabu_until = now.iteration + now.tenure
    return best


@kernel
def _look_at(s: Loads, focus: Focus, at: int) -> None:
    now, known = s.control[0], False
    for other in focus.bins[: now.focused]:
        known |= other == at
    if not known and now.focused < _BINS:
        focus.bins[now.focused] = at
        now.focused += 1


@seldom
def _keep_if_better(s: Loads) -> None:
    now = s.control[0]
    if ctl.is_feasible(s.limits) and ctl.is_record(s.control, now.price, now.lost):
        edit.remember(s)
    if ctl.objective(s.control) < now.bar - 1e-6:
        ctl.save_totals(s.control)
        now.bar, now.stalled = now.price, 0


@seldom
def _kick(s: Loads, focus: Focus) -> None:
    """Empties up to three bins of a lane, perhaps opens one in a random band, and refills."""
    now = s.control[0]
    edit.roll_back(s)
    now.rounds += 1
    if ctl.review_penalties(s.limits, now.rounds):
        edit.reprice(s)
    now.bar, now.stalled, now.focused, now.loose = now.price + ctl.allowance(s.control), 0, 0, 0
    seed = _troubled_item(s)
    lane = s.lane[s.item[seed].lane]
    if s.item[seed].bin == NONE:
        s.loose[0], now.loose = seed, 1
    else:
        _look_at(s, focus, s.item[seed].bin)
    for _ in range(below(s.control, 4)):
        _empty(s, _any_bin(s, s.item[seed].lane))
    if now.loose and uniform(s.control) < 0.6 and lane.end_band > lane.first_band:
        _open(s, lane.first_band + below(s.control, lane.end_band - lane.first_band))
    _refill(s, focus)
    for _ in range(2):
        at = _any_bin(s, s.item[seed].lane)
        if at != NONE:
            _look_at(s, focus, at)


@kernel
def _troubled_item(s: Loads) -> int:
    """A random item, with a leaning to those that are left out or overloaded."""
    for _ in range(4):
        item = below(s.control, len(s.item))
        if s.item[item].bin == NONE or s.bin[s.item[item].bin].faults:
            break
    return item


@kernel
def _any_bin(s: Loads, lane: int) -> int:
    chosen, seen, at = NONE, 0, s.lane[lane].first_bin
    while at != NONE:
        seen += 1
        chosen = at if below(s.control, seen) == 0 else chosen
        at = s.bin[at].next
    return chosen


@seldom
def _empty(s: Loads, at: int) -> None:
    if at == NONE:
        return
    while s.bin[at].size:
        item = s.bin[at].first
        edit.move_item(s, item, NONE)
        s.loose[s.control[0].loose] = item
        s.control[0].loose += 1
    edit.set_band(s, at, NONE)


@seldom
def _open(s: Loads, band: int) -> None:
    """Puts the first loose item in a new bin. If need be, its vehicle is taken from any lane."""
    now, kind = s.control[0], s.band[band].kind
    first = below(s.control, max(now.in_use, 1))
    for step in range(now.in_use):
        at = s.slots[(first + step) % now.in_use]
        if s.spare[kind] > 0:
            break
        if s.band[s.bin[at].band].kind == kind:
            _empty(s, at)
    if s.spare[kind] > 0:
        edit.put(s, s.loose[0], edit.Berth(0.0, NONE, band))


@kernel
def _refill(s: Loads, focus: Focus) -> None:
    """Largest first, by a random blend of pallets and weight."""
    now, blend = s.control[0], uniform(s.control)
    for at in range(now.loose):
        item = s.item[s.loose[at]]
        size = blend * item.pallets * s.limits[0].least + (1 - blend) * item.kg * s.limits[1].least
        s.keys[at] = -size * (1 + 0.5 * uniform(s.control))
    ctl.sort_by_key(s.loose, s.keys, now.loose)
    opening = 1.0 if uniform(s.control) < 0.5 else uniform(s.control)
    for item in s.loose[: now.loose]:
        if s.item[item].bin == NONE:
            berth = edit.cheapest_berth(s, item, s.item[item].lane, opening)
            if berth.band != NONE and berth.cost < now.prize * s.item[item].worth:
                edit.put(s, item, berth)
        if s.item[item].bin != NONE:
            _look_at(s, focus, s.item[item].bin)
    for at in focus.bins[: now.focused]:
        edit.resize(s, at)
