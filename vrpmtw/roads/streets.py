"""The streets that routes follow, from the route service of an OSRM server."""

from __future__ import annotations

import dataclasses
from itertools import groupby

import numpy as np

from vrpmtw.base.values import Floats
from vrpmtw.model.plan import Plan, Route, Stop
from vrpmtw.model.vehicle import Reload
from vrpmtw.model.visit import Visit
from vrpmtw.roads.addresses import Addresses, servers_for
from vrpmtw.roads.client import Server, TooBig
from vrpmtw.roads.osrm import require_coordinates

MOST_WAYPOINTS = (
    250  # in one request; osrm-routed takes 500 by default, and proxies limit an address's length
)

Streets = tuple[tuple[float, float], ...]


def with_streets(plan: Plan, url: Addresses) -> Plan:
    """The plan with `streets` on each route, by its vehicle's profile. Fails as `with_road_times` does."""
    servers = servers_for(url, (route.vehicle.profile for route in plan.routes))
    points = require_coordinates(plan.problem)
    routes = tuple(
        dataclasses.replace(route, streets=streets(servers[route.vehicle.profile], points[_locations(route)]))
        for route in plan.routes
    )
    return dataclasses.replace(plan, routes=routes)


def _locations(route: Route) -> list[int]:
    places = (step.visit if isinstance(step, Stop) else step.of for step in route.steps)
    between = [place.location for place in places if isinstance(place, Visit | Reload)]
    return [
        location for location in (route.vehicle.start, *between, route.vehicle.end) if location is not None
    ]


def streets(server: Server, points: Floats) -> Streets:
    """The way through these longitudes and latitudes, as a line of at least two points."""
    line = [
        point for point, _ in groupby(_way(server, points if len(points) > 1 else np.tile(points, (2, 1))))
    ]
    return tuple(line if len(line) > 1 else line * 2)


def _way(server: Server, points: Floats) -> list[tuple[float, float]]:
    if len(points) <= MOST_WAYPOINTS:
        try:
            return server.route(points)
        except TooBig:
            if len(points) == 2:
                raise
    middle = len(points) // 2
    return _way(server, points[: middle + 1]) + _way(server, points[middle:])
