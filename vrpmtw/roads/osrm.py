"""Road times and distances from the table service of an OSRM server."""

from __future__ import annotations

import dataclasses
import http.client
import json
import time
import urllib.error
import urllib.parse
import urllib.request
from typing import Any

import numpy as np
from numpy.typing import NDArray

from vrpmtw.base.errors import InputError
from vrpmtw.base.text import warn
from vrpmtw.base.values import Floats
from vrpmtw.model.members import describe
from vrpmtw.model.problem import DEFAULT_ROAD_SPEED, Matrices, Problem
from vrpmtw.model.travel import straight_distances

TILE = 100  # osrm-routed refuses sources x destinations above the square of --max-table-size, 100 by default
TIMEOUT = 60.0  # seconds for one answer
PAUSES = (0.5, 2.0)  # seconds before each further try
LONGEST_PAUSE = 10.0
MAX_ANSWER = 8 * 2**20  # bytes; a full tile takes about 200 kB
FAR_FROM_ROAD = 1000.0  # metres

_ADVICE = {
    "NoSegment": "A location is too far from every road of the server's map.",
    "NoTable": "The server's map has no routes between these locations.",
    "InvalidUrl": "Give the server's address alone, such as http://localhost:5000.",
    "InvalidService": "Give the server's address alone, such as http://localhost:5000.",
    "InvalidQuery": "Distances need OSRM 5.18 or later.",
}

Indices = NDArray[np.intp]


def with_road_times(problem: Problem, url: str) -> Problem:
    """The problem with travel in seconds and metres by road, as the OSRM server at `url` gives it.

    Where the server knows no route, travel is infinite. Any failure raises InputError.
    """
    server = _Server(url)
    known = _known_locations(problem)
    assert problem.coordinates is not None
    profiles = sorted({vehicle.profile for vehicle in problem.vehicles})
    if len(profiles) > 1:
        warn(f"{server.name} gives one set of road times, which all {len(profiles)} vehicle profiles use.")
    if problem.matrices:
        warn(f"the problem's own matrices are replaced with the road times of {server.name}.")

    points, first, place = np.unique(
        problem.coordinates[known].round(6), axis=0, return_index=True, return_inverse=True
    )
    place = place.reshape(-1)
    durations, distances, off_road = _full_table(server, points)
    # Some versions answer below zero for two points on one street; the straight line stands in.
    origins, destinations = np.nonzero((durations < 0) | (distances < 0))
    straight = straight_distances(problem, known[first][origins], known[first][destinations])
    for table, estimate in ((distances, straight), (durations, straight * 3.6 / DEFAULT_ROAD_SPEED)):
        given = table[origins, destinations]
        table[origins, destinations] = np.where(given < 0, estimate, given)
    _warn_off_road(problem, known, off_road[place])

    def by_location(table: Floats) -> Floats:
        full = np.full((len(problem.coordinates),) * 2, np.inf)  # type: ignore[arg-type]
        full[np.ix_(known, known)] = table[np.ix_(place, place)]
        np.fill_diagonal(full, 0)
        return full

    matrices = Matrices(by_location(durations), by_location(distances))
    return dataclasses.replace(problem, matrices=dict.fromkeys(profiles, matrices))


def _users(problem: Problem) -> dict[int, str]:
    """What a message calls each location that is in use."""
    names = {}
    for vehicle in reversed(problem.vehicles):
        for key in ("end", "start"):
            if getattr(vehicle, key) is not None:
                names[getattr(vehicle, key)] = f"the {key} of {describe(vehicle)}"
    return names | {visit.location: describe(visit) for visit in reversed(problem.visits)}


def _known_locations(problem: Problem) -> Indices:
    if problem.coordinates is None or not problem.geographic:
        raise InputError("road times need a latitude and a longitude for each stop; this problem has none.")
    known = np.isfinite(problem.coordinates.sum(axis=1))
    for location, name in _users(problem).items():
        if not known[location]:
            raise InputError(f"road times need a latitude and a longitude for each stop; {name} has none.")
    return np.flatnonzero(known)


def _warn_off_road(problem: Problem, locations: Indices, metres: Floats) -> None:
    far = np.flatnonzero(metres > FAR_FROM_ROAD)
    if len(far):
        worst = far[metres[far].argmax()]
        name = _users(problem).get(int(locations[worst]), "the new location")
        others = f" {len(far) - 1:,} more are over 1 km from a road." if len(far) > 1 else ""
        warn(
            f"{name} is {metres[worst] / 1000:,.1f} km from the nearest road that OSRM knows, and its travel "
            f"starts on that road.{others} Check the coordinates, and that the server's map covers them."
        )


class _TooBig(Exception):
    """The server wants fewer locations in a request."""


def _full_table(server: _Server, points: Floats) -> tuple[Floats, Floats, Floats]:
    """Durations, distances and each point's distance from its road, in tiles that the server takes."""
    size = len(points)
    durations, distances, off_road = np.zeros((size, size)), np.zeros((size, size)), np.zeros(size)
    tile = min(TILE, size)
    while size > 1:
        blocks = [slice(start, start + tile) for start in range(0, size, tile)]
        try:
            for rows in blocks:
                for columns in blocks:
                    if rows != columns or len(points[rows]) > 1:
                        answer = server.table(points[rows], None if rows == columns else points[columns])
                        durations[rows, columns], distances[rows, columns], off_road[rows] = answer
            break
        except _TooBig:
            if tile == 1:
                raise InputError(f"{server.name} refuses a table of two locations as too big.") from None
            tile = (tile + 1) // 2
    return durations, distances, off_road


class _NoRedirects(urllib.request.HTTPRedirectHandler):
    """Customers' coordinates go to the named server and no other."""

    def redirect_request(self, *_: Any, **__: Any) -> None:
        return None


class _Server:
    def __init__(self, url: str) -> None:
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
        path = parts.path.rstrip("/")
        if "/table/v1/" not in path:
            path = path.removesuffix("/v1").removesuffix("/table") + "/table/v1/driving"
        self._service = f"{parts.scheme}://{parts.netloc}{path}/"
        self._query = [parts.query] if parts.query else []
        local = parts.hostname in ("localhost", "127.0.0.1", "::1")
        proxies = urllib.request.ProxyHandler({} if local else None)
        self._opener = urllib.request.build_opener(proxies, _NoRedirects)

    def table(self, origins: Floats, destinations: Floats | None) -> tuple[Floats, Floats, Floats]:
        """One tile. Without `destinations`, it is from the origins to themselves."""
        query = ["annotations=duration,distance", "generate_hints=false", *self._query]
        points = origins
        if destinations is not None:
            points = np.vstack([origins, destinations])
            query.append("sources=" + ";".join(map(str, range(len(origins)))))
            query.append("destinations=" + ";".join(map(str, range(len(origins), len(points)))))
        path = ";".join(f"{longitude:.6f},{latitude:.6f}" for longitude, latitude in points)
        answer = self._ask(f"{self._service}{path}?{'&'.join(query)}")
        shape = len(origins), len(origins if destinations is None else destinations)
        durations, distances = (self._matrix(answer, key, shape) for key in ("durations", "distances"))
        durations[np.isinf(distances)] = np.inf
        distances[np.isinf(durations)] = np.inf
        try:
            off_road = np.array([float(source["distance"]) for source in answer["sources"]]).reshape(shape[0])
        except (KeyError, TypeError, ValueError, OverflowError):
            off_road = np.zeros(shape[0])
        return durations, distances, off_road

    def _matrix(self, answer: dict[str, Any], key: str, shape: tuple[int, int]) -> Floats:
        try:
            matrix = np.array(answer[key], dtype=float)
        except (KeyError, TypeError, ValueError, OverflowError):
            matrix = np.empty(0)
        if matrix.shape != shape:
            raise InputError(f"{self.name} answered without {shape[0]} by {shape[1]} {key}.")
        matrix[np.isnan(matrix)] = np.inf  # null: no route
        return matrix

    def _ask(self, url: str) -> dict[str, Any]:
        """The answer, after trying again on what may pass: no connection, a time-out, 429 and 5xx."""
        for pause in (*PAUSES, None):
            asked = ""
            try:
                status, asked, body = self._get(url)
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
        raise InputError(f"{self.name} failed {len(PAUSES) + 1} times: {trouble}.")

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
                    raise InputError(f"{self.name} sent more than {MAX_ANSWER // 2**20} MB for one request.")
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
            raise _TooBig
        if isinstance(code, str):
            said = repr(f"{code}: {answer.get('message', '')}"[:200].removesuffix(": "))
            raise InputError(f"{self.name} refused the request with {said}. {_ADVICE.get(code, '')}".strip())
        if 300 <= status < 400:
            raise InputError(f"{self.name} redirects elsewhere (HTTP status {status}); give that address.")
        raise InputError(
            f"{self.name} did not answer as OSRM does (HTTP status {status}); check the address."
        )
