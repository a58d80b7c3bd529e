"""One OSRM server over HTTP: its table and route services, and what to do when it fails."""

from __future__ import annotations

import http.client
import json
import re
import time
import urllib.error
import urllib.parse
import urllib.request
from typing import Any, NamedTuple

import numpy as np
import polyline

from vrpmtw.base.errors import InputError
from vrpmtw.base.values import Floats
from vrpmtw.roads.errors import Outage, RoutingError

TIMEOUT = 60.0  # seconds for one answer
PAUSES = (0.5, 2.0)  # seconds before each further try
LONGEST_PAUSE = 10.0
MAX_ANSWER = 32 * 2**20  # bytes; a table of 1,000 locations takes about half

_ADVICE = {
    "NoSegment": "A location is too far from every road of the server's map.",
    "NoTable": "The server's map has no routes between these locations.",
    "InvalidUrl": "Give the server's address alone, such as http://localhost:5000.",
    "InvalidService": "Give the server's address alone, such as http://localhost:5000.",
    "InvalidQuery": "Distances need OSRM 5.18 or later.",
}


class TooBig(RoutingError):
    """The server wants fewer locations in a request."""


class Table(NamedTuple):
    """Seconds and metres, infinite where there is no route, and where on a road each origin was put."""

    durations: Floats
    distances: Floats
    snapped: Floats


class _NoRedirects(urllib.request.HTTPRedirectHandler):
    """Customers' coordinates go to the named server and no other."""

    def redirect_request(self, *_: Any, **__: Any) -> None:
        return None


class Server:
    """`profile` is asked for unless the address ends in one, as in `/table/v1/bike`."""

    def __init__(self, url: str, profile: str) -> None:
        try:
            parts = urllib.parse.urlsplit(url.strip())
            usable = parts.scheme in ("http", "https") and parts.hostname and parts.port != 0
        except ValueError:
            usable = False
        if not usable or not url.isascii() or not url.strip().isprintable() or " " in url.strip():
            raise InputError("the OSRM address must look like http://localhost:5000 or https://host/path.")
        if "@" in parts.netloc:
            raise InputError("the OSRM address cannot hold a user name or password.")
        # The path and the query may hold a key, so messages leave them out.
        self.name = f"the OSRM server at {parts.scheme}://{parts.netloc}"
        root, named = re.split(r"(?:/(?:table|route)(?:/v1(?:/([^/]+))?)?)?/*$", parts.path, maxsplit=1)[:2]
        self.root = f"{parts.scheme}://{parts.netloc}{root}"
        self.profile = named or profile
        self._query = [parts.query] if parts.query else []
        local = parts.hostname in ("localhost", "127.0.0.1", "::1", "0.0.0.0")
        proxies = urllib.request.ProxyHandler({} if local else None)
        self._opener = urllib.request.build_opener(proxies, _NoRedirects)

    def table(self, origins: Floats, destinations: Floats | None = None) -> Table:
        """Without `destinations`, it is from the origins to themselves."""
        query = ["annotations=duration,distance"]
        points = origins
        if destinations is not None:
            points = np.vstack([origins, destinations])
            query.append("sources=" + ";".join(map(str, range(len(origins)))))
            query.append("destinations=" + ";".join(map(str, range(len(origins), len(points)))))
        answer = self._ask("table", points, query)
        shape = len(origins), len(origins if destinations is None else destinations)
        durations, distances = (self._matrix(answer, key, shape) for key in ("durations", "distances"))
        durations[np.isinf(distances)] = np.inf
        distances[np.isinf(durations)] = np.inf
        try:
            snapped = np.array([source["location"] for source in answer["sources"]], dtype=float)
            snapped = snapped.reshape(origins.shape)
        except (KeyError, TypeError, ValueError, OverflowError):
            snapped = origins
        return Table(durations, distances, snapped)

    def route(self, points: Floats) -> list[tuple[float, float]]:
        """The longitudes and latitudes of the way through these points. It may turn round at each."""
        answer = self._ask("route", points, ["overview=full", "continue_straight=false"])
        try:
            return list(polyline.decode(answer["routes"][0]["geometry"], geojson=True))
        except (LookupError, TypeError):
            raise Outage(f"{self.name} answered without a route's geometry.") from None

    def _matrix(self, answer: dict[str, Any], key: str, shape: tuple[int, int]) -> Floats:
        try:
            matrix = np.array(answer[key], dtype=float)
        except (KeyError, TypeError, ValueError, OverflowError):
            matrix = np.empty(0)
        if matrix.shape != shape:
            raise Outage(f"{self.name} answered without {shape[0]} by {shape[1]} {key}.")
        matrix[np.isnan(matrix)] = np.inf  # null: no route
        return matrix

    def _ask(self, service: str, points: Floats, query: list[str]) -> dict[str, Any]:
        """The answer, after trying again on what may pass: no connection, a time-out, 429 and 5xx."""
        path = ";".join(f"{longitude:.6f},{latitude:.6f}" for longitude, latitude in points)
        options = "&".join([*query, "generate_hints=false", *self._query])
        url = f"{self.root}/{service}/v1/{self.profile}/{path}?{options}"
        for pause in (*PAUSES, None):
            asked = ""
            try:
                status, asked, body = self._get(url)
            except Outage:
                raise
            except (OSError, http.client.HTTPException, UnicodeError) as error:
                cause = getattr(error, "reason", error)
                trouble = getattr(cause, "strerror", None) or "the answer is broken"
                if isinstance(cause, TimeoutError):
                    trouble = f"no answer within {TIMEOUT:g} s"
            else:
                if status != 429 and status < 500:
                    return self._understood(status, body)
                trouble = f"HTTP status {status}"
            if pause is not None:
                time.sleep(min(float(asked), LONGEST_PAUSE) if asked.isdecimal() else pause)
        raise Outage(f"{self.name} failed {len(PAUSES) + 1} times: {trouble}.")

    def _get(self, url: str) -> tuple[int, str, bytes]:
        """The status, the Retry-After header and the body."""
        deadline = time.monotonic() + TIMEOUT
        request = urllib.request.Request(url, headers={"User-Agent": "vrpmtw", "Accept": "application/json"})
        try:
            response = self._opener.open(request, timeout=TIMEOUT)
        except urllib.error.HTTPError as error:
            response = error
        with response:
            body = bytearray()
            while chunk := response.read1(2**16):
                body += chunk
                if len(body) > MAX_ANSWER:
                    raise Outage(f"{self.name} sent more than {MAX_ANSWER // 2**20} MB for one request.")
                if time.monotonic() > deadline:
                    raise TimeoutError
            if response.length:
                raise http.client.IncompleteRead(bytes(body))
            return response.status, response.headers.get("Retry-After", ""), bytes(body)

    def _understood(self, status: int, body: bytes) -> dict[str, Any]:
        try:
            answer = json.loads(body)
        except (ValueError, RecursionError):
            answer = None
        code = answer.get("code") if isinstance(answer, dict) else None
        if code == "Ok":
            return dict(answer)
        if code == "TooBig" or status in (413, 414, 431):
            raise TooBig(f"{self.name} refuses even two locations as too big a request.")
        if status in (401, 403):
            raise RoutingError(
                f"{self.name} denies access (HTTP status {status}). If it needs a key, check the one in its "
                "address, as in https://host/path?key=abc."
            )
        if isinstance(code, str):
            said = repr(f"{code}: {answer.get('message', '')}"[:200].removesuffix(": "))
            raise RoutingError(
                f"{self.name} refused the request with {said}. {_ADVICE.get(code, '')}".strip()
            )
        if 300 <= status < 400:
            raise RoutingError(f"{self.name} redirects elsewhere (HTTP status {status}); give that address.")
        raise RoutingError(
            f"{self.name} did not answer as OSRM does (HTTP status {status}); check the address."
        )
