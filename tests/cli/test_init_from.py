"""`init --from` on synthetic exports, whose settings then work as they stand."""

import csv
import tomllib

import pytest
import xlsxwriter
from typer.testing import CliRunner

import mmt
from mmt.cli.app import app

BRITISH = {
    "EXPORT_0301": """Weekly despatch report
SO_NUMBER,LINE,DEL_DATE,SITE,ACCT,PRODUCT NAME,NET_WT_KG,TOTAL_WEIGHT_KG,PLT_QTY
S1,1,15/03/2027,LDS,K100,Flour,90,100,1
S1,2,15/03/2027,LDS,K100,Sugar,180,200,1
S2,1,15/03/2027,MAN,K200,Salt,45,50,0.5
S3,1,16/03/2027,LDS,K200,Salt,45,50,0.5""",
    "Master": """AccountCode,AccountName,GPS_Lat,GPS_Long,Window Start,Window End,Unload Mins
K100,Bakery,53.9,-1.6,08:00,12:00,10
K200,Cafe,53.5,-2.3,09:00,17:00,15""",
    "Sites": "DC Code,Site Lat,Site Lng\nLDS,53.8,-1.55\nMAN,53.48,-2.24",
    "fleet": """Reg No,Home Base,Max Load,Pallet Spaces,Standing Cost,£ per mile
AB12 CDE,LDS,1.2,6,80,1.609344
FG34 HIJ,MAN,9,16,150,3.218688""",
    "Drivers": "Driver,Phone\nAnn,555",
}
GERMAN = {
    "Tabelle1": """Auftragsnr,Kundennr,Breitengrad,Längengrad,Gewicht,Stellplätze
4711,900,52.4,13.1,300,2
4712,901,52.6,13.5,450,1""",
    "Lager": "Lager,Breitengrad,Längengrad\nBerlin,52.5,13.4",
    "Fuhrpark": "Fahrzeugtyp,Nutzlast (t),Stellplätze,Kosten je km,Anzahl\nSprinter,1.2,4,0.9,3",
}


def init(*arguments):
    return CliRunner().invoke(app, ["init", "--from", *map(str, arguments)], catch_exceptions=False)


def as_files(folder, tables):
    for name, text in tables.items():
        (folder / f"{name}.csv").write_text(text, encoding="utf-8")
    return sorted(folder.iterdir())


def test_a_weeks_lines_become_a_days_orders(tmp_path):
    said = init(*as_files(tmp_path, BRITISH)).output
    assert "not used: Drivers.csv" in said and "Missing" not in said
    problem = mmt.read(tmp_path)
    orders = [(o.id, problem.sites[o.origin].id, o.pallets, o.weight_kg) for o in problem.orders]
    assert orders == [("S1", "LDS", 2, 300), ("S2", "MAN", 0.5, 50)]
    cafe, lorry = problem.recipients[1], problem.vehicles[1]
    assert (cafe.id, cafe.name, cafe.open, cafe.close, cafe.service_min) == (
        "K200",
        "Cafe",
        540,
        1020,
        15,
    )
    assert (lorry.type, lorry.depot, lorry.payload_kg, lorry.pallets) == ("FG34 HIJ", 1, 9000, 16)
    assert (lorry.fixed_cost, lorry.cost_per_km) == (150, pytest.approx(2))


def test_a_workbooks_sheets_are_mapped_from_any_folder(tmp_path):
    path = tmp_path / "Tour.xlsx"
    with xlsxwriter.Workbook(path) as book:
        for name, text in GERMAN.items():
            sheet = book.add_worksheet(name)
            for number, row in enumerate(csv.reader(text.splitlines())):
                sheet.write_row(number, 0, row)
    init(path)
    init(path, "--out", tmp_path / "elsewhere")
    for problem in map(mmt.read, (path, tmp_path / "elsewhere")):
        assert [(o.id, o.pallets, o.weight_kg) for o in problem.orders] == [
            ("4711", 2, 300),
            ("4712", 1, 450),
        ]
        (van,) = problem.vehicles
        assert (van.type, van.payload_kg, van.cost_per_km, van.count) == ("Sprinter", 1200, 0.9, 3)


def test_what_is_missing_is_listed_and_nothing_is_overwritten(tmp_path):
    files = as_files(tmp_path, {"jobs": 'Job Ref,Customer,Zip,Kg,"a\n[b]\x1b"\n1,Ann,12345,5,x'})
    said = init(*files).output
    assert all(words in said for words in ("table of depots", "table of vehicles", "The country"))
    text = (tmp_path / "mmt.toml").read_text("utf-8")
    assert tomllib.loads(text)["columns"] == {"orders": {"id": "Job Ref"}}
    assert init(*files, "--out", "-").output == text
    (tmp_path / "mmt.toml").write_text(text + "# mine\n", "utf-8")
    with pytest.raises(mmt.InputError, match=r"is there already.* no setting that yours lacks"):
        init(*files)
    assert (tmp_path / "mmt.toml").read_text("utf-8") == text + "# mine\n"


def test_a_renewal_names_the_choices_that_it_drops(tmp_path):
    as_files(tmp_path, GERMAN)
    assert "earlier proposal" not in init(tmp_path, "--encoding", "cp1252").output
    assert 'The earlier proposal had encoding = "cp1252",' in init(tmp_path).output


def test_an_unchanged_proposal_is_renewed_and_a_changed_one_is_told_what_it_lacks(tmp_path):
    settings, first = tmp_path / "mmt.toml", {"Tabelle1": GERMAN["Tabelle1"]}
    as_files(tmp_path, first)
    assert "table of depots" in init(tmp_path).output
    proposed = settings.read_text("utf-8")
    as_files(tmp_path, GERMAN)
    settings.write_text("detour = 1.2\n" + proposed, "utf-8")
    with pytest.raises(mmt.InputError, match=r'depots = "Lager.csv" under \[tables\]'):
        init(tmp_path)
    settings.write_text(proposed, "utf-8")
    assert "Missing" not in init(tmp_path).output
    assert len(mmt.read(tmp_path).depots) == 1
