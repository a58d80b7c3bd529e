"""The progress bar of a search."""

from __future__ import annotations

import math
import os
import sys
from collections.abc import Callable, Iterator
from contextlib import contextmanager

Progress = Callable[[str, float, float], None]


@contextmanager
def progress_bar(wanted: bool = True) -> Iterator[Progress | None]:
    """A `progress` function for `solve` that draws on stderr, or None unless that is a terminal."""
    if not (wanted and sys.stderr is not None and sys.stderr.isatty()):
        yield None
        return
    from tqdm import tqdm

    tqdm.monitor_interval = 0  # no watchdog thread: the search calls often enough
    layout = "{desc:<20} {percentage:3.0f}% |{bar}| {elapsed}{postfix}"
    # Left to itself, tqdm draws nothing on a terminal that reports a size of zero, as some do.
    columns = os.get_terminal_size(sys.stderr.fileno()).columns or 80
    with tqdm(
        total=1.0, desc="starting", bar_format=layout, ncols=columns - 1, nrows=20, leave=False, miniters=0
    ) as bar:

        def show(phase: str, fraction: float, best_cost: float) -> None:
            is_new = phase != bar.desc
            bar.set_description_str(phase, refresh=False)
            bar.set_postfix_str(
                f"best cost {best_cost:.3f}" if math.isfinite(best_cost) else "", refresh=False
            )
            bar.n = min(max(fraction, 0.0), 1.0)
            if not bar.update(0) and is_new:
                bar.refresh()

        yield show
