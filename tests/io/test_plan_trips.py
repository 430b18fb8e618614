"""Plans with trips, orders between recipients and parts without pallets, as people type them."""

import json
from math import inf

import numpy as np
import pytest

from mmt.io.plans import read_plan
from mmt.model.errors import InputError
from mmt.model.loads import STANDARD_MEASURES, Measure
from mmt.model.network import Network
from mmt.model.plan import Part
from mmt.model.problem import Depot, Order, Problem, Recipient, VehicleType

PROBLEM = Problem(
    "trips",
    (Depot("D"),),
    (Recipient("A"), Recipient("B")),
    (
        Order("a1", 0, 1, 4, 100, (8,)),
        Order("a2", 0, 1, 1, 100, (0,)),
        Order("b", 0, 2, 1, 100, (0,)),
        Order("p", 1, 2, 2, 100, (0,)),
        Order("sand", 0, 1, 0, 1000, (2,)),
        Order("bag of foam", 0, 1, 0, 0, (6,)),
    ),
    (VehicleType("van", other_limits=(inf,), max_trips=3),),
    Network(np.zeros((3, 2))),
    measures=(*STANDARD_MEASURES, Measure("volume_m3", "m3")),
)


def typed(folder, *rows):
    """One route, from rows of trip, stop, recipient, orders and parts."""
    lines = ["route,depot,vehicle,trip,stop,recipient,orders,parts"]
    lines += [f"1,D,van,{row}" for row in rows]
    (folder / "shipments.csv").write_text("")
    (folder / "routes.csv").write_text("\n".join(lines), encoding="utf-8")
    return read_plan(folder, PROBLEM)


def from_json(folder, trip=None, parts=None):
    stops = [{"recipient": "a", "orders": ["A1"], "trip": trip}]
    plan = {"routes": [{"depot": "D", "vehicle": "van", "stops": stops}], "parts": parts}
    (folder / "plan.json").write_text(json.dumps(plan))
    return read_plan(folder / "plan.json", PROBLEM)


def day(plan):
    return ", ".join(f"{s.trip} {s.recipient} {'+'.join(s.orders)}" for s in plan.routes[0].stops)


@pytest.mark.parametrize(
    "rows",
    [
        ["1,1,B,b", "1,2,A,a1", "2,3,A,a2"],
        ["1,1,B,b", "1,2,A,a1", "2,1,A,a2"],
        [",,B,b", ",,A,a1", "2,,A,a2"],
        ["１,２,A,a1", "１,１,B,b", "２,１,A,a2"],
        ["2.0,1,a,A2", "1,2,a,A1", ",1,b,B"],
        ["1,5,,b", "2,1,,a2", "1,,,a1"],
        [",,,b|a1", "2", ",,,a2"],
    ],
)
def test_one_day_however_it_is_typed(rows, tmp_path):
    assert day(typed(tmp_path, *rows)) == "1 B b, 1 A a1, 2 A a2"


@pytest.mark.parametrize(
    ("rows", "expected"),
    [
        (["1,1,A,a1", "1,1,A,a2"], "1 A a1+a2"),
        (["1,1,A,a1", "1,2,A,a2"], "1 A a1, 1 A a2"),
        (["1,1,A,a1", "2,1,A,a2"], "1 A a1, 2 A a2"),
        ([",,,a1|p|P|b"], "1 A a1+p, 1 B p+b"),
        ([",2,,p|b", ",1,,p"], "1 A p, 1 B p+b"),
        ([",,A,p", ",,,p"], "1 A p, 1 B p"),
        ([",,,x|x,x = 1 of p"], "1 A x, 1 B x"),
    ],
)
def test_rows_become_stops(rows, expected, tmp_path):
    assert day(typed(tmp_path, *rows)) == expected


@pytest.mark.parametrize("trip", ["0", "-1", "1.5", "second", "1e3"])
def test_a_bad_trip_in_a_table_is_refused(trip, tmp_path):
    with pytest.raises(InputError, match=f"row 2, column trip, value '{trip}': is not a trip"):
        typed(tmp_path, f"{trip},1,A,a1")


@pytest.mark.parametrize(("trip", "expected"), [(None, "1 A a1"), (2, "2 A a1"), (3.0, "3 A a1")])
def test_json_keeps_the_trip(trip, expected, tmp_path):
    assert day(from_json(tmp_path, trip)) == expected


@pytest.mark.parametrize("trip", [0, -1, 1.5, "2", True, [1], inf])
def test_a_bad_trip_in_json_is_refused(trip, tmp_path):
    with pytest.raises(InputError, match=r"stops\[0\].trip cannot be that. Give a whole number"):
        from_json(tmp_path, trip)


@pytest.mark.parametrize(
    ("text", "order", "load"),
    [
        ("x = 1 of a1", "a1", (1, 25, 2)),
        ("x = 250 kg of sand", "sand", (0, 250, 0.5)),
        ("x\xa0=\xa0250\xa0kg\xa0of\xa0sand", "sand", (0, 250, 0.5)),
        ("x=250KG of Sand", "sand", (0, 250, 0.5)),
        ("x = 0.5 m3 of sand", "sand", (0, 250, 0.5)),
        ("x = 1.5 volume_m3 of bag of foam", "bag of foam", (0, 0, 1.5)),
    ],
)
def test_a_part_takes_its_share_of_every_measure(text, order, load, tmp_path):
    pallets, kg, volume = load
    part = Part(order, pallets, kg, (("volume_m3", volume),))
    assert typed(tmp_path, f",,,x,{text}").parts == {"x": part}


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("x = 2 of sand", "measures x in pallets, but sand has none"),
        ("x = 2 ldm of sand", "does not define a part"),
    ],
)
def test_a_part_needs_a_measure_that_its_order_has(text, message, tmp_path):
    with pytest.raises(InputError, match=message):
        typed(tmp_path, f",,,x,{text}")


def test_a_bad_amount_in_json_is_refused(tmp_path):
    part = {"order": "bag of foam", "pallets": 0, "weight_kg": 0, "volume_m3": "half"}
    with pytest.raises(InputError, match=r"parts\.x\.volume_m3 cannot be that"):
        from_json(tmp_path, parts={"x": part})
