"""How much an iteration of the default search removes while it anneals."""

from __future__ import annotations

import math

from vrpmtw.search.operators import TINY
from vrpmtw.search.penalties import LARGE
from vrpmtw.search.state import Search

USUAL_ROUTE, MOST_STRETCH = 12, 2  # tasks, and how many times as much a removal takes from longer routes
ACCEPTED_SHARE = 0.55  # of string removals, the unchanged included
RESPONSE = 2_000  # string removals in which the size follows that aim
LEAST_STEP, SMALL_STEP = 0.55, 0.85  # of the usual size: the least and the most in a small plan


class RemovalSize:
    """Long routes lose longer strings. A tight small plan loses shorter ones, as more seldom fit back in."""

    def __init__(self, search: Search) -> None:
        self.annealer, self.settings, solution = search.annealer, search.settings, search.solution
        mean_route = solution.served_count / max(1, solution.route_count)
        stretch = min(MOST_STRETCH, max(1, math.sqrt(mean_route / USUAL_ROUTE)))
        self.usual = stretch * self.settings.mean_removed, stretch * self.settings.longest_string
        small = TINY <= solution.model.tasks <= LARGE  # A tiny plan must be able to lose all it has.
        self.least, self.most = (LEAST_STEP, SMALL_STEP) if small else (1.0, 1.0)
        self.step, self.surplus = self.most, self._surplus()
        self.update()

    def update(self) -> None:
        """Call after each segment."""
        before, self.surplus = self.surplus, self._surplus()
        self.step = max(self.least, min(self.most, self.step * math.exp((self.surplus - before) / RESPONSE)))
        self.settings.mean_removed = self.step * self.usual[0]
        self.settings.longest_string = self.step * self.usual[1]

    def _surplus(self) -> float:
        return self.annealer.strings_accepted - ACCEPTED_SHARE * self.annealer.strings
