"""Plan files: `plan.json` both ways, and the workbook or CSV files that a planner has edited."""

from pathlib import Path

from mmt.io.plans.from_json import read_json
from mmt.io.plans.to_json import plan_json
from mmt.model.plan import Plan
from mmt.model.problem import Problem

__all__ = ["plan_files", "plan_json", "read_plan"]


def plan_files(path: Path) -> tuple[Path, ...]:
    return (Path(path),)


def read_plan(path: Path, problem: Problem) -> Plan:
    return read_json(Path(path))
