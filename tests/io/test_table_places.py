"""Sites are placed from the real gazetteer. The expected positions are those of an atlas."""

import shlex
import socket

import pytest
from table_files import faults, said, write

import mmt
from mmt.io import gazetteer
from mmt.io.postcodes import make, store
from mmt.io.tables import Edits, read

pytestmark = pytest.mark.xdist_group("gazetteer")

POLAND = Edits(country="PL")
WARSAW, KRAKOW, GDANSK, BERLIN = (52.23, 21.01), (50.06, 19.94), (54.35, 18.65), (52.52, 13.40)


def firm(folder, orders):
    return write(folder, depots="id,city\nHub,WARSZAWA\n", recipients=None, orders=orders)


def test_postcodes_and_towns_are_placed_offline(tmp_path, monkeypatch):
    monkeypatch.setattr(socket, "socket", None)
    orders = (
        "destination,postcode,town,country,lat,lon,pallets\n"
        "A,31-042,,,,,1\nA,,Krakow,,,,1\nB,,Gdansk,Polska,,,1\nC,10115,Berlin,DE,,,1\n"
        "D,31-042,,,,,1\nD,,,,51,17,1\n"
    )
    problem = read(firm(tmp_path, orders), edits=POLAND)
    expected = (WARSAW, KRAKOW, GDANSK, BERLIN, (51, 17))
    assert problem.network.positions.tolist() == [pytest.approx(e, abs=0.1) for e in expected]
    assert "rough" in said(problem, "placed 3 sites")[0] and said(problem, "GeoNames")


def test_unknown_and_ambiguous_places_are_listed(tmp_path):
    folder = firm(tmp_path, "town,pallets\nNowa Wieś,1\nKraków,1\nAtlantyda Dolna,1\n")
    ambiguous, unknown = faults(folder, edits=POLAND)
    assert ambiguous.row == 2 and "'Nowa Wieś' could be Nowa Wieś (" in ambiguous.problem
    assert unknown.row == 4 and "is unknown in PL" in unknown.problem


@pytest.mark.parametrize("header", ["destination", "name", "note"])
def test_the_options_that_a_fault_offers_place_the_site(tmp_path, header):
    folder = firm(tmp_path, f"{header},town,pallets\nSt. Ann's,Nowa Wieś,1\nB,Kraków,1\n")
    (fault,) = faults(folder, edits=POLAND)
    offered = shlex.split(fault.remedy.partition("first, give ")[2].partition(". Or ")[0])
    problem = read(folder, edits=POLAND._replace(changes=tuple(offered[1::2])))
    lat, lon = problem.network.positions[1]
    assert f"could be Nowa Wieś ({lat:.2f}, {lon:.2f})" in fault.problem


def test_of_namesakes_the_only_one_among_the_other_sites_is_taken(tmp_path):
    known = "".join(f"S{n},,{-12 - n / 50},-77,1\n" for n in range(5))
    orders = f"destination,town,lat,lon,pallets\nA,La Molina,,,1\n{known}"
    lima = {"depots": "id,lat,lon\nHub,-12.25,-76.92\n", "recipients": None}
    peru = Edits(country="PE")
    problem = read(write(tmp_path, **lima, orders=orders), edits=peru)
    assert problem.network.positions[1].tolist() == pytest.approx((-12.08, -76.95), abs=0.05)
    assert "A (La Molina)" in said(problem, "the only one near the other sites")[0]
    for others in (orders + "Far,,-8,-78,1\n", orders.replace("S4,,-12.08,-77,1\n", "")):
        (fault,) = faults(write(tmp_path, **lima, orders=others), edits=peru)
        assert "could be La Molina" in fault.problem


def test_doubtful_places_draw_a_warning(tmp_path):
    orders = "destination,postcode,town,pallets\nA,31-042,Gdańsk,1\nB,00-000,Gdańsk,1\n"
    problem = read(firm(tmp_path, orders), edits=POLAND)
    assert "A (31-042 Gdańsk)" in said(problem, "the postcode is that of Kraków")[0]
    assert "B (00-000 Gdańsk)" in said(problem, "the postcode is unknown")[0]


@pytest.mark.parametrize(
    ("country", "postcode", "position"),
    [("GB", "ls1 4ap", (53.8, -1.55)), ("DE", "1067", (51.05, 13.73)), ("DE", "D-10115", BERLIN)],
)
def test_postcodes_are_found_as_people_write_them(country, postcode, position):
    place = gazetteer.gazetteer(country).find(postcode, "").place
    assert (place.lat, place.lon) == pytest.approx(position, abs=0.1)


def test_a_country_without_villages_still_has_its_postcodes():
    india = gazetteer.gazetteer("IN")
    place = india.find("110001", "").place
    assert (place.lat, place.lon) == pytest.approx((28.63, 77.22), abs=0.1)  # New Delhi
    assert "that of another place" in india.find("110001", "Mumbai").doubt


def test_the_extract_keeps_positions_exactly_and_thins_only_what_it_says(tmp_path):
    rows = [
        ("PL", "31-042", "Kraków", 50.0614, 19.9372),
        ("PL", "00-000", "Nowhere", "", ""),
        ("AE", "02582 52150", "Tower", 25.1, 55.1),
        *(("IN", "1", "Close", lat, 77) for lat in (28.0, 28.1, 28.2)),
        *(("IN", "2", "Wide", lat, 77) for lat in (20.0, 21.0)),
    ]
    lines = (f"{c}\t{code}\t{name}\t\t\t\t\t\t\t{y}\t{x}\t4\n" for c, code, name, y, x in rows)
    store.save(make.extract(lines), path := tmp_path / "postcodes.zip")
    assert store.load("PL", path) == [("31-042", "Kraków", 50.0614, 19.9372)]
    assert store.load("IN", path) == [("1", "", 28.1, 77), ("2", "", 20, 77), ("2", "", 21, 77)]
    assert store.load("AE", path) == []


def test_messages_say_what_is_needed(tmp_path, monkeypatch):
    folder = firm(tmp_path, "town,pallets\nKraków,1\n")
    assert "--country" in faults(folder)[0].remedy
    assert "cannot be 'XX'" in faults(folder, edits=Edits(country="XX"))[0].problem
    gazetteer._countries.cache_clear()
    monkeypatch.setattr(gazetteer, "find_spec", lambda name: None)
    assert "[places]" in faults(folder, edits=POLAND)[0].remedy


def test_a_customer_in_two_towns_is_a_fault_of_the_town(tmp_path):
    folder = firm(tmp_path, "destination,town,pallets\nLidl,Radom,1\nLidl,Gdańsk,1\n")
    assert [(f.column, f.value) for f in faults(folder, edits=POLAND)] == [("town", "Gdańsk")]


def test_a_country_that_was_given_is_not_asked_for(tmp_path):
    folder = write(tmp_path, recipients="id,town\n101,Lodz\n007,Radom\n")
    remedy = faults(folder, edits=POLAND)[0].remedy
    assert "--country" not in remedy and "x and y" in remedy


def test_one_postcode_in_two_countries_is_two_sites(tmp_path):
    folder = firm(tmp_path, "postcode,country,pallets\n10115,DE,1\n10115,US,1\n")
    problem = read(folder, edits=POLAND)
    assert [each.id for each in problem.recipients] == ["10115 DE", "10115 US"]
    assert said(problem, "placed 2 sites")


def test_namesakes_go_by_their_towns_on_a_drivers_sheet(tmp_path):
    orders = (
        "name,town,pallets\nAlfa,Radom,1\nBeta,Radom,1\nAlfa,Płock,1\nBeta,Płock,1\nCe,Radom,1\n"
    )
    changes = {"recipients.Alfa, Płock.service_min": 5}
    problem = mmt.read(firm(tmp_path / "firm", orders), country="PL", set=changes)
    assert [each.service_min for each in problem.recipients] == [0, 0, 5, 0, 0]
    (page,) = mmt.solve(problem, engine="greedy", workers=1).write(tmp_path, ["print"])
    for words in (">Alfa, Radom<", ">Beta, Radom<", ">Ce\nRadom<", "Km and times are rough"):
        assert words in page.read_text("utf-8")
