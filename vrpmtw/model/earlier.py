"""A plan that was made earlier, as much of it as a file states."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from typing import NamedTuple

from vrpmtw.base.values import Window
from vrpmtw.model.steps import StepKey


class Timetable(NamedTuple):
    """When a vehicle left, and when each step starts. Each time may be off by `rounding`.

    Where the starts are exact, `shown` has them as people have seen them.
    """

    departure: float | None
    starts: Sequence[float]
    rounding: float = 0.0
    shown: Sequence[float] = ()


class EarlierPlan(dict[int, list[StepKey]]):
    """Each vehicle's steps by its id, with the `timetables` and the `booked` windows that are known."""

    def __init__(self, routes: Mapping[int, list[StepKey]]) -> None:
        super().__init__(routes)
        self.timetables: dict[int, Timetable] = {}
        self.booked: dict[StepKey, Window] = {}
