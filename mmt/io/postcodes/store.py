"""Writes and reads `postcodes.zip`.

It has a text file for each country, with a line for each field of `Entry`, and tabs between the
entries. Values of one kind compress much better together than they do row by row.
"""

from collections.abc import Mapping, Sequence
from pathlib import Path
from typing import NamedTuple
from zipfile import ZIP_LZMA, ZipFile, ZipInfo

FILE = Path(__file__).with_name("postcodes.zip")


class Entry(NamedTuple):
    """A postcode has one for each place that it covers."""

    postcode: str
    name: str
    lat: float
    lon: float


def save(countries: Mapping[str, Sequence[Entry]], path: Path) -> None:
    """The files have no date, so the same entries give the same bytes."""
    with ZipFile(path, "w") as archive:
        for country, entries in sorted(countries.items()):
            lines = ("\t".join(map(str, field)) for field in zip(*entries, strict=True))
            archive.writestr(ZipInfo(country), "\n".join(lines), ZIP_LZMA)


def load(country: str, path: Path = FILE) -> list[Entry]:
    """`country` is a code of two letters. One that GeoNames does not cover has no entries."""
    with ZipFile(path) as archive:
        if country not in archive.namelist():
            return []
        text = archive.read(country).decode()
    postcodes, names, lats, lons = (line.split("\t") for line in text.split("\n"))
    return list(map(Entry, postcodes, names, map(float, lats), map(float, lons)))
