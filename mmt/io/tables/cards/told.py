"""What `mmt.toml` says of a rate card, where its layout leaves a doubt."""

from collections.abc import Mapping
from typing import Any, NamedTuple

from mmt.io.tables.cards.labels import folded
from mmt.io.tables.cards.notes import Statement, statements_in
from mmt.io.tables.cells.bands import SIZES, Size
from mmt.io.tables.findings import did_you_mean
from mmt.io.tables.settings import FILE_NAME
from mmt.model.errors import Fault, InputError

_REMEDIES = {
    "bands": 'Give "pallets", or a unit of weight or distance, such as "kg", "lb" or "km".',
    "prices": 'Give "per load", "per kg", "per pallet" or "per 100 kg above 500 kg", for example.',
    "zone": "Give the header of the column of zones or postcodes.",
    "country": "Give the header of the column of countries.",
}


class Told(NamedTuple):
    bands: Size | None = None  # the unit of the bands that name none
    prices: str = ""  # what they are for, as a title would say it
    zone: str = ""  # the header of that column
    country: str = ""

    @property
    def headers(self) -> dict[str, str]:
        """By the column of tariffs that each stands for."""
        named = {"to_zone": self.zone, "to_country": self.country}
        return {column: header for column, header in named.items() if header}

    def statements(self) -> list[Statement]:
        parts = filter(str.strip, self.prices.split(";"))
        return [each for part in parts for each in statements_in(f"Prices {part.strip()}", True)]


def told_of(name: str, section: Any) -> Told:
    """Checks the section `[cards.NAME]`. Raises InputError."""
    if not isinstance(section, Mapping):
        remedy = "Put it under [cards.TYPE], with the card's vehicle type for TYPE."
        raise InputError(Fault(f"has {name} under [cards]", remedy, FILE_NAME))
    for key, value in section.items():
        if key not in _REMEDIES:
            remedy = (
                f"{did_you_mean(key, _REMEDIES)}A card's settings are {', '.join(_REMEDIES)}. "
                f'To choose its rows, write {name}.HEADER = "VALUE" under [where].'
            )
            raise InputError(Fault(f"has {key} under [cards.{name}]", remedy, FILE_NAME))
        if not isinstance(value, str) or not _is_valid(key, value):
            problem = f"{key} under [cards.{name}] cannot be {value!r}"
            raise InputError(Fault(problem, _REMEDIES[key], FILE_NAME))
    return Told(**{**section, "bands": SIZES.get(folded(section.get("bands", "")))})


def settings_hint(name: str) -> str:
    """To follow the remedy for a card that cannot be understood."""
    return (
        f"Or leave the file as it is, and say how to read it under [cards.{name}] in {FILE_NAME}: "
        'bands = "pallets", prices = "per 100 kg", zone = "HEADER" or country = "HEADER". '
        f"To keep some rows or columns, give --where {name}.HEADER=VALUE."
    )


def _is_valid(key: str, value: str) -> bool:
    if key == "bands":
        return folded(value) in SIZES
    if key == "prices":
        bases = [statement.bases for statement in Told(prices=value).statements()]
        return bool(bases) and all(len(each) == 1 and each[0].column for each in bases)
    return bool(value.strip())
