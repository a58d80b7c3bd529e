"""What a VROOM output file states: ours, or VROOM's own."""

from __future__ import annotations

import math
from collections.abc import Collection, Iterator
from typing import Any, NamedTuple, get_args

from vrpmtw.base import values
from vrpmtw.base.errors import InputError
from vrpmtw.base.limits import MAX_NUMBER
from vrpmtw.base.text import at
from vrpmtw.base.values import Window, shown
from vrpmtw.check import TOLERANCE, Times
from vrpmtw.formats.stated import Mismatch, StatedPlan
from vrpmtw.formats.vroom import steps
from vrpmtw.formats.vroom.document import array, members
from vrpmtw.model.members import describe
from vrpmtw.model.problem import Problem
from vrpmtw.model.steps import StepKey, TaskType, type_and_number
from vrpmtw.model.visit import Task

_TASK_TYPES = get_args(TaskType)


class _Step(NamedTuple):
    type: str
    given: dict[str, Any]
    number: int
    arrival: float | None
    start: float | None
    window: Window | None


class _Route(NamedTuple):
    vehicle: int
    steps: list[_Step]
    departure: float | None
    end: float | None


def from_document(loaded: Any, source: str, problem: Problem) -> StatedPlan:
    """Only `vehicle`, `type` and `id` are needed. A route has times when each of its steps has an arrival."""
    tasks = {task.key for task in problem.tasks}
    plan = StatedPlan()
    fleet = {vehicle.id: vehicle for vehicle in problem.vehicles}
    with at(source):
        document = _plan(loaded)
        for route in _routes(document):
            with at(f"route of vehicle {route.vehicle}"):
                if route.vehicle not in fleet:
                    raise Mismatch("the problem has no such vehicle.")
                if route.vehicle in plan.routes:
                    raise Mismatch("the vehicle has two routes.")
            plan.routes[route.vehicle] = keys = []
            for step in route.steps:
                with at(f"route of vehicle {route.vehicle}, step {step.number}"):
                    keys.append(key := steps.key_of(step.given, fleet[route.vehicle], problem.coordinates))
                    if step.type in _TASK_TYPES:
                        _require(key, tasks)
                if step.window and key in tasks:
                    plan.booked[key] = step.window
            if times := _times(route):
                plan.times[route.vehicle] = times
        for position, given in enumerate(array(document.get("unassigned", []), "unassigned"), 1):
            with at(f"unassigned, item {position}"):
                left = {"type": "job"} | members(given, "an unassigned task")
                plan.unassigned.append(key := steps.key_by_id(steps.step_type(left), left))
                _require(key, tasks)
        summary = members(document.get("summary", {}), "summary")
        if "cost" in summary:
            plan.cost = _figure(summary["cost"], "the summary's cost")
        if "computing_times" in summary:
            plan.origin = "vroom"
    return plan


def windows_from_document(loaded: Any, source: str, problem: Problem) -> dict[StepKey, Window]:
    """The window of each task that the problem still has. VROOM states none: there it is the start's."""
    tasks = {task.key: task for task in problem.tasks}
    promised = {}
    with at(source):
        for route in _routes(_plan(loaded)):
            for step in route.steps:
                with at(f"route of vehicle {route.vehicle}, step {step.number}"):
                    task = (
                        tasks.get(steps.key_by_id(step.type, step.given))
                        if step.type in _TASK_TYPES
                        else None
                    )
                    if task and (step.window or task.visit.windows):
                        promised[task.key] = step.window or _window_at(task, step.start)
    return promised


def _window_at(task: Task, start: float | None) -> Window:
    """The cheapest of its windows that holds the start."""
    windows = task.visit.windows
    fitting = [
        (price, position)
        for position, price in enumerate(task.visit.window_costs or [0.0] * len(windows))
        if start is not None and windows[position][0] - TOLERANCE <= start <= windows[position][1] + TOLERANCE
    ]
    if not fitting:
        raise InputError(f"{describe(task)} has no time_window, and no start in one of its windows.")
    return windows[min(fitting)[1]]


def _plan(loaded: Any) -> dict[str, Any]:
    document = members(loaded, "a plan")
    if values.whole(document.get("code", 0), "code"):
        raise InputError(f"this is not a plan but a report of an error: {shown(document.get('error'))}.")
    if "routes" not in document:
        raise InputError("this is not a plan: the key 'routes' is missing.")
    return document


def _routes(document: dict[str, Any]) -> Iterator[_Route]:
    for position, given in enumerate(array(document["routes"], "routes"), 1):
        with at(f"routes, item {position}"):
            route = members(given, "a route")
            vehicle = values.whole(route.get("vehicle"), "vehicle")
            listed = array(route.get("steps"), "steps")
        inner, ends = [], {}
        for number, given_step in enumerate(listed, 1):
            with at(f"route of vehicle {vehicle}, step {number}"):
                step = members(given_step, "a step")
                arrival = _figure(step["arrival"], "arrival") if "arrival" in step else None
                if (kind := steps.step_type(step)) in steps.ENDS:
                    ends[kind] = arrival
                else:
                    waiting = _figure(step.get("waiting_time", 0), "waiting_time")
                    start = None if arrival is None else arrival + waiting
                    inner.append(_Step(kind, step, number, arrival, start, _window(step)))
        yield _Route(vehicle, inner, ends.get("start"), ends.get("end"))


def _times(route: _Route) -> Times | None:
    arrivals = [step.arrival for step in route.steps if step.arrival is not None]
    if not arrivals or len(arrivals) < len(route.steps):
        return None
    starts = [step.start for step in route.steps if step.start is not None]
    return Times(route.departure, arrivals, starts, [step.window for step in route.steps], route.end)


def _require(key: StepKey, tasks: Collection[StepKey]) -> None:
    if key not in tasks:
        raise Mismatch("the problem has no {} {}.".format(*type_and_number(key)))


def _figure(value: Any, what: str) -> float:
    """A time or a cost, which as a sum may pass the limit on single numbers."""
    if type(value) in (int, float) and MAX_NUMBER < value < 1e300:
        return float(value)
    return values.number(value, what)


def _window(step: dict[str, Any]) -> Window | None:
    if "time_window" not in step:
        return None
    opens, closes = values.window(step["time_window"], "time_window")
    return opens, (closes if closes < MAX_NUMBER else math.inf)
