"""--crossdock, --max-legs and --carbon-price, and the plan files that record them.

The order goes 10 km by truck at 2 a km, and 80 km by wagon at 1, which costs 100. The truck emits
10 kg and the wagon 80 × 2 t × 0.25 = 40 kg, which add 10 at a price of 200.
"""

import json
from dataclasses import replace

import pytest
import xlsxwriter
from support.examples import run_command, write_tables

import mmt
from mmt.planning.settings import Settings
from mmt.study.records import Instance, Trial

TABLES = {
    "depots": ["id,x,y", "D,0,0", "T,10,0", "U,90,0"],
    "orders": ["id,origin,destination,pallets,weight_kg,ready", "a,D,U,2,2000,18:00 -1d"],
    "vehicles": [
        "type,stage,pallets,cost_per_km,co2_kg_per_km,co2_kg_per_tonne_km",
        "truck,linehaul,33,2,1,",
        "wagon,linehaul,40,1,,0.25",
    ],
    "timetable": ["type,from,to,departs,arrives", "wagon,T,U,20:00 -1d,05:00"],
}
SHIPMENTS = [
    {"from": "D", "to": "T", "vehicle": "truck", "orders": ["a"]},
    {"from": "T", "to": "U", "vehicle": "wagon", "orders": ["a"], "service": 1},
]
SHEETS = {
    "shipments": ["shipment,from,to,vehicle,service,orders", "1,D,T,truck,,a", "2,T,U,wagon,1.0,a"],
    "routes": ["route,depot,vehicle,orders"],
}


@pytest.fixture
def tables(tmp_path):
    return write_tables(tmp_path / "tables", TABLES)


def saved(folder, **keys):
    path = folder / "plan.json"
    path.write_text(json.dumps({"shipments": SHIPMENTS, **keys}))
    return path


@pytest.mark.parametrize(
    ("options", "code", "words"),
    [
        ([], 0, "costs 110.00"),
        (["--carbon-price", 0], 0, "costs 100.00"),
        (["--no-crossdock"], 1, "no cross-dock"),
        (["--max-legs", 1], 1, "over the limit of 1"),
        (["--max-legs", 0], 2, "--max-legs cannot be 0"),
        (["--carbon-price", "nan"], 2, "--carbon-price cannot be nan"),
    ],
)
def test_options_outrank_the_plan_which_outranks_the_settings_file(
    tables, tmp_path, capsys, options, code, words
):
    (tables / "mmt.toml").write_text("crossdock = false\ncarbon_price = 9")
    plan = saved(tmp_path, crossdock=True, carbon_price=200)
    ended, said = run_command(capsys, "check", tables, plan, *options)
    assert (ended, words in said) == (code, True), said


def test_the_settings_file_fills_what_the_plan_leaves_out(tables, tmp_path):
    assert not mmt.check(tables, saved(tmp_path)).ok
    (tables / "mmt.toml").write_text("crossdock = true")
    assert mmt.check(tables, saved(tmp_path)).ok


@pytest.mark.parametrize(
    ("key", "value"),
    [("max_legs", 0), ("max_legs", 1.5), ("carbon_price", -1), ("crossdock", "maybe")],
)
def test_a_bad_value_is_refused_wherever_it_is(tables, tmp_path, key, value):
    with pytest.raises(mmt.InputError, match=rf"plan\.json.*{key} cannot be"):
        mmt.check(tables, saved(tmp_path, **{key: value}))
    with pytest.raises(mmt.InputError, match=f"--{key.replace('_', '-')} cannot be"):
        mmt.solve(tables, **{key: value})
    (tables / "mmt.toml").write_text(f"{key} = {value!r}")
    with pytest.raises(mmt.InputError, match=rf"mmt\.toml.*{key} cannot be"):
        mmt.read(tables)


def test_a_report_records_the_policy_times_and_emissions(tables, tmp_path, capsys):
    options = "--crossdock", "--carbon-price", 200, "--format", "json", "--out", tmp_path / "out"
    assert run_command(capsys, "report", tables, saved(tmp_path), *options)[0] == 0
    plan = json.loads((tmp_path / "out" / "plan.json").read_text())
    keys = "crossdock", "max_legs", "carbon_price", "co2_kg"
    assert [plan[key] for key in keys] == [True, 3, 200, 50]
    keys = "service", "departure", "arrival", "co2_kg"
    assert [[each[key] for key in keys] for each in plan["shipments"]] == [
        [None, "18:00 -1d", "18:12 -1d", 10],
        ["1", "20:00 -1d", "05:00", 40],
    ]
    assert mmt.check(tables, tmp_path / "out" / "plan.json").ok


def test_proofs_do_not_outlive_their_policy(tables, tmp_path):
    path = saved(tmp_path, crossdock=True, max_legs=2, status="optimal", bound={"total": 100})
    assert mmt.check(tables, path, max_legs=2).plan.status == "optimal"
    plan = mmt.check(tables, path, max_legs=3).plan
    assert (plan.status, plan.bound.total) == ("feasible", None)


def test_csv_files_take_the_policy_from_the_json_beside_them(tables, tmp_path):
    for name, lines in SHEETS.items():
        (tmp_path / f"{name}.csv").write_text("\n".join(lines))
    assert not mmt.check(tables, tmp_path / "shipments.csv").ok
    saved(tmp_path, crossdock=True)
    assert mmt.check(tables, tmp_path / "shipments.csv").ok


def test_a_workbook_has_its_policy_in_its_summary(tables, tmp_path):
    saved(tmp_path, crossdock=False, carbon_price=9)
    rows = {name: [line.split(",") for line in lines] for name, lines in SHEETS.items()}
    rows["Summary"] = [["Plan"], ["crossdock", True], ["max_legs", 2], ["carbon_price", 200]]
    with xlsxwriter.Workbook(tmp_path / "plan.xlsx") as book:
        for name, lines in rows.items():
            sheet = book.add_worksheet(name)
            for number, line in enumerate(lines):
                sheet.write_row(number, 0, line)
    verdict = mmt.check(tables, tmp_path / "plan.xlsx")
    assert (verdict.ok, verdict.plan.max_legs, verdict.plan.cost.total) == (True, 2, 110)


def test_solve_prices_an_initial_plan_at_its_own_carbon_price(tmp_path, capsys):
    """By road, 90 km cost 180 and emit 90 kg, which add 18 at 200 and 9 at 100."""
    orders = ["id,origin,destination,pallets,weight_kg", "a,D,U,2,2000"]
    road = {"depots": TABLES["depots"], "orders": orders, "vehicles": TABLES["vehicles"][:2]}
    folder = write_tables(tmp_path / "road", road)
    options = "--engine", "greedy", "--carbon-price", 200, "--format", "json", "--out", tmp_path
    assert run_command(capsys, "solve", folder, *options)[0] == 0
    assert mmt.check(folder, tmp_path / "plan.json").plan.cost.total == 198
    plan = mmt.solve(folder, engine="greedy", carbon_price=100, initial=tmp_path / "plan.json")
    assert plan.cost.total == plan.run.baselines["initial"].cost.total == 189
    (run,) = mmt.compare([folder], ["greedy"], carbon_price=100, workers=1).itertuples()
    assert (run.total, run.co2_kg, "carbon_price=100.0" in run.settings) == (189, 90, True)


def test_a_runs_key_follows_the_policy_and_the_timetable(tables):
    def key(problem):
        return Trial(Instance("rail", problem), Settings()).blank.key

    problem = mmt.read(tables)
    later = replace(problem, timetable=(replace(problem.timetable[0], arrives=400),))
    others = problem.under(True), problem.under(max_legs=2), problem.under(carbon_price=5), later
    assert len({key(problem), *map(key, others)}) == 5
    assert key(problem.under(False, 3, 0)) == key(problem)
