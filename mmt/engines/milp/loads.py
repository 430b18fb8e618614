"""What a vehicle carries, in either stage: α and β, with constraints (2), (3), (5), (6) and (8)."""

from collections.abc import Sequence
from math import floor, fsum

from mmt.engines.milp.linear import Linear, Terms, Variable
from mmt.engines.milp.workloads import Item, Slot
from mmt.model.loads import TOLERANCE

_STEPS = (1, 0.1, 0.01, 0.001)


class Contents:
    def __init__(self, model: Linear, slot: Slot) -> None:
        self.slot = slot
        self.carries: dict[Item, Variable] = {
            item: model.integer(f"{slot.name}_carries_e{item.number}") for item in slot.items
        }
        self.runs, *others = self.carries.values()
        self.weight: Terms = [(item.order.weight_kg, x) for item, x in self.carries.items()]
        for other in others:
            model.at_most([(1, other)], [(1, self.runs)])
        for measure, limit in enumerate(slot.vehicle.capacity):
            terms = [(item.order.load[measure], x) for item, x in self.carries.items()]
            sizes = [size for size, _ in terms]
            if fsum(sizes) > limit + TOLERANCE:
                model.at_most(terms, [(last_within(limit, sizes), self.runs)])

    def on_board(self) -> list[Item]:
        """The solution's orders, as they are listed in the instance."""
        aboard = (item for item, x in self.carries.items() if x.solution_value() > 0.5)
        return sorted(aboard, key=lambda item: item.number)


def last_within(limit: float, sizes: Sequence[float]) -> float:
    """A number that no sum of `sizes` exceeds while it keeps to `limit`."""
    step = _common_step(sizes)
    return round(floor((limit + TOLERANCE) / step) * step, 3) if step else limit + TOLERANCE


def first_beyond(limit: float, sizes: Sequence[float]) -> float:
    """A number that every sum of `sizes` reaches if it passes `limit`."""
    return last_within(limit, sizes) + _common_step(sizes)


def _common_step(sizes: Sequence[float]) -> float:
    """The largest of `_STEPS` that divides every size, or 0."""
    dividing = (s for s in _STEPS if all(abs(x - round(x / s) * s) < 1e-10 for x in sizes))
    return next(dividing, 0)
