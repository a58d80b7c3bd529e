"""Where driving is free, a price on it that is too small to do more than break ties."""

from __future__ import annotations

import dataclasses

import numpy as np

from vrpmtw.bridge.arrays import Arrays, Kind

SHARE = 0.01  # of the smallest step between two real prices, for all the driving that a plan could do


def drives_free(kind: Kind) -> bool:
    costs = kind.travel.cost_from
    return not kind.travel.cost_scale or (costs is not None and not costs[0].any() and not costs.any())


def with_ties_broken(arrays: Arrays) -> Arrays:
    """The same object, if every vehicle pays for its driving."""
    free = [drives_free(kind) for kind in arrays.kinds]
    if not any(free) or not len(arrays.tasks):
        return arrays
    price = SHARE * _smallest_step(arrays) / _most_driving(arrays, arrays.kinds[free.index(True)])
    kinds = [
        _priced(kind, price) if is_free else kind for kind, is_free in zip(arrays.kinds, free, strict=True)
    ]
    return dataclasses.replace(arrays, kinds=kinds, breaks_ties=True)


def _priced(kind: Kind, price: float) -> Kind:
    travel = kind.travel
    return kind._replace(
        travel=travel._replace(
            cost_from=travel.time_from, cost_to=travel.time_to, cost_scale=price * travel.time_scale
        )
    )


def _smallest_step(arrays: Arrays) -> float:
    rates = [(kind.travel.cost_scale, kind.work_price, kind.overtime_price) for kind in arrays.kinds]
    fixed = [kind.fixed_cost for kind in arrays.kinds]
    prices = np.concatenate([[0.0], fixed, arrays.prize, arrays.steps.window_costs, np.ravel(rates)])
    steps = np.diff(np.unique(prices))
    return float(steps[steps > 1e-9 * prices.max()].min(initial=prices.max()) or 1.0)


def _most_driving(arrays: Arrays, kind: Kind) -> float:
    """About the time of a round trip to each task."""
    travel, places = kind.travel, np.asarray(arrays.steps.location)
    if travel.points is not None:
        ways = np.linalg.norm(travel.points[places] - travel.points[places[0]], axis=1) * (travel.radius or 1)
    else:
        assert travel.time_from is not None
        ways = travel.time_from[places, np.roll(places, 1)]
    usual = ways[(ways > 0) & (ways < np.inf)]
    return 2 * len(places) * float(np.median(usual) if len(usual) else 1.0) * travel.time_scale
