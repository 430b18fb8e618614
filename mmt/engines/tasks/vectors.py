"""Arithmetic on loads. `search/vectors.py` gives Numba its own versions of these."""

from operator import add, sub

from mmt.model.loads import Load


def plus(a: Load, b: Load) -> Load:
    return tuple(map(add, a, b))


def minus(a: Load, b: Load) -> Load:
    return tuple(map(sub, a, b))


def larger(a: Load, b: Load) -> Load:
    """The greater amount in each measure."""
    return tuple([x if x > y else y for x, y in zip(a, b)])  # noqa: B905 (a check would cost time)
