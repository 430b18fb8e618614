"""Multimodal freight planner. The names here are its public API, and load on first use."""

from importlib import import_module
from typing import TYPE_CHECKING

from mmt.model.version import VERSION

if TYPE_CHECKING:
    from mmt.api import InputError, Plan, Problem, Verdict, check, compare, read, solve

__all__ = ["InputError", "Plan", "Problem", "Verdict", "check", "compare", "read", "solve"]
__version__ = VERSION


def __getattr__(name: str) -> object:
    if name not in __all__:
        raise AttributeError(f"module 'mmt' has no attribute {name!r}")
    return getattr(import_module("mmt.api"), name)


def __dir__() -> list[str]:
    return __all__
