"""The phases of a solve, each of which keeps the best draft or improves on it."""

from dataclasses import dataclass, field, replace
from math import inf

import numpy as np

from mmt.planning.dispatch import Dispatcher, Work
from mmt.planning.draft import STAGE_WORDS, Draft
from mmt.planning.jobs import kernels_for
from mmt.planning.joining import Joining
from mmt.planning.obstacles import Obstacles
from mmt.planning.regroup import regrouped
from mmt.planning.rounds import Round
from mmt.planning.session import Session
from mmt.planning.ties import tidied
from mmt.planning.units import divided

_REGROUPING_SECONDS = 1.0
REFUTED = (
    "A plan cost less than a solver's lower bound, so that bound was wrong and is dropped. "
    "The plan itself is checked. Please report this."
)


@dataclass
class Planner:
    session: Session
    obstacles: Obstacles
    best: Draft
    evidence: Round  # whose bounds hold for the problem as posed, if the depots are fixed
    nearest: Draft | None = field(default=None, init=False)
    searched: set[tuple[str, int]] = field(default_factory=set, init=False)  # stages and depots
    options_used: set[str] = field(default_factory=set, init=False)

    def plan(self, first: Round) -> None:
        """Each phase gets a part of the time that is left when it starts."""
        settings = self.session.settings
        reassign = settings.assign == "best"
        if settings.split:
            self.evidence = replace(first, works=[replace(work) for work in first.works])
        later = reassign + settings.split + bool(first.draft().lost)
        first.tidy()
        self.improve(first, (1.0, 0.35, 0.25, 0.2)[later])
        if reassign:
            self.nearest = self.filled(first)
        if reassign or self.best.lost:
            self.join(0.35 if settings.split else 0.7)
            self.polish(0.25 if settings.split else 1.0)
        elif later and not settings.split:
            self.improve(first, 1.0)
        if settings.split:
            self.divide()
        self.warn_of_unsearched(first)
        if not self.session.stop.is_set():
            self.best = tidied(self.best, self.session.overdue)

    def warn_of_unsearched(self, first: Round) -> None:
        session, settings = self.session, self.session.settings
        names = [
            f"{STAGE_WORDS[section.stage]} from {first.base.problem.depots[section.depots[0]].id}"
            for section, work in zip(first.sections, first.works, strict=True)
            if not work.best.proved and (section.stage, section.depots[0]) not in self.searched
        ]
        if names:
            listed = ", ".join(names[:3]) + ", ..." * (len(names) > 3)
            session.warn(
                f"{len(names):,} of {len(first.works):,} tasks were never searched, and keep their "
                f"greedy or initial start ({listed}), because {session.why_unsearched}."
            )
        asked = {"--assign best": settings.assign == "best", "--split": settings.split}
        for option in (o for o in asked if asked[o] and o not in self.options_used):
            if self.best.routes or (self.best.shipments and option == "--split"):
                session.warn(f"{option} was never searched, because {session.why_unsearched}.")

    def filled(self, first: Round) -> Draft:
        """The nearest-depot plan. With a short fleet, the joint search chooses what stays."""
        draft = first.draft()
        if not draft.lost:
            return draft
        usual = Planner(self.session, Obstacles(self.obstacles.problem, "nearest"), draft, first)
        usual.join(0.3)
        self.offer(usual.best)
        return usual.best

    def improve(self, current: Round, part: float) -> None:
        """Has the engine work on each task."""
        session = self.session
        if session.left:
            size = max((work.task.size for work in current.works), default=0)
            session.start_workers(kernels_for(session.settings.engine, size))
            handling = current.draft().handling
            Dispatcher(session, current.works, handling).run(session.left * part)
        for section, work in zip(current.sections, current.works, strict=True):
            if work.best.searched:
                self.searched.add((section.stage, section.depots[0]))
            if work.best.refuted:
                session.warn(REFUTED)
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
        session.start_workers(["joint"])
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
            if work.best.searched or work.best.proved:
                self.options_used.add("--assign best")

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
        if any(w.best.searched for w in current.works) or all(w.best.proved for w in current.works):
            self.options_used.add("--split")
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
