"""Which files are written, and what happens to those already there."""

import subprocess
import sys
from dataclasses import replace

import pytest
from report_cases import mixed, transfers

from mmt.model.errors import InputError
from mmt.report import outputs
from mmt.report.outputs import FORMATS, check_destination, write_outputs


def contents(folder):
    return {path.name: path.read_bytes() for path in folder.iterdir()}


def test_every_format_is_written_and_a_stale_unserved_list_goes(tmp_path):
    assert tmp_path / "unserved.csv" in write_outputs(*mixed(), tmp_path, FORMATS)
    names = [path.name for path in write_outputs(*transfers(), tmp_path, FORMATS)]
    assert names == ["plan.json", "shipments.csv", "routes.csv", "plan.xlsx", "report.html"]
    assert set(contents(tmp_path)) == set(names)


def test_a_failure_in_the_last_file_leaves_all_earlier_results_whole(tmp_path, monkeypatch):
    def full_disk(view):
        raise OSError(28, "No space left on device")

    write_outputs(*mixed(), tmp_path, FORMATS)
    before = contents(tmp_path)
    monkeypatch.setattr(outputs, "report_html", full_disk)
    with pytest.raises(InputError, match=r"report\.html: cannot be written \(No space"):
        write_outputs(*transfers(), tmp_path, FORMATS)
    assert contents(tmp_path) == before


def test_no_output_overwrites_an_input_by_any_name(tmp_path):
    source = tmp_path / "plan.xlsx"
    source.write_text("tables")
    roundabout = tmp_path / "new" / ".."
    with pytest.raises(InputError, match="is an input"):
        check_destination(roundabout, FORMATS, [source])
    check_destination(tmp_path, ["json", "html"], [source])
    problem, plan = mixed()
    with pytest.raises(InputError, match="is an input"):
        write_outputs(replace(problem, sources=(source,)), plan, tmp_path, FORMATS)
    assert source.read_text() == "tables"


def test_an_unusable_destination_is_found_beforehand(tmp_path):
    (tmp_path / "file").touch()
    with pytest.raises(InputError, match="cannot be written"):
        check_destination(tmp_path / "file" / "out", FORMATS, [])
    (tmp_path / "report.html").mkdir()
    with pytest.raises(InputError, match=r"report\.html: cannot be replaced"):
        check_destination(tmp_path, FORMATS, [])


def test_an_unknown_format_is_refused(tmp_path):
    with pytest.raises(InputError, match=r"'pdf'\. Give json, csv, xlsx, html"):
        check_destination(tmp_path, ["pdf"], [])


def test_writing_needs_no_slow_library(pytestconfig):
    code = "import sys, mmt.report.outputs; print({'pandas', 'plotly'} & sys.modules.keys())"
    printed = subprocess.check_output([sys.executable, "-c", code], cwd=pytestconfig.rootpath)
    assert printed.strip() == b"set()"
