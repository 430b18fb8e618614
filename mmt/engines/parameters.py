"""The settings of the OR-Tools models and of the Python heuristics, each with its reason.

Those that are compiled into the searches are in `search/parameters.py`. None changes what a plan
may do or what a proof means, only how the time is spent.
"""

from dataclasses import dataclass
from math import inf
from typing import NamedTuple


@dataclass
class EffortParams:
    """How tasks compare in their claim on the time. Routing one visit counts 1."""

    leg: float = 0.4  # Packing an item is easier than routing it.
    lane: float = 45  # Each lane adds a block of whole numbers to the vehicle-mix program.
    likely_proved: int = 45  # visits; such a task goes first, as it may pass its time on


@dataclass
class GreedyParams:
    """Caps that keep the start close to linear in the number of orders."""

    places_tried: int = 12  # nearest routes, and places on each, for an item that was left over
    long_route: int = 12  # visits; on routes twice as long, half as many places are tried
    items_tried: int = 60  # nearest stops that may be passed over before a route ends
    kinds_tried: int = 12  # spare kinds, spread over the sizes, for a route that changes
    by_priority: int = 500  # the most valued items, which go in first if a fleet is short
    exact_marks: int = 7  # visits; for a longer route, not every way to reload is tried
    labels_kept: int = 4  # of the ways to reload such a route, at each visit


@dataclass
class TieParams:
    """Breaking ties runs outside the workers, so it is held to a few passes over a task."""

    passes: int = 3
    effort: int = 20_000  # items priced beyond that, which is enough to finish a small task
    small: int = 40  # items; up to this many, any two routes are tried together


@dataclass
class ExactParams:
    """Where proofs are tried. Beyond these sizes they seldom end within a task's time."""

    always_proved: int = 8  # visits; listing every route takes less than loading Numba
    day_always_proved: int = 4  # the same under the rules of a vehicle's day
    all_listed: int = 10  # orders; with carriers, up to this many have all their duties listed
    worth_a_try: int = 60  # visits; up to this many, `hybrid` tries a proof after a short search
    most_items: int = 120
    most_sites: int = 8  # for classes of vehicles, of which there is one for each set of sites
    steps_a_second: int = 150_000  # of listing routes, on a slow machine
    most_steps: int = 600_000
    steps_an_iteration: int = 600  # for all kinds together, where iterations limit the search
    least_steps: int = 60_000  # however few the iterations are
    kinds_always_listed: int = 12  # With more, even a tiny task heeds its deadline.
    steps_beside_classes: int = 60_000  # Classes can take over, so listing gives up sooner.
    routes_beside_classes: int = 30  # for each item; more would swamp the classes' program
    choices_tried: int = 8  # Each choice of vehicles that is ruled out slows the next program.
    columns_without_pruning: int = 300  # For fewer, solving the relaxation first saves nothing.
    columns_searched: int = 6000  # about what CP-SAT closes in seconds


@dataclass
class BoundingParams:
    """When routes are bounded by column generation. Times are in seconds of one worker."""

    least_seconds: float = 0.15
    seconds: float = 1.1e-4  # for each kind and pair of visits, until the bound is tight
    generosity: float = 8.0  # times that, which goes on cuts and branching if it can be spared
    search_seconds: float = 5e-4  # for each pair of visits; by then the search has all but stalled
    share: float = 0.4  # of the time, at most
    longest: float = 0.7  # of the time, for one task, as a worker that is free gains little else
    on_a_free_worker: float = 0.55  # of its need; a bound without cuts is still worth having
    open_generosity: float = 1.0  # without a time limit, when a user is waiting
    seconds_an_iteration: float = 1e-4  # where iterations limit the search


@dataclass
class LinehaulParams:
    loads_listed_at_once: int = 300  # for each lane; so few are quicker than the vehicle mix
    loads_of_a_lane: int = 70  # the most that stand beside classes in one program
    loads_of_a_task: int = 30_000  # the most listed for a proof on one lane
    densities: int = 7  # of divisible freight; more tighten the bound little, and slow SCIP
    provable: int = 160  # items; beyond this, CP-SAT seldom closes the gap with every item whole
    remix_seconds: float = 0.25  # for each lane that is solved afresh
    fitting_sweeps: int = 150  # By then a packing has been found, or will not be.
    fitting_partners: int = 400  # items on each side of a table of swaps, to bound its size
    repack_items: int = 30  # freed at once, which CP-SAT can repack in `repack_seconds`
    repack_seconds: float = 0.15


@dataclass
class RunChoiceParams:
    """CP-SAT chooses quickly among a few dozen runs only, so it gets many small calls."""

    runs: tuple[int, int] = (2, 4)  # freed at once, drawn from this range
    items: int = 50  # With more, fewer runs are freed.
    few_items: int = 8  # on all their legs; so few are moved one by one, and not in lots
    insertions: int = 20  # of a lot into a run, drawn at random
    whole_lots: float = 0.7  # of calls; in the others, a lot may be put where only part of it fits
    work: float = 0.1  # for one call, in CP-SAT's deterministic seconds


@dataclass
class RoutingLnsParams:
    """The routing library is quick on small models only, so it gets many short calls."""

    group_items: int = 30
    group_seconds: float = 0.08
    guidance: float = 0.2  # twice the library's weight on penalised arcs, as a call is short
    reinserted: int = 6  # neighbouring visits, in the library's own ruin and recreate
    savings_up_to: int = 1200  # visits; a larger task has no time for more than one tour
    solutions_priced: int = (
        8  # of each call, the cheapest; pricing them all would take as long again
    )
    # Where only loads and km count, the far parts of a group's routes are contracted.
    most_routes: int = 5  # that a group is then made to have, however long they are
    free_items: int = 22  # the nearest, which stay nodes of their own
    blur: float = 0.5  # of their distances, so that groups round one visit differ
    evenly: float = 0.3  # of groups, in which each route has as many of those
    unserved_tried: int = 8  # offered to each group, nearest first
    unserved_seeds: float = 0.7  # of groups are drawn round an unserved visit, while there is one
    gaps_offered: int = 2  # at most: routes that offer room for a further trip
    spares_offered: int = 4  # unused vehicles; each one slows the library's moves
    phases: int = 4  # Each ends by recombining.
    recombining: float = 0.1  # of each phase
    columns: int = 1000  # that CP-SAT can choose among in that time
    pool_size: int = 6000  # the latest routes seen
    split_rounds: int = 25  # of pricing the kinds that run out, when the giant tour is split


class RoundParams(NamedTuple):
    """What suits a fleet of several kinds. A task's state holds these, so they are not compiled in.

    Most are the chance of an extra step in one round.
    """

    empty_route: float = 0.12  # the way to shed a vehicle's fixed cost
    cross_routes: float = 0.2  # Strings alone cannot exchange long tails.
    change_vehicle: float = 0.12
    downsize_first: float = 0.6  # A smaller vehicle then competes fairly for the visits.
    allow_upsizing: float = 0.55  # Always allowing it drifts to large vehicles.
    favour_a_kind: float = 0.15  # A large vehicle never pays for its first visit alone.
    open_route: float = 0.2  # The first visit starts a new route.
    neighbours_asked: int = 20  # whose routes are scanned; farther ones seldom win
    far_routes: int = 2  # scanned beside those, at random
    hot: float = 1.5  # the first temperature of annealing, as a share of a typical stop's cost
    cold: float = 0.015  # the last, at which almost nothing worse is accepted
    mean_removed: int = 10  # visits, as in Christiaens and Vanden Berghe (2020)
    longest_string: int = 10  # likewise
    crossings_tried: int = 8  # of which the cheapest is made


MIXED_FLEET = RoundParams(
    empty_route=0.05,
    change_vehicle=0.22,
    allow_upsizing=0.3,
    favour_a_kind=0.3,
    open_route=0.15,
    neighbours_asked=10,
    far_routes=1,
    hot=2.5,
    cold=0.025,
    mean_removed=8,
    crossings_tried=6,
)
"""At one depot with no clock, more rounds, which are lighter and hotter, find a better fleet."""


ONE_KIND = RoundParams(
    empty_route=0.01,
    cross_routes=0.1,
    change_vehicle=0.0,
    downsize_first=0.0,
    allow_upsizing=0.0,
    favour_a_kind=0.0,
    open_route=0.02,
    neighbours_asked=8,
    far_routes=0,
    hot=0.5,
    cold=0.01,
)
"""With no vehicles to choose among, plainer rounds run twice as fast and lose nothing."""


ONE_KIND_IN_TIME = ONE_KIND._replace(
    empty_route=0.04,
    cross_routes=0.4,
    open_route=0.12,
    neighbours_asked=10,
    hot=0.8,
    cold=0.03,
    mean_removed=13,
    longest_string=25,
    crossings_tried=30,
)
"""Windows tie a visit to its place on a route, so rounds are larger, and more change routes."""

FREE_VEHICLES_IN_TIME = ONE_KIND_IN_TIME._replace(empty_route=0.002)
"""With no fixed cost, emptying routes leaves too few, as a far route is seldom built again."""

WHOLE_DAYS = RoundParams(0.05, 0.4, 0.05, far_routes=3)
"""Whole trips move by crossing, and a trip suits any vehicle, however far its other trips are."""


SPARSE_ROADS = RoundParams(
    0.02, 0.3, 0.05, open_route=0.05, neighbours_asked=40, far_routes=3, hot=3.0
)
"""Where many legs are barred, a visit has few places, and they may be on any route."""


class JourneyParams(NamedTuple):
    """The search over journeys. Its state holds these, so they are not compiled in."""

    # Temperatures. Each is a share of a typical stop's cost, or of a typical shipment's.
    hot_routes: float = 0.8
    cold_routes: float = 0.025
    hot_legs: float = 0.09
    cold_legs: float = 0.008
    full_heat_rounds: float = 300  # for each order; a shorter search starts cooler
    cycle_rounds: float = 2500  # for each order; a search with time for more anneals again
    most_cycles: float = inf
    reheat: float = 0.4  # Later cycles have this share of the heat, which keeps the plan's outline
    rounds_a_second: float = 3e4  # roughly
    guidance: float = 0.65  # the first rebate for an empty vehicle, as a share of its price
    convexity: float = 0.5  # of the rebate; 0 only shortens itineraries, and 1 only gathers room
    # The chance of each kind of round. The rest take stops off neighbouring routes.
    steer: float = 0.15  # No order pays alone for a lane or a route, so a group changes its way.
    ruin_legs: float = 0.6
    # The chance of each step within a round.
    whole: float = 0.25  # Its orders lose their whole journeys, and not one stage.
    try_unserved: float = 0.3
    open_lane: float = 0.3  # A new shipment is offered cheaply, to orders that it would suit.
    empty_shipment: float = 0.4
    bar_lane: float = 0.5  # of the rounds that empty a shipment, which would just be refilled
    one_more_shipment: float = 0.6  # loses orders too, to make room near the first
    bundle: float = 0.8  # Orders with the same ends move as one, and so can pay for a step.
    miss_trips: float = 0.15  # Orders may come too late for their trips, and take others.
    shun_carriers: float = 0.4  # The first order does not pay for a vehicle that many will share.
    second_look: float = 0.5  # After a step that bends the prices, each order chooses again alone.
    dare: float = 0.4  # A load that has no price alone sets out, and waits for company.
    rehome: float = 0.5  # A changed run tries the vehicles of other depots and types.
    open_route: float = 0.0  # The first order starts a new route.
    far_depot: float = 0.1  # A depot with no route near the order is tried.


JOURNEYS = JourneyParams()

IN_RUNS = JOURNEYS._replace(hot_legs=0.2)
"""A call more or less costs about as much as a shipment, and there is no lane to open cheaply."""

CHOOSING_DEPOTS = JOURNEYS._replace(
    hot_routes=6.0,
    cold_routes=0.05,
    hot_legs=2.0,
    cold_legs=0.02,
    full_heat_rounds=2000,
    guidance=0.1,
    convexity=0.9,
    steer=0.25,
    ruin_legs=0.3,
    whole=0.35,
)
"""A lane that opens or closes upsets the routes of two depots, so that takes far more heat."""

DEPOTS_IN_TIME = JOURNEYS._replace(hot_legs=0.05, guidance=0.85, whole=0.2)
"""Under a clock, connections that heat has undone take longer to find again than depots save."""

DEPOTS_IN_RUNS = IN_RUNS._replace(
    hot_routes=0.6,
    guidance=0.9,
    convexity=0.9,
    steer=0.1,
    ruin_legs=0.2,
    whole=0.75,
    cycle_rounds=600,
)
"""Where a run passes several depots, another of them costs little, so single orders can choose."""

ROUTES_ALONE = JOURNEYS._replace(
    hot_routes=0.6,
    cold_routes=0.02,
    steer=0.01,
    ruin_legs=0.0,
    whole=0.8,
    open_route=0.1,
    far_depot=0.02,
    rounds_a_second=6e4,
)
"""With no line-haul, another depot is only another route."""

SMALL_TASK = {"cycle_rounds": 50, "most_cycles": 8, "full_heat_rounds": 1e-9, "reheat": 1.0}
"""One annealing of a few orders can settle on the wrong vehicles, however long it is."""


@dataclass
class DepotChoiceParams:
    """Shares are of the whole search. What they leave goes to the best plan."""

    first_share: float = 0.03  # at true prices, so that the first moves start from fair routes
    moves_share: float = 0.45
    moves_for_a_depot: int = 8
    least_rounds: float = 15  # for each order; fewer would not empty a depot and mend its routes
    finals: tuple[tuple[int, float], ...] = ((5, 0.15), (2, 0.15))  # choices, and their share
    orders_sampled: int = 400  # for the estimate


class AnnealingParams(NamedTuple):
    rounds_a_second: float = 2e5  # roughly, where a stop's place changes only the km
    full_heat_rounds: int = 2000  # for each item; a shorter search starts cooler
    always_hot: int = 60  # items; so few are rebuilt in any search
    epoch_seconds: float = 0.25  # for which threads keep their parts of a large task


@dataclass
class RegionParams:
    """A region is annealed afresh many times, so each try is small and short."""

    items: int = 130  # at least
    routes: tuple[int, int] = (6, 14)  # at least, drawn from this range, as long routes overlap
    removals: int = 2000  # of each item, in one try
    heat: tuple[float, float] = (0.3, 0.9)  # the range of a try's, as shares of the usual
    cooling: float = 0.12  # the last temperature, as a share of the first
    larger_rounds: float = 1.8  # A try's rounds remove up to so many times as much as usual.
    split_first: float = 0.6  # of tries under windows, to gain routes that no round would add
    steps: int = 30  # of temperature
    blur: float = 0.5  # of the routes' distances, so that regions round one visit differ
    # In `hybrid`:
    seconds_for_an_item: float = 0.006  # With less, one annealing of the whole does as well.
    of_routes: int = 16  # With fewer, a region is too much of the whole.
    share: float = 0.6  # of the time left
    share_after_a_look: float = 0.85  # where the whole has been annealed to choose its fleet
    passes: int = 5
    smoothing: float = 0.15  # of each, for a cool search across the regions' borders
    smoothing_heat: float = 0.1


@dataclass
class HybridParams:
    """A long hot search finds the structure, and two short cool ones refine what is recombined."""

    annealings: tuple[tuple[float, float], ...] = ((1.0, 0.75), (0.12, 0.55), (0.02, 1.0))
    """The heat of each, and its part of the time left."""
    recombining: float = 0.35  # of the time left; CP-SAT usually ends well before
    columns: int = 900  # that CP-SAT can choose among in that time
    items_a_thread: int = 150  # With fewer, separate searches and pooling their routes do as well.
    # Smaller fleets are tried after a first look, and the cheapest so far gets the long search.
    first_look: float = 0.25  # of the time
    fleet_trial: float = 0.15  # of the time left, for each
    fleets_tried: int = 3
    trial_heat: float = 0.5  # of these, and of the search that follows
    full_fleet: float = 0.85  # Vehicles that are emptier than this are limited by something else.
    driving_saved: float = 0.2  # of a route's running cost, when others take its visits
    recombined_up_to: int = 250  # visits; on more, CP-SAT gains less than pooling the routes costs
    packing_warm_within: float = 1.02  # of its bound; such a packing is only refined
    seconds_for_a_leg: float = 0.002  # of search before a proof, which needs a good start
    seconds_for_a_visit: float = 0.003


EFFORT, GREEDY, TIES, EXACT = EffortParams(), GreedyParams(), TieParams(), ExactParams()
LINEHAUL, ROUTING_LNS, HYBRID = LinehaulParams(), RoutingLnsParams(), HybridParams()
BOUNDING, ANNEALING, REGIONS = BoundingParams(), AnnealingParams(), RegionParams()
RUN_CHOICE, DEPOT_CHOICE = RunChoiceParams(), DepotChoiceParams()
