"""A problem as the arrays that the compiled model reads, and the way from ids to its indices."""

from __future__ import annotations

import dataclasses
import math
from collections import Counter
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass
from itertools import groupby
from operator import attrgetter
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from vrpmtw.base.memory import collector_paused
from vrpmtw.base.values import Floats, Window
from vrpmtw.bridge import core
from vrpmtw.bridge.fast_paths import CORE, FastPaths, fast_paths
from vrpmtw.bridge.network import Network, Travel
from vrpmtw.bridge.steps import NEVER, Span, Steps, start_windows, to_steps
from vrpmtw.model import rules
from vrpmtw.model.problem import Objective, Problem
from vrpmtw.model.rank import importances
from vrpmtw.model.steps import StepKey
from vrpmtw.model.vehicle import Reload, Vehicle
from vrpmtw.model.visit import Task

Routes = dict[int, list[int]]  # the core's vehicle index -> its steps

NO_CAP = 2**30
_traits = attrgetter(*(f.name for f in dataclasses.fields(Vehicle) if f.name not in ("id", "name")))


class Kind(NamedTuple):
    """Vehicles that differ only in id and name. `_model.pxd` and `_timetable.pxd` explain the fields."""

    vehicles: int
    travel: Travel
    start: int
    end: int
    shift: int  # in the table of windows
    fixed_cost: float
    work_price: float
    wait_price: float
    overtime_after: float
    overtime_price: float
    pays_windows: bool
    breaks: list[tuple[float, int, int]]  # work, and the span of windows
    break_loads: list[Sequence[float]] | None
    reloads: list[int]
    capacity: Sequence[float]
    max_tasks: int
    max_reloads: int
    max_travel_time: float
    max_distance: float
    max_duration: float
    task_table: int
    allowed_table: int


@dataclass
class Arrays:
    """The input of `_model.Model`. Its steps are `tasks` and then `reloads`, and its vehicles are `fleet`:
    the problem's, equal ones together. `leaders` has the first vehicle of each kind."""

    problem: Problem
    objective: Objective
    tasks: Sequence[Task]
    reloads: list[Reload]
    fleet: list[Vehicle]
    leaders: list[Vehicle]
    vehicle_types: list[str]
    groups: list[Vehicle]
    kinds: list[Kind]
    steps: Steps
    types: list[int]
    units: int
    importance: Sequence[int]
    required: Sequence[int]
    prize: Floats
    least_cost: Floats
    has_releases: bool
    shared_setups: bool
    fast_paths: FastPaths
    tolerance: float
    breaks_ties: bool = False  # some driving has a price that is not real: see ties.py

    def indexed(self, routes: Mapping[int, Sequence[StepKey]]) -> Routes:
        """Routes of known tasks and reloads, as the core's. One without a task is no route."""
        if not routes:
            return {}
        vehicles = {vehicle.id: index for index, vehicle in enumerate(self.fleet)}
        tasks = {task.key: index for index, task in enumerate(self.problem.tasks)}
        indexed = {}
        for key, route in routes.items():
            if any(step in tasks for step in route):
                reloads: dict[StepKey, int] = {
                    ("reload", reload.location): len(self.tasks) + self.reloads.index(reload)
                    for reload in self.fleet[vehicles[key]].reloads
                }
                indexed[vehicles[key]] = [tasks[step] if step in tasks else reloads[step] for step in route]
        return indexed

    def steps_of(self, tasks: Sequence[Task]) -> Steps:
        """Other tasks, in tables of the same shape."""
        return to_steps(self.problem, tasks, (), self.vehicle_types, self.groups, self.units)


@collector_paused()
def to_arrays(problem: Problem, objective: Objective, newcomers: Sequence[Task] = ()) -> Arrays:
    """`newcomers` are added tasks, which may later be replaced by any others: so no fast path is taken."""
    rules.require(CORE, problem, "the search")
    in_use = rules.rules_in_use(problem)
    tasks = (*problem.tasks, *newcomers)
    ties = _ties(tasks)
    alike: dict[object, list[Vehicle]] = {}
    for key, run in groupby(problem.vehicles, lambda vehicle: (_traits(vehicle), ties.get(vehicle.id))):
        alike.setdefault(key, []).extend(run)
    leaders = [group[0] for group in alike.values()]
    vehicle_types = list(dict.fromkeys(vehicle.type for vehicle in leaders))
    reloads = list(dict.fromkeys(reload for vehicle in leaders for reload in vehicle.reloads))
    rights = [(vehicle.skills, ties.get(vehicle.id), vehicle.reloads) for vehicle in leaders]
    groups = dict(zip(rights, leaders, strict=True))
    rows = {right: row for row, right in enumerate(groups)}
    units = max(len(limit) for v in leaders for limit in (v.capacity, *(rest.max_load for rest in v.breaks)))
    steps = to_steps(problem, tasks, reloads, vehicle_types, list(groups.values()), units)
    network = Network(problem)
    spans = iter(steps.add_lists([windows for vehicle in leaders for windows in _windows(vehicle)]))
    kinds = [
        _kind(group[0], network.travel(group[0]), objective, spans, units)._replace(
            vehicles=len(group),
            pays_windows=bool(newcomers) or "window_costs" in in_use,
            reloads=[len(tasks) + reloads.index(reload) for reload in group[0].reloads],
            task_table=vehicle_types.index(group[0].type),
            allowed_table=rows[right],
        )
        for group, right in zip(alike.values(), rights, strict=True)
    ]
    types = [core.StepType[task.type.upper()] if task.shipment else 0 for task in tasks]
    types += [core.StepType.RELOAD] * len(reloads)
    shared_setups = bool(newcomers) or ("setup" in in_use and _shares_setups(tasks, steps, leaders))
    least_work = steps.work[:, 1::2].min(axis=0)
    roles = np.array(types, int)
    prizes = [task.visit.prize for task in tasks] + [0.0] * len(reloads)
    latest = max(steps.windows[:, 0].max(), steps.release.max(initial=0.0))
    return Arrays(
        problem=problem,
        objective=objective,
        tasks=tasks,
        reloads=reloads,
        fleet=[vehicle for group in alike.values() for vehicle in group],
        leaders=leaders,
        vehicle_types=vehicle_types,
        groups=list(groups.values()),
        kinds=kinds,
        steps=steps,
        types=types,
        units=units,
        importance=by_request(roles, importances(tasks) + [0] * len(reloads)).tolist(),
        required=by_request(roles, [int(prize is None) for prize in prizes]).tolist(),
        prize=np.array([prize or 0.0 for prize in prizes]),
        least_cost=by_request(roles, least_work * min(kind.work_price for kind in kinds)),
        has_releases=bool(newcomers) or "release_time" in in_use,
        shared_setups=shared_setups,
        fast_paths=FastPaths() if newcomers else fast_paths(problem, shared_setups),
        # Near Unix times a double's last digit is worth more than the usual tolerance.
        tolerance=max(1e-7, 2 * math.ulp(latest)),
    )


def by_request(types: Sequence[int] | NDArray[np.int_], by_step: Sequence[float] | Floats) -> Floats:
    """A figure for each step, with that of each shipment's delivery moved to its pickup."""
    summed = np.array(by_step)
    pickups = np.flatnonzero(np.equal(types, core.StepType.PICKUP))
    summed[pickups] += summed[pickups + 1]
    summed[pickups + 1] = 0
    return summed


def _ties(tasks: Sequence[Task]) -> dict[int, tuple[int, ...]]:
    """For each vehicle id that tasks are tied to, the numbers of the sets of vehicles that it is in."""
    ties: dict[int, list[int]] = {}
    for number, vehicles in enumerate(dict.fromkeys([task.visit.vehicles for task in tasks])):
        for vehicle in vehicles:
            ties.setdefault(vehicle, []).append(number)
    return {vehicle: tuple(numbers) for vehicle, numbers in ties.items()}


def _shares_setups(tasks: Sequence[Task], steps: Steps, leaders: Sequence[Vehicle]) -> bool:
    places = Counter(steps.location)
    places.update({vehicle.start for vehicle in leaders if vehicle.start is not None})
    return any(
        places[task.visit.location] > 1 and (task.visit.setup or task.visit.setup_per_type) for task in tasks
    )


def _windows(vehicle: Vehicle) -> list[list[Window]]:
    """Of its shift, and of each break."""
    shift = vehicle.shift[0], min(vehicle.shift[1], NEVER)
    return [[shift], *(start_windows(rest.windows) for rest in vehicle.breaks)]


def _kind(vehicle: Vehicle, travel: Travel, objective: Objective, spans: Iterator[Span], units: int) -> Kind:
    """What follows from the vehicle alone. The next `spans` are those of its `_windows`."""
    wait_price = vehicle.per_hour / 3600 if objective == "duration" else 0.0
    unlimited = (math.inf,) * units
    capped = any(rest.max_load for rest in vehicle.breaks)
    return Kind(
        vehicles=1,
        travel=travel,
        start=travel.nowhere if vehicle.start is None else vehicle.start,
        end=travel.nowhere if vehicle.end is None else vehicle.end,
        shift=next(spans)[0],
        fixed_cost=vehicle.fixed_cost,
        work_price=vehicle.per_task_hour / 3600 + wait_price,
        wait_price=wait_price,
        overtime_after=vehicle.overtime_after,
        overtime_price=vehicle.per_overtime_hour / 3600 if vehicle.overtime_after < math.inf else 0.0,
        pays_windows=False,
        breaks=[(rest.service, *next(spans)) for rest in vehicle.breaks],
        break_loads=[rest.max_load or unlimited for rest in vehicle.breaks] if capped else None,
        reloads=[],
        capacity=vehicle.capacity or unlimited,
        max_tasks=_cap(vehicle.max_tasks),
        max_reloads=_cap(vehicle.max_reloads),
        max_travel_time=vehicle.max_travel_time,
        max_distance=vehicle.max_distance,
        max_duration=vehicle.max_duration,
        task_table=0,
        allowed_table=0,
    )


def _cap(count: int | None) -> int:
    return NO_CAP if count is None else min(count, NO_CAP)
