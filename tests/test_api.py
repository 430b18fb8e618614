"""The public API.

instances/README.md works out the costs of instances/tiny: 1,419.67 at best, and 1,660.47 by greedy.
"""

import os
import subprocess
import sys

import pandas as pd
import pytest
from support.problems import INSTANCES, ROOT, TINY, TINY_PLAN

import mmt


def test_from_frames_to_frames(tmp_path):
    problem = mmt.Problem.from_frames(**{path.stem: pd.read_csv(path) for path in TINY.iterdir()})
    plan = mmt.solve(problem)
    assert isinstance(plan, mmt.Plan) and plan.cost.total == 1419.67
    assert plan.frames()["routes"]["cost"].tolist() == [117.67, 338.8]
    (path,) = plan.write(tmp_path, ["json"])
    assert mmt.check(problem, path).plan.cost == plan.cost


def test_paths_stand_in_for_problems_and_plans():
    assert mmt.check(TINY, TINY_PLAN).ok
    assert mmt.solve(TINY, engine="greedy", initial=TINY_PLAN).cost.total == 1419.67


def test_compare_gives_a_row_for_each_run():
    runs = mmt.compare([TINY], ["greedy", "cpsat"], time_limit=30)
    assert dict(zip(runs["engine"], runs["total"], strict=True)) == {
        "greedy": 1660.47,
        "cpsat": 1419.67,
    }


def test_bad_input_raises_one_kind_of_error(tmp_path):
    with pytest.raises(mmt.InputError, match="nowhere"):
        mmt.read(tmp_path / "nowhere")


def test_a_script_needs_no_main_guard(tmp_path):
    script = tmp_path / "plan.py"
    instance = str(INSTANCES / "paper-5x10x50")
    script.write_text(
        f"import mmt\nprint(mmt.solve({instance!r}, engine='tabu', iterations=9, workers=2).status)"
    )
    env = os.environ | {"PYTHONPATH": str(ROOT)}
    assert subprocess.check_output([sys.executable, script], env=env, text=True) == "feasible\n"


def test_the_cache_falls_back_when_its_folder_cannot_be_written(tmp_path, monkeypatch):
    from mmt.engines.search import cache

    (tmp_path / "file").touch()
    monkeypatch.setenv("MMT_CACHE_DIR", str(tmp_path / "file" / "cache"))
    monkeypatch.setattr(cache.tempfile, "tempdir", str(tmp_path))
    assert cache.folder.__wrapped__().parent.parent == tmp_path
