"""Whole studies, with engines that need no compiling.

1,419.67 is the optimum of instances/tiny, priced in instances/README.md. Its two wagons
cost 533.20 + 430 = 963.20.
"""

import csv
import os
from dataclasses import replace
from pathlib import Path

import pytest
from typer.testing import CliRunner

from mmt.cli import console
from mmt.cli.app import app
from mmt.io.tables import read
from mmt.model.errors import InputError
from mmt.planning.settings import Settings
from mmt.study import runner
from mmt.study.compare import compare, named, run_comparison
from mmt.study.runner import Bench

TINY = Path(__file__).parents[2] / "instances" / "tiny"


def study(out, problem=None, seeds=2, engine="greedy", **budget):
    """The rows, and how many runs were made for them."""
    said = []
    bench = Bench(out, workers=1, log=said.append)
    records = run_comparison([problem or read(TINY)], [engine], seeds, Settings(**budget), bench)
    return records, sum(line.startswith("[") for line in said)


def saved(path):
    with path.open(encoding="utf-8-sig", newline="") as file:
        return list(csv.DictReader(file))


def invoke(*args):
    return CliRunner().invoke(app, [*map(str, args), "--workers", "1"], catch_exceptions=False)


def test_the_frame_has_a_row_for_each_run():
    runs = compare([TINY], ["greedy", "milp"], seeds=2, time_limit=60, workers=1)
    assert list(runs.engine) == ["greedy", "milp"] * 2
    assert list(runs.seed) == [1, 1, 2, 2]
    greedy, milp = runs.iloc[0], runs.iloc[1]
    assert (milp.status, milp.total, milp.linehaul) == ("optimal", 1419.67, 963.2)
    assert milp.prd_total == pytest.approx(100 * (1 - 1419.67 / greedy.total), abs=1e-4)


def test_a_study_resumes_with_exactly_the_rows_that_it_saved(tmp_path):
    problem = replace(read(TINY), name="=Łódź, 007")
    first, _ = study(tmp_path, problem)
    assert saved(tmp_path / "runs.csv")[0]["instance"] == "'=Łódź, 007"
    assert study(tmp_path, problem) == (first, 0)
    more, made = study(tmp_path, problem, seeds=3)
    assert (more[:2], made) == (first, 1)


def test_a_row_that_is_cut_short_is_run_again(tmp_path):
    study(tmp_path)
    runs = tmp_path / "runs.csv"
    runs.write_bytes(runs.read_bytes()[:-60])
    assert study(tmp_path)[1] == 1
    assert len(saved(runs)) == 2


def test_other_settings_or_tables_start_afresh_and_lose_no_row(tmp_path):
    """Each study has two seeds, so two earlier studies leave four rows."""
    first, _ = study(tmp_path)
    assert study(tmp_path, time_limit=5)[1] == 2
    tiny = read(TINY)
    assert study(tmp_path, replace(tiny, orders=tiny.orders[1:]))[1] == 2
    assert len(saved(tmp_path / "runs.csv")) == 2
    assert len(saved(tmp_path / "earlier-runs.csv")) == 4
    assert study(tmp_path) == (first, 0)


def test_somebody_elses_file_is_left_alone(tmp_path):
    (tmp_path / "runs.csv").write_text("driver,km\nAnna,12\n")
    with pytest.raises(InputError, match="cannot be resumed from"):
        study(tmp_path)
    assert (tmp_path / "runs.csv").read_text() == "driver,km\nAnna,12\n"


def crash_on_seed_one(blank, problem, settings):
    return os._exit(9) if settings.seed == 1 else runner.make_run(blank, problem, settings)


def test_a_crash_is_a_row_and_is_tried_again(tmp_path, monkeypatch):
    with monkeypatch.context() as patch:
        patch.setattr(runner, "make_run", crash_on_seed_one)
        (lost, kept), _ = study(tmp_path)
    assert (lost.status, kept.complete) == ("failed", True)
    assert saved(tmp_path / "runs.csv")[0]["reason"].startswith("WorkerLost")
    (again, _), made = study(tmp_path)
    assert (again.total, made) == (kept.total, 1)


def test_a_study_that_only_meets_refusals_exits_2(tmp_path):
    ended = invoke("compare", TINY, "--engine", "milp", "--split", "--out", tmp_path)
    assert ended.exit_code == 2
    assert "does not model orders in parts" in ended.stdout


def test_an_interrupt_keeps_the_finished_rows(tmp_path, monkeypatch):
    def interrupt_after_two(line):
        if line.startswith("[2/"):
            raise KeyboardInterrupt

    monkeypatch.setattr(console, "note", interrupt_after_two)
    ended = invoke("compare", TINY, "--engine", "greedy", "--seeds", 5, "--out", tmp_path)
    assert ended.exit_code == 130
    assert [row["seed"] for row in saved(tmp_path / "runs.csv")] == ["1", "2"]


@pytest.mark.parametrize(
    ("option", "named_as"),
    [({"seeds": 0}, "--seeds"), ({"workers": 0}, "--workers"), ({"engines": ["x"]}, "--engine")],
)
def test_bad_options_are_refused_before_anything_is_written(tmp_path, option, named_as):
    with pytest.raises(InputError, match=named_as):
        compare([TINY], **({"engines": ["greedy"]} | option), out=tmp_path / "out")
    assert not (tmp_path / "out").exists()


def test_instances_of_one_name_are_told_apart():
    tiny = read(TINY)
    loose = replace(tiny, sources=())
    names = [instance.name for instance in named([tiny, loose, loose])]
    assert names == ["instances/tiny", "tiny", "tiny (2)"]


def test_paper_runs_the_four_sizes_and_writes_its_table(tmp_path):
    """11.37, 0.96 and 6.16 are from the paper's Table 1. Greedy saves nothing against itself."""
    assert invoke("paper", "--engine", "greedy", "--seeds", 1, "--out", tmp_path).exit_code == 0
    sizes = ["5x5x10", "5x10x50", "10x10x100", "20x20x200"]
    assert [row["instance"] for row in saved(tmp_path / "runs.csv")] == [f"{s}-01" for s in sizes]
    lines = (tmp_path / "table.md").read_text(encoding="utf-8").splitlines()
    cells = [[cell.strip() for cell in line.split("|")[1:7]] for line in lines]
    assert ["5x10x50", "paper's tabu", "11.37", "0.96", "6.16", "-"] in cells
    assert ["5x10x50", "greedy", "0.00", "0.00", "0.00", "0.00"] in cells
