"""What both searches work on: the solution, the budget, and the best plan with its history."""

from __future__ import annotations

import math
from collections.abc import Callable

from vrpmtw.bridge import core
from vrpmtw.bridge.arrays import Arrays, Routes
from vrpmtw.search.budget import Budget

Progress = Callable[[str, float, float], object]
Rank = tuple[int, int, float]  # priority left out, visits left out, cost

REPORT_SECONDS = 0.1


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
        self.arrays, self.budget, self.progress = arrays, budget, progress
        self.solution = core.Solution(model, seed, fixed_windows)
        self.annealer = core.Annealer(self.solution)
        # The search may not be paying for waiting, so this second solution gives its plans their true cost.
        self.judge = core.Solution(model, 0)
        self.waiting_costs = any(kind.wait_price for kind in arrays.kinds)
        self.started_with: Routes = {}
        self.best: Routes = {}
        self.best_rank: Rank = self.judge.best_rank
        self.history: list[tuple[float, float]] = []
        self.phase = "construction"
        self._improvements_seen = self.solution.improvements
        self._next_report = 0.0
        self._shown: Rank = (*self.best_rank[:2], 0.0)  # The empty plan is no point of the history.

    def run(self, removals: bytes, insertion: core.Insertion, iterations: int) -> int:
        """Run a segment, and return its best outcome: rejected (0), accepted, improved or best (3)."""
        outcome = self.annealer.run(removals, insertion, iterations)
        self.budget.done = self.annealer.iterations
        if (now := self.budget.elapsed()) >= self._next_report:
            self._next_report = now + min(REPORT_SECONDS, now / 10)
            self._report()
        return outcome

    def _report(self) -> None:
        """Tell the caller where the search stands, without a change to anything that it decides by."""
        if self.solution.improvements != self._improvements_seen:
            self._improvements_seen = self.solution.improvements
            self._note(self._rank_of_solution())
        if self.progress is not None:
            self.progress(self.phase, min(1.0, self.budget.progress()), self._shown[2])

    def _note(self, rank: Rank) -> None:
        if rank < self._shown:
            self._shown = rank
            self.history.append((self.budget.elapsed(), rank[2]))

    def _rank_of_solution(self) -> Rank:
        if self.solution.wait_share or not self.waiting_costs:
            return self.solution.best_rank
        self.judge.load(self.solution.best_routes())
        return self.judge.best_rank

    def keep_best(self) -> None:
        """Keep the solution's best plan if it is the best of all. Call this before a `load` forgets it."""
        rank = self._rank_of_solution()
        if rank < self.best_rank:
            self.best, self.best_rank = self.solution.best_routes(), rank
        self._note(rank)

    def drop_smallest_route(self) -> None:
        """Take the present plan as the one to return to, whatever it costs, and go on with a route fewer."""
        self.keep_best()
        routes = self.solution.current_routes()
        if len(routes) < self.solution.best_route_count:
            self.solution.load(routes)
        self.solution.empty_route(min(routes, key=lambda vehicle: len(routes[vehicle])))
        self.solution.max_routes = self.solution.route_count

    def forbid_leaving_out(self) -> None:
        """Price the visits left out so that priority counts first, then their number, and only then cost."""
        visits = len(self.arrays.priority)
        # A power of two, so that sums of these large penalties are exact and leave the cost its digits.
        unit = 2.0 ** math.frexp(10 * (self.solution.cost + self.solution.dearest_visit))[1]
        self.solution.set_penalties([unit * (1 + priority * visits) for priority in self.arrays.priority])
