"""The columns of a vehicle's day: trips, shifts, lorries, opening hours and orders' own rules."""

from math import inf

import pytest
from table_files import faults, said, write

from mmt.io.tables import read
from mmt.model.problem import VehicleType

VAN = "type,pallets,count,cost_per_km,{}\nvan,9,1,1,{}\n".format
SHOP = 'id,x,y,{}\n101,3,4,"{}"\n007,1,1,\n'.format
ORDER = "id,origin,destination,pallets,weight_kg,{}\nA,South,101,1,1,{}\n".format
LORRIES = "type,pallets,cost_per_km,depot,count\nWX1,9,1,South,\nWX2,9,1,South,3\nvan,9,1,,\n"


def orders(header, *rows):
    """An order of one pallet for each row, which begins with its origin and destination."""
    return f"pallets,kg,origin,destination,{header}\n" + "".join(f"1,1,{row}\n" for row in rows)


def test_every_column_of_a_vehicle(tmp_path):
    header = (
        "max_trips,reload (h),shift_start,shift_end,returns,max_stops,Cost per stop (EUR),"
        "break_after_min,break_min,depot"
    )
    vehicles = VAN(header, "unlimited,0.5,22:00,06:00,No,12,5,4:30,45,south")
    (van,) = read(write(tmp_path, vehicles=vehicles)).vehicles
    assert (van.max_trips, van.reload_min, van.shift_start, van.shift_end) == (inf, 30, 1320, 1800)
    assert (van.returns, van.max_stops, van.cost_per_stop) == (False, 12, 5)
    assert (van.break_after_min, van.break_min, van.depot) == (270, 45, 1)
    blank = read(write(tmp_path, vehicles=VAN(header.replace(" (h)", "_min"), "")))
    assert blank.vehicles == (VehicleType("van", pallets=9, count=1, cost_per_km=1),)
    assert blank.warnings == ()


@pytest.mark.parametrize(
    ("table", "column", "cell", "words"),
    [
        ("vehicles", "max_trips", "0", "from 1 to"),
        ("vehicles", "max_trips", "1.5", "whole number"),
        ("vehicles", "max_trips", "many", "2 or unlimited"),
        ("vehicles", "max_stops", "0", "from 1 to"),
        ("vehicles", "break_after_min", "0", "from 1 to"),
        ("vehicles", "break_after_min", "0.000001", "from 1 to"),
        ("vehicles", "returns", "maybe", "yes or no"),
        ("vehicles", "depot", "Suoth", "Did you mean 'South'?"),
        ("vehicles", "shift_end", "6:75", "Write HH:MM"),
        ("recipients", "hours", "9-5", "12-hour clock"),
        ("recipients", "hours", "8-12, 1-5", "12-hour clock"),
        ("recipients", "hours", "08:00", "06:00-10:00|14:00-18:00"),
        ("recipients", "hours", "2026-08-16", "06:00-10:00|14:00-18:00"),
        ("recipients", "hours", "Mon 8-16, Sat 8-12", "one day"),
        ("recipients", "hours", "08:70-10:00", "not a time of day"),
        ("recipients", "banned", "truk", "Did you mean 'truck'?"),
        ("recipients", "min_per_pallet", "-1", "is negative"),
        ("orders", "priority", "1.5", "whole number"),
        ("orders", "vehicles", "reefer", "is not a known vehicle type"),
        ("orders", "due", "soon", "Write HH:MM"),
    ],
)
def test_a_bad_value(tmp_path, table, column, cell, words):
    text = {"vehicles": VAN, "recipients": SHOP, "orders": ORDER}[table](column, cell)
    (fault,) = faults(write(tmp_path, **{table: text}))
    assert (fault.file, fault.row, fault.column, fault.value) == (f"{table}.csv", 2, column, cell)
    assert words in str(fault)


@pytest.mark.parametrize(
    ("tables", "words"),
    [
        ({"vehicles": VAN("break_min", 45)}, "van takes no breaks"),
        ({"vehicles": VAN("break_after_min", 270)}, "van takes no breaks"),
        ({"vehicles": VAN("reload_min", 30)}, "makes only one trip"),
        ({"vehicles": VAN("trips", 2)}, "--column vehicles.max_trips=trips"),
        ({"vehicles": VAN("driver hours", 9)}, '--column "vehicles.max_hours=driver hours"'),
        ({"vehicles": VAN("shift_strat", "06:00")}, "If it means shift_start"),
        ({"vehicles": "type,pallets,count,cost_per_stop\nvan,9,1,5\n"}, "makes shipments free"),
        ({"recipients": SHOP("tail lift", "yes")}, "recipients.vehicles"),
        ({"recipients": SHOP("priority", 1)}, "only from the orders table"),
        ({"recipients": SHOP("time window", "8-9")}, "If it means hours"),
        ({"recipients": SHOP("open,close", '9:00","5:00')}, "12-hour clock"),
        ({"orders": ORDER("deadline", "10:00")}, "If it means due"),
        ({"orders": ORDER("time window", "8-9")}, "not_before and due"),
        ({"orders": ORDER("Ready (Y/N)", "Y")}, "If it means ready"),
        ({"orders": ORDER("collect_by", "10:00")}, "collect_by has no effect in row 2"),
        ({"orders": orders("not_before", "101,South,10:00")}, "not_before has no effect in row 2"),
        ({"orders": orders("open", "Łódź,South,10:00")}, "calls at no recipient"),
        ({"orders": orders("ready,due", "Łódź,101,10:00,09:00")}, "1 cannot be on time"),
    ],
)
def test_one_warning(tmp_path, tables, words):
    (warning,) = read(write(tmp_path, **tables)).warnings
    assert words in warning


@pytest.mark.parametrize(
    ("column", "first", "second"),
    [
        ("priority", "High", ""),
        ("due", "ASAP", "next week"),
        ("due", "12", "120.50"),
        ("ready", "1", "0"),
        ("ready", "4644.25", "46448"),
        ("open", "yes", "no"),
        ("vehicles", "WX 1234", "KR 77"),
    ],
)
def test_a_column_that_holds_something_else_is_left_out(tmp_path, column, first, second):
    rows = f"South,101,{first}", f"South,007,{second}"
    plain = read(write(tmp_path, orders=orders("note", *rows)))
    problem = read(write(tmp_path, orders=orders(column, *rows)))
    assert problem.orders == plain.orders
    assert said(problem, f"ignored the column {column!r}, because it holds values such as")


def test_a_column_that_is_asked_for_or_mostly_right_is_not_left_out(tmp_path):
    write(tmp_path, orders=orders("priority", "South,101,High", "South,007,Low"))
    assert len(faults(tmp_path, columns={"orders.priority": "priority"})) == 2
    write(tmp_path, orders=orders("priority", "South,101,High", "South,007,2", "South,007,1"))
    assert [fault.row for fault in faults(tmp_path)] == [2]


def test_lorries_need_no_fleet_row_and_may_not_be_contradicted(tmp_path):
    fleet = "depot,type,count\nŁódź,van,2\nSouth,WX2,3\nŁódź,WX1,0\n"
    problem = read(write(tmp_path, vehicles=LORRIES, fleet=fleet))
    assert [[problem.available(d, v) for v in problem.vehicles] for d in (0, 1)] == [
        [0, 0, 2],
        [1, 3, 0],
    ]
    assert problem.warnings == ()
    found = faults(
        write(tmp_path, fleet="depot,type,count\nŁódź,WX1,1\nSouth,WX2,2\n", vehicles=LORRIES)
    )
    assert [(fault.row, fault.column) for fault in found] == [(2, "depot"), (3, "count")]


def test_a_thousand_lorries_draw_short_warnings(tmp_path):
    rows = "".join(f"WX{number},South,45,0.1\n" for number in range(1000))
    problem = read(write(tmp_path, vehicles=f"type,depot,break_min,cost_per_tonne_km\n{rows}"))
    assert len(problem.vehicles) == 1000
    assert 0 < len("".join(problem.warnings)) < 1000


@pytest.mark.parametrize(
    ("cell", "hours"),
    [
        ("06:00-10:00|14:00-18:00", ((360, 600), (840, 1080))),
        ("6 – 10, 14.00 to 18.30", ((360, 600), (840, 1110))),
        ("0600-1000 1400-1800", ((360, 600), (840, 1080))),
        ("9am-noon and 1-5pm", ((540, 720), (780, 1020))),
        ("8h30-12h / 14h-18h", ((510, 720), (840, 1080))),
        ("22:00-06:00", ((1320, 360),)),
        ("22:00 -1d - 02:00", ((-120, 120),)),
        ("until 12:00", ((0, 720),)),
        ("24/7", ()),
    ],
)
def test_opening_hours(tmp_path, cell, hours):
    assert read(write(tmp_path, recipients=SHOP("hours", cell))).recipients[0].hours == hours


def test_overnight_sites_bans_and_unloading(tmp_path):
    depots = "id,x,y,open,close\nŁódź,0,0,22:00,06:00\nSouth,60,80,,\n"
    shops = "id,x,y,open,close,banned,min_per_pallet\n101,3,4,22:00,06:00,Van,90 s\n007,1,1,,,-,\n"
    problem = read(write(tmp_path, depots=depots, recipients=shops))
    night, plain = problem.recipients
    assert (problem.depots[0].close, night.open, night.close) == (1800, 1320, 360)
    assert (night.banned, night.min_per_pallet, plain.banned) == ({"van"}, 1.5, set())


def windows(problem):
    return [(o.ready, o.collect_by, o.not_before, o.due) for o in problem.orders]


def test_open_and_close_on_an_order_are_the_pair_at_its_recipient(tmp_path):
    rows = "South,101,8,10,09:00,van,-2", "101,South,8,10,,,", "101,007,8,10,,,"
    problem = read(write(tmp_path, orders=orders("open,close,due,vehicles,priority", *rows)))
    assert windows(problem) == [(-inf, inf, 480, 540), (480, 600, -inf, inf), (-inf, inf, 480, 600)]
    assert [(o.vehicles, o.priority) for o in problem.orders[:2]] == [({"van"}, -2), (None, 0)]
    assert problem.is_pair(problem.orders[2])


def described(folder, header, *cells):
    """Orders for one shop, with no recipients table."""
    rows = (f"South,A,3,4,{each}" for each in cells)
    return read(write(folder, recipients=None, orders=orders(f"x,y,{header}", *rows)))


@pytest.mark.parametrize(("second", "warnings"), [("22,6,van", 0), (",,", 3)])
def test_orders_that_agree_describe_their_site(tmp_path, second, warnings):
    problem = described(tmp_path, "open,close,vehicles", "22,6,van", second)
    (shop,) = problem.recipients
    assert (shop.open, shop.close, shop.vehicles) == (1320, 360, {"van"})
    assert set(windows(problem)) == {(-inf, inf, -inf, inf)}
    assert {order.vehicles for order in problem.orders} == {None}
    assert len(problem.warnings) == len(said(problem, "is applied to all")) == warnings


@pytest.mark.parametrize(
    ("cells", "own"),
    [
        (("8,10,", "8,12,"), [(480, 600), (480, 720)]),
        (("14,,", ",10,"), [(840, inf), (-inf, 600)]),
        (("14,,", ",,10:00"), [(840, inf), (-inf, 600)]),
    ],
)
def test_orders_that_disagree_or_leave_no_time_keep_their_hours(tmp_path, cells, own):
    problem = described(tmp_path, "open,close,due", *cells)
    assert (problem.recipients[0].open, problem.recipients[0].close) == (0, inf)
    assert [window[2:] for window in windows(problem)] == own
    assert problem.warnings == ()


def test_orders_that_disagree_keep_their_vehicles(tmp_path):
    problem = described(tmp_path, "vehicles", "van", "truck", "")
    assert [order.vehicles for order in problem.orders] == [{"van"}, {"truck"}, None]
    assert problem.recipients[0].vehicles is None


def test_orders_between_recipients_without_their_table(tmp_path):
    write(tmp_path, recipients=None, orders=orders("x,y", "A,B,1,1", "B,A,2,2"))
    problem = read(tmp_path)
    assert [(order.origin, order.destination) for order in problem.orders] == [(3, 2), (2, 3)]
    write(tmp_path, recipients=None, orders=orders("x,y", "A,B,1,1"))
    assert faults(tmp_path)[0].column == "origin"
    (tmp_path / "distances.csv").write_text("from,to,km\nSouth,A,5\nA,B,6\n")
    assert read(tmp_path).network.km(3, 2) == 6
