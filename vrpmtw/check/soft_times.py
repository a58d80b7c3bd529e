"""Time a route whose windows and shift may be missed: by as little as possible, then shortly, then early.

Times are anchors, as in `earliest`. In some best timing each anchor is the end of a window or of a bound,
or lies a leg away from one of a break's. So dynamic programming over those few values is exact.

A cost is a complex number, which NumPy orders by its real part first: that is the time by which windows are
missed, and the imaginary part is the waiting.
"""

from __future__ import annotations

import math
from collections.abc import Iterator, Sequence
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from vrpmtw.base.errors import InputError
from vrpmtw.base.values import Floats, Window
from vrpmtw.check.itinerary import Itinerary
from vrpmtw.check.spans import Span
from vrpmtw.model.vehicle import Break

Costs = NDArray[np.complex128]
MOST_CELLS = 200_000_000  # steps times anchors, a byte each
_GRAIN = 2.0**-21  # Multiples of this add up exactly, even as Unix seconds, so that equal costs are equal.


class _Stage(NamedTuple):
    """A step, the start or the end. Its windows and its bounds are anchors."""

    elapsed: float
    opens: Floats
    closes: Floats
    bounds: Floats

    def missed(self, anchors: Floats) -> Floats:
        """How far each anchor is from the nearest window. Out of bounds, infinitely."""
        ahead = np.searchsorted(self.closes, anchors)
        early = np.append(self.opens, math.inf)[ahead] - anchors
        late = anchors - np.append(-math.inf, self.closes)[ahead]
        inside = (self.bounds[0] <= anchors) & (anchors <= self.bounds[1])
        return np.where(inside, np.maximum(0.0, np.minimum(early, late)), math.inf)

    def ends(self) -> Floats:
        return np.concatenate([self.opens, self.closes, self.bounds])


class _Way(NamedTuple):
    """A leg, the breaks on it, and where it leads."""

    leg: float
    breaks: list[_Stage]
    to: _Stage


def soft_times(route: Itinerary, bounds: Sequence[Window]) -> list[float] | None:
    """The departure, each step's start, and the end, each within its `bounds`. None if these conflict."""
    start = _stage(0.0, route.departures, bounds[0])
    ways = list(_ways(route, bounds))
    ends = [np.zeros(1), start.ends(), *(way.to.ends() for way in ways)]
    ends += [rest.ends() - shift for way in ways for rest in way.breaks for shift in (0.0, way.leg)]
    anchors = np.unique(np.concatenate(ends))
    anchors = anchors[(anchors >= 0) & (anchors < math.inf)]
    if len(anchors) * len(ways) > MOST_CELLS:
        raise InputError(f"{len(route.calls):,} steps with so many windows are more than plan mode can time.")

    costs: Costs = start.missed(anchors) - 1j * anchors
    trail: list[NDArray[Any]] = []
    for way in ways:
        costs, came_from = _across(costs, way, anchors) if way.breaks else _best_so_far(costs)
        costs = costs + way.to.missed(anchors)
        trail.append(came_from)
    at = int(np.argmin(costs + 1j * anchors))
    if costs[at].real == math.inf:
        return None

    times = []
    for way, came_from in zip(reversed(ways), reversed(trail), strict=True):
        times.append(anchors[at] + way.to.elapsed)
        before = int(came_from[at]) if way.breaks else _last_record(came_from, at)
        times += _break_times(way, anchors[before], anchors[at])
        at = before
    return [float(time) for time in (anchors[at], *reversed(times))]


def _grained(times: Any) -> Floats:
    rounded: Floats = np.round(np.asarray(times, float) / _GRAIN) * _GRAIN
    return rounded


def _stage(elapsed: float, starts: Sequence[Span], bounds: Window) -> _Stage:
    opens, closes, _ = _grained(np.array(starts).T - elapsed)
    return _Stage(elapsed, opens, closes, _grained(np.array(bounds) - elapsed))


def _ways(route: Itinerary, bounds: Sequence[Window]) -> Iterator[_Way]:
    elapsed, breaks = 0.0, []
    for call, own in zip(route.calls, bounds[1:-1], strict=True):
        elapsed += call.leg.time
        stage = _stage(elapsed, call.starts, own)
        elapsed += call.work
        if isinstance(call.step, Break):
            breaks.append(stage)
        else:
            yield _Way(float(_grained(call.leg.time)), breaks, stage)
            breaks = []
    end = _stage(elapsed + route.home.time, route.returns, bounds[-1])
    yield _Way(float(_grained(route.home.time)), breaks, end)


def _best_so_far(costs: NDArray[Any]) -> tuple[NDArray[Any], NDArray[np.bool_]]:
    """The least cost up to each anchor, and where that falls."""
    least = np.minimum.accumulate(costs)
    return least, np.append(True, least[1:] != least[:-1])


def _last_record(records: NDArray[Any], at: int) -> int:
    return int(np.flatnonzero(records[: at + 1])[-1])


def _across(costs: Costs, way: _Way, anchors: Floats) -> tuple[Costs, NDArray[np.intp]]:
    """The least cost of reaching each anchor over a leg with breaks, and from which anchor.

    The breaks lie between the anchor before and a leg beyond the anchor after, which does not fall below it.
    """
    grid = np.unique(np.concatenate([anchors, anchors + way.leg, *(rest.ends() for rest in way.breaks)]))
    grid = grid[np.isfinite(grid)]
    missed = [rest.missed(grid) for rest in way.breaks]
    earliest, latest = np.searchsorted(grid, anchors), np.searchsorted(grid, anchors + way.leg)
    best, came_from = np.full(len(anchors), math.inf, complex), np.zeros(len(anchors), np.intp)
    for before in np.flatnonzero(_best_so_far(costs)[1]):
        resting = np.zeros(len(grid) - earliest[before])
        for own in missed:
            resting = np.minimum.accumulate(resting + own[earliest[before] :])
        reached = costs[before] + resting[latest[before:] - earliest[before]]
        better = before + np.flatnonzero(reached < best[before:])
        best[better], came_from[better] = reached[better - before], before
    return best, came_from


def _break_times(way: _Way, before: float, after: float) -> list[float]:
    """The starts of a leg's breaks, last first, once the anchors on either side are chosen."""
    if not way.breaks:
        return []
    ends = np.concatenate([[before, after + way.leg], *(rest.ends() for rest in way.breaks)])
    grid = np.unique(ends.clip(before, after + way.leg))
    costs, trail = np.zeros(len(grid)), []
    for rest in way.breaks:
        costs, records = _best_so_far(costs + rest.missed(grid))
        trail.append(records)
    at, times = len(grid) - 1, []
    for rest, records in zip(reversed(way.breaks), reversed(trail), strict=True):
        at = _last_record(records, at)
        times.append(grid[at] + rest.elapsed)
    return times
