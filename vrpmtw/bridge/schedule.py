"""From the core's routes, times and costs to a Plan, with its legs, chosen windows and loads."""

from __future__ import annotations

import math
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from itertools import accumulate, chain

from vrpmtw.base.memory import collector_paused
from vrpmtw.base.values import Window
from vrpmtw.bridge import core
from vrpmtw.bridge.arrays import Arrays, Routes, to_arrays
from vrpmtw.bridge.reasons import explain
from vrpmtw.bridge.routes import load_exactly
from vrpmtw.bridge.steps import margin_of, work_times
from vrpmtw.model.plan import Pause, Plan, Route, Stop
from vrpmtw.model.problem import Objective, Problem
from vrpmtw.model.steps import StepKey
from vrpmtw.model.travel import Legs, legs_of_routes
from vrpmtw.model.vehicle import Break, Reload, Vehicle
from vrpmtw.model.visit import Task


@dataclass(slots=True)
class _Call:
    """A step while its route is being put together. It may start until `closes`."""

    what: Task | Break | Reload
    start: float
    travel_time: float
    distance: float | None
    setup: float = 0.0
    service: float = 0.0
    window: Window | None = None
    window_cost: float = 0.0
    closes: float = math.inf


def make_plan(problem: Problem, objective: Objective, routes: Mapping[int, Sequence[StepKey]]) -> Plan:
    """The plan with these feasible routes, given as vehicle id -> steps."""
    arrays = to_arrays(problem, objective)
    solution = core.Solution(core.Model(arrays), 0)
    load_exactly(solution, arrays, routes, "the plan")
    return plan_of(arrays, solution, {})


@collector_paused()
def plan_of(arrays: Arrays, solution: core.Solution, drivers: Mapping[int, int]) -> Plan:
    """The solution's current routes. `drivers` hands some of them to other vehicles of their kind."""
    routes: Routes = solution.current_routes()
    vehicles = [arrays.fleet[drivers.get(holder, holder)] for holder in routes]
    location = arrays.steps.location
    places = [[location[step] for step in order] for order in routes.values()]
    every_leg = legs_of_routes(arrays.problem, zip(vehicles, places, strict=True))
    made = {
        vehicle.id: _route(arrays, vehicle, order, legs, *core.schedule(solution, holder))
        for (holder, order), vehicle, legs in zip(routes.items(), vehicles, every_leg, strict=True)
    }
    served = {step for order in routes.values() for step in order}
    return Plan(
        problem=arrays.problem,
        objective=arrays.objective,
        routes=tuple(made[vehicle.id] for vehicle in arrays.problem.vehicles if vehicle.id in made),
        unassigned=explain(
            arrays, solution, [task for task in range(len(arrays.tasks)) if task not in served]
        ),
    )


def _route(
    arrays: Arrays,
    vehicle: Vehicle,
    order: list[int],
    legs: Legs,
    cost: float,
    moments: list[tuple[int, int, float, float]],
) -> Route:
    departure = now = moments[0][2]
    calls, way_home = _calls(arrays, vehicle, order, legs, moments[1:])
    latest = _latest_starts(calls, min(vehicle.shift[1], departure + vehicle.max_duration) - way_home)
    load, *loads = _loads(calls, vehicle)
    steps: list[Stop | Pause] = []
    for call, latest_start, on_board in zip(calls, latest, loads, strict=True):
        what, start, arrival = call.what, call.start, now + call.travel_time
        if start - arrival <= 2 * arrays.tolerance:
            arrival = start
        if isinstance(what, Task):
            step: Stop | Pause = object.__new__(Stop)
            fields = vars(step)
            fields["type"], fields["visit"], fields["shipment"] = what
            fields["window_cost"] = call.window_cost
        else:
            fields = vars(step := object.__new__(Pause))
            fields["of"] = what
        # A frozen dataclass's constructor takes five times as long, and these two check nothing.
        fields["arrival"], fields["waiting"], fields["start"] = arrival, start - arrival, start
        fields["setup"], fields["service"], fields["load"] = call.setup, call.service, on_board
        fields["window"], fields["latest_start"] = call.window, latest_start
        fields["travel_time"], fields["distance"] = call.travel_time, call.distance
        steps.append(step)
        now = start + call.setup + call.service
    return Route(
        vehicle=vehicle,
        stops=tuple([step for step in steps if isinstance(step, Stop)]),
        steps=tuple(steps),
        departure=departure,
        end=now + way_home,
        cost=cost,
        travel_time=sum(legs.durations),
        distance=sum(legs.distances) if legs.distances else None,
        load=load,
    )


def _calls(
    arrays: Arrays,
    vehicle: Vehicle,
    order: list[int],
    legs: Legs,
    moments: list[tuple[int, int, float, float]],
) -> tuple[list[_Call], float]:
    """The steps with the breaks among them, and the drive that is left after the last."""
    calls, leg, left, place = [], 0, legs.durations[0], vehicle.start
    far = legs.distances[0] if legs.distances else None
    for _, taken, start, driven in moments:
        if taken >= 0:
            driven = min(driven, left)
            part = None if far is None else far * driven / left if driven else 0.0
            calls.append(_Call(rest := vehicle.breaks[taken], start, driven, part, service=rest.service))
            _book(calls[-1], rest.windows, (), 0.0, arrays.tolerance)
            left, far = left - driven, None if far is None else far - (part or 0.0)
            continue
        if (step := order[leg]) < len(arrays.tasks):
            visit = (task := arrays.tasks[step]).visit
            setup, service = work_times(visit, vehicle.type)
            calls.append(
                call := _Call(task, start, left, far, 0.0 if place == visit.location else setup, service)
            )
            if visit.windows:
                margin = margin_of(arrays.problem, call.setup + service)
                _book(call, visit.windows, visit.window_costs, margin, arrays.tolerance)
        else:
            reload = arrays.reloads[step - len(arrays.tasks)]
            calls.append(_Call(reload, start, left, far, service=reload.service))
            _book(calls[-1], reload.windows, (), 0.0, arrays.tolerance)
        leg, place = leg + 1, arrays.steps.location[step]
        left, far = legs.durations[leg], legs.distances[leg] if legs.distances else None
    return calls, left


def _book(
    call: _Call, windows: Sequence[Window], costs: Sequence[float], margin: float, tolerance: float
) -> None:
    """Of the step's own windows that hold its start, take the cheapest, and then the one that closes last."""
    best, start = None, call.start
    for position, window in enumerate(windows):
        opens, closes = window
        if opens <= start and closes - margin >= opens - 1e-9:
            overrun = start - (closes - margin) - 10 * tolerance
            rank = overrun if overrun > 0 else 0.0, costs[position] if costs else 0.0, -closes
            if best is None or rank < best:
                best, call.window, call.window_cost, call.closes = rank, window, rank[1], closes - margin


def _latest_starts(calls: list[_Call], due: float) -> list[float]:
    """`due` is the latest end of the last call. A vehicle that is late takes its break sooner on the leg."""
    latest, breaks_due = [], math.inf
    for call in reversed(calls):
        due = due - call.setup - call.service
        breaks_due = breaks_due - call.setup - call.service
        if call.closes < breaks_due:
            breaks_due = call.closes
        last = due if due < breaks_due else breaks_due
        latest.append(last if last > call.start else call.start)
        if not isinstance(call.what, Break):
            due, breaks_due = last, math.inf
        due -= call.travel_time
    return latest[::-1]


def _loads(calls: list[_Call], vehicle: Vehicle) -> list[tuple[float, ...]]:
    """What is on board at the departure and after each call."""
    sides = list(zip(*[_amounts(call.what) for call in calls], strict=True))
    units = max(len(vehicle.capacity), *map(len, chain(*sides)))
    reloads = [isinstance(call.what, Reload) for call in calls]
    by_unit = []
    for unit in range(units):
        delivered, collected, shipped = ([a[unit] if a else 0.0 for a in side] for side in sides)
        loads = _trip_sums(delivered[::-1], reloads[::-1])[::-1]
        if any(collected) or any(shipped):
            parts = loads, _trip_sums(collected, reloads), accumulate(shipped, initial=0.0)
            loads = [out + back + max(0.0, aboard) for out, back, aboard in zip(*parts, strict=True)]
        by_unit.append(loads)
    return list(zip(*by_unit, strict=True)) or [()] * (len(calls) + 1)


def _amounts(what: Task | Break | Reload) -> tuple[Sequence[float], Sequence[float], Sequence[float]]:
    """What it gets from its trip's start, gives to its end, and adds for a shipment."""
    if not isinstance(what, Task):
        return (), (), ()
    if what.shipment is None:
        return what.visit.delivery, what.visit.pickup, ()
    return (), (), [unit if what.type == "pickup" else -unit for unit in what.shipment.amount]


def _trip_sums(amounts: list[float], reloads: list[bool]) -> list[float]:
    if not any(reloads):
        return list(accumulate(amounts, initial=0.0))
    sums = [0.0]
    for amount, reload in zip(amounts, reloads, strict=True):
        sums.append(0.0 if reload else sums[-1] + amount)
    return sums
