"""What both searches work on: the solution, the budget, and the best plan with its history."""

from __future__ import annotations

import math
from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from vrpmtw.bridge import core
from vrpmtw.bridge.arrays import Arrays, Routes, by_request
from vrpmtw.bridge.neighbours import neighbours_of
from vrpmtw.bridge.settings import Settings
from vrpmtw.model.rank import Rank, weights
from vrpmtw.search.budget import Budget

Progress = Callable[[str, float, float], object]

REPORT_SECONDS = 0.1


class Totals(NamedTuple):
    fixed_cost: float
    driving_cost: float
    travel_time: float


class Search:
    def __init__(
        self,
        arrays: Arrays,
        seed: int,
        budget: Budget,
        progress: Progress | None,
        fixed_windows: bool = False,
    ) -> None:
        model = core.Model(arrays)
        neighbours = neighbours_of(arrays, model)
        self.arrays, self.budget, self.progress = arrays, budget, progress
        self.solution = core.Solution(model, seed, fixed_windows, neighbours)
        self.annealer, self.settings = core.Annealer(self.solution), Settings()
        tasks = arrays.tasks
        self.weights = by_request(arrays.types[: len(tasks)], np.array(weights(tasks), float))
        # The search may not be paying for timing, so this second solution gives its plans their true cost.
        self.repricer = core.Solution(model, 0, False, neighbours)
        self.pays_for_time = any(kind.overtime_price or kind.pays_windows for kind in arrays.kinds)
        self.timing_costs = self.pays_for_time or any(kind.wait_price for kind in arrays.kinds)
        self.started_with: Routes = {}
        self.best: Routes = {}
        self.best_rank = Rank(*self.repricer.best_rank)
        self.history: list[tuple[float, float]] = []
        self.phase = "construction"
        self._improvements_seen = self.solution.improvements
        self._next_report = self._repricing_seconds = 0.0
        self._shown = self.best_rank._replace(cost=0.0)  # The empty plan is no point of the history.

    def run(self, removals: bytes, repair: core.Repair, iterations: int) -> int:
        """Run a segment, and return its best outcome: rejected (0), accepted, improved or best (3)."""
        outcome = self.annealer.run(removals, repair, iterations, self.settings)
        self.budget.done = self.annealer.iterations
        if (now := self.budget.elapsed()) >= self._next_report:
            self._report()
            # On a very large plan, a report may itself take a while.
            self._next_report = now + max(min(REPORT_SECONDS, now / 10), 50 * self._repricing_seconds)
        return outcome

    def _report(self) -> None:
        """Tell the caller where the search stands, without a change to anything that it decides by."""
        if self.solution.improvements != self._improvements_seen:
            self._improvements_seen = self.solution.improvements
            began = self.budget.elapsed()
            self._note(self.solution_rank())
            self._repricing_seconds = self.budget.elapsed() - began
        if self.progress is not None:
            self.progress(self.phase, min(1.0, self.budget.progress()), self._shown.cost)

    def _note(self, rank: Rank) -> None:
        if rank < self._shown:
            self._shown = rank
            self.history.append((self.budget.elapsed(), rank.cost))

    def totals(self) -> Totals:
        """Of the present plan."""
        return Totals(*core.totals(self.solution))

    def most_served(self) -> int:
        """How many tasks the solution's best plan serves."""
        if all(self.arrays.required[: len(self.arrays.problem.visits)]):
            return len(self.arrays.tasks) - self.solution.best_rank[1]
        return self.solution.served_count

    def solution_rank(self) -> Rank:
        """Of the solution's best plan, at the full cost of its timing."""
        if self.solution.timing_share or not self.timing_costs:
            return Rank(*self.solution.best_rank)
        self.repricer.load(self.solution.best_routes())
        return Rank(*self.repricer.best_rank)

    def keep_best(self) -> None:
        """Keep the solution's best plan if it is the best of all. Call this before a `load` forgets it."""
        rank = self.solution_rank()
        if rank < self.best_rank:
            self.best, self.best_rank = self.solution.best_routes(), rank
        self._note(rank)

    def drop_smallest_route(self) -> None:
        """Take the present plan as the one to return to, whatever it costs, and empty its smallest route."""
        solution = self.solution
        if solution.route_count < solution.best_route_count:
            self.keep_best()
            solution.take_as_best()
        sizes = core.route_sizes(solution)
        solution.empty_route(min(sizes, key=sizes.__getitem__))
        solution.max_routes = solution.route_count

    def forbid_unassigned(self) -> None:
        """Price unassigned requests so that priority counts first, then their number, and only then cost."""
        # A power of two, so that sums of these large penalties are exact and leave the cost its digits.
        unit = (
            2.0
            ** math.frexp(
                10 * (self.solution.cost + self.solution.dearest_request + self.arrays.prize.sum())
            )[1]
        )
        self.solution.set_penalties(unit * self.weights)
