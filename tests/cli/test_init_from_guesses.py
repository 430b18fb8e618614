"""`init --from` on synthetic exports that leave their tables, units or days to be guessed."""

import pytest
from typer.testing import CliRunner

import mmt
from mmt.cli.app import app

BASE = {
    "depots": "id,lat,lon\nHub,52,13",
    "orders": "lat,lon,kg\n52.1,13.1,100",
    "vehicles": "type,payload_kg,cost_per_km,count\nvan,1200,1,2",
}
TONNERS = "type,Max Load,m3,cost_per_km,count\nvan,1.5,9,1,2"
SITES = """id,Kind,lat,lon,Weight (kg)
W,{0},52,13,
A,{1},52.1,13.1,40
B,{1},52.2,13.1,60
C,{1},52.3,13.1,70"""


def init(folder, *options, **changes):
    """None leaves a table out."""
    for name, text in (BASE | changes).items():
        if text is not None:
            (folder / f"{name}.csv").write_text(text, encoding="utf-8")
    arguments = ["init", "--from", str(folder), *options]
    return CliRunner().invoke(app, arguments, catch_exceptions=False).output


@pytest.mark.parametrize(
    ("orders", "kg"),
    [
        ("Weight,m3\n52.1,13.1,0.25,1", 250),
        ("Weight\n52.1,13.1,0.25", 250),
        ("Weight\n52.1,13.1,250", 250),  # too heavy for tonnes
        ("Weight,m3\n52.1,13.1,0.5,0.002", 0.5),  # a parcel, at 250 kg for each m³
        ("Weight (kg)\n52.1,13.1,0.5", 0.5),
    ],
)
def test_orders_follow_payloads_into_tonnes_if_they_fit(tmp_path, orders, kg):
    said = init(tmp_path, orders=f"lat,lon,{orders}", vehicles=TONNERS)
    problem = mmt.read(tmp_path)
    assert (problem.orders[0].weight_kg, problem.vehicles[0].payload_kg) == (kg, 1500)
    assert "'Max Load' is taken to be in tonnes" in said


def test_small_weights_beside_payloads_in_kg_are_only_doubted(tmp_path):
    assert "small enough for tonnes" in init(tmp_path, orders="lat,lon,Weight\n52.1,13.1,0.4")
    assert mmt.read(tmp_path).orders[0].weight_kg == 0.4


def test_a_payload_that_may_be_thousands_is_not_taken_for_tonnes(tmp_path):
    assert "taken to be in tonnes" not in init(
        tmp_path, vehicles="type,Max Load\nvan,3.500\nbike,60"
    )


@pytest.mark.parametrize("size", ["Can Volume (ml)", "Item Vol (l)"])
def test_a_rows_litres_outrank_a_units(tmp_path, size):
    orders = f"lat,lon,{size},Litres Shipped\n52.1,13.1,330,500"
    said = init(tmp_path, orders=orders, vehicles=TONNERS)
    assert f"{size!r} for one unit's" in said
    assert mmt.read(tmp_path).orders[0].other_amounts == (0.5,)


def test_a_lone_size_of_one_unit_is_doubted(tmp_path):
    said = init(tmp_path, orders="lat,lon,Carton Volume\n52.1,13.1,0.1")
    assert "If it is that of one unit" in said and "no load limit applies" in said


def test_the_lines_to_paste_have_the_orders_measure(tmp_path):
    said = init(tmp_path, orders="lat,lon,m3\n52.1,13.1,2", vehicles=None)
    lines = [line.strip() for line in said.splitlines() if line.startswith("    ")]
    (tmp_path / "vehicles.csv").write_text("\n".join(lines))
    assert mmt.read(tmp_path).vehicles[0].other_limits == (20,)


@pytest.mark.parametrize(("header", "taken"), [("Weight", True), ("Max Vehicle Weight", False)])
def test_customers_with_loads_are_orders(tmp_path, header, taken):
    said = init(tmp_path, orders=None, customers=f"Customer,lat,lon,{header}\nK1,52.1,13.1,800")
    assert ("taken for an order" in said) == taken == ("1 order and" in said)


def test_a_table_can_be_named(tmp_path):
    init(tmp_path, "--table", "orders=spare", spare="lat,lon,kg\n52.1,13.1,7")
    assert mmt.read(tmp_path).orders[0].weight_kg == 7


@pytest.mark.parametrize(
    ("option", "words"), [("order5=depots", "names no table"), ("orders=nil", "names no file")]
)
def test_a_wrong_table_option_writes_nothing(tmp_path, option, words):
    with pytest.raises(mmt.InputError, match=words):
        init(tmp_path, "--table", option)
    assert not (tmp_path / "mmt.toml").exists()


def test_a_numbered_list_of_trucks_is_no_matrix(tmp_path):
    trucks = """TruckTypeId,TruckTypeName,Payload,TruckCnt,Range,Variable Cost,Truck Cost
1,Small,900,2,150000,0.8,60
2,Large,5000,3,400000,1.4,90"""
    said = init(tmp_path, vehicles=None, our_trucks=trucks)
    small = mmt.read(tmp_path).vehicles[0]
    assert (small.type, small.count, small.max_km) == ("Small", 2, 150)
    assert (small.cost_per_km, small.fixed_cost) == (0.8, 60)
    assert "in metres" in said and "'Variable Cost' is taken for the cost of each km" in said


def test_a_matrix_must_hold_numbers(tmp_path):
    said = init(tmp_path, a="x,Hub,B\nHub,0,5\nB,5,0", b="no,who,n\n1,Ann,2\n2,Bob,new\n")
    assert "distances: a.csv" in said and "not used: b.csv" in said


def test_a_shared_column_chooses_one_plan(tmp_path):
    init(
        tmp_path,
        depots="Run,Depot No,Depot Code,lat,lon\nR7,1,HUB,52,13\nR8,2,HUB,52,13",
        orders="Run,lat,lon,kg\nR8,52.1,13.1,5\nR7,52.1,13.1,6\nR8,52.2,13.1,7",
        vehicles="Run,Truck No,Payload\nR7,T11,900\nR7,T12,900\nR8,T11,900",
    )
    problem = mmt.read(tmp_path)
    assert [order.weight_kg for order in problem.orders] == [5, 7]
    assert [depot.id for depot in problem.depots] == ["HUB"]
    assert [(v.type, v.count) for v in problem.vehicles] == [("T11", 1)]


def test_row_numbers_do_not_choose_a_plan(tmp_path):
    orders, vans = "Row,lat,lon,kg\n1,52.1,13.1,5\n2,52.2,13.1,5", "Row,type\n1,van\n2,van"
    assert "plan of its own" not in init(tmp_path, orders=orders, vehicles=vans)


def test_numbers_that_orders_use_stay_the_depots_ids(tmp_path):
    depots = "Depot No,Depot Code,lat,lon\n1,N,52,13\n2,S,51,13"
    init(tmp_path, depots=depots, orders="Depot,lat,lon,kg\n2,52.1,13.1,5")
    assert [depot.id for depot in mmt.read(tmp_path).depots] == ["1", "2"]


@pytest.mark.parametrize("cells", ["09:00,11:30", "11:30,09:00"])
def test_two_columns_of_clocks_are_opening_hours(tmp_path, cells):
    said = init(tmp_path, orders=f"lat,lon,kg,t_a,t_b\n52.1,13.1,5,{cells}")
    (shop,) = mmt.read(tmp_path).recipients
    assert (shop.open, shop.close) == (540, 690) and "only times of day" in said


def test_a_vehicles_rules_are_told_from_its_results(tmp_path):
    times = "Available Time From (min),Available Time To (min)"
    vans = f"type,Fixed Cost Km,Var Cost Km,{times},Actual Hours\nvan,0,0.4,420,900,3"
    init(tmp_path, vehicles=vans)
    (van,) = mmt.read(tmp_path).vehicles
    assert (van.cost_per_km, van.shift_start, van.shift_end) == (0.4, 420, 900)
    assert van.max_hours == van.count == float("inf")


def test_a_shift_and_a_service_time_are_worth_adding(tmp_path):
    assert "Worth adding:" in init(tmp_path)
    file = tmp_path / "mmt.toml"
    lines = file.read_text("utf-8").splitlines()
    file.write_text("\n".join(each[2:] if "worth adding" in each else each for each in lines))
    problem = mmt.read(tmp_path)
    assert (problem.vehicles[0].max_hours, problem.recipients[0].service_min) == (9, 10)


@pytest.mark.parametrize("kinds", [("0", "1"), ("Warehouse", "Shop")])
def test_a_depot_is_found_among_the_orders(tmp_path, kinds):
    said = init(tmp_path, depots=None, orders=SITES.format(*kinds))
    problem = mmt.read(tmp_path)
    assert ([depot.id for depot in problem.depots], len(problem.orders)) == (["W"], 3)
    assert "taken for depots" in said


def test_an_unmarked_row_without_a_load_is_offered_as_the_depot(tmp_path):
    said = init(tmp_path, depots=None, orders=SITES.format("cancelled", "open"))
    assert "id,lat,lon\n    depot,52,13\n" in said


def test_returns_and_dates_of_ordering_are_pointed_out(tmp_path):
    rows = [("01", -5), ("01", 6), ("01", 6), ("02", 7), ("02", 7)]
    lines = [f"52.1,13.1,2027-03-{day},{kg}" for day, kg in rows]
    said = init(tmp_path, orders="\n".join(["lat,lon,Booked,kg", *lines]))
    assert "negative amount" in said and "'Booked' has 2 dates" in said
    assert '# orders.Booked = "2027-03-02"' in (tmp_path / "mmt.toml").read_text("utf-8")


def test_a_customers_code_outranks_a_row_number(tmp_path):
    orders = (
        "Customer ID,Customer No,Customer Code,Endereço,lat,lon,Weekly kg\n"
        "0,1,26,Rua A,52.1,13.1,9\n1,1,1,Rua B,52.2,13.1,9\n2,2,26,Rua A,52.1,13.1,9"
    )
    said = " ".join(init(tmp_path, orders=orders).split())
    assert "'Customer ID' only numbers the rows" in said and "cover several days" in said
    recipients = [(each.id, each.street) for each in mmt.read(tmp_path).recipients]
    assert recipients == [("26", "Rua A"), ("1", "Rua B")]


def test_customers_that_ordered_nothing_can_be_left_out_as_the_warning_says(tmp_path):
    said = init(tmp_path, orders="lat,lon,Pallets,Monday kg\n52.1,13.1,0,0\n52.2,13.1,0,5")
    assert "order 1 has no load" in said and "--where 'orders.Monday kg>0'" in said
    kept = mmt.read(tmp_path, where={"orders.Monday kg >": 0})
    assert len(kept.orders) == 1 and "no load" not in str(kept.warnings)
