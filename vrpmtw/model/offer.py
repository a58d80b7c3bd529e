"""The answer to whether one more order fits a plan."""

from __future__ import annotations

from dataclasses import dataclass, field

from vrpmtw.base.values import Window
from vrpmtw.model.plan import Reason
from vrpmtw.model.vehicle import Vehicle


@dataclass(frozen=True, kw_only=True)
class Offer:
    """The cheapest way to serve a new visit in one window, with every route's order kept.

    `position` counts the vehicle's stops before it. Where it does not fit, `vehicle` is None, and
    `reason` and `explanation` say why. For a shipment, `window`, `position` and `start` are its delivery's,
    and the position does not count its own pickup.
    """

    window: Window
    vehicle: Vehicle | None = None
    position: int | None = None
    start: float | None = None
    extra_cost: float | None = None
    pickup_window: Window | None = None
    pickup_position: int | None = None
    pickup_start: float | None = None
    reason: Reason | None = field(default=None, compare=False)
    explanation: str = field(default="", compare=False)

    @property
    def fits(self) -> bool:
        return self.vehicle is not None
