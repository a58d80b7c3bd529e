"""Taking orders against a plan: which windows can be offered, and keeping those that were promised."""

from __future__ import annotations

import dataclasses
import threading
import weakref
from collections.abc import Mapping
from typing import NamedTuple

from vrpmtw.base import values
from vrpmtw.base.errors import InputError
from vrpmtw.base.values import Window, shown
from vrpmtw.bridge import core
from vrpmtw.bridge.arrays import NEVER, Arrays, to_arrays, work_times
from vrpmtw.bridge.schedule import load_exactly
from vrpmtw.model.members import ALWAYS, describe
from vrpmtw.model.offer import Offer
from vrpmtw.model.plan import Plan
from vrpmtw.model.problem import Problem
from vrpmtw.model.visit import Visit


class _Loaded(NamedTuple):
    problem: Problem
    arrays: Arrays
    solution: core.Solution
    locations: int
    lock: threading.Lock


# By id(plan), for as long as the plan lives: later queries skip the loading.
_loaded: dict[int, _Loaded] = {}


def offer(problem: Problem, plan: Plan, visit: Visit) -> tuple[Offer, ...]:
    """For each of the new visit's windows, its cheapest place in the plan, under the plan's objective.

    The visit's location is one of the problem's. The other stops may move to any of their windows in
    `problem`; pass `pin(problem, plan)` to hold them to those in the plan.
    """
    for value, kind in ((problem, Problem), (plan, Plan), (visit, Visit)):
        if not isinstance(value, kind):
            raise InputError(f"{kind.__name__.lower()} must be a {kind.__name__}, not {shown(value)}.")
    _, arrays, solution, locations, lock = _load(problem, plan)
    if visit.location >= locations:
        raise InputError(
            f"{describe(visit)}: its location {visit.location} is outside the {locations} known."
        )
    nothing = (0.0,) * arrays.units
    for amounts in (visit.delivery, visit.pickup):
        if amounts and nothing and len(amounts) != arrays.units:
            raise InputError(
                f"{describe(visit)}: it has {len(amounts)} units, and the vehicles {arrays.units}."
            )
    times = [work_times(visit, vehicle_type) for vehicle_type in arrays.vehicle_types]
    skilled = [visit.skills <= skills for skills in arrays.skill_sets]
    inside = problem.finish_in_window
    offers = []
    for window in visit.windows or [ALWAYS]:
        closes = min(window[1], NEVER)
        tasks = [
            (setup + service, closes - (setup + service) * inside, service, closes - service * inside)
            for setup, service in times
        ]
        with lock:
            found = core.quote(
                solution,
                visit.location,
                visit.delivery or nothing,
                visit.pickup or nothing,
                window[0],
                tasks,
                skilled,
            )
        if found is None:
            offers.append(Offer(window=window))
        else:
            cost, vehicle, position, start = found
            offers.append(
                Offer(
                    window=window,
                    vehicle=arrays.fleet[vehicle],
                    position=position,
                    start=start,
                    extra_cost=cost,
                )
            )
    return tuple(offers)


def _load(problem: Problem, plan: Plan) -> _Loaded:
    loaded = _loaded.get(id(plan))
    if loaded is not None and loaded.problem is problem:
        return loaded
    arrays = to_arrays(problem, plan.objective, guest=True)
    solution = core.Solution(core.Model(arrays), 0)
    load_exactly(solution, arrays, plan, "the plan")
    sizes = [
        len(problem.matrices[vehicle.profile].durations) for vehicle in problem.vehicles if problem.matrices
    ]
    if not sizes and problem.coordinates is not None:
        sizes = [len(problem.coordinates)]
    if loaded is None:
        weakref.finalize(plan, _loaded.pop, id(plan), None)
    loaded = _loaded[id(plan)] = _Loaded(problem, arrays, solution, min(sizes), threading.Lock())
    return loaded


def pin(problem: Problem, promised: Plan | Mapping[int, Window]) -> Problem:
    """The problem in which visits keep only their promised window: that of a plan, or by visit id.

    Those visits are marked as `promised`, so that a full fleet leaves out others first.
    """
    if not isinstance(problem, Problem):
        raise InputError(f"problem must be a Problem, not {shown(problem)}.")
    if isinstance(promised, Plan):
        promised = {stop.visit.id: stop.window for r in promised.routes for stop in r.stops if stop.window}
    unknown = values.mapping(promised, "promised").keys() - {visit.id for visit in problem.visits}
    if unknown:
        raise InputError(
            f"a window is promised to visit {shown(unknown.pop())}, which the problem does not have."
        )
    visits = [
        dataclasses.replace(visit, windows=[promised[visit.id]], promised=True)
        if visit.id in promised
        else visit
        for visit in problem.visits
    ]
    return dataclasses.replace(problem, visits=visits)
