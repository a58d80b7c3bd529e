"""Several searches in a row that share one budget."""

from __future__ import annotations

import time
from collections.abc import Mapping
from typing import Any

from vrpmtw.model.interrupted import Interrupted
from vrpmtw.model.plan import Plan
from vrpmtw.model.problem import Objective, Problem
from vrpmtw.search.run import Initial, solve_once
from vrpmtw.search.state import Progress


class Stages:
    """`options` are keywords of `solve_once`. After Ctrl-C nothing is left of the budget."""

    def __init__(
        self,
        seconds: float | None,
        iterations: int | None,
        seed: int,
        progress: Progress | None,
        options: Mapping[str, Any],
    ) -> None:
        self._seconds, self._iterations, self._seed = seconds, iterations, seed
        self._progress, self._options = progress, options
        self._began, self._share_used, self._overrun = time.perf_counter(), 0.0, 0.0
        self.iterations_done, self.was_interrupted = 0, False

    def elapsed(self) -> float:
        return time.perf_counter() - self._began

    def left(self) -> float:
        """The share of the budget. With both limits the count leads, so that a run in time repeats."""
        if self.was_interrupted or self._seconds == 0 or self._iterations == 0:
            return 0.0
        by_time = 1.0 if self._seconds is None else 1 - (self.elapsed() + self._overrun) / self._seconds
        return by_time if self._iterations is None or by_time <= 0 else 1 - self._share_used

    def run(self, problem: Problem, objective: Objective, start: Initial, share: float, phase: str) -> Plan:
        before, began = 1 - self.left(), self.elapsed()
        seconds = self._seconds
        if seconds is not None:
            seconds = max(0.0, seconds * share if self._iterations is None else seconds - began)

        def show(_: str, fraction: float, cost: float) -> None:
            if self._progress is not None:
                self._progress(phase, min(1.0, before + share * fraction), cost)

        try:
            plan = solve_once(
                problem,
                objective,
                time_limit=seconds,
                iterations=None if self._iterations is None else int(self._iterations * share),
                seed=self._seed,
                initial=start,
                progress=show,
                **self._options,
            )
        except Interrupted as interruption:
            plan, self.was_interrupted = interruption.plan, True
        self._seed = (self._seed * 6364136223846793005 + 1) % 2**63
        self._share_used += share
        self.iterations_done += plan.iterations
        if seconds is not None:
            self._overrun = max(0.0, self.elapsed() - began - seconds)
        return plan
