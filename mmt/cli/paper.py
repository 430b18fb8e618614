"""`mmt paper`"""

from pathlib import Path
from typing import Annotated

import typer

from mmt.cli.compare import Out, Scheduler, Workers, print_results, resumable


def paper(
    out: Out = Path("out/paper"),
    engine: Annotated[
        list[str] | None,
        typer.Option(
            metavar="NAME", help="Run only this engine. Repeatable. Default: tabu, cpsat, hybrid."
        ),
    ] = None,
    seeds: Annotated[
        int, typer.Option(metavar="N", help="Instances of each size, drawn with seeds 1 to N.")
    ] = 10,
    time_limit: Annotated[
        float, typer.Option(metavar="S", help="Seconds for each run of any engine but tabu.")
    ] = 10,
    workers: Workers = None,
    scheduler: Scheduler = None,
) -> None:
    """Rerun the paper's experiment, beside the other engines and the proved optimum."""
    from mmt.study.paper import TABLE, rerun
    from mmt.study.summary import failures

    with resumable(out, workers, scheduler) as bench:
        records, table = rerun(engine or ["tabu", "cpsat", "hybrid"], seeds, time_limit, bench)
    print_results(records, [table, failures(records)], out / TABLE)
