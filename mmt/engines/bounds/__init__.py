"""Lower bounds that need no solver, and hold even if items may be divided.

Each gives every item a price such that no vehicle costs less than the prices of its items.
"""

from functools import singledispatch

from mmt.engines.bounds import routes, shipments
from mmt.engines.tasks.protocols import Evaluator


@singledispatch
def simple_bound(evaluator: Evaluator) -> float:
    """On the cost of carrying every item. It is 0 if the task has a rule that it cannot relax."""
    raise NotImplementedError(type(evaluator))


simple_bound.register(shipments.bound)
simple_bound.register(routes.bound)
