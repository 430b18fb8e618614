"""Follows a line-haul vehicle through its run: its moves, its hours and what it costs."""

from collections.abc import Iterator, Sequence
from dataclasses import replace
from itertools import accumulate, pairwise
from math import floor, fsum, inf

from mmt.model.haulage import Turn
from mmt.model.loads import TOLERANCE
from mmt.model.plan import Move, Plan, Shipment, VehicleRun
from mmt.model.prices import LaneTerms, money, running_cost, with_carbon
from mmt.model.problem import Problem


def run_faults(problem: Problem, plan: Plan) -> list[str]:
    """For each run, why it cannot be followed, or nothing if it can."""
    taken: set[int] = set()
    faults = []
    for run in plan.runs:
        faults.append(_fault(problem, plan, run, taken))
        if not faults[-1]:
            taken.update(run.shipments)
    return faults


def _fault(problem: Problem, plan: Plan, run: VehicleRun, taken: set[int]) -> str:
    vehicle = problem.vehicle_by_type.get(run.vehicle)
    if run.depot not in problem.depot_site:
        return f"names {run.depot}, which is no depot"
    if vehicle is None:
        return f"uses {run.vehicle}, which is no vehicle type"
    if not vehicle.works_in_runs:
        return f"uses {run.vehicle}, which does not work in runs"
    if not run.shipments:
        return "has no shipments"
    for at in run.shipments:
        if not 0 <= at < len(plan.shipments):
            return f"names the place {at}, but the shipments are 0 to {len(plan.shipments) - 1}"
        if at in taken or run.shipments.count(at) > 1:
            return f"has shipment {at + 1}, which is in a run already"
        if (other := plan.shipments[at].vehicle) != run.vehicle:
            return f"uses {run.vehicle}, but its shipment {at + 1} goes by {other}"
    return ""


def strays(problem: Problem, plan: Plan, followed: Sequence[VehicleRun]) -> list[VehicleRun]:
    """A run of its own for each shipment that lacks one, so that it does not travel free."""
    types = {vehicle.type for vehicle in problem.vehicles if vehicle.works_in_runs}
    taken = {at for run in followed for at in run.shipments}
    return [
        VehicleRun(each.origin, each.vehicle, (at,))
        for at, each in enumerate(plan.shipments)
        if each.vehicle in types and at not in taken
    ]


def moves_of(
    problem: Problem,
    run: VehicleRun,
    shipments: Sequence[Shipment],
    offers: Sequence[LaneTerms | None],
) -> tuple[Move, ...]:
    """With no times yet. There are none if some way is barred or has no distance."""
    vehicle, sites = problem.vehicle_by_type[run.vehicle], problem.depot_site
    moves, driven = [], 0.0
    for origin, destination, at in _ways(run, shipments, vehicle.comes_home):
        if origin not in sites or destination not in sites:
            return ()
        if at is not None and (terms := offers[at]):
            km, driving = terms.km, terms.minutes
        else:
            lane = sites[origin], sites[destination]
            km, driving = (float(table[lane]) for table in problem.lane_travel[run.vehicle])
        if km == inf:
            return ()
        before, after = vehicle.pauses(driven), vehicle.pauses(driven + driving)
        driven += driving
        breaks, rests = after[0] - before[0], after[1] - before[1]
        minutes = driving + breaks * vehicle.break_min + rests * vehicle.rest_min
        stand = 0.0 if at in (None, run.shipments[0]) else vehicle.reload_min
        moves.append(Move(origin, destination, at, km, minutes, breaks, rests, stand))
    return tuple(moves)


def _ways(
    run: VehicleRun, shipments: Sequence[Shipment], comes_home: bool
) -> Iterator[tuple[str, str, int | None]]:
    here = run.depot
    for at in run.shipments:
        if here != shipments[at].origin:
            yield here, shipments[at].origin, None
        here = shipments[at].destination
        yield shipments[at].origin, here, at
    if comes_home and here != run.depot:
        yield here, run.depot, None


def turns_of(run: VehicleRun, moves: Sequence[Move]) -> dict[int, Turn]:
    """What each shipment of a run has to wait for. `leaves` counts to the second, as in a file."""
    turns, previous, empty = {}, None, 0.0
    for move in moves:
        if move.shipment is None:
            empty = move.minutes
            continue
        if previous is not None:
            turns[move.shipment] = Turn(previous, empty + move.stand_min)
        elif run.leaves is not None:
            turns[move.shipment] = Turn(not_before=round(run.leaves * 60) / 60)
        previous, empty = move.shipment, 0.0
    return turns


def priced_run(
    problem: Problem,
    stated: VehicleRun,
    moves: Sequence[Move],
    shipments: Sequence[Shipment],
    charges: Sequence[float | None],
) -> tuple[VehicleRun, dict[int, Shipment]]:
    """The run with its figures, and its shipments with their shares of them, by place.

    The shipments have their times, and their own emissions. `charges` has the unrounded own
    prices of those of this run, in turn.
    """
    vehicle, moves = problem.vehicle_by_type[stated.vehicle], _with_times(moves, shipments)
    km, rests = fsum(move.km for move in moves), sum(move.rests for move in moves)
    paid = fsum(move.stand_min + move.minutes for move in moves) - rests * vehicle.rest_min
    running = running_cost(with_carbon(problem, vehicle), km, paid) + rests * vehicle.cost_per_rest
    caused = _km_caused(moves)
    costs = _costs(running, charges, caused)
    shared = {}
    for move, own_km, cost in zip(_loaded(moves), caused, costs, strict=True):
        at = move.shipment or 0
        co2_kg = shipments[at].co2_kg
        if co2_kg is not None:
            co2_kg = round(co2_kg + vehicle.co2_kg_per_km * own_km, 3)
        shared[at] = replace(
            shipments[at], cost=cost, co2_kg=co2_kg, breaks=move.breaks, rests=move.rests
        )
    stands = fsum(move.stand_min for move in moves)
    first = shipments[stated.shipments[0]].departure
    run = VehicleRun(
        stated.depot,
        stated.vehicle,
        stated.shipments,
        leaves=None if first is None else floor(first * 60 + TOLERANCE) / 60,
        cost=None if None in costs else money(fsum(filter(None, costs))),
        km=km,
        empty_km=fsum(move.km for move in moves if move.shipment is None),
        paid_min=paid,
        departure=moves[0].departure,
        back=moves[-1].arrival,
        breaks=sum(move.breaks for move in moves),
        rests=rests,
        waiting_min=abs(round(stands - vehicle.reload_min * (len(shared) - 1), 6)),
        co2_kg=round(fsum(each.co2_kg or 0.0 for each in shared.values()), 3),
        moves=tuple(moves),
        locked=stated.locked,
    )
    return run, shared


def _loaded(moves: Sequence[Move]) -> list[Move]:
    return [move for move in moves if move.shipment is not None]


def _with_times(moves: Sequence[Move], shipments: Sequence[Shipment]) -> list[Move]:
    """The vehicle sets out just in time, and makes any later empty move at once."""
    done, now = [], None
    for move in moves:
        leaves = now if move.shipment is None else shipments[move.shipment].departure
        if leaves is not None:
            stand = move.stand_min if now is None else leaves - now
            now = leaves + move.minutes
            move = replace(move, stand_min=stand, departure=leaves, arrival=now)
        done.append(move)
    if done[0].shipment is None and (there := done[1].departure) is not None:
        done[0] = replace(done[0], departure=there - done[0].minutes, arrival=there)
    return done


def _km_caused(moves: Sequence[Move]) -> list[float]:
    """Each shipment's km, with a share of the empty ones in proportion."""
    own = [move.km for move in _loaded(moves)]
    whole, loaded = fsum(move.km for move in moves), fsum(own)
    return [whole * (km / loaded if loaded else 1 / len(own)) for km in own]


def _costs(
    running: float, charges: Sequence[float | None], km: Sequence[float]
) -> list[float | None]:
    """Each shipment pays its own charge, and the running cost by km. Only the sum is rounded."""
    whole = fsum(km)
    shares = (running * (each / whole if whole else 1 / len(km)) for each in km)
    exact = [share + (charge or 0.0) for share, charge in zip(shares, charges, strict=True)]
    total = running + fsum(filter(None, charges))
    marks = map(money, [0.0, *accumulate(exact[:-1]), total])
    return [
        None if charge is None else money(end - start)
        for charge, (start, end) in zip(charges, pairwise(marks), strict=True)
    ]
