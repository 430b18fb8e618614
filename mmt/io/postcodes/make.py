"""Makes `postcodes.zip` from GeoNames' file of all countries' postcodes.

python -m mmt.io.postcodes.make allCountries.txt
"""

import argparse
from collections import defaultdict
from collections.abc import Iterable, Iterator
from pathlib import Path

from mmt.io.gazetteer import Place, is_wide, middle
from mmt.io.postcodes.store import FILE, Entry, save

_LEFT_OUT = {"AE"}  # Its 178,000 codes are the numbers of buildings.
_WITHOUT_VILLAGES = {"ID", "IN", "JP", "MX"}  # Theirs would add megabytes to the file.


def extract(lines: Iterable[str]) -> dict[str, list[Entry]]:
    """The entries to keep, by country, from lines in GeoNames' layout."""
    countries = defaultdict(list)
    for line in lines:
        country, postcode, name, *_, lat, lon, _accuracy = line.split("\t")
        entry = Entry(postcode, name, float(lat or 0), float(lon or 0))
        if country not in _LEFT_OUT and (entry.lat or entry.lon):
            countries[country].append(entry)
    for country in _WITHOUT_VILLAGES & countries.keys():
        countries[country] = list(_without_villages(countries[country]))
    return dict(countries)


def _without_villages(entries: Iterable[Entry]) -> Iterator[Entry]:
    """Each postcode keeps its middle. A wide one keeps every position, so that it still warns."""
    covered = defaultdict(list)
    for entry in entries:
        covered[entry.postcode].append(Place("", entry.lat, entry.lon))
    for postcode, places in covered.items():
        kept = places if is_wide(places) else [middle(places)]
        yield from (Entry(postcode, *place[:3]) for place in kept)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("postcodes", type=Path)
    with parser.parse_args().postcodes.open(encoding="utf-8") as lines:
        save(extract(lines), FILE)


if __name__ == "__main__":
    main()
