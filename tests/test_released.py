"""What the releases wrote still opens whole, and what they documented still works.

Every expected value comes from tests/data/release-*, which those releases wrote. Later versions
may add names, keys and columns. These tests use only the public API and the command line.
"""

import csv
import inspect
import json
import shutil
import subprocess
import sys
from operator import attrgetter
from pathlib import Path

import openpyxl
import pytest

import mmt

ROOT = Path(__file__).parents[1]
RELEASE = ROOT / "tests" / "data" / "release-0.1"
INTERFACE = json.loads((RELEASE / "interface.json").read_text("utf-8"))
INSTANCE_OF = {"complete": RELEASE / "instance", "partial": RELEASE / "oversized"}
RUNS = RELEASE / "study" / "runs.csv"
STUDY_OPTIONS = ["--engine", "greedy", "--engine", "cpsat", "--time-limit", 10, "--workers", 1]

each_plan = pytest.mark.parametrize("plan", INSTANCE_OF)
each_form = pytest.mark.parametrize("form", ["plan.json", "plan.xlsx", "routes.csv"])


def run(*arguments):
    command = [sys.executable, ROOT / "cli.py", *map(str, arguments)]
    return subprocess.run(command, capture_output=True, encoding="utf-8")


def json_of(path):
    return json.loads(path.read_text("utf-8"))


def csv_rows(path):
    with path.open(encoding="utf-8-sig", newline="") as file:
        return list(csv.reader(file))


def csv_records(path):
    header, *rows = csv_rows(path)
    return [dict(zip(header, row, strict=True)) for row in rows]


def run_rows(path):
    """Resuming writes the rows again, and may spell 0 as 0.0."""
    return [[cell.removesuffix(".0") for cell in row] for row in csv_rows(path)]


def sheets_of(path):
    return {sheet.title: list(sheet.values) for sheet in openpyxl.load_workbook(path)}


def assert_keeps_order(today, released):
    assert [name for name in today if name in released] == list(released)


def assert_keeps_table(today, released):
    """Each is a header and rows. The released columns have the same order and the same cells."""
    assert_keeps_order(today[0], released[0])
    places = [today[0].index(name) for name in released[0]]
    assert [[row[place] for place in places] for row in today] == list(map(list, released))


def released_part(today, released):
    """A JSON value without the keys that were added since the release."""
    if isinstance(released, dict):
        return {key: released_part(today[key], value) for key, value in released.items()}
    if isinstance(released, list):
        return [released_part(*pair) for pair in zip(today, released, strict=True)]
    return today


def key_paths(value, path=""):
    if isinstance(value, dict):
        inner = (key_paths(item, f"{path}.{key}") for key, item in value.items())
    else:
        inner = (key_paths(item, f"{path}[]") for item in value) if isinstance(value, list) else ()
    return {path}.union(*inner)


def reopened(plan, form="plan.json"):
    verdict = mmt.check(INSTANCE_OF[plan], RELEASE / plan / form)
    assert verdict.ok, verdict.violations
    return verdict.plan


# Instances


@pytest.mark.parametrize("name", ["instance", "instance.xlsx", "generated"])
def test_an_instance_keeps_its_orders_and_its_proved_optimum(name):
    problem = mmt.read(RELEASE / name)
    assert problem.name == Path(name).stem
    # That release's example limits the hours of a type of stage both, which binds only its routes.
    assert [each for each in problem.warnings if "max_hours has no effect" not in each] == []
    plan = mmt.solve(problem, engine="cpsat", workers=1)

    columns = ["order", "origin", "destination", "pallets", "weight_kg"]
    _, *orders = csv_rows(RELEASE / problem.name / "orders.csv")
    assert plan.frames()["orders"][columns].to_numpy().tolist() == [
        [*ids, float(pallets), float(kg)] for *ids, pallets, kg in orders
    ]
    proved = {
        row["instance"]: row["total"] for row in csv_records(RUNS) if row["status"] == "optimal"
    }
    assert (plan.status, plan.cost.total) == ("optimal", float(proved[problem.name]))


# Plans


@each_plan
def test_plan_json_keeps_every_key_and_value(plan, tmp_path):
    """That includes the facts of the run: engine, seed, versions, baselines and history."""
    released = json_of(RELEASE / plan / "plan.json")
    (path,) = reopened(plan).write(tmp_path, ["json"])
    assert released_part(json_of(path), released) == released


@each_plan
@pytest.mark.parametrize("form", ["plan.xlsx", "routes.csv"])
def test_tables_give_the_plan_that_the_json_states(plan, form, tmp_path):
    stated = json_of(RELEASE / plan / "plan.json")
    released = {key: stated[key] for key in ("shipments", "routes", "unserved", "parts", "cost")}
    (path,) = reopened(plan, form).write(tmp_path, ["json"])
    today = json_of(path)
    assert released_part(today, released) == released
    assert today["parts"].keys() == released["parts"].keys()


@each_plan
@each_form
def test_the_check_command_accepts_a_plan_at_its_cost(plan, form):
    total = json_of(RELEASE / plan / "plan.json")["cost"]["total"]
    done = run("check", INSTANCE_OF[plan], RELEASE / plan / form)
    assert done.returncode == 0 and f"costs {total:,.2f}" in done.stdout


@each_plan
def test_csv_files_keep_their_columns_and_cells(plan, tmp_path):
    written = reopened(plan).write(tmp_path, ["csv"])
    released = sorted((RELEASE / plan).glob("*.csv"))
    assert {path.name for path in released} <= {path.name for path in written}
    for path in released:
        assert_keeps_table(csv_rows(tmp_path / path.name), csv_rows(path))


@each_plan
def test_the_workbook_keeps_its_sheets_columns_and_cells(plan, tmp_path):
    (path,) = reopened(plan).write(tmp_path, ["xlsx"])
    today, released = sheets_of(path), sheets_of(RELEASE / plan / "plan.xlsx")
    assert_keeps_order(today, released)
    for name in released.keys() - {"Summary"}:
        assert_keeps_table(today[name], released[name])

    # The summary is prose around two small tables, whose rows have more than one cell.
    rows = [[cell for cell in row if cell is not None] for row in released["Summary"]]
    for row in (row for row in rows if len(row) > 1):
        assert any([cell for cell in each if cell in row] == row for each in today["Summary"]), row


def test_a_new_solve_writes_every_released_file_and_key(tmp_path):
    done = run("solve", RELEASE / "instance", "--engine", "cpsat", "--out", tmp_path)
    assert done.returncode == 0
    names = {path.name for path in (RELEASE / "complete").iterdir()} | {"report.html"}
    assert names <= {path.name for path in tmp_path.iterdir()}
    released = json_of(RELEASE / "complete" / "plan.json")
    assert key_paths(released) <= key_paths(json_of(tmp_path / "plan.json"))


@each_form
def test_a_released_plan_can_start_a_solve(form):
    """Greedy alone serves less of this instance, so the result shows that the start was used."""
    start = RELEASE / "partial" / form
    plan = mmt.solve(INSTANCE_OF["partial"], engine="greedy", split=True, initial=start)

    def pallets_left(plan):
        return plan.frames()["unserved"]["pallets"].sum()

    assert pallets_left(plan) <= pallets_left(reopened("partial"))


# Studies


@pytest.fixture
def study(tmp_path):
    return shutil.copytree(RUNS.parent, tmp_path / "study")


@pytest.mark.parametrize("first", ["instance", "instance.xlsx"])
def test_compare_resumes_without_running_anything_again(study, first):
    """A row's key hashes every value of its instance, so this also shows that those are read."""
    instances = RELEASE / first, RELEASE / "generated"
    done = run("compare", *instances, *STUDY_OPTIONS, "--seeds", 2, "--out", study)
    assert done.returncode == 0
    assert "8 of 8 runs are already done" in done.stderr  # 2 instances × 2 engines × 2 seeds
    assert_keeps_table(run_rows(study / "runs.csv"), run_rows(RUNS))
    assert {path.name for path in study.iterdir()} == {"runs.csv", "compare.html"}


def test_compare_adds_a_seed_after_the_released_rows(study):
    instances, released = [RELEASE / "instance", RELEASE / "generated"], run_rows(RUNS)
    runs = mmt.compare(instances, ["greedy", "cpsat"], seeds=3, time_limit=10, workers=1, out=study)
    assert runs["seed"].tolist() == [1] * 4 + [2] * 4 + [3] * 4  # 2 instances × 2 engines
    assert_keeps_order(runs.columns, released[0])
    assert_keeps_table(run_rows(study / "runs.csv")[: len(released)], released)


# The second release: mmt.toml, a rate card, a timetable, a cross-dock and carriers

SECOND = RELEASE.with_name("release-0.2")


def second_plan(form="plan.json"):
    verdict = mmt.check(SECOND / "instance", SECOND / "plan" / form)
    assert verdict.ok, verdict.violations
    return verdict.plan


@pytest.mark.parametrize(("name", "form"), [("plan.json", "json"), ("plan.geojson", "geojson")])
def test_the_second_releases_json_keeps_every_key_and_value(name, form, tmp_path):
    released = json_of(SECOND / "plan" / name)
    (path,) = second_plan().write(tmp_path, [form])
    assert released_part(json_of(path), released) == released


@each_form
def test_the_second_releases_plan_opens_from_each_form(form, tmp_path):
    stated = json_of(SECOND / "plan" / "plan.json")
    released = {key: stated[key] for key in ("shipments", "routes", "consignments", "cost")}
    (path,) = second_plan(form).write(tmp_path, ["json"])
    assert all(released.values())
    assert released_part(json_of(path), released) == released


def test_the_second_releases_sheets_keep_their_columns(tmp_path):
    second_plan().write(tmp_path, ["csv", "xlsx"])
    for path in (SECOND / "plan").glob("*.csv"):
        assert_keeps_table(csv_rows(tmp_path / path.name), csv_rows(path))
    today, released = sheets_of(tmp_path / "plan.xlsx"), sheets_of(SECOND / "plan" / "plan.xlsx")
    assert_keeps_order(today, released)
    for name in released.keys() - {"Summary"}:
        assert_keeps_order(today[name][0], released[name][0])


def test_the_second_releases_tables_keep_their_fingerprints_and_day(tmp_path):
    released = json_of(SECOND / "plan" / "plan.json")
    plan = mmt.solve(SECOND / "instance", engine="greedy", initial=SECOND / "plan" / "plan.json")
    today = json_of(plan.write(tmp_path, ["json"])[0])
    assert (today["fingerprints"], today["date"]) == (released["fingerprints"], released["date"])
    assert plan.cost.total <= released["cost"]["total"]


def test_compare_resumes_the_second_releases_study(tmp_path):
    study = shutil.copytree(SECOND / "study", tmp_path / "study")
    options = "--engine", "greedy", "--seeds", 2, "--time-limit", 10, "--workers", 1
    done = run("compare", SECOND / "instance", *options, "--out", study)
    assert done.returncode == 0 and "2 of 2 runs are already done" in done.stderr
    assert_keeps_table(run_rows(study / "runs.csv"), run_rows(SECOND / "study" / "runs.csv"))


# The API and the command line


def test_every_public_name_exists():
    assert all(hasattr(mmt, name) for name in INTERFACE["names"])


@pytest.mark.parametrize("name", INTERFACE["functions"])
def test_a_function_takes_its_released_arguments(name):
    released, signature = INTERFACE["functions"][name], inspect.signature(attrgetter(name)(mmt))
    positional, defaults = released["positional"], released["defaults"]
    every = positional + released["keyword"]

    assert list(signature.parameters)[: len(positional)] == positional
    signature.bind(*positional, **dict.fromkeys(released["keyword"]))
    signature.bind(**dict.fromkeys(every))
    signature.bind(**dict.fromkeys(each for each in every if each not in defaults))
    today = {each: signature.parameters[each].default for each in defaults}
    assert json.loads(json.dumps(today)) == defaults


def test_objects_have_their_documented_attributes(tmp_path):
    with pytest.raises(mmt.InputError) as raised:
        mmt.read(tmp_path)
    plan = reopened("partial")
    broken = mmt.check(RELEASE / "oversized", RELEASE / "complete" / "plan.json")
    assert isinstance(broken, mmt.Verdict) and isinstance(broken.plan, mmt.Plan)
    examples = {
        "Problem": mmt.read(RELEASE / "instance"),
        "Plan": plan,
        "unserved": plan.unserved[0],
        "Verdict": broken,
        "violation": broken.violations[0],
        "fault": raised.value.faults[0],
    }
    for kind, names in INTERFACE["attributes"].items():
        attrgetter(*names)(examples[kind])


@pytest.mark.parametrize("name", INTERFACE["frames"])
def test_a_frame_keeps_its_columns_and_their_types(name):
    frame, released = reopened("partial").frames()[name], INTERFACE["frames"][name]
    assert_keeps_order(frame.columns, released)
    assert {column: str(frame[column].dtype) for column in released} == released


@pytest.mark.parametrize("command", INTERFACE["commands"])
def test_a_command_takes_its_released_flags(command):
    """An unknown flag is refused before --help is acted on, and nothing else is run."""
    flags = INTERFACE["commands"][command]
    given = [f"{flag}=1" if takes_value else flag for flag, takes_value in flags.items()]
    done = run(command, *given, "--help")
    assert done.returncode == 0, done.stderr
    assert run(command, "--no-such-flag", "--help").returncode == 2
