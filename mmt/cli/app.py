"""The list of commands."""

import typer

from mmt.cli.check import check
from mmt.cli.compare import compare
from mmt.cli.distances import distances
from mmt.cli.generate import generate
from mmt.cli.init import init
from mmt.cli.paper import paper
from mmt.cli.report import report
from mmt.cli.solve import solve

app = typer.Typer(add_completion=False, no_args_is_help=True, pretty_exceptions_enable=False)


@app.callback()
def about() -> None:
    """Plan freight between depots by truck or rail, and from depots to shops."""


app.command()(solve)
app.command()(check)
app.command()(report)
app.command()(generate)
app.command()(compare)
app.command()(paper)
app.command()(init)
app.command()(distances)
