"""The program as a file for other solvers."""

from pathlib import Path

from mmt.engines.milp.jobs import jobs_of
from mmt.engines.milp.program import Program
from mmt.io.files import prepare_folder, replacing
from mmt.model.errors import Fault, InputError
from mmt.model.problem import Problem


def export(problem: Problem, path: Path) -> None:
    suffix = path.suffix.lower()
    if suffix not in (".mps", ".lp"):
        raise InputError(Fault("names no model format", "End it in .mps or .lp.", str(path)))
    prepare_folder(path.parent)
    solver = Program(problem, jobs_of(problem)).model.solver
    if suffix == ".mps":
        text = solver.ExportModelAsMpsFormat(fixed_format=False, obfuscate=False)
    else:
        text = solver.ExportModelAsLpFormat(obfuscate=False)
    with replacing(path) as scratch:
        scratch.write_text(text, encoding="utf-8")
