"""Splits CSV text into rows, whichever delimiter it uses."""

import csv
import io
import re
import sys
from collections import Counter
from collections.abc import Iterator
from contextlib import suppress
from itertools import islice

from mmt.io.tables.files.row_limits import check_rows, text_row
from mmt.io.tables.limits import MAX_CELLS, MAX_LINES
from mmt.model.errors import Fault, InputError

_DELIMITERS = "\t;,|"  # a tie goes to the first, since commas also occur in numbers
_DECLARATION = re.compile(r'"?sep=([\t;,|])"?[\t;,]*(?:\r\n|\r|\n)', re.IGNORECASE)
_LONGEST_LINE = 500_000
_SAMPLE_ROWS, _SAMPLE_CHARACTERS = 60, 100_000


def split(text: str, source: str, limit: int | None = None) -> tuple[str, list[tuple[str, ...]]]:
    """The delimiter and every row, blank ones included. `limit` is the most rows of data."""
    text = text.lstrip("\ufeff").rstrip("\x1a\x00")
    if "\x00" in text:
        problem = "has a NUL character, so it is damaged or is not a text file"
        line = text.count("\n", 0, text.index("\x00")) + 1
        raise InputError(Fault(problem, "Save it again as CSV (UTF-8).", source, line))
    if declared := _DECLARATION.match(text):
        delimiter, text = declared[1], text[declared.end() :]
    else:
        delimiter = max(_DELIMITERS, key=lambda each: _regularity(text[:_SAMPLE_CHARACTERS], each))
    lines = max(text.count("\n"), text.count("\r"))
    if limit is not None and lines > limit:
        with suppress(csv.Error):  # which is reported with its row when the rows are read
            check_rows(map(text_row, _reader(text, delimiter)), limit, source)
    if lines > MAX_LINES or lines + text.count(delimiter) > MAX_CELLS:
        problem = f"has more than {MAX_LINES:,} lines or {MAX_CELLS:,} cells"
        raise InputError(Fault(problem, "Remove the rows and columns not needed.", source))
    return delimiter, _rows(text, delimiter, source)


def _regularity(sample: str, delimiter: str) -> int:
    """A score: 1 for each row that the delimiter splits, and 1 more if of the commonest width."""
    lines = islice(filter(str.strip, sample.splitlines()), _SAMPLE_ROWS)
    rows = csv.reader(lines, delimiter=delimiter, skipinitialspace=True)
    widths = Counter(len(row) for row in rows if len(row) > 1)
    return widths.total() + max(widths.values(), default=0)


def _check_length(line: str) -> str:
    if len(line) > _LONGEST_LINE:
        raise csv.Error("line too long")
    return line


def _reader(text: str, delimiter: str) -> Iterator[list[str]]:
    # A quote left open swallows this last line, which is how it is noticed.
    lines = io.TextIOWrapper(io.BytesIO(text.encode() + b"\n\x00"), "utf-8", newline="")
    checked = (_with_prose_quoted(_check_length(line), delimiter) for line in lines)
    return csv.reader(checked, delimiter=delimiter, skipinitialspace=True)


def _with_prose_quoted(line: str, delimiter: str) -> str:
    """In `Do not type "," here`, the second quotation mark closes the first, and opens no cell."""
    if line.count('"') != 2:
        return line
    before, quoted, after = line.split('"')
    head, cut, start = before.rpartition(delimiter)
    in_prose = start.endswith((" ", "(")) and any(map(str.isalpha, start))
    if not in_prose or not quoted.rstrip(" ").endswith(delimiter):
        return line
    end = after.rstrip("\r\n").partition(delimiter)[0]
    return f'{head}{cut}"{start}""{quoted}""{end}"{after[len(end) :]}'


def _rows(text: str, delimiter: str, source: str) -> list[tuple[str, ...]]:
    rows: list[tuple[str, ...]] = []
    try:
        for row in _reader(text, delimiter):
            rows.append(tuple(map(sys.intern, row)))  # so that equal cells share their memory
    except csv.Error:
        rows.append(())
    if rows.pop() != ("\x00",):
        problem = "has a quotation mark that is never closed, or a row of enormous length"
        raise InputError(Fault(problem, 'Close the ", or shorten the row.', source, len(rows) + 1))
    return rows
