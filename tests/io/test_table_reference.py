"""The table reference keeps up with the reader."""

import re
from pathlib import Path

from table_files import write

from mmt.io.tables import read, solve_defaults
from mmt.io.tables.columns.schema import TABLES
from mmt.io.tables.limits import MAX_ROWS

PAGE = (Path(__file__).parents[2] / "docs" / "tables.md").read_text("utf-8")


def test_every_column_alias_and_row_limit_is_there():
    for name, columns in TABLES.items():
        section = PAGE.partition(f"### {name}\n")[2].partition("\n#")[0]
        for column in columns:
            assert re.search(rf"`{column.name}`.*\| {', '.join(column.names[1:])} \|", section)
        assert f"{MAX_ROWS[name]:,}" in PAGE.partition("## Limits")[2]


def test_the_smallest_instance_and_the_settings_are_read(tmp_path):
    """The weights and the time limit are those in the page's examples."""
    lines = PAGE.partition("```text\n")[2].partition("```")[0].splitlines()[1:]
    spans = {"depots": slice(17), "orders": slice(17, 37), "vehicles": slice(37, None)}
    tables = {name: "\n".join(line[span] for line in lines) for name, span in spans.items()}
    problem = read(write(tmp_path, recipients=None, **tables))
    assert [order.weight_kg for order in problem.orders] == [300, 450]
    (tmp_path / "mmt.toml").write_text(PAGE.partition("```toml\n")[2].partition("```")[0])
    assert solve_defaults(tmp_path) == {"time_limit": 30}
