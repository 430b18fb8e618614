"""Barred directions, master tables, and distances that look wrong."""

import re
from math import inf, isnan
from pathlib import Path

import numpy as np
import pytest
from table_files import faults, said, write

from mmt.io.tables import read

UNPLACED = {"depots": "id\nD\n", "recipients": None, "orders": "to,pallets,kg\nA,1,1\nB,1,1\n"}


@pytest.mark.parametrize("mark", ["x", "X", "-", "–", "null", "NULL"])
@pytest.mark.parametrize(
    "distances",
    [
        ",South,101,007\nSouth,{0},{0},9\n101,96,{0},9\n007,9,9,{0}\n",
        "from,to,km,minutes\nSouth,101,{0},{0}\n101,South,96,\nSouth,South,{0},\n",
    ],
)
def test_a_mark_bars_one_direction_despite_coordinates(tmp_path, distances, mark):
    network = read(write(tmp_path, distances=distances.format(mark))).network
    km, minutes = network.legs([1, 2, 1], [2, 1, 1])
    assert km.tolist() == [inf, 96, 0]
    assert isnan(minutes[0])


@pytest.mark.parametrize(("own_row", "back"), [("", inf), ("101,South,99,van\n", 99)])
def test_a_general_bar_holds_unless_the_type_has_a_row_that_way(tmp_path, own_row, back):
    distances = f"from,to,km,type\nSouth,101,97,van\n101,South,x,\nSouth,101,96,\n{own_row}"
    network = read(write(tmp_path, distances=distances)).network
    assert network.km([1, 2], [2, 1], "van").tolist() == [97, back]
    assert network.subset(np.array([1, 2])).km(1, 0, "van") == back


def test_a_barred_pair_is_not_lacking_and_its_sites_are_not_stranded(tmp_path):
    problem = read(write(tmp_path, **UNPLACED, distances=",D,A,B\nD,0,5,x\nA,5,0,x\nB,x,x,0\n"))
    assert not said(problem, "A to B")


@pytest.mark.parametrize(
    ("rows", "a_to_b"),
    [
        ("D,-,5,7\nA,-,-,2\nB,-,-,-", 2),
        ("D,0,x,x\nA,5,0,x\nB,7,2,0", 2),
        ("B,null,null,\nD,,5,7\nA,null,,2", 2),
        ("D,-,5,7\nA,-,-,x\nB,-,-,-", inf),
    ],
)
def test_beside_a_marked_triangle_the_other_serves_both_ways(tmp_path, rows, a_to_b):
    problem = read(write(tmp_path, **UNPLACED, distances=f",D,A,B\n{rows}\n"))
    sites = np.arange(3)
    km = problem.network.km(sites[:, None], sites)
    assert km.tolist() == [[0, 5, 7], [5, 0, a_to_b], [7, a_to_b, 0]]
    assert said(problem, "a whole triangle")


def test_a_mark_in_an_empty_triangle_still_bars_its_direction(tmp_path):
    problem = read(write(tmp_path, **UNPLACED, distances=",D,A,B\nD,,5,7\nA,,,2\nB,,x,\n"))
    assert problem.network.km([1, 2], [2, 1]).tolist() == [2, inf]


def test_rows_that_bar_one_direction_of_every_pair_are_pointed_out(tmp_path):
    rows = "from,to,km\nD,A,5\nD,B,7\nA,B,2\nA,D,-\nB,D,-\nB,A,-\n"
    problem = read(write(tmp_path, **UNPLACED, distances=rows))
    assert said(problem, "bars one direction of every pair")


@pytest.mark.parametrize("cell", ["", "n/a", "-1"])
def test_no_remedy_makes_a_free_road(tmp_path, cell):
    (fault,) = faults(write(tmp_path, distances=f"from,to,km\nSouth,101,{cell}\n"))
    assert "write x" in fault.remedy
    assert "0" not in fault.remedy


@pytest.mark.parametrize(
    "distances",
    [
        "from,to,km\nD,A,5\nD,Zed,far\nD,B,7\nA,B,2\nZed,Yon,1\n",
        ",D,A,Zed,B\nD,0,5,far,7\nA,5,0,1,2\nYon,1,1,1,1\nB,7,2,1,0\n",
    ],
)
def test_other_sites_are_skipped_with_one_warning(tmp_path, distances):
    problem = read(write(tmp_path, **UNPLACED, distances=distances))
    assert problem.network.km([0, 0, 1], [1, 2, 2]).tolist() == [5, 7, 2]
    (warning,) = problem.warnings
    assert "'Zed'" in warning
    assert "'Yon'" in warning


def test_a_misspelt_site_is_not_estimated_in_silence(tmp_path):
    problem = read(write(tmp_path, distances="from,to,km\nŁódź,101,6\nSuoth,007,12\n"))
    assert said(problem, "Did you mean 'South' for 'Suoth'?")
    assert said(problem, "South to 007. Their km are estimated")


def test_a_stranded_site_is_told_of_its_misspelling(tmp_path):
    tables = UNPLACED | {"orders": "to,pallets\nA,1\nBerlin,1\n"}
    (fault,) = faults(write(tmp_path, **tables, distances="from,to,km\nD,A,5\nD,Berlni,7\n"))
    assert "'Berlin' for 'Berlni'" in fault.remedy


@pytest.mark.parametrize("distances", ["from,to,km\nD,P,5\nP,Q,7\n", ",D,P\nD,0,5\nP,5,0\n"])
def test_a_table_of_other_sites_only_is_a_fault(tmp_path, distances):
    (fault,) = faults(write(tmp_path, **UNPLACED, distances=distances))
    assert fault.value == "P"
    assert "no row of this table joins two" in fault.problem


@pytest.mark.parametrize(
    ("row", "words"),
    [
        ("120,7200", "the times are seconds"),
        ("120,2", "the times are hours"),
        ("120,0", "in 0 minutes"),
        ("120000,", "If they are metres"),
        ("75,", "If they are miles"),
        ("10,", "100.0 km apart in a straight line"),
    ],
)
def test_a_figure_in_the_wrong_unit(tmp_path, row, words):
    """The depots are 100 km apart, so 120 km in 120 minutes, or 75 miles, would be plausible."""
    assert said(read(write(tmp_path, distances=f"from,to,km,minutes\nŁódź,South,{row}\n")), words)


def test_metres_without_coordinates(tmp_path):
    distances = "from,to,km\nD,A,16400\nD,B,9100\nA,B,7200\n"
    assert said(read(write(tmp_path, **UNPLACED, distances=distances)), "If they are metres")


def test_true_roads_and_stand_ins_raise_no_alarm(tmp_path):
    random = np.random.default_rng(1)
    points = random.uniform(0, 100, (20, 2)).round(3)
    rows = ["from,to,km,minutes"]
    for a, b in zip(*np.triu_indices(20, 1), strict=True):
        km = np.hypot(*(points[a] - points[b])) * random.uniform(1, 1.8)
        rows.append(
            f"S{a},S{b},999999,999999" if b % 3 == 0 else f"S{a},S{b},{km:.1f},{km + 3:.0f}"
        )
    sites = [f"S{number},{x},{y}" for number, (x, y) in enumerate(points)]
    tables = {
        "depots": f"id,x,y\n{sites[0]}\n",
        "recipients": "\n".join(["id,x,y", *sites[1:]]),
        "orders": "to,pallets,kg\nS1,1,1\n",
    }
    assert read(write(tmp_path, **tables, distances="\n".join(rows))).warnings == ()
    rows[1] = "S0,S1,0,"
    assert said(read(write(tmp_path, **tables, distances="\n".join(rows))), "S0 to S1 is 0 km")


@pytest.mark.parametrize(
    ("header", "depot", "shops", "warned"),
    [
        ("x,y", "21.0122,52.2297", ("21.1034,52.1046", "20.9127,52.3012"), True),
        ("x,y", "52.2,21.0", ("52.1,21.1", "52.3,20.9"), True),
        ("x,y", "-0.13,51.51", ("-2.24,53.48", "-3.19,55.95"), True),
        ("x_km,y_km", "21.0122,52.2297", ("21.1034,52.1046", "20.9127,52.3012"), False),
        ("x,y", "0,0", ("0.512,1.204", "-1.337,0.25"), False),
        ("x,y", "50,50", ("51,50", "50,51"), False),
    ],
)
def test_degrees_in_x_and_y(tmp_path, header, depot, shops, warned):
    orders = f"{header},pallets\n" + "".join(f"{shop},1\n" for shop in shops)
    write(tmp_path, depots=f"id,{header}\nD,{depot}\n", recipients=None, orders=orders)
    assert bool(said(read(tmp_path), "look like degrees")) == warned


def test_the_bundled_instances_draw_no_warning():
    """Apart from how a card was read, and the notices that only routes keep a site's hours."""
    expected = re.compile("read as a grid|hours bind only routes|not held to the clock")
    for orders in (Path(__file__).parents[2] / "instances").glob("*/orders.csv"):
        assert [w for w in read(orders.parent).warnings if not expected.search(w)] == []
