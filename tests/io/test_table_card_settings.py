"""Cards by country and service, sheets of zones, and what mmt.toml says of a card.

The prices are made up. Each expected price is the card's cell, or a rate times the load.
"""

import pytest
import xlsxwriter
from hypothesis import given, settings
from hypothesis import strategies as st
from table_files import faults, said, write

from mmt.cli.quote import quote_lines
from mmt.cli.tariff_rows import tariffs_csv
from mmt.io.tables import Edits, read
from mmt.io.tables.cells.zone_text import british_zones, zones_in
from mmt.model.prices import listed_terms

TABLES = {
    "depots": "id,postcode,country|D,30159,DE",
    "recipients": "id,postcode,country|Berlin,10115,|Wien,1010,AT|Graz,8010,AT",
    "orders": "id,origin,destination,pallets,weight_kg|a,D,Berlin,2,400",
    "vehicles": "type,stage|ltl,carrier",
}
BRITISH = {
    "depots": "id,postcode|D,LS1 1AA",
    "recipients": "id,postcode|Berlin,TN5 6AA|Wien,PA34 4AA|Graz,GL5 1AA",
}
GERMAN = {"recipients": "id,postcode|Berlin,10115|Wien,01067|Graz,80331"}


@pytest.fixture
def folder(tmp_path):
    """A bar separates the lines of each file."""

    def written(card, toml="", **others):
        (tmp_path / "mmt.toml").write_text(toml)
        texts = TABLES | {"ltl": card} | others
        return write(tmp_path, **{k: v and v.replace("|", "\n") for k, v in texts.items()})

    return written


def prices(problem, pallets=2, kg=400):
    """To each of the three recipients."""
    lanes = [(0, site) for site in (1, 2, 3)]
    carrier = problem.vehicle_by_type["ltl"]
    return [listed_terms(problem, carrier, lane).price((pallets, kg)) for lane in lanes]


def where(*filters):
    return {"edits": Edits(where=filters)}


@pytest.mark.parametrize(
    "card",
    [
        "Country;Postcode;100;500|DE;10;1;40|AT;10;2;75|AT;80;3;90",
        "Land;PLZ;100;500|DE;10;1;40|AT;10;2;75|;80;3;90",
        "Postcode;Country;100;500|10;de;1;40|10;at;2;75|;at;3;90",
        "Postcode;100;500|DE-10;1;40|AT 1000-1999;2;75|AT;3;90",
        "Country;DE;AT;AT|Postcode;10;10;80|up to 100 kg;1;2;3|up to 500 kg;40;75;90",
        "country,postcode,up_to_kg,price|DE,10,500,40|AT,10,500,75|AT,,500,90",
        "From country;To country;PLZ;100;500|DE;DE;10;1;40|DE;AT;10;2;75|DE;AT;;3;90|AT;AT;10;4;5",
        "Land;PLZ von;PLZ bis;100;500|DE;1000;19999;1;40|AT;1000;1999;2;75|AT;8000;8999;3;90",
    ],
)
def test_one_postcode_has_a_price_in_each_country(folder, card):
    """Berlin names no country, and so is in the depot's."""
    problem = read(folder(card))
    assert prices(problem) == [40, 75, 90]
    assert not said(problem, "no country")


def test_a_country_that_the_card_lacks_has_no_price(folder):
    """Vienna's 1010 starts as Berlin's postcode does."""
    assert prices(read(folder("Country;Postcode;100;500|DE;10;1;40"))) == [40, None, None]


@pytest.mark.parametrize(
    "card",
    [
        "Country;100;500|DE;1;40|AT;2;75",
        "Country;Zone;100;500|DE;1;1;40|AT;2;2;75",
        "Zielland;100;500|NL, DE;1;40|Other;2;75",
        "kg;DE;AT|100;1;2|500;40;75",
    ],
)
def test_a_card_by_countries_alone(folder, card):
    """A country's one zone is only the carrier's name for it."""
    assert prices(read(folder(card))) == [40, 75, 75]


def test_a_misspelt_country_is_named(folder):
    """France, where no site happens to be, is not."""
    problem = read(folder("Country;Postcode;100;500|DE;10;1;40|Austira;10;2;75|FR;10;3;90"))
    assert said(problem, "names AUSTIRA, which is no known country")


def test_states_under_land_are_no_countries(folder):
    """They only describe the postcodes."""
    card = "Land;PLZ;100;500|Brandenburg;10;1;40|Bayern;80;2;75"
    assert prices(read(folder(card, **GERMAN))) == [40, None, 75]


def test_countries_survive_the_printed_rows_and_reach_a_quote(folder):
    """A quoted postcode with no country is in the depot's."""
    problem = read(folder("Country;Postcode;100;500|DE;10;1;40|AT;10;2;75"))
    for end, line in (("AT:1020", "ltl: 75.00"), ("10243", "ltl: 40.00")):
        assert line in quote_lines(problem, ("D", end), {"weight": 400})[0]
    path = folder(None, tariffs=tariffs_csv(problem))
    (path / "ltl.csv").unlink()
    assert prices(read(path)) == [40, 75, None]


@pytest.mark.parametrize(
    "card",
    [
        "Postcode;Service;1 pal;2 pal|10;Express;5;99|10;Economy;4;80",
        "Service;Postcode;1 pal;2 pal|Express;10;5;99|Economy;10;4;80||Net of VAT",
        "Postcode;1 pal;2 pal;Service|10;5;99;Express|10;4;80;economy",
        ";Express;;Economy;|Postcode;1 pal;2 pal;1 pal;2 pal|10;5;99;4;80",
        "Postcode;Express;Economy|10;99;80",
        "Weight;Express;Economy|up to 100 kg;5;4|up to 500 kg;99;80",
        "to_zone,service,price|10,Express,99|10,Economy,80",
    ],
)
def test_one_service_is_kept(folder, card):
    """The services may run down the side or across the top, or be in a tidy card."""
    assert prices(read(folder(card), **where("ltl.Service=Economy")))[0] == 80
    assert prices(read(folder(card, '[where]\nltl.Service = "Express"')))[0] == 99


def test_services_that_are_numbers(folder):
    """Their column is not taken for prices."""
    path = folder("Postcode;Service;1 pal;2 pal|10;24;5;99|10;48;4;80")
    assert prices(read(path, **where("ltl.Service=48")))[0] == 80


def test_a_grid_in_the_tariffs_table_is_filtered_too(folder):
    """It goes by the table's name."""
    path = folder(None, tariffs="Postcode;Service;1 pal;2 pal|10;A1;5;99|10;Economy;4;80")
    assert prices(read(path, **where("tariffs.Service=Economy")))[0] == 80


@pytest.mark.parametrize(
    ("filters", "words"),
    [
        ((), "--where ltl.HEADER=VALUE"),
        (("ltl.Service=Slow",), "The values, with their rows, are 'Economy' (1)"),
        (("ltl.Speed=Slow",), "has no column, and no label over its prices"),
        (("lt.Service=Economy",), "Did you mean 'ltl'?"),
    ],
)
def test_a_choice_of_service_that_fails_says_why(folder, filters, words):
    """No choice at all is one way to fail."""
    card = "Postcode;Service;1 pal;2 pal|10;Express;5;99|10;Economy;4;80"
    assert words in str(faults(folder(card), **where(*filters))[0])


@pytest.mark.parametrize(
    ("card", "toml", "price"),
    [
        ("Postcode;1;2;3|10;30;55;70", 'bands = "pallets"', 55),
        ("Pallet rates|Postcode;1;2;3|10;30;55;70", 'bands = "pallets"', 55),
        ("Qty;PLZ 10;PLZ 80|1;30;1|2;55;2", 'bands = "pallets"', 55),
        ("Postcode;500;1000|10;30;55", 'bands = "lb"', 55),  # 400 kg are 882 lb
        ("Postcode;100;500|10;30;12", 'prices = "per 100 kg"', 48),
        ("Postcode;100;500|10;30;12", 'prices = "per 100 kg above 100 kg"', 48),
        ("Postcode;100;500|10;30;12", 'prices = "cents per kg"', 48),
        ("Rates per kg|Postcode;100;500|10;30;55", 'prices = "per load"', 55),
        ("Depot no;Sector;100;500|7;10;30;55|8;80;1;2", 'zone = "Sector"', 55),
        ("Postcode;Sector;100;500|80;10;30;55|10;80;1;2", 'zone = "Sector"', 55),
        ("Dest;PLZ;100;500|AT;10;1;2|DE;10;30;55", 'country = "Dest"', 55),
        ("sector,up_to_kg,price|10,500,55|80,500,2", 'zone = "sector"', 55),
    ],
)
def test_a_card_is_read_as_it_is_told(folder, card, toml, price):
    """The setting outranks what the card's own text suggests."""
    assert prices(read(folder(card, f"[cards.ltl]\n{toml}")))[0] == price


@pytest.mark.parametrize(
    ("toml", "words"),
    [
        ('[cards.ltl]\nbands = "m3"', "bands under [cards.ltl] cannot be 'm3'"),
        ('[cards.ltl]\nbands = "pallets"', "has no bands without a unit"),
        ('[cards.ltl]\nprices = "per km"', "cannot be 'per km'"),
        ("[cards.ltl]\nprices = 100", "cannot be 100"),
        ('[cards.ltl]\nzone = "Postcodes 2"', "Did you mean 'Postcode'?"),
        ('[cards.ltl]\nband = "kg"', "Did you mean 'bands'?"),
        ('[cards.lt]\nbands = "kg"', "names no rate card"),
        ('[cards]\nbands = "kg"', "Put it under [cards.TYPE]"),
    ],
)
def test_a_setting_that_cannot_apply_is_refused(folder, toml, words):
    """None is passed over."""
    assert words in str(faults(folder("Postcode;100 kg;500 kg|10;30;55", toml))[0])


def test_small_bare_bands_are_not_taken_for_kg_in_silence(folder):
    """They are refused if the orders have only pallets, and otherwise draw a warning."""
    card = "Postcode;1;2;4|10;30;55;70"
    assert said(read(folder(card)), "small enough to count pallets")
    weightless = "id,origin,destination,pallets|a,D,Berlin,2"
    assert 'bands = "pallets"' in str(faults(folder(card, orders=weightless))[0])
    told = read(folder(card, '[cards.ltl]\nbands = "kg"', orders=weightless))
    assert said(told, "has pallets but no weight")


def test_a_card_that_cannot_be_guessed_names_the_settings(folder):
    """Both edges have bare numbers that could be the kg."""
    assert "[cards.ltl]" in str(faults(folder("kg;100;500|50;1;2|150;3;4"))[0])


def test_a_band_shows_what_its_neighbours_marks_mean(folder):
    """Beside 0,500 kg, 1,500 kg is a kilo and a half."""
    problem = read(folder("Postcode;0,500 kg;1,000 kg;1,500 kg|10;4;5;6"))
    assert [row.up_to_kg for row in problem.tariffs] == [0.5, 1, 1.5]


ZONED = "kg;Zone 1;Zone 2;Zone 3|100;1;2;3|500;40;75;90"


@pytest.mark.parametrize(
    ("name", "sheet"),
    [
        ("ltl zones", "Postcode;Zone|10-19;1|01;2|80, 81;3"),
        ("ltl_zones", "Our zones||Zone;Town;Postcodes|Zone 1;x;10|Zone 2;y;00-09|Zone 3;z;80+"),
        ("zones", "PLZ von;PLZ bis;Zone|10000;19999;1|1000;9999;2|80000;80999;3"),
    ],
)
@pytest.mark.parametrize("card", [ZONED, "Zone;100;500|1;1;40|2;2;75|3;3;90"])
def test_a_sheet_gives_the_zones_their_postcodes(folder, card, name, sheet):
    """Zone 1 is then no longer the start of a postcode."""
    assert prices(read(folder(card, **GERMAN, **{name: sheet}))) == [40, 75, 90]


def test_a_sheet_of_zones_by_country_in_the_cards_own_workbook(folder):
    """The sheet of zones comes first, and is not taken for the card."""
    path = folder(None)
    sheets = {"Zones": "Country;Postcode;Zone|DE;;1|AT;1;2|AT;8;3", "Rates": ZONED}
    with xlsxwriter.Workbook(path / "ltl.xlsx") as book:
        for name, text in sheets.items():
            sheet = book.add_worksheet(name)
            for number, line in enumerate(text.split("|")):
                sheet.write_row(number, 0, line.split(";"))
    assert prices(read(path)) == [40, 75, 90]


def test_zones_that_only_the_sheet_or_the_card_has_are_named(folder):
    """Neither prices anything."""
    problem = read(folder(ZONED, **GERMAN, zones="Postcode;Zone|10;1|01;2|80;4"))
    assert prices(problem) == [40, 75, None]
    assert said(problem, "no postcodes for the zone Zone 3") and said(problem, "for the zone 4")


def test_a_firms_own_zones_do_not_change_a_card(folder):
    """The sheet is called just `zones`, and the card goes by postcodes."""
    problem = read(folder("PLZ;100;500|10;1;40", **GERMAN, zones="PLZ;Zone|10;North|80;South"))
    assert prices(problem)[0] == 40 and said(problem, "zones.csv: is ignored")


def test_a_postcode_in_two_zones_is_a_fault(folder):
    """It names both rows."""
    (fault,) = faults(folder(ZONED, **GERMAN, zones="Postcode;Zone|10-19;1|15;2"))
    assert (fault.row, fault.problem) == (3, "is also in the zone 1, in row 2")


@pytest.mark.parametrize(
    "labels",
    [
        ("TN 4-7", "PA20+", "GL"),
        ("TN4 - TN7", "PA 20 +", "GL (all)"),
        ("TN 4 to 7", "PA20 onwards", "Rest of GL"),
        ("TN (1, 4–7)", "PA 15, 20 and above", "AB GL YO"),
        ("TN 3 4 5", "PA: 20-38", "GL - others"),
        ("TN1-3 TN5", "PA(20+)", "GL1-GL9"),
    ],
)
def test_british_districts(folder, labels):
    """Each would otherwise fall to its area's row, or to the row for everywhere else."""
    rows = "|".join(
        f"{label};1;{price}" for label, price in zip(labels, (95, 180, 50), strict=True)
    )
    problem = read(folder(f"Postcode;1 pal;2 pal|{rows}|TN;1;2|PA;1;3|Other;1;4", **BRITISH))
    assert prices(problem) == [95, 180, 50]
    assert not said(problem, "can match no postcode")


@settings(derandomize=True, max_examples=60, deadline=None)
@given(
    st.lists(st.integers(1, 99), min_size=2, max_size=2).map(sorted),
    st.sampled_from(["TN{}-{}", "TN {} - {}", "TN{}-TN{}", "TN {} to TN {}", "TN ({}–{})"]),
)
def test_a_range_of_districts_is_each_one_in_it(ends, form):
    """However it is spaced."""
    expected = [f"TN{number}" for number in range(ends[0], ends[1] + 1)]
    assert zones_in(british_zones(form.format(*ends))) == expected


@pytest.mark.parametrize("label", ["PA20/x?", "Highlands", "PA20 odd only"])
def test_a_zone_that_can_match_no_postcode_is_named(folder, label):
    """YO, where no site happens to be, is not."""
    problem = read(folder(f"Postcode;1 pal;2 pal|TN;1;2|YO;1;2|{label};1;3", **BRITISH))
    (warning,) = said(problem, "can match no postcode")
    assert "YO" not in warning


@pytest.mark.parametrize(
    ("cells", "warns"), [("47;80;74", True), ("47;80;90", False), ("47;30;90", True)]
)
def test_a_price_that_falls_steeply_draws_a_warning(folder, cells, warns):
    """Five times the weight for less is steep, and so is a third off. A small dip is not."""
    assert bool(said(read(folder(f"PLZ;59;100;499|10;{cells}")), "prices fall")) == warns
    assert not said(read(folder("PLZ;100;120|10;80;78")), "prices fall")
