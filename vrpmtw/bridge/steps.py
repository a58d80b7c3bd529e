"""Tasks and reloads as the core's tables: their places, amounts, work and windows."""

from __future__ import annotations

import math
from collections.abc import Sequence
from dataclasses import dataclass
from itertools import accumulate, chain, pairwise

import numpy as np
from numpy.typing import NDArray

from vrpmtw.base.values import Floats, Window
from vrpmtw.model.members import ALWAYS
from vrpmtw.model.problem import Problem
from vrpmtw.model.vehicle import Reload, Vehicle
from vrpmtw.model.visit import Task, Visit

# The core's infinity for closes: later than any sum of times, yet before an arrival by a missing road.
NEVER = 1e18
SHUT: Window = (-2.0, -1.0)

Span = tuple[int, int]  # the first of some windows in their table, and how many they are


@dataclass
class Steps:
    """`work` and `spans` have a row for each type of vehicle, with two entries a step: with its setup, and
    without. `allowed` has a row for each group of vehicles that may do the same steps."""

    location: list[int]
    release: Floats
    amounts: Floats  # delivery, pickup, shipped
    work: Floats
    spans: NDArray[np.int64]
    allowed: NDArray[np.bool_]
    windows: Floats
    window_costs: Floats

    def add_windows(self, windows: Sequence[Window]) -> Span:
        return self.add_lists([windows])[0]

    def add_lists(self, lists: Sequence[Sequence[Window]]) -> list[Span]:
        """Many lists of windows at once, since each addition copies the table."""
        counts = list(map(len, lists))
        spans = list(zip(accumulate(counts, initial=len(self.windows)), counts, strict=False))
        self.add_table(_table(lists))
        return spans

    def add_table(self, windows: Floats) -> None:
        self.windows = np.concatenate([self.windows, windows])
        self.window_costs = np.concatenate([self.window_costs, np.zeros(len(windows))])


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
    visits = [task.visit for task in tasks]
    count, size = len(tasks), len(tasks) + len(reloads)
    steps = Steps(
        location=[visit.location for visit in visits] + [reload.location for reload in reloads],
        release=np.array([visit.release_time for visit in visits] + [0.0] * len(reloads)),
        amounts=_amounts(tasks, size, units),
        work=np.empty((len(vehicle_types), 2 * size)),
        spans=np.empty((len(vehicle_types), 2 * size, 2), np.int64),
        allowed=_allowed(tasks, reloads, groups),
        windows=np.empty((0, 2)),
        window_costs=np.empty(0),
    )
    of_reloads = steps.add_lists([start_windows(reload.windows) for reload in reloads])
    for position, (reload, span) in enumerate(zip(reloads, of_reloads, strict=True), count):
        steps.work[:, 2 * position : 2 * position + 2] = reload.service
        steps.spans[:, 2 * position : 2 * position + 2] = span
    named: set[str] = set()
    for visit in visits if len(vehicle_types) > 1 else ():
        named.update(visit.service_per_type, visit.setup_per_type)
    usual = None  # the row of the first type for which no visit has times of its own
    for row, vehicle_type in enumerate(vehicle_types):
        work, spans = steps.work[row], steps.spans[row]
        if vehicle_type not in named:
            if usual is not None:
                work[:], spans[:] = steps.work[usual], steps.spans[usual]
                continue
            usual = row
        setup, service = _work_times(visits, vehicle_type)
        work[: 2 * count : 2], work[1 : 2 * count : 2] = service + setup, service
        margins = np.maximum(problem.margin, work[: 2 * count] * problem.finish_in_window)
        spans[: 2 * count : 2] = spans[1 : 2 * count : 2] = _add_windows(steps, visits, margins[::2])
        if len(others := np.flatnonzero(margins[::2] != margins[1::2])):
            spans[2 * others + 1] = _add_windows(steps, [visits[k] for k in others], margins[2 * others + 1])
    return steps


def _work_times(visits: Sequence[Visit], vehicle_type: str) -> tuple[Floats, Floats]:
    times = chain.from_iterable([work_times(visit, vehicle_type) for visit in visits])
    both = np.fromiter(times, float, 2 * len(visits))
    return both[::2], both[1::2]


def _table(lists: Sequence[Sequence[Window]]) -> Floats:
    return np.fromiter(chain.from_iterable(chain.from_iterable(lists)), float).reshape(-1, 2)


def _add_windows(steps: Steps, visits: Sequence[Visit], margins: Floats) -> NDArray[np.int64]:
    """Each visit's span. Windows that are in order, apart and free need no more than the margin taken off."""
    given = [visit.windows or (ALWAYS,) for visit in visits]
    counts = np.fromiter(map(len, given), np.int64, len(given))
    table, owners = _table(given), np.repeat(np.arange(len(given)), counts)
    opens, closes = table.T
    np.minimum(closes - margins[owners], NEVER, out=closes)
    wrong = closes < opens
    wrong[1:] |= (opens[1:] <= closes[:-1]) & (owners[1:] == owners[:-1])
    irregular = np.array([any(visit.window_costs) for visit in visits], bool)
    irregular[owners[wrong]] = True
    counts[irregular] = 0
    spans = np.column_stack([len(steps.windows) + np.cumsum(counts) - counts, counts])
    steps.add_table(table[~irregular[owners]])
    if len(rest := np.flatnonzero(irregular)):
        lists, costs = zip(
            *map(_recut, [visits[k] for k in rest.tolist()], margins[rest].tolist()), strict=True
        )
        spans[rest] = steps.add_lists(lists)
        steps.window_costs[spans[rest[0], 0] :] = list(chain.from_iterable(costs))
    return spans


def _recut(visit: Visit, margin: float) -> tuple[list[Window], list[float]]:
    if any(visit.window_costs):
        return priced_windows(visit, margin)
    windows = start_windows(visit.windows, margin)
    return windows, [0.0] * len(windows)


def _allowed(
    tasks: Sequence[Task], reloads: Sequence[Reload], groups: Sequence[Vehicle]
) -> NDArray[np.bool_]:
    """Of the jobs that ask the same of a vehicle, only one is tried."""
    firsts: dict[object, int] = {}
    alike = [
        firsts.setdefault((visit.skills, visit.vehicles) if shipment is None else position, position)
        for position, (_, visit, shipment) in enumerate(tasks)
    ]
    tried, same = list(firsts.values()), np.array(alike, int)
    allowed = np.empty((len(groups), len(tasks) + len(reloads)), bool)
    for row, vehicle in zip(allowed, groups, strict=True):
        row[tried] = [may_serve(vehicle, tasks[position]) for position in tried]
        row[: len(tasks)] = row[same]
        row[len(tasks) :] = [reload in vehicle.reloads for reload in reloads]
    return allowed


def _amounts(tasks: Sequence[Task], count: int, units: int) -> Floats:
    amounts, nothing = np.zeros((3, count, units)), (0.0,) * units
    if units and tasks:
        deliveries = chain.from_iterable([task.visit.delivery or nothing for task in tasks])
        amounts[0, : len(tasks)] = np.fromiter(deliveries, float).reshape(-1, units)
        for index, (kind, visit, shipment) in enumerate(tasks):
            if visit.pickup:
                amounts[1, index] = visit.pickup
            if shipment is not None and shipment.amount:
                amounts[2, index] = shipment.amount if kind == "pickup" else [-a for a in shipment.amount]
    return amounts
