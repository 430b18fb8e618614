"""What ids, short instances and distances mean."""

from math import inf

import pytest
from table_files import ORDER_HEADER, faults, write

from mmt.io.tables import read
from mmt.model.problem import Order, Tariff


def journeys(problem):
    return [(order.origin, order.destination) for order in problem.orders]


def test_ids_that_differ_by_case_or_zeros_stay_apart(tmp_path):
    """Sites 0 and 1 are the depots, so the recipients are 2 to 5."""
    recipients = "id,x,y\nab,1,1\nAB,2,2\n7,3,3\n007,4,4\n"
    orders = "origin,destination,pallets\nSouth,AB,1\nSouth,ab,1\nSouth,007,1\nSouth,7.0,1\n"
    problem = read(write(tmp_path, recipients=recipients, orders=orders))
    assert [order.destination for order in problem.orders] == [3, 2, 5, 4]
    (fault,) = faults(write(tmp_path, recipients=recipients, orders=orders.replace("AB", "Ab")))
    assert fault.problem == "could be any of AB, ab"


def test_a_shared_id_is_the_depot_as_origin_and_the_recipient_as_destination(tmp_path):
    orders = ORDER_HEADER + "A,South,South,1,1\nB,south,Łódź,1,1\nC,101,Łódź,1,1\n"
    problem = read(write(tmp_path, recipients="id,x,y\nSouth,1,1\n101,2,2\n", orders=orders))
    assert journeys(problem) == [(1, 2), (1, 0), (3, 0)]


def test_a_shared_id_in_distances_means_both_unless_prefixed(tmp_path):
    distances = "from,to,km\nSouth,South,3\nŁódź,South,90\nŁódź,recipient:South,95\n"
    tables = {"recipients": "id\nSouth\n", "orders": ORDER_HEADER, "distances": distances}
    problem = read(write(tmp_path, **tables))
    assert problem.network.km([1, 0, 0, 2], [2, 1, 2, 0]).tolist() == [3, 90, 95, 95]
    assert "names both a depot and a recipient" in problem.warnings[0]


def test_no_orders_is_an_empty_problem(tmp_path):
    problem = read(write(tmp_path, orders=ORDER_HEADER))
    assert (problem.orders, problem.warnings) == ((), ())


def test_a_customer_may_be_called_total(tmp_path):
    tables = {"depots": "id,x,y\nD,0,0\n", "recipients": "id,x,y\nShell,1,1\nTotal,1,1\n"}
    problem = read(write(tmp_path, **tables, orders="customer,pallets\nShell,2\nTotal,2\n"))
    assert journeys(problem) == [(0, 1), (0, 2)]


def test_one_depot_and_bare_coordinates_are_enough(tmp_path):
    orders = "latitude,lng,weight\n52.1,21.1,5\n52.3,21,6\n52.1,21.1,7\n"
    problem = read(
        write(tmp_path, depots="name,lat,lon\nHub,52,21\n", recipients=None, orders=orders)
    )
    assert [site.id for site in problem.sites] == ["Hub", "52.1 21.1", "52.3 21"]
    assert problem.orders == (
        Order("1", 0, 1, 0, 5),
        Order("2", 0, 2, 0, 6),
        Order("3", 0, 1, 0, 7),
    )


def test_orders_describe_their_recipients(tmp_path):
    orders = (
        "origin,customer,x,y,close,pallets\n"
        "South,Kiosk,3,4,,1\nŁódź,KIOSK,,,12:00,1\nSouth,Łódź,,,,1\nFarm,South,9,9,,1\n"
    )
    problem = read(write(tmp_path, recipients=None, orders=orders))
    assert [(each.id, each.close) for each in problem.recipients] == [("Kiosk", 720), ("Farm", inf)]
    assert journeys(problem) == [(1, 2), (0, 2), (1, 0), (3, 1)]
    (fault,) = faults(write(tmp_path, recipients=None, orders=orders + "South,Kiosk,5,5,,1\n"))
    assert (fault.row, fault.column, fault.value) == (6, "x", "5")


@pytest.mark.parametrize(
    "distances",
    [
        "from,to,km\nD,A,5\nD,B,7\nA,B,2\nB,A,2.5\n",
        ",D,A,B\nD,0,5,7\nA,5,0,2\nB,7,2.5,0\n",
        "Road km\n;from/to;D;A;B\n;D;-;5;7\n;A;;-;2\n;B;;2,5;-\n",
    ],
)
def test_distances_can_stand_in_for_coordinates(tmp_path, distances):
    tables = {"depots": "id\nD\n", "recipients": None, "orders": "to,pallets,kg\nA,1,1\nB,1,1\n"}
    problem = read(write(tmp_path, **tables, distances=distances))
    assert problem.network.km([[0], [1], [2]], [0, 1, 2]).tolist() == [
        [0, 5, 7],
        [5, 0, 2],
        [7, 2.5, 0],
    ]
    assert problem.warnings == ()


def test_a_typed_distance_is_for_its_type_alone(tmp_path):
    """The van has no row, so it drives the straight 100 km at 50 km/h."""
    distances = "from,to,km,minutes,type\nŁódź,South,120,95,TRUCK\n"
    network = read(write(tmp_path, distances=distances)).network
    assert [x.item() for x in network.travel(1, 0, "truck", 50)] == [120, 95]
    assert [x.item() for x in network.travel(1, 0, "van", 50)] == [100, 120]


def test_fleet_tariffs_and_access_keep_the_defining_spelling(tmp_path):
    tables = {
        "recipients": "id,x,y,depot,vehicles\n101,1,1,south,VAN | Truck\n007,1,1,,\n",
        "fleet": "depot,type,count\nSOUTH,Van,1000000\n",
        "tariffs": "type,from,to,up_to_kg,price\nTruck,South,łódź,500,9\n" + "truck,,,,7\n" * 2,
    }
    problem = read(write(tmp_path, **tables))
    assert [(r.depot, r.vehicles) for r in problem.recipients] == [
        (1, {"van", "truck"}),
        (None, None),
    ]
    assert problem.fleet == {(1, "van"): 1e6}
    assert problem.tariffs == (Tariff("truck", (1, 0), inf, 500, 9), Tariff("truck", price=7))


def test_shops_of_one_name_stay_apart(tmp_path):
    orders = "origin,name,x,y,kg\nSouth,Kiosk,1,1,5\nSouth,Kiosk,2,2,5\nSouth,Farm,3,3,5\n"
    problem = read(write(tmp_path, recipients=None, orders=orders))
    assert [(r.id, r.name) for r in problem.recipients] == [
        ("1 1", "Kiosk"),
        ("2 2", "Kiosk"),
        ("Farm", "Farm"),
    ]


@pytest.mark.parametrize(
    ("header", "minutes"),
    [
        ("service_mins", 6),
        ("ServiceMinutes", 6),
        ("Service time in hours", 360),
        ("service [s]", 0.1),
    ],
)
def test_a_header_may_name_its_unit(tmp_path, header, minutes):
    problem = read(write(tmp_path, recipients=f"id,x,y,{header}\n101,1,1,6\n007,1,1,\n"))
    assert problem.recipients[0].service_min == pytest.approx(minutes)
    assert len(problem.warnings) == (minutes != 6)
