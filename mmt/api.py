"""The public Python API. Everything in the other modules is internal, and may change."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field, fields
from pathlib import Path
from typing import TYPE_CHECKING, Any, Self

from mmt.io import plans, tables
from mmt.model import checker
from mmt.model import plan as plan_model
from mmt.model import problem as problem_model
from mmt.model.errors import InputError
from mmt.model.plan import Assign
from mmt.planning import solve as planning
from mmt.planning.settings import Settings, usable_cores
from mmt.report import outputs

if TYPE_CHECKING:
    from pandas import DataFrame

__all__ = ["InputError", "Plan", "Problem", "Verdict", "check", "compare", "read", "solve"]


def _fields(source: Any, kind: Any) -> dict[str, Any]:
    return {each.name: getattr(source, each.name) for each in fields(kind)}


class Problem(problem_model.Problem):
    """An instance. Make one with `read` or `Problem.from_frames`."""

    @classmethod
    def from_frames(
        cls,
        *,
        depots: "DataFrame",
        orders: "DataFrame",
        vehicles: "DataFrame",
        recipients: "DataFrame | None" = None,
        fleet: "DataFrame | None" = None,
        tariffs: "DataFrame | None" = None,
        distances: "DataFrame | None" = None,
        name: str = "problem",
        columns: Mapping[str, str] | None = None,
        decimal: str | None = None,
        detour: float | None = None,
    ) -> Self:
        """Takes the tables as DataFrames, and validates them as `read` does."""
        problem = tables.from_frames(
            depots=depots,
            orders=orders,
            vehicles=vehicles,
            recipients=recipients,
            fleet=fleet,
            tariffs=tariffs,
            distances=distances,
            name=name,
            columns=columns,
            decimal=decimal,
            detour=detour,
        )
        return cls(**_fields(problem, problem_model.Problem))


@dataclass(frozen=True, repr=False, kw_only=True)
class Plan(plan_model.Plan):
    """A priced plan, with the problem that it is for."""

    problem: problem_model.Problem = field(compare=False)

    def frames(self) -> "dict[str, DataFrame]":
        """The tables `shipments`, `routes`, `stops`, `orders` and `unserved`."""
        from mmt.report.frames import frames

        return frames(self.problem, self)

    def write(self, folder: str | Path, formats: Sequence[str] = outputs.FORMATS) -> list[Path]:
        """Writes the files that the `solve` command does, and gives their paths."""
        plain = plan_model.Plan(**_fields(self, plan_model.Plan))
        return outputs.write_outputs(self.problem, plain, Path(folder), formats)


@dataclass(frozen=True)
class Verdict(checker.Verdict):
    """What `check` found: `ok`, the `violations`, and the `plan` at its true cost."""

    plan: Plan


def read(
    path: str | Path,
    *,
    columns: Mapping[str, str] | None = None,
    decimal: str | None = None,
    encoding: str | None = None,
    detour: float | None = None,
) -> Problem:
    """Reads a folder of tables, a workbook or a VRPLIB file. InputError lists every fault."""
    problem = tables.read(path, columns=columns, decimal=decimal, encoding=encoding, detour=detour)
    return Problem(**_fields(problem, problem_model.Problem))


def solve(
    problem: Problem | str | Path,
    *,
    engine: str = "hybrid",
    time_limit: float | None = None,
    workers: int | None = None,
    seed: int = 0,
    iterations: int | None = None,
    tenure: int | None = None,
    assign: Assign = "nearest",
    split: bool = False,
    initial: Plan | str | Path | None = None,
    scheduler: str | None = None,
) -> Plan:
    """Plans both stages. The arguments are the options of the `solve` command."""
    problem = _problem(problem)
    settings = Settings(
        engine=engine,
        time_limit=time_limit,
        workers=usable_cores() if workers is None else workers,
        seed=seed,
        iterations=iterations,
        tenure=tenure,
        assign=assign,
        split=split,
        initial=None if initial is None else _plan(initial, problem),
        scheduler=scheduler,
    )
    return _public(planning.solve(problem, settings), problem)


def check(problem: Problem | str | Path, plan: Plan | str | Path) -> Verdict:
    """Reprices a plan, or a plan file, and lists every rule that it breaks."""
    problem = _problem(problem)
    verdict = checker.check(problem, _plan(plan, problem))
    return Verdict(_public(verdict.plan, problem), verdict.violations)


def compare(
    instances: Sequence[Problem | str | Path],
    engines: Sequence[str],
    *,
    seeds: int = 1,
    time_limit: float | None = None,
    iterations: int | None = None,
    tenure: int | None = None,
    assign: Assign = "nearest",
    split: bool = False,
    workers: int | None = None,
    out: str | Path | None = None,
    scheduler: str | None = None,
) -> "DataFrame":
    """Runs each engine on each instance with each seed, and gives a row for each run."""
    from mmt.study.compare import compare

    return compare(
        instances,
        engines,
        seeds=seeds,
        time_limit=time_limit,
        iterations=iterations,
        tenure=tenure,
        assign=assign,
        split=split,
        workers=workers,
        out=out,
        scheduler=scheduler,
    )


def _problem(given: Problem | str | Path) -> Problem:
    return read(given) if isinstance(given, str | Path) else given


def _plan(given: Plan | str | Path, problem: Problem) -> plan_model.Plan:
    return plans.read_plan(given, problem) if isinstance(given, str | Path) else given


def _public(plan: plan_model.Plan, problem: Problem) -> Plan:
    return Plan(**_fields(plan, plan_model.Plan), problem=problem)
