"""How large a program is worth building."""

from mmt.engines.milp.workloads import slots_of, workloads_of
from mmt.model.errors import Fault, InputError
from mmt.model.problem import Problem

MAX_CHOICES = 60_000
"""Assignment and arc variables. Beyond this, the solver would use up its time with no result."""

_REMEDY = "Use --engine hybrid, cpsat or tabu."


def refuse_if_too_large(problem: Problem) -> None:
    if _too_large(problem):
        reason = (
            f"The milp engine cannot hold an instance of this size: its {len(problem.orders):,} "
            f"orders need more than {MAX_CHOICES:,} integer variables"
        )
        raise InputError(Fault(reason, _REMEDY))


def _too_large(problem: Problem) -> bool:
    """Stops counting at the limit, so that a huge instance is refused at once."""
    choices = 0
    for workload in workloads_of(problem):
        for slot in slots_of(problem, workload):
            sites = len({item.site for item in slot.items})
            choices += len(slot.items) + sites * (sites + 1)
            if choices > MAX_CHOICES:
                return True
    return False
