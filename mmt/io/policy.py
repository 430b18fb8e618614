"""A policy as the options, `mmt.toml` or a plan file state it: perhaps only in part."""

from dataclasses import replace
from numbers import Integral, Real
from typing import Any, NamedTuple

from mmt.model.errors import Fault, InputError
from mmt.model.plan import Bound, Plan
from mmt.model.problem import MOST_DAYS, Policy

MAX_CARBON_PRICE = 1e9


class Choices(NamedTuple):
    """None leaves a choice to the next source."""

    crossdock: bool | None = None
    max_legs: int | None = None
    carbon_price: float | None = None
    days: int | None = None

    @classmethod
    def of(cls, source: Plan | Policy) -> "Choices":
        return cls(source.crossdock, source.max_legs, source.carbon_price, source.days)

    def over(self, others: "Choices") -> "Choices":
        """These choices, with the others filling the gaps."""
        pairs = zip(self, others, strict=True)
        merged: list[Any] = [other if own is None else own for own, other in pairs]
        return Choices(*merged)

    def checked(self, file: str = "") -> "Choices":
        """Raises InputError for values that cannot be. With no `file` they are options."""
        flag, legs, price, days = self
        rules = (
            (flag in (True, False), "true or false"),
            (isinstance(legs, Integral) and int(legs) >= 1, "a whole number, 1 or more"),
            (
                isinstance(price, Real) and 0 <= float(price) <= MAX_CARBON_PRICE,
                f"the money for a tonne of CO2e, from 0 to {MAX_CARBON_PRICE:,.0f}",
            ),
            (
                isinstance(days, Integral) and 1 <= int(days) <= MOST_DAYS,
                f"a whole number from 1 to {MOST_DAYS}",
            ),
        )
        names = self._fields if file else [f"--{name.replace('_', '-')}" for name in self._fields]
        faults = [
            Fault(f"{name} cannot be {value!r}", f"Give {wanted}.", file)
            for name, value, (valid, wanted) in zip(names, self, rules, strict=True)
            if value is not None and not valid
        ]
        if faults:
            raise InputError(faults)
        kinds = zip((bool, int, float, int), self, strict=True)
        plain: list[Any] = [None if value is None else kind(value) for kind, value in kinds]
        return Choices(*plain)

    def stated_in(self, plan: Plan) -> Plan:
        """The plan with exactly these choices."""
        return replace(plan, **self._asdict())

    def imposed_on(self, plan: Plan) -> Plan:
        """The plan with these choices ahead of its own. Its proofs hold only under its own."""
        own = Choices.of(plan)
        proved_under = own.over(Choices.of(Policy()))
        if self.over(proved_under) != proved_under:
            status = "feasible" if plan.status == "optimal" else plan.status
            plan = replace(plan, status=status, bound=Bound())
        return self.over(own).stated_in(plan)


UNSTATED = Choices()
