"""A problem in the whole numbers that the peers need, rounded so that their routes stay feasible."""

from __future__ import annotations

import math
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from vrpmtw.base.values import Floats, Window
from vrpmtw.model.problem import Problem
from vrpmtw.model.travel import travel
from vrpmtw.model.vehicle import Vehicle
from vrpmtw.model.visit import Shipment, Visit

NOISE = 1e-6
FOREVER = 2**63 - 1


@dataclass(frozen=True)
class Scaled:
    """Times and costs are `factor` times the problem's."""

    visits: Sequence[Visit]
    shipments: Sequence[Shipment]
    vehicles: Sequence[Vehicle]
    factor: int
    travel: NDArray[np.int64]
    coordinates: Floats | None

    def up(self, value: float) -> int:
        return math.ceil(value * self.factor - NOISE)

    def down(self, value: float) -> int:
        return FOREVER if value == math.inf else math.floor(value * self.factor + NOISE)

    def inside(self, window: Window) -> tuple[int, int]:
        return self.up(window[0]), self.down(window[1])

    def windows(self, visit: Visit) -> list[tuple[int, int]]:
        """The visit's windows, sorted, merged and without those that open after every shift."""
        horizon = max(vehicle.shift[1] for vehicle in self.vehicles)
        merged: list[tuple[int, int]] = []
        for opens, closes in sorted(visit.windows or [(0, horizon)]):
            if opens > horizon:
                break
            low, high = self.inside((opens, min(closes, horizon)))
            if merged and low <= merged[-1][1]:
                merged[-1] = merged[-1][0], max(high, merged[-1][1])
            else:
                merged.append((low, high))
        return merged


def scale(problem: Problem, fleet: int) -> Scaled:
    """With the first `fleet` vehicles, and the least of the factors 1, 10 and 1,000 that loses nothing."""
    vehicles = problem.vehicles[:fleet]
    places = [task.visit.location for task in problem.tasks]
    places += [place for vehicle in vehicles for place in (vehicle.start, vehicle.end) if place is not None]
    rows = np.arange(max(places) + 1)
    times = travel(problem, vehicles[0].profile, rows[:, None], rows).durations
    factor = next((k for k in (1, 10) if np.abs(times * k - np.round(times * k)).max() < NOISE), 1000)
    whole = np.ceil(times * factor - NOISE).astype(np.int64)
    return Scaled(problem.visits, problem.shipments, vehicles, factor, whole, problem.coordinates)
