"""A draft cut into tasks, and what solving them has found and proved."""

from collections.abc import Container
from dataclasses import dataclass
from math import ceil, inf

from mmt.engines.consolidation import consolidated
from mmt.engines.solution import Solution
from mmt.model.plan import Bound
from mmt.planning.dispatch import Work
from mmt.planning.draft import STAGES, Draft
from mmt.planning.sections import Section, assemble, cut
from mmt.planning.settle import settled


@dataclass
class Round:
    """Its serving depots and its pieces are fixed."""

    base: Draft
    sections: list[Section]
    works: list[Work]

    @classmethod
    def of(cls, base: Draft, without: Container[int] = ()) -> "Round":
        sections = cut(base, without)
        return cls(base, sections, [Work(s.task, s.begin(base)) for s in sections])

    def tidy(self) -> None:
        """Gives each shipment its cheapest type, which even a task with no time left then has."""
        for section, work in zip(self.sections, self.works, strict=True):
            if section.stage == "linehaul":
                trips = consolidated(section.pricer(), work.best.trips)
                work.best = work.best.merged(Solution(tuple(trips), work.best.lost))

    def draft(self) -> Draft:
        trips = (work.best.trips for work in self.works)
        return settled(assemble(self.base, zip(self.sections, trips, strict=True)), self.sections)

    def bound(self) -> Bound:
        """Lower bounds on serving every order from these depots."""
        totals = dict.fromkeys(STAGES, 0.0)
        for section, work in zip(self.sections, self.works, strict=True):
            totals[section.stage] += _in_cents(work.best.bound) if section.whole else 0.0
        if inf in totals.values():
            return Bound()
        linehaul, local = (round(totals[stage], 2) for stage in STAGES)
        return Bound(linehaul, local, round(linehaul + local + self.draft().handling, 2))

    @property
    def proved(self) -> bool:
        pairs = zip(self.sections, self.works, strict=True)
        return all(s.whole and work.best.proved and not work.best.lost for s, work in pairs)

    @property
    def hopeless(self) -> set[tuple[str, int]]:
        """The stages and depots at which it is proved that not everything fits."""
        pairs = zip(self.sections, self.works, strict=True)
        return {(s.stage, s.depots[0]) for s, w in pairs if s.whole and w.best.bound == inf}


def _in_cents(bound: float) -> float:
    """A cost is a whole number of cents, so a bound rounds up, but for the solvers' tolerance."""
    return ceil(bound * 100 - 0.05 - bound * 1e-6) / 100 if bound < inf else inf
