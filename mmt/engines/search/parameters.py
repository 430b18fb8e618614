"""The settings of the compiled searches, each with its reason.

They are named tuples, which Numba compiles in as constants. Most values were chosen on the
benchmarks in docs/benchmarks.md, where a change of a fifth either way matters little.
"""

from typing import NamedTuple


class PenaltyParams(NamedTuple):
    """Limits may be broken at a price, which adapts so that the search stays near the boundary."""

    review_every: int = 100  # rounds at least; enough to estimate how often a limit holds
    # On routes, a weight that swings lets whole routes dissolve, which undoes the annealing.
    review_rounds: int = 6  # for each item
    longest_review: int = 1500
    calming: float = 0.7  # the power by which a longer review shortens the step
    early: int = 16  # A limit broken for one in so many of the rounds so far is raised at once,
    least_streak: int = 20  # if that is at least so many,
    streak_for_an_item: float = 0.2  # and enough for the search to have come back to the fault.
    mending: float = 0.05  # of rounds start on a broken route, lest a weight soar while it waits
    feasible_share: float = 0.25  # of rounds in which each limit should hold
    step: float = 1.15  # by which a weight changes at a review
    prize_in_duties: float = 200.0  # Leaving out the least order costs this many dearest duties.
    least_excess: float = 0.05  # Any excess counts as this much larger, so that none lingers.
    least_excess_kg: float = 5.0  # the same on a shipment, where a few kg decide the band
    strict_start: float = 256.0  # Low weights would hold a short packing in too light a band.
    vehicle_surcharge: float = 1e-4  # so that fewer shipments win among equal costs


class RuinParams(NamedTuple):
    """String removal as in Christiaens and Vanden Berghe (2020)."""

    keep_middle: float = 0.5  # the chance of their split strings
    change_day: float = 0.5  # of changes of vehicle, as nothing else moves a route to another day
    unserved_tried: int = 4  # A few at a time, or a short fleet would never settle.
    # On a large task, runs of rounds keep to one area, whose distances stay in the CPU's cache.
    large: int = 400  # visits
    rounds_in_an_area: int = 20
    area: int = 24  # visits


class CrossingParams(NamedTuple):
    margin: float = 8.0  # the most that one may add, in mean costs of the route's stops
    blink: float = 0.3  # the chance of passing over a neighbour, or one would always win


class RecreateParams(NamedTuple):
    blink: float = 0.01  # the chance of passing over the best place so far, as in the same paper
    wild_blink: float = 0.4  # in some rounds of a small task, which would otherwise repeat itself
    few_routes: int = 12  # With no more than this, scanning them all is quicker than choosing,
    few_items: int = 120  # unless they are long.
    upsizes_tried: int = 5  # routes, for each visit
    kinds_tried: int = 12  # for a changed route; a fleet of unlike lorries can have hundreds
    favoured_share: float = 0.3  # of its cost, which a new route of a favoured kind seems to have


class RouteTabuParams(NamedTuple):
    tenure: int = 9  # the paper's
    patience: int = 3  # iterations without gain before a kick
    focus: int = 10  # visits whose moves are tried, which keeps an iteration's cost constant
    neighbours: int = 8  # of each, for moves between routes
    reach: int = 12  # how far along its own route a visit is relocated, or a run reversed
    hot: float = 1.5  # the first temperature, as a share of a typical stop's cost
    cold: float = 0.02  # the last, at which almost nothing worse is accepted
    kicks_drawn: int = 50  # at most, in search of one that lands near the threshold
    kick_margin: float = 0.4  # of a visit's mean cost, which a few moves can win back


class DaySearchParams(NamedTuple):
    exhaustive: int = 12  # visits; so few are searched without estimates, which can miss a place
    exhaustive_on_gaps: int = 60  # the same on sparse roads, where estimates mislead
    trip_moves: float = 0.2  # of visits in focus; such moves have no estimate, so they are dear
    far_trips: int = 3  # drawn from anywhere, since a trip's cost does not depend on its vehicle


class RoutePoolParams(NamedTuple):
    """The routes kept for set partitioning are those of the cheapest solutions."""

    start: float = 0.2  # of the search; earlier routes are too poor to be chosen
    within: float = 1.01  # of the best cost
    size: int = 8000  # about what the linear relaxation prices in a tenth of a second


class PackTabuParams(NamedTuple):
    bins: int = 8  # in focus
    items: int = 20  # sampled from them; swaps grow with the square of this
    patience: int = 5  # iterations without gain before a kick
    # Temperatures, as shares of a typical shipment's cost. Tariffs are steps, so they are low.
    hot: float = 0.03
    warm: float = 0.003  # for refining a packing that is near its bound
    cold: float = 0.0005


PENALTY, RUIN, RECREATE = PenaltyParams(), RuinParams(), RecreateParams()
ROUTE_TABU, ROUTE_POOL = RouteTabuParams(), RoutePoolParams()
PACK_TABU, DAY_SEARCH, CROSSING = PackTabuParams(), DaySearchParams(), CrossingParams()
