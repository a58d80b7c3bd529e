"""Write a plan, and read one back, in whatever format."""

from __future__ import annotations

import importlib
from collections.abc import Callable
from pathlib import PurePath

from vrpmtw.errors import InputError
from vrpmtw.formats import sheet, sol
from vrpmtw.formats.atomic import write_atomic
from vrpmtw.formats.problems import unrecognised
from vrpmtw.formats.stated import StatedPlan
from vrpmtw.formats.text import AnyPath, decode, peek, read_bytes, source_name
from vrpmtw.formats.vroom import document
from vrpmtw.formats.vroom import plan as vroom
from vrpmtw.plan import Plan
from vrpmtw.problem import Problem
from vrpmtw.values import Window

_WRITERS = {
    ".sol": "vrpmtw.formats.sol",
    ".json": "vrpmtw.formats.vroom.output",
    ".csv": "vrpmtw.formats.sheet",
    ".html": "vrpmtw.report.html",
}


def write(plan: Plan, path: AnyPath) -> None:
    """Write the plan whole or not at all, as `.sol`, `.json`, `.csv` or `.html`. `-` is JSON on stdout."""
    content = writer_for(path)(plan)
    if path == "-":
        print(content, end="", flush=True)
    else:
        write_atomic(path, content)


def writer_for(path: AnyPath) -> Callable[[Plan], str]:
    name = source_name(path)
    suffix = ".json" if path == "-" else PurePath(name).suffix.lower()
    if suffix not in _WRITERS:
        raise InputError(f"{name}: the name must end in {', '.join(_WRITERS)}, which decides the format.")
    dumps: Callable[[Plan], str] = importlib.import_module(_WRITERS[suffix]).dumps
    return dumps


def read_plan(path: AnyPath, problem: Problem) -> dict[int, list[int]]:
    """The visit ids of each vehicle id in a `.sol`, JSON or CSV plan: what `solve(initial=...)` takes."""
    data, source = read_bytes(path), source_name(path)
    if _is_sheet(data):
        return sheet.parse_routes(data, source, problem, skip_missing=True)
    return {vehicle: route for vehicle, route in parse_stated(data, source, problem).routes.items() if route}


def parse_stated(data: bytes, source: str, problem: Problem) -> StatedPlan:
    """All that a plan file states, for `check`."""
    if _is_sheet(data):
        return sheet.parse_stated(data, source, problem)
    if document.recognises(peek(data)):
        return vroom.parse(decode(data, source), source, problem)
    if sol.recognises(peek(data)):
        return sol.parse(decode(data, source), source, problem)
    raise unrecognised(data, source, "a .sol, JSON or CSV plan")


def read_windows(path: AnyPath, problem: Problem) -> dict[int, Window]:
    """The window that a plan file promises to each visit id. Visits that the problem has lost are skipped."""
    data, source = read_bytes(path), source_name(path)
    if _is_sheet(data):
        return sheet.promised_windows(data, source, problem)
    if document.recognises(peek(data)):
        return vroom.parse_windows(decode(data, source), source, problem)
    if sol.recognises(peek(data)):
        raise InputError(f"{source}: a .sol file states no windows. Use a JSON or CSV plan.")
    raise unrecognised(data, source, "a JSON or CSV plan")


def _is_sheet(data: bytes) -> bool:
    return not sol.recognises(peek(data)) and sheet.looks_like_sheet(data)
