"""When a step may start, and at what price."""

from __future__ import annotations

import bisect
import math
from collections.abc import Iterable, Sequence
from itertools import pairwise, repeat
from operator import itemgetter

from vrpmtw.base.values import Window
from vrpmtw.check.faults import TOLERANCE

# The first start, the last, and the price. In a list, spans are in order and overlap at their ends at most.
Span = tuple[float, float, float]


def allowed_starts(
    windows: Sequence[Window], prices: Sequence[float] = (), *, margin: float = 0.0, since: float = 0.0
) -> Sequence[Span]:
    """The starts from `since` on that leave `margin` of a window."""
    if not windows:
        return ((since, math.inf, 0.0),)
    spans: list[Span] = []
    apart = True
    for (opens, closes), price in zip(windows, prices or repeat(0.0), strict=False):
        first, last = since if opens < since else opens, closes - margin
        if first <= last + TOLERANCE:
            apart = apart and (not spans or spans[-1][1] < first)
            spans.append((first, first if last < first else last, price))
    return spans if apart else cheapest(spans)


def cheapest(overlapping: Iterable[Span]) -> list[Span]:
    """Where spans overlap, the lowest price holds."""
    spans = sorted(overlapping)
    if all(earlier[1] < later[0] for earlier, later in pairwise(spans)):
        return spans
    pieces: list[Span] = []
    for first, last, price in sorted(spans, key=itemgetter(2)):
        low = bisect.bisect_left(pieces, first, key=itemgetter(1))
        high = bisect.bisect_right(pieces, last, key=itemgetter(0))
        covered = pieces[low:high]
        gaps = zip(
            [first, *(piece[1] for piece in covered)], [*(piece[0] for piece in covered), last], strict=True
        )
        pieces[low:high] = sorted(covered + [(a, b, price) for a, b in gaps if a < b or not covered])
    joined = pieces[:1]
    for first, last, price in pieces[1:]:
        if joined[-1][1:] == (first, price):
            joined[-1] = joined[-1][0], last, price
        else:
            joined.append((first, last, price))
    return joined
