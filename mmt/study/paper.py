"""The paper's experiment: its Table 1 again, with the engines and the optima that it lacked."""

from collections.abc import Iterator, Sequence
from pathlib import Path
from tempfile import TemporaryDirectory

from mmt.engines import ENGINES
from mmt.io.files import replacing
from mmt.io.tables import read
from mmt.planning.settings import Settings
from mmt.study.compare import distinct, seed_range
from mmt.study.generator import Size, draw, write_tables
from mmt.study.records import Instance, Record, Trial
from mmt.study.runner import Bench, run_trials
from mmt.study.standings import grouped, mean
from mmt.study.text_table import TextTable, figure

ITERATIONS, TENURE = 250, 9
TABLE = "table.md"

PUBLISHED = {
    Size(5, 5, 10): (1.21, 4.01, 2.61),
    Size(5, 10, 50): (11.37, 0.96, 6.16),
    Size(10, 10, 100): (4.72, 0.34, 2.53),
    Size(20, 20, 200): (2.37, 0.34, 1.36),
}
"""Table 1: the PRD of line-haul and of local delivery, and their mean."""

_PRDS = {
    "Line-haul": "prd_linehaul",
    "Local": "prd_local",
    "Total, mean": "prd_mean",
    "Total, by cost": "prd_total",
}


def rerun(
    engines: Sequence[str], seeds: int, time_limit: float, bench: Bench
) -> tuple[list[Record], TextTable]:
    """Each engine runs once on each instance, with the seed that drew the instance."""
    drawn = [(_instance(size, seed), seed) for size in PUBLISHED for seed in seed_range(seeds)]
    trials = [
        Trial(instance, _settings(engine, seed, time_limit))
        for instance, seed in drawn
        for engine in distinct(engines)
    ]
    records = run_trials(trials, bench)
    table = table_one(records, time_limit)
    if bench.out is not None:
        with replacing(bench.out / TABLE) as scratch:
            scratch.write_text(table.markdown(), encoding="utf-8")
    return records, table


def _counts_iterations(engine: str) -> bool:
    """An engine that repeats exactly runs as in the paper. The others get a time limit."""
    return engine in ENGINES and ENGINES[engine].repeats_exactly


def _settings(engine: str, seed: int, time_limit: float) -> Settings:
    if _counts_iterations(engine):
        return Settings(engine, workers=1, seed=seed, iterations=ITERATIONS, tenure=TENURE)
    return Settings(engine, time_limit, workers=1, seed=seed)


def _instance(size: Size, seed: int) -> Instance:
    """The instance goes through its files, so that it is exactly what `generate` writes."""
    with TemporaryDirectory() as scratch:
        folder = Path(scratch, f"{size}-{seed:02}")
        write_tables(draw(size, seed), folder)
        return Instance(folder.name, read(folder))


def table_one(records: Sequence[Record], time_limit: float) -> TextTable:
    by_size = grouped(records, lambda record: record.instance.partition("-")[0])
    rows = [row for size in PUBLISHED for row in _rows(size, by_size.get(str(size), []))]
    timed = not all(_counts_iterations(record.engine) for record in records)
    note = (
        f"PRD is the saving against the greedy plan, in percent, averaged over the instances "
        f"counted. Tabu makes {ITERATIONS} iterations with tenure {TENURE}"
        f"{f', and the other engines have up to {time_limit:g} s' if timed else ''}, on one core. "
        "The optimum covers only the instances that some engine proved. The paper's prices are "
        "unpublished, so its figures are comparable in kind only."
    )
    return TextTable("PRD against greedy, %", note, rows, frozenset({"Size", "Method"}))


def _rows(size: Size, records: Sequence[Record]) -> Iterator[dict[str, str]]:
    instances = len({record.instance for record in records})
    proved = {record.instance: record for record in records if record.status == "optimal"}
    yield _row(size, "paper's tabu", [*PUBLISHED[size], None], "10", None)
    for engine, runs in grouped(records, lambda record: record.engine).items():
        counted = [run for run in runs if run.prd_total is not None]
        seconds = mean(run.seconds for run in runs)
        yield _row(size, engine, _mean_prds(counted), f"{len(counted)}/{instances}", seconds)
    optima = _mean_prds(list(proved.values()))
    yield _row(size, "proved optimum", optima, f"{len(proved)}/{instances}", None)


def _mean_prds(runs: Sequence[Record]) -> list[float | None]:
    return [mean(getattr(run, field) for run in runs) for field in _PRDS.values()]


def _row(
    size: Size, method: str, prds: Sequence[float | None], count: str, seconds: float | None
) -> dict[str, str]:
    figures = {name: figure(value, "{:z.2f}") for name, value in zip(_PRDS, prds, strict=True)}
    effort = {"Instances": count, "Seconds": figure(seconds)}
    return {"Size": str(size), "Method": method} | figures | effort
