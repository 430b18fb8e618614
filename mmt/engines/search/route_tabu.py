"""Tabu search on routes.

Each iteration makes the best move that is not tabu, even if it costs more. The items that it
moves are then tabu for the tenure. Only the items in focus are tried: those near recent changes.
When the search stalls it returns to the best state since the last kick, and kicks again.
"""

import numpy as np

from mmt.engines.routing import Router
from mmt.engines.search import control as ctl
from mmt.engines.search.control import NONE
from mmt.engines.search.drive import drive
from mmt.engines.search.jit import Table, entry, kernel, seldom
from mmt.engines.search.routes import edit, moves, rebuild
from mmt.engines.search.routes.state import Routes, best_routes, typical_stop_cost
from mmt.engines.search.samples import routing_sample
from mmt.engines.search.tune import T
from mmt.engines.solution import Budget, Solution

_FOCUS = T("focus", 16)
_PATIENCE = T("stall", 3)  # iterations without a better state, before a kick
_KICKS_DRAWN = T("kicks", 8)
_HOT, _WARM, _COLD = T("thot", 0.3), 0.05, T("tcold", 0.01)  # of a typical stop's cost


def search(router: Router, start: Solution, budget: Budget) -> Solution:
    state = edit.routes_from(router, start.trips, budget.seed, segments=True)
    focus, no_surcharge = np.resize(state.near[0], min(int(_FOCUS), len(state.near))), np.zeros(1)
    unit = typical_stop_cost(state)
    return drive(
        lambda iterations, _: _search(state, focus, no_surcharge, iterations),
        lambda: router.solution(best_routes(state)),
        state.control,
        start,
        budget,
        heat=(unit * (_WARM if budget.polish else _HOT), unit * _COLD),
    )


def warm_up() -> None:
    router = Router(routing_sample())
    search(router, router.solution([(0, [0])]), Budget(iterations=1))


@entry
def _search(s: Routes, focus: Table, surcharge: Table, iterations: int) -> None:
    now = s.control[0]
    for _ in range(iterations):
        if now.stalled >= _PATIENCE:
            _kick(s, focus, surcharge)
            _keep_if_better(s)
        now.stalled += 1 if step(s, focus).what != NONE else 1000
        _keep_if_better(s)


@kernel
def step(s: Routes, focus: Table) -> moves.Move:
    """One iteration. Gives the move that it made."""
    now, best = s.control[0], moves.no_move()
    for item in focus:
        if s.link[item].route != NONE:
            best = moves.best_within(s, int(item), moves.best_between(s, int(item), best))
    now.iteration += 1
    if best.what != NONE:
        link, until = s.link[best.item], now.iteration + now.tenure
        s.stop[best.item].tabu_until = until
        if best.what != moves.OPEN_ROUTE:
            swapped = s.link[best.anchor].next
            s.stop[swapped if best.taken else best.anchor].tabu_until = until * (not best.length or best.taken > 0)
            _look_at(s, focus, best.anchor)
            _look_at(s, focus, swapped)
        _look_at(s, focus, link.prev)
        _look_at(s, focus, link.next)
        moves.apply(s, best)
    return best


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
def _keep_if_better(s: Routes) -> None:
    now = s.control[0]
    if ctl.is_feasible(s.limits) and ctl.is_record(s.control, now.price, now.lost):
        edit.remember(s)
    if ctl.objective(s.control) < now.bar - 1e-6:
        edit.commit(s)
        now.bar, now.stalled = now.price, 0


@seldom
def _kick(s: Routes, focus: Table, surcharge: Table) -> None:
    """Rebuilds a few stops. A kick that lands far above the bar is drawn again."""
    now = s.control[0]
    for _ in range(int(_KICKS_DRAWN)):
        edit.roll_back(s)
        now.rounds += 1
        if ctl.review_penalties(s.limits, now.rounds):
            edit.reprice(s)
        now.bar, now.stalled = now.price + ctl.allowance(s.control), 0
        now.loose = 0
        rebuild.ruin(s, ctl.below(s.control, len(s.near)))
        rebuild.recreate(s, surcharge, now.bar + T_MARGIN * now.bar / len(s.near))
        if now.missing <= now.saved_missing and abs(ctl.objective(s.control) - now.saved_price) > 1e-6:
            break
    for at in range(now.loose):
        _look_at(s, focus, s.loose[at])
T_MARGIN = T("tmargin", 1.0)
