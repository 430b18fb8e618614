"""Positions in one cell, dates that lost their format, and quotation marks in prose."""

import pytest
from table_files import faults, said, write

from mmt.io.tables import read
from mmt.io.tables.files.delimited import split

DEPOTS = "id,lat,lon\nHub,40,-3\n"


def stops(folder, header, *cells):
    rows = "".join(f'o{number},"{cell}",1\n' for number, cell in enumerate(cells))
    return write(folder, depots=DEPOTS, recipients=None, orders=f'id,"{header}",pallets\n{rows}')


@pytest.mark.parametrize(
    ("header", "cell"),
    [
        ("coordinates", "41.5, -3.25"),
        ("GPS", "41.5,-3.25"),
        ("lat, lon", "(41,5; -3,25)"),
        ("Lng/Lat", "-3.25 41.5"),
        ("geometry", "POINT (-3.25 41.5)"),
        ("Location", "41.5° N, 3.25° W"),
    ],
)
def test_a_position_in_one_cell(tmp_path, header, cell):
    """Latitude comes first, unless the header or the form says otherwise."""
    assert read(stops(tmp_path, header, cell)).network.positions[1].tolist() == [41.5, -3.25]


def test_any_header_may_be_named_for_both_coordinates(tmp_path):
    """A cell there that is no position is a fault in its own row."""
    columns = {"orders.lat": "Where", "orders.lon": "Where"}
    problem = read(stops(tmp_path, "Where", "41.5, -3.25"), columns=columns)
    assert problem.network.positions[1].tolist() == [41.5, -3.25]
    folder = stops(tmp_path, "Where", "41.5, -3.25", "41.5, -3.5", "Madrid")
    assert {fault.row for fault in faults(folder, columns=columns)} == {4}


def due(folder, header, *cells):
    rows = "".join(f"o{number},Łódź,101,1,1,{cell}\n" for number, cell in enumerate(cells))
    return write(folder, orders=f"id,origin,destination,pallets,weight_kg,{header}\n{rows}")


def test_day_numbers_are_dates(tmp_path):
    """Day 46447 is 1 March 2027, and 0.604167 of a day is 14:30."""
    problem = read(due(tmp_path, "due", "46447.5", "46447.604167"))
    assert (problem.date, [order.due for order in problem.orders]) == ("2027-03-01", [720, 870])
    assert said(problem, "46447.5 is 2027-03-01 12:00")


def test_seconds_of_the_day_are_no_dates(tmp_path):
    """46,800 s is 13:00, which only a unit in the header can say."""
    assert faults(due(tmp_path, "due", "46800"))
    assert read(due(tmp_path, "due (s)", "46860")).orders[0].due == 781


@pytest.mark.parametrize("note", ['Do not type "," here', 'Write ("a, ") so', 'Never use ","'])
def test_a_quoted_delimiter_in_prose_opens_no_cell(note):
    """The rows after it keep their own quoted cells."""
    _, rows = split(f'{note},x\na,b\n"1,5",2\n', "file")
    assert [row for row in rows if row] == [(note, "x"), ("a", "b"), ("1,5", "2")]
