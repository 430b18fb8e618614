"""--set gives the problem that editing the files would."""

from math import inf

import pytest
from table_files import CLEAN, content, faults, said, write

from mmt.io.tables import Edits, read

FLEET = "depot,type,count\nŁódź,van,1\nSouth,van,2\n"


def changed(folder, *changes):
    return read(folder, edits=Edits(changes=changes))


@pytest.mark.parametrize(
    ("change", "table", "old", "new"),
    [
        ("vehicles.van.count=7", "vehicles", "0.71,4", "0.71,7"),
        ("vehicles.VAN.count=+40%", "vehicles", "0.71,4", "0.71,6"),
        ("vehicles.van.count=", "vehicles", "0.71,4", "0.71,"),
        ("vehicles.van.cost_per_km=+10%", "vehicles", "0.71", "0.781"),
        ("vehicles.van.payload_kg=1.2 t", "vehicles", "1500", "1200"),
        ("orders.A.weight_kg=-5%", "orders", "1200", "1140"),
        ("recipients.007.open=9", "recipients", "88,,", "88,09:00,"),
        ("orders.origin=South", "orders", "A,Łódź", "A,South"),
    ],
)
def test_a_change_equals_an_edit(tmp_path, change, table, old, new):
    edited = write(tmp_path / "edited", **{table: CLEAN[table].replace(old, new)})
    problem = changed(write(tmp_path / "plain"), change)
    assert content(problem) == content(read(edited))
    assert problem.warnings[0] == f"--set {change} changed 1 row of {table}.csv."


def test_keys_may_have_dots_and_values_are_in_our_units(tmp_path):
    folder = write(tmp_path, vehicles="type,Payload (t),cost_per_km\n3.5t,1,1\n7.5t,3,2\n")
    problem = changed(folder, "vehicles.3.5t.payload_kg=1300", "vehicles.payload_kg=+10%")
    assert [v.payload_kg for v in problem.vehicles] == pytest.approx([1430, 3300])


def test_missing_columns_are_added(tmp_path):
    folder = write(tmp_path, recipients=None, orders="destination,x,y\nR,1,1\nS,2,2\n")
    changes = "orders.pallets=2", "orders.origin=South", "recipients.S.service_min=5"
    crates = "orders.2.load_crates=3", "vehicles.van.load_crates=9", "vehicles.speed_kmh=+10%"
    problem = changed(folder, *changes, *crates)
    assert [(o.pallets, o.origin) for o in problem.orders] == [(2, 1), (2, 1)]
    assert [each.service_min for each in problem.recipients] == [0, 5]
    assert [(v.other_limits, v.speed_kmh) for v in problem.vehicles] == [((9,), 55), ((inf,), 55)]


def test_a_count_reaches_the_fleet_table(tmp_path):
    folder = write(tmp_path, fleet=FLEET)
    assert changed(folder, "vehicles.van.count=4").fleet == {(0, "van"): 4, (1, "van"): 4}
    fleet = changed(folder, "fleet.South.count=0", "fleet.South.truck.count=3").fleet
    assert fleet == {(0, "van"): 1, (1, "van"): 0, (1, "truck"): 3}
    (fault,) = faults(folder, edits=Edits(changes=("vehicles.truck.count=3",)))
    assert "fleet.DEPOT.truck.count=3" in fault.remedy


def test_a_price_reaches_a_rate_card(tmp_path):
    vehicles = "type,stage,cost_per_km\nvan,both,1\nltl,carrier,\n"
    folder = write(
        tmp_path, vehicles=vehicles, ltl="km;up to 100 kg;up to 500 kg\n50;10;20\n200;30;40\n"
    )
    prices = [row.price for row in changed(folder, "tariffs.ltl.price=+10%").tariffs]
    assert sorted(prices) == [11, 22, 33, 44]


@pytest.mark.parametrize(
    "change",
    [
        "vehicles.van.count=4",
        "vehicles.count=+1%",
        "vehicles.max_km=-5%",
        "recipients.101.open=8:00",
    ],
)
def test_a_change_of_nothing_is_reported(tmp_path, change):
    assert said(changed(write(tmp_path), change), "changes nothing")


@pytest.mark.parametrize(
    ("change", "words"),
    [
        ("vehicles.vna.count=1", "Did you mean 'van'?"),
        ("vehicles.van.cuont=1", "Did you mean 'count'?"),
        ("vehicles.count=1.5", "whole number"),
        ("vehicles.count=+2", "unclear"),
        ("vehicles.count=-200%", "more than all"),
        ("vehicles.stage=+5%", "no amounts"),
        ("vehicles.stage=air", "comes from --set vehicles.stage=air"),
        ("vehicles.van.type=car", "rename"),
        ("fleet.van.count=1", "no fleet table"),
        ("orders.service_min=5", "recipients.service_min"),
        ("orders.load_crates=5", "both the orders and the vehicles"),
        ("depots.lat=5", "no lon column"),
        ("depots.open=noon", "not a time"),
    ],
)
def test_a_bad_change_is_refused(tmp_path, change, words):
    assert words in str(faults(write(tmp_path), edits=Edits(changes=(change,)))[0])


def test_changes_follow_those_of_the_settings(tmp_path):
    (write(tmp_path) / "mmt.toml").write_text("[set]\nvehicles.van.cost_per_km = 2\n")
    problem = changed(tmp_path, "vehicles.van.cost_per_km=+50%")
    assert problem.vehicles[0].cost_per_km == 3
    assert problem.changes == ("vehicles.van.cost_per_km=+50%",)


@pytest.mark.parametrize("value", ["03/14/2027 10:00", "12:00", "2027-03-14 10:00"])
@pytest.mark.parametrize(("clock", "due"), [("10:00", 600), ("00:00:00", 1439)])
def test_a_new_date_leaves_the_other_rows_as_they_were(tmp_path, value, clock, due):
    rows = f"1,South,101,1,02/03/2027 {clock}\n2,South,101,1,13/03/2027 {clock}\n"
    folder = write(tmp_path, orders="id,origin,destination,pallets,due\n" + rows)
    problem = changed(folder, f"orders.2.due={value}")
    assert (problem.date, problem.orders[0].due) == ("2027-03-02", due)


def test_recipients_that_orders_describe_go_by_their_ids(tmp_path):
    orders = "origin,destination,x,y,pallets\nSouth,A,1,0,1\nB,South,0,1,1\nSouth,,5,0,1\n"
    folder = write(tmp_path, recipients=None, orders=orders)
    problem = changed(folder, "recipients.B.service_min=7", "recipients.5 0.service_min=9")
    assert [each.service_min for each in problem.recipients] == [0, 7, 9]
    (fault,) = faults(folder, edits=Edits(changes=("recipients.South.service_min=7",)))
    assert "It has A, B, 5 0." in fault.remedy


def test_a_closing_time_that_hours_outrank_is_reported(tmp_path):
    folder = write(tmp_path, recipients="id,x,y,hours\n101,3,4,08:00-12:00\n007,6,8,\n")
    assert said(changed(folder, "recipients.101.close=10:00"), "has no effect, because hours")
    assert said(changed(folder, "recipients.close=10:00"), "no effect on 1 of the 2 rows")
    assert not said(changed(folder, "recipients.close=10:00", "recipients.hours="), "no effect")


def test_a_count_that_means_one_can_grow(tmp_path):
    folder = write(tmp_path, vehicles="type,cost_per_km,depot\nvan,1,South\ntruck,1,\n")
    assert [v.count for v in changed(folder, "vehicles.count=+100%").vehicles] == [2, inf]
