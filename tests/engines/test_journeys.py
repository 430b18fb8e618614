"""The parts of the search over journeys: its books, its clock, its locks and its depots."""

from dataclasses import replace

import numpy as np
import pytest
from support.brute_runs import ALL_RUN_RULES, random_runs
from support.carriers import with_carriers
from support.networks import mixed_network_rules, random_network
from support.problems import build

from mmt.engines.journeys import improve, params_for
from mmt.engines.search import journeys
from mmt.engines.search.control import NONE
from mmt.engines.search.journeys.solutions import best_solution
from mmt.engines.search.journeys.state import BEST, LAYERS, PRESENT
from mmt.engines.tasks.budget import Budget
from mmt.model.checker import check
from mmt.model.plan import Unserved
from mmt.model.problem import Tariff, VehicleType
from mmt.planning.decomposition import Decomposition
from mmt.planning.journeys.choices import Scope, lanes_needed
from mmt.planning.journeys.problem import JourneyProblem
from mmt.planning.network.booking import booked
from mmt.planning.network.supply import Supply
from mmt.planning.screening import Screen
from mmt.planning.units import first_draft, screened

VAN = VehicleType("van", "local", 10, fixed_cost=20, cost_per_km=1, speed_kmh=60)
TRUCK = VehicleType("truck", "linehaul", 30, fixed_cost=50, cost_per_km=1, speed_kmh=60)


def greedy_draft(screen):
    first = first_draft(screened(screen, split=False)[0], screen)
    return Decomposition.of(booked(first, screen) if screen.chooses_itineraries else first).draft


def posed(problem, assign="nearest", draft=None, **options):
    screen = Screen(problem, assign)
    draft = draft or greedy_draft(screen)
    supply = Supply.of(draft.problem, screen.connections.offers, lanes_needed(draft, screen))
    return JourneyProblem.of(draft, screen, supply, **options)


def searched(question, iterations=1500, seed=0):
    found = improve(question.task, question.start, Budget(seed=seed, iterations=iterations))
    return question.draft(found)


def checked(draft, assign):
    """The draft's plan as the checker prices it, which has to find no fault."""
    names = [order.id for order in draft.problem.orders]
    left = tuple(Unserved(names[at], "") for at in np.flatnonzero(draft.unserved))
    status = "partial" if left else "feasible"
    plan = replace(draft.as_plan(names), unserved=left, assign=assign, status=status)
    verdict = check(draft.problem, plan)
    assert verdict.ok, verdict.violations
    return verdict.plan


def random_case(seed):
    """A timed network, one with carriers, or one with runs, with its way to assign depots."""
    if seed % 3 == 2:
        problem = random_runs(seed, ALL_RUN_RULES[: -1 - seed % 2] + ALL_RUN_RULES[-1:], 14, 5)
    else:
        rules = {*mixed_network_rules(seed, without=["lists"]), "crossdocks", "times", "shops"}
        problem = random_network(seed, 16, 5, rules)
    return with_carriers(problem, seed) if seed % 3 == 1 else problem, ("nearest", "best")[seed % 2]


def heated(question, seed, rounds):
    """The state after rounds so hot that many are kept, and many others are undone."""
    routes, state = journeys.state_of(
        question.task, params_for(question.task), question.start, seed
    )
    state.now["route_heat"] = state.now["leg_heat"] = question.start.cost / 20
    journeys.search(routes, state, rounds, 0.5)
    return routes, state


def present_draft(question, routes, state):
    for table in (state.journey, state.ride, state.run, state.call):
        table.reshape(LAYERS, -1)[BEST] = table.reshape(LAYERS, -1)[PRESENT]
    routes.stop["best_next"], routes.stop["best_mark"] = routes.link["next"], routes.stop["mark"]
    routes.route["best_kind"] = routes.route["kind"]
    routes.route["best_cost"] = routes.route["penalised_cost"]
    return question.draft(best_solution(question.task, routes, state))


@pytest.mark.parametrize("seed", range(18))
def test_a_draft_comes_back_as_it_went_in(seed):
    problem, assign = random_case(seed)
    question = posed(problem, assign)
    back = question.draft(question.start)
    assert back.cost == pytest.approx(question.base.cost)
    assert checked(back, assign).cost == checked(question.base, assign).cost


@pytest.mark.parametrize("seed", range(18))
def test_the_running_total_is_the_checkers_price_at_any_moment(seed):
    """So prices, times and undoing all hold. The checker may only find a route a better window."""
    problem, assign = random_case(seed)
    question, compared = posed(problem, assign), 0
    routes, state = heated(question, seed, 0)
    has_several_windows = routes.days is not None and routes.days.windows.shape[2] > 1
    for _ in range(200):
        journeys.search(routes, state, 15, 0.5)
        if compared < 10 and not routes.limits["broken"].any():
            true = checked(present_draft(question, routes, state), assign).cost
            assert state.totals["price"][0] == pytest.approx(true.total - true.local, abs=0.1)
            dearer = routes.control["penalised_cost"][0] - true.local
            assert dearer > -0.1 and (dearer < 0.1 or has_several_windows)
            compared += 1
    assert compared


@pytest.mark.parametrize("seed", range(12))
def test_the_fleet_and_the_depots_use_are_counted_truly(seed):
    problem, assign = random_case(seed)
    question = posed(problem, assign)
    routes, state = heated(question, seed, 2000)
    in_use = state.listing["pool"][state.listing["pool"] != NONE]
    taken = np.bincount(in_use, minlength=len(state.spare))
    assert (state.spare == question.task.network.counts - taken).all() and state.spare.min() >= 0
    present_draft(question, routes, state)
    _, hauled = question.task.separated(best_solution(question.task, routes, state))
    counted = {at: state.depot["pallets"][at] for at in np.flatnonzero(state.depot["orders"])}
    assert counted == pytest.approx(question.task.handled(hauled))


def test_a_search_goes_on_from_a_warm_start():
    problem = random_network(3, 60, 6, {"crossdocks", "times", "shops"})
    first = searched(posed(problem), iterations=300)
    assert searched(posed(problem, draft=first), iterations=5000).beats(first)


def test_the_same_seed_gives_the_same_plan():
    question = posed(*random_case(1))
    assert searched(question).as_plan(range(16)) == searched(question).as_plan(range(16))


def two_depots(orders=2):
    """A shop is 10 km past E, which is 100 km from D. A truck has a tariff of 30, and no more."""
    truck = VehicleType("truck", "linehaul", 30)
    loads, card = [("D", "R", 4, 1)] * orders, [Tariff("truck", price=30)]
    return build({"D": (0, 0), "E": (100, 0)}, {"R": (110, 0)}, loads, [VAN, truck], tariffs=card)


@pytest.mark.parametrize(
    ("cost", "room", "serving", "total"),
    [
        (100, np.inf, [1, 1], 170),  # the truck, the van from E (40), and E's 100
        (200, np.inf, [0, 0], 240),  # the van from D
        (0, 7, [0, 0], 240),  # E has room for one order, which would not save the van from D
        (0, 0, [0, 0], 240),
    ],
)
def test_a_depot_is_used_only_if_it_pays_and_has_room(cost, room, serving, total):
    question = posed(two_depots(), "best")
    costs, rooms = np.array([0, cost, 0, 0.0]), np.array([np.inf, room, np.inf, np.inf])
    task = replace(question.task, depot_cost=costs, depot_room=rooms)
    found = improve(task, task.solution((), (), {}), Budget(iterations=1000))
    assert (question.draft(found).serving.tolist(), found.cost) == (serving, pytest.approx(total))


def test_a_narrower_scope_keeps_to_the_nearest_depots():
    problem = replace(two_depots(), tariffs=(Tariff("truck", price=500),))
    free = searched(posed(problem, "best"))
    held = searched(posed(problem, "best", free, scope=Scope(other_depots=False)))
    assert (free.cost, held.cost, held.serving.tolist()) == (240, 540, [1, 1])


@pytest.mark.parametrize(("closes", "shipments", "total"), [(900, 1, 190), (500, 2, 380)])
def test_a_truck_waits_for_a_later_order_only_if_the_earlier_ones_shop_can(
    closes, shipments, total
):
    """Waiting until 10:00 brings both to their shops at 11:50, on one truck (150) and van (40)."""
    shops = {"A": (110, 0, {"close": closes}), "B": (110, 0)}
    orders = [("D", "A", 4, 1, {"ready": 300}), ("D", "B", 4, 1, {"ready": 600})]
    found = searched(posed(build({"D": (0, 0), "E": (100, 0)}, shops, orders, [VAN, TRUCK])))
    assert (len(found.shipments), checked(found, "nearest").cost.total) == (shipments, total)


def test_a_load_stays_aboard_through_a_depot_when_there_is_no_straight_road():
    truck = replace(TRUCK, max_shipments=2)
    nowhere = dict.fromkeys("ABC", (np.nan, np.nan))
    roads = [("A", "B", 30, np.nan, None), ("B", "C", 40, np.nan, None)]
    found = searched(posed(build(nowhere, {}, [("A", "C", 5, 1)], [truck], roads=roads)))
    assert (len(found.runs), checked(found, "nearest").cost.total) == (1, 120)


def test_a_load_stays_aboard_through_a_depot_when_that_is_the_shorter_way():
    nowhere, truck = dict.fromkeys("ABC", (np.nan, np.nan)), replace(TRUCK, max_shipments=2)
    roads = [(*pair, km, np.nan, None) for pair, km in {"AB": 30, "BC": 40, "AC": 400}.items()]
    found = searched(posed(build(nowhere, {}, [("A", "C", 5, 1)], [truck], roads=roads)))
    assert checked(found, "nearest").cost.total == 120
