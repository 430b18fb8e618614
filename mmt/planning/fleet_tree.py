"""Sorts a fleet by how far and when it can drive, so that many types are ruled out at once."""

from collections import defaultdict
from collections.abc import Container, Iterable, Sequence
from functools import cached_property
from operator import attrgetter

from mmt.model.problem import VehicleType

_AT_MOST = (
    *("speed_kmh", "max_km", "max_hours", "max_driving_hours", "shift_end", "max_stops"),
    *("break_after_min", "break_after_work_min"),
)
_AT_LEAST = "returns", "shift_start", "break_min"
_limits = attrgetter(*_AT_LEAST, *_AT_MOST)
_FEW = 4  # Trying so few in turn is quicker than halving them.


class FleetTree:
    """Groups of types on the same roads. Those in a group differ in nothing that limits a trip."""

    def __init__(self, groups: Sequence[Sequence[VehicleType]]) -> None:
        self._groups = groups
        self.types = frozenset(vehicle.type for group in groups for vehicle in group)

    @cached_property
    def best_case(self) -> VehicleType:
        """It can make any trip that one of the types can. For one group, it can make no other."""
        each = [group[0] for group in self._groups]
        if len(each) == 1:
            return each[0]
        most = {name: max(getattr(v, name) for v in each) for name in _AT_MOST}
        least = {name: min(getattr(v, name) for v in each) for name in _AT_LEAST}
        return VehicleType(each[0].type, max_trips=2, **most, **least)

    @cached_property
    def branches(self) -> list["FleetTree"]:
        """Empty for one group."""
        groups, half = self._groups, len(self._groups) // 2
        if len(groups) > _FEW:
            return [FleetTree(groups[:half]), FleetTree(groups[half:])]
        return [FleetTree([group]) for group in groups] if half else []


def fleet_trees(fleet: Iterable[VehicleType], own_roads: Container[str | None]) -> list[FleetTree]:
    """One tree for the types on the common roads, and one for each type that has its own."""
    apart, alike = [], defaultdict(list)
    for vehicle in fleet:
        if vehicle.type in own_roads:
            apart.append(FleetTree([[vehicle]]))
        else:
            alike[_limits(vehicle), vehicle.max_trips > 1].append(vehicle)
    common = FleetTree([alike[key] for key in sorted(alike)])
    return ([common] if len(alike) > _FEW else common.branches or [common] * len(alike)) + apart
