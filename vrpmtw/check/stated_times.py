"""Whether the times that a plan states can be driven."""

from __future__ import annotations

from collections.abc import Sequence
from typing import NamedTuple

from vrpmtw.base.limits import MAX_NUMBER
from vrpmtw.base.values import Window
from vrpmtw.check import faults
from vrpmtw.check.faults import TOLERANCE, Infeasible
from vrpmtw.check.itinerary import Itinerary
from vrpmtw.model.members import ALWAYS
from vrpmtw.model.vehicle import Break
from vrpmtw.model.visit import Task


class Times(NamedTuple):
    """The times that a plan states for one route, with an arrival, a start and a window for each step."""

    departure: float | None
    arrivals: Sequence[float]
    starts: Sequence[float]
    windows: Sequence[Window | None]
    end: float | None


def check_times(route: Itinerary, stated: Times) -> None:
    problem, vehicle = route.problem, route.vehicle
    slack = _rounding(route, stated) + TOLERANCE
    departure = _departure(route, stated, slack)
    ready, driven = departure, 0.0  # `driven` is the part of the leg that lies before its breaks so far.
    steps = zip(route.calls, stated.arrivals, stated.starts, stated.windows, strict=True)
    for position, (call, arrival, start, window) in enumerate(steps, 1):
        soonest = ready + max(0.0, call.leg.time - driven)
        if arrival < soonest - slack:
            claimed, possible = faults.moments(problem, arrival, soonest)
            raise Infeasible(
                f"the stated arrival at {route.name(position)} is {claimed}, and the vehicle cannot be there "
                f"before {possible}."
            )
        if start < arrival - TOLERANCE:
            raise Infeasible(f"the stated start of {route.name(position)} is before the arrival.")
        _check_start(route, position, start, window, slack)
        driven = driven + arrival - ready if isinstance(call.step, Break) else 0.0
        ready = start + call.work

    soonest = ready + max(0.0, route.home.time - driven)
    end = soonest if stated.end is None else stated.end
    if end < soonest - slack:
        ending, possible = faults.moments(problem, end, soonest)
        fault = f"{ending}, and the vehicle cannot be there before {possible}"
    elif end > vehicle.shift[1] + slack:
        ending, closes = faults.moments(problem, end, vehicle.shift[1])
        fault = f"{ending}, and the vehicle's shift closes at {closes}"
    elif end - departure > vehicle.max_duration + slack:
        taken, most = faults.lengths(problem, end - departure, vehicle.max_duration)
        fault = (
            f"{faults.moment(problem, end)}, {taken} after the departure and above the max_duration of {most}"
        )
    else:
        return
    raise Infeasible(f"after {route.name(len(route.calls))} the stated times end the route at {fault}.")


def _rounding(route: Itinerary, stated: Times) -> float:
    """VROOM writes whole seconds. Where the route's own figures are not whole, each may be one off."""
    if any(time % 1 for time in (stated.departure or 0, *stated.arrivals, *stated.starts, stated.end or 0)):
        return 0.0
    whole = not route.home.time % 1 and not any(call.leg.time % 1 or call.work % 1 for call in route.calls)
    return 0.0 if whole else 1.0


def _departure(route: Itinerary, stated: Times, slack: float) -> float:
    if stated.departure is None:
        resting = 0.0
        for call, arrival, start in zip(route.calls, stated.arrivals, stated.starts, strict=True):
            if not isinstance(call.step, Break):
                latest = min(stated.arrivals[0], arrival - resting - call.leg.time)
                return max(latest, route.earliest_departure)
            resting += start - arrival + call.work
    assert stated.departure is not None
    for limit, rule in (
        (route.vehicle.shift[0], "the vehicle's shift opens at"),
        (route.released, "a release_time of"),
    ):
        if stated.departure < limit - slack:
            leaves, allowed = faults.moments(route.problem, stated.departure, limit)
            raise Infeasible(f"the stated departure at {leaves} is before {rule} {allowed}.")
    return stated.departure


def _check_start(route: Itinerary, position: int, start: float, window: Window | None, slack: float) -> None:
    problem, call = route.problem, route.calls[position - 1]
    if not any(first - slack <= start <= last + slack for first, last, _ in call.starts):
        starts = faults.moment(problem, start)
        raise Infeasible(f"the stated start of {route.name(position)} at {starts} fits no time window.")
    if window is None:
        return
    # A part of one of its own windows may be booked too.
    own = (call.step.visit if isinstance(call.step, Task) else call.step).windows or [ALWAYS]
    opens, closes = window[0] + slack, min(window[1], MAX_NUMBER) - slack
    offered = any(first <= opens and closes <= last for first, last in own)
    if not offered or not window[0] - slack <= start <= window[1] + slack:
        raise Infeasible(
            f"the time window stated for {route.name(position)}, {faults.window(problem, window)}, is not "
            f"one of its own that holds its start at {faults.moment(problem, start)}."
        )
