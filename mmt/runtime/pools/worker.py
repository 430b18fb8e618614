"""The child's end of a local pool."""

import os
import pickle
import sys
import threading
import traceback
from contextlib import suppress
from queue import SimpleQueue
from typing import BinaryIO

from mmt.runtime.pools.base import listener


def serve() -> None:
    """Runs pickled jobs from standard input, and replies on standard output."""
    replies = os.fdopen(os.dup(sys.stdout.fileno()), "wb")
    # On Windows, loading NumPy inspects standard input, and hangs if another thread is reading it
    # (numpy/numpy#24290). So the jobs are read from a private copy.
    requests = os.fdopen(os.dup(sys.stdin.fileno()), "rb")
    os.dup2(os.open(os.devnull, os.O_RDONLY), sys.stdin.fileno())
    if not os.environ.get("MMT_DEBUG"):  # Solvers print, and must not reach the user's output.
        os.dup2(os.open(os.devnull, os.O_WRONLY), 2)
    os.dup2(2, sys.stdout.fileno())

    def send(kind: str, value: object) -> None:
        replies.write(pickle.dumps((kind, value)))
        replies.flush()

    jobs: SimpleQueue[bytes] = SimpleQueue()
    threading.Thread(target=_listen, args=(requests, jobs), daemon=True).start()
    listener.set(lambda value: send("interim", value))
    while True:
        try:
            function, args, kwargs = pickle.loads(jobs.get())
            send("result", function(*args, **kwargs))
        except Exception as error:
            error.add_note(traceback.format_exc())
            send("error", error)


def _listen(requests: BinaryIO, jobs: SimpleQueue[bytes]) -> None:
    """The pipe closes when the parent ends, however it ends. Then so does the worker."""
    with suppress(EOFError, OSError, pickle.UnpicklingError):
        while True:
            jobs.put(pickle.load(requests))
    os._exit(0)
