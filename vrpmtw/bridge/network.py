"""Travel as the core reads it: matrices, or for a large problem only its points."""

from __future__ import annotations

import math
from typing import Any, NamedTuple

import numpy as np

from vrpmtw.base.values import Floats
from vrpmtw.model.problem import Problem
from vrpmtw.model.travel import EARTH_RADIUS, ROUNDING, pace, straight_distances
from vrpmtw.model.vehicle import Vehicle

# Up to so many locations, a leg is quicker to look up than to compute.
MOST_IN_MATRIX = 2_000


class Travel(NamedTuple):
    """For one kind of vehicle. `_travel.pxd` explains the fields."""

    time_scale: float
    cost_scale: float
    nowhere: int
    time_from: Floats | None = None
    time_to: Floats | None = None
    cost_from: Floats | None = None
    cost_to: Floats | None = None
    distance_from: Floats | None = None
    points: Floats | None = None
    radius: float = 0.0
    rounding: tuple[float, float] = (0.0, 0.0)
    vectorised: bool = True


def points_of(problem: Problem) -> Floats:
    """The coordinates in three dimensions, and a last row for the absent end of an open route."""
    assert problem.coordinates is not None
    points = np.zeros((len(problem.coordinates) + 1, 3))
    if problem.geographic:
        longitude, latitude = np.radians(problem.coordinates.T)
        level = np.cos(latitude)
        points[:-1] = np.column_stack(
            [level * np.cos(longitude), level * np.sin(longitude), np.sin(latitude)]
        )
    else:
        points[:-1, :2] = problem.coordinates
    return points


class Network:
    """The matrices of a problem, each made once however many kinds of vehicle share it."""

    def __init__(self, problem: Problem) -> None:
        self.problem = problem
        self.open_ended = any(None in (vehicle.start, vehicle.end) for vehicle in problem.vehicles)
        self.made: dict[object, Any] = {}
        large = (
            not problem.matrices
            and problem.coordinates is not None
            and len(problem.coordinates) > MOST_IN_MATRIX
        )
        self.points = points_of(problem) if large else None

    def travel(self, vehicle: Vehicle) -> Travel:
        if self.points is not None:
            time_scale = pace(self.problem) / vehicle.speed_factor
            return Travel(
                time_scale,
                time_scale * (vehicle.per_hour / 3600) + vehicle.per_km / 1000,
                len(self.points) - 1,
                points=self.points,
                radius=EARTH_RADIUS * self.problem.geographic,
                rounding=ROUNDING.get(self.problem.rounding, (0.0, 0.0)),
            )
        (times, time_scale), (costs, cost_scale) = self.times(vehicle), self.costs(vehicle)
        return Travel(
            time_scale,
            cost_scale,
            len(times) - 1,
            times,
            self.transposed(times),
            costs,
            self.transposed(costs),
            self.base(vehicle.profile, "distances") if vehicle.max_distance < math.inf else None,
        )

    def base(self, profile: str, key: str) -> Floats | None:
        """A matrix as given. An absent start or end is an extra last location, 0 away from everywhere."""
        if not self.problem.matrices:
            return None if key == "costs" else self._straight()
        matrix: Floats | None = getattr(self.problem.matrices[profile], key)
        if matrix is None or not self.open_ended:
            return matrix
        if (profile, key) not in self.made:
            self.made[profile, key] = np.pad(matrix, (0, 1))
        return self.made[profile, key]  # type: ignore[no-any-return]

    def _straight(self) -> Floats:
        if "straight" not in self.made:
            assert self.problem.coordinates is not None
            size = len(self.problem.coordinates)
            matrix, every = np.zeros((size + self.open_ended,) * 2), np.arange(size)
            step = max(1, 30_000 // max(size, 1))  # blocks that stay in the cache
            for row in range(0, size, step):
                rows = every[row : row + step, None]
                matrix[row : row + len(rows), :size] = straight_distances(self.problem, rows, every)
            self.made["straight"] = self.made["transposed", id(matrix)] = matrix
        return self.made["straight"]  # type: ignore[no-any-return]

    def transposed(self, matrix: Floats) -> Floats:
        key = "transposed", id(matrix)
        if key not in self.made:
            self.made[key] = matrix if np.array_equal(matrix, matrix.T) else np.ascontiguousarray(matrix.T)
        return self.made[key]  # type: ignore[no-any-return]

    def times(self, vehicle: Vehicle) -> tuple[Floats, float]:
        """A matrix, and the factor that makes it this vehicle's travel times."""
        durations = self.base(vehicle.profile, "durations")
        assert durations is not None
        if not self.problem.matrices:
            return durations, pace(self.problem) / vehicle.speed_factor
        key = vehicle.profile, "passable"
        if key not in self.made:
            for other in (self.base(vehicle.profile, "distances"), self.base(vehicle.profile, "costs")):
                if other is not None and other.max(initial=0) == math.inf:
                    durations = np.where(other == math.inf, math.inf, durations)
            self.made[key] = durations
        return self.made[key], 1 / vehicle.speed_factor

    def costs(self, vehicle: Vehicle) -> tuple[Floats, float]:
        """A matrix, and the factor that makes it this vehicle's price of driving."""
        matrix, scale = self.times(vehicle)
        scale *= vehicle.per_hour / 3600
        if (priced := self.base(vehicle.profile, "costs")) is not None:
            matrix, scale = priced, 1.0
        distances, per_metre = self.base(vehicle.profile, "distances"), vehicle.per_km / 1000
        if distances is None or not per_metre:
            return matrix, scale
        if distances is matrix or not scale:
            return distances, scale + per_metre
        key = vehicle.profile, id(matrix), per_metre / scale
        if key not in self.made:
            self.made[key] = matrix + per_metre / scale * distances
        return self.made[key], scale
