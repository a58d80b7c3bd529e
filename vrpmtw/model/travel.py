"""Travel between a problem's locations, whether it came as matrices or as coordinates."""

from __future__ import annotations

from collections.abc import Iterable, Iterator, Sequence
from itertools import groupby
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from vrpmtw.base.values import Floats
from vrpmtw.model.problem import DEFAULT_ROAD_SPEED, Problem
from vrpmtw.model.vehicle import Vehicle

EARTH_RADIUS = 6_371_008.8  # metres, the mean
# A distance d becomes floor(d * grain + nudge) / grain.
ROUNDING = {"nearest": (1.0, 0.5), "dimacs": (10.0, 0.0), "thousandths": (1000.0, 0.5)}


class Travel(NamedTuple):
    """Figures for the same legs, before any vehicle's speed factor. None where the problem has none."""

    durations: Floats
    distances: Floats | None
    costs: Floats | None


class Legs(NamedTuple):
    """One vehicle's figures for the way to each stop, and then to its end."""

    durations: list[float]
    distances: list[float] | None
    costs: list[float] | None


def estimate_note(problem: Problem) -> str:
    """What every output says when travel times are estimated, and otherwise nothing."""
    if problem.matrices or not (problem.geographic or problem.clock):
        return ""
    speed = 3.6 / pace(problem)
    return f"Travel times are an estimate: straight lines at {speed:g} km/h, not roads."


def pace(problem: Problem) -> float:
    """Time per unit of distance, for a problem without matrices."""
    return 3.6 / (problem.speed or DEFAULT_ROAD_SPEED) if problem.geographic else 1 / (problem.speed or 1)


def straight_distances(problem: Problem, origins: NDArray[Any], destinations: NDArray[Any]) -> Floats:
    """Distances between coordinates, for arrays of locations that broadcast together."""
    assert problem.coordinates is not None
    x, y = problem.coordinates.T
    x, y, to_x, to_y = x[origins], y[origins], x[destinations], y[destinations]
    if problem.geographic:
        x, y, to_x, to_y = map(np.radians, (x, y, to_x, to_y))
        chord = np.sin((x - to_x) / 2) ** 2 * (np.cos(y) * np.cos(to_y))
        chord += np.sin((y - to_y) / 2) ** 2
        distances: Floats = 2 * EARTH_RADIUS * np.arcsin(np.sqrt(np.minimum(chord, 1)))
    else:
        distances = np.sqrt((x - to_x) ** 2 + (y - to_y) ** 2)
    if problem.rounding in ROUNDING:
        grain, nudge = ROUNDING[problem.rounding]
        distances = np.floor(distances * grain + nudge) / grain
    return distances


def travel(problem: Problem, profile: str, origins: NDArray[Any], destinations: NDArray[Any]) -> Travel:
    """The legs from `origins` to `destinations`: arrays of locations that broadcast together."""
    if not problem.matrices:
        distances = straight_distances(problem, origins, destinations)
        return Travel(distances * pace(problem), distances, None)
    matrices = problem.matrices[profile]
    return Travel(
        matrices.durations[origins, destinations],
        None if matrices.distances is None else matrices.distances[origins, destinations],
        None if matrices.costs is None else matrices.costs[origins, destinations],
    )


def route_legs(problem: Problem, vehicle: Vehicle, locations: Sequence[int]) -> Legs:
    """The leg from an absent start, or to an absent end, is 0."""
    return next(legs_of_routes(problem, [(vehicle, locations)]))


def legs_of_routes(problem: Problem, routes: Iterable[tuple[Vehicle, Sequence[int]]]) -> Iterator[Legs]:
    """Each route's legs. Those of one profile after another are looked up together."""
    for profile, run in groupby(routes, lambda route: route[0].profile):
        paths = [(v, [place for place in (v.start, *stops, v.end) if place is not None]) for v, stops in run]
        joined = np.array([place for _, path in paths for place in path], int)
        durations, distances, costs = (
            None if column is None else column.tolist()
            for column in travel(problem, profile, joined[:-1], joined[1:])
        )
        assert durations is not None
        first = 0
        for vehicle, path in paths:
            own, scale = slice(first, first + max(len(path) - 1, 0)), 1 / vehicle.speed_factor
            head, tail = [0.0] * (vehicle.start is None), [0.0] * (vehicle.end is None)
            yield Legs(
                head + [duration * scale for duration in durations[own]] + tail,
                None if distances is None else head + distances[own] + tail,
                None if costs is None else head + costs[own] + tail,
            )
            first += len(path)
