"""Names the options of a run that change nothing, or that pass some vehicles by."""

from collections.abc import Iterator

from mmt.io.tables.findings import first_few
from mmt.io.tables.problem.heeding.work import Work
from mmt.model.problem import Policy, VehicleType


def idle_options(work: Work) -> Iterator[str]:
    problem, policy = work.problem, work.problem.policy
    if policy.crossdock and all(depot.crossdock is not None for depot in problem.depots):
        yield "--crossdock has no effect, because every depot has its own crossdock cell."
    elif policy.crossdock and not (work.docks and work.senders):
        yield (
            "--crossdock has no effect, because changing vehicle needs line-haul, three depots, "
            "and --max-legs above 1."
        )
    depots = range(len(problem.depots))
    could_change = len(depots) > 2 and any(map(problem.is_crossdock, depots)) and work.senders
    if policy.max_legs != Policy().max_legs and not could_change:
        yield "--max-legs has no effect, because no order can change vehicle at a cross-dock."
    if work.any_depot and all(len(work.serving(order)) <= 1 for order in work.samples):
        yield "--assign best has no effect, because no order has a choice of serving depot."
    paid_for = [at for at in work.routed if problem.depots[at].fixed_cost]
    unpinned = any(recipient.depot is None for recipient in problem.recipients)
    if paid_for and unpinned and not work.any_depot and len(problem.local_depots) > 1:
        yield (
            "Each recipient is served from its nearest depot, whatever that depot's fixed_cost. "
            "--assign best may close some."
        )
    if policy.days > 1 and "local" not in work.needed and not problem.daily_services:
        yield "--days has no effect, because no order needs a route, and no departure is daily."
    if policy.carbon_price:
        yield from _unpriced_emissions(work)


def _unpriced_emissions(work: Work) -> Iterator[str]:
    """What has no factor looks clean, so a carbon price moves the load to it."""
    problem = work.problem
    used = [vehicle for vehicle in problem.vehicles if work.of(vehicle)]
    if not any(v.co2_kg_per_km or v.co2_kg_per_tonne_km for v in used):
        yield (
            "The carbon price has no effect, because no vehicle type in use has a co2_kg_per_km "
            "or a co2_kg_per_tonne_km."
        )
        return
    free = [vehicle.type for vehicle in used if _lacks_a_factor(work, vehicle)]
    if "quote" in work.needed:
        free.append("the quotes")
    if free:
        yield (
            f"The carbon price has no effect on {first_few(free)}, for want of an emission "
            "factor, and so favours it. Unless it emits nothing, give it a co2_kg_per_km."
        )


def _lacks_a_factor(work: Work, vehicle: VehicleType) -> bool:
    """A route emits only by the km."""
    by_load = vehicle.co2_kg_per_tonne_km and "local" not in work.of(vehicle)
    return not vehicle.co2_kg_per_km and not by_load
