"""How search code is compiled.

The state lives in arrays that Python owns, and compiled code allocates nothing. So reference
counting is switched off, which would otherwise cost more than the search itself. So is the test
for a negative index on every access, which costs about a quarter: compiled code never counts from
the end of an array.

Numba also optimises every function, and makes machine code of it, together with all that it calls.
For a deep search that is the same work many times over, so it is done only for the entry points.

These shortcuts reach into Numba's private parts. If they fail, `cache.load` compiles without them.
"""

from collections.abc import Callable, Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import Any, TypeVar, cast

import numba
import numpy as np
from numba.core import caching, event
from numba.extending import register_jitable
from numpy.typing import NDArray

from mmt.engines.search import cache

F = TypeVar("F", bound=Callable[..., Any])

Records = NDArray[Any]
"""An array of records. Compiled code reads `table[i].field`; Python reads `table["field"]`."""

PATCHED = not cache.is_plain()
_OPTIONS = {"error_model": "numpy"} | ({"_nrt": False, "no_cfunc_wrapper": True} if PATCHED else {})
_INNER: set[str] = set()  # the names of the functions that only compiled code calls


def _compiled(function: F, **options: bool) -> F:
    if not PATCHED:
        return cast(F, numba.njit(**_OPTIONS)(function))
    from numba.core.types import unliteral

    _INNER.add(function.__qualname__)
    dispatcher = numba.njit(no_cpython_wrapper=True, **options, **_OPTIONS)(function)
    typed = dispatcher.get_call_template
    # Numba would compile the function anew for each constant that is passed to it.
    dispatcher.get_call_template = lambda args, kws: typed(tuple(map(unliteral, args)), kws)
    return cast(F, dispatcher)


def kernel(function: F) -> F:
    """For a function that compiled code calls. It is inlined, as passing a state is slow."""
    return _compiled(function, forceinline=True)


def noinline(function: F) -> F:
    """For a large function that compiled code seldom calls. It is not inlined."""
    return _compiled(function)


def out_of_line(function: F) -> F:
    """For a function that stays one real call. Numba inlines a `noinline` one within a kernel."""
    return _compiled(function, forceinline=False)


def share(*functions: Callable[..., Any]) -> None:
    """Lets compiled code call these plain functions, which Python goes on running as they are."""
    for function in functions:
        register_jitable(**_OPTIONS, forceinline=PATCHED)(function)


class ContentLocator(caching.UserProvidedCacheLocator):  # type: ignore[misc]
    """Leaves a source's path and time out of its cache, whose folder is named by content."""

    @classmethod
    def get_suitable_cache_subpath(cls, py_file: str) -> str:
        return Path(py_file).parent.name

    def get_source_stamp(self) -> int:
        return 0


def entry(function: F) -> F:
    """For a function that Python calls. It is cached together with all that it calls."""
    folder = cache.folder_of(function.__module__.rpartition(".")[2])
    with (
        _replaced(numba.config, "CACHE_DIR", str(folder or "")),
        _replaced(numba.config, "CACHE_LOCATOR_CLASSES", f"{__name__}.ContentLocator"),
    ):
        dispatcher = numba.njit(cache=bool(folder), nogil=True, **_OPTIONS)(function)
    if not PATCHED:
        return cast(F, dispatcher)
    from numba.core.compiler_lock import global_compiler_lock
    from numba.cpython import slicing

    compile_as_usual = dispatcher.compile

    def compile_without_wrapping(signature: object) -> object:
        with (
            global_compiler_lock,
            _replaced(slicing, "fix_index", lambda _, index, size: index),
            _skipping_inner_functions(function.__qualname__),
        ):
            return compile_as_usual(signature)

    dispatcher.compile = compile_without_wrapping
    if folder:
        _load_without_registries(dispatcher)
    return cast(F, dispatcher)


@contextmanager
def _skipping_inner_functions(entry_name: str) -> Iterator[None]:
    """They are left as unoptimised LLVM code, which is all that an entry point links to."""
    from numba.core.codegen import JITCodeLibrary
    from numba.core.cpu import CPUContext

    optimise, finalize = (
        JITCodeLibrary._optimize_final_module,
        JITCodeLibrary._finalize_final_module,
    )
    executable, inner = CPUContext.get_executable, _INNER - {entry_name}

    def optimise_unless_inner(library: Any) -> None:
        if library.name not in inner:
            optimise(library)

    def finalize_unless_inner(library: Any) -> None:
        if library.name not in inner:
            finalize(library)
        library._finalized = True

    def executable_unless_inner(context: Any, library: Any, *others: Any) -> object:
        if library.name in inner:
            return [].clear  # Any built-in function of its own will do, as none is ever called.
        return executable(context, library, *others)

    with (
        _replaced(JITCodeLibrary, "_optimize_final_module", optimise_unless_inner),
        _replaced(JITCodeLibrary, "_finalize_final_module", finalize_unless_inner),
        _replaced(CPUContext, "get_executable", executable_unless_inner),
    ):
        yield


def _load_without_registries(dispatcher: Any) -> None:
    """Numba imports all that it can compile before it reads its cache, which takes 0.3 s."""
    store, load_as_usual = dispatcher._cache, dispatcher._cache.load_overload

    def load_overload(signature: object, context: object) -> object:
        with _replaced(context, "refresh", lambda: None):
            return load_as_usual(signature, context)

    store.load_overload = load_overload


@contextmanager
def noticing_compilation(notify: Callable[[], None]) -> Iterator[None]:
    """Calls `notify` whenever Numba starts to compile, rather than read from its cache."""

    class Listener(event.Listener):  # type: ignore[misc]
        def on_start(self, _: object) -> None:
            notify()

        def on_end(self, _: object) -> None:
            """Only the start matters."""

    with event.install_listener("numba:compile", Listener()):
        yield


@contextmanager
def _replaced(module: object, name: str, value: object) -> Iterator[None]:
    """Numba's settings are put back at once, since the caller may use Numba too."""
    theirs = getattr(module, name, None)
    setattr(module, name, value)
    try:
        yield
    finally:
        setattr(module, name, theirs)


def record(
    *, floats: str = "", ints: str = "", loads: str = "", width: int = 0
) -> np.dtype[np.void]:
    """A record type, from the names of its fields. Each of `loads` holds `width` amounts."""
    groups: list[tuple[str, Any]] = [
        (loads, (np.float64, (width,))),
        (floats, np.float64),
        (ints, np.int64),
    ]
    return np.dtype([(name, kind) for names, kind in groups for name in names.split()])
