"""The noise of a change between scenarios, and its causes, from figures made by hand."""

from dataclasses import replace

from support.problems import build

from mmt.model.plan import Plan, Route, Shipment, Stop
from mmt.model.pricing import priced
from mmt.model.problem import VehicleType
from mmt.study.borrowing import Appraisal
from mmt.study.explanation import Effect, explain
from mmt.study.noise import paired_noise, search_noise
from mmt.study.records import Record
from mmt.study.what_if_tables import what_if_tables


def row(total, name="a", status="feasible", **more):
    return Record(name, "tabu", 1, status, total=total, **more)


def noise_of(**scenarios):
    """Each scenario is its answer's row, and then the totals of its fresh searches."""
    answers = {name: answer for name, (answer, *_) in scenarios.items()}
    fresh = {name: list(map(row, totals)) for name, (_, *totals) in scenarios.items()}
    return search_noise(answers, fresh)


def test_the_noise_is_how_far_the_third_best_search_missed_the_answer():
    assert noise_of(a=(row(100), 130, 101, 110, 104)) == {"a": 10}


def test_a_scenario_with_one_search_takes_the_share_that_another_measured():
    """Scenario a shows 5%, which is 10 of b's 200. Scenario c's own search missed by more."""
    noise = noise_of(a=(row(100), 100, 102, 105), b=(row(200), 200), c=(row(200), 230))
    assert noise == {"a": 5, "b": 10, "c": 30}


def test_single_searches_measure_no_noise_but_a_proof_needs_none():
    noise = noise_of(a=(row(100), 100), b=(row(90, status="optimal"), 95))
    assert noise == {"a": None, "b": 0}


def test_the_noise_is_at_most_the_gap_to_the_bound():
    assert noise_of(a=(row(100, bound=98), 120, 130)) == {"a": 2}


def test_the_noise_of_a_price_is_how_differently_it_strikes_the_plans():
    """The plans are 900 apart, but become dearer by 10 and by 13."""
    before = {"good": Appraisal((), 1000, True), "bad": Appraisal((), 1900, True)}
    after = {"good": Appraisal((), 1010, True), "bad": Appraisal((), 1913, True)}
    assert paired_noise(before, after, before, 10) == 3
    assert paired_noise(before, before, before, 0) is None  # No price changed.
    after["bad"] = Appraisal((), 1913, False)
    assert paired_noise(before, after, before, 10) is None


def test_a_change_within_its_noise_is_no_clear_difference():
    rows = [
        row(100),
        row(95, "within", change=-5, noise=5),
        row(106, "beyond", change=6, noise=5),
        row(101, "unknown", change=1),
    ]
    assert [(each["Change"], each["Noise"]) for each in what_if_tables(rows, {})[0].rows] == [
        ("-", "-"),
        ("no clear difference (-5.00)", "5.00"),
        ("+6.00 (+6.00%)", "5.00"),
        ("+1.00 (+1.00%)", "not measured"),
    ]


def test_partial_plans_are_compared_where_they_leave_out_as_much():
    def partial(total, name, pallets, orders=1):
        return row(total, name, "partial", unserved=orders, unserved_pallets=pallets)

    rows = [partial(100, "a", 4), partial(110, "b", 4), partial(90, "c", 9)]
    rows.append(partial(95, "c", 6, orders=2))  # which is c's best, as it serves more pallets
    table = what_if_tables(rows, {})[0].rows
    assert [each["Change"] for each in table] == ["-", "+10.00 (+10.00%)", "-"]
    assert table[2]["Total"] == "(95.00)"


TRUCK = VehicleType("truck", "linehaul", cost_per_km=2)
WAGON = VehicleType("wagon", "linehaul", fixed_cost=250)
VAN = VehicleType("van", "local", cost_per_km=1)


def network(*vehicles, rent=0):
    """One order of 5 pallets. West is 100 km from East, which is 10 km from the shop."""
    depots = {"West": (0, 0), "East": (100, 0, {"handling_per_pallet": 2, "fixed_cost": rent})}
    return build(depots, {"Shop": (110, 0)}, [("West", "Shop", 5, 0)], vehicles)


def hauled_by(vehicle, problem):
    route = Route("East", "van", (Stop("Shop", ("O1",)),))
    return priced(problem, Plan((Shipment("West", "East", vehicle, ("O1",)),), (route,)))


def test_a_change_is_divided_into_repricing_and_replanning():
    """At 3 a km the truck would cost 300 and not 200. The wagon takes its place for 250."""
    before, after = network(TRUCK, WAGON, VAN), network(replace(TRUCK, cost_per_km=3), WAGON, VAN)
    why = explain(before, hauled_by("truck", before), after, hauled_by("wagon", after))
    assert (why.repricing, why.replanning) == (100, -50)
    assert why.effects == [
        Effect("Line-haul", "", 100, -50, 0),
        Effect("Line-haul", "truck", 100, -300, -1),
        Effect("Line-haul", "wagon", 0, 250, 1),
    ]
    assert why.moves == {"Lanes with other vehicles": ["West to East (1 truck, now 1 wagon)"]}


def test_losing_a_type_is_replanning_and_the_lanes_and_depots_are_named():
    """A van drives 220 km from West, in place of 200 by truck, 10 of handling and 20 from East."""
    after = network(VAN)
    direct = priced(after, Plan(routes=(Route("West", "van", (Stop("Shop", ("O1",)),)),)))
    before = network(TRUCK, VAN)
    why = explain(before, hauled_by("truck", before), after, direct)
    assert (why.repricing, why.replanning) == (0, -10)
    stages = {each.stage: each.replanning for each in why.effects if not each.vehicle}
    assert stages == {"Line-haul": -200, "Handling": -10, "Local": 200}
    assert (why.moves["Depots opened"], why.moves["Depots closed"]) == (["West"], ["East"])
    assert why.moves["Lanes closed"] == ["West to East"]
    assert why.moves["Routes by depot"] == ["East (1, now 0)", "West (0, now 1)"]


def test_a_depots_fixed_cost_is_a_stage_of_its_own():
    """East's rent rises from 5 to 80, and the plan then does without it."""
    after = network(TRUCK, VAN, rent=80)
    direct = priced(after, Plan(routes=(Route("West", "van", (Stop("Shop", ("O1",)),)),)))
    before = network(TRUCK, VAN, rent=5)
    why = explain(before, hauled_by("truck", before), after, direct)
    assert why.effects[-1] == Effect("Depots", "", 75, -80, 0)
    assert why.repricing + why.replanning == 220 - 235


def test_losing_an_order_reprices_nothing():
    before = network(TRUCK, VAN)
    after = replace(before, orders=())
    why = explain(before, hauled_by("truck", before), after, priced(after, Plan()))
    assert (why.repricing, why.replanning) == (0, -230)


def test_plans_that_leave_out_other_priorities_are_not_compared():
    urgent = row(20, "b", "partial", unserved=1, unserved_pallets=2, unserved_by_priority="1:2")
    plain = row(200, "a", "partial", unserved=1, unserved_pallets=2)
    assert [each["Change"] for each in what_if_tables([plain, urgent], {})[0].rows] == ["-", "-"]
