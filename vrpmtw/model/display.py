"""What the booking list and the page both say of a stop, a vehicle and a cost."""

from __future__ import annotations

import math
import re
from collections.abc import Sequence
from typing import NamedTuple

from vrpmtw.base.values import Window
from vrpmtw.model import rules, words
from vrpmtw.model.members import ALWAYS
from vrpmtw.model.plan import Pause, Route, Step
from vrpmtw.model.problem import Problem
from vrpmtw.model.vehicle import Break
from vrpmtw.model.visit import Task


class StopTimes(NamedTuple):
    """`waiting` is in minutes where there is a clock. `latest` is empty where there is no limit."""

    arrival: str
    waiting: str
    start: str
    end: str
    latest: str


def stop_times(problem: Problem, stop: Step) -> StopTimes:
    """Rounded so that the start stays in its window, and the latest start promises no more than there is."""
    opens, closes = stop.window or ALWAYS
    latest = min(closes, max(round(stop.latest_start, 6), stop.start, opens))
    if not problem.clock and math.isfinite(latest):
        latest = max(math.floor(round(latest * 100, 6)) / 100, opens)
    allowed = opens, min(latest, closes)
    start = words.moment(problem, stop.start, allowed)
    waiting = words.number(stop.waiting / 60, 0) if problem.clock else words.number(stop.waiting)
    return StopTimes(
        arrival=start if waiting == "0" else words.moment(problem, stop.arrival),
        waiting=waiting,
        start=start,
        end=words.moment(problem, stop.end) if stop.end > stop.start else start,
        latest=words.moment(problem, allowed[1], allowed) if math.isfinite(stop.latest_start) else "",
    )


def route_times(problem: Problem, route: Route) -> tuple[str, str]:
    """The departure and the end, inside the shift."""
    shift = route.vehicle.shift
    return words.moment(problem, route.departure, shift), words.moment(problem, route.end, shift)


def on_day(problem: Problem, written: str, time: float) -> str:
    """Times without the date of `time`, which a heading has given."""
    if not problem.first_day:
        return written
    date, _, clock = words.moment(problem, time // words.DAY * words.DAY).partition(" ")
    return written.removeprefix(f"{date} ") if clock else written


def slot(problem: Problem, span: Window | None, dash: str = "-") -> str:
    """A booked window as it is told to a customer: its day is named once, and ends at 24:00."""
    if span is None:
        return "any time"
    if span[1] == math.inf:
        return f"from {words.moment(problem, span[0], span)}"
    opens, closes = (words.moment(problem, time, (time, time)) for time in span)
    if problem.clock and span[1] % words.DAY == 0 and 0 < span[1] - span[0] <= words.DAY:
        closes = "24:00"
    return f"{opens}{dash}{on_day(problem, closes, span[0])}"


def vehicle_labels(problem: Problem) -> dict[int, str]:
    """A label of its own for each vehicle: the name, else the id, or both where names repeat."""
    labels = {
        vehicle.id: vehicle.name.strip() if re.search(r"[^\W_]", vehicle.name) else str(vehicle.id)
        for vehicle in problem.vehicles
    }
    # Labels must stay apart after a spreadsheet program has changed their case, spaces or zeros.
    bare = {re.sub(r"[.,]0+\b|\W|\b0+", "", label.casefold()) for label in labels.values()}
    if len(bare) == len(labels):
        return labels
    return {vehicle.id: f"{vehicle.name.strip()} #{vehicle.id}".lstrip() for vehicle in problem.vehicles}


def vehicle_titles(problem: Problem) -> dict[int, str]:
    """The labels, with `Vehicle 3` for a bare number."""
    labels = vehicle_labels(problem)
    return {
        key: f"Vehicle {label}" if label.lstrip("#").isdecimal() else label for key, label in labels.items()
    }


def amounts(units: Sequence[float]) -> str:
    return " / ".join(words.number(unit, 6) for unit in units)


def task_name(task: Task) -> str:
    """The name, else `Visit 7`. An end of a shipment says which it is: `Mill (pickup)`, `Pickup 7`."""
    if not task.name:
        return f"{task.noun.capitalize()} {task.id}"
    return task.name if task.shipment is None else f"{task.name} ({task.type})"


def pause_name(pause: Pause) -> str:
    """`Reload`, `Break` or `Break: lunch`."""
    name = pause.of.name if isinstance(pause.of, Break) else ""
    return pause.type.capitalize() + (f": {name}" if name and name.casefold() != "break" else "")


def cost_is_time(problem: Problem) -> bool:
    """Whether no price is set, so that cost is seconds of driving or of working."""
    return (
        problem.clock
        and all(matrices.costs is None for matrices in problem.matrices.values())
        and rules.rules_in_use(problem).keys().isdisjoint(("prices", "overtime", "prize", "window_costs"))
    )


def time_paid(objective: str) -> str:
    """What cost is, where it is time."""
    return "driving" if objective == "distance" else "working time"
