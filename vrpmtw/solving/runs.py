"""Many runs of the search, each on one thread, of which the best is kept."""

from __future__ import annotations

import contextlib
import dataclasses
import functools
import math
import threading
import time
import warnings
from collections.abc import Iterable, Mapping
from concurrent.futures import (
    FIRST_COMPLETED,
    BrokenExecutor,
    CancelledError,
    Executor,
    Future,
    ThreadPoolExecutor,
    wait,
)
from typing import Any, cast

from vrpmtw.base import values
from vrpmtw.base.errors import InputError, InputWarning
from vrpmtw.model.interrupted import Interrupted
from vrpmtw.model.plan import Plan
from vrpmtw.model.problem import Problem
from vrpmtw.model.rank import rank
from vrpmtw.search.params import PRESETS, resolve
from vrpmtw.search.run import solve_once
from vrpmtw.search.state import Progress
from vrpmtw.solving.balance import Fair, solve_fairly
from vrpmtw.solving.executors import Flag, Stoppable

MOST_QUEUED = 2_048
POLL_SECONDS = 0.2
GRACE_SECONDS = 3.0  # after Ctrl-C, for the runs in flight to hand in their plans


def best_of(
    problem: Problem,
    runs: int,
    executor: Executor | None,
    seed: int,
    progress: Progress | None,
    options: Mapping[str, Any],
    fair: Fair | None = None,
) -> Plan:
    """The best plan of the seeds `seed`, `seed + 1` and so on; of equals, the first seed's.

    Each run has the whole budget in `options`, which are keywords of `solve_once`. The plan's `iterations`
    are those of all runs, and its `seconds` the time until the last had ended.
    """
    if executor is not None and not isinstance(executor, Executor):
        raise InputError(f"executor must be a concurrent.futures.Executor, not {values.shown(executor)}.")
    seeds = range(seed, seed + runs)
    tally = _Tally(problem, len(seeds), progress, fair)
    try:
        if executor is None:
            _one_by_one(tally, seeds, options)
        else:
            _spread(tally, seeds, options, executor)
    except KeyboardInterrupt:
        if tally.best is None:
            raise
        raise Interrupted(tally.result()) from None
    return tally.result()


class _Tally:
    """The best plan so far, whatever the order in which runs end."""

    def __init__(self, problem: Problem, runs: int, progress: Progress | None, fair: Fair | None) -> None:
        self.problem, self.runs, self._progress = problem, runs, progress
        self.fair, self._rank = fair, rank if fair is None else fair.rank
        self.best: Plan | None = None
        self.finished = self._iterations = self._best_number = 0
        self._began = time.perf_counter()

    def add(self, number: int, plan: Plan) -> None:
        if self.best is None or (self._rank(plan), number) < (self._rank(self.best), self._best_number):
            self.best, self._best_number = plan, number
        self.finished += 1
        self._iterations += plan.iterations

    def show(self, phase: str = "", fraction: float = 0.0, cost: float = math.inf) -> None:
        """Progress over all runs, given that of the one in hand."""
        if self._progress is not None:
            least = cost if self.best is None else min(cost, self.best.cost)
            self._progress(
                f"{self.finished} of {self.runs} runs", (self.finished + fraction) / self.runs, least
            )

    def result(self) -> Plan:
        assert self.best is not None
        seconds = time.perf_counter() - self._began
        return dataclasses.replace(
            self.best, problem=self.problem, iterations=self._iterations, seconds=seconds
        )


def _one_by_one(tally: _Tally, seeds: range, options: Mapping[str, Any]) -> None:
    for number, seed in enumerate(seeds):
        try:
            tally.add(number, _search(tally.problem, tally.fair, seed=seed, progress=tally.show, **options))
        except Interrupted as interruption:
            tally.add(number, interruption.plan)
            raise
        tally.show()


def _spread(tally: _Tally, seeds: range, options: Mapping[str, Any], executor: Executor) -> None:
    # A search without iterations finds bad arguments here, and is the plan if Ctrl-C comes before any other.
    first = _search(tally.problem, tally.fair, seed=seeds[0], **{**options, "iterations": 0})
    # A parameter file is on this machine, and the workers may not be.
    params = resolve(options.get("preset", "default"), first.objective, options.get("params"))
    preset = next(name for name, each in PRESETS.items() if type(each[first.objective]) is type(params))
    options = {**options, "preset": preset, "params": dataclasses.asdict(params)}
    stop: Flag | None = None
    if isinstance(executor, Stoppable):
        stop = executor.stop
    elif isinstance(executor, ThreadPoolExecutor):
        stop = threading.Event()
    task = functools.partial(_run, tally.problem, tally.fair, options, stop)
    pending: dict[Future[Plan], int] = {}
    lost: list[BaseException] = []
    try:
        for number, seed in enumerate(seeds):
            try:
                pending[executor.submit(task, seed)] = number
            except BrokenExecutor as error:
                lost.append(error)
            while len(pending) > (MOST_QUEUED if seed != seeds[-1] else 0):
                lost += _collect(tally, pending, wait(pending, POLL_SECONDS, FIRST_COMPLETED).done)
                tally.show()
    except KeyboardInterrupt:
        with contextlib.suppress(KeyboardInterrupt):  # a second Ctrl-C does not wait
            _wind_down(tally, pending, stop)
        tally.add(len(seeds), first)
        raise
    finally:
        for future in pending:
            future.cancel()
    if lost:
        cause = f"{len(lost)} of {len(seeds)} runs were lost ({type(lost[0]).__name__}: {lost[0]})"
        if tally.best is None:
            raise OSError(f"{cause}.") from lost[0]
        warnings.warn(f"{cause}; the plan is the best of the others.", InputWarning, stacklevel=4)


def _collect(
    tally: _Tally, pending: dict[Future[Plan], int], done: Iterable[Future[Plan]]
) -> list[BaseException]:
    """Count these runs. Gives the errors of those that a dead worker, say, took with it."""
    lost: list[BaseException] = []
    for future in done:
        error = CancelledError() if future.cancelled() else future.exception()
        if error is None:
            tally.add(pending[future], future.result())
        elif isinstance(error, InputError):
            raise error
        else:
            lost.append(error)
        del pending[future]
    return lost


def _wind_down(tally: _Tally, pending: dict[Future[Plan], int], stop: Flag | None) -> None:
    if stop is not None:
        stop.set()
    else:  # not otherwise: a Dask future lets itself be cancelled while it runs, and its plan is gone
        for future in reversed(pending):
            future.cancel()
    deadline = time.perf_counter() + GRACE_SECONDS
    while (live := [f for f in pending if not f.cancelled()]) and (
        left := deadline - time.perf_counter()
    ) > 0:
        _collect(tally, pending, wait(live, left, FIRST_COMPLETED).done)


def _search(problem: Problem, fair: Fair | None, **options: Any) -> Plan:
    return solve_once(problem, **options) if fair is None else solve_fairly(problem, fair=fair, **options)


def _run(
    problem: Problem, fair: Fair | None, options: Mapping[str, Any], stop: Flag | None, seed: int
) -> Plan:
    """One run on a worker. Its plan goes back without the problem, which may be large."""
    next_look = 0.0

    def watch(phase: str, fraction: float, cost: float) -> None:
        nonlocal next_look
        if stop is not None and time.perf_counter() >= next_look:
            next_look = time.perf_counter() + POLL_SECONDS
            if stop.is_set():
                raise KeyboardInterrupt

    if stop is not None and stop.is_set():
        raise RuntimeError("the run was called off")
    try:
        plan = _search(problem, fair, seed=seed, progress=watch, **options)
    except Interrupted as interruption:
        plan = interruption.plan
    except KeyboardInterrupt:  # before there was a plan; it must not end the worker
        raise RuntimeError("the run was called off") from None
    return dataclasses.replace(plan, problem=cast(Problem, None))
