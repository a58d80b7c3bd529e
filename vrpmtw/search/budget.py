"""How much of its time or iterations a search has used."""

from __future__ import annotations

import time

clock = time.perf_counter

SEGMENT_SECONDS = 0.003
SEGMENT_ITERATIONS = 200


class Budget:
    """Ends at whichever limit comes first. Without a time limit nothing depends on the clock."""

    def __init__(self, seconds: float | None, iterations: int | None) -> None:
        self.seconds, self.iterations = seconds, iterations
        self.began = clock()
        self.setup_seconds = 0.0
        self.done = 0

    def elapsed(self) -> float:
        return clock() - self.began

    def start_search(self) -> None:
        """Progress counts from here. What set-up took is gone, and a part of that is kept for the plan."""
        self.setup_seconds = self.elapsed()

    def progress(self) -> float:
        """From 0 to 1, where the search must stop."""
        by_count = 0.0 if self.iterations is None else self.done / self.iterations if self.iterations else 1.0
        if self.seconds is None:
            return by_count
        left = self.seconds - 1.4 * self.setup_seconds
        by_time = (self.elapsed() - self.setup_seconds) / left if left > 0 else 1.0
        # With both limits the count leads, so that a run which ends in time repeats exactly.
        return by_count if self.iterations is not None and by_time < 1 else by_time

    def iterations_left(self) -> float:
        """An estimate, from the pace so far, unless iterations are what is counted."""
        if self.iterations is not None:
            return max(1, self.iterations - self.done)
        progress = max(self.progress(), 1e-9)
        return max(1.0, self.done / progress * (1 - progress))

    def segment(self) -> int:
        """How many iterations to run before Python looks again."""
        if self.iterations is not None:
            return max(1, min(SEGMENT_ITERATIONS, self.iterations // 200, self.iterations - self.done))
        searched = self.elapsed() - self.setup_seconds
        rate = self.done / searched if searched > 0 else 0
        return max(10, min(10 * SEGMENT_ITERATIONS, int(rate * SEGMENT_SECONDS)))
