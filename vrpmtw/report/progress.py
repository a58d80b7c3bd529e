"""The progress bar of a search."""

from __future__ import annotations

import math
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
    with tqdm(total=1.0, bar_format=layout, file=sys.stderr, leave=False, miniters=0, desc="starting") as bar:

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
