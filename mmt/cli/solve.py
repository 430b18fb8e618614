"""The `solve` command."""

import sys
import time
from contextlib import suppress
from pathlib import Path
from tempfile import mkdtemp
from threading import Event
from typing import TYPE_CHECKING, Annotated, Any

import typer

from mmt.cli import console, policy, reading
from mmt.model.errors import Fault, InputError

if TYPE_CHECKING:
    from mmt.model.plan import Plan
    from mmt.model.problem import Problem
    from mmt.planning.settings import Settings

_STARTED = time.monotonic() - time.process_time()  # which counts Python's own start
_SECONDS_TO_WRITE = {"json": 3e-5, "csv": 1.5e-5, "xlsx": 2.7e-4, "html": 5e-5}  # for each order
_SECONDS_TO_WRITE |= {"print": 6e-5, "geojson": 2.5e-5}
_SECONDS_FOR_A_LEG = {"json": 1e-5, "csv": 1e-5, "xlsx": 9e-5, "html": 2e-5}  # and its docks
_SECONDS_FOR_A_LEG |= {"print": 2e-5, "geojson": 1e-5}
_SECONDS_TO_BEGIN = {"xlsx": 0.15, "html": 0.3, "print": 0.05}  # however few the orders
_SECONDS_AFTER_INTERRUPT = 1.5  # for writing


def _option(metavar: str, text: str, *names: str) -> Any:
    return typer.Option(*names, metavar=metavar, help=text, show_default=False)


Instance = Annotated[
    Path | None,
    typer.Argument(help="A folder of tables, a workbook or a VRPLIB file. Default: the example."),
]
Engine = Annotated[
    str | None, _option("NAME", "hybrid (the default), cpsat, tabu, greedy or milp.")
]
TimeLimit = Annotated[
    float | None,
    _option("SECONDS", "For the whole solve. Default: until proof or a stall, within 60 s."),
]
Workers = Annotated[int | None, _option("N", "Default: the cores that this process may use.")]
Seed = Annotated[int | None, _option("N", "For the searches' random choices. Default: 0.")]
Iterations = Annotated[
    int | None, _option("N", "Stop each search after N iterations. tabu then repeats exactly.")
]
Tenure = Annotated[int | None, _option("N", "Iterations for which a move stays tabu. Default: 9.")]
Assign = Annotated[
    str | None, _option("nearest|best", "How serving depots are chosen. Default: nearest.")
]
Split = Annotated[
    bool | None, typer.Option("--split/--no-split", help="Allow an order to travel in parts.")
]
Bounding = Annotated[
    bool | None,
    typer.Option(
        "--bound/--no-bound", help="Spend spare time on proving the routes. Default: yes."
    ),
]
Initial = Annotated[Path | None, _option("PLAN", "Start from this plan, and report the saving.")]
Out = Annotated[
    str | None, _option("DIR", "Default: out/<instance name>. With - only the JSON is printed.")
]
Formats = Annotated[
    list[str] | None,
    _option("json|csv|xlsx|html|print|geojson", "Repeatable. Default: all.", "--format"),
]
Scheduler = Annotated[str | None, _option("ADDRESS", "Run on a Dask cluster.")]
Model = Annotated[
    Path | None, _option("FILE", "Also write the paper's MILP, as .mps or .lp.", "--write-model")
]


def solve(
    instance: Instance = None,
    engine: Engine = None,
    time_limit: TimeLimit = None,
    workers: Workers = None,
    seed: Seed = None,
    iterations: Iterations = None,
    tenure: Tenure = None,
    assign: Assign = None,
    split: Split = None,
    initial: Initial = None,
    out: Out = None,
    formats: Formats = None,
    scheduler: Scheduler = None,
    model: Model = None,
    crossdock: policy.Crossdock = None,
    max_legs: policy.MaxLegs = None,
    carbon_price: policy.CarbonPrice = None,
    days: policy.Days = None,
    column: reading.Column = None,
    decimal: reading.Decimal = None,
    encoding: reading.Encoding = None,
    detour: reading.Detour = None,
    date: reading.Date = None,
    table: reading.Table = None,
    sum_lines: reading.SumLines = None,
    country: reading.Country = None,
    where: reading.Where = None,
    changes: reading.Set = None,
    bound: Bounding = None,
) -> None:
    """Plan line-haul and local delivery, check the plan and write it."""
    from mmt.cli.progress import stopping_on_signals
    from mmt.io.plans import plan_files, read_plan
    from mmt.io.plans.edits import with_edits_of
    from mmt.io.policy import UNSTATED, Choices
    from mmt.io.tables import solve_defaults
    from mmt.planning.settings import Settings, default_assign
    from mmt.report.outputs import FORMATS, check_destination
    from mmt.report.revision import with_revision

    instance = instance or _example()
    choices = Choices(crossdock, max_legs, carbon_price, days).checked()
    asked = reading.edits(table, where, changes, sum_lines, country)
    notation = reading.Notation(column, decimal, encoding, detour, date)
    problem = reading.load(instance, notation, asked, initial, choices)
    given = {"engine": engine, "time_limit": time_limit, "workers": workers, "seed": seed}
    given |= {
        "iterations": iterations,
        "tenure": tenure,
        "assign": assign,
        "split": split,
        "bound": bound,
    }
    options: dict[str, Any] = solve_defaults(instance)
    options |= {name: value for name, value in given.items() if value is not None}
    options.setdefault("assign", default_assign(problem, options.get("engine", Settings.engine)))
    start = UNSTATED.stated_in(read_plan(initial, problem, encoding)) if initial else None
    settings = Settings(**options, initial=start, scheduler=scheduler)
    problem = reading.for_run(problem, settings.assign)
    inputs = [*problem.sources, *(plan_files(initial) if initial else ())]
    folder = None if out == "-" else Path(out or Path("out", problem.name))
    formats = (formats or list(FORMATS)) if folder else ["json"]
    if folder:
        check_destination(folder, formats, inputs)
    if model:
        _write_model(problem, settings, model, inputs)
    with stopping_on_signals() as stop:
        plan = with_edits_of(problem, _solve(problem, settings, formats, stop))
        plan = with_revision(plan, start)
        _output(problem, plan, folder, formats)
    if stop.is_set():
        console.note("Interrupted. This is the best plan found so far.")
        raise typer.Exit(console.INTERRUPTED)
    if plan.run and plan.run.failure:
        console.note(f"Every search failed, so this is the starting plan: {plan.run.failure}")
        raise typer.Exit(console.INTERNAL_FAULT)
    raise typer.Exit(console.PARTIAL * bool(plan.unserved))


def _example() -> Path:
    """A wheel carries the example inside the package. A checkout has it in `instances`."""
    package = Path(__file__).parents[1]
    console.note("No instance was given, so this solves the bundled example, poland.")
    bundled = package / "examples" / "poland"
    return bundled if bundled.is_dir() else package.parent / "instances" / "poland"


def _write_model(problem: "Problem", settings: "Settings", path: Path, inputs: list[Path]) -> None:
    from mmt.planning.whole_problem import write_model

    if path.exists() and any(map(path.samefile, inputs)):
        raise InputError(Fault("is an input", "Give --write-model another name.", str(path)))
    write_model(problem, settings, path)
    console.note(f"Wrote the model to {path}.")


def _solve(problem: "Problem", settings: "Settings", formats: list[str], stop: Event) -> "Plan":
    """Reading, and writing afterwards, come out of the time limit too, up to half of it."""
    from mmt.cli.progress import showing_progress
    from mmt.planning.solve import solve

    writing = _seconds_to_write(problem, formats)
    reserve = min(time.monotonic() - _STARTED + writing, (settings.time_limit or 60) / 2)
    with showing_progress(settings.time_limit) as observer:
        return solve(problem, settings, observer=observer, stop=stop, reserve=reserve)


def _seconds_to_write(problem: "Problem", formats: list[str]) -> float:
    """With cross-docks or a timetable, legs are listed too. Few orders ride their most."""
    most = min(problem.policy.max_legs, len(problem.depots) - 1)
    legs = (1 + most) / 2 if problem.has_changes else int(bool(problem.timetable))
    for_each = (_SECONDS_TO_WRITE[each] + legs * _SECONDS_FOR_A_LEG[each] for each in formats)
    fixed = sum(_SECONDS_TO_BEGIN.get(each, 0.0) for each in formats)
    return fixed + len(problem.orders) * sum(for_each)


def _output(problem: "Problem", plan: "Plan", folder: Path | None, formats: list[str]) -> None:
    from mmt.io.plans import plan_json
    from mmt.io.plans.edits import Reading
    from mmt.report.summary import print_summary

    warnings = plan.run.warnings if plan.run else ()
    console.warn(each for each in warnings if each not in problem.warnings)  # shown on reading
    interrupted = plan.run is not None and plan.run.interrupted
    slow = _seconds_to_write(problem, formats) > _SECONDS_AFTER_INTERRUPT
    if interrupted and slow and folder and "json" in formats:
        formats = ["json"]
        console.note("To end promptly, only plan.json is written. `mmt report` renews the rest.")
    if folder is None:
        sys.stdout.buffer.write(plan_json(plan, Reading.of(problem)).encode())
    else:
        print_summary(console.out, problem, plan, _write(problem, plan, folder, formats))


def _write(problem: "Problem", plan: "Plan", folder: Path, formats: list[str]) -> list[Path]:
    """If the files cannot be written, the plan is saved in a temporary folder before failing."""
    from mmt.report.outputs import write_outputs

    try:
        return write_outputs(problem, plan, folder, formats, warn=console.warning)
    except Exception:
        with suppress(OSError, InputError):
            (saved,) = write_outputs(problem, plan, Path(mkdtemp(prefix="mmt-plan-")), ["json"])
            console.note(f"The plan is saved as {saved}. `mmt report` makes the other files.")
        raise
