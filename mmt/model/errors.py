"""The two ways in which mmt fails: the input is at fault, or mmt is."""

from collections.abc import Iterable
from dataclasses import dataclass

FAULTS_SHOWN = 20


@dataclass(frozen=True)
class Fault:
    """One thing wrong with the input: where it is, and what would put it right."""

    problem: str
    remedy: str = ""
    file: str = ""
    row: int | None = None
    column: str = ""
    value: str | None = None

    def __str__(self) -> str:
        place = [
            self.file,
            f"row {self.row}" if self.row is not None else "",
            f"column {self.column}" if self.column else "",
            f"value {self.value[:60]!r}" if self.value is not None else "",
        ]
        where = ", ".join(filter(None, place))
        what = f"{self.problem}. {self.remedy}" if self.remedy else self.problem
        return f"{where}: {what}" if where else what


class InputError(ValueError):
    """The tables, a plan file or an option cannot be used.

    `faults` lists the reasons. Where there are very many, `unlisted` counts the rest.
    """

    def __init__(self, faults: Iterable[Fault] | Fault | str, unlisted: int = 0) -> None:
        if isinstance(faults, str):
            faults = Fault(faults)
        self.faults = (faults,) if isinstance(faults, Fault) else tuple(faults)
        self.unlisted = unlisted
        super().__init__(self.faults)

    def __str__(self) -> str:
        lines = [str(fault) for fault in self.faults[:FAULTS_SHOWN]]
        if more := len(self.faults) + self.unlisted - len(lines):
            lines.append(f"... and {more} more")
        return "\n".join(lines)


class InternalError(RuntimeError):
    """mmt built a model or a plan that breaks its own rules."""
