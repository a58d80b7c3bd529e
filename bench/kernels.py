"""Routes and searches of a chosen size, for timing the core."""

from __future__ import annotations

import functools

from vrpmtw._probe import RouteProbe
from vrpmtw.bridge import core
from vrpmtw.bridge.arrays import to_arrays
from vrpmtw.formats import belhaiza
from vrpmtw.formats.generate import generate
from vrpmtw.model.problem import Problem
from vrpmtw.search.run import solve_once

LOOSE = 10  # visits that are priced against each route


@functools.cache
def generated(visits: int, route_length: int = 10, windows: int | None = None) -> Problem:
    text = generate(visits, route_length=route_length, windows=(2, 6) if windows is None else windows)
    return belhaiza.parse(text, "generated")


@functools.cache
def route_of(length: int, windows: int) -> tuple[RouteProbe, list[int]]:
    """A route of `length` visits cut from a searched plan, and visits that were taken out of it.

    Each of those fits somewhere, so that the labels are really used.
    """
    problem = generated(3 * (length + LOOSE), 2 * (length + LOOSE), windows)
    plan = solve_once(problem, "duration", iterations=2000)
    longest = max(plan.routes, key=lambda route: len(route.stops))
    order = [stop.visit.id - 1 for stop in longest.stops][: length + LOOSE]
    loose = [order[index * len(order) // LOOSE] for index in range(LOOSE)]
    solution = core.Solution(core.Model(to_arrays(problem, "duration")), 0)
    solution.load({0: [visit for visit in order if visit not in loose]})
    if len(solution.current_routes()[0]) != length:
        raise RuntimeError(f"the plan has no route of {length + LOOSE} visits")
    return RouteProbe(solution, 0), loose
