"""Slack, against hand-worked values and against the checker's verdict on a delayed route."""

from dataclasses import replace
from math import inf
from random import Random

import numpy as np

from mmt.model.checker import check
from mmt.model.network import Network
from mmt.model.plan import Plan, Route, Stop
from mmt.model.problem import Depot, Order, Problem, Recipient, VehicleType
from mmt.model.slack import Slack, slack_of
from mmt.report.slack import slack_lines


def along_a_road(*shops, close=inf, **limits):
    """The shops are 30 minutes apart. The van leaves at 06:00, or later if that saves waiting."""
    problem = Problem(
        "road",
        depots=(Depot("D", open=360, close=close),),
        recipients=shops,
        orders=tuple(Order(shop.id.lower(), 0, at, 1, 1) for at, shop in enumerate(shops, 1)),
        vehicles=(VehicleType("van", "local", speed_kmh=60, **limits),),
        network=Network(np.array([[30 * at, 0] for at in range(len(shops) + 1)], float)),
    )
    stops = tuple(Stop(shop.id, (shop.id.lower(),)) for shop in shops)
    return problem, Plan(routes=(Route("D", "van", stops),))


def test_a_stop_has_no_more_slack_than_those_after_it():
    """A is reached at 06:30, B at 07:00 with 5 minutes to spare, and C at 07:30 with 90."""
    case = along_a_road(Recipient("A"), Recipient("B", close=425), Recipient("C", close=540))
    assert slack_of(*case, 10) == [Slack([5, 5, 90], [1], False)]
    assert slack_lines(*case)[1:] == [
        "  route 1: A (5), B (5), C (90)",
        "A delay of 10 minutes would make these late:",
        "  route 1: B (stop 2)",
    ]


def test_a_delay_that_just_fits_makes_nothing_late():
    case = along_a_road(Recipient("A", close=400))
    assert slack_lines(*case)[-1] == "A delay of 10 minutes would make no stop late."


def test_missing_a_first_window_makes_a_later_stop_late():
    """A shuts from 06:35 to 09:00, so a short delay costs B its hour to spare."""
    case = along_a_road(Recipient("A", hours=((0, 395), (540, 600))), Recipient("B", close=480))
    assert slack_of(*case, 10) == [Slack([5, 60], [1], False)]


def test_lateness_that_is_allowed_at_a_price_is_no_slack():
    case = along_a_road(Recipient("A", close=393, late_min=60, late_per_hour=10))
    assert slack_of(*case, 10) == [Slack([3], [0], False)]


def test_the_limit_on_hours_counts_against_the_return():
    """The day takes 60 of its 66 minutes."""
    assert slack_of(*along_a_road(Recipient("A"), max_hours=1.1), 10) == [Slack([6], [], True)]


def test_nothing_is_said_where_nothing_can_be_late():
    assert slack_lines(*along_a_road(Recipient("A"))) == []


def test_the_checker_passes_a_delay_of_the_slack_and_no_longer_one():
    """A longer service at one stop is a delay on the way to the next.

    The first shop admits only 06:30, so that the van cannot make up for it by another departure.
    """
    rng, tested = Random(1), 0
    for _ in range(60):
        shops = [Recipient("First", open=390, close=390)]
        for at in range(1, 5):
            opens = 360 + 50 * at + rng.randint(-30, 30)
            hours = (opens, opens + rng.randint(10, 60)), (opens + 90, opens + 130)
            shops.append(Recipient(f"S{at}", hours=hours[: rng.randint(1, 2)], service_min=10))
        rules = {"close": rng.randint(780, 960), "break_after_min": 100, "break_min": 15}
        problem, plan = along_a_road(*shops, **rules)
        if not check(problem, plan).ok:
            continue
        (slack,) = slack_of(problem, plan, 10)
        for at, minutes in enumerate(slack.minutes[1:]):
            for delay, passes in ((minutes, True), (minutes + 0.01, False)):
                slow = replace(shops[at], service_min=shops[at].service_min + delay)
                delayed = replace(problem, recipients=(*shops[:at], slow, *shops[at + 1 :]))
                assert check(delayed, plan).ok == passes
            tested += 1
    assert tested > 60
