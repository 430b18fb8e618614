"""Bad input is refused with its place and a remedy, and doubtful input is warned of."""

import pickle

import pytest
from table_files import CLEAN, ORDER_HEADER, faults, said, write

from mmt.io.tables import limits, read
from mmt.io.tables.files import delimited, grids
from mmt.model.errors import InputError

SHOP = "id,x,y,{}\n101,3,4,{}\n007,1,1,\n".format
UNCOUNTED = "type,pallets,fixed_cost\nvan,9,1\n"
VAN = "type,pallets,count,{},cost_per_km\nvan,9,1,{},1\n".format
ORDER = (ORDER_HEADER + "{}\n").format


@pytest.mark.parametrize(
    ("table", "text", "row", "column", "words"),
    [
        ("orders", ORDER("A,Suoth,101,1,1"), 2, "origin", "Did you mean 'South'?"),
        ("orders", ORDER("A,South,7,1,1"), 2, "destination", "leading zeros count"),
        ("orders", ORDER("A,,101,1,1"), 2, "origin", "is empty"),
        ("orders", ORDER("A,South,101,1,1\n\nA,South,101,1,1"), 4, "id", "duplicate of the id"),
        ("orders", "Title\n\n" + ORDER("A,South,101,-1,1"), 4, "pallets", "is negative"),
        ("orders", ORDER("A,South,101,1,"), 2, "weight_kg", "is empty"),
        ("orders", ORDER("A,South,101,1,NaN"), 2, "weight_kg", "is not a number"),
        ("orders", ORDER("A,South,101,1,inf"), 2, "weight_kg", "is not a number"),
        ("orders", ORDER("A,South,101,1,1e999"), 2, "weight_kg", "is out of range"),
        ("orders", ORDER("A,South,101,1,5 km"), 2, "weight_kg", "Write it bare, or in kg"),
        ("orders", ORDER("A,South,101,1,1 2"), 2, "weight_kg", "is not a number"),
        ("orders", ORDER("A,South,101,1,1.2.2024"), 2, "weight_kg", "is not a number"),
        ("orders", ORDER("A,South,101,1,5,400"), 2, "", "has 6 cells, but the header has 5"),
        ("orders", ORDER('A,"South,101,1,1\nB,South,101,1,1'), 2, "", "never closed"),
        ("orders", "1," * 300_000, 1, "", "a row of enormous length"),
        ("orders", "origin,destination,palets\n", 1, "pallets", "--column orders.pallets=palets"),
        ("orders", "destination,pallets\n101,1\n", None, "origin", "more than one depot"),
        ("orders", "origin,to,waga,masa\nSouth,101,1,2\n", 1, "masa", "could be weight_kg"),
        ("recipients", SHOP("open", "8.30"), 2, "open", "Write HH:MM"),
        ("recipients", SHOP("open", "480"), 2, "open", "Write HH:MM"),
        ("recipients", SHOP("open,close", "22:00,02:00 -1d"), 2, "close", "earlier day"),
        ("recipients", SHOP("open,close", "24h,16:00"), 2, "close", "leave open empty"),
        ("recipients", SHOP("vehicles", "van/truk"), 2, "vehicles", "'truk' is not a known"),
        ("recipients", SHOP("vehicles", "van|truk"), 2, "vehicles", "Did you mean 'truck'?"),
        ("recipients", SHOP("depot", "West"), 2, "depot", "is not a known depot"),
        ("recipients", "id,x,y\n101,3,\n007,1,1\n", 2, "y", "Give both x and y"),
        ("recipients", "id,x,y\n101,,\n007,1,1\n", 2, "id", "has no coordinates"),
        ("recipients", "id,lat,lon\n101,50,20\n007,50,21\n", 2, "lat", "Give every site x and y"),
        ("recipients", "id,x\n101,3\n", 1, "y", "has no y column"),
        ("vehicles", "type,speed_kmh\nvan,0\n", 2, "speed_kmh", "from 0.1 to 10,000"),
        ("vehicles", "type,fixed_cost\nvan,1e10\n", 2, "fixed_cost", "to 1,000,000,000"),
        ("vehicles", "type,stage\nvan,rail\n", 2, "stage", "linehaul, local or both"),
        ("vehicles", "type,count\nvan,1.5\n", 2, "count", "whole number"),
        ("vehicles", "type,count\nvan,-\n", 2, "count", "empty for no limit"),
        ("vehicles", "type\n", None, "", "has no rows"),
        ("vehicles", "type\n" + "".join(f"v{i}\n" for i in range(1001)), None, "", "of 1,000"),
        ("vehicles", b"\x89PNG\r\n\x1a\n\x00\x01\x02" * 9, 3, "", "is not a text file"),
        ("vehicles", "type\nżółw\n".encode() + b"caf\xe9\n", 3, "", "not utf-8 text"),
        ("vehicles", "type,max_km\nvan,#N/A\n", 2, "max_km", "formula that has no result"),
        ("fleet", "depot,type,count\nSouth,van,1\nsouth,VAN,2\n", 3, "type", "duplicate"),
        ("tariffs", "type,from,to,price\nvan,South,,5\n", 2, "to", "both from and to"),
        ("tariffs", "type,up_to_kg,price\nvan,9,5\nvan,9,6\n", 3, "type", "at another price"),
        ("distances", "from,to,km\nSouth,101,5\nSouth,101,6\n", 3, "km", "with other figures"),
        ("distances", "from,to,km\nSouth,101,\n", 2, "km", "is empty"),
        ("distances", ",South,101\nSouth,0,far\n101,5,0\n", 2, "101", "is not a number"),
    ],
    ids=lambda value: str(value)[-24:],
)
def test_one_fault(tmp_path, table, text, row, column, words):
    (fault,) = faults(write(tmp_path, **{table: text}))
    assert (fault.file, fault.row, fault.column) == (f"{table}.csv", row, column)
    assert words in str(fault)
    assert fault.remedy


def test_faults_come_together_and_a_bad_column_hides_no_other(tmp_path):
    """There are 50 bad weights, a missing table and a bad pallet limit. A message shows 20."""
    orders = ORDER_HEADER + "".join(f"O{i},South,101,1,heavy\n" for i in range(50))
    found = faults(write(tmp_path, orders=orders, depots=None, vehicles="type,pallets\nvan,x\n"))
    assert len(found) == 52
    assert {fault.column for fault in found[:20]} == {"", "weight_kg", "pallets"}
    assert any(fault.problem == "has no depots table" for fault in found[:20])


def test_a_missing_recipients_table_is_one_fault(tmp_path):
    (fault,) = faults(write(tmp_path, recipients=None))
    assert (fault.value, fault.row) == ("101", 2)
    assert "there is no recipients table" in fault.problem


def test_a_missing_table_points_to_the_files_passed_over(tmp_path):
    (fault,) = faults(write(tmp_path, orders=None, export_0503=CLEAN["orders"]))
    assert fault.remedy.endswith("These have no table's name: export_0503.csv.")


def test_what_is_no_instance(tmp_path):
    assert faults(tmp_path / "absent")[0].problem == "is no file or folder"
    assert faults(write(tmp_path) / "orders.csv")[0].problem == "is not a whole instance"


def test_a_table_given_twice(tmp_path):
    (fault,) = faults(write(tmp_path, customers=CLEAN["recipients"]))
    assert fault.problem == "holds the recipients table, and so does customers.csv"


@pytest.mark.parametrize(
    ("module", "limit", "words"),
    [(grids, "MAX_FILE_BYTES", "is larger than"), (delimited, "MAX_CELLS", "has more than")],
)
def test_limits_on_size(tmp_path, monkeypatch, module, limit, words):
    monkeypatch.setattr(module, limit, 10)
    assert words in faults(write(tmp_path))[0].problem


def test_the_limits_leave_room_for_large_networks():
    rows = limits.MAX_ROWS
    assert (rows["orders"], rows["recipients"], rows["depots"]) == (100_000, 50_000, 500)


POLAND = "id,lat,lon\nŁódź,51.76,19.46\nSouth,50.06,19.94\n"
SHOPS = "id,lat,lon\n101,52.2,21.0\n102,52.4,16.9\n103,54.4,18.6\n007,{}\n".format


@pytest.mark.parametrize(
    ("tables", "words"),
    [
        ({"vehicles": VAN("max_huors", 8)}, "'max_huors' (did you mean max_hours?)"),
        ({"vehicles": VAN("name,notes", "Sprinter,9")}, "the columns 'name', 'notes'"),
        ({"vehicles": VAN("", 8)}, "ignored the values in column 4"),
        ({"tarifs": "type,price\nvan,1\n"}, "tarifs.csv is ignored"),
        ({"orders": ORDER("---,---,---,---,---\nA,South,101,1,1\n```")}, "2, 4 as a dividing line"),
        ({"orders": ORDER("A,South,101,1,1\nRazem:,,,1,1")}, "left out row 3 as a totals row"),
        ({"orders": ORDER("A,South,101,1,1\n\nPrinted on 3 May")}, "row 4 as a note"),
        ({"orders": ORDER("-,-,,pal,[kg]\nA,South,101,1,1")}, "row 2 as a row of units"),
        ({"vehicles": VAN("speed_kmh", 600)}, "van (600 km/h) is not plausible"),
        ({"orders": ORDER("A,South,South,1,1")}, "order A is already at its destination"),
        ({"orders": "origin,destination,waga\nSouth,101,5\n"}, "every order has 0 pallets"),
        ({"vehicles": UNCOUNTED, "fleet": "depot,type,count\n"}, "no depot has vehicles"),
        ({"vehicles": UNCOUNTED, "fleet": "depot,type,count\nSouth,van,\n"}, "row 2 has no count"),
        ({"distances": "from,to,km\nŁódź,101,6\n"}, "such as South to 007. Their km are estimated"),
        ({"depots": POLAND, "recipients": SHOPS("17.0,51.1")}, "look swapped for 007"),
        ({"depots": POLAND, "recipients": SHOPS("0,0")}, "007: far from all the other sites"),
        ({"depots": POLAND, "recipients": "id,lon,lat\n101,52,21\n007,51,17\n"}, "look swapped"),
    ],
)
def test_one_warning(tmp_path, tables, words):
    (warning,) = read(write(tmp_path, **tables)).warnings
    assert words in warning


def test_a_needed_pair_with_no_distance_at_all_is_warned_of(tmp_path):
    distances = "from,to,km\nŁódź,101,6\nŁódź,007,7\nŁódź,South,90\n"
    problem = read(write(tmp_path, recipients="id\n101\n007\n", distances=distances))
    (warning,) = problem.warnings
    assert "such as 101 to 007, which have no coordinates either" in warning


def test_a_name_in_place_of_an_id_points_to_the_id(tmp_path):
    tables = {"recipients": SHOP("name", "Oława"), "orders": ORDER("A,South,oława,1,1")}
    (fault,) = faults(write(tmp_path, **tables))
    assert fault.remedy == "That is the name of '101'. Write its id."


def test_an_ignored_header_is_matched_against_other_names_too(tmp_path):
    (warning,) = read(write(tmp_path, recipients=SHOP("Access", "van"))).warnings
    assert "'Access' (did you mean vehicles?)" in warning


def test_a_type_with_only_a_name(tmp_path):
    assert said(read(write(tmp_path, vehicles="type,pallets\nvan,8\nEND\n")), "END has only a name")


INLINE = "origin,destination,x,y,open,service_min,pallets\nSouth,K,1,1,8:00,5,1\n{}\n".format


@pytest.mark.parametrize(
    "tables",
    [
        {"distances": "from,to,km\nSouth,101,5\nSouth,101,five\n"},
        {"distances": "from,to,km,minutes\nSouth,101,5,late\nSouth,101,5,6\n"},
        {"tariffs": "type,up_to_kg,price\nvan,9,5\nvan,9,dear\n"},
        {"tariffs": "type,from,to,price\nvan,any,,5\n"},
        {"orders": ORDER("A,South,Smith, John,1,5")},
        {"recipients": None, "orders": INLINE("South,K,1,1,early,5,1")},
        {"recipients": None, "orders": INLINE("South,K,1,1,8:00,long,1")},
        {"recipients": None, "orders": INLINE("South,#N/A,,,,,1")},
        {"recipients": None, "orders": "origin,x,y,pallets\nSouth,east,1,1\n"},
        {"recipients": None, "orders": "origin,x,y,pallets\nSouth,,1,1\n"},
        {"distances": ",South,101,#REF!\nSouth,0,5,6\n101,5,0,7\n"},
    ],
)
def test_one_bad_cell_is_one_fault(tmp_path, tables):
    assert len(faults(write(tmp_path, **tables))) == 1


def test_thousands_of_faults_are_counted_but_not_kept(tmp_path):
    """There are 2 × 2,500 + 1 faults. 20 are shown, and about 1,000 kept."""
    orders = ORDER_HEADER + "".join(f"O{i},South,101,few,heavy\n" for i in range(2500))
    with pytest.raises(InputError) as raised:
        read(write(tmp_path, orders=orders, tariffs="type,price\nvan,dear\n"))
    error = pickle.loads(pickle.dumps(raised.value))
    assert str(error).endswith("... and 4981 more")
    assert len(error.faults) < 1100
    assert "'dear'" in str(error)


@pytest.mark.parametrize(
    "tables",
    [
        {"recipients": None, "orders": "origin,customer,address,kg\nSouth,Acme,1 High St,5\n"},
        {"recipients": None, "orders": "origin,address,kg\nSouth,1 High St,5\n"},
        {"recipients": "id,address\n101,1 High St\n007,2 Low St\n"},
    ],
)
def test_addresses_are_not_enough(tmp_path, tables):
    text = str(faults(write(tmp_path, **tables))[0])
    assert "lat and lon" in text
    assert "ddresses are not looked up" in text
    assert "known depot" not in text
