"""A saved plan remembers its day."""

import json
import subprocess
import sys

import pytest
from support.examples import run_command, write_tables
from support.problems import ROOT, TINY

import mmt

# By default the day is 1 March, the commonest due. On 28 February, its 00:05 is a whole day later.
TABLES = {
    "depots": "id,x,y\nHub,0,0\n",
    "orders": "x,y,pallets,due\n10,0,1,2027-03-01 00:05\n",
    "vehicles": "type,pallets,cost_per_km\nvan,10,1\n",
}
DAY = "2027-02-28"


def run(*arguments):
    command = [sys.executable, ROOT / "cli.py", *arguments]
    return subprocess.run(command, capture_output=True, encoding="utf-8", timeout=120)


@pytest.fixture(scope="module")
def solved(tmp_path_factory):
    """The 10 km take 12 minutes, so the order is on time only if the day is before 1 March."""
    tables, out = tmp_path_factory.mktemp("tables"), tmp_path_factory.mktemp("out")
    for name, text in TABLES.items():
        (tables / f"{name}.csv").write_text(text)
    assert run("solve", tables, "--engine", "greedy", "--date", DAY, "--out", out).returncode == 0
    return tables, out


@pytest.mark.parametrize("name", ["plan.json", "plan.xlsx", ""])
def test_check_takes_the_plans_day(solved, name):
    tables, out = solved
    assert run("check", tables, out / name).returncode == 0
    assert mmt.check(tables, out / name).ok


def test_a_given_date_outranks_the_plans(solved):
    tables, out = solved
    assert run("check", tables, out / "plan.json", "--date", "2027-03-01").returncode == 1


@pytest.mark.parametrize("command", [("report",), ("solve", "--engine", "greedy", "--initial")])
def test_new_outputs_keep_the_day(solved, tmp_path, command):
    tables, out = solved
    options = (*command[1:], out / "plan.json", "--out", tmp_path, "--format", "json")
    assert run(command[0], tables, *options).returncode == 0
    assert json.loads((tmp_path / "plan.json").read_text())["date"] == DAY


@pytest.mark.parametrize("stated", [DAY, "Monday", {"week": 9}])
def test_tables_without_dates_record_none_and_ignore_any(tmp_path, stated):
    (path,) = mmt.solve(TINY, engine="greedy").write(tmp_path, ["json"])
    document = json.loads(path.read_text())
    assert "date" not in document
    path.write_text(json.dumps(document | {"date": stated}))
    verdict = mmt.check(TINY, path)
    assert verdict.ok
    assert verdict.plan.problem.warnings == mmt.read(TINY).warnings


def test_a_workbook_of_several_days_keeps_its_date_when_the_first_days_order_goes(tmp_path, capsys):
    orders = ["id,origin,destination,pallets,not_before,due"]
    orders += [f"O{day},A,P,1,2027-03-0{day},2027-03-0{day}" for day in (1, 2, 3)]
    tables = {"depots": ["id,x,y", "A,0,0"], "recipients": ["id,x,y", "P,10,0"]}
    tables |= {"vehicles": ["type,pallets,cost_per_km", "van,10,1"]}
    options = "--days", 3, "--engine", "greedy"
    week = write_tables(tmp_path / "week", tables | {"orders": orders})
    run_command(capsys, "solve", week, *options, "--out", tmp_path / "mail", "--format", "xlsx")
    write_tables(week, {"orders": orders[:1] + orders[2:]})
    initial = "--initial", tmp_path / "mail" / "plan.xlsx"
    run_command(capsys, "solve", week, *options, *initial, "--out", tmp_path / "again")
    plan = json.loads((tmp_path / "again" / "plan.json").read_text("utf-8"))
    assert (plan["date"], [route["day"] for route in plan["routes"]]) == ("2027-03-01", [2, 3])
