"""A time that was likely meant for another day draws a warning, and its remedy silences that."""

from math import inf

import pytest
from table_files import said, write

from mmt.io.tables import read

TEMPLATES = {
    "depots": "id,x,y,open,close\nD,0,0,{depot}\nE,500,0,{far_depot}",
    "recipients": "id,x,y,open,close,hours\nA,30,0,{shop},{hours}\nB,510,0,{far_shop},",
    "orders": "id,from,to,pallets,ready,not_before,due\n1,D,{to},2,{ready},{first},{due}",
    "vehicles": (
        "type,stage,pallets,cost_per_km,speed_kmh,count,shift_start,shift_end\n"
        "van,local,10,1,60,2,{shift}\ntruck,linehaul,30,1,60,1,,"
    ),
}
PLAIN = dict.fromkeys(("far_depot", "shop", "far_shop", "shift"), ",")
PLAIN |= {"depot": "22:00,06:00", "to": "A", "hours": "", "ready": "", "first": "", "due": ""}
HAULED = {"depot": "06:00,22:00", "to": "B", "ready": "17:00"}  # 500 km take it until 01:20


def problem_with(folder, train=None, **cells):
    tables = {name: text.format(**PLAIN | cells) for name, text in TEMPLATES.items()}
    timetable = train and f"type,from,to,departs,arrives\ntruck,D,E,{train}"
    return read(write(folder, **tables, timetable=timetable))


@pytest.mark.parametrize(
    ("doubtful", "remedy"),
    [
        ({"ready": "02:00"}, {"ready": "02:00 +1d"}),
        ({"first": "03:00"}, {"first": "03:00 +1d"}),
        ({"due": "07:00"}, {"due": "07:00 +1d"}),
        ({"depot": ",", "ready": "22:00", "due": "02:00"}, {"due": "02:00 +1d"}),
        ({"shift": "01:00,07:00"}, {"shift": "01:00 +1d,07:00 +1d"}),
        ({"shift": "01:00,"}, {"shift": "01:00 +1d,"}),
        ({"hours": "00:00-23:59"}, {"hours": ""}),
        ({"shop": "00:00,24:00"}, {"shop": ","}),
        ({"hours": "05:00-23:00"}, {"hours": "05:00-23:00|05:00 +1d-23:00 +1d"}),
        ({"shop": "02:00,"}, {"shop": "02:00 +1d,"}),
        ({"depot": "22:00,", "shop": "02:00,05:00"}, {"shop": "02:00 +1d,05:00 +1d"}),
        ({"depot": ",", "shift": "22:00,06:00", "due": "02:00"}, {"due": "02:00 +1d"}),
        ({"depot": ",", "shift": "22:00,", "ready": "02:00"}, {"ready": "02:00 +1d"}),
        ({"depot": "02:00,10:00", "shift": "22:00,06:00"}, {"shift": "22:00 -1d,06:00"}),
        ({"depot": "00:00,23:59", "shift": "22:00,06:00"}, {"depot": "00:00,06:00 +1d"}),
        ({"depot": "06:00,06:00"}, {"depot": "06:00,06:00 +1d"}),
        ({"depot": "06:00,", "ready": "23:45", "shop": "08:00,"}, {"shop": "08:00 +1d,"}),
        (HAULED | {"far_shop": "08:00,"}, {"far_shop": "08:00 +1d,"}),
        (HAULED | {"far_depot": "06:00,22:00"}, {"ready": "17:00 -1d"}),
        (HAULED | {"train": "01:00,09:00"}, {"train": "01:00 +1d,09:00 +1d"}),
        (
            HAULED | {"train": "20:00,05:00 +1d", "far_shop": "08:00,17:00"},
            {"train": "20:00 -1d,05:00", "ready": "17:00 -1d"},
        ),
    ],
)
def test_a_doubtful_time_is_named_until_its_day_is_given(tmp_path, doubtful, remedy):
    assert said(problem_with(tmp_path / "doubtful", **doubtful), "+1d")
    assert not said(problem_with(tmp_path / "plain", **doubtful | remedy), "+1d")


@pytest.mark.parametrize(
    "cells",
    [
        {"shop": "02:00,05:00"},
        {"hours": "22:00-06:00", "shift": "22:00,06:00"},
        {"ready": "15:00", "due": "23:30"},
        {"depot": "04:00,20:00", "ready": "02:00", "hours": "00:00-23:59", "shift": "03:00,11:00"},
        HAULED,
        HAULED | {"ready": "06:00", "far_shop": "08:00,17:00"},
    ],
)
def test_times_that_are_read_as_meant_draw_no_warning(tmp_path, cells):
    assert not said(problem_with(tmp_path, **cells), "+1d")


def test_a_dated_time_in_the_small_hours_names_the_date_option(tmp_path):
    assert said(problem_with(tmp_path, due="2027-03-02 02:00"), "give --date")


def test_midnight_to_midnight_is_all_day(tmp_path):
    problem = problem_with(tmp_path, **dict.fromkeys(("depot", "shop", "shift"), "00:00,00:00"))
    ends = problem.depots[0].close, problem.recipients[0].close, problem.vehicles[0].shift_end
    assert ends == (inf, inf, inf)
