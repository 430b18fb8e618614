"""An instance whose files have been read, from which a problem can be built more than once."""

from collections.abc import Mapping, Sequence
from copy import deepcopy
from dataclasses import dataclass, field, replace
from pathlib import Path

from mmt.io.tables.columns.discovery import Card
from mmt.io.tables.edits.requests import Change
from mmt.io.tables.files.grids import Grid
from mmt.io.tables.findings import Findings
from mmt.io.tables.options import Options
from mmt.io.tables.problem.assembly import assemble
from mmt.model.problem import Problem


@dataclass(frozen=True, repr=False)
class Source:
    name: str
    grids: Mapping[str, Grid]
    cards: Sequence[Card]
    options: Options
    findings: Findings = field(default_factory=Findings)  # of the search for the tables
    files: tuple[Path, ...] = ()

    def changed(self, changes: Sequence[Change]) -> "Source":
        """With these changes after its own."""
        return replace(
            self, options=replace(self.options, changes=(*self.options.changes, *changes))
        )

    def problem(self) -> Problem:
        """Raises InputError for faults."""
        options = self.options
        return replace(
            assemble(self.name, self.grids, self.cards, options, deepcopy(self.findings)),
            sources=self.files,
            filters=tuple(map(str, options.filters)),
            changes=tuple(map(str, options.changes[options.saved_changes :])),
            toml_changes=tuple(map(str, options.changes[: options.saved_changes])),
            read_with=options.read_with,
        )
