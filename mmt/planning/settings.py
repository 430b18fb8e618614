"""The choices that shape a solve."""

from dataclasses import dataclass, field
from math import isfinite

from mmt.engines import ENGINES
from mmt.model.errors import Fault, InputError
from mmt.model.plan import Assign, Plan
from mmt.model.problem import MOST_DAYS, Problem
from mmt.runtime.pools import usable_cores

__all__ = ["MAX_WORKERS", "Settings", "default_assign", "usable_cores"]

MAX_WORKERS = 256


def default_assign(problem: Problem, engine: str) -> Assign:
    """The problem's own default, if the engine can choose depots."""
    chooses = engine in ENGINES and ENGINES[engine].searches_tasks
    return problem.default_assign if chooses else "nearest"


@dataclass(frozen=True)
class Settings:
    engine: str = "hybrid"
    time_limit: float | None = None
    workers: int = field(default_factory=usable_cores)
    seed: int = 0
    iterations: int | None = None
    tenure: int | None = None
    assign: Assign = "nearest"
    split: bool = False
    initial: Plan | None = None
    scheduler: str | None = None
    crossdock: bool | None = (
        None  # None leaves each of these three, and `days`, to the problem's policy
    )
    max_legs: int | None = None
    carbon_price: float | None = None
    bound: bool = True  # whether routes may be bounded by column generation
    days: int | None = None

    def __post_init__(self) -> None:
        limit = self.time_limit
        rules = {
            "engine": (self.engine in ENGINES, f"one of {', '.join(ENGINES)}"),
            "time_limit": (limit is None or (isfinite(limit) and limit > 0), "seconds above 0"),
            "workers": (1 <= self.workers <= MAX_WORKERS, f"a number from 1 to {MAX_WORKERS}"),
            "seed": (self.seed >= 0, "0 or more"),
            "iterations": (self.iterations is None or self.iterations >= 0, "0 or more"),
            "tenure": (self.tenure is None or 0 <= self.tenure <= 10**6, "0 to 1,000,000"),
            "assign": (self.assign in ("nearest", "best"), "nearest or best"),
            "max_legs": (self.max_legs is None or self.max_legs >= 1, "1 or more"),
            "days": (self.days is None or 1 <= self.days <= MOST_DAYS, f"1 to {MOST_DAYS}"),
            "carbon_price": (0 <= (self.carbon_price or 0) <= 1e9, "0 to 1,000,000,000"),
        }
        faults = [
            Fault(
                f"--{name.replace('_', '-')} cannot be {getattr(self, name)!r}", f"Give {wanted}."
            )
            for name, (valid, wanted) in rules.items()
            if not valid
        ]
        if self.assign == "best" and not faults and ENGINES[self.engine].module is None:
            able = ", ".join(name for name, each in ENGINES.items() if each.searches_tasks)
            problem = f"{self.engine} does not choose depots, as --assign best asks"
            faults.append(Fault(problem, f"Use one of {able}."))
        if faults:
            raise InputError(faults)

    def applied_to(self, problem: Problem) -> Problem:
        """The problem under the policy that these settings choose."""
        return problem.under(self.crossdock, self.max_legs, self.carbon_price, self.days)

    def unused(self) -> list[str]:
        """A warning for each option that the engine has no use for."""
        engine = ENGINES[self.engine]
        idle = {
            "--tenure": self.tenure is not None and not engine.has_tenure,
            "--iterations": self.iterations is not None and not engine.searches_tasks,
        }
        return [
            f"{flag} has no effect on {self.engine}." for flag, unused in idle.items() if unused
        ]
