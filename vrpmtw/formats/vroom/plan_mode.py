"""VROOM's plan mode (`-c`): times for the vehicles' `steps`, with `violations` in place of a refusal."""

from __future__ import annotations

import math
from collections.abc import Iterable, Mapping
from typing import Any

from vrpmtw.base import values
from vrpmtw.base.errors import InputError
from vrpmtw.base.text import at
from vrpmtw.base.values import Window
from vrpmtw.check import SUPPORTED
from vrpmtw.check.itinerary import itinerary, steps_of
from vrpmtw.check.soft_route import SoftRoute, drive
from vrpmtw.formats.vroom import fields, output, steps
from vrpmtw.formats.vroom.document import members
from vrpmtw.model import rules
from vrpmtw.model.members import ALWAYS, describe
from vrpmtw.model.plan import Plan, Unassigned
from vrpmtw.model.problem import Problem
from vrpmtw.model.steps import StepKey, type_and_number
from vrpmtw.model.vehicle import Vehicle

Causes = Mapping[str, float | None]


def evaluate(document: dict[str, Any], problem: Problem) -> dict[str, Any]:
    """The output for `document`, from which `problem` was read. Nothing is rounded.

    Steps that are repeated, that have no road between them, or whose `service_*` conflict are an InputError.
    """
    rules.require(SUPPORTED, problem, "plan mode")
    tasks = {task.key: task for task in problem.tasks}
    left, units, driven = dict(tasks), output.problem_units(problem), []
    for given, vehicle in zip(document["vehicles"], problem.vehicles, strict=True):
        with at(describe(vehicle)):
            keys, bounds = _steps(given.get("steps") or [], vehicle, problem)
            once: set[StepKey] = {("break", rest.id) for rest in vehicle.breaks}
            for key in keys:
                kind, number = type_and_number(key)
                if kind != "reload" and key not in once and left.pop(key, None) is None:
                    raise InputError(f"{kind} {number} is in the steps twice.")
                once.discard(key)
            if any(key in tasks for key in keys):
                driven.append(
                    drive(itinerary(problem, vehicle, steps_of(tasks, vehicle, keys)), bounds, units)
                )

    unassigned = tuple(
        Unassigned(visit=task.visit, type=task.type, shipment=task.shipment, reason="no_room", explanation="")
        for task in left.values()
    )
    routes = tuple(soft.route for soft in driven)
    found = output.to_document(
        Plan(problem=problem, objective="distance", routes=routes, unassigned=unassigned)
    )
    for entry in found["unassigned"]:  # They are in no vehicle's steps, and there is no other reason.
        del entry["reason"], entry["explanation"]
    for route, soft in zip(found["routes"], driven, strict=True):
        _report(route, soft)
    found["summary"]["violations"] = _violations(causes for soft in driven for causes in soft.broken)
    found["summary"]["waiting_time"] += sum(soft.waiting for soft in driven)
    return output.whole_where_possible(found)


def _steps(listed: list[Any], vehicle: Vehicle, problem: Problem) -> tuple[list[StepKey], list[Window]]:
    """The keys, and the bounds on the start, on each step and on the end."""
    keys, bounds, ends = [], [], dict.fromkeys(steps.ENDS, ALWAYS)
    for position, given in enumerate(listed, 1):
        with at(f"step {position}"):
            step = members(given, "a step")
            if (kind := steps.step_type(step)) in ends:
                ends[kind] = _bounds(step)
            else:
                keys.append(steps.key_of(step, vehicle, problem.coordinates))
                bounds.append(_bounds(step))
    return keys, [ends["start"], *bounds, ends["end"]]


def _bounds(step: dict[str, Any]) -> Window:
    after = [values.number(step[key], key) for key in ("service_at", "service_after") if key in step]
    before = [
        values.number(fields.limit(step[key]), key, unbounded=True)
        for key in ("service_at", "service_before")
        if key in step
    ]
    return max(after, default=0.0), min(before, default=math.inf)


def _report(route: dict[str, Any], soft: SoftRoute) -> None:
    for step, causes in zip(route["steps"], soft.broken, strict=True):
        step["violations"] = [found for found in _violations([causes]) if found["cause"] != "missing_break"]
    route["violations"] = _violations(soft.broken)
    route["steps"][-1]["waiting_time"] = soft.waiting
    route["waiting_time"] += soft.waiting


def _violations(broken: Iterable[Causes]) -> list[dict[str, Any]]:
    """Each cause once, with the sum of its durations. Plan mode takes breaks in any order, as VROOM does."""
    found: dict[str, dict[str, Any]] = {}
    for causes in broken:
        for cause, duration in causes.items():
            entry = found.setdefault(cause, {"cause": cause})
            if duration is not None:
                entry["duration"] = entry.get("duration", 0) + duration
    found.pop("break_order", None)
    return list(found.values())
