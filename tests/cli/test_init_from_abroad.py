"""Made-up exports in other languages, with several depots, or with units that need settling."""

import pytest
from typer.testing import CliRunner

import mmt
from mmt.cli.app import app
from mmt.io.gazetteer import Place
from mmt.io.tables.problem.placing import _unplaced

BASE = {
    "depots": "id,lat,lon\nHub,52,13",
    "orders": "lat,lon,kg\n52.1,13.1,100",
    "vehicles": "type,payload_kg,cost_per_km,count\nvan,1200,1,2",
}
TWO_DEPOTS = "dc_code,dc_short,lat,lon\nDC1,NORTH,52,13\nDC2,SOUTH,51,13"


def write(folder, files, settings=""):
    for name, text in files.items():
        (folder / f"{name}.csv").write_text(text, encoding="utf-8")
    if settings:
        (folder / "mmt.toml").write_text(settings, encoding="utf-8")
    return folder


def init(folder, files):
    arguments = ["init", "--from", str(write(folder, files))]
    return " ".join(CliRunner().invoke(app, arguments, catch_exceptions=False).output.split())


@pytest.mark.parametrize(
    ("names", "orders", "vehicles"),
    [
        ("ponto_de_partida Pedidos Frota", "Nº Pedido,Peso", "Placa,Capacidade (Kg)"),
        ("Almacenes Pedidos Camiones", "Número de pedido,Peso bruto", "Matrícula,Carga útil"),
        ("Entrepôts Commandes Véhicules", "Commande,Poids", "Immatriculation,Charge utile"),
        ("Magazzini Ordini Veicoli", "Codice ordine,Peso lordo", "Targa,Portata"),
    ],
)
def test_romance_names_are_understood(tmp_path, names, orders, vehicles):
    texts = BASE["depots"], f"{orders},lat,lon\nA7,300,52.1,13.1", f"{vehicles}\nXY12,900"
    init(tmp_path, dict(zip(names.split(), texts, strict=True)))
    problem = mmt.read(tmp_path)
    (order,), (van,) = problem.orders, problem.vehicles
    assert (order.id, order.weight_kg, van.payload_kg, van.count) == ("A7", 300, 900, 1)


def test_depots_go_by_the_column_that_other_tables_use(tmp_path):
    orders = "from_dc,from_dc_short,lat,lon,week_cbm,monday_cbm\nThe South,SOUTH,51.1,13,5,1"
    vehicles = "plate,owning_dc,cbm\nXY12,SOUTH,20\nXY13,NORTH,20"
    said = init(tmp_path, {"depots": TWO_DEPOTS, "orders": orders, "vehicles": vehicles})
    assert [(v.depot, v.count) for v in mmt.read(tmp_path).vehicles] == [(1, 1), (0, 1)]
    assert "could also be 'monday_cbm'" in said


def test_a_count_is_said_to_hold_at_every_depot(tmp_path):
    said = init(tmp_path, BASE | {"depots": TWO_DEPOTS, "vehicles": "plate,payload_kg\nXY12,900"})
    assert "holds at every depot" in said
    assert "set it to 1" not in said


@pytest.mark.parametrize("cell", ["5", "5 ton"])
def test_units_settle_a_header_in_tons(tmp_path, cell):
    files = BASE | {"vehicles": f"type,capacity_ton\nvan,{cell}"}
    write(tmp_path, files, '[units]\nvehicles.payload_kg = "t"')
    assert mmt.read(tmp_path).vehicles[0].payload_kg == 5000


def test_a_column_can_be_left_unread(tmp_path):
    write(tmp_path, BASE, '[columns]\nvehicles.payload_kg = ""')
    assert mmt.read(tmp_path).vehicles[0].payload_kg == float("inf")


@pytest.mark.parametrize(("header", "cell"), [("max_tonnage", "7"), ("weight (ton)", "")])
def test_a_limit_or_an_empty_column_is_no_load(tmp_path, header, cell):
    init(tmp_path, BASE | {"orders": f"lat,lon,pallets,{header}\n52.1,13.1,2,{cell}"})
    assert mmt.read(tmp_path).orders[0].weight_kg == 0


def test_payloads_of_zero_and_a_missing_shift_are_pointed_out(tmp_path):
    said = init(tmp_path, BASE | {"vehicles": "type,payload_kg\nvan,0\nlorry,0.0"})
    assert "Every 'payload_kg' is 0" in said
    assert "vehicles.shift_start" in said
    assert sum("every payload is 0" in each for each in mmt.read(tmp_path).warnings) == 1


def test_gallons_are_offered_a_measure_of_their_own(tmp_path):
    files = BASE | {"orders": "lat,lon,m3\n52.1,13.1,100"}
    with pytest.raises(mmt.InputError, match="load_gallons"):
        mmt.read(write(tmp_path, files, '[units]\norders.volume_m3 = "gal"'))


def test_towns_of_one_name_are_listed_from_the_nearest():
    towns = [Place("Far", 40, 13), Place("Near", 51, 13)]
    why = _unplaced("Neustadt", "DE", towns, [Place("", 52, 13)])
    assert "could be Near (51.00, 13.00), Far" in why.reason and why.first == (51, 13)
