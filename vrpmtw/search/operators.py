"""The default search's operators: what each supports, and how often it is drawn."""

from __future__ import annotations

import math
from collections.abc import Callable
from dataclasses import dataclass

from vrpmtw.bridge.arrays import Arrays
from vrpmtw.bridge.core import Removal
from vrpmtw.bridge.fast_paths import CORE
from vrpmtw.model import rules
from vrpmtw.model.problem import Problem
from vrpmtw.search.params import DefaultParams
from vrpmtw.search.state import Search

TINY = 20  # tasks
PERIOD, KEPT = 1_000, 0.9  # iterations between two updates of the weights; the share of outcomes carried over
LEAST_WEIGHT, MOST_WEIGHT = 0.1, 3.0


@dataclass(frozen=True, eq=False)
class Operator:
    """A way to open an iteration, which greedy insertion completes. `share` is against string removal's 1.

    One that is `adaptive` is drawn as much more or less as its work gains more or less than string removal's.
    The others are there for rare finds, which outcomes do not show.
    """

    removal: Removal
    supported: frozenset[str]
    share: Callable[[Search, DefaultParams], float]
    adaptive: bool = False

    def supports(self, problem: Problem) -> bool:
        return rules.supports(self.supported, problem)


def prices_differ(arrays: Arrays) -> bool:
    return len({kind.fixed_cost for kind in arrays.kinds}) > 1


def mostly_shipments(arrays: Arrays) -> bool:
    return len(arrays.problem.shipments) > len(arrays.problem.visits)


def _tail_swaps(search: Search, params: DefaultParams) -> float:
    """A cut breaks the shipments on board."""
    return params.tail_swaps * (0.1 if mostly_shipments(search.arrays) else 1)


def _vehicle_swaps(search: Search, params: DefaultParams) -> float:
    return 0.15 if prices_differ(search.arrays) else 0.02 * (len(search.arrays.kinds) > 1)


def _forced_blocks(search: Search, params: DefaultParams) -> float:
    arrays = search.arrays
    return 0.5 if len(arrays.tasks) < TINY else 0.02 * (len(arrays.kinds) > 1 or bool(arrays.prize.any()))


def _chains(search: Search, params: DefaultParams) -> float:
    """A chain's work grows with the square of the requests that it may pass through."""
    count = search.solution.dependent_count
    return max(0.01, min(0.2, count / len(search.arrays.tasks), (20 / count) ** 2)) if count else 0.0


OPERATORS = (
    Operator(Removal.STRINGS, CORE, lambda search, params: 1),
    Operator(Removal.TAILS, CORE, _tail_swaps, adaptive=True),
    # A block seldom holds both ends of its shipments.
    Operator(Removal.BLOCK, CORE - {"shipments"}, lambda search, params: params.block_moves, adaptive=True),
    Operator(Removal.VEHICLES, CORE, _vehicle_swaps),
    Operator(Removal.FORCE, CORE, _forced_blocks),
    Operator(Removal.CHAIN, CORE, _chains),
)


class Mix:
    """What an iteration draws from: the operators that support the problem, by their shares and outcomes."""

    def __init__(self, search: Search, params: DefaultParams) -> None:
        self.annealer = search.annealer
        supporting = (operator for operator in OPERATORS if operator.supports(search.arrays.problem))
        self.shares = {each: share for each in supporting if (share := each.share(search, params))}
        self.watched = {each: (0.0, 0.0) for each in self.shares if each.adaptive or each is OPERATORS[0]}
        self.weights = dict.fromkeys(self.shares, 1.0)
        self.due = PERIOD
        self.draws = self._draws()

    def adapt(self) -> None:
        """Call after each segment. Work counts in edits of routes, so that the clock decides nothing."""
        if self.annealer.iterations < self.due:
            return
        self.due = self.annealer.iterations + PERIOD
        for operator, (gains, work) in self.watched.items():
            more_work, gain = self.annealer.take_tally(operator.removal)
            self.watched[operator] = KEPT * gains + gain, KEPT * work + more_work
        if usual := self._yield(OPERATORS[0]):
            for operator in self.watched:
                self.weights[operator] = min(MOST_WEIGHT, max(LEAST_WEIGHT, self._yield(operator) / usual))
            self.draws = self._draws()

    def _yield(self, operator: Operator) -> float:
        gain, work = self.watched[operator]
        return gain / work if work else 0.0

    def _draws(self) -> bytes:
        return b"".join(
            bytes([each.removal]) * math.ceil(100 * share * self.weights[each])
            for each, share in self.shares.items()
        )
