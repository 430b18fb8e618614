"""The labels of the search for a path: each is a way to reach a depot, at a cost and a time."""

from typing import NamedTuple

from mmt.engines.search.control import NONE, SLACK, below
from mmt.engines.search.jit import kernel
from mmt.engines.search.journeys import prices
from mmt.engines.search.journeys.state import Journeys
from mmt.model.loads import KG, PALLETS, Load


class Request(NamedTuple):
    """What a path is sought for."""

    end: int
    load: Load
    due: float


class Step(NamedTuple):
    """How a label's last leg is made."""

    run: int  # NONE for a new one
    band: int  # NONE for a type that works in runs, which has the next four
    pool: int
    board: int  # places among the run's calls, as `runs.try_calls` numbers them
    alight: int
    leaves: float


@kernel
def terms_at(s: Journeys, at: int, depot: int, request: Request) -> tuple[float, float, float]:
    """For a leg from a label to a depot: the cost so far with its handling, and its limits.

    To lead to a better way, the leg must cost less than the first limit and arrive by the second.
    """
    now, label, (end, load, due) = s.now[0], s.label[at], request
    there, rest = s.depot[depot], s.between[depot, end]
    spent, to_go = label.cost + there.handling * load[PALLETS], 0.0
    if depot != end:
        last_change = label.legs + 2 == now.max_legs
        if not there.crossdock or label.legs + 2 > now.max_legs or (last_change and not rest.open):
            return spent, 0.0, due
        spent += prices.cost_of_use(s, depot, load[PALLETS])
        to_go = rest.rate * load[KG] + s.depot[end].handling * load[PALLETS]
        due -= there.dock + rest.minutes
    limit = now.ceiling - spent - to_go
    if not now.timed and there.search == now.searches:
        limit = min(limit, s.label[s.labels_at[depot, 0]].cost - spent)
    if limit <= 0 or (now.timed and label.time > due + SLACK) or _has_passed(s, at, depot):
        limit = 0.0
    return spent, limit, due


@kernel
def _has_passed(s: Journeys, label: int, depot: int) -> bool:
    while label != NONE and s.label[label].depot != depot:
        label = s.label[label].parent
    return label != NONE


@kernel
def reach(
    s: Journeys, parent: int, site: int, step: Step, cost: float, time: float, end: int
) -> None:
    """Keeps a label at a depot on the way, or the whole way in `s.path` if it is at its end."""
    now, legs, depot = s.now[0], s.label[parent].legs + 1, s.depot[site]
    label = s.label[now.labels]
    label.cost, label.time, label.depot, label.legs = cost, time, site, legs
    label.run, label.band, label.pool, label.board, label.alight, label.leaves = step
    label.parent, label.origin, label.dead = parent, s.label[parent].depot, 0
    if site == end:
        now.ceiling, now.legs, now.arrival, at = cost, legs, time, now.labels
        for leg in range(legs - 1, -1, -1):
            s.path[leg], at = s.label[at], s.label[at].parent
        return
    if now.labels + 1 == len(s.label):
        return
    if depot.search != now.searches:
        depot.search, depot.labels = now.searches, 0
    label.time, place = time + depot.dock * now.timed, depot.labels
    for at in range(depot.labels):
        other = s.label[s.labels_at[site, at]]
        if other.cost <= cost and other.time <= label.time:
            return
        if cost <= other.cost and label.time <= other.time:
            other.dead, place = other.dead | (other.legs == legs), at
    if place == s.labels_at.shape[1]:
        place = below(s.control, place)
    depot.labels, s.labels_at[site, place] = max(depot.labels, place + 1), now.labels
    now.labels += 1
