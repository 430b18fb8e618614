"""The paper's mixed-integer program, repaired as docs/model.md states.

It is built from `mmt.model` alone, so that it can serve as an oracle for the other engines.
OR-Tools is imported only when a program is built.
"""

from pathlib import Path
from time import monotonic

from mmt.engines.milp.scope import refuse_if_too_large
from mmt.model.plan import Plan
from mmt.model.problem import Problem

__all__ = ["refuse_if_too_large", "solve_whole", "write_model"]

_SEARCH_SHARE = 0.96  # The solver stops a little late, and its solution has to be read.


def solve_whole(problem: Problem, seconds: float, seed: int) -> Plan | None:
    """The best plan found, in ids only, with its bounds. None if there was none in the time.

    Raises InputError if the fleet is proved too small. The search takes one thread,
    because SCIP's concurrent mode overruns its time limit.
    """
    deadline = monotonic() + seconds * _SEARCH_SHARE
    from mmt.engines.milp.solving import best_plan

    try:
        return best_plan(problem, deadline, seed)
    except TimeoutError:
        return None


def write_model(problem: Problem, path: Path) -> None:
    """Writes the program for another solver, in the format that the suffix names."""
    from mmt.engines.milp.export import export

    export(problem, Path(path))
