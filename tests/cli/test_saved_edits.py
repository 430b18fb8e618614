"""A saved plan remembers how its tables were read."""

import json
import shutil

import pytest
from support.problems import TINY
from typer.testing import CliRunner

import mmt
from mmt.cli.app import app

WHERE, SET = "orders.id=A1", "vehicles.van.fixed_cost=+50%"
COST = 167.67  # The van's 10 km cost 150 + 11 + 6.67.


def run(*arguments):
    return CliRunner().invoke(app, list(map(str, arguments)), catch_exceptions=False)


@pytest.fixture(scope="module")
def out(tmp_path_factory):
    folder = tmp_path_factory.mktemp("out")
    options = "--where", WHERE, "--set", SET, "--set", "vehicles.truck.count=0"
    assert run("solve", TINY, "--engine", "greedy", *options, "--out", folder).exit_code == 0
    return folder


@pytest.mark.parametrize("name", ["plan.json", "plan.xlsx"])
def test_check_reads_the_tables_as_the_plan_did(out, name):
    done = run("check", TINY, out / name)
    assert done.exit_code == 0 and "as for the saved plan" in done.output
    assert mmt.check(TINY, out / name).plan.cost.total == COST


def test_report_keeps_the_record(out, tmp_path):
    assert run("report", TINY, out / "plan.json", "--out", tmp_path).exit_code == 0
    plan = json.loads((tmp_path / "plan.json").read_text("utf-8"))
    assert (plan["where"], plan["set"][0], plan["cost"]["total"]) == ([WHERE], SET, COST)


def test_missing_options_are_named(out, tmp_path):
    done = run("check", TINY, out / "plan.json", "--set", "none")
    assert done.exit_code == 1 and f"was made with --set {SET}" in done.output
    done = run(
        "solve", TINY, "--engine", "greedy", "--initial", out / "plan.json", "--out", tmp_path
    )
    assert f"was made with --where {WHERE}" in done.output
    with pytest.warns(UserWarning, match="was made with"):
        assert not mmt.check(mmt.read(TINY), out / "plan.json").ok


def test_python_takes_the_same_options():
    problem = mmt.read(
        TINY,
        where={"orders.id": ["A1"]},
        set={"vehicles.van.fixed_cost": 150, "vehicles.truck.count": 0},
    )
    plan = mmt.solve(problem, engine="greedy", workers=1)
    assert (plan.cost.total, plan.run.where) == (COST, (WHERE,))
    assert mmt.check(TINY, plan).ok


def solved(instance, out, *options):
    run("solve", instance, "--engine", "greedy", "--workers", 1, "--out", out, *options)
    return json.loads((out / "plan.json").read_text("utf-8"))


@pytest.fixture
def firm(tmp_path):
    return shutil.copytree(TINY, tmp_path / "firm")


@pytest.mark.parametrize("name", ["plan.json", "plan.xlsx"])
def test_changes_from_the_settings_apply_once_whatever_becomes_of_them(firm, tmp_path, name):
    (firm / "mmt.toml").write_text('[set]\nvehicles.cost_per_km = "+10%"\n')
    total = solved(firm, tmp_path / "out")["cost"]["total"]
    assert mmt.check(firm, tmp_path / "out" / name).plan.cost.total == total
    assert solved(firm, tmp_path / "plain", "--set", "none")["cost"]["total"] < total
    assert mmt.check(firm, tmp_path / "plain" / name).plan.cost.total < total
    (firm / "mmt.toml").unlink()
    assert f"costs {total:,.2f}" in run("check", firm, tmp_path / "out" / name).output


def test_a_proof_under_the_settings_is_void_without_them(firm, tmp_path):
    (firm / "mmt.toml").write_text("[set]\nvehicles.van.count = 0\n")
    path = tmp_path / "plan.json"
    path.write_text(json.dumps(solved(firm, tmp_path) | {"status": "optimal"}))
    (firm / "mmt.toml").unlink()
    assert mmt.check(firm, path).plan.status == "optimal"
    with pytest.warns(UserWarning, match="van.count=0"):
        assert mmt.check(mmt.read(firm), path).plan.status == "feasible"


def test_no_filter_is_remembered_too(firm, tmp_path):
    (firm / "mmt.toml").write_text('[where]\norders.id = "A1"\n')
    solved(firm, tmp_path, "--where", "none")
    assert run("check", firm, tmp_path / "plan.json").exit_code == 0
    assert mmt.check(firm, tmp_path / "plan.json").ok


def test_a_workbook_outranks_the_plan_beside_it(out, tmp_path):
    total = solved(TINY, tmp_path / "plain")["cost"]["total"]
    shutil.copy(out / "plan.xlsx", tmp_path)
    assert run("report", TINY, tmp_path / "plan.xlsx", "--out", tmp_path).exit_code == 0
    assert mmt.check(TINY, tmp_path / "plan.json").plan.cost.total == COST
    shutil.copy(tmp_path / "plain" / "plan.xlsx", tmp_path)
    assert mmt.check(TINY, tmp_path / "plan.xlsx").plan.cost.total == total


def test_the_other_reading_options_are_remembered(firm, tmp_path):
    (firm / "orders.csv").unlink()
    lines = "id,origin,destination,Skids,Delivery Date\n" + "1,North,Bakery,1,2027-03-05\n" * 2
    (firm / "day.csv").write_text(lines)
    options = "--sum-lines", "--table", "orders=day.csv", "--column", "orders.pallets=Skids"
    solved(firm, tmp_path, *options)
    assert run("check", firm, tmp_path / "plan.json").exit_code == 0
    assert mmt.check(firm, tmp_path / "plan.xlsx").ok
    assert "3 recipients, 1 order, 4" in run("check", firm, *options).output
    assert "2027-03-05 · Leaves" in (tmp_path / "print.html").read_text("utf-8")
    with pytest.raises(mmt.InputError):
        run("check", firm, tmp_path / "plan.json", "--no-sum-lines")


@pytest.mark.parametrize(
    "option", [{"tables": "x"}, {"country": 5}, {"sum_lines": "no"}, {"columns": "x"}]
)
def test_an_option_of_the_wrong_type_is_refused(option):
    with pytest.raises(mmt.InputError, match=f"{next(iter(option))} cannot be"):
        mmt.read(TINY, **option)


def test_comparisons_are_remembered(tmp_path):
    filters = ["orders.id!=A2", "orders.pallets>=1"]
    options = [word for each in filters for word in ("--where", each)]
    assert run("solve", TINY, "--engine", "greedy", *options, "--out", tmp_path).exit_code == 0
    assert json.loads((tmp_path / "plan.json").read_text("utf-8"))["where"] == filters
    for name in ("plan.json", "plan.xlsx"):
        assert run("check", TINY, tmp_path / name).exit_code == 0


def test_what_was_asked_for_is_a_note_in_the_terminal_and_a_warning_in_the_plan(out):
    idle = "vehicles.van.fixed_cost=+0%"
    lines = run("check", TINY, "--set", idle, "--set", SET, "--where", WHERE).output.splitlines()
    assert lines[0].startswith("Note: orders.csv: kept 1 of")
    assert lines[1].startswith(f"Note: --set {SET} changed")
    assert lines[2] == f"Warning: --set {idle} changes nothing."
    assert "orders.csv: kept 1 of" in (out / "plan.json").read_text("utf-8")


@pytest.fixture
def mapped(firm, tmp_path):
    """A plan that claims to be optimal, with its weights from a product."""
    (firm / "orders.csv").write_text("id,origin,destination,QTY,EACH\n1,North,Bakery,4,5\n")
    plan = solved(firm, tmp_path, "--column", "orders.weight_kg=QTY*EACH")
    (tmp_path / "plan.json").write_text(json.dumps(plan | {"status": "optimal"}))
    return tmp_path / "plan.json"


@pytest.mark.parametrize(
    ("option", "status"),
    [
        ("--column=Orders.Weight_KG=QTY*EACH", "optimal"),
        ("--column=orders.weight_kg=EACH", "feasible"),
        ("--table=orders=orders.csv", "feasible"),
        ("--decimal=comma", "feasible"),
    ],
)
def test_a_proof_is_void_under_another_reading(firm, mapped, tmp_path, option, status):
    run("report", firm, mapped, option, "--out", tmp_path / "again")
    assert json.loads((tmp_path / "again" / "plan.json").read_text("utf-8"))["status"] == status


def test_columns_join_the_plans_and_lost_ones_are_named(firm, mapped, tmp_path):
    other, lost = ("--column", "recipients.name=id"), "made with --column 'orders.weight_kg="
    output = run("check", firm, mapped, *other).output
    assert "read with --column 'orders.weight_kg=" in output and lost not in output
    other = "--column", "orders.pallets=QTY"
    assert lost in run("check", firm, mapped, *other, "--column", "none").output
    options = "--engine", "greedy", "--initial", mapped, "--out", tmp_path / "again"
    assert lost in run("solve", firm, *other, *options).output
