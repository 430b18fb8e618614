"""What was proved of a plan is not claimed for tables that have changed since."""

import json
import shutil

import pandas as pd
import pytest
from support.problems import TINY
from typer.testing import CliRunner

import mmt
from mmt.cli.app import app
from mmt.model.fingerprints import fingerprints


@pytest.fixture(scope="module")
def saved(tmp_path_factory):
    folder = tmp_path_factory.mktemp("out")
    CliRunner().invoke(app, ["solve", str(TINY), "--out", str(folder), "--format", "json"])
    assert json.loads((folder / "plan.json").read_text("utf-8"))["status"] == "optimal"
    return folder / "plan.json"


@pytest.fixture
def tables(tmp_path):
    return shutil.copytree(TINY, tmp_path / "tables")


def reported(tables, saved):
    out = tables.with_name("again")
    done = CliRunner().invoke(app, ["report", str(tables), str(saved), "--out", str(out)])
    assert done.exit_code == 0
    return json.loads((out / "plan.json").read_text("utf-8")), " ".join(done.output.split())


def test_a_cheaper_vehicle_voids_the_proof(tables, saved):
    with (tables / "vehicles.csv").open("a") as file:
        file.write("bargain,both,33,24000,1,0.1,1,50,0\n")
    with (tables / "fleet.csv").open("a") as file:
        file.write("North,bargain,9\nSouth,bargain,9\n")
    assert mmt.solve(tables).cost.total < 1419.67
    plan, said = reported(tables, saved)
    assert (plan["status"], plan["bound"]["total"]) == ("feasible", None)
    assert "rows, in vehicles." in said and "Saves" not in said and not plan["baselines"]
    with pytest.warns(UserWarning, match="rows, in vehicles."):
        assert mmt.check(tables, saved).plan.status == "feasible"


def test_a_unit_in_the_settings_voids_it(tables, saved):
    (tables / "mmt.toml").write_text('[units]\nvehicles.payload_kg = "t"\n')
    assert reported(tables, saved)[0]["status"] == "feasible"


def test_it_survives_another_file_format_and_other_names(tables, saved):
    with pd.ExcelWriter(tables / "all.xlsx") as book:
        for path in tables.glob("*.csv"):
            frame = pd.read_csv(path)
            if path.stem == "depots":
                frame["name"] = "Renamed " + frame["id"]
            frame.to_excel(book, sheet_name=path.stem, index=False)
            path.unlink()
    plan, said = reported(tables, saved)
    assert plan["status"] == "optimal" and "other values" not in said


def test_fingerprints_stay_as_released():
    """Were they to change, stored plans would lose their proofs."""
    assert fingerprints(mmt.read(TINY)) == {
        "depots": "2d25aeec6acd",
        "recipients": "d72cb8ff0fc6",
        "orders": "f9d2229ea0c8",
        "vehicles": "9e2319085033",
        "tariffs": "8ffd99675f0f",
        "distances": "b9282640f231",
        "timetable": "44136fa355b3",
    }
