"""The one table of stops, trips and routes that the CSV files and the workbook have."""

from collections import defaultdict

from mmt.report.table import OutputTable, Row


def dispatch_table(
    routes: OutputTable, trips: OutputTable | None, stops: OutputTable
) -> OutputTable:
    """The stops, day by day. A route's or trip's figures are on its first row, so they add up."""
    if trips:
        stops = _with_trips(stops, trips)
    calls: dict[int, list[Row]] = defaultdict(list)
    for row in stops.rows:
        calls[row["route"]].append(row)
    rows = []
    for route in sorted(routes.rows, key=lambda route: route["day"]):
        first, *rest = calls[route["route"]] or [{}]
        rows += [route | first, *rest]
    figures = {name: kind for name, kind in routes.columns.items() if name != "stops"}
    return OutputTable(stops.columns | figures, rows)


def _with_trips(stops: OutputTable, trips: OutputTable) -> OutputTable:
    """Adds each trip's times and fills. Both tables are in driving order."""
    shown = {name: kind for name, kind in trips.columns.items() if kind in ("time", "share")}
    rows, first = list(stops.rows), 0
    for trip in trips.rows:
        rows[first] = rows[first] | {f"trip_{name}": trip.get(name) for name in shown}
        first += trip["stops"]
    return OutputTable(stops.columns | {f"trip_{k}": kind for k, kind in shown.items()}, rows)
