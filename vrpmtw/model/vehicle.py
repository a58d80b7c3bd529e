"""Who does the work: vehicles, their drivers' breaks, and where they may reload."""

from __future__ import annotations

import math
from collections.abc import Sequence
from dataclasses import KW_ONLY, dataclass
from typing import ClassVar

from vrpmtw.base import values
from vrpmtw.base.errors import InputError
from vrpmtw.base.limits import MAX_BREAKS, MAX_RELOADS
from vrpmtw.base.values import Window, shown
from vrpmtw.model.members import ALWAYS, UNNUMBERED, clean_windows, describe, listed, naming, numbered, store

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
        with naming(self):
            store(
                self,
                windows=clean_windows(self.windows),
                service=values.number(self.service, "service"),
                max_load=values.amounts(self.max_load, "max_load"),
            )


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
        with naming(self):
            breaks = numbered(listed(self.breaks, Break, "breaks", MAX_BREAKS), "breaks")
            clean: dict[str, object] = {}
            for key in ("start", "end", "max_tasks", "max_reloads"):
                if getattr(self, key) is not None:
                    clean[key] = values.whole(getattr(self, key), key)
            for key in (
                "fixed_cost",
                "per_hour",
                "per_km",
                "per_task_hour",
                "per_overtime_hour",
                "speed_factor",
            ):
                clean[key] = values.number(getattr(self, key), key)
            for key in ("max_travel_time", "max_distance", "max_duration", "overtime_after"):
                clean[key] = values.number(getattr(self, key), key, unbounded=True)
            if self.speed_factor < 0.001:
                raise InputError(f"speed_factor must be at least 0.001, not {shown(self.speed_factor)}.")
            store(
                self,
                capacity=values.amounts(self.capacity, "capacity"),
                shift=values.window(self.shift, "the shift"),
                skills=values.skills(self.skills),
                profile=values.text(self.profile, "profile"),
                type=values.text(self.type, "type"),
                breaks=tuple(sorted(breaks, key=lambda rest: min(rest.windows or [ALWAYS]))),
                reloads=listed(self.reloads, Reload, "reloads", MAX_RELOADS),
                **clean,
            )
            self._check_breaks()
            self._check_reloads()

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
