"""Why a request is unassigned. The core says what stops each vehicle from serving it alone; this words it."""

from __future__ import annotations

import math
from collections.abc import Sequence
from typing import NamedTuple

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


class Obstacle(NamedTuple):
    reason: Reason
    excess: float
    explanation: str


def explain(arrays: Arrays, solution: core.Solution, unassigned: Sequence[int]) -> tuple[Unassigned, ...]:
    """`unassigned` are the core's tasks, in their order."""
    explained = []
    for index in unassigned:
        task = arrays.tasks[index]
        if task.type != "delivery":
            reason, _, explanation = obstacle(arrays, solution, index, task)
            if task.visit.prize is not None and isinstance(place := core.quote(solution, index), tuple):
                cost, prize = words.number(place[0]), words.number(task.visit.prize)
                reason, explanation = (
                    "not_worth_it",
                    f"Serving it would cost {cost}, and its prize is {prize}.",
                )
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


def obstacle(arrays: Arrays, solution: core.Solution, request: int, task: Task) -> Obstacle:
    """What stops the best suited vehicle. `task` is what the core's request stands for."""
    tasks = (task,) if task.shipment is None else task.shipment.tasks
    found = []
    for kind, vehicle in enumerate(arrays.leaders):
        found.append(_worded(arrays.problem, vehicle, tasks, *core.obstacle(solution, kind, request)))
        if found[-1].reason == "no_room":
            break
    return max(found, key=lambda each: (_STAGES.index(each.reason), -each.excess))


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
