"""Reading and writing `plan.json`.

The sample is the optimal plan of instances/tiny, priced in instances/README.md.
"""

import json
from dataclasses import replace
from pathlib import Path

import pytest

from mmt.io.plans import plan_json, read_plan
from mmt.io.plans.spelling import Speller
from mmt.io.tables import read
from mmt.model.checker import check
from mmt.model.errors import InputError
from mmt.model.plan import Bound, Run

ROOT = Path(__file__).parents[2]
TINY = read(ROOT / "instances/tiny")
SAMPLE = ROOT / "tests/data/tiny-plan.json"
TEXT = SAMPLE.read_text()


def read_text(text, folder, encoding="utf-8"):
    (folder / "plan.json").write_text(text, encoding=encoding)
    return read_plan(folder / "plan.json", TINY)


def includes(whole, part):
    if isinstance(part, dict):
        return all(includes(whole[key], value) for key, value in part.items())
    if isinstance(part, list):
        return all(includes(*pair) for pair in zip(whole, part, strict=True))
    return whole == part


def test_the_file_has_the_required_keys_and_more():
    plan = check(TINY, read_plan(SAMPLE, TINY)).plan
    written = json.loads(plan_json(replace(plan, run=Run("tabu", seed=3, seconds=1.5))))
    assert includes(written, json.loads(TEXT))
    assert includes(written, {"engine": "tabu", "seed": 3, "seconds": 1.5, "versions": {}})
    assert includes(written["routes"][1], {"km": 24, "pallets": 21, "return": "00:29"})
    assert written["routes"][1]["stops"][0]["arrival"] == "00:12"  # 10 km at 50 km/h


def test_the_file_is_strict_json():
    plan = replace(read_plan(SAMPLE, TINY), bound=Bound(total=float("inf")))
    assert json.loads(plan_json(plan))["bound"]["total"] is None


def test_a_stated_cost_is_checked(tmp_path):
    (violation,) = check(TINY, read_text(TEXT.replace("533.2", "500"), tmp_path)).violations
    assert violation.message == "shipment 1 is given as 500.00, but is 533.20"


@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16"])
def test_case_encoding_and_foreign_keys_do_not_matter(encoding, tmp_path):
    text = TEXT.lower().replace("{", '{"engine": {"name": "theirs"}, "km": "far",', 1)
    assert read_text(text, tmp_path, encoding) == read_plan(SAMPLE, TINY)


def test_ids_match_loosely_only_where_that_is_safe():
    spell = Speller({"101", "007", "ab", "AB", "Łódź"})
    texts = ["101.0", "7", "ab", "Ab", "ŁÓDŹ"]
    assert list(map(spell, texts)) == ["101", "7", "ab", "Ab", "Łódź"]


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("", "row 1, column 1: is not JSON"),
        ("[]", "is not a plan"),
        ("[" * 100_000, "nested too deeply"),
        ('{"routes": ' + "9" * 5000 + "}", "huge number"),
        (TEXT.replace('"format": 1', '"format": 2'), "newer format; this mmt reads 1. Upgrade"),
        (TEXT.replace('"format": 1', '"format": "x"'), "unknown format"),
        (TEXT.replace("533.2", "NaN"), "value 'nan': shipments[0].cost cannot be that"),
        (TEXT.replace("533.2", "1e999"), "shipments[0].cost cannot be that"),
        (TEXT.replace("533.2", "true"), "shipments[0].cost cannot be that"),
        (TEXT.replace('"A4"', '["A4"]'), "routes[1].stops[1].orders[1] cannot be that"),
        (TEXT.replace('"A4"', '"\\ud800"'), "routes[1].stops[1].orders[1] cannot be that"),
        (TEXT.replace('"optimal"', '"best"'), "Give optimal or feasible or partial"),
        (TEXT.replace('"to"', '"too"'), "shipments[1].to is missing"),
    ],
    ids=lambda value: value[:20],
)
def test_a_malformed_file_is_refused_with_its_place(text, message, tmp_path):
    with pytest.raises(InputError) as caught:
        read_text(text, tmp_path)
    assert message in str(caught.value)


def test_a_missing_file_is_refused(tmp_path):
    with pytest.raises(InputError, match="is no file or folder"):
        read_plan(tmp_path / "plan.json", TINY)
