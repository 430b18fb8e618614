"""Comparing engines and scenarios."""

from collections.abc import Mapping, Sequence
from pathlib import Path
from typing import TYPE_CHECKING

from mmt.api.problems import SOURCES, Problem
from mmt.io.tables import Edits
from mmt.model import problem as problem_model
from mmt.model.plan import Assign

if TYPE_CHECKING:
    from pandas import DataFrame


def compare(
    instances: Sequence[Problem | str | Path],
    engines: Sequence[str],
    *,
    seeds: int = 1,
    time_limit: float | None = None,
    iterations: int | None = None,
    tenure: int | None = None,
    assign: Assign = "nearest",
    split: bool = False,
    crossdock: bool | None = None,
    max_legs: int | None = None,
    carbon_price: float | None = None,
    workers: int | None = None,
    out: str | Path | None = None,
    scheduler: str | None = None,
    bound: bool = True,
    where: Mapping[str, object] | None = None,
    set: Mapping[str, object] | None = None,
    vary: Mapping[str, object] | None = None,
    independent: bool = False,
    days: int | None = None,
) -> "DataFrame":
    """Runs each engine on each instance with each seed. Each run has one core.

    What reading the instances warns of, and options that have no effect, draw a `UserWarning`.

    Args:
        instances: Problems, or paths that `read` accepts.
        engines: The names of engines, as for `solve`.
        seeds: How many seeds to run, counting from 1.
        time_limit: Seconds for each run. The default is 10, unless `iterations` is given.
        iterations: Ends each search after so many iterations, as for `solve`.
        tenure: The iterations for which a moved order is tabu, as for `solve`.
        assign: "nearest" or "best", as for `solve`.
        split: Whether an order may travel in parts, as for `solve`.
        crossdock: Whether depots that do not say are cross-docks, as for `solve`.
        max_legs: The most shipments that one order rides, as for `solve`.
        carbon_price: Money for each tonne of CO2e, as for `solve`.
        workers: How many runs to make at once. The default is every usable core.
        out: A folder for `runs.csv`, which is saved after each run, `compare.html`, and each
            scenario's plan and report. Runs that are already there are not made again. Without
            it, nothing is written.
        scheduler: The address of a Dask scheduler to make the runs on.
        bound: Whether "hybrid" and "cpsat" may spend time on a tight bound, as for `solve`.
        where: The rows to keep in every instance, as for `read`.
        set: Values to change in every instance, as for `read`.
        vary: Lists of values, by a target of `set` or by "carbon_price", "max_legs", "crossdock",
            "assign", "split", "detour" or "days". Each combination is a scenario of each instance,
            and each target gets a column of its own at the end of the result.
        independent: Whether to keep scenarios apart. Otherwise, with one engine, the scenarios
            and copies of an instance share their plans, and each row shows its scenario's best.
        days: How many days to plan, as for `solve`.

    Returns:
        A row for each run, with the columns of `runs.csv` that docs/studies.md lists. A run that
        fails raises no error: its `status` is "failed", with a `reason`.

    Raises:
        InputError: An instance or an option is invalid, `out` cannot be written or holds a
            `runs.csv` of another kind, or the cluster cannot be used.
        KeyboardInterrupt: On Ctrl-C. Finished runs are kept in `out`.
    """
    from mmt.study.compare import compare

    given = [instances] if isinstance(instances, str | Path | problem_model.Problem) else instances
    editing = where or set or vary or days
    return compare(
        [
            SOURCES.get(each, each) if editing and isinstance(each, Problem) else each
            for each in given
        ],
        engines,
        seeds=seeds,
        time_limit=time_limit,
        iterations=iterations,
        tenure=tenure,
        assign=assign,
        split=split,
        crossdock=crossdock,
        max_legs=max_legs,
        carbon_price=carbon_price,
        workers=workers,
        out=out,
        scheduler=scheduler,
        bound=bound,
        edits=Edits.of(where=where, changes=set),
        vary=vary,
        independent=independent,
        days=days,
    )
