"""VRPLIB files as problems."""

from math import inf, sqrt

import pytest
from table_files import faults

from mmt.io.tables import read
from mmt.model.checker import check
from mmt.model.plan import Plan, Route, Stop

CVRP = """NAME : three
TYPE : CVRP
DIMENSION : 3
CAPACITY : 10
EDGE_WEIGHT_TYPE : EUC_2D
NODE_COORD_SECTION
1 0 0
2 3 4
3 1 1
DEMAND_SECTION
1 0
2 4
3 5
DEPOT_SECTION
1
-1
EOF
"""
MIXED = CVRP.replace("CAPACITY : 10", "VEHICLES : 3\nVEHICLES_MAX_DURATION : 90").replace(
    "EOF",
    "CAPACITY_SECTION\n1 5\n2 5\n3 20\n"
    "VEHICLES_FIXED_COST_SECTION\n1 1000\n2 1000\n3 2550\n"
    "VEHICLES_ALLOWED_CLIENTS_SECTION\n1 2 3\n2 2 3\n3 2\n"
    "SERVICE_TIME_SECTION\n1 0\n2 7\n3 8\n"
    "TIME_WINDOW_SECTION\n1 0 500\n2 10 20\n3 0 400\n",
)


@pytest.fixture
def vrp(tmp_path):
    def write(text):
        (tmp_path / "three.vrp").write_text(text)
        return tmp_path / "three.vrp"

    return write


def cost(problem, *routes):
    stops = [(vehicle, tuple(Stop(c, (c,)) for c in clients)) for vehicle, clients in routes]
    verdict = check(problem, Plan(routes=tuple(Route("0", *route) for route in stops)))
    assert verdict.ok
    return verdict.plan.cost.total


def test_distances_are_unrounded_and_clients_are_numbered_as_in_solutions(vrp):
    problem = read(vrp(CVRP))
    (vehicle,) = problem.vehicles
    assert (vehicle.stage, vehicle.pallets, vehicle.count) == ("local", 10, inf)
    assert [(order.id, order.pallets) for order in problem.orders] == [("1", 4), ("2", 5)]
    assert cost(problem, ("v1", "12")) == round(5 + sqrt(13) + sqrt(2), 2)


def test_a_mixed_fleet_with_windows_and_access(vrp):
    """Fixed costs are divided by 100, and the 90 minutes of VEHICLES_MAX_DURATION are 1.5 hours."""
    problem = read(vrp(MIXED))
    assert [(v.type, v.count, v.fixed_cost, v.max_hours) for v in problem.vehicles] == [
        ("v1", 2, 10, 1.5),
        ("v3", 1, 25.5, 1.5),
    ]
    assert [(r.open, r.close, r.service_min, r.vehicles) for r in problem.recipients] == [
        (10, 20, 7, None),
        (0, 400, 8, {"v1"}),
    ]
    assert cost(problem, ("v3", "1"), ("v1", "2")) == 48.33  # 25.50 + 10, and 10 + 2.83
    assert "divided by 100" in problem.warnings[0]


@pytest.mark.parametrize(
    ("form", "weights", "km"),
    [("FULL_MATRIX", "0 1 2\n3 0 4\n5 6 0", [3, 4, 1]), ("LOWER_ROW", "1\n2 3", [1, 3, 1])],
)
def test_explicit_distances_with_the_depot_in_the_middle(vrp, form, weights, km):
    text = CVRP.replace("EUC_2D", f"EXPLICIT\nEDGE_WEIGHT_FORMAT : {form}")
    text = text.replace(
        "NODE_COORD_SECTION\n1 0 0\n2 3 4\n3 1 1", f"EDGE_WEIGHT_SECTION\n{weights}"
    )
    problem = read(vrp(text.replace("1\n-1", "2\n-1")))
    assert [site.id for site in problem.sites] == ["1", "0", "2"]
    assert problem.network.km([0, 0, 1], [1, 2, 0]).tolist() == km


@pytest.mark.parametrize(("limit", "trips"), [("", inf), ("\nVEHICLES_MAX_RELOADS : 2", 3)])
def test_release_times_and_reloads(vrp, limit, trips):
    sections = "RELEASE_TIME_SECTION\n1 0\n2 0\n3 40\nVEHICLES_RELOAD_DEPOT_SECTION\n1 1\n2\n"
    text = CVRP.replace("TYPE : CVRP", f"TYPE : MTVRPTWR\nVEHICLES : 2{limit}")
    problem = read(vrp(text.replace("EOF", sections)))
    assert [order.ready for order in problem.orders] == [-inf, 40]
    assert [vehicle.max_trips for vehicle in problem.vehicles] == [trips, 1]


def test_with_several_depots_an_order_may_start_at_any(vrp):
    """The client at (3, 4) is 5 km from the first depot, and 3.6 from the second."""
    text = CVRP.replace("TYPE : CVRP", "VEHICLES : 3").replace("1\n-1", "1\n3\n-1")
    problem = read(vrp(text.replace("EOF", "VEHICLES_DEPOT_SECTION\n1 1\n2 3\n3 3\n")))
    assert [site.id for site in problem.sites] == ["0", "2", "1"]
    assert [(v.type, v.depot, v.count) for v in problem.vehicles] == [("v1", 0, 1), ("v2", 1, 2)]
    assert [(order.origin, order.destination) for order in problem.orders] == [(1, 2)]
    assert (problem.orders[0].origins, problem.default_assign) == ((0, 1), "best")


def explicit(form, weights):
    head = f"DIMENSION : 4\nEDGE_WEIGHT_TYPE : EXPLICIT\nEDGE_WEIGHT_FORMAT : {form}\n"
    return f"{head}EDGE_WEIGHT_SECTION\n{weights}\nDEMAND_SECTION\n1 0\n2 1\n3 1\n4 1\nEOF\n"


@pytest.mark.parametrize(
    ("form", "weights"),
    [
        ("FULL_MATRIX", "0 1 2 3 1 0\n4 5 2 4 0 6\n3 5 6 0"),
        ("LOWER_ROW", "1 2 4 3\n5 6"),
        ("UPPER_COL", "1 2 4 3 5 6"),
        ("UPPER_ROW", "1 2 3 4\n5 6"),
        ("LOWER_COL", "1 2 3 4 5 6"),
        ("LOWER_DIAG_ROW", "0 1 0 2 4\n0 3 5 6 0"),
        ("UPPER_DIAG_COL", "0 1 0 2 4 0 3 5 6 0"),
        ("UPPER_DIAG_ROW", "0 1 2 3 0\n4 5 0 6 0"),
        ("LOWER_DIAG_COL", "0 1 2 3 0 4 5 0 6 0"),
    ],
)
def test_a_matrix_may_be_wrapped_anywhere(vrp, form, weights):
    km = read(vrp(explicit(form, weights))).network.km([[0], [1], [2], [3]], [0, 1, 2, 3])
    assert km.tolist() == [[0, 1, 2, 3], [1, 0, 4, 5], [2, 4, 0, 6], [3, 5, 6, 0]]


@pytest.mark.parametrize(
    ("form", "weights", "said"),
    [
        ("LOWER_ROW", "1 2 4\n3 5", "has 5 values, but a LOWER_ROW of 4 nodes has 6"),
        ("LOWER_ROW", "1 2 4\n3 far 6", "row 6, column EDGE_WEIGHT_SECTION, value 'far'"),
        ("FUNCTION", "1 2 4 3 5 6", "must say how the matrix is laid out"),
    ],
)
def test_a_bad_matrix(vrp, form, weights, said):
    assert said in str(faults(vrp(explicit(form, weights)))[0])


def test_reading_options_have_no_effect(vrp):
    assert read(vrp(CVRP)).warnings == ()
    assert read(vrp(CVRP), columns={"orders.pallets": "Q"}, detour=2).warnings == (
        "--column has no effect on a VRPLIB file.",
        "--detour has no effect on a VRPLIB file.",
    )


def test_a_prize_is_a_quote_and_a_client_without_one_must_be_visited(vrp):
    text = CVRP.replace(": CVRP", ": PCVRPTW").replace("EOF", "PRIZE_SECTION\n1 0\n2 7.5\n3 0\n")
    assert [order.outsource_cost for order in read(vrp(text)).orders] == [7.5, inf]


@pytest.mark.parametrize(
    ("old", "new", "said"),
    [
        ("EOF", "BACKHAUL_SECTION\n1 0\n", "row 17: BACKHAUL_SECTION is not supported"),
        ("EOF", "PRIZE_SECTION\n1 0\n2 -1\n3 0\n", "PRIZE_SECTION has a value out of range"),
        ("TYPE : CVRP", "VEHICLES_MAX_RELOADS : 1.5", "is not a whole number"),
        ("TYPE : CVRP", "TYPE : OVRP", "TYPE OVRP is not supported"),
        ("EUC_2D", "GEO", "EDGE_WEIGHT_TYPE GEO is not supported"),
        ("1\n-1", "1\n1\n-1", "DEPOT_SECTION must name from 1 to 500 different nodes"),
        ("EOF", "VEHICLES_RELOAD_DEPOT_SECTION\n1 2\n", "reload away from its depot"),
        ("EOF", "VEHICLES_DEPOT_SECTION\n1 2\n", "names a node that is no depot"),
        ("2 4\n3 5", "3 5\n2 4", "row 12, column DEMAND_SECTION, value '3': is not 2"),
        ("3 5\n", "", "DEMAND_SECTION is of the wrong size"),
        ("3 5\n", "3 nan\n", "DEMAND_SECTION has a value out of range"),
        ("3 1 1", "3 1", "NODE_COORD_SECTION has text, or rows of unequal length"),
        ("DIMENSION : 3", "DIMENSION : 999999999", "DIMENSION is missing or out of range"),
        ("EOF", "VEHICLES : 2", "row 17: VEHICLES comes after a section"),
        ("NAME : three", "what is this", "is not valid VRPLIB"),
    ],
)
def test_refusals(vrp, old, new, said):
    assert said in str(faults(vrp(CVRP.replace(old, new)))[0])
