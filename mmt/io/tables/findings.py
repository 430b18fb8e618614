"""Gathers faults and warnings, so that the user hears of them all at once."""

from collections import Counter
from collections.abc import Iterable, Sequence
from dataclasses import dataclass, field
from difflib import get_close_matches
from typing import NamedTuple

from mmt.model.errors import Fault, InputError

_KEPT = 1000  # faults. Up to as many more are kept from other columns, and the rest counted
_LISTED = 5


class CellError(Exception):
    """A cell cannot be used. The caller adds the file, row and column."""

    def __init__(self, problem: str, remedy: str) -> None:
        super().__init__(problem, remedy)
        self.problem, self.remedy = problem, remedy


class Unplaced(NamedTuple):
    """A site that its postcode and town do not place."""

    reason: str
    first: tuple[float, float] | None  # the latitude and longitude of the first town it could be


@dataclass
class Findings:
    faults: list[Fault] = field(default_factory=list)
    warnings: list[str] = field(default_factory=list)
    confirmations: set[str] = field(default_factory=set)  # those of `warnings` from `confirm`
    unrecognised_sources: list[str] = field(default_factory=list)  # files and sheets of no table
    site_spelling_hint: str = ""  # "Did you mean ...?" for unknown ids in the distances table
    location_remedy: str = ""  # for a site with no position, once --country has been tried
    unplaced: dict[tuple[str, int], Unplaced] = field(default_factory=dict)  # by file and row
    unlisted: int = 0  # faults that were counted but not kept
    _per_column: Counter[tuple[str, str]] = field(default_factory=Counter)

    def add(self, fault: Fault) -> None:
        column, kept = (fault.file, fault.column), len(self.faults)
        if kept < _KEPT or (kept < 2 * _KEPT and self._per_column[column] < _LISTED):
            self.faults.append(fault)
            self._per_column[column] += 1
        else:
            self.unlisted += 1

    def warn(self, warning: str) -> None:
        self.warnings.append(warning)

    def confirm(self, text: str) -> None:
        """A warning which only says that an option did what was asked."""
        self.warn(text)
        self.confirmations.add(text)

    def stop_if_faulty(self) -> None:
        """Raises the faults, a few of each column first, so that one bad column hides no other."""
        seen: dict[tuple[str, str], int] = {}

        def repeats(fault: Fault) -> bool:
            column = (fault.file, fault.column)
            seen[column] = seen.get(column, 0) + 1
            return seen[column] > _LISTED

        if self.faults:
            in_order = sorted(dict.fromkeys(self.faults), key=lambda f: (f.file, f.row or 0))
            raise InputError(sorted(in_order, key=repeats), self.unlisted)


def closest(word: str, choices: Iterable[str]) -> str | None:
    by_folded = {choice.casefold(): choice for choice in choices}
    found = get_close_matches(word.casefold()[:100], by_folded, n=1)
    return by_folded[found[0]] if found else None


def did_you_mean(word: str, choices: Iterable[str]) -> str:
    """A question to put before a remedy, or nothing."""
    found = closest(word, choices)
    return f"Did you mean {found!r}? " if found else ""


def first_few(items: Sequence[object]) -> str:
    """The first few items, and how many more there are."""
    listed = ", ".join(str(item) for item in items[:_LISTED])
    return f"{listed} and {len(items) - _LISTED:,} more" if len(items) > _LISTED else listed
