"""Plan files: `plan.json` both ways, and the workbook or CSV files that a planner has edited."""

from pathlib import Path

from mmt.io.plans.discovery import SUMMARY, find_sheets, is_json, plan_files
from mmt.io.plans.edits import Reading
from mmt.io.plans.from_json import read_date, read_json, read_policy, read_reading
from mmt.io.plans.from_sheets import read_sheets
from mmt.io.plans.from_summary import read_summary, summary_date, summary_reading
from mmt.io.plans.spelling import Spellings
from mmt.io.plans.to_json import plan_json
from mmt.io.policy import UNSTATED, Choices
from mmt.io.tables.files.grids import WORKBOOK_SUFFIXES, Grid
from mmt.model.errors import InputError
from mmt.model.plan import Plan
from mmt.model.problem import Problem

__all__ = ["plan_date", "plan_files", "plan_json", "plan_policy", "plan_reading", "read_plan"]


def read_plan(path: str | Path, problem: Problem, encoding: str | None = None) -> Plan:
    """Reads `plan.json`, a workbook, or the CSV files in a folder or beside one of them.

    The plan comes back unpriced, with its ids spelled as in the problem. Ids that the problem
    lacks are kept for the checker to list. Raises InputError for a file that states no plan.
    Sheets take their policy from the workbook's summary, or else from the `plan.json` beside them.
    """
    files, spellings = plan_files(path), Spellings(problem)
    if is_json(files[0]):
        return spellings.applied(read_json(files[0], problem.measures))
    sheets = find_sheets(files, encoding)
    policy = read_summary(sheets[SUMMARY]) if SUMMARY in sheets else UNSTATED
    if None in policy:
        policy = policy.over(read_policy(_json_for(files[0])))
    return policy.stated_in(spellings.applied(read_sheets(sheets, spellings)))


def plan_date(path: str | Path) -> str | None:
    """The day that a saved plan is for. Sheets take it from the `plan.json` beside them.

    A workbook of several days states it in its summary, too.

    It is needed before the tables are read, so a plan's faults are left for `read_plan` to raise.
    """
    try:
        files = plan_files(path)
        if (summary := _summary(files)) and (stated := summary_date(summary)):
            return stated
        return read_date(_json_for(files[0]))
    except InputError:
        return None


def plan_policy(path: str | Path) -> Choices:
    """As `plan_date`, for the policy, on which the plan's day and some warnings depend."""
    try:
        files = plan_files(path)
        summary = _summary(files)
        policy = read_summary(summary) if summary else UNSTATED
        return policy.over(read_policy(_json_for(files[0])))
    except InputError:
        return UNSTATED


def plan_reading(path: str | Path) -> Reading:
    """As `plan_date`, for the reading options. A workbook's summary outranks `plan.json`."""
    try:
        files = plan_files(path)
        if (summary := _summary(files)) and (stated := summary_reading(summary)):
            return stated
        return read_reading(_json_for(files[0]))
    except InputError:
        return Reading()


def _summary(files: tuple[Path, ...]) -> Grid | None:
    is_workbook = files[0].suffix.lower() in WORKBOOK_SUFFIXES
    return find_sheets(files, None).get(SUMMARY) if is_workbook else None


def _json_for(file: Path) -> Path:
    return file if is_json(file) else file.with_name("plan.json")
