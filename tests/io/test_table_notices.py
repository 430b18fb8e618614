"""Nothing travels free, goes unlimited or is left without effect in silence."""

import pytest
from table_files import ORDER_HEADER, faults, said, sheets, write, write_xlsx

from mmt.io.tables import read

WITH_LTL = "type,stage,pallets,cost_per_km,count\nvan,both,10,1,2\nltl,{},,,\n".format


@pytest.mark.parametrize("blank", [",", "-,null", " ,–"])
def test_a_band_without_prices_is_left_out_and_zero_is_free(tmp_path, blank):
    tariffs = f"type,up_to_kg,price,min_price\nltl,100,0,\nltl,500,{blank}\nltl,500,,95\n"
    problem = read(write(tmp_path, vehicles=WITH_LTL("linehaul"), tariffs=tariffs))
    assert [(row.up_to_kg, row.min_price) for row in problem.tariffs] == [(100, 0), (500, 95)]
    assert problem.unpriced_types == set()
    (warning,) = problem.warnings
    assert "left out row 3" in warning


def test_a_minimum_of_zero_is_not_plainly_a_price(tmp_path):
    tariffs = "type,up_to_kg,price,min_price\nltl,100,30,0\nltl,500,,0\nltl,900,0,0\n"
    (warning,) = read(write(tmp_path, vehicles=WITH_LTL("linehaul"), tariffs=tariffs)).warnings
    assert "row 3 is free" in warning


def test_a_fleet_with_no_price_at_all(tmp_path):
    (warning,) = read(write(tmp_path, vehicles="type,pallets,count\nvan,9,1\n")).warnings
    assert warning.startswith("van will travel free")


def test_a_type_with_no_row_left(tmp_path):
    problem = read(write(tmp_path, vehicles=WITH_LTL("linehaul"), tariffs="type,price\nltl,\n"))
    assert (problem.tariffs, problem.unpriced_types) == ((), {"ltl"})
    (warning,) = problem.warnings
    assert "ltl makes no shipments" in warning


@pytest.mark.parametrize("tariffs", ["", "\n", "type,price\n", "type,up_to_kg,fee\nltl,5,9\n"])
def test_tariffs_that_price_nothing(tmp_path, tariffs):
    (fault,) = faults(write(tmp_path, vehicles=WITH_LTL("linehaul"), tariffs=tariffs))
    assert fault.file == "tariffs.csv"
    assert "ltl has no other price" in fault.problem


def test_an_empty_sheet_of_tariffs(tmp_path):
    tables = sheets() | {"tariffs": []}
    assert read(write_xlsx(tmp_path / "a.xlsx", tables)).warnings == ()
    tables |= sheets({"vehicles": WITH_LTL("linehaul")})
    assert faults(write_xlsx(tmp_path / "a.xlsx", tables))[0].file == "a.xlsx, sheet tariffs"


def test_a_type_priced_for_shipments_runs_no_routes(tmp_path):
    write(tmp_path, vehicles=WITH_LTL("both"), tariffs="type,up_to_kg,price\nltl,500,9\n")
    (warning,) = read(tmp_path).warnings
    assert warning.startswith("ltl runs no routes")
    (tmp_path / "orders.csv").write_text(ORDER_HEADER + "A,South,Łódź,1,1\n", "utf-8")
    assert read(tmp_path).warnings == ()


@pytest.mark.parametrize(
    ("vehicles", "words"),
    [
        ("type,pallets\nvan,9\n", "without a count, each row stands for any number"),
        ("type,pallets,count,fixed_cost\nvan,9,unlimited,1\n", None),
        ("type,count\nvan,1\n", "van has no load limit. Give pallets or payload_kg."),
        ("type,count,capacity\nvan,1,9\n", "The column 'capacity' is ignored"),
        ("type,count,payload_kg,capacity\nvan,1,900,9\n", "no limit on pallets. The column"),
        ("type,count,payload_kg,fixed_cost\nvan,1,900,1\n", None),
    ],
)
def test_missing_limits(tmp_path, vehicles, words):
    problem = read(write(tmp_path, vehicles=vehicles))
    assert said(problem, words) if words else problem.warnings == ()


def test_a_limit_on_what_no_order_has_is_no_limit(tmp_path):
    write(tmp_path, orders="origin,to,kg\nSouth,101,5\n", vehicles="type,pallets\nvan,9\n")
    assert said(read(tmp_path), "no load limit. Give payload_kg.")


@pytest.mark.parametrize(
    ("tables", "columns", "reason"),
    [
        ({}, {"tariffs.price": "Fee"}, "there is no tariffs table"),
        ({}, {"orders.service_min": "Stay"}, "there is a recipients table"),
        ({"distances": ",South,007\nSouth,0,12\n"}, {"distances.km": "D"}, "the distances are a"),
        ({"fleet": "depot,type,count\n"}, {"vehicles.count": "count"}, "the fleet table"),
        ({}, {"order.pallets": "P", "orders.pallets": "pallets"}, "'pallets' is named for it"),
    ],
)
def test_a_column_option_without_effect(tmp_path, tables, columns, reason):
    assert said(read(write(tmp_path, **tables), columns=columns), f"no effect, because {reason}")
