"""Tasks and reloads as the core's tables: their places, amounts, work and windows."""

from __future__ import annotations

import math
from collections.abc import Sequence
from itertools import pairwise
from typing import NamedTuple

import numpy as np

from vrpmtw.base.values import Floats, Window
from vrpmtw.model.members import ALWAYS
from vrpmtw.model.problem import Problem
from vrpmtw.model.vehicle import Reload, Vehicle
from vrpmtw.model.visit import Task, Visit

# The core's infinity for closes: later than any sum of times, yet before an arrival by a missing road.
NEVER = 1e18
SHUT: Window = (-2.0, -1.0)

Span = tuple[int, int]  # the first of some windows in their table, and how many they are


class Steps(NamedTuple):
    """`work` and `spans` have a row for each type of vehicle, with two entries a step: with its setup, and
    without. `allowed` has a row for each group of vehicles that may do the same steps."""

    location: list[int]
    release: list[float]
    amounts: Floats  # delivery, pickup, shipped
    work: list[list[float]]
    spans: list[list[Span]]
    allowed: list[list[bool]]
    windows: list[Window]
    window_costs: list[float]

    def add_windows(self, windows: Sequence[Window], costs: Sequence[float] = ()) -> Span:
        self.windows.extend(windows)
        self.window_costs.extend(costs or [0.0] * len(windows))
        return len(self.windows) - len(windows), len(windows)


def work_times(visit: Visit, vehicle_type: str) -> tuple[float, float]:
    """The setup and the service."""
    setup = visit.setup_per_type.get(vehicle_type, visit.setup)
    return setup, visit.service_per_type.get(vehicle_type, visit.service)


def margin_of(problem: Problem, work: float) -> float:
    """How long before a window closes a task with this much work must start."""
    return max(problem.margin, work) if problem.finish_in_window else problem.margin


def start_windows(windows: Sequence[Window], margin: float = 0.0) -> list[Window]:
    """When work may start if it must do so `margin` before a close: sorted, and merged where they meet."""
    merged: list[Window] = []
    for opens, closes in sorted(windows or [ALWAYS]):
        closes = min(closes - margin, NEVER)
        if merged and opens <= merged[-1][1]:
            merged[-1] = merged[-1][0], max(merged[-1][1], closes)
        elif opens <= closes + 1e-9:
            merged.append((opens, max(opens, closes)))
    return merged or [SHUT]


def priced_windows(visit: Visit, margin: float) -> tuple[list[Window], list[float]]:
    """The same, cut into pieces that only touch, each at the lowest price that holds throughout it."""
    usable = [
        (*span, cost)
        for window, cost in zip(visit.windows, visit.window_costs, strict=True)
        if (span := start_windows([window], margin)[0]) != SHUT
    ]

    def price(opens: float, closes: float) -> float:
        return min(
            (cost for first, last, cost in usable if first <= opens and closes <= last), default=math.inf
        )

    pieces: list[Window] = []
    costs: list[float] = []
    moments = sorted({moment for opens, closes, _ in usable for moment in (opens, closes)})
    for moment, following in pairwise([*moments, math.inf]):
        onward = price(moment, following)
        before = costs[-1] if pieces and pieces[-1][1] == moment else math.inf
        if (now := price(moment, moment)) < min(before, onward):
            pieces.append((moment, moment))
            costs.append(before := now)
        if onward == before < math.inf:
            pieces[-1] = pieces[-1][0], following
        elif onward < math.inf:
            pieces.append((moment, following))
            costs.append(onward)
    return (pieces, costs) if pieces else ([SHUT], [0.0])


def may_serve(vehicle: Vehicle, task: Task) -> bool:
    """By skills, and by the vehicles that it is tied to. For a shipment, both ends count."""
    if task.shipment is None:
        return _may_visit(vehicle, task.visit)
    ends = task.shipment.pickup, task.shipment.delivery
    return task.shipment.skills <= vehicle.skills and all(_may_visit(vehicle, end) for end in ends)


def _may_visit(vehicle: Vehicle, visit: Visit) -> bool:
    return visit.skills <= vehicle.skills and (not visit.vehicles or vehicle.id in visit.vehicles)


def to_steps(
    problem: Problem,
    tasks: Sequence[Task],
    reloads: Sequence[Reload],
    vehicle_types: Sequence[str],
    groups: Sequence[Vehicle],
    units: int,
) -> Steps:
    """`groups` has a vehicle for each row of `allowed`."""
    steps = Steps(
        location=[task.visit.location for task in tasks] + [reload.location for reload in reloads],
        release=[task.visit.release_time for task in tasks] + [0.0] * len(reloads),
        amounts=_amounts(tasks, len(tasks) + len(reloads), units),
        work=[],
        spans=[],
        allowed=[
            [may_serve(vehicle, task) for task in tasks] + [reload in vehicle.reloads for reload in reloads]
            for vehicle in groups
        ],
        windows=[],
        window_costs=[],
    )
    for vehicle_type in vehicle_types:
        work: list[float] = []
        spans: list[Span] = []
        for task in tasks:
            setup, service = work_times(task.visit, vehicle_type)
            work += service + setup, service
            margin, without_setup = margin_of(problem, service + setup), margin_of(problem, service)
            spans.append(_add_windows(steps, task.visit, margin))
            spans.append(
                spans[-1] if without_setup == margin else _add_windows(steps, task.visit, without_setup)
            )
        for reload in reloads:
            work += [reload.service] * 2
            spans += [steps.add_windows(start_windows(reload.windows))] * 2
        steps.work.append(work)
        steps.spans.append(spans)
    return steps


def _add_windows(steps: Steps, visit: Visit, margin: float) -> Span:
    if any(visit.window_costs):
        return steps.add_windows(*priced_windows(visit, margin))
    return steps.add_windows(start_windows(visit.windows, margin))


def _amounts(tasks: Sequence[Task], count: int, units: int) -> Floats:
    amounts, nothing = np.zeros((3, count, units)), (0.0,) * units
    if units and tasks:
        amounts[0, : len(tasks)] = [task.visit.delivery or nothing for task in tasks]
        for index, task in enumerate(tasks):
            if task.visit.pickup:
                amounts[1, index] = task.visit.pickup
            if task.shipment is not None and task.shipment.amount:
                amounts[2, index] = np.multiply(task.shipment.amount, 1 if task.type == "pickup" else -1)
    return amounts
