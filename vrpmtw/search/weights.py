"""The adaptive engine: operators are drawn in proportion to how well they have done of late."""

from __future__ import annotations

import random
from collections.abc import Sequence


class AdaptiveWeights:
    """`scores` has one entry for each outcome. Weights start at 1, the score of a rejection."""

    def __init__(self, count: int, scores: Sequence[float], decay: float, rng: random.Random) -> None:
        self.weights = [1.0] * count
        self.rewards = [score * (1 - decay) for score in scores]
        self.decay, self.rng, self.drawn = decay, rng, 0

    def draw(self) -> int:
        left = self.rng.random() * sum(self.weights)
        for self.drawn, weight in enumerate(self.weights):  # noqa: B020
            left -= weight
            if left < 0:
                break
        return self.drawn

    def reward(self, outcome: int) -> None:
        """Score the operator that was drawn last."""
        self.weights[self.drawn] = self.weights[self.drawn] * self.decay + self.rewards[outcome]
