"""The plan as GeoJSON (RFC 7946), for a GIS: its sites, and what each vehicle does."""

import json
from collections import defaultdict
from collections.abc import Iterator, Sequence
from itertools import pairwise
from math import copysign, isfinite
from typing import Any

from mmt.model.driving import Units, trips_of
from mmt.model.plan import Consignment, Route
from mmt.model.pricing import units_of
from mmt.model.schedule import clock_text
from mmt.report.table import CellKind, OutputTable, Row
from mmt.report.view import View

FLAT_NOTE = (
    "The tables give no lat and lon, and GeoJSON admits no other coordinates. "
    "So no feature has a geometry. Any x and y, in km, are among a site's properties."
)
_DECIMALS = 6  # of a degree, which is about 10 cm
_DEPOT_USE = ("used", "order_count", "pallets", "max_pallets", "pallet_fill", "fixed_cost", "cost")
_Position = list[float]
_Path = Sequence[int | None]  # None is a site that the tables lack


def plan_geojson(view: View) -> str:
    """A feature to a line. One that touches a site with no position has the geometry null."""
    network = view.problem.network
    places = [
        at if network.geographic and isfinite(sum(at)) else None
        for at in network.positions[:, ::-1].round(_DECIMALS).tolist()
    ]
    features = (
        {"type": "Feature", "id": number, "geometry": _geometry(places, path), "properties": row}
        for number, (path, row) in enumerate((*_sites(view), *_duties(view)), 1)
    )
    encode = json.JSONEncoder(ensure_ascii=False, allow_nan=False, separators=(",", ":")).encode
    note = "" if network.geographic else f'"note":{encode(FLAT_NOTE)},'
    lines = ",\n".join(map(encode, features))
    return f'{{"type":"FeatureCollection",{note}"features":[\n{lines}\n]}}\n'


def _sites(view: View) -> Iterator[tuple[_Path, Row]]:
    """With the orders that start and end at each, and its costs. A part counts as an order."""
    problem, left = view.problem, {each.order for each in view.plan.unserved}
    totals: dict[int, dict[str, float]] = defaultdict(lambda: defaultdict(int))
    for order in units_of(problem, view.plan).values():
        ends = {"from": order.origin, "to": order.destination}
        if order.origins and order.id in left:  # No origin was chosen for it.
            del ends["from"]
        for way, site in ends.items():
            totals[site][f"orders_{way}"] += 1
            totals[site][f"pallets_{way}"] += order.pallets
            totals[site][f"weight_kg_{way}"] += order.weight_kg
            totals[site]["unserved"] += order.id in left
    names = [f"{of}_{way}" for way in ("from", "to") for of in ("orders", "pallets", "weight_kg")]
    to_serve = {(r["kind"], r.get("recipient")): r["cost"] for r in view.table("recipients").rows}
    for site, (each, at) in enumerate(zip(problem.sites, problem.network.positions, strict=True)):
        row: Row = {"kind": "depot" if problem.is_depot(site) else "recipient", "site": each.id}
        row |= {"name": each.name or None, "postcode": each.postcode or None}
        if not problem.network.geographic and isfinite(at.sum()):
            row["x"], row["y"] = at.tolist()
        row |= {name: round(totals[site][name], 6) for name in (*names, "unserved")}
        row["cost_to_serve"] = to_serve.get((row["kind"], each.id), 0.0)
        if view.features.depots and problem.is_depot(site):
            use = view.table("depots")
            row |= {name: _value(use.rows[site][name], use.columns[name]) for name in _DEPOT_USE}
        yield [site], row


def _duties(view: View) -> Iterator[tuple[_Path, Row]]:
    """With the columns of their tables."""
    plan, depot = view.plan, view.problem.depot_site.get
    for shipment, row in zip(plan.shipments, _rows(view, "shipment"), strict=True):
        yield [depot(shipment.origin), depot(shipment.destination)], row
    if plan.runs:
        for run, row in zip(plan.runs, _rows(view, "run"), strict=True):
            calls = [run.depot, *(move.destination for move in run.moves)]
            yield [*map(depot, calls)] if run.moves else [None], row | {"calls": calls}
        for row in _rows(view, "move"):
            yield [depot(row["from"]), depot(row["to"])], row | {"empty": row["shipment"] is None}
    for route, row in zip(plan.routes, _rows(view, "route"), strict=True):
        row["recipients"] = [stop.recipient for stop in route.stops]
        yield _route_path(view, route), row | {"orders": list(dict.fromkeys(route.orders))}
    units = units_of(view.problem, plan)
    for consignment, row in zip(plan.consignments, _rows(view, "consignment"), strict=True):
        yield _consignment_path(consignment, units), row


def _rows(view: View, kind: str) -> Iterator[Row]:
    table: OutputTable = view.table(f"{kind}s")
    for row in table.rows:
        yield {"kind": kind} | {k: _value(row.get(k), of) for k, of in table.columns.items()}


def _value(value: Any, kind: CellKind) -> Any:
    if value is not None and kind == "time":
        return clock_text(value)
    return round(value, 3) if isinstance(value, float) else value


def _route_path(view: View, route: Route) -> _Path:
    problem = view.problem
    path = [depot := problem.depot_site.get(route.depot)]
    for trip in trips_of(route) or [()]:
        path += [*(problem.recipient_site.get(stop.recipient) for stop in trip), depot]
    vehicle = problem.vehicle_by_type.get(route.vehicle)
    return path[:-1] if vehicle and not vehicle.returns and route.stops else path


def _consignment_path(consignment: Consignment, units: Units) -> _Path:
    """The ends of its first order, since one id may name a depot and a recipient."""
    known = filter(None, map(units.get, consignment.orders))
    return next(([order.origin, order.destination] for order in known), [None])


def _geometry(places: list[_Position | None], path: _Path) -> dict[str, Any] | None:
    points = [at for site in path if site is not None and (at := places[site])]
    if len(points) < len(path):
        return None
    if len(points) == 1:
        return {"type": "Point", "coordinates": points[0]}
    first, *rest = _cut_at_the_antimeridian(points)
    if rest:
        return {"type": "MultiLineString", "coordinates": [first, *rest]}
    return {"type": "LineString", "coordinates": first}


def _cut_at_the_antimeridian(points: list[_Position]) -> list[list[_Position]]:
    """As the standard asks, so that a leg across it is not drawn round the world."""
    lines = [[points[0]]]
    for (lon, lat), end in pairwise(points):
        if abs(end[0] - lon) > 180:
            edge = copysign(180, lon)
            across = end[0] + 2 * edge - lon
            share = (edge - lon) / across if across else 0
            crossing = round(lat + share * (end[1] - lat), _DECIMALS)
            lines[-1].append([edge, crossing])
            lines.append([[-edge, crossing]])
        lines[-1].append(end)
    return lines
