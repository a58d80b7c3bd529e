"""plan.csv: a row for each stop in driving order, then the stops left out."""

from __future__ import annotations

import csv
import io
import math
from collections.abc import Iterator

from vrpmtw.base.values import Window
from vrpmtw.formats.sheet.inert import escape
from vrpmtw.formats.sheet.table import column
from vrpmtw.model import display, words
from vrpmtw.model.plan import Plan
from vrpmtw.model.problem import Problem
from vrpmtw.model.visit import Visit

_PLANNED = ("vehicle", "stop", "visit", "name", "arrival", "waiting", "start", "end", "window", "latest")
_ROUTE = ("route_start", "route_end")
_LEFT_OUT = ("reason", "explanation")
_OWN = (*_PLANNED, *_ROUTE, "demand", "pickup", "lat", "lon", "x", "y", *_LEFT_OUT)


def dumps(plan: Plan) -> str:
    problem = plan.problem
    carried = carried_titles(problem)
    loads = [title for title, key in (("demand", "delivery"), ("pickup", "pickup")) if _has(problem, key)]
    titles = [*_PLANNED, *_ROUTE, *loads, *axes(problem), *carried.values(), *_LEFT_OUT]
    out = io.StringIO()
    writer = csv.writer(out)
    writer.writerow(map(escape, titles))
    for visit, cells in _rows(plan):
        cells |= {"visit": str(visit.id), "name": visit.name, **_place(problem, visit)}
        cells |= {"demand": display.amounts(visit.delivery), "pickup": display.amounts(visit.pickup)}
        cells |= {carried[title]: str(value) for title, value in visit.extra.items()}
        writer.writerow(escape(cells.get(title, "")) for title in titles)
    content = out.getvalue()
    # Without the byte-order mark, Excel reads UTF-8 in the local code page.
    return content if content.isascii() else "\ufeff" + content


def carried_titles(problem: Problem) -> dict[str, str]:
    """The title in plan.csv of each carried column: its own, unless that reads like one of the plan's."""
    own = {column(0, title).key for title in _OWN}
    given = dict.fromkeys(title for visit in problem.visits for title in visit.extra)
    titles = {}
    for title in given:
        written = str(title)
        while column(0, written).key in own or (written != title and written in given):
            written = f"input {written}"
        titles[title] = written
    return titles


def axes(problem: Problem) -> tuple[str, ...]:
    return () if problem.coordinates is None else ("lat", "lon") if problem.geographic else ("x", "y")


def point(problem: Problem, visit: Visit) -> tuple[float, ...]:
    """The visit's coordinates in the order of `axes`, and in the unit of a stops file."""
    if problem.coordinates is None:
        return ()
    east, north = map(float, problem.coordinates[visit.location])
    scale = 1000 if problem.clock else 1
    return (north, east) if problem.geographic else (east / scale, north / scale)


def window_cell(problem: Problem, window: Window | None) -> str:
    """A spreadsheet program would turn `5-10` into a date."""
    written = words.window(problem, window)
    return written if problem.clock else written.replace("-", " to ")


def _has(problem: Problem, key: str) -> bool:
    return any(any(getattr(visit, key)) for visit in problem.visits)


def _place(problem: Problem, visit: Visit) -> dict[str, str]:
    pairs = zip(axes(problem), point(problem, visit), strict=True)
    return {axis: words.number(value, 7) for axis, value in pairs if math.isfinite(value)}


def _rows(plan: Plan) -> Iterator[tuple[Visit, dict[str, str]]]:
    problem = plan.problem
    labels = display.vehicle_labels(problem)
    for route in plan.routes:
        shared = dict(zip(_ROUTE, display.route_times(problem, route), strict=True))
        for position, stop in enumerate(route.stops, 1):
            cells = {"vehicle": labels[route.vehicle.id], "stop": str(position), **shared}
            cells |= display.stop_times(problem, stop)._asdict()
            yield stop.visit, cells | {"window": window_cell(problem, stop.window)}
    for left in plan.unassigned:
        yield left.visit, {"reason": left.reason, "explanation": left.explanation}
