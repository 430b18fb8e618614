"""A column or a sheet that has gained a meaning is left unread if it holds something else."""

import pytest
from table_files import content, faults, said, write

from mmt.io.tables import read
from mmt.io.tables.columns.first_release import gained_meaning
from mmt.io.tables.columns.schema import TABLES, columns_of
from mmt.io.tables.options import Edits

BASE = {
    "depots": "id,x,y\nD,0,0\nE,100,0\nF,0,100",
    "recipients": "id,x,y\nA,10,0\nB,0,10\nC,5,5",
    "orders": "id,origin,destination,pallets,weight_kg\n1,D,A,2,100\n2,D,B,3,200\n3,D,E,1,50",
    "vehicles": "type,pallets,cost_per_km,count\nvan,10,1,2\ntruck,30,2,2\nwagon,30,1,2",
    "tariffs": "type,up_to_kg,price\nwagon,500,10\nwagon,5000,20\nwagon,9000,30",
}
GAINED = [
    pytest.param(table, column, id=f"{table}.{column.name}")
    for table in TABLES
    for column in columns_of(table, with_details=False)
    if gained_meaning(table, column, column.name)
]
JUDGED = [each for each in GAINED if each.values[1].kind != "zone"]


def with_column(folder, table, header, cells):
    lines = zip(BASE[table].splitlines(), [header, *cells], strict=True)
    return write(folder, **BASE | {table: "\n".join(f"{line},{cell}" for line, cell in lines)})


def fitting_value(column):
    special = {"hours": "08:00-16:00", "returns": "yes", "crossdock": "yes", "depot": "D"}
    special |= {"comes_home": "yes", "days": "1|2"}
    by_kind = {"time": "10:00", "text": "van"}
    return special.get(column.name) or by_kind.get(column.kind, "2")


@pytest.mark.parametrize(("table", "column"), JUDGED)
def test_remarks_under_any_name_of_a_later_column_change_nothing(tmp_path, table, column):
    plain = content(read(write(tmp_path, **BASE)))
    cells = ["ask Jan", "High", fitting_value(column)]
    for header in column.names:
        problem = read(with_column(tmp_path, table, header, cells))
        assert content(problem) == plain
        assert said(problem, f"ignored the column {header!r}")


@pytest.mark.parametrize(("table", "column"), JUDGED)
def test_a_wrong_value_among_right_ones_is_still_a_fault(tmp_path, table, column):
    right = fitting_value(column)
    folder = with_column(tmp_path, table, column.name, [right, "High", right])
    if column.name in ("volume_m3", "ldm"):  # which are read only if both tables have them
        other = "orders" if table == "vehicles" else "vehicles"
        header, *rows = BASE[other].splitlines()
        text = "\n".join([f"{header},{column.name}", *(f"{row},9" for row in rows)])
        (folder / f"{other}.csv").write_text(text)
    assert [(fault.row, fault.value) for fault in faults(folder)] == [(3, "High")]


@pytest.mark.parametrize(("table", "column"), [e for e in GAINED if e.values[0] != "tariffs"])
def test_a_header_with_a_note_and_only_words_is_no_fault(tmp_path, table, column):
    if column.name in ("returns", "crossdock"):
        cells = ["empties", "pallets", "empties"]
    else:
        cells = ["Y", "N", "Y"]
    problem = read(with_column(tmp_path, table, f"{column.name} (Y/N)", cells))
    assert len(problem.orders) == 3


@pytest.mark.parametrize(
    ("table", "header", "cells"),
    [
        ("orders", "due", ["10:00", "1o:00", ""]),
        ("orders", "priority", ["1", "1O", ""]),
        ("orders", "vehicles", ["van", "reefer", ""]),
        ("vehicles", "returns", ["no", "yse", ""]),
        ("vehicles", "max_trips", ["2", "3x", ""]),
    ],
)
def test_a_slip_beside_one_right_value_is_a_fault(tmp_path, table, header, cells):
    assert [fault.row for fault in faults(with_column(tmp_path, table, header, cells))] == [3]


def test_a_lone_phrase_is_a_remark(tmp_path):
    problem = read(with_column(tmp_path, "vehicles", "max_trips", ["as needed", "", ""]))
    assert said(problem, "ignored the column 'max_trips'")


def test_the_whole_table_shows_what_a_column_is_for(tmp_path):
    """Alone, the kept row would be a column of words."""
    with_column(tmp_path, "orders", "priority", ["1", "High", "2"])
    (fault,) = faults(tmp_path, edits=Edits(where=("orders.id=2",)))
    assert fault.value == "High"


@pytest.mark.parametrize("name", ["timetable", "timetables", "rozklad", "rozklad_jazdy"])
@pytest.mark.parametrize(
    "text",
    [
        "driver,day,start\nJan,Mon,06:00",
        "driver,vehicle,from,to\nJan,van,06:00,14:00",
        "line,from,to,departs,arrives\n5,Home,Work,06:00,07:00",
    ],
)
def test_a_timetable_of_something_else_is_ignored(tmp_path, name, text):
    problem = read(write(tmp_path, **BASE, **{name: text}))
    assert not problem.linehaul_is_timed
    assert said(problem, f"{name}.csv is ignored")


@pytest.mark.parametrize(
    "text",
    [
        "type,from,to,departs,arives\nwagon,D,E,08:00,11:00",
        "Zug,von,nach,Abfahrt,Ankunft\nwagon,D,E,08:00,11:00",
        "type,from,to,departs,arrives\nwagon,Dx,Ex,08:00,11:00",
    ],
)
def test_a_faulty_timetable_of_ours_is_refused(tmp_path, text):
    found = faults(write(tmp_path, **BASE, timetable=text))
    assert {fault.file for fault in found} == {"timetable.csv"}


@pytest.mark.parametrize("name", ["truck", "wagon"])  # priced by the km, and by the tariffs table
@pytest.mark.parametrize(
    "text",
    [
        "year,1,2,3\n2019,400,500,600\n2020,410,510,610",
        "date,km,price\n2026-01-01,400,300\n2026-01-02,400,310",
        "month,km,cost\nJan,400,300\nFeb,500,200",
        "part,price\ntyre,300\noil,20",
        "plate,make\nWX1,MAN",
    ],
)
def test_a_log_named_after_a_type_prices_nothing(tmp_path, name, text):
    plain = content(read(write(tmp_path, **BASE)))
    problem = read(write(tmp_path, **BASE, **{name: text}))
    assert content(problem) == plain
    assert said(problem, f"ignored {name}.csv")


@pytest.mark.parametrize("text", ["to,500,1000\nE,40,50", "km,500,1000\n200,40,50"])
def test_a_card_of_bare_numbers_for_these_sites_is_read(tmp_path, text):
    rows = read(write(tmp_path, **BASE, truck=text)).rate_cards["truck"].rows
    assert [row.price for row in rows] == [40, 50]


def test_a_sheet_that_an_option_names_is_read_whatever_it_holds(tmp_path):
    write(tmp_path, **BASE, truck="year,1,2\n2019,400,500", timetable="driver,day\nJan,Mon")
    assert "truck" in read(tmp_path, edits=Edits({"truck": "truck.csv"})).rate_cards
    assert faults(tmp_path, edits=Edits({"timetable": "timetable.csv"}))


@pytest.mark.parametrize(
    ("table", "header", "cells"),
    [
        ("orders", "ready", ["Y", "", ""]),
        ("orders", "priority", ["0.8", "0.35", ""]),
        ("recipients", "banned", ["FALSE", "", ""]),
        ("orders", "carrier_quote", ["123/26", "124/26", ""]),
        ("vehicles", "max_trips", ["1-2", "2-3", ""]),
        ("vehicles", "depot", ["D|E", "D/F", ""]),
        ("tariffs", "from_zone", ["Rail yard"] * 3),
        ("tariffs", "postcode", ["all except Sundays", "n/a", "see 9-1"]),
    ],
)
def test_flags_ranges_references_and_remarks_change_nothing(tmp_path, table, header, cells):
    plain = content(read(write(tmp_path, **BASE)))
    problem = read(with_column(tmp_path, table, header, cells))
    assert content(problem) == plain
    assert said(problem, f"ignored the column {header!r}")


@pytest.mark.parametrize(("table", "column"), [e for e in GAINED if e.values[1].name != "street"])
def test_rival_headers_of_a_later_column_are_both_left_unread(tmp_path, table, column):
    plain = content(read(write(tmp_path, **BASE)))
    problem = read(with_column(tmp_path, table, f"{column.name},{column.name}", ["1,2"] * 3))
    assert content(problem) == plain
    assert said(problem, "so both are ignored")


def test_a_later_alias_yields_to_an_earlier_one(tmp_path):
    problem = read(write(tmp_path, **BASE | {"tariffs": "type,preis,cena\nwagon,5,7"}))
    assert [row.price for row in problem.tariffs] == [7]


def test_rival_zones_that_tell_rows_apart_are_refused(tmp_path):
    tariffs = "type,zone,zone,price\nwagon,1,3,5\nwagon,2,4,7"
    (fault,) = faults(write(tmp_path, **BASE | {"tariffs": tariffs}))
    assert "could be to_zone" in fault.problem


def test_a_range_that_covers_a_depot_is_a_zone_and_no_name_for_a_band(tmp_path):
    depots = "id,x,y,postcode\nD,0,0,50000\nE,100,0,12345"
    tariffs = "type,zone,up_to_km,price\nwagon,11-13,500,5"
    problem = read(write(tmp_path, **BASE | {"depots": depots, "tariffs": tariffs}))
    assert [row.to_zone for row in problem.tariffs] == ["11", "12", "13"]
