"""Tabu search on routes, kicked by ruin and recreate.

Each iteration makes the best move that is not tabu, even if it costs more. The items that it
moves are then tabu for the tenure. Only the items in focus are tried: those near recent changes.
When the search stalls, it goes back to the last state that it accepted, and kicks. States are
accepted as in simulated annealing.

With little patience most of the time goes on kicks, which is how `hybrid` runs it.
"""

from dataclasses import replace

import numpy as np

from mmt.engines.routing import Router
from mmt.engines.search import control as ctl
from mmt.engines.search.control import NONE
from mmt.engines.search.drive import drive
from mmt.engines.search.jit import Table, entry, kernel, seldom
from mmt.engines.search.routes import edit, moves, pool, rebuild
from mmt.engines.search.routes.pool import Pool
from mmt.engines.search.routes.state import Routes, best_routes, typical_stop_cost
from mmt.engines.search.samples import routing_sample
from mmt.engines.solution import Budget, Solution, Trip

_FOCUS = 10  # items
_HOT, _COLD = 1.5, 0.02  # of a typical stop's cost
_KICKS_DRAWN = 50
_KICK_MARGIN = 0.4  # of the mean cost of an item
_POOL_FROM = 0.2  # of the search
_POOL_WITHIN = 1.01  # of the best price
_POOL_MARGIN = 0.1
_POOL_SIZE = 8000


def search(
    router: Router,
    start: Solution,
    budget: Budget,
    patience: int = 3,
    heat: float = 1.0,
    pooled: bool = False,
) -> Solution:
    """`patience` is in iterations. If `pooled`, the result has a pool of other good routes."""
    state = edit.routes_from(router, start.trips, budget.seed)
    state.control["patience"] = patience
    focus, no_surcharge = state.near[0, :_FOCUS].copy(), np.zeros(1)
    store, kept = pool.new_pool(), list[Trip]()

    def burst(iterations: int, progress: float) -> None:
        state.rules["pooling"] = pooled and (heat < 1 or progress > _POOL_FROM)
        _search(state, focus, store, no_surcharge, iterations)
        if pool.is_crowded(store):
            kept[:] = pool.drain(store, _POOL_SIZE // 4) + kept[: _POOL_SIZE // 4]

    def read_best() -> Solution:
        return router.solution(best_routes(state))

    hot = _HOT * heat * typical_stop_cost(state)
    cold = min(_COLD * typical_stop_cost(state), hot / 8)
    best = drive(burst, read_best, state.control, start, budget, (hot, cold))
    return replace(best, pool=(*pool.drain(store, _POOL_SIZE - len(kept)), *kept))


def warm_up() -> None:
    router = Router(routing_sample())
    search(router, router.solution([(0, [0])]), Budget(iterations=1))


@entry
def _search(s: Routes, focus: Table, store: Pool, surcharge: Table, iterations: int) -> None:
    now = s.control[0]
    for _ in range(iterations):
        if now.stalled >= now.patience:
            _kick(s, focus, surcharge)
            _take_stock(s, store)
        now.stalled += now.patience if step(s, focus).what == NONE else 1
        _take_stock(s, store)


@kernel
def step(s: Routes, focus: Table) -> moves.Move:
    """One iteration. Gives the move that it made."""
    now, best = s.control[0], moves.no_move()
    for item in focus:
        if s.link[item].route != NONE:
            best = moves.best_within(s, item, moves.best_between(s, item, best))
    now.iteration += 1
    if best.what != NONE:
        s.stop[best.item].tabu_until = now.iteration + now.tenure
        s.stop[moves.counterpart(s, best)].tabu_until = now.iteration + now.tenure
        _look_around(s, focus, best.item)
        _look_around(s, focus, moves.counterpart(s, best))
        moves.apply(s, best)
    return best


@kernel
def _look_around(s: Routes, focus: Table, item: int) -> None:
    _look_at(s, focus, s.link[item].prev)
    _look_at(s, focus, s.link[item].next)


@kernel
def _look_at(s: Routes, focus: Table, node: int) -> None:
    """Brings an item into focus, in place of the one that has been there longest."""
    known = node >= len(s.near)
    for item in focus:
        known |= item == node
    if not known:
        s.control[0].focused = (s.control[0].focused + 1) % len(focus)
        focus[s.control[0].focused] = node


@seldom
def _take_stock(s: Routes, store: Pool) -> None:
    """Remembers a record, pools the routes of a good state, and accepts one under the bar."""
    now = s.control[0]
    if ctl.is_feasible(s.limits) and ctl.is_record(s.control, now.price, now.lost):
        edit.remember(s)
    good = now.price < min(
        now.best_price * _POOL_WITHIN, now.bar * (1 + _POOL_MARGIN / len(s.near))
    )
    if s.rules[0].pooling and good and not now.missing:
        for at in range(now.journalled):
            pool.collect(store, s, s.journal[at].route)
    if ctl.objective(s.control) < now.bar - 1e-6:
        edit.commit(s)
        now.bar, now.stalled = now.price, 0


@seldom
def _kick(s: Routes, focus: Table, surcharge: Table) -> None:
    """A kick that changes nothing, or lands too far above the bar to come back, is drawn again."""
    now = s.control[0]
    for _ in range(_KICKS_DRAWN):
        edit.roll_back(s)
        now.rounds += 1
        if ctl.review_penalties(s.limits, now.rounds):
            edit.reprice(s)
        now.bar, now.stalled, now.loose = now.price + ctl.allowance(s.control), 0, 0
        rebuild.ruin(s, ctl.below(s.control, len(s.near)))
        rebuild.recreate(s, surcharge, now.bar * (1 + _KICK_MARGIN / len(s.near)))
        if (
            now.missing <= now.saved_missing
            and abs(ctl.objective(s.control) - now.saved_price) > 1e-6
        ):
            break
    for at in range(now.loose):
        _look_at(s, focus, s.loose[at])
