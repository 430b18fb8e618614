"""Writing files so that a failure leaves the earlier ones whole."""

import os
import uuid
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from pathlib import Path

from mmt.model.errors import Fault, InputError


def _unwritable(path: Path, error: OSError) -> InputError:
    remedy = "Close it if another program has it open, or choose another place."
    return InputError(Fault(f"cannot be written ({error.strerror})", remedy, str(path)))


def probe_folder(folder: Path) -> None:
    """Raises OSError unless a file can be made there.

    `tempfile` will not do: on Windows it retries for hours in a folder that refuses files.
    """
    probe = folder / f".mmt-{uuid.uuid4().hex}.tmp"
    probe.open("xb").close()
    probe.unlink()


def prepare_folder(folder: Path) -> None:
    """Makes the folder, and proves that it takes files."""
    try:
        folder.mkdir(parents=True, exist_ok=True)
        probe_folder(folder)
    except OSError as error:
        raise _unwritable(folder, error) from error


@contextmanager
def scratch_for(path: Path) -> Iterator[Path]:
    """A file to write beside `path`. It is removed afterwards, unless the block has renamed it."""
    scratch = path.with_name(f".{path.stem}.{os.getpid()}.tmp{path.suffix}")
    try:
        yield scratch
    except OSError as error:
        raise _unwritable(path, error) from error
    finally:
        with suppress(OSError):
            scratch.unlink()


@contextmanager
def replacing(path: Path) -> Iterator[Path]:
    """A scratch file to write, which takes the place of `path` only if the block succeeds."""
    with scratch_for(path) as scratch:
        yield scratch
        scratch.replace(path)
