"""A script that prints a workbook's sheets as JSON: `[[name, rows], ...]`.

The parser aborts its process on some damaged files, so it gets a process of its own. It imports
nothing from mmt, and so starts quickly.
"""

import json
import sys
from datetime import date, datetime, time, timedelta
from pathlib import Path

from python_calamine import CalamineSheet, CalamineWorkbook, SheetTypeEnum

_DAY_ZERO = datetime(1899, 12, 31)


def as_cell(value: object) -> str | float:
    """A number stays a number, and a time becomes `HH:MM:SS`. All else is text."""
    if isinstance(value, int | float) and not isinstance(value, bool):
        return float(value) if abs(value) < 2**53 else str(value)
    if isinstance(value, time):
        value = datetime.combine(_DAY_ZERO, value.replace(tzinfo=None))
    if isinstance(value, date) and value.year <= 1900:
        moment = value if isinstance(value, datetime) else datetime.combine(value, time())
        value = moment.replace(tzinfo=None) - _DAY_ZERO
    if isinstance(value, timedelta):
        minutes, seconds = divmod(round(value.total_seconds()), 60)
        days, minutes = divmod(minutes, 24 * 60) if minutes < 0 else (0, minutes)
        return f"{minutes // 60:02d}:{minutes % 60:02d}:{seconds:02d}" + f" {days}d" * bool(days)
    return str(value)


def _rows(sheet: CalamineSheet) -> list[list[str | float]]:
    """The sheet's rows. A cell that is merged downwards is repeated in each of them."""
    rows = [[as_cell(value) for value in row] for row in sheet.to_python(skip_empty_area=False)]
    for (top, left), (bottom, _) in sheet.merged_cell_ranges or ():
        for row in rows[top + 1 : bottom + 1]:
            if left < len(row) and any(cell != "" for cell in row):
                row[left] = rows[top][left]
    return rows


def main(path: str, max_cells: str) -> None:
    """Exits with 3 if the sheets have more than `max_cells` cells in all."""
    with Path(path).open("rb") as file:
        book = CalamineWorkbook.from_filelike(file)
    sheets, room = [], int(max_cells)
    for name in (each.name for each in book.sheets_metadata if each.typ == SheetTypeEnum.WorkSheet):
        sheet = book.get_sheet_by_name(name)
        bottom, right = sheet.end or (0, 0)
        room -= (bottom + 1) * (right + 1)
        if room < 0:
            sys.exit(3)
        sheets.append((name, _rows(sheet)))
    sys.stdout.write(json.dumps(sheets))


if __name__ == "__main__":
    main(*sys.argv[1:])
