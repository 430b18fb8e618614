"""The tables that sum up a comparison, for the terminal and the page alike."""

from collections.abc import Mapping, Sequence

from mmt.study.explanation import Explanation
from mmt.study.records import Record
from mmt.study.standings import (
    Standings,
    grouped,
    is_what_if,
    mean,
    priced_runs,
    spread,
    totals,
)
from mmt.study.text_table import TextTable, figure, percent
from mmt.study.what_if_tables import what_if_tables

_TEXT_COLUMNS = frozenset({"Instance", "Engine", "Reason"})
_TIME_FRACTIONS = (0.05, 0.1, 0.25, 0.5, 1)  # shares of the longest run


def summary(
    records: Sequence[Record], explanations: Mapping[str, Explanation] | None = None
) -> list[TextTable]:
    standings = Standings(records)
    instances = len({record.instance for record in records})
    several_engines = len({record.engine for record in records}) > 1
    varied = any(record.varied for record in records)
    shared = any(record.plan_from for record in records)
    tables = what_if_tables(records, explanations or {}) if is_what_if(records) else []
    # Rows that show a shared plan do not say how their own searches rank.
    if not shared and (not varied or len(records) > instances):
        tables.append(_by_instance(records, standings))
    if instances > 1 and several_engines:
        tables.append(_by_engine(records, standings))
    if several_engines or not (varied or shared):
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
            costs["Carrier"] = figure(mean(run.carrier or 0.0 for run in counted))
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
    """With any failed search that was made for the sake of sharing, and has no row."""
    failed = grouped((r for r in records if r.reason), lambda r: (r.instance, r.engine, r.reason))
    rows = [
        {"Instance": instance, "Engine": engine, "Runs": str(len(runs)), "Reason": reason}
        for (instance, engine, reason), runs in failed.items()
    ]
    return TextTable("Failed runs", "The same command tries them again.", rows, _TEXT_COLUMNS)
