"""--where, --table and the warning of several delivery dates."""

import pytest
from table_files import CLEAN, faults, said, sheets, write, write_xlsx

from mmt.io.tables import Edits, read
from mmt.model.errors import InputError

WEEK = (
    "id;origin;destination;pallets;Weight (t);Delivery date;Rush;Round\n"
    "A;South;101;1;0,5;01/03/2027;TAK;1,0\n"
    "B;South;007;2;1,250;01/03/2027 08:00;nie;02\n"
    "A;South;101;3;1,250;02/03/2027;;2\n"
    "C;South;101;many;1;13/03/2027;nie;3\n"
)


def where(*filters):
    return Edits(where=filters)


@pytest.mark.parametrize(
    ("filters", "pallets"),
    [
        (["Delivery date=2027-03-01"], [1, 2]),
        (["delivery_date=2 Mar 2027"], [3]),
        (["Delivery date=02/03/2027"], [3]),
        (["Delivery date=2027-03-01 8:00"], [2]),
        (["Weight (t)=1.25"], [2, 3]),
        (["weight_kg=500"], [1]),
        (["Round=2"], [3]),
        (["Round=1"], [1]),
        (["Rush=yes"], [1]),
        (["Rush="], [3]),
        (["destination=007"], [2]),
        (["Round=1", "Round=02", "id=b"], [2]),
    ],
)
def test_rows_are_matched_by_meaning(tmp_path, filters, pallets):
    edits = where(*(f"orders.{each}" for each in filters))
    problem = read(write(tmp_path, orders=WEEK), edits=edits)
    assert [order.pallets for order in problem.orders] == pallets


def test_rows_left_out_still_show_the_decimal_mark_and_the_order_of_dates(tmp_path):
    folder = write(tmp_path, orders=WEEK.replace("Delivery date", "due"))
    problem = read(folder, edits=where("orders.due=2027-03-02"))
    assert (problem.orders[0].weight_kg, problem.date) == (1250, "2027-03-02")


def test_faults_keep_the_files_row_numbers(tmp_path):
    (fault,) = faults(write(tmp_path, orders=WEEK), edits=where("orders.Round=3"))
    assert (fault.row, fault.value) == (5, "many")


@pytest.mark.parametrize(
    ("text", "words"),
    [
        ("orders.Round=9", "'02' (1), '1,0' (1), '2' (1), '3' (1)"),
        ("orders.destination=7", "'007' (1), '101' (3)"),
        ("orders.Rund=1", "Did you mean 'Round'?"),
        ("ordres.Round=1", "Did you mean 'orders'?"),
        ("fleet.count=1", "no fleet table"),
        ("orders.Round", "incomplete"),
    ],
)
def test_a_filter_that_finds_nothing_says_what_there_is(tmp_path, text, words):
    assert words in " ".join(map(str, faults(write(tmp_path, orders=WEEK), edits=where(text))))


def test_a_date_that_could_be_two_days_is_refused(tmp_path):
    orders = "origin,destination,pallets,Day\nSouth,101,1,01/02/2027\nSouth,101,2,02/01/2027\n"
    folder = write(tmp_path, orders=orders)
    assert "two days" in faults(folder, edits=where("orders.Day=2027-01-02"))[0].problem
    assert [o.pallets for o in read(folder, edits=where("orders.Day=02/01/2027")).orders] == [2]


def test_several_days_draw_a_warning_until_one_is_chosen(tmp_path):
    folder = write(
        tmp_path, orders=WEEK.replace("many", "4").replace("A;South;101;3", "D;South;101;3")
    )
    (warning,) = said(read(folder), "delivery dates")
    assert "2027-03-01 (2), 2027-03-02 (1), 2027-03-13 (1)" in warning
    assert "--where 'orders.Delivery date=2027-03-01'" in warning
    assert said(read(folder, edits=where("orders.Round=2", "orders.Round=02")), "delivery dates")
    both = where("orders.Delivery date=2027-03-01", "orders.Delivery date=2027-03-02")
    assert not said(read(folder, edits=both), "delivery dates")


@pytest.mark.parametrize(
    ("days", "first"), [((46447, 46448), "2027-03-01"), (("Mon", "Tue"), "Mon")]
)
def test_days_may_be_weekdays_or_a_spreadsheets_numbers(tmp_path, days, first):
    orders = "origin,destination,pallets,Delivery day\nSouth,101,1,{}\nSouth,101,2,{}\n"
    folder = write(tmp_path, orders=orders.format(*days))
    assert said(read(folder), f"--where 'orders.Delivery day={first}'")
    problem = read(folder, edits=where(f"orders.Delivery day={first}"))
    assert [order.pallets for order in problem.orders] == [1]


def test_a_given_filter_replaces_the_saved_one(tmp_path):
    folder = write(tmp_path, orders=WEEK)
    (folder / "mmt.toml").write_text('[where]\norders."Delivery date" = 2027-03-01\n')
    assert len(read(folder).orders) == 2
    assert len(read(folder, edits=where("orders.delivery date=2027-03-02")).orders) == 1
    assert "--sum-lines" in faults(folder, edits=where())[0].remedy


@pytest.mark.parametrize("name", ["Export", "week 9.xlsx:export"])
def test_any_file_or_sheet_can_be_a_table(tmp_path, name):
    folder = write(tmp_path, vehicles=None, fleet=CLEAN["vehicles"], orders="pallets\n1\n")
    write_xlsx(folder / "week 9.xlsx", {"Export": sheets()["orders"], "Notes": [["a"]]})
    problem = read(folder, edits=Edits({"orders": name, "vehicles": "fleet.csv"}))
    assert ([order.id for order in problem.orders], problem.fleet) == (["A", "B"], None)
    assert problem.warnings == ("orders.csv is ignored, because another is named for orders.",)
    assert folder / "week 9.xlsx" in problem.sources
    for names, words in (({"orders": "week 9.xlsx"}, "several"), ({"orders": "x"}, "no file")):
        assert words in faults(folder, edits=Edits(names))[0].problem


def test_a_unit_in_the_settings_outranks_the_headers(tmp_path):
    (write(tmp_path) / "mmt.toml").write_text('[units]\norders.weight_kg = "g"\n')
    assert [order.weight_kg for order in read(tmp_path).orders] == pytest.approx([1.2, 0.4])
    (tmp_path / "mmt.toml").write_text('[units]\norders.weight_kg = "sacks"\n')
    assert "names no unit" in faults(tmp_path)[0].problem


def column(folder, header, *cells):
    """An order for each cell. Its number is its id and its pallets."""
    rows = (f"{n};South;101;{n};{cell}\n" for n, cell in enumerate(cells, 1))
    return write(folder, orders=f"id;origin;destination;pallets;{header}\n" + "".join(rows))


def test_rows_left_out_for_want_of_a_date_are_named(tmp_path):
    orders = (
        "id,origin,destination,pallets,Round,Delivery Date\n1,South,101,1,a,2027-03-01\n"
        "1,South,101,2,a,\n2,South,101,1,a,asap\n3,South,101,1,b,\n4,South,101,1,a,2027-03-02\n"
    )
    folder, filters = write(tmp_path, orders=orders), ["orders.Delivery Date=2027-03-01"]
    line, other = said(read(folder, edits=where(*filters, "orders.Round=a")), "no readable date")
    assert "row 3 (order 1). Rows with the same id" in line and ": row 4 (order 2). Fill" in other
    both = Edits(where=(*filters, "orders.Delivery Date="), sum_lines=True)
    assert read(folder, edits=both).orders[0].pallets == 3
    assert said(read(folder, edits=both), "the lines of 1 order.")


@pytest.mark.parametrize(
    ("value", "cells"),
    [
        ("007", ["007", "7"]),
        ("7", ["7", "007"]),
        ("1.10", ["1.10", "1.1"]),
        ("1.1", ["1.1", "1.10", "01.10"]),
        ("10", ["10", "1E1"]),
        ("1200", ["1 200,0", "01200"]),
        ("F", ["F", "N"]),
    ],
)
def test_codes_are_kept_apart(tmp_path, value, cells):
    problem = read(column(tmp_path, "Round", *cells), edits=where(f"orders.Round={value}"))
    assert [order.id for order in problem.orders] == ["1"]
    assert value.isalpha() or repr(cells[1]) in said(problem, "as another code")[0]


def test_a_filter_on_another_date_does_not_choose_the_day(tmp_path):
    days = "2027-02-01;2027-03-01", "2027-02-01;2027-03-05"
    folder = column(tmp_path, "Order Date;Delivery Date", *days)
    assert said(read(folder, edits=where("orders.Order Date=2027-02-01")), "2 delivery dates")


@pytest.mark.parametrize(
    ("header", "days"),
    [
        *(
            (header, ("2027-03-01", "2027-03-02"))
            for header in ("Dlv Date", "Drop Date", "Service Date", "Load Date", "Collection Date")
        ),
        *(
            (header, ("2027-03-01 08:00", "2027-03-02 08:00"))
            for header in ("Visit Day", "ETA", "Appointment", "open", "close")
        ),
        ("Delivery Date", ("1-Mar", "2-Mar")),
        ("Delivery Date", ("28.02", "01.03")),
    ],
)
def test_the_advice_on_several_days_keeps_the_first(tmp_path, header, days):
    folder = column(tmp_path, header, *days)
    option = f"orders.{header}={days[0].split()[0]}"
    assert option in said(read(folder), "2 delivery dates")[0]
    assert [order.id for order in read(folder, edits=where(option)).orders] == ["1"]


def test_an_assumed_order_of_day_and_month_is_stated(tmp_path):
    folder = column(tmp_path, "Day", "03/01/2027", "03/02/2027")
    (warning,) = said(read(folder, edits=where("orders.Day=2027-03-01")), "assumed the month")
    assert "'03/01/2027' as 2027-03-01" in warning
    assert not said(read(folder, edits=where("orders.Day=03/01/2027")), "assumed")


def test_a_column_keeps_its_own_decimal_mark(tmp_path):
    orders = "id;origin;destination;pallets;weight_kg\nA;South;101;1.5;1,250\nB;South;101;1;2,5\n"
    folder = write(tmp_path, orders=orders)
    for edits in (where("orders.id=A"), Edits(changes=("orders.B.weight_kg=3",))):
        assert read(folder, edits=edits).orders[0].weight_kg == 1.25


def under(folder, header, cells, test):
    rows = "".join(f"{n};South;101;1;{cell}\n" for n, cell in enumerate(cells, 1))
    folder = write(folder, orders=f"id;origin;destination;pallets;{header}\n{rows}")
    return read(folder, edits=where(f"orders.{header}{test}"))


SSCCS = [f"35901234567890{end}" for end in (1231, 1248, 1255, 9999)]
TIMES = ["2027-03-01 08:00", "2027-03-01 14:00", "2027-03-01"]


@pytest.mark.parametrize(
    ("header", "cells", "test", "ids"),
    [
        ("SSCC", SSCCS, f"={SSCCS[1]}", "2"),
        ("SSCC", SSCCS, f"!={SSCCS[1]}", "134"),
        ("SSCC", SSCCS, f">{SSCCS[1]}", "34"),
        ("Delivery Date", ["28.02", "01.03", "02.03"], ">=01.03", "23"),
        ("Wanted", ["28.02.", "01.03.", "02.03."], "<01.03.", "1"),
        ("Price", ["28.02", "1.03", "2.03"], ">=2.03", "13"),
        ("due", TIMES, "<2027-03-01 12:00", "1"),
        ("due", TIMES, ">2027-03-01 12:00", "23"),
        ("not_before", TIMES, "<2027-03-01 12:00", "13"),
        ("When", TIMES, ">=2027-03-01 00:00", "123"),
    ],
)
def test_codes_days_and_bare_dates_keep_their_meaning(tmp_path, header, cells, test, ids):
    assert "".join(order.id for order in under(tmp_path, header, cells, test).orders) == ids


def test_a_bare_date_of_unknown_meaning_is_named(tmp_path):
    assert said(under(tmp_path, "When", TIMES, "<2027-03-01 12:00"), "cannot compare: row 4")


def test_days_round_the_turn_of_a_year_are_not_compared(tmp_path):
    with pytest.raises(InputError, match="two years"):
        under(tmp_path, "Delivery Date", ["30.12", "02.01"], ">=31.12")
