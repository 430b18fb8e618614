"""The phase in which CP-SAT chooses among runs. Routes and timetabled shipments stay."""

from collections.abc import Sequence
from dataclasses import replace
from math import inf

from mmt.engines.tasks.network import Haul
from mmt.engines.tasks.run_choice import RunChoiceTask
from mmt.engines.tasks.runs import Run, RunLeg
from mmt.engines.tasks.solution import Solution
from mmt.planning.draft import Draft, PlannedDuty, PlannedRun, Ride, Step
from mmt.planning.journeys.search import with_supply
from mmt.planning.network.supply import Supply, network_task
from mmt.planning.state import Context, State
from mmt.runtime.dispatch import TaskState, dispatch


def applies(context: Context, state: State) -> bool:
    is_free = not any(duty.locked for duty in state.best.all_shipments)
    return context.session.engine.proves and bool(state.best.runs) and is_free


def choose_runs(context: Context, state: State, seconds: float) -> State:
    session, draft = context.session, state.best
    if not (seconds and session.left):
        return state
    until = session.left_after(seconds)
    state, supply = with_supply(context, state)
    task, start, stretches = _posed(draft, supply)
    session.start_workers([])
    tasks = [TaskState(task, start, seed=len(session.task_seconds))]
    (found,) = dispatch(session, tasks, max(session.left - until, 0.0), draft.cost - start.cost)
    return state.offered(_with_runs(draft, supply, stretches, found.best.runs))


def _posed(draft: Draft, supply: Supply) -> tuple[RunChoiceTask, Solution, list[list[Step]]]:
    """The task, its present solution, and the legs that make up each of its items."""
    free = [duty for duty in draft.all_shipments if not draft.leg(duty.steps[0]).service]
    stretches, item_of = list[list[Step]](), {}
    for order, leg in sorted(step for duty in free for step in duty.steps):
        if (order, leg - 1) not in draft.stays:
            stretches.append([])
        stretches[-1].append((order, leg))
        item_of[order, leg] = len(stretches) - 1

    def run_leg(vehicle: int, steps: tuple[Step, ...]) -> RunLeg:
        ride = draft.leg(steps[0])
        offer = supply.offer_of(draft, PlannedDuty(ride.origin, vehicle, steps))
        return RunLeg(offer, tuple(item_of[step] for step in steps), ride.departs, ride.arrives)

    pool_of, runs = {home: pool for pool, home in supply.homes.items()}, []
    for run in draft.runs:
        legs = tuple(run_leg(run.vehicle, steps) for steps in run.legs)
        runs.append(Run(pool_of[run[:2]], legs, run.cost))
    for duty in (duty for duty in draft.shipments if duty.steps[0] in item_of):
        only = run_leg(duty.vehicle, duty.steps)
        runs.append(Run(supply.offers[only.offer].pool, (only,), duty.cost))
    orders = [steps[0][0] for steps in stretches]
    slots = [[_slot(draft, steps)] for steps in stretches]
    network = network_task(draft.problem, supply, orders, slots, draft.prizes[orders])
    calls = {(order, draft.leg((order, 0)).origin) for order in orders}
    steps = (step for step in draft.steps("linehaul", set(orders)) if step not in draft.stays)
    calls.update((step[0], draft.leg(step).destination) for step in steps)
    task = RunChoiceTask(network, tuple(orders), frozenset(calls))
    return task, Solution(runs=tuple(runs)), stretches


def _slot(draft: Draft, steps: Sequence[Step]) -> Haul:
    """From when the order is there until it arrives now. If nothing follows, until it is due."""
    problem, (at, first) = draft.problem, steps[0]
    order, path, last = problem.orders[at], draft.itineraries[at], draft.leg(steps[-1])
    start = path[first].origin
    if not problem.linehaul_is_timed:
        return Haul(start, last.destination, -inf, inf)
    ready = problem.available_from(order, start, int(draft.route_days[at]))
    if first:
        ready = path[first - 1].arrives + problem.depots[start].dock_min
    due = max(order.due, last.arrives) if last.destination == order.destination else last.arrives
    return Haul(start, last.destination, min(ready, path[first].departs), due)


def _with_runs(
    draft: Draft, supply: Supply, stretches: Sequence[Sequence[Step]], runs: Sequence[Run]
) -> Draft:
    """An order leaves a depot only once, so that tells its legs apart while they are renumbered."""
    timetabled = [duty for duty in draft.shipments if draft.leg(duty.steps[0]).service]
    leaving = {(s[0], duty.depot): draft.leg(s) for duty in timetabled for s in duty.steps}
    order_of = [steps[0][0] for steps in stretches]
    for leg in (leg for run in runs for leg in run.legs):
        ride = supply.ride(leg.offer, (leg.departs, leg.arrives))
        leaving |= {(order_of[item], ride.origin): ride for item in leg.items}
    paths, number = list(draft.itineraries), {}
    for order in {order for order, _ in leaving}:
        here, path = paths[order][0].origin, list[Ride]()
        while (order, here) in leaving:
            number[order, here] = len(path)
            path.append(leaving[order, here])
            here = path[-1].destination
        paths[order] = tuple(path)

    def steps(orders: Sequence[int], depot: int) -> tuple[Step, ...]:
        return tuple((order, number[order, depot]) for order in orders)

    shipments = [duty._replace(steps=steps(duty.orders, duty.depot)) for duty in timetabled]
    planned = []
    for run in runs:
        origins = [supply.offers[leg.offer].origin for leg in run.legs]
        loads = ([order_of[item] for item in leg.items] for leg in run.legs)
        legs = tuple(map(steps, loads, origins))
        if run.pool in supply.homes:
            planned.append(PlannedRun(*supply.homes[run.pool], legs, run.cost))
        else:
            vehicle = supply.carriages[run.legs[0].offer].vehicle
            shipments.append(PlannedDuty(origins[0], vehicle, legs[0], run.cost))
    return replace(
        draft, paths=tuple(paths), shipments=tuple(shipments), runs=tuple(sorted(planned))
    )
