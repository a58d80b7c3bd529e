"""Problems and plans by path. What is read is recognised by its content, what is written by its suffix."""

from __future__ import annotations

import importlib
from collections.abc import Callable
from pathlib import PurePath
from typing import Any

from vrpmtw.base import values
from vrpmtw.base.atomic import write_atomic
from vrpmtw.base.errors import InputError
from vrpmtw.base.memory import collector_paused
from vrpmtw.base.text import AnyPath, peek, read_bytes, source_name, warn
from vrpmtw.base.values import Window
from vrpmtw.formats.problems import parse
from vrpmtw.formats.vroom import document
from vrpmtw.model.members import altered
from vrpmtw.model.plan import Plan
from vrpmtw.model.problem import Problem, with_settings
from vrpmtw.model.steps import StepKey

_WRITERS = {
    ".sol": "vrpmtw.formats.sol",
    ".json": "vrpmtw.formats.vroom.output",
    ".csv": "vrpmtw.formats.sheet",
    ".xlsx": "vrpmtw.formats.sheet.plan.workbook",
    ".html": "vrpmtw.report.html",
}


def read(
    path: AnyPath,
    *,
    rounding: str | None = None,
    fixed_cost: float | None = None,
    speed: float | None = None,
    finish_in_window: bool = False,
    osrm: str | None = None,
    margin: float | None = None,
    **sheet_options: Any,
) -> Problem:
    """A problem from VROOM's JSON, a spreadsheet, or Belhaiza's, Solomon's, Li and Lim's or VRPLIB's format.

    `-` is stdin. `rounding` and `speed` apply to travel between coordinates (see `Problem`), and `osrm`, a
    server's address, replaces that with road times, or completes the matrices of a file that lacks some.
    `fixed_cost` replaces every vehicle's. `margin` starts each task at least so long before its window
    closes: in minutes for a spreadsheet and for VROOM's JSON, and in the file's own unit for the benchmark
    formats. Other keywords are the flags of a spreadsheet.
    """
    source = source_name(path)
    data = read_bytes(path)
    if osrm is None:
        problem = parse(data, source, speed=speed, roads=None, **sheet_options)
    else:
        from vrpmtw.roads.osrm import RoadTimes, with_road_times

        roads = RoadTimes(osrm)
        problem = parse(data, source, speed=speed, roads=roads, **sheet_options)
        if not roads.asked:
            problem = with_road_times(problem, osrm)
    if problem.matrices and speed is not None:
        warn(f"{source}: the speed is not used, because travel comes from matrices.")
    if problem.matrices and rounding not in (None, problem.rounding):
        warn(f"{source}: the rounding is not used, because travel comes from matrices.")

    changes: dict[str, Any] = {"finish_in_window": True} if finish_in_window else {}
    if rounding is not None:
        changes["rounding"] = rounding
    if margin is not None:
        in_seconds = problem.clock or document.recognises(peek(data))
        changes["margin"] = values.number(margin, "the margin") * (60 if in_seconds else 1)
    if fixed_cost is not None:
        price = values.number(fixed_cost, "the fixed cost")
        problem = altered(problem, vehicles=tuple(altered(v, fixed_cost=price) for v in problem.vehicles))
    return with_settings(problem, **changes)


def write(plan: Plan, path: AnyPath) -> None:
    """Write the plan whole or not at all: `.sol`, `.json`, `.csv`, `.xlsx`, `.html`, or `-` for JSON."""
    with collector_paused():
        content = writer_for(path)(plan)
    if path == "-":
        print(content, end="", flush=True)
    else:
        write_atomic(path, content)


def writer_for(path: AnyPath) -> Callable[[Plan], str | bytes]:
    name = source_name(path)
    suffix = ".json" if path == "-" else PurePath(name).suffix.lower()
    if suffix not in _WRITERS:
        raise InputError(f"{name}: the name must end in {', '.join(_WRITERS)}, which decides the format.")
    dumps: Callable[[Plan], str | bytes] = importlib.import_module(_WRITERS[suffix]).dumps
    return dumps


def read_plan(path: AnyPath, problem: Problem) -> dict[int, list[StepKey]]:
    """The steps of each vehicle id in a plan file: what `solve(initial=...)` takes."""
    from vrpmtw.formats import plans

    return plans.parse_routes(read_bytes(path), source_name(path), problem)


def read_windows(path: AnyPath, problem: Problem) -> dict[StepKey, Window]:
    """The window that a plan file promises to each task. Tasks that the problem has lost are skipped."""
    from vrpmtw.formats import plans

    return plans.parse_windows(read_bytes(path), source_name(path), problem)
