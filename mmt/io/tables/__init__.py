"""Reads an instance, in four steps. Each is a package that imports only from the earlier ones.

1. `files`: CSV files, workbooks and DataFrames become grids of raw cells.
2. `cells`: a cell becomes an id, a time, or a number in its column's unit.
3. `columns`: grids become tables whose columns are known. `cards` does so for published rate cards.
4. `problem`: the tables become a `Problem`.

The steps gather their faults in `findings`, to be raised together, and obey the sizes in `limits`.
`settings` reads `mmt.toml`, `options` merges it with the options given, and `edits` applies
`--where` and `--set` between the last two steps. A `source` can be built again with other changes.
`template` writes the `example` instance for `mmt init`.
"""

import datetime
from collections.abc import Iterable, Mapping
from dataclasses import replace
from pathlib import Path
from typing import TYPE_CHECKING, Any

from mmt.io.policy import UNSTATED, Choices
from mmt.io.tables.columns.discovery import Card, find_tables
from mmt.io.tables.columns.schema import TABLES, table_named
from mmt.io.tables.files.grids import TEXT_SUFFIXES, WORKBOOK_SUFFIXES, read_files, table_files
from mmt.io.tables.findings import Findings
from mmt.io.tables.options import NO_EDITS, Edits, reading_options
from mmt.io.tables.problem.heeding.unheeded import with_run_warnings
from mmt.io.tables.problem.lone_cards import carriers_grid, load_grids
from mmt.io.tables.settings import settings_file, solve_defaults
from mmt.io.tables.source import Source
from mmt.model.errors import Fault, InputError
from mmt.model.problem import Problem

if TYPE_CHECKING:
    from pandas import DataFrame

__all__ = [
    "Edits",
    "Source",
    "built",
    "frames_source",
    "from_frames",
    "open_cards",
    "open_instance",
    "read",
    "solve_defaults",
    "with_run_warnings",
]

_INSTANCES = (
    "Give the folder of the tables, a workbook, or a VRPLIB, Solomon, Cordeau or Li and Lim file."
)


def read(path: str | Path, **options: Any) -> Problem:
    """The problem that `open_instance` finds, with the same options."""
    return built(open_instance(path, **options))


def from_frames(**arguments: Any) -> Problem:
    """The problem that `frames_source` is given, with the same checks as `read`."""
    return frames_source(**arguments).problem()


def built(instance: Source | Problem) -> Problem:
    return instance.problem() if isinstance(instance, Source) else instance


def open_instance(
    path: str | Path,
    *,
    columns: Mapping[str, str] | None = None,
    decimal: str | None = None,
    encoding: str | None = None,
    detour: float | None = None,
    date: datetime.date | str | None = None,
    plan_date: str | None = None,
    policy: Choices = UNSTATED,
    edits: Edits = NO_EDITS,
) -> Source | Problem:
    """Reads a folder of tables, a workbook or a benchmark file. Raises InputError for faults.

    `columns` maps names such as `orders.weight_kg` to the user's own headers. Options left as
    None come from an `mmt.toml` beside the tables, if there is one. `plan_date` is the day of a
    saved plan, which yields to `date` but not to that file. `policy` outranks that file too.
    A benchmark file has no tables to change, and gives its problem at once.
    """
    from mmt.io.benchmarks.formats import benchmark_reader

    path = Path(path)
    _check_exists(path)
    if not path.is_dir() and (benchmark := benchmark_reader(path)):
        form, reader = benchmark
        problem = reader(path)
        given = {"column": columns or None, "decimal": decimal, "encoding": encoding}
        names = ("table", "where", "set", "sum-lines", "country")
        asked = {name: value or None for name, value in zip(names, edits, strict=False)}
        idle = (
            f"--{option} has no effect on a {form} file."
            for option, value in {**given, "detour": detour, "date": date, **asked}.items()
            if value is not None
        )
        return replace(problem, warnings=(*problem.warnings, *idle)).under(*policy.checked())
    if not path.is_dir() and path.suffix.lower() not in WORKBOOK_SUFFIXES:
        raise InputError(Fault("is not a whole instance", _INSTANCES, str(path)))
    settings, findings = settings_file(path), Findings()
    options = reading_options(settings, columns, decimal, encoding, detour, date, policy, edits)
    if date is None and plan_date:
        options = replace(options, date=datetime.date.fromisoformat(plan_date), date_is_saved=True)
    type_header = options.columns.get(("vehicles", "type"))
    grids, cards = find_tables(path, options.encoding, type_header, options.tables, findings)
    name = path.resolve().name if path.is_dir() else path.stem
    used = [*grids.values(), *(card.grid for card in cards)]
    files = dict.fromkeys(filter(None, [*(grid.path for grid in used), settings]))
    return Source(name, grids, cards, options, findings, tuple(files))


def open_cards(
    path: Path, ends: tuple[str, str], pallets: float, kg: float, **given: Any
) -> Source | None:
    """An instance of one load, for a file or folder with rate cards and no depots or orders.

    None for any other path. `given` are the arguments of `reading_options`.
    """
    _check_exists(path)
    if not path.is_dir() and path.suffix.lower() not in TEXT_SUFFIXES + WORKBOOK_SUFFIXES:
        return None
    settings, findings = settings_file(path), Findings()
    options = reading_options(settings, **given)
    files = table_files(path) if path.is_dir() else [path]
    if _names_an_instance([*options.tables, *(file.stem for file in files)]):
        return None
    sheets = read_files(files, options.encoding)
    if _names_an_instance(grid.name for grid in sheets):
        return None
    carriers = carriers_grid(sheets, [name for name in options.tables if name not in TABLES])
    grids, cards = find_tables(path, options.encoding, None, options.tables, findings, carriers)
    grids = {"vehicles": carriers} | grids | load_grids(ends, pallets, kg)
    return Source(path.stem, grids, cards, options, findings)


def _names_an_instance(names: Iterable[str]) -> bool:
    return any(table_named(name) in ("depots", "orders") for name in names)


def frames_source(
    *,
    depots: "DataFrame",
    orders: "DataFrame",
    vehicles: "DataFrame",
    recipients: "DataFrame | None" = None,
    fleet: "DataFrame | None" = None,
    tariffs: "DataFrame | None" = None,
    distances: "DataFrame | None" = None,
    timetable: "DataFrame | None" = None,
    cards: "Mapping[str, DataFrame] | None" = None,
    name: str = "problem",
    columns: Mapping[str, str] | None = None,
    decimal: str | None = None,
    detour: float | None = None,
    date: datetime.date | str | None = None,
    edits: Edits = NO_EDITS,
) -> Source:
    """Takes the tables as DataFrames.

    `cards` holds rate cards by vehicle type, as the files named after types do.
    """
    from mmt.io.tables.files.frames import frame_grid

    frames = {"depots": depots, "recipients": recipients, "orders": orders, "vehicles": vehicles}
    frames |= {"fleet": fleet, "tariffs": tariffs, "distances": distances, "timetable": timetable}
    grids = {key: frame_grid(key, frame) for key, frame in frames.items() if frame is not None}
    own = [Card(key, frame_grid("tariffs", frame, key)) for key, frame in (cards or {}).items()]
    options = reading_options(None, columns, decimal, None, detour, date, edits=edits)
    return Source(name, grids, [card for card in own if card.grid.rows], options)


def _check_exists(path: Path) -> None:
    try:
        exists = path.is_dir() or path.is_file()
    except OSError as error:
        fault = Fault(f"cannot be read ({error.strerror})", _INSTANCES, str(path))
        raise InputError(fault) from error
    if not exists:
        raise InputError(Fault("is no file or folder", _INSTANCES, str(path)))
