"""Tabu search on routes, kicked by ruin and recreate.

Each iteration makes the best move that is not tabu, even if it costs more. The items that it
moves are then tabu for the tenure. Only the items in focus are tried: those near recent changes.
When the search stalls, it goes back to the last state that it accepted, and kicks. States are
accepted as in simulated annealing.
"""

from mmt.engines.search import control as ctl
from mmt.engines.search.cache import Kernel
from mmt.engines.search.control import NONE
from mmt.engines.search.days import moves as day_moves
from mmt.engines.search.days.state import Days
from mmt.engines.search.drive import drive
from mmt.engines.search.jit import Records, entry, kernel, noinline
from mmt.engines.search.parameters import ROUTE_TABU
from mmt.engines.search.routes import edit, moves, ruin_recreate
from mmt.engines.search.routes.state import RouteMove, Routes, best_routes, typical_stop_cost
from mmt.engines.search.samples import routing_sample
from mmt.engines.tasks.budget import Budget
from mmt.engines.tasks.route_evaluator import RouteEvaluator
from mmt.engines.tasks.solution import Solution


def search(
    evaluator: RouteEvaluator, start: Solution, budget: Budget, heat: float = 1.0
) -> Solution:
    state = edit.routes_from(evaluator, start.duties, budget.seed)
    focus = state.near[0, : ROUTE_TABU.focus].copy()
    hot = ROUTE_TABU.hot * heat * typical_stop_cost(state)
    cold = min(ROUTE_TABU.cold * typical_stop_cost(state), hot / 8)
    return drive(
        lambda iterations, _: _search(state, focus, iterations),
        lambda: evaluator.solution(best_routes(state)),
        state.control,
        start,
        budget,
        (hot, cold),
    )


def warm_up(version: Kernel) -> None:
    evaluator = routing_sample(version).evaluator()
    search(evaluator, evaluator.solution([(0, [0], None)]), Budget(iterations=1))


@entry
def _search(s: Routes, focus: Records, iterations: int) -> None:
    now = s.control[0]
    for _ in range(iterations):
        if now.stalled >= ROUTE_TABU.patience:
            _kick(s, focus)
            _accept(s)
        now.stalled += ROUTE_TABU.patience if step(s, focus).what == NONE else 1
        _accept(s)


@kernel
def step(s: Routes, focus: Records) -> RouteMove:
    """One iteration. Gives the move that it made."""
    now, best = s.control[0], moves.no_move()
    for item in focus:
        if s.link[item].route != NONE:
            best = _best_move(s, s.days, item, best)
    now.iteration += 1
    if best.what != NONE:
        s.stop[best.item].tabu_until = now.iteration + now.tenure
        s.stop[moves.counterpart(s, best)].tabu_until = now.iteration + now.tenure
        _look_around(s, focus, best.item)
        _look_around(s, focus, moves.counterpart(s, best))
        _apply(s, s.days, best)
    return best


@kernel
def _best_move(s: Routes, days: Days | None, item: int, best: RouteMove) -> RouteMove:
    if days is not None:
        return day_moves.best_move(s, days, item, best)
    return moves.best_within(s, item, moves.best_between(s, item, best))


@kernel
def _apply(s: Routes, days: Days | None, move: RouteMove) -> None:
    if days is not None:
        day_moves.apply(s, days, move.item, move.anchor)
    else:
        moves.apply(s, move)


@kernel
def _look_around(s: Routes, focus: Records, item: int) -> None:
    _look_at(s, focus, s.link[item].prev)
    _look_at(s, focus, s.link[item].next)


@kernel
def _look_at(s: Routes, focus: Records, node: int) -> None:
    """Brings an item into focus, in place of the one that has been there longest."""
    known = node >= len(s.near)
    for item in focus:
        known |= item == node
    if not known:
        s.control[0].focused = (s.control[0].focused + 1) % len(focus)
        focus[s.control[0].focused] = node


@noinline
def _accept(s: Routes) -> None:
    """Remembers a record, and accepts a state under the threshold."""
    now = s.control[0]
    edit.remember_a_record(s)
    if ctl.objective(s.control) < now.threshold - 1e-6:
        edit.commit(s)
        now.threshold, now.stalled = now.penalised_cost, 0


@noinline
def _kick(s: Routes, focus: Records) -> None:
    """A kick that changes nothing, or lands far above the threshold, is drawn again."""
    now = s.control[0]
    for _ in range(ROUTE_TABU.kicks_drawn):
        edit.roll_back(s)
        now.rounds += 1
        if ctl.review_penalties(s.limits, now.rounds):
            edit.reprice(s)
        now.threshold, now.stalled, now.unassigned = (
            now.penalised_cost + ctl.allowance(s.control),
            0,
            0,
        )
        seed = ruin_recreate.mending_seed(s)
        ruin_recreate.ruin(s, ctl.below(s.control, len(s.near)) if seed == ctl.NONE else seed)
        ruin_recreate.recreate(s, now.threshold * (1 + ROUTE_TABU.kick_margin / len(s.near)))
        if (
            now.missing <= now.saved_missing
            and abs(ctl.objective(s.control) - now.saved_cost) > 1e-6
        ):
            break
    for at in range(now.unassigned):
        _look_at(s, focus, s.unassigned[at])
