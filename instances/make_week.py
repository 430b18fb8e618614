"""Makes `instances/week` from the places and the synthetic orders of `instances/intermodal`.

python -m instances.make_week
"""

import csv
from datetime import date, timedelta
from pathlib import Path
from random import Random

from mmt.io.tables import read
from mmt.study.generator import CsvRows, write_tables

Rows = list[dict[str, str]]

HERE = Path(__file__).parent
SEED, EVERY_NTH_SHOP, FARTHEST_KM = 1, 3, 190
MONDAY = date(2026, 3, 2)

RELEASE_DAYS = 1, 4  # Most goods are released for Monday or for Thursday.
BOOKED_SHARE = 0.25  # of the deliveries, which have a day of their own
DELIVERY_DAYS = {"Mon|Thu": (1, 4), "Tue|Fri": (2, 5), "": (1, 2, 3, 4, 5)}
NEAR_KM = 60  # A shop so near its depot is served on any day.
LATENESS = {"late_min": "30", "late_per_hour": "120"}  # for the shops that close by 16:00
DOUBTFUL_DEPOT, WEEKLY_RENT = "LOD", 2500

# The runs that can start from each depot in the week. The terminals have none.
TRUCKS = {"WAW": 15, "KAT": 15, "GDA": 15, "POZ": 6, "LOD": 6}
SHUTTLES = {"WAW": 5, "KAT": 5, "GDA": 5, "POZ": 5}
LORRIES = {"lorry_7t": 2, "lorry_18t": 5}

_RUNS = {"comes_home": "yes", "reload_min": "30", "max_km": ""}
_EU_RESTS = {"rest_after_min": "540", "rest_min": "660", "cost_per_rest": "180"}
_EU_DAY = {"break_after_work_min": "360", "max_driving_hours": "9", "shift_end": "18:00"}
_OVERTIME = {"overtime_after_hours": "8", "overtime_per_hour": "30"}

# Four shipments have three reloads, which with 270 minutes of driving make six hours of work.
RULES = {
    "lorry_7t": {**_EU_DAY, **_OVERTIME},
    "lorry_18t": {**_EU_DAY, **_OVERTIME},
    "truck": {**_RUNS, **_EU_RESTS, "max_shipments": "4", "max_hours": "26"},
    "shuttle": {**_RUNS, "max_shipments": "4", "max_hours": "13", "max_km": "200"},
}

# Loads for the way home: from, to, and when they are ready, on one of the days of release.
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
    """There is no carrier here, so each shop has to be within a lorry's day.

    Those far to the west of their depot share two delivery days, and those to the east two others.
    """
    problem, shops = read(HERE / "intermodal"), []
    for row in source("recipients")[::EVERY_NTH_SHOP]:
        site = problem.recipient_site[row["id"]]
        depot = problem.serving_depot[site]
        km = problem.network.km(depot, site)[0]
        if km > FARTHEST_KM:
            continue
        if km > NEAR_KM:
            in_the_west = float(row["lon"]) < problem.network.positions[depot][1]
            row["days"] = "Mon|Thu" if in_the_west else "Tue|Fri"
        if row["hours"][-5:] <= "16:00":
            row |= LATENESS
        shops.append(row)
    return shops


def on_day(day: int, time: str) -> str:
    """Monday is day 1."""
    return f"{MONDAY + timedelta(days=day - 1)} {time}"


def in_the_week(order: dict[str, str], shops: Rows, rng: Random) -> dict[str, str]:
    """Goods are ready on the eve of a day. Returns, and deliveries with no booking, have no due."""
    if not order["ready"]:
        return order
    day = rng.choice(RELEASE_DAYS)
    shop = next((row for row in shops if row["id"] == order["destination"]), None)
    times = {}
    if shop is None:
        times = {"due": on_day(day, "12:00")}
    elif rng.random() < BOOKED_SHARE:
        day = rng.choice(DELIVERY_DAYS[shop.get("days", "")])
        times = {"not_before": on_day(day, "06:00"), "due": on_day(day, "18:00")}
    return order | {"ready": on_day(day - 1, "17:00")} | times


def backloads(rng: Random) -> Rows:
    rows = []
    for number, (origin, destination, ready) in enumerate(BACKLOADS, 1):
        pallets = rng.randint(6, 22)
        load = {"pallets": str(pallets), "weight_kg": str(pallets * rng.randint(250, 550))}
        ends = {"id": f"B{number:02d}", "origin": origin, "destination": destination}
        day = RELEASE_DAYS[number % len(RELEASE_DAYS)]
        rows.append(ends | load | {"ready": on_day(day, ready), "due": on_day(day + 1, "12:00")})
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
    rng = Random(SEED)
    own = (row for row in source("vehicles") if row["stage"] != "carrier")
    tables = {
        "depots": depots,
        "recipients": shops,
        "orders": [in_the_week(row, shops, rng) for row in orders] + backloads(rng),
        "vehicles": [row | RULES.get(row["type"], {}) for row in own],
        "fleet": fleet(depots),
        "timetable": [row | {"daily": "yes"} for row in source("timetable")],
        "tariffs": source("tariffs"),
    }
    for row in (*depots, *shops):
        del row["postcode"]  # Only the carrier's card went by it.
    for row in depots:
        row["fixed_cost"] = str(WEEKLY_RENT) if row["id"] == DOUBTFUL_DEPOT else ""
    for row in tables["vehicles"]:
        del row["surcharge_pct"]
    write_tables({name: as_table(rows) for name, rows in tables.items()}, HERE / "week")


if __name__ == "__main__":
    main()
