"""A whole plan: who is served, and what the routes cost."""

from __future__ import annotations

from collections.abc import Collection, Iterator, Mapping, Sequence
from dataclasses import dataclass

from vrpmtw.base.errors import InputError
from vrpmtw.base.memory import collector_paused
from vrpmtw.base.values import shown
from vrpmtw.check.faults import Infeasible
from vrpmtw.check.itinerary import Itinerary, itinerary, key_name, steps_of
from vrpmtw.check.route import route_cost
from vrpmtw.check.stated_times import Times, check_times
from vrpmtw.model import rules
from vrpmtw.model.members import describe
from vrpmtw.model.problem import OBJECTIVES, Problem
from vrpmtw.model.steps import StepKey
from vrpmtw.model.vehicle import Break, Vehicle
from vrpmtw.model.visit import Task

SUPPORTED = rules.BASIC | {
    "shipments", "breaks", "max_load", "reloads", "max_reloads", "release_time", "prize", "window_costs",
    "overtime", "vehicles", "margin",
}  # fmt: skip


@dataclass(frozen=True)
class Checked:
    """A feasible plan's cost with the prizes forgone, the tasks left out, and the vehicles used."""

    cost: float
    unassigned: tuple[StepKey, ...]
    used: tuple[int, ...] = ()


@collector_paused()
def check(
    problem: Problem,
    routes: Mapping[int, Sequence[StepKey]],
    objective: str = "distance",
    *,
    unassigned: Collection[StepKey] | None = None,
    times: Mapping[int, Times] | None = None,
    place_breaks: bool = False,
) -> Checked:
    """Price `routes` (vehicle id to steps) on their cheapest schedules, or raise Infeasible.

    Where `unassigned` is given, it must list exactly the tasks that no route serves. Where a route has
    `times`, they must be drivable, though they need not be the cheapest. With `place_breaks`, a route that
    lists no break takes its vehicle's where they cost least. A route without a task is not driven.
    """
    if objective not in OBJECTIVES:
        raise InputError(f"objective must be one of {', '.join(OBJECTIVES)}, not {shown(objective)}.")
    rules.require(SUPPORTED, problem, "the checker")
    tasks = {task.key: task for task in problem.tasks}
    driven = list(itineraries(problem, tasks, routes))
    served = _served(driven)
    cost = 0.0
    for route in driven:
        try:
            cost += route_cost(route, objective, place_breaks and lacks_breaks(route))
            if times and route.vehicle.id in times:
                check_times(route, times[route.vehicle.id])
        except Infeasible as fault:
            raise Infeasible(f"route of {describe(route.vehicle)}: {fault}") from None
    if unassigned is not None:
        _check_listed(tasks, served, unassigned)
    left = tuple(key for key in tasks if key not in served)
    cost += sum(tasks[key].visit.prize or 0.0 for key in left)
    return Checked(cost, left, tuple(route.vehicle.id for route in driven))


def itineraries(
    problem: Problem, tasks: Mapping[StepKey, Task], routes: Mapping[int, Sequence[StepKey]]
) -> Iterator[Itinerary]:
    """Of the routes that have a task."""
    fleet = {vehicle.id: vehicle for vehicle in problem.vehicles}
    for vehicle_id, route in routes.items():
        if vehicle_id not in fleet:
            raise Infeasible(f"route of vehicle {shown(vehicle_id)}: the problem has no such vehicle.")
        try:
            steps = steps_of(tasks, fleet[vehicle_id], route)
        except Infeasible as fault:
            raise Infeasible(f"route of {describe(fleet[vehicle_id])}: {fault}") from None
        if any(isinstance(step, Task) for step in steps):
            yield itinerary(problem, fleet[vehicle_id], steps)


def lacks_breaks(route: Itinerary) -> bool:
    return bool(route.vehicle.breaks) and not any(isinstance(call.step, Break) for call in route.calls)


def _served(routes: list[Itinerary]) -> dict[StepKey, Vehicle]:
    served: dict[StepKey, Vehicle] = {}
    for route in routes:
        for call in route.calls:
            if isinstance(task := call.step, Task):
                if (key := task.key) in served:
                    raise Infeasible(
                        f"route of {describe(route.vehicle)}: {describe(task)} is served twice; "
                        f"the first time is on the route of {describe(served[key])}."
                    )
                served[key] = route.vehicle
    return served


def _check_listed(
    tasks: dict[StepKey, Task], served: dict[StepKey, Vehicle], unassigned: Collection[StepKey]
) -> None:
    for key in unassigned:
        if key not in tasks:
            raise Infeasible(f"{key_name(key)} is listed as unassigned, and is not in the problem.")
        if key in served:
            raise Infeasible(
                f"route of {describe(served[key])}: {describe(tasks[key])} is served, "
                "and also listed as unassigned."
            )
    known = {*served, *unassigned}
    if missing := [task for key, task in tasks.items() if key not in known]:
        others = f" So are {len(missing) - 1:,} more." if len(missing) > 1 else ""
        raise Infeasible(
            f"{describe(missing[0])} is missing: it is on no route, and not listed as unassigned.{others}"
        )
