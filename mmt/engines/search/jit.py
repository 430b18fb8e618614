"""How search code is compiled.

The state lives in arrays that Python owns, and compiled code allocates nothing. So reference
counting is switched off, which would otherwise cost more than the search itself.
"""

from collections.abc import Callable
from typing import Any, TypeVar, cast

import numba
import numpy as np
from numba.core.types import unliteral
from numpy.typing import NDArray

from mmt.engines.search import cache

F = TypeVar("F", bound=Callable[..., Any])

Table = NDArray[Any]
"""An array of records. Compiled code reads `table[i].field`; Python reads `table["field"]`."""

_OPTIONS = {"_nrt": False, "error_model": "numpy", "no_cfunc_wrapper": True}


def _compiled(function: F, **options: bool) -> F:
    dispatcher = numba.njit(no_cpython_wrapper=True, **options, **_OPTIONS)(function)
    typed = dispatcher.get_call_template
    # Numba would compile the function anew for each constant that is passed to it.
    dispatcher.get_call_template = lambda args, kws: typed(tuple(map(unliteral, args)), kws)
    return cast(F, dispatcher)


def kernel(function: F) -> F:
    """For a function that only compiled code calls."""
    return _compiled(function)


def inline(function: F) -> F:
    """For a small function on a hot path."""
    return _compiled(function, forceinline=True)


def entry(function: F) -> F:
    """For a function that Python calls. It is cached together with all that it calls."""
    folder, theirs = cache.folder(), numba.config.CACHE_DIR
    numba.config.CACHE_DIR = str(folder or theirs)
    try:
        return cast(F, numba.njit(cache=bool(folder), nogil=True, **_OPTIONS)(function))
    finally:
        numba.config.CACHE_DIR = theirs


def record(*, floats: str = "", ints: str = "") -> np.dtype[np.void]:
    """A record type, from the names of its fields. One width for all keeps Numba's types alike."""
    groups = ((floats, np.float64), (ints, np.int64))
    return np.dtype([(name, kind) for names, kind in groups for name in names.split()])
