"""`runs.csv`: saved after every run, and read back so that a study can resume."""

import csv
from collections.abc import Callable, Iterable, Sequence
from dataclasses import fields, replace
from pathlib import Path
from typing import Any, get_args

from mmt.io.files import prepare_folder, replacing
from mmt.io.plans.notation import unescape_formula
from mmt.model.errors import Fault, InputError
from mmt.report.csvfile import write_csv
from mmt.study.records import History, Record

RUNS, EARLIER = "runs.csv", "earlier-runs.csv"
COLUMNS = [column.name for column in fields(Record)]


class Logbook:
    """The rows of one study. Without a folder, they are kept in memory only.

    `runs.csv` holds this study's rows alone. Any others found there move to `earlier-runs.csv`,
    where a later study can still resume from them.
    """

    def __init__(self, folder: Path | None, blanks: Sequence[Record]) -> None:
        self._folder, self._blanks = folder, {blank.key: blank for blank in blanks}
        self._rows: dict[str, Record] = {}
        self.archived = 0
        if folder is not None:
            self._resume(folder)

    @property
    def records(self) -> list[Record]:
        """In the study's own order, whichever run ended first."""
        return [self._rows[key] for key in self._blanks if key in self._rows]

    def get(self, key: str) -> Record | None:
        return self._rows.get(key)

    def add(self, *records: Record) -> None:
        """Each takes the place of any row with its key."""
        self._rows |= {record.key: record for record in records}
        if self._folder is not None:
            _write(self._folder / RUNS, self.records)

    def archive(self, records: Sequence[Record]) -> None:
        """Moves rows to `earlier-runs.csv`. The next `add` takes them out of `runs.csv`."""
        for record in records:
            self._rows.pop(record.key, None)
        if records and self._folder is not None:
            earlier = _read(self._folder / EARLIER) | {record.key: record for record in records}
            _write(self._folder / EARLIER, earlier.values())

    def _resume(self, folder: Path) -> None:
        """Failed runs are forgotten, so that they are tried again."""
        prepare_folder(folder)
        earlier, latest = _read(folder / EARLIER), _read(folder / RUNS)
        known = earlier | latest
        self._rows = {  # Other options may have led to the same problem, and so to the same key.
            key: replace(known[key], where=blank.where, set=blank.set)
            for key, blank in self._blanks.items()
            if key in known
        }
        others = [row for key, row in latest.items() if key not in self._rows]
        self.archive(others)
        self.archived = len(others)


def _write(path: Path, records: Iterable[Record]) -> None:
    rows = ([_cell(getattr(record, name)) for name in COLUMNS] for record in records)
    with replacing(path) as scratch:
        write_csv(scratch, COLUMNS, rows)


def _cell(value: object) -> object:
    if isinstance(value, tuple):
        return " ".join(f"{seconds}s={total}" for seconds, total in value)
    return value


def _history(text: str) -> History:
    pairs = (point.split("s=") for point in text.split())
    return tuple((float(seconds), float(total)) for seconds, total in pairs)


def _read(path: Path) -> dict[str, Record]:
    """The runs that gave a plan, by key. A row that is cut short is left out.

    Files of the first release end with the key column.
    """
    if not path.exists():
        return {}
    try:
        with path.open(encoding="utf-8-sig", newline="") as file:
            reader = csv.DictReader(file)
            if not set(COLUMNS[: COLUMNS.index("key") + 1]) <= set(reader.fieldnames or COLUMNS):
                raise ValueError("it has other columns")
            records = [_record(row) for row in reader if row["key"] and None not in row.values()]
    except (OSError, ValueError, csv.Error) as error:
        remedy = "Move it away, or choose another --out."
        raise InputError(Fault(f"cannot be resumed from ({error})", remedy, str(path))) from error
    return {record.key: record for record in records if not record.failed}


def _record(row: dict[str, str]) -> Record:
    return Record(
        **{each.name: _parser(each.type)(row.get(each.name) or "") for each in fields(Record)}
    )


def _parser(kind: Any) -> Callable[[str], Any]:
    if kind == History:
        return _history
    if optional := get_args(kind):
        return lambda text: optional[0](text) if text else None
    return unescape_formula if kind is str else int
