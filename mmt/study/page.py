"""`compare.html`: the summary tables, with charts of the gaps and of cost against time."""

from collections.abc import Sequence
from pathlib import Path

from mmt.io.files import replacing
from mmt.report.page import render_page
from mmt.study.records import Record
from mmt.study.standings import Standings
from mmt.study.summary import summary

_TEMPLATE = Path(__file__).with_name("web") / "compare.html"


def write_page(records: Sequence[Record], path: Path) -> None:
    standings = Standings(records)
    complete = [record for record in records if record.complete]
    data = {
        "engines": list(dict.fromkeys(record.engine for record in records)),
        "instances": list(dict.fromkeys(record.instance for record in complete)),
        "runs": [vars(record) | {"gap": standings.to_best(record)} for record in complete],
    }
    html = render_page(
        _TEMPLATE,
        data,
        records=records,
        charts=bool(complete),
        tables=summary(records),
        versions=sorted({record.versions for record in records if record.versions}),
    )
    with replacing(path) as scratch:
        scratch.write_text(html, encoding="utf-8")
