"""What Python decides for each segment of iterations."""

from __future__ import annotations

import math
from dataclasses import dataclass


@dataclass
class Settings:
    """The argument of `Annealer.run`. Prices and the temperature are in units of cost."""

    temperature: float = 0.0
    penalty_growth: float = 0.0  # added to a request's penalty for each iteration that it stays unassigned
    route_penalty: float = 0.0  # what the search pays for a route, besides its cost
    route_barrier: float = 0.0  # makes a worsening that adds a route rarer: it is hard to undo
    most_saved: float = math.inf  # by one iteration that serves less than the best plan does
    stops_when_served: bool = False  # end the segment once no more is unassigned than in the best plan
    adds_routes_when_served: bool = False  # lift `max_routes` in that state, and hold the fleet otherwise
    seeks_unassigned: bool = False  # work beside the requests that even the best plan does not serve
    prize_advance: float = 0.0  # the most that one request with a prize may lose, so that others can follow
    dearest_first: float = 0.0  # the added chance that requests go back in the order of their penalties
    keeps_history: bool = False  # for the paper's removal by history
    # docs/search.md explains the rest, which are parameters of the searches.
    mean_removed: float = 10.0
    longest_string: float = 10.0
    reach: int = 10
    longest_block: int = 10
    most_ejected: int = 10
    min_removed: int = 10
    max_removed: int = 40
