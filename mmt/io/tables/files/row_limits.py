"""Refuses a table that has too many rows, before its cells are kept or read."""

from collections.abc import Callable, Hashable, Iterable, Sequence

from mmt.io.tables.limits import MAX_ROWS
from mmt.model.errors import Fault, InputError

LimitOf = Callable[[str], int | None]
"""The most rows that a file or a sheet of some name may have, if there is a limit."""

NON_DATA_ROWS = 100
"""Room for titles, the header, totals and notes. The exact count is made once those are gone."""


class TooManyRowsError(InputError):
    """A table is past its limit."""


def no_limit(name: str) -> None:
    return None


def too_many_rows(source: str, limit: int) -> Fault:
    problem = f"has more rows than the limit of {limit:,}"
    return Fault(problem, "Divide the job into smaller ones.", source)


def too_many_tariffs(source: str, row: int) -> InputError:
    problem = f"brings the tariffs to more than {MAX_ROWS['tariffs']:,} rows"
    remedy = "Each price counts, for each zone of a list or a range. Leave out those not needed."
    return InputError(Fault(problem, remedy, source, row))


def check_rows(rows: Iterable[tuple[Hashable, bool]], limit: int, source: str) -> None:
    """Raises TooManyRowsError as soon as the limit is passed. A row is (content, has a number).

    Rows without a number count once however often they recur, as blank rows and headers do.
    """
    text_rows: set[int] = set()
    numeric = 0
    for content, has_number in rows:
        if has_number:
            numeric += 1
        else:
            text_rows.add(hash(content))
        if numeric + len(text_rows) > limit + NON_DATA_ROWS:
            raise TooManyRowsError(too_many_rows(source, limit))


def text_row(cells: Sequence[str]) -> tuple[Hashable, bool]:
    """A row of text, as `check_rows` takes it."""
    for cell in reversed(cells):
        if cell[:1].isdigit():
            return None, True
    return tuple(cells), False
