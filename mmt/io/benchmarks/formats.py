"""Tells a benchmark file's format from its content."""

import re
from collections.abc import Callable
from pathlib import Path

from mmt.io.benchmarks.cordeau import is_cordeau, read_cordeau
from mmt.io.benchmarks.solomon import is_li_lim, is_solomon, read_solomon
from mmt.io.benchmarks.text import read_text
from mmt.io.tables.files.grids import is_workbook
from mmt.model.problem import Problem

_HEAD = 4000
_DIMENSION = re.compile(r"^\s*DIMENSION\s*:", re.MULTILINE)


def benchmark_reader(path: Path) -> tuple[str, Callable[[Path], Problem]] | None:
    """The format's name and its reader, if the file is in one of them."""
    head = "" if is_workbook(path) else read_text(path)[:_HEAD]
    if is_solomon(head):
        return "Solomon", read_solomon
    if is_li_lim(head):
        return "Li and Lim", read_solomon
    if is_cordeau(head):
        return "Cordeau", read_cordeau
    if path.suffix.lower() == ".vrp" or _DIMENSION.search(head):
        from mmt.io.benchmarks.vrplib import read_vrplib

        return "VRPLIB", read_vrplib
    return None
