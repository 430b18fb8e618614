"""`init --from` on synthetic exports in the manner of ERP systems."""

import pytest
from typer.testing import CliRunner

import mmt
from mmt.cli.app import app

BASE = {
    "depots": "id,lat,lon\nHub,52,13",
    "orders": "lat,lon,kg\n52.1,13.1,100",
    "vehicles": "type,payload_kg,cost_per_km,count\nvan,1200,1,2",
}
LORRIES = "Reg No,Type,Payload (kg),Cost per km\nA1,Van,900,1\nB2,Van,900,1"
CARD = "Frachttarif\nPLZ;bis 50 kg;bis 500 kg\n00-49;30;110\n50-99;40;150"
DELIVERIES = """Lieferung;Warenempfänger;PLZ;lat;lon;Versandstelle;Warenausgangsdatum;Gesamtgewicht
801;100200;01067;51,05;13,74;1000;01.03.2027;40
802;100200;01067;51,05;13,74;1000;01.03.2027;300
803;100201;50667;50,94;6,96;1000;02.03.2027;70"""


def init(folder, tables):
    for name, text in tables.items():
        (folder / f"{name}.csv").write_text(text, encoding="utf-8")
    return CliRunner().invoke(app, ["init", "--from", str(folder)], catch_exceptions=False).output


@pytest.mark.parametrize("header", ["Line Weight (kg)", "Total Wt"])
def test_a_lines_weight_outranks_a_units(tmp_path, header):
    orders = f"lat,lon,Quantity,Gross Weight,{header}\n52.1,13.1,8,12.5,100"
    assert "Check:" not in init(tmp_path, BASE | {"orders": orders})
    assert mmt.read(tmp_path).orders[0].weight_kg == 100


def test_a_lone_weight_beside_a_quantity_is_doubted(tmp_path):
    said = init(tmp_path, BASE | {"orders": "lat,lon,Qty,Weight\n52.1,13.1,8,12.5"})
    assert 'orders.weight_kg = "Qty*' in said


def test_a_column_of_units_is_obeyed(tmp_path):
    init(tmp_path, BASE | {"orders": "lat,lon,Weight,Weight Unit\n52.1,13.1,0.5,TO"})
    assert mmt.read(tmp_path).orders[0].weight_kg == 500


def test_mixed_units_are_doubted(tmp_path):
    orders = "lat,lon,Weight,Weight Unit\n52.1,13.1,0.5,TO\n52.2,13.1,80,KG"
    assert "every 'Weight' is read as kg" in init(tmp_path, BASE | {"orders": orders})


def test_plates_name_single_vehicles(tmp_path):
    assert "Missing" not in init(tmp_path, BASE | {"vehicles": LORRIES})
    assert [(v.type, v.count) for v in mmt.read(tmp_path).vehicles] == [("A1", 1), ("B2", 1)]


def test_a_plate_is_not_put_at_every_depot(tmp_path):
    said = init(tmp_path, BASE | {"vehicles": LORRIES, "depots": "id,lat,lon\nA,52,13\nB,53,13"})
    assert "vehicles.count." in said
    assert "vehicles.count = 1" not in (tmp_path / "mmt.toml").read_text(encoding="utf-8")


def test_deliveries_and_a_card_need_only_their_carrier(tmp_path):
    sites = "Versandstelle;Bezeichnung;lat;lon\n1000;Werk;51,3;9,5"
    said = init(tmp_path, {"VL06O": DELIVERIES, "Versandstellen": sites, "Meyer 2027": CARD})
    assert "the type 'Meyer 2027' and the stage carrier" in said
    (tmp_path / "vehicles.csv").write_text("type,stage\nMeyer 2027,carrier")
    problem = mmt.read(tmp_path)
    assert [(o.id, o.weight_kg) for o in problem.orders] == [("801", 40), ("802", 300)]
    assert mmt.solve(problem, engine="greedy").cost.total == 110


def test_a_card_beside_an_own_fleet_is_pointed_out(tmp_path):
    assert "rate card is Meyer.csv" in init(tmp_path, BASE | {"Meyer": CARD})
    assert len(mmt.read(tmp_path).orders) == 1


def test_freight_is_not_suggested_as_a_weight(tmp_path):
    init(tmp_path, BASE | {"orders": "lat,lon,pallets,Freight\n52.1,13.1,1,32.38"})
    warning = next(each for each in mmt.read(tmp_path).warnings if "'Freight'" in each)
    assert "did you mean" not in warning
