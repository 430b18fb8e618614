"""Writes a plan's files."""

import gc
import warnings
from collections.abc import Callable, Iterable, Iterator
from contextlib import ExitStack, contextmanager
from functools import partial
from itertools import count
from pathlib import Path

from mmt.io.files import prepare_folder, scratch_for
from mmt.io.plans import plan_json
from mmt.io.plans.discovery import states_consignments
from mmt.io.plans.edits import Reading
from mmt.model.checker import Violation
from mmt.model.errors import Fault, InputError
from mmt.model.plan import Plan
from mmt.model.problem import Problem
from mmt.report.csvfile import write_table
from mmt.report.geojson import plan_geojson
from mmt.report.handouts.printable import printable_html
from mmt.report.html import report_html
from mmt.report.view import View
from mmt.report.workbook import write_workbook

Writer = Callable[[Path, View], None]

UNSERVED_FILE = "unserved.csv"
"""Written only for a plan that leaves orders unserved."""

CONSIGNMENTS_FILE = "consignments.csv"
"""Written only where there are carriers or quotes."""


def _write_json(path: Path, view: View) -> None:
    path.write_text(plan_json(view.plan, Reading.of(view.problem)), encoding="utf-8")


def _write_csv(sheet: str, path: Path, view: View) -> None:
    write_table(path, view.sheet(sheet))


def _write_html(path: Path, view: View) -> None:
    path.write_text(report_html(view), encoding="utf-8", errors="replace")


def _write_printable(path: Path, view: View) -> None:
    path.write_text(printable_html(view), encoding="utf-8", errors="replace")


def _write_geojson(path: Path, view: View) -> None:
    path.write_text(plan_geojson(view), encoding="utf-8", errors="replace")


_WRITERS: dict[str, dict[str, Writer]] = {
    "json": {"plan.json": _write_json},
    "csv": {
        "shipments.csv": partial(_write_csv, "shipments"),
        "routes.csv": partial(_write_csv, "routes"),
        CONSIGNMENTS_FILE: partial(_write_csv, "consignments"),
        UNSERVED_FILE: partial(_write_csv, "unserved"),
    },
    "xlsx": {"plan.xlsx": write_workbook},
    "html": {"report.html": _write_html},
    "print": {"print.html": _write_printable},
    "geojson": {"plan.geojson": _write_geojson},
}
FORMATS = tuple(_WRITERS)


def check_destination(folder: Path, formats: Iterable[str], inputs: Iterable[Path]) -> None:
    """Makes the folder, and proves that it takes the files and that none of them is an input."""
    formats = tuple(formats)
    prepare_folder(folder)
    for path in _writers(folder, formats):
        if why := _why_not_replaceable(path):
            remedy = "Close it if a program has it open, or choose another folder with --out."
            raise InputError(Fault(f"cannot be replaced ({why})", remedy, str(path)))
    _refuse_to_overwrite(folder, formats, inputs)


def _refuse_to_overwrite(folder: Path, formats: Iterable[str], inputs: Iterable[Path]) -> None:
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
    warn: Callable[[str], None] = warnings.warn,
) -> list[Path]:
    """Writes a priced plan. No file takes its place until all of them are complete.

    If a file cannot be replaced, as when Excel holds it open, its format gets other names.
    """
    formats = tuple(dict.fromkeys(formats))
    prepare_folder(folder)
    _refuse_to_overwrite(folder, formats, problem.sources)
    view, writers = View(problem, plan, violations), _writers(folder, formats)
    wanted = {UNSERVED_FILE: bool(plan.unserved), CONSIGNMENTS_FILE: view.features.carriers}
    with _without_collection(), ExitStack() as pending:
        scratches: dict[Path, Path] = {}
        for path in (path for path in writers if wanted.get(path.name, True)):
            scratches[path] = pending.enter_context(scratch_for(path))
            writers[path](scratches[path], view)
        groups = (list(_writers(folder, [name])) for name in formats)
        return [path for group in groups for path in _put_in_place(group, scratches, warn)]


@contextmanager
def _without_collection() -> Iterator[None]:
    """Every row lives until the files are written, so looking for garbage only takes time."""
    enabled = gc.isenabled()
    gc.disable()
    try:
        yield
    finally:
        if enabled:
            gc.enable()


def _put_in_place(
    group: list[Path], scratches: dict[Path, Path], warn: Callable[[str], None]
) -> list[Path]:
    """Renames the files of one format. They are read back as a set, so all get one suffix."""
    ready = [path for path in group if path in scratches]
    blocked = next(
        (f"{p} cannot be replaced ({why})" for p in group if (why := _why_not_replaceable(p))), ""
    )
    if not blocked:
        try:
            for path in ready:
                scratches[path] = scratches[path].replace(path)
            for stale in filter(_is_stale, set(group).difference(ready)):
                stale.unlink(missing_ok=True)
        except OSError as error:
            blocked = f"{error.filename2 or error.filename} cannot be replaced ({error.strerror})"
        else:
            return ready
    suffixes = (f"-{number}" for number in count(2))
    suffix = next(e for e in suffixes if not any(p.with_stem(p.stem + e).exists() for p in group))
    others = [scratches[path].replace(path.with_stem(path.stem + suffix)) for path in ready]
    warn(f"{blocked}, so the new result is in {' and '.join(path.name for path in others)}.")
    return others


def _is_stale(unwritten: Path) -> bool:
    """A user's own list may well be called consignments.csv. That is no plan's, and stays."""
    return unwritten.name != CONSIGNMENTS_FILE or states_consignments(unwritten)


def _writers(folder: Path, formats: Iterable[str]) -> dict[Path, Writer]:
    writers: dict[Path, Writer] = {}
    for name in formats:
        if name not in _WRITERS:
            raise InputError(Fault(f"--format cannot be {name!r}", f"Give {', '.join(FORMATS)}."))
        writers |= {folder / file: write for file, write in _WRITERS[name].items()}
    return writers


def _why_not_replaceable(path: Path) -> str | None:
    """Finds a folder in the way, or a workbook that Excel holds open, without changing it."""
    try:
        path.open("r+b").close()
    except FileNotFoundError:
        return None
    except OSError as error:
        return error.strerror or str(error)
    return None
