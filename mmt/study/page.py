"""`compare.html`: the summary tables, with charts of the engines or of the varied values."""

from collections.abc import Mapping, Sequence
from pathlib import Path

from mmt.io.files import replacing
from mmt.io.plans.edits import as_options
from mmt.io.plans.notation import list_items
from mmt.report.page import render_page
from mmt.study.curves import curve_data
from mmt.study.explanation import Explanation
from mmt.study.records import Instance, Record
from mmt.study.standings import Standings
from mmt.study.summary import summary

_TEMPLATE = Path(__file__).with_name("web") / "compare.html"


def _settings(records: Sequence[Record]) -> str:
    """Those that are varied are left to the scenarios' names."""
    varied = {pair.partition("=")[0] for record in records for pair in record.varied.split(", ")}
    fixed = (
        " ".join(each for each in record.settings.split() if each.partition("=")[0] not in varied)
        for record in records
    )
    return ", or ".join(dict.fromkeys(fixed))


def _edits(records: Sequence[Record], instances: Sequence[Instance]) -> list[str]:
    """The filters and changes behind the scenarios: once, or else for each instance."""
    bases = {each.name: each.base for each in instances}
    options = {
        bases.get(r.instance) or r.instance: as_options(list_items(r.where), list_items(r.set))
        for r in records
    }
    if len(set(options.values())) == 1:
        options = {"Every run": next(iter(options.values()))}
    return [f"{name} has {text}" for name, text in options.items() if text]


def write_page(
    records: Sequence[Record],
    path: Path,
    instances: Sequence[Instance] = (),
    explanations: Mapping[str, Explanation] | None = None,
) -> None:
    curves = curve_data(records, instances)
    standings = Standings(records)
    complete = [record for record in records if record.complete]
    data = {
        "curves": curves,
        "engines": list(dict.fromkeys(record.engine for record in records)),
        "instances": list(dict.fromkeys(record.instance for record in complete)),
        "runs": [vars(record) | {"gap": standings.to_best(record)} for record in complete],
    }
    html = render_page(
        _TEMPLATE,
        data,
        records=records,
        settings=_settings(records),
        charts=bool(complete) and not curves,
        curves=bool(curves),
        emitting=any(record.co2_kg for record in records),
        uncounted=list(dict.fromkeys(p for r in records for p in r.co2_unknown.split(", ") if p)),
        edits=_edits(records, instances),
        partial=any(record.unserved for record in records),
        tables=summary(records, explanations),
        reports={record.instance: record.report for record in records if record.report},
        versions=sorted({record.versions for record in records if record.versions}),
    )
    with replacing(path) as scratch:
        scratch.write_text(html, encoding="utf-8")
