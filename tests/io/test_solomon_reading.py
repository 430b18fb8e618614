"""The text formats of Solomon, and of Li and Lim."""

import pytest
from table_files import faults

from mmt.io.tables import read
from mmt.model.checker import check
from mmt.model.plan import Plan, Route, Stop

SOLOMON = """TWO

VEHICLE
NUMBER     CAPACITY
  2         10

CUSTOMER
CUST NO.  XCOORD.   YCOORD.    DEMAND   READY TIME  DUE DATE   SERVICE   TIME

    0      0      0      0      0    200      0
    1      3      4      4     10     20      7
    2      3      0      5      0     90      8
"""
LI_LIM = "2 10 1\n0 0 0 0 0 200 0 0 0\n1 3 0 -4 0 90 8 2 0\n2 3 4 4 10 20 7 0 1\n"


def saved(folder, text, name="two.txt"):
    (folder / name).write_text(text)
    return folder / name


def cost(problem, *stops):
    route = Route("0", "v1", tuple(Stop(site, (order,)) for site, order in stops))
    verdict = check(problem, Plan(routes=(route,)))
    assert verdict.ok
    return verdict.plan.cost.total


@pytest.mark.parametrize("name", ["two.txt", "two", "two.vrp", "two.csv", "two.xlsx"])
def test_solomon_under_any_suffix(tmp_path, name):
    problem = read(saved(tmp_path, SOLOMON, name))
    assert [(v.count, v.pallets, v.speed_kmh) for v in problem.vehicles] == [(2, 10, 60)]
    assert [(r.open, r.close, r.service_min) for r in problem.recipients] == [
        (10, 20, 7),
        (0, 90, 8),
    ]
    assert cost(problem, "11", "22") == 5 + 4 + 3


def test_a_pair_is_named_after_its_pickup(tmp_path):
    problem = read(saved(tmp_path, LI_LIM))
    assert [(o.id, o.origin, o.destination, o.pallets) for o in problem.orders] == [("2", 2, 1, 4)]
    assert cost(problem, "22", "12") == 5 + 4 + 3


@pytest.mark.parametrize(
    ("old", "new", "row", "column"),
    [
        ("7 0 1", "7 0 3", 3, "pickup"),
        ("-4", "-5", 4, "demand"),
        ("10 20", "30 20", 4, "close"),
        ("10 20", "ten 20", 4, "open"),
        ("7 0 1", "7 0", 4, ""),
        ("\n2 3 4", "\n1 3 4", 4, "id"),
        ("2 10 1", "0 10 1", 1, "vehicles"),
    ],
)
def test_a_fault_has_its_place(tmp_path, old, new, row, column):
    (fault,) = faults(saved(tmp_path, LI_LIM.replace(old, new)))
    assert (fault.file, fault.row, fault.column) == ("two.txt", row, column)
