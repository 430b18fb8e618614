"""Writes a plan's files."""

from collections.abc import Callable, Iterable
from contextlib import ExitStack
from functools import partial
from pathlib import Path

from mmt.io.files import prepare_folder, replacing
from mmt.io.plans import plan_json
from mmt.model.checker import Violation
from mmt.model.errors import Fault, InputError
from mmt.model.plan import Plan
from mmt.model.problem import Problem
from mmt.report.csvfile import write_table
from mmt.report.html import report_html
from mmt.report.view import View
from mmt.report.workbook import write_workbook

Writer = Callable[[Path, View], None]

UNSERVED_FILE = "unserved.csv"
"""Written only for a plan that leaves orders unserved."""


def _write_json(path: Path, view: View) -> None:
    path.write_text(plan_json(view.plan), encoding="utf-8")


def _write_csv(sheet: str, path: Path, view: View) -> None:
    write_table(path, view.sheets[sheet])


def _write_html(path: Path, view: View) -> None:
    path.write_text(report_html(view), encoding="utf-8", errors="replace")


_WRITERS: dict[str, dict[str, Writer]] = {
    "json": {"plan.json": _write_json},
    "csv": {
        "shipments.csv": partial(_write_csv, "shipments"),
        "routes.csv": partial(_write_csv, "routes"),
        UNSERVED_FILE: partial(_write_csv, "unserved"),
    },
    "xlsx": {"plan.xlsx": write_workbook},
    "html": {"report.html": _write_html},
}
FORMATS = tuple(_WRITERS)


def check_destination(folder: Path, formats: Iterable[str], inputs: Iterable[Path]) -> None:
    """Makes the folder, and proves that it takes the files and that none of them is an input."""
    formats = tuple(formats)
    prepare_folder(folder)
    for path in _writers(folder, formats):
        _check_replaceable(path)
    if clashes := overwritten(folder, formats, inputs):
        problem = "is an input, and an output would overwrite it"
        remedy = "Choose another folder with --out."
        raise InputError(Fault(problem, remedy, str(path)) for path in clashes)


def overwritten(folder: Path, formats: Iterable[str], inputs: Iterable[Path]) -> list[Path]:
    """The inputs that these formats would replace, by whatever name or link."""
    outputs = [path for path in _writers(folder, formats) if path.is_file()]
    return [path for path in inputs if path.exists() and any(map(path.samefile, outputs))]


def write_outputs(
    problem: Problem,
    plan: Plan,
    folder: Path,
    formats: Iterable[str],
    violations: tuple[Violation, ...] = (),
) -> list[Path]:
    """Writes a priced plan. No file takes its place until all of them are complete."""
    formats = tuple(formats)
    check_destination(folder, formats, problem.sources)
    writers = _writers(folder, formats)
    needless = set() if plan.unserved else writers.keys() & {folder / UNSERVED_FILE}
    written = [path for path in writers if path not in needless]
    view = View(problem, plan, violations)
    with ExitStack() as pending:
        for path in written:
            writers[path](pending.enter_context(replacing(path)), view)
    for path in needless:
        path.unlink(missing_ok=True)
    return written


def _writers(folder: Path, formats: Iterable[str]) -> dict[Path, Writer]:
    writers: dict[Path, Writer] = {}
    for name in formats:
        if name not in _WRITERS:
            raise InputError(Fault(f"--format cannot be {name!r}", f"Give {', '.join(FORMATS)}."))
        writers |= {folder / file: write for file, write in _WRITERS[name].items()}
    return writers


def _check_replaceable(path: Path) -> None:
    """Finds a folder in the way, or a workbook that Excel holds open, without changing it."""
    try:
        path.open("r+b").close()
    except FileNotFoundError:
        return
    except OSError as error:
        remedy = "Close it if a program has it open, or choose another folder with --out."
        raise InputError(
            Fault(f"cannot be replaced ({error.strerror})", remedy, str(path))
        ) from error
