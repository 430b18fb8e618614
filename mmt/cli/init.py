"""The `init` command."""

from pathlib import Path
from typing import Annotated

import typer

from mmt.cli import console


def init(
    out: Annotated[Path, typer.Argument(help="A new folder, or a file that ends in .xlsx.")],
) -> None:
    """Write a small instance to edit, with each column explained."""
    from mmt.io.tables.template import write_template

    guide = write_template(out)
    console.say(f"Wrote {out}. The columns are explained in {guide}.")
    console.say(f'Put in your own data, then run: mmt solve "{out}"')
