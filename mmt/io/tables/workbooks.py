"""Reads the sheets of .xlsx, .xls and .ods files, within the limits on size."""

import json
import subprocess
import sys
import zlib
from pathlib import Path
from xml.etree.ElementTree import ParseError
from zipfile import BadZipFile, ZipFile, is_zipfile

from mmt.io.tables import survey
from mmt.io.tables.limits import (
    MAX_UNPACKED_BYTES,
    MAX_WORKBOOK_CELLS,
    MAX_WORKBOOK_SECONDS,
    MEGABYTE,
)
from mmt.model.errors import Fault, InputError

Rows = list[list[str | float]]

_DUMP = Path(__file__).with_name("sheet_dump.py")
_TOO_MANY_CELLS = 3  # the script's exit code
_DAMAGE = (BadZipFile, ParseError, zlib.error, EOFError, LookupError, OSError, RuntimeError)


def read_sheets(path: Path) -> dict[str, Rows]:
    """Each sheet's rows from A1 on, blank ones included."""
    spoilt = _survey(path) if is_zipfile(path) else {}
    sheets = _parse(path)
    for name, rows in sheets.items():
        for (row, column), shown in spoilt.get(name, {}).items():
            if 0 <= row < len(rows) and column < len(rows[row]):
                rows[row][column] = shown
    return sheets


def _survey(path: Path) -> dict[str, survey.Spoilt]:
    try:
        with ZipFile(path) as archive:
            unpacked = sum(part.file_size for part in archive.infolist())
            if (
                unpacked <= MAX_UNPACKED_BYTES
                and survey.largest_extent(archive) <= MAX_WORKBOOK_CELLS
            ):
                return survey.spoilt_cells(archive)
    except (*_DAMAGE, ValueError) as error:
        raise _damaged(path) from error
    raise _too_large(path)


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
