"""Workbooks, DataFrames and the instance that `init` writes."""

import datetime
import io
import zipfile

import openpyxl
import pandas as pd
import pytest
from table_files import CLEAN, content, faults, sheets, write, write_ods, write_xls, write_xlsx
from typer.testing import CliRunner

from mmt.cli.app import app
from mmt.io.tables import from_frames, read
from mmt.io.tables.columns.schema import TABLES
from mmt.io.tables.files import workbooks
from mmt.io.tables.files.grids import read_files
from mmt.model.errors import InputError
from mmt.model.prices import lane_terms


@pytest.fixture
def clean(tmp_path):
    return content(read(write(tmp_path / "clean")))


def edited(tmp_path, sheet, **cells):
    path = write_xlsx(tmp_path / "book.xlsx", sheets())
    book = openpyxl.load_workbook(path)
    for address, value in cells.items():
        book[sheet][address] = value
    book.save(path)
    return path


@pytest.mark.parametrize(
    ("writer", "suffix"), [(write_xlsx, "xlsx"), (write_xls, "xls"), (write_ods, "ods")]
)
def test_each_kind_of_workbook(tmp_path, clean, writer, suffix):
    tables = {f"{name.title()} ": [["Week 18"], [""], *rows] for name, rows in sheets().items()}
    problem = read(writer(tmp_path / f"week.{suffix}", tables))
    assert (problem.name, problem.warnings, content(problem)) == ("week", (), clean)


def test_a_folder_of_csv_files_and_workbooks(tmp_path, clean):
    write(tmp_path, orders=None, vehicles=None)
    write_xlsx(tmp_path / "Orders.xlsx", {"Sheet1": sheets()["orders"]})
    write_xlsx(tmp_path / "master data.xlsx", {"vehicles": sheets()["vehicles"]})
    (tmp_path / "~$Orders.xlsx").write_bytes(b"lock")
    assert content(read(tmp_path)) == clean


def test_time_cells(tmp_path):
    """In minutes after midnight. A spreadsheet stores 06:00 as 0.25 of a day."""
    cells = {"D2": datetime.time(8, 15), "E2": datetime.timedelta(hours=26), "D3": 0.25}
    first, second = read(edited(tmp_path, "recipients", **cells)).recipients
    assert (first.open, first.close, second.open) == (495, 1560, 360)


def test_a_merged_cell_stands_in_each_of_its_rows(tmp_path):
    book = openpyxl.load_workbook(path := edited(tmp_path, "orders"))
    book["orders"].merge_cells("B2:B3")
    book.save(path)
    assert [order.origin for order in read(path).orders] == [0, 0]


@pytest.mark.parametrize(
    ("value", "shown"),
    [("#DIV/0!", "#DIV/0!"), ("=1+1", "#UNCALCULATED!"), (datetime.date(2024, 5, 1), "2024-05-01")],
)
def test_a_spoilt_cell_is_not_taken_for_no_limit(tmp_path, value, shown):
    (fault,) = faults(edited(tmp_path, "vehicles", C3=value))
    assert (fault.file, fault.row, fault.column) == ("book.xlsx, sheet vehicles", 3, "payload_kg")
    assert fault.value == shown


def test_a_far_cell_is_refused_before_the_sheet_is_laid_out(tmp_path):
    assert "too large" in faults(edited(tmp_path, "orders", XFD1048576=1))[0].problem
    assert "too large" in faults(write_ods(tmp_path / "a.ods", sheets(), 10**9))[0].problem


def test_the_unpacked_size_is_limited(tmp_path, monkeypatch):
    monkeypatch.setattr(workbooks, "MAX_UNPACKED_BYTES", 100_000)
    path = write_xlsx(tmp_path / "book.xlsx", sheets())
    with zipfile.ZipFile(path, "a", zipfile.ZIP_DEFLATED) as archive:
        archive.writestr("xl/padding.xml", " " * 100_000)
    assert "too large" in faults(path)[0].problem


@pytest.mark.parametrize(("writer", "suffix"), [(write_xlsx, "xlsx"), (write_xls, "xls")])
def test_a_damaged_workbook(tmp_path, writer, suffix):
    path = writer(tmp_path / f"book.{suffix}", sheets())
    path.write_bytes(path.read_bytes()[:700])
    assert "damaged" in faults(path)[0].problem


def test_grids_keep_the_row_numbers_that_the_user_sees(tmp_path):
    (tmp_path / "routes.csv").write_text('a;b\n\n"two\nlines";2\n;\nx;3\n')
    (grid,) = read_files([tmp_path / "routes.csv"])
    assert (grid.name, grid.numbers, grid.rows[1]) == ("routes", [1, 3, 5], ("two\nlines", "2"))


@pytest.fixture
def frames():
    text_ids = {"id": str, "destination": str}
    return {name: pd.read_csv(io.StringIO(text), dtype=text_ids) for name, text in CLEAN.items()}


def test_frames_give_the_same_problem(frames, clean):
    assert content(from_frames(**frames)) == clean
    frames["depots"] = frames["depots"].set_index("id")
    frames["vehicles"] = frames["vehicles"].convert_dtypes().assign(max_km=[float("inf"), None])
    frames["recipients"]["open"] = [datetime.time(8), pd.NaT]
    frames["recipients"]["close"] = pd.to_timedelta(["16:30:00", None])
    assert content(from_frames(**frames)) == clean


def test_a_frame_may_be_a_matrix(frames):
    sites = ["Łódź", "South"]
    matrix = pd.DataFrame([[0, 110], [120, 0]], index=sites, columns=sites)
    assert from_frames(**frames, distances=matrix).network.km([0, 1], [1, 0]).tolist() == [110, 120]


def test_frames_are_checked_like_files(frames):
    frames["orders"].loc[1, "weight_kg"] = -4
    with pytest.raises(InputError, match="orders frame, row 1, column weight_kg, value '-4'"):
        from_frames(**frames)
    with pytest.raises(InputError, match="Pass a pandas DataFrame"):
        from_frames(**frames, fleet=[])


def test_init_writes_one_instance_in_two_forms_and_overwrites_nothing(tmp_path):
    for name in ("folder", "book.xlsx"):
        assert CliRunner().invoke(app, ["init", str(tmp_path / name)]).exit_code == 0
        again = CliRunner().invoke(app, ["init", str(tmp_path / name)])
        assert "already holds data" in str(again.exception)
    folder, book = read(tmp_path / "folder"), read(tmp_path / "book.xlsx")
    assert content(folder) == content(book)
    for card, clock in (folder.warnings, book.warnings):
        assert "read as a grid" in card
        assert "carriers are not held to the clock" in clock
    assert lane_terms(folder, folder.carriers[0], (0, 3)).price((3, 450)) == 390  # as in the guide
    guide = (tmp_path / "folder" / "guide.txt").read_text("utf-8")
    assert all(column.meaning in guide for columns in TABLES.values() for column in columns)
    wagon = lane_terms(folder, folder.vehicle_by_type["wagon"], (0, 1))
    assert (wagon.price((0, 12000)), wagon.price((0, 2000))) == (
        1240,
        950,
    )  # as the guide works them out
