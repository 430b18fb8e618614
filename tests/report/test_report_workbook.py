"""The dispatch workbook.

The docstring of `report_cases.mixed` works out its figures.
"""

import gc
from datetime import timedelta

import openpyxl
import pytest
from report_cases import awkward, by_rail, mixed
from xlsxwriter import Workbook
from xlsxwriter.worksheet import Worksheet

from mmt.model.errors import InputError
from mmt.report.outputs import write_outputs
from mmt.report.sheet import Sheet, Styles


def workbook(case, folder):
    (path,) = write_outputs(*case(), folder, ["xlsx"])
    return openpyxl.load_workbook(path)


def records(sheet):
    header, *rows = sheet.values
    return [dict(zip(header, row, strict=True)) for row in rows]


def test_numbers_and_times_are_real_cells(tmp_path):
    book = workbook(mixed, tmp_path)
    stop = records(book["Routes"])[0]
    assert (stop["arrival"], stop["cost"], stop["pallet_fill"]) == (timedelta(hours=8), 60, 0.2)
    assert [row["order"] for row in records(book["Unserved"])] == ["Huge", "Late"]
    assert sum(row["cost"] for row in records(book["Orders"])) == 725


class CellByCell(Worksheet):
    """The same rows, through XlsxWriter's public methods."""

    def put_row(self, row, cells):
        for column, value, style in cells:
            write = self.write_string if isinstance(value, str) else self.write_number
            (self.write_blank if value == "" else write)(row, column, value, style)

    def set_height(self, row, points):
        self.set_row(row, points)


@pytest.mark.parametrize("case", [mixed, awkward, lambda: by_rail("<Hub> & Co")])
def test_rows_are_those_that_xlsxwriter_would_write(case, tmp_path, monkeypatch):
    def contents():
        return [
            (
                sheet.title,
                # XlsxWriter rounds a height to whole pixels, of 0.75 points.
                {
                    row: pytest.approx(each.height, abs=0.75)
                    for row, each in sheet.row_dimensions.items()
                    if each.height
                },
                [
                    (c.coordinate, c.value, c.data_type, c.number_format, repr((c.font, c.border)))
                    for row in sheet.iter_rows()
                    for c in row
                ],
            )
            for sheet in workbook(case, tmp_path)
        ]

    quick = contents()
    monkeypatch.setattr("mmt.report.sheet.RowWorksheet", CellByCell)
    assert quick == contents()
    assert gc.isenabled()


def test_a_text_is_cut_to_what_a_cell_holds_between_characters(tmp_path):
    with Workbook(tmp_path / "long.xlsx") as book:
        Sheet(book, "Long", Styles(book)).add_row(["🚚" * 20_000, "a" * 40_000], ["text", "text"])
    (row,) = openpyxl.load_workbook(tmp_path / "long.xlsx").active.values
    assert row == ("🚚" * 16_383, "a" * 32_767)


def test_a_row_past_the_last_is_refused_and_not_dropped(tmp_path):
    with Workbook(tmp_path / "tall.xlsx") as book:
        sheet = Sheet(book, "Legs", Styles(book))
        sheet.row = 2**20
        with pytest.raises(InputError, match="Legs would have more rows"):
            sheet.add_line("one too many")


def test_the_summary_has_the_costs_and_the_saving(tmp_path):
    rows = [row[:2] for row in workbook(mixed, tmp_path)["Summary"].values]
    assert ("Total", 725) in rows
    assert ("At most 3.58% above optimal", None) in rows
    assert ("Saves 275.00 (27.5%) against the greedy plan (1,000.00)", None) in rows


def test_tables_are_ready_to_filter_and_print(tmp_path):
    book = workbook(mixed, tmp_path)
    assert book.sheetnames[:5] == ["Summary", "Shipments", "Routes", "Orders", "Unserved"]
    for sheet in book.worksheets[1:5]:
        assert (sheet.freeze_panes, sheet.print_title_rows) == ("B2", "$1:$1")
        assert sheet.auto_filter.ref == sheet.dimensions
        assert sheet.sheet_properties.pageSetUpPr.fitToPage


def test_text_is_never_a_formula_a_number_or_a_link(tmp_path):
    book = workbook(awkward, tmp_path)
    cells = [cell for sheet in book for row in sheet.iter_rows() for cell in row]
    assert not [cell for cell in cells if cell.data_type == "f" or cell.hyperlink]
    ids = {row["order"] for row in records(book["Orders"])}
    assert {"=1+1", "007", "-5", "<r>x</r>", "Łódź żółć", "<img src=x onerror=f()>"} <= ids
