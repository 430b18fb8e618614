"""What the phases of a solve are given, and what they pass on."""

from dataclasses import dataclass, replace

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
    # Only in a network:
    supply: Supply | None = None
    routed: tuple[Draft, ...] = ()  # routes to find itineraries for, with the usual depots first
    direct: Draft | None = None  # the plan against which changing vehicle is measured
    searched: frozenset[tuple[Stage, int] | str] = frozenset()  # stages and depots, and options

    def offered(self, draft: Draft) -> "State":
        return replace(self, best=draft) if draft.beats(self.best) else self

    def having_searched(self, *what: tuple[Stage, int] | str) -> "State":
        return replace(self, searched=self.searched.union(what))
