"""What all pools have in common."""

from collections.abc import Callable
from concurrent.futures import Executor, Future
from contextvars import ContextVar
from typing import Any, ParamSpec, TypeVar

P = ParamSpec("P")
T = TypeVar("T")

listener: ContextVar[Callable[[object], None]] = ContextVar("listener", default=lambda _: None)


class WorkerLost(RuntimeError):
    """The process that ran a job ended before the job did."""


def announce(result: object) -> None:
    """Called by a job, to hand the parent its best result so far."""
    listener.get()(result)


class WorkerPool(Executor):
    """An executor whose jobs can announce interim results, and can be given up on."""

    def __init__(self, workers: int) -> None:
        self.workers = workers
        self.warnings: list[str] = []  # about how it is set up
        self.interim: dict[Future[Any], Any] = {}  # the latest that each job announced

    def abandon(self, future: Future[Any]) -> None:
        """Frees the worker that runs this job."""
        future.cancel()


class InlinePool(WorkerPool):
    """Runs each job at once, in the calling thread."""

    def __init__(self) -> None:
        super().__init__(1)

    def submit(self, fn: Callable[P, T], /, *args: P.args, **kwargs: P.kwargs) -> Future[T]:
        future: Future[T] = Future()
        token = listener.set(lambda value: self.interim.update({future: value}))
        try:
            future.set_result(fn(*args, **kwargs))
        except Exception as error:
            future.set_exception(error)
        finally:
            listener.reset(token)
        return future
