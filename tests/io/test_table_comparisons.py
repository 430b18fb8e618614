"""--where with !=, <, <=, > and >=, and the faults that offer such a filter."""

import shlex

import pytest
from table_files import faults, said, write

import mmt
from mmt.io.tables import Edits, read
from mmt.io.tables.edits.requests import parse_filter

ORDERS = (
    "id;origin;destination;pallets;Weight (t);Delivery date;Value;Cut-off;Urgent!;Size>2\n"
    "A;South;101;1;0,5;01/03/2027 16:00;1 200,5;9:30;yes;a\n"
    "B;South;007;2;1,1;02/03/2027;90;10:00;no;b\n"
    "C;South;101;3;2;13/03/2027;n/a;14:00;no;b\n"
    "D;South;007;4;3;;-5;15:00;no;>1\n"
)


def kept(folder, *filters):
    problem = read(folder, edits=Edits(where=tuple(f"orders.{each}" for each in filters)))
    return "".join(order.id for order in problem.orders), problem


@pytest.mark.parametrize(
    ("filters", "ids"),
    [
        (["destination!=007"], "AC"),
        (["id!=a", "id<>B"], "CD"),
        (["id=A", "id=B", "id!=B"], "A"),
        (["Delivery date!="], "ABC"),
        (["Delivery date!=2027-03-01"], "BCD"),
        (["pallets>1", "pallets <= 3"], "BC"),
        (["Weight (t)>=1.1"], "BCD"),
        (["weight_kg>1100"], "CD"),
        (["Value>100"], "A"),
        (["Value<-1"], "D"),
        (["Delivery date<=2027-03-01"], "A"),
        (["Delivery date>2027-03-01"], "BC"),
        (["Delivery date>2027-03-01 12:00"], "ABC"),
        (["Delivery date<03/03/2027"], "AB"),
        (["Cut-off<10:00"], "A"),
        (["Urgent! =yes"], "A"),
        (["Size>2=>1"], "D"),
    ],
)
def test_operators(tmp_path, filters, ids):
    found, problem = kept(write(tmp_path, orders=ORDERS), *filters)
    assert found == ids
    remembered = [parse_filter(text) for text in problem.filters]
    assert remembered == [parse_filter(f"orders.{each}") for each in filters]


def test_rows_that_cannot_be_compared_are_named_unless_ruled_out_anyway(tmp_path):
    folder = write(tmp_path, orders=ORDERS)
    assert said(kept(folder, "Value>0")[1], "cannot compare: row 4 ('n/a')")
    assert said(kept(folder, "Delivery date>=2027-03-01")[1], "cannot compare: row 5 ('')")
    assert not said(kept(folder, "Value>0", "id!=C")[1], "cannot compare")


def test_a_range_of_days_is_still_several_days(tmp_path):
    _, problem = kept(write(tmp_path, orders=ORDERS), "Delivery date>=2027-03-02")
    assert said(problem, "2 delivery dates")


def test_excluding_what_is_not_there_only_warns(tmp_path):
    found, problem = kept(write(tmp_path, orders=ORDERS), "destination!=102")
    assert found == "ABCD" and said(problem, "leaves out no row")


@pytest.mark.parametrize(
    ("text", "words"),
    [
        ("Value>lots", "neither a number nor a date"),
        ("Value>=", "nothing to compare"),
        ("pallets>9", "has no row that matches"),
        ("pallets=>2", "put the operator after the header"),
        ("Delivery date>2027-02-30", "does not exist"),
        ("Delivery date>2027-02-15", "whether the day or the month"),
    ],
)
def test_a_comparison_that_cannot_be_made_is_a_fault(tmp_path, text, words):
    folder = write(tmp_path, orders=ORDERS.replace("13/03", "03/03"))
    assert words in str(faults(folder, edits=Edits(where=(f"orders.{text}",)))[0])


def test_an_unclear_decimal_mark_is_not_guessed(tmp_path):
    orders = "origin;destination;pallets;Value\nSouth;101;1;1,200\nSouth;101;1;5\n"
    folder = write(tmp_path, orders=orders)
    assert "--decimal" in faults(folder, edits=Edits(where=("orders.Value>2",)))[0].remedy


def test_keys_carry_the_operator_in_toml_and_python(tmp_path):
    folder = write(tmp_path, orders=ORDERS)
    (folder / "mmt.toml").write_text('[where]\n"orders.id !=" = ["A"]\norders.pallets."<" = 4\n')
    assert kept(folder, "id!=B")[0] == "C"
    assert kept(folder, "pallets>2")[0] == "CD"
    problem = mmt.read(folder, where={"orders.Weight (t)<": 2, "orders.Urgent!": False})
    assert [order.id for order in problem.orders] == ["B"]


@pytest.mark.parametrize(
    "tables",
    [
        {"orders": "id,origin,destination,Weight (t)\nA,South,101,1\nB,South,101,-0.2\n"},
        {"recipients": "id,x,y\n101,3,4\n007,,\n"},
        {
            "recipients": None,
            "orders": "id,origin,Shop no,x,y,kg\nA,South,1,3,4,5\nB,South,2,,,5\n",
        },
        {
            "recipients": None,
            "orders": "id,origin,City,x,y,kg\nA,South,Ely,3,4,5\nB,South,St O,,,5\n",
        },
    ],
)
def test_a_fault_gives_the_filter_that_gets_past_it(tmp_path, tables):
    folder = write(tmp_path, **tables)
    (fault,) = faults(folder)
    (text,) = shlex.split(fault.remedy.partition("--where")[2].removesuffix("."))
    assert [order.id for order in read(folder, edits=Edits(where=(text,))).orders] == ["A"]
