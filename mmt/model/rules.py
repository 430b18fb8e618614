"""The optional rules of planning, and which of them a problem uses.

Every engine, exact model, bound and proved reason lists the rules that it handles. It stands aside
on a problem that uses any other. So a rule that is added here is safe before anything knows of it.
"""

from collections.abc import Callable, Iterator, Mapping
from dataclasses import dataclass, field
from math import inf
from weakref import WeakKeyDictionary

from mmt.model.problem import Problem, Recipient, Stage

Examples = Callable[[Problem], Iterator[str]]


@dataclass(frozen=True)
class Rule:
    name: str  # as a message would say it
    stages: tuple[Stage, ...] = field(compare=False)  # in which it matters


Rules = frozenset[Rule]

EXAMPLES: dict[Rule, Examples] = {}
"""For each rule, a function that names the things in a problem that use it."""


def _rule(name: str, examples: Examples, *stages: Stage) -> Rule:
    rule = Rule(name, stages or ("local",))
    EXAMPLES[rule] = examples
    return rule


def _recipients(uses: Callable[[Recipient], object]) -> Examples:
    def examples(problem: Problem) -> Iterator[str]:
        sites = (visit.site for order in problem.orders for visit in problem.visits(order))
        return (f"those of {r.id}" for r in map(problem.recipient, sites) if uses(r))

    return lambda problem: examples(problem) if any(map(uses, problem.recipients)) else iter(())


COLLECTIONS = _rule(
    "collections", lambda p: (f"order {o.id}" for o in p.orders if p.is_collection(o))
)
OPENING_HOURS = _rule(
    "recipients' opening hours (columns open and close)",
    _recipients(lambda r: r.open > 0 or r.close < inf),
)
SITE_ACCESS = _rule("limits on site access", _recipients(lambda r: r.vehicles is not None))
ROUTE_LIMITS = _rule(
    "limits on km and hours",
    lambda p: (f"those of {v.type}" for v in p.vehicles if min(v.max_km, v.max_hours) < inf),
)
FURTHER_MEASURES = _rule(
    "measures beside pallets and kg",
    lambda p: (m.name for m in p.measures[2:]),
    "linehaul",
    "local",
)

CORE: Rules = frozenset({COLLECTIONS, OPENING_HOURS, SITE_ACCESS, ROUTE_LIMITS, FURTHER_MEASURES})
"""The rules of a route with one trip. Do not add to this set: that would declare a rule for all."""


_FOUND: WeakKeyDictionary[Problem, dict[Rule, str]] = WeakKeyDictionary()


def rules_in(problem: Problem) -> Mapping[Rule, str]:
    """The rules in use, each with an example."""
    if problem not in _FOUND:
        found = {rule: next(examples(problem), None) for rule, examples in EXAMPLES.items()}
        _FOUND[problem] = {rule: example for rule, example in found.items() if example is not None}
    return _FOUND[problem]
