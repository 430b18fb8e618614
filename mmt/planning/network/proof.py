"""The bound in a network, which adds that for the itineraries to that for the routes."""

from dataclasses import replace
from math import floor, inf

import numpy as np

from mmt.engines.tasks.network import ALWAYS, Haul, NetworkBoundTask, NetworkTask
from mmt.engines.tasks.routing import RouteBoundTask, RoutingTask
from mmt.engines.tasks.solution import Solution
from mmt.model import rules
from mmt.model.network import Floats
from mmt.model.plan import Bound
from mmt.planning import bounding, decomposition, phases
from mmt.planning.decomposition import Decomposition, Proof
from mmt.planning.draft import Draft
from mmt.planning.network.supply import Supply, network_task
from mmt.planning.result import REFUTED
from mmt.planning.screening import least_piece
from mmt.planning.shortage import WHOLE_NETWORK
from mmt.planning.state import Context, State
from mmt.planning.units import MAX_UNITS
from mmt.runtime.dispatch import TaskState

HANDLES = decomposition.HANDLES | rules.NETWORK
"""The rules under which the bounds for the routes and for the itineraries add up."""

_FEW = 60  # orders; the engine may well prove the routes of so few


def _is_handled(draft: Draft) -> bool:
    return rules.rules_in(draft.problem).keys() <= HANDLES


def _can_bound(context: Context, draft: Draft) -> bool:
    screen = context.screen
    fixed = screen.has_fixed_depots(draft.problem.orders)
    return screen.chooses_itineraries and fixed and _is_handled(draft)


def bound_tasks(context: Context, draft: Draft, supply: Supply) -> list[TaskState]:
    """The bound on line-haul, unless orders may choose depots or some lanes are not listed."""
    if not (_can_bound(context, draft) and supply.complete):
        return []
    problem, split = draft.problem, context.settings.split
    orders = np.flatnonzero(draft.needed("linehaul")).tolist()
    units = [problem.orders[order] for order in orders]
    if split:  # A smaller piece is unloaded sooner, so it may come later.
        units = [least_piece(unit) or unit for unit in units]
    depots = draft.serving[orders].tolist()
    hauls = [[context.screen.haul(*each)] for each in zip(units, depots, strict=True)]
    task = network_task(problem, supply, orders, hauls, draft.prizes[orders])
    if split:
        task = replace(task, counts=np.minimum(supply.counts, MAX_UNITS).astype(np.int64))
    item_of = {order: item for item, order in enumerate(orders)}
    start = task.solution(
        ((supply.offer_of(draft, d), [item_of[o] for o in d.orders]) for d in draft.shipments),
        {item: 0 for order, item in item_of.items() if not draft.unserved[order]},
    )
    start = replace(start, proved=not orders)
    return [TaskState(NetworkBoundTask(task, split), start, fruitless=2)]


def with_bound(context: Context, state: State, found: Solution) -> State:
    """The bound includes handling. That for whole orders' routes says nothing of split ones.

    Of the depots' costs it counts only those of the serving depots, and it ignores their limits.
    """
    if found.refuted:
        context.session.warn(REFUTED)
    if found.bound == inf:
        infeasible = state.proof.infeasible | {WHOLE_NETWORK}
        return replace(state, proof=Proof(infeasible=infeasible))
    hauled = floor(found.bound * 100 + 0.05) / 100
    handled = any(depot.handling_per_pallet for depot in state.best.problem.depots)
    local = state.proof.bound.local
    if not state.best.needed("local").any():
        local = 0.0
    elif context.settings.split:
        local = None
    depots = state.best.problem.depots
    serving = sum(depots[at].fixed_cost for at in np.unique(state.best.serving) if at >= 0)
    total = None if local is None else round(hauled + local + serving, 2)
    bound = Bound(None if handled else hauled, local, total)
    return replace(state, proof=replace(state.proof, bound=bound))


def can_bound_timed_routes(context: Context, state: State) -> bool:
    """Without a clock, the engine's first search has bounded them."""
    timed = state.best.problem.linehaul_is_timed and not context.settings.split
    timed &= not state.best.locked("local")  # Earlier releases might make those cheaper.
    return timed and _can_bound(context, state.best) and bool(state.best.needed("local").any())


def bound_timed_routes(context: Context, state: State, seconds: float) -> State:
    """Bounds the routes as if every order came as early as it can. They are then no plan."""
    supply, best = state.supply, state.best
    if supply is None:
        supply = Supply.of(best.problem, context.screen.connections.offers, _lanes(best))
    network = network_task(best.problem, supply, (), (), np.zeros(0))
    tasks = Decomposition.of(_without_linehaul(best, network))
    proofs = [RouteBoundTask(s.task) for s, _ in tasks if isinstance(s.task, RoutingTask)]
    few = context.session.engine.proves and len(best.serving) <= _FEW
    if few or bounding.wall_seconds(context, state, proofs, seconds):
        state, tasks = phases.searched_and_bounded(context, state, tasks, seconds, is_a_plan=False)
    return replace(state, proof=tasks.local_proof(), bounded=tasks)


def _lanes(draft: Draft) -> list[tuple[int, int]]:
    direct = replace(draft, paths=None).itineraries
    return [ride[:2] for path in (*direct, *draft.itineraries) for ride in path]


def _without_linehaul(draft: Draft, network: NetworkTask) -> Draft:
    """The routes' own problem, were every order at its serving depot as early as it can be."""
    problem, orders, earliest = draft.problem, [], dict[Haul, Floats]()
    for order, depot, path in zip(
        problem.orders, draft.serving.tolist(), draft.itineraries, strict=True
    ):
        if path and problem.is_depot(order.destination):
            order = replace(order, destination=order.origin if depot < 0 else depot, due=inf)
        elif path:
            if (key := Haul(order.origin, -1, order.ready)) not in earliest:
                earliest[key] = network.earliest(key.start, key.ready)
            ready = min(earliest[key][depot], path[-1].arrives) + problem.depots[depot].dock_min
            order = replace(order, origin=depot, ready=ready if ready > ALWAYS / 2 else -inf)
        orders.append(order)
    relaxed = replace(problem, orders=tuple(orders)).under(max_legs=1)
    return Draft(relaxed, draft.serving, routes=draft.routes)


def conclude(context: Context, state: State, seconds: float) -> State:
    """Keeps what is proved of the whole network, and says whether that shows the plan optimal."""
    proof = state.proof if _is_handled(state.best) else Proof()
    if state.supply and not state.supply.complete:
        context.session.warn(
            "With so many depots, orders changed vehicle only at the busiest cross-docks, and "
            "there is no bound."
        )
        proof = Proof()
    elif context.settings.split and proof.bound.total is None:
        proof = Proof(Bound(proof.bound.linehaul))
    state = replace(state, proof=proof)
    return replace(state, proof=replace(proof, optimal=state.meets_its_bound))
