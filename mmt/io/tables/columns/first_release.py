"""Which headers have gained a meaning since the first release.

It ignored them, so its users' files may hold anything under them. Such a column is left unread if
it plainly holds something else. A column that is added later is guarded without being listed.
"""

from mmt.io.tables.columns.column import Column, name_key

_SITE = "id x y lat lon name open close"
_COLUMNS = {
    "depots": f"{_SITE} handling_per_pallet",
    "recipients": f"{_SITE} service_min vehicles depot",
    "orders": f"{_SITE} origin destination pallets weight_kg service_min vehicles",
    "vehicles": (
        "type stage pallets payload_kg fixed_cost cost_per_km cost_per_hour speed_kmh "
        "cost_per_tonne_km min_billed_kg max_hours max_km count"
    ),
    "fleet": "depot type count",
    "tariffs": "type from to up_to_km up_to_kg price per_tonne min_price",
    "distances": "from to km minutes type",
}
TARIFF_BAND = ("type", "from", "to", "up_to_km", "up_to_kg")
"""These alone told its tariff rows apart."""

_LATER_ALIASES = ("biskm", "tokg", "biskg", "preis", "mincharge", "minimumcharge", "mindestpreis")


def gained_meaning(table: str, column: Column, header: str) -> bool:
    """False in a table that is itself new, which is judged as a whole."""
    if table not in _COLUMNS:
        return False
    is_new = column.name not in _COLUMNS[table].split()
    return is_new or column.common or name_key(header.partition("(")[0]) in _LATER_ALIASES
