"""`solve`: from a problem to a plan."""

from __future__ import annotations

from collections.abc import Mapping
from typing import TYPE_CHECKING, Any

from vrpmtw.base import values
from vrpmtw.base.errors import InputError
from vrpmtw.base.values import shown
from vrpmtw.model.fairness import BALANCES, Balance
from vrpmtw.model.plan import Plan
from vrpmtw.model.problem import OBJECTIVES, Objective, Problem
from vrpmtw.search.params import PaperParams, resolve
from vrpmtw.search.run import Initial, ParamsArgument, solve_once
from vrpmtw.search.state import Progress
from vrpmtw.solving.balance import Fair, Head, solve_fairly

if TYPE_CHECKING:
    from concurrent.futures import Executor


def solve(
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
    runs: int = 1,
    executor: Executor | None = None,
    balance: Balance | None = None,
    now: float | None = None,
) -> Plan:
    """Find a plan with the most priority served, then the most visits, then the least cost.

    `objective` is "distance" (vehicles and travel) or "duration" (also setup, service and waiting). The
    search ends after `time_limit` seconds or `iterations`; with neither, after 10 s, or sooner on a tiny
    problem. The same `seed` and `iterations` give the same plan. `params` overrides the `preset`: a
    mapping, or the path of a parameter file. `initial` is a warm start: a Plan, or a mapping from vehicle
    id to its steps. `progress(phase, fraction, best_cost)` is called about ten times a second. With `runs`,
    that many seeds each get the whole budget, on `executor` if one is given, and the best plan is returned.

    With `balance`, "duration" or "stops", the longest route is made as short as can be before cost is saved.
    With `now`, `initial` is being driven: what is done or under way by then stays, and the rest is planned.

    Raises InputError for bad arguments, and on Ctrl-C Interrupted, which holds the best plan so far.
    """
    if not isinstance(problem, Problem):
        raise InputError(f"problem must be a Problem, not {shown(problem)}. vrpmtw.read opens a file.")
    if objective not in OBJECTIVES:
        raise InputError(f"objective must be distance or duration, not {shown(objective)}.")
    if progress is not None and not callable(progress):
        raise InputError(f"progress must be a function, not {shown(progress)}.")
    if values.whole(runs, "runs", 1_000_000) < 1:
        raise InputError("runs must be at least 1.")
    if balance is not None and balance not in BALANCES:
        raise InputError(f"balance must be duration or stops, not {shown(balance)}.")
    seed = values.whole(seed, "seed", 2**63 - 1)
    options: dict[str, Any] = {
        "objective": objective,
        "time_limit": None if time_limit is None else values.number(time_limit, "the time limit"),
        "iterations": None if iterations is None else values.whole(iterations, "iterations"),
        "preset": preset,
        "params": params,
    }

    def search(problem: Problem, initial: Initial, heads: Mapping[int, Head]) -> Plan:
        fair = None if balance is None else Fair(balance, heads)
        if runs > 1 or executor is not None:
            from vrpmtw.solving.runs import best_of  # loads multiprocessing

            return best_of(problem, int(runs), executor, seed, progress, options | {"initial": initial}, fair)
        if fair is not None:
            return solve_fairly(problem, fair=fair, seed=seed, initial=initial, progress=progress, **options)
        return solve_once(problem, seed=seed, initial=initial, progress=progress, **options)

    if now is None:
        return search(problem, initial, {})
    if isinstance(resolve(preset, objective, params), PaperParams):
        raise InputError("the paper's search does not support now. The default preset does.")
    from vrpmtw.solving.replan import replan

    return replan(problem, objective, initial, values.number(now, "now"), balance, search)
