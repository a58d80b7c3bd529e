"""The cheapest way to time a route, over every departure, choice of windows and, if asked, place of breaks.

Times are anchors, as in `earliest`. A choice of windows so far comes down to three figures: the latest of its
openings, the earliest of its closes, and its price. The close is the last possible departure. If the opening
lies beyond it, the difference is waiting that no departure avoids. Openings and closes are those of the
route's own windows, so the choices worth keeping are at most the square of their number, whatever the prices.
"""

from __future__ import annotations

import bisect
import math
from collections.abc import Callable, Iterator, Sequence
from operator import itemgetter
from typing import Any, NamedTuple

from vrpmtw.check.faults import TOLERANCE
from vrpmtw.check.itinerary import Call, Itinerary, break_call
from vrpmtw.check.loads import loads_for_breaks, may_rest
from vrpmtw.check.spans import Span
from vrpmtw.model.vehicle import Break

# Opening, close, price, and what was paid for: None, or (position, start, the same for the steps before).
_Choice = tuple[float, float, float, Any]
_NO_CHOICE: _Choice = (-math.inf, math.inf, 0.0, None)


class Timing(NamedTuple):
    """`duration` is from the departure to the end, and `paid` is the price of its windows."""

    duration: float
    waiting: float
    paid: float
    trail: Any

    def paid_starts(self) -> dict[int, float]:
        """By position, the earliest start of each step whose window has a price."""
        found, trail = {}, self.trail
        while trail is not None:
            position, found[position], trail = trail
        return found


def timings(route: Itinerary, rate: float, *, bounded: bool, place_breaks: bool = False) -> list[Timing]:
    """Timings that keep every window and the shift, among which is the cheapest.

    A unit of waiting costs `rate`. If `bounded`, it may also cost more beyond some amount, or be forbidden.
    """
    keep = _keeper(rate, bounded)
    opens = route.earliest_departure
    # Where waiting is free, leaving at once loses nothing.
    choices = {0: [(opens, math.inf if rate or bounded else opens, 0.0, None)]}  # by the breaks placed
    free = [break_call(rest) for rest in route.vehicle.breaks] if place_breaks else []
    rested = [sum(call.work for call in free[:count]) for count in range(len(free) + 1)]
    on_board = loads_for_breaks(route) if free else []
    elapsed = 0.0
    for position, listed, leg, starts, work in _places(route):
        arrived: dict[int, list[_Choice]] = {}
        for placed, before in choices.items():
            arrived.setdefault(placed, [])
            if not listed:
                arrived[placed] += before
            candidates = listed or _while_allowed(free[placed:], on_board[position - 1] if on_board else ())
            for count, chain in enumerate(_chains(candidates, elapsed + rested[placed], leg), 1):
                if not listed or count == len(listed):
                    arrived.setdefault(placed if listed else placed + count, []).extend(
                        _through(before, chain)
                    )
        elapsed += leg + sum(call.work for call in listed)
        choices = {
            placed: keep(after)
            for placed, before in arrived.items()
            if (after := _through(before, starts, elapsed + rested[placed], position))
        }
        elapsed += work
    found = []
    for opening, close, paid, trail in choices.get(len(free), []):
        waiting = max(0.0, opening - close)
        found.append(Timing(elapsed + rested[-1] + waiting, waiting, paid, trail))
    return found


def _places(route: Itinerary) -> Iterator[tuple[int, list[Call], float, Sequence[Span], float]]:
    """Each step with a place, and the end: its position, the breaks on the way, the leg, starts and work."""
    listed: list[Call] = []
    for position, call in enumerate(route.calls, 1):
        if isinstance(call.step, Break):
            listed.append(call)
        else:
            yield position, listed, call.leg.time, call.starts, call.work
            listed = []
    yield len(route.calls) + 1, listed, route.home.time, route.returns, 0.0


def _while_allowed(breaks: list[Call], load: Sequence[float]) -> Iterator[Call]:
    for call in breaks:
        assert isinstance(call.step, Break)
        if not may_rest(call.step, load):
            return
        yield call


def _chains(breaks: Iterator[Call] | list[Call], elapsed: float, leg: float) -> Iterator[list[Span]]:
    """What the first break, the first two, and so on, ask of the anchor when they all fall on one leg.

    A close binds the anchor in full, for a break can be taken before the leg. An opening binds it less by the
    leg, which can be driven while waiting for the break. So such a span may open after it closes.
    """
    choices = [_NO_CHOICE]
    for call in breaks:
        choices = _undominated(_through(choices, call.starts, elapsed), _by_price)
        elapsed += call.work
        yield [(opening - leg, close, 0.0) for opening, close, _, _ in choices]


def _through(
    choices: list[_Choice], starts: Sequence[Span], elapsed: float = 0.0, position: int = 0
) -> list[_Choice]:
    """Each choice continued by each span that it can reach and that may be worth taking."""
    found = []
    lowest = min((price for _, _, price in starts), default=0.0)
    for opening, close, paid, trail in choices:
        reachable = bisect.bisect_left(starts, opening - TOLERANCE, key=lambda span: span[1] - elapsed)
        to_beat = math.inf
        for index in range(reachable, len(starts)):
            first, last, price = starts[index]
            if price < to_beat:
                start = max(opening, first - elapsed)
                marked = (position, start + elapsed, trail) if price else trail
                found.append((start, min(close, last - elapsed), paid + price, marked))
                if last - elapsed >= close:  # Later spans allow no later departure: only a lower price helps.
                    to_beat = price
                    if price == lowest:
                        break
    return found


def _by_price(choice: _Choice) -> tuple[float, float, float]:
    return choice[0], -choice[1], choice[2]


def _keeper(rate: float, bounded: bool) -> Callable[[list[_Choice]], list[_Choice]]:
    def by_cost(choice: _Choice) -> tuple[float, float, float]:
        """Once a choice waits its departure is settled, and each unit that this is later saves `rate`."""
        return choice[0], -choice[1] if bounded else 0.0, choice[2] - rate * choice[1]

    def keep(choices: list[_Choice]) -> list[_Choice]:
        if len(choices) == 1:
            return choices
        prompt = _undominated([choice for choice in choices if choice[0] < choice[1]], _by_price)
        return prompt + _undominated([choice for choice in choices if choice[0] >= choice[1]], by_cost)

    return keep


def _undominated(
    choices: list[_Choice], figures: Callable[[_Choice], tuple[float, float, float]]
) -> list[_Choice]:
    """Those that no other matches or beats in all three figures, in the order of the first."""
    kept = []
    seconds: list[float] = []  # With `thirds`, the staircase of those kept: one ascends, the other descends.
    thirds: list[float] = []
    for (_, second, third), choice in sorted(((figures(c), c) for c in choices), key=itemgetter(0)):
        low = high = bisect.bisect_right(seconds, second)
        if low and thirds[low - 1] <= third:
            continue
        while high < len(thirds) and thirds[high] >= third:
            high += 1
        seconds[low:high], thirds[low:high] = [second], [third]
        kept.append(choice)
    return kept
