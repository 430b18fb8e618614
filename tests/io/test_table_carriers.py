"""Carriers, quotes, zones and postcodes in the tables."""

from math import inf

import pytest
import xlsxwriter
from table_files import faults, said, write

from mmt.io.tables import read
from mmt.io.tables.cells.zone_text import zones_in
from mmt.model.prices import listed_terms

TABLES = {
    "depots": "id,x,y,postcode\nD,0,0,00-950\nE,100,0,90-001\n",
    "recipients": "id,x,y,postcode\nA,300,0,30-511\nB,0,300,01-234\n",
    "orders": "id,origin,destination,pallets,weight_kg\na,D,A,1,400\nb,D,B,2,50\n",
    "vehicles": "type,stage,pallets,cost_per_km,count\nvan,local,10,1,2\nltl,carrier,,,\n",
    "tariffs": "type,to_zone,price\nltl,30,50\nltl,01,70\n",
}
D, E, A, B = range(4)


@pytest.fixture
def instance(tmp_path):
    return lambda **changes: write(tmp_path, **TABLES | changes)


def price(problem, end, load=(1, 400), start=D):
    return listed_terms(problem, problem.vehicle_by_type["ltl"], (start, end)).price(load)


def test_a_carrier_draws_no_warning_meant_for_own_vehicles(instance):
    problem = read(instance())
    assert (price(problem, A), price(problem, B), problem.warnings) == (50, 70, ())
    assert problem.tariffs[1].source == "tariffs.csv row 3"


def test_polish_and_german_headers_with_units(instance):
    problem = read(
        instance(
            recipients="id;x;y;PLZ\nA;300;0;30511\nB;0;300;01234\n",
            orders="id,origin,destination,pallets,kg,cbm\na,D,A,1,400,4\nb,D,B,1,1,0\n",
            vehicles="typ;etap;kg/m³;Dieselzuschlag (%)\nltl;przewoźnik;250;10 %\n",
            tariffs="Spediteur;PLZ;ab kg;bis kg;Preis je kg\nltl;30;0;2000;0,3\n",
        )
    )
    assert [measure.name for measure in problem.measures] == ["pallets", "weight", "volume_m3"]
    assert price(problem, A, problem.orders[0].load) == 330  # 4 x 250 x 0.3, and 10%


@pytest.mark.parametrize(
    ("text", "zones"),
    [
        ("00-03", "00 01 02 03"),
        ("10, 11; 12", "10 11 12"),
        ("10 11 12", "10 11 12"),
        ("8-11", "8 9 10 11"),
        ("30-511", "30-511"),
        ("30-xxx", "30"),
        ("30*", "30"),
        ("30-xxx – 32-xxx", "30 31 32"),
        ("PLZ 01", "01"),
        ("30 Kraków", "30"),
        ("01000-02199", "01 020 021"),
        ("00-000 - 01-999", "00 01"),
        ("NP4, 7, 10-11, AB", "NP4 NP7 NP10 NP11 AB"),
        ("rest of Poland", ""),
    ],
)
def test_the_zones_in_a_cell(text, zones):
    assert zones_in(text) == zones.split(" ")


def test_a_tidy_zone_may_be_the_start_of_a_polish_postcode(instance):
    problem = read(instance(tariffs="type,to_zone,price\nltl,30-51,50\nltl,30,60\n"))
    assert [row.to_zone for row in problem.tariffs] == ["30-51", "30"]
    assert said(problem, "the start of a postcode")


@pytest.mark.parametrize(("on_card", "at_site"), [("Zone 1", "1"), ("1", "Strefa 1")])
def test_a_zone_matches_with_or_without_its_label(instance, on_card, at_site):
    recipients = f"id,x,y,zone\nA,3,0,{at_site}\nB,0,3,2\n"
    problem = read(instance(recipients=recipients, tariffs=f"type,zone,price\nltl,{on_card},50\n"))
    assert (price(problem, A), price(problem, B)) == (50, None)
    assert said(problem, "has no row for D (00-950) to B (2)")


def test_lanes_between_any_sites(instance):
    recipients = "id,x,y,postcode\nE,300,0,30-511\nB,0,300,01-234\n"
    tariffs = "type,from,to,to_zone,price\nltl,E,E,,11\nltl,D,,01,22\nltl,,,01,33\n"
    orders = "id,origin,destination,pallets,kg\na,D,B,1,1\n"
    problem = read(instance(recipients=recipients, tariffs=tariffs, orders=orders))
    assert [price(problem, A, start=E), price(problem, B), price(problem, B, start=E)] == [
        11,
        22,
        33,
    ]


def test_formats_of_a_workbook_keep_zeros_and_percentages(instance):
    folder = instance(recipients=None, vehicles=None)
    with xlsxwriter.Workbook(folder / "rest.xlsx") as book:
        sites, vehicles = book.add_worksheet("recipients"), book.add_worksheet("vehicles")
        for number, row in enumerate([("id", "postcode"), ("A", 30511), ("B", 1234)]):
            sites.write_row(number, 0, row, book.add_format({"num_format": r"00\-000"}))
        vehicles.write_row(0, 0, ["type", "stage", "surcharge_pct"])
        vehicles.write_row(1, 0, ["ltl", "carrier", 0.1], book.add_format({"num_format": "0%"}))
    problem = read(folder)
    assert (problem.sites[B].postcode, price(problem, B), problem.warnings) == ("01-234", 77, ())


def test_lost_zeros_are_put_back_where_that_is_plain(instance):
    rows = "".join(f"ltl,{zone},{zone + 100}\n" for zone in range(40))
    recipients = "id,x,y,postcode\nA,300,0,30511\nB,0,300,1234\n"
    problem = read(instance(recipients=recipients, tariffs=f"type,to_zone,price\n{rows}"))
    assert (price(problem, A), price(problem, B)) == (130, 101)
    assert len(said(problem, "put back the leading zero")) == 2


def test_sites_need_no_coordinates_if_something_prices_them(instance):
    orders = "id,origin,postcode,pallets,kg,outsource_cost\na,D,30-511,1,1,-\nb,D,77-000,1,1,45\n"
    tables = {"depots": "id\nD\n", "recipients": None}
    problem = read(instance(**tables, orders=orders))
    assert [order.outsource_cost for order in problem.orders] == [inf, 45]
    assert price(problem, 1) == 50 and said(problem, "your own vehicles cannot serve")
    found = faults(instance(**tables, orders=orders.replace("45", "")))
    assert all("has no coordinates" in fault.problem for fault in found)
    assert [fault.row for fault in found if fault.file == "orders.csv"] == [3]


def test_a_lane_with_its_own_price_needs_no_distance(instance):
    tables = {
        "depots": "id\nD\nE\n",
        "recipients": None,
        "orders": "origin,destination,pallets,kg\nD,E,1,1\n",
        "vehicles": "type,stage\nltl,linehaul\n",
    }
    problem = read(instance(**tables, tariffs="type,from,to,up_to_kg,price\nltl,D,E,900,80\n"))
    assert (price(problem, E), problem.warnings) == (80, ())
    assert len(faults(instance(**tables, tariffs="type,price\nltl,80\n"))) == 2


def test_an_order_that_describes_its_site_keeps_its_list_of_vehicles(instance):
    orders = "origin,destination,x,y,kg,vehicles\nD,A,1,1,5,van\nD,B,2,2,5,ltl\n"
    problem = read(instance(recipients=None, orders=orders))
    assert [order.vehicles for order in problem.orders] == [{"van"}, {"ltl"}]
    assert [site.vehicles for site in problem.recipients] == [{"van"}, None]
    assert said(problem, "vehicles has no effect on the routes of order 2,")


def test_zones_change_nothing_where_no_tariff_goes_by_them(instance):
    orders = "origin,destination,x,y,kg,zone\nD,A,1,1,5,dry\nD,A,1,1,5,#N/A\nD,A,1,1,5,cold\n"
    assert faults(instance(recipients=None, orders=orders))
    tables = {"vehicles": "type\nltl\n", "tariffs": "type,zone,up_to_km,price\nltl,near,200,9\n"}
    assert price(read(instance(**tables)), E) == 9
    assert read(instance(recipients=None, orders=orders, tariffs="type,price\nltl,9\n")).orders


@pytest.mark.parametrize(
    ("table", "text", "words"),
    [
        ("vehicles", "type,stage,count\nltl,carrier,2", "count has no effect on ltl"),
        ("vehicles", "type,stage\nltl,carrier\ndhl,carrier", "dhl has no price, so it takes"),
        ("vehicles", "type,stage,kg_per_ldm\nltl,carrier,1750", "no order has any ldm"),
        ("vehicles", "type,stage,kg_per_pallet\nltl,carrier,700", "price is not by weight"),
        ("vehicles", "type,surcharge_pct\nltl,\nvan,5", "no effect on van, which has no tariff"),
        ("vehicles", "type,stage,surcharge_pct\nltl,carrier,0.12", "For 12%, write 12"),
        ("fleet", "depot,type,count\nD,van,1\nD,ltl,", "no effect on ltl, because a carrier"),
        ("tariffs", "type,to_zone,price\nltl,North,5", "No site is in any zone"),
        ("tariffs", "type,to_zone,price\nltl,1,5\nltl,30,6", "If a leading zero was lost"),
        ("tariffs", "type,from_kg,up_to_kg,price\nltl,0,3,1\nltl,70,99,2", "gap from 3 to 70 kg"),
        ("orders", "origin,destination,kg,outsource_cost\nD,A,1,0", "left out at no cost"),
        ("recipients", "id,x,y,zone,zip\nA,1,1,01,30511\nB,1,2,,", "and another by its postcode"),
    ],
)
def test_warnings(instance, table, text, words):
    assert len(said(read(instance(**{table: text})), words)) == 1


def test_emissions_need_a_distance(instance):
    vehicles = "type,stage,co2_kg_per_tonne_km\nltl,carrier,0.1\n"
    problem = read(instance(vehicles=vehicles, depots="id\nD\nE\n"))
    assert said(problem, "emissions of ltl cannot be counted")


@pytest.mark.parametrize(
    ("table", "text", "words"),
    [
        ("timetable", "type,from,to,departs,arrives\nltl,D,E,8:00,9:00", "is a carrier"),
        ("tariffs", "type,from,to,price\nvan,D,A,5", "is not a known depot"),
        ("tariffs", "type,from,to,price\nltl,D,,5", "Give both from and to"),
        ("tariffs", "type,from,to,price\nltl,D,30,5", "belongs in to_zone"),
        ("tariffs", "type,from_kg,up_to_kg,price\nltl,70,50,5", "is above up_to_kg"),
        ("tariffs", "type,to_zone,price\nltl,10-49,5\nltl,20-59,6\nltl,30,7", "zone 20 in row 2"),
    ],
)
def test_one_fault(instance, table, text, words):
    (fault,) = faults(instance(**{table: text}))
    assert words in str(fault)
