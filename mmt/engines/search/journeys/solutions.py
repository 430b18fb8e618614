"""Puts a solution into the search's arrays, and reads the best state back."""

from collections import defaultdict
from collections.abc import Iterator, Sequence
from math import floor, inf

import numpy as np

from mmt.engines.search.control import NONE
from mmt.engines.search.jit import Records
from mmt.engines.search.journeys.state import BEST, LAYERS, Journeys
from mmt.engines.search.routes.state import Routes, best_routes
from mmt.engines.tasks.journeys import JourneyTask
from mmt.engines.tasks.network import ALWAYS
from mmt.engines.tasks.runs import Run, RunLeg
from mmt.engines.tasks.segments import NEVER
from mmt.engines.tasks.solution import Duty, Solution
from mmt.model.prices import money


def fill_in(task: JourneyTask, s: Journeys, hauled: Solution) -> None:
    """Writes the rows of the runs, the calls, the journeys and the rides."""
    network, most = task.network, int(s.now["max_calls"][0])
    shipments, chosen = network.unpacked(hauled)
    one_way = shipments[: len(shipments) - sum(len(run.legs) for run in hauled.runs)]
    runs = [Run(NONE, (RunLeg(d.kind, d.items, ALWAYS, ALWAYS),), 0.0) for d in one_way]
    locked = {(duty.kind, frozenset(duty.items)) for duty in task.locked}
    leaving = []  # the call that each shipment leaves from
    for number, run in enumerate([*runs, *hauled.runs]):
        calls, depots = s.call[number * most :][:most], list[int]()
        for leg in run.legs:
            origin, destination = network.offers[leg.offer][:2]
            depots += [destination] if depots[-1:] == [origin] else [origin, destination]
            call = calls[len(depots) - 2]
            call["offer"], call["aboard"] = leg.offer, len(leg.items)
            call["load"] = s.order["load"][list(leg.items)].sum(axis=0)
            leaving.append(number * most + len(depots) - 2)
        calls["depot"][: len(depots)] = depots
        calls[["ready", "arrives", "due", "deadline", "leaves_by"]] = (ALWAYS,) * 2 + (NEVER,) * 3
        own, first = s.run[number], run.legs[0]
        own["calls"], own["pool"] = len(depots), run.pool
        own["leaves"] = floor(max(first.departs, ALWAYS) * 60 + 1e-6) / 60
        own["locked"] = (first.offer, frozenset(first.items)) in locked
    s.journey["haul"] = NONE
    for order, chain in network.chains(hauled).items():
        rides = _rides([leaving[at] for at in chain], most)
        haul = s.order["first_haul"][order] + chosen[order]
        s.journey[order] = 0.0, s.haul["due"][haul], haul, len(rides)
        for ride, (board, alight) in enumerate(rides, order * network.max_legs):
            s.ride[ride] = board // most, board, alight
            s.run["riders"][board // most] += 1
            s.call["uses"][[board, alight]] += 1


def _rides(leaving: Sequence[int], most: int) -> list[tuple[int, int]]:
    """The first and last call of each ride, for an order whose shipments leave from these calls."""
    rides: list[tuple[int, int]] = []
    for call in leaving:
        stays_aboard = bool(rides) and rides[-1][1] == call and call % most > 0
        rides.append((rides.pop()[0] if stays_aboard else call, call + 1))
    return rides


def best_solution(task: JourneyTask, routes: Routes, s: Journeys) -> Solution:
    journey, ride, run, call = (
        table.reshape(LAYERS, -1)[BEST] for table in (s.journey, s.ride, s.run, s.call)
    )
    legs, most = task.network.max_legs, int(s.now["max_calls"][0])
    riding = np.flatnonzero(np.arange(legs) < journey["legs"][:, None])
    aboard: dict[int, dict[int, list[int]]] = defaultdict(lambda: defaultdict(list))
    for order, (number, board, alight) in zip(riding // legs, ride[riding].tolist(), strict=True):
        for at in range(board, alight):
            aboard[number][at].append(int(order))
    one_way = {n: loads for n, loads in aboard.items() if run["pool"][n] == NONE}
    served = np.flatnonzero(journey["haul"] != NONE)
    hauls = (journey["haul"] - s.order["first_haul"])[served]
    costs = routes.route["best_cost"][routes.route["best_kind"] != NONE]
    return task.solution(
        (
            Duty(kind, tuple(visits), money(cost), tuple(marks) if routes.days else ())
            for (kind, visits, marks), cost in zip(best_routes(routes), costs, strict=True)
        ),
        ((int(call["offer"][n * most]), loads[n * most]) for n, loads in one_way.items()),
        dict(zip(served.tolist(), hauls.tolist(), strict=True)),
        [
            Run(int(run["pool"][n]), tuple(_legs(task, call, loads)), money(run["price"][n]))
            for n, loads in aboard.items()
            if n not in one_way
        ],
    )


def _legs(task: JourneyTask, calls: Records, aboard: dict[int, list[int]]) -> Iterator[RunLeg]:
    for at in sorted(aboard):
        arrives = float(calls["arrives"][at + 1]) if task.network.timed else -inf
        departs = arrives - float(calls["minutes"][at])
        yield RunLeg(int(calls["offer"][at]), tuple(aboard[at]), departs, arrives)
