"""Who does the work: vehicles, their drivers' breaks, and where they may reload."""

from __future__ import annotations

import math
from collections.abc import Sequence
from dataclasses import KW_ONLY, dataclass
from typing import Any, ClassVar

from vrpmtw.base import values
from vrpmtw.base.errors import InputError
from vrpmtw.base.limits import MAX_BREAKS, MAX_RELOADS
from vrpmtw.base.values import Window, shown
from vrpmtw.model.members import (
    ALWAYS,
    UNNUMBERED,
    clean_windows,
    cleaning,
    describe,
    fault,
    listed,
    numbered,
    store,
)

DEFAULT_PROFILE = "car"


@dataclass(frozen=True, kw_only=True)
class Break:
    """A rest of `service` that starts inside one of its `windows`, anywhere but during a task.

    `max_load` caps what is on board meanwhile. Without an `id`, a vehicle's breaks are numbered from 1.
    """

    noun: ClassVar[str] = "break"

    windows: Sequence[Window] = ()
    service: float = 0.0
    max_load: Sequence[float] = ()
    id: int = UNNUMBERED
    name: str = ""

    def __post_init__(self) -> None:
        _clean_break(self)


_clean_break = cleaning(Break, windows=clean_windows, service=values.number, max_load=values.amounts)


@dataclass(frozen=True)
class Reload:
    """A place where a vehicle may leave its jobs' pickups and take the deliveries of its next trip."""

    location: int
    _: KW_ONLY
    windows: Sequence[Window] = ()
    service: float = 0.0

    def __post_init__(self) -> None:
        store(self, location=values.whole(self.location, "a reload's location"))
        try:
            store(self, windows=clean_windows(self.windows), service=values.number(self.service, "service"))
        except InputError as error:
            raise InputError(f"the reload at location {self.location}: {error}") from None


@dataclass(frozen=True, kw_only=True)
class Vehicle:
    """One vehicle, which drives at most one route. `[vehicle] * 10` is a fleet of ten.

    `start` and `end` are locations; with None the route begins or ends at a visit. No `capacity`
    means any load. `max_duration` (the paper's T^k) caps the time from departure to return, waiting
    included. Travel times are divided by `speed_factor`. Without an `id`, vehicles are numbered from 1.

    A used vehicle takes all its `breaks`, which are kept in the order of their first windows. It may stop at
    any of its `reloads`, at most `max_reloads` times. The time from departure to return beyond
    `overtime_after` is paid at `per_overtime_hour`, on top of all else.
    """

    noun: ClassVar[str] = "vehicle"

    start: int | None = 0
    end: int | None = 0
    capacity: Sequence[float] = ()
    shift: Window = ALWAYS
    fixed_cost: float = 0.0
    per_hour: float = 3600.0
    per_km: float = 0.0
    per_task_hour: float = 0.0
    skills: frozenset[int | str] = frozenset()
    speed_factor: float = 1.0
    max_tasks: int | None = None
    max_travel_time: float = math.inf
    max_distance: float = math.inf
    max_duration: float = math.inf
    profile: str = DEFAULT_PROFILE
    type: str = ""
    id: int = UNNUMBERED
    name: str = ""
    breaks: Sequence[Break] = ()
    reloads: Sequence[Reload] = ()
    max_reloads: int | None = None
    overtime_after: float = math.inf
    per_overtime_hour: float = 0.0

    def __post_init__(self) -> None:
        _clean_vehicle(self)
        try:
            self._check_breaks()
            self._check_reloads()
        except InputError as error:
            raise fault(self, error) from None

    def _check_breaks(self) -> None:
        """With no work at all, the breaks must fit the shift."""
        ready, latest_departure, resting = self.shift[0], math.inf, 0.0
        for rest in self.breaks:
            windows = rest.windows or [ALWAYS]
            starts = [max(ready, opens) for opens, closes in windows if ready <= closes]
            if not starts or min(starts) + rest.service > self.shift[1]:
                others = ", after the breaks before it" if rest is not self.breaks[0] else ""
                raise InputError(
                    f"{describe(rest)} does not fit into the shift in any of its windows{others}."
                )
            latest_departure = min(latest_departure, max(closes for _, closes in windows) - resting)
            ready, resting = min(starts) + rest.service, resting + rest.service
            if max(resting, ready - latest_departure) > self.max_duration:
                raise InputError(f"{describe(rest)} does not fit into the max_duration.")

    def _check_reloads(self) -> None:
        seen = set()
        for reload in self.reloads:
            if reload.location in seen:
                raise InputError(
                    f"it has two reloads at location {reload.location}. Give one, with all windows."
                )
            seen.add(reload.location)


def _breaks(given: Any, what: str) -> tuple[Break, ...]:
    breaks = numbered(listed(given, Break, what, MAX_BREAKS), what)
    return tuple(sorted(breaks, key=lambda rest: min(rest.windows or [ALWAYS])))


def _place(given: Any, what: str) -> int | None:
    return None if given is None else values.whole(given, what)


def _limit(given: Any, what: str) -> float:
    return values.number(given, what, unbounded=True)


def _speed_factor(given: Any, what: str) -> float:
    if (factor := values.number(given, what)) < 0.001:
        raise InputError(f"{what} must be at least 0.001, not {shown(given)}.")
    return factor


_clean_vehicle = cleaning(
    Vehicle,
    breaks=_breaks,
    start=_place,
    end=_place,
    max_tasks=values.whole,
    max_reloads=values.whole,
    fixed_cost=values.number,
    per_hour=values.number,
    per_km=values.number,
    per_task_hour=values.number,
    per_overtime_hour=values.number,
    speed_factor=_speed_factor,
    max_travel_time=_limit,
    max_distance=_limit,
    max_duration=_limit,
    overtime_after=_limit,
    capacity=values.amounts,
    shift=lambda given, _: values.window(given, "the shift"),
    skills=lambda given, _: values.skills(given),
    profile=values.text,
    type=values.text,
    reloads=lambda given, what: listed(given, Reload, what, MAX_RELOADS),
)
