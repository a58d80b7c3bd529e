"""Check and price a plan in plain Python, as a second opinion on the solver.

Nothing here is shared with the core, `schedule` or `travel`: legs are computed again, and the shortest
schedule is found by trying departures, not by labels.
"""

from __future__ import annotations

import bisect
import math
from collections.abc import Collection, Mapping, Sequence
from dataclasses import dataclass
from itertools import pairwise
from typing import NamedTuple

from vrpmtw.base.errors import InputError
from vrpmtw.base.limits import MAX_NUMBER
from vrpmtw.base.values import Window, shown
from vrpmtw.model import rules
from vrpmtw.model.members import ALWAYS, describe
from vrpmtw.model.problem import DEFAULT_ROAD_SPEED, OBJECTIVES, Problem
from vrpmtw.model.vehicle import Vehicle
from vrpmtw.model.visit import Visit

SUPPORTED = rules.BASIC
TOLERANCE = 1e-6
EARTH_RADIUS = 6_371_008.8


class Infeasible(Exception):
    """A plan breaks a rule. The message names the route, the visit and the rule."""


@dataclass(frozen=True)
class Checked:
    """A feasible plan's cost, and the ids of the visits that it leaves out."""

    cost: float
    unassigned: tuple[int, ...]


class Times(NamedTuple):
    """The times that a plan states for one route, with an arrival, a start and a window for each visit."""

    departure: float | None
    arrivals: Sequence[float]
    starts: Sequence[float]
    windows: Sequence[Window | None]
    end: float | None


class _Leg(NamedTuple):
    time: float
    distance: float
    cost: float


class _Call(NamedTuple):
    """A visit as one route meets it: the way there, the setup and service, and when these may start."""

    visit: Visit
    leg: _Leg
    work: float
    starts: list[Window]


def check(
    problem: Problem,
    routes: Mapping[int, Sequence[int]],
    objective: str = "distance",
    *,
    unassigned: Collection[int] | None = None,
    times: Mapping[int, Times] | None = None,
) -> Checked:
    """Price `routes` (vehicle id to visit ids) on their shortest schedules, or raise Infeasible.

    Where `unassigned` is given, it must list exactly the visits that no route serves. Where a route has
    `times`, they must be drivable, though they need not be the shortest.
    """
    if objective not in OBJECTIVES:
        raise InputError(f"objective must be one of {', '.join(OBJECTIVES)}, not {shown(objective)}.")
    rules.require(SUPPORTED, problem, "the checker")
    visits = {visit.id: visit for visit in problem.visits}
    fleet = {vehicle.id: vehicle for vehicle in problem.vehicles}
    served: dict[int, int] = {}
    for vehicle_id, route in routes.items():
        if vehicle_id not in fleet:
            raise Infeasible(f"route of vehicle {shown(vehicle_id)}: the problem has no such vehicle.")
        place = f"route of {describe(fleet[vehicle_id])}"
        for visit_id in route:
            if visit_id not in visits:
                raise Infeasible(f"{place}: the problem has no visit {shown(visit_id)}.")
            if visit_id in served:
                raise Infeasible(
                    f"{place}: {describe(visits[visit_id])} is served twice; "
                    f"the first time is on the route of vehicle {served[visit_id]}."
                )
            served[visit_id] = vehicle_id

    cost = 0.0
    for vehicle_id, route in routes.items():
        if len(route):
            vehicle, stated = fleet[vehicle_id], (times or {}).get(vehicle_id)
            try:
                cost += _route_cost(problem, vehicle, [visits[i] for i in route], objective, stated)
            except Infeasible as fault:
                raise Infeasible(f"route of {describe(vehicle)}: {fault}") from None
    if unassigned is not None:
        _check_listed(visits, served, unassigned)
    return Checked(cost, tuple(i for i in visits if i not in served))


def _check_listed(visits: dict[int, Visit], served: dict[int, int], unassigned: Collection[int]) -> None:
    for visit_id in unassigned:
        if visit_id not in visits:
            raise Infeasible(f"visit {shown(visit_id)} is listed as unassigned, and is not in the problem.")
        if visit_id in served:
            raise Infeasible(
                f"route of vehicle {served[visit_id]}: {describe(visits[visit_id])} is served, "
                "and also listed as unassigned."
            )
    known = {*served, *unassigned}
    if missing := [visit for visit in visits.values() if visit.id not in known]:
        others = f" So are {len(missing) - 1:,} more." if len(missing) > 1 else ""
        raise Infeasible(
            f"{describe(missing[0])} is missing: it is on no route, and not listed as unassigned.{others}"
        )


def _route_cost(
    problem: Problem, vehicle: Vehicle, visits: list[Visit], objective: str, stated: Times | None
) -> float:
    _check_skills(vehicle, visits)
    _check_load(vehicle, visits)
    places = [vehicle.start, *(visit.location for visit in visits), vehicle.end]
    legs = [_leg(problem, vehicle, origin, destination) for origin, destination in pairwise(places)]
    _check_legs(vehicle, visits, legs)

    calls = []
    for visit, before, leg in zip(visits, places, legs, strict=False):
        work = visit.service_per_type.get(vehicle.type, visit.service)
        if before != visit.location:
            work += visit.setup_per_type.get(vehicle.type, visit.setup)
        calls.append(_Call(visit, leg, work, _allowed_starts(visit, work if problem.finish_in_window else 0)))
    _check_earliest_schedule(vehicle, calls, legs[-1].time)
    if stated is not None:
        _check_times(vehicle, calls, legs[-1].time, stated)

    work = sum(call.work for call in calls)
    cost = vehicle.fixed_cost + sum(leg.cost for leg in legs) + vehicle.per_task_hour * work / 3600
    if objective == "duration" or vehicle.max_duration < math.inf:
        waiting = _least_waiting(vehicle, calls, legs[-1].time)
        duration = sum(leg.time for leg in legs) + work + waiting
        if duration > vehicle.max_duration + TOLERANCE:
            raise Infeasible(
                f"its shortest schedule, from {describe(visits[0])} to {describe(visits[-1])}, takes "
                f"{_figure(duration)}, above the max_duration of {_figure(vehicle.max_duration)}."
            )
        if objective == "duration":
            cost += vehicle.per_hour * (work + waiting) / 3600
    return cost


def _figure(value: float) -> str:
    return f"{value:.6f}".rstrip("0").rstrip(".")


def _check_skills(vehicle: Vehicle, visits: list[Visit]) -> None:
    for visit in visits:
        if lacking := sorted(map(shown, visit.skills - vehicle.skills)):
            raise Infeasible(f"{describe(visit)} needs skills that the vehicle lacks: {', '.join(lacking)}.")


def _check_load(vehicle: Vehicle, visits: list[Visit]) -> None:
    for unit, capacity in enumerate(vehicle.capacity):
        over = f"above the capacity of {_figure(capacity)}"
        over += f" in unit {unit + 1}" if len(vehicle.capacity) > 1 else ""
        deliveries = [visit.delivery[unit] if visit.delivery else 0.0 for visit in visits]
        load = 0.0
        for visit, delivery in zip(visits, deliveries, strict=True):
            load += delivery
            if load > capacity + TOLERANCE:
                raise Infeasible(
                    f"the load at the departure is {_figure(sum(deliveries))}, {over}; "
                    f"the delivery to {describe(visit)} is the first that does not fit."
                )
        for visit, delivery in zip(visits, deliveries, strict=True):
            load += (visit.pickup[unit] if visit.pickup else 0.0) - delivery
            if load > capacity + TOLERANCE:
                raise Infeasible(f"the load after {describe(visit)} is {_figure(load)}, {over}.")


def _leg(problem: Problem, vehicle: Vehicle, origin: int | None, destination: int | None) -> _Leg:
    if origin is None or destination is None:
        return _Leg(0.0, 0.0, 0.0)
    price = None
    if problem.matrices:
        tables = problem.matrices[vehicle.profile]
        time = float(tables.durations[origin, destination])
        distance = 0.0 if tables.distances is None else float(tables.distances[origin, destination])
        price = None if tables.costs is None else float(tables.costs[origin, destination])
    else:
        distance = _straight_line(problem, origin, destination)
        speed = (problem.speed or DEFAULT_ROAD_SPEED) / 3.6 if problem.geographic else problem.speed or 1.0
        time = distance / speed
    time /= vehicle.speed_factor
    if price is None:
        price = vehicle.per_hour * time / 3600
    return _Leg(time, distance, price + vehicle.per_km * distance / 1000)


def _straight_line(problem: Problem, origin: int, destination: int) -> float:
    assert problem.coordinates is not None
    (x1, y1), (x2, y2) = problem.coordinates[origin].tolist(), problem.coordinates[destination].tolist()
    if problem.geographic:
        x1, y1, x2, y2 = map(math.radians, (x1, y1, x2, y2))
        haversine = math.sin((y2 - y1) / 2) ** 2 + math.cos(y1) * math.cos(y2) * math.sin((x2 - x1) / 2) ** 2
        distance = 2 * EARTH_RADIUS * math.asin(min(1.0, math.sqrt(haversine)))
    else:
        distance = math.sqrt((x2 - x1) * (x2 - x1) + (y2 - y1) * (y2 - y1))
    if problem.rounding == "nearest":
        return float(math.floor(distance + 0.5))
    if problem.rounding == "thousandths":
        return math.floor(distance * 1000 + 0.5) / 1000
    return math.floor(distance * 10) / 10 if problem.rounding == "dimacs" else distance


def _check_legs(vehicle: Vehicle, visits: list[Visit], legs: list[_Leg]) -> None:
    if vehicle.max_tasks is not None and len(visits) > vehicle.max_tasks:
        raise Infeasible(
            f"{describe(visits[vehicle.max_tasks])} is one too many: the route has {len(visits)} visits, "
            f"above the max_tasks of {vehicle.max_tasks}."
        )
    time = distance = 0.0
    for position, leg in enumerate(legs):
        time, distance = time + leg.time, distance + leg.distance
        if not all(map(math.isfinite, leg)):
            fault = "there is no way"
        elif time > vehicle.max_travel_time + TOLERANCE:
            limit = _figure(vehicle.max_travel_time)
            fault = f"driving reaches {_figure(time)}, above the max_travel_time of {limit}, on the way"
        elif distance > vehicle.max_distance + TOLERANCE:
            limit = _figure(vehicle.max_distance)
            fault = f"the distance reaches {_figure(distance)}, above the max_distance of {limit}, on the way"
        else:
            continue
        origin = describe(visits[position - 1]) if position else "the start"
        destination = describe(visits[position]) if position < len(visits) else "the end"
        raise Infeasible(f"{fault} from {origin} to {destination}.")


def _allowed_starts(visit: Visit, margin: float) -> list[Window]:
    """Sorted, disjoint spans in which the visit may start with `margin` left of one of its windows."""
    spans: list[Window] = []
    for opens, closes in sorted(visit.windows or [ALWAYS]):
        last = closes - margin
        if last < opens - TOLERANCE:
            continue
        if spans and opens <= spans[-1][1]:
            spans[-1] = spans[-1][0], max(spans[-1][1], last)
        else:
            spans.append((opens, max(opens, last)))
    return spans


# Both functions below measure a moment as `anchor + elapsed`, where `elapsed` is the driving and work so far.
# The anchor is the departure plus all waiting. It changes only when the vehicle waits, so rounding errors
# do not pile up on times as large as Unix seconds.


def _check_earliest_schedule(vehicle: Vehicle, calls: list[_Call], way_home: float) -> None:
    anchor, elapsed = vehicle.shift[0], 0.0
    for call in calls:
        elapsed += call.leg.time
        if not call.starts:
            raise Infeasible(
                f"{describe(call.visit)} takes {_figure(call.work)}, longer than any time window."
            )
        opens = next((first for first, last in call.starts if anchor <= last - elapsed + TOLERANCE), None)
        if opens is None:
            raise Infeasible(
                f"{describe(call.visit)} is reached at {_figure(anchor + elapsed)} at the earliest, and its "
                f"last time window needs a start by {_figure(call.starts[-1][1])}."
            )
        anchor = max(anchor, opens - elapsed)
        elapsed += call.work
    elapsed += way_home
    if anchor > vehicle.shift[1] - elapsed + TOLERANCE:
        raise Infeasible(
            f"after {describe(calls[-1].visit)} the route ends at {_figure(anchor + elapsed)} at the "
            f"earliest, and the vehicle's shift (its time window) closes at {_figure(vehicle.shift[1])}."
        )


def _least_waiting(vehicle: Vehicle, calls: list[_Call], way_home: float) -> float:
    """The waiting on the best departure of a feasible route.

    Leaving later never adds waiting until a stop that was reached without any slips past the close of its
    window. So the departures to try are those that meet a close exactly, or the opening of a window that
    never closes. All are driven together, and of those that wait for the same opening the latest goes on.
    """
    stages, elapsed = [], 0.0
    for call in calls:
        elapsed += call.leg.time
        stages.append([(first - elapsed, last - elapsed) for first, last in call.starts])
        elapsed += call.work
    stages.append([(-math.inf, vehicle.shift[1] - (elapsed + way_home))])

    tried = {last if last < math.inf else first for spans in stages for first, last in spans}
    earliest = vehicle.shift[0]
    departures = sorted(time for time in {earliest, *tried} if time >= earliest)
    anchors = list(departures)  # they ascend together
    for spans in stages:
        deadline = -math.inf
        for first, last in spans:
            waiting = slice(bisect.bisect(anchors, deadline), bisect.bisect(anchors, first))
            if waiting.start < waiting.stop:
                anchors[waiting], departures[waiting] = [first], [departures[waiting.stop - 1]]
            deadline = last + TOLERANCE
        too_late = bisect.bisect(anchors, deadline)
        del anchors[too_late:], departures[too_late:]
    return min(anchor - departure for anchor, departure in zip(anchors, departures, strict=True))


def _may_book(visit: Visit, window: Window, start: float) -> bool:
    """The window holds the start, and is one of the visit's own or a part of one."""
    opens, closes = window[0], min(window[1], MAX_NUMBER)
    offered = any(first <= opens and closes <= last for first, last in visit.windows or [ALWAYS])
    return offered and opens - TOLERANCE <= start <= window[1] + TOLERANCE


def _check_times(vehicle: Vehicle, calls: list[_Call], way_home: float, stated: Times) -> None:
    departure = stated.departure
    if departure is None:
        departure = max(stated.arrivals[0] - calls[0].leg.time, vehicle.shift[0])
    # VROOM writes whole seconds, and keeps two decimals of 1 / speed_factor.
    moments = (departure, *stated.arrivals, *stated.starts)
    coarse = vehicle.speed_factor != 1 and all(moment % 1 == 0 for moment in moments)

    def too_soon(arrival: float, ready: float, way: float) -> bool:
        allowance = 1 + 0.005 * way * vehicle.speed_factor if coarse else 0
        return arrival < ready + way - allowance - TOLERANCE

    if departure < vehicle.shift[0] - TOLERANCE:
        raise Infeasible(
            f"the stated departure at {_figure(departure)} is before the vehicle's shift opens at "
            f"{_figure(vehicle.shift[0])}."
        )
    ready = departure
    for call, arrival, start, window in zip(
        calls, stated.arrivals, stated.starts, stated.windows, strict=True
    ):
        if too_soon(arrival, ready, call.leg.time):
            raise Infeasible(
                f"the stated arrival at {describe(call.visit)} is {_figure(arrival)}, and the vehicle cannot "
                f"be there before {_figure(ready + call.leg.time)}."
            )
        if start < arrival - TOLERANCE:
            raise Infeasible(f"the stated start of {describe(call.visit)} is before the arrival.")
        if not any(first - TOLERANCE <= start <= last + TOLERANCE for first, last in call.starts):
            raise Infeasible(
                f"the stated start of {describe(call.visit)} at {_figure(start)} fits no time window."
            )
        if window and not _may_book(call.visit, window, start):
            raise Infeasible(
                f"the time window stated for {describe(call.visit)}, from {_figure(window[0])} to "
                f"{_figure(window[1])}, is not one of its own that holds its start at {_figure(start)}."
            )
        ready = start + call.work
    end = ready + way_home if stated.end is None else stated.end
    ending = f"after {describe(calls[-1].visit)} the stated times end the route at {_figure(end)}"
    if too_soon(end, ready, way_home):
        raise Infeasible(f"{ending}, and the vehicle cannot be there before {_figure(ready + way_home)}.")
    if end > vehicle.shift[1] + TOLERANCE:
        raise Infeasible(f"{ending}, and the vehicle's shift closes at {_figure(vehicle.shift[1])}.")
    if end - departure > vehicle.max_duration + TOLERANCE:
        raise Infeasible(
            f"{ending}, {_figure(end - departure)} after the departure and above the max_duration of "
            f"{_figure(vehicle.max_duration)}."
        )
