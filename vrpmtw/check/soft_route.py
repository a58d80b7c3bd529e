"""A route driven exactly as given, with the rules that it breaks in place of a refusal."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from typing import Any, NamedTuple

from vrpmtw.base.errors import InputError
from vrpmtw.base.values import Window
from vrpmtw.check.earliest import no_start
from vrpmtw.check.faults import TOLERANCE
from vrpmtw.check.itinerary import Call, Itinerary
from vrpmtw.check.legs import Leg
from vrpmtw.check.loads import loads
from vrpmtw.check.order import violations
from vrpmtw.check.route import overtime_cost, untimed_cost
from vrpmtw.check.soft_times import soft_times
from vrpmtw.check.spans import Span
from vrpmtw.model.plan import Pause, Route, Stop
from vrpmtw.model.vehicle import Break
from vrpmtw.model.visit import Task


class SoftRoute(NamedTuple):
    """`broken` has, for the start, each step and the end, the causes of violations there.

    With `lead_time` and `delay` goes the time by which a window is missed, and with the others None.
    `waiting` is spent at the end, where a bound holds the vehicle past its arrival.
    """

    route: Route
    broken: list[dict[str, float | None]]
    waiting: float


def drive(route: Itinerary, bounds: Sequence[Window], units: int) -> SoftRoute:
    """`bounds` are hard limits on the departure, each step's start and the end. The objective is distance."""
    broken = _broken_by_order(route)
    times = soft_times(route, bounds)
    if times is None:
        raise InputError("no times keep its service_at, service_after and service_before.")
    allowed = route.departures, *(call.starts for call in route.calls), route.returns
    for found, time, starts in zip(broken, times, allowed, strict=True):
        found.update(_missed(time, starts))
    if times[-1] - times[0] > route.vehicle.max_duration + TOLERANCE:
        broken[-1]["max_duration"] = None
    timed = _timed(route, times, units)
    return SoftRoute(timed, broken, times[-1] - timed.end)


def _broken_by_order(route: Itinerary) -> list[dict[str, float | None]]:
    broken: list[dict[str, float | None]] = [{} for _ in range(len(route.calls) + 2)]
    for cause, position, message in violations(route):
        if cause == "no_road":
            raise InputError(message)
        broken[position][cause] = None
    if "load" in broken[-2]:
        broken[-1]["load"] = None
    for position, call in enumerate(route.calls, 1):
        if not call.starts:
            raise InputError(no_start(route, position))
        if isinstance(call.step, Break):  # What has been driven too far stays so.
            too_far = broken[position - 1].keys() & {"max_travel_time", "max_distance"}
            broken[position] |= dict.fromkeys(sorted(too_far))
    return broken


def _timed(route: Itinerary, times: list[float], units: int) -> Route:
    by_unit = [loads(route, unit) for unit in range(units)]
    on_board = [tuple(own[position] for own in by_unit) for position in range(len(route.calls) + 1)]
    *driven, (end, _, _) = _arrivals(route, times)
    steps = tuple(
        _step(route.calls[k], arrival, times[k + 1], travel_time=time, distance=way, load=on_board[k + 1])
        for k, (arrival, time, way) in enumerate(driven)
    )
    stops = tuple(step for step in steps if isinstance(step, Stop))
    timed_cost = overtime_cost(route.vehicle, times[-1] - times[0]) + sum(stop.window_cost for stop in stops)
    legs = [route.home, *(call.leg for call in route.calls)]
    tables = route.problem.matrices.get(route.vehicle.profile)
    return Route(
        vehicle=route.vehicle,
        stops=stops,
        steps=steps,
        departure=times[0],
        end=end,
        cost=untimed_cost(route) + timed_cost,
        travel_time=sum(leg.time for leg in legs),
        distance=None if tables and tables.distances is None else sum(leg.distance for leg in legs),
        load=on_board[0],
    )


def _missed(time: float, starts: Sequence[Span]) -> dict[str, float]:
    gap, cause = min(max((first - time, "lead_time"), (time - last, "delay")) for first, last, _ in starts)
    return {cause: gap} if gap > TOLERANCE else {}


def _arrivals(route: Itinerary, times: list[float]) -> Iterator[tuple[float, float, float]]:
    """For each step and the end: the arrival, and the time and distance driven since the step before.

    A vehicle drives on until a break starts.
    """
    ahead: list[Leg] = [route.home]
    for later in reversed(route.calls):
        ahead.append(ahead[-1] if isinstance(later.step, Break) else later.leg)
    ready, driven = times[0], 0.0
    for call, leg, start in zip([*route.calls, None], reversed(ahead), times[1:], strict=True):
        time = leg.time - driven
        if call is not None and isinstance(call.step, Break):
            time = max(0.0, min(time, start - ready))
            driven += time
            distance = leg.distance * time / leg.time if time else 0.0
        else:
            driven, distance = 0.0, leg.distance * time / leg.time if leg.time else leg.distance
        yield (start if ready + time > start - TOLERANCE else ready + time), time, distance
        ready = start + (call.work if call else 0.0)


def _step(call: Call, arrival: float, start: float, **fields: Any) -> Stop | Pause:
    step = call.step
    windows = (step.visit if isinstance(step, Task) else step).windows
    prices = (step.visit.window_costs if isinstance(step, Task) else ()) or [0.0] * len(windows)
    # A start outside all windows pays for the nearest.
    gap, price, window = min(
        (
            (max(TOLERANCE, own[0] - start, start - own[1]), price, own)
            for own, price in zip(windows, prices, strict=True)
        ),
        default=(0.0, 0.0, None),
    )
    fields |= {"arrival": arrival, "waiting": start - arrival, "start": start, "latest_start": start}
    fields |= {"setup": call.setup, "service": call.service, "window": window if gap <= TOLERANCE else None}
    if isinstance(step, Task):
        return Stop(visit=step.visit, type=step.type, shipment=step.shipment, window_cost=price, **fields)
    return Pause(of=step, **fields)
