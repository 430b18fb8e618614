"""Each way of saving or typing the same tables gives the same problem."""

import subprocess
import sys
from math import inf

import pytest
from table_files import CLEAN, ORDER_HEADER, content, faults, write

from mmt.io.tables import read, solve_defaults


@pytest.fixture
def clean(tmp_path):
    return content(read(write(tmp_path / "clean")))


def test_the_clean_tables_give_their_values(tmp_path):
    """Times are minutes after midnight. Sites count depots first, and the default speed is 50."""
    problem = read(write(tmp_path / "week 12"))
    assert problem.name == "week 12"
    assert problem.warnings == ()
    assert {path.name for path in problem.sources} == {f"{name}.csv" for name in CLEAN}
    assert [(r.id, r.open, r.close) for r in problem.recipients] == [
        ("101", 480, 990),
        ("007", 0, inf),
    ]
    assert [(o.origin, o.destination, o.pallets) for o in problem.orders] == [
        (0, 2, 2),
        (1, 3, 1.5),
    ]
    van = problem.vehicles[0]
    assert (van.cost_per_km, van.fixed_cost, van.speed_kmh, van.count) == (0.71, 0, 50, 4)
    assert problem.network.km(0, 2) == 5


@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16", "utf-16-le", "utf-16-be", "cp1250"])
def test_encodings(tmp_path, clean, encoding):
    tables = {name: text.encode(encoding) for name, text in CLEAN.items()}
    assert content(read(write(tmp_path, **tables))) == clean


@pytest.mark.parametrize(
    ("name", "encoding"),
    [
        ("Poznań", "cp1250"),
        ("Częstochowa", "cp1250"),
        ("Plzeň", "cp1250"),
        ("Logroño", "cp1252"),
        ("Århus", "cp1252"),
        ("Genève", "cp1252"),
        ("Köln", "cp1252"),
    ],
)
def test_a_code_page_is_guessed_aloud(tmp_path, name, encoding):
    tables = {key: text.replace("Łódź", name).encode(encoding) for key, text in CLEAN.items()}
    problem = read(write(tmp_path, **tables))
    assert problem.depots[0].id == name
    assert "--encoding" in problem.warnings[0]


def test_the_encoding_can_be_named(tmp_path):
    tables = {key: text.replace("Łódź", "Київ").encode("cp1251") for key, text in CLEAN.items()}
    problem = read(write(tmp_path, **tables), encoding="cp1251")
    assert (problem.depots[0].id, problem.warnings) == ("Київ", ())


@pytest.mark.parametrize(
    "change",
    [
        lambda text: text.replace(",", ";"),
        lambda text: text.replace(",", "\t"),
        lambda text: text.replace(",", ";").replace(".", ","),
        lambda text: "sep=;\n" + text.replace(",", ";"),
        lambda text: text.replace("\n", "\r\n"),
        lambda text: text.replace("\n", "\r"),
        lambda text: text.replace(",", " ,\u00a0"),
        lambda text: "Export of 3 May, week 18\n\n" + text,
        lambda text: "Export, week 18\nBy Ann, Bob\n" + text.replace(",", ";"),
        lambda text: text.replace("\n", "\n,,\n\n"),
        lambda text: "".join(f",{line},,\n" for line in text.splitlines()),
        lambda text: text + text.splitlines()[0],
        lambda text: text.partition("\n")[0].upper() + "\n" + text.partition("\n")[2],
    ],
)
def test_layouts(tmp_path, clean, change):
    tables = {name: change(text) for name, text in CLEAN.items()}
    assert content(read(write(tmp_path, **tables))) == clean


@pytest.mark.parametrize(
    "orders",
    [
        ORDER_HEADER + "A, ŁÓDŹ ,101.0,2,1 200 kg\nB,south,007,1.5 pal,0.4 t\n",
        ORDER_HEADER + 'A,Łódź,101,2,"1,200"\nB,South,007,1.5,400\n',
        ORDER_HEADER + 'A,Łódź,101,2,"1,200.00"\nB,South,007,1.5,4E+02\n',
        ORDER_HEADER + "A,Łódź,101,2,1'200\nB,South,007,1.5,400\nTotal,,,3.5,1600\n",
        ORDER_HEADER + "A,Łódź,101,2,1200\nB,South,007,1.5,400\n,,,3.5,1600\n",
        "Nr zamówienia;Magazyn;Klient;Palety;Waga [kg]\nA;Łódź;101;2;1.200\nB;South;007;1,5;400\n",
        "Order ID,Warehouse,Customer,Pallets,Weight (t)\nA,Łódź,101,2,1.2\nB,South,007,1.5,0.4\n",
    ],
)
def test_orders_as_people_write_them(tmp_path, clean, orders):
    assert content(read(write(tmp_path, orders=orders))) == clean


@pytest.mark.parametrize("price", ["$0.71", "0,71 zł", "€ 0.71", "PLN 0,71", ".71", "0.71 zł/km"])
def test_money(tmp_path, price):
    problem = read(write(tmp_path, vehicles=f"type;cost_per_km\nvan;{price}\n"))
    assert problem.vehicles[0].cost_per_km == 0.71


@pytest.mark.parametrize(
    ("text", "minutes"),
    [
        *[(text, 480) for text in ("8:00", "08:00:00", "8:00 AM", "8 a.m.", "8", "8.00")],
        ("0.333333333", 480),
        ("12:15 AM", 15),
        ("12:15 PM", 735),
        ("4:30pm", 990),
        ("26:00", 1560),
    ],
)
def test_times(tmp_path, text, minutes):
    problem = read(write(tmp_path, depots=f"id,x,y,open\nŁódź,0,0,{text}\nSouth,1,1,\n"))
    assert problem.depots[0].open == minutes


def test_file_names_in_any_case_and_in_polish(tmp_path, clean):
    write(tmp_path)
    (tmp_path / "orders.csv").rename(tmp_path / "Zamówienia.CSV")
    (tmp_path / "depots.csv").rename(tmp_path / " DEPOTS .tsv")
    assert content(read(tmp_path)) == clean


@pytest.mark.parametrize(
    ("written", "comma", "point"), [("1,200", 1.2, 1200), ("1.200", 1200, 1.2)]
)
def test_an_ambiguous_number_names_the_option_that_settles_it(tmp_path, written, comma, point):
    write(tmp_path, orders=f"origin;destination;weight_kg\nSouth;101;{written}\n")
    (fault,) = faults(tmp_path)
    assert (fault.row, fault.value, fault.problem) == (2, written, "could mean 1.2 or 1200")
    assert "--decimal" in fault.remedy
    assert read(tmp_path, decimal="comma").orders[0].weight_kg == comma
    assert read(tmp_path, decimal=".").orders[0].weight_kg == point


def test_coordinates_have_no_thousands(tmp_path):
    depots, recipients = "id;lat;lng\nŁódź;51,759;19,457\nSouth;50;20\n", "id;lat;lon\n101;52;21\n"
    write(tmp_path, depots=depots, recipients=recipients, orders=ORDER_HEADER)
    assert read(tmp_path).network.positions[0].tolist() == [51.759, 19.457]


def test_own_headers_outrank_the_usual_ones(tmp_path):
    write(tmp_path, orders="origin,destination,pallets,M3,TOTAL_WT\nSouth,101,9,2.5,70\n")
    problem = read(tmp_path, columns={"orders.pallets": "m3", "orders.weight_kg": "TOTAL_WT"})
    assert (problem.orders[0].pallets, problem.orders[0].weight_kg) == (2.5, 70)
    assert "ignored the column 'pallets'" in problem.warnings[0]


def test_options_come_from_mmt_toml_unless_given(tmp_path):
    write(tmp_path, orders="origin;destination;pallets;LOAD\nSouth;101;1;1,200\n")
    settings = 'decimal = "point"\ndetour = 1.5\ntime-limit = 5\nsplit = true\n'
    (tmp_path / "mmt.toml").write_text(settings + '[columns]\norders.weight_kg = "LOAD"\n')
    problem = read(tmp_path)
    assert (problem.orders[0].weight_kg, problem.network.detour) == (1200, 1.5)
    assert read(tmp_path, decimal="comma").orders[0].weight_kg == 1.2
    assert solve_defaults(tmp_path) == {"time_limit": 5, "split": True}


@pytest.mark.parametrize(
    ("settings", "said"),
    [
        ("time_limt = 5", "Did you mean 'time_limit'?"),
        ("workers = true", "Give a whole number."),
        ("decimal = comma", "is not valid TOML"),
        ("detour = nan", "--detour cannot be nan"),
        ('encoding = "hex"', "--encoding cannot be 'hex'"),
        ('columns."orders.weigt_kg" = "W"', "Did you mean 'orders.weight_kg'?"),
        ('columns."orders.weight_kg" = "W"', "has no column 'W'"),
    ],
)
def test_bad_settings(tmp_path, settings, said):
    (write(tmp_path) / "mmt.toml").write_text(settings)
    assert said in str(faults(tmp_path)[0])


def test_reading_csv_imports_nothing_slow(tmp_path):
    script = "import sys, mmt.io.tables as t; t.read(sys.argv[1]); print(*sys.modules)"
    modules = subprocess.check_output([sys.executable, "-c", script, write(tmp_path)], text=True)
    assert not {"pandas", "numba", "ortools", "python_calamine"} & set(modules.split())
