"""What the user sees, and can do, while a solve runs."""

import signal
import threading
from collections.abc import Iterator
from contextlib import contextmanager

from rich.progress import BarColumn, Progress, TextColumn

from mmt.cli import console
from mmt.runtime.session import Observer

_SECONDS_BETWEEN_LINES = 2.0


def _status(seconds: float, cost: float | None) -> str:
    best = "no complete plan yet" if cost is None else f"best cost {cost:,.2f}"
    return f"{seconds:5.1f} s  {best}"


class _Lines(Observer):
    """A plain line now and then, when the cost has fallen."""

    def __init__(self) -> None:
        self._shown: tuple[float, float | None] = (-_SECONDS_BETWEEN_LINES, -1.0)

    def notice(self, text: str) -> None:
        console.note(text)

    def progress(self, seconds: float, cost: float | None) -> None:
        if cost != self._shown[1] and seconds >= self._shown[0] + _SECONDS_BETWEEN_LINES:
            self._shown = seconds, cost
            console.note(_status(seconds, cost))


class _Bar(_Lines):
    def __init__(self, bar: Progress, limit: float | None) -> None:
        self._bar, self._task = bar, bar.add_task("", total=limit)

    def progress(self, seconds: float, cost: float | None) -> None:
        self._bar.update(self._task, completed=seconds, description=_status(seconds, cost))


@contextmanager
def showing_progress(limit: float | None) -> Iterator[Observer]:
    """A bar on a terminal, and plain lines anywhere else."""
    if not console.err.is_terminal:
        yield _Lines()
        return
    columns = TextColumn("Planning"), BarColumn(), TextColumn("{task.description}")
    with Progress(*columns, console=console.err, transient=True, refresh_per_second=5) as bar:
        yield _Bar(bar, limit)


@contextmanager
def stopping_on_signals() -> Iterator[threading.Event]:
    """Ctrl-C and SIGTERM set the event, in place of ending the program."""
    stop = threading.Event()
    earlier = {n: signal.signal(n, lambda *_: stop.set()) for n in (signal.SIGINT, signal.SIGTERM)}
    try:
        yield stop
    finally:
        for number, handler in earlier.items():
            signal.signal(number, handler)
