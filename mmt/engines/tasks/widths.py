"""Which version of the compiled searches a problem needs.

A search is compiled for one width of load. Routes of width 2 have a quick version, which knows only
the core rules. Every wider version knows all the rules of a vehicle's day.
"""

from mmt.model import rules
from mmt.model.problem import Problem

PLAIN = 2
WIDEST = 32
_MOST_TYPES = 62  # The quick version has one bit of a word for each vehicle type.


def width_for(measures: int) -> int:
    """The next power of two, so that few versions are ever compiled."""
    return 1 << (measures - 1).bit_length()


def shipment_width(problem: Problem) -> int:
    """Each of the orders' bans on types is one more measure. See `planning/task_building.py`."""
    return width_for(len(problem.measures) + len(problem.linehaul_bans))


def route_width(problem: Problem) -> int:
    plain = (
        rules.NEED_THE_DAY.isdisjoint(rules.rules_in(problem))
        and len(problem.vehicles) <= _MOST_TYPES
    )
    return max(width_for(len(problem.measures)), PLAIN if plain else 2 * PLAIN)


def journey_width(problem: Problem) -> int:
    """The search over journeys has one width for both stages."""
    return max(route_width(problem), shipment_width(problem))
