"""Turns the bytes of text files into text."""

import codecs
import re
from collections import Counter
from collections.abc import Iterable

_BYTE_ORDER_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF8, "utf-8"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
)
_ALPHABETS = {
    "cp1250": ("ąćęłńóśźż", "áčďéěíňóřšťúůýž", "áäčďéíľňóôšťúýž", "áéíóöőúüű", "ăâîşţ", "čćđšž"),
    "cp1252": ("äöüß", "àâçéèêëîïôùûœ", "áéíñóúüºª", "áàâãçéêíóôõú", "àèéìòù", "åäöæøé"),
}
_ACCENTED_WORD = re.compile(r"[a-z]{0,40}[^\x00-\x7f](?:[a-z]|[^\x00-\x7f])*")
_IMPLAUSIBLE_SEQUENCES = re.compile(r"ń[aeiou]|[łą] ?\d|[aeiou]ę|č[vz]|êd|ñ(?![aeiouáéíó])")
_SAMPLE_BYTES = 200_000


def evident_encoding(data: bytes) -> str | None:
    """The Unicode encoding that the bytes themselves show, if any."""
    for mark, encoding in _BYTE_ORDER_MARKS:
        if data.startswith(mark):
            return encoding
    head = data[:2000]
    if head.count(0) > len(head) / 4:
        return "utf-16-le" if head[1::2].count(0) > head[::2].count(0) else "utf-16-be"
    if data.isascii():
        return "utf-8"
    # Code pages seldom form valid sequences, so a few stray bytes mean damaged UTF-8.
    valid = data.decode("utf-8", "ignore")
    letters = len(valid) - len(valid.encode("ascii", "ignore"))
    return "utf-8" if letters > len(data) - len(valid.encode()) else None


def likeliest_code_page(files: Iterable[bytes]) -> str:
    """Windows-1250 or -1252: one choice for all the files, so that their ids still match."""
    lines = (line for data in files for line in data.splitlines() if not line.isascii())
    sample = b"\n".join(lines)[:_SAMPLE_BYTES]
    return max(_ALPHABETS, key=lambda code_page: _plausibility(sample, code_page))


def _plausibility(sample: bytes, code_page: str) -> int:
    """A score: 1 for each word in some language's alphabet, and 1 more if in the best match's."""
    text = sample.decode(code_page, "replace").lower()
    languages: Counter[str] = Counter()
    spelt = 0
    for word in _ACCENTED_WORD.findall(text):
        accents = {letter for letter in word if not letter.isascii()}
        fitting = [letters for letters in _ALPHABETS[code_page] if accents <= set(letters)]
        languages.update(fitting)
        spelt += bool(fitting)
    return (
        spelt + max(languages.values(), default=0) - 3 * len(_IMPLAUSIBLE_SEQUENCES.findall(text))
    )
