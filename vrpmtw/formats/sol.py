"""VRPLIB's `.sol` plans. Routes count from 1, in the order of the problem's fleet."""

from __future__ import annotations

import re

from vrpmtw.base import values
from vrpmtw.base.errors import InputError
from vrpmtw.base.text import at, numbered_lines, numbers
from vrpmtw.formats.nodes import numbered_by_node
from vrpmtw.formats.stated import Mismatch, StatedPlan
from vrpmtw.model.plan import Plan
from vrpmtw.model.problem import Problem
from vrpmtw.model.steps import StepKey
from vrpmtw.model.travel import estimate_note
from vrpmtw.model.vehicle import Vehicle

_ROUTE = re.compile(r"route[\s#]*(\d{1,9})\s*:(.*)", re.I)
_UNASSIGNED = re.compile(r"unassigned\s*:(.*)", re.I)
_COST = re.compile(r"cost[\s:]+([^\s:]+)", re.I)


class _Numbering:
    """The number that stands for each step. Breaks have none.

    Tasks count from 1 in the order of `Problem.tasks`, and a vehicle's places to reload count down from 0.
    In a `NodeProblem`, each has the number of its node.
    """

    def __init__(self, problem: Problem) -> None:
        self.by_node = numbered_by_node(problem)
        self.tasks: dict[float, StepKey] = {
            task.id if self.by_node else k: task.key for k, task in enumerate(problem.tasks, 1)
        }

    def reloads(self, vehicle: Vehicle) -> dict[float, StepKey]:
        return {
            reload.location if self.by_node else -k: ("reload", reload.location)
            for k, reload in enumerate(vehicle.reloads)
        }

    def keys(self, listed: str, vehicle: Vehicle | None = None) -> list[StepKey]:
        reloads = self.reloads(vehicle) if vehicle else {}
        keys = []
        for given in numbers(listed):
            if (key := self.tasks.get(given)) is None and (key := reloads.get(given)) is None:
                number = values.whole(abs(given), "a visit") * (-1 if given < 0 else 1)
                span = f": they count from {min(self.tasks)} to {max(self.tasks)}" if self.tasks else ""
                others = f" This vehicle may reload at {', '.join(map(str, reloads))}." if reloads else ""
                raise Mismatch(f"the problem has no visit {number}{span}.{others}")
            keys.append(key)
        return keys


def dumps(plan: Plan) -> str:
    """An unused vehicle before a used one gets an empty route, for readers that only count lines."""
    problem = plan.problem
    numbering = _Numbering(problem)
    number = {key: k for k, key in numbering.tasks.items()}
    steps = {route.vehicle.id: route.steps for route in plan.routes}
    last_used = max((k for k, vehicle in enumerate(problem.vehicles, 1) if vehicle.id in steps), default=0)
    lines = []
    for k, vehicle in enumerate(problem.vehicles[:last_used], 1):
        number |= {key: place for place, key in numbering.reloads(vehicle).items()}
        listed = [f" {number[step.key]}" for step in steps.get(vehicle.id, ()) if step.type != "break"]
        lines.append(f"Route #{k}:" + "".join(listed))
    if plan.unassigned:
        lines.append("Unassigned:" + "".join(f" {number[left.key]}" for left in plan.unassigned))
    if note := estimate_note(problem):
        lines.append(f"Note: {note}")
    if problem.clock:  # A spreadsheet's fleet comes from flags.
        from vrpmtw.formats.sheet.plan import options

        if record := options.record(problem):
            lines.append(f"{options.TITLE}: {record}")
    return "\n".join([*lines, f"Cost {plan.cost:.3f}", ""])


def recognises(head: str) -> bool:
    lines = numbered_lines(head)
    return any(form.fullmatch(line) for _, line in lines for form in (_ROUTE, _UNASSIGNED, _COST))


def parse(text: str, source: str, problem: Problem) -> StatedPlan:
    """Lines such as `Time: 3.2` are passed over. A visit with a prize need not be listed as unassigned."""
    plan = StatedPlan(place_breaks=True)
    numbering = _Numbering(problem)
    lines = numbered_lines(text)
    from_zero = any(int(found[1]) == 0 for _, line in lines if (found := _ROUTE.fullmatch(line)))
    for number, line in lines:
        with at(f"{source}, line {number}"):
            if found := _ROUTE.fullmatch(line):
                if found[2].strip():
                    vehicle = _free_vehicle(int(found[1]) + from_zero, plan, problem)
                    plan.routes[vehicle.id] = numbering.keys(found[2], vehicle)
            elif found := _UNASSIGNED.fullmatch(line):
                plan.unassigned += numbering.keys(found[1])
            elif found := _COST.fullmatch(line):
                plan.cost = values.number(numbers(found[1])[0], "the cost")
            elif re.match(r"route(?![a-z])|\d", line, re.I):
                raise InputError(f"expected `Route #k: 5 3 7`, not {values.shown(line)}.")
    named = {*plan.unassigned, *(key for route in plan.routes.values() for key in route)}
    plan.unassigned += [v.id for v in problem.visits if v.prize is not None and v.id not in named]
    return plan


def _free_vehicle(k: int, plan: StatedPlan, problem: Problem) -> Vehicle:
    if k > len(problem.vehicles):
        raise Mismatch(f"route {k} has no vehicle: the fleet has {len(problem.vehicles):,}.")
    if problem.vehicles[k - 1].id in plan.routes:
        raise Mismatch(f"route {k} is given twice.")
    return problem.vehicles[k - 1]
