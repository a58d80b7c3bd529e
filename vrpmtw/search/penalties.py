"""The price of leaving a visit out while the default search anneals."""

from __future__ import annotations

import math

import numpy as np

from vrpmtw.search.params import DefaultParams
from vrpmtw.search.state import Search

SERVED_SHARE = 0.3  # of iterations that should end on a complete plan
RESPONSE = 5_000  # iterations in which the floor follows that aim
MEMORY = 20_000  # iterations in which a raised price falls back
HIGHEST_FLOOR = 100  # legs
LARGE, AMPLE = 200, 2_000  # visits, and iterations for each


class AdaptivePenalties:
    """For a problem whose visits can all be served.

    A price of a few legs lets the search pass through plans that lack some visits, on its way between
    complete plans that tight windows keep apart. A visit's price rises while it stays out.

    Dropping visits and forcing them back shakes the plan at any temperature. A small plan still passes
    through its best states, but a large one never settles. So given ample time, its price rises as it cools.
    """

    def __init__(self, search: Search, leg: float, params: DefaultParams) -> None:
        self.annealer = search.annealer
        self.lowest, self.highest = params.penalty_floor * leg, HIGHEST_FLOOR * leg
        visits = search.solution.model.visits
        self.settles_below = leg if visits > LARGE and search.budget.iterations_left() > AMPLE * visits else 0
        self.floor = 3 * self.lowest
        self.served = self.annealer.served_iterations
        self.annealer.penalty_growth = params.penalty_growth * leg
        self.annealer.relax_penalties(self.floor, 0)

    def update(self, iterations: int) -> None:
        """Call after each segment."""
        shortfall = SERVED_SHARE * iterations - (self.annealer.served_iterations - self.served)
        self.served = self.annealer.served_iterations
        self.floor = max(self.lowest, min(self.highest, self.floor * math.exp(shortfall / RESPONSE)))
        settling = self.lowest * self.settles_below / self.annealer.temperature
        self.annealer.relax_penalties(
            max(self.floor, min(self.highest, settling)), math.exp(-iterations / MEMORY)
        )


def price_by_work(search: Search) -> float:
    """For too small a fleet: make it cheaper to leave out long work. Returns the cost of a mean visit.

    A vehicle's time is what runs out, so work is priced like driving even where the objective does not.
    """
    arrays, solution = search.arrays, search.solution
    per_time = solution.driving_cost / solution.travel_time if solution.travel_time else 0.0
    unpriced = np.maximum(0, per_time * np.array(arrays.task_tables[0].work[::2]) - arrays.least_cost)
    served = max(1, len(unpriced) - solution.best_rank[1])
    visit_cost = float(solution.cost / served + unpriced.mean()) or 1.0
    weights = 1 + np.array(arrays.priority, float) * len(unpriced)
    solution.set_penalties(np.maximum(visit_cost, 4 * visit_cost * weights - unpriced))
    return visit_cost
