"""Why a visit is left out: what stops each vehicle from serving it even alone."""

from __future__ import annotations

import math
from collections.abc import Sequence
from itertools import accumulate

from vrpmtw.bridge.arrays import Arrays, start_windows, work_times
from vrpmtw.model.plan import Reason, Unassigned
from vrpmtw.model.problem import Problem
from vrpmtw.model.travel import route_legs
from vrpmtw.model.vehicle import Vehicle
from vrpmtw.model.visit import Visit
from vrpmtw.model.words import moment

# The tests in the order in which a vehicle meets them. The vehicle that gets furthest gives the reason.
_STAGES: tuple[Reason, ...] = ("skills", "capacity", "time_windows", "limits", "no_room")


def explain(arrays: Arrays, left_out: Sequence[Visit]) -> tuple[Unassigned, ...]:
    firsts = accumulate((kind.vehicles for kind in arrays.kinds), initial=0)
    leaders = [arrays.fleet[first] for first in list(firsts)[:-1]]
    explained = []
    for visit in left_out:
        obstacles = []
        for vehicle in leaders:
            obstacles.append(_obstacle(arrays, vehicle, visit))
            if obstacles[-1][0] == "no_room":
                break
        reason, _, explanation = max(obstacles, key=lambda found: (_STAGES.index(found[0]), -found[1]))
        explained.append(Unassigned(visit=visit, reason=reason, explanation=explanation))
    return tuple(explained)


def _obstacle(arrays: Arrays, vehicle: Vehicle, visit: Visit) -> tuple[Reason, float, str]:
    """The first rule that a route to this visit alone breaks, by how much, and the words for it."""
    problem, tolerance, name = arrays.problem, arrays.tolerance, f"vehicle {vehicle.name or vehicle.id}"
    if missing := visit.skills - vehicle.skills:
        needed, lacking = (", ".join(sorted(map(str, skills))) for skills in (visit.skills, missing))
        return "skills", len(missing), f"No vehicle has all its skills ({needed}); {name} lacks {lacking}."

    for what, amounts in (("delivery", visit.delivery), ("pickup", visit.pickup)):
        for unit, (amount, capacity) in enumerate(zip(amounts, vehicle.capacity, strict=False), 1):
            if amount > capacity + 1e-7:
                which = f" in unit {unit}" if len(amounts) > 1 else ""
                words = (
                    f"Its {what} is {amount:.10g}{which}, and the best suited {name} carries {capacity:.10g}."
                )
                return "capacity", amount - capacity, words

    legs = route_legs(problem, vehicle, [visit.location])
    there, back = legs.durations
    if math.inf in (there, back, *(legs.distances or ()), *(legs.costs or ())):
        return "time_windows", math.inf, f"There is no road for {name} to it and on to its end."
    setup, service = work_times(visit, vehicle.type)
    work = service + (0 if vehicle.start == visit.location else setup)
    if late := _lateness(arrays, vehicle, name, visit, there, work, back):
        return "time_windows", late[0], late[1]

    for limit, what, figure, cap in (
        ("max_tasks", "1 task", 1, math.inf if vehicle.max_tasks is None else vehicle.max_tasks),
        ("max_travel_time", "{} of driving", there + back, vehicle.max_travel_time),
        ("max_distance", "a distance of {}", sum(legs.distances or ()), vehicle.max_distance),
        ("max_duration", "{} in all", there + work + back, vehicle.max_duration),
    ):
        if figure > cap + tolerance:
            need, allowed = (_amount(problem, limit, number) for number in (figure, cap))
            return (
                "limits",
                figure - cap,
                f"Alone it takes {what.format(need)}; the {limit} of {name} is {allowed}.",
            )
    alone = _amount(problem, "max_duration", there + work + back)
    return "no_room", 0, f"Alone, {name} could serve it in {alone}, but it fits into no route of this plan."


def _lateness(
    arrays: Arrays, vehicle: Vehicle, name: str, visit: Visit, there: float, work: float, back: float
) -> tuple[float, str] | None:
    problem = arrays.problem
    margin, arrival = work * problem.finish_in_window, vehicle.shift[0] + there
    windows = start_windows(visit, margin)
    if windows[0][1] < 0:
        longest = max(closes - opens for opens, closes in visit.windows)
        need, given = (_amount(problem, "max_duration", number) for number in (work, longest))
        return work - longest, f"Its service takes {need}, and its longest window lasts {given}."
    starts = [max(arrival, opens) for opens, closes in windows if arrival <= closes + arrays.tolerance]
    if not starts:
        reached, last = moment(problem, arrival), moment(problem, windows[-1][1])
        words = f"The earliest arrival, by {name}, is {reached}, and service must start by {last}."
        return arrival - windows[-1][1], words
    returned = starts[0] + work + back
    if returned > vehicle.shift[1] + arrays.tolerance:
        start, done, ends = (moment(problem, time) for time in (starts[0], returned, vehicle.shift[1]))
        words = f"After the earliest start, {start}, {name} would finish at {done}; its shift ends at {ends}."
        return returned - vehicle.shift[1], words
    return None


def _amount(problem: Problem, limit: str, figure: float) -> str:
    if problem.clock and limit in ("max_travel_time", "max_duration"):
        return f"{round(figure / 60, 1):.10g} min"
    return f"{round(figure, 3):.10g}"
