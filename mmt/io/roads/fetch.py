"""Fetches the road distances that planning needs, and no others."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass, field, replace

import numpy as np

from mmt.io.roads.osrm import OsrmClient, Tile
from mmt.io.tables.findings import first_few
from mmt.io.tables.limits import MAX_ROWS
from mmt.io.tables.problem.coverage import stops_in_use
from mmt.model.errors import Fault, InputError
from mmt.model.network import Floats, Ints, Roads
from mmt.model.problem import Problem

Progress = Callable[[str, int, int], None]
"""Called with a phase's name, the pairs fetched in it so far, and its total."""

NOTABLE_SNAP_KM = 0.5
_MAX_SITES_REPORTED = 20


def with_road_distances(
    problem: Problem, client: OsrmClient, all_pairs: bool, max_snap_km: float, progress: Progress
) -> Problem:
    """The problem with fetched rows in its network, and only the fetch's own warnings.

    Depots come first, because they decide which recipients share a serving depot by road. Rows
    for a vehicle type stay, and so do general rows for pairs that the router does not give.
    """
    depots, stops, unplaced = _sites(problem)
    fetch = _Fetch(problem, client, max_snap_km, progress)
    blocks = [(depots, np.append(depots, stops)), (stops, depots)]
    by_road = fetch.run("Depots", blocks)
    groups = [stops] if all_pairs else _stops_by_depot(by_road, stops)
    fetched = fetch.run("Recipients", [(group, group) for group in groups if len(group) > 1])
    warnings = []
    if unplaced:
        warnings.append(f"Nothing was fetched for {first_few(unplaced)}, for want of lat and lon.")
    if off_road := fetch.further_than(NOTABLE_SNAP_KM):
        named = [f"{problem.sites[site].id} ({fetch.snap_km[site]:.1f} km)" for site in off_road]
        warnings.append(
            f"Distances start from the nearest road, which is far for {first_few(named)}."
        )
    return replace(fetched, warnings=tuple(warnings))


def _stops_by_depot(problem: Problem, stops: Ints) -> list[Ints]:
    """Where each depot's routes may call. A pair rides a route of its origin's serving depot."""
    serving = problem.serving_depot
    calls = {depot: set(stops[serving[stops] == depot]) for depot in np.unique(serving[stops])}
    for order in filter(problem.is_pair, problem.orders):
        calls.setdefault(serving[order.origin], set()).add(order.destination)
    return [np.intersect1d(stops, list(sites)) for sites in calls.values()]


def _sites(problem: Problem) -> tuple[Ints, Ints, list[str]]:
    """The depots and the recipients with orders that have coordinates, and the ids of the rest."""
    if not problem.network.geographic:
        raise InputError(Fault("A road router needs lat and lon", "Give the sites those columns."))
    sites = np.append(np.arange(len(problem.depots)), stops_in_use(problem))
    placed = ~np.isnan(problem.network.positions[sites, 0])
    is_depot = sites < len(problem.depots)
    unplaced = [problem.sites[site].id for site in sites[~placed]]
    return sites[placed & is_depot], sites[placed & ~is_depot], unplaced


@dataclass
class _Fetch:
    problem: Problem
    client: OsrmClient
    max_snap_km: float
    progress: Progress
    snap_km: dict[int, float] = field(default_factory=dict)
    rows: list[Floats] = field(default_factory=lambda: [np.zeros((0, 4))])  # from, to, km, minutes

    def run(self, phase: str, blocks: Sequence[tuple[Ints, Ints]]) -> Problem:
        """Fetches from each block's sources to its targets, and gives the problem so far."""
        done, total = 0, sum(len(sources) * len(targets) for sources, targets in blocks)
        if (needed := total + sum(map(len, self.rows))) > MAX_ROWS["distances"]:
            problem = f"{needed:,} pairs are needed, over the limit of {MAX_ROWS['distances']:,}"
            raise InputError(Fault(problem, "Do without --all-pairs, or divide the job."))
        for sources, targets in blocks:
            for tile in self.client.tiles(self.problem.network.positions, sources, targets):
                self._keep(tile)
                done += tile.km.size
                self.progress(phase, done, total)
        return self._merged(np.concatenate(self.rows))

    def further_than(self, km: float) -> list[int]:
        return [site for site, snap in self.snap_km.items() if snap > km]

    def _keep(self, tile: Tile) -> None:
        sites = np.append(tile.sources, tile.targets).tolist()
        self.snap_km.update(zip(sites, tile.snap_km.tolist(), strict=True))
        start, end = np.meshgrid(tile.sources, tile.targets, indexing="ij")
        self.rows.append(np.stack([start, end, tile.km, tile.minutes], axis=-1)[start != end])

    def _merged(self, rows: Floats) -> Problem:
        network = self.problem.network
        old = network.roads.get(None, Roads.from_rows([], [], [], []))
        routed = ~np.isnan(rows[:, 2])
        unroutable = rows[~routed, :2].astype(np.int64)
        unroutable = unroutable[~old.find(unroutable[:, 0], unroutable[:, 1])[0]]
        if faults := self._far_faults() or self._unroutable_faults(unroutable):
            raise InputError(faults)
        kept = np.column_stack([*np.divmod(old.pairs, 1 << 32), old.km, old.minutes])
        general = Roads.from_rows(*np.vstack([rows[routed], kept]).T)
        roads = {**network.roads, None: general}
        return replace(self.problem, network=replace(network, roads=roads))

    def _far_faults(self) -> list[Fault]:
        remedy = (
            "Check that lat and lon are not swapped and the map covers it, or raise --max-snap."
        )
        return [
            Fault(f"{self._name(site)} is {self.snap_km[site]:,.1f} km from a road", remedy)
            for site in self.further_than(self.max_snap_km)
        ]

    def _unroutable_faults(self, unroutable: Ints) -> list[Fault]:
        """Blames the site in the most pairs with no route, and so on until all are explained."""
        faults: list[Fault] = []
        while len(unroutable) and len(faults) < _MAX_SITES_REPORTED:
            counts = np.bincount(unroutable.ravel())
            site = int(np.flatnonzero(counts == counts.max())[-1])
            involved = (unroutable == site).any(axis=1)
            others = [
                self.problem.sites[o].id for o in np.unique(unroutable[involved]) if o != site
            ]
            problem = f"{self._name(site)} has no road route to or from {first_few(others)}"
            remedy = "Move it to a connected road, or give those rows in the distances table."
            faults.append(Fault(problem, remedy))
            unroutable = unroutable[~involved]
        return faults

    def _name(self, site: int) -> str:
        kind = "depot" if self.problem.is_depot(site) else "recipient"
        return f"{kind} {self.problem.sites[site].id}"
