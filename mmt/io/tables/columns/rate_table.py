"""A table of tariff rows, whether it was written as one or made from a grid."""

from collections.abc import Sequence
from dataclasses import dataclass, field, fields
from typing import NamedTuple, Self

from mmt.io.tables.columns.table import Table
from mmt.model.errors import Fault


class Spot(NamedTuple):
    """A cell of a grid, as the user sees it."""

    row: int
    column: str
    value: str


@dataclass
class RateTable(Table):
    """One that was made from a grid has a row for each price, and its faults point at the grid."""

    spots: dict[str, Sequence[Spot]] = field(default_factory=dict)  # by column; none if tidy
    loose: frozenset[str] = frozenset()  # from or to, if their cells may be zones as well as sites
    where_name: str = "tariffs"  # what --where and [cards] call it
    assumed_kg: bool = False  # whether its bands are taken for kg only for want of a unit
    _reported: set[Spot] = field(default_factory=set)

    @classmethod
    def of(cls, table: Table) -> Self:
        return cls(**{each.name: getattr(table, each.name) for each in fields(Table)})

    @property
    def is_tidy(self) -> bool:
        return not self.spots

    def place(self, index: int) -> str:
        """Where the user wrote a row's price."""
        column = "" if self.is_tidy else f", column {self.spots['price'][index].column!r}"
        return f"{self.source} row {self.rows[index]}{column}"

    def _report(self, index: int, column: str, problem: str, remedy: str) -> None:
        if self.is_tidy:
            super()._report(index, column, problem, remedy)
        elif (spot := self.spots.get(column, self.spots["price"])[index]) not in self._reported:
            self._reported.add(spot)
            self.findings.add(Fault(problem, remedy, self.source, *spot))
