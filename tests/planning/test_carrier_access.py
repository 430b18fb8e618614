"""A site that names a carrier is obeyed in that, and a carrier whose count is 0 is not used."""

import pytest
from support.examples import write_tables

import mmt

PRICES = {"cheap": 50, "dear": 90}


def instance(folder, lane="D,A", depot="", listed="", banned="", count=""):
    tables = {
        "depots": ["id,x,y,vehicles", f"D,0,0,{depot}"],
        "recipients": ["id,x,y,vehicles,banned", f"A,60,0,{listed},{banned}"],
        "orders": ["id,origin,destination,pallets,weight_kg", f"o1,{lane},2,200"],
        "vehicles": [
            "type,stage,cost_per_km,count",
            "van,local,1,0",
            f"cheap,carrier,,{count}",
            "dear,carrier,,",
        ],
        "tariffs": ["type,price", *(f"{name},{price}" for name, price in PRICES.items())],
    }
    return write_tables(folder, tables)


@pytest.mark.filterwarnings("ignore:The saved plan was made for other values")
@pytest.mark.parametrize("lane", ["D,A", "A,D"])
@pytest.mark.parametrize(
    ("cells", "total", "broken"),
    [
        ({"listed": "van", "depot": "van"}, 50, []),
        ({"count": "3"}, 50, []),
        ({"banned": "cheap"}, 90, ["access"]),
        ({"banned": "cheap", "listed": "van"}, 90, ["access"]),
        ({"listed": "van|dear"}, 90, ["access"]),
        ({"depot": "dear"}, 90, ["access"]),
        ({"count": "0"}, 90, ["fleet"]),
        ({"banned": "cheap|dear"}, 0, ["access"]),  # unserved
    ],
)
def test_planner_and_checker_keep_a_carrier_out_alike(tmp_path, lane, cells, total, broken):
    folder = instance(tmp_path / "ruled", lane, **cells)
    assert mmt.solve(folder, engine="greedy").cost.total == total
    unruled = mmt.solve(instance(tmp_path / "free", lane), engine="greedy")
    assert [each.rule for each in mmt.check(folder, unruled).violations] == broken
