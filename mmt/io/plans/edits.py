"""The options under which a plan's tables were read, which its files remember."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import replace
from shlex import quote
from typing import NamedTuple

from mmt.io.tables.options import option_meaning
from mmt.model.fingerprints import fingerprints
from mmt.model.plan import Bound, Plan
from mmt.model.problem import Problem


class Reading(NamedTuple):
    """Its fields are keys of `plan.json` and labels in the Summary sheet. None is not stated."""

    where: tuple[str, ...] | None = None  # every filter, those of mmt.toml included
    set: tuple[str, ...] | None = None
    toml_set: tuple[str, ...] | None = None  # [set] of mmt.toml, which applied before `set`
    read_with: tuple[str, ...] | None = None  # the other reading options, as NAME=VALUE
    fingerprints: tuple[str, ...] | None = None  # as TABLE=HASH. Only `plan.json` has them

    @classmethod
    def of(cls, problem: Problem) -> "Reading":
        hashes = tuple(f"{table}={text}" for table, text in fingerprints(problem).items())
        return cls.options_of(problem)._replace(fingerprints=hashes)

    @classmethod
    def options_of(cls, problem: Problem) -> "Reading":
        """Without the fingerprints, which take time."""
        return cls(problem.filters, problem.changes, problem.toml_changes, problem.read_with)

    @classmethod
    def stated_in(cls, document: object) -> "Reading":
        """From the keys of a JSON plan. Other programs' plans may use them their own way."""
        keys = document if isinstance(document, Mapping) else {}
        return cls(*(_texts(keys.get(name)) for name in cls._fields))

    @property
    def changes(self) -> tuple[str, ...]:
        """All of them, in the order in which they applied."""
        return (*(self.toml_set or ()), *(self.set or ()))


def _texts(value: object) -> tuple[str, ...] | None:
    valid = isinstance(value, list) and all(isinstance(each, str) for each in value)
    return tuple(value) if isinstance(value, list) and valid else None


def with_edits_of(problem: Problem, plan: Plan) -> Plan:
    """The plan, with a record of how its problem's tables were filtered and changed."""
    if plan.run is None:
        return plan
    return replace(plan, run=replace(plan.run, where=problem.filters, set=problem.changes))


def as_options(where: Sequence[str], changes: Sequence[str]) -> str:
    """As they would be typed."""
    named = (("--where", where), ("--set", changes))
    return " ".join(f"{option} {quote(text)}" for option, texts in named for text in texts)


def as_option(text: str) -> str:
    """An entry of `read_with`, as it would be typed."""
    target, _, value = text.partition("=")
    name, dot, key = target.partition(".")
    if name == "sum_lines":
        return "--sum-lines" if value.lower() == "yes" else "--no-sum-lines"
    return f"--{name} {quote(f'{key}={value}' if dot else value)}"


def missing_edits(saved: Reading, problem: Problem) -> list[str]:
    """A warning, if the plan was made under options that the problem was read without."""
    where = [text for text in saved.where or () if text not in problem.filters]
    changes = [text for text in saved.changes if text not in Reading.options_of(problem).changes]
    in_force = dict(map(option_meaning, problem.read_with))
    others = [
        as_option(text)
        for text in saved.read_with or ()
        if option_meaning(text) not in in_force.items()
    ]
    lacking = " ".join(filter(None, (as_options(where, changes), *others)))
    warning = (
        f"The saved plan was made with {lacking}, which these tables were read "
        "without. It may not fit them, and its costs may differ."
    )
    return [warning] if lacking else []


def judged_against(
    problem: Problem, plan: Plan, saved: Reading, warn: Callable[[str], object]
) -> Plan:
    """A plan's proofs and savings hold only for the tables as it had them."""

    def facts(reading: Reading) -> object:
        others = (reading.read_with or ()) if saved.read_with is not None else ()
        return sorted(reading.where or ()), reading.changes, dict(map(option_meaning, others))

    claims = plan.status == "optimal" or plan.bound != Bound() or (plan.run and plan.run.baselines)
    changed = _changed_tables(saved, problem) if claims else []
    if changed and not missing_edits(saved, problem):  # which has its own warning
        warn(
            f"The saved plan was made for other values, or another order of rows, in "
            f"{', '.join(changed)}. So it loses its bounds and its savings."
        )
    if changed or facts(saved) != facts(Reading.options_of(problem)):
        status = "feasible" if plan.status == "optimal" else plan.status
        run = plan.run and replace(plan.run, baselines={})
        plan = replace(plan, status=status, bound=Bound(), run=run)
    return with_edits_of(problem, plan)


def _changed_tables(saved: Reading, problem: Problem) -> list[str]:
    """A table for which the plan has no fingerprint is taken to be the same."""
    then = dict(text.partition("=")[::2] for text in saved.fingerprints or ())
    now = fingerprints(problem) if then else {}
    return [table for table, text in now.items() if then.get(table, text) != text]
