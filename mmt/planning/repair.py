"""Makes the two stages agree, so that an order moves in both or in neither."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from mmt.engines import greedy
from mmt.engines.tasks.protocols import Evaluator, Task
from mmt.engines.tasks.solution import Duty
from mmt.planning.draft import STAGES, Draft
from mmt.planning.runs import with_priced_runs
from mmt.planning.subproblems import Subproblem, assemble

_ORDERS_RETRIED = 200


@dataclass
class Loading:
    """A subproblem's duties, open to further orders."""

    subproblem: Subproblem[Task]
    evaluator: Evaluator
    duties: list[Duty]

    @classmethod
    def of(cls, subproblem: Subproblem[Task], draft: Draft) -> "Loading":
        evaluator = subproblem.task.evaluator()
        return cls(subproblem, evaluator, subproblem.duties(draft, evaluator))

    def with_order(self, order: int) -> list[Duty] | None:
        """The duties with one more order on board, or None if there is no room."""
        item, duties = self.subproblem.items_of[order][0], list(self.duties)
        spare = greedy.spare_vehicles(self.subproblem.task.counts, duties)
        return duties if greedy.insert(self.evaluator, duties, spare, item) else None


def repaired(draft: Draft, subproblems: Sequence[Subproblem[Task]]) -> Draft:
    """Takes half-served orders off their vehicles, and offers the room to unserved ones."""
    if not draft.unserved.any():
        return draft
    loadings = [Loading.of(subproblem, draft) for subproblem in subproblems]
    # Without the triangle inequality a route can break when it loses a stop, so this repeats.
    while any(draft.made(stage)[draft.unserved & ~draft.on_locks].any() for stage in STAGES):
        draft = with_priced_runs(draft.without(draft.unserved & ~draft.on_locks))
        for each in loadings:
            each.duties = each.subproblem.duties(draft, each.evaluator)
        draft = assemble(draft, [(each.subproblem, each.duties) for each in loadings])
    _top_up(draft, loadings)
    return assemble(draft, [(each.subproblem, each.duties) for each in loadings])


def _top_up(draft: Draft, loadings: Sequence[Loading]) -> None:
    waiting = np.flatnonzero(draft.unserved & ~draft.on_locks).tolist()
    waiting = [o for o in waiting if not any(ride.in_run for ride in draft.itineraries[o])]
    waiting.sort(key=lambda order: -draft.prizes[order])
    members = [(each, each.subproblem.items_of) for each in loadings]
    for order in waiting[-_ORDERS_RETRIED:]:
        offers = [(each, each.with_order(order)) for each, orders in members if order in orders]
        if all(duties for _, duties in offers):
            for each, duties in offers:
                each.duties = duties or []
