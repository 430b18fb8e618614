"""The `report` command.

1,419.67 is the optimum of instances/tiny, priced in instances/README.md.
"""

import json
import shutil
from pathlib import Path

import pytest
from typer.testing import CliRunner

from mmt.cli.app import app

ROOT = Path(__file__).parents[2]


@pytest.fixture
def saved(tmp_path):
    return Path(shutil.copy(ROOT / "tests/data/tiny-plan.json", tmp_path / "plan.json"))


def report(plan, *options):
    arguments = ["report", ROOT / "instances/tiny", plan, "--out", plan.parent, *options]
    return CliRunner().invoke(app, list(map(str, arguments)))


def edit(path, change):
    document = json.loads(path.read_text())
    change(document)
    path.write_text(json.dumps(document))


def test_a_plan_is_rendered_beside_itself_and_left_alone(saved):
    before = saved.read_bytes()
    result = report(saved)
    assert result.exit_code == 0
    assert "1,419.67  optimal" in result.stdout
    assert "1,419.67" in saved.with_name("report.html").read_text(encoding="utf-8")
    assert saved.read_bytes() == before


def test_a_format_that_would_overwrite_the_plan_is_refused(saved):
    assert "is an input" in str(report(saved, "--format", "json").exception)


def test_a_broken_plan_is_shown_with_its_faults_and_without_its_claims(saved):
    edit(saved, lambda plan: plan["routes"][1].update(vehicle="bike"))
    result = report(saved)
    assert result.exit_code == 1
    assert "distance from optimal not proved" in result.stdout
    page = saved.with_name("report.html").read_text(encoding="utf-8")
    assert "uses bike, which is no vehicle type" in page


def test_a_partial_plan_exits_3(saved):
    left = [{"order": f"A{number}", "reason": "no van"} for number in range(1, 6)]
    saved.write_text(json.dumps({"shipments": [], "routes": [], "unserved": left}))
    assert report(saved, "--format", "csv").exit_code == 3
