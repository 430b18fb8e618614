"""Builds the search's arrays for the types that work in runs."""

import numpy as np

from mmt.engines.search.control import NONE
from mmt.engines.search.jit import Records, record
from mmt.engines.search.journeys.state import POOL, WAY
from mmt.engines.tasks.matrices import IMPASSABLE
from mmt.engines.tasks.network import NOWHERE, NetworkTask
from mmt.engines.tasks.runs import RunTerms
from mmt.model.network import Floats, Ints


def run_tables(
    network: NetworkTask, offers: Records, width: int
) -> tuple[Records, Records, Records]:
    """The pools, the types and their ways. A type's `room` is the most that it ever holds."""
    depots, kinds = len(network.dock), len(network.run_types)
    fields = record(
        loads="room", width=width, floats=" ".join(RunTerms._fields), ints="first_pool end_pool"
    )
    run_type, way = np.zeros(kinds, fields), np.zeros((kinds, depots, depots), WAY)
    pools = [pool for each in network.run_types for pool in each.pools.values()]
    pool = np.zeros(max(pools, default=0) + 1, POOL)
    way["km"], way["lane"] = IMPASSABLE, NONE
    for at, offer in enumerate(network.offers):
        if offer.run_type != NOWHERE:
            way["lane"][offer.run_type, offer.origin, offer.destination] = offers["lane"][at]
            room = run_type["room"][offer.run_type, : network.loads.shape[1]]
            room[:] = np.maximum(room, np.max([band.capacity for band in offer.bands], axis=0))
    for kind, each in enumerate(network.run_types):
        terms, own = each.terms, way[kind, : len(each.km), : len(each.km)]
        terms = terms._replace(max_km=min(terms.max_km, IMPASSABLE / 2))
        run_type[list(RunTerms._fields)][kind] = terms
        numbers = each.pools.values()
        run_type[["first_pool", "end_pool"]][kind] = min(numbers), max(numbers) + 1
        for home, number in each.pools.items():
            pool[number] = kind, home
        own["km"] = np.minimum(each.km, IMPASSABLE)
        own["minutes"] = np.where(each.km < np.inf, each.minutes, 0.0)
        own["cost"] = terms.per_km * own["km"] + terms.per_minute * own["minutes"]
        way["via"][kind] = _next_depots(way[kind], terms.max_shipments > 1, IMPASSABLE)
        way["shortcut"][kind] = _next_depots(way[kind], terms.max_shipments > 1, 1.0)
    return pool, run_type, way


def _next_depots(way: Records, goes_on: bool, km_a_lane: float) -> Ints:
    """Where a load goes first on its shortest way, if each lane counts for so many km more."""
    direct, depots = way["lane"] != NONE, np.arange(len(way))
    via = np.where(direct, depots, NONE)
    length = np.where(direct, km_a_lane + way["km"], np.inf)
    for depot in depots if goes_on else ():
        through = length[:, depot, None] + length[depot]
        shorter = through < length
        length, via = np.minimum(length, through), np.where(shorter, via[:, depot, None], via)
    return via


def driving_costs(network: NetworkTask, way: Records) -> Floats:
    """By offer: for a type that works in runs, what it costs to drive the lane, and otherwise 0."""
    costs = np.zeros(len(network.offers))
    for at, offer in enumerate(network.offers):
        if offer.run_type != NOWHERE:
            costs[at] = way["cost"][offer.run_type, offer.origin, offer.destination]
    return costs


def dearest_run(run_type: Records, way: Records) -> float:
    """Roughly, for one shipment with the longest ways to it and back."""
    driving = way["cost"].max(where=way["km"] < IMPASSABLE, initial=0.0)
    return float(3 * driving + (run_type["fixed"] + 3 * run_type["per_rest"]).max(initial=0.0))
