"""How handouts spell times, sites and loads. A plan that breaks rules may lack any of them."""

from collections.abc import Iterable
from copy import copy
from functools import cached_property
from math import isfinite
from statistics import median_low

from mmt.model.loads import Load
from mmt.model.pricing import load_of, units_of
from mmt.model.problem import DAY, Depot, Interval, Recipient
from mmt.model.schedule import clock_text
from mmt.report.days import day_name
from mmt.report.handouts.paper import Column
from mmt.report.view import View
from mmt.report.wording import amount, counted

UNKNOWN_ORDER = "not in the orders"
_SMALL_M3 = 0.1  # below which two decimals of a m³ say too little


def clock(minutes: float | None) -> str:
    """As a watch shows it, with `-1d` on the day before and `+1d` on the day after."""
    if minutes is None:
        return ""
    days, rest = divmod(round(minutes), DAY)
    return clock_text(rest) + (f" {days:+}d" if days else "")


def window(interval: Interval) -> str:
    """A site with no opening time opens at 00:00, which goes unsaid."""
    opens, closes = interval
    stated = opens != 0 and isfinite(opens)
    if not isfinite(closes):
        return f"from {clock(opens)}" if stated else ""
    if not stated:
        return f"by {clock(closes)}"
    one_day = opens >= 0 and closes < DAY
    return f"{clock(opens)}{'-' if one_day else ' to '}{clock(closes)}"


def listed(*items: str | None) -> str:
    return " · ".join(filter(None, items))


def order_text(name: str) -> str:
    """An id that starts with a digit could be taken for a quantity."""
    return f"order {name}" if name[:1].isdigit() else name


def name_of(site: Depot | Recipient) -> str:
    """An id that is made of the name and the address says it all."""
    named = site.name and site.name != site.id and not site.id.startswith(f"{site.name}, ")
    return f"{site.name} ({site.id})" if named else site.id


def address(site: Depot | Recipient, between: str = ", ") -> str:
    """The name, the street, and the postcode and the town unless the id ends with them."""
    place = " ".join(filter(None, (site.postcode, site.town)))
    if site.id == place or site.id.endswith(f", {place}"):
        place = ""
    else:
        place = " ".join(each for each in (site.postcode, site.town) if each not in ("", site.id))
    street = "" if site.street in (site.id, site.name) else " ".join(site.street.split())
    return between.join(filter(None, (name_of(site), street, place)))


class Phrases:
    """Those that need the problem or the plan."""

    def __init__(self, view: View) -> None:
        self.problem, self.plan = view.problem, view.plan
        self.day = self.problem.date or self.problem.delivery_day
        self.day_number: int | None = None  # only for one day among several
        self._several_days = view.features.days
        self._by_day: dict[int, Phrases] = {}
        if self._several_days:
            self.day = self.day and f"Plan from {self.day}"
        self.units = units_of(self.problem, self.plan)
        self._further = [m.name.removeprefix("load_") for m in self.problem.measures[2:]]
        self._further = ["m³" if name == "volume_m3" else name for name in self._further]
        broken = counted(len(view.violations), "rule")
        self.caution = [f"CHECK BEFORE USE: this plan breaks {broken}."] * bool(view.violations)

    def on(self, day: int | None) -> "Phrases":
        """For a handout of that day. In a plan of several, it has that day's name and times."""
        if day is None or not self._several_days:
            return self
        if day not in self._by_day:
            self._by_day[day] = that_day = copy(self)
            that_day.day, that_day.day_number = day_name(self.problem, day), day
        return self._by_day[day]

    @property
    def _midnight(self) -> float:
        return 0 if self.day_number is None else (self.day_number - 1) * DAY

    def clock(self, minutes: float | None) -> str:
        return "" if minutes is None else clock(minutes - self._midnight)

    def at(self, minutes: float | None) -> str:
        return "" if minutes is None else f" at {self.clock(minutes)}"

    def window(self, interval: Interval) -> str:
        opens, closes = interval
        return window((opens - self._midnight, closes - self._midnight))

    def depot(self, name: str) -> Depot:
        site = self.problem.depot_site.get(name)
        return Depot(name) if site is None else self.problem.depots[site]

    def recipient(self, name: str) -> Recipient:
        site = self.problem.recipient_site.get(name)
        return Recipient(name) if site is None else self.problem.recipient(site)

    def position(self, name: str) -> str:
        """A recipient's latitude and longitude, if they are exact and it has no street."""
        site, network = self.problem.recipient_site.get(name), self.problem.network
        if site is None or not network.geographic:
            return ""
        shop, (lat, lon) = self.problem.recipient(site), network.positions[site]
        said = shop.street or shop.id == f"{lat:.10g} {lon:.10g}"
        return "" if said or shop.rough or not isfinite(lat) else f"{lat:.5f}, {lon:.5f}"

    def total(self, names: Iterable[str]) -> Load:
        return load_of(self.problem, names, self.units)

    def load(self, load: Load) -> str:
        """As `2 pal, 640 kg`."""
        return self._amounts(load, ("pal", "kg", *self._further)) or "no load"

    def load_columns(self) -> list[Column]:
        """Further measures share one, since a page has no room for many."""
        further = [Column("Other", 24)] * bool(self._further)
        return [Column("Pallets", 16, figures=True), Column("kg", 20, figures=True), *further]

    def load_cells(self, names: Iterable[str]) -> tuple[str, ...]:
        pallets, kg, *further = self.total(names)
        return (
            _figure(pallets),
            _figure(kg),
            *[self._amounts(further, self._further)] * bool(further),
        )

    def _amounts(self, amounts: Iterable[float], units: Iterable[str]) -> str:
        """Those that are not 0."""
        pairs = zip(amounts, units, strict=True)
        return ", ".join(self._with_unit(some, unit) for some, unit in pairs if some)

    def _with_unit(self, some: float, unit: str) -> str:
        """No line ends before a unit."""
        if unit == "m³" and self._in_litres:
            some, unit = some * 1000, "litre" if _figure(some * 1000) == "1" else "litres"
        return f"{_figure(some)}\xa0{unit}"

    @cached_property
    def _in_litres(self) -> bool:
        """All of a plan's sheets have one unit of volume, which suits the typical order."""
        at = self._further.index("m³")
        volumes = [some for order in self.problem.orders if (some := order.other_amounts[at])]
        return bool(volumes) and median_low(volumes) < _SMALL_M3


def _figure(some: float) -> str:
    """An amount is never rounded to nothing."""
    return "<0.01" if some > 0 and amount(some) == "0" else amount(some)
