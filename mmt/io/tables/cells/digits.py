"""Tells the decimal mark in a number from the separators of its thousands."""

import re

GROUPED_NUMBER = (
    r"(?:[1-9][0-9]{0,2}(?:(?:[ '][0-9]{3})+(?:[.,][0-9]+)?|(?:,[0-9]{3})+(?:\.[0-9]+)?"
    r"|(?:\.[0-9]{3})+(?:,[0-9]+)?)(?![0-9])|[0-9]+(?:[.,][0-9]+)?)"
)
"""A pattern that finds a number among other text."""

DIGITS_TO_ONE = str.maketrans("23456789", "11111111")
"""Leaves the shape of a number. Few cells differ in that, so each shape is judged once."""

_AMBIGUOUS = re.compile(r"[1-9][0-9]{0,2}[.,][0-9]{3}")
_GROUPS = re.compile(r"[1-9][0-9]{0,2}([.,' ])(?:[0-9]{2,3}\1)*[0-9]{3}")


def is_ambiguous(digits: str) -> bool:
    """Whether its one separator could be either mark, as in `1,200`."""
    return bool(_AMBIGUOUS.fullmatch(digits))


def evident_mark(digits: str) -> str:
    """The last separator is the decimal mark, unless it repeats."""
    separators = [each for each in digits if each in ".,"]
    if not separators:
        return ""
    last = separators[-1]
    return last if separators.count(last) == 1 else ".,".replace(last, "")


def number_from(digits: str, decimal: str | None) -> str | None:
    """The digits with a decimal point and no other separator, or None if they are no number.

    `decimal` is the mark to assume if they are ambiguous. With none, the separator is that mark.
    """
    mark = decimal if decimal and is_ambiguous(digits) else evident_mark(digits) or "."
    whole, _, fraction = digits.partition(mark)
    if re.fullmatch("[0-9]*", fraction) and (
        re.fullmatch("[0-9]*", whole) or _GROUPS.fullmatch(whole)
    ):
        return f"{re.sub('[^0-9]', '', whole)}.{fraction}"
    return None
