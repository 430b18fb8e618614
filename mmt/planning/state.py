"""What the phases of a solve are given, and what they pass on."""

from dataclasses import dataclass, replace

from mmt.engines.tasks.solution import ROUNDING, SOLVER_TOLERANCE
from mmt.model.problem import Stage
from mmt.planning.decomposition import Decomposition, Proof
from mmt.planning.draft import Draft
from mmt.planning.network.supply import Supply
from mmt.planning.screening import Screen
from mmt.planning.settings import Settings
from mmt.runtime.session import Session


@dataclass(frozen=True)
class Context:
    """What stays the same throughout a solve."""

    settings: Settings
    screen: Screen
    session: Session


@dataclass(frozen=True)
class State:
    best: Draft
    usual: Decomposition  # of whole orders at their usual depots
    proof: Proof  # which holds for the problem as posed, if no order has a choice of depots
    started_short: bool  # whether the greedy plan left orders out
    nearest: Draft | None = None  # the plan against which a choice of depots is measured
    undivided: tuple[Draft, Draft] | None = None  # before splitting: whole, and cut into pieces
    direct: Draft | None = None  # the plan against which changing vehicle is measured
    supply: Supply | None = None  # what the lanes offer, once journeys have been posed
    bounded: Decomposition | None = None  # the tasks that bound the routes, if not the `usual`
    searched: frozenset[tuple[Stage, int] | str] = frozenset()  # stages and depots, and --split
    journeys_searched: bool = False

    @property
    def meets_its_bound(self) -> bool:
        """Whether the best plan serves all, and is within rounding of the bound on the total."""
        best, total = self.best, self.proof.bound.total
        if total is None or best.unserved_demand:
            return False
        rounding = 2 * ROUNDING * (len(best.shipments) + len(best.routes) + 1)
        return best.cost * (1 - SOLVER_TOLERANCE) - total <= rounding

    def offered(self, draft: Draft) -> "State":
        return replace(self, best=draft) if draft.beats(self.best) else self

    def having_searched(self, *what: tuple[Stage, int] | str) -> "State":
        return replace(self, searched=self.searched.union(what))
