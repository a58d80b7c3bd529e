"""A plan as plain text: a table for each route, the unassigned tasks, and the totals."""

from __future__ import annotations

import unicodedata
from collections import Counter
from collections.abc import Sequence

from vrpmtw.model import display
from vrpmtw.model.plan import Pause, Plan, Route, Stop
from vrpmtw.model.problem import Problem
from vrpmtw.model.vehicle import Vehicle
from vrpmtw.model.visit import Task, Visit
from vrpmtw.model.words import counted, distance, length, moment, number, safe
from vrpmtw.report import totals

MOST_TABULATED = 2_000  # tasks; a larger plan gets a line for each route
MOST_LINES = 200  # of routes, and of unassigned tasks, in such a plan
_LONGEST_NAME = 40


def dumps(plan: Plan, remarks: Sequence[str] = ()) -> str:
    """The `remarks` and the totals come last, where they stay on the screen."""
    problem = plan.problem
    title = counted(len(problem.visits), "visit")
    title += f", {counted(len(problem.shipments), 'shipment')}" if problem.shipments else ""
    title += f", objective {plan.objective}"
    blocks = [[f"{safe(problem.name)}: {title}" if problem.name else title]]
    in_full = len(problem.tasks) <= MOST_TABULATED
    if in_full:
        blocks += [[_heading(problem, route), *steps_table(problem, route)] for route in plan.routes]
    else:
        lines = [_heading(problem, route) for route in plan.routes[:MOST_LINES]]
        if len(plan.routes) > MOST_LINES:
            lines.append(f"... and {len(plan.routes) - MOST_LINES:,} more")
        blocks.append([*lines, "The plan is too large to list here: --output plan.csv has every stop."])
    if plan.unassigned:
        blocks.append(_unassigned(plan, MOST_TABULATED if in_full else MOST_LINES))
    blocks += [list(remarks), _totals(plan)]
    return "\n\n".join("\n".join(block) for block in blocks if block) + "\n"


def _heading(problem: Problem, route: Route) -> str:
    departure, end = display.route_times(problem, route)
    overtime = f"overtime {length(problem, route.overtime)}, " if route.overtime else ""
    vehicle = route.vehicle
    title = _cut(vehicle.name) if vehicle.name.startswith("Vehicle ") else f"Vehicle {_label(vehicle)}"
    return (
        f"{title}: departure {departure}, end {display.on_day(problem, end, route.departure)}, "
        f"{counted(len(route.stops), 'visit')}, {overtime}cost {route.cost:.3f}"
    )


def steps_table(problem: Problem, route: Route) -> list[str]:
    """Times on the day of the departure come without their date."""
    rows: list[Sequence[str]] = [("visit", "arrival", "waiting", "start", "window")]
    for step in route.steps:
        start = moment(problem, step.start, step.window)
        arrival = moment(problem, step.arrival) if step.waiting else start
        booked = display.slot(problem, step.window)
        if isinstance(step, Stop) and step.window_cost:
            booked += f", costs {number(step.window_cost)}"
        name = _task_label(step.task) if isinstance(step, Stop) else _pause_label(problem, step)
        cells = arrival, length(problem, step.waiting), start, booked
        rows.append((name, *(display.on_day(problem, cell, route.departure) for cell in cells)))
    return _table(rows)


def _unassigned(plan: Plan, most: int) -> list[str]:
    lines = ["Unassigned"]
    for left in plan.unassigned[:most]:
        prize = "" if left.visit.prize is None else f", prize {number(left.visit.prize)}"
        lines.append(f"  {_task_label(left.task)} ({left.reason}{prize}): {safe(left.explanation)}")
    if others := Counter(left.reason for left in plan.unassigned[most:]):
        reasons = ", ".join(f"{count:,} {reason}" for reason, count in others.most_common())
        lines.append(f"  ... and {others.total():,} more: {reasons}")
    return lines


def _totals(plan: Plan) -> list[str]:
    problem = plan.problem
    served = counted(len(problem.tasks) - len(plan.unassigned), "visit")
    figures = [f"{what} {length(problem, time)}" for what, time in totals.times(plan).items()]
    if (driven := totals.distance(plan)) is not None:
        figures.append(f"distance {distance(problem, driven)}")
    prices = [f"{what} {number(price, 3)}" for what, price in totals.prices(plan).items()]
    return [
        f"{counted(len(plan.routes), 'route')}, {served} served, {len(plan.unassigned):,} unassigned",
        *(", ".join(parts).capitalize() for parts in (figures, prices) if parts),
        *totals.notes(plan),
        f"Cost {plan.cost:.3f}",
    ]


def _task_label(task: Task) -> str:
    return _label(task.visit) if task.shipment is None else f"{task.type} {_label(task.visit)}"


def _pause_label(problem: Problem, pause: Pause) -> str:
    return f"({_cut(display.pause_name(pause))}, {length(problem, pause.service)})"


def _label(owner: Visit | Vehicle) -> str:
    return f"{owner.id} {_cut(owner.name)}".rstrip()


def _cut(name: str) -> str:
    name = safe(name)
    return name if len(name) <= _LONGEST_NAME else name[: _LONGEST_NAME - 3] + "..."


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
