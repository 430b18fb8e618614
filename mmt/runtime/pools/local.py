"""A pool of child processes.

The standard library's pool re-imports the caller's `__main__`, fails every job when one worker
dies, and cannot stop a job that overruns. This one starts plain interpreters, talks to them over
pipes, and replaces any that it loses.
"""

import os
import pickle
import subprocess
import sys
import threading
from collections.abc import Callable
from concurrent.futures import Future
from contextlib import suppress
from queue import SimpleQueue
from typing import Any

from mmt.runtime.pools.base import P, T, WorkerLost, WorkerPool

_ONE_THREAD = dict.fromkeys(("OMP_NUM_THREADS", "OPENBLAS_NUM_THREADS", "MKL_NUM_THREADS"), "1")
_BOOT = "import sys; sys.path[:] = sys.argv[1:]; import mmt.runtime.pools.worker as w; w.serve()"


class LocalPool(WorkerPool):
    def __init__(self, workers: int) -> None:
        super().__init__(workers)
        self._jobs: SimpleQueue[tuple[Future[Any], bytes] | None] = SimpleQueue()
        self._children: list[subprocess.Popen[bytes]] = []
        self._running: dict[Future[Any], subprocess.Popen[bytes]] = {}
        self._lock = threading.Lock()
        self._closed = False
        self._threads = [threading.Thread(target=self._tend, daemon=True) for _ in range(workers)]
        for thread in self._threads:
            thread.start()

    def submit(self, fn: Callable[P, T], /, *args: P.args, **kwargs: P.kwargs) -> Future[T]:
        future: Future[T] = Future()
        self._jobs.put((future, pickle.dumps((fn, args, kwargs))))
        return future

    def abandon(self, future: Future[Any]) -> None:
        if not future.cancel() and (child := self._running.get(future)):
            child.kill()

    def shutdown(self, wait: bool = True, *, cancel_futures: bool = False) -> None:
        with self._lock:
            self._closed = True
        for child in self._children:
            child.kill()
        for _ in self._threads:
            self._jobs.put(None)
        for thread in self._threads:
            thread.join()

    def _tend(self) -> None:
        """Feeds one child, which starts with its first job."""
        child = None
        while job := self._jobs.get():
            future, request = job
            if not future.set_running_or_notify_cancel():
                continue
            try:
                child = child or self._start()
                self._running[future] = child
                self._converse(child, future, request)
            except (OSError, EOFError, pickle.UnpicklingError) as error:
                how = f"exit code {_bury(child)}" if child else str(error)
                child = None
                future.set_exception(WorkerLost(f"a worker process ended ({how})"))
            finally:
                self._running.pop(future, None)
        if child:
            _bury(child)

    def _start(self) -> subprocess.Popen[bytes]:
        with self._lock:
            if self._closed:
                raise EOFError("the pool is closed")
            child = subprocess.Popen(
                [sys.executable, "-c", _BOOT, *sys.path],
                stdin=subprocess.PIPE,
                stdout=subprocess.PIPE,
                env=os.environ | _ONE_THREAD,
                # Ctrl-C is the parent's to handle. Each system ignores the other's way to say so.
                start_new_session=True,
                creationflags=getattr(subprocess, "CREATE_NEW_PROCESS_GROUP", 0),
            )
            self._children.append(child)
            return child

    def _converse(self, child: subprocess.Popen[bytes], future: Future[Any], job: bytes) -> None:
        assert child.stdin and child.stdout
        pickle.dump(job, child.stdin)
        child.stdin.flush()
        while (reply := pickle.load(child.stdout))[0] == "interim":
            self.interim[future] = reply[1]
        (future.set_result if reply[0] == "result" else future.set_exception)(reply[1])


def _bury(child: subprocess.Popen[bytes]) -> int:
    child.kill()
    with suppress(OSError), child:  # closes the pipes
        pass
    return child.wait()
