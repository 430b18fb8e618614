"""Where compiled code is kept. Asking about it does not import Numba.

Numba notices a change only in the file of a cached function, not in the files that it calls.
So the folder is named after all of this package's sources. It is the user's own, which lets a
read-only install keep a cache too.
"""

import getpass
import hashlib
import os
import sys
import tempfile
from contextlib import suppress
from functools import cache
from importlib import import_module, metadata
from pathlib import Path

import platformdirs

EXACT_SIZE = 8
"""`hybrid` proves tasks of up to this many items without any compiled search."""


@cache
def folder() -> Path | None:
    """None if there is nowhere to write, in which case each process compiles for itself."""
    digest = hashlib.sha256(f"{sys.version} {metadata.version('numba')}".encode())
    for source in sorted(Path(__file__).parent.rglob("*.py")):
        digest.update(f"{source} {source.stat().st_mtime}".encode() + source.read_bytes())
    for home in (_usual_folder, _private_temporary_folder):
        with suppress(OSError, KeyError):
            path = home() / digest.hexdigest()[:16]
            path.mkdir(parents=True, exist_ok=True)
            tempfile.TemporaryFile(dir=path).close()
            return path
    return None


def _usual_folder() -> Path:
    return Path(os.environ.get("MMT_CACHE_DIR") or platformdirs.user_cache_path("mmt"))


def _private_temporary_folder() -> Path:
    """The cache holds code, so a folder that another user made will not do."""
    path = Path(tempfile.gettempdir(), f"mmt-{getpass.getuser()}")
    path.mkdir(mode=0o700, exist_ok=True)
    if hasattr(os, "getuid") and path.lstat().st_uid != os.getuid():
        raise PermissionError(path)
    return path


def is_compiled(kernel: str) -> bool:
    home = folder()
    return home is None or (home / f"{kernel}.done").exists()


def load(kernel: str) -> None:
    """Compiles a search, or reads it from the cache."""
    import_module(f"mmt.engines.search.{kernel}").warm_up()
    if home := folder():
        (home / f"{kernel}.done").touch()
