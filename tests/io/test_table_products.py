"""A column that is mapped to the product of two headers."""

import pytest
from table_files import faults, said, write

from mmt.io.tables import Edits, read
from mmt.model.errors import InputError


def lines(folder, headers, *rows):
    body = "".join(f"A;South;101;{row}\n" for row in rows)
    return write(folder, orders=f"id;origin;destination;{headers}\n{body}")


@pytest.mark.parametrize(
    ("headers", "row", "mapping", "kg"),
    [
        ("QTY;UNIT_KG", "4;2,5", "QTY*UNIT_KG", 10),
        ("QTY;Weight", "4;2,5", "weight * qty", 10),
        ("Qty (pcs);Weight per unit (g)", "4;250", "Weight per unit (g)*Qty (pcs)", 1),
        ("Pallets;t per pallet", "4;0,5", "Pallets*t per pallet", 2000),
        ("Qty (thousands);Each (g)", "2;5", "Qty (thousands)*Each (g)", 10),
        ("Each;Qty", "500 g;4 pcs", "Each*Qty", 2),
        ("Qty*;Each*", "4;3", "Qty**Each*", 12),
        ("Qty;Each;Qty*Each", "4;3;7", "Qty*Each", 7),
        ("Qty;Each;Qty each", "4;3;7", "Qty*Each", 12),
    ],
)
def test_products(tmp_path, headers, row, mapping, kg):
    problem = read(lines(tmp_path, headers, row), columns={"orders.weight_kg": mapping})
    assert problem.orders[0].weight_kg == pytest.approx(kg)
    assert problem.orders[0].pallets == (4 if "Pallets" in headers else 0)


def test_a_product_in_toml_takes_units_filters_and_summing(tmp_path):
    folder = lines(tmp_path, "Qty;Each", "4;250", "2;1 kg", "-1;250", "x;1")
    (folder / "mmt.toml").write_text(
        'sum_lines = true\n[columns]\norders.weight_kg = "Qty*Each"\n'
        '[units]\norders.weight_kg = "g"\n[where]\n"orders.Qty*Each >" = 0\n'
    )
    problem = read(folder)
    assert problem.orders[0].weight_kg == pytest.approx(4 * 0.25 + 2 * 1)
    assert said(problem, "cannot compare: row 5") and not said(problem, "ignored")


@pytest.mark.parametrize(
    ("headers", "row", "mapping", "words"),
    [
        ("Qty;Each", "4;", "Qty*Each", "has nothing under 'Each'"),
        ("Qty;Each", "few;2", "Qty*Each", "under 'Qty' is not a number"),
        ("Qty;Each", "-4;2", "Qty*Each", "is negative"),
        ("Qty;Each", "-4;-2", "Qty*Each", "two negative numbers"),
        ("Qty;Each", "4;2", "Qty*Eachh", "Did you mean 'Each'?"),
        ("Qty;Each", "4;2", "Qty*Each*Qty", "Only two"),
        ("Net kg;Each kg", "4;2", "Net kg*Each kg", "a unit in both"),
        ("Qty;Each (litres)", "4;2", "Qty*Each (litres)", "this column holds kg"),
        ("Qty;kg per 100", "4;2", "Qty*kg per 100", "not for one unit"),
    ],
)
def test_faults(tmp_path, headers, row, mapping, words):
    options = {"columns": {"orders.weight_kg": mapping}, "edits": Edits(sum_lines=True)}
    assert words in str(faults(lines(tmp_path, headers, row), **options)[0])


@pytest.mark.parametrize(
    "count", ["Qty (1000 pcs)", "Qty (1,000 pcs)", "Qty (1 000)", "Qty ('000)", "Qty x 1000"]
)
def test_a_multiplier_in_the_quantitys_header_counts(tmp_path, count):
    folder = lines(tmp_path, f"{count};Unit g", "2;3")
    problem = read(folder, columns={"orders.weight_kg": f"{count}*Unit g"})
    assert problem.orders[0].weight_kg == pytest.approx(2 * 1000 * 0.003)


@pytest.mark.parametrize(
    ("mapping", "words"),
    [
        ("Litres*kg/l", "densities are not supported"),
        ("m2*g/m2", "densities are not supported"),
        ("Qty*kg (1000 pcs)", "not for one unit"),
        ("Qty (12 pcs)*Unit kg", "may be a multiplier"),
    ],
)
def test_factors_that_are_not_a_count_and_an_amount_are_refused(tmp_path, mapping, words):
    with pytest.raises(InputError, match=words):
        read(
            lines(tmp_path, mapping.replace("*", ";"), "2;3"), columns={"orders.weight_kg": mapping}
        )


def test_setting_a_factor_says_that_the_product_stays(tmp_path):
    problem = read(
        lines(tmp_path, "pallets;kg per pallet", "1;200"),
        columns={"orders.weight_kg": "pallets*kg per pallet"},
        edits=Edits(changes=("orders.pallets=3",)),
    )
    assert problem.orders[0].weight_kg == 200 and said(problem, "does not change weight_kg")
