"""Larsen and Pacino's search: temperature tuning, route minimisation, then optimisation."""

from __future__ import annotations

import math
import random

from vrpmtw.base.memory import require_room
from vrpmtw.bridge.core import Removal, Repair, fill
from vrpmtw.bridge.fast_paths import PLAIN
from vrpmtw.search.params import PaperParams
from vrpmtw.search.state import Search
from vrpmtw.search.weights import AdaptiveWeights

SUPPORTED = PLAIN
UNASSIGNED_PENALTY = 10_000
ROUTE_PENALTY = 1_000_000
MOST_TUNING = 0.03  # of the budget: a short run must not end while it is still tuning


def unassigned_allowed(progress: float) -> float:
    """The staircase: how many visits may be unassigned for route minimisation to go on."""
    return math.inf if progress < 0.1 else min(5, 8 - math.floor(10 * progress))


class PaperSearch:
    def __init__(self, search: Search, params: PaperParams, seed: int) -> None:
        self.search, self.params, self.solution = search, params, search.solution
        self.removals = [bytes([Removal[name.upper()]]) for name in params.removals]
        self.insertions = [Repair[name.upper()] for name in params.insertions]
        scores = (1, params.score_accepted, params.score_improved, params.score_best)
        rng = random.Random(seed)
        self.removal_weights = AdaptiveWeights(len(self.removals), scores, params.decay, rng)
        self.insertion_weights = AdaptiveWeights(len(self.insertions), scores, params.decay, rng)
        self.reference_cost = 0.0
        search.settings.min_removed, search.settings.max_removed = params.min_removed, params.max_removed
        search.settings.keeps_history = "history" in params.removals
        if search.settings.keeps_history:
            require_room(len(search.arrays.tasks) + 1, "the history of the paper's search", bytes_each=4)

    def run(self) -> None:
        fill(self.solution, first_fit=True)
        self.search.budget.start_search()
        self.search.forbid_unassigned()
        self.tune_temperature()
        if self.search.totals().fixed_cost and not self.solution.without_room:
            self.minimise_routes()
        self.optimise()

    def iterate(self, progress: float) -> None:
        if self.reference_cost:
            # The paper's test r < exp(tau * delta / cost), with tau from its equation for a chance of 1/2.
            start, end = self.params.worsening_start, self.params.worsening_end
            worsening = start ** (1 - progress) * end**progress
            self.search.settings.temperature = (
                worsening / math.log(2) * self.solution.cost / self.reference_cost
            )
        removal, insertion = self.removal_weights.draw(), self.insertion_weights.draw()
        outcome = self.search.run(self.removals[removal], self.insertions[insertion], 1)
        self.removal_weights.reward(outcome)
        self.insertion_weights.reward(outcome)

    def tune_temperature(self) -> None:
        """Descend for a while: the cost that this reaches scales the temperatures."""
        self.search.phase = "temperature tuning"
        for _ in range(0 if self.params.reference_cost else self.params.tuning_iterations):
            if (progress := self.search.budget.progress()) >= MOST_TUNING:
                break
            self.iterate(progress)
        self.reference_cost = self.params.reference_cost or self.solution.cost

    def minimise_routes(self) -> None:
        self.search.phase = "route minimisation"
        solution = self.solution
        solution.set_penalties([UNASSIGNED_PENALTY] * solution.model.tasks)
        self.search.settings.route_penalty = ROUTE_PENALTY
        while (progress := self.search.budget.progress()) < 0.8:
            if solution.extra_unassigned <= 0:
                self.search.keep_best()
                self.search.drop_smallest_route()
                if not solution.route_count:
                    break
            elif solution.extra_unassigned > unassigned_allowed(progress):
                break
            self.iterate(progress)
        # The fleet stays capped. At the first temperatures a route is easily added, and never lost again.
        self.search.settings.route_penalty, solution.max_routes = 0, solution.best_route_count
        solution.load(solution.best_routes())
        self.search.forbid_unassigned()

    def optimise(self) -> None:
        self.search.phase = "optimisation"
        while (progress := self.search.budget.progress()) < 1:
            self.iterate(progress)
