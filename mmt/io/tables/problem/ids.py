"""Reads the ids that a table defines, and resolves other tables' references to them."""

import re
from collections import defaultdict
from collections.abc import Sequence

from mmt.io.tables.cells.id_text import id_key, id_of
from mmt.io.tables.cells.quantities import is_blank
from mmt.io.tables.columns.table import Table
from mmt.io.tables.files.grids import Cell, text_of
from mmt.io.tables.findings import CellError, did_you_mean, first_few

BLANK, FAULTY = -1, -2
"""What stands for a position where the cell is empty, or names nothing known."""

ANY = "any"
_SUGGESTION_BUDGET = 200_000  # comparisons, since each suggestion searches all the ids


def defined_ids(table: Table, column: str) -> list[str]:
    """The ids that a column defines, each of which must be there once."""

    def required(cell: Cell) -> str:
        if name := id_of(cell):
            return name
        raise CellError("is empty", f"Give every row its own {column}, or delete the row.")

    names = table.parsed(column, required, "", "")
    for index, first in table.repeats(name or None for name in names):
        problem = f"is a duplicate of the {column} in row {table.rows[first]}"
        remedy = f"Give every row its own {column}."
        if table.name == "orders":
            remedy += (
                " If the rows are lines of one order, add them up with --sum-lines. If they are "
                "for different days, choose one with --where."
            )
        elif table.name == "vehicles":
            remedy += (
                " If each row is one vehicle, name its plate or number with --column "
                "vehicles.type=HEADER."
            )
        table.fault(index, column, problem, remedy)
    return names


class Ids:
    """Positions by id. An exact spelling wins; otherwise case and spacing do not matter."""

    def __init__(self, kind: str, names: Sequence[str], readable: bool = True) -> None:
        """If the defining table was not `readable`, references to it are not faulted."""
        self.kind, self.names, self.readable = kind, names, readable
        self.exact = {name: position for position, name in reversed(list(enumerate(names)))}
        self._by_key: dict[str, list[str]] = defaultdict(list)
        for name in self.exact:
            self._by_key[id_key(name)].append(name)
        self._separators = "[|;,\n]" if any("/" in name for name in names) else "[|;,\n/]"
        self._remedies: dict[str, str] = {}
        self.labelled: dict[str, str] = {}  # ids, by the `id_key` of their display names

    def find(self, name: str) -> int | None:
        if name in self.exact:
            return self.exact[name]
        alike = self._by_key.get(id_key(name), [])
        if len(alike) > 1:
            raise CellError(
                f"could be any of {first_few(sorted(alike))}", "Spell it exactly as one of them."
            )
        return self.exact[alike[0]] if alike else None

    def position(self, cell: Cell) -> int:
        """The position of the id in a cell, or BLANK."""
        name = id_of(cell)
        found = self.find(name) if name else BLANK
        if found is None and self.readable:
            raise CellError(f"is not a known {self.kind}", self._remedy(name))
        return FAULTY if found is None else found

    def required(self, cell: Cell) -> int:
        if (found := self.position(cell)) == BLANK:
            raise CellError("is empty", f"Name a {self.kind}.")
        return found

    def column(self, table: Table, column: str, required: bool = True) -> list[int]:
        return table.parsed(column, self.required if required else self.position, BLANK, FAULTY)

    def lists(self, table: Table, column: str) -> list[frozenset[str] | None]:
        """The ids that each cell lists, as `van|truck`, or None if it lists none."""
        return table.parsed(column, self.listed, None, None)

    def is_choice(self, text: str) -> bool:
        """Whether it stands for several of these ids: as `any`, or as a list that has one."""
        names = re.split(self._separators, text)
        known = (id_key(name) in self._by_key for name in names)
        return id_key(text) == ANY or (len(names) > 1 and any(known))

    def listed(self, cell: Cell) -> frozenset[str] | None:
        text = text_of(cell)
        if is_blank(text) and text not in self.exact:
            return None
        found = []
        for name in filter(
            id_of, [text] if text in self.exact else re.split(self._separators, text)
        ):
            try:
                found.append(self.position(name))
            except CellError as error:
                raise CellError(f"{name.strip()!r} {error.problem}", error.remedy) from error
        return frozenset(self.names[position] for position in found if position >= 0) or None

    def _remedy(self, name: str) -> str:
        general = f"Correct it, or add that {self.kind}."
        if labelled := self.labelled.get(id_key(name)):
            return f"That is the name of {labelled!r}. Write its id."
        affordable = len(self._remedies) * len(self.names) < _SUGGESTION_BUDGET
        if affordable and name not in self._remedies:
            padded = [each for each in self.names if each.lstrip("0") == name.lstrip("0") != ""]
            self._remedies[name] = (
                f"Did you mean {padded[0]!r}? Ids are text, so leading zeros count."
                if padded
                else did_you_mean(name, self.names) + general
            )
        return self._remedies.get(name, general)


class SiteIds:
    """The ids of depots and recipients together. One id may name one of each."""

    def __init__(self, depots: Ids, recipients: Ids, labels: Sequence[str]) -> None:
        self.depots, self.recipients = depots, recipients
        readable = depots.readable and recipients.readable
        self._all = Ids("depot or recipient", [*depots.names, *recipients.names], readable)
        self._all.labelled = dict(zip(map(id_key, labels), self._all.names, strict=True))
        self.names, self.labelled, self.readable = self._all.names, self._all.labelled, readable

    def __len__(self) -> int:
        return len(self._all.names)

    def sites(self, cell: Cell) -> list[int]:
        """The sites that a cell could name, the depot first. It must name one."""
        return self.matching(cell) or [self._all.required(cell)]

    def matching(self, cell: Cell) -> list[int]:
        """As `sites`, but perhaps none. Inexact matches count only if none is exact."""
        name = id_of(cell)
        kinds = ((self.depots, 0), (self.recipients, len(self.depots.names)))
        exact = [ids.exact[name] + first for ids, first in kinds if name and name in ids.exact]
        alike = (
            found + first for ids, first in kinds if name and (found := ids.find(name)) is not None
        )
        return exact or list(alike)
