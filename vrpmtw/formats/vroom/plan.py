"""What a VROOM output file states: ours, or VROOM's own."""

from __future__ import annotations

import math
from collections.abc import Iterator
from typing import Any, NamedTuple

from vrpmtw.base import values
from vrpmtw.base.errors import InputError
from vrpmtw.base.limits import MAX_NUMBER
from vrpmtw.base.text import at
from vrpmtw.base.values import Window, shown
from vrpmtw.check import TOLERANCE, Times
from vrpmtw.formats.stated import Mismatch, StatedPlan
from vrpmtw.formats.vroom.document import array, load, members
from vrpmtw.formats.vroom.problem import is_job
from vrpmtw.model.problem import Problem


class _Job(NamedTuple):
    id: int
    arrival: float | None
    start: float | None
    window: Window | None


class _Route(NamedTuple):
    vehicle: int
    jobs: list[_Job]
    departure: float | None
    end: float | None


def parse(text: str, source: str, problem: Problem) -> StatedPlan:
    """Only `vehicle`, `type` and `id` are needed. A route has times when each of its jobs has an arrival."""
    document = _document(text, source)
    visits = {visit.id for visit in problem.visits}
    fleet = {vehicle.id for vehicle in problem.vehicles}
    plan = StatedPlan()
    with at(source):
        for route in _routes(document):
            with at(f"route of vehicle {route.vehicle}"):
                if route.vehicle not in fleet:
                    raise Mismatch("the problem has no such vehicle.")
                if route.vehicle in plan.routes:
                    raise Mismatch("the vehicle has two routes.")
                plan.routes[route.vehicle] = [_known(job.id, visits) for job in route.jobs]
            arrivals = [job.arrival for job in route.jobs if job.arrival is not None]
            if route.jobs and len(arrivals) == len(route.jobs):
                starts = [job.start for job in route.jobs if job.start is not None]
                windows = [job.window for job in route.jobs]
                plan.times[route.vehicle] = Times(route.departure, arrivals, starts, windows, route.end)
        for position, given in enumerate(array(document.get("unassigned", []), "unassigned"), 1):
            with at(f"unassigned, item {position}"):
                plan.unassigned.append(_known(_job_id(members(given, "an unassigned job")), visits))
        summary = members(document.get("summary", {}), "summary")
        if "cost" in summary:
            plan.cost = _figure(summary["cost"], "the summary's cost")
    return plan


def parse_windows(text: str, source: str, problem: Problem) -> dict[int, Window]:
    """The window of each job that the problem still has. VROOM states none: there it is the start's."""
    document = _document(text, source)
    visits = {visit.id: visit for visit in problem.visits}
    promised = {}
    with at(source):
        for job in (job for route in _routes(document) for job in route.jobs if job.id in visits):
            if job.window:
                promised[job.id] = job.window
            elif offered := visits[job.id].windows:
                start = math.nan if job.start is None else job.start
                fitting = [
                    window for window in offered if window[0] - TOLERANCE <= start <= window[1] + TOLERANCE
                ]
                if not fitting:
                    raise InputError(f"job {job.id} has no time_window, and no start in one of its windows.")
                promised[job.id] = fitting[0]
    return promised


def _document(text: str, source: str) -> dict[str, Any]:
    loaded = load(text, source)
    with at(source):
        document = members(loaded, "a plan")
        if document.get("code", 0) != 0:
            raise InputError(f"this is not a plan but a report of an error: {shown(document.get('error'))}.")
        if "routes" not in document:
            raise InputError("this is not a plan: the key 'routes' is missing.")
    return document


def _routes(document: dict[str, Any]) -> Iterator[_Route]:
    for position, given in enumerate(array(document["routes"], "routes"), 1):
        with at(f"routes, item {position}"):
            route = members(given, "a route")
            vehicle = values.whole(route.get("vehicle"), "vehicle")
            steps = array(route.get("steps"), "steps")
        jobs, ends = [], {}
        for number, given_step in enumerate(steps, 1):
            with at(f"route of vehicle {vehicle}, step {number}"):
                step = members(given_step, "a step")
                arrival = _figure(step["arrival"], "arrival") if "arrival" in step else None
                if is_job(step):
                    waiting = _figure(step.get("waiting_time", 0), "waiting_time")
                    start = None if arrival is None else arrival + waiting
                    jobs.append(_Job(_job_id(step), arrival, start, _window(step)))
                else:
                    ends[step["type"]] = arrival
        yield _Route(vehicle, jobs, ends.get("start"), ends.get("end"))


def _job_id(step: dict[str, Any]) -> int:
    return values.whole(step.get("id", step.get("job")), "id")


def _known(job_id: int, visits: set[int]) -> int:
    if job_id not in visits:
        raise Mismatch(f"the problem has no job {job_id}.")
    return job_id


def _figure(value: Any, what: str) -> float:
    """A time or a cost, which as a sum may pass the limit on single numbers."""
    if type(value) in (int, float) and MAX_NUMBER < value < 1e300:
        return float(value)
    return values.number(value, what)


def _window(step: dict[str, Any]) -> Window | None:
    if "time_window" not in step:
        return None
    opens, closes = values.window(step["time_window"], "time_window")
    return opens, (closes if closes < MAX_NUMBER else math.inf)
