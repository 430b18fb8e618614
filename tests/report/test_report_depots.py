"""Depots that cost money, chosen origins, the cost to serve, and the headline saving."""

import io
import json
from dataclasses import replace

import pytest
from openpyxl import load_workbook
from report_cases import by_carrier, by_rail, checked, mixed, whole_day
from rich.console import Console
from support.problems import build

from mmt.model.plan import Baseline, Consignment, Cost, Plan, Route, Shipment, Stop, Unserved
from mmt.model.pricing import priced
from mmt.model.problem import VehicleType
from mmt.report.geojson import plan_geojson
from mmt.report.html import report_html
from mmt.report.outputs import write_outputs
from mmt.report.summary import print_summary
from mmt.report.view import View


def from_stock():
    """O1 comes from B's stock, though A is listed first. O2 is hauled from A to B for 100.

    The van drives 10 + 10 + 20 km, and B costs 300. O1 has a quarter of the pallets and half of
    the kg, so it bears 3/8 of both: 15 + 112.50. O2 bears 25 + 187.50, and its 100. O3 goes from C
    on its quote of 7, and O4 is left out. That makes 447.
    """
    depots = {
        "A": (0, 0, {"fixed_cost": 200}),
        "<b>B": (100, 0, {"fixed_cost": 300, "max_pallets": 5}),
        "C": (50, 50, {"max_pallets": 0}),
    }
    orders = [
        ("A", "P", 1, 10, {"origins": (0, 1)}),
        ("A", "Q", 3, 10),
        ("A", "Q", 1, 10, {"origins": (0, 2), "outsource_cost": 7}),
        ("A", "P", 9, 10, {"origins": (0, 2)}),
    ]
    van = VehicleType("van", "both", 10, cost_per_km=1)
    problem = build(depots, {"P": (110, 0), "Q": (120, 0)}, orders, [van])
    plan = Plan(
        shipments=(Shipment("A", "<b>B", "van", ("O2",)),),
        routes=(Route("<b>B", "van", (Stop("P", ("O1",)), Stop("Q", ("O2",)))),),
        consignments=(Consignment("C", "Q", None, ("O3",)),),
        unserved=(Unserved("O4", "no room"),),
    )
    return checked(problem, plan)


def words(problem, plan):
    console = Console(file=io.StringIO(), width=120)
    print_summary(console, problem, plan, [])
    return " ".join(console.file.getvalue().split())


def cells(table, *names):
    return [tuple(row.get(name) for name in names) for row in table.rows]


def test_the_summary_gives_the_depots_used_with_their_cost_and_fill():
    said = words(*from_stock())
    assert "Depots 300.00 Total 447.00" in said
    assert "Depots used: 1 of 3. Not used: A, C." in said and "<b>B 2 4 5 80% 300.00" in said
    assert "Depots" not in words(*mixed())


def test_an_order_shows_the_origin_chosen_and_its_share_of_the_depot():
    view = View(*from_stock())
    assert cells(view.table("orders"), "origin", "depot_cost", "cost") == [
        ("<b>B", 112.5, 127.5),
        ("A", 187.5, 312.5),
        ("C", None, 7),
        ("A|C", None, 0),
    ]
    assert view.table("unserved").column("origin") == ["A|C"]


def test_a_recipient_bears_its_orders():
    table = View(*from_stock()).table("recipients")
    assert cells(table, "recipient", "order_count", "unserved", "cost", "cost_per_pallet") == [
        ("Q", 2, 0, 319.5, 79.88),
        ("P", 1, 1, 127.5, 127.5),
    ]


def test_collections_transfers_and_split_orders_each_have_one_bearer():
    """Bakery has a delivery and a collection. The one order for 101 is in two parts."""
    table = View(*mixed()).table("recipients")
    assert sorted(cells(table, "recipient", "kind", "order_count")) == [
        ("101", "recipient", 1),
        ("Bakery", "recipient", 2),
        ("South", "depot", 1),
    ]


@pytest.mark.parametrize("case", [from_stock, mixed, whole_day, by_rail, by_carrier])
def test_the_cost_to_serve_adds_up_to_the_total(case):
    problem, plan = case()
    view = View(problem, plan)
    assert "no order" not in view.table("recipients").column("kind")
    for name in ("orders", "recipients"):
        assert sum(view.table(name).column("cost")) == pytest.approx(plan.cost.total, abs=1e-6)


def test_what_no_order_bears_has_a_row_of_its_own():
    """A plan typed by hand sends a van from A to B with nothing, for its 100 km."""
    problem, plan = from_stock()
    shipments = (*plan.shipments, Shipment("A", "<b>B", "van", ()))
    table = View(problem, priced(problem, replace(plan, shipments=shipments))).table("recipients")
    assert cells(table, "kind", "cost")[-1] == ("no order", 100)


def test_the_workbook_and_geojson_have_the_depots_and_the_recipients(tmp_path):
    problem, plan = from_stock()
    book = load_workbook(*write_outputs(problem, plan, tmp_path, ["xlsx"]))
    assert list(book["Depots"].values)[2] == ("<b>B", "yes", 2, 4, 5, 0.8, 300, 300)
    assert [row[0] for row in book["Recipients"].values] == ["recipient", "Q", "P"]
    assert any("cost to serve shares" in str(row[0]) for row in book["Summary"].values)
    features = json.loads(plan_geojson(View(problem, plan)))["features"]
    a, b, c, p = (each["properties"] for each in features[:4])
    assert (a["used"], a["cost"], b["cost"], b["pallet_fill"]) == (False, 0, 300, 0.8)
    assert [each["orders_from"] for each in (a, b, c)] == [1, 1, 1] and p["cost_to_serve"] == 127.5


def test_the_map_shows_the_depots_used_with_their_cost_and_fill(browser, tmp_path):
    (path,) = write_outputs(*from_stock(), tmp_path, ["html"])
    page = browser.new_page(offline=True)
    page.goto(path.as_uri())
    page.wait_for_selector("body.drawn")
    labels = page.locator("#map .annotation-text").all_text_contents()
    assert labels == ["A", "<b>B · costs 300 · 80% full", "C"]
    hollow = "byId('map').data.at(-1).marker.color.map(colour => colour === '#fff')"
    assert page.evaluate(hollow) == [True, False, True]
    assert "closed" in page.inner_text("#depots") and "Depots" in page.text_content("#costs")
    page.click("#cost-to-serve button")
    assert "Cost to serve 319.50" in " ".join(page.inner_text("#panel").split())
    page.close()


@pytest.mark.parametrize(("valid", "figure"), [(True, "9.4%"), (False, "Not comparable")])
def test_the_headline_is_the_saving_against_the_users_own_plan(valid, figure):
    """725 is 9.4% under 800. The 27.5% against greedy does not take its place."""
    problem, plan = mixed()
    own = Baseline(Cost(500, 40, 260, 800), 2, valid, 4)
    plan = replace(plan, run=replace(plan.run, baselines=plan.run.baselines | {"initial": own}))
    tile = report_html(View(problem, plan)).partition("<h2>Saving against the initial plan")[2]
    assert tile.partition("</strong>")[0].endswith(f">{figure}")
    said = words(problem, plan)
    assert said.index("the initial plan") < said.index("greedy") and "--initial" not in said


def test_a_saving_against_greedy_says_what_that_is():
    for text in (words(*mixed()), report_html(View(*mixed()))):
        assert "Greedy is a rule of thumb" in text and "give it as --initial" in text
