"""The engines. Each describes itself here, and its module is imported only when it is used."""

from dataclasses import dataclass
from importlib import import_module
from math import inf
from typing import Any

from mmt.engines.parameters import EXACT, HYBRID
from mmt.model import rules
from mmt.model.rules import Rules


@dataclass(frozen=True)
class Engine:
    """An engine that works task by task has a module with `pack` and `route`.

    Each takes a task, a valid but perhaps partial solution and a budget, and gives a solution that
    is no worse. One that takes the whole problem has `solve_whole` and `refuse_if_too_large`.
    """

    name: str
    obeys: Rules  # It refuses a problem with any other.
    module: str | None = None  # None for an engine that keeps the greedy start
    takes_whole_problem: bool = False
    compiled_above: float = inf  # the items in a task from which it needs the compiled searches
    route_search: str = "route_tabu"  # the compiled one that it calls
    items_a_thread: float = (
        inf  # It can divide a routing task among workers, into parts this large.
    )
    recombines: bool = False  # It can use the routes that other workers found.
    proves: bool = False  # It may call on exact models and on column generation.
    repeats_exactly: bool = False  # on any number of workers, given a number of iterations

    @property
    def searches_tasks(self) -> bool:
        return self.module is not None and not self.takes_whole_problem

    @property
    def has_tenure(self) -> bool:
        return self.compiled_above < inf

    @property
    def day_compiled_above(self) -> float:
        return min(self.compiled_above, EXACT.day_always_proved) if self.has_tenure else inf

    def load(self) -> Any:
        return self.module and import_module(f"{__name__}.{self.module}")


_EVERY_RULE = (
    rules.CORE
    | rules.WHOLE_DAY
    | rules.WORKING_WEEK
    | rules.LANE_TERMS
    | rules.NETWORK
    | rules.DEPOT_CHOICE
    | {rules.VEHICLE_LISTS, rules.PRIORITIES, rules.BILLING, rules.CARRIERS}
    | {rules.RESTS, rules.RUNS}
)
_PAPERS_RULES = frozenset({rules.SITE_ACCESS, rules.ROUTE_LIMITS, rules.FURTHER_MEASURES})

ENGINES = {
    engine.name: engine
    for engine in (
        Engine(
            "hybrid",
            _EVERY_RULE,
            "hybrid",
            compiled_above=EXACT.always_proved,
            route_search="annealing",
            items_a_thread=HYBRID.items_a_thread,
            recombines=True,
            proves=True,
        ),
        Engine("cpsat", _EVERY_RULE, "cpsat", recombines=True, proves=True),
        Engine("tabu", _EVERY_RULE, "tabu", compiled_above=0, repeats_exactly=True),
        Engine("greedy", _EVERY_RULE),
        Engine("milp", _PAPERS_RULES, "milp", takes_whole_problem=True),
    )
}
