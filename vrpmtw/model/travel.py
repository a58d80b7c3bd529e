"""Travel between a problem's locations, whether it came as matrices or as coordinates."""

from __future__ import annotations

from collections.abc import Sequence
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
    if problem.geographic:
        x, y = np.radians(x), np.radians(y)
        chord = np.sin((x[origins] - x[destinations]) / 2) ** 2 * (
            np.cos(y[origins]) * np.cos(y[destinations])
        )
        chord += np.sin((y[origins] - y[destinations]) / 2) ** 2
        distances: Floats = 2 * EARTH_RADIUS * np.arcsin(np.sqrt(np.minimum(chord, 1)))
    else:
        distances = np.sqrt((x[origins] - x[destinations]) ** 2 + (y[origins] - y[destinations]) ** 2)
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
    path = np.array(
        [location for location in (vehicle.start, *locations, vehicle.end) if location is not None]
    )
    durations, distances, costs = travel(problem, vehicle.profile, path[:-1], path[1:])
    head, tail = [0.0] * (vehicle.start is None), [0.0] * (vehicle.end is None)
    return Legs(
        head + (durations * (1 / vehicle.speed_factor)).tolist() + tail,
        None if distances is None else head + distances.tolist() + tail,
        None if costs is None else head + costs.tolist() + tail,
    )
