"""The task of choosing other runs for freight whose changes of vehicle stay where they are."""

from dataclasses import dataclass
from functools import cached_property

from mmt.engines.tasks.network import NOWHERE, NetworkTask
from mmt.engines.tasks.runs import RunType


@dataclass(frozen=True, eq=False)
class RunChoiceTask:
    """An item is the stretch that an order rides on one vehicle. Its one haul is its slot.

    A solution has only runs, and they carry every item. A one-way shipment counts as a run of one
    leg from its offer's pool. No choice adds handling, so the costs leave that out.
    """

    network: NetworkTask
    orders: tuple[int, ...]  # the order of each item
    calls: frozenset[tuple[int, int]]  # each order with each depot where it is loaded or unloaded

    may_end_early = pools_routes = False

    @property
    def size(self) -> int:
        return self.network.size

    @property
    def weight(self) -> float:
        return self.size

    @cached_property
    def homes(self) -> dict[int, tuple[RunType, int]]:
        """The type and the depot of each pool that works in runs."""
        kinds = self.network.run_types
        return {pool: (kind, depot) for kind in kinds for depot, pool in kind.pools.items()}

    @cached_property
    def offer(self) -> dict[tuple[int, int, int], int]:
        """By pool, origin and destination. Timetabled departures are left out."""
        found = {}
        for at, offer in enumerate(self.network.offers):
            if offer.run_type != NOWHERE:
                for pool in self.network.run_types[offer.run_type].pools.values():
                    found[pool, offer.origin, offer.destination] = at
            elif offer.departs is None:
                found[offer.pool, offer.origin, offer.destination] = at
        return found
