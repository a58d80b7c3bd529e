"""The answer to whether one more order fits a plan."""

from __future__ import annotations

from dataclasses import dataclass

from vrpmtw.base.values import Window
from vrpmtw.model.problem import Vehicle


@dataclass(frozen=True, kw_only=True)
class Offer:
    """The cheapest way to serve a new visit in one window, with every route's order kept.

    `position` counts the vehicle's stops before it. Where it does not fit, all but `window` is None.
    """

    window: Window
    vehicle: Vehicle | None = None
    position: int | None = None
    start: float | None = None
    extra_cost: float | None = None

    @property
    def fits(self) -> bool:
        return self.vehicle is not None
