"""The part of the time limit that `solve` keeps for its outputs."""

from dataclasses import replace

from support.problems import random_problem

from mmt.cli.solve import _seconds_to_write
from mmt.model.problem import Service


def test_more_time_is_kept_where_legs_are_listed():
    plain = random_problem(1, depots=4)
    by_rail = replace(plain, timetable=(Service("night", plain.vehicles[0].type, 0, 1, 0, 60),))
    problems = plain, by_rail, plain.under(True, max_legs=2), plain.under(True, max_legs=3)
    seconds = [_seconds_to_write(problem, ["xlsx"]) for problem in problems]
    assert seconds == sorted(set(seconds))
