"""A client for the table service of an OSRM road router."""

import json
import time
from collections.abc import Iterator
from dataclasses import dataclass
from http import HTTPStatus
from http.client import HTTPException
from itertools import product
from typing import Any, NamedTuple
from urllib.error import HTTPError
from urllib.parse import urlsplit
from urllib.request import Request, urlopen

import numpy as np

from mmt.io.tables.limits import MAX_KM, MAX_MINUTES, MEGABYTE
from mmt.model.errors import Fault, InputError
from mmt.model.network import Floats, Ints

_MAX_REPLY_BYTES = 64 * MEGABYTE


class Tile(NamedTuple):
    """Part of a table. Its figures are NaN where there is no route."""

    sources: Ints
    targets: Ints
    km: Floats
    minutes: Floats
    snap_km: Floats  # from each source, then each target, to its nearest road


@dataclass
class OsrmClient:
    """Fetches tables of km and minutes from the server at `url`."""

    url: str
    tile_size: int = 100  # the most sources, and targets, in one request
    timeout: float = 60.0
    retry_delays: tuple[float, ...] = (0.5, 2.0)  # the seconds before each retry

    def __post_init__(self) -> None:
        try:
            parts = urlsplit(self.url)
            valid = parts.scheme in ("http", "https") and parts.hostname and parts.port != 0
        except ValueError:
            valid = False
        if not valid or not self.url.isascii() or set(self.url) & set("?#@ "):
            remedy = "Give the server's address, as in http://127.0.0.1:5000."
            raise InputError(Fault(f"--osrm cannot be {self.url!r}", remedy))

    def tiles(self, positions: Floats, sources: Ints, targets: Ints) -> Iterator[Tile]:
        """The table in pieces, which are made smaller if the server finds them too big."""
        for rows, columns in product(self._chunks(sources), self._chunks(targets)):
            size = max(len(rows), len(columns))
            reply = self._get(_query(positions, rows, columns)) if size <= self.tile_size else None
            if reply is None or (reply.get("code") == "TooBig" and size > 1):
                self.tile_size = min(self.tile_size, (size + 1) // 2)
                yield from self.tiles(positions, rows, columns)
            else:
                yield self._tile(reply, rows, columns)

    def _chunks(self, sites: Ints) -> list[Ints]:
        return [
            sites[start : start + self.tile_size] for start in range(0, len(sites), self.tile_size)
        ]

    def _get(self, query: str) -> dict[str, Any]:
        address = f"{self.url.rstrip('/')}/table/v1/driving/{query}"
        request = Request(address, headers={"User-Agent": "mmt"})
        for delay in (0.0, *self.retry_delays):
            time.sleep(delay)
            try:
                return self._reply(request)
            except (OSError, HTTPException, UnicodeError) as error:
                reason = getattr(error, "reason", error)
        attempts = len(self.retry_delays) + 1
        raise self._failure(f"gave no answer in {attempts} attempts ({reason})")

    def _reply(self, request: Request) -> dict[str, Any]:
        """Raises OSError or HTTPException for what is worth another attempt."""
        try:
            response = urlopen(request, timeout=self.timeout)
        except HTTPError as error:
            if error.code >= 500 or error.code == HTTPStatus.TOO_MANY_REQUESTS:
                raise
            if error.code == HTTPStatus.REQUEST_URI_TOO_LONG:
                return {"code": "TooBig"}
            response = error
        with response:
            body = response.read(_MAX_REPLY_BYTES)
        try:
            return dict(json.loads(body))
        except (ValueError, TypeError, RecursionError) as error:
            raise self._failure(f"answered HTTP {response.status}, but not as OSRM does") from error

    def _tile(self, reply: dict[str, Any], sources: Ints, targets: Ints) -> Tile:
        if reply.get("code") != "Ok":
            said = f"{reply.get('code')}: {reply.get('message')}"
            raise self._failure(f"refused the request ({said[:200]})")
        shape = (len(sources), len(targets))
        try:
            km = np.array(reply["distances"], float).reshape(shape) / 1000
            minutes = np.array(reply["durations"], float).reshape(shape) / 60
            snaps = [point["distance"] for point in reply["sources"] + reply["destinations"]]
            snap_km = np.array(snaps, float).reshape(sum(shape)) / 1000
        except (KeyError, TypeError, ValueError) as error:
            raise self._failure("answered without a full table of distances and times") from error
        # OSRM can give slightly negative figures for two points on one stretch of road.
        if ((km < -1) | (km > MAX_KM) | (minutes < -1) | (minutes > MAX_MINUTES)).any():
            raise self._failure("answered with impossible distances or times")
        km[np.isnan(minutes)] = np.nan
        return Tile(sources, targets, np.maximum(km, 0), np.maximum(minutes, 0), snap_km)

    def _failure(self, problem: str) -> InputError:
        remedy = "Check that osrm-routed runs there. The distances table is unchanged."
        return InputError(Fault(problem, remedy, self.url))


def _query(positions: Floats, sources: Ints, targets: Ints) -> str:
    points = ";".join(f"{lon:.6f},{lat:.6f}" for lat, lon in positions[np.append(sources, targets)])
    numbers = [str(number) for number in range(len(sources) + len(targets))]
    first, second = ";".join(numbers[: len(sources)]), ";".join(numbers[len(sources) :])
    return f"{points}?sources={first}&destinations={second}&annotations=duration,distance"
