"""What VROOM asks of OSRM: whole seconds and metres, and each route's geometry."""

from __future__ import annotations

import dataclasses
import functools
import re
from collections.abc import Mapping

import numpy as np
import polyline

from vrpmtw.base.errors import InputError
from vrpmtw.base.values import Floats
from vrpmtw.dropin.options import Options
from vrpmtw.dropin.replies import Document
from vrpmtw.model.problem import Matrices, Problem
from vrpmtw.roads.addresses import servers_for
from vrpmtw.roads.client import Server
from vrpmtw.roads.osrm import NEW_LOCATION, place_names, require_coordinates, road_matrices
from vrpmtw.roads.streets import streets
from vrpmtw.roads.tables import RecentTable, full_table

REACH = 35_000.0  # metres from a road, beyond which VROOM gives a routing error


def matrices(options: Options, profile: str, coordinates: Floats, names: Mapping[int, str]) -> Matrices:
    def name(location: int) -> str:
        point = coordinates[location].tolist()
        if location not in names:
            return f"{NEW_LOCATION} {point}"
        return f"the location {point} of {re.sub(r'^visit', 'job', names[location])}"

    server = _server(options, profile)
    fetch = _recent(server.root, server.profile) if options.reuse_roads else full_table
    exact = road_matrices(server, coordinates, name, REACH, fetch)
    assert exact.distances is not None
    return Matrices(np.floor(exact.durations + 0.5), np.floor(exact.distances + 0.5))


def with_roads(options: Options, problem: Problem) -> Problem:
    coordinates, names = require_coordinates(problem), place_names(problem)
    profiles = dict.fromkeys(vehicle.profile for vehicle in problem.vehicles)
    by_road = {profile: matrices(options, profile, coordinates, names) for profile in profiles}
    return dataclasses.replace(problem, matrices=by_road)


def with_distances(options: Options, problem: Problem) -> Problem:
    """For geometry, which comes with distances: OSRM's, where a profile has none of its own."""
    try:
        coordinates = require_coordinates(problem)
    except InputError as error:
        raise InputError(f"geometry is asked for, and {error}") from None
    complete = dict(problem.matrices)
    for profile in dict.fromkeys(vehicle.profile for vehicle in problem.vehicles):
        _server(options, profile)  # a missing one is refused before the search, not after it
        if (own := complete[profile]).distances is None:
            by_road = matrices(options, profile, coordinates[: len(own.durations)], place_names(problem))
            complete[profile] = dataclasses.replace(own, distances=by_road.distances)
    return dataclasses.replace(problem, matrices=complete)


def add_geometry(options: Options, problem: Problem, routes: list[Document]) -> None:
    profiles = {vehicle.id: vehicle.profile for vehicle in problem.vehicles}
    for route in routes:
        points = np.array([step["location"] for step in route["steps"] if "location" in step], dtype=float)
        line = streets(_server(options, profiles[route["vehicle"]]), points)
        route["geometry"] = polyline.encode(list(line), geojson=True)


def _server(options: Options, profile: str) -> Server:
    return servers_for(options.osrm or {}, [profile])[profile]


@functools.lru_cache(maxsize=8)
def _recent(root: str, profile: str) -> RecentTable:
    return RecentTable()
