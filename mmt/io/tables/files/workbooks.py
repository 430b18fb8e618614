"""Reads the sheets of .xlsx, .xls and .ods files, within the limits on size."""

import json
import subprocess
import sys
import zlib
from pathlib import Path
from xml.etree.ElementTree import ParseError
from zipfile import BadZipFile, ZipFile, is_zipfile

from mmt.io.tables.files.formulas import Place, Rows, SuspectCells, mark_suspects
from mmt.io.tables.files.row_limits import LimitOf, check_rows
from mmt.io.tables.files.workbook_precheck import XlsxSheet, xlsx_sheets
from mmt.io.tables.files.workbook_precheck_ods import CONTENT, OdsSheet, ods_sheets
from mmt.io.tables.limits import (
    MAX_UNPACKED_BYTES,
    MAX_WORKBOOK_CELLS,
    MAX_WORKBOOK_SECONDS,
    MEGABYTE,
)
from mmt.model.errors import Fault, InputError

_DUMP = Path(__file__).with_name("sheet_dump.py")
_TOO_MANY_CELLS = 3  # the script's exit code
_DAMAGE = (BadZipFile, ParseError, zlib.error, EOFError, LookupError, OSError, RuntimeError)


def read_sheets(path: Path, limit_of: LimitOf) -> dict[str, tuple[Rows, list[Place]]]:
    """Each sheet's rows from A1 on, blank ones included, and its formulas whose 0 is in doubt."""
    try:
        suspects = _precheck(path, limit_of) if is_zipfile(path) else {}
    except InputError:
        raise
    except (*_DAMAGE, ValueError) as error:
        raise _damaged(path) from error
    sheets = _parse(path).items()
    return {
        name: (rows, mark_suspects(rows, suspects.get(name, SuspectCells())))
        for name, rows in sheets
    }


def _precheck(path: Path, limit_of: LimitOf) -> dict[str, SuspectCells]:
    """Refuses oversized sheets, and gives the suspect cells of each sheet.

    If only one sheet is filled, the file's name can also say which row limit applies.
    """
    with ZipFile(path) as archive:
        if sum(part.file_size for part in archive.infolist()) > MAX_UNPACKED_BYTES:
            raise _too_large(path)
        sheets: list[OdsSheet | XlsxSheet] = [*xlsx_sheets(archive)]
        sheets += ods_sheets(archive) if CONTENT in archive.namelist() else ()
    lone = sum(sheet.row_count_bound() > 0 for sheet in sheets) == 1
    for sheet in sheets:
        limit = limit_of(sheet.name) or (limit_of(path.stem) if lone else None)
        if limit is not None and limit < sheet.row_count_bound() <= MAX_WORKBOOK_CELLS:
            check_rows(sheet.rows(), limit, f"{path.name}, sheet {sheet.name}")
        if sheet.extent() > MAX_WORKBOOK_CELLS:
            raise _too_large(path)
    return {sheet.name: sheet.suspects() for sheet in sheets}


def _parse(path: Path) -> dict[str, Rows]:
    command = [sys.executable, "-P", str(_DUMP), str(path), str(MAX_WORKBOOK_CELLS)]
    try:
        done = subprocess.run(
            command, stdin=subprocess.DEVNULL, capture_output=True, timeout=MAX_WORKBOOK_SECONDS
        )
    except subprocess.TimeoutExpired as error:
        raise _too_large(path) from error
    if done.returncode:
        raise _too_large(path) if done.returncode == _TOO_MANY_CELLS else _damaged(path)
    return dict(json.loads(done.stdout))


def _damaged(path: Path) -> InputError:
    problem = "cannot be read as a workbook: it is damaged, or has a password"
    return InputError(Fault(problem, "Open it and save it again as .xlsx.", path.name))


def _too_large(path: Path) -> InputError:
    problem = (
        f"is too large: a workbook may unpack to {MAX_UNPACKED_BYTES // MEGABYTE} MB "
        f"and span {MAX_WORKBOOK_CELLS:,} cells"
    )
    remedy = "Delete other sheets and stray far-off cells, or save the tables as CSV."
    return InputError(Fault(problem, remedy, path.name))
