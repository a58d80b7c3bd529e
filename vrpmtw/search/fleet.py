"""The default search's route minimisation: take a route away, then squeeze its visits into the others.

The price of leaving a visit out rises while it stays out, so the hard visits are placed first and easy ones
give way. The same squeeze serves the visits that a first plan for a limited fleet has left over.
"""

from __future__ import annotations

import math
from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from vrpmtw.bridge.arrays import Arrays
from vrpmtw.search.operators import mostly_shipments
from vrpmtw.search.state import Search


class Regime(NamedTuple):
    """Prices and the temperature are in mean legs."""

    penalty: float
    penalty_growth: float
    memory: float  # iterations in which a raised price falls back
    temperature: float
    mean_removed: float
    longest_string: float


# On short routes, high prices that rise fast and small steps succeed soonest. Long routes make room only by
# getting shorter, so their prices stay low enough for the cost of driving to count.
FIRM, SUPPLE = Regime(600, 5, math.inf, 0.6, 4, 3.5), Regime(5, 0.25, 7_000, 1.2, 14, 8)
LONG_ROUTE = 20  # requests
REACH, MOST_EJECTED, DEAREST_FIRST = 8, 2, 0.6
FEW_ROUTES = 7  # under so many, one is worth more patience
NEARLY = 3  # requests: with no more missing from few routes, an attempt may take twice the share
PATIENCE = 400  # iterations for each visit of the problem, when one visit is missing


def reduce_fleet(search: Search, segment: Callable[[], int], leg: float, share: float) -> None:
    """Use `share` of the budget, or up to twice that if little stands between few routes and fewer.

    The solution's best plan is then the one with the fewest routes.
    """
    solution, annealer, settings, budget = search.solution, search.annealer, search.settings, search.budget
    search.phase = "route minimisation"
    usual = settings.mean_removed, settings.longest_string, settings.reach, settings.most_ejected
    settings.dearest_first = DEAREST_FIRST
    settings.seeks_unassigned = bool(solution.without_room)
    settings.stops_when_served = not settings.seeks_unassigned
    needed = 1 if solution.best_rank[1] else routes_for_the_load(search.arrays)
    fewest, since_progress, since_done = math.inf, 0.0, 0
    regime = None
    tasks_a_request = 2 if mostly_shipments(search.arrays) else 1
    while True:
        stakes = max(1, FEW_ROUTES / max(1, solution.route_count)) if settings.stops_when_served else 1
        nearly = stakes > 1 and fewest <= NEARLY
        if (progress := budget.progress()) >= (max(share, min(0.8, 2 * share)) if nearly else share):
            break
        if solution.extra_unassigned <= 0 and not solution.without_room:
            if search.totals().fixed_cost <= leg * solution.route_count:
                # A vehicle that costs less than a leg comes and goes with the annealing.
                break
            search.drop_smallest_route()
            if solution.route_count < needed:
                break
            settings.stops_when_served, settings.seeks_unassigned, fewest = True, False, math.inf
        long_routes = solution.served_count > LONG_ROUTE * tasks_a_request * solution.route_count
        if (wanted := SUPPLE if long_routes else FIRM) is not regime:
            regime = wanted
            solution.relax_penalties(regime.penalty * leg, 0)
            settings.penalty_growth, settings.temperature = (
                regime.penalty_growth * leg,
                regime.temperature * leg,
            )
            settings.mean_removed, settings.longest_string = regime.mean_removed, regime.longest_string
        if settings.stops_when_served:
            settings.reach, settings.most_ejected = min(REACH, usual[2]), min(MOST_EJECTED, usual[3])
        iterations = segment()
        solution.relax_penalties(regime.penalty * leg, math.exp(-iterations / regime.memory))
        missing = annealer.fewest_extra if settings.stops_when_served else solution.without_room
        if settings.stops_when_served:
            missing = math.ceil(missing / tasks_a_request)
        if missing < fewest:
            fewest, since_progress, since_done = missing, progress, budget.done
        # The more visits are missing, the sooner an attempt that makes no headway is given up.
        elif (
            fewest > 1
            and progress - since_progress > share * (stakes / fewest) ** 2
            and budget.done - since_done > PATIENCE * solution.model.tasks / fewest**2
        ):
            break
    settings.mean_removed, settings.longest_string, settings.reach, settings.most_ejected = usual
    settings.dearest_first = 0
    settings.stops_when_served = settings.seeks_unassigned = False
    solution.max_routes = solution.model.vehicles


def routes_for_the_load(arrays: Arrays) -> int:
    """The fewest that can carry all that must be served."""
    if not arrays.units or arrays.reloads:
        return 1
    capacity = np.max([kind.capacity for kind in arrays.kinds], axis=0) + 1e-6
    load = arrays.steps.amounts[:2, np.flatnonzero(arrays.required)].sum(axis=1).max(axis=0)
    return max(1, math.ceil(np.max(load / capacity)))
