"""The price of leaving a visit out while the default search anneals."""

from __future__ import annotations

import math

import numpy as np

from vrpmtw.bridge.arrays import by_request
from vrpmtw.search.fleet import FIRM
from vrpmtw.search.params import DefaultParams
from vrpmtw.search.state import Search

SERVED_SHARE = 0.3  # of iterations that should end on a complete plan
RESPONSE, MOST_RESPONSE = 25, 2_500  # iterations in which the floor follows that: for each task, and at most
MEMORY, LEAST_MEMORY = 50, 5_000  # iterations in which a raised price falls back: for each task, and at least
HIGHEST_FLOOR = 100  # legs
LOST, LEAST_LOST = 50, 20_000  # iterations without a complete plan: for each task, and at least
LARGE = 200  # tasks


class AdaptivePenalties:
    """For a problem whose visits can all be served.

    A price of a few legs lets the search pass through plans that lack some visits, on its way between
    complete plans that tight windows keep apart. A visit's price rises while it stays out.

    Dropping visits and forcing them back shakes the plan at any temperature. A small plan still passes
    through its best states, but a large one never settles. So its price rises as it cools.

    Where complete plans are very rare, the search gets lost among the others. Prices then rise as in route
    minimisation, until it has squeezed into a complete one.
    """

    def __init__(self, search: Search, leg: float, params: DefaultParams, haste: float) -> None:
        self.annealer, self.solution, self.settings = search.annealer, search.solution, search.settings
        self.lowest, self.highest = params.penalty_floor * leg, HIGHEST_FLOOR * leg
        # No prizes may pay for leaving out a request that has none.
        self.highest += float(search.arrays.prize.sum())
        self.settles_below = leg if search.solution.model.tasks > LARGE else 0
        self.floor = 3 * self.lowest
        self.response = min(MOST_RESPONSE, RESPONSE * max(1, self.solution.model.tasks))
        self.memory = max(LEAST_MEMORY, MEMORY * self.solution.model.tasks)
        self.served = self.annealer.served_iterations
        self.leg, self.astray = leg, 0
        self.settings.penalty_growth = self.growth = params.penalty_growth * haste * leg
        self.solution.relax_penalties(self.floor, 0)

    def update(self, iterations: int) -> None:
        """Call after each segment."""
        served, self.served = self.annealer.served_iterations - self.served, self.annealer.served_iterations
        patience = max(LEAST_LOST, LOST * self.solution.model.tasks)
        was_lost, self.astray = self.astray > patience, 0 if served else self.astray + iterations
        lost = self.astray > patience
        self.settings.penalty_growth = FIRM.penalty_growth * self.leg if lost else self.growth
        if lost or was_lost:
            self.floor = self.highest
            if lost != was_lost:
                self.solution.relax_penalties(max(self.highest, FIRM.penalty * self.leg), 0)
            return
        shortfall = SERVED_SHARE * iterations - served
        self.floor = max(self.lowest, min(self.highest, self.floor * math.exp(shortfall / self.response)))
        settling = self.lowest * self.settles_below / self.settings.temperature
        self.solution.relax_penalties(
            max(self.floor, min(self.highest, settling)), math.exp(-iterations / self.memory)
        )


def price_by_work(search: Search) -> float:
    """For too small a fleet: make it cheaper to leave out long work. Returns the cost of a mean visit.

    A vehicle's time is what runs out, so work is priced like driving even where the objective does not.
    """
    arrays, solution = search.arrays, search.solution
    _, driving_cost, travel_time = search.totals()
    per_time = driving_cost / travel_time if travel_time else 0.0
    work = by_request(arrays.types, arrays.steps.work[0][::2])
    unpriced = np.maximum(0, per_time * work - arrays.least_cost)[: len(arrays.tasks)]
    visit_cost = float(solution.cost / max(1, search.most_served()) + unpriced.mean()) or 1.0
    solution.set_penalties(
        np.maximum(visit_cost, 4 * visit_cost * search.weights - unpriced) + arrays.prize.sum()
    )
    return visit_cost
