"""Where compiled code is kept. Asking about it does not import Numba.

Numba notices a change only in the file of a cached function, not in the files that it calls.
So the folder is named after the content of all the sources that are compiled. It is the user's own,
so a read-only install keeps a cache too, and every clone or venv of one version shares it.
"""

import getpass
import hashlib
import os
import sys
import tempfile
from collections.abc import Callable, Iterable
from contextlib import suppress
from functools import cache
from importlib import import_module, metadata
from pathlib import Path
from typing import NamedTuple

import platformdirs

from mmt.io.files import probe_folder

_PLAIN = "MMT_PLAIN_NUMBA"  # an environment variable, and a marker in the cache
_APART = "journeys", "labelling"
_SHARED = "engines/tasks/*.py", "model/loads.py", "model/pauses.py"
"""The other sources whose functions or constants are compiled in."""


class Kernel(NamedTuple):
    """A search, as compiled for one kind of problem."""

    module: str
    width: int = 2  # of its loads; see `tasks/widths.py`

    def __str__(self) -> str:
        return "-".join(map(str, self))


@cache
def folder() -> Path | None:
    """None if there is nowhere to write, in which case each process compiles for itself."""
    digest = hashlib.sha256(_target().encode())
    search = Path(__file__).parent
    shared = [path for pattern in _SHARED for path in search.parents[1].glob(pattern)]
    sources = {*search.rglob("*.py"), *shared} - {s for name in _APART for s in _own_sources(name)}
    digest.update(_fingerprint(sources))
    for home in (_usual_folder, _private_temporary_folder):
        with suppress(OSError, KeyError):
            path = home() / digest.hexdigest()[:16]
            path.mkdir(parents=True, exist_ok=True)
            probe_folder(path)
            return path
    return None


def folder_of(search: str) -> Path | None:
    """Code compiled without the shortcuts has its own, as loading it with them would crash."""
    return _folder_of(search, is_plain())


@cache
def _folder_of(search: str, plain: bool) -> Path | None:
    """Some searches are part of no other, so a change to them leaves the rest compiled."""
    if (path := folder()) is None:
        return None
    if plain:
        path /= "plain"
    if search in _APART:
        path /= hashlib.sha256(_fingerprint(_own_sources(search))).hexdigest()[:16]
    path.mkdir(parents=True, exist_ok=True)
    return path


def _own_sources(search: str) -> Iterable[Path]:
    return Path(__file__).with_name(search).glob("*.py")


def _fingerprint(sources: Iterable[Path]) -> bytes:
    return b"".join(source.name.encode() + source.read_bytes() for source in sorted(sources))


def _target() -> str:
    """All else that Numba's own cache depends on, as one folder may serve several machines."""
    from llvmlite import binding

    processor = binding.get_host_cpu_name()
    with suppress(RuntimeError):  # Some systems do not list their features.
        processor += binding.get_host_cpu_features().flatten()
    chosen = [
        os.environ.get(f"NUMBA_{name}") for name in ("CPU_NAME", "CPU_FEATURES", "ENABLE_AVX")
    ]
    return f"{sys.version} {metadata.version('numba')} {processor} {chosen}"


def _usual_folder() -> Path:
    return Path(os.environ.get("MMT_CACHE_DIR") or platformdirs.user_cache_path("mmt"))


def _private_temporary_folder() -> Path:
    """The cache holds code, so a folder that another user made will not do."""
    path = Path(tempfile.gettempdir(), f"mmt-{getpass.getuser()}")
    path.mkdir(mode=0o700, exist_ok=True)
    if hasattr(os, "getuid") and path.lstat().st_uid != os.getuid():
        raise PermissionError(path)
    return path


def is_compiled(kernel: Kernel) -> bool:
    home = folder_of(kernel.module)
    return home is None or (home / f"{kernel}.done").exists()


def is_plain() -> bool:
    """Whether the shortcuts in `jit` have failed on this Numba, and are not to be used."""
    home = folder()
    return bool(os.environ.get(_PLAIN)) or (home is not None and (home / _PLAIN).exists())


def load(kernel: Kernel, on_compiling: Callable[[], None] = lambda: None) -> None:
    """Reads a search from the cache. Failing that, it calls `on_compiling` and compiles it."""
    try:
        _warm_up(kernel, on_compiling)
    except Exception:
        if not getattr(sys.modules.get(f"{__package__}.jit"), "PATCHED", True):
            raise
        _warm_up_plainly(kernel, on_compiling)
    if home := folder_of(kernel.module):
        (home / f"{kernel}.done").touch()


def _warm_up(kernel: Kernel, on_compiling: Callable[[], None]) -> None:
    with import_module(f"{__package__}.jit").noticing_compilation(on_compiling):
        import_module(f"{__package__}.{kernel.module}").warm_up(kernel)


def _warm_up_plainly(kernel: Kernel, on_compiling: Callable[[], None]) -> None:
    """Imports the searches afresh without the shortcuts, and tells later processes to do so."""
    os.environ[_PLAIN] = "1"
    for name in [name for name in sys.modules if name.startswith(f"{__package__}.")]:
        if name != __name__:
            parent, _, child = name.rpartition(".")
            del sys.modules[name]
            if parent in sys.modules:
                vars(sys.modules[parent]).pop(child, None)
    _warm_up(kernel, on_compiling)
    if home := folder():
        (home / _PLAIN).touch()
