"""Among plans of equal cost, prefers fewer vehicles and then fewer stops."""

from collections.abc import Callable

import numpy as np

from mmt.engines.consolidation import consolidated
from mmt.planning.draft import STAGES, Draft
from mmt.planning.subproblems import assemble, cut

_QUICK = 100  # orders; tidying so few takes no time to speak of


def tidied(draft: Draft, overdue: Callable[[], bool]) -> Draft:
    if overdue() and len(draft.serving) > _QUICK:
        return draft
    solved = []
    for subproblem in cut(draft, set(np.flatnonzero(draft.unserved).tolist())):
        if not subproblem.whole or (overdue() and len(draft.serving) > _QUICK):
            break
        evaluator = subproblem.task.evaluator()
        solved.append((subproblem, consolidated(evaluator, subproblem.duties(draft, evaluator))))
    done = {(each.stage, step) for each, _ in solved for step in each.steps}
    tidy = assemble(draft, solved)
    for stage in STAGES:
        untouched = [duty for duty in draft.duties(stage) if (stage, duty.steps[0]) not in done]
        untouched = [duty for duty in untouched if not duty.locked]  # Those are there already.
        tidy = tidy.with_duties(stage, [*tidy.duties(stage), *untouched])
    return draft if draft.beats(tidy) else tidy
