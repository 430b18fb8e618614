"""Making a plan, and checking one."""

from dataclasses import replace
from functools import partial
from pathlib import Path
from warnings import warn

from mmt.api.problems import SOURCES, Problem, fields_of
from mmt.api.results import Plan, Verdict, public_plan
from mmt.io import plans
from mmt.io.plans.edits import Reading, judged_against, missing_edits, with_edits_of
from mmt.io.plans.recall import recalled
from mmt.io.policy import UNSTATED, Choices
from mmt.io.tables import Edits, with_run_warnings
from mmt.io.tables import read as read_tables
from mmt.model import checker
from mmt.model import plan as plan_model
from mmt.model import problem as problem_model
from mmt.model.plan import Assign
from mmt.planning import solve as planning
from mmt.planning.settings import Settings, usable_cores
from mmt.report.revision import with_revision


def solve(
    problem: Problem | str | Path,
    *,
    engine: str = "hybrid",
    time_limit: float | None = None,
    workers: int | None = None,
    seed: int = 0,
    iterations: int | None = None,
    tenure: int | None = None,
    assign: Assign = "nearest",
    split: bool = False,
    crossdock: bool | None = None,
    max_legs: int | None = None,
    carbon_price: float | None = None,
    initial: Plan | str | Path | None = None,
    scheduler: str | None = None,
    bound: bool = True,
    days: int | None = None,
) -> Plan:
    """Plans line-haul and local delivery: as many pallets as it can, at the least cost it finds.

    The arguments are the options of the `solve` command. Only `crossdock`, `max_legs`,
    `carbon_price` and `days` are taken from `mmt.toml`, if they are None.

    Args:
        problem: A `Problem`, or a path that `read` accepts.
        engine: "hybrid", "cpsat", "tabu", "greedy" or "milp". See docs/engines.md.
        time_limit: Wall seconds, apart from any first compiling. Without it, the search ends on
            proof or when it stalls, within 60 s.
        workers: The number of worker processes. The default is every usable core.
        seed: For the random choices, 0 or more.
        iterations: Ends each search after so many iterations, and lifts the 60 s default. "tabu"
            then gives the same plan on any number of workers.
        tenure: The iterations for which a moved order is tabu, in "tabu" and in the line-haul of
            "hybrid". The default is 9.
        assign: "nearest" serves each recipient from its nearest depot, and "best" chooses a depot
            for each order. Neither moves a recipient that is pinned to a depot.
        split: Whether an order may travel in parts of whole pallets.
        crossdock: Whether orders may change vehicle at depots whose `crossdock` cell is blank or
            absent. The default is False.
        max_legs: The most shipments that one order rides. The default is 3.
        carbon_price: Money for each tonne of CO2e. The default is 0.
        initial: A plan to start from, or a path that `check` accepts. Whatever in it breaks a rule
            is planned again, with a warning.
        scheduler: The address of a Dask scheduler to run on, such as "tcp://HOST:8786".
        bound: Whether "hybrid" and "cpsat" may spend time on a tight bound for the routes.
        days: How many days to plan, from the plan's day on. The default is 1. With more, the
            plan's day is by default the earliest date of `due`.

    Returns:
        A plan that has passed the checker. Orders that cannot go are in its `unserved`, except
        that "milp" raises InputError if the fleet is too small.

    Raises:
        InputError: The instance, the initial plan's file or an option is invalid, the engine cannot
            take this problem or these options, or the cluster cannot be used.
        RuntimeError: mmt made a plan that breaks its own rules, which is a bug.
        KeyboardInterrupt: On Ctrl-C. The workers are stopped.
    """
    choices = Choices(crossdock, max_legs, carbon_price, days).checked()
    problem = _problem(problem, initial, choices, Reading())
    settings = Settings(
        engine=engine,
        time_limit=time_limit,
        workers=usable_cores() if workers is None else workers,
        seed=seed,
        iterations=iterations,
        tenure=tenure,
        assign=assign,
        split=split,
        initial=None if initial is None else UNSTATED.stated_in(_plan(initial, problem)),
        scheduler=scheduler,
        bound=bound,
        **choices._asdict(),
    )
    warned = with_run_warnings(problem.under(*choices), assign)
    plan = with_edits_of(problem, planning.solve(warned, settings))
    if initial is not None and plan.run:
        warnings = (*plan.run.warnings, *missing_edits(_reading(initial), problem))
        plan = replace(plan, run=replace(plan.run, warnings=warnings))
    return public_plan(with_revision(plan, settings.initial), problem)


def check(
    problem: Problem | str | Path,
    plan: Plan | str | Path,
    *,
    crossdock: bool | None = None,
    max_legs: int | None = None,
    carbon_price: float | None = None,
    days: int | None = None,
) -> Verdict:
    """Reprices a plan from the problem alone, and lists every rule that it breaks.

    An option left as None is the plan's own, or else as for `solve`. Under other options than its
    own, a plan keeps no bound and is not "optimal". A path is read with the options that the
    plan's tables were. A `Problem` that lacks any of those draws a `UserWarning`, and so does
    a value that has no effect under the plan's options.

    Args:
        problem: A `Problem`, or a path that `read` accepts.
        plan: A `Plan`, or the path of `plan.json`, a plan's workbook, one of its CSV files or their
            folder.
        crossdock: Whether depots that do not say are cross-docks.
        max_legs: The most shipments that one order may ride.
        carbon_price: Money for each tonne of CO2e. Costs that the plan states must agree with it.
        days: How many days the plan may have.

    Returns:
        The verdict. Broken rules and unknown ids raise no error: they are in its `violations`.

    Raises:
        InputError: The instance or an option is invalid, or the file cannot be read as a plan.
    """
    choices = Choices(crossdock, max_legs, carbon_price, days).checked()
    own = plans.plan_policy(plan) if isinstance(plan, str | Path) else Choices.of(plan)
    saved = _reading(plan)
    problem = _problem(problem, plan, choices.over(own), saved)
    for warning in missing_edits(saved, problem):
        warn(warning, stacklevel=2)
    stated = judged_against(problem, _plan(plan, problem), saved, partial(warn, stacklevel=3))
    stated = choices.imposed_on(stated)
    warned = with_run_warnings(problem.under(*Choices.of(stated)), stated.assign or "nearest")
    for warning in warned.warnings[len(problem.warnings) :]:
        warn(warning, stacklevel=2)
    verdict = checker.check(problem, stated)
    return Verdict(public_plan(verdict.plan, problem), verdict.violations)


def _problem(
    given: Problem | str | Path, plan: Plan | str | Path | None, policy: Choices, saved: Reading
) -> Problem:
    """The plan's day and some warnings depend on the days, so other days need a new reading."""
    if not isinstance(given, str | Path):
        if policy.days in (None, given.policy.days) or given not in SOURCES:
            return given
        source = SOURCES[given]
        options = replace(source.options, policy=policy.over(source.options.policy))
        return Problem(
            **fields_of(replace(source, options=options).problem(), problem_model.Problem)
        )
    edits, notation, _ = recalled(saved, Edits(), {})
    day = plans.plan_date(plan) if isinstance(plan, str | Path) else plan.date if plan else None
    return Problem(
        **fields_of(
            read_tables(given, **notation, plan_date=day, policy=policy, edits=edits),
            problem_model.Problem,
        )
    )


def _reading(plan: Plan | str | Path) -> Reading:
    if isinstance(plan, str | Path):
        return plans.plan_reading(plan)
    return Reading.of(plan.problem) if isinstance(plan, Plan) else Reading()


def _plan(given: Plan | str | Path, problem: Problem) -> plan_model.Plan:
    return plans.read_plan(given, problem) if isinstance(given, str | Path) else given
