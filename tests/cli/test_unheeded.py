"""Options, changes and headers that do not bind are named, wherever the options come from."""

import json

import pytest
from support.examples import examples, run_command, write_tables
from support.problems import TINY

import mmt

ORDERS = "id,origin,destination,pallets,weight_kg"
VEHICLES = "type,stage,pallets,cost_per_km,count"
TWO_DEPOTS = {
    "depots": ["id,x,y", "D,0,0", "E,90,0"],
    "recipients": ["id,x,y", "A,10,0"],
    "orders": [ORDERS, "o1,D,A,2,200"],
    "vehicles": [VEHICLES, "van,local,9,1,2", "truck,linehaul,30,1,2"],
}
PINNED = {"recipients": ["id,x,y,depot", "A,10,0,D"]}
HUB = {
    "depots": ["id,x,y,crossdock", "D,0,0,no", "E,90,0,no", "H,40,9,yes"],
    "orders": [ORDERS, "o1,D,E,2,200"],
}
RANGED = {"vehicles": [f"{VEHICLES},max_km", "van,,9,1,2,50"]}
FACTORS = f"{VEHICLES},co2_kg_per_km,co2_kg_per_tonne_km"
SOME_EMIT = {"vehicles": [FACTORS, "van,local,9,1,2,0.3,", "old,both,9,1,2,,0.1"]}


def read(folder, changes=None, **tables):
    return mmt.read(write_tables(folder / "tables", TWO_DEPOTS | tables), set=changes)


def said(warnings, words):
    return [each for each in warnings if words in each]


@pytest.mark.parametrize(
    ("tables", "option", "value", "words"),
    [
        ({}, "carbon_price", 50, "The carbon price has no effect, because no vehicle type"),
        (SOME_EMIT, "carbon_price", 50, "The carbon price has no effect on old,"),
        ({}, "crossdock", True, "--crossdock has no effect, because changing vehicle needs"),
        (HUB, "crossdock", True, "every depot has its own crossdock cell"),
        ({}, "max_legs", 2, "--max-legs has no effect"),
        (HUB, "max_legs", 1, "depots.crossdock has no effect on H,"),
        (PINNED, "assign", "best", "--assign best has no effect"),
        (RANGED, "assign", "best", "vehicles.max_km has no effect on the shipments of van,"),
    ],
)
def test_an_option_is_judged_alike_from_every_source(
    tmp_path, capsys, tables, option, value, words
):
    problem, folder = read(tmp_path, **tables), tmp_path / "tables"
    quick = {"engine": "tabu", "iterations": 0, "workers": 1}
    assert not said(mmt.solve(problem, **quick).run.warnings, words)
    assert len(said(mmt.solve(problem, **quick, **{option: value}).run.warnings, words)) == 1

    flag = [f"--{option.replace('_', '-')}", *([] if value is True else [value])]
    assert run_command(capsys, "check", folder, *flag)[1].count(words) == 1
    (folder / "mmt.toml").write_text(f"{option} = {json.dumps(value)}")
    flags = [f"--{name}={each}" for name, each in quick.items()]
    _, printed = run_command(capsys, "solve", folder, *flags, "--format=json", "--out", tmp_path)
    assert printed.count(words) == 1
    assert len(said(json.loads((tmp_path / "plan.json").read_text())["warnings"], words)) == 1


def test_a_later_option_leaves_no_stale_warning(tmp_path):
    """The hub's time on the dock binds only with --crossdock, which comes after the reading."""
    depots = ["id,x,y", "D,0,0", "E,90,0", "H,40,9"]
    orders = [f"{ORDERS},ready", "o1,D,E,2,200,06:00"]
    problem = read(tmp_path, {"depots.H.dock_min": 30}, depots=depots, orders=orders)
    assert said(mmt.solve(problem, engine="greedy").run.warnings, "dock_min=30 has no effect")
    assert not said(mmt.solve(problem, engine="greedy", crossdock=True).run.warnings, "no effect")


@pytest.mark.parametrize(
    ("changes", "words"),
    [
        (["vehicles.van.count=3", "vehicles.count=4"], "=3 has no effect, because --set vehicles"),
        (["vehicles.van.count=2"], "changes nothing, because that is the value already"),
        (["vehicles.truck.cost_per_km=9"], "no effect on truck, because no order needs the stage"),
        (["depots.name=Main"], "has no effect on the plan, because that is only shown"),
        (["vehicles.count=3", "vehicles.van.count=4"], None),
        (["vehicles.van.count=3", "vehicles.van.count=+100%"], None),
        (["vehicles.truck.count=0"], None),
        (["vehicles.van.break_min=45", "vehicles.van.break_after_min=270"], None),
    ],
)
def test_a_change_is_named_only_if_it_binds_nothing(tmp_path, capsys, changes, words):
    options = [word for each in changes for word in ("--set", each)]
    _, printed = run_command(capsys, "check", write_tables(tmp_path, TWO_DEPOTS), *options)
    assert words in printed if words else "Warning" not in printed


def test_lifting_the_only_limit_on_a_measure_has_an_effect(tmp_path):
    tables = {
        "orders": [f"{ORDERS},ldm", "o1,D,A,2,200,3"],
        "vehicles": [f"{VEHICLES},ldm", "van,local,9,1,2,2"],
    }
    assert not said(read(tmp_path, {"vehicles.ldm": ""}, **tables).warnings, "no effect")


def test_a_carrier_is_taken_away_beside_a_fleet_table(tmp_path):
    tables = {
        "vehicles": [VEHICLES, "van,local,9,1,", "ltl,carrier,,1,"],
        "fleet": ["depot,type,count", "D,van,1"],
    }
    problem = read(tmp_path, {"vehicles.ltl.count": 0}, **tables)
    assert not problem.carriers
    assert not said(problem.warnings, "no effect")


@pytest.mark.parametrize(
    ("table", "headers"),
    [
        ("vehicles", "max_height number_of_vehicles_limit"),
        ("vehicles", "driving_time_limit overtime_rate"),
        ("recipients", "delivery_days lateness_penalty"),
    ],
)
def test_a_header_for_a_rule_that_mmt_lacks(tmp_path, table, headers):
    first, *rows = TWO_DEPOTS[table]
    for header in headers.split():
        (warning,) = read(
            tmp_path, **{table: [f"{first},{header}", *(f"{r},5" for r in rows)]}
        ).warnings
        assert f"{header!r}, which looks like a rule, and is not obeyed" in warning


def test_a_second_header_for_one_rule(tmp_path):
    (warning,) = read(tmp_path, orders=[f"{ORDERS},due,deadline", "o1,D,A,2,1,9:00,8:00"]).warnings
    assert "'deadline', which looks like a rule, and is not obeyed. Only 'due'" in warning


def test_a_yes_that_is_the_default_is_named_where_it_does_not_hold(tmp_path):
    vehicles = [f"{VEHICLES},returns", "truck,linehaul,30,1,2,yes"]
    (warning,) = read(tmp_path, vehicles=vehicles, orders=HUB["orders"]).warnings
    assert warning.startswith("vehicles.returns has no effect on truck, because only routes")


@pytest.mark.parametrize(("country", "named"), [("FR", True), ("de", False), ("", False)])
def test_only_a_site_abroad_is_named_for_its_postcode(tmp_path, country, named):
    tables = examples("surprises")["foreign-postcode"]
    tables["recipients"] = ["id,postcode,country", f"A,10000,{country}"]
    assert bool(said(mmt.read(write_tables(tmp_path, tables)).warnings, "country")) == named


def test_many_cells_with_one_reason_make_one_short_warning(tmp_path):
    lorries = [f"L{n},linehaul,30,1,1,06:00,18:00,9" for n in range(500)]
    vehicles = [f"{VEHICLES},shift_start,shift_end,max_stops", *lorries]
    assert read(tmp_path, vehicles=vehicles, orders=HUB["orders"]).warnings == (
        "vehicles.shift_start, shift_end and max_stops have no effect on L0, L1, L2, L3, L4 and "
        "495 more, because only routes heed that, and it has none.",
    )


def test_an_ordinary_run_draws_none():
    assert mmt.solve(TINY, engine="greedy").run.warnings == ()


TIMETABLED = {
    "orders": [ORDERS, "o1,D,E,2,200"],
    "timetable": ["type,from,to,departs,arrives", "truck,D,E,08:00,11:00"],
}
BY_CARRIER = {"vehicles": ["type,stage", "ltl,carrier"], "tariffs": ["type,price", "ltl,9"]}


@pytest.mark.parametrize("kind", ["", "truck"])
def test_minutes_are_named_where_a_timetable_gives_the_times(tmp_path, kind):
    distances = ["from,to,km,minutes,type", f"D,E,90,900,{kind}"]
    problem = read(tmp_path, **TIMETABLED, distances=distances)
    assert said(problem.warnings, "distances.minutes has no effect")


@pytest.mark.parametrize(("tables", "named"), [(BY_CARRIER, True), ({}, False)])
def test_a_change_of_km_is_named_under_flat_prices(tmp_path, tables, named):
    distances = ["from,to,km", "D,A,10"]
    problem = read(tmp_path, {"distances.km": 20}, **tables, distances=distances)
    assert bool(said(problem.warnings, "no price depends on the distance")) == named


def test_a_zone_beside_a_site_in_a_tariff_is_named(tmp_path):
    tariffs = ["type,from,to,to_zone,price", "ltl,D,A,South,9"]
    problem = read(tmp_path, **BY_CARRIER | {"tariffs": tariffs})
    assert said(problem.warnings, "to_zone has no effect in row 2")


@pytest.mark.parametrize(("ends", "named"), [("A,E", False), ("D,E", True)])
def test_a_close_that_holds_back_a_collection_is_not_called_idle(tmp_path, ends, named):
    depots = ["id,x,y,close", "D,0,0,12:00", "E,90,0,"]
    orders = [f"{ORDERS},ready", f"o1,{ends},2,200,08:00", "o2,D,A,2,200,"]
    problem = read(tmp_path, depots=depots, orders=orders)
    assert bool(said(problem.warnings, "depots.close has no effect")) == named


def test_a_detour_is_named_on_a_flat_map(tmp_path):
    problem = mmt.read(write_tables(tmp_path, TWO_DEPOTS), detour=2)
    assert said(problem.warnings, "--detour has no effect")


def test_check_and_compare_warn_of_idle_options_in_python(tmp_path):
    problem = read(tmp_path)
    plan = mmt.solve(problem, engine="greedy", workers=1)
    with pytest.warns(UserWarning, match="The carbon price has no effect"):
        mmt.check(problem, plan, carbon_price=50)
    with pytest.warns(UserWarning, match="The carbon price has no effect"):
        mmt.compare([problem], ["greedy"], workers=1, carbon_price=50)
    with pytest.warns(UserWarning, match="reload_min=5 has no effect"):
        mmt.compare([problem], ["greedy"], workers=1, set={"vehicles.reload_min": 5})


def test_a_reason_names_the_carrier_that_was_taken_away(tmp_path):
    problem = read(tmp_path, {"vehicles.ltl.count": 0}, **BY_CARRIER)
    (left,) = mmt.solve(problem, engine="greedy", workers=1).unserved
    assert "ltl is not used, as its count is 0" in left.reason


def test_a_reason_counts_the_dock_time_of_a_collection(tmp_path):
    depots = ["id,x,y,close,dock_min", "D,0,0,12:00,600", "E,90,0,,"]
    problem = read(tmp_path, depots=depots, orders=[f"{ORDERS},ready,due", "o1,A,E,2,9,8:00,20:00"])
    (left,) = mmt.solve(problem, engine="greedy", workers=1).unserved
    assert "closes and its dock_min has passed, so at 22:00" in left.reason


def test_a_range_and_an_end_depot_look_like_rules(tmp_path):
    problem = read(tmp_path, vehicles=[f"{VEHICLES},range_km,end_depot", "van,local,9,1,2,5,E"])
    assert said(problem.warnings, "If it means max_km")
    assert said(problem.warnings, "mmt has no such rule")


@pytest.mark.parametrize(("row", "named"), [("A,A,0,9", True), ("A,A,0,0", False)])
def test_a_way_from_a_site_to_itself_is_named(tmp_path, row, named):
    problem = read(tmp_path, distances=["from,to,km,minutes", "D,A,10,10", row])
    assert bool(said(problem.warnings, "to itself is 0, whatever row 3")) == named


def test_a_reason_names_the_count_of_a_type_that_could_run_routes(tmp_path):
    problem = read(tmp_path, {"vehicles.van.count": 0})
    (left,) = mmt.solve(problem, engine="greedy", workers=1).unserved
    assert left.reason.endswith("give van a count above 0")
