"""Makes `instances/week` from the places and the synthetic orders of `instances/intermodal`.

python -m instances.make_week
"""

import csv
from pathlib import Path
from random import Random

from mmt.io.tables import read
from mmt.study.generator import CsvRows, write_tables

Rows = list[dict[str, str]]

HERE = Path(__file__).parent
SEED, EVERY_NTH_SHOP, FARTHEST_KM = 1, 3, 190

# The trucks and the shuttles that are based at each depot. The terminals have none.
TRUCKS = {"WAW": 7, "KAT": 7, "GDA": 7, "POZ": 3, "LOD": 3}
SHUTTLES = {"WAW": 2, "KAT": 2, "GDA": 2, "POZ": 2}
LORRIES = {"lorry_7t": 2, "lorry_18t": 5}

_RUNS = {"comes_home": "yes", "reload_min": "30", "max_km": ""}
_EU_RESTS = {"rest_after_min": "540", "rest_min": "660", "cost_per_rest": "180"}
RULES = {
    "truck": {**_RUNS, **_EU_RESTS, "max_shipments": "4", "max_hours": "26"},
    "shuttle": {**_RUNS, "max_shipments": "6", "max_hours": "13", "max_km": "200"},
}

# Loads for the way home: from, to, and when they are ready.
BACKLOADS = (
    ("SZC", "POZ", "04:00"),
    ("SZC", "GDA", "06:00"),
    ("WRO", "KAT", "02:00"),
    ("WRO", "WAW", "05:00"),
    ("LUB", "WAW", "01:00"),
    ("LUB", "KAT", "06:00"),
    ("POZ", "GDA", "03:00"),
    ("LOD", "KAT", "00:00"),
)


def source(name: str) -> Rows:
    with (HERE / "intermodal" / f"{name}.csv").open(encoding="utf-8", newline="") as file:
        return list(csv.DictReader(file))


def as_table(rows: Rows) -> CsvRows:
    columns = list(dict.fromkeys(column for row in rows for column in row))
    return [columns, *([row.get(column, "") for column in columns] for row in rows)]


def nearby_shops() -> Rows:
    """There is no carrier here, so each shop has to be within a lorry's day."""
    problem = read(HERE / "intermodal")
    near = {
        name
        for name, site in problem.recipient_site.items()
        if problem.network.km(problem.serving_depot[site], site)[0] <= FARTHEST_KM
    }
    return [row for row in source("recipients")[::EVERY_NTH_SHOP] if row["id"] in near]


def backloads(rng: Random) -> Rows:
    rows = []
    for number, (origin, destination, ready) in enumerate(BACKLOADS, 1):
        pallets = rng.randint(6, 22)
        load = {"pallets": str(pallets), "weight_kg": str(pallets * rng.randint(250, 550))}
        ends = {"id": f"B{number:02d}", "origin": origin, "destination": destination}
        rows.append(ends | load | {"ready": ready, "due": "12:00 +1d"})
    return rows


def fleet(depots: Rows) -> Rows:
    counts = [(depot, "truck", count) for depot, count in TRUCKS.items()]
    counts += [(depot, "shuttle", count) for depot, count in SHUTTLES.items()]
    counts += [(row["id"], *each) for row in depots if row["open"] for each in LORRIES.items()]
    return [{"depot": depot, "type": name, "count": str(count)} for depot, name, count in counts]


def main() -> None:
    depots, shops = source("depots"), nearby_shops()
    sites = {row["id"] for row in (*depots, *shops)}
    orders = [row for row in source("orders") if {row["origin"], row["destination"]} <= sites]
    own = (row for row in source("vehicles") if row["stage"] != "carrier")
    tables = {
        "depots": depots,
        "recipients": shops,
        "orders": orders + backloads(Random(SEED)),
        "vehicles": [row | RULES.get(row["type"], {}) for row in own],
        "fleet": fleet(depots),
        "timetable": source("timetable"),
        "tariffs": source("tariffs"),
    }
    for row in (*depots, *shops):
        del row["postcode"]  # Only the carrier's card went by it.
    for row in tables["vehicles"]:
        del row["surcharge_pct"]
    write_tables({name: as_table(rows) for name, rows in tables.items()}, HERE / "week")


if __name__ == "__main__":
    main()
