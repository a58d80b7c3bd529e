"""Travel and cost as VROOM counts them."""

from __future__ import annotations

import dataclasses
import math
from collections.abc import Sequence

import numpy as np

from vrpmtw.base.values import Floats
from vrpmtw.model.problem import Matrices, Problem
from vrpmtw.model.vehicle import Vehicle


def as_vroom_counts(problem: Problem) -> Problem:
    """Matrices are whole, 1 / speed_factor has two decimals, and a costs matrix replaces `per_km`.

    It is the same object if that changes nothing.
    """
    fleet = tuple(_vehicle(vehicle, problem.matrices.get(vehicle.profile)) for vehicle in problem.vehicles)
    matrices = {profile: _matrices(tables) for profile, tables in problem.matrices.items()}
    if fleet == problem.vehicles and matrices == problem.matrices:
        return problem
    return dataclasses.replace(problem, vehicles=fleet, matrices=matrices)


def cost_noise(cost: float, routes: Sequence[tuple[Vehicle, int]]) -> float:
    """How far from `cost` VROOM's figure may be, for routes given as a vehicle and a number of steps.

    It cuts each leg to whole seconds, and a route's prices of travel and of work to whole numbers. Where
    nothing has a window, it prices travel by the speed_factor itself, and not by the hundredths.
    """
    scaled = [(vehicle, steps) for vehicle, steps in routes if vehicle.speed_factor != 1]
    legs = sum((steps + 1) * vehicle.per_hour / 3600 for vehicle, steps in scaled)
    return 2 * len(routes) + legs + cost * 0.005 * max((v.speed_factor for v, _ in scaled), default=0)


def _vehicle(vehicle: Vehicle, tables: Matrices | None) -> Vehicle:
    factor = 100 / max(1, math.floor(1 / vehicle.speed_factor * 100 + 0.5))
    per_km = vehicle.per_km if tables is None or tables.costs is None else 0.0
    if (factor, per_km) == (vehicle.speed_factor, vehicle.per_km):
        return vehicle
    return dataclasses.replace(vehicle, speed_factor=factor, per_km=per_km)


def _matrices(tables: Matrices) -> Matrices:
    changed: dict[str, Floats] = {}
    for key in ("durations", "distances", "costs"):
        table = getattr(tables, key)
        if table is not None and not np.array_equal(whole := np.floor(table + 0.5), table):
            changed[key] = whole
    return dataclasses.replace(tables, **changed) if changed else tables
