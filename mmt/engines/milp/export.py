"""The program as a file for other solvers.

OR-Tools' own writers keep six significant digits, which moves prices and the edges of weight bands.
These keep them all. They rely on what `Linear` builds: variables start at 0, and each row is an
equation or an upper limit.
"""

from collections.abc import Iterable, Iterator
from itertools import groupby
from math import inf
from pathlib import Path

from ortools.linear_solver.linear_solver_pb2 import MPModelProto

from mmt.engines.milp.program import PaperModel
from mmt.engines.milp.workloads import workloads_of
from mmt.io.files import prepare_folder, replacing
from mmt.model.errors import Fault, InputError
from mmt.model.problem import Problem


def export(problem: Problem, path: Path) -> None:
    lines = {".mps": _mps, ".lp": _lp}.get(path.suffix.lower())
    if lines is None:
        raise InputError(Fault("names no model format", "End it in .mps or .lp.", str(path)))
    prepare_folder(path.parent)
    model = MPModelProto()
    PaperModel(problem, workloads_of(problem)).model.solver.ExportModelToProto(model)
    # Solvers disagree on how a constant in the objective is written, so a variable carries it.
    model.variable.add(name="one", lower_bound=0, objective_coefficient=model.objective_offset)
    model.constraint.add(
        var_index=[len(model.variable) - 1], coefficient=[1], lower_bound=1, upper_bound=1
    )
    with replacing(path) as scratch:
        scratch.write_text("\n".join(lines(model)) + "\n", encoding="ascii")


def _mps(model: MPModelProto) -> Iterator[str]:
    """Free-format MPS."""
    yield from ("NAME mmt FREE", "ROWS", " N cost")
    for number, row in enumerate(model.constraint, 1):
        yield f" {'L' if row.lower_bound == -inf else 'E'} c{number}"
    yield "COLUMNS"
    yield from _mps_columns(model)
    yield "RHS"
    for number, row in enumerate(model.constraint, 1):
        if row.upper_bound:
            yield f" rhs c{number} {row.upper_bound!r}"
    yield "BOUNDS"
    yield from (f" UP limit {name} {most!r}" for name, most in _upper_bounds(model))
    yield "ENDATA"


def _mps_columns(model: MPModelProto) -> Iterator[str]:
    columns = [[f" {v.name} cost {v.objective_coefficient!r}"] for v in model.variable]
    for number, row in enumerate(model.constraint, 1):
        for index, factor in zip(row.var_index, row.coefficient, strict=True):
            columns[index].append(f" {model.variable[index].name} c{number} {factor!r}")
    for integer, run in groupby(range(len(columns)), lambda i: model.variable[i].is_integer):
        entries = [entry for index in run for entry in columns[index]]
        if integer:
            entries = [" marker 'MARKER' 'INTORG'", *entries, " marker 'MARKER' 'INTEND'"]
        yield from entries


def _lp(model: MPModelProto) -> Iterator[str]:
    """The CPLEX LP format, with a term on each line, as some readers limit a line's length."""
    yield from ("Minimize", " cost:")
    yield from _lp_terms((v.objective_coefficient, v.name) for v in model.variable)
    yield "Subject To"
    for number, row in enumerate(model.constraint, 1):
        names = (model.variable[index].name for index in row.var_index)
        yield f" c{number}:"
        yield from _lp_terms(zip(row.coefficient, names, strict=True))
        yield f"  {'<=' if row.lower_bound == -inf else '='} {row.upper_bound!r}"
    yield "Bounds"
    yield from (f" 0 <= {name} <= {most!r}" for name, most in _upper_bounds(model))
    yield "Generals"
    yield from (f" {variable.name}" for variable in model.variable if variable.is_integer)
    yield "End"


def _lp_terms(terms: Iterable[tuple[float, str]]) -> list[str]:
    return [f"  {factor:+} {name}" for factor, name in terms if factor] or ["  0 one"]


def _upper_bounds(model: MPModelProto) -> Iterator[tuple[str, float]]:
    return ((v.name, v.upper_bound) for v in model.variable if v.upper_bound < inf)
