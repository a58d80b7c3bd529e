"""What one route costs."""

from __future__ import annotations

import math

from vrpmtw.check import faults
from vrpmtw.check.earliest import check_earliest
from vrpmtw.check.faults import TOLERANCE, Infeasible
from vrpmtw.check.itinerary import Itinerary
from vrpmtw.check.order import violations
from vrpmtw.check.timing import Timing, timings
from vrpmtw.model.members import describe
from vrpmtw.model.vehicle import Vehicle


def route_cost(route: Itinerary, objective: str, place_breaks: bool) -> float:
    """On its cheapest timing. Raises Infeasible for the first rule that it breaks."""
    for violation in violations(route, place_breaks=place_breaks):
        raise Infeasible(violation.message)
    duration, waiting = check_earliest(route)
    vehicle = route.vehicle
    rate = vehicle.per_hour / 3600 if objective == "duration" else 0.0
    cost = untimed_cost(route, rate, sum(rest.service for rest in vehicle.breaks) if place_breaks else 0.0)
    paid_overtime = vehicle.overtime_after < math.inf and vehicle.per_overtime_hour > 0
    bounded = paid_overtime or vehicle.max_duration < math.inf
    priced = any(price for call in route.calls for _, _, price in call.starts)
    if priced or place_breaks or (waiting and (rate or bounded)):
        options = timings(route, rate, bounded=bounded, place_breaks=place_breaks)
    else:  # No timing is cheaper than the earliest.
        options = [Timing(duration, waiting, 0.0, None)]
    if not options:
        raise Infeasible(f"its steps leave no place for {' and '.join(map(describe, vehicle.breaks))}.")
    costs = [
        option.paid + rate * option.waiting + overtime_cost(vehicle, option.duration)
        for option in options
        if option.duration <= vehicle.max_duration + TOLERANCE
    ]
    if not costs:
        shortest = min(option.duration for option in options)
        taken, most = faults.lengths(route.problem, shortest, vehicle.max_duration)
        raise Infeasible(
            f"its shortest schedule, from {route.name(1)} to {route.name(len(route.calls))}, takes {taken}, "
            f"above the max_duration of {most}."
        )
    return cost + min(costs)


def untimed_cost(route: Itinerary, rate: float = 0.0, unlisted_work: float = 0.0) -> float:
    """Of the vehicle, its driving and its work, of which the objective prices a unit at `rate`."""
    cost, work = route.vehicle.fixed_cost + route.home.cost, unlisted_work
    for call in route.calls:
        cost, work = cost + call.leg.cost, work + call.work
    return cost + (route.vehicle.per_task_hour / 3600 + rate) * work


def overtime_cost(vehicle: Vehicle, duration: float) -> float:
    return vehicle.per_overtime_hour * max(0.0, duration - vehicle.overtime_after) / 3600
