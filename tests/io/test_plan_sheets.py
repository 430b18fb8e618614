"""Plans as planners type them.

1,419.67 is the optimum of instances/tiny, priced in instances/README.md.
"""

import re
from pathlib import Path

import openpyxl
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from mmt.io.plans import plan_files, read_plan
from mmt.io.plans.notation import escape_formula, list_items, list_text, unescape_formula
from mmt.io.tables import read
from mmt.model.checker import check
from mmt.model.errors import InputError
from mmt.model.plan import Part

ROOT = Path(__file__).parents[2]
TINY = read(ROOT / "instances/tiny")
SHIPMENTS = "from,to,vehicle,orders\nNorth,South,small_wagon,A2|A3\nSouth,North,small_wagon,A5\n"
HEADER = "route,depot,vehicle,stop,recipient,orders\n"
FIRST = "1,North,van,1,Bakery,A1|A5\n"
ROUTES = HEADER + FIRST + "2,South,truck,1,Grocer,A2\n2,South,truck,2,Kiosk,A3|A4\n"


def typed(folder, shipments=SHIPMENTS, routes=ROUTES):
    (folder / "shipments.csv").write_text(shipments, encoding="utf-8")
    (folder / "routes.csv").write_text(routes, encoding="utf-8")
    return read_plan(folder, TINY)


@pytest.mark.parametrize(
    "routes",
    [
        ROUTES.lower(),
        ROUTES.upper(),
        ROUTES.replace(",", ";"),
        ROUTES.replace("|", " "),
        ROUTES.replace("A3|A4", '"A3, A4"'),
        "Monday's routes\n\n" + ROUTES + HEADER + "Total\n",
        HEADER + "2,South,truck,2,Kiosk,A3|A4\n" + FIRST + "2.0,South,truck,1.5,Grocer,A2\n",
        HEADER + FIRST + "2,South,truck,,Grocer,A2\n,,,,Kiosk,A3\n,,,,Kiosk,A4\n",
        "Route,Depot,Vehicle type,Order\nNorth run,North,van,A1 A5\nB,South,truck,A2 A3 A4\n",
    ],
)
def test_one_plan_however_it_is_typed(routes, tmp_path):
    plan = typed(tmp_path, routes=routes)
    assert plan == typed(tmp_path)
    verdict = check(TINY, plan)
    assert (verdict.violations, verdict.plan.cost.total) == ((), 1419.67)


def test_the_plan_in_the_manual_is_right(tmp_path):
    manual = (ROOT / "docs/outputs.md").read_text(encoding="utf-8")
    tables = re.findall(r"```csv\n(.*?)```", manual, re.DOTALL)
    assert typed(tmp_path, *tables) == typed(tmp_path)


def test_a_shipment_may_take_a_row_for_each_order(tmp_path):
    rows = "1,North,South,small_wagon,A2,9\n2,South,North,small_wagon,A5,#REF!\n1,,,,A3,\n"
    assert typed(tmp_path, "shipment,from,to,vehicle,order,cost\n" + rows) == typed(tmp_path)


def test_unknown_ids_are_left_for_the_checker(tmp_path):
    plan = typed(tmp_path, routes=ROUTES.replace("A1|A5", "A1 A5 A9").replace("Grocer", "Grocery"))
    assert [each.message for each in check(TINY, plan).violations] == [
        "route 1 (from North) carries A9, which is no order",
        "route 2 (from South) calls at Grocery, which is no recipient",
    ]


def test_a_part_weighs_in_proportion(tmp_path):
    """3 of A2's 12 pallets take a quarter of its 1,400 kg."""
    shipments = "from,to,vehicle,orders,parts\nNorth,South,truck,x,x = 3 of a2\n"
    assert typed(tmp_path, shipments).parts == {"x": Part("A2", 3, 350)}


def test_a_table_may_be_empty(tmp_path):
    assert typed(tmp_path, shipments="").shipments == ()


@pytest.mark.parametrize(
    ("routes", "message"),
    [
        (ROUTES.replace("depot", "base"), "routes.csv, row 1, column depot: is missing"),
        (ROUTES.replace("stop", "vehicle"), "row 1, column vehicle: appears twice"),
        (ROUTES.replace("truck,2", "van,2"), "row 4, column vehicle, value 'van': differs from"),
        (ROUTES.replace("van", ""), "row 2, column vehicle: is empty"),
        (ROUTES.replace("1,North", ",North"), "row 2, column route: is empty"),
        (ROUTES.replace("truck,2", "truck,nan"), "column stop, value 'nan': is not a stop number"),
        (ROUTES.replace("A3|A4", "A3,A4"), "row 4: has more cells than the header"),
        ("route,depot,vehicle,orders,parts\n1,North,van,x,half\n", "does not define a part"),
        ("route,depot,vehicle,orders,parts\n1,North,van,x,x=1 of A1|x=2 of A1\n", "defines x"),
    ],
)
def test_a_malformed_table_is_refused_with_its_place(routes, message, tmp_path):
    with pytest.raises(InputError) as caught:
        typed(tmp_path, routes=routes)
    assert message in str(caught.value)


def test_either_csv_file_finds_the_other(tmp_path):
    files = (tmp_path / "Monday-Shipments.csv", tmp_path / "monday-routes.csv")
    files[0].write_text(SHIPMENTS)
    with pytest.raises(InputError, match=r"monday-routes\.csv: is missing"):
        plan_files(files[0])
    files[1].write_text(ROUTES)
    assert plan_files(files[0]) == plan_files(files[1]) == files


def test_a_folder_gives_its_csv_files_or_else_its_plan(tmp_path):
    with pytest.raises(InputError, match="holds no plan"):
        plan_files(tmp_path)
    (tmp_path / "plan.json").touch()
    assert plan_files(tmp_path) == (tmp_path / "plan.json",)
    typed(tmp_path)
    assert plan_files(tmp_path) == (tmp_path / "shipments.csv", tmp_path / "routes.csv")


def test_a_workbook_needs_both_sheets(tmp_path):
    book = openpyxl.Workbook()
    book.active.title = "Routes"
    book.save(tmp_path / "today.xlsx")
    with pytest.raises(InputError, match=r"today\.xlsx: has no sheet shipments"):
        read_plan(tmp_path / "today.xlsx", TINY)


@settings(derandomize=True, deadline=None)
@given(st.lists(st.text("ab|\\'=-@ ", min_size=1).map(str.strip).filter(bool)))
def test_any_ids_survive_a_cell(ids):
    assert list_items(unescape_formula(escape_formula(list_text(ids)))) == ids
