"""The scales of a problem's costs, measured so that one huge leg or price does not move them."""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from vrpmtw.base.values import Floats
from vrpmtw.bridge import core
from vrpmtw.search.state import Search

HUGE = 20  # times the median


class Scales(NamedTuple):
    leg: float  # the unit of temperatures and penalties
    driving: float  # of the whole plan
    overhead: float  # of the whole plan: its vehicles, and what its huge legs cost beyond the others


def measure(search: Search) -> Scales:
    """From the present plan."""
    costs = np.array(core.leg_costs(search.solution))
    driving = float(np.minimum(costs, HUGE * _median(costs)).sum())
    if search.arrays.breaks_ties:
        # The legs that cost most are the only ones with a real price, and timing may be all there is.
        driving = float(costs.sum()) + max(0.0, search.solution_rank().cost - search.solution.best_rank[2])
    overhead = search.totals().fixed_cost + max(0.0, float(costs.sum()) - driving)
    return Scales(driving / max(1, len(costs)) or 1.0, driving, overhead)


def least_penalties(search: Search, leg: float) -> Floats:
    """What leaving each request out must cost at least: its work and, if it is far off, the way to it."""
    trips = np.array(core.round_trips(search.solution))
    usual = max(leg, _median(trips))
    trips[trips == np.inf] = HUGE * usual
    return search.arrays.least_cost[: len(trips)] + np.where(trips >= HUGE * usual, 2 * trips, 0)


def _median(costs: Floats) -> float:
    usual = costs[(costs > 0) & (costs < np.inf)]
    return float(np.partition(usual, len(usual) // 2)[len(usual) // 2]) if len(usual) else 0.0
