"""Spends a budget on ever stronger bounds."""

from collections.abc import Iterator
from math import inf

from mmt.engines.bounds.itineraries.branching import Tree
from mmt.engines.bounds.itineraries.commodities import Commodities
from mmt.engines.bounds.itineraries.exact import ItineraryProgram, apart, pooled
from mmt.engines.bounds.itineraries.links import Links
from mmt.engines.bounds.itineraries.parameters import PROGRAM, RELAXATION
from mmt.engines.bounds.itineraries.quick import share_bound
from mmt.engines.bounds.itineraries.relaxation import Relaxation
from mmt.engines.tasks.budget import Budget
from mmt.engines.tasks.network import NetworkBoundTask
from mmt.engines.tasks.solution import ROUNDING, Solution


def prove(task: NetworkBoundTask, start: Solution, budget: Budget) -> Solution:
    best = start
    below = inf if start.missing(task.size) else start.cost - ROUNDING
    for bound, found in _findings(task, below, budget):
        known, best = best, best.merged(found).bounded(bound)
        if best != known:
            budget.report(best)
        if best.proved or best.refuted or best.bound == inf:
            break
    return best


def _findings(
    task: NetworkBoundTask, below: float, budget: Budget
) -> Iterator[tuple[float, Solution | None]]:
    """Bounds, each with the solution that came with it, if any. `below` would beat the start."""
    links = Links(task.network)
    budget.meter.steps += 1
    yield share_bound(links), None
    if not budget.left or all(haul.start == haul.end for (haul,) in task.network.hauls):
        return
    commodities = Commodities(links)
    if commodities.size * links.size > RELAXATION.most_cells:
        return
    limit = PROGRAM.most_choices if budget.left < inf else PROGRAM.untimed_choices
    fleet = pooled(commodities, task.divisible, limit)
    singly = None if fleet is None or task.divisible else apart(fleet, limit)
    if singly is None and task.network.timed:
        fleet = None  # Pooled vehicles ignore the clashes of time that the cuts see.
    first = budget if fleet is None else budget.share(PROGRAM.relaxation_share)
    relaxation = Relaxation(commodities, first)
    yield from ((bound, None) for bound in relaxation.bounds())
    if fleet is None or budget.left < inf:
        yield from ((bound, None) for bound in Tree(relaxation).bounds())
    if fleet is None or not budget.left:
        return
    second = budget if singly is None else budget.share(PROGRAM.pooled_share)
    yield ItineraryProgram(commodities, fleet, task.divisible).solve(second, below)
    if singly is not None and budget.left:
        program = ItineraryProgram(commodities, singly, divisible=False)
        if task.network.timed:
            program.add_times()
        yield program.solve(budget, below)
