"""Taking orders against a plan: which windows can be offered, and keeping those that were promised."""

from __future__ import annotations

import dataclasses
import threading
import weakref
from collections.abc import Iterator, Mapping, Sequence
from typing import NamedTuple

from vrpmtw.base import values
from vrpmtw.base.errors import InputError
from vrpmtw.base.values import Window, shown
from vrpmtw.bridge import core
from vrpmtw.bridge.arrays import Arrays, to_arrays
from vrpmtw.bridge.reasons import obstacle
from vrpmtw.bridge.routes import load_exactly
from vrpmtw.bridge.steps import SHUT
from vrpmtw.model import rules
from vrpmtw.model.members import ALWAYS, altered, clean_windows, describe, fault
from vrpmtw.model.offer import Offer
from vrpmtw.model.plan import Plan
from vrpmtw.model.problem import Problem
from vrpmtw.model.steps import StepKey, type_and_number
from vrpmtw.model.visit import Shipment, Task, Visit

Ties = tuple[frozenset[int], ...]


class _Loaded(NamedTuple):
    """A plan in the core, with blank steps for a new job and a new shipment, and room for their windows."""

    problem: Problem
    ties: Ties
    arrays: Arrays
    solution: core.Solution
    first_window: int
    lock: threading.Lock


# By id(plan), for as long as the plan lives: later queries skip the loading.
_loaded: dict[int, _Loaded] = {}


def offer(problem: Problem, plan: Plan, visit: Visit | Shipment) -> tuple[Offer, ...]:
    """For each of the new visit's windows, its cheapest place in the plan, under the plan's objective.

    A shipment has an offer for each pair of a pickup window and a delivery window. Its locations are
    the problem's. The other stops may move to any of their windows in `problem`; pass
    `pin(problem, plan)` to hold them to those in the plan. Breaks move as needed.
    """
    for value, kind in ((problem, Problem), (plan, Plan)):
        if not isinstance(value, kind):
            raise InputError(f"{kind.__name__.lower()} must be a {kind.__name__}, not {shown(value)}.")
    if not isinstance(visit, Visit | Shipment):
        raise InputError(f"visit must be a Visit or a Shipment, not {shown(visit)}.")
    tasks = visit.tasks if isinstance(visit, Shipment) else (Task("job", visit),)
    rules.require_declared(visit, *(task.visit for task in tasks))
    loaded = _load(problem, plan, tuple(task.visit.vehicles for task in tasks if task.visit.vehicles))
    for task in tasks:
        _check_order(problem, task, loaded.arrays.units)
    if isinstance(visit, Visit):
        return tuple(_quote(loaded, (Task("job", choice),)) for choice in _choices(visit))
    return tuple(
        _quote(loaded, dataclasses.replace(visit, pickup=pickup, delivery=delivery).tasks)
        for pickup in _choices(visit.pickup)
        for delivery in _choices(visit.delivery)
    )


def _check_order(problem: Problem, task: Task, units: int) -> None:
    if task.visit.location >= (known := problem.location_count):
        raise InputError(
            f"{describe(task)}: its location {task.visit.location} is outside the {known} known."
        )
    for amounts in (task.visit.delivery, task.visit.pickup, task.shipment.amount if task.shipment else ()):
        if amounts and units and len(amounts) != units:
            raise InputError(f"{describe(task)}: it has {len(amounts)} units, and the vehicles {units}.")
    if task.visit.vehicles and (unknown := task.visit.vehicles - {v.id for v in problem.vehicles}):
        raise InputError(
            f"{describe(task)}: it is tied to vehicle {min(unknown)}, which is not in the fleet."
        )


def _choices(visit: Visit) -> Iterator[Visit]:
    """The visit with each of its windows alone."""
    for window in visit.windows or [ALWAYS]:
        yield _held_to(visit, window, promised=False)


def _quote(loaded: _Loaded, tasks: Sequence[Task]) -> Offer:
    arrays, solution = loaded.arrays, loaded.solution
    request = len(loaded.problem.tasks) + (len(tasks) > 1)
    window, pickup_window = tasks[-1].visit.windows[0], tasks[0].visit.windows[0] if len(tasks) > 1 else None
    with loaded.lock:
        solution.model.replace_steps(arrays.steps_of(tasks), request, loaded.first_window)
        found = core.quote(solution, request)
        if isinstance(found, int):
            reason, _, explanation = obstacle(arrays, solution, request, tasks[0])
            if reason == "no_room":
                explanation = _no_room(found)
            return Offer(window=window, pickup_window=pickup_window, reason=reason, explanation=explanation)
    cost, vehicle, places = found
    pickup_position, pickup_start = places[0] if len(tasks) > 1 else (None, None)
    return Offer(
        window=window,
        vehicle=arrays.fleet[vehicle],
        position=places[-1][0],
        start=places[-1][1],
        extra_cost=cost,
        pickup_window=pickup_window,
        pickup_position=pickup_position,
        pickup_start=pickup_start,
    )


def _no_room(with_room: int) -> str:
    if not with_room:
        return "Every vehicle that could serve it is full."
    return (
        "No vehicle can be there then and still keep its other stops' windows, its shift, breaks and limits."
    )


def _load(problem: Problem, plan: Plan, ties: Ties) -> _Loaded:
    """`ties` are the new order's vehicles, which the core must be able to tell from the others."""
    loaded = _loaded.get(id(plan))
    if loaded is not None and loaded.problem is problem and loaded.ties == ties:
        return loaded
    ends = [Visit(0, vehicles=tied) for tied in (*ties, frozenset(), frozenset())]
    arrays = to_arrays(problem, plan.objective, (Task("job", Visit(0)), *Shipment(*ends[:2]).tasks))
    # Two ends, each with a window for each type of vehicle, with its setup and without.
    first_window, _ = arrays.steps.add_windows([SHUT] * 4 * len(arrays.vehicle_types))
    solution = core.Solution(core.Model(arrays), 0)
    load_exactly(solution, arrays, plan, "the plan")
    if loaded is None:
        weakref.finalize(plan, _loaded.pop, id(plan), None)
    loaded = _loaded[id(plan)] = _Loaded(problem, ties, arrays, solution, first_window, threading.Lock())
    return loaded


def pin(problem: Problem, promised: Plan | Mapping[int, Window] | Mapping[StepKey, Window]) -> Problem:
    """The problem in which tasks keep only their promised window: that of a plan, or by visit id.

    An end of a shipment goes by `("pickup", id)` or `("delivery", id)`. Those tasks are marked as `promised`,
    so that a full fleet serves them first. They keep the price of that window, and are no longer optional.
    """
    if not isinstance(problem, Problem):
        raise InputError(f"problem must be a Problem, not {shown(problem)}.")
    if isinstance(promised, Plan):
        promised = {stop.key: stop.window for route in promised.routes for stop in route.stops if stop.window}
    windows = values.mapping(promised, "promised")
    for key in windows.keys() - {task.key for task in problem.tasks}:
        noun, number = type_and_number(key) if isinstance(key, tuple) and len(key) == 2 else ("visit", key)
        raise InputError(f"a window is promised to {noun} {shown(number)}, which the problem does not have.")

    def pinned(task: Task) -> Visit:
        return _held_to(task.visit, windows[task.key], promised=True) if task.key in windows else task.visit

    return dataclasses.replace(
        problem,
        visits=[pinned(task) for task in problem.tasks[: len(problem.visits)]],
        shipments=[
            dataclasses.replace(
                shipment, pickup=pinned(shipment.tasks[0]), delivery=pinned(shipment.tasks[1])
            )
            for shipment in problem.shipments
        ],
    )


def _held_to(visit: Visit, window: Window, promised: bool) -> Visit:
    """The visit with this one window, at the lowest price of its own windows that hold it."""
    try:
        ((opens, closes),) = windows = clean_windows([window])
    except InputError as error:
        raise fault(visit, error) from None
    priced = zip(visit.windows, visit.window_costs, strict=False)
    costs = [cost for (first, last), cost in priced if first <= opens and closes <= last]
    window_costs = (min(costs),) if costs else ()
    return altered(visit, windows=windows, window_costs=window_costs, prize=None, promised=promised)
