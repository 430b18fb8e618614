"""The tables that sum up a comparison, for the terminal and the page alike."""

from collections.abc import Sequence

from mmt.study.records import Record
from mmt.study.standings import (
    Standings,
    best_run,
    excess,
    grouped,
    mean,
    priced_runs,
    spread,
    totals,
)
from mmt.study.text_table import TextTable, figure, percent

_TEXT_COLUMNS = frozenset(
    {
        "Instance",
        "Engine",
        "Scenario",
        "Vehicles",
        "Reason",
        "Orders and reason",
        "CO2e unknown for",
    }
)
_TIME_FRACTIONS = (0.05, 0.1, 0.25, 0.5, 1)  # shares of the longest run


def summary(records: Sequence[Record]) -> list[TextTable]:
    standings = Standings(records)
    several_instances = len({record.instance for record in records}) > 1
    several_engines = len({record.engine for record in records}) > 1
    tables = [_by_instance(records, standings)]
    if varied := any(record.varied for record in records):
        repeated = len(records) > len({record.instance for record in records})
        tables = [_what_if(records), _unserved(records), *(tables if repeated else ())]
    elif several_instances and not several_engines:
        tables += [_what_if(records), _unserved(records)]
    if several_instances and several_engines:
        tables.append(_by_engine(records, standings))
    if several_engines or not varied:
        tables.append(_over_time(records, standings))
    tables.append(failures(records))
    return [table for table in tables if table.rows]


def _completeness(runs: Sequence[Record]) -> str:
    return f"{sum(run.complete for run in runs)}/{len(runs)}"


def _scores(runs: Sequence[Record], standings: Standings) -> dict[str, str]:
    return {
        "To best": percent(mean(map(standings.to_best, runs))),
        "To bound": percent(mean(map(standings.to_bound, runs))),
        "Wins": str(sum(map(standings.wins, runs))),
        "Seconds": figure(mean(run.seconds for run in runs), "{:.1f}"),
    }


def _cost(value: float | None, runs: Sequence[Record]) -> str:
    """In brackets if it leaves orders out."""
    return figure(value, "{:,.2f}" if any(run.complete for run in runs) else "({:,.2f})")


def _by_instance(records: Sequence[Record], standings: Standings) -> TextTable:
    rows, carriers = [], any(record.carrier for record in records)
    for (instance, engine), runs in grouped(records, lambda r: (r.instance, r.engine)).items():
        counted = priced_runs(runs)
        costs = {
            "Mean": _cost(mean(totals(counted)), runs),
            "Best": _cost(min(totals(counted), default=None), runs),
            "Spread": figure(spread(counted)),
        }
        if carriers:
            costs["Carrier"] = figure(mean(map(_carrier, counted)))
        names = {"Instance": instance, "Engine": engine, "Complete": _completeness(runs)}
        rows.append(names | costs | _scores(runs, standings))
    note = (
        "Spread is the standard deviation over seeds. A win is the cheapest complete plan for an "
        "instance and seed, ties included."
    )
    if carriers:
        note += " Carrier is the part of the mean that goes to carriers and quotes."
    if any(record.unserved for record in records):
        note += " Costs in brackets are of partial plans, which have no gap and never win."
    return TextTable("Total cost", note, rows, _TEXT_COLUMNS)


def _by_engine(records: Sequence[Record], standings: Standings) -> TextTable:
    rows = [
        {
            "Engine": engine,
            "Complete": _completeness(runs),
            "Proved": str(sum(run.status == "optimal" for run in runs)),
            "PRD": percent(mean(run.prd_total for run in runs)),
            **_scores(runs, standings),
        }
        for engine, runs in grouped(records, lambda r: r.engine).items()
    ]
    note = "Gaps are means over each engine's complete plans. PRD is the saving against greedy."
    return TextTable("Engines over all instances", note, rows, _TEXT_COLUMNS)


def _best_plans(records: Sequence[Record]) -> list[Record]:
    return [best_run(runs) for runs in grouped(records, lambda r: r.instance).values()]


def _unserved(records: Sequence[Record]) -> TextTable:
    rows = [
        {"Scenario": plan.instance, "Orders and reason": line}
        for plan in _best_plans(records)
        for line in plan.unserved_reasons.splitlines()
    ]
    return TextTable("Unserved orders", "In each scenario's best plan.", rows, _TEXT_COLUMNS)


def _what_if(records: Sequence[Record]) -> TextTable:
    plans = _best_plans(records)
    emitting = any(plan.co2_kg for plan in plans)
    uncounted = emitting and any(plan.co2_unknown for plan in plans)
    carriers = any(plan.carrier for plan in plans)
    base = next((plan for plan in plans if plan.complete and plan.varied), plans[0])
    rows = [
        {
            "Scenario": plan.instance,
            "Line-haul": figure(plan.linehaul),
            "Handling": figure(plan.handling),
            "Local": figure(plan.local),
            **({"Carrier": figure(_carrier(plan))} if carriers else {}),
            "Total": _cost(plan.total, [plan]),
            "Change": _change(plan, base),
            **({"kg CO2e": figure(plan.known_co2_kg, "{:,.1f}")} if emitting else {}),
            **({"CO2e unknown for": plan.co2_unknown or "-"} if uncounted else {}),
            "Unserved": figure(plan.unserved, "{:,}"),
            "Vehicles": plan.vehicles,
        }
        for plan in plans
    ]
    note = "Each scenario's best plan. The change is from the first, where both serve every order."
    if base is not plans[0]:
        note = "Each scenario's best plan. The change is from the first that serves every order."
    if uncounted:
        note += " The kg leave out work with no emission factor or distance, so they are too low."
    return TextTable("What if", note, rows, _TEXT_COLUMNS)


def _carrier(run: Record) -> float | None:
    """A row from a file without the column spent nothing on carriers."""
    return None if run.failed else run.carrier or 0.0


def _change(plan: Record, base: Record) -> str:
    if plan is base or plan.total is None or base.total is None or plan.unserved or base.unserved:
        return "-"
    share = figure(excess(plan.total, base.total), "{:+z.2f}%")
    return f"{plan.total - base.total:+z,.2f} ({share})"


def _over_time(records: Sequence[Record], standings: Standings) -> TextTable:
    complete = [record for record in records if record.complete]
    longest = max((record.seconds or 0.0 for record in complete), default=0.0)

    def gap(runs: Sequence[Record], seconds: float) -> str:
        gaps = [standings.to_best_after(run, seconds) for run in runs]
        return percent(None if None in gaps else mean(gaps))

    rows = [
        {"Engine": engine}
        | {f"{s * longest:.2f} s": gap(runs, s * longest) for s in _TIME_FRACTIONS}
        for engine, runs in grouped(complete, lambda r: r.engine).items()
    ]
    note = "The mean gap to the best plan, once every run of the engine has a plan."
    return TextTable("Cost against time", note, rows, _TEXT_COLUMNS)


def failures(records: Sequence[Record]) -> TextTable:
    failed = grouped((r for r in records if r.failed), lambda r: (r.instance, r.engine, r.reason))
    rows = [
        {"Instance": instance, "Engine": engine, "Runs": str(len(runs)), "Reason": reason}
        for (instance, engine, reason), runs in failed.items()
    ]
    return TextTable("Failed runs", "The same command tries them again.", rows, _TEXT_COLUMNS)
