"""A plan file read for a problem that has moved on since: some of its stops may have been cancelled."""

from __future__ import annotations

import contextlib
from typing import Any

from vrpmtw.base.errors import InputError
from vrpmtw.base.text import peek, warn
from vrpmtw.formats import plans, sheet, sol
from vrpmtw.formats.renumbered import objects
from vrpmtw.formats.sheet.plan.reader import _Sheet
from vrpmtw.formats.stated import StatedPlan
from vrpmtw.formats.vroom import document
from vrpmtw.formats.vroom import plan as vroom
from vrpmtw.model.earlier import EarlierPlan, Timetable
from vrpmtw.model.problem import Problem
from vrpmtw.model.steps import step_key


def parse(data: bytes, source: str, problem: Problem, with_times: bool) -> EarlierPlan:
    if sheet.looks_like_sheet(data) and not sol.recognises(peek(data)):
        stated, rounding = _from_sheet(data, source, problem, with_times), 30 if problem.clock else 0.005
    elif document.recognises(peek(data)):
        loaded = plans.load_json(data, source, problem)
        _drop_cancelled(loaded, source, problem)
        stated = vroom.from_document(loaded, source, problem)
        is_whole = all(start % 1 == 0 for times in stated.times.values() for start in times.starts)
        rounding = 1 if is_whole else 0.001
    else:
        stated, rounding = plans.parse_stated(data, source, problem), 0
    earlier = EarlierPlan({vehicle: route for vehicle, route in stated.routes.items() if route})
    earlier.booked = stated.booked
    earlier.timetables = {v: Timetable(t.departure, t.starts, rounding) for v, t in stated.times.items()}
    return earlier


def _from_sheet(data: bytes, source: str, problem: Problem, with_times: bool) -> StatedPlan:
    table = _Sheet(data, source, problem)
    routes = table.routes(skip_missing=True)
    stated = StatedPlan({vehicle: [step.key for step in steps] for vehicle, steps in routes.items()})
    tasks = {task.key: task for task in problem.tasks}
    for row, key in (step for steps in routes.values() for step in steps if step.key in tasks):
        with contextlib.suppress(InputError):  # the cell books nothing
            stated.booked[key] = table.booked_window(row, tasks[key])
    if with_times:
        stated.times = sheet.stated_times(data, source, problem)
    return stated


def _drop_cancelled(loaded: Any, source: str, problem: Problem) -> None:
    """Whatever is malformed is left for the reader to name, and so is a plan of some other problem."""
    known = {task.key for task in problem.tasks}

    def is_cancelled(step: Any) -> bool | None:
        """None for what is no task."""
        kind = step.get("type", "job") if isinstance(step, dict) else None
        if kind in ("job", "pickup", "delivery") and type(step.get("id")) is int:
            return step_key(kind, step["id"]) not in known
        return None

    routes = [objects(route, "steps") for route in objects(loaded, "routes")]
    if all(is_cancelled(step) is not False for steps in routes for step in steps):
        return
    gone = [f"{s.get('type', 'job')} {s['id']}" for steps in routes for s in steps if is_cancelled(s)]
    for steps in (*routes, objects(loaded, "unassigned")):
        steps[:] = [step for step in steps if not is_cancelled(step)]
    if gone:
        listed = ", ".join(gone[:10]) + (", ..." if len(gone) > 10 else "")
        warn(f"{source}: skipped because the problem no longer has them: {listed}.")
