"""A route as its vehicle meets it: for each step the way there, the work, and when that may start."""

from __future__ import annotations

import math
from collections.abc import Iterator, Mapping, Sequence
from typing import NamedTuple

from vrpmtw.base.values import shown
from vrpmtw.check.faults import Infeasible
from vrpmtw.check.legs import NO_LEG, Leg, leg
from vrpmtw.check.spans import Span, allowed_starts
from vrpmtw.model.members import describe
from vrpmtw.model.problem import Problem
from vrpmtw.model.steps import StepKey, type_and_number
from vrpmtw.model.vehicle import Break, Reload, Vehicle
from vrpmtw.model.visit import Task

Step = Task | Break | Reload


class Call(NamedTuple):
    """A break has no leg: the whole leg in which it falls belongs to the next step that has a place."""

    step: Step
    leg: Leg
    setup: float
    service: float
    starts: Sequence[Span]

    @property
    def work(self) -> float:
        return self.setup + self.service


class Itinerary(NamedTuple):
    """`home` is the leg to the vehicle's end. `released` is when the goods of the first trip are ready."""

    problem: Problem
    vehicle: Vehicle
    calls: list[Call]
    home: Leg
    released: float

    @property
    def earliest_departure(self) -> float:
        return max(self.vehicle.shift[0], self.released)

    @property
    def departures(self) -> Sequence[Span]:
        return ((self.earliest_departure, math.inf, 0.0),)

    @property
    def returns(self) -> Sequence[Span]:
        return ((0.0, self.vehicle.shift[1], 0.0),)

    def name(self, position: int) -> str:
        """Of the step at this position from 1, or of the start or the end."""
        if not 1 <= position <= len(self.calls):
            return "the end" if position else "the start"
        step = self.calls[position - 1].step
        if not isinstance(step, Reload):
            return describe(step)
        if not self.problem.clock:
            return f"the reload at location {step.location}"
        before = [call.step for call in self.calls[:position] if isinstance(call.step, Task)]
        return f"the reload after {describe(before[-1]) if before else 'the start'}"


def key_name(key: StepKey) -> str:
    """How a message refers to a step of which only the key is known."""
    kind, number = type_and_number(key)
    noun = {"job": "visit", "reload": "reload at location"}.get(kind, kind)
    return f"{noun} {shown(number)}"


def steps_of(tasks: Mapping[StepKey, Task], vehicle: Vehicle, route: Sequence[StepKey]) -> list[Step]:
    own: dict[StepKey, Step] = {("break", rest.id): rest for rest in vehicle.breaks}
    own.update({("reload", reload.location): reload for reload in vehicle.reloads})
    steps = []
    for key in route:
        step = tasks.get(key) or own.get(key)
        if step is None:
            owner = "vehicle" if type_and_number(key)[0] in ("break", "reload") else "problem"
            raise Infeasible(f"the {owner} has no {key_name(key)}.")
        steps.append(step)
    return steps


def itinerary(problem: Problem, vehicle: Vehicle, steps: Sequence[Step]) -> Itinerary:
    releases = _releases(steps)
    released = next(releases)
    calls, here = [], vehicle.start
    for step in steps:
        if isinstance(step, Break):
            calls.append(break_call(step))
            continue
        if isinstance(step, Reload):
            there, setup, service = step.location, 0.0, step.service
            starts = allowed_starts(step.windows, since=next(releases))
        else:
            visit = step.visit
            there, service = visit.location, visit.service_per_type.get(vehicle.type, visit.service)
            setup = 0.0 if there == here else visit.setup_per_type.get(vehicle.type, visit.setup)
            starts = allowed_starts(
                visit.windows, visit.window_costs, margin=margin(problem, setup + service)
            )
        calls.append(Call(step, leg(problem, vehicle, here, there), setup, service, starts))
        here = there
    return Itinerary(problem, vehicle, calls, leg(problem, vehicle, here, vehicle.end), released)


def break_call(rest: Break) -> Call:
    return Call(rest, NO_LEG, 0.0, rest.service, allowed_starts(rest.windows))


def margin(problem: Problem, work: float) -> float:
    """How long before its window closes a task must start."""
    return max(problem.margin, work) if problem.finish_in_window else problem.margin


def _releases(steps: Sequence[Step]) -> Iterator[float]:
    """For each trip, when the last of its goods is ready."""
    latest = 0.0
    for step in steps:
        if isinstance(step, Task):
            latest = max(latest, step.visit.release_time)
        elif isinstance(step, Reload):
            yield latest
            latest = 0.0
    yield latest
