"""A driver's sheet says where to go, and what to leave there."""

import pytest

import mmt
from mmt.model.plan import Plan, Route, Stop
from mmt.report.handouts.phrases import Phrases
from mmt.report.handouts.piles import piles_of
from mmt.report.view import View


def stop_cells(folder, headers, *rows):
    tables = {
        "depots": "id,lat,lon\nD,50,20\n",
        "vehicles": "type,payload_kg,m3,cost_per_km\nvan,900,9,1\n",
        "orders": f"customer,lat,lon,kg,m3,{headers}\n"
        + "".join(f"352,50.1,20.25,3,0.004,{row}\n" for row in rows),
    }
    for name, text in tables.items():
        (folder / f"{name}.csv").write_text(text)
    problem = mmt.read(folder)
    route = Route("D", "van", (Stop("352", tuple(order.id for order in problem.orders)),))
    piles = piles_of(View(problem, Plan(routes=(route,))))
    return next(pile for pile in piles if pile.name == "Drivers").handouts[0].lines[1].cells


@pytest.mark.parametrize(
    ("headers", "rows", "place"),
    [
        ("note", ["x"], "352\n50.10000, 20.25000"),
        ("Store address,City", ["1 High St,Ely"], "352\n1 High St\nEly"),
        ("Address,Address", ["1 High St,Back door"], "352\n1 High St"),
        ("street", ["", "1 High St", "1 HIGH ST", "2 Low St"], "352\n1 High St / 2 Low St"),
    ],
)
def test_a_stop_has_its_street_or_else_its_position(tmp_path, headers, rows, place):
    assert stop_cells(tmp_path, headers, *rows)[1] == place


def test_an_order_number_is_no_quantity_and_litres_are_not_nothing(tmp_path):
    assert stop_cells(tmp_path, "note", "x")[5] == "Put down order 1: 3\xa0kg, 4\xa0litres"


@pytest.mark.parametrize(
    ("m3", "words"),
    [(0.64, ["0.64\xa0m³", "4\xa0m³"]), (0.004, ["4\xa0litres", "4,000\xa0litres"])],
)
def test_a_plans_sheets_have_one_unit_of_volume(tmp_path, m3, words):
    stop_cells(tmp_path, "note", "x")
    (tmp_path / "orders.csv").write_text(
        f"id,origin,destination,lat,lon,weight_kg,m3\n1,D,A,50.1,20,0,{m3}\n2,D,B,50.2,20,0,4\n"
    )
    say = Phrases(View(mmt.read(tmp_path), Plan()))
    assert [say.load(say.total([name])) for name in "12"] == words
