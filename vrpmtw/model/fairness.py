"""A plan whose work is shared out fairly, and what that cost."""

from __future__ import annotations

from dataclasses import dataclass
from typing import Literal

from vrpmtw.model.plan import Plan, Route

Balance = Literal["duration", "stops"]
BALANCES = ("duration", "stops")


def workload(route: Route, balance: Balance) -> float:
    return route.duration if balance == "duration" else len(route.stops)


@dataclass(frozen=True, kw_only=True, repr=False)
class BalancedPlan(Plan):
    """`longest_before` and `extra_cost` compare it with the cheapest plan that the same search found."""

    balance: Balance
    longest_before: float
    extra_cost: float
