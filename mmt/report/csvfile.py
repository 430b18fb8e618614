"""CSV files that a spreadsheet opens with the right letters, and without running any formula."""

import csv
from collections.abc import Callable, Iterable
from pathlib import Path
from typing import Any

from mmt.io.plans.notation import escape_formula, list_text
from mmt.model.schedule import clock_text
from mmt.report.table import CellKind, OutputTable


def write_csv(path: Path, header: Iterable[str], rows: Iterable[Iterable[object]]) -> None:
    """Formula-like text is escaped, numbers are written as they are, and None is blank.

    The byte-order mark tells Excel that the file is UTF-8.
    """
    with path.open("w", encoding="utf-8-sig", newline="") as file:
        writer = csv.writer(file)
        writer.writerow(map(_cell, header))
        writer.writerows(map(_cell, row) for row in rows)


def write_table(path: Path, table: OutputTable) -> None:
    formatters = [(name, _FORMATTERS[kind]) for name, kind in table.columns.items()]
    rows = (
        [None if row.get(name) is None else to_text(row[name]) for name, to_text in formatters]
        for row in table.rows
    )
    write_csv(path, table.columns, rows)


def _cell(value: object) -> object:
    return escape_formula(value) if isinstance(value, str) else value


_FORMATTERS: dict[CellKind, Callable[[Any], str]] = {
    "text": str,
    "list": list_text,
    "count": str,
    "amount": "{:.12g}".format,
    "km": "{:.2f}".format,
    "money": "{:.2f}".format,
    "share": "{:.3f}".format,
    "time": clock_text,
    "minutes": "{:.1f}".format,
    "flag": lambda flag: "yes" if flag else "no",
    "mark": lambda mark: "yes" if mark else "",
}
