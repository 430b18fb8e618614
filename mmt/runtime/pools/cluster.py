"""A pool on a Dask cluster. Dask reruns the job of a worker that dies."""

import pickle
import uuid
from collections.abc import Callable
from concurrent.futures import Future, InvalidStateError
from contextlib import suppress
from typing import Any

from mmt.model.errors import Fault, InputError
from mmt.runtime.pools.base import P, T, WorkerLost, WorkerPool, listener

_CONNECT_SECONDS = 4
_TOPIC = "mmt-interim"


class ClusterPool(WorkerPool):
    def __init__(self, address: str) -> None:
        self._client = _connect(address)
        # Some solvers hold the interpreter's lock, so each worker process gets one job at a time.
        threads = self._client.nthreads()
        super().__init__(len(threads))
        if idle := sum(threads.values()) - self.workers:
            self.warnings.append(
                f"{idle} of the cluster's {self.workers + idle} threads will be idle, because each "
                "worker process gets one job at a time. For a process on each core, start the "
                f"workers with {_worker_command(address)}."
            )
        self._jobs: dict[str, tuple[Future[Any], Any]] = {}
        self._client.subscribe_topic(_TOPIC, self._hear)

    def submit(self, fn: Callable[P, T], /, *args: P.args, **kwargs: P.kwargs) -> Future[T]:
        future: Future[T] = Future()
        key = f"mmt-{uuid.uuid4().hex}"
        remote = self._client.submit(_run, key, pickle.dumps((fn, args, kwargs)), key=key)
        self._jobs[key] = future, remote
        remote.add_done_callback(self._settle)
        return future

    def shutdown(self, wait: bool = True, *, cancel_futures: bool = False) -> None:
        self._client.close(timeout=_CONNECT_SECONDS)

    def _hear(self, event: tuple[float, tuple[str, bytes]]) -> None:
        _, (key, payload) = event
        if job := self._jobs.get(key):
            self.interim[job[0]] = pickle.loads(payload)

    def _settle(self, remote: Any) -> None:
        future, _ = self._jobs.pop(remote.key)
        try:
            failed, value = pickle.loads(remote.result())
        except BaseException as error:  # Cancellation is not an Exception.
            cause = " ".join(f"{type(error).__name__}: {error}".split()).partition(". ")[0]
            hint = "the scheduler and every worker need this version of mmt"
            failed, value = True, WorkerLost(f"the cluster lost a job ({cause}); {hint}")
        with suppress(InvalidStateError):  # It was abandoned.
            (future.set_exception if failed else future.set_result)(value)


def _worker_command(address: str) -> str:
    """-1 means a process for each core. With `auto`, Dask starts fewer and overrides --nthreads."""
    return f"`dask worker {address} --nworkers=-1 --nthreads 1`"


def _connect(address: str) -> Any:
    try:
        import distributed
    except ImportError:
        remedy = 'In the mmt folder, run: pip install ".[dask]"'
        raise InputError(Fault("--scheduler needs Dask, which is not installed", remedy)) from None
    connect: Any = distributed.Client
    try:
        client = connect(address, timeout=_CONNECT_SECONDS, set_as_default=False)
    except (OSError, ValueError) as error:
        remedy = "Start one with `dask scheduler`, and give the address that it prints."
        raise InputError(Fault(f"no Dask scheduler answers at {address}", remedy)) from error
    try:
        client.wait_for_workers(1, timeout=_CONNECT_SECONDS)
    except TimeoutError as error:
        client.close()
        remedy = f"Start some with {_worker_command(address)}."
        raise InputError(Fault(f"the scheduler at {address} has no workers", remedy)) from error
    return client


def _run(key: str, request: bytes) -> bytes:
    """Runs on a worker. The job's own errors travel as values, apart from the cluster's."""
    from distributed import get_worker

    worker = get_worker()
    listener.set(lambda value: worker.log_event(_TOPIC, (key, pickle.dumps(value))))
    function, args, kwargs = pickle.loads(request)
    try:
        return pickle.dumps((False, function(*args, **kwargs)))
    except Exception as error:
        return pickle.dumps((True, error))
