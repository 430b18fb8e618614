"""One vehicle on a lane: its weight γ, constraint (4), and the price c(i, j, k, γ)."""

from collections.abc import Iterator
from math import fsum

from mmt.engines.milp.linear import Linear, Terms
from mmt.engines.milp.loads import Contents, first_beyond, last_within
from mmt.engines.milp.workloads import Slot
from mmt.model.loads import TOLERANCE
from mmt.model.plan import Shipment
from mmt.model.prices import LaneTerms, lane_terms
from mmt.model.problem import Problem, Tariff


class Haul:
    """A vehicle that runs is charged in exactly one weight band, which holds its whole load."""

    def __init__(self, model: Linear, problem: Problem, slot: Slot) -> None:
        self.load = Contents(model, slot)
        self.cost: Terms = []
        lane = slot.depot, slot.items[0].site
        self._ends = [problem.depots[end].id for end in lane]
        terms = lane_terms(problem, slot.vehicle, lane)
        chosen: Terms = []
        weights: Terms = []
        for number, (band, least, most) in enumerate(_reachable_bands(terms, slot), 1):
            used = model.integer(f"{slot.name}_band{number}")
            kg = model.real(f"{slot.name}_kg{number}", most)
            price = model.real(f"{slot.name}_price{number}")
            model.at_most([(least, used)], [(1, kg)])
            model.at_most([(1, kg)], [(most, used)])
            for fixed, per_kg in _price_lines(terms, band):
                model.at_most([(fixed, used), (per_kg, kg)], [(1, price)])
            chosen.append((1, used))
            weights.append((1, kg))
            self.cost.append((1, price))
        model.equal(chosen, [(1, self.load.runs)])
        model.equal(weights, self.load.weight)

    def solution(self) -> Shipment:
        orders = tuple(item.order.id for item in self.load.on_board())
        return Shipment(self._ends[0], self._ends[1], self.load.slot.vehicle.type, orders)


def _reachable_bands(terms: LaneTerms, slot: Slot) -> Iterator[tuple[Tariff, float, float]]:
    """Each band that a load can be charged in, with the least and most that such a load weighs.

    The least matters where a tariff falls: a light load must not buy a heavier load's price.
    """
    sizes = [item.order.weight_kg for item in slot.items]
    heaviest = min(fsum(sizes), slot.vehicle.payload_kg)
    least = sizes[0]
    for band in terms.bands:
        if slot.vehicle.min_billed_kg > band.up_to_kg + TOLERANCE:
            continue
        most = last_within(min(band.up_to_kg, heaviest), sizes)
        if least <= most + TOLERANCE / 2:
            yield band, min(least, most), most
        if band.up_to_kg >= heaviest:
            return
        least = max(least, first_beyond(band.up_to_kg, sizes))


def _price_lines(terms: LaneTerms, band: Tariff) -> list[tuple[float, float]]:
    """Within a band the price is convex in the weight: the highest of these fixed and kg rates."""
    running = terms.running_cost
    per_kg = terms.vehicle.cost_per_tonne_km * terms.km / 1000
    markup = 1 + terms.vehicle.surcharge_pct / 100
    lines = [(running + markup * band.price, per_kg + markup * band.rate)]
    if band.min_price > band.price:
        lines.append((running + markup * band.min_price, per_kg))
    if terms.vehicle.min_billed_kg:
        lines.append((terms.price_in(band, (0.0, 0.0)), 0))
    return lines
