"""How a part of an order is spelled in a cell, both ways."""

import re
from decimal import Decimal

from mmt.io.plans.spelling import Spellings
from mmt.io.tables.findings import CellError
from mmt.model.loads import KG, PALLETS
from mmt.model.plan import Part
from mmt.model.pricing import amounts_of
from mmt.model.problem import Order

_FORMS = (
    "Write each as in 'A7#1 = 10 of A7': its id, its pallets and its order. "
    "For an order with no pallets, write 'B2#1 = 250 kg of B2' or 'C4#1 = 1.5 volume_m3 of C4'."
)


def part_size(part: Part) -> tuple[float, str]:
    """The first measure of which the part has any: its amount, and its name in a cell."""
    sizes = ("pallets", part.pallets), ("kg", part.weight_kg), *part.amounts
    return next(((amount, name) for name, amount in sizes if amount), (0.0, "pallets"))


def part_text(name: str, part: Part) -> str:
    """`A7#1 = 10 of A7` in pallets, or else `B2#1 = 250 kg of B2` with every digit."""
    amount, measure = part_size(part)
    if measure == "pallets":
        size = f"{amount:.9f}".rstrip("0").rstrip(".")
    else:
        size = f"{Decimal(str(amount)).normalize():f} {measure}"
    return f"{name} = {size} of {part.order}"


class PartReader:
    """Reads what `part_text` spells. A measure goes by its name or by its unit."""

    def __init__(self, spellings: Spellings) -> None:
        self._spell, self._problem = spellings, spellings.problem
        measures = list(enumerate(self._problem.measures))
        words = {m.unit: at for at, m in reversed(measures)} | {m.name: at for at, m in measures}
        self._places = {word.casefold(): at for word, at in words.items()}
        known = "|".join(map(re.escape, sorted(words, key=len, reverse=True)))
        self._pattern = re.compile(
            rf"(.+?)\s?=\s?(\d{{1,12}}(?:[.,]\d+)?)(?:\s?({known}))?\sof\s(.+)",
            re.DOTALL | re.IGNORECASE,
        )

    def __call__(self, text: str) -> tuple[str, Part]:
        """The part's id, and the part. Raises CellError for other text."""
        found = self._pattern.fullmatch(text)
        at = self._places.get((found[3] or "pallets").casefold()) if found else None
        if found is None or at is None:
            raise CellError("does not define a part", _FORMS)
        amount, order = float(found[2].replace(",", ".")), self._spell.order(found[4])
        whole = self._problem.order_by_id.get(order)
        if whole is None or not amount:
            return found[1], Part(order, amount if at == PALLETS else 0.0, 0.0)
        if not whole.load[at]:
            unit = self._problem.measures[at].unit
            raise CellError(f"measures {found[1]} in {unit}, but {order} has none", _FORMS)
        return found[1], self._part(whole, at, amount)

    def _part(self, whole: Order, at: int, amount: float) -> Part:
        """So much of one measure, with its share of the others."""
        load = [each * amount / whole.load[at] for each in whole.load]
        load[at] = amount
        return Part(whole.id, load[PALLETS], load[KG], amounts_of(self._problem, tuple(load)))
