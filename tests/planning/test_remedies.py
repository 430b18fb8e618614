"""A reason names the true cause, and each option or change that it offers does serve the order."""

import re
from dataclasses import replace
from math import inf, nan

import pytest
from support.examples import examples, write_tables
from support.networks import mixed_network_rules, random_network
from support.problems import build

from mmt import read
from mmt.model.problem import DAY, Service, Tariff, VehicleType
from mmt.planning.screening import Screen

VAN = VehicleType("van", "local", 10, cost_per_km=1, speed_kmh=60)
WAGON = VehicleType("wagon", "linehaul", 30, cost_per_km=1, speed_kmh=60)


def reason(problem, assign="nearest"):
    return Screen(problem, assign).against(problem.orders[0])


def railway(stations, order, shops=(), fleet=(WAGON,), **home):
    """A train calls every 100 km. It leaves the first at 10:00, the next at 11:00."""
    depots = {f"D{n}": (100 * n, 0, {} if n else home) for n in range(stations)}
    trains = tuple(
        Service(str(n), "wagon", n, n + 1, 600 + 60 * n, 650 + 60 * n) for n in range(stations - 1)
    )
    return replace(build(depots, dict(shops), [order], fleet), timetable=trains)


def test_options_that_help_only_together_are_named_together():
    problem = railway(5, ("D0", "D4", 2, 1))
    assert reason(problem).endswith(
        "; --crossdock with --max-legs 4 would serve it through D1 and D2 and D3"
    )
    assert reason(problem.under(crossdock=True)).endswith("; --max-legs 4 would serve it")
    assert reason(problem.under(crossdock=True, max_legs=4)) is None
    assert "--crossdock with --split would serve it" in reason(railway(3, ("D0", "D2", 40, 1)))


def test_an_option_that_would_not_help_is_not_named():
    """The first train has gone, and a depot that says no is no cross-dock whatever the option."""
    assert "--crossdock" not in reason(railway(3, ("D0", "D2", 2, 1, {"ready": 601})))
    problem = railway(3, ("D0", "D2", 2, 1))
    depots = tuple(replace(depot, crossdock=False) for depot in problem.depots)
    assert "--crossdock" not in reason(replace(problem, depots=depots))


def test_split_is_named_where_only_a_carrier_takes_the_parts():
    carrier = VehicleType("ltl", "carrier", 5, fixed_cost=10)
    problem = build({"D": (0, 0)}, {"A": (1, 0)}, [("D", "A", 8, 1)], [carrier])
    assert ", or use --split" in reason(problem)


@pytest.mark.parametrize("seed", range(40))
def test_an_option_is_named_exactly_when_it_would_serve_the_order(seed):
    problem = random_network(seed, rules=mixed_network_rules(seed))
    depots = tuple(replace(depot, crossdock=None) for depot in problem.depots)
    problem = replace(problem, depots=depots).under(crossdock=False)
    with_option = {
        "--crossdock": Screen(problem.under(crossdock=True), "nearest"),
        "--assign best": Screen(problem, "best"),
    }
    for order in problem.orders:
        text = Screen(problem, "nearest").against(order)
        for option, screen in with_option.items():
            helps = text is not None and screen.against(order) is None
            assert bool(re.search(f"; {option} (would|may) serve", text or "")) == helps


@pytest.mark.parametrize(
    ("close", "remedy"), [(1320, "give D0 an earlier close"), (inf, "give D0 a close")]
)
def test_a_collection_that_misses_its_train_is_told_of_the_depots_close(close, remedy):
    def collection(close):
        shops = {"A": (10, 0, {"depot": "D0"})}
        return railway(2, ("A", "D1", 2, 1), shops, [VAN, WAGON], close=close)

    assert remedy in reason(collection(close))
    assert "ready" not in reason(collection(close))
    assert reason(collection(600)) is None


def test_a_missed_connection_does_not_blame_a_ready_time_that_was_not_given():
    problem = railway(3, ("D0", "D2", 2, 1)).under(crossdock=True)
    depots = tuple(replace(depot, dock_min=30) for depot in problem.depots)
    assert reason(replace(problem, depots=depots)) == (
        "the last train from D1 leaves at 11:00, before it can be loaded at 11:20; "
        "add a later one to D2; times count from the plan's day, "
        "and it could go with +1d on the departures after D0"
    )


def test_a_tariff_band_is_offered_only_to_a_type_that_has_a_tariff():
    problem = railway(2, ("D0", "D1", 1, 2000), fleet=[replace(WAGON, payload_kg=1000)])
    assert "tariff" not in reason(problem)
    assert "heavier tariff band" in reason(replace(problem, tariffs=(Tariff("wagon", price=1),)))


def test_hours_that_hold_for_one_day_are_told_how_to_move(tmp_path):
    problem = read(write_tables(tmp_path, examples("surprises")["hours-hold-for-one-day"]))
    assert "could go with +1d on the open and close of E, or" in reason(problem)
    start, end = problem.depots
    next_day = replace(end, open=end.open + DAY, close=end.close + DAY)
    assert reason(replace(problem, depots=(start, next_day))) is None


def test_an_order_that_is_due_before_the_shop_opens_is_told_so():
    shops = {"A": (10, 0, {"open": 480, "close": 1020})}
    problem = build({"D": (0, 0)}, shops, [("D", "A", 1, 1, {"due": 420})], [VAN])
    assert reason(problem).startswith("A opens at 08:00, but the order is due at 07:00")


@pytest.mark.parametrize(
    ("entry", "named"),
    [
        ("filter-frees-the-train", "--where timetable.days=Mon leaves no departure for wagon"),
        ("filter-drops-the-tariff", "--where tariffs.year=2027 leaves no price for old"),
    ],
)
def test_a_filter_that_left_a_type_nothing_is_named(entry, named, tmp_path):
    example = examples("surprises")[entry]
    problem = read(write_tables(tmp_path, example), where=dict([example["options"][1].split("=")]))
    emptied = frozenset({problem.vehicles[0].type})
    assert named in reason(replace(problem, orders=(replace(problem.orders[0], vehicles=emptied),)))


def test_a_break_that_other_stops_bring_forward_sets_no_order_aside(plan_for):
    """Alone, the van takes its break on the way back, and is late. By way of B it is not."""
    van = replace(VAN, break_after_min=100, break_min=45, shift_end=370)
    shops = {"A": (60, 0, {"open": 300}), "B": (-25, 0)}
    problem = build({"D": (0, 0)}, shops, [("D", "A", 1, 1), ("D", "B", 1, 1)], [van])
    assert not Screen(problem, "nearest").goes_straight(problem.orders[0], 0)
    assert reason(problem) is None


def test_a_way_past_another_stop_sets_no_order_aside():
    roads = [(*ends, km, nan, None) for ends, km in {"DA": inf, "AD": 90, "DB": 5, "BA": 5}.items()]
    shops, orders = {"A": (nan, nan), "B": (nan, nan)}, [("D", "A", 1, 1), ("D", "B", 1, 1)]
    problem = build({"D": (nan, nan)}, shops, orders, [replace(VAN, max_km=20)], roads=roads)
    assert reason(problem) is None
    assert reason(replace(problem, orders=problem.orders[:1])).startswith(
        "no way leads from D to A"
    )


def test_a_short_fleet_is_told_of_another_depot_only_if_that_has_a_vehicle_idle(plan_for):
    def reasons(orders):
        fleet = {("D", "van"): 1, ("E", "van"): 1, ("D", "wagon"): 1}
        depots, shops = {"D": (0, 0), "E": (50, 0)}, {"A": (10, 0), "B": (60, 0)}
        problem = build(depots, shops, orders, [VAN, WAGON], fleet=fleet)
        return [each.reason for each in plan_for(problem, "greedy").unserved]

    full = [("D", "A", 10, 1)] * 2
    assert reasons(full)[0].endswith("; --assign best would serve it from E")
    assert "--assign" not in reasons([*full, ("E", "B", 10, 1)])[0]


def test_an_urgent_order_of_no_pallets_is_told_why_it_stays(plan_for):
    def unserved(pallets):
        orders = [("D", "A", 1, 900), ("D", "A", pallets, 200, {"priority": 9})]
        van = replace(VAN, payload_kg=1000, count=1)
        return plan_for(build({"D": (0, 0)}, {"A": (1, 0)}, orders, [van]), "cpsat").unserved

    assert unserved(0)[0].reason.endswith("go first; give it a fraction of a pallet")
    assert [each.order for each in unserved(0.1)] == ["O1"]
