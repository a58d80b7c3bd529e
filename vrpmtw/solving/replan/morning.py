"""What each vehicle has done by now, or is bound to do because it is on its way there."""

from __future__ import annotations

import math
from collections.abc import Iterator, Sequence
from typing import Any, NamedTuple

from vrpmtw.base.errors import InputError
from vrpmtw.base.text import warn
from vrpmtw.bridge.routes import routes_by_id
from vrpmtw.bridge.schedule import make_plan
from vrpmtw.bridge.steps import margin_of, start_windows, work_times
from vrpmtw.model import display, words
from vrpmtw.model.earlier import EarlierPlan, Timetable
from vrpmtw.model.plan import Plan, Route
from vrpmtw.model.problem import Objective, Problem
from vrpmtw.model.steps import StepKey, type_and_number
from vrpmtw.model.travel import route_legs
from vrpmtw.model.vehicle import Break, Reload, Vehicle
from vrpmtw.model.visit import Task

TOLERANCE = 1e-6

Member = Task | Break | Reload


class Kept(NamedTuple):
    """A step that stays as it is. A break has no location.

    A start is never shown as later than the `latest`, so that is the start as it was shown before.
    """

    key: StepKey
    member: Member
    location: int | None
    start: float
    end: float
    latest: float


class _Stated(NamedTuple):
    key: StepKey
    member: Member
    start: float
    shown: float


class Morning(NamedTuple):
    """A vehicle's `kept` steps, and the `rest` of its route. `is_homebound` once it has left them all.

    `heading_for` is where it is going without a step to make there.
    """

    vehicle: Vehicle
    departure: float
    kept: list[Kept]
    rest: list[StepKey]
    is_homebound: bool
    heading_for: int | None


def called_away(problem: Problem, mornings: Sequence[Morning], now: float) -> list[Morning]:
    """The mornings, in which no vehicle is bound to a stop at which it would wait for the window to open."""
    setups = places_with_setup(problem)

    def released(morning: Morning) -> Morning:
        placed = [position for position, step in enumerate(morning.kept) if step.location is not None]
        if len(placed) < 2 or placed[-1] != len(morning.kept) - 1:
            return morning
        left, *breaks, stop = morning.kept[placed[-2] :]
        way = route_legs(problem, morning.vehicle, [left.location or 0, stop.location or 0]).durations[1]
        arrival = left.end + way + sum(rest.end - rest.start for rest in breaks)
        waits = isinstance(stop.member, Task) and stop.start > max(now, arrival) + TOLERANCE
        if not waits or stop.location in setups:
            return morning
        count = placed[-2] + 1 + sum(rest.start < now for rest in breaks)
        rest = [*(step.key for step in morning.kept[count:]), *morning.rest]
        return morning._replace(kept=morning.kept[:count], rest=rest, heading_for=stop.location)

    return list(map(released, mornings))


def places_with_setup(problem: Problem) -> set[int]:
    """A vehicle cannot turn at these: the search would take their setup as done."""
    return {t.visit.location for t in problem.tasks if t.visit.setup or t.visit.setup_per_type}


def mornings(problem: Problem, objective: Objective, initial: Any, now: float) -> list[Morning]:
    """For each vehicle that has a route in the initial plan."""
    tasks = {task.key: task for task in problem.tasks}
    earlier = _earlier(problem, objective, initial)
    seen: set[StepKey] = set()
    for key in (key for route in earlier.values() for key in route if key in tasks):
        if key in seen:
            raise InputError(f"the initial plan serves {display.task_name(tasks[key])} twice.")
        seen.add(key)
    found = []
    for vehicle in problem.vehicles:
        if keys := earlier.get(vehicle.id):
            members: dict[StepKey, Member] = {("break", rest.id): rest for rest in vehicle.breaks}
            members |= {("reload", reload.location): reload for reload in vehicle.reloads}
            times = earlier.timetables[vehicle.id]
            steps = [
                _Stated(key, member, start, shown)
                for key, start, shown in zip(keys, times.starts, times.shown or times.starts, strict=True)
                if (member := tasks.get(key) or members.get(key)) is not None
            ]
            if any(isinstance(step.member, Task) for step in steps):
                found.append(_morning(problem, vehicle, steps, times, now))
    return found


def _earlier(problem: Problem, objective: Objective, initial: Any) -> EarlierPlan:
    """The initial plan, with a timetable for every route."""
    if isinstance(initial, Plan):
        earlier = EarlierPlan(initial.orders())
        earlier.timetables = {route.vehicle.id: _timetable(problem, route) for route in initial.routes}
        routes_by_id(problem, dict.fromkeys(earlier, ()), "the initial plan")
        return earlier
    routes = routes_by_id(problem, initial, "the initial plan")  # without their breaks
    earlier = EarlierPlan(
        initial if isinstance(initial, EarlierPlan) else {v: r for v, r in routes.items() if r}
    )
    if not earlier:
        raise InputError("now needs the plan that is being driven, as the initial plan.")
    stated = initial.timetables if isinstance(initial, EarlierPlan) else {}
    earlier.timetables = dict(stated)
    try:
        timed = make_plan(problem, objective, earlier).routes
    except InputError as error:
        if earlier.keys() <= stated.keys():
            return earlier
        raise InputError(
            f"the initial plan states no times, and they cannot be worked out: {error}"
        ) from None
    if isinstance(initial, EarlierPlan) and (untimed := sorted(earlier.keys() - stated.keys())):
        title = display.vehicle_titles(problem)[untimed[0]]
        warn(f"the initial plan has no times in order for {title}, so they are worked out from its steps.")
    # A file rounds its times. Where they are those that its order of steps gives, the exact ones are known.
    for route in timed:
        vehicle = route.vehicle.id
        if vehicle not in stated:
            earlier[vehicle] = [step.key for step in route.steps]
            earlier.timetables[vehicle] = _timetable(problem, route)
        elif earlier[vehicle] == [step.key for step in route.steps] and _agree(route, stated[vehicle]):
            earlier.timetables[vehicle] = _timetable(problem, route)._replace(shown=stated[vehicle].starts)
    return earlier


def _timetable(problem: Problem, route: Route) -> Timetable:
    rounding = 30 if problem.clock else 0.005
    shown = [min(step.latest_start, step.start + rounding) for step in route.steps]
    return Timetable(route.departure, [step.start for step in route.steps], shown=shown)


def _agree(route: Route, stated: Timetable) -> bool:
    """A time is rounded to the nearest, or down where it could not be any later."""
    errors = [step.start - start for step, start in zip(route.steps, stated.starts, strict=True)]
    errors += [] if stated.departure is None else [route.departure - stated.departure]
    return all(-stated.rounding - TOLERANCE <= error <= 2 * stated.rounding for error in errors)


def _morning(
    problem: Problem, vehicle: Vehicle, steps: list[_Stated], times: Timetable, now: float
) -> Morning:
    timed, rounding = _timed(problem, vehicle, steps, times, now), times.rounding
    # It left in time for its first steps, and no later than was stated.
    departure = _latest_departure(problem, vehicle, timed) if timed else steps[0].start
    if times.departure is not None and times.departure + rounding < departure:
        departure = max(times.departure, vehicle.shift[0])
    count, free = 0, departure
    is_moving = vehicle.start is None and departure < now
    for step in timed:
        if step.location is None and not is_moving and step.start <= free + rounding + TOLERANCE:
            if step.start >= now:  # a break on the spot binds only once it has begun
                break
        elif is_moving or free < now:
            is_moving = step.location is None
        else:
            break
        count, free = count + 1, step.end
    is_homebound = count == len(steps) and (is_moving or free < now)
    rest = [step.key for step in steps[count:]]
    return Morning(
        vehicle, departure, timed[:count], rest, is_homebound, vehicle.end if is_homebound else None
    )


def _timed(
    problem: Problem, vehicle: Vehicle, steps: list[_Stated], times: Timetable, now: float
) -> list[Kept]:
    """The times as they are stated if those can be driven, else times that round to them, else later ones."""
    for leeway in (0, 0.999 * times.rounding):
        timed = list(_drive(problem, vehicle, steps, times._replace(rounding=leeway), -math.inf))
        late = (
            own.start > step.start + 2 * leeway + TOLERANCE for own, step in zip(timed, steps, strict=True)
        )
        if len(timed) == len(steps) and not any(late):
            return timed
    # A first stop that was corrected to an earlier time outweighs the stated departure.
    return list(_drive(problem, vehicle, steps, times._replace(departure=None), now))


def _latest_departure(problem: Problem, vehicle: Vehicle, timed: Sequence[Kept]) -> float:
    resting = 0.0
    for step in timed:
        if step.location is not None:
            way = route_legs(problem, vehicle, [step.location]).durations[0]
            return min(timed[0].start, step.start - resting - way)
        resting += step.end - step.start
    return timed[0].start


def _drive(
    problem: Problem, vehicle: Vehicle, steps: list[_Stated], times: Timetable, now: float
) -> Iterator[Kept]:
    """The earliest times that can be driven and are not before those stated.

    They end before a step that can no longer start then, because its windows have been changed.
    """
    places = [_location(step.member) for step in steps]
    legs = iter(route_legs(problem, vehicle, [place for place in places if place is not None]).durations)
    at, rounding = vehicle.start, times.rounding
    releases = [step.member.visit.release_time for step in steps if isinstance(step.member, Task)]

    def earliest_loading(stated: float) -> float:
        """Rounding must not put the beginning of a trip before the release that it waited for."""
        return max([stated - rounding, *(time for time in releases if abs(time - stated) <= rounding)])

    free = unhurried = max(vehicle.shift[0], earliest_loading(times.departure or 0))
    for (key, member, stated, shown), place in zip(steps, places, strict=True):
        # Breaks may split a leg: `unhurried` is when the vehicle left the last place, plus their lengths.
        ready = max(stated - rounding, free, -math.inf if place is None else unhurried + next(legs))
        if isinstance(member, Reload):
            ready = max(ready, earliest_loading(stated))
        if isinstance(member, Task):
            setup, service = work_times(member.visit, vehicle.type)
            work = service + setup * (at != place)
            windows = start_windows(member.visit.windows, margin_of(problem, work))
        else:
            work, windows = member.service, start_windows(member.windows)
        allowed = (max(ready, opens) for opens, closes in windows if ready <= closes + TOLERANCE)
        start = min(allowed, default=math.inf)
        if start > max(ready, stated + rounding) + TOLERANCE:
            if stated < now:
                name = (
                    display.task_name(member) if isinstance(member, Task) else f"a {type_and_number(key)[0]}"
                )
                raise InputError(
                    f"{display.vehicle_titles(problem)[vehicle.id]} began {name} at "
                    f"{words.moment(problem, max(ready, stated)) or 'no time'} in the initial plan, which "
                    "its windows do not allow. Widen a window, or correct the plan."
                )
            return
        free = start + work
        at, unhurried = (at, unhurried + work) if place is None else (place, free)
        yield Kept(key, member, place, start, free, max(start, shown))


def _location(member: Member) -> int | None:
    return (
        None if isinstance(member, Break) else (member.visit if isinstance(member, Task) else member).location
    )
