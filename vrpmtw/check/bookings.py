"""Which of the windows that a plan has booked its order of steps no longer keeps."""

from __future__ import annotations

import math
from collections.abc import Iterator, Mapping, Sequence

from vrpmtw.base.values import Window
from vrpmtw.check import faults
from vrpmtw.check.faults import TOLERANCE
from vrpmtw.check.itinerary import Call, Itinerary, margin
from vrpmtw.check.plan import itineraries, lacks_breaks
from vrpmtw.check.spans import Span, allowed_starts, cheapest
from vrpmtw.check.timing import Timing, timings
from vrpmtw.model.members import describe
from vrpmtw.model.problem import Problem
from vrpmtw.model.steps import StepKey
from vrpmtw.model.visit import Task


def broken_bookings(
    problem: Problem,
    routes: Mapping[int, Sequence[StepKey]],
    booked: Mapping[StepKey, Window],
    *,
    place_breaks: bool = False,
) -> dict[StepKey, str]:
    """As few tasks as must lose their booked window for all others to keep theirs, each with a sentence.

    A route that no choice of its tasks' times can save has none: `check` says what is wrong with it.
    """
    if not booked:
        return {}
    tasks = {task.key: task for task in problem.tasks}
    broken: dict[StepKey, str] = {}
    for route in itineraries(problem, tasks, routes):
        broken.update(_broken_on(route, booked, place_breaks and lacks_breaks(route)))
    served = {key for route in routes.values() for key in route}
    for key, window in booked.items():
        if key in tasks and key not in served:
            broken[key] = (
                f"{describe(tasks[key])} is booked {faults.window(problem, window)}, and is on no route."
            )
    return broken


def _broken_on(
    route: Itinerary, booked: Mapping[StepKey, Window], place_breaks: bool
) -> Iterator[tuple[StepKey, str]]:
    """A broken booking gets a price, and the cheapest timing breaks the fewest."""
    problem = route.problem
    if not all(math.isfinite(leg.time) for leg in (route.home, *(call.leg for call in route.calls))):
        return
    for leeway in ("none", "own windows", "any time"):
        calls = [call._replace(starts=_priced_starts(problem, call, booked, leeway)) for call in route.calls]
        if timing := _cheapest_timing(route._replace(calls=calls), place_breaks):
            break
    else:
        return
    for position, start in sorted(timing.paid_starts().items()):
        call = route.calls[position - 1]
        if isinstance(task := call.step, Task) and task.key in booked:
            fits = any(first - TOLERANCE <= start <= last + TOLERANCE for first, last, _ in call.starts)
            yield (
                task.key,
                f"{describe(task)} is booked {faults.window(problem, booked[task.key])}. In this order, to "
                f"spare the other stops of {describe(route.vehicle)}, it would start at "
                f"{faults.moment(problem, start)}{'' if fits else ', which none of its windows allows'}.",
            )


def _priced_starts(
    problem: Problem, call: Call, booked: Mapping[StepKey, Window], leeway: str
) -> Sequence[Span]:
    if not isinstance(call.step, Task):
        return call.starts
    window = booked.get(call.step.key)
    promised = allowed_starts([window] if window else [], margin=margin(problem, call.work))
    spans = [
        (max(first, opens), max(first, opens, min(last, closes)), 0.0)
        for first, last, _ in call.starts
        for opens, closes, _ in promised
        if max(first, opens) <= min(last, closes) + TOLERANCE
    ]
    if leeway != "none":
        spans += [(first, last, 1.0) for first, last, _ in call.starts]
    if leeway == "any time":
        spans.append((0.0, math.inf, 1.001))
    return cheapest(spans)


def _cheapest_timing(route: Itinerary, place_breaks: bool) -> Timing | None:
    most = route.vehicle.max_duration
    options = timings(route, 0.0, bounded=most < math.inf, place_breaks=place_breaks)
    allowed = (option for option in options if option.duration <= most + TOLERANCE)
    return min(allowed, key=lambda option: option.paid, default=None)
