"""Routes as callers give them, checked and loaded into the core."""

from __future__ import annotations

from collections.abc import Mapping
from typing import Any

from vrpmtw.base import values
from vrpmtw.base.errors import InputError
from vrpmtw.base.values import shown
from vrpmtw.bridge import core
from vrpmtw.bridge.arrays import Arrays
from vrpmtw.model.members import describe
from vrpmtw.model.plan import Plan
from vrpmtw.model.problem import Problem
from vrpmtw.model.steps import StepKey, step_key, type_and_number

_TYPES = ("job", "pickup", "delivery", "break", "reload")


def clean_key(given: Any, place: str) -> StepKey:
    """A visit's id, or a pair of a step's type and its number."""
    if not isinstance(given, tuple | list):
        return values.whole(given, f"{place}: a visit id")
    if len(given) != 2 or not isinstance(given[0], str) or given[0] not in _TYPES:
        raise InputError(
            f"{place}: a step is a visit's id, or a pair such as ('pickup', 7) whose type is one of "
            f"{', '.join(_TYPES)}; not {shown(given)}."
        )
    return step_key(given[0], values.whole(given[1], f"{place}: the number of a {given[0]}"))


def routes_by_id(problem: Problem, given: Any, what: str) -> dict[int, list[StepKey]]:
    """A Plan, or a mapping from vehicle id to steps, as such a mapping in which every task is known.

    Breaks are left out, since the core places them.
    """
    if isinstance(given, Plan):
        given = given.orders()
    if not isinstance(given, Mapping):
        raise InputError(
            f"{what} must be a Plan or map vehicle ids to lists of visit ids, not {shown(given)}."
        )
    if not given:
        return {}
    fleet, tasks = {v.id: v for v in problem.vehicles}, {task.key for task in problem.tasks}
    routes: dict[int, list[StepKey]] = {}
    for key, route in given.items():
        vehicle = values.whole(key, f"{what}: a vehicle id")
        if vehicle not in fleet:
            raise InputError(f"{what}: the problem has no vehicle {vehicle}.")
        place, routes[vehicle] = f"{what}, vehicle {vehicle}", []
        for step in values.items(route, place):
            if type(step) is int and step in tasks:
                routes[vehicle].append(step)
                continue
            step_type, number = type_and_number(step := clean_key(step, place))
            if step_type == "reload":
                if all(reload.location != number for reload in fleet[vehicle].reloads):
                    raise InputError(f"{place}: it has no reload at location {number}.")
            elif step_type == "break":
                continue
            elif step not in tasks:
                raise InputError(f"{place}: the problem has no {step_type.replace('job', 'visit')} {number}.")
            routes[vehicle].append(step)
    return routes


def load_exactly(solution: core.Solution, arrays: Arrays, given: Any, what: str) -> None:
    """Make the solution these routes by id, which must be feasible as they are."""
    routes = arrays.indexed(routes_by_id(arrays.problem, given, what))
    served = [step for route in routes.values() for step in route if step < len(arrays.tasks)]
    if len(set(served)) < len(served):
        raise InputError(f"{what} serves a visit twice.")
    solution.load(routes)
    loaded = solution.current_routes()
    for vehicle, route in routes.items():
        if loaded.get(vehicle) != route:
            raise InputError(f"{what}: the route of {describe(arrays.fleet[vehicle])} is infeasible.")
