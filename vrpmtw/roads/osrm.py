"""Road times and distances from the table service of an OSRM server."""

from __future__ import annotations

import contextlib
import dataclasses
import math
from collections.abc import Callable, Mapping

import numpy as np

from vrpmtw.base.errors import InputError
from vrpmtw.base.memory import require_room
from vrpmtw.base.text import warn
from vrpmtw.base.values import Floats, shown
from vrpmtw.model.members import describe
from vrpmtw.model.problem import DEFAULT_ROAD_SPEED, Matrices, Problem
from vrpmtw.model.travel import EARTH_RADIUS
from vrpmtw.roads.addresses import Addresses, joined, servers_for
from vrpmtw.roads.client import Server, Table
from vrpmtw.roads.errors import RoutingError
from vrpmtw.roads.tables import full_table

FAR_FROM_ROAD = 1000.0  # metres
NEW_LOCATION = "the new location"  # one that nothing is at yet


def with_road_times(problem: Problem, url: Addresses) -> Problem:
    """The problem with travel in seconds and metres by road, as OSRM gives it for each vehicle's profile.

    Where the server knows no route, travel is infinite. Any failure raises InputError, and one that is the
    server's own is an OSError too.
    """
    profiles = servers_for(url, (vehicle.profile for vehicle in problem.vehicles))
    coordinates = require_coordinates(problem)
    if problem.matrices:
        warn("the problem's own matrices are replaced with road times from OSRM.")
    roads, names = RoadTimes(url), place_names(problem)
    matrices = {profile: roads(profile, coordinates, names) for profile in profiles}
    return dataclasses.replace(problem, matrices=matrices)


class RoadTimes:
    """Matrices for one profile at a time. `asked` has the first profile that each server was asked for."""

    def __init__(self, url: Addresses) -> None:
        self._url = joined([url]) if isinstance(url, str) else url  # a bad one is not the file's fault
        self.asked: dict[str, str] = {}

    def __call__(self, profile: str, coordinates: Floats, names: Mapping[int, str]) -> Matrices:
        server = servers_for(self._url, [profile])[profile]
        if (first := self.asked.setdefault(server.root, profile)) != profile:
            warn(
                f"the profiles {shown([first, profile])} do not each have an OSRM server of their own, "
                "and osrm-routed gives the same times for any profile."
            )
        return road_matrices(server, coordinates, lambda location: names.get(location, NEW_LOCATION))


def require_coordinates(problem: Problem) -> Floats:
    if problem.coordinates is None or not problem.geographic:
        raise InputError("roads need a latitude and a longitude for each stop; this problem has none.")
    known = np.isfinite(problem.coordinates.sum(axis=1))
    for location, name in () if known.all() else place_names(problem).items():
        if not known[location]:
            raise InputError(f"roads need a latitude and a longitude for each stop; {name} has none.")
    return problem.coordinates


def road_matrices(
    server: Server,
    coordinates: Floats,
    name: Callable[[int], str],
    reach: float = math.inf,
    fetch: Callable[[Server, Floats], Table] = full_table,
) -> Matrices:
    """Travel between the coordinates that are not NaN. One over `reach` metres from a road is an error."""
    # Times and distances: the server's, those by location, and the problem's copy of them.
    require_room(len(coordinates), "the tables of road travel", bytes_each=3 * 2 * 8)
    known = np.flatnonzero(np.isfinite(coordinates.sum(axis=1)))
    points, first, place = np.unique(
        coordinates[known].round(6), axis=0, return_index=True, return_inverse=True
    )
    place = place.reshape(-1)
    durations, distances, snapped = fetch(server, points)
    # Some versions answer below zero for two points on one street; the straight line stands in.
    origins, destinations = np.nonzero((durations < 0) | (distances < 0))
    straight = _metres(points[origins], points[destinations])
    for table, estimate in ((distances, straight), (durations, straight * 3.6 / DEFAULT_ROAD_SPEED)):
        given = table[origins, destinations]
        table[origins, destinations] = np.where(given < 0, estimate, given)
    _check_snapping(server, points, snapped, reach, lambda at: name(int(known[first[at]])))

    def by_location(table: Floats) -> Floats:
        full = np.full((len(coordinates),) * 2, np.inf)
        full[np.ix_(known, known)] = table[np.ix_(place, place)]
        np.fill_diagonal(full, 0)
        return full

    return Matrices(by_location(durations), by_location(distances))


def place_names(problem: Problem) -> dict[int, str]:
    """What a message calls each location that is in use."""
    names: dict[int, str] = {}
    for vehicle in reversed(problem.vehicles):
        names |= {reload.location: f"a reload of {describe(vehicle)}" for reload in vehicle.reloads}
        for key in ("end", "start"):
            if getattr(vehicle, key) is not None:
                names[getattr(vehicle, key)] = f"the {key} of {describe(vehicle)}"
    return names | {task.visit.location: describe(task) for task in reversed(problem.tasks)}


def _metres(origins: Floats, destinations: Floats) -> Floats:
    (x, y), (to_x, to_y) = np.radians(origins).T, np.radians(destinations).T
    chord = np.sin((y - to_y) / 2) ** 2 + np.cos(y) * np.cos(to_y) * np.sin((x - to_x) / 2) ** 2
    metres: Floats = 2 * EARTH_RADIUS * np.arcsin(np.sqrt(np.minimum(chord, 1)))
    return metres


def _check_snapping(
    server: Server, points: Floats, snapped: Floats, reach: float, name: Callable[[int], str]
) -> None:
    """OSRM moves a point to the nearest road, however far that is."""
    off_road = _metres(points, snapped)
    far = np.flatnonzero(off_road > FAR_FROM_ROAD)
    if not len(far):
        return
    worst = int(far[off_road[far].argmax()])
    fault = f"{name(worst)} is {off_road[worst] / 1000:,.1f} km from the nearest road that OSRM knows"
    advice = "Check the coordinates, and that the server's map covers them."
    if _near_a_road(server, points[worst, ::-1]):
        advice = "With its longitude and latitude swapped it would be by a road."
    if len(far) > 1:
        advice += f" In all, {len(far):,} locations are over 1 km from a road."
    if off_road[worst] > reach:
        raise RoutingError(f"{fault}. {advice}")
    warn(f"{fault}, and its travel starts on that road. {advice}")


def _near_a_road(server: Server, point: Floats) -> bool:
    pair = np.array([point, point])
    with contextlib.suppress(RoutingError):
        return bool(abs(point[1]) <= 90 and _metres(pair, server.table(pair).snapped)[0] <= FAR_FROM_ROAD)
    return False
