"""Travel and cost as VROOM counts them."""

from __future__ import annotations

import dataclasses
import math
from collections.abc import Sequence

import numpy as np

from vrpmtw.base.values import Floats
from vrpmtw.model.members import ALWAYS
from vrpmtw.model.problem import Matrices, Problem
from vrpmtw.model.vehicle import Vehicle


def nearest(value: float) -> int:
    return math.floor(value + 0.5 + 1e-9)


def as_vroom_counts(problem: Problem) -> Problem:
    """Matrices are whole, 1 / speed_factor has two decimals, and a costs matrix replaces `per_km`.

    It is the same object if that changes nothing.
    """
    fleet = tuple(_vehicle(problem, vehicle) for vehicle in problem.vehicles)
    matrices = {profile: _matrices(tables) for profile, tables in problem.matrices.items()}
    if fleet == problem.vehicles and matrices == problem.matrices:
        return problem
    return dataclasses.replace(problem, vehicles=fleet, matrices=matrices)


def as_vroom_prices(problem: Problem, *, plan_mode: bool = False) -> Problem:
    """For planning: each vehicle is as fast and as dear as VROOM takes it to be, and the matrices stay."""
    if all(vehicle.speed_factor == 1 for vehicle in problem.vehicles):
        return problem
    fleet = [_vehicle(problem, vehicle) for vehicle in problem.vehicles]
    if not (plan_mode or is_timed(problem)):
        for number, (given, counted) in enumerate(zip(problem.vehicles, fleet, strict=True)):
            if not has_costs(problem, given):
                # The price is rounded apart from the time, and far more finely.
                price = nearest(100 / given.speed_factor * given.per_hour) / 100
                fleet[number] = dataclasses.replace(counted, per_hour=price * counted.speed_factor)
    return dataclasses.replace(problem, vehicles=fleet)


def is_timed(problem: Problem) -> bool:
    """With any window or break, VROOM prices the whole seconds that it reports; without, the exact time."""
    return any(vehicle.breaks or vehicle.shift != ALWAYS for vehicle in problem.vehicles) or any(
        task.visit.windows for task in problem.tasks
    )


def has_costs(problem: Problem, vehicle: Vehicle) -> bool:
    return bool(problem.matrices) and problem.matrices[vehicle.profile].costs is not None


def cost_noise(cost: float, routes: Sequence[tuple[Vehicle, int]]) -> float:
    """How far from `cost` VROOM's figure may be, for routes given as a vehicle and a number of steps.

    It cuts each leg to whole seconds, and a route's prices of travel and of work to whole numbers. Where
    nothing has a window, it prices travel by the speed_factor itself, and not by the hundredths.
    """
    scaled = [(vehicle, steps) for vehicle, steps in routes if vehicle.speed_factor != 1]
    legs = sum((steps + 1) * vehicle.per_hour / 3600 for vehicle, steps in scaled)
    return 2 * len(routes) + legs + cost * 0.005 * max((v.speed_factor for v, _ in scaled), default=0)


def _vehicle(problem: Problem, vehicle: Vehicle) -> Vehicle:
    factor = 100 / max(1, math.floor(1 / vehicle.speed_factor * 100 + 0.5))
    per_km = 0.0 if has_costs(problem, vehicle) else vehicle.per_km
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
