"""Travel and cost as VROOM counts them."""

from __future__ import annotations

import dataclasses
import math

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


def cost_cut_off(vehicle: Vehicle, steps: int) -> float:
    """The most that VROOM's output loses of a route's cost.

    It cuts each leg to whole seconds, and then the prices of travel and of work to whole numbers.
    """
    return 2 + (steps + 1) * vehicle.per_hour / 3600 * (vehicle.speed_factor != 1)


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
