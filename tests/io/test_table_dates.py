"""Times on other days, and dates read against the plan's day."""

from datetime import date, datetime
from math import inf

import pandas as pd
import pytest
import xlsxwriter
from table_files import faults, said, sheets, write

from mmt.io.tables import from_frames, read

DAY = 1440


def timed(folder, header, *rows):
    lines = "".join(f"101,007,1,1,{row}\n" for row in rows)
    return write(folder, orders=f"origin,destination,pallets,kg,{header}\n{lines}")


def dues(path, **options):
    return [order.due for order in read(path, **options).orders]


@pytest.mark.parametrize(
    ("cell", "minutes"),
    [
        ("26:00", 1560),
        ("02:00 +1d", 1560),
        ("2 am (+1 day)", 1560),
        ("18:00 -1d", -360),
        ("-1 days +18:00:00", -360),
        ("2027-03-14 02:00", 1560),
        ("2027-03-12T18:00:00+01:00", -360),
        ("14.03.2027 2:00", 1560),
        ("3/14/27 2:00 AM", 1560),
        ("Sun 14 Mar 2027 02:00", 1560),
        ('"March 14, 2027"', 2 * DAY - 1),
        ("9999-12-31", inf),
    ],
)
def test_a_time(tmp_path, cell, minutes):
    assert dues(timed(tmp_path, "due", cell), date="2027-03-13") == [minutes]


def test_a_date_alone_is_its_first_or_last_minute(tmp_path):
    timed(tmp_path, "ready,collect_by,not_before,due", ",".join(["2027-03-01"] * 4))
    problem = read(tmp_path)
    (order,) = problem.orders
    assert (order.ready, order.collect_by, order.not_before, order.due) == (0, 1439, 0, 1439)
    assert problem.warnings == ()


def test_the_plans_day(tmp_path):
    timed(tmp_path, "due", "2027-03-01 10:00", "2027-03-02 10:00", "2027-03-02 11:00", "12:00")
    assert dues(tmp_path) == [600 - DAY, 600, 660, 720]
    assert said(read(tmp_path), "The plan's day is 2027-03-02")
    (tmp_path / "mmt.toml").write_text("date = 2027-03-01")
    assert dues(tmp_path) == [600, 600 + DAY, 660 + DAY, 720]
    assert dues(tmp_path, date=date(2027, 3, 2))[0] == 600 - DAY
    assert "--date cannot be" in faults(tmp_path, date="01/03/2027")[0].problem


def test_without_due_dates_it_is_the_earliest(tmp_path):
    timed(tmp_path, "ready", "2027-03-02", "2027-03-02", "2027-03-01 06:00")
    assert [order.ready for order in read(tmp_path).orders] == [DAY, DAY, 360]


def test_an_ambiguous_date(tmp_path):
    assert dues(timed(tmp_path, "due", "01/02/2027 0:00", "31/01/2027 0:00")) == [DAY, 0]
    assert dues(timed(tmp_path, "due", "02/01/2027 0:00", "01/31/2027 0:00")) == [DAY, 0]
    timed(tmp_path, "due", "01/02/2027 0:00", "02/02/2027 0:00")
    (fault,) = faults(tmp_path)
    assert "could be 2027-02-01 or 2027-01-02" in fault.problem
    assert dues(tmp_path, date="2027-02-01") == [0, DAY]
    assert dues(tmp_path, date="2027-01-02") == [0, 31 * DAY]


@pytest.mark.parametrize(
    ("cells", "words"),
    [(",2027-02-30", "not a date that exists"), ("22:00,06:00", "is before not_before")],
)
def test_a_bad_due(tmp_path, cells, words):
    (fault,) = faults(timed(tmp_path, "not_before,due", cells))
    assert (fault.row, fault.column) == (2, "due")
    assert words in fault.problem


def test_date_cells(tmp_path):
    with xlsxwriter.Workbook(tmp_path / "a.xlsx", {"default_date_format": "d/m/yy h:mm"}) as book:
        for name, rows in sheets().items():
            sheet = book.add_worksheet(name)
            for number, row in enumerate(rows):
                sheet.write_row(number, 0, row)
        cells = ["due", datetime(2027, 2, 1, 10, 30), date(2027, 2, 2)]
        book.get_worksheet_by_name("orders").write_column(0, 5, cells)
    assert dues(tmp_path / "a.xlsx") == [630, 2 * DAY - 1]


def test_timestamps_and_timedeltas():
    frames = {name: pd.DataFrame(rows[1:], columns=rows[0]) for name, rows in sheets().items()}
    frames["orders"]["due"] = pd.to_datetime(["2027-02-02", None])
    frames["orders"]["not_before"] = pd.to_datetime(["2027-02-01 08:00", "2027-02-02 00:00"])
    frames["orders"]["ready"] = pd.to_timedelta(["-330min", "26h"])
    problem = from_frames(**frames, date=pd.Timestamp("2027-02-01"))
    assert [(o.ready, o.not_before, o.due) for o in problem.orders] == [
        (-330, 480, 2 * DAY - 1),
        (1560, DAY, inf),
    ]
