"""A problem as the arrays that the compiled model reads, and the way back from its indices to ids."""

from __future__ import annotations

import dataclasses
import math
from collections import Counter
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from operator import attrgetter
from typing import Any, NamedTuple

import numpy as np

from vrpmtw.base.values import Floats, Window
from vrpmtw.model import rules
from vrpmtw.model.members import ALWAYS
from vrpmtw.model.problem import Objective, Problem
from vrpmtw.model.rank import importances
from vrpmtw.model.travel import pace, straight_distances
from vrpmtw.model.vehicle import Vehicle
from vrpmtw.model.visit import Task, Visit

# The core's infinity for closes: later than any sum of times, yet before an arrival by a missing road.
NEVER = 1e18
SHUT: Window = (-2.0, -1.0)

Routes = dict[int, list[int]]  # the core's vehicle index -> visit indices

_traits = attrgetter(*(f.name for f in dataclasses.fields(Vehicle) if f.name not in ("id", "name")))


class Kind(NamedTuple):
    """Vehicles that differ only in id and name. `_model.pxd` explains the fields."""

    vehicles: int
    time_from: Floats
    time_to: Floats
    cost_from: Floats
    cost_to: Floats
    distance_from: Floats | None
    time_scale: float
    cost_scale: float
    start: int
    end: int
    shift: Window
    fixed_cost: float
    work_price: float
    wait_price: float
    capacity: Sequence[float]
    max_tasks: int
    max_travel_time: float
    max_distance: float
    max_duration: float
    task_table: int
    skill_table: int


class TaskTable(NamedTuple):
    """For one vehicle type, each visit's work and (first, count) of windows: with its setup, then without."""

    work: list[float]
    spans: list[tuple[int, int]]
    windows: list[Window]


def work_times(visit: Visit, vehicle_type: str) -> tuple[float, float]:
    """The setup and the service."""
    return visit.setup_per_type.get(vehicle_type, visit.setup), visit.service_per_type.get(
        vehicle_type, visit.service
    )


def start_windows(visit: Visit, margin: float) -> list[Window]:
    """When work may start if it must do so `margin` before a close: sorted, and merged where they meet."""
    merged: list[Window] = []
    for opens, closes in sorted(visit.windows or [ALWAYS]):
        closes = min(closes - margin, NEVER)
        if merged and opens <= merged[-1][1]:
            merged[-1] = merged[-1][0], max(merged[-1][1], closes)
        elif opens <= closes + 1e-9:
            merged.append((opens, max(opens, closes)))
    return merged or [SHUT]


class _Network:
    """The matrices of a problem, each made once however many kinds of vehicle share it."""

    def __init__(self, problem: Problem) -> None:
        self.problem = problem
        self.open_ended = any(None in (vehicle.start, vehicle.end) for vehicle in problem.vehicles)
        self.made: dict[object, Any] = {}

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


@dataclass
class Arrays:
    """The input of `_model.Model`. Its vehicles are `fleet`: the problem's, equal ones together."""

    problem: Problem
    objective: Objective
    fleet: list[Vehicle]
    kinds: list[Kind]
    vehicle_types: list[str]
    skill_sets: list[frozenset[int | str]]
    task_tables: list[TaskTable]
    skill_tables: list[list[bool]]
    units: int
    location: list[int]
    priority: list[int]
    delivery: Floats
    pickup: Floats
    least_cost: Floats
    has_pickups: bool
    shared_setups: bool
    metric: bool
    tolerance: float

    def indexed(self, routes: Mapping[int, Sequence[int]]) -> Routes:
        """Routes by id, all of them known, as the core's."""
        vehicles = {vehicle.id: index for index, vehicle in enumerate(self.fleet)}
        visits = {visit.id: index for index, visit in enumerate(self.problem.visits)}
        return {vehicles[key]: [visits[visit] for visit in route] for key, route in routes.items() if route}


def to_arrays(problem: Problem, objective: Objective, *, guest: bool = False) -> Arrays:
    """`guest` adds a last visit for `_probe.quote` to fill in."""
    rules.require(rules.BASIC, problem, "the search")
    visits = [*problem.visits, Visit(0)] if guest else problem.visits
    groups: dict[object, list[Vehicle]] = {}
    for vehicle in problem.vehicles:
        groups.setdefault(_traits(vehicle), []).append(vehicle)
    leaders = [group[0] for group in groups.values()]
    types = list(dict.fromkeys(vehicle.type for vehicle in leaders))
    skill_sets = {skills: index for index, skills in enumerate(dict.fromkeys(v.skills for v in leaders))}
    units = max(len(vehicle.capacity) for vehicle in leaders)
    network = _Network(problem)
    kinds = [
        _kind(group, network, objective, units, types.index(group[0].type), skill_sets[group[0].skills])
        for group in groups.values()
    ]
    tables = [_task_table(visits, name, problem.finish_in_window) for name in types]
    least_work = np.min([table.work for table in tables], axis=0).reshape(-1, 2).min(axis=1)
    pickup = _amounts([visit.pickup for visit in visits], units)
    places = Counter(visit.location for visit in visits)
    places.update({vehicle.start for vehicle in leaders if vehicle.start is not None})
    shared_setups = guest or any(
        places[visit.location] > 1 and (visit.setup or visit.setup_per_type) for visit in visits
    )
    latest = max(
        [opens for table in tables for opens, _ in table.windows] + [vehicle.shift[0] for vehicle in leaders]
    )
    return Arrays(
        problem=problem,
        objective=objective,
        fleet=[vehicle for group in groups.values() for vehicle in group],
        kinds=kinds,
        vehicle_types=types,
        skill_sets=list(skill_sets),
        task_tables=tables,
        skill_tables=[[visit.skills <= skills for visit in visits] for skills in skill_sets],
        units=units,
        location=[visit.location for visit in visits],
        priority=importances([Task("job", visit) for visit in visits]),
        delivery=_amounts([visit.delivery for visit in visits], units),
        pickup=pickup,
        least_cost=least_work * min(kind.work_price for kind in kinds),
        has_pickups=guest or bool(pickup.any()),
        shared_setups=shared_setups,
        metric=not (problem.matrices or problem.rounding != "none" or shared_setups),
        # Near Unix times a double's last digit is worth more than the usual tolerance.
        tolerance=max(1e-7, 2 * math.ulp(latest)),
    )


def _amounts(given: list[Sequence[float]], units: int) -> Floats:
    nothing = (0.0,) * units
    return np.array([amount[:units] or nothing for amount in given]).reshape(len(given), units)


def _task_table(visits: Sequence[Visit], vehicle_type: str, finish_in_window: bool) -> TaskTable:
    table = TaskTable([], [], [])
    for visit in visits:
        setup, service = work_times(visit, vehicle_type)
        for with_setup in (True, False):
            table.work.append(service + setup * with_setup)
            if with_setup or (setup and finish_in_window):
                windows = start_windows(visit, table.work[-1] * finish_in_window)
                span = len(table.windows), len(windows)
                table.windows.extend(windows)
            table.spans.append(span)
    return table


def _kind(
    group: list[Vehicle],
    network: _Network,
    objective: Objective,
    units: int,
    task_table: int,
    skill_table: int,
) -> Kind:
    vehicle = group[0]
    times, time_scale = network.times(vehicle)
    costs, cost_scale = network.costs(vehicle)
    wait_price = vehicle.per_hour / 3600 if objective == "duration" else 0.0
    return Kind(
        vehicles=len(group),
        time_from=times,
        time_to=network.transposed(times),
        cost_from=costs,
        cost_to=network.transposed(costs),
        distance_from=network.base(vehicle.profile, "distances") if vehicle.max_distance < math.inf else None,
        time_scale=time_scale,
        cost_scale=cost_scale,
        start=len(times) - 1 if vehicle.start is None else vehicle.start,
        end=len(times) - 1 if vehicle.end is None else vehicle.end,
        shift=(vehicle.shift[0], min(vehicle.shift[1], NEVER)),
        fixed_cost=vehicle.fixed_cost,
        work_price=vehicle.per_task_hour / 3600 + wait_price,
        wait_price=wait_price,
        capacity=vehicle.capacity or (math.inf,) * units,
        max_tasks=2**30 if vehicle.max_tasks is None else min(vehicle.max_tasks, 2**30),
        max_travel_time=vehicle.max_travel_time,
        max_distance=vehicle.max_distance,
        max_duration=vehicle.max_duration,
        task_table=task_table,
        skill_table=skill_table,
    )
