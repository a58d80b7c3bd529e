"""Drive a route as early as possible, and name the first window that is missed even so.

A moment is measured as `anchor + elapsed`, where `elapsed` is the driving and work so far. The anchor is the
departure plus all waiting. It changes only when the vehicle waits, so rounding errors do not pile up on
times as large as Unix seconds.
"""

from __future__ import annotations

import math

from vrpmtw.check import faults
from vrpmtw.check.faults import TOLERANCE, Infeasible
from vrpmtw.check.itinerary import Itinerary
from vrpmtw.model.vehicle import Break, Reload


def check_earliest(route: Itinerary) -> tuple[float, float]:
    """The duration on this schedule, and the waiting in it."""
    anchor, elapsed = route.earliest_departure, 0.0
    resting = -math.inf  # the anchor of the last break on this leg. The vehicle drives until that starts.
    for position, call in enumerate(route.calls, 1):
        elapsed += call.leg.time
        is_break = isinstance(call.step, Break)
        arrival = max(anchor, resting - call.leg.time)
        opens = next((first for first, last, _ in call.starts if arrival <= last - elapsed + TOLERANCE), None)
        if opens is None:
            raise Infeasible(_missed(route, position, arrival + elapsed))
        start = max(arrival, opens - elapsed)
        anchor, resting = (anchor, start) if is_break else (start, -math.inf)
        elapsed += call.work
    anchor, elapsed = max(anchor, resting - route.home.time), elapsed + route.home.time
    if anchor > route.vehicle.shift[1] - elapsed + TOLERANCE:
        end, closes = faults.moments(route.problem, anchor + elapsed, route.vehicle.shift[1])
        raise Infeasible(
            f"after {route.name(len(route.calls))} the route ends at {end} at the earliest, and the "
            f"vehicle's shift (its time window) closes at {closes}.{_released(route)}"
        )
    waiting = anchor - route.earliest_departure
    return elapsed + waiting, waiting


def _missed(route: Itinerary, position: int, arrival: float) -> str:
    problem, call, name = route.problem, route.calls[position - 1], route.name(position)
    if call.starts:
        reached, closes = faults.moments(problem, arrival, call.starts[-1][1])
        return (
            f"{name} is reached at {reached} at the earliest, and its last time window needs a start by "
            f"{closes}.{_released(route)}"
        )
    return no_start(route, position)


def no_start(route: Itinerary, position: int) -> str:
    """Why a step cannot start at any time."""
    problem, call, name = route.problem, route.calls[position - 1], route.name(position)
    if isinstance(call.step, Reload):
        return f"{name} has no time window after the release_time of the next trip's goods."
    if problem.finish_in_window and call.work > problem.margin:
        return f"{name} takes {faults.length(problem, call.work)}, longer than any time window."
    return f"{name} has no time window as long as the margin of {faults.length(problem, problem.margin)}."


def _released(route: Itinerary) -> str:
    if route.released <= route.vehicle.shift[0]:
        return ""
    return f" It cannot leave before a release_time of {faults.moment(route.problem, route.released)}."
