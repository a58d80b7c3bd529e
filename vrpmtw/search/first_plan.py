"""The default search's first plan: savings if the problem is large, then cheapest insertion."""

from __future__ import annotations

import math

from vrpmtw.bridge import core
from vrpmtw.bridge.arrays import Routes
from vrpmtw.search.fleet import routes_for_the_load
from vrpmtw.search.state import Search

SAVINGS_FROM = 300  # tasks
# The weights of a new leg, and of a change in the distance from the depot, for compact and for narrow routes.
COMPACT, NARROW = (1.4, 0.5), (5.5, 5.5)
USUAL_PACE = 100_000  # iterations a second, before any has been timed
TO_MEND = 30  # iterations for each task, in which a narrow first plan overtakes a compact one


def build(search: Search) -> None:
    if search.solution.model.tasks >= SAVINGS_FROM:
        narrow = narrowness(search)
        shape, radial = (low + narrow * (high - low) for low, high in zip(COMPACT, NARROW, strict=True))
        core.join_by_savings(search.solution, shape, radial)
    core.fill(search.solution)


def with_every_prize(search: Search) -> Routes:
    """The solution's best plan, with all that fits added at any price.

    A search drops what does not pay more easily than it opens a far route that pays only when it is full.
    """
    search.repricer.load(search.solution.best_routes())
    core.fill(search.repricer, loss=math.inf)
    return search.repricer.current_routes()


def narrowness(search: Search) -> float:
    """From 0 to 1. Many long routes without windows are best as strips that point at the depot.

    Annealing mends the order within a strip, but never turns a compact route into one.
    """
    if not search.arrays.fast_paths.timeless:
        return 0.0
    budget, tasks, routes = search.budget, len(search.arrays.tasks), routes_for_the_load(search.arrays)
    iterations = USUAL_PACE * (budget.seconds or 0) if budget.iterations is None else budget.iterations
    wanted = (math.sqrt(min(routes, tasks / routes)) - 3.5) / 6.5
    return max(0.0, min(1.0, wanted, iterations / tasks / TO_MEND))
