"""plan.csv: a row for each step in driving order, then the unassigned tasks."""

from __future__ import annotations

import csv
import functools
import io
import math
from collections.abc import Iterator

from vrpmtw.base.values import Window
from vrpmtw.formats.sheet.header import column
from vrpmtw.formats.sheet.inert import escape
from vrpmtw.formats.sheet.plan import options
from vrpmtw.model import display, words
from vrpmtw.model.plan import Pause, Plan, Route, Stop
from vrpmtw.model.problem import Problem
from vrpmtw.model.travel import estimate_note, pace
from vrpmtw.model.vehicle import Break, Vehicle
from vrpmtw.model.visit import Task

Cells = dict[str, str]

_PLANNED = ("vehicle", "stop", "visit", "name", "arrival", "waiting", "start", "end", "window", "latest")
_ROUTE = ("route_start", "route_end")
_UNASSIGNED = ("reason", "explanation")
# What every plan keeps for itself. `step` and `shipment` are its own only where the problem needs them.
_OWN = (*_PLANNED, *_ROUTE, "demand", "pickup", "lat", "lon", "x", "y", *_UNASSIGNED)
_MADE = ("travel_estimate", options.TITLE)


def dumps(plan: Plan) -> str:
    header = titles(plan.problem)
    out = io.StringIO()
    writer, escaped = csv.writer(out), functools.lru_cache(2**12)(escape)
    writer.writerow(map(escape, header))
    for _, rows in blocks(plan):
        writer.writerows([escaped(cells.get(title, "")) for title in header] for cells in rows)
    content = out.getvalue()
    # Without the byte-order mark, Excel reads UTF-8 in the local code page.
    return content if content.isascii() else "\ufeff" + content


def titles(problem: Problem) -> list[str]:
    shipped = any(any(shipment.amount) for shipment in problem.shipments)
    loads = {
        "demand": shipped or any(any(visit.delivery) for visit in problem.visits),
        "pickup": shipped or any(any(visit.pickup) for visit in problem.visits),
    }
    made = dict(zip(_MADE, (estimate_note(problem), options.record(problem)), strict=True))
    return [
        *_PLANNED,
        *_ROUTE,
        *_step_titles(problem),
        *filter(loads.get, loads),
        *axes(problem),
        *carried_titles(problem).values(),
        *filter(made.get, made),
        *_UNASSIGNED,
    ]


def _step_titles(problem: Problem) -> tuple[str, ...]:
    if problem.shipments:
        return "step", "shipment"
    return ("step",) if any(vehicle.breaks or vehicle.reloads for vehicle in problem.vehicles) else ()


def carried_titles(problem: Problem) -> dict[str, str]:
    """The title in plan.csv of each carried column: its own, unless that reads like one of the plan's."""
    own = {column(0, title).key for title in (*_OWN, *_MADE, *_step_titles(problem))}
    given = dict.fromkeys(title for task in problem.tasks for title in task.visit.extra)
    found = {}
    for title in given:
        written = str(title)
        while column(0, written).key in own or (written != title and written in given):
            written = f"input {written}"
        found[title] = written
    return found


def axes(problem: Problem) -> tuple[str, ...]:
    return () if problem.coordinates is None else ("lat", "lon") if problem.geographic else ("x", "y")


def point(problem: Problem, location: int) -> tuple[float, ...]:
    """The coordinates in the order of `axes`, and in the unit of a stops file."""
    if problem.coordinates is None:
        return ()
    east, north = problem.coordinates[location].tolist()
    scale = 1000 if problem.clock else 1
    return (north, east) if problem.geographic else (east / scale, north / scale)


def window_cell(problem: Problem, window: Window | None) -> str:
    """A spreadsheet program would turn `5-10` into a date."""
    written = words.window(problem, window)
    return written if problem.clock else written.replace("-", " to ")


def blocks(plan: Plan) -> Iterator[tuple[Route | None, list[Cells]]]:
    """Each route with its rows, and then None with those of the unassigned tasks."""
    problem = plan.problem
    labels, carried = display.vehicle_labels(problem), carried_titles(problem)
    estimate = f"estimate at {3.6 / pace(problem):g} km/h" if estimate_note(problem) else ""
    record, window = options.record(problem), functools.cache(functools.partial(window_cell, problem))
    for route in plan.routes:
        shared = dict(zip(_ROUTE, display.route_times(problem, route), strict=True))
        shared |= {"vehicle": labels[route.vehicle.id], "travel_estimate": estimate}
        rows, served = [], 0
        for step in route.steps:
            if isinstance(step, Stop):
                served += 1
                cells = {"stop": str(served)} | _task_cells(problem, step.task, carried)
            else:
                cells = _pause_cells(problem, route.vehicle, step)
            cells |= display.stop_times(problem, step)._asdict()
            rows.append(cells | shared | {"window": window(step.window)})
        for cells in rows[:1]:
            cells[options.TITLE] = record
        yield route, rows
    yield (
        None,
        [
            _task_cells(problem, left.task, carried)
            | {"reason": left.reason, "explanation": left.explanation}
            for left in plan.unassigned
        ],
    )


def _task_cells(problem: Problem, task: Task, carried: dict[str, str]) -> Cells:
    visit, shipment = task.visit, task.shipment
    cells = {"visit": str(visit.id), "name": visit.name, "step": task.type, **_place(problem, visit.location)}
    if shipment is None:
        cells |= {"demand": display.amounts(visit.delivery), "pickup": display.amounts(visit.pickup)}
    else:
        load = "pickup" if task.type == "pickup" else "demand"
        cells |= {load: display.amounts(shipment.amount), "shipment": str(shipment.pickup.id)}
    return cells | {carried[title]: str(value) for title, value in visit.extra.items()}


def _pause_cells(problem: Problem, vehicle: Vehicle, pause: Pause) -> Cells:
    name = display.pause_name(pause)
    if isinstance(pause.of, Break):
        return {"step": "break", "name": name}
    name += f" at location {pause.of.location}" * (len(vehicle.reloads) > 1)
    return {"step": "reload", "name": name, **_place(problem, pause.of.location)}


def _place(problem: Problem, location: int) -> Cells:
    pairs = zip(axes(problem), point(problem, location), strict=True)
    return {axis: words.number(value, 7) for axis, value in pairs if math.isfinite(value)}
