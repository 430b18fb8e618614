"""Where the commands write: results to standard output, all else to standard error."""

import re
from collections.abc import Collection, Iterable

from rich.console import Console

BROKEN_RULES, BAD_INPUT, PARTIAL, INTERNAL_FAULT, INTERRUPTED = 1, 2, 3, 4, 130

# Markup, emoji codes and highlighting are off, so that users' text is shown as typed.
out = Console(markup=False, emoji=False, highlight=False, soft_wrap=True)
err = Console(markup=False, emoji=False, highlight=False, soft_wrap=True, stderr=True)

_CONTROL = re.compile(r"[\x00-\x08\x0b-\x1f\x7f-\x9f]")


def printable(text: str) -> str:
    """Spells out control characters, which a terminal would otherwise obey."""
    return _CONTROL.sub(lambda found: f"\\x{ord(found[0]):02x}", text)


def say(text: str) -> None:
    out.print(printable(text))


def note(text: str) -> None:
    err.print(printable(text))


def warning(text: str) -> None:
    err.print(printable(f"Warning: {text}"), style="yellow")


def warn(warnings: Iterable[str], confirmations: Collection[str] = ()) -> None:
    """Those that only confirm what the user asked for come first, as quiet notes."""
    texts = list(warnings)
    for text in (each for each in texts if each in confirmations):
        err.print(printable(f"Note: {text}"), style="dim")
    for text in (each for each in texts if each not in confirmations):
        warning(text)
