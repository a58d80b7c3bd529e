"""Why a request is unassigned. The core says what stops each vehicle from serving it alone; this words it."""

from __future__ import annotations

import math
from collections.abc import Iterable, Sequence
from typing import NamedTuple

import numpy as np

from vrpmtw.bridge import core
from vrpmtw.bridge.arrays import Arrays
from vrpmtw.bridge.steps import SHUT, margin_of, start_windows, work_times
from vrpmtw.model import words
from vrpmtw.model.plan import Reason, Unassigned
from vrpmtw.model.problem import Problem
from vrpmtw.model.vehicle import Vehicle
from vrpmtw.model.visit import Task

# The tests in the order in which a vehicle meets them. The vehicle that gets furthest gives the reason.
_STAGES: tuple[Reason, ...] = ("skills", "capacity", "no_road", "time_windows", "limits", "no_room")
_NEEDS = {
    "max_travel_time": "{} of driving",
    "max_distance": "a distance of {}",
    "max_duration": "{} in all",
}
# A price takes a look at every route. Beyond so many stops times unassigned prizes, none is given.
MOST_PRICED = 50_000_000


class Obstacle(NamedTuple):
    reason: Reason
    excess: float
    explanation: str


def explain(arrays: Arrays, solution: core.Solution, unassigned: Sequence[int]) -> tuple[Unassigned, ...]:
    """`unassigned` are the core's tasks, in their order."""
    prizes = sum(arrays.tasks[index].visit.prize is not None for index in unassigned)
    with_prices = prizes * (len(arrays.tasks) - len(unassigned)) <= MOST_PRICED
    rows = np.array([kind.allowed_table for kind in arrays.kinds])
    barred: dict[object, Obstacle] = {}
    explained = []
    for index in unassigned:
        task = arrays.tasks[index]
        if task.type != "delivery":
            if kinds := arrays.steps.allowed[rows, index].nonzero()[0].tolist():
                found = _furthest(arrays, solution, index, task, kinds)
            else:
                needs = tuple((end.skills, end.visit.vehicles) for end in _ends(task))
                found = barred[needs] = barred.get(needs) or obstacle(arrays, solution, index, task)
            if task.visit.prize is not None:
                found = _forgone(solution, index, task.visit.prize, found, with_prices)
            reason, _, explanation = found
        explained.append(
            Unassigned(
                visit=task.visit,
                type=task.type,
                shipment=task.shipment,
                reason=reason,
                explanation=explanation,
            )
        )
    return tuple(explained)


def _forgone(
    solution: core.Solution, request: int, prize: float, found: Obstacle, with_price: bool
) -> Obstacle:
    """A request with a prize is not worth it if it has a place, and else what was `found` stops it."""
    if with_price and isinstance(place := core.quote(solution, request), tuple):
        said = f"Serving it would cost {words.number(place[0])}, and its prize is {words.number(prize)}."
    elif not with_price and found.reason == "no_room":
        said = f"No place was found for it that costs less than its prize of {words.number(prize)}."
    else:
        return found
    return Obstacle("not_worth_it", 0, said)


def obstacle(arrays: Arrays, solution: core.Solution, request: int, task: Task) -> Obstacle:
    """What stops the best suited vehicle. `task` is what the core's request stands for."""
    return _furthest(arrays, solution, request, task, range(len(arrays.kinds)))


def _ends(task: Task) -> Sequence[Task]:
    return (task,) if task.shipment is None else task.shipment.tasks


def _furthest(
    arrays: Arrays, solution: core.Solution, request: int, task: Task, kinds: Iterable[int]
) -> Obstacle:
    """Words are slow, so of the kinds that fail in the same way only the nearest miss gets any."""
    tasks = _ends(task)
    nearest: dict[object, tuple[float, int, str, int, float]] = {}
    for kind in kinds:
        vehicle = arrays.leaders[kind]
        rule, where, figure = core.obstacle(solution, kind, request)
        if not rule:
            return _worded(arrays.problem, vehicle, tasks, rule, where, figure)
        way = kind if rule == "allowed" else (rule, where, vehicle.type, vehicle.start == task.visit.location)
        miss = _miss(vehicle, len(tasks), rule, where, figure)
        if way not in nearest or miss < nearest[way][0]:
            nearest[way] = miss, kind, rule, where, figure
    found = [
        _worded(arrays.problem, arrays.leaders[kind], tasks, rule, where, figure)
        for _, kind, rule, where, figure in sorted(nearest.values(), key=lambda each: each[1])
    ]
    return max(found, key=lambda each: (_STAGES.index(each.reason), -each.excess))


def _miss(vehicle: Vehicle, tasks: int, rule: str, where: int, figure: float) -> float:
    """Orders the vehicles that break a rule at the same place."""
    if rule == "windows":
        return figure - vehicle.shift[1] if where > tasks else figure
    if rule == "capacity":
        return figure - vehicle.capacity[where]
    return float(figure - getattr(vehicle, rule)) if rule.startswith("max_") else 0.0


def _worded(
    problem: Problem, vehicle: Vehicle, tasks: Sequence[Task], rule: str, where: int, figure: float
) -> Obstacle:
    name = f"vehicle {vehicle.name or vehicle.id}"
    if rule == "allowed":
        return _not_allowed(problem, vehicle, name, tasks)
    if rule == "capacity":
        visit, capacity = tasks[0].visit, vehicle.capacity[where]
        delivered = visit.delivery and visit.delivery[where] == figure
        what = "amount" if len(tasks) > 1 else "delivery" if delivered else "pickup"
        which = f" in unit {where + 1}" if len(vehicle.capacity) > 1 else ""
        said = f"Its {what} is {figure:.10g}{which}, and the best suited {name} carries {capacity:.10g}."
        return Obstacle("capacity", figure - capacity, said)
    if rule == "road":
        return Obstacle("no_road", 0, f"There is no road for {name} to it and on to its end.")
    if rule == "windows":
        return _late(problem, vehicle, name, tasks, where, figure)
    if rule == "breaks":
        loaded = ", with no more on board than they allow" * any(rest.max_load for rest in vehicle.breaks)
        capped = " within its max_duration" * (vehicle.max_duration < math.inf)
        return Obstacle(
            "time_windows",
            -1,
            f"Even alone, {name} cannot both serve it and take its breaks{capped}{loaded}.",
        )
    if rule == "max_tasks":
        need = words.counted(len(tasks), "task")
        said = f"Alone it takes {need}; the max_tasks of {name} is {vehicle.max_tasks}."
        return Obstacle("limits", figure - (vehicle.max_tasks or 0), said)
    if rule:
        cap = getattr(vehicle, rule)
        need, allowed = (_amount(problem, number, rule == "max_distance") for number in (figure, cap))
        takes = _NEEDS[rule].format(need) if figure > cap else "too long, with the waiting"
        return Obstacle("limits", figure - cap, f"Alone it takes {takes}; the {rule} of {name} is {allowed}.")
    alone = _amount(problem, figure)
    return Obstacle(
        "no_room", 0, f"Alone, {name} could serve it in {alone}, but it fits into no route of this plan."
    )


def _not_allowed(problem: Problem, vehicle: Vehicle, name: str, tasks: Sequence[Task]) -> Obstacle:
    ties = [task.visit.vehicles for task in tasks if task.visit.vehicles]
    if any(vehicle.id not in tied for tied in ties):
        return Obstacle("skills", math.inf, "Its ends are tied to different vehicles.")
    skills = frozenset().union(*(task.skills for task in tasks))
    needed, lacking = (", ".join(sorted(map(str, each))) for each in (skills, skills - vehicle.skills))
    who = "No vehicle that it is tied to" if ties else "No vehicle"
    said = f"{who} has all its skills ({needed}); {name} lacks {lacking}."
    return Obstacle("skills", len(skills - vehicle.skills), said)


def _late(
    problem: Problem, vehicle: Vehicle, name: str, tasks: Sequence[Task], position: int, arrival: float
) -> Obstacle:
    """The vehicle reaches the node at this position at `arrival`, which is too late."""
    release = tasks[0].visit.release_time
    goods = f" Its goods are ready at {words.moment(problem, release)}." * (release > vehicle.shift[0])
    reached = words.moment(problem, arrival)
    if position > len(tasks):
        ends = words.moment(problem, vehicle.shift[1])
        said = f"After the earliest start, {name} would finish at {reached}; its shift ends at {ends}."
        return Obstacle("time_windows", arrival - vehicle.shift[1], said + goods)
    task, before = tasks[position - 1], vehicle.start if position == 1 else tasks[0].visit.location
    setup, service = work_times(task.visit, vehicle.type)
    work = service + (0 if before == task.visit.location else setup)
    margin = margin_of(problem, work)
    last = start_windows(task.visit.windows, margin)[-1]
    if last == SHUT:
        longest = max(closes - opens for opens, closes in task.visit.windows)
        need = "The margin is" if margin == problem.margin else "Its service takes"
        said = f"{need} {_amount(problem, margin)}, and its longest window lasts {_amount(problem, longest)}."
        return Obstacle("time_windows", margin - longest, said)
    end = "" if task.shipment is None else f" at its {task.type}"
    due = words.moment(problem, last[1])
    said = f"The earliest arrival{end}, by {name}, is {reached}, and service must start by {due}."
    return Obstacle("time_windows", arrival - last[1], said + goods)


def _amount(problem: Problem, figure: float, is_distance: bool = False) -> str:
    if not problem.clock:
        return f"{round(figure, 3):.10g}"
    return f"{round(figure / 1000, 2):.10g} km" if is_distance else f"{round(figure / 60, 1):.10g} min"
