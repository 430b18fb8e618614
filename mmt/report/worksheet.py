"""A worksheet that takes whole rows, several times as quickly as XlsxWriter takes cells.

XlsxWriter keeps an object for each cell, and builds its markup attribute by attribute. Here a row
becomes markup at once. All else in the file, with its strings and formats, is still XlsxWriter's.
This leans on private methods, so `pyproject.toml` holds XlsxWriter to tested releases.
"""

from collections.abc import Iterable
from math import isfinite
from typing import Any

from xlsxwriter.utility import xl_col_to_name
from xlsxwriter.worksheet import Worksheet

from mmt.model.errors import Fault, InputError, InternalError

Cell = tuple[int, str | float, Any]
"""A column, a value and a format. An empty text leaves the cell blank."""

_LETTERS = [xl_col_to_name(column) for column in range(26 * 27)]  # A to ZZ
_LONGEST_TEXT = 32_767  # in UTF-16 units, of which a character has one or two


class RowWorksheet(Worksheet):  # type: ignore[misc]
    """Cells and heights are set only by `put_row` and `set_height`."""

    def __init__(self) -> None:
        super().__init__()
        self._markup: dict[int, str] = {}
        self._heights: dict[int, float] = {}

    def put_row(self, row: int, cells: Iterable[Cell]) -> None:
        """The cells are in order from the left."""
        number, index_of, parts = row + 1, self.str_table._get_shared_string_index, []
        for column, value, style in cells:
            start = (
                f'<c r="{_LETTERS[column]}{number}" s="{style.xf_index or style._get_xf_index()}"'
            )
            if not isinstance(value, str):
                if not isfinite(value):
                    raise InternalError(f"the sheet {self.name} cannot hold the number {value}")
                parts.append(f"{start}><v>{value:.16G}</v></c>")
            elif value:
                text = value if len(value) <= _LONGEST_TEXT // 2 else _cut(value)
                parts.append(f'{start} t="s"><v>{index_of(text)}</v></c>')
            else:
                parts.append(f"{start}/>")
        if not parts:
            return
        if self._check_dimensions(row, column) or self._check_dimensions(row, 0):
            problem = f"The sheet {self.name} would have more rows than a workbook can hold"
            raise InputError(Fault(problem, "Choose other formats than xlsx with --format."))
        self._markup[row] = "".join(parts)

    def set_height(self, row: int, points: float) -> None:
        self._heights[row] = points

    def _write_sheet_data(self) -> None:
        self.fh.write("<sheetData>")
        for row in sorted(self._markup.keys() | self._heights.keys()):
            points = self._heights.get(row)
            height = "" if points is None else f' ht="{points:.6g}" customHeight="1"'
            self.fh.write(f'<row r="{row + 1}"{height}>{self._markup.get(row, "")}</row>')
        self.fh.write("</sheetData>")
        self._markup.clear()


def _cut(text: str) -> str:
    return text.encode("utf-16-le", "replace")[: 2 * _LONGEST_TEXT].decode("utf-16-le", "ignore")
