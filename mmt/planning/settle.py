"""Makes the two stages agree, so that an order moves in both or in neither."""

from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np

from mmt.engines import greedy
from mmt.engines.packing import PackingTask
from mmt.engines.routing import Router
from mmt.engines.solution import Trip
from mmt.model.problem import Stage
from mmt.planning.draft import STAGES, Draft, Move
from mmt.planning.sections import Section, assemble

_ORDERS_RETRIED = 200


@dataclass
class Loading:
    """A section's trips, open to further orders."""

    section: Section
    pricer: PackingTask | Router
    trips: list[Trip]

    @classmethod
    def of(cls, section: Section, draft: Draft) -> "Loading":
        pricer = section.pricer()
        return cls(section, pricer, section.trips(draft, pricer))

    def with_order(self, order: int) -> list[Trip] | None:
        """The trips with one more order on board, or None if there is no room."""
        item, trips = self.section.orders.index(order), list(self.trips)
        spare = greedy.spare_vehicles(self.section.task.counts, trips)
        if isinstance(self.pricer, Router):
            return trips if greedy.add_to_route(self.pricer, trips, spare, item) else None
        return trips if greedy.add_to_shipment(self.pricer, trips, spare, item) else None


def settled(draft: Draft, sections: Sequence[Section]) -> Draft:
    """Takes half-served orders off their vehicles, and offers the room to unserved ones."""
    if not draft.unserved.any():
        return draft
    loadings = [Loading.of(section, draft) for section in sections]
    # Without the triangle inequality a route can break when it loses a stop, so this repeats.
    while any((draft.unserved & draft.carried(stage)).any() for stage in STAGES):
        shipments, routes = (_without_unserved(draft, stage) for stage in STAGES)
        draft = replace(draft, shipments=shipments, routes=routes)
        for each in loadings:
            each.trips = each.section.trips(draft, each.pricer)
        draft = assemble(draft, [(each.section, each.trips) for each in loadings])
    _top_up(draft, loadings)
    return assemble(draft, [(each.section, each.trips) for each in loadings])


def _without_unserved(draft: Draft, stage: Stage) -> tuple[Move, ...]:
    return tuple(
        move._replace(orders=tuple(order for order in move.orders if not draft.unserved[order]))
        for move in draft.moves(stage)
    )


def _top_up(draft: Draft, loadings: Sequence[Loading]) -> None:
    waiting = np.flatnonzero(draft.unserved).tolist()
    waiting.sort(key=lambda order: -draft.problem.orders[order].pallets)
    members = [(each, set(each.section.orders)) for each in loadings]
    for order in waiting[-_ORDERS_RETRIED:]:
        offers = [(each, each.with_order(order)) for each, orders in members if order in orders]
        if all(trips for _, trips in offers):
            for each, trips in offers:
                each.trips = trips or []
