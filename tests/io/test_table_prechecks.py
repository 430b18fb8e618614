"""What is found before a table is parsed: formulas with no result, and too many rows."""

import pandas as pd
import pytest
import xlsxwriter
from table_files import (
    CLEAN,
    ORDER_HEADER,
    faults,
    rewrite,
    said,
    sheets,
    write,
    write_ods,
    write_xlsx,
)

from mmt.io.tables import from_frames, read
from mmt.io.tables.files import delimited, frames, workbooks
from mmt.model.errors import InputError

ORDERS = "xl/worksheets/sheet3.xml"


def with_formulas(path, sheet="orders", **cells):
    """Each cell is a formula, or a formula and the result that its author supplies."""
    with xlsxwriter.Workbook(path) as book:
        for name, rows in sheets().items():
            page = book.add_worksheet(name)
            for number, row in enumerate(rows):
                page.write_row(number, 0, row)
        for address, cell in cells.items():
            formula, result = (cell, 0) if isinstance(cell, str) else cell
            page = book.get_worksheet_by_name(sheet)
            if "_" in address:
                page.write_array_formula(address.replace("_", ":"), formula, None, result)
            else:
                page.write_formula(address, formula, None, result)
    return path


@pytest.mark.parametrize(
    ("sheet", "cells", "places"),
    [
        ("orders", {"E2": "=D2*500", "E3": "=D3*500"}, [(2, "weight_kg"), (3, "weight_kg")]),
        ("orders", {"E2": "=D2*500", "D2": ("=1+1", 2)}, [(2, "weight_kg")]),
        ("orders", {"A2": '="A"&1'}, [(2, "id")]),
        ("orders", {"E2_E3": "{=D2:D3*500}"}, [(2, "weight_kg"), (3, "weight_kg")]),
        ("orders", {"E2_E3": ("{=D2:D3*500}", 1000)}, [(3, "weight_kg")]),
        ("depots", {"D1": ('="name"', "name"), "E1": ('="z"', "z"), "E2": "=1"}, []),
        ("depots", {"A1": ('="name"', "name"), "A3": ("=B1", "")}, [(3, "name")]),
        ("vehicles", {"C1": "=Z1"}, [(1, "3")]),
    ],
)
def test_a_placeholder_is_no_result(tmp_path, sheet, cells, places):
    path = with_formulas(tmp_path / "a.xlsx", sheet, **cells)
    if not places:
        assert read(path).orders
        return
    found = [fault for fault in faults(path) if fault.file.endswith(sheet)]
    assert [(fault.row, fault.column) for fault in found] == places
    assert all("recalculate" in fault.remedy for fault in found)


def test_results_that_the_author_supplied(tmp_path):
    problem = read(with_formulas(tmp_path / "a.xlsx", E2=("=D2*500", 1000), E3=("=D3*0", 0)))
    assert [order.weight_kg for order in problem.orders] == [1000, 0]
    assert said(problem, "a formula in row 3 is read as its saved result, 0")


@pytest.mark.parametrize("setting", ['calcMode="manual"', 'calcOnSave="0"', 'calcCompleted="0"'])
def test_a_placeholder_with_calculation_turned_off(tmp_path, setting):
    path = with_formulas(tmp_path / "a.xlsx", E3="=D3*500")
    (fault,) = faults(rewrite(path, "xl/workbook.xml", ('fullCalcOnLoad="1"', setting)))
    assert (fault.row, fault.column) == (3, "weight_kg")


def test_a_calculated_zero(tmp_path):
    path = with_formulas(tmp_path / "a.xlsx", E3="=D3*0")
    problem = read(rewrite(path, "xl/workbook.xml", (' fullCalcOnLoad="1"', "")))
    assert (problem.orders[1].weight_kg, problem.warnings) == (0, ())


@pytest.mark.parametrize("result", ["<v>0</v>", ""])
def test_a_shared_formula(tmp_path, result):
    path = with_formulas(tmp_path / "a.xlsx", E3="=D3")
    rewrite(path, ORDERS, ("<f>D3</f><v>0</v>", f'<f t="shared" si="0"/>{result}'))
    assert [fault.row for fault in faults(path)] == [3]


@pytest.mark.parametrize(
    ("cell", "shown"),
    [
        ('office:value-type="string" office:string-value=""><text:p>#DIV/0!</text:p>', "#DIV/0!"),
        ('office:value-type="float" office:value="0"><text:p>Err:502</text:p>', "#ERROR!"),
        (">", "#UNCALCULATED!"),
    ],
)
def test_a_spoilt_cell_in_ods(tmp_path, cell, shown):
    path = write_ods(tmp_path / "a.ods", sheets(CLEAN | {"vehicles": "type,max_km\nvan,Q\n"}))
    old = 'office:value-type="string"><text:p>Q</text:p>'
    (fault,) = faults(rewrite(path, "content.xml", (old, f'table:formula="of:=1/0" {cell}')))
    assert (fault.row, fault.column, fault.value) == (2, "max_km", shown)


def types(count):
    return "type,pallets\n" + "".join(f"v{number},9\n" for number in range(count))


@pytest.mark.parametrize("writer", [write_xlsx, write_ods])
def test_a_long_sheet_is_refused_unparsed(tmp_path, monkeypatch, writer):
    monkeypatch.delattr(workbooks, "_parse")
    write(tmp_path, vehicles=None)
    path = writer(tmp_path / f"master.{writer.__name__[6:]}", sheets({"vehicles": types(1200)}))
    (fault,) = faults(tmp_path)
    assert (fault.file, fault.problem[-8:]) == (f"{path.name}, sheet vehicles", "of 1,000")


def test_a_long_file_is_refused_unparsed(tmp_path, monkeypatch):
    monkeypatch.delattr(delimited, "_rows")
    (tmp_path / "orders.csv").write_text(ORDER_HEADER + "A,South,101,1,1\n" * 100_200)
    assert "limit of 100,000" in faults(tmp_path)[0].problem


def test_a_long_frame_is_refused_unparsed(monkeypatch):
    monkeypatch.delattr(frames, "_cell")
    depots = pd.DataFrame({"id": range(700)})
    with pytest.raises(InputError, match="limit of 500"):
        from_frames(depots=depots, orders=depots, vehicles=depots)


@pytest.mark.parametrize("writer", [None, write_xlsx, write_ods])
def test_titles_blank_rows_and_repeated_headers_do_not_count(tmp_path, writer):
    """1,000 is the most vehicle types that a table may have."""
    vehicles = "Our fleet\n" + types(1000).replace("\n", "\n , \n\n,\ntype,pallets\n" * 2)
    tables = CLEAN | {"vehicles": vehicles}
    path = writer(tmp_path / "a.xlsx", sheets(tables)) if writer else write(tmp_path, **tables)
    assert len(read(path).vehicles) == 1000
