"""The default search's operators: what each supports, and how often it is drawn."""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import dataclass

from vrpmtw.bridge.arrays import Arrays
from vrpmtw.bridge.core import Removal
from vrpmtw.bridge.fast_paths import CORE
from vrpmtw.model import rules
from vrpmtw.model.problem import Problem
from vrpmtw.search.params import DefaultParams

TINY = 20  # tasks


@dataclass(frozen=True)
class Operator:
    """A way to open an iteration, which greedy insertion completes. `share` is against string removal's 1."""

    removal: Removal
    supported: frozenset[str]
    share: Callable[[Arrays, DefaultParams], float]

    def supports(self, problem: Problem) -> bool:
        return rules.supports(self.supported, problem)


def prices_differ(arrays: Arrays) -> bool:
    return len({kind.fixed_cost for kind in arrays.kinds}) > 1


def _vehicle_swaps(arrays: Arrays, params: DefaultParams) -> float:
    return 0.15 if prices_differ(arrays) else 0.02 * (len(arrays.kinds) > 1)


def _forced_blocks(arrays: Arrays, params: DefaultParams) -> float:
    return 0.5 if len(arrays.tasks) < TINY else 0.02 * (len(arrays.kinds) > 1 or bool(arrays.prize.any()))


OPERATORS = (
    Operator(Removal.STRINGS, CORE, lambda arrays, params: 1),
    Operator(Removal.TAILS, CORE, lambda arrays, params: params.tail_swaps),
    # A block seldom holds both ends of its shipments.
    Operator(Removal.BLOCK, CORE - {"shipments"}, lambda arrays, params: params.block_moves),
    Operator(Removal.VEHICLES, CORE, _vehicle_swaps),
    Operator(Removal.FORCE, CORE, _forced_blocks),
)


def draws(arrays: Arrays, params: DefaultParams) -> bytes:
    """What an iteration draws from: each operator that supports the problem, as often as its share."""
    chosen = (operator for operator in OPERATORS if operator.supports(arrays.problem))
    return b"".join(bytes([each.removal]) * round(100 * each.share(arrays, params)) for each in chosen)
