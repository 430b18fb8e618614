"""The public Python API. Every other name is internal, and may change."""

from mmt.api.planning import check, solve
from mmt.api.problems import Problem, read
from mmt.api.results import Plan, Verdict
from mmt.api.studies import compare
from mmt.model.errors import InputError

__all__ = ["InputError", "Plan", "Problem", "Verdict", "check", "compare", "read", "solve"]
