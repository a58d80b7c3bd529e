"""VRPLIB's `.sol` plans. Routes and visits count from 1, in the order of the problem's fleet and visits."""

from __future__ import annotations

import re

from vrpmtw.base import values
from vrpmtw.base.errors import InputError
from vrpmtw.base.text import at, numbered_lines, numbers
from vrpmtw.formats.stated import Mismatch, StatedPlan
from vrpmtw.model.plan import Plan
from vrpmtw.model.problem import Problem
from vrpmtw.model.steps import StepKey
from vrpmtw.model.travel import estimate_note

_ROUTE = re.compile(r"route[\s#]*(\d{1,9})\s*:(.*)", re.I)
_UNASSIGNED = re.compile(r"unassigned\s*:(.*)", re.I)
_COST = re.compile(r"cost[\s:]+([^\s:]+)", re.I)


def dumps(plan: Plan) -> str:
    """An unused vehicle before a used one gets an empty route, for readers that only count lines."""
    problem = plan.problem
    position = {visit.id: k for k, visit in enumerate(problem.visits, 1)}
    stops = {route.vehicle.id: route.stops for route in plan.routes}
    last_used = max((k for k, vehicle in enumerate(problem.vehicles, 1) if vehicle.id in stops), default=0)
    lines = [
        f"Route #{k}:" + "".join(f" {position[stop.visit.id]}" for stop in stops.get(vehicle.id, ()))
        for k, vehicle in enumerate(problem.vehicles[:last_used], 1)
    ]
    if plan.unassigned:
        lines.append("Unassigned:" + "".join(f" {position[left.visit.id]}" for left in plan.unassigned))
    if note := estimate_note(problem):
        lines.append(f"Note: {note}")
    return "\n".join([*lines, f"Cost {plan.cost:.3f}", ""])


def recognises(head: str) -> bool:
    lines = numbered_lines(head)
    return any(form.fullmatch(line) for _, line in lines for form in (_ROUTE, _UNASSIGNED, _COST))


def parse(text: str, source: str, problem: Problem) -> StatedPlan:
    """Lines such as `Time: 3.2`, which other solvers add, are passed over."""
    plan = StatedPlan()
    lines = numbered_lines(text)
    from_zero = any(int(found[1]) == 0 for _, line in lines if (found := _ROUTE.fullmatch(line)))
    for number, line in lines:
        with at(f"{source}, line {number}"):
            if found := _ROUTE.fullmatch(line):
                if visits := _visit_ids(found[2], problem):
                    _add_route(plan, int(found[1]) + from_zero, visits, problem)
            elif found := _UNASSIGNED.fullmatch(line):
                plan.unassigned += _visit_ids(found[1], problem)
            elif found := _COST.fullmatch(line):
                plan.cost = values.number(numbers(found[1])[0], "the cost")
            elif re.match(r"route(?![a-z])|\d", line, re.I):
                raise InputError(f"expected `Route #k: 5 3 7`, not {values.shown(line)}.")
    return plan


def _add_route(plan: StatedPlan, k: int, visits: list[StepKey], problem: Problem) -> None:
    if k > len(problem.vehicles):
        raise Mismatch(f"route {k} has no vehicle: the fleet has {len(problem.vehicles):,}.")
    if plan.routes.setdefault(problem.vehicles[k - 1].id, visits) is not visits:
        raise Mismatch(f"route {k} is given twice.")


def _visit_ids(listed: str, problem: Problem) -> list[StepKey]:
    positions = [values.whole(position, "a visit") for position in numbers(listed)]
    for position in positions:
        if not 1 <= position <= len(problem.visits):
            raise Mismatch(
                f"the problem has no visit {position}: they count from 1 to {len(problem.visits)}."
            )
    return [problem.visits[position - 1].id for position in positions]
