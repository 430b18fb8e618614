"""What the program cannot state, or cannot hold."""

from collections.abc import Iterator
from math import inf

from mmt.engines.milp.jobs import jobs_of, slots_of
from mmt.model.errors import Fault, InputError
from mmt.model.plan import Assign
from mmt.model.problem import Problem

MAX_CHOICES = 60_000
"""Assignment and arc variables. Beyond this, the solver would use up its time with no result."""

_REMEDY = "Use --engine hybrid, cpsat or tabu."


def refuse_unsupported(problem: Problem, *, assign: Assign, split: bool) -> None:
    """Raises InputError naming each rule in use that the program lacks, and an excessive size."""
    reasons = [f"does not model {rule}" for rule in _missing_rules(problem, assign, split)]
    if _too_large(problem):
        reasons.append(
            f"cannot hold an instance of this size: its {len(problem.orders):,} orders need "
            f"more than {MAX_CHOICES:,} integer variables"
        )
    if reasons:
        raise InputError(Fault(f"The milp engine {reason}", _REMEDY) for reason in reasons)


def _missing_rules(problem: Problem, assign: Assign, split: bool) -> Iterator[str]:
    if assign == "best":
        yield "the choice of serving depots (--assign best)"
    if split:
        yield "orders in parts (--split)"
    if collection := next(filter(problem.is_collection, problem.orders), None):
        yield f"collections, such as order {collection.id}"
    shops = (problem.recipient(site) for site in map(problem.stop_of, problem.orders) if site)
    if timed := next((shop for shop in shops if shop.open > 0 or shop.close < inf), None):
        yield f"recipients' opening hours (columns open and close), such as those of {timed.id}"


def _too_large(problem: Problem) -> bool:
    """Stops counting at the limit, so that a huge instance is refused at once."""
    choices = 0
    for job in jobs_of(problem):
        for slot in slots_of(problem, job):
            sites = len({item.site for item in slot.items})
            choices += len(slot.items) + sites * (sites + 1)
            if choices > MAX_CHOICES:
                return True
    return False
