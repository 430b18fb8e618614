"""Among plans of equal cost, prefers fewer vehicles and then fewer stops."""

from collections.abc import Callable

import numpy as np

from mmt.engines.consolidation import consolidated
from mmt.planning.draft import STAGES, Draft
from mmt.planning.sections import assemble, cut

_QUICK = 100  # orders; tidying so few takes no time to speak of


def tidied(draft: Draft, overdue: Callable[[], bool]) -> Draft:
    if overdue() and len(draft.serving) > _QUICK:
        return draft
    solved = []
    for section in cut(draft, set(np.flatnonzero(draft.unserved).tolist())):
        if not section.whole or (overdue() and len(draft.serving) > _QUICK):
            break
        pricer = section.pricer()
        solved.append((section, consolidated(pricer, section.trips(draft, pricer))))
    done = {(section.stage, section.depots[0]) for section, _ in solved}
    tidy = assemble(draft, solved)
    for stage in STAGES:
        untouched = [move for move in draft.moves(stage) if (stage, move.depot) not in done]
        tidy = tidy.with_moves(stage, [*tidy.moves(stage), *untouched])
    return draft if draft.beats(tidy) else tidy
