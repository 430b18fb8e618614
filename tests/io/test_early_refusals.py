"""Input that would grow past a limit is refused before it has grown."""

import json

import pytest
from table_files import faults, write

from mmt.io.plans.from_json import read_json
from mmt.io.proposal import propose
from mmt.io.tables import read
from mmt.io.tables.cards import unpivot
from mmt.io.tables.cells import zone_text
from mmt.io.tables.limits import MAX_ROWS
from mmt.model.errors import InputError

CARRIER = "type,stage\npost,carrier\n"
RANGES = [f"{first:03}-{first + 499}" for first in range(400)]  # of 500 zones each


@pytest.fixture
def small_limits(monkeypatch):
    monkeypatch.setitem(MAX_ROWS, "tariffs", 1000)
    monkeypatch.setitem(MAX_ROWS, "orders", 500)


@pytest.mark.parametrize(
    ("table", "header", "row"),
    [
        ("tariffs", "type,to_zone,price", "post,{},5"),
        ("tariffs", "type,from_zone,price", "post,{},5"),
        ("tariffs", "type,to_zone,price", "post,A (except {}),5"),
        ("post", "postcode,up to 10 kg,up to 20 kg", "{},5,6"),
        ("post", "to,up to 10 kg,up to 20 kg", "{},5,6"),
    ],
)
def test_ranges_are_expanded_only_up_to_the_limit(
    tmp_path, monkeypatch, small_limits, table, header, row
):
    expanded, between = [], zone_text._between
    monkeypatch.setattr(zone_text, "_between", lambda *e: expanded.append(e) or between(*e))
    text = "\n".join([header, *map(row.format, RANGES)])
    (fault,) = faults(write(tmp_path, vehicles=CARRIER, **{table: text}))
    assert (fault.file, fault.problem) == (
        f"{table}.csv",
        "brings the tariffs to more than 1,000 rows",
    )
    assert len(expanded) <= 3


def test_one_cell_cannot_list_more_zones_than_the_limit(tmp_path, small_limits):
    tariffs = f'type,to_zone,price\npost,"{", ".join(RANGES)}",5\n'
    (fault,) = faults(write(tmp_path, vehicles=CARRIER, tariffs=tariffs))
    assert (fault.row, fault.problem) == (2, "lists more than 1,000 zones")


def test_a_grid_is_refused_before_its_prices_are_read(tmp_path, monkeypatch, small_limits):
    """Empty cells do not count, so 500 rows are exactly at the limit."""
    rows = ["postcode,up to 10 kg,up to 20 kg,up to 30 kg"]
    rows += [f"{10_000 + n},5,6," for n in range(500)]
    assert len(read(write(tmp_path, vehicles=CARRIER, post="\n".join(rows))).tariffs) == 1000
    monkeypatch.delattr(unpivot, "read_entries")
    (fault,) = faults(write(tmp_path, vehicles=CARRIER, post="\n".join([*rows, "20000,5,,"])))
    assert fault.row == 502 and "more than 1,000 rows" in fault.problem


@pytest.mark.parametrize(("name", "limit"), [("orders", "500"), ("export_0412", "1,000")])
def test_no_settings_are_proposed_for_too_many_orders(tmp_path, small_limits, name, limit):
    orders = "Customer,Pallets\n" + "101,1\n" * 2000
    with pytest.raises(InputError, match=f"{name}.csv: has more rows than the limit of {limit}"):
        propose([write(tmp_path, **{"orders": None, name: orders})], None, None, None, {})


@pytest.mark.parametrize(
    ("name", "tables"), [("road distances", {}), ("export", {"distances": "export.csv"})]
)
def test_distances_may_be_longer_than_any_other_export(tmp_path, small_limits, name, tables):
    distances = "from,to,km\n" + "".join(f"South,{n},5\n" for n in range(2000))
    proposal = propose([write(tmp_path, **{name: distances})], None, None, None, tables)
    assert proposal.layout.grids["distances"].name == name


@pytest.mark.parametrize("depth", [40, 400, 3000])
@pytest.mark.parametrize(
    "nested",
    [
        lambda n: "[set" + ".a" * n + "]\nb = 1",
        lambda n: "[[where" + " . 'a'" * n + "]]",
        lambda n: "engine" + '."a\\"b"' * n + " = 1",
        lambda n: "[set]\na = " + "[" * n + "]" * n,
        lambda n: "columns = " + "{a = " * n + "1" + "}" * n,
        lambda n: "units = " + "{a.b.c.d = " * (n // 4) + "1" + "}" * (n // 4),
    ],
    ids=["section", "list of sections", "key", "list", "inline", "mixed"],
)
def test_settings_that_are_nested_deeply_are_refused(tmp_path, nested, depth):
    (write(tmp_path) / "mmt.toml").write_text(nested(depth))
    (fault,) = faults(tmp_path)
    assert (fault.file, fault.problem) == ("mmt.toml", "is nested more than 32 deep")


def test_ordinary_nesting_and_dots_in_comments_are_read(tmp_path):
    (write(tmp_path) / "mmt.toml").write_text(
        f"# {'.' * 80}\n# {'It is so. ' * 50}\n[set.vehicles]\nvan.count = 7\n"
    )
    assert read(tmp_path).vehicles[0].count == 7


@pytest.mark.parametrize("key", ["format", "routes", "max_legs"])
def test_a_plan_that_is_nested_deeply_is_an_input_error(tmp_path, key):
    path, plan = tmp_path / "plan.json", json.dumps({"shipments": [], key: "@"})
    for depth in (*range(800, 1000), 100_000):  # Python's own limit is among these.
        path.write_text(plan.replace('"@"', "[" * depth + "]" * depth))
        with pytest.raises(InputError):
            read_json(path, ())
