"""A plan as plain text: a table for each route, the visits left out, and the totals."""

from __future__ import annotations

import unicodedata
from collections.abc import Sequence

from vrpmtw.model.plan import Plan, Route
from vrpmtw.model.problem import Problem
from vrpmtw.model.travel import estimate_note
from vrpmtw.model.vehicle import Vehicle
from vrpmtw.model.visit import Visit
from vrpmtw.model.words import counted, length, moment, number, safe, window

_LONGEST_NAME = 40


def dumps(plan: Plan) -> str:
    """The totals come last, where they stay on the screen. The same plan always gives the same text."""
    problem = plan.problem
    title = f"{counted(len(problem.visits), 'visit')}, objective {plan.objective}"
    blocks = [[f"{safe(problem.name)}: {title}" if problem.name else title]]
    blocks += [_route(problem, route) for route in plan.routes]
    if plan.unassigned:
        reasons = [f"  {_label(u.visit)} ({u.reason}): {safe(u.explanation)}" for u in plan.unassigned]
        blocks.append(["Unassigned", *reasons])
    blocks.append(_totals(plan))
    return "\n\n".join("\n".join(block) for block in blocks) + "\n"


def _route(problem: Problem, route: Route) -> list[str]:
    departure, end = (moment(problem, time, route.vehicle.shift) for time in (route.departure, route.end))
    heading = (
        f"Vehicle {_label(route.vehicle)}: departure {departure}, end {end}, "
        f"{counted(len(route.stops), 'visit')}, cost {route.cost:.3f}"
    )
    rows = [("visit", "arrival", "waiting", "start", "window")]
    for stop in route.stops:
        start = moment(problem, stop.start, stop.window)
        arrival = moment(problem, stop.arrival) if stop.waiting else start
        booked = window(problem, stop.window) or "any time"
        rows.append((_label(stop.visit), arrival, length(problem, stop.waiting), start, booked))
    return [heading, *_table(rows)]


def _totals(plan: Plan) -> list[str]:
    problem, routes = plan.problem, plan.routes
    served = counted(len(problem.visits) - len(plan.unassigned), "visit")
    times = {
        "Driving": sum(route.travel_time for route in routes),
        "service": sum(stop.setup + stop.service for route in routes for stop in route.stops),
        "waiting": sum(route.waiting for route in routes),
    }
    figures = [f"{what} {length(problem, time)}" for what, time in times.items()]
    if routes and all(route.distance is not None for route in routes):
        distance = sum(route.distance or 0 for route in routes)
        figures.append(
            f"distance {number(distance / 1000, 1)} km"
            if problem.geographic
            else f"distance {number(distance)}"
        )
    lines = [
        f"{counted(len(routes), 'route')}, {served} served, {len(plan.unassigned):,} unassigned",
        ", ".join(figures),
        estimate_note(problem),
        f"Cost {plan.cost:.3f}",
    ]
    return [line for line in lines if line]


def _label(owner: Visit | Vehicle) -> str:
    name = safe(owner.name)
    return f"{owner.id} {name if len(name) <= _LONGEST_NAME else name[: _LONGEST_NAME - 3] + '...'}".rstrip()


def _table(rows: Sequence[Sequence[str]]) -> list[str]:
    """The first and last column to the left, and the figures between them to the right."""
    widths = [max(map(_width, column)) for column in zip(*rows, strict=True)]
    lines = []
    for name, *figures, last in rows:
        cells = [figure.rjust(width) for figure, width in zip(figures, widths[1:], strict=False)]
        lines.append("  " + "  ".join([name + " " * (widths[0] - _width(name)), *cells, last]))
    return lines


def _width(text: str) -> int:
    """Columns on a terminal, where East Asian characters take two and combining accents none."""
    if text.isascii():
        return len(text)
    return sum(0 if unicodedata.combining(c) else 1 + (unicodedata.east_asian_width(c) in "WF") for c in text)
