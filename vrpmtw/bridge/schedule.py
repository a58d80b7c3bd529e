"""From the core's routes to a Plan: times, chosen windows, loads and costs."""

from __future__ import annotations

import math
from collections.abc import Mapping, Sequence
from itertools import accumulate
from typing import Any

from vrpmtw.base import values
from vrpmtw.base.errors import InputError
from vrpmtw.base.values import Window, shown
from vrpmtw.bridge import core
from vrpmtw.bridge.arrays import Arrays, Routes, to_arrays, work_times
from vrpmtw.bridge.reasons import explain
from vrpmtw.model.members import describe
from vrpmtw.model.plan import Plan, Route, Stop
from vrpmtw.model.problem import Objective, Problem
from vrpmtw.model.steps import StepKey
from vrpmtw.model.travel import route_legs
from vrpmtw.model.vehicle import Vehicle
from vrpmtw.model.visit import Visit


def routes_by_id(problem: Problem, given: Any, what: str) -> dict[int, list[int]]:
    """A Plan, or a mapping from vehicle id to visit ids, as such a mapping whose ids are all known."""
    if isinstance(given, Plan):
        given = {route.vehicle.id: [stop.visit.id for stop in route.stops] for route in given.routes}
    if not isinstance(given, Mapping):
        raise InputError(
            f"{what} must be a Plan or map vehicle ids to lists of visit ids, not {shown(given)}."
        )
    vehicles, visits = {v.id for v in problem.vehicles}, {v.id for v in problem.visits}
    routes = {}
    for key, route in given.items():
        vehicle = values.whole(key, f"{what}: a vehicle id")
        if vehicle not in vehicles:
            raise InputError(f"{what}: the problem has no vehicle {vehicle}.")
        place = f"{what}, vehicle {vehicle}"
        routes[vehicle] = [
            values.whole(visit, f"{place}: a visit id") for visit in values.items(route, place)
        ]
        for visit in routes[vehicle]:
            if visit not in visits:
                raise InputError(f"{place}: the problem has no visit {visit}.")
    return routes


def load_exactly(solution: core.Solution, arrays: Arrays, given: Any, what: str) -> None:
    """Make the solution these routes by id, which must be feasible as they are."""
    routes = arrays.indexed(routes_by_id(arrays.problem, given, what))
    served = [visit for route in routes.values() for visit in route]
    if len(set(served)) < len(served):
        raise InputError(f"{what} serves a visit twice.")
    solution.load(routes)
    loaded = solution.current_routes()
    for vehicle, route in routes.items():
        if loaded.get(vehicle) != route:
            raise InputError(f"{what}: the route of {describe(arrays.fleet[vehicle])} is infeasible.")


def make_plan(problem: Problem, objective: Objective, routes: Mapping[int, Sequence[StepKey]]) -> Plan:
    """The plan with these feasible routes, given as vehicle id -> visit ids."""
    arrays = to_arrays(problem, objective)
    solution = core.Solution(core.Model(arrays), 0)
    load_exactly(solution, arrays, routes, "the plan")
    return plan_of(arrays, solution, solution.current_routes())


def plan_of(arrays: Arrays, solution: core.Solution, routes: Routes) -> Plan:
    """`routes` are the solution's current ones, each under the vehicle of its kind that is to drive it."""
    problem = arrays.problem
    holder = {route[0]: vehicle for vehicle, route in solution.current_routes().items()}
    made = {
        arrays.fleet[vehicle].id: _route(
            arrays,
            arrays.fleet[vehicle],
            [problem.visits[v] for v in route],
            core.schedule(solution, holder[route[0]]),
        )
        for vehicle, route in routes.items()
    }
    served = {visit for route in routes.values() for visit in route}
    return Plan(
        problem=problem,
        objective=arrays.objective,
        routes=tuple(made[vehicle.id] for vehicle in problem.vehicles if vehicle.id in made),
        unassigned=explain(
            arrays, [visit for index, visit in enumerate(problem.visits) if index not in served]
        ),
    )


def _route(arrays: Arrays, vehicle: Vehicle, visits: list[Visit], times: list[float]) -> Route:
    problem = arrays.problem
    legs = route_legs(problem, vehicle, [visit.location for visit in visits])
    departure, *starts = times
    setups, services, windows, closes = [], [], [], []
    for visit, start, before in zip(
        visits, starts, [vehicle.start] + [v.location for v in visits], strict=False
    ):
        setup, service = work_times(visit, vehicle.type)
        setups.append(0.0 if before == visit.location else setup)
        services.append(service)
        margin = (setups[-1] + service) * problem.finish_in_window
        window = _booked_window(visit, start, margin)
        windows.append(window)
        closes.append(math.inf if window is None else window[1] - margin)

    latest, due = [], min(vehicle.shift[1], departure + vehicle.max_duration)
    for index in reversed(range(len(visits))):
        due = min(due - legs.durations[index + 1] - setups[index] - services[index], closes[index])
        latest.append(max(due, starts[index]))
    loads = _loads(visits, vehicle)
    stops: list[Stop] = []
    for index, (visit, start) in enumerate(zip(visits, starts, strict=True)):
        arrival = (stops[-1].end if stops else departure) + legs.durations[index]
        if start - arrival <= 2 * arrays.tolerance:
            arrival = start
        stops.append(
            Stop(
                visit=visit,
                arrival=arrival,
                waiting=start - arrival,
                start=start,
                setup=setups[index],
                service=services[index],
                window=windows[index],
                latest_start=latest.pop(),
                travel_time=legs.durations[index],
                distance=legs.distances[index] if legs.distances else None,
                load=loads[index + 1],
            )
        )

    driving, work = sum(legs.durations), sum(setups) + sum(services)
    distance = sum(legs.distances) if legs.distances else None
    cost = vehicle.fixed_cost + vehicle.per_task_hour / 3600 * work + vehicle.per_km / 1000 * (distance or 0)
    cost += sum(legs.costs) if legs.costs else vehicle.per_hour / 3600 * driving
    if arrays.objective == "duration":
        cost += vehicle.per_hour / 3600 * (work + sum(stop.waiting for stop in stops))
    return Route(
        vehicle=vehicle,
        stops=tuple(stops),
        departure=departure,
        end=stops[-1].end + legs.durations[-1],
        cost=cost,
        travel_time=driving,
        distance=distance,
        load=loads[0],
    )


def _booked_window(visit: Visit, start: float, margin: float) -> Window | None:
    """Of the visit's own windows that hold this start, the one that closes last."""
    opened = [window for window in visit.windows if window[0] <= start]
    return max(opened, key=lambda window: (window[1] - margin >= window[0] - 1e-9, window[1]), default=None)


def _loads(visits: list[Visit], vehicle: Vehicle) -> list[tuple[float, ...]]:
    """What is on board at the departure and after each visit."""
    units = max(len(vehicle.capacity), *(len(visit.delivery or visit.pickup) for visit in visits))
    nothing = (0.0,) * units
    by_unit = []
    for unit in range(units):
        to_deliver = [*accumulate(((v.delivery or nothing)[unit] for v in reversed(visits)), initial=0.0)][
            ::-1
        ]
        picked_up = accumulate(((visit.pickup or nothing)[unit] for visit in visits), initial=0.0)
        by_unit.append([out + back for out, back in zip(to_deliver, picked_up, strict=True)])
    return list(zip(*by_unit, strict=True)) or [()] * (len(visits) + 1)
