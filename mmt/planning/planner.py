"""The phases of a solve, each of which keeps the best draft or improves on it."""

from collections.abc import Container
from dataclasses import dataclass, field, replace
from math import ceil, inf

import numpy as np

from mmt.model.plan import Bound
from mmt.planning.dispatch import Dispatcher, Work
from mmt.planning.draft import STAGES, Draft
from mmt.planning.jobs import kernels_for
from mmt.planning.joining import Joining
from mmt.planning.obstacles import Obstacles
from mmt.planning.regroup import regrouped
from mmt.planning.sections import Section, assemble, cut
from mmt.planning.session import Session
from mmt.planning.settle import settled
from mmt.planning.units import divided

_REGROUPING_SECONDS = 1.0


def _in_cents(bound: float) -> float:
    """A cost is a whole number of cents, so a bound rounds up, but for the solvers' tolerance."""
    return ceil(bound * 100 - 0.05 - bound * 1e-6) / 100 if bound < inf else inf


@dataclass
class Round:
    """A draft cut into tasks, with its serving depots and its pieces fixed."""

    base: Draft
    sections: list[Section]
    works: list[Work]

    @classmethod
    def of(cls, base: Draft, without: Container[int] = ()) -> "Round":
        sections = cut(base, without)
        return cls(base, sections, [Work(s.task, s.begin(base)) for s in sections])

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


@dataclass
class Planner:
    session: Session
    obstacles: Obstacles
    best: Draft
    evidence: Round  # whose bounds hold for the problem as posed, if the depots are fixed
    nearest: Draft | None = field(default=None, init=False)

    def plan(self, first: Round) -> None:
        """Each phase gets a part of the time that is left when it starts."""
        settings = self.session.settings
        reassign = settings.assign == "best"
        if settings.split:
            self.evidence = replace(first, works=[replace(work) for work in first.works])
        later = reassign + settings.split + bool(first.draft().lost)
        self.improve(first, (1.0, 0.35, 0.25, 0.2)[later])
        if reassign:
            self.nearest = first.draft()
        if reassign or self.best.lost:
            self.join(0.35 if settings.split else 0.7)
            self.polish(0.25 if settings.split else 1.0)
        elif later and not settings.split:
            self.improve(first, 1.0)
        if settings.split:
            self.divide()

    def improve(self, current: Round, part: float) -> None:
        """Has the engine work on each task."""
        session = self.session
        if session.left:
            size = max((work.task.size for work in current.works), default=0)
            session.compile(kernels_for(session.settings.engine, size))
            handling = current.draft().handling
            Dispatcher(session, current.works, handling).run(session.left * part)
        self.offer(current.draft())

    def polish(self, part: float) -> None:
        """Leaves alone the unserved orders that need both stages, as no one task can place them."""
        if self.session.left:
            both = self.best.needs("linehaul") & self.best.needs("local")
            current = Round.of(self.best, set(np.flatnonzero(both & self.best.unserved).tolist()))
            for work in current.works:
                work.polish = True
            self.improve(current, part)

    def join(self, part: float) -> None:
        """Searches both stages at once, moving orders between depots or in and out of the plan."""
        session = self.session
        if not session.left or not len(self.best.problem.local_depots):
            return
        session.compile(["joint"])
        until = session.left * (1 - part) if session.left < inf else 0.0
        regions = Joining.regions(self.best)
        for done, region in enumerate(regions):
            if session.left <= until:
                break
            joining = Joining.of(self.best, self.obstacles, region)
            work = Work(joining.task, joining.start)
            seconds = (session.left - until) / (len(regions) - done)
            Dispatcher(session, [work], self.best.cost - work.best.cost).run(seconds)
            self.offer(joining.draft(work.best))

    def divide(self) -> None:
        """Searches again with orders in pieces, then rejoins them wherever that costs nothing."""
        if not self.session.left:
            return
        whole = self.best
        self.best, complete = divided(whole)
        start, current = self.best, Round.of(self.best)
        for work in current.works:
            work.polish = True
        spare = min(0.1 * self.session.left, _REGROUPING_SECONDS)
        self.session.reserve += spare
        coupled = bool(whole.lost) or self.session.settings.assign == "best"
        self.improve(current, 0.6 if coupled else 1.0)
        if complete:
            self.evidence = current
        if coupled and (self.best.lost or self.session.settings.assign == "best"):
            self.join(0.7)
            self.polish(1.0)
        seconds = spare if self.session.left < inf else inf
        self.best = regrouped(self.best, start, seconds) if self.best.beats(start) else whole

    def offer(self, draft: Draft) -> None:
        if draft.beats(self.best):
            self.best = draft
        self.session.record(None if self.best.lost else self.best.cost)
