"""What `check` says of a plan's slack."""

from math import floor, inf

from mmt.model.loads import TOLERANCE
from mmt.model.plan import Plan
from mmt.model.problem import Problem
from mmt.model.slack import slack_of

DELAY_MIN = 10


def slack_lines(problem: Problem, plan: Plan) -> list[str]:
    """A line for each route that a delay could make late, and then the stops that are at risk."""
    routes, at_risk = [], []
    for at, slack in enumerate(slack_of(problem, plan, DELAY_MIN)):
        if slack is None or min(slack.minutes, default=inf) == inf:
            continue
        route = plan.routes[at]
        name, shops = plan.name_of("route", at), [stop.recipient for stop in route.stops]
        stops = (f"{shop} ({_text(m)})" for shop, m in zip(shops, slack.minutes, strict=True))
        routes.append(f"  {name}: {', '.join(stops)}")
        late = [f"{shops[place]} (stop {place + 1})" for place in slack.late_stops]
        if slack.late_back:
            late.append("its return")
        if late:
            at_risk.append(f"  {name}: {', '.join(late)}")
    if not routes:
        return []
    heading = "Slack, in minutes of delay on the way to each stop before anything is late:"
    risk = f"A delay of {DELAY_MIN} minutes would make "
    risk += "these late:" if at_risk else "no stop late."
    return [heading, *routes, risk, *at_risk]


def _text(minutes: float) -> str:
    """Rounded down, so that it is never overstated."""
    return "any" if minutes == inf else f"{floor(minutes + TOLERANCE):,}"
