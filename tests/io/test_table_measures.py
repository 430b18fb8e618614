"""Volume, loading metres and the user's own measures."""

from math import inf

import pytest
from table_files import faults, said, write

from mmt.io.tables import read
from mmt.model.loads import Measure

ORDERS = "origin,destination,{}\nSouth,101,{}\n".format
VANS = "type,count,cost_per_km,{}\nvan,1,1,{}\n".format


def test_measures_that_both_tables_have(tmp_path):
    orders = ORDERS("Load roll cages,ldm,Volume (litres)", "3,,1500")
    vehicles = VANS("cbm,Loading metres,load_roll_cages", "12,13.6 m,") + "bike,1,1,,,1\n"
    problem = read(write(tmp_path, orders=orders, vehicles=vehicles))
    assert problem.measures[2:] == (
        Measure("volume_m3", "m³"),
        Measure("ldm", "ldm"),
        Measure("load_roll_cages", "roll_cages"),
    )
    assert problem.orders[0].load == (0, 0, 1.5, 0, 3)
    assert [v.other_limits for v in problem.vehicles] == [(12, 13.6, inf), (inf, inf, 1)]
    (warning,) = problem.warnings
    assert "by 0.001 to give volume_m3" in warning


@pytest.mark.parametrize(
    ("header", "cell"), [("volume_m3", "100 cu ft"), ("Volume (ft³)", 100), ("cubic feet", 100)]
)
def test_cubic_feet(tmp_path, header, cell):
    problem = read(write(tmp_path, orders=ORDERS(header, cell), vehicles=VANS("volume_m3", 9)))
    assert problem.orders[0].other_amounts == pytest.approx((2.8316846592,))


@pytest.mark.parametrize("name", ["volume_m3", "ldm", "load_crates"])
def test_a_measure_that_limits_nothing_is_not_added(tmp_path, name):
    with_it, without = (f"pallets,{name}", "1,2"), ("pallets", 1)
    for orders, vehicles, words in [
        (with_it, without, "the vehicles table has no such measure"),
        (without, with_it, "the orders table has no such measure"),
        (with_it, (with_it[0], "1,"), "no vehicle has such a limit"),
    ]:
        problem = read(write(tmp_path, orders=ORDERS(*orders), vehicles=VANS(*vehicles)))
        assert len(problem.measures) == len(problem.orders[0].load) == 2
        assert len(said(problem, words)) == 1


def test_headers_of_ones_own(tmp_path):
    write(tmp_path, orders=ORDERS("Kisten,Size", "3,2"), vehicles=VANS("load_crates,Box", "40,9"))
    columns = {"orders.load_crates": "Kisten", "orders.ldm": "Size", "vehicles.ldm": "Box"}
    problem = read(tmp_path, columns=columns)
    assert (problem.orders[0].other_amounts, problem.vehicles[0].other_limits) == ((2, 3), (9, 40))
    assert problem.warnings == ()


def test_at_most_sixteen_measures(tmp_path):
    def with_named(count):
        columns = ",".join(f"load_{n}" for n in range(count)), ",".join("1" * count)
        return write(tmp_path, orders=ORDERS(*columns), vehicles=VANS(*columns))

    assert len(read(with_named(14)).measures) == 16
    (fault,) = faults(with_named(15))
    assert (fault.column, "the limit is 16" in fault.problem) == ("load_14", True)
