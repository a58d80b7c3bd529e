"""The time, distance and price of one leg."""

from __future__ import annotations

import math
from typing import NamedTuple

from vrpmtw.model.problem import DEFAULT_ROAD_SPEED, Problem
from vrpmtw.model.vehicle import Vehicle

EARTH_RADIUS = 6_371_008.8


class Leg(NamedTuple):
    time: float
    distance: float
    cost: float


NO_LEG = Leg(0.0, 0.0, 0.0)


def leg(problem: Problem, vehicle: Vehicle, origin: int | None, destination: int | None) -> Leg:
    if origin is None or destination is None:
        return NO_LEG
    price = None
    if problem.matrices:
        tables = problem.matrices[vehicle.profile]
        time = tables.durations.item(origin, destination)
        distance = 0.0 if tables.distances is None else tables.distances.item(origin, destination)
        price = None if tables.costs is None else tables.costs.item(origin, destination)
    else:
        distance = _straight_line(problem, origin, destination)
        speed = (problem.speed or DEFAULT_ROAD_SPEED) / 3.6 if problem.geographic else problem.speed or 1.0
        time = distance / speed
    time /= vehicle.speed_factor
    if price is None:
        price = vehicle.per_hour * time / 3600
    return Leg(time, distance, price + vehicle.per_km * distance / 1000)


def _straight_line(problem: Problem, origin: int, destination: int) -> float:
    assert problem.coordinates is not None
    axis = problem.coordinates.item
    x1, y1, x2, y2 = axis(origin, 0), axis(origin, 1), axis(destination, 0), axis(destination, 1)
    if problem.geographic:
        x1, y1, x2, y2 = map(math.radians, (x1, y1, x2, y2))
        haversine = math.sin((y2 - y1) / 2) ** 2 + math.cos(y1) * math.cos(y2) * math.sin((x2 - x1) / 2) ** 2
        distance = 2 * EARTH_RADIUS * math.asin(min(1.0, math.sqrt(haversine)))
    else:
        distance = math.sqrt((x2 - x1) * (x2 - x1) + (y2 - y1) * (y2 - y1))
    if problem.rounding == "nearest":
        return float(math.floor(distance + 0.5))
    if problem.rounding == "thousandths":
        return math.floor(distance * 1000 + 0.5) / 1000
    return math.floor(distance * 10) / 10 if problem.rounding == "dimacs" else distance
