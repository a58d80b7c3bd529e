"""The default search's route minimisation: take a route away, then squeeze its visits into the others.

The price of leaving a visit out rises while it stays out, so the hard visits are placed first and easy ones
give way. The same squeeze serves the visits that a first plan for a limited fleet has left over.
"""

from __future__ import annotations

import math
from collections.abc import Callable

import numpy as np

from vrpmtw.search.state import Search

# In mean legs.
PENALTY, PENALTY_GROWTH, TEMPERATURE = 50, 0.1, 0.3
MEAN_REMOVED, LONGEST_STRING = 5, 4
PATIENCE = 400  # iterations for each visit of the problem, when one visit is missing


def reduce_fleet(search: Search, segment: Callable[[], object], leg: float, share: float) -> None:
    """Use at most `share` of the budget. The solution's best plan is then the one with the fewest routes."""
    solution, annealer, moves, budget = search.solution, search.annealer, search.annealer.moves, search.budget
    search.phase = "route minimisation"
    usual = moves.mean_removed, moves.longest_string
    moves.mean_removed, moves.longest_string = MEAN_REMOVED, LONGEST_STRING
    moves.insists = bool(solution.crowded_out)
    annealer.relax_penalties(PENALTY * leg, 0)
    annealer.penalty_growth, annealer.temperature = PENALTY_GROWTH * leg, TEMPERATURE * leg
    annealer.stops_when_served = not moves.insists
    needed = _routes_for_the_load(search)
    fewest, since_progress, since_done = math.inf, 0.0, 0
    while (progress := budget.progress()) < share:
        if solution.missing <= 0 and not solution.crowded_out:
            if solution.fixed_cost <= leg * solution.route_count:
                # A vehicle that costs less than a leg comes and goes with the annealing.
                break
            search.drop_smallest_route()
            if solution.route_count < needed:
                break
            annealer.stops_when_served, moves.insists, fewest = True, False, math.inf
        segment()
        missing = annealer.fewest_missing if annealer.stops_when_served else solution.crowded_out
        if missing < fewest:
            fewest, since_progress, since_done = missing, progress, budget.done
        # The more visits are missing, the sooner an attempt that makes no headway is given up.
        elif (
            fewest > 0
            and progress - since_progress > share / fewest**2
            and budget.done - since_done > PATIENCE * solution.model.visits / fewest**2
        ):
            break
    moves.mean_removed, moves.longest_string = usual
    annealer.stops_when_served = moves.insists = False
    solution.max_routes = solution.model.vehicles


def _routes_for_the_load(search: Search) -> int:
    arrays = search.arrays
    if search.solution.best_rank[1] or not arrays.units:
        return 1
    capacity = np.max([kind.capacity for kind in arrays.kinds], axis=0) + 1e-6
    load = np.maximum(arrays.delivery.sum(axis=0), arrays.pickup.sum(axis=0))
    return max(1, math.ceil(np.max(load / capacity)))
