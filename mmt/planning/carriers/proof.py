"""The proofs about a problem with carriers or quotes, when every shipment goes direct."""

from dataclasses import replace
from math import floor, fsum, inf

from mmt.engines.parameters import EXACT
from mmt.engines.tasks.journeys import ExactJourneyTask
from mmt.engines.tasks.routing import RouteBoundTask, RoutingTask
from mmt.model import rules
from mmt.model.plan import Bound
from mmt.planning import bounding
from mmt.planning.carriers import bound
from mmt.planning.decomposition import Proof
from mmt.planning.journeys.problem import JourneyProblem
from mmt.planning.journeys.search import with_supply
from mmt.planning.state import Context, State
from mmt.runtime.dispatch import TaskState, dispatch


def can_list_all(context: Context, state: State) -> bool:
    """Whether the problem is so small that all its duties can be listed."""
    screen, orders = context.screen, state.best.problem.orders
    small = context.session.engine.proves and 0 < len(orders) <= EXACT.all_listed
    direct = not screen.chooses_itineraries and screen.has_fixed_depots(orders)
    handled = rules.DEPOT_CHOICE.isdisjoint(rules.rules_in(screen.problem))
    handled &= not state.best.on_locks.any()
    return screen.outsources and small and direct and handled


def solve_exactly(context: Context, state: State, seconds: float) -> State:
    """Proves the optimum, if every order can go."""
    state, supply = with_supply(context, state)
    posed = JourneyProblem.of(state.best, context.screen, supply)
    if not posed.orders:
        return state
    task = TaskState(posed.task, posed.start, proof=ExactJourneyTask(posed.task), searches=False)
    (found,) = dispatch(context.session, [task], seconds, state.best.cost - posed.start.cost)
    state = state.offered(posed.draft(found.best))
    if not found.best.proved or context.settings.split:
        return state
    proof = Proof(Bound(total=round(state.best.cost, 2)), optimal=True)
    return replace(state, proof=proof, journeys_searched=True)


def can_bound(context: Context, state: State) -> bool:
    """The whole time limit decides, so that the answer does not change as the time passes."""
    handled = rules.rules_in(state.best.problem).keys() <= bound.HANDLES
    handled &= not state.best.on_locks.any()
    if not context.screen.outsources or not handled or state.best.unserved_demand:
        return False
    routed = [each for each in state.usual.subproblems if each.stage == "local"]
    if not routed:
        return bounding.is_wanted(context, state)
    proofs = [RouteBoundTask(each.task) for each in routed if isinstance(each.task, RoutingTask)]
    seconds = (context.session.left + context.session.seconds) / 2
    whole = all(each.whole for each in routed)
    return whole and bounding.wall_seconds(context, state, proofs, seconds) > 0


def bound_total(context: Context, state: State, seconds: float) -> State:
    """Bounds the routes, with each order free to stay off them at the least that that can cost."""
    relaxation = bound.Relaxation.of(state.best, state.usual)
    states = [TaskState(task, start, searches=False) for task, start in relaxation.tasks]
    proofs = {at: task for at, (task, _) in enumerate(relaxation.tasks)}
    found = dispatch(context.session, bounding.with_proofs(context, states, proofs), seconds, inf)
    if not all(each.best.generated or each.best.proved for each in found):
        return state
    total = relaxation.constant + fsum(each.best.bound for each in found)
    return replace(state, proof=Proof(Bound(total=max(floor(total * 100) / 100, 0.0))))
