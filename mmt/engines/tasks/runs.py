"""The line-haul vehicles that work in runs, and a run as the engines give it back."""

from dataclasses import dataclass
from typing import NamedTuple

from mmt.model.network import Floats


class RunTerms(NamedTuple):
    """What a run of one type costs beside its shipments' own prices, and what limits it."""

    fixed: float
    per_km: float
    per_minute: float
    per_rest: float
    max_km: float
    max_minutes: float  # that are paid
    max_shipments: float
    comes_home: float
    reload_min: float
    break_after_min: float
    break_min: float
    rest_after_min: float
    rest_min: float


@dataclass(frozen=True, eq=False)
class RunType:
    terms: RunTerms
    km: Floats  # from each depot to each other; infinite where there is no way
    minutes: Floats  # of driving
    pools: dict[int, int]  # by home depot


class RunLeg(NamedTuple):
    """One of a run's shipments. Without a clock, its times are minus infinity."""

    offer: int
    items: tuple[int, ...]
    departs: float
    arrives: float


class Run(NamedTuple):
    """An item that is in two legs in a row stays aboard between them."""

    pool: int
    legs: tuple[RunLeg, ...]
    cost: float  # In a solution, it includes handling.
