"""One search on one thread, from its start to its plan."""

from __future__ import annotations

import dataclasses
import math
import os
import warnings
from collections import Counter
from collections.abc import Mapping, Sequence
from itertools import accumulate, pairwise
from typing import Any

from vrpmtw.base.errors import InputWarning
from vrpmtw.bridge import core
from vrpmtw.bridge.arrays import Arrays, Routes, to_arrays
from vrpmtw.bridge.routes import routes_by_id
from vrpmtw.bridge.schedule import plan_of
from vrpmtw.bridge.ties import with_ties_broken
from vrpmtw.model import rules
from vrpmtw.model.interrupted import Interrupted
from vrpmtw.model.members import describe
from vrpmtw.model.plan import Plan
from vrpmtw.model.problem import Objective, Problem
from vrpmtw.model.steps import StepKey
from vrpmtw.search import paper
from vrpmtw.search.budget import Budget
from vrpmtw.search.default import DefaultSearch
from vrpmtw.search.paper import PaperSearch
from vrpmtw.search.params import PaperParams, resolve
from vrpmtw.search.state import Progress, Search

DEFAULT_SECONDS = 10.0

ParamsArgument = Mapping[str, Any] | str | os.PathLike[str] | None
Initial = Plan | Mapping[int, Sequence[StepKey]] | None


def solve_once(
    problem: Problem,
    objective: Objective = "distance",
    *,
    time_limit: float | None = None,
    iterations: int | None = None,
    seed: int = 1,
    preset: str = "default",
    params: ParamsArgument = None,
    initial: Initial = None,
    progress: Progress | None = None,
) -> Plan:
    """One search on this thread, with arguments that `solve` has checked."""
    if time_limit is None and iterations is None:
        time_limit = default_seconds(problem)
    budget = Budget(time_limit, iterations)
    settings = resolve(preset, objective, params)
    if isinstance(settings, PaperParams):
        rules.require(paper.SUPPORTED, problem, "the paper's search", "The default preset does.")
    start = routes_by_id(problem, problem.initial if initial is None else initial, "the initial plan")
    fixed_windows = isinstance(settings, PaperParams) and not settings.implicit_windows
    arrays = to_arrays(problem, objective)
    search = Search(with_ties_broken(arrays), seed, budget, progress, fixed_windows)
    _warm_start(search, start)
    try:
        if isinstance(settings, PaperParams):
            PaperSearch(search, settings, seed).run()
        else:
            DefaultSearch(search, settings, seed).run()
    except KeyboardInterrupt:
        raise Interrupted(_finish(search, arrays)) from None
    return _finish(search, arrays)


def default_seconds(problem: Problem) -> float:
    return min(DEFAULT_SECONDS, max(0.1, (len(problem.tasks) / 12) ** 2))


def _warm_start(search: Search, start: Mapping[int, Sequence[StepKey]]) -> None:
    """Load the start, less repeated visits and those that break a rule."""
    arrays, wanted = search.arrays, search.arrays.indexed(start)
    seen: set[int] = set()
    routes: Routes = {}
    for vehicle, route in wanted.items():
        routes[vehicle] = []
        for step in route:
            if step not in seen or step >= len(arrays.tasks):
                routes[vehicle].append(step)
            seen.add(step)
    search.solution.load(routes)
    search.keep_best()
    search.started_with = loaded = search.solution.current_routes()
    broken = [vehicle for vehicle, route in wanted.items() if loaded.get(vehicle) != route]
    if broken:
        taken = sum(map(len, wanted.values())) - sum(map(len, loaded.values()))
        warnings.warn(
            f"the initial plan is infeasible, first on the route of {describe(arrays.fleet[broken[0]])}; "
            f"it was repaired by taking out {taken} of its stops.",
            InputWarning,
            stacklevel=4,
        )


def _finish(search: Search, arrays: Arrays) -> Plan:
    """The best plan, with every visit added that still fits into it."""
    search.keep_best()
    search.repricer.load(search.best)
    core.fill(search.repricer)
    solution, routes = search.repricer, search.repricer.current_routes()
    if arrays is not search.arrays:
        solution = core.Solution(core.Model(arrays), 0)
        solution.load(routes)
    plan = plan_of(arrays, solution, _drivers(arrays, routes, search.started_with))
    seconds = search.budget.elapsed()
    history = search.history
    if not history or not math.isclose(history[-1][1], plan.cost):
        history.append((seconds, plan.cost))
    return dataclasses.replace(plan, history=tuple(history), iterations=search.budget.done, seconds=seconds)


def _drivers(arrays: Arrays, routes: Routes, start: Routes) -> dict[int, int]:
    """Share out the routes among equal vehicles: where the start had most of their tasks, else in order."""
    firsts = list(accumulate((kind.vehicles for kind in arrays.kinds), initial=0))
    before = {step: vehicle for vehicle, route in start.items() for step in route if step < len(arrays.tasks)}
    drivers: dict[int, int] = {}
    for first, end in pairwise(firsts):
        holders = [vehicle for vehicle in routes if first <= vehicle < end]
        taken = set()
        shared = Counter(
            (holder, before[step]) for holder in holders for step in routes[holder] if step in before
        )
        for (holder, vehicle), _ in shared.most_common():
            if first <= vehicle < end and holder not in drivers and vehicle not in taken:
                drivers[holder] = vehicle
                taken.add(vehicle)
        waiting = sorted(
            (holder for holder in holders if holder not in drivers), key=lambda key: min(routes[key])
        )
        drivers.update(
            zip(waiting, (vehicle for vehicle in range(first, end) if vehicle not in taken), strict=False)
        )
    return drivers
