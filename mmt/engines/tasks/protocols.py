"""What the code outside `engines` may assume of any task."""

from collections.abc import Sequence
from typing import Protocol, Self

from mmt.engines.tasks.solution import Duty, Marks
from mmt.model.loads import Load
from mmt.model.network import Floats, Ints
from mmt.model.rules import Rules


class Schedulable(Protocol):
    """What sharing out time needs to know."""

    @property
    def size(self) -> int:
        """The number of items."""

    @property
    def weight(self) -> float:
        """Its claim on the time, in items to route."""

    @property
    def may_end_early(self) -> bool:
        """Whether it is likely to be proved, and so pass its time on."""

    @property
    def pools_routes(self) -> bool:
        """Whether workers that share it gain by pooling what they find."""


class Task(Schedulable, Protocol):
    """Items to put on vehicles, in one stage."""

    @property
    def loads(self) -> Floats:
        """By item and measure."""

    @property
    def prize(self) -> Floats:
        """What leaving each item out loses."""

    @property
    def counts(self) -> Ints:
        """How many vehicles there are of each kind."""

    @property
    def rules(self) -> Rules: ...

    def with_counts(self, counts: Ints) -> Self: ...

    def evaluator(self) -> "Evaluator": ...


class Evaluator(Protocol):
    """Prices the duties of one task."""

    @property
    def task(self) -> Task: ...

    @property
    def sequenced(self) -> bool:
        """Whether the order of a duty's items matters."""

    @property
    def places(self) -> list[int]:
        """The site or the lane of each item."""

    @property
    def most_carried(self) -> Load:
        """No duty's items add up to more."""

    @property
    def step_cost(self) -> int:
        """The work of pricing one item, against that under the core rules."""

    def duty(self, kind: int, items: Sequence[int], marks: Marks = None) -> Duty | None:
        """The priced duty, or None if this kind cannot do it."""
